//! Finds the summits and floors that a 16-bit heightmap cuts flat.
//!
//! Counting the stored samples at 0 and 65535 costs almost nothing. Only the bands that have some
//! are computed again, to tell whether they went further, and how far.

use super::layout::Layout;
use crate::error::Result;
use crate::post::Sample;
use crate::post::encoding::Look;
use crate::range::Range;
use crate::region::Window;
use crate::render::Picture;
use crate::render::blocking::block_on;
use crate::warning::Warning;

#[derive(Default)]
pub(super) struct Clipping {
    /// How many samples were stored as black, and as white.
    ends: [u64; 2],
    /// The bands that have some, and are not yet measured.
    bands: Vec<Window>,
    /// The picture's range, and one that also holds every measured band.
    ranges: Option<[Range; 2]>,
}

impl Clipping {
    /// Looks at a band on its way to a file, if that is a 16-bit heightmap.
    pub fn watch(&mut self, layout: &Layout, band: Window, bytes: &[u8]) {
        if (layout.look, layout.texel.sample, layout.texel.channels)
            != (Look::Heights, Sample::U16, 1)
        {
            return;
        }
        let ends = match layout.incoming().sample {
            Sample::U16 => [0, u16::MAX].map(|end| count(bytes, end.to_le_bytes())),
            _ => [0.0, 1.0].map(|end: f32| count(bytes, end.to_le_bytes())),
        };
        if ends != [0, 0] {
            self.ends = [self.ends[0] + ends[0], self.ends[1] + ends[1]];
            self.bands.push(band);
        }
    }

    /// Computes the watched bands again. This can fail, so it comes before their file is kept.
    pub fn measure(&mut self, picture: &Picture) -> Result<()> {
        if !self.bands.is_empty() {
            let shown = picture.range()?;
            let reached = block_on(picture.extremes(&std::mem::take(&mut self.bands)))?;
            self.ranges = Some([shown, reached.union(self.ranges.map_or(shown, |it| it[1]))]);
        }
        Ok(())
    }

    /// The warning for all that was measured, if any heights lay beyond the range.
    pub fn warning(mut self, picture: &Picture) -> Option<Warning> {
        let [shown, reached] = self.ranges?;
        // Less than a level is lost to rounding anyway, and more than that on heights far from 0.
        let slack = (shown.width() / 65535.0).max(shown.magnitude() * f64::from(f32::EPSILON));
        let is_cut = [reached.low < shown.low - slack, reached.high > shown.high + slack];
        if picture.post().invert {
            self.ends.reverse();
        }
        let samples = (0..2).filter(|&end| is_cut[end]).map(|end| self.ends[end]).sum();
        // The margin is for erosion, which follows the range a little.
        let margin = 0.01 * reached.width();
        let low = if is_cut[0] { reached.low - margin } else { shown.low + slack / 2.0 };
        let high = if is_cut[1] { reached.high + margin } else { shown.high - slack / 2.0 };
        let range = Range::new(reached.rounded(low, f64::floor), reached.rounded(high, f64::ceil));
        (samples > 0).then_some(Warning::Clipped { samples, range })
    }
}

fn count<const N: usize>(bytes: &[u8], value: [u8; N]) -> u64 {
    // A band has under 2^32 samples, and a narrow sum vectorises.
    bytes
        .as_chunks()
        .0
        .iter()
        .fold(0, |sum: u32, sample| sum.wrapping_add((*sample == value).into()))
        .into()
}
