//! The last step of a pass over a picture.

use super::encoding::Encoding;
use super::statistics::StatisticsParameters;

/// What is made of a band's planes before they reach the caller.
#[derive(Clone, Copy)]
pub(crate) enum Finish<'a> {
    /// Nothing.
    Planes,
    /// All the pixels of one encoding, and then those of the next.
    Encode(&'a [Encoding]),
    /// One `Run` after another.
    Summarize(StatisticsParameters),
    /// A histogram.
    Count(StatisticsParameters),
}

impl Finish<'_> {
    /// The most bytes that a sample of this many planes takes at any point.
    pub fn widest(self, planes: usize) -> usize {
        let encodings = if let Self::Encode(encodings) = self { encodings } else { &[] };
        encodings.iter().map(|it| it.texel.bytes()).sum::<usize>().max(4 * planes)
    }
}
