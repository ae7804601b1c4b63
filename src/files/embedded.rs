//! The notes that a PNG or EXR file carries, each as a text chunk or an attribute.

use std::path::Path;

use exr::meta::attribute::{AttributeValue, Text};

use super::format::Format;
use super::{Decoded, open};
use crate::error::{Error, Result};
use crate::recipe::{MAX_BYTES, Recipe};

/// The recipe.
pub(super) const RECIPE_KEY: &str = "noisewright";
/// `LOW,HIGH`: the heights that black and white stand for.
pub(super) const HEIGHTS_KEY: &str = "noisewright-heights";
/// Present if a picture with no recipe tiles.
pub(super) const TILEABLE_KEY: &str = "noisewright-tileable";
/// What a tile is known by when a run is resumed.
pub(super) const STAMP_KEY: &str = "noisewright-stamp";

impl Recipe {
    /// The recipe and region that a PNG or EXR file was rendered from.
    pub fn from_picture(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let text = note(path.as_ref(), Format::of(&path)?, RECIPE_KEY)?
            .ok_or_else(|| Error::content(&name, None, "the file carries no recipe"))?;
        Self::parse(&text, &name)
    }
}

/// Whether a picture of this size says that it tiles. A part of its recipe's region does not.
pub(super) fn tiles(path: &Path, format: Format, size: [u32; 2]) -> bool {
    let read = |key: &str| note(path, format, key).ok().flatten();
    let by_recipe = || {
        let recipe = Recipe::parse(&read(RECIPE_KEY)?, "").ok()?;
        let region = recipe.region().ok().filter(|it| it.size()[..2] == size)?;
        let is_seamless = recipe.godot_texture.is_some_and(|it| it.seamless);
        Some(recipe.tileable || is_seamless || region.repeats_with(&recipe.period))
    };
    by_recipe().unwrap_or_else(|| read(TILEABLE_KEY).is_some())
}

/// Whether a picture says that it was rendered from a recipe, or what its levels stand for.
pub(super) fn is_ours(path: &Path, format: Format) -> bool {
    [RECIPE_KEY, HEIGHTS_KEY].iter().any(|key| matches!(note(path, format, key), Ok(Some(_))))
}

pub(super) fn note(path: &Path, format: Format, key: &str) -> Result<Option<String>> {
    let file = open(path)?;
    let read = || -> Decoded<Option<String>> {
        if format == Format::Exr {
            let meta = exr::meta::MetaData::read_from_buffered(file, false)?;
            return Ok(match meta.headers[0].own_attributes.other.get(&Text::from(key)) {
                Some(AttributeValue::Text(text)) => Some(String::from_utf8(text.bytes().into())?),
                _ => None,
            });
        }
        let mut decoder = png::Decoder::new(file);
        decoder.set_ignore_iccp_chunk(true);
        let reader = decoder.read_info()?;
        let chunk = reader.info().utf8_text.iter().find(|text| text.keyword == key);
        let Some(mut chunk) = chunk.cloned() else { return Ok(None) };
        chunk.decompress_text_with_limit(MAX_BYTES).map_err(|_| {
            format!("its recipe is damaged, or longer than the most, {MAX_BYTES} bytes")
        })?;
        Ok(Some(chunk.get_text()?))
    };
    read().map_err(|error| Error::content(path.display(), None, error))
}
