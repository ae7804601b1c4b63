//! White noise.

use super::{Lattice, Real, ReferenceBasis, signed_value, split};
use crate::graph::basis::white::White;

impl ReferenceBasis for White {
    fn noise<T: Real>(&self, lattice: &Lattice, position: [T; 4]) -> T {
        signed_value(lattice.cell_bits(split(position).0)).into()
    }
}
