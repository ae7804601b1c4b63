//! Computes equal instructions once.
//!
//! Two instructions with the same operation, numbers and inputs have the same results. That finds
//! what lowering cannot: a node under two transforms that come to the same map, such as two
//! `drop-dimension`s, and separate nodes with the same fields.

use std::collections::HashMap;

use super::{Code, Instruction, Operand};
use crate::plan::Reg;

pub(super) fn share_equal_instructions(code: &mut Code) {
    let mut names: Vec<Reg> = (0..code.registers).collect();
    let mut kept: Vec<Instruction> = Vec::new();
    let mut alike: HashMap<Vec<u64>, Vec<usize>> = HashMap::new();
    for mut instruction in std::mem::take(&mut code.instructions) {
        instruction.inputs.iter_mut().for_each(|input| input.rename(|reg| names[reg]));
        let candidates = alike.entry(digest(&instruction)).or_default();
        let is_equal = |other: &&Instruction| {
            other.operation == instruction.operation && other.inputs == instruction.inputs
        };
        match candidates.iter().map(|&index| &kept[index]).find(is_equal) {
            Some(first) => instruction.results().zip(first.out..).for_each(|(a, b)| names[a] = b),
            None => {
                candidates.push(kept.len());
                kept.push(instruction);
            }
        }
    }
    code.instructions = kept;
    code.outputs.iter_mut().for_each(|output| output.rename(|reg| names[reg]));
}

/// Numbers that equal instructions share, and few others do.
fn digest(instruction: &Instruction) -> Vec<u64> {
    let inputs = instruction.inputs.iter().map(|input| match *input {
        Operand::Register(reg) => reg as u64,
        Operand::Constant(value) => value.to_bits().into(),
    });
    let leaves = instruction.operation.leaves().iter().take(1);
    let places = leaves.flat_map(|leaf| [leaf.map.linear[0][0], leaf.map.constant[0]]);
    inputs.chain(places.map(f64::to_bits)).collect()
}
