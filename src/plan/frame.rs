//! The coordinates that a node sees, relative to those of the whole graph.

use super::{Fixed, Reg};
use crate::lattice::Variant;
use crate::range::Range;

/// An affine map from the graph's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AffineMap {
    pub linear: [[f64; 4]; 4],
    pub constant: [f64; 4],
    /// Whether the graph's shape, whatever its numbers, makes `linear` diagonal.
    pub aligned: bool,
    /// For each row of `linear`, a bit for each entry that the graph's shape lets be other than 0.
    pub reads: [u8; 4],
}

impl AffineMap {
    pub fn identity(dimensions: usize) -> Self {
        let row = |k: usize| std::array::from_fn(|a| f64::from(a == k && a < dimensions));
        let reads = std::array::from_fn(|k| u8::from(k < dimensions) << k);
        Self { linear: std::array::from_fn(row), constant: [0.0; 4], aligned: true, reads }
    }

    /// Whether the graph's shape, whatever its numbers, lets the image depend on this axis.
    pub fn may_read(&self, axis: usize) -> bool {
        self.reads.iter().any(|row| row >> axis & 1 == 1)
    }

    /// The same map from a point whose first three coordinates are in this order.
    pub(super) fn reordered(self, order: [usize; 3]) -> Self {
        let linear = self.linear.map(|row| [row[order[0]], row[order[1]], row[order[2]], row[3]]);
        let is_diagonal = (0..4).all(|k| (0..4).all(|axis| axis == k || linear[k][axis] == 0.0));
        let moved = |row: u8| (0..3).fold(row & 8, |bits, to| bits | (row >> order[to] & 1) << to);
        Self {
            linear,
            aligned: if order == [0, 1, 2] { self.aligned } else { is_diagonal },
            reads: self.reads.map(moved),
            ..self
        }
    }

    /// What one coordinate is over a box.
    pub(super) fn over(&self, sides: [Range; 4], axis: usize) -> Range {
        let parts = sides.into_iter().zip(self.linear[axis]).map(|(side, by)| side.scaled(by));
        parts.fold(Range::point(self.constant[axis]), Range::plus)
    }

    /// The largest coordinate up to which no coordinate of the image is beyond `limit`.
    pub(super) fn radius_within(&self, limit: f64) -> f64 {
        let row = |k: usize| {
            let speed: f64 = self.linear[k].iter().map(|entry| entry.abs()).sum();
            (limit - self.constant[k].abs()) / speed
        };
        (0..4).map(row).fold(f64::INFINITY, f64::min)
    }

    /// The image of a point, rounded no further than each product is.
    pub fn fixed(&self, point: [f64; 4]) -> [Fixed; 4] {
        std::array::from_fn(|k| {
            let terms = (0..4)
                .filter(|&axis| self.linear[k][axis] != 0.0)
                .map(|axis| Fixed::new(self.linear[k][axis] * point[axis]));
            terms.fold(Fixed::new(self.constant[k]), Fixed::plus)
        })
    }
}

/// A node's position is `map` of the sample's, plus `offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub map: AffineMap,
    /// For each axis that warps have displaced: a register and its multiplier.
    pub offset: [Option<(Reg, f64)>; 4],
    /// Whether the bounds of those registers are far wider than the values that they usually hold.
    pub is_loose: bool,
    /// Whether the graph's shape lets them pass a cell index's 32 bits, with no refusal to stop them.
    pub may_overflow: bool,
    /// Whether it is outside every fractal, warp and derivative. Only there does FastNoiseLite have
    /// values to match.
    pub is_direct: bool,
    pub dimensions: usize,
    pub period: [f64; 4],
    /// A pixel's longer side, or 0 for a point, and its shorter side over that.
    pub pixel: f64,
    pub pixel_aspect: f64,
    pub seed: u32,
    pub variant: Variant,
    /// Inside a scatter's shape: the register of the instance's identity. `map` is then a constant, and
    /// the offsets hold the whole position.
    pub instance: Option<Reg>,
    /// The weight of this octave against the heaviest, through all enclosing fractals.
    pub share: f64,
}

impl Frame {
    /// Multiplies each coordinate by its factor.
    pub fn scaled(mut self, factors: [f64; 4]) -> Self {
        for (axis, factor) in factors.into_iter().enumerate() {
            self.map.linear[axis] = self.map.linear[axis].map(|entry| entry * factor);
            self.map.constant[axis] *= factor;
            self.offset[axis] = self.offset[axis].map(|(reg, times)| (reg, times * factor));
            self.period[axis] *= factor.abs();
        }
        self
    }

    /// Adds to each coordinate.
    pub fn shifted(mut self, by: [f64; 4]) -> Self {
        (0..self.dimensions).for_each(|axis| self.map.constant[axis] += by[axis]);
        self
    }

    /// Makes one coordinate a constant.
    pub fn pinned(mut self, axis: usize, at: f64) -> Self {
        self.map.linear[axis] = [0.0; 4];
        self.map.reads[axis] = 0;
        self.map.constant[axis] = at;
        self.offset[axis] = None;
        self.period[axis] = 0.0;
        self
    }

    /// Removes one coordinate. The later ones move up.
    pub fn without(mut self, axis: usize) -> Self {
        let freed = self.dimensions - 1;
        self.map.linear[axis..].rotate_left(1);
        self.map.reads[axis..].rotate_left(1);
        self.map.constant[axis..].rotate_left(1);
        self.offset[axis..].rotate_left(1);
        self.period[axis..].rotate_left(1);
        self.map.aligned &= axis == freed;
        self.dimensions = freed.max(2);
        self.pinned(freed, 0.0).pinned(3, 0.0)
    }

    /// Only x and y, for a pattern that is the same at every z and w.
    pub fn flat(self) -> Self {
        Self { dimensions: 2, ..self.pinned(2, 0.0).pinned(3, 0.0) }
    }

    pub fn tiles(&self) -> bool {
        self.period.iter().any(|&period| period > 0.0)
    }
}
