//! Gullies, one octave at a time.

use std::f32::consts::TAU;

use super::basis::worley::search::feature_point;
use super::lanes::{F, Lanes, U};
use super::lattice::{LatticeLanes, draw};
use super::math::{between, divide, hypotenuse, raised};
use super::real::{Real, polynomial};
use crate::graph::gullies::{CUTOFF, GulliesOutput, STRIPES};
use crate::graph::math::HUGE;
use crate::plan::{Gully, GullyGround};

/// The pivots that can reach a cell: four rows of four.
pub(super) const PIVOTS: usize = 16;

/// The squared distance at which a pivot's weight, `exp(-2 squared) - CUTOFF`, reaches 0.
const REACH: f32 = 2.249_955;

// Polynomials through Chebyshev's points, each within 1e-7 of its function.
/// A pivot's weight over `left`, where that is `REACH - squared`. The even and the odd powers are apart,
/// so that a processor sums both at once.
const WEIGHT: [[f32; 5]; 2] = [
    [2.221_997_4e-2, 1.477_936_2e-2, 2.426_179_2e-3, -5.391_079e-4, -1.389_291_3e-4],
    [2.222_233_5e-2, 7.596_957e-3, 1.845_922_6e-3, 5.425_605e-4, 2.717_297_6e-5],
];
/// `sin(pi u) / u` and `cos(pi u)`, in powers of `u^2`, for `u` from -1/2 to 1/2.
const HALF_SINE: [f32; 5] = [TAU / 2.0, -5.167_71, 2.550_077_4, -0.598_290_4, 0.077_655_91];
const HALF_COSINE: [f32; 5] = [0.999_999_94, -4.934_793, 4.058_410_6, -1.331_873, 0.219_682_42];

/// A vector, or a complex number.
pub(super) type Pair<L, const G: usize> = [Real<L, G>; 2];

/// What passes from octave to octave, beside the way uphill.
#[derive(Clone, Copy)]
pub(super) struct Cut<L: Lanes, const G: usize> {
    pub height: Real<L, G>,
    pub fade: Real<L, G>,
    pub mask: Real<L, G>,
}

/// The way uphill before any octave, given the source's slopes.
#[inline(always)]
pub(super) fn first_steer<L: Lanes, const G: usize>(slopes: Pair<L, G>, unit: f64) -> Pair<L, G> {
    let [x, y] = unit_pair(true_slope(slopes, unit as f32));
    [x * 0.7, y * 0.7]
}

/// The source, given its height and its two slopes.
#[inline(always)]
pub(super) fn start<L: Lanes, const G: usize>(
    GullyGround { middle, scale, unit }: GullyGround,
    output: GulliesOutput,
    [height, x, y]: [Real<L, G>; 3],
) -> Cut<L, G> {
    let fade = ((height - middle as f32) * scale as f32).clamp(-1.0, 1.0);
    let [x, y] = true_slope([x, y], unit as f32);
    match output {
        GulliesOutput::Height => uncut(height, fade, hypotenuse(x, y)),
        GulliesOutput::Ridges => unmarked(fade, hypotenuse(x, y)),
    }
}

/// Adds an octave, given its stripes.
#[inline(always)]
pub(super) fn add<L: Lanes, const G: usize>(
    gully: &Gully,
    output: GulliesOutput,
    cut: Cut<L, G>,
    wave: Pair<L, G>,
) -> Cut<L, G> {
    match output {
        GulliesOutput::Height => cut_gully(cut, wave, gully),
        GulliesOutput::Ridges => mark_ridges(cut, wave, gully.amount as f32),
    }
}

#[inline(always)]
fn uncut<L: Lanes, const G: usize>(
    height: Real<L, G>,
    fade: Real<L, G>,
    steepness: Real<L, G>,
) -> Cut<L, G> {
    Cut { height, fade, mask: ease(rounded_ramp(steepness, rounding_at(fade) * 0.1) * 1.25) }
}

#[inline(always)]
fn unmarked<L: Lanes, const G: usize>(fade: Real<L, G>, steepness: Real<L, G>) -> Cut<L, G> {
    Cut { height: fade.constant(0.0), fade, mask: ease(steepness * 2.8) }
}

#[inline(always)]
fn cut_gully<L: Lanes, const G: usize>(
    cut: Cut<L, G>,
    [cos, sin]: Pair<L, G>,
    gully: &Gully,
) -> Cut<L, G> {
    let fade = between(cut.fade, cos * gully.weight as f32, cut.mask);
    let open = -raised(-cut.mask + 1.0, gully.detail as f32) + 1.0;
    let side = ease(rounded_ramp(sin.abs(), rounding_at(cos) * gully.rounding as f32) * 1.25);
    Cut { height: cut.height + fade * gully.amount as f32, fade, mask: open * side }
}

#[inline(always)]
fn mark_ridges<L: Lanes, const G: usize>(
    cut: Cut<L, G>,
    [cos, sin]: Pair<L, G>,
    amount: f32,
) -> Cut<L, G> {
    let fade = between(cut.fade, cos, cut.mask * amount);
    let mask = cut.mask * (ease(sin.abs() * 1.5) * amount + (1.0 - amount));
    Cut { height: fade * (-mask + 1.0), fade, mask }
}

