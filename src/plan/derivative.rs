//! Lowers a node's gradient into ordinary steps, so that every back end runs it as it is.
//!
//! The node is lowered as if each axis were displaced by a register that holds 0 and has a slope of 1.
//! Those steps are then written again, with their derivatives. The result is a plan like any other:
//! it can have a gradient of its own, or be differentiated once more.

use std::collections::HashMap;

use super::frame::Frame;
use super::jet::{SymbolicJet, first_layers, next_layers};
use super::lower::{Known, Lowering};
use super::term::{Emitted, Term};
use super::{Action, Leaf, Loop, Part, Parts, Reg, Step};
use crate::error::{Result, refuse};
use crate::graph::Id;
use crate::graph::basis::simplex::unskew;
use crate::graph::derivative::MAX_ORDER;
use crate::graph::math::Math;
use crate::range::Range;

/// The registers of a node's value, and of its derivative along each axis.
#[derive(Clone)]
pub(super) struct Gradient {
    pub value: Reg,
    pub slopes: Vec<Reg>,
}

impl Lowering<'_> {
    /// The gradient of `source`, which the node `id` reads.
    pub(super) fn gradient(
        &mut self,
        id: Id,
        source: Id,
        frame: &Frame,
        known: &mut Known,
    ) -> Result<Gradient> {
        if self.scene.graph.entries[id].order == MAX_ORDER {
            self.plan.inexact = Some(format!("{} is already a second derivative", self.label(id)));
        }
        if let Some(gradient) = known.gradients.get(&source) {
            return Ok(gradient.clone());
        }
        let axes = frame.dimensions;
        let outer_steps = std::mem::take(&mut self.plan.steps);
        let outer_totals = (self.plan.cost, self.plan.registers);
        let first = self.ranges.len();
        self.ranges.resize(first + axes, Range::point(0.0));
        let mut moved = *frame;
        let mut jets = HashMap::new();
        for axis in 0..axes {
            self.displace(&mut moved, axis, first + axis, 1.0);
            let mut seed = SymbolicJet::flat(Term::zero());
            seed.slopes[axis] = 1.0.into();
            jets.insert(first + axis, seed);
        }
        let result = self.fresh(source, &moved)?;
        let bounds = self.ranges[result];
        let steps = std::mem::replace(&mut self.plan.steps, outer_steps);
        self.ranges.truncate(first);
        (self.plan.cost, self.plan.registers) = outer_totals;

        let mut writer = Rewriter { lowering: self, id, axes, jets, emitted: Emitted::new() };
        writer.steps(&steps)?;
        let jet = writer.jet(result);
        let value = writer.emit(&jet.value);
        let slopes = jet.slopes[..axes].iter().map(|slope| writer.emit(slope)).collect();
        self.ranges[value] = bounds;
        // Where FastNoiseLite may be read directly, its value is not that under a derivative.
        if !frame.is_direct || !self.scene.graph.has_lite() {
            known.values.entry(source).or_insert(value);
        }
        Ok(known.gradients.entry(source).or_insert(Gradient { value, slopes }).clone())
    }

    /// The length of a vector, for the node `id`.
    pub(super) fn length(&mut self, id: Id, parts: &[Reg]) -> Result<Reg> {
        let join = |so_far: Reg, &part: &Reg| self.math(Math::Hypotenuse, vec![so_far, part]);
        let length = parts[1..].iter().fold(parts[0], join);
        // It is the root of its square.
        self.check(id, self.ranges[length].map(|it| it * it)).map(|()| length)
    }
}

/// Writes steps again, with their derivatives.
struct Rewriter<'a, 'scene> {
    lowering: &'a mut Lowering<'scene>,
    /// The node that wants them, and along how many axes.
    id: Id,
    axes: usize,
    /// What each register of the old steps has become.
    jets: HashMap<Reg, SymbolicJet>,
    emitted: Emitted,
}

impl Rewriter<'_, '_> {
    /// A register from outside the steps, such as a warp's around them, does not move with the axes.
    fn jet(&self, reg: Reg) -> SymbolicJet {
        self.jets.get(&reg).cloned().unwrap_or_else(|| SymbolicJet::flat(Term::register(reg)))
    }

    fn emit(&mut self, term: &Term) -> Reg {
        self.lowering.emit(term, &mut self.emitted)
    }

    fn steps(&mut self, steps: &[Step]) -> Result<()> {
        for &Step { out, ref action, .. } in steps {
            let results = match action {
                Action::Sum(constant, terms) => {
                    let parts: Vec<(SymbolicJet, f64)> =
                        terms.iter().map(|&(reg, times)| (self.jet(reg), times)).collect();
                    // A position that only the seeds displace needs no step.
                    let is_still = !parts.is_empty()
                        && *constant == 0.0
                        && parts.iter().all(|part| part.0.value.is_zero());
                    vec![SymbolicJet::sum((!is_still).then_some(*constant), &parts)]
                }
                Action::Math(op, operands) => {
                    let operands: Vec<SymbolicJet> =
                        operands.iter().map(|&reg| self.jet(reg)).collect();
                    vec![SymbolicJet::math(*op, &operands.iter().collect::<Vec<_>>())]
                }
                Action::Curve(source, first, spans) => vec![self.jet(*source).curve(*first, spans)],
                Action::Leaf(leaf) => self.leaf(leaf)?,
                Action::Rounded(_) | Action::Cells(..) | Action::Library(_) => {
                    unreachable!("under a derivative, positions are exact")
                }
                Action::Gullies(_) => refuse!(
                    "{} cannot read the slope of gullies, which is not a node: read that of their \
                     source, or a surface node's slope in a map",
                    self.lowering.label(self.id)
                ),
                Action::Fractal(fractal) => {
                    let layers = self.looped(
                        &first_layers(fractal),
                        &fractal.octaves,
                        |this, octave, layers| {
                            this.steps(&octave.steps)?;
                            let source: Vec<SymbolicJet> = (0..=fractal.slopes)
                                .map(|index| this.jet(fractal.source + index))
                                .collect();
                            Ok(next_layers(fractal, octave, layers, &source))
                        },
                    )?;
                    vec![&layers[0] * fractal.amplitude]
                }
                Action::Loop(looped) => {
                    self.looped(&looped.first, &looped.turns, |this, steps, results| {
                        this.jets.extend((out..).zip(results.iter().cloned()));
                        this.steps(steps)?;
                        Ok(looped.next().map(|reg| this.jet(reg)).collect())
                    })?
                }
            };
            self.jets.extend((out..).zip(results));
        }
        Ok(())
    }

