//! Runs a plan's code over a slab: a few slices of a brick, small enough to stay in cache.
//!
//! Each instruction is one pass over the slab. `chain` and `arithmetic` have those that read only
//! other registers. `leaves` has those that read positions, which it passes on to `layers` and `positions`.

mod arithmetic;
mod chain;
mod gullies;
mod layers;
mod leaves;
mod perlin;
mod positions;

use std::ops::Range;

use super::block::{Block, BlockDomain};
use super::delivery::Outlet;
use super::lanes::Lanes;
use super::registers::Registers;
use super::workspace::Workspace;
use crate::plan::Reg;
use crate::plan::optimise::{Axes, Instruction, Operand, Operation, Skip};

/// The samples that one run of a section computes. Its x, y and z are in the section's
/// [order](Axes::order).
#[derive(Clone)]
pub(super) struct Slab<'a> {
    /// The first slice of its brick.
    pub block: Block<'a>,
    /// The slices in that brick, and those of them that are in the slab.
    pub depth: usize,
    pub slices: Range<usize>,
    /// The floats from one row of a register to the next.
    pub pitch: usize,
    /// The size of its brick from the anchor on, along the grid's own axes.
    pub extent: [usize; 3],
    /// How far its brick's first slice is from the anchor.
    pub skipped_slices: usize,
}

impl<'a> Slab<'a> {
    /// A block on its own, for vectors of this many lanes.
    pub fn flat(block: Block<'a>, lane_count: usize) -> Self {
        let pitch = block.width.next_multiple_of(lane_count);
        let extent = [block.width, block.rows, 1];
        Self { block, depth: 1, slices: 0..1, pitch, extent, skipped_slices: 0 }
    }

    /// The floats of a plane that it fills.
    #[inline(always)]
    fn length(&self) -> usize {
        self.pitch * self.block.rows * self.slices.len()
    }

    /// Each of its slices, with the floats before that slice in a plane.
    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (Block<'a>, usize)> + use<'a> {
        let (first, area) = (self.block, self.pitch * self.block.rows);
        self.slices.clone().enumerate().map(move |(index, slice)| {
            let mut block = first;
            if let BlockDomain::Grid { anchor, .. } = &mut block.domain {
                anchor[2] += slice as u32;
            }
            (block, index * area)
        })
    }
}

/// Fills the planes of a register, which are this many floats apart, with the plan's leading
/// register of some number.
pub(super) type Giver<'a> = &'a dyn Fn(usize, &mut [f32], usize);

/// The state of one run. `G` is the number of derivatives in each register: 0, 2 or 4.
pub(super) struct Machine<'a, L, const G: usize> {
    pub lanes: L,
    pub slab: &'a Slab<'a>,
    /// The code's registers, and one more for constants.
    pub registers: Registers<'a, G>,
    pub workspace: &'a mut Workspace,
    pub give: Giver<'a>,
    /// Whether the gradient is taken along the graph's own axes. If not, it comes only through
    /// the offsets that are given.
    pub along_axes: bool,
    /// Where the last instruction writes, in place of its register.
    pub outlet: Option<Outlet<'a>>,
}

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    pub fn run(&mut self, mut instructions: &[Instruction]) {
        let mut outlet = self.outlet.take();
        while let Some(instruction) = instructions.split_off_first() {
            if instructions.is_empty() {
                self.outlet = outlet.take();
            }
            let Instruction { ref inputs, out, .. } = *instruction;
            match &instruction.operation {
                &Operation::Given(number) => {
                    let start = self.registers.start(out, 0);
                    (self.give)(number, &mut self.registers.floats[start..], self.registers.room);
                }
                &Operation::Broadcast(from) => match inputs[0] {
                    Operand::Constant(value) => self.fill(out, value),
                    Operand::Register(_) => self.broadcast(instruction, from),
                },
                Operation::Chain(links) => self.chain(links, inputs, out),
                &Operation::Math(op) => self.math(op, inputs, out),
                &Operation::Cells(factor, count) => self.cells(inputs[0], factor, count, out),
                &Operation::Fold(fold) => self.fold(fold, inputs, out),
                Operation::Library(library) => self.ask_library(instruction, library),
                Operation::Leaves(leaves) => self.leaves(instruction, leaves),
                Operation::Search(leaves) => {
                    self.slab.blocks().for_each(|it| self.worley(instruction, leaves, it, false))
                }
                Operation::Octaves(leaves, folds) => self.octaves(leaves, folds, out),
                Operation::Gully(step) => self.gully_step(step, inputs, out),
                Operation::Stripes(leaf, turn) => self.stripes(instruction, leaf, *turn),
                Operation::Skip(skip) if self.passes(inputs[0], skip) => {
                    self.fill(out, skip.stand_in);
                    instructions = &instructions[skip.count..];
                }
                Operation::Skip(_) => {}
            }
        }
    }

    /// Gives a register one value, and no slope.
    fn fill(&mut self, reg: Reg, value: f32) {
        (0..=G).for_each(|plane| self.fill_plane(reg, plane, if plane == 0 { value } else { 0.0 }));
    }

    #[inline(never)]
    fn fill_plane(&mut self, reg: Reg, plane: usize, value: f32) {
        let floats = &mut self.registers.plane(reg, plane)[..self.slab.length()];
        self.lanes.enter(
            #[inline(always)]
            move || floats.fill(value),
        );
    }

    /// Whether a branch can be skipped for this slab.
    fn passes(&mut self, tested: Operand, skip: &Skip) -> bool {
        let [low, high] = skip.within;
        let reg = match tested {
            Operand::Constant(value) => return (low..=high).contains(&value),
            Operand::Register(reg) => reg,
        };
        let (lanes, length) = (self.lanes, self.slab.length());
        let mut stays = |plane: usize, limits: [f32; 2]| {
            stays_within(lanes, &self.registers.plane(reg, plane)[..length], limits)
        };
        stays(0, skip.within) && (low < high || (1..=G).all(|plane| stays(plane, [0.0; 2])))
    }

    /// Copies the input, which an earlier section left over the axes `from` of this slab's brick.
    fn broadcast(&mut self, instruction: &Instruction, from: Axes) {
        let slab = self.slab;
        let order = from.order();
        let source_pitch = slab.extent[order[0]].next_multiple_of(L::COUNT);
        // The floats between the source's samples along each of the slab's axes.
        let strides = instruction.axes.order().map(|axis| match from.has(axis) {
            false => 0,
            true if axis == order[0] => 1,
            true => source_pitch,
        });
        let (inputs, mut results) = self.registers.split(instruction, 0, 0);
        let first = (slab.skipped_slices + slab.slices.start) * strides[2];
        for plane in 0..=G {
            let source = &inputs.values(0)[plane * results.room + first..];
            let out = &mut results.plane(0, plane)[..slab.length()];
            spread(self.lanes, source, strides, out, [slab.pitch, slab.block.rows]);
        }
    }
}

