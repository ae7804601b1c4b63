//! Value noise.

use super::interpolation::{Plane, Side, Weighting, blend, blend_spline, weighted_jet};
use super::{CpuBasis, Jet, Sampler, sample_by_class, sample_jets, sample_with};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{
    AnyLattice, Hashed, LatticeLanes, LatticeType, LiteHashed, Position, signed_value,
};
use crate::cpu::lite::points::lite_value;
use crate::graph::basis::interpolation::{Blend, Spline};
use crate::graph::basis::value::ValueNoise;
use crate::plan::Leaf;

impl CpuBasis for ValueNoise {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        match self.blend {
            Blend::Fade(fade) => sample_by_class!(
                sampler, lanes, leaf, [Hashed<2>, Hashed<3>, LiteHashed<2>, LiteHashed<3>],
                { fade, |l, sides| value_noise(l, sides) },
                else sample_with!(sampler, lanes, leaf, AnyLattice, fade, |l, sides| value_noise(l, sides))
            ),
            Blend::Spline(Spline { ref cubics, .. }) => sample_by_class!(
                sampler, lanes, leaf, [LiteHashed<2>, LiteHashed<3>],
                { |l, at| spline_noise(l, at, cubics) },
                else sample_jets(lanes, leaf, sampler)
            ),
        }
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        let curve = match &self.blend {
            Blend::Fade(fade) => Weighting::Fade(*fade),
            Blend::Spline(spline) => Weighting::Spline(&spline.cubics),
        };
        value_jet(lattice, at, curve, order)
    }
}

#[inline(always)]
pub(in crate::cpu) fn value_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    sides: [Side<L>; 4],
) -> F<L> {
    blend(
        lattice,
        sides,
        #[inline(always)]
        |bits, _| corner_value(lattice, bits),
    )
}

/// A corner has the same height from everywhere.
#[inline(always)]
fn corner_value<L: Lanes, K: LatticeType>(lattice: LatticeLanes<L, K>, bits: U<L>) -> F<L> {
    point_value(lattice, bits)
}

/// A lattice point's random height.
#[inline(always)]
pub(in crate::cpu) fn point_value<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    bits: U<L>,
) -> F<L> {
    if lattice.is_lite() { lite_value(bits) } else { signed_value(bits) }
}

/// The noise through four points an axis, in 2D or 3D.
#[inline(always)]
pub(in crate::cpu) fn spline_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    cubics: &[[f32; 4]; 4],
) -> F<L> {
    blend_spline(
        lattice,
        at,
        cubics,
        #[inline(always)]
        |bits| point_value(lattice, bits),
    )
}

#[inline(always)]
fn value_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    curve: Weighting,
    order: usize,
) -> Jet<L> {
    weighted_jet(
        lattice,
        at,
        curve,
        order,
        #[inline(always)]
        |bits| tangent_plane(lattice, bits),
    )
}

/// A lattice point is level, at a random height.
#[inline(always)]
fn tangent_plane<L: Lanes>(lattice: LatticeLanes<L>, bits: U<L>) -> Plane<L> {
    Plane { height: point_value(lattice, bits), gradient: [bits.1.float(0.0); 4] }
}
