//! What a picture's files say of themselves: their recipe, their scale, and that they tile.

use super::layout::{Layout, stored_sample};
use super::{Format, Output, resume};
use crate::error::{Result, refuse};
use crate::files::embedded::{HEIGHTS_KEY, RECIPE_KEY, STAMP_KEY, TILEABLE_KEY};
use crate::post::encoding::Look;
use crate::range::Range;
use crate::region::Window;
use crate::render::Picture;
use crate::render::blocking::block_on;

/// What all the files of one picture share.
pub(super) struct Notes {
    size: [u32; 3],
    recipe: Option<String>,
    heights: Option<Range>,
    tiles: bool,
    fingerprint: Option<u32>,
}

impl Notes {
    /// With `is_set`, the files are tiles or slices, of which a later run may keep some.
    pub fn new(picture: &Picture, format: Format, output: &Output, is_set: bool) -> Result<Self> {
        let program = picture.program().filter(|_| format.has_recipe());
        Ok(Self {
            size: picture.size(),
            recipe: program.map(|it| it.recipe().trimmed()?.to_toml()).transpose()?,
            heights: picture.stored_range(&Output { format: Some(format), ..output.clone() })?,
            tiles: picture.subject().tiles(),
            fingerprint: is_set.then(|| resume::fingerprint(picture)).transpose()?,
        })
    }

    /// A window's layout with its notes.
    pub fn added_to(&self, mut layout: Layout, window: Window) -> Layout {
        let Window { start, size } = window;
        let is_whole = size == self.size;
        let part = match is_whole {
            true => String::new(),
            false => {
                format!("# The file holds {size:?} samples of this picture, from {start:?}.\n")
            }
        };
        let notes = [
            (RECIPE_KEY, self.recipe.as_ref().map(|text| part + text)),
            (HEIGHTS_KEY, self.heights.map(|it| format!("{},{}", it.low as f32, it.high as f32))),
            (TILEABLE_KEY, (self.tiles && is_whole && self.recipe.is_none()).then(String::new)),
            (STAMP_KEY, self.fingerprint.map(|it| resume::stamp(it, &layout, window))),
        ];
        layout.notes = notes.into_iter().filter_map(|(key, text)| Some((key, text?))).collect();
        layout
    }
}

impl Picture {
    /// The heights that black and white stand for, if a file of `output.format` holds it as grey
    /// integers. They are the heights that a float file holds, or would without `normalize`.
    pub fn stored_range(&self, output: &Output) -> Result<Option<Range>> {
        let Some(format) = output.format else { refuse!("the output needs a format") };
        let sample = stored_sample(self, format, output)?;
        if sample.is_float() || self.channels() > 1 || Look::of(self.post()) != Look::Heights {
            return Ok(None);
        }
        let stored = block_on(self.levels(sample))?.shown(self.post(), 0);
        // Heights are turned over within the picture's own range, which 16 bits may exceed.
        let shown = self.range()?;
        Ok(Some(if self.post().invert {
            stored.map(|it| shown.low + shown.high - it)
        } else {
            stored
        }))
    }
}
