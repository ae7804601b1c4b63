//! The bases, as functions of a position measured in cells.

mod interpolation;
mod perlin;
mod simplex;
mod value;
mod wavelet;
mod white;
mod worley;

use super::Place;
use super::real::{Dual, Real};
use crate::graph::Op;
use crate::graph::basis::simplex::repeat_length;
use crate::graph::basis::{Basis, Shape, repeats};
use crate::lattice::{NUDGE, Randomness, Tile};
use crate::region::unit;

/// A cell, by its index along each axis.
type Cell = [i64; 4];

/// The lattice under one copy of a basis.
struct Lattice {
    dimensions: usize,
    randomness: Randomness,
    seed: u32,
    /// Cells per world unit: the frequency, rounded on the axes that tile.
    scale: [f64; 4],
    shift: [f64; 4],
    /// How often the lattice's pattern fits in a period, or 0.
    repeats: [i64; 4],
}

impl Lattice {
    fn new<T>(basis: &Basis, place: &Place<T>) -> Self {
        let seed = place.seed.wrapping_add(basis.seed);
        let mut lattice = Self {
            dimensions: place.dimensions,
            randomness: basis.randomness(place.variant.key(seed)),
            seed,
            scale: [0.0; 4],
            shift: [0.0; 4],
            repeats: [0; 4],
        };
        for axis in 0..place.dimensions {
            lattice.scale[axis] = basis.frequency;
            lattice.shift[axis] =
                place.variant.shift(axis) + NUDGE * f64::from(basis.shape.jumps());
            let period = place.period[axis];
            if period > 0.0 {
                let length = match basis.shape {
                    Shape::Simplex => repeat_length(place.dimensions, axis),
                    _ => 1.0,
                };
                let count = repeats(basis.frequency * period / length);
                lattice.scale[axis] = count * length / period;
                lattice.repeats[axis] = count as i64;
            }
        }
        lattice
    }

    /// A point, in cells.
    fn locate<T: Real>(&self, point: [T; 4]) -> [T; 4] {
        std::array::from_fn(|axis| point[axis] * self.scale[axis] + self.shift[axis])
    }

    /// An index modulo the period, or else 2^32, counted in `parts` of a cell.
    fn wrap(&self, index: i64, axis: usize, parts: i64) -> u32 {
        match self.repeats[axis] {
            0 => index as u32,
            count => index.rem_euclid(count * parts) as u32,
        }
    }

    fn bits(&self, cell: Cell) -> u32 {
        self.randomness.bits((0..self.dimensions).map(|axis| self.wrap(cell[axis], axis, 1)))
    }
}

/// A position's cell, and where it is inside.
fn split<T: Real>(position: [T; 4]) -> (Cell, [T; 4]) {
    let whole = position.map(|coordinate| coordinate.value().floor());
    // The remainder keeps the sums of indices within i64, and no cell tells the difference.
    let cell = whole.map(|index| (index % 2f64.powi(56)) as i64);
    (cell, std::array::from_fn(|axis| position[axis] - whole[axis]))
}

fn plus(cell: Cell, offset: Cell) -> Cell {
    std::array::from_fn(|axis| cell[axis] + offset[axis])
}

/// Every offset whose first `dimensions` parts are in `first..=last`, and the others 0.
fn offsets(dimensions: usize, first: i64, last: i64) -> impl Iterator<Item = Cell> {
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
fn signed(bits: u32) -> f64 {
    f64::from(bits as i32) / 2f64.powi(31)
}

fn at<T: Real>(basis: &Basis, lattice: &Lattice, position: [T; 4]) -> T {
    let unscaled = match &basis.shape {
        Shape::White => white::white(lattice, position),
        Shape::Value(blend) => value::value(lattice, position, *blend),
        Shape::Perlin(fade) if basis.is_improved_noise(lattice.dimensions) => {
            perlin::improved(lattice, position, *fade)
        }
        Shape::Perlin(fade) => perlin::perlin(lattice, position, *fade),
        Shape::Simplex => simplex::simplex(lattice, position),
        Shape::Wavelet(normal) => {
            let tile = Tile::shared(lattice.seed, lattice.dimensions, *normal);
            wavelet::wavelet(lattice, position, &tile)
        }
        Shape::Worley(settings) => worley::worley(lattice, position, settings),
    };
    unscaled * basis.amplitude
}

pub(super) fn evaluate<T: Real>(basis: &Basis, place: &Place<T>) -> T {
    let lattice = Lattice::new(basis, place);
    at(basis, &lattice, lattice.locate(place.point))
}

/// The gradient, per cell.
pub(super) fn slope<T: Real>(basis: &Basis, place: &Place<T>) -> [T; 4] {
    let lattice = Lattice::new(basis, place);
    let position = lattice.locate(place.point);
    std::array::from_fn(|axis| match axis < place.dimensions {
        true => at(basis, &lattice, Dual::along(position, unit(axis))).1,
        false => 0.0.into(),
    })
}

/// The feature point of the Worley node `cells` that is nearest, in world units.
pub(super) fn feature_point<T: Real>(cells: &Op, place: &Place<T>) -> [f64; 4] {
    let mut point = place.point.map(Real::value);
    if let Op::Basis(basis @ Basis { shape: Shape::Worley(settings), .. }) = cells {
        let lattice = Lattice::new(basis, place);
        let (cell, inside) = split(lattice.locate(point));
        let nearest = worley::nearest(&lattice, cell, inside, settings)[0].position;
        for axis in 0..place.dimensions {
            point[axis] += (nearest[axis] - inside[axis]) / lattice.scale[axis];
        }
    }
    point
}
