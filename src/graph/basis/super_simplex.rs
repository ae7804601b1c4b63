//! OpenSimplex2S: simplex noise whose bumps reach the next lattice point.

use super::definition::cost_of_points;
use super::{Basis, Definition, Geometry, Smoothness, Variation, basis_kind};
use crate::error::{Result, refuse};
use crate::graph::schema::Kind;
use crate::range::Range;
use crate::shaders::{Call, Name};

pub(super) const KIND: Kind = basis_kind!(
    "super-simplex",
    "OpenSimplex2S: simplex noise with wider bumps, and so smoother, in 2D and 3D. From -1 to 1.",
    [],
    |_| Basis::SuperSimplex(SuperSimplex),
);

/// Takes a point to the coordinates of the cubes: half a turn about their diagonal, so that no
/// slice along the world's axes runs through a layer of points.
pub(crate) const HALF_TURN: [[f64; 4]; 4] = [
    [-1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0, 0.0],
    [2.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0, 0.0],
    [2.0 / 3.0, 2.0 / 3.0, -1.0 / 3.0, 0.0],
    [0.0; 4],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SuperSimplex;

impl SuperSimplex {
    /// The square of a bump's radius, which is the distance between neighbouring points.
    pub const fn squared_reach(dimensions: usize) -> f64 {
        if dimensions == 2 { 2.0 / 3.0 } else { 0.75 }
    }
}

impl Definition for SuperSimplex {
    fn check(&self, label: &str, dimensions: usize, _: bool) -> Result<()> {
        if dimensions == 4 {
            refuse!("{label} has no 4D form, only 2D and 3D: use simplex");
        }
        Ok(())
    }

    fn geometry(&self, dimensions: usize) -> Geometry {
        if dimensions == 2 { Geometry::Simplex } else { Geometry::Centered }
    }

    fn peak(&self, dimensions: usize) -> f64 {
        // Found as for Perlin noise.
        if dimensions == 2 { 0.055181 } else { 0.110547 }
    }

    fn bounds(&self, _: usize) -> Range {
        Range::new(-1.0, 1.0)
    }

    fn steepest(&self, dimensions: usize) -> f64 {
        // No bump is steeper than at its middle.
        let bumps = 2f64.powi(dimensions as i32);
        let gradient = (dimensions as f64 - 1.0).sqrt();
        bumps * gradient * Self::squared_reach(dimensions).powi(4) / self.peak(dimensions)
    }

    fn variation(&self, dimensions: usize) -> Option<Variation> {
        let bumps = 2f64.powi(dimensions as i32);
        Some(Variation::of_bumps(bumps, Self::squared_reach(dimensions), dimensions))
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: false, has_curvature: true }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        1.5 * cost_of_points(2.0, dimensions)
    }

    fn shader(&self, _: usize) -> Call {
        Call::new(None, Name::super_simplex_jet)
    }
}
