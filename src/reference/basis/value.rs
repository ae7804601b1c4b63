//! Value noise.

use super::interpolation::{faded, splined};
use super::{Cell, Number, PlacedLattice, ReferenceBasis, plus, signed_value, split};
use crate::graph::basis::interpolation::Blend;
use crate::graph::basis::value::ValueNoise;

impl ReferenceBasis for ValueNoise {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        let (cell, inside) = split(position);
        let inside = &inside[..lattice.dimensions];
        let point = |offset: Cell| T::from(signed_value(lattice.cell_bits(plus(cell, offset))));
        match self.blend {
            Blend::Fade(fade) => faded(fade, inside, point),
            Blend::Spline(spline) => splined(&spline, inside, [0; 4], &point),
        }
    }
}
