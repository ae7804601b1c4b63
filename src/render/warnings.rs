//! What is doubtful about a picture: in its settings, and in the files that it was written to.

use std::sync::PoisonError;

use super::Picture;
use super::subject::Subject;
use crate::post::{SeaLevel, Span};
use crate::range::Range;
use crate::warning::Warning;

impl Picture {
    /// What a user should know about this picture. It needs no rendering. Saving the picture may add
    /// more, such as summits that were cut flat.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings =
            self.noise().map(|(program, region)| program.warnings_over(region)).unwrap_or_default();
        if let Some(program) = self.program().filter(|_| self.renderer.backend().runs_shaders()) {
            warnings.extend(program.shader_warnings());
        }
        warnings.extend([self.sea_misses(), self.range_misses()].into_iter().flatten());
        warnings.extend_from_slice(&self.found.lock().unwrap_or_else(PoisonError::into_inner));
        warnings
    }

    /// Keeps a warning for [`Self::warnings`], once.
    #[cfg(feature = "files")]
    pub(crate) fn warn(&self, warning: Warning) {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if !found.contains(&warning) {
            found.push(warning);
        }
    }

    /// The raw values of all channels: a noise's estimate, or a map's extremes.
    fn heights(&self) -> Option<Range> {
        match self.subject() {
            Subject::Noise(program, _) => {
                program.channel_estimates().iter().copied().reduce(Range::union)
            }
            Subject::Godot(_) | Subject::Lit(_) => Some(Range::new(0.0, 1.0)),
            heightmap => {
                Some(Range::around(heightmap.stored_heights()?.iter().map(|&it| it.into())))
            }
        }
    }

    /// The heights, if none lies in a range.
    fn misses(&self, range: Range) -> Option<Range> {
        self.heights().filter(|heights| heights.high < range.low || range.high < heights.low)
    }

    fn sea_misses(&self) -> Option<Warning> {
        let Some(SeaLevel::Height(level)) = self.post().sea_level else { return None };
        self.misses(Range::point(level)).map(|heights| Warning::SeaMisses { level, heights })
    }

    fn range_misses(&self) -> Option<Warning> {
        let Some(Span::Fixed(range)) = self.post().range else { return None };
        let sea = match self.post().sea_level {
            None => 0.0,
            Some(SeaLevel::Height(level)) if self.sea_misses().is_none() => level,
            Some(_) => return None,
        };
        let heights = self.misses(range.map(|height| height + sea))?;
        Some(Warning::RangeMisses { heights: heights.map(|height| height - sea) })
    }
}
