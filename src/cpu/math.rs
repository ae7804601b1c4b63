//! Arithmetic and shaping.

use std::f32::consts::{FRAC_PI_2, LN_2, PI, TAU};

use super::lanes::{F, Lanes};
use super::lattice::draw;
use super::real::{Real, exp2, log2, polynomial};
use crate::graph::lite::LAST_CELL;
use crate::graph::math::{self, Math};
use crate::lattice::GOLDEN;
use crate::plan::CurveSpan;

const TINY: f32 = math::TINY as f32;
const HUGE: f32 = math::HUGE as f32;

/// One operation on its operands. Those it does not have are ignored.
#[inline(always)]
pub(super) fn apply<L: Lanes, const G: usize>(op: Math, [a, b, c]: [Real<L, G>; 3]) -> Real<L, G> {
    match op {
        Math::Add => a + b,
        Math::Subtract => a - b,
        Math::Multiply => a * b,
        Math::Divide => divide(a, b),
        Math::Modulo => modulo(a, b),
        Math::Power => power(a, b),
        Math::Min => a.min(b),
        Math::Max => a.max(b),
        Math::SmoothMin => smooth_min(a, b, c),
        Math::SmoothMax => smooth_max(a, b, c),
        Math::Mix => between(a, b, c),
        Math::Edge => edge(a, b),
        Math::Abs => a.abs(),
        Math::Sine => sine(a),
        Math::Floor => Real::flat(a.value.floor()),
        Math::Fract => fractional_part(a),
        Math::Sqrt => square_root(a),
        Math::Smoothstep => smooth_step(a, b, c),
        Math::Terrace => terrace(a, b, c),
        Math::Flat => flatten(a),
        Math::Hypotenuse => hypotenuse(a, b),
        Math::Step => unit_step(a),
        Math::Logarithm => log_magnitude(a),
        Math::Angle => angle_of(a, b),
        Math::Random => attribute_of(a, b),
    }
}

/// The sine of an angle in turns: folded into a quarter turn either way, then Taylor's series.
#[inline(always)]
pub(super) fn sine_turns<L: Lanes>(turns: F<L>) -> F<L> {
    let phase = turns - (turns + 0.5).floor();
    let x = phase.abs().min(-phase.abs() + 0.5).flipped(phase.bits()) * TAU;
    x * polynomial(
        x * x,
        [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362880.0, -1.0 / 39916800.0],
    )
}

#[inline(always)]
fn unless_zero<L: Lanes, const G: usize>(divisor: Real<L, G>, result: Real<L, G>) -> Real<L, G> {
    Real::select(divisor.value.abs().less(TINY), result.constant(0.0), result)
}

#[inline(always)]
pub(super) fn divide<L: Lanes, const G: usize>(a: Real<L, G>, b: Real<L, G>) -> Real<L, G> {
    unless_zero(b, a.over(b).clamp(-HUGE, HUGE))
}

#[inline(always)]
fn modulo<L: Lanes, const G: usize>(a: Real<L, G>, b: Real<L, G>) -> Real<L, G> {
    let rest = a - b * Real::flat((a.value / b.value).clamp(-1e30, 1e30).floor());
    // Rounding must not leave the interval from 0 to b.
    let value = rest.value.max(b.value.min(0.0)).min(b.value.max(0.0));
    unless_zero(b, Real { value, ..rest })
}

#[inline(always)]
pub(super) fn power<L: Lanes, const G: usize>(
    base: Real<L, G>,
    exponent: Real<L, G>,
) -> Real<L, G> {
    let a = base.value;
    let b = exponent.value;
    let log = log2(a.abs().max(TINY));
    let mut size = exp2(log * b);
    let halves = (b * 2.0).abs();
    let is_exact = halves.floor().equals(halves).and(halves.less(128.0));
    if is_exact.any() {
        let fits = is_exact.and((log * b).abs().less(59.0));
        size = fits.select(power_by_squaring(a.abs(), b), size);
    }
    let size = size.min(HUGE);
    let even = (b * 0.5).floor().equals(b * 0.5);
    let value = even.select(size, size.flipped(a.bits()));
    let moving = size.less(HUGE).select(value, 0.0);
    let result = base.chain(value, moving * b / a).also(exponent, moving * log * LN_2);
    Real::select(a.abs().less(TINY), Real::flat(b.equals(0.0).select(1.0, 0.0)), result)
}

