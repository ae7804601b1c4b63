//! White noise.

use super::{Lattice, Real, ReferenceBasis, signed, split};
use crate::graph::basis::white::White;

impl ReferenceBasis for White {
    fn noise<T: Real>(&self, lattice: &Lattice, position: [T; 4]) -> T {
        signed(lattice.bits(split(position).0)).into()
    }
}
