//! Procedural noise on the GPU, with the same noise on the CPU.
//!
//! A [`Noise`] is a graph of nodes. Compile it to a [`Program`], and compute that over a [`Region`] of
//! samples: with a [`Renderer`] into memory or files, or with a [`Generator`] on your own wgpu device.
//!
//! # A first picture
//!
//! A [`Picture`] adds a range, colours, erosion and file formats to a noise. [`Renderer::auto`] takes a
//! hardware GPU if there is one, and otherwise the CPU.
//!
//! ```
//! use noisewright::{Noise, Region, Renderer};
//!
//! let clouds = Noise::perlin().frequency(4.0).fbm().warp(0.2);
//! let picture = Renderer::auto().picture(&clouds, &Region::new(256, 256))?;
//! picture.save(std::env::temp_dir().join("first-picture.png"))?;
//! # Ok::<(), noisewright::Error>(())
//! ```
//!
//! A [`Recipe`] holds a noise with all those settings, and is saved as TOML. [`Recipe::presets`] lists
//! some to start from.
//!
//! # A chunk of a world
//!
//! A game wants raw values in its own buffers. Compile the noise once, and give each chunk its origin.
//! Neighbouring chunks meet, and a small one is computed on the calling thread.
//!
//! ```
//! use noisewright::{Noise, Region, Renderer};
//!
//! let density = Noise::simplex().frequency(0.02).fbm().compile(3)?;
//! let renderer = Renderer::cpu();
//! let mut chunk = vec![0.0; 32 * 32 * 32];
//! let region = Region::volume(32, 32, 32).step(1.0).origin([64.0, 0.0, -32.0]);
//! renderer.render_into(&density, &region, &mut chunk)?;
//!
//! // A sample lies in the middle of its cell, so a single point agrees with the chunk there.
//! assert!((density.sample(&[64.5, 0.5, -31.5])? - chunk[0]).abs() < 1e-4);
//! # Ok::<(), noisewright::Error>(())
//! ```
//!
//! # A fill on your GPU
//!
//! A [`Generator`] records that chunk into your command encoder, so the values never leave the device.
//! [`Generator::fill_texture`] fills a texture in the same way.
//!
//! ```
//! use noisewright::{Generator, Noise, Region, wgpu};
//!
//! # let gpu = pollster::block_on(noisewright::Gpu::find(None))?;
//! # let (device, queue) = (gpu.device(), gpu.queue());
//! let generator = Generator::new(device)?; // Keep it: it caches the pipelines.
//! let density = Noise::simplex().frequency(0.02).fbm().compile(3)?;
//! let chunk = device.create_buffer(&wgpu::BufferDescriptor {
//!     label: Some("chunk"),
//!     size: 4 * 32 * 32 * 32,
//!     usage: wgpu::BufferUsages::STORAGE,
//!     mapped_at_creation: false,
//! });
//! let region = Region::volume(32, 32, 32).step(1.0).origin([64.0, 0.0, -32.0]);
//! let mut encoder = device.create_command_encoder(&Default::default());
//! generator.fill_buffer(&mut encoder, &density, &region, &chunk, 0)?;
//! queue.submit([encoder.finish()]);
//! # Ok::<(), noisewright::Error>(())
//! ```
//!
//! # Cargo features
//!
//! The default features have everything but the viewer. Without them there is only the CPU. Add
//! `wgpu-29`, `wgpu-30` or `wgpu-31` for the GPU, `files` to save pictures, and `export` for
//! [`Program::shader`]. The manual, in the crate's `docs` folder, lists the rest in `embedding.md`.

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
mod formula;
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
mod setting;
mod shaders;
mod text;
mod warning;
#[cfg(any(feature = "_gpu", feature = "export"))]
mod wgsl;

/// The manual's Rust, compiled as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/fastnoise-lite.md")]
#[doc = include_str!("../docs/output.md")]
mod manual {}

pub use cpu::Simd;
pub use error::{Error, Result};
#[cfg(feature = "files")]
pub use files::{
    BlockCompression, ByteOrder, Compression, Format, HeightEncoding, Input, Output, Transaction,
};
pub use formula::Param;
#[cfg(feature = "_gpu")]
pub use gpu::{Generator, Gpu, Points, TextureTarget, version::wgpu};
pub use graph::{
    Axis, GaborOutput, Interpolation, Lattice, Metric, Noise, SurfaceLayer, TileLayout,
    WorleyOutput, schema,
};
pub use post::{
    Edges, Erosion, GodotTexture, Heightmap, Normals, NormalsFrom, Post, Process, Ramp, River,
    RiverPoint, Sample, SeaLevel, Shores, Span, Statistics,
};
pub use program::Program;
pub use range::Range;
pub use recipe::{ColorLayer, Recipe, TextureMap};
pub use region::{Projection, Region, Window};
pub use render::{Band, Picture, Progress, Renderer, Stage};
pub use warning::Warning;
#[cfg(feature = "export")]
pub use wgsl::{Language, Shader, ShaderOptions};
