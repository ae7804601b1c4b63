//! Small files that the command writes itself, as safely as the library writes pictures.

#[path = "../files/output/atomic.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod atomic;

use std::io::Write;
use std::path::Path;

use atomic::Replacement;
use noisewright::{Error, Format, Result};

use crate::terminal::print;
use crate::{bad, godot_names};

/// Checks that a file can be written, with no effect on it.
pub fn check(path: &Path) -> Result<()> {
    Replacement::check(path).map_err(|error| Error::io(path, error))
}

/// Replaces a file with all of `content`, or leaves it as it is.
pub fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let written = Replacement::new(path)
        .and_then(|mut file| file.file().write_all(content).and_then(|()| file.commit()));
    written.map_err(|error| Error::io(path, error))
}

/// The file that an optional `--output` names. `-` is standard output, as no flag is.
fn named(output: Option<&Path>) -> Option<&Path> {
    output.filter(|path| path.as_os_str() != "-")
}

/// Checks that text can go to an `--output`, and would not take the place of a picture or a scene.
pub fn check_text(output: Option<&Path>) -> Result<()> {
    match named(output) {
        Some(path) if Format::of(path).is_ok() => bad(format!(
            "{} is a picture's name, and this command writes text: `render` writes pictures",
            path.display()
        )),
        Some(path) if path.is_file() && godot_names::has_extension(path) => bad(format!(
            "{} is one of Godot's files, and this text would replace it",
            path.display()
        )),
        path => path.map_or(Ok(()), check),
    }
}

/// Writes text to an `--output`.
pub fn write_text(output: Option<&Path>, text: &str) -> Result<()> {
    named(output).map_or_else(|| print(text), |path| replace(path, text.as_bytes()))
}
