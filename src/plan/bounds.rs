//! Guaranteed bounds, by interval arithmetic.

use super::{Fractal, Octave};
use crate::graph::fractal::Model;
use crate::graph::math::{HUGE, Math, TINY};
use crate::range::Range;

const UNIT: Range = Range::new(0.0, 1.0);
const SIGNED: Range = Range::new(-1.0, 1.0);
const ZERO: Range = Range::point(0.0);

/// The bounds of an operation whose operands have these.
pub(super) fn math(op: Math, [a, b, c]: [Range; 3]) -> Range {
    // Right for a function that is monotonic in each operand.
    let corners = |function: fn(f64, f64, f64) -> f64| {
        let with = |c: f64| a.combine(b, |a, b| function(a, b, c));
        with(c.low).union(with(c.high))
    };
    match op {
        Math::Add => corners(|a, b, _| a + b),
        Math::Subtract => corners(|a, b, _| a - b),
        Math::Multiply => corners(|a, b, _| a * b),
        Math::Divide if b.abs().low < TINY => SIGNED.scaled((a.magnitude() / TINY).min(HUGE)),
        Math::Divide => corners(|a, b, _| (a / b).clamp(-HUGE, HUGE)),
        Math::Modulo => b.union(ZERO),
        Math::Power => {
            let power = |base: f64, exponent: f64| base.powf(exponent).min(HUGE);
            let sizes = a.abs().map(|size| size.max(TINY)).combine(b, power);
            let sizes = match (a.abs().low < TINY, b.contains(0.0)) {
                (true, true) => sizes.union(UNIT),
                (true, false) => sizes.union(ZERO),
                _ => sizes,
            };
            let even = b.width() == 0.0 && b.low % 2.0 == 0.0;
            if a.low < 0.0 && !even { sizes.union(sizes.scaled(-1.0)) } else { sizes }
        }
        Math::Min => corners(|a, b, _| a.min(b)),
        Math::Max => corners(|a, b, _| a.max(b)),
        Math::SmoothMin => corners(smooth_min),
        Math::SmoothMax => corners(|a, b, smoothness| -smooth_min(-a, -b, smoothness)),
        Math::Mix => {
            corners(|a, b, t| if t < 1.0 { a + (b - a) * t } else { b + (b - a) * (t - 1.0) })
        }
        Math::Edge | Math::Fract | Math::Smoothstep | Math::Random => UNIT,
        Math::Angle => SIGNED.scaled(std::f64::consts::PI),
        Math::Floor => a.map(f64::floor),
        Math::Sqrt => a.map(|a| a.max(0.0).sqrt()),
        Math::Abs => a.abs(),
        Math::Sine => SIGNED,
        Math::Terrace => corners(terrace),
        Math::Flat => a,
        Math::Hypotenuse => a.abs().combine(b.abs(), f64::hypot),
        Math::Step => a.map(|a| f64::from(a >= 0.0)),
        Math::Logarithm => a.abs().map(|size| size.max(TINY).ln()),
    }
}

fn smooth_min(a: f64, b: f64, smoothness: f64) -> f64 {
    let width = smoothness.max(TINY);
    let overlap = (width - (a - b).abs()).max(0.0);
    a.min(b) - overlap * overlap / (width * 4.0)
}

fn terrace(a: f64, step: f64, ramp: f64) -> f64 {
    let level = (a / step).floor();
    let past_middle = a / step - level - 0.5;
    let t = match ramp / 2.0 < TINY {
        true => f64::from(past_middle >= 0.0),
        false => (past_middle / ramp + 0.5).clamp(0.0, 1.0),
    };
    (t * t * (3.0 - 2.0 * t) + level) * step
}

/// The bounds of a fractal's running total, octave by octave.
pub(super) struct LayerBounds {
    pub range: Range,
    gate: Range,
    first: bool,
}

impl LayerBounds {
    pub fn new(model: Model) -> Self {
        let range = Range::point(f64::from(model == Model::Multifractal));
        Self { range, gate: Range::point(1.0), first: true }
    }

    pub fn add(&mut self, fractal: &Fractal, n: Range, octave: &Octave) {
        let weight = octave.weight;
        // A band limit in the source can narrow its bounds until they miss the mean that it fades to.
        let mean = octave.filler / (1.0 - octave.kept);
        let unfolded = match fractal.model {
            Model::Billow => (mean + 1.0) / 2.0,
            Model::Ridged => fractal.offset + mean.sqrt(),
            _ => mean,
        };
        let n = if octave.kept < 1.0 { n.union(Range::point(unfolded)) } else { n };
        let raised = n.map(|n| n + fractal.offset).scaled(weight);
        let grown = |by: Range| self.range.times(by.map(|by| 1.0 + by));
        self.range = match fractal.model {
            Model::Fbm => self.range.plus(n.scaled(weight)),
            Model::Eroded => self.range.plus(n.union(ZERO).scaled(weight)),
            Model::Turbulence => self.range.plus(n.abs().scaled(weight)),
            Model::Billow => self.range.plus(n.abs().map(|n| (2.0 * n - 1.0) * weight)),
            Model::PingPong => self.range.plus(SIGNED.scaled(weight)),
            Model::Multifractal => grown(n.scaled(weight)),
            Model::Hetero if self.first => raised,
            Model::Hetero => grown(raised),
            Model::Hybrid => {
                let added = self.gate.times(raised);
                self.gate = added.scaled(fractal.factor).clamped(0.0, 1.0);
                self.range.plus(added)
            }
            Model::Ridged => {
                let ridge =
                    n.abs().map(|n| n - fractal.offset).abs().map(|n| n * n).times(self.gate);
                self.gate = ridge.scaled(fractal.factor).clamped(0.0, 1.0);
                self.range.plus(ridge.scaled(weight))
            }
        };
        self.first = false;
    }
}
