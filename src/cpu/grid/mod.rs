//! Kernels for regular grids, where neighbouring samples share lattice points.
//!
//! A general kernel hashes every corner again for every sample: 4,096 times a cell at 64 pixels a
//! cell. These find each lattice point once for many samples.

mod bump;
mod gabor;
pub(super) mod separable;
mod simplex;
pub(super) mod worley;

use super::block::{Block, BlockDomain, Target};
use super::lanes::{F, Lanes};
use super::locate::split;
use super::select::{FastPath, fast_path};
use super::workspace::Workspace;
use crate::lattice::Randomness;
use crate::plan::{Leaf, Placement};
use worley::Distance;

/// A block on a leaf's lattice.
struct Patch {
    /// The first sample's cell and fraction, per lattice axis.
    start: [(u32, f32); 4],
    /// The cells to the next sample in a row, and to the next row.
    steps: [[f64; 4]; 2],
    width: usize,
    rows: usize,
}

impl Patch {
    /// A block's samples, if they are a grid.
    #[inline(always)]
    fn new(leaf: &Leaf, block: &Block) -> Option<Self> {
        let BlockDomain::Grid { grid, anchor } = block.domain else { return None };
        let mut start = [(0, 0.0); 4];
        let mut steps = [[0.0; 4]; 2];
        for k in 0..leaf.dimensions {
            let (mut first, strides) = Placement::along(&leaf.map, &grid, k);
            (0..3).for_each(|axis| first = first.plus(strides[axis].times(anchor[axis])));
            start[k] = split(first.high());
            for axis in 0..2 {
                steps[axis][k] = leaf.map.linear[k][axis] * grid.1[axis];
            }
        }
        Some(Self { start, steps, width: block.width, rows: block.rows })
    }

    /// The cells that the samples lie in along one lattice axis, counted from the first sample's,
    /// once they are all moved on by `shift`.
    #[inline(always)]
    fn cells(&self, k: usize, shift: f64) -> std::ops::Range<i32> {
        let across = self.steps[0][k] * (self.width - 1) as f64;
        let down = self.steps[1][k] * (self.rows - 1) as f64;
        let low = f64::from(self.start[k].1) + shift + across.min(0.0) + down.min(0.0);
        low.floor() as i32..(low + across.abs() + down.abs()).floor() as i32 + 1
    }
}

/// The cells of a box from the one numbered `at`. They are numbered along x, then y and so on, which
/// fills every vector. Those beyond the last repeat the first.
#[inline(always)]
fn numbered<L: Lanes>(
    lanes: L,
    at: usize,
    first: [i32; 4],
    counts: [i32; 4],
    dimensions: usize,
) -> [F<L>; 4] {
    let mut rest = lanes.counting(at).signed();
    let mut cell = [rest; 4];
    for axis in 0..dimensions {
        let side = counts[axis] as f32;
        let later = rest.mul_add(1.0 / side, 0.5 / side).floor();
        cell[axis] = later.mul_add(-side, rest) + first[axis] as f32;
        rest = later;
    }
    cell
}

fn dot(a: [f64; 4], b: [f64; 4]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
}

/// Fills `target` if a kernel for flat blocks suits the leaf, and says whether one did.
pub(super) fn fill<L: Lanes>(
    lanes: L,
    leaf: &Leaf,
    block: &Block,
    target: &mut Target,
    workspace: &mut Workspace,
) -> bool {
    let Some(path) = fast_path(leaf).filter(|_| leaf.is_regular()) else { return false };
    // Placing the block takes a while, so it waits until a kernel is known to exist.
    let patch = || Patch::new(leaf, block);
    match path {
        FastPath::Simplex | FastPath::SuperSimplex | FastPath::OpenSimplex2 => {
            patch().is_some_and(|patch| simplex::fill(lanes, (leaf, path), None, &patch, target))
        }
        FastPath::Gabor(settings) => {
            patch().is_some_and(|patch| gabor::fill(lanes, (leaf, settings), &patch, target))
        }
        _ => Distance::of(leaf, path).is_some_and(|nearest| {
            let features = &mut workspace.features;
            patch()
                .is_some_and(|patch| worley::fill(lanes, (leaf, nearest), &patch, target, features))
        }),
    }
}

/// Whether a leaf is a sum of whole bumps, which [`fill_bumps`] can differentiate.
pub(super) fn has_whole_bumps(leaf: &Leaf) -> bool {
    let has_gaps = leaf.dimensions > 2 && matches!(leaf.cells.randomness, Randomness::Lite(_));
    matches!(fast_path(leaf), Some(FastPath::Simplex | FastPath::SuperSimplex))
        && !has_gaps
        && leaf.offset.iter().all(Option::is_none)
}

/// Fills `target` with such a leaf's value, or its slope along a direction in true distances. It says
/// whether it did, which depends only on the samples' spacing.
pub(super) fn fill_bumps<L: Lanes>(
    lanes: L,
    leaf: &Leaf,
    slope_along: Option<[f32; 4]>,
    block: &Block,
    target: &mut Target,
) -> bool {
    fast_path(leaf).zip(Patch::new(leaf, block)).is_some_and(|(path, patch)| {
        simplex::fill(lanes, (leaf, path), slope_along, &patch, target)
    })
}
