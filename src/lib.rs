#![doc = include_str!("../README.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "cli"),
    allow(
        dead_code,
        unused_imports,
        reason = "the default build, with every part, is checked for these"
    )
)]
#![cfg_attr(
    target_family = "wasm",
    allow(clippy::arc_with_non_send_sync, reason = "wgpu's types are `Send` everywhere else")
)]

#[cfg(target_endian = "big")]
compile_error!("noisewright shares buffers with GPUs and files, and needs a little-endian target");

mod advice;
mod cpu;
mod error;
mod files;
#[doc(hidden)]
#[allow(missing_docs, reason = "it is no part of the interface")]
pub mod frontend;
#[cfg(feature = "_gpu")]
mod gpu;
mod graph;
mod lattice;
mod plan;
mod post;
mod program;
mod range;
mod raster;
mod recipe;
mod reference;
mod region;
mod render;
mod shaders;
mod text;
mod warning;
#[cfg(any(feature = "_gpu", feature = "export"))]
mod wgsl;

/// The manual's Rust, compiled as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/fastnoise-lite.md")]
#[doc = include_str!("../docs/output.md")]
mod manual {}

pub use cpu::Simd;
pub use error::{Error, Result};
#[cfg(feature = "files")]
pub use files::{ByteOrder, Compression, Format, HeightEncoding, Input, Output, Transaction};
#[cfg(feature = "_gpu")]
pub use gpu::{Generator, Gpu, Points, TextureTarget, version::wgpu};
pub use graph::{
    Axis, GaborOutput, Interpolation, Lattice, Metric, Noise, SurfaceLayer, WorleyOutput, schema,
};
pub use post::{
    Edges, Erosion, GodotTexture, Heightmap, Normals, Post, Process, Ramp, Sample, SeaLevel,
    Shores, Span, Statistics,
};
pub use program::Program;
pub use range::Range;
pub use recipe::{ColorLayer, Recipe, TextureMap};
pub use region::{Projection, Region, Window};
pub use render::{Band, Picture, Progress, Renderer, Stage};
pub use warning::Warning;
#[cfg(feature = "export")]
pub use wgsl::{Language, Shader, ShaderOptions};
