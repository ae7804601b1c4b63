//! FastNoiseLite's warps: how far one octave moves a point along one axis.

use super::open_simplex::four_points;
use super::points::picked_gradient;
use crate::cpu::basis::Jet;
use crate::cpu::basis::bumps::{Point, add_bump};
use crate::cpu::basis::cubes::second_lattice;
use crate::cpu::basis::interpolation::{Plane, Side, Weighting, blend, weighted_jet};
use crate::cpu::basis::simplex::{CornerPath, REACH};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, LatticeType, Position};
use crate::graph::basis::interpolation::Fade;
use crate::graph::lite::{Push, WarpType};
use crate::lattice::lite::VECTORS;

/// The two warps that are sums of bumps.
#[inline(always)]
pub(super) fn push_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    push: Push,
) -> F<L> {
    let dimensions = lattice.dimensions();
    let mut sum = lattice.lanes.float(0.0);
    for point in &points(lattice, at)[..dimensions + 1] {
        let Plane { mut height, gradient } = push_plane(point.bits, dimensions, push);
        for axis in 0..dimensions {
            height = gradient[axis].mul_add(point.offset[axis], height);
        }
        sum = point.add_to(sum, height);
    }
    sum
}

#[inline(always)]
pub(super) fn push_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    push: Push,
    order: usize,
) -> Jet<L> {
    let dimensions = lattice.dimensions();
    let mut jet = Jet::flat(lattice.lanes.float(0.0));
    for point in &points(lattice, at)[..dimensions + 1] {
        add_bump(&mut jet, point, push_plane(point.bits, dimensions, push), dimensions, order);
    }
    jet
}

/// OpenSimplex2's points, of which 2D has three.
#[inline(always)]
fn points<L: Lanes, K: LatticeType>(lattice: LatticeLanes<L, K>, at: Position<L>) -> [Point<L>; 4] {
    if lattice.dimensions() > 2 {
        return four_points(lattice, second_lattice(lattice), at);
    }
    let path = CornerPath::new(lattice, at.cell, Side::all(lattice, at, Fade::Truncated));
    let last = path.simplex_point(2, REACH);
    [path.simplex_point(0, REACH), path.simplex_point(1, REACH), last, last]
}

/// A point's plane: level at its random vector's part, or a ramp that such a part multiplies.
#[inline(always)]
fn push_plane<L: Lanes>(bits: U<L>, dimensions: usize, push: Push) -> Plane<L> {
    let zero = bits.1.float(0.0);
    let is_sloped = push.kind == WarpType::OpenSimplex2;
    // For a ramp, bits 8 to 15 pick the vector.
    let part =
        vector_part(bits >> if is_sloped { 9 - dimensions as u32 } else { 0 }, dimensions, push);
    if !is_sloped {
        return Plane { height: part, gradient: [zero; 4] };
    }
    let [x, y, z, _] = picked_gradient(bits, dimensions);
    Plane { height: zero, gradient: [x * part, y * part, z * part, zero] }
}

#[inline(always)]
fn vector_part<L: Lanes>(bits: U<L>, dimensions: usize, push: Push) -> F<L> {
    let vectors = &VECTORS[dimensions - 2];
    let part = |index: u32| vectors[index as usize & 255][push.axis & 3].to_bits();
    (bits >> (dimensions as u32 - 1)).gather(part).reinterpreted()
}

/// The basic grid: value noise whose points hold parts of random vectors.
#[inline(always)]
pub(super) fn grid_push<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    sides: [Side<L>; 4],
    push: Push,
) -> F<L> {
    blend(
        lattice,
        sides,
        #[inline(always)]
        |bits, _| vector_part(bits, lattice.dimensions(), push),
    )
}

#[inline(always)]
pub(super) fn grid_push_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    push: Push,
    order: usize,
) -> Jet<L> {
    let gradient = [lattice.lanes.float(0.0); 4];
    weighted_jet(
        lattice,
        at,
        Weighting::Fade(Fade::Cubic),
        order,
        #[inline(always)]
        |bits| Plane { height: vector_part(bits, lattice.dimensions(), push), gradient },
    )
}
