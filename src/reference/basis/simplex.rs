//! Simplex noise.

use super::perlin::gradient;
use super::{Cell, Number, PlacedLattice, ReferenceBasis, plus, split};
use crate::graph::basis::Definition;
use crate::graph::basis::simplex::{Simplex, skew, unskew};
use crate::reference::number::sum;

impl ReferenceBasis for Simplex {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        let dimensions = lattice.dimensions;
        let axes = || 0..dimensions;
        let tiled = lattice.repeats != [0; 4];
        let skewed = skew(dimensions, tiled).map(|row| sum(axes().map(|a| position[a] * row[a])));
        let (cell, inside) = split(skewed);

        // The simplex's corners lie along a path that takes the axes from the largest part down.
        let mut order = [0, 1, 2, 3];
        order[..dimensions].sort_by(|&a, &b| inside[b].value().total_cmp(&inside[a].value()));
        let corner = |steps: usize| {
            let corner: Cell = std::array::from_fn(|axis| order[..steps].contains(&axis).into());
            let along: [T; 4] = std::array::from_fn(|axis| inside[axis] - corner[axis] as f64);
            let shear = sum(axes().map(|axis| along[axis])) * unskew(dimensions);
            let offset = along.map(|part| part - shear);

            let slope = gradient(point_bits(lattice, plus(cell, corner)), dimensions);
            let falloff = (-sum(axes().map(|a| offset[a] * offset[a])) + 0.5).max(0.0.into());
            falloff * falloff * falloff * falloff * sum(axes().map(|a| offset[a] * slope[a]))
        };
        sum((0..=dimensions).map(corner)) / self.peak(dimensions)
    }
}

/// A tiled lattice wraps along the world's axes, on which its points lie half a repeat apart.
pub(super) fn point_bits(lattice: &PlacedLattice, point @ [u, v, w, _]: Cell) -> u32 {
    if lattice.repeats == [0; 4] {
        return lattice.cell_bits(point);
    }
    let halves = match lattice.dimensions {
        2 => [2 * u - v, v, 0],
        _ => [v + w - u, u + w - v, u + v - w],
    };
    lattice.randomness.bits((0..lattice.dimensions).map(|a| lattice.wrap(halves[a], a, 2)))
}
