//! The curves that value and Perlin noise blend lattice points with.

use super::{Accepts, Field, Fields};
use crate::error::{Result, refuse};

const CURVES: &[&str] = &[
    "quintic",
    "cubic",
    "linear",
    "cosine",
    "truncated",
    "cubic-spline",
    "catmull-rom",
    "hermite",
];
const HELP: &str = "The curve between lattice points.";

pub(super) const FADE: Field =
    Field::new("interpolation", Accepts::Choice(CURVES.split_at(5).0), HELP);
pub(super) const FADE_OR_SPLINE: Field = Field::new("interpolation", Accepts::Choice(CURVES), HELP);
pub(super) const TENSION: Field =
    Field::number("tension", Some(0.0), [-4.0, 4.0], "For hermite: 1 flattens the tangents.");
pub(super) const BIAS: Field = Field::number(
    "bias",
    Some(0.0),
    [-4.0, 4.0],
    "For hermite: 1 aims tangents from the point before.",
);

/// A curve from 0 to 1 between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fade {
    Quintic,
    Cubic,
    Linear,
    Cosine,
    Truncated,
}

/// How value noise blends along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Blend {
    Fade(Fade),
    Spline(Spline),
}

/// A cubic between the middle two of four points. Its tangent at a point is `before` times the
/// step that arrives there plus `after` times the step that leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spline {
    pub before: f64,
    pub after: f64,
    /// The largest value that points from -1 to 1 give: the overshoot to divide by, per axis.
    pub peak: f64,
}

impl Fade {
    pub(super) fn read(fields: &Fields) -> Self {
        match fields.choice("interpolation").0 {
            "cubic" => Self::Cubic,
            "linear" => Self::Linear,
            "cosine" => Self::Cosine,
            "truncated" => Self::Truncated,
            _ => Self::Quintic,
        }
    }
}

impl Blend {
    pub(super) fn read(fields: &Fields) -> Result<Self> {
        let curve = fields.choice("interpolation").0;
        if curve != "hermite" && (fields.given("tension") || fields.given("bias")) {
            refuse!("tension and bias need the hermite interpolation, not {curve}");
        }
        let slack = (1.0 - fields.number("tension")) / 2.0;
        let bias = fields.number("bias");
        Ok(match curve {
            "cubic-spline" => Self::Spline(Spline::new(1.0, 1.0)),
            "catmull-rom" | "hermite" => {
                Self::Spline(Spline::new(slack * (1.0 + bias), slack * (1.0 - bias)))
            }
            _ => Self::Fade(Fade::read(fields)),
        })
    }
}

impl Spline {
    fn new(before: f64, after: f64) -> Self {
        let unscaled = Self { before, after, peak: 1.0 };
        let weights = unscaled.weights();
        let sum = |t: f64| {
            weights.iter().map(|w| (w[0] + t * (w[1] + t * (w[2] + t * w[3]))).abs()).sum()
        };
        // Between 1024 probes the sum rises by less than the margin.
        let peak = (0..=1024).map(|i| sum(f64::from(i) / 1024.0)).fold(1.0, f64::max);
        Self { peak: 1.0 + (peak - 1.0) * 1.00001, ..unscaled }
    }

    /// The weight of each of the four points, as coefficients of 1, t, t^2 and t^3.
    pub fn weights(self) -> [[f64; 4]; 4] {
        let Self { before: b, after: a, .. } = self;
        [
            [0.0, -b, 2.0 * b, -b],
            [1.0, b - a, 2.0 * a - b - 3.0, 2.0 - a],
            [0.0, a, 3.0 - a - b, b - 2.0],
            [0.0, 0.0, -a, a],
        ]
    }
}
