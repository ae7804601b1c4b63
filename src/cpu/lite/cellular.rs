//! FastNoiseLite's cellular noise: the two nearest of the feature points of the 3^D cells around.

use std::hint::black_box;

use super::points::{random_vector, vector_at, vector_indices};
use crate::cpu::basis::Jet;
use crate::cpu::lanes::{F, Lanes, MOST, U};
use crate::cpu::lattice::{LatticeLanes, LatticeType, Position, signed_value};
use crate::graph::lite::{Cellular, DistanceFunction, ReturnType};

const CLOSEST: f32 = Cellular::CLOSEST as f32;

/// The cells of a search in 3D, with the eight near ones first and then the twelve that are far along
/// one axis. Along each, a cell is the sample's own (0), the nearer neighbour (1) or the further (2).
const ORDER: [[u8; 4]; 27] = {
    let mut order = [[0; 4]; 27];
    let mut count = 0;
    let mut turn = 0;
    while turn < 4 * 27 {
        let [x, y, z] = [turn % 3, turn / 3 % 3, turn / 9 % 3];
        if x / 2 + y / 2 + z / 2 == turn / 27 {
            order[count] = [x, y, z, 0];
            count += 1;
        }
        turn += 1;
    }
    order
};

/// The two nearest points so far: their [`length_of`], and the bits of the first.
#[derive(Clone, Copy)]
pub(in crate::cpu) struct Nearest<L: Lanes> {
    pub lengths: [F<L>; 2],
    pub bits: U<L>,
}

impl<L: Lanes> Nearest<L> {
    #[inline(always)]
    pub fn new(lanes: L) -> Self {
        Self { lengths: [lanes.float(1e30); 2], bits: lanes.uint(0) }
    }

    #[inline(always)]
    pub fn visit(&mut self, bits: U<L>, length: F<L>) {
        let [first, second] = self.lengths;
        self.bits = length.less(first).select_bits(bits, self.bits);
        self.lengths = [first.shorter(length), second.shorter(length.max(first))];
    }

    /// The noise, once every point that matters has been seen.
    #[inline(always)]
    pub fn value(self, cellular: &Cellular) -> F<L> {
        let [first, second] = self.lengths;
        match (cellular.output, cellular.function) {
            (ReturnType::CellValue, _) => signed_value(self.bits),
            (output, DistanceFunction::Euclidean) => {
                returned(output, first.sqrt(), second.sqrt())[0] - 1.0
            }
            (output, _) => returned(output, first, second)[0] - 1.0,
        }
    }
}

#[inline(always)]
pub(in crate::cpu) fn cellular_noise<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    cellular: &Cellular,
) -> F<L> {
    let dimensions = lattice.dimensions();
    let search = Search::new(lattice, at, cellular);
    let mut nearest = Nearest::new(lattice.lanes);
    if dimensions == 2 {
        // With so few cells, a branch would cost more than it saved.
        const ALL: [[u8; 4]; 9] = {
            let mut all = [[0; 4]; 9];
            let mut index = 0;
            while index < 9 {
                all[index as usize] = [index % 3, index / 3, 0, 0];
                index += 1;
            }
            all
        };
        search.visit::<9>(&ALL, &mut nearest);
        return nearest.value(cellular);
    }
    search.visit::<8>(&ORDER[..8], &mut nearest);

    // The square of the straight distance within which a cell's middle must be, for its point to matter.
    let needs_two = !matches!(cellular.output, ReturnType::CellValue | ReturnType::Distance);
    let limit = if needs_two { nearest.lengths[1] } else { nearest.lengths[0] };
    let straight = if cellular.shares()[1] > 0.0 { limit.sqrt() } else { limit };
    let reach = (straight + search.radius.abs()) * (straight + search.radius.abs());
    // The last seven are a whole cell away along two axes.
    let end = if lattice.lanes.float(2.0).less(reach).any() { 27 } else { 20 };
    let mut far = [[0; 4]; 19];
    let mut count = 0;
    for &cell in &ORDER[8..end] {
        far[count.min(18)] = cell;
        count += usize::from(squares(search.offset(cell), 3).less(reach).any());
    }
    search.visit::<19>(&far[..count.min(19)], &mut nearest);
    nearest.value(cellular)
}

