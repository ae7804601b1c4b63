//! Runs a chain of arithmetic, a few vectors at a time, with its running value in the processor's
//! registers. Choosing each link's code is shared by those vectors.

use super::Machine;
use crate::cpu::lanes::{Lanes, MOST};
use crate::cpu::math::curve_span;
use crate::cpu::real::Real;
use crate::plan::Reg;
use crate::plan::optimise::{Link, Operand, Verb};

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    pub(super) fn chain(&mut self, links: &[Link], inputs: &[Operand], out: Reg) {
        // As many vectors as leave room for as many operands. Only the widest sets have 32 registers.
        if const { G > 0 } {
            self.chain_of::<2>(links, inputs, out)
        } else if const { L::COUNT == MOST } {
            self.chain_of::<8>(links, inputs, out)
        } else {
            self.chain_of::<4>(links, inputs, out)
        }
    }

    #[inline(never)]
    fn chain_of<const VECTORS: usize>(&mut self, links: &[Link], inputs: &[Operand], out: Reg) {
        let (lanes, length, room) = (self.lanes, self.slab.length(), self.registers.room);
        let (floats, mut outlet) = (&mut *self.registers.floats, self.outlet.take());
        lanes.enter(
            #[inline(always)]
            move || {
                let size = VECTORS * L::COUNT;
                let zero = Real::<L, G>::flat(lanes.float(0.0));
                let mut values = [zero; VECTORS];
                for group in 0..length.div_ceil(size) {
                    let place = |reg: Reg, plane: usize| {
                        let start = (reg * (1 + G) + plane) * room + group * size;
                        start..start + size
                    };
                    for (link, &input) in links.iter().zip(inputs) {
                        let mut operands = [zero; VECTORS];
                        match input {
                            Operand::Constant(value) => {
                                let value = if link.is_magnitude { value.abs() } else { value };
                                operands = [zero.constant(value * link.factor); VECTORS];
                            }
                            Operand::Register(reg) => {
                                for plane in 0..=G {
                                    let run = &floats[place(reg, plane)];
                                    for vector in 0..VECTORS {
                                        *operands[vector].plane(plane) =
                                            lanes.floats(run, vector * L::COUNT);
                                    }
                                }
                                modify(link, &mut operands);
                            }
                        }
                        apply(link, &mut values, operands);
                    }
                    if const { G == 0 }
                        && let Some(outlet) = &mut outlet
                    {
                        outlet.put(group * size, values);
                        continue;
                    }
                    for plane in 0..=G {
                        let run = &mut floats[place(out, plane)];
                        for vector in 0..VECTORS {
                            values[vector].plane(plane).store(run, vector * L::COUNT);
                        }
                    }
                }
            },
        );
    }
}

/// Turns a link's inputs into its operands.
#[inline(always)]
fn modify<L: Lanes, const G: usize, const VECTORS: usize>(
    link: &Link,
    inputs: &mut [Real<L, G>; VECTORS],
) {
    if link.is_magnitude {
        for vector in 0..VECTORS {
            inputs[vector] = inputs[vector].abs();
        }
    }
    if link.factor != 1.0 {
        for vector in 0..VECTORS {
            inputs[vector] = inputs[vector] * link.factor;
        }
    }
}

#[inline(always)]
fn apply<L: Lanes, const G: usize, const VECTORS: usize>(
    link: &Link,
    values: &mut [Real<L, G>; VECTORS],
    operands: [Real<L, G>; VECTORS],
) {
    macro_rules! each {
        (|$value:pat_param, $operand:pat_param| $result:expr) => {
            for vector in 0..VECTORS {
                let ($value, $operand) = (values[vector], operands[vector]);
                values[vector] = $result;
            }
        };
    }
    match link.verb {
        Verb::Start => *values = operands,
        Verb::Add => each!(|value, operand| value + operand),
        // The sign of a zero must not tell whether a branch was skipped.
        Verb::Multiply => each!(|value, operand| (value * operand).without_negative_zeros()),
        Verb::Min { is_first: true } if G > 0 => each!(|value, operand| operand.min(value)),
        Verb::Min { .. } => each!(|value, operand| value.min(operand)),
        Verb::Max { is_first: true } if G > 0 => each!(|value, operand| operand.max(value)),
        Verb::Max { .. } => each!(|value, operand| value.max(operand)),
        Verb::Scale => each!(|value, _| value * link.factor),
        Verb::Abs => each!(|value, _| value.abs()),
        Verb::Curve(first, ref spans) => {
            let sources = *values;
            *values = [sources[0].constant(first as f32); VECTORS];
            for span in spans {
                for vector in 0..VECTORS {
                    values[vector] = curve_span(sources[vector], span, values[vector]);
                }
            }
        }
    }
}
