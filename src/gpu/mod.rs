//! The GPU back end.
//!
//! - [`Generator`] records work on any device, and never submits: `buffer`, `chunks`, `texture` and
//!   `ahead` are its calls, and `record`, `post` and `surface` their dispatches, all through a `recorder`.
//!   `kernels` finds what they dispatch.
//! - [`Gpu`] owns a queue, submits that work and reads it back: `bands`, `points` and `erosion`,
//!   all through a `ledger`.

mod ahead;
pub(crate) mod bands;
mod buffer;
mod chunks;
pub(crate) mod device;
pub(crate) mod erosion;
mod generator;
mod job;
mod kernels;
mod ledger;
mod points;
mod post;
mod record;
mod recorder;
pub(crate) mod surface;
#[cfg(test)]
mod tests;
mod texture;
pub(crate) mod version;

pub use buffer::Points;
pub use device::Gpu;
pub use generator::Generator;
pub use texture::TextureTarget;
