//! The loop over a leaf's positions, for kernels that have a gradient or several results.

use super::Machine;
use crate::cpu::basis::{Jet, simplex};
use crate::cpu::block::{Block, each_vector};
use crate::cpu::kept::KeptWords;
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::Position;
use crate::cpu::locate::Locator;
use crate::cpu::real::Real;
use crate::cpu::registers::{Inputs, Registers};
use crate::cpu::workspace::Workspace;
use crate::plan::Leaf;
use crate::plan::optimise::Instruction;

/// The cells that a leaf's position moves along each lattice axis, for each axis of the gradient.
type Rates<const G: usize> = [[f32; 4]; G];

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    /// How a leaf moves with the graph's own axes, if the gradient is along those.
    pub(super) fn rates(&self, instruction: &Instruction, leaf: &Leaf) -> Rates<G> {
        let order = instruction.axes.order();
        std::array::from_fn(|axis| {
            let column = order.iter().position(|&it| it == axis).unwrap_or(axis);
            leaf.map.linear.map(|row| (row[column] * f64::from(self.along_axes)) as f32)
        })
    }

    /// Shows `kernel` each vector of a leaf's positions in a slice, and where their results go. `D` is
    /// the leaf's dimensions, or 0 to read those at run time, as a skewed lattice needs.
    #[inline(never)]
    pub(super) fn each_position<const D: usize>(
        &mut self,
        (instruction, leaf, (block, skipped), add): (&Instruction, &Leaf, (Block, usize), bool),
        kernel: impl Fn(Position<L>, &mut Results<L, G>, &mut KeptWords),
    ) {
        let (lanes, pitch) = (self.lanes, self.slab.pitch);
        let is_skewed = D == 0 && leaf.is_skewed();
        let rates = self.rates(instruction, leaf);
        let (inputs, Registers { floats, room }) =
            self.registers.split(instruction, skipped, pitch);
        let Workspace { rulers, kept, .. } = self.workspace;
        lanes.enter(
            #[inline(always)]
            move || {
                let dimensions = if D == 0 { leaf.dimensions } else { D };
                let mut locator = Locator::new(lanes, leaf, &block, rulers);
                for row in 0..block.rows {
                    locator.seek(lanes, row, &inputs);
                    each_vector!(L, block.width, |x| {
                        let mut motion = motion(lanes, leaf, dimensions, &rates, &inputs, [x, row]);
                        for axis in 0..if is_skewed { G } else { 0 } {
                            motion[axis] = simplex::unskew(motion[axis], dimensions);
                        }
                        let registers = Registers { floats, room };
                        let place = [x, row];
                        let mut results = Results {
                            lanes,
                            inputs: &inputs,
                            registers,
                            next: 0,
                            place,
                            pitch,
                            motion,
                            dimensions,
                            add,
                        };
                        kernel(locator.at(lanes, dimensions, x), &mut results, kept);
                    });
                }
            },
        );
    }
}

/// Where the results for one vector of a leaf's positions go, one after another.
pub(super) struct Results<'a, L: Lanes, const G: usize> {
    lanes: L,
    inputs: &'a Inputs<'a>,
    registers: Registers<'a, G>,
    next: usize,
    /// The vector's column and row.
    pub place: [usize; 2],
    pitch: usize,
    motion: [[F<L>; 4]; G],
    dimensions: usize,
    /// Whether they add to what is there.
    add: bool,
}

impl<L: Lanes, const G: usize> Results<'_, L, G> {
    /// The instruction's input at these samples.
    #[inline(always)]
    pub fn input(&self, input: usize) -> Real<L, G> {
        self.inputs.load(self.lanes, input, self.place)
    }

    /// Where the samples lie in their cells along one axis, with the gradient of that.
    #[inline(always)]
    pub fn inside(&self, at: Position<L>, k: usize) -> Real<L, G> {
        let mut inside = Real::flat(at.inside[k]);
        for axis in 0..G {
            inside.slope[axis] = self.motion[axis][k];
        }
        inside
    }

    /// Stores the next result.
    #[inline(always)]
    pub fn push(&mut self, result: Real<L, G>) {
        self.registers.store(self.next, self.place[1] * self.pitch + self.place[0], result);
        self.next += 1;
    }

    /// Stores a multiple of a value, and applies the chain rule to its slope per cell.
    #[inline(always)]
    pub fn put(&mut self, value: F<L>, slope: [F<L>; 4], scale: f32) {
        let mut real = Real::<L, G>::flat(value);
        for axis in 0..G {
            for k in 0..self.dimensions {
                real.slope[axis] = slope[k].mul_add(self.motion[axis][k], real.slope[axis]);
            }
        }
        let at = self.place[1] * self.pitch + self.place[0];
        let before =
            if self.add { self.registers.load(value.1, self.next, at) } else { real.constant(0.0) };
        self.push(real.scale_add(scale, before));
    }

    #[inline(always)]
    pub fn put_outputs(&mut self, leaf: &Leaf, jet: &Jet<L>) {
        for output in 0..leaf.outputs() {
            let (value, slope) = jet.output(leaf, output);
            self.put(value, slope, leaf.scale as f32);
        }
    }
}

/// How a leaf's position moves with each axis of the gradient, through its map and its offsets.
#[inline(always)]
fn motion<L: Lanes, const G: usize>(
    lanes: L,
    leaf: &Leaf,
    dimensions: usize,
    rates: &Rates<G>,
    inputs: &Inputs,
    [x, row]: [usize; 2],
) -> [[F<L>; 4]; G] {
    let mut motion = [[lanes.float(0.0); 4]; G];
    for axis in 0..G {
        for k in 0..dimensions {
            motion[axis][k] = lanes.float(rates[axis][k]);
            if let Some((input, times)) = leaf.offset[k] {
                let push = lanes.floats(inputs.line(input, 1 + axis, row), x);
                motion[axis][k] = push.mul_add(times as f32, motion[axis][k]);
            }
        }
    }
    motion
}
