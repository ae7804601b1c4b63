//! Perlin noise, and the gradients that simplex noise shares with it.

use super::interpolation::{Plane, Side, Weighting, blend, weighted_jet};
use super::{CpuBasis, Jet, Sampler, jet_by_class, sample_by_class, sample_with};
use crate::cpu::lanes::{F, Lanes, M, U};
use crate::cpu::lattice::{AnyLattice, Hashed, LatticeLanes, LatticeType, LiteHashed, Position};
use crate::cpu::lite::points::{lite_gradient, lite_ramp};
use crate::graph::basis::perlin::Perlin;
use crate::lattice::ARC;
use crate::plan::Leaf;

impl CpuBasis for Perlin {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        let fade = self.fade;
        let improved = self.is_improved(leaf.dimensions);
        // Improved noise has a table, so it is never one of the special cases.
        sample_by_class!(
            sampler, lanes, leaf, [Hashed<2>, Hashed<3>, LiteHashed<2>, LiteHashed<3>],
            { fade, |l, sides| perlin_noise(l, sides, false) },
            else sample_with!(sampler, lanes, leaf, AnyLattice, fade, |l, sides| perlin_noise(l, sides, improved))
        )
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        jet_by_class!([Hashed<2>, Hashed<3>], |lattice, order| perlin_jet(lattice, at, *self, order))
    }
}

#[inline(always)]
pub(in crate::cpu) fn perlin_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    sides: [Side<L>; 4],
    improved: bool,
) -> F<L> {
    blend(
        lattice,
        sides,
        #[inline(always)]
        |bits, offset| corner_value(lattice, bits, offset, improved),
    )
}

/// The height of a corner's ramp at an offset from that corner.
#[inline(always)]
fn corner_value<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    bits: U<L>,
    offset: [F<L>; 4],
    improved: bool,
) -> F<L> {
    if !improved {
        return ramp(lattice, bits, offset);
    }
    let [x, y, z, _] = improved_gradient(bits);
    x * offset[0] + y * offset[1] + z * offset[2]
}

#[inline(always)]
fn perlin_jet<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    perlin: Perlin,
    order: usize,
) -> Jet<L> {
    let improved = perlin.is_improved(lattice.dimensions());
    weighted_jet(
        lattice,
        at,
        Weighting::Fade(perlin.fade),
        order,
        #[inline(always)]
        |bits| tangent_plane(lattice, bits, improved),
    )
}

/// A lattice point's ramp.
#[inline(always)]
fn tangent_plane<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    bits: U<L>,
    improved: bool,
) -> Plane<L> {
    let gradient = if improved { improved_gradient(bits) } else { perlin_gradient(lattice, bits) };
    Plane { height: bits.1.float(0.0), gradient }
}

/// A random gradient. The top bits give its signs.
#[inline(always)]
pub(in crate::cpu) fn perlin_gradient<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    bits: U<L>,
) -> [F<L>; 4] {
    let dimensions = lattice.dimensions();
    if lattice.is_lite() {
        return lite_gradient(bits, dimensions);
    }
    let mut gradient = gradient_sizes(bits, dimensions);
    for axis in 0..dimensions {
        gradient[axis] = gradient[axis].flipped(bits << axis as u32);
    }
    gradient
}

/// In 2D, a point on a quarter circle. Above, an edge of the cube: 0 on one axis, 1 on the others.
#[inline(always)]
fn gradient_sizes<L: Lanes>(bits: U<L>, dimensions: usize) -> [F<L>; 4] {
    let mut sizes = [bits.1.float(0.0); 4];
    if dimensions == 2 {
        [sizes[0], sizes[1]] = quarter_circle(bits);
    } else {
        let mut earlier = bits.1.float(0.0);
        for axis in 0..dimensions {
            let by_now = flat_by(bits, axis, dimensions).select(1.0, 0.0);
            sizes[axis] = (by_now - earlier).rest();
            earlier = by_now;
        }
    }
    sizes
}

/// The gradients of Perlin's improved noise, by the low four bits of the table's entry.
#[inline(always)]
pub(crate) fn improved_gradient<L: Lanes>(bits: U<L>) -> [F<L>; 4] {
    let entry = (bits >> 24) & 15;
    let first = bits.1.float(1.0).flipped(bits << 7);
    let second = bits.1.float(1.0).flipped(bits << 6);
    let x_first = entry.less(8);
    let y_second = entry.less(4);
    let x_second = ((entry & 13) ^ 12).less(1);
    [
        x_first.select(first, x_second.select(second, 0.0)),
        x_first.select(y_second.select(second, 0.0), first),
        y_second.select(0.0, x_second.select(0.0, second)),
        bits.1.float(0.0),
    ]
}

/// The dot product of [`perlin_gradient`] with `offset`.
#[inline(always)]
pub(in crate::cpu) fn ramp<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    bits: U<L>,
    mut offset: [F<L>; 4],
) -> F<L> {
    let dimensions = lattice.dimensions();
    if lattice.is_lite() {
        return lite_ramp(bits, offset, dimensions);
    }
    for axis in 0..dimensions {
        offset[axis] = offset[axis].flipped(bits << axis as u32);
    }
    if dimensions == 2 {
        let [x, y] = quarter_circle(bits);
        return offset[0].mul_add(x, offset[1] * y);
    }
    // From the flat axis on, each term takes the next axis.
    let mut sum = flat_by(bits, 0, dimensions).select(offset[1], offset[0]);
    for axis in 1..dimensions - 1 {
        sum = sum + flat_by(bits, axis, dimensions).select(offset[axis + 1], offset[axis]);
    }
    sum
}

/// The magnitudes of a 2D gradient: a point on a quarter circle.
#[inline(always)]
fn quarter_circle<L: Lanes>(bits: U<L>) -> [F<L>; 2] {
    const K: f32 = ARC as f32;
    const UNIT: f32 = 1.0 / (1 << 30) as f32;
    // The turn is left 2^30 times too large, and the coefficients make up for it.
    let turn = (bits & 0x3FFF_FF80).signed();
    let bend = turn.mul_add((1.0 - K) * UNIT * UNIT, K * UNIT);
    [turn * bend, turn.mul_add(bend - 2.0 * UNIT, 1.0)]
}

/// Where the flat axis of an edge gradient is at most `axis`.
#[inline(always)]
fn flat_by<L: Lanes>(bits: U<L>, axis: usize, dimensions: usize) -> M<L> {
    (bits & 0x0FFF_F000).less((((axis as u32 + 1) << 16).div_ceil(dimensions as u32)) << 12)
}
