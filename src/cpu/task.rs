//! A plan over a window of a region, on the calling thread.

use super::Simd;
use super::block::{Block, BlockDomain, HEIGHT, Line, Registers, WIDTH};
use super::delivery::{Delivery, OutputPlane};
use super::grid::separable;
use super::lanes::Lanes;
use super::level::with_lanes;
use super::machine::Machine;
use super::sphere::TangentRow;
use super::workspace::{Workspace, with_workspace};
use crate::plan::{Leaf, Placement, Plan, Planes};
use crate::region::{Region, Window};

/// A plan, and what is wanted of it.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub plan: &'a Plan,
    pub planes: Planes,
    pub simd: Simd,
    /// For a plan with surfaces: a window that holds every sample, and their values over it. Layout:
    /// `[row][surface][x]`.
    pub ground: Option<(Window, &'a [f32])>,
}

impl<'a> Task<'a> {
    pub fn new(plan: &'a Plan, planes: Planes, simd: Simd) -> Self {
        Self { plan, planes, simd, ground: None }
    }

    /// Fills `out` with the window's samples. Once a thread has run a plan, this allocates nothing.
    pub fn fill(self, region: &Region, window: Window, out: &mut [f32]) {
        let grid = Placement::grid(self.plan, region);
        if let Some(leaves) = self.separable_sum() {
            let bound = self.plan.bounds[0].magnitude() as f32;
            return with_workspace(|workspace, _| {
                with_lanes!(self.simd, lanes =>
                    separable::fill_sum(lanes, leaves, (&grid, window), bound, workspace, out))
            });
        }
        let [width, height, _] = window.size.map(|side| side as usize);
        let grain = [WIDTH as u32, self.rows() as u32, 1];
        // A `for` loop would step through the pieces' three levels of iterators for every block.
        window.pieces(grain).for_each(|part| {
            let anchor = [0, 1, 2].map(|axis| part.start[axis] / grain[axis] * grain[axis]);
            let skipped = [0, 1].map(|axis| (part.start[axis] - anchor[axis]) as usize);
            let size = [0, 1].map(|axis| skipped[axis] + part.size[axis] as usize);
            let [x, y, z] = [0, 1, 2].map(|axis| (part.start[axis] - window.start[axis]) as usize);
            let out = &mut out[((z * height + y) * width + x) * self.count()..];
            let delivery = Delivery { skipped, out, pitch: width * self.count() };
            if self.plan.view.offsets.is_some() {
                return self.block_on_sphere(region, anchor, size, delivery);
            }
            let domain = BlockDomain::Grid { grid, anchor };
            self.block(Block { domain, width: size[0], rows: size[1] }, &[], delivery);
        });
    }

    /// The plan's leaves and their weights, if they are cheap enough to write straight to the output.
    #[inline]
    pub(super) fn separable_sum(self) -> Option<impl Iterator<Item = (&'a Leaf, f64)> + Clone> {
        let leaves = self.plan.as_sum().filter(|_| self.planes == Planes::Values)?;
        separable::suits(leaves.clone().next()?.0).then_some(leaves)
    }

    /// The floats that are written for each sample.
    pub(super) fn count(self) -> usize {
        self.planes.count(self.plan.outputs.len())
    }

    /// The values that a register holds for each sample.
    fn depth(self) -> usize {
        match self.planes {
            Planes::Values => 1,
            Planes::Gradient(..=2) => 3,
            Planes::Gradient(_) => 5,
        }
    }

    /// The rows of a block: fewer when there are many registers, to keep them in cache.
    pub(super) fn rows(self) -> usize {
        // Every gradient has the same blocks, and so the same rounding.
        let depth = if self.planes == Planes::Values { 1 } else { 5 };
        1 << (1024 / (self.plan.registers * depth)).clamp(1, HEIGHT).ilog2()
    }

    /// Runs one block. On a sphere, `tangents` has those of each row's samples.
    pub(super) fn block(self, block: Block, tangents: &[TangentRow], mut delivery: Delivery) {
        let plan = self.plan;
        let rows = self.rows();
        let depth = self.depth();
        with_workspace(|workspace, lines| {
            lines.resize(lines.len().max(plan.registers * depth * rows), Line::ZERO);
            if plan.view.offsets.is_some() {
                lines[..plan.dimensions * depth * rows].fill(Line::ZERO);
                for (row, tangents) in tangents.iter().enumerate().filter(|_| depth > 1) {
                    for (plane, tangent) in (1..).zip(tangents) {
                        for (axis, parts) in tangent.iter().enumerate() {
                            lines[(axis * depth + plane) * rows + row].0[..WIDTH]
                                .copy_from_slice(parts);
                        }
                    }
                }
            }
            if plan.surfaces > 0 {
                self.load_ground(&block, lines);
            }
            with_lanes!(self.simd, lanes => match depth {
                1 => run::<_, 0>(lanes, plan, block, Registers { lines, rows }, workspace),
                3 => run::<_, 2>(lanes, plan, block, Registers { lines, rows }, workspace),
                _ => run::<_, 4>(lanes, plan, block, Registers { lines, rows }, workspace),
            });
            for index in 0..self.count() {
                let start =
                    if depth == 1 { plan.outputs[index] } else { plan.outputs[0] * depth + index };
                let lines = &lines[start * rows..][..block.rows];
                let plane = OutputPlane { lines, width: block.width, bounds: self.bounds(index) };
                with_lanes!(self.simd, lanes => delivery.put(lanes, plane, index, self.count()));
            }
        });
    }

    /// Fills the first registers with the surfaces. A block may start before their window.
    fn load_ground(self, block: &Block, lines: &mut [Line]) {
        let (Some((window, values)), BlockDomain::Grid { anchor, .. }) =
            (self.ground, block.domain)
        else {
            unreachable!("a program refuses surfaces anywhere but on a picture, which finds them");
        };
        let surfaces = self.plan.surfaces;
        let width = window.size[0] as usize;
        let [left, top] =
            [0, 1].map(|axis| window.start[axis].saturating_sub(anchor[axis]) as usize);
        let [x, y] = [0, 1].map(|axis| anchor[axis].saturating_sub(window.start[axis]) as usize);
        lines[..surfaces * self.rows()].fill(Line::ZERO);
        for (reg, lines) in lines.chunks_mut(self.rows()).take(surfaces).enumerate() {
            for (row, line) in lines[top..block.rows].iter_mut().enumerate() {
                let from = &values[((y + row) * surfaces + reg) * width + x..];
                line.0[left..block.width].copy_from_slice(&from[..block.width - left]);
            }
        }
    }

    /// What the plane at this index lies between.
    fn bounds(self, index: usize) -> [f32; 2] {
        match (self.planes, index) {
            (Planes::Gradient(_), 1..) => [f32::MIN, f32::MAX],
            _ => [self.plan.bounds[index].low as f32, self.plan.bounds[index].high as f32],
        }
    }
}

fn run<L: Lanes, const G: usize>(
    lanes: L,
    plan: &Plan,
    block: Block,
    registers: Registers<G>,
    workspace: &mut Workspace,
) {
    let along_axes = plan.view.offsets.is_none();
    Machine { lanes, block, registers, workspace, along_axes }.run(&plan.steps);
}
