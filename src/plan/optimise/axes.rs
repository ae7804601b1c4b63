//! Runs each instruction over only the axes that it reads: a height is computed once for a column,
//! whichever axis is up.
//!
//! A leaf reads the axes whose columns in its map are not zero, and any other instruction those of
//! its inputs. Along the rest its results are all the same, so a copy can stand for them.

use std::collections::HashMap;

use super::{Code, Operand, Operation};
use crate::plan::{AffineMap, Reg};
use crate::range::Range;

/// Some of a grid's x, y and z, as a bit each. A subset is always the lower number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Axes(u8);

impl Axes {
    pub const NONE: Self = Self(0);

    /// Every axis of a grid that has this many. Points count as one row.
    pub fn all(grid_axes: usize) -> Self {
        Self((1 << grid_axes.max(1)) - 1)
    }

    #[inline]
    pub fn has(self, axis: usize) -> bool {
        self.0 >> axis & 1 == 1
    }

    /// The grid's axes in the order in which a section lays its samples out: its own, then the others.
    #[inline]
    pub fn order(self) -> [usize; 3] {
        match self.0 {
            0b010 => [1, 0, 2],
            0b100 => [2, 0, 1],
            0b101 => [0, 2, 1],
            0b110 => [1, 2, 0],
            _ => [0, 1, 2],
        }
    }

    /// Those of a grid's axes that a map reads.
    pub(super) fn of_map(map: &AffineMap, grid_axes: usize) -> Self {
        let is_read = |axis: usize| map.linear.iter().any(|row| row[axis] != 0.0);
        Self((0..grid_axes).map(|axis| u8::from(is_read(axis)) << axis).sum())
    }
}

pub(super) fn find_axes(code: &mut Code, grid_axes: usize) {
    let all = Axes::all(grid_axes);
    let mut of_register = vec![Axes::NONE; code.registers];
    for instruction in &mut code.instructions {
        let of_leaves =
            instruction.operation.leaves().iter().map(|leaf| Axes::of_map(&leaf.map, grid_axes));
        let of_inputs = instruction.reads().map(|reg| of_register[reg]);
        let read = of_leaves.chain(of_inputs).fold(0, |bits, axes| bits | axes.0);
        let is_given = matches!(instruction.operation, Operation::Given(_));
        instruction.axes = if grid_axes == 0 || is_given { all } else { Axes(read) };
        of_register[instruction.results()].fill(instruction.axes);
    }
}

/// Copies each value to the axes of those that read it. Only arithmetic can read a constant as it is.
pub(super) fn insert_broadcasts(code: &mut Code, grid_axes: usize) {
    let writers = code.writers();
    let sources: Vec<(Axes, Range)> =
        code.instructions.iter().map(|it| (it.axes, it.bounds)).collect();
    let firsts: Vec<Reg> = code.instructions.iter().map(|it| it.out).collect();
    let mut made: HashMap<(Reg, Axes), Reg> = HashMap::new();
    let mut widen = |code: &mut Code, operand: &mut Operand, axes: Axes| {
        let source = [*operand];
        let mut copy = |from: Axes, bounds: Range| {
            code.push(Operation::Broadcast(from), &source, bounds, axes)
        };
        *operand = Operand::Register(match *operand {
            Operand::Constant(value) => copy(Axes::NONE, Range::point(value.into())),
            Operand::Register(reg) => match sources[writers[reg]] {
                (from, _) if from == axes => reg,
                (from, bounds) => *made.entry((reg, axes)).or_insert_with(|| {
                    copy(from, if firsts[writers[reg]] == reg { bounds } else { Range::ANY })
                }),
            },
        });
    };
    for mut instruction in std::mem::take(&mut code.instructions) {
        let takes_constants = instruction.operation.is_elementwise();
        for input in &mut instruction.inputs {
            if input.register().is_some() || !takes_constants {
                widen(code, input, instruction.axes);
            }
        }
        code.instructions.push(instruction);
    }
    let mut outputs = std::mem::take(&mut code.outputs);
    outputs.iter_mut().for_each(|output| widen(code, output, Axes::all(grid_axes)));
    code.outputs = outputs;
}

/// Gathers the instructions that read the same axes, and gives their leaves those axes as x and y. A
/// height under a world whose y is up then gets the kernels of any flat picture.
pub(super) fn split_into_sections(code: &mut Code) {
    code.instructions.sort_by_key(|instruction| instruction.axes);
    let mut start = 0;
    for section in code.instructions.chunk_by_mut(|a, b| a.axes == b.axes) {
        let axes = section[0].axes;
        for leaf in section.iter_mut().flat_map(|it| it.operation.leaves_mut()) {
            leaf.map = leaf.map.reordered(axes.order());
        }
        code.sections.push((axes, start..start + section.len()));
        start += section.len();
    }
}
