//! Gives a kernel the numbers of another plan, with no text written. That is for a parameter that changes
//! every frame, as writing takes ten times as long as recording a fill.
//!
//! The writer notes where in its plan each number came from. A plan of the same shape has its own in the
//! same places.

use std::collections::HashMap;

use super::coordinates::{Coordinates, Domain, Fit, Rule};
use super::leaf::{call, lattice};
use super::numbers::{Address, Provenance, address};
use super::params::Params;
use crate::plan::{Action, Leaf, Plan, Step};
use crate::shaders::{Argument, Call};

/// A plan taken apart, in an order that depends only on its shape.
#[derive(Default)]
pub(crate) struct PlanParts<'a> {
    /// All that a number may change in the text of one graph's kernel, but for the leaves' calls.
    pub shape: Vec<usize>,
    floats: Vec<&'a f64>,
    leaves: Vec<&'a Leaf>,
}

impl<'a> PlanParts<'a> {
    pub fn of(plan: &'a Plan) -> Self {
        let mut parts = Self::default();
        parts.shape.extend([plan.cost.ceil() as usize, plan.tables.len()]);
        parts.shape.extend(&plan.outputs);
        parts.floats.extend(plan.bounds.iter().flat_map(|it| [&it.low, &it.high]));
        parts.add_steps(&plan.steps);
        parts
    }

    fn add_steps(&mut self, steps: &'a [Step]) {
        for step in steps {
            self.add_action(&step.action);
            self.shape.extend([step.out, step.node, self.floats.len(), self.leaves.len()]);
        }
    }

    fn add_action(&mut self, action: &'a Action) {
        match action {
            Action::Sum(constant, terms) => {
                // A sum with no constant may become a part of a warp.
                self.shape.push(usize::from(*constant == 0.0));
                self.floats.push(constant);
                self.add_terms(terms);
            }
            Action::Rounded(terms) => self.add_terms(terms),
            Action::Cells(source, factor, times) => {
                self.shape.extend([*source, *times as usize]);
                self.floats.push(factor);
            }
            Action::Library(call) => self.shape.push(call.otherwise),
            Action::Math(op, operands) => {
                self.shape.extend(operands.iter().chain([&(*op as usize)]))
            }
            Action::Leaf(leaf) => self.add_leaf(leaf),
            Action::Curve(source, first, spans) => {
                self.shape.push(*source);
                self.floats.push(first);
                for span in spans {
                    self.floats.extend(span.coefficients.iter().chain([&span.start, &span.scale]));
                }
            }
            Action::Fractal(fractal) => {
                self.floats.extend([&fractal.offset, &fractal.factor, &fractal.amplitude]);
                for octave in &fractal.octaves {
                    self.floats.extend([&octave.weight, &octave.kept, &octave.filler]);
                    self.add_steps(&octave.steps);
                }
            }
            Action::Loop(looped) => {
                self.floats.extend(&looped.first);
                looped.turns.iter().for_each(|steps| self.add_steps(steps));
            }
            Action::Gullies(gullies) => {
                self.floats.extend(gullies.ground.numbers());
                for gully in &gullies.octaves {
                    self.floats.extend(gully.numbers());
                    self.add_leaf(&gully.pivots);
                }
            }
        }
    }

    fn add_terms(&mut self, terms: impl IntoIterator<Item = &'a (usize, f64)>) {
        for (reg, times) in terms {
            self.shape.push(*reg);
            self.floats.push(times);
        }
    }

    fn add_leaf(&mut self, leaf: &'a Leaf) {
        self.shape.extend([u32::from_le_bytes(leaf.map.reads) as usize, leaf.map.aligned.into()]);
        self.floats.extend(leaf.map.linear.as_flattened().iter().chain([&leaf.scale]));
        self.add_terms(leaf.offset.iter().flatten());
        self.leaves.push(leaf);
    }
}

/// A leaf's call: what of it is text, and the words that are stored for its arguments.
struct LeafCall {
    /// With no arguments.
    call: Call,
    /// The arguments that are text or tables.
    constants: Vec<Argument>,
    words: Vec<u32>,
}

impl LeafCall {
    fn new(plan: &Plan, leaf: &Leaf) -> Self {
        let mut call = call(leaf);
        let arguments = std::mem::take(&mut call.arguments);
        let mut flat = Self { call, constants: Vec::new(), words: Vec::new() };
        lattice(plan, leaf).into_iter().chain(arguments).for_each(|it| flat.add(it));
        flat
    }

