//! Nodes that give the exact derivatives of another.

use super::fields::{choice, kind};
use super::math::SOURCE;
use super::schema::Kind;
use super::{Axis, Op};

/// The highest derivative that a kernel gives of its noise.
pub(crate) const MAX_ORDER: usize = 2;

pub(super) const KINDS: &[Kind] = &[
    kind!(
        "derivative",
        "How fast the source rises along one axis, per world unit.",
        [source = SOURCE, axis = choice::<Axis>("axis", "The axis.")],
        |_| Op::Derivative(source, axis as usize),
    ),
    kind!(
        "slope",
        "The length of the source's gradient: how fast it rises the steepest way, per world unit.",
        [source = SOURCE],
        |_| Op::Slope(source),
    ),
];
