//! Wavelet noise. A cell here is one coefficient wide.

use super::{CpuBasis, Jet, Sampler, sample_with};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{AnyLattice, LatticeLanes, Position};
use crate::graph::basis::wavelet::Wavelet;
use crate::lattice::{Tile, projected_reach};
use crate::plan::Leaf;

impl CpuBasis for Wavelet {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        sample_with!(sampler, lanes, leaf, AnyLattice, |lattice, at| wavelet_noise(lattice, at))
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        wavelet_jet(lattice, at, order)
    }
}

#[inline(always)]
fn wavelet_noise<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>) -> F<L> {
    wavelet_jet(lattice, at, 0).value
}

/// The sum over the coefficients in reach, with its slope if `order` asks for it.
#[inline(always)]
fn wavelet_jet<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
    let lanes = lattice.lanes;
    let tile = lattice.tile();
    let dimensions = lattice.dimensions();
    let zero = lanes.float(0.0);
    let side = Tile::side(dimensions) as u32;
    let (normal, reach) = tile.normal.map_or(([0.0; 3], [1.5; 3]), |v| (v, projected_reach(v)));

    // Along each axis: the coefficients in reach, where they lie in the tile, and how far off.
    let mut taps = [1; 3];
    let mut indices = [[lanes.uint(0); 8]; 3];
    let mut offsets = [[zero; 8]; 3];
    for axis in 0..dimensions {
        taps[axis] = (2.0 * reach[axis]).ceil() as usize;
        let first = (at.inside[axis] - reach[axis] as f32).floor() + 1.0;
        for tap in 0..taps[axis] {
            let index = lattice.wrap(axis, at.cell[axis] + first.whole() + tap as u32);
            indices[axis][tap] = (index & (side - 1)) << (side.ilog2() * axis as u32);
            offsets[axis][tap] = first + tap as f32 - at.inside[axis];
        }
    }

    let [vx, vy, vz] = [normal[0] as f32, normal[1] as f32, normal[2] as f32];
    let mut jet = Jet::flat(zero);
    for k in 0..taps[2] {
        for j in 0..taps[1] {
            for i in 0..taps[0] {
                let index = indices[0][i] | indices[1][j] | indices[2][k];
                let coefficient =
                    index.gather(|at| tile.coefficients[at as usize].to_bits()).reinterpreted();
                let [ex, ey, ez] = [offsets[0][i], offsets[1][j], offsets[2][k]];
                let pull = (ex * vx + ey * vy + ez * vz) * -0.5;
                let x = b_spline(pull.mul_add(vx, ex));
                let y = b_spline(pull.mul_add(vy, ey));
                let z = if dimensions == 3 {
                    b_spline(pull.mul_add(vz, ez))
                } else {
                    [lanes.float(1.0), zero]
                };
                jet.value = (x[0] * y[0] * z[0]).mul_add(coefficient, jet.value);
                if order > 0 {
                    let slope = [x[1] * y[0] * z[0], x[0] * y[1] * z[0], x[0] * y[0] * z[1]];
                    let pull = (slope[0] * vx + slope[1] * vy + slope[2] * vz) * -0.5;
                    for axis in 0..dimensions {
                        jet.slope[axis] = jet.slope[axis]
                            - pull.mul_add(normal[axis] as f32, slope[axis]) * coefficient;
                    }
                }
            }
        }
    }
    for slope in &mut jet.slope {
        *slope = jet.value.abs().less(1.0).select(*slope, 0.0);
    }
    jet.value = jet.value.clamp(-1.0, 1.0);
    jet
}

/// The quadratic B-spline centred on 0, and its derivative.
#[inline(always)]
fn b_spline<L: Lanes>(x: F<L>) -> [F<L>; 2] {
    let rest = (-x.abs() + 1.5).max(0.0);
    let middle = x.abs().less(0.5);
    [
        middle.select(-x * x + 0.75, rest * rest * 0.5),
        middle.select(x * -2.0, -rest.flipped(x.bits())),
    ]
}
