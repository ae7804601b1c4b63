//! A plan as shader text. Nothing here needs a device.
//!
//! `kernel` writes the compute shader that the GPU back end runs, and `export` a function for other
//! people's shaders. Both get their statements from `steps` and `leaf`, and `link` adds what those
//! use from `shaders/`.

mod block_leaf;
mod blocks;
#[cfg(feature = "export")]
pub(crate) mod check;
mod columns;
mod constants;
pub(crate) mod coordinates;
#[cfg(feature = "export")]
mod export;
mod gullies;
pub(crate) mod kernel;
mod leaf;
pub(crate) mod link;
pub(crate) mod module;
mod numbers;
mod order;
pub(crate) mod params;
mod position;
pub(crate) mod post;
#[cfg(test)]
mod registers;
pub(crate) mod schedule;
mod steps;
pub(crate) mod template;
#[cfg(test)]
pub(crate) mod tests;
mod writer;

#[cfg(feature = "export")]
pub use export::{Language, Shader, ShaderOptions};
