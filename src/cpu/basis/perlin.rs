//! Perlin noise, and the gradients that simplex noise shares with it.

use super::interpolation::{Side, blend};
use super::{F, Lanes, Lattice};
use crate::cpu::lanes::U;
use crate::lattice::ARC;

/// The magnitudes of a 2D gradient: a point on a quarter circle.
#[inline(always)]
fn quarter_circle<L: Lanes>(bits: U<L>) -> [F<L>; 2] {
    const K: f32 = ARC as f32;
    const UNIT: f32 = 1.0 / (1 << 30) as f32;
    // The turn is left 2^30 times too large, and the coefficients make up for it.
    let turn = (bits & 0x3FFF_FF80).signed();
    let bend = turn.mul_add((1.0 - K) * UNIT * UNIT, K * UNIT);
    [turn * bend, turn.mul_add(bend - 2.0 * UNIT, 1.0)]
}

/// Where the flat axis of an edge gradient is at most `axis`.
#[inline(always)]
fn flat_by<L: Lanes>(bits: U<L>, axis: usize, dimensions: usize) -> crate::cpu::lanes::M<L> {
    (bits & 0x0FFF_F000).less((((axis as u32 + 1) << 16).div_ceil(dimensions as u32)) << 12)
}

/// In 2D, a direction from the whole circle. Above, one of the edges of a cube.
#[inline(always)]
pub(crate) fn gradient<L: Lanes>(bits: U<L>, dimensions: usize) -> [F<L>; 4] {
    let mut gradient = [bits.1.float(0.0); 4];
    if dimensions == 2 {
        [gradient[0], gradient[1]] = quarter_circle(bits);
    } else {
        let mut earlier = bits.1.float(0.0);
        for axis in 0..dimensions {
            let by_now = flat_by(bits, axis, dimensions).pick(1.0, 0.0);
            gradient[axis] = (by_now - earlier).rest();
            earlier = by_now;
        }
    }
    for axis in 0..dimensions {
        gradient[axis] = gradient[axis].flipped(bits << axis as u32);
    }
    gradient
}

/// The dot product of [`gradient`] with `offset`.
#[inline(always)]
pub(crate) fn ramp<L: Lanes>(bits: U<L>, mut offset: [F<L>; 4], dimensions: usize) -> F<L> {
    for axis in 0..dimensions {
        offset[axis] = offset[axis].flipped(bits << axis as u32);
    }
    if dimensions == 2 {
        let [x, y] = quarter_circle(bits);
        return offset[0].mul_add(x, offset[1] * y);
    }
    // From the flat axis on, each term takes the next axis.
    let mut sum = flat_by(bits, 0, dimensions).pick(offset[1], offset[0]);
    for axis in 1..dimensions - 1 {
        sum = sum + flat_by(bits, axis, dimensions).pick(offset[axis + 1], offset[axis]);
    }
    sum
}

/// The gradients of Perlin's improved noise, by the low four bits of the table's entry.
#[inline(always)]
pub(crate) fn improved_gradient<L: Lanes>(bits: U<L>) -> [F<L>; 4] {
    let entry = (bits >> 24) & 15;
    let first = bits.1.float(1.0).flipped(bits << 7);
    let second = bits.1.float(1.0).flipped(bits << 6);
    let x_first = entry.less(8);
    let y_second = entry.less(4);
    let x_second = ((entry & 13) ^ 12).less(1);
    [
        x_first.pick(first, x_second.pick(second, 0.0)),
        x_first.pick(y_second.pick(second, 0.0), first),
        y_second.pick(0.0, x_second.pick(0.0, second)),
        bits.1.float(0.0),
    ]
}

#[inline(always)]
pub(in crate::cpu) fn perlin<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    sides: [Side<L>; 4],
    improved: bool,
) -> F<L> {
    blend(
        lattice,
        sides,
        #[inline(always)]
        |bits, offset| {
            if !improved {
                return ramp(bits, offset, lattice.dimensions());
            }
            let [x, y, z, _] = improved_gradient(bits);
            x * offset[0] + y * offset[1] + z * offset[2]
        },
    )
}
