//! Compiles a plan into the straight-line code that the CPU runs over bricks of samples.
//!
//! [`Code::new`] lists the passes, and each has a file that says why it changes no value. Until the
//! last pass, every register is written once.

mod axes;
mod branches;
mod fuse;
mod prune;
mod registers;
mod searches;
mod share;
mod unroll;

use std::ops::Range as Indices;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Fold, Gully, GullyGround, Kernel, Leaf, Plan, Planes, Reg};
use crate::graph::Id;
use crate::graph::gullies::GulliesOutput;
use crate::graph::lite::Library;
use crate::graph::math::Math;
use crate::range::Range;
pub(crate) use axes::Axes;
pub(crate) use fuse::{Link, Verb};

/// A plan with no loops, in the order in which it runs.
#[derive(Debug, Default)]
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    /// The runs of instructions that read the same axes. Each comes after those that it reads, and
    /// the last reads every axis.
    pub sections: Vec<(Axes, Indices<usize>)>,
    /// One for each channel. After the passes, each is a register of the last section.
    pub outputs: Vec<Operand>,
    pub registers: usize,
    /// Whether all its noise lies along the grid and has a fade, so that setting a brick up is much of
    /// its time.
    pub is_separable: bool,
}

/// One pass over a block of samples.
#[derive(Debug)]
pub(crate) struct Instruction {
    pub operation: Operation,
    pub inputs: SmallVec<[Operand; 4]>,
    /// The register of its first result. Any others follow it.
    pub out: Reg,
    /// A bit for each result that is read.
    pub used: u32,
    /// What its first result never leaves.
    pub bounds: Range,
    /// The axes of the grid along which its results vary.
    pub axes: Axes,
    /// The node that it is part of, unless a pass added it.
    pub node: Option<Id>,
}

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operand {
    Register(Reg),
    Constant(f32),
}

#[derive(Debug, PartialEq)]
pub(crate) enum Operation {
    /// The plan's leading register of this number: a surface, or an offset on a sphere.
    Given(usize),
    /// Its input, which varies along only these axes, copied along the others.
    Broadcast(Axes),
    /// Arithmetic on one running value, with a link for each input.
    Chain(Vec<Link>),
    Math(Math),
    /// [`Action::Cells`](super::Action::Cells), with its factor and its count.
    Cells(f32, u32),
    /// FastNoiseLite's own value at the first three inputs, or else the fourth.
    Library(Arc<Library>),
    /// Adds an octave to a fractal. It reads the octave, the total and the gate, and gives the
    /// next total, and the next gate if the fractal has one.
    Fold(Fold),
    /// One leaf, or the sum of several with one output each. Their offsets index the inputs.
    Leaves(Vec<Leaf>),
    /// Several outputs of Worley noise from one search: a result for each leaf.
    Search(Vec<Leaf>),
    /// A whole billow, turbulence or ridged fractal of a leaf that [has a fade](Leaf::has_fade) and lies
    /// along a grid, with no gradient. It gives the total, and then any gate.
    Octaves(Vec<Leaf>, Vec<Fold>),
    /// An octave of gullies: its pivots and its turn. It reads the way uphill and then its offsets, and
    /// gives its stripes' cosine and sine, and the next way uphill.
    Stripes(Box<Leaf>, f32),
    Gully(GullyStep),
    /// Skips a branch where its input makes the branch's value irrelevant.
    Skip(Skip),
}

/// The arithmetic of gullies. Their stripes do not depend on their output, so heights and ridges share them.
#[derive(Debug, PartialEq)]
pub(crate) enum GullyStep {
    /// The first way uphill, from the source's two slopes and their unit.
    Steer(f64),
    /// The first height, fade and mask, from the source's height and slopes.
    Start(GullyGround, GulliesOutput),
    /// The next height, fade and mask, from the last and an octave's stripes.
    Cut(Box<Gully>, GulliesOutput),
}

/// The test before a branch. If it passes, the instruction's `out`, which is the branch's result,
/// is filled with a stand-in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Skip {
    /// It passes if its input stays in here over the whole block. A single value must have no slope.
    pub within: [f32; 2],
    pub stand_in: f32,
    /// The instructions in the branch, which follow this one.
    pub count: usize,
}

impl Code {
    /// The code for a grid with this many axes, or for points if that is 0.
    pub fn new(plan: &Plan, grid_axes: usize, planes: Planes) -> Self {
        let mut code = unroll::unroll(plan, if planes == Planes::Values { grid_axes } else { 0 });
        share::share_equal_instructions(&mut code);
        prune::remove_unread(&mut code);
        searches::merge_searches(&mut code);
        axes::find_axes(&mut code, grid_axes);
        axes::insert_broadcasts(&mut code, grid_axes);
        branches::insert_skips(&mut code);
        fuse::fuse_arithmetic(&mut code);
        axes::split_into_sections(&mut code);
        registers::allocate(&mut code);
        let mut leaves = code.instructions.iter().flat_map(|it| it.operation.leaves());
        let is_cheap =
            |leaf: &Leaf| leaf.has_fade() && leaf.map.aligned || leaf.kernel == Kernel::Coordinate;
        code.is_separable = grid_axes > 0 && leaves.all(|leaf| leaf.is_regular() && is_cheap(leaf));
        code
    }

