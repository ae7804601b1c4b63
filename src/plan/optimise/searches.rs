//! Gives all the outputs of one Worley noise a single search for its feature points.
//!
//! Leaves that differ only in their output and their scale find the same points at the same distances.
//! An output that jumps is sampled a [`NUDGE`] further on, and the others then are too. That moves them
//! by a hundredth of the tolerance.

use super::{Code, Instruction, Operation};
use crate::graph::basis::Basis;
use crate::graph::basis::worley::Worley;
use crate::lattice::NUDGE;
use crate::plan::{Kernel, Leaf, Reg};
use crate::range::Range;

/// The most outputs of one search.
const MAX_OUTPUTS: usize = 8;

pub(super) fn merge_searches(code: &mut Code) {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, instruction) in code.instructions.iter().enumerate() {
        if worley_of(instruction).is_some() {
            let has_same_points = |group: &&mut Vec<usize>| {
                group.len() < MAX_OUTPUTS
                    && is_same_search(&code.instructions[group[0]], instruction)
            };
            match groups.iter_mut().find(has_same_points) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
    }

    let mut names: Vec<Reg> = (0..code.registers).collect();
    for group in groups.into_iter().filter(|group| group.len() > 1) {
        let mut leaves = Vec::new();
        for (&index, name) in group.iter().zip(code.registers..) {
            let member = &mut code.instructions[index];
            leaves.extend_from_slice(member.operation.leaves());
            names[member.out] = name;
            member.used = 0;
        }
        // The search takes the first leaf's positions.
        let maps = leaves.iter().map(|leaf: &Leaf| leaf.map);
        leaves[0].map =
            maps.max_by(|a, b| a.constant[0].total_cmp(&b.constant[0])).unwrap_or(leaves[0].map);
        let first = &mut code.instructions[group[0]];
        (first.operation, first.out) = (Operation::Search(leaves), code.registers);
        (first.used, first.bounds) = (!0, Range::ANY);
        code.registers += group.len();
    }
    code.instructions.retain(|instruction| instruction.used != 0);
    let inputs = code.instructions.iter_mut().flat_map(|instruction| &mut instruction.inputs);
    inputs.chain(&mut code.outputs).for_each(|operand| operand.rename(|reg| names[reg]));
}

/// The leaf, if the instruction is one value of a Worley noise whose search can be shared.
fn worley_of(instruction: &Instruction) -> Option<(&Leaf, &Worley)> {
    let Operation::Leaves(leaves) = &instruction.operation else { return None };
    let [leaf @ Leaf { kernel: Kernel::Basis(Basis::Worley(worley)), .. }] = &leaves[..] else {
        return None;
    };
    (leaf.outputs() == 1 && worley.is_local(leaf.dimensions)).then_some((leaf, worley))
}

fn is_same_search(a: &Instruction, b: &Instruction) -> bool {
    let (Some((first, first_worley)), Some((second, second_worley))) = (worley_of(a), worley_of(b))
    else {
        return false;
    };
    let is_near =
        |axis: usize| (first.map.constant[axis] - second.map.constant[axis]).abs() < 1.5 * NUDGE;
    (&a.inputs, first.map.linear, first.offset, first.dimensions, &first.cells, first_worley.jitter)
        == (
            &b.inputs,
            second.map.linear,
            second.offset,
            second.dimensions,
            &second.cells,
            second_worley.jitter,
        )
        && (0..4).all(is_near)
        && (first_worley.metric == second_worley.metric
            || first_worley.is_round() && second_worley.is_round())
}
