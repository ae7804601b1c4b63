//! The memory in which the machine keeps its values.
//!
//! A register has a plane for its value, and then one for each derivative. A plane's samples are
//! packed as `[z][y][x]`, with each row padded to whole vectors.

use super::block::WIDTH;
use super::lanes::Lanes;
use super::real::Real;
use crate::plan::Reg;
use crate::plan::optimise::Instruction;

/// The most inputs of an instruction that has leaves: an offset for each axis.
const MAX_INPUTS: usize = 4;

/// Some registers, each with a value and `G` derivatives.
pub(super) struct Registers<'a, const G: usize> {
    pub floats: &'a mut [f32],
    /// The floats from one plane to the next. Each has a row of [`WIDTH`] to spare.
    pub room: usize,
}

/// One slice of the registers that an instruction reads, by their place among its inputs.
#[derive(Clone, Copy, Default)]
pub(super) struct Inputs<'a> {
    registers: [&'a [f32]; MAX_INPUTS],
    room: usize,
    /// The floats from one row to the next.
    pitch: usize,
}

impl<'a> Inputs<'a> {
    /// An input's values, from the slice's first row on.
    #[inline(always)]
    pub fn values(&self, input: usize) -> &'a [f32] {
        self.registers[input]
    }

    /// One row of an input's value (plane 0), or of one of its derivatives. Its fixed length spares
    /// checks on indices, so it may run on into the next rows.
    #[inline(always)]
    pub fn line(&self, input: usize, plane: usize, row: usize) -> &'a [f32; WIDTH] {
        let floats = &self.registers[input][plane * self.room + row * self.pitch..];
        floats.first_chunk().expect("a plane has a row to spare")
    }

    #[inline(always)]
    pub fn load<L: Lanes, const G: usize>(
        &self,
        lanes: L,
        input: usize,
        [x, row]: [usize; 2],
    ) -> Real<L, G> {
        let mut real = Real::flat(lanes.floats(self.line(input, 0, row), x));
        for axis in 0..G {
            real.slope[axis] = lanes.floats(self.line(input, 1 + axis, row), x);
        }
        real
    }
}

impl<const G: usize> Registers<'_, G> {
    /// The index of the first float of a register's value (plane 0), or of one of its derivatives.
    #[inline(always)]
    pub fn start(&self, reg: Reg, plane: usize) -> usize {
        (reg * (1 + G) + plane) * self.room
    }

    #[inline(always)]
    pub fn plane(&mut self, reg: Reg, plane: usize) -> &mut [f32] {
        let start = self.start(reg, plane);
        &mut self.floats[start..start + self.room]
    }

    /// An instruction's inputs, and its results as registers that are counted from 0. Both start
    /// `skipped` floats into each plane. No input may be a constant, or one of the results.
    #[inline]
    pub fn split(
        &mut self,
        instruction: &Instruction,
        skipped: usize,
        pitch: usize,
    ) -> (Inputs<'_>, Registers<'_, G>) {
        let (room, size) = (self.room, (1 + G) * self.room);
        let results = instruction.results();
        let (before, rest) = self.floats.split_at_mut(results.start * size);
        let (floats, after) = rest.split_at_mut(results.len() * size);
        let mut registers: [&[f32]; MAX_INPUTS] = [&[]; MAX_INPUTS];
        for (register, reg) in registers.iter_mut().zip(instruction.reads()) {
            *register = match reg.checked_sub(results.end) {
                Some(later) => &after[later * size + skipped..],
                None => &before[reg * size + skipped..],
            };
        }
        (Inputs { registers, room, pitch }, Registers { floats: &mut floats[skipped..], room })
    }

    /// The vector that is `at` floats into a register's planes.
    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, reg: Reg, at: usize) -> Real<L, G> {
        let mut real = Real::flat(lanes.floats(self.floats, self.start(reg, 0) + at));
        for axis in 0..G {
            real.slope[axis] = lanes.floats(self.floats, self.start(reg, 1 + axis) + at);
        }
        real
    }

    #[inline(always)]
    pub fn store<L: Lanes>(&mut self, reg: Reg, at: usize, real: Real<L, G>) {
        let start = self.start(reg, 0) + at;
        real.value.store(self.floats, start);
        for axis in 0..G {
            real.slope[axis].store(self.floats, start + (1 + axis) * self.room);
        }
    }
}
