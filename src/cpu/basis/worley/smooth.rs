//! Smooth F1.

use std::f32::consts::{LN_2, LOG2_E};

use super::search::{Finder, Scatter};
use crate::cpu::basis::Jet;
use crate::cpu::lanes::Lanes;
use crate::cpu::metric::{distance_gradient, finish, unfinish};
use crate::cpu::real::{exp2, log2};
use crate::graph::basis::worley::WINDOW;

/// Rounds off `f1`, with derivatives up to `order`.
#[inline(always)]
pub(super) fn worley_smooth_jet<L: Lanes>(
    f1: Jet<L>,
    finder: &mut impl Finder<L>,
    scatter: Scatter,
    smoothness: f32,
    order: usize,
) -> Jet<L> {
    let at = finder.position();
    let axes = if order > 0 { finder.dimensions() } else { 0 };
    let least = (-WINDOW).exp() as f32;
    let limit = unfinish(scatter.metric, f1.value + WINDOW as f32 * smoothness);
    let mut total = f1.value.1.float(0.0);
    let mut pull = [total; 4];
    finder.find(
        scatter,
        #[inline(always)]
        |point, length, _| {
            let far = finish(scatter.metric, length);
            let weight = exp2((f1.value - far) * (LOG2_E / smoothness));
            let is_beyond = weight.less(least);
            total = total + is_beyond.select(0.0, weight - least);
            for axis in 0..axes {
                let slope = distance_gradient(scatter.metric, far, at.inside[axis] - point[axis]);
                pull[axis] = pull[axis] + is_beyond.select(0.0, weight * (slope - f1.slope[axis]));
            }
            limit
        },
    );
    let mut jet = Jet::flat(f1.value - log2(total / (1.0 - least)) * (LN_2 * smoothness));
    for axis in 0..axes {
        jet.slope[axis] = f1.slope[axis] + pull[axis] / total;
    }
    jet
}
