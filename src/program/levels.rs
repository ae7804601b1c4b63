//! What is known of a noise's heights with no look at the picture.

use super::Program;
use crate::error::{Error, Result};
use crate::graph::surface::Mask;
use crate::post::encoding::{Levels, Look};
use crate::post::{Post, Sample, SeaLevel, Span};
use crate::range::Range;

/// Where bounds are loose, the number of widths of the range that 16 bits reach beyond each of its ends.
/// That leaves the range itself 14 bits.
const HEADROOM: f64 = 1.5;

impl Program {
    /// World units from the bottom of the range to its top, unless the scale is true.
    pub(crate) fn relief(&self, post: &Post) -> f64 {
        post.relief.unwrap_or_else(|| 0.5 / self.frequency())
    }

    /// Each channel's range before any sea level shifts it, unless it has to be measured.
    pub(crate) fn known_ranges(&self, post: &Post) -> Option<Vec<Range>> {
        let original = self.original();
        let Some(span) = post.range else { return Some(original.default_ranges(post)) };
        match span {
            Span::Fixed(range) => Some(vec![range; self.channels()]),
            Span::Measured => None,
            Span::Bounds => Some(original.channel_bounds().into()),
            Span::Estimated | Span::Centered => Some(self.channel_estimates().into()),
        }
    }

    /// A map's or a packed channel's fractions stay as they are, and so does a constant one. Any other
    /// values are stretched over their estimate.
    fn default_ranges(&self, post: &Post) -> Vec<Range> {
        let is_data = self.channels() > 1 || self.mapped().is_some_and(|it| !it.shows_ground);
        let is_fraction = |range: Range| range.low >= -1e-6 && range.high <= 1.0 + 1e-6;
        let range = |(channel, &bounds): (usize, &Range)| {
            let estimate = || self.channel_estimates()[channel];
            let may_stay = Look::of(post) == Look::Heights && (is_data || bounds.width() == 0.0);
            // A fractal's bounds are twice as wide as its values, so either may show a fraction.
            match may_stay && (is_fraction(bounds) || is_fraction(estimate())) {
                true => Range::new(0.0, 1.0),
                false => estimate(),
            }
        };
        self.channel_bounds().iter().enumerate().map(range).collect()
    }

    /// The levels with room for every summit, which 16 bits can spare.
    pub(crate) fn with_headroom(&self, levels: &Levels) -> Levels {
        let widened = |(range, bounds): (&Range, &Range)| {
            let room = HEADROOM * range.width();
            let bounds = bounds.map(|end| end - levels.sea);
            bounds.clamped(range.low - room, range.high + room).union(*range)
        };
        let ranges =
            levels.ranges.iter().zip(self.original().channel_bounds()).map(widened).collect();
        Levels { ranges, ..levels.clone() }
    }

    /// The levels, or an error if they depend on the picture.
    pub(crate) fn fixed_levels(&self, sample: Sample) -> Result<Levels> {
        if self.recipe().godot_texture.is_some() {
            return Err(self.needs_readback("a Godot texture"));
        }
        let post = self.post();
        // Raw floats need no range, and the estimate is not free.
        if *post == Post::default() && sample.is_float() {
            return Ok(Levels::new(post, &vec![Range::new(0.0, 1.0); self.channels()], 0.0, 1.0));
        }
        let mut levels = self.known_levels().map_err(|cause| self.needs_readback(cause))?;
        if self.mapped().is_some_and(|mapped| mapped.shows_ground) && post.needs_slopes() {
            levels.steepness = self.steepness_on(&self.ground_levels()?);
        }
        Ok(levels)
    }

    /// The levels of a map's ground, or an error if they depend on the picture.
    pub(crate) fn ground_levels(&self) -> Result<Levels> {
        let ground = self.ground();
        let levels = ground.known_levels().map_err(|cause| self.needs_readback(cause))?;
        if self.masks().any(Mask::is_water) {
            return Err(self.needs_readback("a layer of water"));
        }
        Ok(levels)
    }

    /// How steep a map of the ground is. A range of its own changes nothing, so that a set agrees.
    pub(crate) fn steepness_on(&self, ground: &Levels) -> f64 {
        let (own, inherited) = (self.post(), self.ground().post());
        match (own.true_scale, inherited.true_scale) {
            (true, _) => 1.0,
            (false, true) => self.relief(own) / ground.ranges[0].width().max(1e-30),
            (false, false) => ground.steepness * (self.relief(own) / self.relief(inherited)),
        }
    }

    /// The levels, or what they depend on that only a picture shows.
    pub(super) fn known_levels(&self) -> Result<Levels, &'static str> {
        let post = self.post();
        let sea = match post.sea_level {
            _ if !post.erosion.is_empty() => return Err("erosion"),
            None => 0.0,
            Some(SeaLevel::Height(height)) => height,
            Some(SeaLevel::Percent(_)) => return Err("a sea level in percent"),
        };
        let ranges = self.known_ranges(post).ok_or("a measured range")?;
        Ok(Levels::new(post, &ranges, sea, self.relief(post)))
    }

    fn needs_readback(&self, cause: &'static str) -> Error {
        Error::NeedsReadback { map: self.mapped().map(|mapped| mapped.name.clone()), cause }
    }
}
