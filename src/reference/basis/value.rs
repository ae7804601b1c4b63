//! Value noise.

use super::interpolation::{faded, splined};
use super::{Cell, Lattice, Real, plus, signed, split};
use crate::graph::basis::interpolation::Blend;

pub(super) fn value<T: Real>(lattice: &Lattice, position: [T; 4], blend: Blend) -> T {
    let (cell, inside) = split(position);
    let inside = &inside[..lattice.dimensions];
    let point = |offset: Cell| T::from(signed(lattice.bits(plus(cell, offset))));
    match blend {
        Blend::Fade(fade) => faded(fade, inside, point),
        Blend::Spline(spline) => splined(spline, inside, [0; 4], &point),
    }
}
