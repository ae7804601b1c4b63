//! FastNoiseLite's OpenSimplex2 in 3D: two bumps from each set of cubes.

use crate::cpu::basis::Jet;
use crate::cpu::basis::bumps::{Point, add_ramp};
use crate::cpu::basis::cubes::{Cube, nearest_cube};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{LatticeLanes, LatticeType, Position};
use crate::graph::lite::LiteKernel;

const REACH: f32 = LiteKernel::DEEP_REACH as f32;

#[inline(always)]
pub(in crate::cpu) fn open_simplex_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
) -> F<L> {
    let mut sum = lattice.lanes.float(0.0);
    for point in &four_points(lattice, centers_of(lattice), at) {
        sum = point.add_ramp_to(sum, lattice);
    }
    sum
}

#[inline(always)]
pub(super) fn open_simplex_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    order: usize,
) -> Jet<L> {
    let mut jet = Jet::flat(lattice.lanes.float(0.0));
    for point in &four_points(lattice, centers_of(lattice), at) {
        add_ramp(&mut jet, point, lattice, order);
    }
    jet
}

/// The lattice of the second set of cubes.
#[inline(always)]
pub(in crate::cpu) fn centers_of<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
) -> LatticeLanes<L, K> {
    lattice.with_key(lattice.key() ^ u32::MAX)
}

/// The two nearest corners of a cube on each lattice.
#[inline(always)]
pub(super) fn four_points<L: Lanes, K: LatticeType>(
    corners: LatticeLanes<L, K>,
    centers: LatticeLanes<L, K>,
    at: Position<L>,
) -> [Point<L>; 4] {
    let first = nearest_cube(corners, at, false);
    let second = nearest_cube(centers, at, true);
    [first.nearest(REACH), next_nearest(&first), second.nearest(REACH), next_nearest(&second)]
}

/// The nearest corner's neighbour along the axis of the longest offset.
#[inline(always)]
fn next_nearest<L: Lanes, K: LatticeType>(cube: &Cube<L, K>) -> Point<L> {
    let [x, y, z] = cube.sizes();
    let along_z = x.max(y).less(z);
    cube.cube_point([!x.less(y.max(z)), x.less(y).and(!along_z), along_z], REACH)
}
