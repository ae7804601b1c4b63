//! The recipe that a PNG or EXR file carries.

use std::path::Path;

use exr::meta::attribute::{AttributeValue, Text};

use super::format::Format;
use super::{Decoded, open};
use crate::error::{Error, Result};
use crate::recipe::{MAX_BYTES, Recipe};

/// The name of the PNG text chunk, or of the EXR attribute, that holds the recipe.
pub(super) const RECIPE_KEY: &str = "noisewright";

impl Recipe {
    /// The recipe and region that a PNG or EXR file was rendered from.
    pub fn from_picture(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let text = recipe_text(path.as_ref())?
            .ok_or_else(|| Error::content(&name, None, "the file carries no recipe"))?;
        Self::parse(&text, &name)
    }
}

pub(super) fn recipe_text(path: &Path) -> Result<Option<String>> {
    let format = Format::of(path)?;
    let file = open(path)?;
    let read = || -> Decoded<Option<String>> {
        if format == Format::Exr {
            let meta = exr::meta::MetaData::read_from_buffered(file, false)?;
            return Ok(match meta.headers[0].own_attributes.other.get(&Text::from(RECIPE_KEY)) {
                Some(AttributeValue::Text(text)) => Some(String::from_utf8(text.bytes().into())?),
                _ => None,
            });
        }
        let mut decoder = png::Decoder::new(file);
        decoder.set_ignore_iccp_chunk(true);
        let reader = decoder.read_info()?;
        let chunk = reader.info().utf8_text.iter().find(|text| text.keyword == RECIPE_KEY);
        let Some(mut chunk) = chunk.cloned() else { return Ok(None) };
        chunk.decompress_text_with_limit(MAX_BYTES).map_err(|_| {
            format!("its recipe is damaged, or longer than the most, {MAX_BYTES} bytes")
        })?;
        Ok(Some(chunk.get_text()?))
    };
    read().map_err(|error| Error::content(path.display(), None, error))
}
