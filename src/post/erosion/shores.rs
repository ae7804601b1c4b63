//! Keeps a map's shores where they are, and its summit high, while it erodes.

use super::passes::{ErosionParameters, Pass};
use super::workshop::{ErosionGrid, Workshop};
use crate::error::Result;
use crate::range::Range;

/// Kept shores and summits are restored every this many steps. What a summit sheds between them builds
/// a slope under it.
const RENEWAL: u32 = 4;

/// Where shores are kept, grids of up to this many cells a side hold the summit at its height, and the
/// slopes under it have time to form. A finer grid would leave it standing as a needle.
pub(super) const HELD_CELLS: u32 = 300;
/// The share of its height above the water that the summit is lifted to, if it has less in the end.
const SUMMIT: f64 = 0.76;
/// Lifted slopes slump to the talus over at most this, which leaves room for a second lift.
const MOST_EASING: f64 = 1.25;

/// If shores are kept: the heights before erosion, their summit's above the water, and the share of
/// that which it keeps.
pub(super) type Kept<'a, W> = Option<(&'a <W as Workshop>::Map, f64, f32)>;

/// What is to be restored before a step, if anything.
pub(super) fn renewed<T>(kept: Option<T>, step: u32) -> Option<T> {
    kept.filter(|_| step.is_multiple_of(RENEWAL))
}

impl<W: Workshop> ErosionGrid<'_, W> {
    /// Gives eroded heights any shores that are kept. `spare` is a map of their size, which is overwritten.
    pub fn keep_shores(
        &self,
        heights: &mut W::Map,
        spare: &mut W::Map,
        kept: Kept<W>,
    ) -> Result<()> {
        let Some((before, summit, share)) = kept else { return Ok(()) };
        let weights = [summit.max(1e-30).recip() as f32, share];
        let parameters = ErosionParameters { weights, ..self.parameters };
        self.shop.run(
            Pass::KeepShores,
            &parameters,
            &[before, heights],
            std::slice::from_mut(spare),
        )?;
        std::mem::swap(heights, spare);
        Ok(())
    }

    /// 0 at the shore, and 1 on the upper half of the land. Lifted by that, steep peaks grow no steeper.
    pub async fn dome(&self, heights: &W::Map) -> Result<W::Map> {
        let shore = f64::from(self.parameters.shore);
        let summit = self.shop.extremes(heights, self.parameters.size).await?.high - shore;
        let ramp = self.combine([heights; 2], shore, [2.0 / summit.max(1e-9), 0.0])?;
        self.confine(&ramp, Range::new(0.0, 1.0), 0.0, 0.0)
    }

    /// By how much the sample that was the highest, at `summit`, now lies under `wanted`. It is
    /// no more than would lift another sample to `summit`.
    async fn shortfall(
        &self,
        [before, after]: [&W::Map; 2],
        summit: f64,
        wanted: f64,
    ) -> Result<f64> {
        // So steep a weight leaves the other samples out of the maximum.
        let depths = self.combine([before, after], summit, [100.0, -1.0])?;
        let short = self.shop.extremes(&depths, self.parameters.size).await?.high + wanted;
        let room = summit - self.shop.extremes(after, self.parameters.size).await?.high;
        Ok(short.min(room).max(0.0))
    }

    /// Erosion's change, with the land lifted until the summit keeps its share. Lifting steepens the
    /// lower slopes, so they slump for some steps, and what that takes of the summit is made up again.
    pub async fn raise_summit(
        &self,
        [before, change]: [&W::Map; 2],
        dome: &W::Map,
        steps: u32,
    ) -> Result<W::Map> {
        let summit = self.shop.extremes(before, self.parameters.size).await?.high;
        let above_water = summit - f64::from(self.parameters.shore);
        let wanted = summit - (1.0 - SUMMIT) * above_water;
        let lift = async |heights: W::Map| -> Result<(W::Map, f64)> {
            let rise = self.shortfall([before, &heights], summit, wanted).await?;
            Ok((self.combine([&heights, dome], 0.0, [1.0, rise])?, rise))
        };
        let (heights, rise) = lift(self.sum(before, change)?).await?;
        let steepening = (1.0 + 2.0 * rise / above_water.max(1e-9)).min(MOST_EASING) as f32;
        let talus = self.parameters.talus / steepening;
        let parameters = ErosionParameters { talus, creep: 0.0, plain: 0.0, ..self.parameters };
        let eased = self.with(parameters).slump(heights, steps, None).await?;
        self.difference(&lift(eased).await?.0, before)
    }
}
