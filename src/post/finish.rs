//! The last step of a pass over a picture.

use super::encoding::Encoding;
use super::statistics::StatisticsParameters;

/// What is made of a band's planes before they reach the caller.
#[derive(Clone, Copy)]
pub(crate) enum Finish<'a> {
    /// Nothing.
    Planes,
    Encode(&'a Encoding),
    /// One `Run` after another.
    Summarize(StatisticsParameters),
    /// A histogram.
    Count(StatisticsParameters),
}

impl Finish<'_> {
    /// The most bytes that a sample of this many planes takes at any point.
    pub fn widest(self, planes: usize) -> usize {
        let stored = if let Self::Encode(encoding) = self { encoding.texel.bytes() } else { 0 };
        stored.max(4 * planes)
    }
}
