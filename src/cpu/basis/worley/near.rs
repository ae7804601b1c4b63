//! Worley noise from only the cells next to a sample's own, with no branch for each cell.
//!
//! Each column keeps the feature points of those cells on its way down. Where a point beyond them
//! could matter, the full search gives that sample's value.

use super::outcome_jet;
use super::ranked::{Ranked, nearest_points};
use super::search::{Finder, Scatter, feature_point};
use crate::cpu::basis::{self, Jet};
use crate::cpu::kept::KeptWords;
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, Position, draw};
use crate::cpu::metric::extend;
use crate::graph::Metric;
use crate::graph::basis::Basis;
use crate::graph::basis::worley::{Outcome, Worley};
use crate::plan::{Kernel, Leaf};

/// The words that a sample keeps: the place and the bits of each point.
const fn words(dimensions: usize) -> usize {
    3usize.pow(dimensions as u32) * (dimensions + 1)
}

#[inline(always)]
fn worley_of(leaf: &Leaf) -> Option<&Worley> {
    if let Kernel::Basis(Basis::Worley(worley)) = &leaf.kernel { Some(worley) } else { None }
}

/// Whether this kernel can compute a leaf.
pub(in crate::cpu) fn suits(leaf: &Leaf) -> bool {
    worley_of(leaf).is_some_and(|worley| worley.is_local(leaf.dimensions))
}

/// Whether a leaf needs to know where the nearest points are, and not only how far.
pub(in crate::cpu) fn needs_points(leaf: &Leaf) -> bool {
    leaf.outputs() > 1 || worley_of(leaf).is_some_and(|worley| worley.result.needs_point())
}

/// The metric in which a leaf's points are ranked.
#[inline(always)]
pub(in crate::cpu) fn metric_of(leaf: &Leaf) -> Metric {
    worley_of(leaf).filter(|worley| !worley.is_round()).map_or(Metric::Euclidean, |it| it.metric)
}

/// The points around a vector of samples.
pub(in crate::cpu) struct Near<'a, L: Lanes, const D: usize> {
    words: &'a [u32],
    at: Position<L>,
    metric: Metric,
    /// The unfinished distance within which there is no other point.
    clear: F<L>,
    /// The unfinished distance out to which the last search wanted points.
    reach: F<L>,
}

impl<'a, L: Lanes, const D: usize> Near<'a, L, D> {
    /// For the vector at a column and row of a block, whose rows come in order. `metric` is
    /// [`metric_of`] the leaf. Where that is a constant, the search has no branch.
    #[inline(always)]
    pub fn new(
        kept: &'a mut KeptWords,
        (leaf, metric): (&Leaf, Metric),
        at: Position<L>,
        place: [usize; 2],
    ) -> Self {
        let lanes = at.inside[0].1;
        let jitter = worley_of(leaf).map_or(1.0, |worley| worley.jitter as f32);
        let words = kept.of(
            &at.cell[..D],
            place,
            words(D),
            #[inline(always)]
            |words| keep_points::<L, D>(lanes, leaf, &{ at.cell }, jitter, words),
        );
        let mut off_center = lanes.float(0.0);
        for axis in 0..D {
            off_center = off_center.max((at.inside[axis] - 0.5).abs());
        }
        let clear = -off_center + (2.0 - 0.5 * jitter);
        Self { words, at, metric, clear: extend(metric, lanes.float(0.0), clear), reach: clear }
    }

    /// The two nearest of the points.
    #[inline(always)]
    pub fn nearest(&mut self, keeps_points: bool) -> Ranked<L> {
        let scatter = Scatter { metric: self.metric, jitter: 1.0, thresholds: None };
        // Each metric gets a loop of its own, with no branch inside.
        macro_rules! nearest {
            ($metric:expr) => {{
                self.metric = $metric;
                nearest_points(self, scatter, 2, keeps_points)
            }};
        }
        match self.metric {
            Metric::Manhattan => nearest!(Metric::Manhattan),
            Metric::Chebyshev => nearest!(Metric::Chebyshev),
            _ => nearest!(Metric::Euclidean),
        }
    }

    /// A leaf's output, with derivatives up to `order`. `found` is [`Self::nearest`].
    #[inline(always)]
    pub fn jet(
        &mut self,
        leaf: &Leaf,
        found: &Ranked<L>,
        order: usize,
        with_points: bool,
    ) -> Jet<L> {
        let Some(worley) = worley_of(leaf) else { unreachable!("this kernel suits no other leaf") };
        let reads_second =
            matches!(worley.result, Outcome::Distances(weights) if weights[1] != 0.0);
        self.reach = if reads_second { found.lengths[1] } else { found.lengths[0] };
        let near = outcome_jet(worley, self, found, order, with_points);
        let mut jet = Jet { slope: near.slope, ..Jet::flat(near.value) };
        let in_doubt = self.clear.less(self.reach);
        if in_doubt.any() {
            let exact = basis::jet(self.clear.1, leaf, self.at, order);
            jet.value = in_doubt.select(exact.value, jet.value);
            for axis in 0..D {
                jet.slope[axis] = in_doubt.select(exact.slope[axis], jet.slope[axis]);
            }
        }
        jet
    }
}

impl<L: Lanes, const D: usize> Finder<L> for Near<'_, L, D> {
    #[inline(always)]
    fn position(&self) -> Position<L> {
        self.at
    }

    #[inline(always)]
    fn dimensions(&self) -> usize {
        D
    }

    #[inline(always)]
    fn find(&mut self, _: Scatter, mut visit: impl FnMut([F<L>; 4], F<L>, U<L>) -> F<L>) {
        let lanes = self.clear.1;
        let words = &self.words[..words(D) * L::COUNT];
        for index in 0..3usize.pow(D as u32) {
            let words = &words[index * (D + 1) * L::COUNT..][..(D + 1) * L::COUNT];
            let mut point = [lanes.float(0.0); 4];
            let mut length = lanes.float(0.0);
            for axis in 0..D {
                point[axis] = lanes.uints(words, axis * L::COUNT).reinterpreted();
                length = extend(self.metric, length, point[axis] - self.at.inside[axis]);
            }
            self.reach = visit(point, length, lanes.uints(words, D * L::COUNT));
        }
    }
}

/// Finds the points of the cells around these, counted from their corner.
#[inline(never)]
fn keep_points<L: Lanes, const D: usize>(
    lanes: L,
    leaf: &Leaf,
    cell: &[U<L>; 4],
    jitter: f32,
    kept: &mut [u32],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let lattice = LatticeLanes::<L>::new(lanes, leaf).of_dimensions(D);
            let mut terms = [[cell[0]; 3]; D];
            for axis in 0..D {
                for step in 0..3 {
                    terms[axis][step] =
                        lattice.term(axis, cell[axis] + (step as u32).wrapping_sub(1));
                }
            }
            let mut points = kept[..words(D) * L::COUNT].chunks_exact_mut((D + 1) * L::COUNT);
            for z in 0..if D > 2 { 3 } else { 1 } {
                for y in 0..3 {
                    for (x, out) in (0..3).zip(&mut points) {
                        let last = terms[D - 1][z];
                        let bits = draw(lattice.join([terms[0][x], terms[1][y], last, last]), 0);
                        for axis in 0..D {
                            let corner = [x, y, z][axis] as f32 - 1.0;
                            (feature_point(bits, axis, D, jitter) + corner)
                                .bits()
                                .store(out, axis * L::COUNT);
                        }
                        bits.store(out, D * L::COUNT);
                    }
                }
            }
        },
    );
}