/// The cells around a sample, which are numbered along each axis as in [`ORDER`].
struct Search<'a, L: Lanes, K: LatticeType> {
    lattice: LatticeLanes<'a, L, K>,
    cellular: &'a Cellular,
    radius: f32,
    terms: [[U<L>; 4]; 3],
    /// The sample's offsets from their middles.
    sides: [[F<L>; 4]; 3],
}

impl<'a, L: Lanes, K: LatticeType> Search<'a, L, K> {
    #[inline(always)]
    fn new(lattice: LatticeLanes<'a, L, K>, at: Position<L>, cellular: &'a Cellular) -> Self {
        let mut terms = [at.cell; 3];
        let mut sides = [at.inside; 3];
        for axis in 0..lattice.dimensions() {
            let offset = at.inside[axis] - 0.5;
            let side = offset.less(0.0).select(-1.0, 1.0);
            sides[axis] = [offset, offset - side, offset + side, offset];
            // On this lattice, a term is a multiple of its index.
            let term = lattice.term(axis, at.cell[axis]);
            let step = lattice.term(axis, side.whole());
            terms[axis] = [term, term + step, term - step, term];
        }
        Self {
            lattice,
            cellular,
            radius: cellular.radius(lattice.dimensions()) as f32,
            terms,
            sides,
        }
    }

    #[inline(always)]
    fn offset(&self, [x, y, z, _]: [u8; 4]) -> [F<L>; 3] {
        [
            self.sides[0][x as usize & 3],
            self.sides[1][y as usize & 3],
            self.sides[2][z as usize & 3],
        ]
    }

    #[inline(always)]
    fn bits(&self, [x, y, z, _]: [u8; 4]) -> U<L> {
        let z = self.terms[2][z as usize & 3];
        self.lattice.join([self.terms[0][x as usize & 3], self.terms[1][y as usize & 3], z, z])
    }

    /// Shows `nearest` the points of up to `N` cells.
    #[inline(always)]
    fn visit<const N: usize>(&self, cells: &[[u8; 4]], nearest: &mut Nearest<L>) {
        let dimensions = self.lattice.dimensions();
        let mut indices = [[0; MOST]; N];
        for (indices, &cell) in indices.iter_mut().zip(cells) {
            *indices = vector_indices(self.bits(cell), dimensions);
        }
        // Otherwise the compiler would keep them in vectors.
        black_box(&mut indices);
        for (indices, &cell) in indices.iter().zip(cells) {
            let stray = vector_at(self.lattice.lanes, indices, dimensions, self.radius);
            let length = length_of(minus(self.offset(cell), stray), dimensions, self.cellular);
            nearest.visit(self.bits(cell), length);
        }
    }
}

/// A cell's bits, and its feature point from the first corner of the sample's cell.
pub(in crate::cpu) type LiteFeature<L> = (U<L>, [F<L>; 3]);

/// The feature of the cell this many steps from the sample's.
#[inline(always)]
pub(in crate::cpu) fn feature<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    mut cell: [U<L>; 4],
    steps: [U<L>; 3],
    cellular: &Cellular,
) -> LiteFeature<L> {
    let dimensions = lattice.dimensions();
    for axis in 0..dimensions {
        cell[axis] = cell[axis] + steps[axis];
    }
    let bits = lattice.cell_bits(cell);
    let mut point = random_vector(bits, dimensions, cellular.radius(dimensions) as f32);
    for axis in 0..dimensions {
        point[axis] = point[axis] + (steps[axis].signed() + 0.5);
    }
    (bits, point)
}

/// The steps to the cell of this number, from 0 to 3^D.
#[inline(always)]
pub(in crate::cpu) fn steps_to<L: Lanes>(lanes: L, index: usize) -> [U<L>; 3] {
    let index = index as u32;
    [lanes.uint(index % 3) - 1, lanes.uint(index / 3 % 3) - 1, lanes.uint(index / 9) - 1]
}

