//! A sphere's or a cube's map, whose samples are exact points.

use std::cell::RefCell;

use super::block::{Block, BlockDomain, HEIGHT, PointRow, PointRows, WIDTH};
use super::delivery::Delivery;
use super::machine::Slab;
use super::task::Runner;
use crate::plan::Planes;
use crate::region::{Region, Window};

/// The tangents that point rightwards and downwards along one row. Layout: `[tangent][axis][x]`.
type TangentRow = [[[f32; WIDTH]; 3]; 2];

thread_local! {
    static SAMPLES: RefCell<(Vec<PointRow>, Vec<TangentRow>)> =
        RefCell::new((vec![[[0.0; WIDTH]; 4]; HEIGHT], vec![[[[0.0; WIDTH]; 3]; 2]; HEIGHT]));
}

impl Runner<'_> {
    pub fn fill_sphere(&mut self, region: &Region, window: Window, out: &mut [f32]) {
        let row_floats = window.size[0] as usize * self.task.count();
        for part in window.pieces([WIDTH as u32, self.rows as u32, 1]) {
            let [x, y, z] = [0, 1, 2].map(|axis| (part.start[axis] - window.start[axis]) as usize);
            let first = (z * window.size[1] as usize + y) * row_floats + x * self.task.count();
            let size = [0, 1].map(|axis| part.size[axis] as usize);
            let delivery = Delivery { out: &mut out[first..], pitch: row_floats, size };
            self.block_on_sphere(region, part.start, delivery);
        }
    }

    /// Runs the block that starts at the sample `first`.
    fn block_on_sphere(&mut self, region: &Region, first: [u32; 3], delivery: Delivery) {
        let center = self.task.plan.wrapped(region.corner());
        let [width, rows] = delivery.size;
        SAMPLES.with_borrow_mut(|(points, tangents)| {
            for row in 0..rows {
                points[row] = center.map(|coordinate| [coordinate; WIDTH]);
                for x in 0..width {
                    let [direction, right, down] =
                        region.frame([first[0] + x as u32, first[1] + row as u32, first[2]]);
                    for axis in 0..3 {
                        points[row][axis][x] += direction[axis];
                        tangents[row][0][axis][x] = right[axis] as f32;
                        tangents[row][1][axis][x] = down[axis] as f32;
                    }
                }
            }
            let furthest = center.iter().fold(0.0, |most, it| it.abs().max(most)) + 1.0;
            let domain = BlockDomain::Points { rows: PointRows::Gathered(points), furthest };
            let slab = Slab::flat(Block { domain, width, rows }, self.lane_count);
            let (pitch, planes) = (slab.pitch, self.task.planes);
            // An offset is 0, and has the tangents as its slopes.
            let give = |axis: usize, register: &mut [f32], room: usize| {
                for plane in 0..if planes == Planes::Values { 1 } else { 3 } {
                    let lines = register[plane * room..].chunks_mut(pitch).zip(&tangents[..rows]);
                    for (line, tangents) in lines {
                        match plane.checked_sub(1).and_then(|it| tangents[it].get(axis)) {
                            Some(tangent) => line.copy_from_slice(&tangent[..pitch]),
                            None => line.fill(0.0),
                        }
                    }
                }
            };
            self.finish(&slab, &give, delivery);
        });
    }
}
