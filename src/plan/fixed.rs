//! Positions in fixed point, which are as precise a billion cells out as at the origin.

use super::{AffineMap, Plan};
use crate::region::{Projection, Region};

/// A number of cells modulo 2^32, with 96 bits of fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fixed(u128);

impl Fixed {
    /// Exact, but for bits below 2^-96.
    #[inline]
    pub fn new(cells: f64) -> Self {
        let bits = cells.to_bits();
        let mantissa = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
        let shift = ((bits >> 52) & 0x7FF) as i32 - 1075 + 96;
        let size = if shift < 0 {
            mantissa.checked_shr(shift.unsigned_abs())
        } else {
            mantissa.checked_shl(shift as u32)
        };
        let size = Self(size.unwrap_or(0));
        if cells < 0.0 { Self(size.0.wrapping_neg()) } else { size }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    #[inline]
    pub fn times(self, count: u32) -> Self {
        Self(self.0.wrapping_mul(count.into()))
    }

    /// The whole cells, then the fraction's first and second 32 bits.
    #[inline]
    pub fn words(self) -> [u32; 3] {
        [96, 64, 32].map(|shift| (self.0 >> shift) as u32)
    }

    /// The whole cells, then the fraction's first three digits of 24 bits.
    #[inline]
    pub fn digits(self) -> [u32; 4] {
        let digit = |shift: u32| (self.0 >> shift) as u32 & 0xFF_FFFF;
        [(self.0 >> 96) as u32, digit(72), digit(48), digit(24)]
    }

    /// The top 64 bits: a cell and a fraction of 32 bits each.
    #[inline]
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
    #[inline]
    pub fn grid(plan: &Plan, region: &Region) -> ([f64; 4], [f64; 3]) {
        let flat = region.projection() == Projection::Plane;
        let step = |axis: usize| {
            if flat && axis < region.axes() { region.spacing_along(axis) } else { 0.0 }
        };
        (plan.wrapped(region.corner()), [0, 1, 2].map(step))
    }

    #[inline]
    pub fn new(map: &AffineMap, (origin, steps): ([f64; 4], [f64; 3])) -> Self {
        let mut placement = Self { start: Default::default(), strides: [[Fixed::default(); 4]; 3] };
        for k in 0..4 {
            let strides;
            (placement.start[k], strides) = Self::along(map, &(origin, steps), k);
            (0..3).for_each(|axis| placement.strides[axis][k] = strides[axis]);
        }
        placement
    }

    /// The first sample along lattice axis `k` alone, and the move per sample along x, y and z.
    #[inline(always)]
    pub fn along(
        map: &AffineMap,
        (origin, steps): &([f64; 4], [f64; 3]),
        k: usize,
    ) -> (Fixed, [Fixed; 3]) {
        let mut start = Fixed::new(map.constant[k]);
        let mut strides = [Fixed::default(); 3];
        for (axis, &factor) in map.linear[k].iter().enumerate().filter(|it| *it.1 != 0.0) {
            // Each product is rounded, and their sum is exact.
            start = start.plus(Fixed::new(factor * origin[axis]));
            if let Some(step) = steps.get(axis) {
                start = start.plus(Fixed::new(factor * step / 2.0));
                strides[axis] = Fixed::new(factor * step);
            }
        }
        (start, strides)
    }

    /// The position of the sample at `index`, along lattice axis `k`.
    #[inline]
    pub fn at(&self, index: [u32; 3], k: usize) -> Fixed {
        (0..3).fold(self.start[k], |sum, axis| sum.plus(self.strides[axis][k].times(index[axis])))
    }
}

/// Evenly spaced positions along one axis of a lattice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ray {
    pub start: Fixed,
    pub stride: Fixed,
}

impl Ray {
    /// One axis of the [`Placement`] of an aligned map, from the sample `first` on that axis.
    #[inline(always)]
    pub fn aligned(
        map: &AffineMap,
        (origin, steps): &([f64; 4], [f64; 3]),
        axis: usize,
        first: u32,
    ) -> Self {
        let scale = map.linear[axis][axis];
        let cells = scale * steps.get(axis).unwrap_or(&0.0);
        let corner = Fixed::new(map.constant[axis]).plus(Fixed::new(scale * origin[axis]));
        // With nothing below its digits, those alone give every position exactly.
        let stride = Fixed(Fixed::new(cells).0 & !0xFF_FFFF);
        Self { start: corner.plus(Fixed::new(cells / 2.0)).plus(stride.times(first)), stride }
    }
}
