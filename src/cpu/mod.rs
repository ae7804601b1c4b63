//! The fast CPU path: a plan run over blocks of samples, with SIMD and threads.

#![allow(
    clippy::needless_range_loop,
    reason = "kernels index several arrays by one axis, and closures would leave the SIMD context"
)]

mod basis;
mod block;
mod fractal;
mod grid;
pub(crate) mod lanes;
mod lattice;
pub(crate) mod level;
mod locate;
mod machine;
mod math;
pub(crate) mod point;
mod real;

use std::cell::RefCell;

use rayon::prelude::*;

use crate::plan::{Placement, Plan, Planes};
use crate::region::{Region, Window};
use block::{Block, HEIGHT, Line, PointRow, Registers, Sites, WIDTH};
use lanes::Lanes;
pub use level::Simd;
use level::with_lanes;
use machine::Machine;

/// The samples across one thread's piece of work, unless the caller chooses.
const TILE_WIDTH: u32 = 2048;

thread_local! {
    /// Registers are kept from block to block and from call to call.
    static LINES: RefCell<Vec<Line>> = const { RefCell::new(Vec::new()) };
}

/// A plan, and what is wanted of it.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub plan: &'a Plan,
    pub planes: Planes,
    pub simd: Simd,
}

impl Task<'_> {
    /// Fills `out` with the window's samples, on the current thread pool.
    pub fn render(self, region: &Region, window: Window, tile_size: Option<u32>, out: &mut [f32]) {
        let (count, rows) = (self.planes.count(self.plan), self.rows() as u32);
        let tile_width = tile_size.unwrap_or(TILE_WIDTH).next_multiple_of(WIDTH as u32);
        let mut out_rows = out.chunks_mut(window.size[0] as usize * count);
        let mut tiles: Vec<(Window, Vec<&mut [f32]>)> = Vec::new();
        for strip in window.pieces([u32::MAX, rows, 1]) {
            let mut rest: Vec<&mut [f32]> =
                out_rows.by_ref().take(strip.size[1] as usize).collect();
            for tile in strip.pieces([tile_width, rows, 1]) {
                let length = tile.size[0] as usize * count;
                tiles.push((
                    tile,
                    rest.iter_mut().filter_map(|row| row.split_off_mut(..length)).collect(),
                ));
            }
        }
        tiles.into_par_iter().for_each(|(tile, mut out)| self.tile(region, tile, &mut out));
    }

    fn tile(self, region: &Region, tile: Window, out: &mut [&mut [f32]]) {
        let (count, grain) = (self.planes.count(self.plan), [WIDTH as u32, self.rows() as u32, 1]);
        let grid = Placement::grid(self.plan, region);
        for part in tile.pieces(grain) {
            let anchor = [0, 1, 2].map(|axis| part.start[axis] / grain[axis] * grain[axis]);
            let [left, top] = [0, 1].map(|axis| (part.start[axis] - anchor[axis]) as usize);
            let (width, rows) = (left + part.size[0] as usize, top + part.size[1] as usize);
            let block = Block { sites: Sites::Grid { grid, anchor }, width, rows };
            let frame = |row: usize, x: usize| {
                region.frame([anchor[0] + x as u32, anchor[1] + row as u32, anchor[2]])
            };
            let first = (part.start[0] - tile.start[0]) as usize * count;
            self.block(block, &frame, &mut |row, plane, line| {
                if let Some(row) = row.checked_sub(top) {
                    self.deliver(plane, &line.0[left..width], &mut out[row][first..]);
                }
            });
        }
    }

    /// Fills `out` with the samples at `points`, which have the plan's dimensions each.
    pub fn sample(self, points: &[f64], out: &mut [f32]) {
        let (count, dimensions) = (self.planes.count(self.plan), self.plan.dimensions);
        let batch = WIDTH * self.rows().min(8);
        let batches = points.par_chunks(batch * dimensions).zip(out.par_chunks_mut(batch * count));
        let room = || vec![[[0.0; WIDTH]; 4]; batch / WIDTH];
        batches.for_each_init(room, |coordinates: &mut Vec<PointRow>, (points, out)| {
            let samples = points.len() / dimensions;
            for (row, points) in coordinates.iter_mut().zip(points.chunks(WIDTH * dimensions)) {
                for (axis, &period) in self.plan.period[..dimensions].iter().enumerate() {
                    for (to, point) in row[axis].iter_mut().zip(points.chunks_exact(dimensions)) {
                        *to = point[axis];
                    }
                    if period > 0.0 {
                        row[axis].iter_mut().for_each(|coordinate| *coordinate %= period);
                    }
                }
            }
            let (width, rows) = (samples.min(WIDTH), samples.div_ceil(WIDTH));
            let block = Block { sites: Sites::Points(coordinates), width, rows };
            self.block(block, &|_, _| [[0.0; 3]; 3], &mut |row, plane, line| {
                let length = (samples - row * WIDTH).min(WIDTH);
                self.deliver(plane, &line.0[..length], &mut out[row * WIDTH * count..]);
            });
        });
    }

    /// The values that a register holds for each sample.
    fn depth(self) -> usize {
        if self.planes == Planes::Values { 1 } else { 5 }
    }

    /// The rows of a block: fewer when there are many registers, to keep them in cache.
    fn rows(self) -> usize {
        1 << (1024 / (self.plan.registers * self.depth())).clamp(1, HEIGHT).ilog2()
    }

    /// Runs one block, and shows `emit` each row of each plane. `frame` gives the direction and
    /// tangents of a sample on a sphere.
    fn block(
        self,
        block: Block,
        frame: &dyn Fn(usize, usize) -> [[f64; 3]; 3],
        emit: &mut dyn FnMut(usize, usize, &Line),
    ) {
        let (plan, rows, depth) = (self.plan, self.rows(), self.depth());
        LINES.with_borrow_mut(|lines| {
            lines.resize(lines.len().max(plan.registers * depth * rows), Line::ZERO);
            if plan.view.offsets.is_some() {
                lines[..plan.dimensions * depth * rows].fill(Line::ZERO);
                for (row, x) in
                    (0..block.rows).flat_map(|row| (0..block.width).map(move |x| (row, x)))
                {
                    for (plane, vector) in frame(row, x).into_iter().enumerate().take(depth) {
                        (0..3).for_each(|axis| {
                            lines[(axis * depth + plane) * rows + row].0[x] = vector[axis] as f32
                        });
                    }
                }
            }
            with_lanes!(self.simd, lanes => match depth {
                1 => run::<_, 0>(lanes, plan, block, lines, rows),
                _ => run::<_, 4>(lanes, plan, block, lines, rows),
            });
            for plane in 0..self.planes.count(plan) {
                let start =
                    if depth == 1 { plan.outputs[plane] } else { plan.outputs[0] * depth + plane };
                (0..block.rows).for_each(|row| emit(row, plane, &lines[start * rows + row]));
            }
        });
    }

    /// Copies one plane of a row into its place among the others. Values are held to their
    /// bounds, which rounding could otherwise cross.
    #[inline]
    fn deliver(self, plane: usize, values: &[f32], out: &mut [f32]) {
        let (low, high) = match (self.planes, plane) {
            (Planes::Gradient(_), 1..) => (f32::MIN, f32::MAX),
            _ => (self.plan.bounds[plane].low as f32, self.plan.bounds[plane].high as f32),
        };
        let held = |value: f32| lanes::Scalar.float(value).clamp(low, high).get();
        match self.planes.count(self.plan) {
            1 => out.iter_mut().zip(values).for_each(|(to, &value)| *to = held(value)),
            count => out[plane..]
                .iter_mut()
                .step_by(count)
                .zip(values)
                .for_each(|(to, &value)| *to = held(value)),
        }
    }
}

fn run<L: Lanes, const G: usize>(
    lanes: L,
    plan: &Plan,
    block: Block,
    lines: &mut [Line],
    rows: usize,
) {
    let (registers, along_axes) = (Registers::<G> { lines, rows }, plan.view.offsets.is_none());
    Machine { lanes, block, registers, along_axes }.run(&plan.steps);
}
