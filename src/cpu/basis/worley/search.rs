//! Finds the feature points that could matter to a sample.

use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, LatticeType, Position, draw};
use crate::cpu::metric::extend;
use crate::graph::Metric;
use crate::graph::basis::worley::{MAX_POINTS, Worley};

/// Further than any feature point.
pub(super) const FAR: f32 = 1e9;

/// How feature points are scattered and measured.
#[derive(Clone, Copy)]
pub(super) struct Scatter<'a> {
    pub metric: Metric,
    pub jitter: f32,
    pub thresholds: Option<&'a [u32; MAX_POINTS - 1]>,
}

impl<'a> Scatter<'a> {
    #[inline(always)]
    pub fn of(worley: &'a Worley) -> Self {
        let thresholds = worley.poisson.as_ref().map(|poisson| &poisson.thresholds);
        Self { metric: worley.metric, jitter: worley.jitter as f32, thresholds }
    }
}

/// A way to find the feature points around some positions.
pub(super) trait Finder<L: Lanes> {
    fn position(&self) -> Position<L>;

    fn dimensions(&self) -> usize;

    /// Shows `visit` the points as [`search`] does.
    fn find(&mut self, scatter: Scatter, visit: impl FnMut([F<L>; 4], F<L>, U<L>) -> F<L>);
}

impl<L: Lanes> Finder<L> for (LatticeLanes<'_, L>, Position<L>) {
    #[inline(always)]
    fn position(&self) -> Position<L> {
        self.1
    }

    #[inline(always)]
    fn dimensions(&self) -> usize {
        self.0.dimensions()
    }

    #[inline(always)]
    fn find(&mut self, scatter: Scatter, visit: impl FnMut([F<L>; 4], F<L>, U<L>) -> F<L>) {
        search(self.0, self.1, scatter, visit);
    }
}

/// Shows `visit` every point that could be nearer than the limit it last answered with: where it
/// is from the corner of the sample's cell, its unfinished distance, and its bits.
///
/// Each axis steps outwards from the sample's cell, the nearer side first. The gap to the cells
/// then never shrinks, so the first that is too far ends that axis, and the search is exact.
#[inline(always)]
pub(super) fn search<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    Scatter { metric, jitter, thresholds }: Scatter,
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
                    let offset = at.inside[$axis].less(0.5).select(-cells, cells);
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
                            length = present.select(0.0, FAR * 2.0);
                        }
                        let bits = draw(cell_bits, index as u32);
                        let mut point = corner;
                        for axis in 0..dimensions {
                            point[axis] =
                                point[axis] + feature_point(bits, axis, dimensions, jitter);
                            length = extend(metric, length, point[axis] - at.inside[axis]);
                        }
                        limit = visit(point, length, bits);
                    }
                });
            });
        });
    });
}

/// Where a point lies along one axis of its cell. The axes share its 32 bits equally.
#[inline(always)]
pub(crate) fn feature_point<L: Lanes>(
    bits: U<L>,
    axis: usize,
    dimensions: usize,
    jitter: f32,
) -> F<L> {
    let (steps, unit) = feature_steps(bits, axis, dimensions, jitter);
    steps.mul_add(unit, 0.5 - 0.5 * jitter + 0.5 * unit)
}

/// How many steps that is beyond the lowest place for a point, and the length of a step.
#[inline(always)]
pub(super) fn feature_steps<L: Lanes>(
    bits: U<L>,
    axis: usize,
    dimensions: usize,
    jitter: f32,
) -> (F<L>, f32) {
    let width = 32 / dimensions as u32;
    let steps = (bits >> (axis as u32 * width)) & ((1 << width) - 1);
    (steps.signed(), jitter / (1 << width) as f32)
}
