//! Value noise.

use super::interpolation::{Blend, interpolation};
use super::{Shape, basis_kind};
use crate::graph::Interpolation;
use crate::graph::fields::number;
use crate::graph::schema::Kind;

pub(super) const KIND: Kind = basis_kind!(
    "value",
    "A random value at each lattice point, interpolated. From -1 to 1.",
    [
        curve = interpolation::<Interpolation>(),
        tension =
            number("tension", Some(0.0), [-4.0, 4.0], "For hermite: 1 flattens the tangents.")
                .noting_given(),
        bias = number(
            "bias",
            Some(0.0),
            [-4.0, 4.0],
            "For hermite: 1 aims tangents from the point before."
        )
        .noting_given(),
    ],
    |_| Shape::Value(Blend::new(curve, tension, bias)?),
);
