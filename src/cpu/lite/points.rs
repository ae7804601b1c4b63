//! What FastNoiseLite's lattice points hold. On its hash, the bases take these in place of their own.

use crate::cpu::lanes::{F, Lanes, M, MOST, U};
use crate::cpu::lattice::signed_value;
use crate::cpu::real::polynomial;
use crate::lattice::lite::VECTORS;

/// The random vectors with 21 bits to a part, so that a lane reads one in one step. x and y are the
/// high bits of the two words, and z is in their low 11 bits.
static PACKED: [[u64; 256]; 2] = {
    const fn bits(part: f32) -> u64 {
        let steps = (part as f64 * (1 << 20) as f64).floor().min(((1 << 20) - 1) as f64);
        steps as i64 as u64 & 0x1F_FFFF
    }
    let mut packed = [[0; 256]; 2];
    let mut index = 0;
    while index < 512 {
        let [x, y, z, _] = VECTORS[index / 256][index % 256];
        let low = bits(x) << 11 | bits(z) >> 10;
        let high = bits(y) << 11 | bits(z) & 0x3FF;
        packed[index / 256][index % 256] = high << 32 | low;
        index += 1;
    }
    packed
};

#[inline(always)]
pub(in crate::cpu) fn lite_value<L: Lanes>(bits: U<L>) -> F<L> {
    let square = bits * bits;
    signed_value(square ^ (square << 19))
}

/// The gradient of Perlin noise and of both kinds of simplex noise.
#[inline(always)]
pub(in crate::cpu) fn lite_gradient<L: Lanes>(bits: U<L>, dimensions: usize) -> [F<L>; 4] {
    picked_gradient(bits ^ (bits >> 15), dimensions)
}

/// The dot product of [`lite_gradient`] with `offset`.
#[inline(always)]
pub(in crate::cpu) fn lite_ramp<L: Lanes>(
    bits: U<L>,
    offset: [F<L>; 4],
    dimensions: usize,
) -> F<L> {
    let bits = bits ^ (bits >> 15);
    let [x, y, z, _] = offset;
    if dimensions == 2 {
        let ([sin, cos], sign) = direction(bits);
        return x.mul_add(sin, y * cos).flipped(sign);
    }
    let Edge { signs, lacks_x, lacks_z } = edge(bits);
    lacks_x.select(y, x).flipped(signs[0]) + lacks_z.select(y, z).flipped(signs[1])
}

/// One of 24 directions in 2D, or of a cube's twelve edges in 3D.
#[inline(always)]
pub(super) fn picked_gradient<L: Lanes>(bits: U<L>, dimensions: usize) -> [F<L>; 4] {
    let zero = bits.1.float(0.0);
    if dimensions == 2 {
        let ([sin, cos], sign) = direction(bits);
        return [sin.flipped(sign), cos.flipped(sign), zero, zero];
    }
    let Edge { signs, lacks_x, lacks_z } = edge(bits);
    let first = bits.1.float(1.0).flipped(signs[0]);
    let second = bits.1.float(1.0).flipped(signs[1]);
    let y = lacks_x.select(first, lacks_z.select(second, 0.0));
    [lacks_x.select(0.0, first), y, lacks_z.select(0.0, second), zero]
}

/// A 2D gradient, which is to be negated where the top bit of the second result is set.
#[inline(always)]
fn direction<L: Lanes>(bits: U<L>) -> ([F<L>; 2], U<L>) {
    // Adding this rounds to a whole number, and leaves that in the low bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    // Entry n lies at 7.5 + 15 n degrees, and from 120 on they are three times as far apart.
    let twice = (bits & 254).signed();
    let half_turns = twice.mul_add(1.0 / 24.0, 1.0 / 24.0).max(twice.mul_add(0.125, -19.875));
    let whole = half_turns + ROUNDER;
    (half_circle(half_turns - (whole - ROUNDER)), whole.bits() << 31)
}

/// The sine and cosine of `t` half turns, within 3e-6 for the twelve that occur from -0.5 to 0.5.
#[inline(always)]
fn half_circle<L: Lanes>(t: F<L>) -> [F<L>; 2] {
    let square = t * t;
    [
        t * polynomial(square, [3.141_589_4, -5.167_463, 2.545_214_4, -0.564_082_26]),
        polynomial(square, [0.999_997_56, -4.934_377, 4.047_478, -1.242_865_4]),
    ]
}

/// A 3D gradient: 0 on one axis, and on the others 1 with the signs that are these top bits.
struct Edge<L: Lanes> {
    signs: [U<L>; 2],
    lacks_x: M<L>,
    lacks_z: M<L>,
}

#[inline(always)]
fn edge<L: Lanes>(bits: U<L>) -> Edge<L> {
    // Entry n, from bit 2 up, is edge n mod 12. But entries 60 and 62 are edges 8 and 9.
    let entry = (bits & 0xF4).differs(0xF0).select_bits(bits, ((bits >> 1) & 4) | 32);
    // Each group of four edges is another third of the way round 2^32.
    let thirds = (entry & 0xF0) * 0x0555_5556;
    Edge {
        signs: [entry << 29, entry << 28],
        lacks_x: !(thirds + (1 << 30)).less(0),
        lacks_z: thirds.less(0),
    }
}

/// The random vector that a point's bits pick, times `length`.
#[inline(always)]
pub(in crate::cpu) fn random_vector<L: Lanes>(
    bits: U<L>,
    dimensions: usize,
    length: f32,
) -> [F<L>; 3] {
    vector_at(bits.1, &vector_indices(bits, dimensions), dimensions, length)
}

/// The first half of that. A kernel with many to find is quicker if it does this for all of them
/// first, as each lane's index is then read from memory and not taken out of a vector.
#[inline(always)]
pub(super) fn vector_indices<L: Lanes>(bits: U<L>, dimensions: usize) -> [u32; MOST] {
    let mut indices = [0; MOST];
    (bits >> (dimensions as u32 - 1)).store(&mut indices, 0);
    indices
}

/// The second half.
#[inline(always)]
pub(super) fn vector_at<L: Lanes>(
    lanes: L,
    indices: &[u32; MOST],
    dimensions: usize,
    length: f32,
) -> [F<L>; 3] {
    let [low, high] = lanes.entries(&PACKED[dimensions - 2], indices).words();
    let unit = length / (1u32 << 31) as f32;
    let z = (low << 21) | ((high & 0x3FF) << 11);
    [low.signed() * unit, high.signed() * unit, z.signed() * unit]
}
