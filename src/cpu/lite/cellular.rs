//! FastNoiseLite's cellular noise: the two nearest of the feature points of the 3^D cells around.

use super::points::random_vector;
use crate::cpu::basis::Jet;
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{ANY, LatticeLanes, Position, signed_value};
use crate::graph::lite::{Cellular, DistanceFunction, ReturnType};

const CLOSEST: f32 = Cellular::CLOSEST as f32;

/// Along each axis, a cell is the sample's own (0), the nearer neighbour (1) or the further (2).
/// Those with fewer further neighbours come first, and then those with no step along z.
const ORDER: [[[u8; 3]; 27]; 2] = [order(2), order(3)];

const fn order(dimensions: u32) -> [[u8; 3]; 27] {
    let mut order = [[0; 3]; 27];
    let mut count = 0;
    let mut turn = 0;
    while turn < 4 * 27 {
        let index = turn % 27;
        let steps = [index % 3, index / 3 % 3, index / 9];
        if index < 3u8.pow(dimensions) && steps[0] / 2 + steps[1] / 2 + steps[2] / 2 == turn / 27 {
            order[count] = steps;
            count += 1;
        }
        turn += 1;
    }
    order
}

#[inline(always)]
pub(in crate::cpu) fn cellular_noise<L: Lanes, const D: usize>(
    lattice: LatticeLanes<L, D>,
    at: Position<L>,
    cellular: &Cellular,
) -> F<L> {
    let mut lengths = [lattice.lanes.float(1e30); 2];
    let mut nearest = lattice.lanes.uint(0);
    let needs_two = !matches!(cellular.output, ReturnType::CellValue | ReturnType::Distance);
    search(
        lattice,
        at,
        cellular,
        #[inline(always)]
        |bits, _, own| {
            nearest = own.less(lengths[0]).select_bits(bits, nearest);
            lengths = [lengths[0].shorter(own), lengths[1].shorter(own.max(lengths[0]))];
            if needs_two { lengths[1] } else { lengths[0] }
        },
    );
    if cellular.output == ReturnType::CellValue {
        return signed_value(nearest);
    }
    if cellular.function == DistanceFunction::Euclidean {
        lengths = [lengths[0].sqrt(), lengths[1].sqrt()];
    }
    returned(cellular.output, lengths[0], lengths[1])[0] - 1.0
}

#[inline(always)]
pub(super) fn cellular_jet<L: Lanes>(
    lattice: LatticeLanes<L, ANY>,
    at: Position<L>,
    cellular: &Cellular,
) -> Jet<L> {
    let mut lengths = [lattice.lanes.float(1e30); 2];
    let mut offsets = [[lattice.lanes.float(0.0); 3]; 2];
    let mut nearest = lattice.lanes.uint(0);
    search(
        lattice,
        at,
        cellular,
        #[inline(always)]
        |bits, offset, own| {
            let [is_first, is_second] = [own.less(lengths[0]), own.less(lengths[1])];
            for axis in 0..3 {
                let other = is_second.select(offset[axis], offsets[1][axis]);
                offsets[1][axis] = is_first.select(offsets[0][axis], other);
                offsets[0][axis] = is_first.select(offset[axis], offsets[0][axis]);
            }
            nearest = is_first.select_bits(bits, nearest);
            lengths = [lengths[0].min(own), lengths[1].min(own.max(lengths[0]))];
            lengths[1]
        },
    );
    if cellular.output == ReturnType::CellValue {
        return Jet::flat(signed_value(nearest));
    }
    let near = distance_jet(offsets[0], lengths[0], cellular);
    let far = distance_jet(offsets[1], lengths[1], cellular);
    let [value, by_near, by_far] = returned(cellular.output, near.value, far.value);
    let mut jet = Jet::flat(value - 1.0);
    for axis in 0..lattice.dimensions() {
        jet.slope[axis] = near.slope[axis].mul_add(by_near, far.slope[axis] * by_far);
    }
    jet
}

/// Shows `visit` the bits of each cell, the offset from its feature point, and that offset's
/// [`length_of`]. It answers with the length beyond which no point matters, and cells that are too
/// far for that are passed over.
#[inline(always)]
fn search<L: Lanes, const D: usize>(
    lattice: LatticeLanes<L, D>,
    at: Position<L>,
    cellular: &Cellular,
    mut visit: impl FnMut(U<L>, [F<L>; 3], F<L>) -> F<L>,
) {
    let dimensions = lattice.dimensions();
    let zero = lattice.lanes.float(0.0);
    let radius = cellular.radius(dimensions) as f32;
    let mut terms = [[at.cell[0]; 3]; 3];
    let mut sides = [[zero; 3]; 3];
    for axis in 0..dimensions {
        let offset = at.inside[axis] - 0.5;
        let side = offset.less(0.0).select(-1.0, 1.0);
        let cell = at.cell[axis];
        sides[axis] = [offset, offset - side, offset + side];
        terms[axis] = [
            lattice.term(axis, cell),
            lattice.term(axis, cell + side.whole()),
            lattice.term(axis, cell - side.whole()),
        ];
    }

    let near = 1 << dimensions;
    let mut limit = zero;
    // The square of the straight distance within which a lattice point's feature could matter.
    let mut reach = zero;
    for index in 0..3usize.pow(dimensions as u32) {
        let [x, y, z] = ORDER[dimensions - 2][index];
        let [x, y, z] = [x as usize % 3, y as usize % 3, z as usize % 3];
        let mut offset = [sides[0][x], sides[1][y], sides[2][z]];
        if index == near {
            let straight = if cellular.shares()[1] > 0.0 { limit.sqrt() } else { limit };
            reach = (straight + radius.abs()) * (straight + radius.abs());
        }
        // From here on, a cell is a whole step away along two axes.
        if index == near + dimensions * near / 2 && !lattice.lanes.float(2.0).less(reach).any() {
            break;
        }
        if index >= near && !squares(offset, dimensions).less(reach).any() {
            continue;
        }
        let bits = lattice.join([terms[0][x], terms[1][y], terms[2][z], terms[2][z]]);
        let stray = random_vector(bits, dimensions, radius);
        for axis in 0..dimensions {
            offset[axis] = offset[axis] - stray[axis];
        }
        limit = visit(bits, offset, length_of(offset, dimensions, cellular));
    }
}

#[inline(always)]
fn squares<L: Lanes>([x, y, z]: [F<L>; 3], dimensions: usize) -> F<L> {
    let flat = x.mul_add(x, y * y);
    if dimensions == 2 { flat } else { z.mul_add(z, flat) }
}

/// An offset's distance, before any root is taken.
#[inline(always)]
fn length_of<L: Lanes>(offset: [F<L>; 3], dimensions: usize, cellular: &Cellular) -> F<L> {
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
