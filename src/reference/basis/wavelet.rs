//! Wavelet noise.

use super::{Cell, Number, PlacedLattice, ReferenceBasis, offsets, split};
use crate::graph::basis::wavelet::Wavelet;
use crate::lattice::Tile;
use crate::reference::number::{product, sum};

/// The quadratic B-spline, centred on 0.
fn spline<T: Number>(x: T) -> T {
    let rest = (-x.abs() + 1.5).max(0.0.into());
    if rest.value() > 1.0 { -x * x + 0.75 } else { rest * rest * 0.5 }
}

impl ReferenceBasis for Wavelet {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        let tile = Tile::shared(lattice.seed, lattice.dimensions, self.normal);
        let dimensions = lattice.dimensions;
        let (cell, inside) = split(position.map(|coordinate| coordinate * 2.0));
        // Projection stretches the splines to twice their width along the normal.
        let (normal, reach) = tile.normal.map_or(([0.0; 3], 1), |normal| (normal, 3));
        let term = |offset: Cell| {
            let e: [T; 3] = std::array::from_fn(|axis| -inside[axis] + offset[axis] as f64);
            let along = sum((0..3).map(|axis| e[axis] * normal[axis]));
            let weight = product((0..dimensions).map(|a| spline(e[a] - along * (normal[a] / 2.0))));
            let index: [u32; 3] = std::array::from_fn(|a| lattice.wrap(cell[a] + offset[a], a, 2));
            weight * f64::from(tile.at(&index[..dimensions]))
        };
        sum(offsets(dimensions, -reach, reach + 1).map(term)).clamp(-1.0, 1.0)
    }
}
