//! Arithmetic and shaping.

use super::number::Number;
use crate::graph::math::{Curve, HUGE, Math, TINY};
use crate::lattice::draw;

/// One operation on its operands. Those it does not have are ignored.
pub(super) fn apply<T: Number>(op: Math, [a, b, c]: [T; 3]) -> T {
    match op {
        Math::Add => a + b,
        Math::Subtract => a - b,
        Math::Multiply => a * b,
        Math::Divide | Math::Modulo if b.value().abs() < TINY => 0.0.into(),
        Math::Divide => (a / b).clamp(-HUGE, HUGE),
        Math::Modulo => modulo(a, b),
        Math::Power => power(a, b),
        Math::Min => a.min(b),
        Math::Max => a.max(b),
        Math::SmoothMin => smooth_min(a, b, c),
        Math::SmoothMax => -smooth_min(-a, -b, c),
        Math::Mix if c.value() >= 1.0 => b + (b - a) * (c - 1.0),
        Math::Mix => a + (b - a) * c,
        Math::Edge => edge(a, b),
        Math::Abs => a.abs(),
        Math::Sine => a.sin(),
        Math::Floor => a.value().floor().into(),
        Math::Fract => a - a.value().floor(),
        Math::Sqrt => a.max(0.0.into()).sqrt(),
        Math::Smoothstep if (c - b).value().abs() < TINY => edge(a - b, 0.0.into()),
        Math::Smoothstep => edge((a - b) / (c - b) - 0.5, 0.5.into()),
        Math::Terrace => {
            let level = (a / b).value().floor();
            (edge(a / b - level - 0.5, c / 2.0) + level) * b
        }
        Math::Flat => a.value().into(),
        Math::Hypotenuse => (a * a + b * b).sqrt(),
        Math::Step => edge(a, 0.0.into()),
        Math::Logarithm => a.abs().max(TINY.into()).ln(),
        Math::Angle if a.value().abs().max(b.value().abs()) < TINY => 0.0.into(),
        // Adding 0 turns -0 into 0, so the negative x axis is at pi whatever made its y.
        Math::Angle => (a + 0.0).atan2(b),
        Math::Random => drawn(a.value() as u32, b.value() as u32).into(),
    }
}

/// The number from 0 to 1 that has this index among those of an instance.
pub(super) fn drawn(identity: u32, index: u32) -> f64 {
    f64::from(draw(identity, index) >> 8) / f64::from(1 << 24)
}

/// The remainder, with the sign of `b`.
fn modulo<T: Number>(a: T, b: T) -> T {
    let rest = a - b * (a.value() / b.value()).floor();
    // Where the quotient is huge, rounding must not leave the interval from 0 to b.
    let value = rest.value().clamp(b.value().min(0.0), b.value().max(0.0));
    rest - rest.value() + value
}

fn power<T: Number>(base: T, exponent: T) -> T {
    if base.value().abs() < TINY {
        return f64::from(exponent.value() == 0.0).into();
    }
    let size = base.abs().pow(exponent).min(HUGE.into());
    if base.value() < 0.0 && exponent.value() % 2.0 != 0.0 { -size } else { size }
}

fn smooth_min<T: Number>(a: T, b: T, smoothness: T) -> T {
    let width = smoothness.max(TINY.into());
    let overlap = (width - (b - a).abs()).max(0.0.into());
    a.min(b) - overlap * overlap / (width * 4.0)
}

fn edge<T: Number>(x: T, falloff: T) -> T {
    if falloff.value() < TINY {
        return f64::from(x.value() >= 0.0).into();
    }
    let t = (x / (falloff * 2.0) + 0.5).clamp(0.0, 1.0);
    t * t * (t * -2.0 + 3.0)
}

/// The cubic Hermite curve over the span that holds `x`.
pub(super) fn curve<T: Number>(curve: &Curve, x: T) -> T {
    let span = curve.points[1..curve.slopes.len()].partition_point(|point| point[0] <= x.value());
    let [x0, y0] = curve.points[span];
    let [x1, y1] = curve.points[span + 1];
    let [m0, m1] = curve.slopes[span].map(|slope| slope * (x1 - x0));
    let t = ((x - x0) / (x1 - x0)).clamp(0.0, 1.0);
    let s = -t + 1.0;
    s * s * ((t * 2.0 + 1.0) * y0 + t * m0) + t * t * ((s * 2.0 + 1.0) * y1 - s * m1)
}
