//! Value noise.

use super::interpolation::{Side, blend};
use super::{F, Lanes, Lattice};
use crate::cpu::lattice::signed;

#[inline(always)]
pub(in crate::cpu) fn value<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    sides: [Side<L>; 4],
) -> F<L> {
    blend(
        lattice,
        sides,
        #[inline(always)]
        |bits, _| signed(bits),
    )
}
