//! Blends of the lattice points around a position.

use std::f64::consts::PI;

use super::{Cell, Number, offsets};
use crate::graph::basis::interpolation::{Fade, Spline};
use crate::reference::number::{product, sum};

fn fade<T: Number>(curve: Fade, t: T) -> T {
    match curve {
        Fade::Truncated => 0.0.into(),
        Fade::Linear => t,
        Fade::Cubic => t * t * (t * -2.0 + 3.0),
        Fade::Quintic => t * t * t * (t * (t * 6.0 - 15.0) + 10.0),
        Fade::Cosine => ((t - 0.5) * PI).sin() * 0.5 + 0.5,
    }
}

/// Blends what `corner` gives at each corner of the cell.
pub(in crate::reference) fn faded<T: Number>(
    curve: Fade,
    inside: &[T],
    corner: impl Fn(Cell) -> T,
) -> T {
    let mut weights = [[T::from(0.0); 2]; 4];
    for (weights, &t) in weights.iter_mut().zip(inside) {
        let far = fade(curve, t);
        *weights = [-far + 1.0, far];
    }
    let weight = |at: Cell| product((0..inside.len()).map(|a| weights[a][at[a] as usize]));
    sum(offsets(inside.len(), 0, 1).map(|at| corner(at) * weight(at)))
}

/// The cubic Hermite curve from `y[1]` to `y[2]`.
fn hermite<T: Number>(spline: &Spline, y: [T; 4], t: T) -> T {
    let tangent = |i: usize| (y[i] - y[i - 1]) * spline.before + (y[i + 1] - y[i]) * spline.after;
    let s = -t + 1.0;
    s * s * ((t * 2.0 + 1.0) * y[1] + t * tangent(1))
        + t * t * ((s * 2.0 + 1.0) * y[2] - s * tangent(2))
}

/// Passes a spline through four points along the last axis, each found the same way.
pub(in crate::reference) fn splined<T: Number>(
    spline: &Spline,
    inside: &[T],
    at: Cell,
    point: &impl Fn(Cell) -> T,
) -> T {
    let Some((&t, rest)) = inside.split_last() else { return point(at) };
    let y = [-1, 0, 1, 2].map(|step: i64| {
        let mut at = at;
        at[rest.len()] = step;
        splined(spline, rest, at, point)
    });
    hermite(spline, y, t) / spline.peak
}
