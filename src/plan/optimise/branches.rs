//! Skips a branch for a block whose samples cannot take it.
//!
//! A branch is the instructions that only one operand of a `mix`, a product, a `min` or a `max`
//! needs. They move to just before that operation, after a test of another operand. If the test
//! passes, a stand-in takes the place of the branch's result:
//!
//! - `mix(a, b, t)` is `a` where `t` is 0, whatever `b` is, and `b` where `t` is 1. `select` is a `mix`.
//! - A product is 0 where one factor is.
//! - `min(a, b)` is `a` where `a` is under the bounds of `b`, and `max` likewise. `clamp` is both.
//!   The branch ends by keeping to those bounds, so that no rounding can make the two ways differ.

use super::{Code, Instruction, Operand, Operation, Skip};
use crate::graph::math::Math;
use crate::plan::{Leaf, Reg};
use crate::range::Range;

/// The least work that is worth a test, in octaves of 2D Perlin noise.
const WORTH_SKIPPING: f64 = 2.0;
/// The most branches inside one another.
const MAX_DEPTH: usize = 32;
/// The share of its magnitude by which a bound is widened, so that rounding seldom reaches it.
const MARGIN: f64 = 1e-3;

/// When one input of an operation does not matter.
#[derive(Clone, Copy)]
struct SkipRule {
    /// The input that may be skipped, and the one that is tested.
    skipped: usize,
    tested: usize,
    within: [f32; 2],
    stand_in: f32,
    /// `max` or `min`, if the branch must keep to the stand-in's side.
    limiter: Option<Math>,
}

/// Instructions that run or are skipped together. The first holds all that are in no branch.
#[derive(Default)]
struct Branch {
    parent: usize,
    depth: usize,
    /// The indices of its own instructions, the last first.
    members: Vec<usize>,
    /// The work of those and of its inner branches.
    cost: f64,
}

pub(super) fn insert_skips(code: &mut Code) {
    let (branches, operands) = find_branches(code);
    let waiting = std::mem::take(&mut code.instructions).into_iter().map(Some).collect();
    Arranger { code, waiting, branches: &branches, operands: &operands }.append(0);
}

/// The tree of branches, and for each instruction the branches of its operands.
fn find_branches(code: &Code) -> (Vec<Branch>, Vec<Vec<(usize, SkipRule)>>) {
    let writers = code.writers();
    let bounds = |operand: Operand| match operand {
        Operand::Constant(value) => Range::point(value.into()),
        Operand::Register(reg) => {
            let writer = &code.instructions[writers[reg]];
            if writer.out == reg { writer.bounds } else { Range::ANY }
        }
    };
    let mut branches = vec![Branch::default()];
    let mut operands = vec![Vec::new(); code.instructions.len()];
    // An instruction's home is the innermost branch that holds all its readers.
    let mut homes: Vec<Option<usize>> = vec![None; code.instructions.len()];
    code.outputs
        .iter()
        .filter_map(|it| it.register())
        .for_each(|reg| homes[writers[reg]] = Some(0));
    for (index, instruction) in code.instructions.iter().enumerate().rev() {
        let home = homes[index].unwrap_or(0);
        branches[home].members.push(index);
        branches[home].cost += instruction.operation.cost(Leaf::cost);
        let depth = branches[home].depth + 1;
        for rule in skip_rules(instruction, bounds).into_iter().filter(|_| depth <= MAX_DEPTH) {
            operands[index].push((branches.len(), rule));
            branches.push(Branch { parent: home, depth, ..Branch::default() });
        }
        for (place, input) in instruction.inputs.iter().enumerate() {
            let Some(writer) = input.register().map(|reg| writers[reg]) else { continue };
            let own = operands[index].iter().find(|it| it.1.skipped == place).map(|it| it.0);
            // What runs over other axes runs in another section, which has its own branches.
            let is_here = code.instructions[writer].axes == instruction.axes;
            let reader = if is_here { own.unwrap_or(home) } else { 0 };
            homes[writer] = Some(homes[writer].map_or(reader, |it| around(&branches, it, reader)));
        }
    }
    for index in (1..branches.len()).rev() {
        let Branch { parent, cost, .. } = branches[index];
        branches[parent].cost += cost;
    }
    (branches, operands)
}