/// The way uphill after an octave with these stripes.
#[inline(always)]
pub(super) fn branched<L: Lanes, const G: usize>(
    steer: Pair<L, G>,
    wave: Pair<L, G>,
    turn: f32,
) -> Pair<L, G> {
    let up = unit_pair(steer);
    let turn = Real::flat(wave[1].value.less(0.0).select(-turn, turn));
    [steer[0] + up[1] * turn, steer[1] - up[0] * turn]
}

/// The cosine and the sine of the stripes along `steer`, at a place in a cell. `pivots` gives each
/// [`pivot`] of that cell.
#[inline(always)]
pub(super) fn gully_stripes<L: Lanes, const G: usize>(
    inside: Pair<L, G>,
    steer: Pair<L, G>,
    pivots: impl Fn(usize) -> [F<L>; 2],
) -> Pair<L, G> {
    let up = unit_pair(steer);
    let across = [up[1] * -STRIPES as f32, up[0] * STRIPES as f32];
    // Over the pivots: the weights, and those times `sin^2` and `sin cos` of half the angle.
    let [mut total, mut squares, mut products] = [inside[0].constant(0.0); 3];
    for index in 0..PIVOTS {
        let pivot = pivots(index);
        let x = Real { value: inside[0].value - pivot[0], ..inside[0] };
        let y = Real { value: inside[1].value - pivot[1], ..inside[1] };
        let squared = x.mul_add(x, y * y);
        let reaches = squared.value.less(REACH);
        if !reaches.any() {
            continue;
        }
        let left = reaches.select(x.value.1.float(REACH) - squared.value, 0.0);
        let [even, odd] = [polynomial(left * left, WEIGHT[0]), polynomial(left * left, WEIGHT[1])];
        let weight = odd.mul_add(left, even) * left;
        let weight = squared.chain(weight, reaches.select((weight + CUTOFF as f32) * -2.0, 0.0));
        let [sin, cos] = half_angle(across[0].mul_add(x, across[1] * y));
        let weighted = weight * sin;
        total = total + weight;
        squares = weighted.mul_add(sin, squares);
        products = weighted.mul_add(cos, products);
    }
    let [cos, sin] = [products * -2.0, squares.scale_add(-2.0, total)];
    let size = hypotenuse(cos, sin).max(total * 0.5);
    [cos.over(size), sin.over(size)]
}

/// The sine and the cosine of half an angle in turns, or both negated.
#[inline(always)]
fn half_angle<L: Lanes, const G: usize>(turns: Real<L, G>) -> Pair<L, G> {
    let u = turns.value - (turns.value + 0.5).floor();
    let [sin, cos] = [u * polynomial(u * u, HALF_SINE), polynomial(u * u, HALF_COSINE)];
    [turns.chain(sin, cos * (TAU / 2.0)), turns.chain(cos, sin * (-TAU / 2.0))]
}

/// One of the [`PIVOTS`] around a cell, counted from the cell's corner.
#[inline(always)]
pub(super) fn pivot<L: Lanes>(
    lattice: LatticeLanes<L>,
    cell: [U<L>; 4],
    index: usize,
) -> [F<L>; 2] {
    let [column, row] = [index % 4, index / 4];
    let [x, y] = [cell[0] + column as u32 - 1, cell[1] + row as u32 - 1];
    let bits = draw(lattice.of_dimensions(2).cell_bits([x, y, x, y]), 0);
    [
        feature_point(bits, 0, 2, 1.0) + (column as f32 - 1.5),
        feature_point(bits, 1, 2, 1.0) + (row as f32 - 1.5),
    ]
}

#[inline(always)]
fn true_slope<L: Lanes, const G: usize>([x, y]: Pair<L, G>, unit: f32) -> Pair<L, G> {
    let most = HUGE as f32 / unit;
    [x.clamp(-most, most) * unit, y.clamp(-most, most) * unit]
}

#[inline(always)]
fn unit_pair<L: Lanes, const G: usize>([x, y]: Pair<L, G>) -> Pair<L, G> {
    let size = hypotenuse(x, y);
    [divide(x, size), divide(y, size)]
}

#[inline(always)]
fn ease<L: Lanes, const G: usize>(t: Real<L, G>) -> Real<L, G> {
    let rest = -t.clamp(0.0, 1.0) + 1.0;
    -(rest * rest) + 1.0
}

#[inline(always)]
fn rounded_ramp<L: Lanes, const G: usize>(t: Real<L, G>, rounding: Real<L, G>) -> Real<L, G> {
    Real::select(t.value.less(rounding.value), divide(t * t, rounding * 2.0), t - rounding * 0.5)
}

#[inline(always)]
fn rounding_at<L: Lanes, const G: usize>(level: Real<L, G>) -> Real<L, G> {
    (level + 0.5).clamp(0.0, 1.0) * 0.1
}
