//! Lowers bases and patterns into leaves.

use std::sync::Arc;

use super::frame::{Frame, Map};
use super::lower::Lowering;
use super::{Action, Cells, Kernel, Leaf, Parts, Reg, Table, Wall};
use crate::error::{Result, brief, refuse};
use crate::graph::basis::super_simplex::HALF_TURN;
use crate::graph::basis::{Basis, Geometry, repeats, simplex};
use crate::graph::image::{Filter, Image, MAX_PIXELS};
use crate::graph::math::Math;
use crate::graph::pattern::{Bricks, BricksOutput, Pattern};
use crate::graph::{Id, Op};
use crate::lattice::{NUDGE, Randomness, Tile};
use crate::range::Range;
use crate::warning::Warning;

/// The longest period in cells, so that wrapping works in 32-bit signed arithmetic.
const MAX_PERIOD: f64 = (1u32 << 28) as f64;
/// Where a cell index stops being a signed 32-bit number, with room for offsets.
const MAX_SIGNED: f64 = 2e9;
/// From here on, f64 keeps only 12 bits of a position's fraction.
const MAX_CELLS: f64 = (1u64 << 40) as f64;
/// From here on, f32 keeps only 9 bits of a displacement's fraction.
const MAX_DISPLACEMENT: f64 = (1 << 14) as f64;
/// An octave with less than this share of a fractal cannot spoil it, however imprecise.
const FAINT: f64 = 1.0 / (1 << 14) as f64;

/// A frequency fitted to a frame's period.
pub(super) struct Fit {
    /// Cells per unit along each axis.
    pub scales: [f64; 4],
    /// Repeats in a period, or 0.
    pub counts: [f64; 4],
}

impl Fit {
    /// For a pattern that repeats after `length(axis)` cells.
    fn new(frame: &Frame, frequency: [f64; 4], length: impl Fn(usize) -> f64) -> Self {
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
}

impl Lowering<'_> {
    /// The cells per unit of the Worley node `id`.
    pub(super) fn cell_scales(&self, id: Id, frame: &Frame) -> [f64; 4] {
        Fit::new(frame, [self.scene.graph.frequency(id); 4], |_| 1.0).scales
    }

    /// Fits a frequency to the period, and notes what rounding that took.
    pub(super) fn fit(
        &mut self,
        id: Id,
        frame: &Frame,
        frequency: [f64; 4],
        length: impl Fn(usize) -> f64,
    ) -> Result<Fit> {
        let fit = Fit::new(frame, frequency, length);
        if fit.counts.iter().any(|&count| count > MAX_PERIOD) {
            let label = self.label(id);
            refuse!(
                "{label} cannot tile over {} cells: lower the frequency or octaves",
                brief(MAX_PERIOD)
            );
        }
        let rounded = |&axis: &usize| {
            (fit.scales[axis] - frequency[axis]).abs() > 1e-9 * frequency[axis].abs()
        };
        let node = self.label(id);
        let is_known =
            |it: &Warning| matches!(it, Warning::Rounded { node: own, .. } if own == node);
        if let Some(axis) = (0..frame.dimensions).find(rounded)
            && !self.plan.warnings.iter().any(is_known)
        {
            let [asked, used] = [frequency, fit.scales].map(|f| f[axis] * frame.period[axis]);
            let axis = ['x', 'y', 'z', 'w'][axis];
            self.plan.warnings.push(Warning::Rounded { node: node.into(), axis, asked, used });
        }
        Ok(fit)
    }

    /// Notes that a leaf reads a table.
    fn keep(&mut self, table: Table) -> Result<()> {
        let tables = &mut self.plan.tables;
        if !tables.contains(&table) {
            tables.push(table);
        }
        if tables.iter().filter(|it| matches!(it, Table::Wavelet(_))).count() > Tile::KEPT {
            refuse!("the graph has wavelet noise of more than {} different seeds", Tile::KEPT);
        }
        if tables.iter().map(|it| it.floats().len() as u64).sum::<u64>() > MAX_PIXELS {
            refuse!(
                "the graph's images and wavelet tiles have more than {MAX_PIXELS} values in all"
            );
        }
        Ok(())
    }

