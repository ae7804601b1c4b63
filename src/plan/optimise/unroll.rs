//! Turns a plan's steps into instructions: fractals and loops are written out, constants become
//! operands, and a copy is another name for its source.
//!
//! The arithmetic is the plan's own and in the same order, except that the constant factors of a
//! fractal's octave may be multiplied together first.

use super::fuse::NO_INPUT;
use super::{Axes, Code, GullyStep, Link, Operand, Operation, Verb};
use crate::graph::fractal::Model;
use crate::graph::math::Math;
use crate::plan::{Action, Fold, Fractal, Gullies, Leaf, Plan, Reg, Step};
use crate::range::Range;

/// `grid_axes` is 0 unless the code is for values on a grid.
pub(super) fn unroll(plan: &Plan, grid_axes: usize) -> Code {
    let held = vec![Operand::Constant(0.0); plan.registers];
    let mut unroller = Unroller { code: Code::default(), held, grid_axes };
    let given = if plan.view.offsets.is_some() { plan.dimensions } else { plan.surfaces };
    for reg in 0..given {
        unroller.held[reg] = unroller.add(Operation::Given(reg), &[]);
    }
    unroller.steps(&plan.steps);
    let outputs = plan.outputs.iter().map(|&reg| unroller.held[reg]).collect();
    Code { outputs, ..unroller.code }
}

struct Unroller {
    code: Code,
    /// What each of the plan's registers holds now.
    held: Vec<Operand>,
    grid_axes: usize,
}

impl Unroller {
    /// Appends an instruction, and returns its first result.
    fn add(&mut self, operation: Operation, inputs: &[Operand]) -> Operand {
        Operand::Register(self.code.push(operation, inputs, Range::ANY, Axes::NONE))
    }

    fn steps(&mut self, steps: &[Step]) {
        for step in steps {
            let (first_new, count) = (self.code.registers, self.code.instructions.len());
            let result = self.step(step);
            self.code.instructions[count..].iter_mut().for_each(|it| it.node = Some(step.node));
            self.held[step.out] = result;
            if let Some(last) = self.code.instructions.last_mut()
                && result == Operand::Register(last.out)
                && last.out >= first_new
            {
                last.bounds = step.bounds;
            }
        }
    }

    /// Appends a step's instructions, and returns its first result.
    fn step(&mut self, step: &Step) -> Operand {
        match &step.action {
            Action::Sum(constant, terms) => self.sum_of_registers(*constant, terms),
            Action::Rounded(terms) => self.sum_of_registers(0.0, terms),
            &Action::Cells(source, factor, count) => {
                self.add(Operation::Cells(factor as f32, count), &[self.held[source]])
            }
            Action::Library(call) => {
                let [x, y, z] = call.point;
                let inputs = [x, y, z, call.otherwise].map(|reg| self.held[reg]);
                self.add(Operation::Library(call.library.clone()), &inputs)
            }
            Action::Leaf(leaf) => {
                let first = self.with_offsets(Operation::Leaves(vec![(**leaf).clone()]), &[]);
                for output in 1..leaf.outputs() {
                    self.held[step.out + output] = Operand::Register(first + output);
                }
                Operand::Register(first)
            }
            Action::Math(op, operands) => {
                let inputs: Vec<Operand> = operands.iter().map(|&reg| self.held[reg]).collect();
                self.math(*op, &inputs)
            }
            Action::Curve(source, first, spans) => {
                let links =
                    [Verb::Start, Verb::Curve(*first, spans.clone())].map(|it| Link::new(it, 1.0));
                self.add(Operation::Chain(links.into()), &[self.held[*source], NO_INPUT])
            }
            Action::Fractal(fractal) => self.fractal(fractal),
            Action::Loop(looped) => {
                for (reg, &first) in (step.out..).zip(&looped.first) {
                    self.held[reg] = Operand::Constant(first as f32);
                }
                for turn in &looped.turns {
                    self.steps(turn);
                    (step.out..)
                        .zip(looped.next())
                        .for_each(|(to, it)| self.held[to] = self.held[it]);
                }
                self.held[step.out]
            }
            Action::Gullies(gullies) => self.gullies(gullies),
        }
    }

    fn gullies(&mut self, gullies: &Gullies) -> Operand {
        let source = gullies.source.map(|reg| self.held[reg]);
        let add = |this: &mut Self, step: GullyStep, inputs: &[Operand]| {
            this.code.push(Operation::Gully(step), inputs, Range::ANY, Axes::NONE)
        };
        let mut steer = add(self, GullyStep::Steer(gullies.ground.unit), &source[1..]);
        let mut cut = add(self, GullyStep::Start(gullies.ground, gullies.output), &source);
        for octave in &gullies.octaves {
            let stripes = Operation::Stripes(octave.pivots.clone().into(), octave.turn as f32);
            let wave = self.with_offsets(stripes, &[steer, steer + 1].map(Operand::Register));
            let inputs = [cut, cut + 1, cut + 2, wave, wave + 1].map(Operand::Register);
            cut = add(self, GullyStep::Cut(octave.clone().into(), gullies.output), &inputs);
            steer = wave + 2;
        }
        Operand::Register(cut)
    }

    /// Appends an operation that has leaves. Their offsets become inputs, after `first_inputs`.
    fn with_offsets(&mut self, mut operation: Operation, first_inputs: &[Operand]) -> Reg {
        let mut inputs = first_inputs.to_vec();
        for leaf in operation.leaves_mut() {
            for (reg, _) in leaf.offset.iter_mut().flatten() {
                let offset = self.held[*reg];
                *reg = inputs.iter().position(|&it| it == offset).unwrap_or_else(|| {
                    inputs.push(offset);
                    inputs.len() - 1
                });
            }
        }
        self.code.push(operation, &inputs, Range::ANY, Axes::NONE)
    }

