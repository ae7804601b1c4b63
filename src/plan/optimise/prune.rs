//! Removes the instructions that no output depends on, and marks which results of the others are read.
//!
//! An instruction changes nothing but its own registers, so no output can tell that it is gone.

use super::Code;

pub(super) fn remove_unread(code: &mut Code) {
    let mut is_read = vec![false; code.registers];
    code.outputs.iter().filter_map(|output| output.register()).for_each(|reg| is_read[reg] = true);
    for instruction in code.instructions.iter_mut().rev() {
        let results = &is_read[instruction.results()];
        instruction.used = results.iter().rfold(0, |bits, &is_read| bits << 1 | u32::from(is_read));
        if instruction.used != 0 {
            instruction.reads().for_each(|reg| is_read[reg] = true);
        }
    }
    code.instructions.retain(|instruction| instruction.used != 0);
}