/// [`power`] for an exponent that is a number. The usual ones need no logarithm.
#[inline(always)]
pub(super) fn raised<L: Lanes, const G: usize>(base: Real<L, G>, exponent: f32) -> Real<L, G> {
    let halves = (exponent * 2.0) as u32;
    if halves as f32 != exponent * 2.0 || !(1..=16).contains(&halves) {
        return power(base, base.constant(exponent));
    }
    let a = base.value;
    let mut size = if halves % 2 == 1 { a.abs().sqrt() } else { a.1.float(1.0) };
    for _ in 0..halves / 2 {
        size = size * a.abs();
    }
    let size = size.min(HUGE);
    let value = if halves.is_multiple_of(4) { size } else { size.flipped(a.bits()) };
    unless_zero(base, base.chain(value, size.less(HUGE).select(value, 0.0) * exponent / a))
}

/// A power whose exponent is a multiple of a half, under 64. It is exact wherever `f32` can hold it.
#[inline(always)]
fn power_by_squaring<L: Lanes>(base: F<L>, exponent: F<L>) -> F<L> {
    let halves = (exponent * 2.0).abs().whole();
    let zero = base.1.uint(0);
    let mut product = (halves & 1).differs(zero).select(base.sqrt(), 1.0);
    let mut square = base;
    for bit in 1..7 {
        product = product * (halves & (1 << bit)).differs(zero).select(square, 1.0);
        square = square * square;
    }
    exponent.less(0.0).select(base.1.float(1.0) / product, product)
}

#[inline(always)]
fn smooth_min<L: Lanes, const G: usize>(
    a: Real<L, G>,
    b: Real<L, G>,
    smoothness: Real<L, G>,
) -> Real<L, G> {
    let width = smoothness.max(a.constant(TINY));
    let overlap = (width - (b - a).abs()).max(a.constant(0.0));
    a.min(b) - overlap * overlap.over(width) * 0.25
}

#[inline(always)]
fn smooth_max<L: Lanes, const G: usize>(
    a: Real<L, G>,
    b: Real<L, G>,
    smoothness: Real<L, G>,
) -> Real<L, G> {
    -smooth_min(-a, -b, smoothness)
}

#[inline(always)]
pub(super) fn between<L: Lanes, const G: usize>(
    a: Real<L, G>,
    b: Real<L, G>,
    t: Real<L, G>,
) -> Real<L, G> {
    Real::select(t.value.less(1.0), a + (b - a) * t, b + (b - a) * (t - 1.0))
}

#[inline(always)]
fn edge<L: Lanes, const G: usize>(x: Real<L, G>, falloff: Real<L, G>) -> Real<L, G> {
    let t = (x.over(falloff * 2.0) + 0.5).clamp(0.0, 1.0);
    let hard = Real::flat(x.value.less(0.0).select(0.0, 1.0));
    Real::select(falloff.value.less(TINY), hard, t * t * (t * -2.0 + 3.0))
}

#[inline(always)]
fn sine<L: Lanes, const G: usize>(a: Real<L, G>) -> Real<L, G> {
    a.chain(sine_turns(a.value / TAU), sine_turns(a.value / TAU + 0.25))
}

#[inline(always)]
fn fractional_part<L: Lanes, const G: usize>(a: Real<L, G>) -> Real<L, G> {
    Real { value: a.value - a.value.floor(), ..a }
}

#[inline(always)]
fn square_root<L: Lanes, const G: usize>(a: Real<L, G>) -> Real<L, G> {
    let root = a.value.max(0.0).sqrt();
    a.chain(root, root.less(TINY).select(0.0, root.1.float(0.5) / root))
}

#[inline(always)]
fn smooth_step<L: Lanes, const G: usize>(
    x: Real<L, G>,
    low: Real<L, G>,
    high: Real<L, G>,
) -> Real<L, G> {
    let t = (x - low).over(high - low).clamp(0.0, 1.0);
    let sharp = Real::flat(x.value.less(low.value).select(0.0, 1.0));
    Real::select((high.value - low.value).abs().less(TINY), sharp, t * t * (t * -2.0 + 3.0))
}