    fn math(&mut self, op: Math, inputs: &[Operand]) -> Operand {
        match (op, inputs) {
            (Math::Add, &[a, b]) => self.sum(&[(a, 1.0), (b, 1.0)]),
            (Math::Subtract, &[a, b]) => self.sum(&[(a, 1.0), (b, -1.0)]),
            (Math::Multiply, &([a, Operand::Constant(b)] | [Operand::Constant(b), a])) => {
                self.sum(&[(a, b)])
            }
            _ => self.add(Operation::Math(op), inputs),
        }
    }

    fn sum_of_registers(&mut self, constant: f64, terms: &[(Reg, f64)]) -> Operand {
        let mut all = vec![(Operand::Constant(constant as f32), 1.0)];
        all.extend(terms.iter().map(|&(reg, factor)| (self.held[reg], factor as f32)));
        self.sum(&all)
    }

    /// Adds terms two at a time, in order.
    fn sum(&mut self, terms: &[(Operand, f32)]) -> Operand {
        use Operand::Constant;
        let terms = terms.iter().filter(|term| term.0 != Constant(0.0)).copied();
        let total = terms.reduce(|total, term| match (total, term) {
            ((Constant(a), a_factor), (Constant(b), b_factor)) => {
                (Constant(a * a_factor + b * b_factor), 1.0)
            }
            _ => {
                let links = vec![Link::new(Verb::Start, total.1), Link::new(Verb::Add, term.1)];
                (self.add(Operation::Chain(links), &[total.0, term.0]), 1.0)
            }
        });
        match total {
            None => Constant(0.0),
            Some((Constant(value), factor)) => Constant(value * factor),
            Some((register, 1.0)) => register,
            Some((register, factor)) => {
                self.add(Operation::Chain(vec![Link::new(Verb::Start, factor)]), &[register])
            }
        }
    }

    fn fractal(&mut self, fractal: &Fractal) -> Operand {
        // Plain fBm needs no pass of its own: each octave's kernel adds to the total.
        if let Some(terms) = fractal.as_sum() {
            let weighted =
                |(leaf, weight): (&Leaf, f64)| Leaf { scale: leaf.scale * weight, ..leaf.clone() };
            let leaves = Operation::Leaves(terms.map(weighted).collect());
            return Operand::Register(self.with_offsets(leaves, &[]));
        }
        if let Some(leaves) = self.separable_octaves(fractal) {
            let folds = fractal.octaves.iter().map(|octave| fractal.fold(octave)).collect();
            let total = self.add(Operation::Octaves(leaves, folds), &[]);
            return self.sum(&[(total, fractal.amplitude as f32)]);
        }
        let mut total = Operand::Constant(fractal.start());
        let mut gate = Operand::Constant(1.0);
        let mut slopes = vec![Operand::Constant(0.0); fractal.slopes];
        for octave in &fractal.octaves {
            self.steps(&octave.steps);
            let fold = fractal.fold(octave);
            let signal = self.held[fractal.source];
            if let Some(sum) = self.plain_fold(fold, signal, total) {
                total = sum;
                continue;
            }
            if fractal.model == Model::Eroded {
                gate = self.steepness(&mut slopes, fractal.source + 1, fold.kept);
            }
            let inputs = [signal, total, gate];
            let out = self.code.push(Operation::Fold(fold), &inputs, Range::ANY, Axes::NONE);
            total = Operand::Register(out);
            if fractal.model.has_gate() {
                gate = Operand::Register(out + 1);
            }
        }
        self.sum(&[(total, fractal.amplitude as f32)])
    }

    /// A fractal's leaves, if their kernel can fold each octave as it computes it.
    fn separable_octaves(&self, fractal: &Fractal) -> Option<Vec<Leaf>> {
        let is_folded = match fractal.model {
            // Their kernel divides by the feedback.
            Model::Ridged => fractal.factor >= 0.1,
            model => matches!(model, Model::Billow | Model::Turbulence),
        };
        let is_separable = |leaf: &&Leaf| {
            let order = Axes::of_map(&leaf.map, self.grid_axes).order();
            is_folded
                && self.grid_axes > 0
                && leaf.has_fade()
                && leaf.is_regular()
                && leaf.map.reordered(order).aligned
        };
        fractal
            .octaves
            .iter()
            .map(|octave| octave.only_leaf().filter(is_separable).cloned())
            .collect()
    }

    /// The next total as arithmetic that can be fused, for a model that only adds its octaves up.
    fn plain_fold(&mut self, fold: Fold, octave: Operand, total: Operand) -> Option<Operand> {
        let signal = match fold.model {
            Model::Fbm => octave,
            Model::Turbulence | Model::Billow => self.math(Math::Abs, &[octave]),
            _ => return None,
        };
        let [gain, constant] = fold.gain_and_constant();
        let constant = Operand::Constant(constant);
        Some(self.sum(&[(total, 1.0), (constant, 1.0), (signal, gain * fold.kept * fold.weight)]))
    }

    /// Adds an eroded octave's slopes, from the register `first` on, to their sums. It returns the
    /// squared length of those.
    fn steepness(&mut self, sums: &mut [Operand], first: Reg, kept: f32) -> Operand {
        let mut squares = Vec::new();
        for (sum, reg) in sums.iter_mut().zip(first..) {
            *sum = self.sum(&[(*sum, 1.0), (self.held[reg], kept)]);
            squares.push((self.math(Math::Multiply, &[*sum, *sum]), 1.0));
        }
        self.sum(&squares)
    }
}
