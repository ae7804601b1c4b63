//! Reads heightmaps, and the recipes that pictures carry.

mod images;
mod raw;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use exr::meta::attribute::{AttributeValue, Text};

use crate::error::{Error, Result};
use crate::output::{exr::ATTRIBUTE, png::KEYWORD};
use crate::{Format, Heightmap, Recipe};

/// Whatever a decoder says is wrong with a file's content.
type Decoded<T> = Result<T, Box<dyn std::error::Error>>;

fn open(path: &Path) -> Result<BufReader<File>> {
    let file = File::open(path).and_then(|file| match file.metadata()?.is_dir() {
        true => Err(std::io::ErrorKind::IsADirectory.into()),
        false => Ok(file),
    });
    file.map(BufReader::new).map_err(|error| Error::io(path, error))
}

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

impl Recipe {
    /// The recipe and region that a PNG or EXR file was rendered from.
    pub fn from_picture(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let text = recipe_text(path.as_ref())?
            .ok_or_else(|| Error::content(&name, None, "the file carries no recipe"))?;
        Self::parse(&text, &name)
    }
}

pub(crate) fn recipe_text(path: &Path) -> Result<Option<String>> {
    let format = Format::of(path)?;
    let file = open(path)?;
    let read = || -> Decoded<Option<String>> {
        if format == Format::Exr {
            let meta = exr::meta::MetaData::read_from_buffered(file, false)?;
            return Ok(match meta.headers[0].own_attributes.other.get(&Text::from(ATTRIBUTE)) {
                Some(AttributeValue::Text(text)) => Some(String::from_utf8(text.bytes().into())?),
                _ => None,
            });
        }
        let reader = png::Decoder::new(file).read_info()?;
        Ok(reader
            .info()
            .utf8_text
            .iter()
            .find(|text| text.keyword == KEYWORD)
            .map(|text| text.get_text())
            .transpose()?)
    };
    read().map_err(|error| Error::content(path.display(), None, error))
}
