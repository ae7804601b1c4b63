//! Orders steps so that few blocks are held at once. Each still follows its inputs, so no value changes.

use std::cmp::Reverse;

use super::columns::is_noise;
use super::schedule::{inputs, own_blocks};
use crate::plan::{Plan, Reg, Step};

/// The steps that the outputs need. Of a step's inputs, the one that holds the most blocks while it is
/// computed comes first, as in Sethi and Ullman's numbering.
pub(super) fn deepest_first<'a>(plan: &Plan, steps: &[&'a Step]) -> Vec<&'a Step> {
    // A register that none of these steps writes is given, and has no writer here.
    let writer = |reg: Reg| {
        let out = plan.steps[plan.steps.partition_point(|it| it.out <= reg).checked_sub(1)?].out;
        steps.binary_search_by_key(&out, |step| step.out).ok()
    };
    let mut needs: Vec<usize> = Vec::new();
    let mut operands: Vec<Vec<usize>> = Vec::new();
    for step in steps {
        let mut read: Vec<usize> = inputs(step).into_iter().filter_map(writer).collect();
        read.sort_by_key(|&index| Reverse(needs[index]));
        let holding = read.iter().filter(|&&index| needs[index] > 0).enumerate();
        let most = holding.map(|(held, &index)| held + needs[index]).max();
        needs.push(most.max(own_blocks(step).filter(|_| is_noise(step))).unwrap_or(0));
        operands.push(read);
    }

    let mut order = Vec::new();
    let mut is_placed = vec![false; steps.len()];
    let mut pending: Vec<usize> = plan.outputs.iter().rev().copied().filter_map(writer).collect();
    while let Some(&index) = pending.last() {
        if let Some(&operand) = operands[index].iter().find(|&&operand| !is_placed[operand]) {
            pending.push(operand);
            continue;
        }
        pending.pop();
        if !std::mem::replace(&mut is_placed[index], true) {
            order.push(steps[index]);
        }
    }
    order
}
