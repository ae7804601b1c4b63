//! The leaves that the separable kernels paint, a whole slab at a time.

use smallvec::SmallVec;

use super::Machine;
use crate::cpu::block::BlockDomain;
use crate::cpu::grid::separable::{self, Brick, Canvas, Layer, Paint, Ridge};
use crate::cpu::lanes::Lanes;
use crate::graph::fractal::Model;
use crate::plan::optimise::Instruction;
use crate::plan::{Fold, Leaf, Part, Reg};
use crate::region::Window;

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    /// Paints the sum of a fractal's leaves, which have only values.
    pub(super) fn separable_sum(&mut self, leaves: &[Leaf], out: Reg) {
        let mut layers: SmallVec<[Layer; 32]> = SmallVec::new();
        for leaf in leaves {
            layers.push(Layer::new(leaf, leaf.scale as f32));
        }
        self.paint(&layers, Paint::Set(f32::MAX), out, 0);
    }

    /// Paints each plane that is read. A derivative of such noise is a sum of the same kind.
    pub(super) fn separable(&mut self, instruction: &Instruction, leaf: &Leaf, add: bool) {
        let rates = self.rates(instruction, leaf);
        let paint = if add { Paint::Add } else { Paint::Set(f32::MAX) };
        for output in instruction.used_results() {
            let (reg, part) = (instruction.out + output, leaf.part(output));
            let mut layer = Layer::new(leaf, leaf.scale as f32);
            part.axes().for_each(|axis| layer.orders[axis] += 1);
            self.paint(&[layer], paint, reg, 0);
            for (plane, rates) in (1..).zip(rates) {
                let axis = (0..leaf.dimensions).find(|&axis| rates[axis] != 0.0);
                // A plan that has curvatures has no gradient.
                if let Some(axis) = axis.filter(|_| !matches!(part, Part::Curvature(..))) {
                    let mut slope = Layer { scale: layer.scale * rates[axis], ..layer };
                    slope.orders[axis] += 1;
                    self.paint(&[slope], paint, reg, plane);
                } else if !add {
                    self.fill_plane(reg, plane, 0.0);
                }
            }
        }
    }

    /// Paints a fractal's octaves, and folds each into the total on the way.
    pub(super) fn octaves(&mut self, leaves: &[Leaf], folds: &[Fold], total: Reg) {
        if folds[0].model == Model::Ridged {
            self.fill(total, 0.0);
            self.fill(total + 1, 1.0);
            for (leaf, fold) in leaves.iter().zip(folds) {
                // Ridges are painted times the feedback, as the next gate wants them.
                let root = (fold.factor * fold.kept).sqrt();
                let paint = Paint::Ridge(Ridge {
                    offset: fold.offset * root,
                    filler: fold.filler * fold.factor,
                    weight: fold.weight / fold.factor,
                    gates: self.registers.room,
                });
                self.paint(&[Layer::new(leaf, leaf.scale as f32 * root)], paint, total, 0);
            }
            return;
        }
        self.fill(total, folds.iter().map(|fold| fold.gain_and_constant()[1]).sum());
        for (leaf, fold) in leaves.iter().zip(folds) {
            let [gain, _] = fold.gain_and_constant();
            let scale = leaf.scale as f32 * gain * fold.kept * fold.weight;
            self.paint(&[Layer::new(leaf, scale)], Paint::AddMagnitude, total, 0);
        }
    }

    #[inline]
    fn paint(&mut self, layers: &[Layer], paint: Paint, reg: Reg, plane: usize) {
        let slab = self.slab;
        let BlockDomain::Grid { grid, anchor } = &slab.block.domain else {
            unreachable!("only a grid has separable layers")
        };
        let size = [slab.pitch, slab.block.rows, slab.depth].map(|side| side as u32);
        let brick = Brick { grid, window: Window::new(*anchor, size) };
        let start = self.registers.start(reg, plane);
        let mut canvas = Canvas {
            values: &mut self.registers.floats[start..],
            pitch: [slab.pitch, slab.pitch * slab.block.rows],
            left: 0,
            width: slab.pitch,
            ahead: 0,
            paint,
        };
        let tables = &mut self.workspace.separable;
        separable::fill(
            self.lanes,
            layers,
            &brick,
            slab.slices.clone(),
            &mut canvas,
            (tables, &mut []),
        );
    }
}
