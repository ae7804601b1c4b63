//! Every test of the public interface, in one program so that each adapter is opened once.

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "the other modules use the rest"))]

// These also run on the other versions of wgpu, for which the command is not built.
mod batches;
mod catalogue;
mod common;
mod device;
mod embedding;
mod formats;
mod parity;
mod post;
mod streaming;

cfg_select! {
    feature = "cli" => {
        mod advice;
        mod asynchronous;
        mod bench;
        mod browser;
        mod chromium;
        mod chunks;
        mod combinations;
        mod command;
        mod compilers;
        mod compressed;
        mod cookbook;
        mod definitions;
        mod derivatives;
        mod docs;
        mod drainage;
        mod edges;
        mod elevation;
        mod errors;
        mod export;
        mod filtering;
        mod finished;
        mod fitted;
        mod formulas;
        mod frames;
        mod gabor;
        mod geotiff;
        mod godot;
        mod godot_textures;
        mod gradients;
        mod gullies;
        mod hash;
        mod heightmaps;
        mod images;
        mod limits;
        mod lite;
        mod maps;
        mod masks;
        mod materials;
        mod metres;
        mod parsers;
        mod paths;
        mod pictures;
        mod pinned;
        mod pitfalls;
        mod playground;
        mod points;
        mod random;
        mod ranges;
        mod recipes;
        mod sets;
        mod shapes;
        mod sharing;
        mod shell;
        mod shores;
        mod signals;
        mod surface;
        mod terrain;
        mod text;
        mod tiling;
        mod trying;
        mod warnings;
        mod water;
        mod worlds;
    }
    _ => {}
}
