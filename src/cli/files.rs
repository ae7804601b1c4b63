//! Small files that the command writes itself, as safely as the library writes pictures.

#[path = "../files/output/atomic.rs"]
#[allow(dead_code, reason = "the library uses the rest")]
mod atomic;

use std::io::Write;
use std::path::Path;

use atomic::Replacement;
use noisewright::{Error, Result};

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