#[inline(never)]
fn stays_within<L: Lanes>(lanes: L, floats: &[f32], [low, high]: [f32; 2]) -> bool {
    lanes.enter(
        #[inline(always)]
        move || {
            for run in floats.chunks(16 * L::COUNT) {
                let (mut least, mut most) = (lanes.float(low), lanes.float(high));
                for vector in run.chunks_exact(L::COUNT) {
                    least = least.min(lanes.floats(vector, 0));
                    most = most.max(lanes.floats(vector, 0));
                }
                if least.less(low).any() || lanes.float(high).less(most).any() {
                    return false;
                }
            }
            true
        },
    )
}

/// Fills slices of this pitch and height from a source that has these strides along x, y and z.
#[inline(never)]
fn spread<L: Lanes>(
    lanes: L,
    source: &[f32],
    strides: [usize; 3],
    out: &mut [f32],
    [pitch, rows]: [usize; 2],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            for (z, slice) in out.chunks_exact_mut(pitch * rows).enumerate() {
                let source = &source[z * strides[2]..];
                // Down each column of vectors, as a chunk's rows are too short to repay a loop.
                for vector in 0..pitch / L::COUNT {
                    let x = vector * L::COUNT;
                    let lines = slice.chunks_exact_mut(pitch);
                    match strides {
                        [0, 0, _] => {
                            for line in lines {
                                lanes.float(source[0]).store(line, x);
                            }
                        }
                        [0, _, _] => {
                            for (line, &value) in lines.zip(source) {
                                lanes.float(value).store(line, x);
                            }
                        }
                        [_, 0, _] => {
                            let values = lanes.floats(source, x);
                            for line in lines {
                                values.store(line, x);
                            }
                        }
                        _ => {
                            for (line, values) in lines.zip(source.chunks_exact(pitch)) {
                                lanes.floats(values, x).store(line, x);
                            }
                        }
                    }
                }
            }
        },
    );
}
