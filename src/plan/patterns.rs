//! Lowers gradients and regular patterns into leaves.

use super::frame::Frame;
use super::lower::Lowering;
use super::precision::MAX_SIGNED;
use super::tiling::FittedFrequency;
use super::{Kernel, Leaf, Reg, Wall};
use crate::error::{Result, refuse};
use crate::graph::math::Math;
use crate::graph::pattern::{Bricks, Pattern, TileOutput, Tiles};
use crate::graph::{Id, TileLayout};
use crate::lattice::NUDGE;
use crate::range::Range;
use crate::region::unit;
use crate::warning::Warning;

/// The share by which hexagons may be stretched to tile with no warning. None fit a square exactly.
const UNSEEN_STRETCH: f64 = 0.02;

impl Lowering<'_> {
    pub(super) fn pattern(&mut self, id: Id, pattern: &Pattern, frame: &Frame) -> Result<Reg> {
        let dimensions = frame.dimensions;
        let axes = &[0, 1, 2, 3][..dimensions];
        let negated = |point: [f64; 4]| point.map(|part| -part);
        let coordinate = |this: &mut Self, frame: &Frame, row: [f64; 4]| {
            this.need_no_period(id, frame, (0..dimensions).filter(|&axis| row[axis] != 0.0))?;
            let mut line = this.along(frame, row);
            if let Pattern::Coordinate(axis) = *pattern {
                line.map.reads[0] = frame.map.reads[axis];
            }
            this.coordinate(id, &line)
        };
        let limited = |this: &mut Self, reg: Reg, op: Math, limit: f64| {
            let limit = this.sum(limit, Vec::new());
            this.math(op, vec![reg, limit])
        };
        match *pattern {
            Pattern::Coordinate(axis) => {
                self.need_axis(id, frame, axis)?;
                match frame.instance {
                    Some(_) => Ok(self.in_instance(frame, axis)),
                    None => coordinate(self, frame, unit(axis)),
                }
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
            Pattern::Distance(point) => self.distance(id, &frame.shifted(negated(point))),
            Pattern::Radial { center, radius } => {
                let radii =
                    self.distance(id, &frame.shifted(negated(center)).scaled([1.0 / radius; 4]))?;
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
                let leaf = Leaf::new(Kernel::Stripes, &self.along(frame, waves));
                self.leaf(id, leaf, Range::new(-1.0, 1.0), frame)
            }
            Pattern::Bricks(bricks) => self.bricks(id, &bricks, &frame.flat()),
            Pattern::Tiles(tiles) => self.tiles(id, &tiles, &frame.flat()),
        }
    }

    /// A frame whose first coordinate is the dot product with `row`, and the rest 0.
    fn along(&mut self, frame: &Frame, row: [f64; 4]) -> Frame {
        let axes = &[0, 1, 2, 3][..frame.dimensions];
        self.mixed(frame, [row, [0.0; 4], [0.0; 4], [0.0; 4]], axes).flat().pinned(1, 0.0)
    }

    /// One coordinate of a frame inside a scatter's shape. It needs no leaf, and has close bounds.
    fn in_instance(&mut self, frame: &Frame, axis: usize) -> Reg {
        self.sum(frame.map.constant[axis], frame.offset[axis].into_iter().collect())
    }

    /// The coordinate of a frame from [`Self::along`].
    fn coordinate(&mut self, id: Id, line: &Frame) -> Result<Reg> {
        if line.instance.is_some() {
            return Ok(self.in_instance(line, 0));
        }
        // A cell's index wraps, so an offset that may overflow it is added as a number.
        let apart = line.offset[0].filter(|_| line.may_overflow);
        let line = if apart.is_some() { &Frame { offset: [None; 4], ..*line } } else { line };
        let anywhere = Range::new(-1.0, 1.0).scaled(2f64.powi(31));
        let bounds = self.bounds_in_place(line, 0).unwrap_or(anywhere);
        let coordinate = self.leaf(id, Leaf::new(Kernel::Coordinate, line), bounds, line)?;
        Ok(apart.map_or(coordinate, |offset| self.sum(0.0, vec![(coordinate, 1.0), offset])))
    }

    /// One of a frame's coordinates, which is read as `scale` times itself.
    pub(super) fn scaled_coordinate(
        &mut self,
        id: Id,
        frame: &Frame,
        axis: usize,
        scale: f64,
    ) -> Result<Reg> {
        let line = self.along(frame, unit(axis).map(|part| part * scale));
        let leaf = Leaf { scale: scale.recip(), ..Leaf::new(Kernel::Coordinate, &line) };
        self.leaf(id, leaf, Range::new(-1.0, 1.0).scaled(2f64.powi(31) / scale), &line)
    }

    /// The distance from a frame's origin.
    fn distance(&mut self, id: Id, frame: &Frame) -> Result<Reg> {
        let axes = 0..frame.dimensions;
        self.need_no_period(id, frame, axes.clone())?;
        if frame.instance.is_some() {
            let parts: Vec<Reg> = axes.map(|axis| self.in_instance(frame, axis)).collect();
            return self.length(id, &parts);
        }
        if frame.may_overflow {
            let part = |axis: usize| {
                let line = self.along(frame, unit(axis));
                self.coordinate(id, &line)
            };
            let parts: Vec<Reg> = axes.map(part).collect::<Result<_>>()?;
            return self.length(id, &parts);
        }
        let in_place = axes.into_iter().try_fold(Range::point(0.0), |length, axis| {
            Some(length.combine(self.bounds_in_place(frame, axis)?.abs(), f64::hypot))
        });
        let bounds = in_place.unwrap_or(Range::new(0.0, 2.0 * MAX_SIGNED + 1e9));
        self.leaf(id, Leaf::new(Kernel::Length, frame), bounds, frame)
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
        let cells = fit.cells(frame, bricks.seed, 1.0);
        let leaf = Leaf::new(Kernel::Bricks(wall), &frame.scaled(fit.scales).shifted([NUDGE; 4]));
        self.leaf(id, Leaf { cells, ..leaf }, tile_bounds(bricks.output, aspect.min(1.0)), frame)
    }

    fn tiles(&mut self, id: Id, tiles: &Tiles, frame: &Frame) -> Result<Reg> {
        let ([across, down], length) = tiles.lattice();
        let mut frequency = [across, down, 0.0, 0.0];
        let fitted = FittedFrequency::new(frame, frequency, |_| length).scales[1];
        if tiles.layout == TileLayout::Hexagon && (fitted / down - 1.0).abs() < UNSEEN_STRETCH {
            frequency[1] = fitted;
        }
        let fit = self.fit(id, frame, frequency, |_| length)?;
        let cells = fit.cells(frame, tiles.seed, length);
        let kernel = Kernel::Tiles(tiles.layout, tiles.output);
        let leaf = Leaf::new(kernel, &frame.scaled(fit.scales).shifted([NUDGE; 4]));
        self.leaf(id, Leaf { cells, ..leaf }, tile_bounds(tiles.output, 1.0), frame)
    }
}

/// The bounds of an output of bricks or tiles, whose shorter side has this length.
fn tile_bounds(output: TileOutput, width: f64) -> Range {
    match output {
        TileOutput::Edge => Range::new(0.0, width / 2.0),
        TileOutput::Cell => Range::new(-1.0, 1.0),
        TileOutput::U | TileOutput::V => Range::new(0.0, 1.0),
    }
}
