//! Which steps of a plan are computed for a block of samples at once, and how tall that block is.
//!
//! Blocks live in registers, and a GPU runs fewer invocations at once the more of those each takes.

use super::block_leaf::BlockLeaf;
use super::columns::{Split, is_noise};
use super::order::deepest_first;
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
/// Up to this cost, any invocation stays within those turns.
pub(crate) const MESA_COST: f64 = 2000.0;
/// The most blocks that share a column's steps. By then those take next to none of the time.
const MAX_TURNS: u32 = 16;

pub(super) struct Schedule<'a> {
    /// What runs once for a column, before an invocation walks along it.
    pub column: Option<Column<'a>>,
    /// What runs for every block.
    pub stage: BlockStage<'a>,
    /// The rows of a block.
    pub rows: u32,
}

pub(super) struct Column<'a> {
    /// The axis that it lies along.
    pub axis: usize,
    pub stage: BlockStage<'a>,
    /// The registers that are kept for the walk.
    pub results: Vec<Reg>,
}

/// Some steps, for one block of samples.
#[derive(Default)]
pub(super) struct BlockStage<'a> {
    /// These run first, on blocks.
    pub blocks: Vec<&'a Step>,
    /// These then run for one sample after another.
    pub singles: Vec<&'a Step>,
    /// The blocks that the singles read, or that are outputs.
    pub kept: Vec<Reg>,
    /// The most blocks that are held at once.
    peak: usize,
}

impl<'a> Schedule<'a> {
    /// For values on a grid, unless every step is best computed for one sample at a time.
    pub fn in_blocks(plan: &'a Plan) -> Option<Self> {
        if plan.cost > MAX_COST {
            return None;
        }
        let Some(Split { axis, column, results, rest }) = Split::best(plan) else {
            let stage = BlockStage::new(plan, plan.steps.iter().collect(), &[], &plan.outputs);
            let tall = if plan.steps.len() == 1 { 1 } else { MAX_TALL };
            let rows = if stage.peak > tall { 2 } else { 4 };
            return (!stage.blocks.is_empty()).then_some(Self { column: None, stage, rows });
        };
        let stage = BlockStage::new(plan, deepest_first(plan, &rest), &results, &plan.outputs);
        // Only the columns along z fill a block. The others are one of its rows or columns.
        let once = match axis {
            2 => BlockStage::new(plan, column, &[], &results),
            _ => BlockStage { singles: column, ..BlockStage::default() },
        };
        // One row or column takes few enough registers to be left out of the count.
        let peak = stage.peak.max(once.peak).saturating_sub(usize::from(axis != 2));
        let rows = if peak > MAX_TALL { 2 } else { 4 };
        Some(Self { column: Some(Column { axis, stage: once, results }), stage, rows })
    }

    /// The most blocks along a column that one invocation may compute.
    pub fn most_turns(&self, plan: &Plan) -> u32 {
        // The noises that have no kernel for blocks may loop far more for their cost.
        let has_single_noise = self.stage.singles.iter().any(|step| is_noise(step));
        let budget = if has_single_noise { MESA_COST } else { 16.0 * MAX_COST };
        let affordable = (budget / plan.cost) as u32 / (4 * self.rows);
        if self.column.is_some() { affordable.clamp(1, MAX_TURNS) } else { 1 }
    }
}

impl<'a> BlockStage<'a> {
    /// Puts as many steps on blocks as fit beside the `given` ones.
    fn new(plan: &Plan, steps: Vec<&'a Step>, given: &[Reg], outputs: &[Reg]) -> Self {
        let mut last_read = vec![0; plan.registers];
        for (index, step) in steps.iter().enumerate() {
            inputs(step).into_iter().for_each(|reg| last_read[reg] = index);
        }
        outputs.iter().chain(given).for_each(|&reg| last_read[reg] = usize::MAX);

        let mut stage = Self { kept: given.into(), ..Self::default() };
        for (index, step) in steps.into_iter().enumerate() {
            let inputs = inputs(step);
            let is_ready = inputs.iter().all(|reg| stage.kept.contains(reg));
            // Arithmetic can overwrite an input that nothing else needs.
            let is_arithmetic = matches!(step.action, Action::Sum(..) | Action::Math(..));
            let reused =
                usize::from(is_arithmetic && inputs.iter().any(|&reg| last_read[reg] == index));
            match own_blocks(step).map(|needed| stage.kept.len() + needed - reused) {
                Some(peak) if is_ready && peak <= MAX_SHORT && stage.blocks.len() < MAX_STEPS => {
                    stage.blocks.push(step);
                    stage.kept.retain(|&reg| last_read[reg] > index);
                    stage.kept.push(step.out);
                    stage.peak = stage.peak.max(peak);
                }
                _ => {
                    // The singles run last.
                    inputs.into_iter().for_each(|reg| last_read[reg] = usize::MAX);
                    stage.singles.push(step);
                }
            }
        }
        stage.kept.retain(|reg| !given.contains(reg));
        stage
    }
}

/// The blocks that a step needs besides its inputs, if it can be computed on blocks.
pub(super) fn own_blocks(step: &Step) -> Option<usize> {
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
        Action::Math(op, _) => matches!(
            op,
            Math::Add | Math::Subtract | Math::Multiply | Math::Abs | Math::Min | Math::Max
        )
        .then_some(1),
        Action::Rounded(_)
        | Action::Cells(..)
        | Action::Library(_)
        | Action::Curve(..)
        | Action::Loop(_)
        | Action::Gullies(_) => None,
    }
}

/// The registers that a step reads, without those that its own octaves write.
pub(super) fn inputs(step: &Step) -> Vec<Reg> {
    match &step.action {
        Action::Leaf(leaf) => leaf.offset.iter().flatten().map(|&(reg, _)| reg).collect(),
        Action::Fractal(fractal) => {
            let steps = &fractal.octaves[0].steps;
            let read = steps.iter().flat_map(inputs).chain([fractal.source]);
            read.filter(|&reg| steps.first().is_none_or(|first| reg < first.out)).collect()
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
