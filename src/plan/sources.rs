//! Lowers bases and images into leaves.

use std::sync::Arc;

use super::frame::Frame;
use super::lower::Lowering;
use super::precision::MAX_SIGNED;
use super::{Action, Cells, Kernel, Leaf, Parts, Reg, Table};
use crate::error::{Result, refuse};
use crate::graph::basis::super_simplex::HALF_TURN;
use crate::graph::basis::{Basis, Geometry, simplex};
use crate::graph::image::{Filter, Image, MAX_PIXELS};
use crate::graph::{Id, Op};
use crate::lattice::{NUDGE, Tile};
use crate::range::Range;

impl Lowering<'_> {
    /// Notes that a leaf reads a table.
    fn keep(&mut self, table: Table) -> Result<()> {
        let tables = &mut self.plan.tables;
        if !tables.contains(&table) {
            tables.push(table);
        }
        if tables.iter().filter(|it| matches!(it, Table::Wavelet(_))).count() > Tile::KEPT {
            refuse!(TooLarge: "the graph has wavelet noise of more than {} different seeds", Tile::KEPT);
        }
        if tables.iter().map(|it| it.floats().len() as u64).sum::<u64>() > MAX_PIXELS {
            refuse!(
                TooLarge: "the graph's images and wavelet tiles have more than {MAX_PIXELS} values in all"
            );
        }
        Ok(())
    }

    /// Lowers the basis node `id`.
    pub(super) fn basis(&mut self, id: Id, frame: &Frame, parts: Parts) -> Result<Reg> {
        let Op::Basis(node) = &self.scene.graph.entries[id].op else {
            refuse!("{} is not a basis", self.label(id));
        };
        let definition = node.basis.definition();
        let dimensions = frame.dimensions;
        let entry = &self.scene.graph.entries[id];
        definition.check(&entry.label, dimensions, frame.tiles()).map_err(|it| entry.placed(it))?;
        let geometry = definition.geometry(dimensions);
        let length = |axis: usize| geometry.repeat_length(dimensions, axis);
        let fit = self.fit(id, frame, [node.frequency; 4], length)?;
        let nudge = if definition.smoothness().jumps { NUDGE } else { 0.0 };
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
        self.leaf(id, leaf, definition.bounds(dimensions).scaled(node.amplitude), frame)
    }

    pub(super) fn image(&mut self, id: Id, image: &Image, frame: &Frame) -> Result<Reg> {
        let frame = &frame.flat();
        let whole = &self.scene.images[&id];
        let copies = [0, 1].map(|axis| image.copies(frame.period[axis] > 0.0));
        self.need_no_period(id, frame, (0..2).filter(|&axis| copies[axis] == 0))?;
        let pixels = &image.seen(whole, frame.period, frame.pixel * frame.pixel_aspect);
        let [across, down] = image.extent(whole).map(f64::recip);
        let fit = self.fit(id, frame, [across, down, 0.0, 0.0], |axis| copies[axis].into())?;
        self.keep(Table::Image(Arc::clone(pixels)))?;
        whole.warnings.iter().for_each(|warning| self.warn(warning.clone()));

        let mut scales = [0.0; 4];
        let mut cells = Cells::PLAIN;
        for axis in 0..2 {
            scales[axis] = fit.scales[axis] * f64::from(pixels.size[axis]);
            cells.period[axis] = copies[axis] * pixels.size[axis];
        }
        // The other filters blend between centres.
        let shift = if image.filter == Filter::Nearest { NUDGE } else { -0.5 };
        let kernel = Kernel::Image(Arc::clone(pixels), image.filter);
        let mut in_pixels = frame.scaled(scales).shifted([shift; 4]);
        for axis in (0..2).filter(|_| frame.may_overflow) {
            in_pixels.offset[axis] = in_pixels.offset[axis].map(|it| self.short_of_overflow(it));
        }
        let leaf = Leaf { cells, ..Leaf::new(kernel, &in_pixels) };
        // By its own pixels, so that a grid which averages them reaches no further than its points.
        let own_scales = [0, 1, 2, 3]
            .map(|a| whole.size.get(a).map_or(0.0, |&it| fit.scales[a] * f64::from(it)));
        self.plan.reaches.push((frame.scaled(own_scales).shifted([shift; 4]).map, MAX_SIGNED));
        self.leaf(id, leaf, pixels.range, frame)
    }

    pub(super) fn leaf(&mut self, id: Id, leaf: Leaf, bounds: Range, frame: &Frame) -> Result<Reg> {
        self.check_leaf(id, &leaf, frame)?;
        Ok(self.push_leaf(Leaf { bounds, ..leaf }))
    }

    pub(super) fn push_leaf(&mut self, leaf: Leaf) -> Reg {
        let ranges = leaf.ranges();
        let cost = leaf.cost();
        self.push(Action::Leaf(Box::new(leaf)), &ranges, cost)
    }
}
