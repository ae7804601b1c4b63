//! Rounds a frequency so that its pattern repeats with the period.

use super::Cells;
use super::frame::Frame;
use super::lower::Lowering;
use crate::error::{Result, brief};
use crate::graph::Id;
use crate::graph::basis::repeats;
use crate::lattice::Randomness;
use crate::warning::Warning;

/// The longest period in cells, so that wrapping works in 32-bit signed arithmetic.
const MAX_PERIOD: f64 = (1u32 << 28) as f64;

/// A frequency fitted to a frame's period.
pub(super) struct FittedFrequency {
    /// Cells per unit along each axis.
    pub scales: [f64; 4],
    /// Repeats in a period, or 0.
    pub counts: [f64; 4],
}

impl FittedFrequency {
    /// For a pattern that repeats after `length(axis)` cells.
    pub fn new(frame: &Frame, frequency: [f64; 4], length: impl Fn(usize) -> f64) -> Self {
        let mut fit = Self { scales: frequency, counts: [0.0; 4] };
        for axis in (0..frame.dimensions).filter(|&a| frame.period[a] > 0.0 && frequency[a] != 0.0)
        {
            let count = repeats(frequency[axis].abs() * frame.period[axis] / length(axis));
            fit.counts[axis] = count;
            fit.scales[axis] =
                (count * length(axis) / frame.period[axis]).copysign(frequency[axis]);
        }
        fit
    }

    /// The hashed lattice of a node with this seed, whose pattern repeats after `length` cells.
    pub fn cells(&self, frame: &Frame, seed: u32, length: f64) -> Cells {
        Cells {
            randomness: Randomness::Hash(frame.variant.key(frame.seed.wrapping_add(seed))),
            period: self.counts.map(|count| (count * length) as u32),
            tile: None,
        }
    }
}

impl Lowering<'_> {
    /// The cells per unit of the Worley node `id`.
    pub(super) fn cell_scales(&self, id: Id, frame: &Frame) -> [f64; 4] {
        FittedFrequency::new(frame, [self.scene.graph.frequency(id); 4], |_| 1.0).scales
    }

    /// Fits a frequency to the period, and notes what rounding that took.
    pub(super) fn fit(
        &mut self,
        id: Id,
        frame: &Frame,
        frequency: [f64; 4],
        length: impl Fn(usize) -> f64,
    ) -> Result<FittedFrequency> {
        let fit = FittedFrequency::new(frame, frequency, length);
        if fit.counts.iter().any(|&count| count > MAX_PERIOD) {
            let most = brief(MAX_PERIOD);
            let problem =
                format!("it cannot tile over {most} cells: lower the frequency or octaves");
            return Err(self.fault(id, &problem));
        }
        let rounded = |&axis: &usize| {
            (fit.scales[axis] - frequency[axis]).abs() > 1e-9 * frequency[axis].abs()
        };
        let node = self.label(id);
        let is_known =
            |it: &Warning| matches!(it, Warning::Rounded { node: warned, .. } if warned == node);
        if let Some(axis) = (0..frame.dimensions).find(rounded)
            && !self.plan.warnings.iter().any(is_known)
        {
            let [asked, used] = [frequency, fit.scales].map(|f| f[axis] * frame.period[axis]);
            let axis = ['x', 'y', 'z', 'w'][axis];
            self.plan.warnings.push(Warning::Rounded { node: node.into(), axis, asked, used });
        }
        Ok(fit)
    }
}
