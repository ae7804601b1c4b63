//! Worley noise.

use super::{ANY, F, Jet, Lanes, Lattice, Position};
use crate::cpu::lanes::{M, U};
use crate::cpu::lattice::{draw, signed};
use crate::cpu::real::{exp2, log2};
use crate::graph::Metric;
use crate::graph::basis::worley::Outcome;
use crate::plan::Search;

/// Further than any feature point.
const FAR: f32 = 1e9;

/// Where a point lies along one axis of its cell. The axes share its 32 bits equally.
#[inline(always)]
pub(crate) fn place<L: Lanes>(bits: U<L>, axis: usize, dimensions: usize, jitter: f32) -> F<L> {
    let width = 32 / dimensions as u32;
    let unit = jitter / (1 << width) as f32;
    let part = (bits >> (axis as u32 * width)) & ((1 << width) - 1);
    part.signed().mul_add(unit, 0.5 - 0.5 * jitter + 0.5 * unit)
}

/// A length measured one more axis along. Euclidean lengths stay squared until [`finish`].
#[inline(always)]
fn extend<L: Lanes>(metric: Metric, length: F<L>, side: F<L>) -> F<L> {
    match metric {
        Metric::Euclidean | Metric::EuclideanSquared => side.mul_add(side, length),
        Metric::Manhattan => length + side.abs(),
        Metric::Chebyshev => length.max(side.abs()),
        // Relative to the longer side, no power overflows or underflows.
        Metric::Minkowski(p) => {
            let long = length.max(side.abs()).max(1e-15);
            let short = length.min(side.abs()).max(1e-15);
            long * exp2(log2(exp2(log2(short / long) * p as f32) + 1.0) * (1.0 / p as f32))
        }
    }
}

#[inline(always)]
pub(crate) fn finish<L: Lanes>(metric: Metric, length: F<L>) -> F<L> {
    if metric == Metric::Euclidean { length.sqrt() } else { length }
}

/// The derivative of a finished `length` by one of its sides.
#[inline(always)]
fn lean<L: Lanes>(metric: Metric, length: F<L>, side: F<L>) -> F<L> {
    let share = side.abs() / length.max(1e-15);
    let size = match metric {
        Metric::Euclidean => share,
        Metric::EuclideanSquared => side.abs() * 2.0,
        Metric::Manhattan => side.1.float(1.0),
        Metric::Chebyshev => side.abs().less(length).pick(0.0, 1.0),
        Metric::Minkowski(p) => exp2(log2(share.max(1e-15)) * (p as f32 - 1.0)),
    };
    size.flipped(side.bits())
}

/// Shows `visit` every point that could be nearer than the limit it last answered with: where it
/// is from the corner of the sample's cell, its unfinished distance, and its bits.
///
/// Each axis steps outwards from the sample's cell, the nearer side first. The gap to the cells
/// then never shrinks, so the first that is too far ends that axis, and the search is exact.
#[inline(always)]
fn search<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    at: Position<L>,
    (metric, jitter, thresholds): (Metric, f32, Option<&[u32; 8]>),
    mut visit: impl FnMut([F<L>; 4], F<L>, U<L>) -> F<L>,
) {
    let lanes = lattice.lanes;
    let dimensions = lattice.dimensions();
    let zero = lanes.float(0.0);
    let mut limit = lanes.float(FAR);
    let mut terms = at.cell;
    let mut corner = [zero; 4];
    macro_rules! outwards {
        ($axis:literal, $gap_so_far:expr, |$gap:ident| $body:block) => {
            for step in 0..if $axis < dimensions { 32 } else { 1 } {
                let mut $gap = $gap_so_far;
                if $axis < dimensions {
                    let cells = if step % 2 == 1 { (step + 1) / 2 } else { -step / 2 } as f32;
                    let offset = at.inside[$axis].less(0.5).pick(-cells, cells);
                    let side = ((offset + 0.5 - at.inside[$axis]).abs() - 0.5 * jitter).max(0.0);
                    $gap = extend(metric, $gap, side);
                    if !$gap.less(limit).any() {
                        break;
                    }
                    terms[$axis] = lattice.term($axis, at.cell[$axis] + offset.whole());
                    corner[$axis] = offset;
                }
                $body
            }
        };
    }
    outwards!(3, zero, |w| {
        outwards!(2, w, |z| {
            outwards!(1, z, |y| {
                outwards!(0, y, |_x| {
                    let cell_bits = lattice.join(terms);
                    for index in 0..thresholds.map_or(1, |all| all.len() + 1) {
                        let mut length = zero;
                        if let Some(thresholds) = thresholds
                            && index > 0
                        {
                            let present = lanes
                                .uint(thresholds[index - 1] ^ 1 << 31)
                                .less(cell_bits ^ 1 << 31);
                            if !present.any() {
                                break;
                            }
                            length = present.pick(0.0, FAR * 2.0);
                        }
                        let bits = draw(cell_bits, index as u32);
                        let mut point = corner;
                        for axis in 0..dimensions {
                            point[axis] = point[axis] + place(bits, axis, dimensions, jitter);
                            length = extend(metric, length, point[axis] - at.inside[axis]);
                        }
                        limit = visit(point, length, bits);
                    }
                });
            });
        });
    });
}

