//! White noise.

use super::{Lattice, Real, signed, split};

pub(super) fn white<T: Real>(lattice: &Lattice, position: [T; 4]) -> T {
    signed(lattice.bits(split(position).0)).into()
}
