//! Gives a value's register to another once nothing will read it, so that a block stays in cache.
//!
//! Only names change, and no value is overwritten before its last reader. One that another section reads
//! keeps its register for good, since that section may run again while the writer's does not.

use super::Code;
use crate::plan::Reg;

pub(super) fn allocate(code: &mut Code) {
    const FOREVER: usize = usize::MAX;
    let writers = code.writers();
    let mut last_reads: Vec<usize> = writers.clone();
    let mut is_shared = vec![false; code.instructions.len()];
    for (index, instruction) in code.instructions.iter().enumerate() {
        for reg in instruction.reads() {
            last_reads[reg] = index;
            is_shared[writers[reg]] |= code.instructions[writers[reg]].axes != instruction.axes;
        }
    }
    code.outputs.iter().filter_map(|it| it.register()).for_each(|reg| last_reads[reg] = FOREVER);

    let mut names: Vec<Reg> = vec![0; code.registers];
    // For each register, the last instruction that reads its present value.
    let mut busy_until: Vec<usize> = Vec::new();
    for (instruction, _) in code.instructions.iter().zip(&is_shared).filter(|it| *it.1) {
        for reg in instruction.results() {
            names[reg] = busy_until.len();
            busy_until.push(FOREVER);
        }
    }
    for (index, instruction) in code.instructions.iter().enumerate() {
        let count = instruction.results().len();
        if is_shared[index] || count == 0 {
            continue;
        }
        let now = index + usize::from(instruction.operation.is_elementwise());
        let is_free = |first: &Reg| busy_until[*first..].iter().take(count).all(|&it| it < now);
        // An input's own register is the likeliest to be in cache.
        let inputs = instruction.reads().map(|reg| names[reg]);
        let first = inputs.chain(0..busy_until.len()).find(is_free).unwrap_or(busy_until.len());
        busy_until.resize(busy_until.len().max(first + count), 0);
        for (reg, name) in instruction.results().zip(first..) {
            names[reg] = name;
            busy_until[name] = last_reads[reg];
        }
    }

    for instruction in &mut code.instructions {
        instruction.out = names[instruction.out];
        instruction.inputs.iter_mut().for_each(|input| input.rename(|reg| names[reg]));
    }
    code.outputs.iter_mut().for_each(|output| output.rename(|reg| names[reg]));
    code.registers = busy_until.len();
}
