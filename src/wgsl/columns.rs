//! Finds the steps of a volume that are the same all along one axis, as a height is under a world.
//!
//! An invocation computes them once, and then walks along that axis. The choice follows from the
//! graph's shape alone, so that a new number compiles nothing.

use super::schedule::inputs;
use crate::plan::{Action, Leaf, Plan, Reg, Step};

/// The most values that are kept for a column. Each holds registers for the whole walk.
const MAX_RESULTS: usize = 4;

/// A plan in two parts. Constants and coordinates that both read are in both.
pub(super) struct Split<'a> {
    pub axis: usize,
    /// The steps that do not read that axis.
    pub column: Vec<&'a Step>,
    /// What the rest read of them.
    pub results: Vec<Reg>,
    pub rest: Vec<&'a Step>,
}

impl<'a> Split<'a> {
    /// The split that takes the most noises out of the walk, if any takes one.
    pub fn best(plan: &'a Plan) -> Option<Self> {
        let splits = (0..3).filter(|_| plan.dimensions > 2).map(|axis| Self::along(plan, axis));
        splits
            .filter(|split| (1..=MAX_RESULTS).contains(&split.results.len()))
            .max_by_key(|split| split.column.iter().filter(|step| is_noise(step)).count())
    }

    fn along(plan: &'a Plan, axis: usize) -> Self {
        // For each register: whether it changes along the axis, and whether a noise leads to it.
        let mut varies = vec![false; plan.registers];
        let mut is_costly = vec![false; plan.registers];
        varies[..plan.surfaces].fill(true);
        for (step, results) in with_results(plan) {
            let inputs = inputs(step);
            let does_vary = may_read(step, axis) || inputs.iter().any(|&reg| varies[reg]);
            let has_noise = is_noise(step) || inputs.iter().any(|&reg| is_costly[reg]);
            varies[results.clone()].fill(does_vary);
            is_costly[results].fill(has_noise);
        }
        let is_kept = |reg: Reg| is_costly[reg] && !varies[reg];
        let (rest, read) = needed(plan, &plan.outputs, is_kept);
        let results: Vec<Reg> = read.into_iter().filter(|&reg| is_kept(reg)).collect();
        Self { axis, column: needed(plan, &results, |_| false).0, results, rest }
    }
}

/// Each step, with the registers from its first result up to the next step's.
fn with_results(plan: &Plan) -> impl DoubleEndedIterator<Item = (&Step, std::ops::Range<Reg>)> {
    plan.steps.iter().enumerate().map(|(index, step)| {
        (step, step.out..plan.steps.get(index + 1).map_or(plan.registers, |next| next.out))
    })
}

/// The steps that compute `wanted` where some registers are given, and every register that is read.
fn needed<'a>(
    plan: &'a Plan,
    wanted: &[Reg],
    is_given: impl Fn(Reg) -> bool,
) -> (Vec<&'a Step>, Vec<Reg>) {
    let mut is_read = vec![false; plan.registers];
    wanted.iter().for_each(|&reg| is_read[reg] = true);
    let mut steps = Vec::new();
    for (step, results) in with_results(plan).rev() {
        if !is_given(step.out) && is_read[results].contains(&true) {
            inputs(step).into_iter().for_each(|reg| is_read[reg] = true);
            steps.push(step);
        }
    }
    steps.reverse();
    (steps, (0..plan.registers).filter(|&reg| is_read[reg]).collect())
}

/// Whether any leaf of a step passes a test. Every octave has the shape of the first.
fn any_leaf(step: &Step, test: &impl Fn(&Leaf) -> bool) -> bool {
    match &step.action {
        Action::Leaf(leaf) => test(leaf),
        Action::Fractal(fractal) => fractal.octaves[0].steps.iter().any(|it| any_leaf(it, test)),
        Action::Loop(looped) => looped.turns[0].iter().any(|it| any_leaf(it, test)),
        Action::Gullies(gullies) => test(&gullies.octaves[0].pivots),
        Action::Sum(..)
        | Action::Rounded(_)
        | Action::Cells(..)
        | Action::Library(_)
        | Action::Math(..)
        | Action::Curve(..) => false,
    }
}

fn may_read(step: &Step, axis: usize) -> bool {
    any_leaf(step, &|leaf| leaf.map.may_read(axis))
}

pub(super) fn is_noise(step: &Step) -> bool {
    any_leaf(step, &|leaf| leaf.definition().is_some())
}
