//! Reads heightmaps.

mod images;
mod raw;

use std::path::Path;

use super::format::Format;
use super::{Decoded, open};
use crate::error::{Error, Result};
use crate::post::Heightmap;

impl Heightmap {
    /// Reads a PNG, TIFF, EXR, .npy, .r16, .raw or .r32 file. A file with no header needs its
    /// `size` unless it is square. Unsigned integers of 8 and 16 bits become 0 to 1.
    pub fn open(path: impl AsRef<Path>, size: Option<[u32; 2]>) -> Result<Self> {
        let path = path.as_ref();
        let format = Format::of(path)?;
        let file = open(path)?;
        let read = match format {
            Format::Png => images::png(file),
            Format::Tiff => images::tiff(file),
            Format::Exr => images::exr(file),
            Format::Npy => raw::npy(file),
            Format::R16 => raw::headerless(file, "<u2", size),
            Format::R32 => raw::headerless(file, "<f4", size),
            _ => Err("heightmaps are read from png, tiff, exr, npy, r16, raw and r32".into()),
        };
        let fault = |problem: String| Error::content(path.display(), None, problem);
        let map = read.map_err(|error| fault(format!("cannot be read as a heightmap: {error}")))?;
        match size {
            Some([width, height]) if [width, height] != map.size => {
                Err(fault(format!("is {}x{}, not {width}x{height}", map.size[0], map.size[1])))
            }
            _ => Ok(map),
        }
    }
}