#[inline(always)]
fn terrace<L: Lanes, const G: usize>(
    a: Real<L, G>,
    height: Real<L, G>,
    ramp: Real<L, G>,
) -> Real<L, G> {
    let steps = a.over(height);
    let level = Real::flat(steps.value.floor());
    (edge(steps - level - 0.5, ramp * 0.5) + level) * height
}

#[inline(always)]
fn flatten<L: Lanes, const G: usize>(a: Real<L, G>) -> Real<L, G> {
    Real::flat(a.value)
}

#[inline(always)]
pub(super) fn hypotenuse<L: Lanes, const G: usize>(a: Real<L, G>, b: Real<L, G>) -> Real<L, G> {
    square_root(a * a + b * b)
}

#[inline(always)]
fn unit_step<L: Lanes, const G: usize>(a: Real<L, G>) -> Real<L, G> {
    Real::flat(a.value.less(0.0).select(0.0, 1.0))
}

#[inline(always)]
fn log_magnitude<L: Lanes, const G: usize>(a: Real<L, G>) -> Real<L, G> {
    let size = a.abs().max(a.constant(TINY));
    size.chain(log2(size.value) * LN_2, a.value.1.float(1.0) / size.value)
}

/// The arctangent of a number from 0 to 1, to within 3e-7.
#[inline(always)]
fn arctangent<L: Lanes>(t: F<L>) -> F<L> {
    t * polynomial(
        t * t,
        [0.9999966, -0.333183, 0.1981321, -0.1324752, 0.0798112, -0.03372594, 0.006842625],
    )
}

#[inline(always)]
fn angle_of<L: Lanes, const G: usize>(y: Real<L, G>, x: Real<L, G>) -> Real<L, G> {
    let (down, across) = (y.value.abs(), x.value.abs());
    let longer = down.max(across).max(TINY);
    let t = down.min(across) / longer;
    let small = arctangent(t);
    let acute = across.less(down).select(-small + FRAC_PI_2, small);
    let size = x.value.less(0.0).select(-acute + PI, acute);
    let rate = t.1.float(1.0) / (longer * t.mul_add(t, 1.0));
    let angle = y
        .chain(y.value.less(0.0).select(-size, size), x.value / longer * rate)
        .also(x, -y.value / longer * rate);
    unless_zero(Real::flat(down.max(across)), angle)
}

#[inline(always)]
pub(super) fn attribute_of<L: Lanes, const G: usize>(
    identity: Real<L, G>,
    index: Real<L, G>,
) -> Real<L, G> {
    let bits = draw(identity.value.whole() + index.value.whole() * GOLDEN, 0);
    Real::flat((bits >> 8).signed() * (1.0 / (1 << 24) as f32))
}

#[inline(always)]
pub(super) fn curve<L: Lanes, const G: usize>(
    x: Real<L, G>,
    first: f64,
    spans: &[CurveSpan],
) -> Real<L, G> {
    let mut sum = x.constant(first as f32);
    for span in spans {
        sum = curve_span(x, span, sum);
    }
    sum
}

/// Adds the rise over one span to `sum`.
#[inline(always)]
pub(super) fn curve_span<L: Lanes, const G: usize>(
    x: Real<L, G>,
    span: &CurveSpan,
    sum: Real<L, G>,
) -> Real<L, G> {
    let t = ((x - span.start as f32) * span.scale as f32).clamp(0.0, 1.0);
    let [linear, square, cube] = span.coefficients;
    let inner = t.scale_add(cube as f32, t.constant(square as f32));
    t.mul_add(t.mul_add(inner, t.constant(linear as f32)), sum)
}

/// A position in FastNoiseLite's cells: a number, multiplied by a factor this many times.
#[inline(always)]
pub(super) fn to_cells<L: Lanes, const G: usize>(
    mut cells: Real<L, G>,
    factor: f32,
    count: u32,
) -> Real<L, G> {
    for _ in 0..count {
        cells = cells * factor;
    }
    cells.clamp(-LAST_CELL as f32, LAST_CELL as f32)
}
