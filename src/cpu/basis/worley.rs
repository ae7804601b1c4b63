//! Worley noise.

mod border;
pub(in crate::cpu) mod near;
mod ranked;
pub(in crate::cpu) mod search;
mod smooth;

use super::{CpuBasis, Jet, Sampler, sample_by_class, sample_jets};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{
    Hashed, LatticeLanes, LatticeType, Position, draw, draw_all, signed_value,
};
use crate::cpu::metric::finish;
use crate::graph::Metric;
use crate::graph::basis::worley::{Outcome, Worley};
use crate::plan::Leaf;
use border::worley_edge_jet;
use ranked::{Ranked, nearest_points, worley_sum_jet};
use search::{FAR, Finder, Scatter, feature_point, feature_steps, search};
use smooth::worley_smooth_jet;

impl CpuBasis for Worley {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        macro_rules! sample {
            ($kernel:ident) => {
                sample_by_class!(
                    sampler, lanes, leaf, [Hashed<2>, Hashed<3>],
                    { |lattice, at| $kernel(lattice, at, self) },
                    else sample_jets(lanes, leaf, sampler)
                )
            };
        }
        match self.is_plain() {
            true if const { L::COUNT > 1 } && sampler.is_scattered() => sample!(scattered_f1),
            true => sample!(worley_f1),
            false => sample_jets(lanes, leaf, sampler),
        }
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        let mut finder = (lattice, at);
        let keeps_points = order > 0 || self.result.needs_point();
        let found =
            nearest_points(&mut finder, Scatter::of(self), self.result.rank(), keeps_points);
        outcome_jet(self, &mut finder, &found, order, true)
    }
}

/// The noise's output, given its nearest points. Some outputs need those to be `with_points`.
#[inline(always)]
fn outcome_jet<L: Lanes>(
    worley: &Worley,
    finder: &mut impl Finder<L>,
    found: &Ranked<L>,
    order: usize,
    with_points: bool,
) -> Jet<L> {
    let (at, dimensions) = (finder.position(), finder.dimensions());
    match worley.result {
        Outcome::Cell => Jet::flat(worley_cell(found)),
        Outcome::Edge if with_points => worley_edge_jet(found, finder, Scatter::of(worley)),
        Outcome::Point if with_points => worley_point_jet(found, at, dimensions),
        Outcome::Offset(axis) if with_points => worley_offset_jet(found, at, axis),
        result => {
            let sum = worley_sum_jet(found, at, dimensions, worley, order);
            let Outcome::Smooth(smoothness) = result else { return sum };
            worley_smooth_jet(sum, finder, Scatter::of(worley), smoothness as f32, order)
        }
    }
}

/// F1 alone, for noise that `is_plain`.
#[inline(always)]
fn worley_f1<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    worley: &Worley,
) -> F<L> {
    let mut nearest = lattice.lanes.float(FAR);
    search(
        lattice,
        at,
        Scatter { metric: Metric::Euclidean, jitter: worley.jitter as f32, thresholds: None },
        #[inline(always)]
        |_, length, _| {
            nearest = nearest.min(length);
            nearest
        },
    );
    finish(worley.metric, nearest)
}

/// F1 in 2D or 3D, for lanes that would each lead a search elsewhere. It measures all of the 3^D cells around with
/// no branch, and searches only if a further point could be nearer.
#[inline(always)]
fn scattered_f1<L: Lanes, const D: usize>(
    lattice: LatticeLanes<L, Hashed<D>>,
    at: Position<L>,
    worley: &Worley,
) -> F<L> {
    let jitter = worley.jitter as f32;
    // For each axis and each of its three cells: the term, and the offset to a point with no bits.
    let mut terms = [[at.cell[0]; 3]; 3];
    let mut offsets = [[at.inside[0]; 3]; 3];
    let mut off_center = lattice.lanes.float(0.0);
    for axis in 0..D {
        let least = feature_point(lattice.lanes.uint(0), axis, D, jitter) - at.inside[axis];
        for cell in 0..3 {
            terms[axis][cell] = lattice.term(axis, at.cell[axis] + (cell as u32).wrapping_sub(1));
            offsets[axis][cell] = least + (cell as f32 - 1.0);
        }
        off_center = off_center.max((at.inside[axis] - 0.5).abs());
    }
    let mut nearest = lattice.lanes.float(FAR);
    for z in 0..if D > 2 { 3 } else { 1 } {
        // A plane takes each step together, which gives the processor nine chains to work on.
        let mut bits = [terms[0]; 3];
        for y in 0..3 {
            for x in 0..3 {
                bits[y][x] = lattice.join([terms[0][x], terms[1][y], terms[2][z], terms[2][z]]);
            }
        }
        draw_all(bits.as_flattened_mut(), 0);
        for y in 0..3 {
            for x in 0..3 {
                let mut length = lattice.lanes.float(0.0);
                for axis in 0..D {
                    let (steps, unit) = feature_steps(bits[y][x], axis, D, jitter);
                    let side = steps.mul_add(unit, offsets[axis][[x, y, z][axis]]);
                    length = side.mul_add(side, length);
                }
                nearest = nearest.shorter(length);
            }
        }
    }
    let clear = -off_center + (2.0 - 0.5 * jitter);
    let in_doubt = (clear * clear).less(nearest);
    let nearest = finish(worley.metric, nearest);
    if in_doubt.any() { in_doubt.select(worley_f1(lattice, at, worley), nearest) } else { nearest }
}

/// The nearest point's random value.
#[inline(always)]
fn worley_cell<L: Lanes>(found: &Ranked<L>) -> F<L> {
    signed_value(draw(found.bits, 0))
}

/// The offset from the nearest point along one axis.
#[inline(always)]
fn worley_offset_jet<L: Lanes>(found: &Ranked<L>, at: Position<L>, axis: usize) -> Jet<L> {
    // A choice between constant indices, so that the points can stay in registers.
    match axis {
        0 => Jet::along(0, at.inside[0] - found.points[0][0]),
        _ => Jet::along(1, at.inside[1] - found.points[0][1]),
    }
}

/// The vector to the nearest point, as the slope.
#[inline(always)]
fn worley_point_jet<L: Lanes>(found: &Ranked<L>, at: Position<L>, dimensions: usize) -> Jet<L> {
    let mut jet = Jet::flat(found.bits.1.float(0.0));
    for axis in 0..dimensions {
        jet.slope[axis] = found.points[0][axis] - at.inside[axis];
    }
    jet
}
