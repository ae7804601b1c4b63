//! A leaf's bounds over a box, from a few probes and the most that its noise can vary between them.
//!
//! Take probes `h` apart along each axis, from one side of the box to the other. No point is further
//! than `h / 2` from a probe along an axis, so a slope of at most `L` lets it add `L h / 2` for that
//! axis. And a second derivative of at most `H` keeps it within `H h^2 / 8` for each axis of the
//! multilinear blend of the probes around it, which never leaves their range.

use super::{Kernel, Leaf, Parts, Reg};
use crate::range::Range;

/// The share of its range by which a back end's value of a noise may be out.
pub(super) const TOLERANCE: f64 = 1e-4;
/// The probes along each axis, by the number of axes along which the box has any length.
const PROBES: [usize; 5] = [1, 16, 5, 3, 2];
/// The cells by which a back end's position may be out, near the origin.
const MISPLACED: f64 = 1e-5;
/// The furthest cell that is probed. Beyond it, an `f64` is too coarse.
const FURTHEST: f64 = 1e10;

/// A grid of places on a leaf's lattice.
pub(crate) struct ProbeGrid {
    pub first: [f64; 4],
    pub steps: [f64; 4],
    /// At most 32 in all.
    pub counts: [usize; 4],
}

/// Gives the range of a leaf's values at some probes.
pub(super) type Prober<'a> = &'a dyn Fn(&Leaf, &ProbeGrid) -> Range;

impl Leaf {
    /// What its first result never leaves over a box. `read` gives the interval of a register.
    pub(super) fn bounds_over(
        &self,
        sides: [Range; 4],
        read: impl Fn(Reg) -> Range,
        prober: Prober,
    ) -> Range {
        let cells: [Range; 4] = std::array::from_fn(|axis| match self.offset[axis] {
            _ if axis >= self.dimensions => Range::point(0.0),
            Some((reg, times)) => self.map.over(sides, axis).plus(read(reg).scaled(times)),
            None => self.map.over(sides, axis),
        });
        // A map's products may be far larger than their sum.
        let products = self.map.linear.iter().flat_map(|row| row.iter().zip(sides));
        let largest = products.map(|(by, side)| by.abs() * side.magnitude()).fold(0.0, f64::max);
        let misplaced = MISPLACED + 8.0 * f64::EPSILON * largest;
        match self.kernel {
            Kernel::Coordinate => cells[0].widened(misplaced).scaled(self.scale),
            Kernel::Length => {
                let lengths = cells.map(|side| side.widened(misplaced).abs());
                let join = |length: Range, side: Range| length.combine(side, f64::hypot);
                lengths.into_iter().fold(Range::point(0.0), join).scaled(self.scale)
            }
            _ => {
                let bounds = self.probed(cells, misplaced, prober).unwrap_or(self.bounds);
                bounds.widened(TOLERANCE * self.bounds.width())
            }
        }
    }

    /// Its bounds over some cells, unless they can be no closer than its own.
    fn probed(&self, cells: [Range; 4], misplaced: f64, prober: Prober) -> Option<Range> {
        let variation = self.definition()?.variation(self.dimensions)?;
        let each = PROBES[cells.iter().filter(|side| side.width() > misplaced).count()];
        let counts = cells.map(|side| if side.width() > misplaced { each } else { 1 });
        let steps: [f64; 4] =
            std::array::from_fn(|k| cells[k].width() / (counts[k].max(2) - 1) as f64);
        let spans = || (0..4).filter(|&k| counts[k] > 1).map(|k| steps[k]);
        let by_slope: f64 = spans().map(|step| variation.slope * step / 2.0).sum();
        let by_curvature: f64 = spans().map(|step| variation.curvature * step * step / 8.0).sum();
        let slack = by_slope.min(by_curvature);
        // An axis with one probe may have a length of `misplaced` too.
        let slack =
            (slack + 2.0 * variation.slope * misplaced * self.dimensions as f64) * self.scale.abs();
        let is_near = cells.iter().all(|side| side.magnitude() < FURTHEST);
        (slack < self.bounds.width() / 2.0 && is_near && self.parts != Parts::Slope).then(|| {
            let probes = ProbeGrid { first: cells.map(|side| side.low), steps, counts };
            prober(self, &probes).widened(slack).clamped(self.bounds.low, self.bounds.high)
        })
    }
}
