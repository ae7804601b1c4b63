//! 2D Perlin noise with its gradient, where it is warped or turned. Normal maps spend most of their
//! time on it, so each column keeps its corners' gradients.

use super::Machine;
use crate::cpu::basis::interpolation::mix;
use crate::cpu::basis::perlin::perlin_gradient;
use crate::cpu::block::Block;
use crate::cpu::fade::fade;
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::LatticeLanes;
use crate::graph::basis::interpolation::Fade;
use crate::plan::Leaf;
use crate::plan::optimise::Instruction;

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    pub(super) fn flat_perlin(
        &mut self,
        job: (&Instruction, &Leaf, (Block, usize), bool),
        curve: Fade,
    ) {
        let (lanes, leaf) = (self.lanes, job.1);
        self.each_position::<2>(
            job,
            #[inline(always)]
            |at, results, kept| {
                let words = kept.of(
                    &at.cell[..2],
                    results.place,
                    8,
                    #[inline(always)]
                    |words| {
                        keep_gradients(
                            LatticeLanes::new(lanes, leaf).of_dimensions(2),
                            at.cell,
                            words,
                        )
                    },
                );
                let [x, y, ..] = at.inside;
                let [mut along_x, mut along_y, mut ramps] = [[x; 4]; 3];
                for corner in 0..4 {
                    along_x[corner] = lanes.uints(words, 2 * corner * L::COUNT).reinterpreted();
                    along_y[corner] =
                        lanes.uints(words, (2 * corner + 1) * L::COUNT).reinterpreted();
                    let offset = [x - (corner % 2) as f32, y - (corner / 2) as f32];
                    ramps[corner] = along_x[corner].mul_add(offset[0], along_y[corner] * offset[1]);
                }
                let ([u, du, _], [v, dv, _]) = (fade(curve, x), fade(curve, y));
                let [a, b, c, d] = ramps;
                let across = mix(b - a, d - c, v).mul_add(du, blend(along_x, u, v));
                let down = (mix(c, d, u) - mix(a, b, u)).mul_add(dv, blend(along_y, u, v));
                results.put(blend(ramps, u, v), [across, down, down, down], leaf.scale as f32);
            },
        );
    }
}

#[inline(always)]
fn keep_gradients<L: Lanes>(lattice: LatticeLanes<L>, [x, y, ..]: [U<L>; 4], words: &mut [u32]) {
    let xs = [lattice.term(0, x), lattice.term(0, x + 1)];
    let ys = [lattice.term(1, y), lattice.term(1, y + 1)];
    for corner in 0..4 {
        let gradient =
            perlin_gradient(lattice, lattice.join([xs[corner % 2], ys[corner / 2], x, x]));
        gradient[0].bits().store(words, 2 * corner * L::COUNT);
        gradient[1].bits().store(words, (2 * corner + 1) * L::COUNT);
    }
}

#[inline(always)]
fn blend<L: Lanes>([a, b, c, d]: [F<L>; 4], u: F<L>, v: F<L>) -> F<L> {
    mix(mix(a, b, u), mix(c, d, u), v)
}
