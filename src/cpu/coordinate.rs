//! A coordinate that no warp displaces, as the `f32` that is nearest to it.
//!
//! Through a cell and a fraction it would be rounded twice, and FastNoiseLite's values can depend on
//! its last bit.

use super::block::{Block, BlockDomain, Target, WIDTH, with_row};
use super::lanes::Lanes;
use crate::plan::{Kernel, Leaf};

/// The leaf's value at a point.
#[inline(always)]
pub(super) fn at(leaf: &Leaf, [x, y, z, w]: [f64; 4]) -> f32 {
    let [a, b, c, d] = leaf.map.linear[0];
    ((a * x + b * y + c * z + d * w + leaf.map.constant[0]) * leaf.scale) as f32
}

pub(super) fn suits(leaf: &Leaf) -> bool {
    matches!(leaf.kernel, Kernel::Coordinate) && leaf.is_regular()
}

/// Writes its value at each of a block's samples.
#[inline(never)]
pub(super) fn fill<L: Lanes>(lanes: L, leaf: &Leaf, block: &Block, mut target: Target) {
    let width = target.pitch.min(WIDTH);
    lanes.enter(
        #[inline(always)]
        move || {
            for row in 0..block.rows {
                let line = target.line(row);
                match block.domain {
                    BlockDomain::Points { rows, .. } => {
                        with_row!(rows, row, |axes| at_points(leaf, axes, &mut line[..width]))
                    }
                    BlockDomain::Grid { grid: (origin, steps), anchor } => {
                        let along = |axis: usize, past: usize| {
                            origin[axis]
                                + (f64::from(anchor[axis] + past as u32) + 0.5) * steps[axis]
                        };
                        for index in 0..width {
                            line[index] =
                                at(leaf, [along(0, index), along(1, row), along(2, 0), origin[3]]);
                        }
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn at_points<T: Copy + Into<f64>>(leaf: &Leaf, [x, y, z, w]: [&[T; WIDTH]; 4], line: &mut [f32]) {
    for index in 0..line.len().min(WIDTH) {
        line[index] =
            at(leaf, [x[index].into(), y[index].into(), z[index].into(), w[index].into()]);
    }
}
