//! Value noise.

use super::interpolation::{BIAS, Blend, FADE_OR_SPLINE, TENSION};
use super::{AMPLITUDE, FREQUENCY, Kind, LATTICE, PERMUTATION, SEED, Shape, build};

pub(super) const KIND: Kind = Kind {
    name: "value",
    help: "A random value at each lattice point, interpolated. From -1 to 1.",
    fields: &[FREQUENCY, AMPLITUDE, SEED, LATTICE, PERMUTATION, FADE_OR_SPLINE, TENSION, BIAS],
    build: |fields| build(fields, Shape::Value(Blend::read(fields)?)),
};
