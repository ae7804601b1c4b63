//! Fuses arithmetic into chains, whose running value never leaves the processor's registers.
//!
//! `(max(abs(a), abs(b)) - 0.045) * 60` is then one pass over a block, where it was five. An
//! instruction joins the chain of the only one that reads it, and rounds just as it did. Factors are
//! never multiplied out: `(x - 1000) * k` would lose its digits.

use super::{Code, Instruction, Operand, Operation};
use crate::graph::math::Math;
use crate::plan::CurveSpan;

/// The most registers that a chain reads. All of them must be kept until it runs.
const MAX_READS: usize = 4;

/// One operation of a chain. Its operand is its input, or that input's magnitude, times `factor`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    pub verb: Verb,
    pub is_magnitude: bool,
    pub factor: f32,
}

/// What a link does to the running value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verb {
    /// Sets it to the operand.
    Start,
    Add,
    Multiply,
    /// At a tie, the slope is the operand's if it `is_first`, and otherwise the running value's.
    Min {
        is_first: bool,
    },
    Max {
        is_first: bool,
    },
    // The rest ignore their input.
    /// Multiplies it by the factor.
    Scale,
    Abs,
    /// A first value plus the rise over each span.
    Curve(f64, Vec<CurveSpan>),
}

impl Link {
    pub(super) fn new(verb: Verb, factor: f32) -> Self {
        Self { verb, is_magnitude: false, factor }
    }
}

/// Links with their inputs.
type Links = Vec<(Link, Operand)>;

pub(super) fn fuse_arithmetic(code: &mut Code) {
    let (writers, mut read_counts) = (code.writers(), code.read_counts());
    // A branch's result must stay in a register, where a skip can put its stand-in.
    for skip in code.instructions.iter().filter(|it| matches!(it.operation, Operation::Skip(_))) {
        read_counts[skip.out] += 1;
    }
    let mut is_fused = vec![false; code.instructions.len()];
    for index in 0..code.instructions.len() {
        let Some(own) = links_of(&code.instructions[index]) else { continue };
        let mut fused = Links::new();
        for (place, (link, input)) in own.iter().cloned().enumerate() {
            let writer =
                input.register().filter(|&reg| read_counts[reg] == 1).map(|it| writers[it]);
            let inner = writer.and_then(|writer| links_of(&code.instructions[writer]));
            let has_room = |inner: &Links| {
                let reads = fused.iter().chain(inner).chain(&own[place + 1..]);
                reads.filter(|it| it.1.register().is_some()).count() <= MAX_READS
            };
            match inner.filter(has_room).and_then(|inner| joined(&fused, &link, inner)) {
                Some(links) => {
                    fused = links;
                    writer.into_iter().for_each(|writer| is_fused[writer] = true);
                }
                None => append(&mut fused, link, input),
            }
        }
        let (links, inputs): (Vec<Link>, _) = fused.into_iter().unzip();
        code.instructions[index].operation = Operation::Chain(links);
        code.instructions[index].inputs = inputs;
    }

    for (index, instruction) in code.instructions.iter_mut().enumerate() {
        if let Operation::Skip(skip) = &mut instruction.operation {
            skip.count -= is_fused[index + 1..][..skip.count].iter().filter(|&&it| it).count();
        }
    }
    let mut is_fused = is_fused.into_iter();
    code.instructions.retain(|_| is_fused.next() == Some(false));
}

/// An instruction as a chain, if it is cheap arithmetic.
fn links_of(instruction: &Instruction) -> Option<Links> {
    let after_start = |verb: Verb| vec![Link::new(Verb::Start, 1.0), Link::new(verb, 1.0)];
    let links = match &instruction.operation {
        Operation::Chain(links) => links.clone(),
        Operation::Math(Math::Abs) => after_start(Verb::Abs),
        Operation::Math(Math::Multiply) => after_start(Verb::Multiply),
        Operation::Math(Math::Min) => after_start(Verb::Min { is_first: false }),
        Operation::Math(Math::Max) => after_start(Verb::Max { is_first: false }),
        _ => return None,
    };
    let inputs = instruction.inputs.iter().copied().chain(std::iter::repeat(NO_INPUT));
    Some(links.into_iter().zip(inputs).collect())
}

/// The input of a link that needs none.
pub(super) const NO_INPUT: Operand = Operand::Constant(0.0);

/// Appends a link. A lone operand takes a magnitude or a factor itself, where that is exact.
fn append(links: &mut Links, link: Link, input: Operand) {
    match (&mut links[..], &link.verb) {
        (_, Verb::Scale) if link.factor == 1.0 => {}
        ([(only, _)], Verb::Abs) => (only.is_magnitude, only.factor) = (true, only.factor.abs()),
        ([(only, _)], Verb::Scale) if only.factor.abs() == 1.0 || link.factor.abs() == 1.0 => {
            only.factor *= link.factor
        }
        _ => links.push((link, input)),
    }
}

/// The chain so far and its next link, whose input is the result of `inner`. There is only one running
/// value, so one side must be a lone operand.
fn joined(so_far: &Links, link: &Link, mut inner: Links) -> Option<Links> {
    if link.is_magnitude {
        append(&mut inner, Link::new(Verb::Abs, 1.0), NO_INPUT);
    }
    append(&mut inner, Link::new(Verb::Scale, link.factor), NO_INPUT);
    let swapped = match link.verb {
        Verb::Min { is_first } => Verb::Min { is_first: !is_first },
        Verb::Max { is_first } => Verb::Max { is_first: !is_first },
        _ => link.verb.clone(),
    };
    let (first, verb, (last, input)) = match (&so_far[..], &inner[..]) {
        ([], _) => return Some(inner),
        (_, [only]) => (so_far, link.verb.clone(), only),
        ([only], _) => (&inner, swapped, only),
        _ => return None,
    };
    Some([&first[..], &[(Link { verb, ..*last }, *input)]].concat())
}
