//! One octave at a single point. The lanes of a vector hold the lattice points around the sample,
//! repeated if there are more lanes.

use super::{FIRST_CELL, OctaveTable, fraction};
use crate::cpu::basis::bumps::Point;
use crate::cpu::basis::cubes::{cube_terms, second_lattice};
use crate::cpu::basis::super_simplex::is_in_gap;
use crate::cpu::basis::worley::search::feature_point;
use crate::cpu::basis::{perlin, simplex, value};
use crate::cpu::fade::fade;
use crate::cpu::lanes::{Lanes, MOST, Scalar};
use crate::cpu::lattice::{LatticeLanes, LatticeType, draw};
use crate::cpu::lite::cellular::{Nearest, feature, length_of, minus};
use crate::cpu::metric::finish;
use crate::graph::Metric;
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::super_simplex::SuperSimplex;
use crate::graph::lite::Cellular;

pub(super) const VALUE: u8 = 0;
pub(super) const PERLIN: u8 = 1;
pub(super) const SIMPLEX: u8 = 2;
pub(super) const WORLEY: u8 = 3;

/// The position along one axis of the lattice, in fixed point.
#[inline(always)]
fn fixed_point<const D: usize, const KIND: u8>(
    octaves: &OctaveTable,
    point: &[f64; D],
    k: usize,
) -> u64 {
    let mut cells = octaves.linear[k][k][0] * point[k];
    for axis in 0..if KIND == SIMPLEX { D } else { 0 } {
        if axis != k {
            cells += octaves.linear[k][axis][0] * point[axis];
        }
    }
    (cells + octaves.constant[k][0]).to_bits()
}

/// For each of three axes, that digit of each lane's number in this base.
const fn digits(base: u32) -> [[u32; 32]; 3] {
    let mut digits = [[0; 32]; 3];
    let mut index = 0;
    while index < 96 {
        digits[index / 32][index % 32] = (index % 32) as u32 / base.pow(index as u32 / 32) % base;
        index += 1;
    }
    digits
}

/// One octave of value, Perlin, simplex or Worley noise. Only Worley noise reads the metric and the jitter.
#[inline(always)]
pub(super) fn by_corners<L: Lanes, const D: usize, K: LatticeType, const KIND: u8>(
    lanes: L,
    octaves: &OctaveTable,
    point: &[f64; D],
    (metric, jitter): (Metric, f32),
) -> f32 {
    let lattice = LatticeLanes::<L, K>::hashed(lanes.uint(octaves.keys[0]));
    let curve = if KIND == VALUE && lattice.is_lite() { Fade::Cubic } else { Fade::Quintic };
    let zero = lanes.float(0.0);
    let mut fixed = [0; D];
    let mut rank = [0; D];
    for b in 0..D {
        fixed[b] = fixed_point::<D, KIND>(octaves, point, b);
        // As in the simplex kernel: how many axes have a larger fraction.
        for a in 0..b {
            let later_first = u32::from((fixed[a] as u32) < fixed[b] as u32);
            rank[a] += later_first;
            rank[b] = rank[b] + 1 - later_first;
        }
    }
    let (count, table) = match KIND {
        WORLEY => (3usize.pow(D as u32), const { &digits(3) }),
        SIMPLEX => (4, const { &digits(4) }),
        _ => (1 << D, const { &digits(2) }),
    };
    let mut total = zero;
    for vector in 0..count.div_ceil(L::COUNT) {
        let mut cell = [lanes.uint(0); 4];
        let mut offset = [zero; 4];
        let number = lanes.uints(&table[0], vector * L::COUNT);
        for k in 0..D {
            let step = match KIND {
                SIMPLEX => (lanes.uint(rank[k]) - number) >> 31,
                _ => lanes.uints(&table[k], vector * L::COUNT) - u32::from(KIND == WORLEY),
            };
            cell[k] = (step - FIRST_CELL) + (fixed[k] >> 32) as u32;
            offset[k] = fraction(lanes.uint(fixed[k] as u32)) - step.signed();
        }
        let bits = lattice.cell_bits(cell);
        let mut part = zero;
        if KIND == WORLEY {
            for k in 0..D {
                let side = feature_point(draw(bits, 0), k, D, jitter) - offset[k];
                part = side.mul_add(side, part);
            }
        } else if KIND == SIMPLEX {
            // A triangle has no fourth corner.
            let offset = simplex::unskew(offset, D);
            let mut falloff = number.less(D as u32 + 1).select(0.5, 0.0);
            for k in 0..D {
                falloff = (-offset[k]).mul_add(offset[k], falloff);
            }
            let squared = falloff.max(0.0) * falloff;
            part = squared * (squared * octaves.weights[0]) * perlin::ramp(lattice, bits, offset);
        } else {
            part = lanes.float(octaves.weights[0]);
            for k in 0..D {
                part = (-part).mul_add(fade(curve, offset[k].abs())[0], part);
            }
            part = part
                * if KIND == PERLIN {
                    perlin::ramp(lattice, bits, offset)
                } else {
                    value::point_value(lattice, bits)
                };
        }
        total = if vector == 0 {
            part
        } else if KIND == WORLEY {
            total.min(part)
        } else {
            total + part
        };
    }
    match KIND {
        // Beyond one cell's width, a cell that was not searched could hold a nearer point.
        WORLEY if total.least() > 1.0 => f32::NAN,
        WORLEY => {
            octaves.clamped(finish(metric, Scalar.float(total.least())).get() * octaves.weights[0])
        }
        _ => octaves.clamped(total.sum() * (count as f32 / L::COUNT as f32).min(1.0)),
    }
}

