//! A leaf's noise at a few places on its own lattice.

use super::block::{Block, BlockDomain, PointRow, PointRows, Target, WIDTH};
use super::lanes::{Lanes, Scalar};
use super::level::with_lanes;
use super::registers::Inputs;
use super::sampler::BlockSampler;
use super::workspace::with_workspace;
use super::{Simd, basis};
use crate::plan::{AffineMap, Leaf, Parts, ProbeGrid};
use crate::range::Range;

/// The range of a leaf's values at some probes.
pub(crate) fn range_at(leaf: &Leaf, probes: &ProbeGrid) -> Range {
    let mut row: PointRow = [[0.0; WIDTH]; 4];
    let mut width = 1;
    for axis in 0..4 {
        // The probes so far are repeated at each step along this axis.
        for step in 0..probes.counts[axis] {
            row[..axis].iter_mut().for_each(|earlier| earlier.copy_within(..width, step * width));
            row[axis][step * width..][..width]
                .fill(probes.first[axis] + step as f64 * probes.steps[axis]);
        }
        width *= probes.counts[axis];
    }
    let furthest =
        row.iter().flat_map(|it| [it[0], it[width - 1]]).fold(0.0, |most, it| it.abs().max(most));
    let block = &Block {
        domain: BlockDomain::Points {
            rows: PointRows::Gathered(std::slice::from_ref(&row)),
            furthest,
        },
        width,
        rows: 1,
    };
    let map = AffineMap::identity(leaf.dimensions);
    let leaf = &Leaf { map, offset: [None; 4], parts: Parts::Value, ..leaf.clone() };
    with_workspace(WIDTH, |workspace, floats| {
        let target = Target { floats, pitch: WIDTH, scale: leaf.scale as f32, add: false };
        let inputs = Inputs::default();
        with_lanes!(Simd::best(), lanes =>
            basis::values(lanes, leaf, BlockSampler { lanes, leaf, block, inputs, target, workspace }));
        let [mut low, mut high] = [Scalar.float(floats[0]); 2];
        for &value in &floats[..width] {
            (low, high) = (low.min(value), high.max(value));
        }
        Range::new(low.get().into(), high.get().into())
    })
}
