//! White noise.

use super::{CpuBasis, Jet, Sampler, sample_by_class, sample_with};
use crate::cpu::lanes::{F, Lanes};
use crate::cpu::lattice::{AnyLattice, Hashed, LatticeLanes, LatticeType, Position, signed_value};
use crate::graph::basis::white::White;
use crate::plan::Leaf;

impl CpuBasis for White {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        sample_by_class!(
            sampler, lanes, leaf, [Hashed<2>, Hashed<3>],
            { |l, at| white_noise(l, at) },
            else sample_with!(sampler, lanes, leaf, AnyLattice, |l, at| white_noise(l, at))
        )
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, _: usize) -> Jet<L> {
        white_jet(lattice, at)
    }
}

#[inline(always)]
fn white_noise<L: Lanes, K: LatticeType>(lattice: LatticeLanes<L, K>, at: Position<L>) -> F<L> {
    signed_value(lattice.cell_bits(at.cell))
}

#[inline(always)]
fn white_jet<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>) -> Jet<L> {
    Jet::flat(white_noise(lattice, at))
}
