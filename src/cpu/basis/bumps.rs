//! What the kinds of simplex noise are sums of: a plane through a lattice point, times a falloff to
//! the fourth power.

use super::Jet;
use super::interpolation::Plane;
use super::perlin::{perlin_gradient, ramp};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, LatticeType};

/// A lattice point as a sample sees it.
#[derive(Clone, Copy)]
pub(in crate::cpu) struct Point<L: Lanes> {
    pub bits: U<L>,
    /// The sample's offset from it, in true distances.
    pub offset: [F<L>; 4],
    /// The square of the bump's radius less that of the offset, and never negative.
    pub falloff: F<L>,
}

impl<L: Lanes> Point<L> {
    /// A point whose bump ends where the offset's square is `reach`.
    #[inline(always)]
    pub fn new(bits: U<L>, offset: [F<L>; 4], dimensions: usize, reach: f32) -> Self {
        let mut falloff = bits.1.float(reach);
        for axis in 0..dimensions {
            falloff = (-offset[axis]).mul_add(offset[axis], falloff);
        }
        Self { bits, offset, falloff: falloff.max(0.0) }
    }

    /// Adds its bump to a sum, for a plane of this height at the sample.
    #[inline(always)]
    pub fn add_to(&self, sum: F<L>, height: F<L>) -> F<L> {
        let squared = self.falloff * self.falloff;
        (squared * squared).mul_add(height, sum)
    }

    /// Adds its bump to a sum, for a plane that has the point's random gradient.
    #[inline(always)]
    pub fn add_ramp_to<K: LatticeType>(&self, sum: F<L>, lattice: LatticeLanes<L, K>) -> F<L> {
        self.add_to(sum, ramp(lattice, self.bits, self.offset))
    }
}

/// Adds a point's bump, with derivatives up to `order`.
#[inline(always)]
pub(in crate::cpu) fn add_bump<L: Lanes>(
    jet: &mut Jet<L>,
    point: &Point<L>,
    Plane { height: mut ramp, gradient }: Plane<L>,
    dimensions: usize,
    order: usize,
) {
    let Point { offset, falloff, .. } = *point;
    for axis in 0..dimensions {
        ramp = gradient[axis].mul_add(offset[axis], ramp);
    }
    jet.value = point.add_to(jet.value, ramp);
    let squared = falloff * falloff;
    let pull = squared * falloff * -8.0;
    for a in 0..if order > 0 { dimensions } else { 0 } {
        jet.slope[a] = jet.slope[a] + squared * squared * gradient[a] + pull * ramp * offset[a];
        for b in 0..if order > 1 { dimensions } else { 0 } {
            let cross =
                gradient[a] * offset[b] + gradient[b] * offset[a] + ramp * f32::from(a == b);
            let outer = squared * ramp * offset[a] * offset[b] * 48.0;
            jet.curvature[a][b] = jet.curvature[a][b] + pull * cross + outer;
        }
    }
}

/// Adds a point's bump and its derivatives, for a plane of no height that has the point's random gradient.
#[inline(always)]
pub(in crate::cpu) fn add_ramp<L: Lanes, K: LatticeType>(
    jet: &mut Jet<L>,
    point: &Point<L>,
    lattice: LatticeLanes<L, K>,
    order: usize,
) {
    let plane =
        Plane { height: lattice.lanes.float(0.0), gradient: perlin_gradient(lattice, point.bits) };
    add_bump(jet, point, plane, lattice.dimensions(), order);
}
