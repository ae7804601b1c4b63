//! Perlin noise.

use super::interpolation::{Fade, interpolation};
use super::{Shape, basis_kind};
use crate::graph::schema::Kind;

pub(super) const KIND: Kind = basis_kind!(
    "perlin",
    "A random slope at each lattice point, interpolated. From -1 to 1.",
    [fade = interpolation::<Fade>()],
    |_| Shape::Perlin(fade),
);

/// The largest unscaled value: the maximum over a cell of the blend of every corner's best
/// gradient, found numerically and rounded up.
pub(crate) fn peak(fade: Fade, dimensions: usize) -> f64 {
    let peaks: [f64; 3] = match fade {
        Fade::Quintic => [0.70712, 1.03637, 1.53660],
        Fade::Cubic => [0.70712, 1.04492, 1.54522],
        Fade::Linear => [0.70712, 1.06484, 1.56533],
        Fade::Cosine => [0.70712, 1.04311, 1.54339],
        Fade::Truncated => [1.41424, 2.0, 3.0],
    };
    peaks[dimensions - 2]
}
