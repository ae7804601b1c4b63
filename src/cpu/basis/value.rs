//! Value noise.

use super::interpolation::blend;
use super::{F, Fade, Lanes, Lattice, Position};
use crate::cpu::lattice::signed;

#[inline(always)]
pub(super) fn value<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    at: Position<L>,
    fade: Fade,
) -> F<L> {
    blend(
        lattice,
        at,
        fade,
        #[inline(always)]
        |bits, _| signed(bits),
    )
}
