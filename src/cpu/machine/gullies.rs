//! The instructions that gullies are made of.

use super::Machine;
use crate::cpu::gullies::{self, Cut, PIVOTS};
use crate::cpu::lanes::{Lanes, U};
use crate::cpu::lattice::LatticeLanes;
use crate::plan::optimise::{GullyStep, Instruction, Operand};
use crate::plan::{Leaf, Reg};

impl<L: Lanes, const G: usize> Machine<'_, L, G> {
    pub(super) fn gully_step(&mut self, step: &GullyStep, inputs: &[Operand], out: Reg) {
        match *step {
            GullyStep::Steer(unit) => self.map::<1, 2, 2>(
                inputs,
                out,
                #[inline(always)]
                move |slopes| gullies::first_steer(slopes, unit),
            ),
            GullyStep::Start(ground, output) => self.map::<1, 3, 3>(
                inputs,
                out,
                #[inline(always)]
                move |source| {
                    let Cut { height, fade, mask } = gullies::start(ground, output, source);
                    [height, fade, mask]
                },
            ),
            GullyStep::Cut(ref gully, output) => self.map::<1, 5, 3>(
                inputs,
                out,
                #[inline(always)]
                move |[height, fade, mask, cos, sin]| {
                    let cut = gullies::add(gully, output, Cut { height, fade, mask }, [cos, sin]);
                    [cut.height, cut.fade, cut.mask]
                },
            ),
        }
    }

    pub(super) fn stripes(&mut self, instruction: &Instruction, leaf: &Leaf, turn: f32) {
        let lanes = self.lanes;
        for slice in self.slab.blocks() {
            self.each_position::<2>(
                (instruction, leaf, slice, false),
                #[inline(always)]
                |at, results, kept| {
                    let words = kept.of(
                        &at.cell[..2],
                        results.place,
                        2 * PIVOTS,
                        #[inline(always)]
                        |words| keep_pivots(lanes, leaf, &{ at.cell }, words),
                    );
                    let steer = [results.input(0), results.input(1)];
                    let wave = gullies::gully_stripes(
                        [results.inside(at, 0), results.inside(at, 1)],
                        steer,
                        #[inline(always)]
                        |index| {
                            let x = lanes.uints(words, 2 * index * L::COUNT);
                            let y = lanes.uints(words, (2 * index + 1) * L::COUNT);
                            [x.reinterpreted(), y.reinterpreted()]
                        },
                    );
                    let [x, y] = gullies::branched(steer, wave, turn);
                    for result in [wave[0], wave[1], x, y] {
                        results.push(result);
                    }
                },
            );
        }
    }
}

#[inline(never)]
fn keep_pivots<L: Lanes>(lanes: L, leaf: &Leaf, cell: &[U<L>; 4], words: &mut [u32]) {
    lanes.enter(
        #[inline(always)]
        move || {
            let lattice = LatticeLanes::new(lanes, leaf);
            for (index, words) in (0..PIVOTS).zip(words.chunks_exact_mut(2 * L::COUNT)) {
                let [x, y] = gullies::pivot(lattice, *cell, index);
                x.bits().store(words, 0);
                y.bits().store(words, L::COUNT);
            }
        },
    );
}
