//! Arithmetic and shaping. The twin of `shaders/math.wgsl`.

use std::f32::consts::{LN_2, TAU};

use super::lanes::Lanes;
use super::real::{Real, exp2, log2, sine_turns};
use crate::graph::math::{self, Math};
use crate::plan::Span;

const TINY: f32 = math::TINY as f32;
const HUGE: f32 = math::HUGE as f32;

/// One operation on its operands. Those it does not have are ignored.
#[inline(always)]
pub(super) fn apply<L: Lanes, const G: usize>(op: Math, [a, b, c]: [Real<L, G>; 3]) -> Real<L, G> {
    match op {
        Math::Add => a + b,
        Math::Subtract => a - b,
        Math::Multiply => a * b,
        Math::Divide => unless_zero(b, a.over(b).clamp(-HUGE, HUGE)),
        Math::Modulo => unless_zero(b, modulo(a, b)),
        Math::Power => power(a, b),
        Math::Min => a.min(b),
        Math::Max => a.max(b),
        Math::SmoothMin => smooth_min(a, b, c),
        Math::SmoothMax => -smooth_min(-a, -b, c),
        Math::Mix => a + (b - a) * c,
        Math::Edge => edge(a, b),
        Math::Abs => a.abs(),
        Math::Sine => a.chain(sine_turns(a.value / TAU), sine_turns(a.value / TAU + 0.25)),
        Math::Terrace => {
            let steps = a.over(b);
            let level = Real::flat(steps.value.floor());
            (edge(steps - level - 0.5, c * 0.5) + level) * b
        }
        Math::Flat => Real::flat(a.value),
    }
}

#[inline(always)]
fn unless_zero<L: Lanes, const G: usize>(divisor: Real<L, G>, result: Real<L, G>) -> Real<L, G> {
    Real::pick(divisor.value.abs().less(TINY), result.constant(0.0), result)
}

#[inline(always)]
fn modulo<L: Lanes, const G: usize>(a: Real<L, G>, b: Real<L, G>) -> Real<L, G> {
    let rest = a - b * Real::flat((a.value / b.value).clamp(-1e30, 1e30).floor());
    // Rounding must not leave the interval from 0 to b.
    Real { value: rest.value.max(b.value.min(0.0)).min(b.value.max(0.0)), ..rest }
}

#[inline(always)]
fn power<L: Lanes, const G: usize>(base: Real<L, G>, exponent: Real<L, G>) -> Real<L, G> {
    let a = base.value;
    let b = exponent.value;
    let log = log2(a.abs().max(TINY));
    let size = exp2(log * b).min(HUGE);
    let even = (b * 0.5).floor().equals(b * 0.5);
    let value = even.pick(size, size.flipped(a.bits()));
    let moving = size.less(HUGE).pick(value, 0.0);
    let result = base.chain(value, moving * b / a).also(exponent, moving * log * LN_2);
    Real::pick(a.abs().less(TINY), Real::flat(b.equals(0.0).pick(1.0, 0.0)), result)
}

#[inline(always)]
fn smooth_min<L: Lanes, const G: usize>(
    a: Real<L, G>,
    b: Real<L, G>,
    smoothness: Real<L, G>,
) -> Real<L, G> {
    let width = smoothness.max(a.constant(TINY));
    let overlap = (width - (a - b).abs()).max(a.constant(0.0));
    a.min(b) - overlap * overlap.over(width) * 0.25
}

#[inline(always)]
fn edge<L: Lanes, const G: usize>(x: Real<L, G>, falloff: Real<L, G>) -> Real<L, G> {
    let t = (x.over(falloff * 2.0) + 0.5).clamp(0.0, 1.0);
    let hard = Real::flat(x.value.less(0.0).pick(0.0, 1.0));
    Real::pick(falloff.value.less(TINY), hard, t * t * (t * -2.0 + 3.0))
}

#[inline(always)]
pub(super) fn curve<L: Lanes, const G: usize>(
    x: Real<L, G>,
    first: f64,
    spans: &[Span],
) -> Real<L, G> {
    let mut sum = x.constant(first as f32);
    for span in spans {
        let t = ((x - span.start as f32) * span.scale as f32).clamp(0.0, 1.0);
        let [linear, square, cube] = span.coefficients;
        sum = sum + t * (t * (t * cube as f32 + square as f32) + linear as f32);
    }
    sum
}
