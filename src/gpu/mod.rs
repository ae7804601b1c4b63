//! The GPU back end.
//!
//! - `kernel`, `steps`, `leaf`, `numbers` and `link` write a plan as WGSL; `export` does so for
//!   other people's shaders.
//! - [`Generator`] records work on any device, and never submits: `record`, `post` and `texture`.
//! - [`Gpu`] owns a queue, submits that work and reads it back: `bands`, `points` and `erosion`.

pub(crate) mod bands;
mod device;
mod erosion;
mod export;
mod generator;
mod kernel;
mod leaf;
mod link;
mod numbers;
mod points;
mod position;
mod post;
mod record;
mod steps;
#[cfg(test)]
mod tests;
mod texture;
pub(crate) mod version;

pub use device::Gpu;
pub use export::{Language, Shader, ShaderOptions};
pub use generator::Generator;
pub use record::Points;
pub use texture::TextureTarget;
