//! Worley's F1 on a grid, and FastNoiseLite's: feature points are found once per block, and each
//! small patch of samples measures only the few that could be its nearest.
//!
//! A point is dropped only if another is nearer to every spot of the patch, so F1 is exact.

use bytemuck::{Pod, Zeroable};

use super::{Patch, numbered};
use crate::cpu::basis::worley::search::feature_point;
use crate::cpu::block::{HEIGHT, Target, WIDTH};
use crate::cpu::lanes::{F, Lanes, MOST, U};
use crate::cpu::lattice::{AnyLattice, Hashed, LatticeClass, LatticeLanes, LatticeType, draw};
use crate::cpu::lite::points::random_vector;
use crate::cpu::metric::finish;
use crate::cpu::select::FastPath;
use crate::graph::Metric;
use crate::graph::lite::{DistanceFunction, ReturnType};
use crate::plan::Leaf;

/// With more cells per pixel than this, a patch has too many candidates to gain.
const MAX_STEP: f64 = 1.0 / 10.0;
/// The side of a patch, in samples: a multiple of every vector's width.
const SIDE: usize = 16;
/// The rows that keep their nearest distances in registers at once.
const RUN: usize = 8;
/// Room for every cell that a block can reach, 18 x 9 x 5 x 5, and for a vector beyond.
const CELLS: usize = 4096;

/// The lowest and highest x, then y, of some samples, in cells from the block's first cell.
type Area = [[f32; 2]; 2];

/// Feature points: x and y as in an [`Area`], and the squared distance from the block's plane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct List([[f32; CELLS]; 3]);

/// The points around a block, those that could matter to it, and those that could to a patch.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::cpu) struct Features([List; 3]);

/// The distance to the nearest point, plus `bias`.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    metric: Metric,
    /// Worley's jitter, or how far FastNoiseLite's points are from the middles of their cells.
    stray: f32,
    bias: f32,
}

impl Distance {
    /// What a leaf gives, if this kernel can compute it.
    pub fn of(leaf: &Leaf, path: FastPath) -> Option<Self> {
        match path {
            _ if !leaf.map.aligned => None,
            FastPath::Worley(worley) => {
                Some(Self { metric: worley.metric, stray: worley.jitter as f32, bias: 0.0 })
            }
            // Up to this jitter, the cells that it searches hold the nearest of all points.
            FastPath::Cellular(cellular)
                if cellular.output == ReturnType::Distance && cellular.jitter.abs() <= 1.0 =>
            {
                let metric = match cellular.function {
                    DistanceFunction::Euclidean => Metric::Euclidean,
                    DistanceFunction::EuclideanSquared => Metric::EuclideanSquared,
                    DistanceFunction::Manhattan | DistanceFunction::Hybrid => return None,
                };
                Some(Self { metric, stray: cellular.radius(leaf.dimensions) as f32, bias: -1.0 })
            }
            _ => None,
        }
    }
}

pub(super) fn fill<L: Lanes>(
    lanes: L,
    (leaf, distance): (&Leaf, Distance),
    patch: &Patch,
    target: &mut Target,
    Features([all, near, candidates]): &mut Features,
) -> bool {
    let steps = [patch.steps[0][0], patch.steps[1][1]];
    if steps.iter().any(|step| step.abs() > MAX_STEP) {
        return false;
    }
    let start = patch.start;
    lanes.enter(
        #[inline(always)]
        move || {
            // A local copy stays in the processor's registers while samples are stored.
            let target = &mut Target { floats: &mut *target.floats, ..*target };
            let mut xs = [0.0; WIDTH];
            let mut ys = [0.0; HEIGHT];
            let width = patch.width.next_multiple_of(SIDE).min(WIDTH);
            for (axis, line) in [&mut xs[..width], &mut ys].into_iter().enumerate() {
                for index in 0..line.len() {
                    line[index] =
                        (f64::from(start[axis].1) + steps[axis] * f64::from(index as i32)) as f32;
                }
            }
            let whole = [ends(&xs[..patch.width]), ends(&ys[..patch.rows])];
            macro_rules! find {
                ($known:ty) => {
                    all.find(
                        LatticeLanes::<L, $known>::new(lanes, leaf),
                        distance.stray,
                        start,
                        whole,
                    )
                };
            }
            let count = match LatticeClass::of(leaf) {
                LatticeClass::Hashed(2) => find!(Hashed<2>),
                LatticeClass::Hashed(3) => find!(Hashed<3>),
                _ => find!(AnyLattice),
            };
            let count = all.prune(lanes, count, whole, near);
            near.seal(count);
            for top in (0..patch.rows).step_by(SIDE) {
                let bottom = patch.rows.min(top + SIDE);
                for left in (0..patch.width).step_by(SIDE) {
                    let right = patch.width.min(left + SIDE);
                    let area = [ends(&xs[left..right]), ends(&ys[top..bottom])];
                    let count = near.prune(lanes, count, area, candidates);
                    for x in (left..right).step_by(L::COUNT) {
                        for first in (top..bottom).step_by(RUN) {
                            let nearest =
                                candidates.nearest(count, lanes.floats(&xs, x), &ys[first..]);
                            put(nearest, distance, [x, first], patch.rows, target);
                        }
                    }
                }
            }
        },
    );
    true
}

#[inline(always)]
fn ends(line: &[f32]) -> [f32; 2] {
    let [first, last] = [line[0], line[line.len() - 1]];
    if first < last { [first, last] } else { [last, first] }
}

