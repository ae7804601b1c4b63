//! Worley noise from the borders between cells, in the Euclidean metric.

use super::ranked::Ranked;
use super::search::{FAR, Finder, Scatter};
use crate::cpu::basis::Jet;
use crate::cpu::lanes::Lanes;
use crate::graph::Metric;

/// The distance to the nearest border. The border with another point is the plane halfway to it,
/// and is no nearer than half the difference of their distances.
#[inline(always)]
pub(super) fn worley_edge_jet<L: Lanes>(
    found: &Ranked<L>,
    finder: &mut impl Finder<L>,
    scatter: Scatter,
) -> Jet<L> {
    let (at, dimensions) = (finder.position(), finder.dimensions());
    let lanes = found.bits.1;
    let zero = lanes.float(0.0);
    let nearest = found.points[0];
    let f1 = found.lengths[0].sqrt();
    let mut jet = Jet::flat(lanes.float(1e3));
    finder.find(
        Scatter { metric: Metric::Euclidean, ..scatter },
        #[inline(always)]
        |other, length, _| {
            let mut inward = [zero; 4];
            let mut squared = zero;
            let mut height = zero;
            for axis in 0..dimensions {
                inward[axis] = nearest[axis] - other[axis];
                squared = inward[axis].mul_add(inward[axis], squared);
                height = inward[axis]
                    .mul_add(inward[axis].mul_add(0.5, at.inside[axis] - nearest[axis]), height);
            }
            let scale = lanes.float(1.0) / squared.max(1e-20).sqrt();
            let nearer =
                (height * scale).less(jet.value).and(zero.less(squared)).and(length.less(FAR));
            jet.value = nearer.select(height * scale, jet.value);
            for axis in 0..dimensions {
                jet.slope[axis] = nearer.select(inward[axis] * scale, jet.slope[axis]);
            }
            let reach = jet.value.mul_add(2.0, f1) + 1e-5;
            reach * reach
        },
    );
    jet
}
