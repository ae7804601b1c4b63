//! Positions in fixed point, which are as precise a billion cells out as at the origin.

use super::{Map, Plan};
use crate::region::{Projection, Region};

/// A number of cells modulo 2^32, with 96 bits of fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fixed(u128);

impl Fixed {
    /// Exact, but for bits below 2^-96.
    pub fn new(cells: f64) -> Self {
        let size = Self(((cells.abs() % 2f64.powi(32)) * 2f64.powi(96)) as u128);
        if cells < 0.0 { Self(size.0.wrapping_neg()) } else { size }
    }

    pub fn plus(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    pub fn times(self, count: u32) -> Self {
        Self(self.0.wrapping_mul(count.into()))
    }

    /// The whole cells, then the fraction's first and second 32 bits.
    pub fn words(self) -> [u32; 3] {
        [96, 64, 32].map(|shift| (self.0 >> shift) as u32)
    }

    /// The top 64 bits: a cell and a fraction of 32 bits each.
    pub fn high(self) -> u64 {
        (self.0 >> 64) as u64
    }
}

/// Where a region's samples fall on one leaf's lattice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// The first sample, per lattice axis.
    pub start: [Fixed; 4],
    /// The move per sample along x, y and z, per lattice axis.
    pub strides: [[Fixed; 4]; 3],
}

impl Placement {
    /// The region's origin within the plan's period, and the step along each of its axes.
    /// Samples on a sphere are offsets from the origin, so it has no steps.
    pub fn grid(plan: &Plan, region: &Region) -> ([f64; 4], [f64; 3]) {
        let flat = region.projection() == Projection::Plane;
        let step = |axis: usize| if flat && axis < region.axes() { region.spacing() } else { 0.0 };
        (plan.wrapped(region.corner()), [0, 1, 2].map(step))
    }

    pub fn new(map: &Map, (origin, steps): ([f64; 4], [f64; 3])) -> Self {
        let stride = |axis: usize, share: f64| {
            map.linear.map(|row| Fixed::new(row[axis] * steps[axis] * share))
        };
        let mut start = map.fixed(origin);
        for half in [0, 1, 2].map(|axis| stride(axis, 0.5)) {
            start = std::array::from_fn(|k| start[k].plus(half[k]));
        }
        Self { start, strides: [0, 1, 2].map(|axis| stride(axis, 1.0)) }
    }

    /// The position of the sample at `index`, along lattice axis `k`.
    pub fn at(&self, index: [u32; 3], k: usize) -> Fixed {
        (0..3).fold(self.start[k], |sum, axis| sum.plus(self.strides[axis][k].times(index[axis])))
    }
}
