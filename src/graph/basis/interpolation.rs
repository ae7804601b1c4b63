//! The curves that value and Perlin noise blend lattice points with.

use super::Variation;
use crate::error::{Result, refuse};
use crate::graph::Interpolation;
use crate::graph::choices::{Choice, words};
use crate::graph::fields::{Declared, Given, choice};
use crate::shaders::{File, Settings};

/// The field that chooses a curve.
pub(super) const fn interpolation<T: Choice>() -> Declared<T> {
    choice("interpolation", "The curve between lattice points.")
}

/// A curve from 0 to 1 between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fade {
    Quintic,
    Cubic,
    Linear,
    Cosine,
    Truncated,
}

words!(Fade { Quintic = "quintic", Cubic = "cubic", Linear = "linear", Cosine = "cosine", Truncated = "truncated" });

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
    /// The weight of each of the four points over that peak, as coefficients of 1, t, t^2 and t^3.
    pub cubics: [[f32; 4]; 4],
}

impl Fade {
    /// The slope in the middle of the quintic, which no other has.
    pub(super) const STEEPEST: f64 = 1.875;

    /// Of the curve itself. None bends more than the cubic does at its ends.
    pub(super) fn variation(self) -> Option<Variation> {
        let curvature = if self == Self::Linear { f64::INFINITY } else { 6.0 };
        (self != Self::Truncated).then_some(Variation { slope: Self::STEEPEST, curvature })
    }

    /// Chooses the file that defines this `fade`.
    pub fn settings(self) -> Settings {
        Settings::default().choose(match self {
            Self::Quintic => File::FadeQuintic,
            Self::Cubic => File::FadeCubic,
            Self::Linear => File::FadeLinear,
            Self::Cosine => File::FadeCosine,
            Self::Truncated => File::FadeTruncated,
        })
    }
}

impl Blend {
    pub(super) fn new(curve: Interpolation, tension: Given<f64>, bias: Given<f64>) -> Result<Self> {
        if curve != Interpolation::Hermite && (tension.is_given || bias.is_given) {
            refuse!("tension and bias need the hermite interpolation, not {}", curve.word());
        }
        let slack = (1.0 - tension.value) / 2.0;
        Ok(match curve {
            Interpolation::Quintic => Self::Fade(Fade::Quintic),
            Interpolation::Cubic => Self::Fade(Fade::Cubic),
            Interpolation::Linear => Self::Fade(Fade::Linear),
            Interpolation::Cosine => Self::Fade(Fade::Cosine),
            Interpolation::Truncated => Self::Fade(Fade::Truncated),
            Interpolation::CubicSpline => Self::Spline(Spline::cubic()),
            Interpolation::CatmullRom | Interpolation::Hermite => {
                Self::Spline(Spline::new(slack * (1.0 + bias.value), slack * (1.0 - bias.value)))
            }
        })
    }
}

impl Spline {
    /// The one whose tangent at a point is the whole rise from the point before to the next.
    pub fn cubic() -> Self {
        Self::new(1.0, 1.0)
    }

    fn new(before: f64, after: f64) -> Self {
        let weights = [
            [0.0, -before, 2.0 * before, -before],
            [1.0, before - after, 2.0 * after - before - 3.0, 2.0 - after],
            [0.0, after, 3.0 - after - before, before - 2.0],
            [0.0, 0.0, -after, after],
        ];
        let sum = |t: f64| {
            weights.iter().map(|w| (w[0] + t * (w[1] + t * (w[2] + t * w[3]))).abs()).sum()
        };
        // Between 1024 probes the sum rises by less than the margin.
        let probed = (0..=1024).map(|i| sum(f64::from(i) / 1024.0)).fold(1.0, f64::max);
        let peak = 1.0 + (probed - 1.0) * 1.00001;
        Self { before, after, peak, cubics: weights.map(|cubic| cubic.map(|c| (c / peak) as f32)) }
    }
}
