//! OpenSimplex2S.

use super::perlin::gradient;
use super::simplex::point_bits;
use super::{Cell, Number, PlacedLattice, ReferenceBasis, offsets, plus, split};
use crate::graph::basis::Definition;
use crate::graph::basis::simplex::{skew, unskew};
use crate::graph::basis::super_simplex::{HALF_TURN, SuperSimplex};
use crate::reference::number::sum;

impl ReferenceBasis for SuperSimplex {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        let dimensions = lattice.dimensions;
        let axes = || 0..dimensions;
        let tiled = lattice.repeats != [0; 4];
        let times =
            |matrix: [[f64; 4]; 4]| matrix.map(|row| sum(axes().map(|a| position[a] * row[a])));
        let bump = |bits: u32, offset: [T; 4]| {
            let slope = gradient(bits, dimensions);
            let squared = sum(axes().map(|a| offset[a] * offset[a]));
            let falloff = (-squared + Self::squared_reach(dimensions)).max(0.0.into());
            falloff * falloff * falloff * falloff * sum(axes().map(|a| offset[a] * slope[a]))
        };

        let total = if dimensions == 2 {
            let (cell, inside) = split(times(skew(2, tiled)));
            sum(offsets(2, -1, 2).map(|corner: Cell| {
                let along: [T; 4] = std::array::from_fn(|axis| inside[axis] - corner[axis] as f64);
                let shear = (along[0] + along[1]) * unskew(2);
                bump(point_bits(lattice, plus(cell, corner)), along.map(|part| part - shear))
            }))
        } else {
            // The corners and the centres of cubes, which are numbered in halves of a cube.
            let (cell, inside) = split(if tiled { position } else { times(HALF_TURN) });
            let is_point = |halves: &Cell| axes().all(|a| (halves[a] - halves[0]) % 2 == 0);
            sum(offsets(3, -1, 3).filter(is_point).map(|halves: Cell| {
                let index = axes().map(|a| lattice.wrap(2 * cell[a] + halves[a], a, 2));
                let offset = std::array::from_fn(|axis| inside[axis] - halves[axis] as f64 / 2.0);
                bump(lattice.randomness.bits(index), offset)
            }))
        };
        total / self.peak(dimensions)
    }
}
