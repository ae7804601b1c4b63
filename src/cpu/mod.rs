//! The fast CPU path: a plan run over blocks of samples, with SIMD and threads.

#![allow(
    clippy::needless_range_loop,
    reason = "kernels index several arrays by one axis, and closures would leave the SIMD context"
)]

mod basis;
mod block;
mod bricks;
mod coherent;
mod coordinate;
pub(crate) mod costs;
mod delivery;
pub(crate) mod encoding;
pub(crate) mod erosion;
mod fade;
mod fractal;
mod grid;
mod gullies;
mod kept;
mod lanes;
mod lattice;
pub(crate) mod level;
mod lite;
mod locate;
mod machine;
mod math;
mod metric;
pub(crate) mod point;
pub(crate) mod probe;
mod real;
mod registers;
mod sampler;
mod scattered;
mod select;
pub(crate) mod shortcut;
mod sphere;
pub(crate) mod surface;
mod task;
mod threads;
mod workspace;

pub use level::Simd;
pub(crate) use scattered::PointSlices;
pub(crate) use task::Task;
