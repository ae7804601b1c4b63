//! A plan over a window of a region, on the calling thread.

use super::Simd;
use super::block::{HEIGHT, WIDTH};
use super::delivery::{Delivery, Outlet, OutputPlane};
use super::grid::separable;
use super::lanes::{Lanes, MOST};
use super::level::with_lanes;
use super::machine::{Giver, Machine, Slab};
use super::registers::Registers;
use super::workspace::{Workspace, with_workspace};
use crate::plan::optimise::{Code, Instruction};
use crate::plan::{Leaf, Placement, Plan, Planes};
use crate::region::{Region, Window};

/// With no more registers than this, separable noise has bricks twice as high, to share their set-up.
const FEW_REGISTERS: usize = 3;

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
            return with_workspace(0, |workspace, floats| {
                with_lanes!(self.simd, lanes =>
                    separable::fill_sum(lanes, leaves, (&grid, window), bound, (workspace, floats), out))
            });
        }
        self.with_runner(self.code_for(region), |runner| match self.plan.view.offsets {
            Some(_) => runner.fill_sphere(region, window, out),
            None => runner.fill_grid(grid, window, out),
        });
    }

    /// The plan's leaves and their weights, if they are cheap enough to write straight to the output.
    #[inline]
    pub(super) fn separable_sum(self) -> Option<impl Iterator<Item = (&'a Leaf, f64)> + Clone> {
        let leaves = self.plan.as_sum().filter(|_| self.planes == Planes::Values)?;
        separable::suits(leaves.clone().next()?.0, false).then_some(leaves)
    }

    /// The floats that are written for each sample.
    pub(super) fn count(self) -> usize {
        self.planes.count(self.plan.outputs.len())
    }

    /// A sphere's samples are points.
    pub(super) fn code_for(self, region: &Region) -> &'a Code {
        self.plan
            .code(if self.plan.view.offsets.is_some() { 0 } else { region.axes() }, self.planes)
    }

    /// The planes in a register.
    fn depth(self) -> usize {
        match self.planes {
            Planes::Values => 1,
            Planes::Gradient(..=2) => 3,
            Planes::Gradient(_) => 5,
        }
    }

    /// The rows of a block: fewer when there are many registers, to keep them in cache.
    pub(super) fn rows(self, code: &Code) -> usize {
        if self.planes == Planes::Values && code.is_separable && code.registers <= FEW_REGISTERS {
            return 2 * HEIGHT;
        }
        // Every gradient has the same blocks, and so the same rounding.
        let depth = if self.planes == Planes::Values { 1 } else { 5 };
        1 << (1024 / (code.registers * depth)).clamp(1, HEIGHT).ilog2()
    }

    /// Lends `work` what runs this code on the calling thread.
    pub(super) fn with_runner<T>(self, code: &Code, work: impl FnOnce(&mut Runner) -> T) -> T {
        let rows = self.rows(code);
        // The odd vector keeps the same sample of each register out of one set of the cache.
        let room = WIDTH * (rows + 1) + MOST;
        let count = (code.registers + 1) * self.depth() * room;
        let lane_count = with_lanes!(self.simd, lanes => lane_count(lanes));
        with_workspace(count, |workspace, floats| {
            let floats = &mut floats[..count];
            work(&mut Runner { task: self, code, rows, lane_count, workspace, floats, room })
        })
    }
}

/// A task with its code and its registers.
pub(super) struct Runner<'a> {
    pub task: Task<'a>,
    pub code: &'a Code,
    /// The most rows in a block.
    pub rows: usize,
    pub lane_count: usize,
    pub workspace: &'a mut Workspace,
    floats: &'a mut [f32],
    /// The floats from one plane of a register to the next.
    room: usize,
}

impl Runner<'_> {
    /// Runs some of the code's instructions over a slab.
    pub fn run(&mut self, instructions: &[Instruction], slab: &Slab, give: Giver) {
        self.run_into(instructions, slab, give, None);
    }

    /// Runs the last section over a slab, and delivers all of the slab's samples.
    pub fn finish(&mut self, slab: &Slab, give: Giver, mut delivery: Delivery) {
        let Task { plan, planes, .. } = self.task;
        let instructions = self.code.last_section();
        let bounds = [plan.bounds[0].low as f32, plan.bounds[0].high as f32];
        let is_direct = planes == Planes::Values && self.code.ends_in_arithmetic();
        let outlet = delivery.outlet(slab.pitch, bounds).filter(|_| is_direct);
        let is_delivered = outlet.is_some();
        self.run_into(instructions, slab, give, outlet);
        if !is_delivered {
            self.deliver(0, slab.pitch, delivery);
        }
    }

    fn run_into<'a>(
        &'a mut self,
        instructions: &[Instruction],
        slab: &'a Slab,
        give: Giver<'a>,
        outlet: Option<Outlet<'a>>,
    ) {
        let along_axes = self.task.plan.view.offsets.is_none();
        macro_rules! run {
            ($lanes:ident, $derivatives:literal) => {{
                let registers = Registers::<$derivatives> { floats: self.floats, room: self.room };
                Machine {
                    lanes: $lanes,
                    slab,
                    registers,
                    workspace: self.workspace,
                    give,
                    along_axes,
                    outlet,
                }
                .run(instructions)
            }};
        }
        with_lanes!(self.task.simd, lanes => match self.task.depth() {
            1 => run!(lanes, 0),
            3 => run!(lanes, 2),
            _ => run!(lanes, 4),
        });
    }

    /// Copies the outputs, from `first` floats into their planes, where rows are `pitch` apart.
    pub fn deliver(&self, first: usize, pitch: usize, delivery: Delivery) {
        let Task { plan, planes, simd, .. } = self.task;
        let plane = |index: usize| {
            let (output, plane) = if planes == Planes::Values { (index, 0) } else { (0, index) };
            let reg = self.code.outputs[output].register().expect("an output has a register");
            let bounds = match plane {
                0 => [plan.bounds[output].low as f32, plan.bounds[output].high as f32],
                _ => [f32::MIN, f32::MAX],
            };
            let start = (reg * self.task.depth() + plane) * self.room + first;
            OutputPlane { floats: &self.floats[start..], bounds }
        };
        with_lanes!(simd, lanes => delivery.put(lanes, self.task.count(), &plane, pitch));
    }
}

fn lane_count<L: Lanes>(_: L) -> usize {
    L::COUNT
}
