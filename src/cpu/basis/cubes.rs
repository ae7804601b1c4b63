//! The lattice of 3D simplex noise, seen as the corners of cubes and their centres. The centres are
//! the corners of a second set of cubes.

use super::bumps::Point;
use crate::cpu::lanes::{F, Lanes, M, U};
use crate::cpu::lattice::{LatticeLanes, LatticeType, Position};
use crate::lattice::lite::SECOND_SEED;

/// The cube of one set around a sample. Each pair is for the nearest corner, and the next along
/// that axis.
pub(in crate::cpu) struct Cube<'a, L: Lanes, K: LatticeType> {
    lattice: LatticeLanes<'a, L, K>,
    terms: [[U<L>; 2]; 3],
    pub offsets: [[F<L>; 2]; 3],
}

/// The cube of the first set, or of the second. The second's corner n lies at n - 1/2.
#[inline(always)]
pub(in crate::cpu) fn nearest_cube<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    is_second: bool,
) -> Cube<L, K> {
    let mut cube = Cube { lattice, terms: [[at.cell[0]; 2]; 3], offsets: [[at.inside[0]; 2]; 3] };
    for axis in 0..3 {
        let inside = at.inside[axis];
        let is_low = inside.less(0.5);
        let (steps, places) = match is_second {
            true => (
                [at.cell[axis] + 1, at.cell[axis] + is_low.select_bits(0, 2)],
                [inside - 0.5, inside - is_low.select(-0.5, 1.5)],
            ),
            false => (
                [
                    at.cell[axis] + is_low.select_bits(0, 1),
                    at.cell[axis] + is_low.select_bits(1, 0),
                ],
                [inside - is_low.select(0.0, 1.0), inside - is_low.select(1.0, 0.0)],
            ),
        };
        cube.offsets[axis] = places;
        for far in 0..2 {
            cube.terms[axis][far] = cube_terms(lattice, axis, steps[far], is_second);
        }
    }
    cube
}

/// The lattice of the second set of cubes, for all but FastNoiseLite's OpenSimplex2 noise.
#[inline(always)]
pub(in crate::cpu) fn second_lattice<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
) -> LatticeLanes<L, K> {
    if lattice.is_lite() { lattice.with_key(lattice.key() + SECOND_SEED) } else { lattice }
}

/// One axis's term in the hash of a cube's corner. The two sets of cubes share one hash, with their
/// corners numbered in halves of a cube. FastNoiseLite gives each set a seed of its own instead.
#[inline(always)]
pub(in crate::cpu) fn cube_terms<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    axis: usize,
    corner: U<L>,
    is_second: bool,
) -> U<L> {
    lattice
        .term(axis, if lattice.is_lite() { corner } else { corner + corner - u32::from(is_second) })
}

impl<L: Lanes, K: LatticeType> Cube<'_, L, K> {
    /// The nearest corner. Its bump ends where the offset's square is `reach`.
    #[inline(always)]
    pub fn nearest(&self, reach: f32) -> Point<L> {
        let [x, y, z] = self.terms;
        let offset =
            [self.offsets[0][0], self.offsets[1][0], self.offsets[2][0], self.offsets[2][0]];
        Point::new(self.lattice.join([x[0], y[0], z[0], z[0]]), offset, 3, reach)
    }

    /// The corner that is `far` on some axes.
    #[inline(always)]
    pub fn cube_point(&self, far: [M<L>; 3], reach: f32) -> Point<L> {
        let mut terms = [self.terms[0][0]; 4];
        let mut offset = [self.offsets[0][0]; 4];
        for axis in 0..3 {
            terms[axis] = far[axis].select_bits(self.terms[axis][1], self.terms[axis][0]);
            offset[axis] = far[axis].select(self.offsets[axis][1], self.offsets[axis][0]);
        }
        Point::new(self.lattice.join(terms), offset, 3, reach)
    }

    /// How far the sample is from the nearest corner along each axis.
    #[inline(always)]
    pub fn sizes(&self) -> [F<L>; 3] {
        [self.offsets[0][0].abs(), self.offsets[1][0].abs(), self.offsets[2][0].abs()]
    }
}
