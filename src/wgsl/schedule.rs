//! Which steps of a plan are computed for a block of samples at once, and how tall that block is.
//!
//! Blocks live in registers, and a GPU runs fewer invocations at once the more of those each takes.

use super::block_leaf::BlockLeaf;
use crate::graph::fractal::Model;
use crate::graph::math::Math;
use crate::plan::{Action, Plan, Reg, Step};

/// The most blocks of four rows that an invocation keeps at once. Each takes 16 registers.
/// A plan of one step keeps one.
const MAX_TALL: usize = 2;
/// The most blocks of two rows.
const MAX_SHORT: usize = 6;
/// The most steps on blocks. Their arithmetic is compiled once for each sample.
const MAX_STEPS: usize = 32;
/// Up to this cost, an invocation that also loops over its samples stays far below the 65,535
/// turns that Mesa's software drivers allow.
const MAX_COST: f64 = 400.0;

#[derive(Default)]
pub(super) struct Schedule<'a> {
    /// These run first, on blocks.
    pub blocks: Vec<&'a Step>,
    /// These then run for one sample after another.
    pub singles: Vec<&'a Step>,
    /// The blocks that the singles read, or that are outputs.
    pub kept: Vec<Reg>,
    /// The rows of a block.
    pub rows: u32,
}

impl<'a> Schedule<'a> {
    /// Every step for one sample.
    pub fn singly(plan: &'a Plan) -> Self {
        Self { singles: plan.steps.iter().collect(), rows: 1, ..Self::default() }
    }

    /// For values on a grid.
    pub fn in_blocks(plan: &'a Plan) -> Self {
        if plan.cost > MAX_COST {
            return Self::singly(plan);
        }
        let mut last_read = vec![0; plan.registers];
        for (index, step) in plan.steps.iter().enumerate() {
            inputs(step).into_iter().for_each(|reg| last_read[reg] = index);
        }
        plan.outputs.iter().for_each(|&reg| last_read[reg] = usize::MAX);

        let tall = if plan.steps.len() == 1 { 1 } else { MAX_TALL };
        let mut schedule = Self { rows: 4, ..Self::default() };
        for (index, step) in plan.steps.iter().enumerate() {
            let inputs = inputs(step);
            let is_ready = inputs.iter().all(|reg| schedule.kept.contains(reg));
            // Arithmetic can overwrite an input that nothing else needs.
            let is_arithmetic = matches!(step.action, Action::Sum(..) | Action::Math(..));
            let reused =
                usize::from(is_arithmetic && inputs.iter().any(|&reg| last_read[reg] == index));
            match own_blocks(step).map(|needed| schedule.kept.len() + needed - reused) {
                Some(peak)
                    if is_ready && peak <= MAX_SHORT && schedule.blocks.len() < MAX_STEPS =>
                {
                    schedule.blocks.push(step);
                    schedule.kept.retain(|&reg| last_read[reg] > index);
                    schedule.kept.push(step.out);
                    if peak > tall {
                        schedule.rows = 2;
                    }
                }
                _ => {
                    // The singles run last.
                    inputs.into_iter().for_each(|reg| last_read[reg] = usize::MAX);
                    schedule.singles.push(step);
                }
            }
        }
        if schedule.blocks.is_empty() { Self::singly(plan) } else { schedule }
    }
}

/// The blocks that a step needs besides its inputs, if it can be computed on blocks.
fn own_blocks(step: &Step) -> Option<usize> {
    match &step.action {
        Action::Leaf(leaf) => BlockLeaf::new(leaf, &[]).map(|_| 1),
        Action::Fractal(fractal) => {
            let kernel = BlockLeaf::of_octaves(fractal)?[0].functions;
            // The total, an octave that cannot be added to it as it is made, and a gate.
            match fractal.model {
                Model::Fbm => Some(1 + usize::from(!kernel.adds_in_place)),
                Model::Billow | Model::Turbulence | Model::PingPong | Model::Multifractal => {
                    Some(2)
                }
                Model::Ridged | Model::Hybrid | Model::Hetero => Some(3),
                Model::Eroded => None,
            }
        }
        // A constant is better kept as one number.
        Action::Sum(_, terms) => (!terms.is_empty()).then_some(1),
        Action::Math(op, _) => {
            matches!(op, Math::Add | Math::Subtract | Math::Multiply | Math::Abs).then_some(1)
        }
        Action::Rounded(_)
        | Action::Cells(..)
        | Action::Library(_)
        | Action::Curve(..)
        | Action::Loop(_)
        | Action::Gullies(_) => None,
    }
}

/// The registers that a step reads. Those of a fractal's own slopes may be among them.
fn inputs(step: &Step) -> Vec<Reg> {
    match &step.action {
        Action::Leaf(leaf) => leaf.offset.iter().flatten().map(|&(reg, _)| reg).collect(),
        Action::Fractal(fractal) => {
            let steps = &fractal.octaves[0].steps;
            let read = steps.iter().flat_map(inputs).chain([fractal.source]);
            read.filter(|&reg| steps.iter().all(|step| step.out != reg)).collect()
        }
        Action::Loop(looped) => {
            looped.turns[0].iter().flat_map(inputs).filter(|&reg| reg < step.out).collect()
        }
        Action::Gullies(gullies) => {
            let pushes = gullies.octaves[0].pivots.offset.iter().flatten();
            pushes.map(|&(reg, _)| reg).chain(gullies.source).collect()
        }
        Action::Library(call) => vec![call.otherwise],
        Action::Sum(_, terms) | Action::Rounded(terms) => {
            terms.iter().map(|&(reg, _)| reg).collect()
        }
        Action::Math(_, operands) => operands.clone(),
        Action::Curve(source, ..) | Action::Cells(source, ..) => vec![*source],
    }
}
