//! Lowers gradients and regular patterns into leaves.

use super::frame::Frame;
use super::lower::Lowering;
use super::precision::MAX_SIGNED;
use super::{Cells, Kernel, Leaf, Reg, Wall};
use crate::error::{Result, refuse};
use crate::graph::Id;
use crate::graph::math::Math;
use crate::graph::pattern::{Bricks, BricksOutput, Pattern};
use crate::lattice::{NUDGE, Randomness};
use crate::range::Range;
use crate::warning::Warning;

impl Lowering<'_> {
    pub(super) fn pattern(&mut self, id: Id, pattern: &Pattern, frame: &Frame) -> Result<Reg> {
        let dimensions = frame.dimensions;
        let axes = &[0, 1, 2, 3][..dimensions];
        let negated = |point: [f64; 4]| point.map(|part| -part);
        let far = Range::new(0.0, 2.0 * MAX_SIGNED + 1e9);
        // A frame whose first coordinate is the dot product with `row`, and the rest 0.
        let along = |this: &mut Self, frame: &Frame, row: [f64; 4]| {
            let mixed = this.mixed(frame, [row, [0.0; 4], [0.0; 4], [0.0; 4]], axes);
            mixed.flat().pinned(1, 0.0)
        };
        let coordinate = |this: &mut Self, frame: &Frame, row: [f64; 4]| {
            this.need_no_period(id, frame, (0..dimensions).filter(|&axis| row[axis] != 0.0))?;
            let leaf = Leaf::new(Kernel::Coordinate, &along(this, frame, row));
            this.leaf(id, leaf, Range::new(-1.0, 1.0).scaled(2f64.powi(31)), frame)
        };
        let length = |this: &mut Self, frame: &Frame| {
            this.need_no_period(id, frame, 0..dimensions)?;
            this.leaf(id, Leaf::new(Kernel::Length, frame), far, frame)
        };
        let limited = |this: &mut Self, reg: Reg, op: Math, limit: f64| {
            let limit = this.sum(limit, Vec::new());
            this.math(op, vec![reg, limit])
        };
        match *pattern {
            Pattern::Coordinate(axis) => {
                self.need_axis(id, frame, axis)?;
                coordinate(self, frame, std::array::from_fn(|other| f64::from(other == axis)))
            }
            Pattern::Linear { from, to } => {
                let squared: f64 = axes.iter().map(|&a| (to[a] - from[a]).powi(2)).sum();
                if squared < 1e-24 {
                    refuse!("{} has the same `from` and `to` in {dimensions}D", self.label(id));
                }
                let row = std::array::from_fn(|a| (to[a] - from[a]) / squared);
                let t = coordinate(self, &frame.shifted(negated(from)), row)?;
                let t = limited(self, t, Math::Max, 0.0);
                Ok(limited(self, t, Math::Min, 1.0))
            }
            Pattern::Distance(point) => length(self, &frame.shifted(negated(point))),
            Pattern::Radial { center, radius } => {
                let radii =
                    length(self, &frame.shifted(negated(center)).scaled([1.0 / radius; 4]))?;
                let rest = self.sum(1.0, vec![(radii, -1.0)]);
                Ok(limited(self, rest, Math::Max, 0.0))
            }
            Pattern::Checkerboard(frequency) => {
                let scales = self.fit(id, frame, [frequency; 4], |_| 2.0)?.scales;
                let leaf =
                    Leaf::new(Kernel::Checkerboard, &frame.scaled(scales).shifted([NUDGE; 4]));
                self.leaf(id, leaf, Range::new(-1.0, 1.0), frame)
            }
            Pattern::Stripes(waves) => {
                let waves = self.fit(id, frame, waves, |_| 1.0)?.scales;
                let leaf = Leaf::new(Kernel::Stripes, &along(self, frame, waves));
                self.leaf(id, leaf, Range::new(-1.0, 1.0), frame)
            }
            Pattern::Bricks(bricks) => self.bricks(id, &bricks, &frame.flat()),
        }
    }

    fn bricks(&mut self, id: Id, bricks: &Bricks, frame: &Frame) -> Result<Reg> {
        let fit = self.fit(id, frame, [bricks.columns, bricks.rows, 0.0, 0.0], |_| 1.0)?;
        let rows = fit.counts[1];
        let asked = bricks.offset;
        let used = bricks.offset_over(rows);
        if (used - asked).abs() > 1e-3 {
            self.warn(Warning::RoundedOffset { node: self.label(id).into(), asked, used });
        }
        let aspect = fit.scales[1] / fit.scales[0];
        let wall = Wall { offset: bricks.offset_bits(rows), aspect, output: bricks.output };
        let cells = Cells {
            randomness: Randomness::Hash(frame.variant.key(frame.seed.wrapping_add(bricks.seed))),
            period: fit.counts.map(|count| count as u32),
            tile: None,
        };
        let range = match bricks.output {
            BricksOutput::Edge => Range::new(0.0, aspect.min(1.0) / 2.0),
            BricksOutput::Cell => Range::new(-1.0, 1.0),
        };
        let leaf = Leaf::new(Kernel::Bricks(wall), &frame.scaled(fit.scales).shifted([NUDGE; 4]));
        self.leaf(id, Leaf { cells, ..leaf }, range, frame)
    }
}