#[inline(always)]
fn put<L: Lanes>(
    nearest: [F<L>; RUN],
    distance: Distance,
    [x, top]: [usize; 2],
    rows: usize,
    target: &mut Target,
) {
    for row in 0..RUN {
        if top + row < rows {
            target.put(top + row, x, finish(distance.metric, nearest[row]) + distance.bias);
        }
    }
}

/// Where the point lies in the cell with these bits.
#[inline(always)]
fn point_of<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    bits: U<L>,
    stray: f32,
) -> [F<L>; 4] {
    let dimensions = lattice.dimensions();
    if lattice.is_lite() {
        let [x, y, z] = random_vector(bits, dimensions, stray);
        return [x + 0.5, y + 0.5, z + 0.5, z];
    }
    let bits = draw(bits, 0);
    let mut inside = [lattice.lanes.float(0.0); 4];
    for axis in 0..dimensions {
        inside[axis] = feature_point(bits, axis, dimensions, stray);
    }
    inside
}

impl List {
    /// Lists every point that could be nearest to a spot in `area`, and counts them. A spot's own
    /// cell has a point within sqrt(D).
    #[inline(always)]
    fn find<L: Lanes, K: LatticeType>(
        &mut self,
        lattice: LatticeLanes<L, K>,
        stray: f32,
        start: [(u32, f32); 4],
        area: Area,
    ) -> usize {
        let lanes = lattice.lanes;
        let dimensions = lattice.dimensions();
        let reach = (dimensions as f32).sqrt();
        let spans = [area[0], area[1], [start[2].1; 2], [start[3].1; 2]];
        let mut first = [0; 4];
        let mut counts = [1; 4];
        for axis in 0..dimensions {
            first[axis] = (spans[axis][0] - reach).floor() as i32;
            counts[axis] = (spans[axis][1] + reach).floor() as i32 + 1 - first[axis];
        }
        let count = counts.iter().product::<i32>() as usize;
        for at in (0..count).step_by(L::COUNT) {
            let offset = numbered(lanes, at, first, counts, dimensions);
            let mut cell = [lanes.uint(0); 4];
            for axis in 0..dimensions {
                cell[axis] = offset[axis].whole() + start[axis].0;
            }
            let inside = point_of(lattice, lattice.cell_bits(cell), stray);
            let mut depth = lanes.float(0.0);
            for axis in 0..dimensions {
                let position = offset[axis] + inside[axis];
                if axis < 2 {
                    position.store(&mut self.0[axis], at);
                } else {
                    depth = (position - start[axis].1).mul_add(position - start[axis].1, depth);
                }
            }
            // Lanes beyond the count repeat the first cells, which does no harm.
            depth.store(&mut self.0[2], at);
        }
        count
    }

    /// Fills up the last vector with points that are too far to matter.
    #[inline(always)]
    fn seal(&mut self, count: usize) {
        self.0[2][count..][..MOST].fill(1e9);
    }

    /// The squared distances to `area` of the points from `at`. `outwards` is 1 for its furthest
    /// spot, and -1 for its nearest.
    #[inline(always)]
    fn distances<L: Lanes>(&self, lanes: L, at: usize, area: Area, outwards: f32) -> F<L> {
        let mut squared = lanes.floats(&self.0[2], at);
        for axis in 0..2 {
            let [low, high] = area[axis];
            let from_middle = (lanes.floats(&self.0[axis], at) - 0.5 * (low + high)).abs();
            let side = (from_middle + 0.5 * outwards * (high - low)).max(0.0);
            squared = side.mul_add(side, squared);
        }
        squared
    }

    /// Keeps the points whose least distance to `area` is within some point's greatest.
    #[inline(always)]
    fn prune<L: Lanes>(&self, lanes: L, count: usize, area: Area, kept: &mut Self) -> usize {
        let mut limit = lanes.float(f32::MAX);
        for at in (0..count).step_by(L::COUNT) {
            limit = limit.shorter(self.distances(lanes, at, area, 1.0));
        }
        // The margin covers rounding, so that the result never depends on how a block is cut.
        let limit = limit.least() + 1e-4;
        let mut length = 0;
        for at in (0..count).step_by(L::COUNT) {
            let mut marks = self.distances(lanes, at, area, -1.0).less(limit).marks();
            while marks != 0 {
                let index = at + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                for part in 0..3 {
                    kept.0[part][length] = self.0[part][index];
                }
                length += 1;
            }
        }
        length
    }

    /// The squared distance to the nearest point, at some columns of the first rows of `ys`.
    #[inline(always)]
    fn nearest<L: Lanes>(&self, count: usize, xs: F<L>, ys: &[f32]) -> [F<L>; RUN] {
        let lanes = xs.1;
        // Given plain numbers, the compiler would subtract those and then spread each difference.
        let mut rows = [xs; RUN];
        for (row, &y) in rows.iter_mut().zip(&ys[..RUN]) {
            *row = xs * 0.0 + y;
        }
        let mut nearest = [lanes.float(f32::MAX); RUN];
        for index in 0..count.min(CELLS) {
            let across = xs - self.0[0][index];
            let partial = across.mul_add(across, self.0[2][index]);
            for row in 0..RUN {
                let down = rows[row] - self.0[1][index];
                nearest[row] = nearest[row].shorter(down.mul_add(down, partial));
            }
        }
        nearest
    }
}
