//! The curves between two lattice points.

use std::f32::consts::PI;

use super::lanes::{F, Lanes};
use super::math::sine_turns;
use super::real::polynomial;
use crate::graph::basis::interpolation::Fade;

/// A two-point curve, and its first and second derivatives.
#[inline(always)]
pub(super) fn fade<L: Lanes>(curve: Fade, t: F<L>) -> [F<L>; 3] {
    let zero = t.1.float(0.0);
    let hump = t * t.rest();
    match curve {
        Fade::Truncated => [zero; 3],
        Fade::Linear => [t, t.1.float(1.0), zero],
        Fade::Cubic => [t * t * t.mul_add(-2.0, 3.0), hump * 6.0, t.mul_add(-12.0, 6.0)],
        Fade::Quintic => [
            t * t * t * polynomial(t, [10.0, -15.0, 6.0]),
            hump * hump * 30.0,
            hump * t.mul_add(-120.0, 60.0),
        ],
        Fade::Cosine => {
            let wave = sine_turns(t.mul_add(0.5, -0.25));
            [wave.mul_add(0.5, 0.5), sine_turns(t * 0.5) * (PI / 2.0), wave * (-PI * PI / 2.0)]
        }
    }
}
