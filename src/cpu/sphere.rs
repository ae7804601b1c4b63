//! A block of a sphere's or a cube's map, whose samples are exact points.

use std::cell::RefCell;

use super::Task;
use super::block::{Block, BlockDomain, HEIGHT, PointRow, WIDTH};
use super::delivery::Delivery;
use crate::region::Region;

/// The tangents that point rightwards and downwards along one row. Layout: `[tangent][axis][x]`.
pub(super) type TangentRow = [[[f32; WIDTH]; 3]; 2];

thread_local! {
    static SAMPLES: RefCell<(Vec<PointRow>, Vec<TangentRow>)> =
        RefCell::new((vec![[[0.0; WIDTH]; 4]; HEIGHT], vec![[[[0.0; WIDTH]; 3]; 2]; HEIGHT]));
}

impl Task<'_> {
    /// Runs the block of this width and height from the sample at `anchor`.
    pub(super) fn block_on_sphere(
        self,
        region: &Region,
        anchor: [u32; 3],
        [width, height]: [usize; 2],
        delivery: Delivery,
    ) {
        let center = self.plan.wrapped(region.corner());
        SAMPLES.with_borrow_mut(|(points, tangents)| {
            for row in 0..height {
                points[row] = center.map(|coordinate| [coordinate; WIDTH]);
                for x in 0..width {
                    let [direction, right, down] =
                        region.frame([anchor[0] + x as u32, anchor[1] + row as u32, anchor[2]]);
                    for axis in 0..3 {
                        points[row][axis][x] += direction[axis];
                        tangents[row][0][axis][x] = right[axis] as f32;
                        tangents[row][1][axis][x] = down[axis] as f32;
                    }
                }
            }
            let furthest = center.iter().fold(0.0, |most, it| it.abs().max(most)) + 1.0;
            let domain = BlockDomain::Points { rows: points, furthest };
            self.block(Block { domain, width, rows: height }, &tangents[..height], delivery);
        });
    }
}
