//! Writes the files under `generated/`: the index of the shaders, and FastNoiseLite's vectors.
//!
//! Run `cargo run --package xtask` after editing a shader. The files are committed, so that neither
//! a dependent's build nor a running program has to parse WGSL.

mod index;
mod pieces;
mod source;
mod vectors;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use source::Source;

const HEADER: &str = "// Written by `cargo run --package xtask`. Do not edit it.";

fn main() -> ExitCode {
    let written = generate().and_then(|files| {
        files.into_iter().try_for_each(|(path, text)| Ok(std::fs::write(path, text)?))
    });
    written.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Enters the repository's root, and returns each generated file's path and text.
fn generate() -> Result<[(&'static str, String); 2], Box<dyn Error>> {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    let mut paths: Vec<String> = Vec::new();
    find_shaders("shaders", &mut paths)?;
    paths.sort();
    let sources: Vec<Source> = paths.into_iter().map(Source::read).collect::<Result<_, _>>()?;
    Ok([
        ("generated/shaders.rs", format!("{HEADER}\n\n{}\n", index::write(&sources))),
        ("generated/vectors.rs", format!("{HEADER}\n\n{}\n", vectors::write())),
    ])
}

/// Adds the paths of the WGSL files under a folder, with forward slashes on every system.
fn find_shaders(folder: &str, paths: &mut Vec<String>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = format!("{folder}/{}", entry?.file_name().to_string_lossy());
        if Path::new(&path).is_dir() {
            find_shaders(&path, paths)?;
        } else if path.ends_with(".wgsl") {
            paths.push(path);
        }
    }
    Ok(())
}

#[test]
fn the_generated_files_are_current() {
    for (path, text) in generate().unwrap() {
        let committed = std::fs::read_to_string(path).unwrap();
        assert!(committed.lines().eq(text.lines()), "{path} is stale: run `cargo run -p xtask`");
    }
}
