//! The bases, as functions of a position measured in cells.

pub(super) mod interpolation;

use super::Place;
use super::number::{Dual, Number};
use crate::graph::Op;
use crate::graph::basis::{Basis, BasisNode, repeats, with_bases};
use crate::lattice::{NUDGE, Randomness};
use crate::region::unit;

/// The definition of a basis's values.
trait ReferenceBasis {
    /// The noise at a position that is measured in cells, before its amplitude.
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T;
}

macro_rules! declare_bases {
    ($($(#[$doc:meta])* $name:ident: $type:ident,)*) => {
        $(pub(super) mod $name;)*

        fn at<T: Number>(node: &BasisNode, lattice: &PlacedLattice, position: [T; 4]) -> T {
            match &node.basis {
                $(Basis::$type(basis) => basis.noise(lattice, position) * node.amplitude,)*
            }
        }
    };
}
with_bases!(declare_bases);

/// A cell, by its index along each axis.
pub(super) type Cell = [i64; 4];

/// The lattice under one copy of a basis.
struct PlacedLattice {
    dimensions: usize,
    randomness: Randomness,
    seed: u32,
    /// Cells per world unit: the frequency, rounded on the axes that tile.
    scale: [f64; 4],
    shift: [f64; 4],
    /// How often the lattice's pattern fits in a period, or 0.
    repeats: [i64; 4],
}

impl PlacedLattice {
    fn new<T>(node: &BasisNode, place: &Place<T>) -> Self {
        let definition = node.basis.definition();
        let seed = place.seed.wrapping_add(node.seed);
        let mut lattice = Self {
            dimensions: place.dimensions,
            randomness: node.randomness(place.variant.key(seed)),
            seed,
            scale: [0.0; 4],
            shift: [0.0; 4],
            repeats: [0; 4],
        };
        for axis in 0..place.dimensions {
            lattice.scale[axis] = node.frequency;
            lattice.shift[axis] =
                place.variant.shift(axis) + NUDGE * f64::from(definition.smoothness().jumps);
            let period = place.period[axis];
            if period > 0.0 {
                let length =
                    definition.geometry(place.dimensions).repeat_length(place.dimensions, axis);
                let count = repeats(node.frequency * period / length);
                lattice.scale[axis] = count * length / period;
                lattice.repeats[axis] = count as i64;
            }
        }
        lattice
    }

    /// A point, in cells.
    fn locate<T: Number>(&self, point: [T; 4]) -> [T; 4] {
        std::array::from_fn(|axis| point[axis] * self.scale[axis] + self.shift[axis])
    }

    /// An index modulo the period, or else 2^32, counted in `parts` of a cell.
    fn wrap(&self, index: i64, axis: usize, parts: i64) -> u32 {
        match self.repeats[axis] {
            0 => index as u32,
            count => index.rem_euclid(count * parts) as u32,
        }
    }

    fn cell_bits(&self, cell: Cell) -> u32 {
        self.randomness.bits((0..self.dimensions).map(|axis| self.wrap(cell[axis], axis, 1)))
    }
}

/// A position's cell, and where it is inside.
pub(super) fn split<T: Number>(position: [T; 4]) -> (Cell, [T; 4]) {
    let whole = position.map(|coordinate| coordinate.value().floor());
    // The remainder keeps the sums of indices within i64, and no cell tells the difference.
    let cell = whole.map(|index| (index % 2f64.powi(56)) as i64);
    (cell, std::array::from_fn(|axis| position[axis] - whole[axis]))
}

pub(super) fn plus(cell: Cell, offset: Cell) -> Cell {
    std::array::from_fn(|axis| cell[axis] + offset[axis])
}

/// Every offset whose first `dimensions` parts are in `first..=last`, and the others 0.
pub(super) fn offsets(dimensions: usize, first: i64, last: i64) -> impl Iterator<Item = Cell> {
    let mut next = Some(std::array::from_fn(|axis| if axis < dimensions { first } else { 0 }));
    std::iter::from_fn(move || {
        let current: Cell = next?;
        next = (0..dimensions).find(|&axis| current[axis] < last).map(|axis| {
            let mut following = current;
            following[..axis].fill(first);
            following[axis] += 1;
            following
        });
        Some(current)
    })
}

/// Random bits as a value from -1 to 1.
pub(super) fn signed_value(bits: u32) -> f64 {
    f64::from(bits as i32) / 2f64.powi(31)
}

pub(super) fn evaluate<T: Number>(node: &BasisNode, place: &Place<T>) -> T {
    let lattice = PlacedLattice::new(node, place);
    at(node, &lattice, lattice.locate(place.point))
}

/// The gradient, per cell.
pub(super) fn slope<T: Number>(node: &BasisNode, place: &Place<T>) -> [T; 4] {
    let lattice = PlacedLattice::new(node, place);
    let position = lattice.locate(place.point);
    std::array::from_fn(|axis| match axis < place.dimensions {
        true => at(node, &lattice, Dual::along(position, unit(axis))).1,
        false => 0.0.into(),
    })
}

/// The feature point of the Worley node `cells` that is nearest, in world units.
pub(super) fn feature_point<T: Number>(cells: &Op, place: &Place<T>) -> [f64; 4] {
    let mut point = place.point.map(Number::value);
    if let Op::Basis(node @ BasisNode { basis: Basis::Worley(settings), .. }) = cells {
        let lattice = PlacedLattice::new(node, place);
        let (cell, inside) = split(lattice.locate(point));
        let nearest = worley::nearest(&lattice, cell, inside, settings)[0].position;
        for axis in 0..place.dimensions {
            point[axis] += (nearest[axis] - inside[axis]) / lattice.scale[axis];
        }
    }
    point
}
