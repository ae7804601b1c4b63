//! The range and the sea level that a picture is encoded by.

use crate::post::{Post, Span};
use crate::range::Range;

/// What is known of the heights before they are encoded.
#[derive(Clone, Debug)]
pub(crate) struct Levels {
    /// The raw value that becomes height 0.
    pub sea: f64,
    /// For each channel, the heights that become black and white, sea floor included.
    pub ranges: Vec<Range>,
    /// World units of height for each unit of value.
    pub steepness: f64,
}

impl Levels {
    /// The levels that follow from each channel's raw range, the sea level and the relief.
    pub fn new(post: &Post, ranges: &[Range], sea: f64, relief: f64) -> Self {
        let shift = if matches!(post.range, Some(Span::Fixed(_))) { 0.0 } else { sea };
        let heights = |range: &Range| match (range.map(|value| value - shift), post.range) {
            (heights, Some(Span::Centered)) => heights.union(heights.scaled(-1.0)),
            (heights, _) => heights,
        };
        Self {
            sea,
            ranges: ranges.iter().map(heights).collect(),
            steepness: if post.true_scale { 1.0 } else { relief / ranges[0].width().max(1e-30) },
        }
    }

    /// The heights that become black and white in a grey picture.
    pub fn shown(&self, post: &Post, channel: usize) -> Range {
        let range = self.ranges[channel];
        let follows =
            post.flatten_sea && !matches!(post.range, Some(Span::Fixed(_) | Span::Centered));
        if follows { range.map(|height| height.max(0.0)) } else { range }
    }
}