    pub(super) fn warn(&mut self, warning: Warning) {
        if !self.plan.warnings.contains(&warning) {
            self.plan.warnings.push(warning);
        }
    }

    /// Lowers the basis node `id`.
    pub(super) fn basis(&mut self, id: Id, frame: &Frame, parts: Parts) -> Result<Reg> {
        let Op::Basis(node) = &self.scene.graph.entries[id].op else {
            refuse!("{} is not a basis", self.label(id));
        };
        let definition = node.basis.definition();
        let dimensions = frame.dimensions;
        definition.check(self.label(id), dimensions, frame.tiles())?;
        let geometry = definition.geometry(dimensions);
        let length = |axis: usize| geometry.repeat_length(dimensions, axis);
        let fit = self.fit(id, frame, [node.frequency; 4], length)?;
        let nudge = if definition.jumps() { NUDGE } else { 0.0 };
        let shift = std::array::from_fn(|axis| frame.variant.shift(axis) + nudge);
        let in_cells = frame.scaled(fit.scales).shifted(shift);
        let seed = frame.seed.wrapping_add(node.seed);

        if matches!(node.basis, Basis::Perlin(_)) && dimensions > 2 && frame.offset == [None; 4] {
            self.plan.perlin_maps.push(in_cells.map);
        }

        let mut tile = None;
        let (on_lattice, points_per_repeat) = match geometry {
            Geometry::Square => (in_cells, 1.0),
            Geometry::Cubic => (Frame { dimensions: 3, ..in_cells }, 1.0),
            Geometry::Simplex => {
                let skew = simplex::skew(dimensions, frame.tiles());
                (self.mixed(&in_cells, skew, &[0, 1, 2, 3][..dimensions]), 2.0)
            }
            Geometry::Centered if frame.tiles() => (in_cells, 2.0),
            Geometry::Centered => (self.mixed(&in_cells, HALF_TURN, &[0, 1, 2]), 2.0),
            Geometry::Wavelet(normal) => {
                let shared = tile.insert(Tile::shared(seed, dimensions, normal));
                self.keep(Table::Wavelet(Arc::clone(shared)))?;
                (in_cells.scaled([2.0; 4]), 2.0)
            }
        };
        let cells = Cells {
            randomness: node.randomness(frame.variant.key(seed)),
            period: fit.counts.map(|count| (count * points_per_repeat) as u32),
            tile,
        };
        let leaf = Leaf {
            cells,
            scale: definition.peak(dimensions).recip() * node.amplitude,
            parts,
            ..Leaf::new(Kernel::Basis(node.basis.clone()), &on_lattice)
        };
        self.leaf(id, leaf, definition.bounds(dimensions).scaled(node.amplitude), frame.share)
    }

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
            this.leaf(id, leaf, Range::new(-1.0, 1.0).scaled(2f64.powi(31)), frame.share)
        };
        let length = |this: &mut Self, frame: &Frame| {
            this.need_no_period(id, frame, 0..dimensions)?;
            this.leaf(id, Leaf::new(Kernel::Length, frame), far, frame.share)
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
                self.leaf(id, leaf, Range::new(-1.0, 1.0), frame.share)
            }
            Pattern::Stripes(waves) => {
                let waves = self.fit(id, frame, waves, |_| 1.0)?.scales;
                let leaf = Leaf::new(Kernel::Stripes, &along(self, frame, waves));
                self.leaf(id, leaf, Range::new(-1.0, 1.0), frame.share)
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
        self.leaf(id, Leaf { cells, ..leaf }, range, frame.share)
    }

    pub(super) fn image(&mut self, id: Id, image: &Image, frame: &Frame) -> Result<Reg> {
        let frame = &frame.flat();
        let pixels = &self.scene.images[&id];
        let copies = [0, 1].map(|axis| image.copies(frame.period[axis] > 0.0));
        self.need_no_period(id, frame, (0..2).filter(|&axis| copies[axis] == 0))?;
        let [across, down] = image.extent(pixels).map(f64::recip);
        let fit = self.fit(id, frame, [across, down, 0.0, 0.0], |axis| copies[axis].into())?;
        self.keep(Table::Image(Arc::clone(pixels)))?;
        pixels.warnings.iter().for_each(|warning| self.warn(warning.clone()));

        let mut scales = [0.0; 4];
        let mut cells = Cells::PLAIN;
        for axis in 0..2 {
            scales[axis] = fit.scales[axis] * f64::from(pixels.size[axis]);
            cells.period[axis] = copies[axis] * pixels.size[axis];
        }
        // The other filters blend between centres.
        let shift = if image.filter == Filter::Nearest { NUDGE } else { -0.5 };
        let kernel = Kernel::Image(Arc::clone(pixels), image.filter);
        let leaf = Leaf { cells, ..Leaf::new(kernel, &frame.scaled(scales).shifted([shift; 4])) };
        self.plan.reaches.push((leaf.map, MAX_SIGNED));
        self.leaf(id, leaf, pixels.range, frame.share)
    }

    pub(super) fn leaf(&mut self, id: Id, leaf: Leaf, bounds: Range, share: f64) -> Result<Reg> {
        self.check_leaf(id, &leaf, share)?;
        Ok(self.push_leaf(Leaf { bounds, ..leaf }))
    }

    /// Checks that a leaf's position is precise enough for its `share`, and notes how far out it stays so.
    pub(super) fn check_leaf(&mut self, id: Id, leaf: &Leaf, share: f64) -> Result<()> {
        let absolute = matches!(leaf.kernel, Kernel::Coordinate | Kernel::Length);
        let entries = leaf.map.linear.iter().flatten().chain(&leaf.map.constant);
        if !entries
            .chain(leaf.offset.iter().flatten().map(|(_, times)| times))
            .all(|n| n.abs() < 1e30)
        {
            refuse!(
                "{} has a frequency above 1e30: lower the lacunarity or octaves",
                self.label(id)
            );
        }
        for &(reg, times) in leaf.offset.iter().flatten() {
            // Bounds this wide come from a coordinate, and say nothing of the real displacement.
            let most = Some(self.ranges[reg].magnitude()).filter(|&most| most < 1e8).unwrap_or(0.0);
            let cells = most * times.abs();
            if !absolute && share > FAINT && cells * share > MAX_DISPLACEMENT {
                refuse!(
                    "{} is displaced by up to {} cells, too far for 32-bit floats: lower the warp, \
                     frequency, gain or octaves",
                    self.label(id),
                    brief(cells.round())
                );
            }
        }
        if absolute || leaf.cells.tiles() {
            // The kinds of simplex noise wrap in halves of a repeat.
            let (mut map, limit) = match leaf.geometry() {
                Some(Geometry::Simplex) => (unskewed(leaf), MAX_SIGNED / 2.0),
                Some(Geometry::Centered) => (leaf.map, MAX_SIGNED / 2.0),
                _ => (leaf.map, MAX_SIGNED),
            };
            // Only the axes that wrap, or that are read as numbers, must stay signed.
            for axis in (0..4).filter(|&axis| !absolute && leaf.cells.period[axis] == 0) {
                map.linear[axis] = [0.0; 4];
                map.constant[axis] = 0.0;
            }
            self.plan.reaches.push((map, limit));
        }
        if share > FAINT {
            self.plan.reaches.push((leaf.map, MAX_CELLS / share));
        }
        Ok(())
    }

    pub(super) fn push_leaf(&mut self, leaf: Leaf) -> Reg {
        let ranges = leaf.ranges();
        let cost = leaf.cost();
        self.push(Action::Leaf(Box::new(leaf)), &ranges, cost)
    }
}

/// The map of a tiled simplex leaf, in repeats along the world's axes.
fn unskewed(leaf: &Leaf) -> Map {
    let repeats = |[u, v, w, _]: [f64; 4]| match leaf.dimensions {
        2 => [u - v / 2.0, v / 2.0, 0.0, 0.0],
        _ => [v + w - u, u + w - v, u + v - w, 0.0].map(|halves| halves / 2.0),
    };
    let columns: [[f64; 4]; 4] =
        std::array::from_fn(|a| repeats(leaf.map.linear.map(|row| row[a])));
    let linear = std::array::from_fn(|k| columns.map(|column| column[k]));
    Map { linear, constant: repeats(leaf.map.constant), aligned: false }
}
