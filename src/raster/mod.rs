//! Filters over whole grids of values, for images, heightmaps and mips alike.

pub(crate) mod resample;
pub(crate) mod terraces;
