//! Cuts a window of a grid into bricks, and runs each section of the code over each.
//!
//! Bricks are anchored to the region, so a sample's bits do not depend on the window. A section that
//! reads fewer axes runs once for a brick, or not at all if the last brick left its results. The last
//! section runs a slab at a time: as many slices as a register holds.

use super::block::{Block, BlockDomain, WIDTH};
use super::delivery::Delivery;
use super::machine::Slab;
use super::task::Runner;
use crate::plan::optimise::{Axes, Code};
use crate::region::Window;

/// A region's origin, and its step along each axis.
type GridPlace = ([f64; 4], [f64; 3]);

/// The size of a brick whose blocks have this many rows, in powers of two. A section that has z as its y needs a brick
/// to be no deeper than that.
fn brick_size(code: &Code, rows: usize) -> [u32; 3] {
    let has_z_as_y = code.sections.iter().rev().skip(1).any(|(axes, _)| axes.has(2));
    [WIDTH, rows, if has_z_as_y { rows } else { WIDTH }].map(|side| side as u32)
}

impl Runner<'_> {
    pub fn fill_grid(&mut self, grid: GridPlace, window: Window, out: &mut [f32]) {
        let grain = brick_size(self.code, self.rows);
        // For each section, the samples that its registers hold.
        let mut held = [None; 8];
        // In a volume, bricks follow one another along y, so that they share their heights.
        let column =
            if window.size[2] > 1 { [grain[0], u32::MAX, grain[2]] } else { [u32::MAX; 3] };
        for column in window.pieces(column) {
            for part in column.pieces(grain) {
                let mut brick = part;
                for axis in 0..3 {
                    let skipped = part.start[axis] & (grain[axis] - 1);
                    brick.start[axis] -= skipped;
                    brick.size[axis] += skipped;
                }
                self.run_reduced_sections(grid, brick, &mut held);
                self.run_last_section(grid, (brick, part), (window, &mut *out));
            }
        }
    }

    fn run_reduced_sections(
        &mut self,
        grid: GridPlace,
        brick: Window,
        held: &mut [Option<Window>],
    ) {
        let code = self.code;
        for ((axes, range), held) in code.sections[..code.sections.len() - 1].iter().zip(held) {
            let window = reduced(brick, *axes);
            if held.replace(window) == Some(window) {
                continue;
            }
            let [x, y, z] = axes.order();
            let (origin, steps) = grid;
            let grid =
                ([origin[x], origin[y], origin[z], origin[3]], [steps[x], steps[y], steps[z]]);
            let slab = self.first_slice(grid, window, brick);
            self.workspace.separable.start_brick();
            self.run(&code.instructions[range.clone()], &slab, &|_, _, _| {});
        }
    }

    /// Computes the `part` of a brick that is wanted, and copies it to its place in a window.
    fn run_last_section(
        &mut self,
        grid: GridPlace,
        (brick, part): (Window, Window),
        (window, out): (Window, &mut [f32]),
    ) {
        let task = self.task;
        let first = Window::new([brick.start[0], brick.start[1], part.start[2]], brick.size);
        let skipped = [0, 1, 2].map(|axis| (part.start[axis] - brick.start[axis]) as usize);
        let [width, height, depth] = part.size.map(|side| side as usize);
        let mut slab =
            Slab { depth, skipped_slices: skipped[2], ..self.first_slice(grid, first, brick) };
        let (pitch, area) = (slab.pitch, slab.pitch * slab.block.rows);
        let give = |surface: usize, register: &mut [f32], _: usize| {
            task.load_surface(surface, part, skipped, (&mut register[..area], pitch))
        };
        let [x, y, z] = [0, 1, 2].map(|axis| (part.start[axis] - window.start[axis]) as usize);
        let row_floats = window.size[0] as usize * task.count();
        let at_once = (WIDTH * self.rows / area).max(1);
        self.workspace.separable.start_brick();
        while slab.slices.start < depth {
            slab.slices.end = depth.min(slab.slices.start + at_once);
            let first_of = |slice: usize| {
                ((z + slice) * window.size[1] as usize + y) * row_floats + x * task.count()
            };
            let count = slab.slices.len();
            // Whole slices follow one another as their rows do.
            if skipped[..2] == [0, 0] && (count == 1 || height == window.size[1] as usize) {
                let out = &mut out[first_of(slab.slices.start)..];
                let size = [width, height * count];
                self.finish(&slab, &give, Delivery { out, pitch: row_floats, size });
            } else {
                self.run(self.code.last_section(), &slab, &give);
                for (index, slice) in slab.slices.clone().enumerate() {
                    let out = &mut out[first_of(slice)..];
                    let delivery = Delivery { out, pitch: row_floats, size: [width, height] };
                    self.deliver(index * area + skipped[1] * pitch + skipped[0], pitch, delivery);
                }
            }
            slab.slices.start = slab.slices.end;
        }
    }

    /// The first slice of a window, which is some axes of `brick`.
    fn first_slice(&self, grid: GridPlace, window: Window, brick: Window) -> Slab<'static> {
        let [width, rows, _] = window.size.map(|side| side as usize);
        let block = Block { domain: BlockDomain::Grid { grid, anchor: window.start }, width, rows };
        Slab { extent: brick.size.map(|side| side as usize), ..Slab::flat(block, self.lane_count) }
    }
}

/// A brick along only some of its axes, which come first.
fn reduced(brick: Window, axes: Axes) -> Window {
    let pick = |of: [u32; 3], unread: u32| {
        axes.order().map(|axis| if axes.has(axis) { of[axis] } else { unread })
    };
    Window::new(pick(brick.start, 0), pick(brick.size, 1))
}

impl super::Task<'_> {
    /// Fills a plane with one surface. The block starts `skipped` samples before the `part` that is
    /// wanted, where the surface may not be known.
    fn load_surface(
        self,
        surface: usize,
        part: Window,
        [left, top, _]: [usize; 3],
        (plane, pitch): (&mut [f32], usize),
    ) {
        let (window, values) = self.ground.expect("a picture finds the surfaces of its program");
        let [x, y] = [0, 1].map(|axis| (part.start[axis] - window.start[axis]) as usize);
        let width = part.size[0] as usize;
        if (top, width) != (0, pitch) {
            plane.fill(0.0);
        }
        for (row, line) in (y..).zip(plane.chunks_mut(pitch).skip(top)) {
            let start = (row * self.plan.surfaces + surface) * window.size[0] as usize + x;
            line[left..][..width].copy_from_slice(&values[start..][..width]);
        }
    }
}
