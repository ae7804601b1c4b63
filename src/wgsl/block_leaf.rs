//! Chooses the kernel for a block of a leaf's samples, and writes its call.

use smallvec::smallvec;

use super::coordinates::{Fit, Rule};
use super::leaf::call;
use super::numbers::Product;
use super::writer::{Writer, emit};
use crate::plan::{Action, AffineMap, Fractal, Leaf, Octave, Reg, Step};
use crate::shaders::{BlockCall, Name};

/// A leaf that has a kernel for blocks.
pub(super) struct BlockLeaf<'a> {
    pub leaf: &'a Leaf,
    pub functions: BlockCall,
    /// Each register that warps it, and the cells that it moves along each axis, as a sum.
    pub pushes: Vec<(Reg, [Vec<Product<'a>>; 4])>,
}

impl<'a> BlockLeaf<'a> {
    /// Each octave's leaf, if every octave is such a leaf.
    pub fn of_octaves(fractal: &'a Fractal) -> Option<Vec<Self>> {
        let of_octave = |octave: &'a Octave| match &octave.steps[..] {
            [earlier @ .., Step { action: Action::Leaf(leaf), .. }] => Self::new(leaf, earlier),
            _ => None,
        };
        fractal.octaves.iter().map(of_octave).collect()
    }

    /// The leaf, if it has such a kernel and the `earlier` steps only turn or skew its warp.
    pub fn new(leaf: &'a Leaf, earlier: &'a [Step]) -> Option<Self> {
        let functions = call(leaf).block.filter(|_| leaf.outputs() == 1)?;
        let of_axis = |axis: usize| {
            leaf.offset[axis].as_ref().map(|(reg, times)| (axis, *reg, smallvec![times]))
        };
        let mut terms: Vec<(usize, Reg, Product)> = (0..4).filter_map(of_axis).collect();
        for step in earlier.iter().rev() {
            let Action::Sum(0.0, parts) = &step.action else { return None };
            let (read, others): (Vec<_>, Vec<_>) =
                terms.into_iter().partition(|it| it.1 == step.out);
            terms = others;
            for (axis, _, times) in read {
                let with = |factor: &'a f64| times.iter().copied().chain([factor]).collect();
                terms.extend(parts.iter().map(|(reg, factor)| (axis, *reg, with(factor))));
            }
        }
        let mut pushes: Vec<(Reg, [Vec<Product>; 4])> = Vec::new();
        for (axis, reg, times) in terms {
            let index = pushes.iter().position(|it| it.0 == reg).unwrap_or(pushes.len());
            pushes.resize(pushes.len().max(index + 1), (reg, Default::default()));
            pushes[index].1[axis].push(times);
        }
        let found = Self { leaf, functions, pushes };
        (found.pushes.len() <= 4 && (found.is_suited() || functions.has_one_sample))
            .then_some(found)
    }

    /// Whether the basis's own kernels suit the grid.
    fn is_suited(&self) -> bool {
        self.leaf.is_regular() && (self.leaf.map.aligned || !self.functions.needs_alignment)
    }
}

/// The kernels that some leaves, which differ only in numbers, are computed by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kernels {
    /// Each sample has its own lattice points.
    Apart,
    Coarse,
    General,
    /// The first while the lattices are coarse, then the second.
    Both,
}

impl Writer<'_> {
    pub fn kernels(&self, leaves: &[BlockLeaf]) -> Kernels {
        let BlockCall { general, coarse: (coarse, step), .. } = leaves[0].functions;
        // The general form shares much too. In a larger graph, a second would add more to the time
        // to compile than it saved.
        let is_one_enough = coarse == general && self.plan.steps.len() > 1;
        match (self.fit, self.coordinates.coarse(&maps(leaves), step)) {
            _ if !leaves[0].is_suited() => Kernels::Apart,
            (Fit::OwnStep, count) if count == leaves.len() => Kernels::Coarse,
            (Fit::OwnStep, 0) => Kernels::General,
            _ if is_one_enough => Kernels::General,
            _ => Kernels::Both,
        }
    }

    /// How many of the leaves take the first kernel and the second.
    pub fn kernel_counts(&mut self, leaves: &[BlockLeaf], kernels: Kernels) -> String {
        if kernels != Kernels::Both {
            return format!("vec2({}, 0u)", self.numbers.uint(leaves.len() as u32));
        }
        let rule = Rule::Coarse { maps: maps(leaves), step: leaves[0].functions.coarse.1 };
        let rows = self.rows(rule, leaves.iter().map(|it| it.leaf));
        self.numbers.uints(&rows[0][..2])
    }

    /// For each kernel, a call that adds the leaf's block to `sum`, times the product of `weights`.
    pub fn block_calls(
        &mut self,
        block: &BlockLeaf,
        kernels: Kernels,
        sum: &str,
        weights: &[&f64],
    ) -> Vec<String> {
        let call = call(block.leaf);
        emit!(self, "let walk = {};", self.walk(block.leaf));
        let arguments = self.arguments(block.leaf, &call, "walk".into());
        let weight =
            self.numbers.sum(&[[&block.leaf.scale].iter().chain(weights).copied().collect()]);
        let settings = call.settings.choose(block.functions.file).choose(self.arithmetic.file());
        let [coarse, general] =
            [(block.functions.coarse.0, true), (block.functions.general, false)];
        let functions = match kernels {
            Kernels::Apart => vec![(Name::block_apart, false)],
            Kernels::Coarse => vec![coarse],
            Kernels::General => vec![general],
            Kernels::Both => vec![coarse, general],
        };
        let write = |(name, is_coarse): (Name, bool)| {
            let settings = settings
                .clone()
                .set(Name::COARSE, is_coarse)
                .set(Name::CROWDED, self.is_crowded && !is_coarse);
            let warp =
                if name == Name::block_apart { self.warp(block) + ", " } else { String::new() };
            format!("{}({arguments}, {warp}{sum}, {weight})", self.module.import(name, &settings))
        };
        functions.into_iter().map(write).collect()
    }

    /// The `Warp` that pushes the leaf's samples.
    fn warp(&mut self, block: &BlockLeaf) -> String {
        let mut blocks = vec![format!("{}()", self.item(Name::Block)); 4];
        let mut cells = vec![String::from("vec4(0.0)"); 4];
        for (index, (reg, along)) in block.pushes.iter().enumerate() {
            let parts = along
                .each_ref()
                .map(|it| if it.is_empty() { "0.0".into() } else { self.numbers.sum(it) });
            blocks[index] = format!("r{reg}");
            cells[index] = format!("vec4({})", parts.join(", "));
        }
        format!("{}({}, mat4x4({}))", self.item(Name::Warp), blocks.join(", "), cells.join(", "))
    }
}

fn maps(leaves: &[BlockLeaf]) -> Vec<AffineMap> {
    leaves.iter().map(|it| it.leaf.map).collect()
}