    /// The leaf with one more derivative, and a jet for each of its old outputs.
    fn leaf(&mut self, old: &Leaf) -> Result<Vec<SymbolicJet>> {
        let dimensions = old.dimensions;
        let mut leaf = old.clone();
        leaf.parts = match old.parts {
            Parts::Value => Parts::ValueAndSlope,
            Parts::ValueAndSlope | Parts::WithCurvature => Parts::WithCurvature,
            Parts::Slope | Parts::Instance => old.parts,
        };
        if leaf.parts != Parts::Slope && !leaf.has_curvature() {
            let label = self.lowering.label(self.id);
            let reason =
                "Worley, cellular, wavelet or Gabor noise, whose second derivatives are not known";
            if leaf.parts == Parts::WithCurvature {
                refuse!("{label} would not be exact: it reads the slope of {reason}");
            }
            self.lowering.plan.inexact = Some(format!("{label} reads the slope of {reason}"));
        }

        // How the position moves along each axis of the lattice, in true distances.
        let mut motion = vec![SymbolicJet::flat(Term::zero()); dimensions];
        for (offset, motion) in leaf.offset.iter_mut().zip(&mut motion) {
            let Some((reg, times)) = *offset else { continue };
            let push = self.jet(reg);
            *offset = (!push.value.is_zero()).then(|| (self.emit(&push.value), times));
            *motion = push * times;
        }
        if leaf.is_skewed() {
            let parts: Vec<(SymbolicJet, f64)> =
                motion.iter().map(|it| (it.clone(), unskew(dimensions))).collect();
            let sheared = SymbolicJet::sum(None, &parts);
            motion.iter_mut().for_each(|part| *part = &*part - &sheared);
        }

        let out = self.lowering.push_leaf(leaf);
        let jet = |output: usize| {
            let value = Term::register(out + output);
            let first_slope = match (old.parts, old.part(output)) {
                (Parts::Instance, Part::Slope(axis @ ..2)) => {
                    return SymbolicJet::chain(value, [(1.0.into(), &motion[axis])]);
                }
                (Parts::Slope | Parts::Instance, _) | (_, Part::Curvature(..)) => {
                    return SymbolicJet::flat(value);
                }
                (_, Part::Value) => out + 1,
                (_, Part::Slope(axis)) => out + 1 + dimensions * (1 + axis),
            };
            SymbolicJet::chain(value, (first_slope..).map(Term::register).zip(&motion))
        };
        Ok((0..old.outputs()).map(jet).collect())
    }

    /// Adds a loop whose results start as `first`. `next` gives them after each turn.
    fn looped<T>(
        &mut self,
        first: &[f64],
        turns: &[T],
        next: impl Fn(&mut Self, &T, &[SymbolicJet]) -> Result<Vec<SymbolicJet>>,
    ) -> Result<Vec<SymbolicJet>> {
        let axes = self.axes;
        let out = self.lowering.ranges.len();
        let in_registers = |index: usize| {
            let value = out + index * (1 + axes);
            let slope = |axis: usize| {
                if axis < axes { Term::register(value + 1 + axis) } else { Term::zero() }
            };
            SymbolicJet { value: Term::register(value), slopes: std::array::from_fn(slope) }
        };
        let results: Vec<SymbolicJet> = (0..first.len()).map(in_registers).collect();
        let first = first.iter().flat_map(|&value| [vec![value], vec![0.0; axes]].concat());
        let mut derived = Loop { first: first.collect(), turns: Vec::new() };
        let mut ranges: Vec<Range> = derived.first.iter().copied().map(Range::point).collect();

        let outer_steps = std::mem::take(&mut self.lowering.plan.steps);
        let outer_terms = self.emitted.clone();
        for turn in turns {
            self.lowering.ranges.extend(&ranges);
            let jets = next(self, turn, &results)?;
            let terms =
                jets.iter().flat_map(|jet| [&jet.value].into_iter().chain(&jet.slopes[..axes]));
            let regs: Vec<Reg> = terms.map(|term| self.emit(term)).collect();
            derived.turns.push(self.lowering.end_turn(self.id, out, &regs, &mut ranges)?);
            self.emitted.clone_from(&outer_terms);
        }
        self.lowering.plan.steps = outer_steps;
        self.lowering.push(Action::Loop(derived), &ranges, 0.0);
        Ok(results)
    }
}
