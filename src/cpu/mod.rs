//! The fast CPU path: a plan run over blocks of samples, with SIMD and threads.

#![allow(
    clippy::needless_range_loop,
    reason = "kernels index several arrays by one axis, and closures would leave the SIMD context"
)]

mod basis;
mod block;
mod coherent;
pub(crate) mod erosion;
mod fade;
mod fractal;
mod grid;
mod lanes;
mod lattice;
pub(crate) mod level;
mod locate;
mod machine;
mod math;
mod metric;
pub(crate) mod point;
mod real;
mod sampler;
pub(crate) mod shortcut;

use std::cell::RefCell;

use rayon::prelude::*;

use crate::plan::{Leaf, Placement, Plan, Planes};
use crate::region::{Region, Window};
use block::{Block, BlockDomain, HEIGHT, Line, PointRow, Registers, WIDTH, copy_clamped, listed};
use lanes::Lanes;
pub use level::Simd;
use level::with_lanes;
use machine::Machine;

/// The samples across one thread's piece of work, unless the caller chooses.
const TILE_WIDTH: u32 = 1024;
/// The rows in a piece that needs no registers.
const DIRECT_ROWS: u32 = 128;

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
        let count = self.planes.count(self.plan.outputs.len());
        let direct = self.direct_leaves();
        let rows = if direct.is_some() { DIRECT_ROWS } else { self.rows() as u32 };
        // Each leaf keeps 16 bytes a column, which should stay in the first-level cache.
        let width = direct
            .as_ref()
            .map_or(TILE_WIDTH, |leaves| (1536 / leaves.len() as u32).next_power_of_two());
        let tile_width = tile_size.unwrap_or(width).next_multiple_of(WIDTH as u32);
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
        let grid = Placement::grid(self.plan, region);
        let bounds = self.plan.bounds[0];
        tiles.into_par_iter().for_each(|(tile, mut out)| match &direct {
            Some(leaves) => with_lanes!(self.simd, lanes =>
                grid::fill_directly(lanes, leaves, grid, tile, bounds, &mut out)),
            None => self.tile(region, tile, &mut out),
        });
    }

    /// The plan's leaves, if they are so quick that registers and a copy would show.
    fn direct_leaves(&self) -> Option<Vec<(&Leaf, f64)>> {
        let leaves = self.plan.as_sum().filter(|_| self.planes == Planes::Values)?;
        grid::is_separable(leaves[0].0).then_some(leaves)
    }

    fn tile(self, region: &Region, tile: Window, out: &mut [&mut [f32]]) {
        let count = self.planes.count(self.plan.outputs.len());
        let grain = [WIDTH as u32, self.rows() as u32, 1];
        let grid = Placement::grid(self.plan, region);
        for part in tile.pieces(grain) {
            let anchor = [0, 1, 2].map(|axis| part.start[axis] / grain[axis] * grain[axis]);
            let [left, top] = [0, 1].map(|axis| (part.start[axis] - anchor[axis]) as usize);
            let width = left + part.size[0] as usize;
            let rows = top + part.size[1] as usize;
            let block = Block { domain: BlockDomain::Grid { grid, anchor }, width, rows };
            let frame = |row: usize, x: usize| {
                region.frame([anchor[0] + x as u32, anchor[1] + row as u32, anchor[2]])
            };
            let first = (part.start[0] - tile.start[0]) as usize * count;
            let rows = out.iter_mut().map(|row| &mut row[first..][..(width - left) * count]);
            self.block(block, &frame, [left, top], &mut listed(rows));
        }
    }

    /// Fills `out` with the samples at `points`, which have the plan's dimensions each. Returns
    /// whether every coordinate is within `radius`, which costs less here than in a pass of its own.
    pub fn sample(self, points: &[f64], radius: f64, out: &mut [f32]) -> bool {
        let count = self.planes.count(self.plan.outputs.len());
        let dimensions = self.plan.dimensions;
        let batch = WIDTH * self.rows().min(8);
        let batches = points.par_chunks(batch * dimensions).zip(out.par_chunks_mut(batch * count));
        let room = || vec![[[0.0; WIDTH]; 4]; batch / WIDTH];
        let near = batches.map_init(room, |coordinates: &mut Vec<PointRow>, (points, out)| {
            let samples = points.len() / dimensions;
            let near = with_lanes!(self.simd, lanes => lanes.enter(#[inline(always)] || match dimensions {
                2 => by_axis::<2>(points, radius, coordinates),
                3 => by_axis::<3>(points, radius, coordinates),
                _ => by_axis::<4>(points, radius, coordinates),
            }));
            for (axis, &period) in self.plan.period.iter().enumerate().filter(|(_, period)| **period > 0.0) {
                coordinates.iter_mut().flat_map(|row| &mut row[axis]).for_each(|coordinate| *coordinate %= period);
            }
            let width = samples.min(WIDTH);
            let rows = samples.div_ceil(WIDTH);
            let block = Block { domain: BlockDomain::Points(coordinates), width, rows };
            self.block(block, &|_, _| [[0.0; 3]; 3], [0, 0], &mut listed(out.chunks_mut(WIDTH * count)));
            near
        });
        near.reduce(|| true, |a, b| a & b)
    }

    /// The values that a register holds for each sample.
    fn depth(self) -> usize {
        if self.planes == Planes::Values { 1 } else { 5 }
    }

    /// The rows of a block: fewer when there are many registers, to keep them in cache.
    fn rows(self) -> usize {
        1 << (1024 / (self.plan.registers * self.depth())).clamp(1, HEIGHT).ilog2()
    }

    /// Runs one block, and writes its samples from `left` and `top` on to the rows of `out`.
    /// `frame` gives the direction and tangents of a sample on a sphere.
    fn block(
        self,
        block: Block,
        frame: &dyn Fn(usize, usize) -> [[f64; 3]; 3],
        [left, top]: [usize; 2],
        out: &mut [&mut [f32]],
    ) {
        let plan = self.plan;
        let rows = self.rows();
        let depth = self.depth();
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
            for plane in 0..self.planes.count(plan.outputs.len()) {
                let start =
                    if depth == 1 { plan.outputs[plane] } else { plan.outputs[0] * depth + plane };
                self.deliver(plane, &lines[start * rows..][top..block.rows], left, out);
            }
        });
    }

    /// Copies one plane into its place among the others. Values are clamped to their bounds, which
    /// rounding could otherwise cross.
    fn deliver(self, plane: usize, lines: &[Line], left: usize, out: &mut [&mut [f32]]) {
        let (low, high) = match (self.planes, plane) {
            (Planes::Gradient(_), 1..) => (f32::MIN, f32::MAX),
            _ => (self.plan.bounds[plane].low as f32, self.plan.bounds[plane].high as f32),
        };
        let count = self.planes.count(self.plan.outputs.len());
        with_lanes!(self.simd, lanes => lanes.enter(#[inline(always)] move || {
            for (line, out) in lines.iter().zip(out) {
                if count == 1 {
                    copy_clamped(lanes, &line.0[left..], [low, high], out);
                    continue;
                }
                for (pixel, &value) in out.chunks_exact_mut(count).zip(&line.0[left..]) {
                    pixel[plane] = lanes::Scalar.float(value).clamp(low, high).get();
                }
            }
        }));
    }
}

/// Sorts points into rows of each axis, and says whether every coordinate is within `radius`.
#[inline(always)]
fn by_axis<const D: usize>(points: &[f64], radius: f64, rows: &mut [PointRow]) -> bool {
    let mut far = 0;
    for coordinate in points {
        // Magnitudes are ordered as their bits are, with NaN above all.
        far |= (radius.to_bits() as i64).wrapping_sub(coordinate.abs().to_bits() as i64);
    }
    for (row, points) in rows.iter_mut().zip(points.as_chunks::<D>().0.chunks(WIDTH)) {
        for index in 0..points.len().min(WIDTH) {
            for axis in 0..D {
                row[axis][index] = points[index][axis];
            }
        }
    }
    far >= 0 && radius >= 0.0
}

fn run<L: Lanes, const G: usize>(
    lanes: L,
    plan: &Plan,
    block: Block,
    lines: &mut [Line],
    rows: usize,
) {
    let registers = Registers::<G> { lines, rows };
    let along_axes = plan.view.offsets.is_none();
    Machine { lanes, block, registers, along_axes }.run(&plan.steps);
}
