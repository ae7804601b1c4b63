//! Kernels for regular grids, where neighbouring samples share lattice points.
//!
//! A general kernel hashes every corner again for every sample: 4,096 times a cell at 64 pixels a
//! cell. These find each lattice point once for many samples.

mod separable;
mod simplex;
mod worley;

use super::basis::{FastPath, fast_path};
use super::block::{Block, BlockDomain, Target, listed};
use super::lanes::Lanes;
use crate::plan::{Fixed, Leaf, Placement};
use crate::range::Range;
use crate::region::Window;
use separable::Layer;

/// A block on a leaf's lattice.
struct Patch {
    /// The first sample, per lattice axis.
    start: [Fixed; 4],
    /// The move to the next sample in a row, and to the next row.
    strides: [[Fixed; 4]; 2],
    /// The same moves, as numbers of cells.
    steps: [[f64; 4]; 2],
    width: usize,
    rows: usize,
}

impl Patch {
    /// The samples of a grid from the one at `first`.
    fn new(
        leaf: &Leaf,
        grid: ([f64; 4], [f64; 3]),
        first: [u32; 3],
        [width, rows]: [usize; 2],
    ) -> Self {
        let placement = Placement::new(&leaf.map, grid);
        Self {
            start: std::array::from_fn(|axis| placement.at(first, axis)),
            strides: [placement.strides[0], placement.strides[1]],
            steps: [0, 1].map(|axis| leaf.map.linear.map(|row| row[axis] * grid.1[axis])),
            width,
            rows,
        }
    }
}

/// Fills `target` if a grid kernel suits the leaf, and says whether one did.
pub(super) fn fill<L: Lanes>(lanes: L, leaf: &Leaf, block: &Block, target: &mut Target) -> bool {
    let BlockDomain::Grid { grid, anchor } = block.domain else { return false };
    let Some(path) = fast_path(leaf).filter(|_| leaf.is_regular()) else { return false };
    let patch = Patch::new(leaf, grid, anchor, [block.width, block.rows]);
    match path {
        FastPath::Simplex => simplex::fill(lanes, leaf, &patch, target),
        _ if !leaf.map.aligned => false,
        FastPath::Worley(worley) => worley::fill(lanes, leaf, worley, &patch, target),
        FastPath::Value(_)
        | FastPath::Spline(_)
        | FastPath::Perlin(_)
        | FastPath::Improved(_)
        | FastPath::Wavelet => {
            let mut rows = listed(
                target
                    .lines
                    .iter_mut()
                    .map(|line| &mut line.0[..block.width.next_multiple_of(L::COUNT)]),
            );
            let bounds = (!target.add).then_some([f32::MIN, f32::MAX]);
            separable::fill(
                lanes,
                &[Layer { leaf, patch, scale: target.scale }],
                bounds,
                &mut rows[..block.rows],
            );
            true
        }
    }
}

/// Whether a leaf can be written straight to the caller's rows, of any size.
pub(super) fn is_separable(leaf: &Leaf) -> bool {
    let blends = match fast_path(leaf) {
        Some(
            FastPath::Value(_)
            | FastPath::Spline(_)
            | FastPath::Perlin(_)
            | FastPath::Improved(_)
            | FastPath::Wavelet,
        ) => true,
        Some(FastPath::Simplex | FastPath::Worley(_)) | None => false,
    };
    blends && leaf.map.aligned && leaf.is_regular()
}

/// Fills the caller's rows with a weighted sum of separable leaves, clamped to `bounds`.
pub(super) fn fill_directly<L: Lanes>(
    lanes: L,
    leaves: &[(&Leaf, f64)],
    grid: ([f64; 4], [f64; 3]),
    tile: Window,
    bounds: Range,
    rows: &mut [&mut [f32]],
) {
    let size = [tile.size[0] as usize, rows.len()];
    let layers = leaves.iter().map(|&(leaf, weight)| Layer {
        leaf,
        patch: Patch::new(leaf, grid, tile.start, size),
        scale: (leaf.scale * weight) as f32,
    });
    separable::fill(
        lanes,
        &layers.collect::<Vec<Layer>>(),
        Some([bounds.low as f32, bounds.high as f32]),
        rows,
    );
}
