//! White noise.

use super::{Basis, Definition, Geometry, Smoothness, basis_kind};
use crate::graph::schema::Kind;
use crate::range::Range;
use crate::shaders::{Call, Name};

pub(super) const KIND: Kind = basis_kind! {
    "white",
    "One uniform random value per cell, from -1 to 1.",
    [],
    |_| Basis::White(White),
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct White;

impl Definition for White {
    fn geometry(&self, _: usize) -> Geometry {
        Geometry::Square
    }

    fn peak(&self, _: usize) -> f64 {
        1.0
    }

    fn bounds(&self, _: usize) -> Range {
        Range::new(-1.0, 1.0)
    }

    fn steepest(&self, _: usize) -> f64 {
        0.0
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: true, has_curvature: false }
    }

    fn cost(&self, _: usize) -> f64 {
        0.5
    }

    fn shader(&self, _: usize) -> Call {
        Call::new(Name::white_noise, Name::white_jet)
    }
}
