//! White noise.

use super::{Number, PlacedLattice, ReferenceBasis, signed_value, split};
use crate::graph::basis::white::White;

impl ReferenceBasis for White {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        signed_value(lattice.cell_bits(split(position).0)).into()
    }
}
