//! White noise.

use super::{AMPLITUDE, FREQUENCY, Kind, LATTICE, PERMUTATION, SEED, Shape, build};

pub(super) const KIND: Kind = Kind {
    name: "white",
    help: "One uniform random value per cell, from -1 to 1.",
    fields: &[FREQUENCY, AMPLITUDE, SEED, LATTICE, PERMUTATION],
    build: |fields| build(fields, Shape::White),
};