    fn add(&mut self, argument: Argument) {
        let bits = |number: f64| (number as f32).to_bits();
        match argument {
            Argument::Float(number) => self.words.push(bits(number)),
            Argument::Floats(numbers) => self.words.extend(numbers.into_iter().map(bits)),
            Argument::Matrix(columns) => self.words.extend(columns.into_iter().flatten().map(bits)),
            Argument::Word(word) => self.words.push(word),
            Argument::Words(words) => self.words.extend(words),
            Argument::Struct(_, members) => members.into_iter().for_each(|it| self.add(it)),
            Argument::Constant(_) | Argument::Rows(_) => self.constants.push(argument),
        }
    }

    fn has_text_of(&self, other: &Self) -> bool {
        self.call == other.call
            && self.constants == other.constants
            && self.words.len() == other.words.len()
    }
}

/// A leaf of the plan that a kernel was written for.
struct KnownLeaf {
    leaf: Leaf,
    call: LeafCall,
    /// The index in the rows of each word of its call.
    slots: Vec<usize>,
    is_coarse: bool,
}

impl KnownLeaf {
    /// Whether a leaf in its place would take the kernel for coarse lattices.
    fn finds_coarse(&self, leaf: &Leaf, coordinates: Coordinates) -> bool {
        self.call.call.block.is_some_and(|it| coordinates.coarse(&[leaf.map], it.coarse.1) == 1)
    }
}

/// A kernel's numbers, and where in the [`PlanParts`] each comes from.
pub(crate) struct Template {
    params: Params,
    fit: Fit,
    /// The index of a word, and the terms of its sum: each a product of some of the floats.
    floats: Vec<(usize, Vec<Vec<usize>>)>,
    leaves: Vec<KnownLeaf>,
    /// For each rule, the leaves whose maps it has.
    rules: Vec<Vec<usize>>,
}

impl Template {
    /// `params` are those that were written for this very plan.
    pub fn new(plan: &Plan, domain: Domain, fit: Fit, params: &Params) -> Self {
        let parts = PlanParts::of(plan);
        let floats: HashMap<Address, usize> =
            parts.floats.iter().map(|&it| address(it)).zip(0..).collect();
        let leaves: HashMap<Address, usize> =
            parts.leaves.iter().map(|&it| address(it)).zip(0..).collect();
        let known = |&leaf: &&Leaf| {
            let call = LeafCall::new(plan, leaf);
            let known = KnownLeaf { leaf: leaf.clone(), call, slots: Vec::new(), is_coarse: false };
            KnownLeaf {
                is_coarse: known.finds_coarse(leaf, Coordinates::new(plan, domain)),
                ..known
            }
        };
        let mut template = Self {
            params: Params { origins: Vec::new(), ..params.clone() },
            fit,
            floats: Vec::new(),
            leaves: parts.leaves.iter().map(known).collect(),
            rules: Vec::new(),
        };
        for (slot, origin) in &params.origins {
            match origin {
                Provenance::Products(terms) => {
                    let terms = terms.iter().map(|term| term.iter().map(|it| floats[it]).collect());
                    template.floats.push((*slot, terms.collect()));
                }
                Provenance::Call(leaf) => template.leaves[leaves[leaf]].slots.push(*slot),
                Provenance::Maps(maps) => {
                    template.rules.push(maps.iter().map(|it| leaves[it]).collect())
                }
            }
        }
        template
    }

    /// The numbers of a plan of the same graph and shape, unless its kernel would have another text.
    pub fn filled(&self, plan: &Plan, parts: &PlanParts, domain: Domain) -> Option<Params> {
        let mut params = self.params.clone();
        let words = params.rows.as_flattened_mut();
        let coordinates = Coordinates::new(plan, domain);
        for (known, &leaf) in self.leaves.iter().zip(&parts.leaves) {
            if self.fit == Fit::OwnStep && known.finds_coarse(leaf, coordinates) != known.is_coarse
            {
                return None;
            }
            if leaf.kernel == known.leaf.kernel
                && leaf.cells == known.leaf.cells
                && plan.tables.is_empty()
            {
                continue;
            }
            let call = LeafCall::new(plan, leaf);
            if !call.has_text_of(&known.call) {
                return None;
            }
            // A step that two stages share is written twice.
            known
                .slots
                .iter()
                .zip(call.words.iter().cycle())
                .for_each(|(&slot, &word)| words[slot] = word);
        }
        for (slot, terms) in &self.floats {
            let product =
                |term: &Vec<usize>| term.iter().map(|&it| parts.floats[it]).product::<f64>();
            words[*slot] = (terms.iter().map(product).sum::<f64>() as f32).to_bits();
        }
        for ((_, rule), leaves) in params.rules.iter_mut().zip(&self.rules) {
            let maps = match rule {
                Rule::Position { map, .. } => std::slice::from_mut(map),
                Rule::Coarse { maps, .. } => maps,
            };
            maps.iter_mut().zip(leaves).for_each(|(map, &leaf)| *map = parts.leaves[leaf].map);
        }
        Some(params)
    }
}
