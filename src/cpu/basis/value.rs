//! Value noise.

use super::interpolation::{Plane, Side, Weighting, blend, weighted_jet};
use super::{CpuBasis, FastPath, Jet, Sampler, sample_jets, sample_with};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{ANY, LatticeLanes, Position, signed_value, specialty};
use crate::graph::basis::interpolation::Blend;
use crate::graph::basis::value::Value;
use crate::plan::Leaf;

impl CpuBasis for Value {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        let Blend::Fade(fade) = self.blend else { return sample_jets(lanes, leaf, sampler) };
        match specialty(leaf) {
            2 => sample_with!(sampler, lanes, leaf, 2, fade, |l, sides| value_noise(l, sides)),
            3 => sample_with!(sampler, lanes, leaf, 3, fade, |l, sides| value_noise(l, sides)),
            _ => sample_with!(sampler, lanes, leaf, ANY, fade, |l, sides| value_noise(l, sides)),
        }
    }

    #[inline(always)]
    fn jet<L: Lanes>(
        &self,
        lattice: LatticeLanes<L, ANY>,
        at: Position<L>,
        order: usize,
    ) -> Jet<L> {
        let curve = match &self.blend {
            Blend::Fade(fade) => Weighting::Fade(*fade),
            Blend::Spline(spline) => Weighting::Spline(&spline.cubics),
        };
        value_jet(lattice, at, curve, order)
    }

    #[inline(always)]
    fn fast_path(&self, _: usize) -> Option<FastPath<'_>> {
        Some(match &self.blend {
            Blend::Fade(fade) => FastPath::Value(*fade),
            Blend::Spline(spline) => FastPath::Spline(&spline.cubics),
        })
    }
}

#[inline(always)]
pub(in crate::cpu) fn value_noise<L: Lanes, const D: usize>(
    lattice: LatticeLanes<L, D>,
    sides: [Side<L>; 4],
) -> F<L> {
    blend(
        lattice,
        sides,
        #[inline(always)]
        |bits, _| corner_value(bits),
    )
}

/// A corner has the same height from everywhere.
#[inline(always)]
fn corner_value<L: Lanes>(bits: U<L>) -> F<L> {
    signed_value(bits)
}

#[inline(always)]
fn value_jet<L: Lanes>(
    lattice: LatticeLanes<L, ANY>,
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
        |bits| tangent_plane(bits),
    )
}

/// A lattice point is level, at a random height.
#[inline(always)]
fn tangent_plane<L: Lanes>(bits: U<L>) -> Plane<L> {
    Plane { height: signed_value(bits), gradient: [bits.1.float(0.0); 4] }
}