/// The points that can reach into a cell of 2D OpenSimplex2S, as steps from the cell before it.
const IN_REACH: [[u32; MOST]; 2] = [
    [1, 2, 1, 2, 3, 2, 0, 1, 1, 2, 1, 2, 3, 2, 0, 1],
    [1, 1, 2, 2, 2, 3, 1, 0, 1, 1, 2, 2, 2, 3, 1, 0],
];

/// OpenSimplex2S: eight points in 2D, and in 3D the corners of a cube of each set.
#[inline(always)]
pub(super) fn by_bumps<L: Lanes, const D: usize, K: LatticeType>(
    lanes: L,
    octaves: &OctaveTable,
    point: &[f64; D],
) -> f32 {
    let first = LatticeLanes::<L, K>::hashed(lanes.uint(octaves.keys[0]));
    let reach = SuperSimplex::squared_reach(D) as f32;
    let mut total = lanes.float(0.0);
    for set in 0..D - 1 {
        let is_second = set == 1;
        let lattice = if is_second { second_lattice(first) } else { first };
        for at in (0..8).step_by(L::COUNT) {
            let mut terms = [lanes.uint(0); 4];
            let mut offset = [total; 4];
            for k in 0..D {
                // The second set's corners lie half a cell before the first's.
                let fixed = fixed_point::<D, SIMPLEX>(octaves, point, k) + ((set as u64) << 31);
                let step = match D {
                    2 => lanes.uints(&IN_REACH[k], at) - 1,
                    _ => lanes.uints(&const { &digits(2) }[k], at),
                };
                let corner = (step - FIRST_CELL) + (fixed >> 32) as u32;
                terms[k] = match D {
                    2 => lattice.term(k, corner),
                    _ => cube_terms(lattice, k, corner, is_second),
                };
                offset[k] = fraction(lanes.uint(fixed as u32)) - step.signed();
            }
            let offset = if D == 2 { simplex::unskew(offset, D) } else { offset };
            let mut point = Point::new(lattice.join(terms), offset, D, reach);
            if is_second && lattice.is_lite() {
                point.falloff = is_in_gap(offset, point.falloff).select(0.0, point.falloff);
            }
            total = point.add_ramp_to(total, lattice);
        }
    }
    octaves.clamped(total.sum() * (octaves.weights[0] * (8.0 / L::COUNT as f32).min(1.0)))
}

/// FastNoiseLite's cellular noise, on a lattice along the axes.
#[inline(always)]
pub(super) fn by_cells<L: Lanes, const D: usize, K: LatticeType>(
    lanes: L,
    octaves: &OctaveTable,
    point: &[f64; D],
    cellular: &Cellular,
) -> f32 {
    let lattice = LatticeLanes::<L, K>::hashed(lanes.uint(octaves.keys[0]));
    let mut cell = [lanes.uint(0); 4];
    let mut inside = [lanes.float(0.0); 3];
    for k in 0..D {
        let fixed = fixed_point::<D, WORLEY>(octaves, point, k);
        cell[k] = lanes.uint((fixed >> 32) as u32) - FIRST_CELL;
        inside[k] = fraction(lanes.uint(fixed as u32));
    }
    let count = 3usize.pow(D as u32);
    let mut in_lanes = Nearest::new(lanes);
    for at in (0..count).step_by(L::COUNT) {
        let [x, y, z] = const { &digits(3) };
        let steps = [lanes.uints(x, at) - 1, lanes.uints(y, at) - 1, lanes.uints(z, at) - 1];
        let (bits, point) = feature(lattice, cell, steps, cellular);
        let length = length_of(minus(inside, point), D, cellular);
        in_lanes.visit(bits, lanes.counting(at).less(count as u32).select(length, 1e30));
    }
    // The second nearest is another lane's first, or the second of the lane that has the nearest.
    let first = in_lanes.lengths[0].least();
    let has_it = in_lanes.lengths[0].equals(first);
    let second = has_it.select(in_lanes.lengths[1], in_lanes.lengths[0]).least();
    let second = if has_it.marks().is_power_of_two() { second } else { first };
    let bits = Scalar.uint(has_it.select_bits(in_lanes.bits, 0).most());
    let nearest = Nearest { lengths: [Scalar.float(first), Scalar.float(second)], bits };
    octaves.clamped(nearest.value(cellular).get() * octaves.weights[0])
}
