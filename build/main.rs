//! Parses every file under `shaders/`, and writes the index that `src/shaders/mod.rs` includes.
//!
//! A syntax error then stops the build at its own file and line, Rust can name a shader's function
//! only if it exists, and no program spends time parsing. It also writes FastNoiseLite's vectors.

mod index;
mod pieces;
mod source;
mod vectors;

use std::error::Error;
use std::path::{Path, PathBuf};

use source::Source;

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    if let Err(error) = write_files() {
        println!("cargo::error={error}");
    }
}

fn write_files() -> Result<(), Box<dyn Error>> {
    let mut paths: Vec<String> = Vec::new();
    find_shaders("shaders", &mut paths)?;
    paths.sort();
    let sources: Vec<Source> = paths.into_iter().map(Source::read).collect::<Result<_, _>>()?;
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    std::fs::write(out.join("vectors.rs"), vectors::write())?;
    Ok(std::fs::write(out.join("shaders.rs"), index::write(&sources))?)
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
