//! A plan as shader text. Nothing here needs a device.
//!
//! `kernel` writes the compute shader that the GPU back end runs, and `export` a function for other
//! people's shaders. Both get their statements from `steps`, and `link` adds what those call.

mod export;
pub(crate) mod kernel;
mod leaf;
pub(crate) mod link;
pub(crate) mod numbers;
pub(crate) mod position;
mod steps;
#[cfg(test)]
pub(crate) mod tests;

pub use export::{Language, Shader, ShaderOptions};
