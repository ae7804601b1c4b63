//! The instructions that read only other registers, and are not chains.

use super::Machine;
use crate::cpu::fractal::{Layers, add_octave};
use crate::cpu::lanes::Lanes;
use crate::cpu::math;
use crate::cpu::real::Real;
use crate::graph::fractal::Model;
use crate::graph::lite::Library;
use crate::graph::math::Math;
use crate::plan::optimise::{Instruction, Operand};
use crate::plan::{Fold, Reg};

/// The vectors that a cheap operation takes together, so that they share the checks on their indices.
const GROUP: usize = 4;

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    pub(super) fn math(&mut self, op: Math, inputs: &[Operand], out: Reg) {
        match op {
            // The sign of a zero must not tell whether a branch was skipped.
            Math::Mix => self.map_cheap(
                inputs,
                out,
                #[inline(always)]
                |[a, b, t]| [math::between(a, b, t).without_negative_zeros()],
            ),
            Math::Power if let Operand::Constant(exponent) = inputs[1] => self.map::<1, 1, 1>(
                &inputs[..1],
                out,
                #[inline(always)]
                move |[base]| [math::raised(base, exponent)],
            ),
            Math::Hypotenuse => self.map_cheap(
                inputs,
                out,
                #[inline(always)]
                |[a, b]| [math::hypotenuse(a, b)],
            ),
            _ => self.map::<1, 3, 1>(
                inputs,
                out,
                #[inline(always)]
                move |operands| [math::apply(op, operands)],
            ),
        }
    }

    pub(super) fn cells(&mut self, source: Operand, factor: f32, count: u32, out: Reg) {
        self.map::<1, 1, 1>(
            &[source],
            out,
            #[inline(always)]
            move |[position]| [math::to_cells(position, factor, count)],
        );
    }

    pub(super) fn fold(&mut self, fold: Fold, inputs: &[Operand], out: Reg) {
        // The eroded model has no gate, and takes its steepness in that place.
        macro_rules! fold {
            ($map:ident $(::<$($size:tt),*>)?, $model:expr, [$($result:ident),*]) => {
                self.$map$(::<$($size),*>)?(inputs, out, #[inline(always)] move |[n, total, gate]| {
                    let next = add_octave(Fold { model: $model, ..fold }, Layers { total, gate }, n, gate);
                    [$(next.$result),*]
                })
            };
        }
        match fold.model {
            Model::Ridged => fold!(map_cheap, Model::Ridged, [total, gate]),
            model if model.has_gate() => fold!(map::<1, 3, 2>, model, [total, gate]),
            model => fold!(map::<1, 3, 1>, model, [total]),
        }
    }

    pub(super) fn ask_library(&mut self, instruction: &Instruction, library: &Library) {
        let otherwise = &instruction.inputs[3..];
        self.map::<1, 1, 1>(
            otherwise,
            instruction.out,
            #[inline(always)]
            |value| value,
        );
        let (inputs, results) = self.registers.split(instruction, 0, 0);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| inputs.values(axis));
        for start in (0..self.slab.length()).step_by(self.slab.pitch) {
            for at in start..start + self.slab.block.width {
                let out = &mut results.floats[at];
                *out = library.value([xs[at], ys[at], zs[at]]).unwrap_or(*out);
            }
        }
    }

    /// [`Self::map`] for an operation of a few machine instructions.
    #[inline(always)]
    fn map_cheap<const N: usize, const M: usize>(
        &mut self,
        inputs: &[Operand],
        out: Reg,
        operation: impl Fn([Real<L, G>; N]) -> [Real<L, G>; M],
    ) {
        if const { G == 0 } {
            self.map::<GROUP, N, M>(inputs, out, operation)
        } else {
            self.map::<1, N, M>(inputs, out, operation)
        }
    }

    /// Applies an operation to every sample, `VECTORS` vectors at a time. It reads `N` inputs, of
    /// which any that are missing repeat the last, and writes `M` registers from `out`.
    #[inline(never)]
    pub(super) fn map<const VECTORS: usize, const N: usize, const M: usize>(
        &mut self,
        inputs: &[Operand],
        out: Reg,
        operation: impl Fn([Real<L, G>; N]) -> [Real<L, G>; M],
    ) {
        let (lanes, length, room) = (self.lanes, self.slab.length(), self.registers.room);
        let (out, floats) = (self.registers.start(out, 0), &mut *self.registers.floats);
        let (size, mut outlet) = (VECTORS * L::COUNT, self.outlet.take());
        lanes.enter(
            #[inline(always)]
            move || {
                // Where each input starts, and a mask for the distance from there.
                let mut sources = [(0, 0); N];
                for input in 0..N {
                    sources[input] = match inputs[input.min(inputs.len() - 1)] {
                        Operand::Register(reg) => (reg * (1 + G) * room, usize::MAX),
                        Operand::Constant(value) => {
                            let start = floats.len() - (1 + G) * room + input * size;
                            for plane in 0..=G {
                                let value = if plane == 0 { value } else { 0.0 };
                                floats[start + plane * room..][..size].fill(value);
                            }
                            (start, 0)
                        }
                    };
                }
                let zero = Real::flat(lanes.float(0.0));
                for group in 0..length.div_ceil(size) {
                    let at = group * size;
                    let mut operands = [[zero; N]; VECTORS];
                    for input in 0..N {
                        let (start, mask) = sources[input];
                        for plane in 0..=G {
                            let first = start + plane * room + (at & mask);
                            let run = &floats[first..first + size];
                            for vector in 0..VECTORS {
                                *operands[vector][input].plane(plane) =
                                    lanes.floats(run, vector * L::COUNT);
                            }
                        }
                    }
                    let mut results = [[zero; M]; VECTORS];
                    for vector in 0..VECTORS {
                        results[vector] = operation(operands[vector]);
                    }
                    if const { G == 0 && M == 1 }
                        && let Some(outlet) = &mut outlet
                    {
                        let mut values = [zero; VECTORS];
                        for vector in 0..VECTORS {
                            values[vector] = results[vector][0];
                        }
                        outlet.put(at, values);
                        continue;
                    }
                    for result in 0..M {
                        for plane in 0..=G {
                            let first = out + (result * (1 + G) + plane) * room + at;
                            let run = &mut floats[first..first + size];
                            for vector in 0..VECTORS {
                                results[vector][result].plane(plane).store(run, vector * L::COUNT);
                            }
                        }
                    }
                }
            },
        );
    }
}