#[inline(always)]
pub(super) fn cellular_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    cellular: &Cellular,
) -> Jet<L> {
    let dimensions = lattice.dimensions();
    let mut nearest = Nearest::new(lattice.lanes);
    let mut offsets = [[lattice.lanes.float(0.0); 3]; 2];
    for index in 0..3usize.pow(dimensions as u32) {
        let (bits, point) = feature(lattice, at.cell, steps_to(lattice.lanes, index), cellular);
        let offset = minus([at.inside[0], at.inside[1], at.inside[2]], point);
        let length = length_of(offset, dimensions, cellular);
        let is_first = length.less(nearest.lengths[0]);
        let is_second = length.less(nearest.lengths[1]);
        for axis in 0..3 {
            let other = is_second.select(offset[axis], offsets[1][axis]);
            offsets[1][axis] = is_first.select(offsets[0][axis], other);
            offsets[0][axis] = is_first.select(offset[axis], offsets[0][axis]);
        }
        nearest.visit(bits, length);
    }
    let mut jet = Jet::flat(nearest.value(cellular));
    let near = distance_jet(offsets[0], nearest.lengths[0], cellular);
    let far = distance_jet(offsets[1], nearest.lengths[1], cellular);
    let [_, by_near, by_far] = returned(cellular.output, near.value, far.value);
    for axis in 0..if cellular.output == ReturnType::CellValue { 0 } else { dimensions } {
        jet.slope[axis] = near.slope[axis].mul_add(by_near, far.slope[axis] * by_far);
    }
    jet
}

/// One vector less another.
#[inline(always)]
pub(in crate::cpu) fn minus<L: Lanes>(a: [F<L>; 3], b: [F<L>; 3]) -> [F<L>; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn squares<L: Lanes>([x, y, z]: [F<L>; 3], dimensions: usize) -> F<L> {
    let flat = x.mul_add(x, y * y);
    if dimensions == 2 { flat } else { z.mul_add(z, flat) }
}

/// An offset's distance, before any root is taken.
#[inline(always)]
pub(in crate::cpu) fn length_of<L: Lanes>(
    offset: [F<L>; 3],
    dimensions: usize,
    cellular: &Cellular,
) -> F<L> {
    let mut sum = squares(offset, dimensions);
    if matches!(cellular.function, DistanceFunction::Manhattan | DistanceFunction::Hybrid) {
        sum = sum * cellular.shares()[1] as f32;
        for axis in 0..dimensions {
            sum = sum + offset[axis].abs();
        }
    }
    sum
}

/// The distance of an offset that was measured, with its slope.
#[inline(always)]
fn distance_jet<L: Lanes>(offset: [F<L>; 3], measured: F<L>, cellular: &Cellular) -> Jet<L> {
    let [of_sides, of_squares] = cellular.shares();
    let is_rooted = cellular.function == DistanceFunction::Euclidean;
    let mut jet = Jet::flat(if is_rooted { measured.sqrt() } else { measured });
    for axis in 0..3 {
        let side = offset[axis].less(0.0).select(-of_sides as f32, of_sides as f32);
        let slope = offset[axis].mul_add(2.0 * of_squares as f32, side);
        jet.slope[axis] = if is_rooted { slope * 0.5 / jet.value.max(CLOSEST) } else { slope };
    }
    jet
}

/// What is made of the two distances, and its derivative by each.
#[inline(always)]
fn returned<L: Lanes>(output: ReturnType, near: F<L>, far: F<L>) -> [F<L>; 3] {
    let lanes = near.1;
    match output {
        ReturnType::CellValue | ReturnType::Distance => [near, lanes.float(1.0), lanes.float(0.0)],
        ReturnType::Distance2 => [far, lanes.float(0.0), lanes.float(1.0)],
        ReturnType::Add => [(near + far) * 0.5, lanes.float(0.5), lanes.float(0.5)],
        ReturnType::Subtract => [far - near, lanes.float(-1.0), lanes.float(1.0)],
        ReturnType::Multiply => [near * far * 0.5, far * 0.5, near * 0.5],
        ReturnType::Divide => {
            let inverse = lanes.float(1.0) / far.max(CLOSEST);
            [near * inverse, inverse, -near * inverse * inverse]
        }
    }
}