/// The innermost branch that holds two others.
fn around(branches: &[Branch], mut a: usize, mut b: usize) -> usize {
    while a != b {
        let deeper = if branches[a].depth < branches[b].depth { &mut b } else { &mut a };
        *deeper = branches[*deeper].parent;
    }
    a
}

fn skip_rules(instruction: &Instruction, bounds: impl Fn(Operand) -> Range) -> Vec<SkipRule> {
    let Operation::Math(op) = instruction.operation else { return Vec::new() };
    let input = |place: usize| bounds(instruction.inputs[place]);
    // A value that is not at an end of its bounds seldom fills a block.
    let equals = |tested: usize, value: f32, skipped: usize| {
        let is_likely = [input(tested).low, input(tested).high].contains(&value.into());
        let within = [value; 2];
        is_likely.then_some(SkipRule { skipped, tested, within, stand_in: 0.0, limiter: None })
    };
    let (sign, limiter) = match op {
        Math::Mix => return [equals(2, 0.0, 1), equals(2, 1.0, 0)].into_iter().flatten().collect(),
        Math::Multiply => return equals(0, 0.0, 1).or(equals(1, 0.0, 0)).into_iter().collect(),
        Math::Min | Math::SmoothMin => (1.0, Math::Max),
        Math::Max | Math::SmoothMax => (-1.0, Math::Min),
        _ => return Vec::new(),
    };
    // With this sign, the operation takes the lower operand.
    let lowest = [0, 1].map(|place| input(place).scaled(sign).low);
    let (tested, skipped) = if lowest[0] < lowest[1] { (0, 1) } else { (1, 0) };
    let smoothness = if instruction.inputs.len() > 2 { input(2).high.max(0.0) } else { 0.0 };
    let margin = MARGIN * (lowest[skipped].abs() + smoothness) + 1e-9;
    let floor = lowest[skipped] - margin;
    let highest = floor - smoothness - margin;
    let within = Range::new(f32::MIN.into(), highest).scaled(sign);
    let rule = SkipRule {
        skipped,
        tested,
        within: [within.low as f32, within.high as f32],
        stand_in: (sign * floor) as f32,
        limiter: Some(limiter),
    };
    (lowest[tested] < highest).then_some(rule).into_iter().collect()
}

/// Puts instructions back into the code, branch by branch.
struct Arranger<'a> {
    code: &'a mut Code,
    waiting: Vec<Option<Instruction>>,
    branches: &'a [Branch],
    operands: &'a [Vec<(usize, SkipRule)>],
}

impl Arranger<'_> {
    fn append(&mut self, branch: usize) {
        for &index in self.branches[branch].members.iter().rev() {
            let mut instruction = self.waiting[index].take().expect("each is in one branch");
            for &(inner, rule) in &self.operands[index] {
                match instruction.inputs[rule.skipped].register() {
                    Some(result) if self.branches[inner].cost >= WORTH_SKIPPING => {
                        let result = self.append_with_test(inner, result, rule, &instruction);
                        instruction.inputs[rule.skipped] = Operand::Register(result);
                    }
                    _ => self.append(inner),
                }
            }
            self.code.instructions.push(instruction);
        }
    }

    /// Appends a branch of `reader` after its test, and returns the register that then has its result.
    fn append_with_test(
        &mut self,
        branch: usize,
        mut result: Reg,
        SkipRule { tested, within, stand_in, limiter, .. }: SkipRule,
        reader: &Instruction,
    ) -> Reg {
        let start = self.code.instructions.len();
        self.append(branch);
        if let Some(limiter) = limiter {
            let inputs = [Operand::Register(result), Operand::Constant(stand_in)];
            result = self.code.push(Operation::Math(limiter), &inputs, Range::ANY, reader.axes);
        }
        let count = self.code.instructions.len() - start;
        let test = Instruction {
            operation: Operation::Skip(Skip { within, stand_in, count }),
            inputs: [reader.inputs[tested]][..].into(),
            out: result,
            ..*reader
        };
        self.code.instructions.insert(start, test);
        result
    }
}
