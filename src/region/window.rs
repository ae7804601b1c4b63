//! Boxes of a region's samples, and how they are cut into pieces of work.

use super::MAX_SIDE;
use crate::error::{Error, Result, refuse};

/// A box of a region's samples. It holds the very bits that the whole region has there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// The index of the first sample on each axis.
    pub start: [u32; 3],
    /// Width, height and depth.
    pub size: [u32; 3],
}

impl Window {
    /// The box of `size` samples from `start`.
    pub fn new(start: [u32; 3], size: [u32; 3]) -> Self {
        Self { start, size }
    }

    /// The number of samples.
    #[inline]
    pub fn samples(&self) -> u64 {
        self.size.iter().fold(1, |samples: u64, &side| samples.saturating_mul(side.into()))
    }

    #[inline]
    pub(crate) fn whole(size: [u32; 3]) -> Self {
        Self::new([0; 3], size)
    }

    pub(crate) fn end(&self) -> [u32; 3] {
        [0, 1, 2].map(|axis| self.start[axis].saturating_add(self.size[axis]))
    }

    /// The smallest window that holds both.
    #[cfg(feature = "files")]
    pub(crate) fn union(self, other: Self) -> Self {
        let start = [0, 1, 2].map(|axis| self.start[axis].min(other.start[axis]));
        Self::new(start, [0, 1, 2].map(|a| self.end()[a].max(other.end()[a]) - start[a]))
    }

    /// Where the window's samples and those around them lie in a [`Region::grown`](super::Region::grown) by this halo.
    pub(crate) fn grown(self, halo: u32) -> Self {
        Self::new(self.start, [self.size[0] + 2 * halo, self.size[1] + 2 * halo, 1])
    }

    /// Checks that the window is not empty and lies inside a region of `size`.
    pub(crate) fn check(&self, size: [u32; 3]) -> Result<()> {
        if self.samples() == 0 || (0..3).any(|axis| self.end()[axis] > size[axis]) {
            let value = format!("{:?} samples from {:?}", self.size, self.start);
            return Err(Error::invalid("window", value, format!("a part of {size:?}")));
        }
        Ok(())
    }

    /// An empty vector with room for the window's values, or an error where the allocator would abort.
    pub(crate) fn reserve(&self, channels: usize) -> Result<Vec<f32>> {
        let count = self.samples().saturating_mul(channels as u64);
        let mut values = Vec::new();
        if values.try_reserve_exact(usize::try_from(count).unwrap_or(usize::MAX)).is_err() {
            refuse!(TooLarge: "{count} values do not fit in memory: stream or save the picture instead");
        }
        Ok(values)
    }

    /// The pieces left by cuts at every multiple of `grain`, in row order.
    pub(crate) fn pieces(self, grain: [u32; 3]) -> impl Iterator<Item = Self> + Send {
        let end = self.end();
        let mut firsts = grain;
        (0..3).for_each(|axis| firsts[axis] -= self.start[axis] % grain[axis]);
        let mut next = (!self.size.contains(&0)).then_some(self.start);
        std::iter::from_fn(move || {
            let mut piece = Self::new(next.take()?, [0; 3]);
            let mut start = piece.start;
            for axis in 0..3 {
                let whole = if start[axis] == self.start[axis] { firsts } else { grain };
                piece.size[axis] = whole[axis].min(end[axis] - start[axis]);
            }
            // The first axis that has more pieces moves on, and those before it start again.
            for axis in 0..3 {
                start[axis] += piece.size[axis];
                if start[axis] < end[axis] {
                    next = Some(start);
                    break;
                }
                start[axis] = self.start[axis];
            }
            Some(piece)
        })
    }

    /// Consecutive runs of whole rows, of at most `samples` each unless one row is longer.
    pub(crate) fn bands(self, samples: u64) -> impl Iterator<Item = Self> + Send {
        let rows = (samples / u64::from(self.size[0])).clamp(1, u64::from(MAX_SIDE) * 1024) as u32;
        // A power of two, so that cuts fall between the blocks that back ends work in.
        let grain = match rows / self.size[1] {
            0 => [u32::MAX, 1 << rows.ilog2(), 1],
            slices => [u32::MAX, u32::MAX, slices],
        };
        self.pieces(grain)
    }

    /// The samples under it, where each of its pixels has `side` x `side`.
    pub(crate) fn refined(self, side: u32) -> Self {
        let [start, size] = [self.start, self.size].map(|[x, y, z]| [x * side, y * side, z]);
        Self::new(start, size)
    }

    /// The index of every sample, in row order.
    pub(crate) fn indices(self) -> impl Iterator<Item = [u32; 3]> {
        self.pieces([1; 3]).map(|sample| sample.start)
    }
}
