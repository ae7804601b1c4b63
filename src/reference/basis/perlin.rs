//! Perlin noise, and the gradients that simplex noise shares with it.

use super::interpolation::faded;
use super::{Cell, Number, PlacedLattice, ReferenceBasis, plus, split};
use crate::graph::basis::Definition;
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::perlin::Perlin;
use crate::lattice::ARC;
use crate::reference::number::sum;

/// In 2D, a direction from the whole circle. Above, one of the edges of a cube: 0 on one axis
/// and 1 or -1 on the others. The top bits give the signs.
pub(super) fn gradient(bits: u32, dimensions: usize) -> [f64; 4] {
    let arc = |u: f64| u * (ARC - (ARC - 1.0) * u);
    let turn = f64::from(bits >> 7 & 0x7F_FFFF) / f64::from(1 << 23);
    let flat_axis = ((bits >> 12 & 0xFFFF) as usize * dimensions) >> 16;
    let sizes = match dimensions {
        2 => [arc(turn), arc(1.0 - turn), 0.0, 0.0],
        _ => std::array::from_fn(|axis| f64::from(axis != flat_axis)),
    };
    std::array::from_fn(|axis| if bits << axis >> 31 == 1 { -sizes[axis] } else { sizes[axis] })
}

impl ReferenceBasis for Perlin {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        if self.is_improved(lattice.dimensions) {
            return improved(lattice, position, self.fade);
        }
        let (cell, inside) = split(position);
        let dimensions = lattice.dimensions;
        let ramp = |corner: Cell| {
            let slope = gradient(lattice.cell_bits(plus(cell, corner)), dimensions);
            sum((0..dimensions).map(|axis| (inside[axis] - corner[axis] as f64) * slope[axis]))
        };
        faded(self.fade, &inside[..dimensions], ramp) / self.peak(dimensions)
    }
}

/// Perlin's improved noise of 2002: the twelve edges padded to sixteen, and no scaling.
fn improved<T: Number>(lattice: &PlacedLattice, position: [T; 4], fade: Fade) -> T {
    let (cell, inside) = split(position);
    let ramp = |corner: Cell| {
        let at = plus(cell, corner);
        let entry = lattice.randomness.bits((0..3).map(|a| lattice.wrap(at[a], a, 1))) >> 24;
        let [first, second] = match entry & 15 {
            0..4 => [0, 1],
            4..8 => [0, 2],
            12 | 14 => [1, 0],
            _ => [1, 2],
        }
        .map(|axis: usize| inside[axis] - corner[axis] as f64);
        let sign = |bit: u32| if entry & bit == 0 { 1.0 } else { -1.0 };
        first * sign(1) + second * sign(2)
    };
    faded(fade, &inside[..3], ramp)
}
