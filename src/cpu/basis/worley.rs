//! Worley noise.

mod border;
mod ranked;
pub(in crate::cpu) mod search;

use super::{CpuBasis, FastPath, Jet, Sampler, sample_jets, sample_with};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{ANY, LatticeLanes, Position, draw, signed_value, specialty};
use crate::cpu::metric::finish;
use crate::graph::Metric;
use crate::graph::basis::worley::{Outcome, Worley};
use crate::plan::Leaf;
use border::worley_edge_jet;
use ranked::{Ranked, nearest_points, worley_sum_jet};
use search::{FAR, Scatter, search};

impl CpuBasis for Worley {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        match specialty(leaf) {
            2 if self.is_plain() => {
                sample_with!(sampler, lanes, leaf, 2, |lattice, at| worley_f1(lattice, at, self))
            }
            3 if self.is_plain() => {
                sample_with!(sampler, lanes, leaf, 3, |lattice, at| worley_f1(lattice, at, self))
            }
            _ => sample_jets(lanes, leaf, sampler),
        }
    }

    #[inline(always)]
    fn jet<L: Lanes>(
        &self,
        lattice: LatticeLanes<L, ANY>,
        at: Position<L>,
        order: usize,
    ) -> Jet<L> {
        let dimensions = lattice.dimensions();
        let found = nearest_points(lattice, at, self, order);
        match self.result {
            Outcome::Nearest | Outcome::Distances(_) => {
                worley_sum_jet(&found, at, dimensions, self, order)
            }
            Outcome::Cell => Jet::flat(worley_cell(&found)),
            Outcome::Edge => worley_edge_jet(&found, lattice, at, Scatter::of(self)),
            Outcome::Point => worley_point_jet(&found, at, dimensions),
        }
    }

    #[inline(always)]
    fn fast_path(&self, _: usize) -> Option<FastPath<'_>> {
        self.is_plain().then_some(FastPath::Worley(self))
    }
}

/// F1 alone, for noise that `is_plain`.
#[inline(always)]
fn worley_f1<L: Lanes, const D: usize>(
    lattice: LatticeLanes<L, D>,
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

/// The nearest point's random value.
#[inline(always)]
fn worley_cell<L: Lanes>(found: &Ranked<L>) -> F<L> {
    signed_value(draw(found.bits, 0))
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
