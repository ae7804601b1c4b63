//! OpenSimplex2S.

use super::bumps::{Point, add_ramp};
use super::cubes::{Cube, nearest_cube, second_lattice};
use super::interpolation::Side;
use super::simplex::{CornerPath, corner_bits, unskew};
use super::{CpuBasis, Jet, Sampler, jet_by_class, sample_by_class, sample_jets};
use crate::cpu::lanes::{F, Lanes, M};
use crate::cpu::lattice::{Hashed, LatticeLanes, LatticeType, LiteHashed, Position};
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::super_simplex::SuperSimplex;
use crate::plan::Leaf;

const FLAT_REACH: f32 = SuperSimplex::squared_reach(2) as f32;
const DEEP_REACH: f32 = SuperSimplex::squared_reach(3) as f32;

impl CpuBasis for SuperSimplex {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        sample_by_class!(
            sampler, lanes, leaf, [Hashed<2>, Hashed<3>, LiteHashed<2>, LiteHashed<3>],
            { |l, at| super_simplex_noise(l, at) },
            else sample_jets(lanes, leaf, sampler)
        )
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        jet_by_class!([Hashed<2>, Hashed<3>], |lattice, order| super_simplex_jet(lattice, at, order))
    }
}

#[inline(always)]
pub(in crate::cpu) fn super_simplex_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
) -> F<L> {
    let mut sum = lattice.lanes.float(0.0);
    each_point(
        lattice,
        at,
        #[inline(always)]
        |point| sum = point.add_ramp_to(sum, lattice),
    );
    sum
}

/// The noise, with derivatives up to `order` in true distances.
#[inline(always)]
fn super_simplex_jet<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    order: usize,
) -> Jet<L> {
    let mut jet = Jet::flat(lattice.lanes.float(0.0));
    let mut points = [Point { bits: at.cell[0], offset: at.inside, falloff: jet.value }; 8];
    let mut count = 0;
    // They are listed first, so that the long sum is compiled once.
    each_point(
        lattice,
        at,
        #[inline(always)]
        |point| {
            points[count] = point;
            count += 1;
        },
    );
    for point in &points[..count] {
        add_ramp(&mut jet, point, lattice, order);
    }
    jet
}

/// Shows `visit` every point that can be in reach.
#[inline(always)]
fn each_point<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    mut visit: impl FnMut(Point<L>),
) {
    if lattice.dimensions() == 2 {
        let path = CornerPath::new(lattice, at.cell, Side::all(lattice, at, Fade::Truncated));
        for steps in 0..3 {
            visit(path.simplex_point(steps, FLAT_REACH));
        }
        return visit(mirrored_point(lattice, at));
    }
    add_cube(&nearest_cube(lattice, at, false), false, &mut visit);
    add_cube(&nearest_cube(second_lattice(lattice), at, true), lattice.is_lite(), &mut visit);
}

/// Besides a triangle's corners, one point is in reach: the mirror image of its furthest corner.
#[inline(always)]
fn mirrored_point<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
) -> Point<L> {
    let [x, y, ..] = at.inside;
    let high = x.max(y);
    let low = x.min(y);
    // The corners' weights are 1 - high, high - low and low. These are the step along the axis of
    // the larger part, and along the other.
    let is_ahead = high.rest().less((high - low).min(low));
    let major = is_ahead.select(2.0, 0.0);
    let minor = is_ahead.select(1.0, (high - low).less(low).select(1.0, -1.0));
    let steps = [x.less(y).select(minor, major), x.less(y).select(major, minor)];
    let Position { mut cell, mut inside } = at;
    for axis in 0..2 {
        cell[axis] = cell[axis] + steps[axis].whole();
        inside[axis] = inside[axis] - steps[axis];
    }
    Point::new(corner_bits(lattice, cell), unskew(inside, 2), 2, FLAT_REACH)
}

/// Shows `visit` a cube's corners. Of two opposite ones, only the nearer can be in reach.
#[inline(always)]
fn add_cube<L: Lanes, K: LatticeType>(
    cube: &Cube<L, K>,
    has_gaps: bool,
    visit: &mut impl FnMut(Point<L>),
) {
    visit(cube.nearest(DEEP_REACH));
    let sizes = cube.sizes();
    let total = sizes[0] + sizes[1] + sizes[2];
    for axis in 0..3 {
        let is_next_nearer = sizes[axis].mul_add(-2.0, total).less(0.5);
        let mut far = [!is_next_nearer; 3];
        far[axis] = is_next_nearer;
        let mut point = cube.cube_point(far, DEEP_REACH);
        if has_gaps {
            point.falloff = is_in_gap(point.offset, point.falloff).select(0.0, point.falloff);
        }
        visit(point);
    }
}

/// FastNoiseLite leaves a centre's bump out where that of a corner at (1.5, 0.5, 0.5) from it, in any
/// order and with any signs, overlaps it. That is up to 0.002 of the noise.
#[inline(always)]
pub(in crate::cpu) fn is_in_gap<L: Lanes>([x, y, z, _]: [F<L>; 4], falloff: F<L>) -> M<L> {
    let [x, y, z] = [x.abs(), y.abs(), z.abs()];
    x.1.float(2.0 + DEEP_REACH).less(x.max(y).max(z).mul_add(2.0, falloff + x + (y + z)))
}
