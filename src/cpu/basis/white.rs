//! White noise.

use super::{F, Lanes, Lattice, Position};
use crate::cpu::lattice::signed;

#[inline(always)]
pub(super) fn white<L: Lanes, const D: usize>(lattice: Lattice<L, D>, at: Position<L>) -> F<L> {
    signed(lattice.bits(at.cell))
}
