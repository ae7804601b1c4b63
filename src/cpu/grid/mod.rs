//! Kernels for regular grids, where neighbouring samples share lattice points.
//!
//! A general kernel hashes every corner again for every sample: 4,096 times a cell at 64 pixels a
//! cell. These find each lattice point once for many samples.

mod separable;
mod simplex;
mod worley;

use super::block::{Block, Sites, Target};
use super::lanes::Lanes;
use crate::plan::{Fixed, Kernel, Leaf, Placement};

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

/// Fills `target` if a grid kernel suits the leaf, and says whether one did.
pub(super) fn fill<L: Lanes>(lanes: L, leaf: &Leaf, block: &Block, target: &mut Target) -> bool {
    let (Sites::Grid { grid, anchor }, true) = (block.sites, leaf.is_regular()) else {
        return false;
    };
    let placement = Placement::new(&leaf.map, grid);
    let patch = Patch {
        start: std::array::from_fn(|axis| placement.at(anchor, axis)),
        strides: [placement.strides[0], placement.strides[1]],
        steps: [0, 1].map(|axis| leaf.map.linear.map(|row| row[axis] * grid.1[axis])),
        width: block.width,
        rows: block.rows,
    };
    match &leaf.kernel {
        Kernel::Simplex => simplex::fill(lanes, leaf, &patch, target),
        _ if !leaf.map.aligned => false,
        Kernel::Worley(search) => worley::fill(lanes, leaf, search, &patch, target),
        _ => separable::fill(lanes, leaf, &patch, target),
    }
}
