//! Worley noise from the four nearest points.

use super::search::{FAR, Finder, Scatter};
use crate::cpu::basis::Jet;
use crate::cpu::lanes::{F, Lanes, M, U};
use crate::cpu::lattice::Position;
use crate::cpu::metric::{distance_gradient, finish};
use crate::graph::basis::worley::Worley;

/// The nearest points in order.
pub(in crate::cpu) struct Ranked<L: Lanes> {
    /// Their unfinished distances.
    pub lengths: [F<L>; 4],
    /// Where they are from the corner of the sample's cell, if the result needs that.
    pub points: [[F<L>; 4]; 4],
    /// The bits of the first.
    pub bits: U<L>,
}

/// A weighted sum of F1 to F4.
#[inline(always)]
pub(super) fn worley_sum_jet<L: Lanes>(
    found: &Ranked<L>,
    at: Position<L>,
    dimensions: usize,
    worley: &Worley,
    order: usize,
) -> Jet<L> {
    let weights = worley.result.weights();
    let mut jet = Jet::flat(found.bits.1.float(0.0));
    // A constant count lets the points stay in the processor's registers.
    for k in 0..4 {
        if weights[k] == 0.0 {
            continue;
        }
        let length = finish(worley.metric, found.lengths[k]);
        jet.value = length.mul_add(weights[k] as f32, jet.value);
        for axis in 0..if order > 0 { dimensions } else { 0 } {
            let side = found.points[k][axis] - at.inside[axis];
            let gradient = distance_gradient(worley.metric, length, side);
            jet.slope[axis] = gradient.mul_add(-weights[k] as f32, jet.slope[axis]);
        }
    }
    jet
}

/// The `rank` nearest points. Their places are found only if it `keeps_points`.
#[inline(always)]
pub(super) fn nearest_points<L: Lanes>(
    finder: &mut impl Finder<L>,
    scatter: Scatter,
    rank: usize,
    keeps_points: bool,
) -> Ranked<L> {
    let lanes = finder.position().inside[0].1;
    let mut lengths = [lanes.float(FAR); 4];
    let mut points = [[lanes.float(0.0); 4]; 4];
    let mut nearest_bits = lanes.uint(0);
    finder.find(
        scatter,
        #[inline(always)]
        |mut point, mut length, bits| {
            nearest_bits = length.less(lengths[0]).select_bits(bits, nearest_bits);
            // Each place keeps the nearer of two, and hands the other on.
            for k in 0..rank {
                if keeps_points {
                    let nearer = length.less(lengths[k]);
                    (points[k], point) = (
                        select_point(nearer, point, points[k]),
                        select_point(nearer, points[k], point),
                    );
                }
                (lengths[k], length) = (length.min(lengths[k]), length.max(lengths[k]));
            }
            lengths[rank - 1]
        },
    );
    Ranked { lengths, points, bits: nearest_bits }
}

#[inline(always)]
fn select_point<L: Lanes>(condition: M<L>, a: [F<L>; 4], mut b: [F<L>; 4]) -> [F<L>; 4] {
    for axis in 0..4 {
        b[axis] = condition.select(a[axis], b[axis]);
    }
    b
}