/// F1 alone, for a search that `is_plain`.
#[inline(always)]
pub(super) fn plain_f1<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    at: Position<L>,
    settings: &Search,
) -> F<L> {
    let mut nearest = lattice.lanes.float(FAR);
    search(
        lattice,
        at,
        (Metric::Euclidean, settings.jitter, None),
        #[inline(always)]
        |_, length, _| {
            nearest = nearest.min(length);
            nearest
        },
    );
    finish(settings.metric, nearest)
}

#[inline(always)]
fn pick_point<L: Lanes>(condition: M<L>, a: [F<L>; 4], mut b: [F<L>; 4]) -> [F<L>; 4] {
    for axis in 0..4 {
        b[axis] = condition.pick(a[axis], b[axis]);
    }
    b
}

#[inline(always)]
pub(super) fn worley<L: Lanes>(
    lattice: Lattice<L, ANY>,
    at: Position<L>,
    settings: &Search,
    order: usize,
) -> Jet<L> {
    let lanes = lattice.lanes;
    let dimensions = lattice.dimensions();
    let metric = settings.metric;
    let rank = settings.result.rank();
    let how = (metric, settings.jitter, settings.thresholds.as_ref());
    let keeps_points = order > 0 || matches!(settings.result, Outcome::Edge | Outcome::Point);
    let zero = lanes.float(0.0);
    let mut lengths = [lanes.float(FAR); 4];
    let mut points = [[zero; 4]; 4];
    let mut nearest_bits = lanes.uint(0);
    search(
        lattice,
        at,
        how,
        #[inline(always)]
        |mut point, mut length, bits| {
            nearest_bits = length.less(lengths[0]).pick_bits(bits, nearest_bits);
            // Each place keeps the nearer of two, and hands the other on.
            for k in 0..rank {
                if keeps_points {
                    let nearer = length.less(lengths[k]);
                    (points[k], point) = (
                        pick_point(nearer, point, points[k]),
                        pick_point(nearer, points[k], point),
                    );
                }
                (lengths[k], length) = (length.min(lengths[k]), length.max(lengths[k]));
            }
            lengths[rank - 1]
        },
    );

    let mut jet = Jet::flat(zero);
    match settings.result {
        Outcome::Cell => jet.value = signed(draw(nearest_bits, 0)),
        Outcome::Point => {
            for axis in 0..dimensions {
                jet.slope[axis] = points[0][axis] - at.inside[axis];
            }
        }
        Outcome::Nearest | Outcome::Distances(_) => {
            let weights = settings.result.weights();
            for k in 0..rank {
                let length = finish(metric, lengths[k]);
                jet.value = length.mul_add(weights[k] as f32, jet.value);
                for axis in 0..if order > 0 { dimensions } else { 0 } {
                    let side = points[k][axis] - at.inside[axis];
                    jet.slope[axis] =
                        lean(metric, length, side).mul_add(-weights[k] as f32, jet.slope[axis]);
                }
            }
        }
        // The border with another point is the plane halfway to it, and is no nearer than half
        // the difference of their distances.
        Outcome::Edge => {
            let own = points[0];
            let f1 = lengths[0].sqrt();
            jet.value = lanes.float(1e3);
            search(
                lattice,
                at,
                (Metric::Euclidean, how.1, how.2),
                #[inline(always)]
                |other, length, _| {
                    let mut inward = [zero; 4];
                    let mut squared = zero;
                    let mut height = zero;
                    for axis in 0..dimensions {
                        inward[axis] = own[axis] - other[axis];
                        squared = inward[axis].mul_add(inward[axis], squared);
                        height = inward[axis].mul_add(
                            inward[axis].mul_add(0.5, at.inside[axis] - own[axis]),
                            height,
                        );
                    }
                    let scale = lanes.float(1.0) / squared.max(1e-20).sqrt();
                    let nearer = (height * scale)
                        .less(jet.value)
                        .and(zero.less(squared))
                        .and(length.less(FAR));
                    jet.value = nearer.pick(height * scale, jet.value);
                    for axis in 0..dimensions {
                        jet.slope[axis] = nearer.pick(inward[axis] * scale, jet.slope[axis]);
                    }
                    let reach = jet.value.mul_add(2.0, f1) + 1e-5;
                    reach * reach
                },
            );
        }
    }
    jet
}
