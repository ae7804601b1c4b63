//! Worley's F1 on a grid: feature points are found once per block, and each small patch of
//! samples measures only the few that could be its nearest.

use super::Patch;
use crate::cpu::basis::worley::search::feature_point;
use crate::cpu::block::{HEIGHT, Target, WIDTH};
use crate::cpu::lanes::{Lanes, Scalar};
use crate::cpu::lattice::{ANY, LatticeLanes, draw};
use crate::cpu::locate::split;
use crate::cpu::metric::finish;
use crate::graph::basis::worley::Worley;
use crate::plan::Leaf;

/// With more cells per pixel than this, a patch has too many candidates to gain.
const MAX_STEP: f64 = 1.0 / 10.0;
/// The side of a patch, in samples: a multiple of every vector's width.
const SIDE: usize = 16;
/// The most cells in a row that a block can reach, rounded up to whole vectors.
const ROW: usize = 32;

/// A feature point: x and y in cells from the block's first cell, and its squared distance from
/// the block's plane.
type Feature = [f32; 3];

pub(super) fn fill<L: Lanes>(
    lanes: L,
    leaf: &Leaf,
    worley: &Worley,
    patch: &Patch,
    target: &mut Target,
) -> bool {
    let steps = [patch.steps[0][0], patch.steps[1][1]];
    if steps.iter().any(|step| step.abs() > MAX_STEP) {
        return false;
    }
    let start = patch.start.map(|position| split(position.high()));
    let coordinate =
        |axis: usize, index: usize| (f64::from(start[axis].1) + steps[axis] * index as f64) as f32;
    let span = |axis: usize, first: usize, count: usize| {
        let ends = [coordinate(axis, first), coordinate(axis, first + count - 1)];
        [ends[0].min(ends[1]), ends[0].max(ends[1])]
    };
    let whole = [
        span(0, 0, patch.width.next_multiple_of(SIDE)),
        span(1, 0, patch.rows.next_multiple_of(SIDE)),
    ];

    lanes.enter(
        #[inline(always)]
        || {
            let features = features(lanes, leaf, worley.jitter as f32, start, whole);
            let mut xs = [0.0; WIDTH];
            let mut ys = [0.0; HEIGHT];
            xs.iter_mut().enumerate().for_each(|(index, x)| *x = coordinate(0, index));
            ys.iter_mut().enumerate().for_each(|(index, y)| *y = coordinate(1, index));
            let mut column = Vec::new();
            let mut candidates = Vec::new();
            for left in (0..patch.width).step_by(SIDE) {
                prune(&features, [span(0, left, SIDE), whole[1]], &mut column);
                for top in (0..patch.rows).step_by(SIDE) {
                    prune(&column, [span(0, left, SIDE), span(1, top, SIDE)], &mut candidates);
                    for x in (left..left + SIDE).step_by(L::COUNT) {
                        for first in (top..patch.rows.min(top + SIDE)).step_by(8) {
                            let mut nearest = [lanes.float(f32::MAX); 8];
                            for &[px, py, depth] in &candidates {
                                let across = lanes.floats(&xs, x) - px;
                                let partial = across.mul_add(across, depth);
                                for (nearest, &y) in nearest.iter_mut().zip(&ys[first..first + 8]) {
                                    let down = lanes.float(y) - py;
                                    *nearest = nearest.min(down.mul_add(down, partial));
                                }
                            }
                            for row in first..patch.rows.min(first + 8) {
                                target.put(row, x, finish(worley.metric, nearest[row - first]));
                            }
                        }
                    }
                }
            }
        },
    );
    true
}

/// Every point that could be nearest to a spot in `area`. A spot's own cell has a point within
/// sqrt(D), which is at most 2.
#[inline(always)]
fn features<L: Lanes>(
    lanes: L,
    leaf: &Leaf,
    jitter: f32,
    start: [(u32, f32); 4],
    area: [[f32; 2]; 2],
) -> Vec<Feature> {
    let lattice = LatticeLanes::<L, ANY>::new(lanes, leaf);
    let dimensions = leaf.dimensions;
    let reach = (dimensions as f32).sqrt();
    let spans = [area[0], area[1], [start[2].1; 2], [start[3].1; 2]];
    let [xs, ys, zs, ws] = [0, 1, 2, 3].map(|axis| match axis < dimensions {
        true => {
            (spans[axis][0] - reach).floor() as i32..(spans[axis][1] + reach).floor() as i32 + 1
        }
        false => 0..1,
    });
    let columns: [u32; ROW] = std::array::from_fn(|index| (xs.start + index as i32) as u32);
    let mut features = Vec::with_capacity(xs.len() * ys.len() * zs.len() * ws.len());
    for (w, z) in ws.flat_map(|w| zs.clone().map(move |z| (w, z))) {
        for y in ys.clone() {
            let mut found = [[0.0; ROW]; 3];
            for first in (0..xs.len()).step_by(L::COUNT) {
                let offset = [
                    lanes.uints(&columns, first),
                    lanes.uint(y as u32),
                    lanes.uint(z as u32),
                    lanes.uint(w as u32),
                ];
                let cell = [
                    offset[0] + start[0].0,
                    offset[1] + start[1].0,
                    offset[2] + start[2].0,
                    offset[3] + start[3].0,
                ];
                let bits = draw(lattice.cell_bits(cell), 0);
                let mut depth = lanes.float(0.0);
                for axis in 0..dimensions {
                    let position =
                        offset[axis].signed() + feature_point(bits, axis, dimensions, jitter);
                    if axis < 2 {
                        position.store(&mut found[axis], first);
                    } else {
                        depth = (position - start[axis].1).mul_add(position - start[axis].1, depth);
                    }
                }
                depth.store(&mut found[2], first);
            }
            features.extend(
                (0..xs.len()).map(|index| [found[0][index], found[1][index], found[2][index]]),
            );
        }
    }
    features
}

/// Keeps the points that could be nearest to a spot in `area`: those whose least distance to it
/// is within some point's greatest.
#[inline(always)]
fn prune(features: &[Feature], area: [[f32; 2]; 2], kept: &mut Vec<Feature>) {
    let squared = |feature: &Feature, outwards: f32| {
        let side = |axis: usize| {
            let [low, high] = area[axis];
            let side =
                Scalar.float((feature[axis] - 0.5 * (low + high)).abs() + outwards * (high - low));
            side.max(0.0).get()
        };
        side(0) * side(0) + side(1) * side(1) + feature[2]
    };
    // The bits of positive floats are ordered as the floats are, and their minimum vectorises.
    let limit =
        f32::from_bits(features.iter().map(|it| squared(it, 0.5).to_bits()).min().unwrap_or(0));
    kept.clear();
    // The margin covers rounding, so that the result never depends on how a block is cut.
    kept.extend(features.iter().filter(|it| squared(it, -0.5) <= limit + 1e-4));
}
