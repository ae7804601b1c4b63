//! FastNoiseLite's arithmetic on positions, exact or in the library's own 32 bits.

use crate::graph::lite::{LAST_CELL, Octaves, Rotation};
use crate::lattice::NUDGE;
use crate::reference::number::Number;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    Exact,
    Single,
}

impl Precision {
    /// Rounding moves a number, and leaves its derivatives.
    pub fn round<T: Number>(self, number: T) -> T {
        match self {
            Self::Exact => number,
            Self::Single => {
                let value = number.value();
                number - value + f64::from(value.clamp(-1e38, 1e38) as f32)
            }
        }
    }

    pub fn times<T: Number>(self, number: T, factor: f64) -> T {
        self.round(number * self.round(factor))
    }

    /// A position on a lattice.
    pub fn cells<T: Number>(self, point: [T; 4], factor: f64) -> [T; 4] {
        let limit = if self == Self::Single { LAST_CELL } else { f64::INFINITY };
        point.map(|part| self.times(part, factor).clamp(-limit, limit))
    }

    /// Cellular noise adds half a cell to find its nearest lattice point. From 2^23 cells on, an `f32`
    /// has no room for that half.
    pub fn centred<T: Number>(self, cells: [T; 4]) -> [T; 4] {
        cells.map(|part| match self == Self::Single && part.value().abs() >= f64::from(1 << 23) {
            true => self.round(part + 0.5 + NUDGE) - 0.5 - NUDGE,
            false => part,
        })
    }

    /// A point along the axes of a lattice.
    pub fn turned<T: Number>(
        self,
        [x, y, z, w]: [T; 4],
        dimensions: usize,
        octaves: &Octaves,
        is_simplex: bool,
    ) -> [T; 4] {
        let round = |number: T| self.round(number);
        let third = 3f64.sqrt().recip();
        // The lattice's diagonal comes to lie along the axis `up`.
        let upright = |a: T, b: T, up: T| {
            let (sum, up) = (round(a + b), self.times(up, third));
            (self.times(sum, (third - 1.0) / 2.0), up, round(up + self.times(sum, third)))
        };
        match octaves.rotation {
            _ if dimensions == 2 && is_simplex => {
                let skew = self.times(round(x + y), (self.round(3f64.sqrt()) - 1.0) / 2.0);
                [round(x + skew), round(y + skew), z, w]
            }
            Rotation::None if is_simplex => {
                let mirror = self.times(round(round(x + y) + z), 2.0 / 3.0);
                [round(mirror - x), round(mirror - y), round(mirror - z), w]
            }
            Rotation::ImproveXy if dimensions == 3 => {
                let (shear, drop, z) = upright(x, y, z);
                [round(x + round(shear - drop)), round(round(y + shear) - drop), z, w]
            }
            Rotation::ImproveXz if dimensions == 3 => {
                let (shear, drop, y) = upright(x, z, y);
                [round(x + round(shear - drop)), y, round(z + round(shear - drop)), w]
            }
            _ => [x, y, z, w],
        }
    }
}