    /// The instructions that read every axis.
    #[inline]
    pub fn last_section(&self) -> &[Instruction] {
        &self.instructions[self.sections[self.sections.len() - 1].1.clone()]
    }

    /// Whether it has one output, which its last instruction computes sample by sample.
    #[inline]
    pub fn ends_in_arithmetic(&self) -> bool {
        self.instructions.last().is_some_and(|last| {
            matches!(last.operation, Operation::Chain(_) | Operation::Math(_))
                && self.outputs == [Operand::Register(last.out)]
        })
    }

    /// Appends an instruction that writes new registers, and returns the first.
    fn push(&mut self, operation: Operation, inputs: &[Operand], bounds: Range, axes: Axes) -> Reg {
        let out = self.registers;
        self.registers += operation.results();
        let inputs = inputs.into();
        self.instructions.push(Instruction {
            operation,
            inputs,
            out,
            used: !0,
            bounds,
            axes,
            node: None,
        });
        out
    }

    /// For each register, the index of the instruction that writes it.
    fn writers(&self) -> Vec<usize> {
        let mut writers = vec![usize::MAX; self.registers];
        for (index, instruction) in self.instructions.iter().enumerate() {
            writers[instruction.results()].fill(index);
        }
        writers
    }

    /// For each register, the number of inputs and outputs that read it.
    fn read_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.registers];
        let inputs = self.instructions.iter().flat_map(|instruction| &instruction.inputs);
        inputs.chain(&self.outputs).filter_map(|it| it.register()).for_each(|reg| counts[reg] += 1);
        counts
    }
}

impl Instruction {
    /// The registers that it computes. A skip computes none.
    pub fn results(&self) -> Indices<Reg> {
        self.out..self.out + self.operation.results()
    }

    /// Which of its results are read, counted from `out`.
    #[inline]
    pub fn used_results(&self) -> impl Iterator<Item = usize> {
        (0..self.operation.results()).filter(|result| self.used >> result & 1 == 1)
    }

    /// The registers among its inputs.
    pub fn reads(&self) -> impl Iterator<Item = Reg> {
        self.inputs.iter().filter_map(|input| input.register())
    }
}

impl Operand {
    pub fn register(self) -> Option<Reg> {
        if let Self::Register(reg) = self { Some(reg) } else { None }
    }

    /// Replaces its register, if it is one.
    fn rename(&mut self, new_name: impl FnOnce(Reg) -> Reg) {
        if let Self::Register(reg) = self {
            *reg = new_name(*reg);
        }
    }
}

impl Operation {
    fn results(&self) -> usize {
        match self {
            Self::Fold(fold) => 1 + usize::from(fold.model.has_gate()),
            Self::Leaves(leaves) => leaves[0].outputs(),
            Self::Search(leaves) => leaves.len(),
            Self::Octaves(_, folds) => 1 + usize::from(folds[0].model.has_gate()),
            Self::Stripes(..) => 4,
            Self::Gully(GullyStep::Steer(_)) => 2,
            Self::Gully(_) => 3,
            Self::Skip(_) => 0,
            _ => 1,
        }
    }

    /// Whether it reads a sample of every input before it writes that sample. It can then overwrite
    /// an input, and its inputs can be constants.
    fn is_elementwise(&self) -> bool {
        matches!(
            self,
            Self::Chain(_) | Self::Math(_) | Self::Cells(..) | Self::Fold(_) | Self::Gully(_)
        )
    }

    /// The leaves whose positions it reads.
    pub fn leaves(&self) -> &[Leaf] {
        match self {
            Self::Leaves(leaves) | Self::Search(leaves) | Self::Octaves(leaves, _) => leaves,
            Self::Stripes(leaf, _) => std::slice::from_ref(leaf),
            _ => &[],
        }
    }

    fn leaves_mut(&mut self) -> &mut [Leaf] {
        match self {
            Self::Leaves(leaves) | Self::Search(leaves) | Self::Octaves(leaves, _) => leaves,
            Self::Stripes(leaf, _) => std::slice::from_mut(leaf),
            _ => &mut [],
        }
    }

    /// The work for a sample, in octaves of 2D Perlin noise, given that of each leaf.
    pub fn cost(&self, of_leaf: impl Fn(&Leaf) -> f64) -> f64 {
        match self {
            Self::Stripes(..) => 8.0,
            Self::Search(leaves) => of_leaf(&leaves[0]),
            Self::Leaves(leaves) | Self::Octaves(leaves, _) => leaves.iter().map(of_leaf).sum(),
            Self::Gully(_) | Self::Library(_) => 1.0,
            Self::Math(_) | Self::Fold(_) => 0.2,
            _ => 0.05,
        }
    }
}
