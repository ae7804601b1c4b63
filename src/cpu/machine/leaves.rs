//! The instructions that compute noise, and the choice of a kernel for each leaf.

use super::Machine;
use crate::cpu::basis;
use crate::cpu::basis::worley::near::{self, Near};
use crate::cpu::block::{Block, BlockDomain, Target};
use crate::cpu::grid::separable;
use crate::cpu::lanes::Lanes;
use crate::cpu::sampler::BlockSampler;
use crate::cpu::select::{FastPath, fast_path};
use crate::cpu::{coherent, coordinate, grid};
use crate::graph::Metric;
use crate::graph::basis::Basis;
use crate::graph::basis::simplex::unskew;
use crate::plan::optimise::Instruction;
use crate::plan::{Kernel, Leaf, Parts, Reg};

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    /// Writes the first leaf's results, and adds those of the others.
    pub(super) fn leaves(&mut self, instruction: &Instruction, leaves: &[Leaf]) {
        let is_grid = matches!(self.slab.block.domain, BlockDomain::Grid { .. });
        let is_separable = |leaf: &Leaf| leaf.outputs() == 1 && separable::suits(leaf, false);
        if const { G == 0 } && is_grid && leaves.iter().all(is_separable) {
            return self.separable_sum(leaves, instruction.out);
        }
        for (index, leaf) in leaves.iter().enumerate() {
            let add = index > 0;
            if is_grid && separable::suits(leaf, G > 0 || leaf.outputs() > 1) {
                self.separable(instruction, leaf, add);
                continue;
            }
            let is_coordinate = leaves.len() == 1 && coordinate::suits(leaf);
            for slice in self.slab.blocks() {
                self.leaf_in_slice(instruction, leaf, slice, (add, is_coordinate));
            }
        }
    }

    /// Writes or adds a leaf's results over one slice, with the quickest kernel that suits it.
    fn leaf_in_slice(
        &mut self,
        instruction: &Instruction,
        leaf: &Leaf,
        slice: (Block, usize),
        (add, is_coordinate): (bool, bool),
    ) {
        let has_slopes = G > 0 || leaf.outputs() > 1;
        let is_filled = match has_slopes {
            true => self.grid_slopes(instruction, leaf, slice, add),
            false => self.grid_values(instruction, leaf, slice, add),
        };
        if is_filled {
            return;
        }
        // F1 at scattered points has a kernel of its own.
        let is_scattered_f1 = !has_slopes
            && matches!(slice.0.domain, BlockDomain::Points { .. })
            && matches!(fast_path(leaf), Some(FastPath::Worley(_)));
        if near::suits(leaf) && !is_scattered_f1 {
            return self.worley(instruction, std::slice::from_ref(leaf), slice, add);
        }
        if has_slopes {
            self.jets(instruction, leaf, slice, add);
        }
        // A coordinate's exact value replaces the one from its jet.
        if is_coordinate || !has_slopes {
            self.values(instruction, leaf, slice, (add, is_coordinate));
        }
    }

    /// Writes or adds a leaf's value over one slice if a grid kernel suits it, and says whether one did.
    fn grid_values(
        &mut self,
        instruction: &Instruction,
        leaf: &Leaf,
        (block, skipped): (Block, usize),
        add: bool,
    ) -> bool {
        let floats = &mut self.registers.plane(instruction.out, 0)[skipped..];
        let mut target = Target { floats, pitch: self.slab.pitch, scale: leaf.scale as f32, add };
        grid::fill(self.lanes, leaf, &block, &mut target, self.workspace)
    }

    /// Writes or adds a leaf's value and slopes over one slice if the kernel for bumps suits it, and says
    /// whether that did. Each plane that is read takes a pass.
    fn grid_slopes(
        &mut self,
        instruction: &Instruction,
        leaf: &Leaf,
        (block, skipped): (Block, usize),
        add: bool,
    ) -> bool {
        if !grid::has_whole_bumps(leaf) || usize::from(G > 0) + leaf.parts.order() != 1 {
            return false;
        }
        let shear = if leaf.is_skewed() { unskew(leaf.dimensions) as f32 } else { 0.0 };
        let rates = self.rates(instruction, leaf);
        let mut fill = |reg: Reg, plane: usize, along: Option<[f32; 4]>| {
            let floats = &mut self.registers.plane(reg, plane)[skipped..];
            let mut target =
                Target { floats, pitch: self.slab.pitch, scale: leaf.scale as f32, add };
            grid::fill_bumps(self.lanes, leaf, along, &block, &mut target)
        };
        instruction.used_results().all(|output| {
            let along = leaf.part(output).axes().next();
            let along = along.map(|axis| std::array::from_fn(|k| f32::from(k == axis)));
            fill(instruction.out + output, 0, along)
        }) && (1..).zip(rates).all(|(plane, rates)| {
            let sum: f32 = rates[..leaf.dimensions].iter().sum();
            fill(instruction.out, plane, Some(rates.map(|rate| rate - shear * sum)))
        })
    }

    /// Writes a leaf's value over one slice, or adds it.
    fn values(
        &mut self,
        instruction: &Instruction,
        leaf: &Leaf,
        (block, skipped): (Block, usize),
        (add, is_coordinate): (bool, bool),
    ) {
        let (lanes, pitch, workspace) = (self.lanes, self.slab.pitch, &mut *self.workspace);
        let (inputs, results) = self.registers.split(instruction, skipped, pitch);
        let target = Target { floats: results.floats, pitch, scale: leaf.scale as f32, add };
        if is_coordinate {
            return coordinate::fill(lanes, leaf, &block, target);
        }
        let sampler = BlockSampler { lanes, leaf, block: &block, inputs, target, workspace };
        match sampler.coherent_path() {
            Some(path) => coherent::fill(sampler, path),
            None => basis::values(lanes, leaf, sampler),
        }
    }

    /// Writes a leaf's value with its gradient, or its several outputs, over one slice.
    fn jets(&mut self, instruction: &Instruction, leaf: &Leaf, slice: (Block, usize), add: bool) {
        let lanes = self.lanes;
        if const { G == 2 }
            && let Kernel::Basis(Basis::Perlin(perlin)) = &leaf.kernel
            && (leaf.dimensions, leaf.parts) == (2, Parts::Value)
        {
            return self.flat_perlin((instruction, leaf, slice, add), perlin.fade);
        }
        let order = usize::from(G > 0) + leaf.parts.order();
        self.each_position::<0>(
            (instruction, leaf, slice, add),
            #[inline(always)]
            |at, results, _| results.put_outputs(leaf, &basis::jet(lanes, leaf, at, order)),
        );
    }

    /// Writes the outputs of Worley leaves that share their feature points, over one slice.
    pub(super) fn worley(
        &mut self,
        instruction: &Instruction,
        leaves: &[Leaf],
        slice: (Block, usize),
        add: bool,
    ) {
        let job = (instruction, &leaves[0], slice, add);
        macro_rules! search {
            ($dimensions:literal, $keeps_points:literal, $metric:expr) => {
                self.each_position::<$dimensions>(
                    job,
                    #[inline(always)]
                    |at, results, kept| {
                        let mut near = Near::<L, $dimensions>::new(
                            kept,
                            (&leaves[0], $metric),
                            at,
                            results.place,
                        );
                        let found = near.nearest($keeps_points);
                        for leaf in leaves {
                            let order = if $keeps_points {
                                usize::from(G > 0) + leaf.parts.order()
                            } else {
                                0
                            };
                            let jet = near.jet(leaf, &found, order, $keeps_points);
                            if $keeps_points && leaf.outputs() > 1 {
                                results.put_outputs(leaf, &jet);
                            } else {
                                results.put(jet.value, jet.slope, leaf.scale as f32);
                            }
                        }
                    },
                )
            };
        }
        let metric = near::metric_of(&leaves[0]);
        let is_usual = metric == Metric::Euclidean;
        match (leaves[0].dimensions, leaves.iter().any(near::needs_points)) {
            (2, false) if const { G == 0 } && is_usual => search!(2, false, Metric::Euclidean),
            (_, false) if const { G == 0 } && is_usual => search!(3, false, Metric::Euclidean),
            (2, _) => search!(2, true, metric),
            _ => search!(3, true, metric),
        }
    }
}
