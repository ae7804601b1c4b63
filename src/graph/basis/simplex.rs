//! Simplex noise, and the geometry of its lattice.

use super::definition::cost_of_points;
use super::{Basis, Definition, Geometry, Smoothness, Variation, basis_kind};
use crate::error::{Result, refuse};
use crate::graph::schema::Kind;
use crate::range::Range;
use crate::shaders::{BlockCall, Call, File, Name};

pub(super) const KIND: Kind = basis_kind!(
    "simplex",
    "Random slopes on a lattice of triangles, each fading with distance. From -1 to 1.",
    [],
    |_| Basis::Simplex(Simplex),
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Simplex;

impl Definition for Simplex {
    fn check(&self, label: &str, dimensions: usize, tiles: bool) -> Result<()> {
        if tiles && dimensions == 4 {
            refuse!("{label} cannot tile in 4D, only in 2D and 3D: use perlin");
        }
        Ok(())
    }

    fn geometry(&self, _: usize) -> Geometry {
        Geometry::Simplex
    }

    fn peak(&self, dimensions: usize) -> f64 {
        // Found as for Perlin noise.
        [0.0100804, 0.0130074, 0.0159295][dimensions - 2]
    }

    fn bounds(&self, _: usize) -> Range {
        Range::new(-1.0, 1.0)
    }

    fn steepest(&self, dimensions: usize) -> f64 {
        // No bump is steeper than 0.08 times the length of its gradient.
        let d = dimensions as f64;
        0.08 * (d - 1.0).sqrt() * (d + 1.0) / self.peak(dimensions)
    }

    fn variation(&self, dimensions: usize) -> Option<Variation> {
        Some(Variation::of_bumps(dimensions as f64 + 1.0, 0.5, dimensions))
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: false, has_curvature: true }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        cost_of_points(2.0, dimensions)
    }

    fn shader(&self, dimensions: usize) -> Call {
        let block = BlockCall {
            file: File::BlockSimplex,
            general: Name::block_apart,
            coarse: (Name::simplex_block, BlockCall::ONE_CELL),
            needs_alignment: false,
            has_one_sample: true,
            adds_in_place: true,
        };
        Call {
            block: (dimensions < 4).then_some(block),
            ..Call::new(Name::simplex_noise, Name::simplex_jet)
        }
    }
}

/// Lattice coordinates less this much of their sum are true distances.
pub(crate) fn unskew(dimensions: usize) -> f64 {
    let d = dimensions as f64;
    (1.0 - 1.0 / (d + 1.0).sqrt()) / d
}

/// The matrix from cells to lattice coordinates.
///
/// The usual lattice lies at an irrational angle to the axes. A `tiled` one is the same lattice
/// turned so that it repeats along them: rows of triangles in 2D, body-centred cubes in 3D.
pub(crate) fn skew(dimensions: usize, tiled: bool) -> [[f64; 4]; 4] {
    let d = dimensions as f64;
    let [width, height] = [0, 1].map(|axis| repeat_length(dimensions, axis));
    let entry = |row: usize, column: usize| match (tiled, dimensions) {
        _ if row.max(column) >= dimensions => 0.0,
        (false, _) => f64::from(row == column) + ((d + 1.0).sqrt() - 1.0) / d,
        (true, 2) => [[1.0 / width, 1.0 / height], [0.0, 2.0 / height]][row][column],
        (true, _) => f64::from(row != column),
    };
    std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
}

/// The cells after which a tiled lattice repeats along `axis`.
pub(super) fn repeat_length(dimensions: usize, axis: usize) -> f64 {
    match (dimensions, axis) {
        (2, 0) => (2.0f64 / 3.0).sqrt(),
        (2, 1) => std::f64::consts::SQRT_2,
        _ => 1.0,
    }
}
