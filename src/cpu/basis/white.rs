//! White noise.

use super::{CpuBasis, Jet, Sampler, sample_with};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{ANY, LatticeLanes, Position, signed_value, specialty};
use crate::graph::basis::white::White;
use crate::plan::Leaf;

impl CpuBasis for White {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        match specialty(leaf) {
            2 => sample_with!(sampler, lanes, leaf, 2, |lattice, at| white_noise(lattice, at)),
            _ => sample_with!(sampler, lanes, leaf, ANY, |lattice, at| white_noise(lattice, at)),
        }
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L, ANY>, at: Position<L>, _: usize) -> Jet<L> {
        white_jet(lattice, at)
    }
}

#[inline(always)]
fn white_noise<L: Lanes, const D: usize>(lattice: LatticeLanes<L, D>, at: Position<L>) -> F<L> {
    signed_value(lattice.cell_bits(at.cell))
}

#[inline(always)]
fn white_jet<L: Lanes>(lattice: LatticeLanes<L, ANY>, at: Position<L>) -> Jet<L> {
    Jet::flat(white_noise(lattice, at))
}
