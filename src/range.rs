//! Closed intervals, and the arithmetic that guaranteed bounds are made with.

use crate::error::{Error, Result};

/// Bounds at least so wide come from a coordinate, a distance or a pole, and say nothing of the values.
pub(crate) const LOOSE: f64 = 1e8;

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The smallest value.
    pub low: f64,
    /// The largest value.
    pub high: f64,
}

impl Range {
    /// Every `f32`.
    pub(crate) const ANY: Self = Self::new(f32::MIN as f64, f32::MAX as f64);

    /// The range from `low` to `high`.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// `high - low`.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Whether `value` lies in the range.
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Checks a range that a user stated.
    pub(crate) fn checked(self) -> Result<Self> {
        if self.low.abs().max(self.high.abs()) <= 1e37 && (self.low as f32) < self.high as f32 {
            return Ok(self);
        }
        let value = format!("{},{}", self.low, self.high);
        Err(Error::invalid("range", value, "two finite numbers, the lower one first"))
    }

    pub(crate) const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The smallest range that holds all of `values`.
    pub(crate) fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let empty = Self::new(f64::INFINITY, f64::NEG_INFINITY);
        values.into_iter().fold(empty, |range, value| range.union(Self::point(value)))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub(crate) fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The image under a function that never falls, or never rises.
    pub(crate) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self::around([f(self.low), f(self.high)])
    }

    /// The image under a function that is monotonic in each argument.
    pub(crate) fn combine(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        other.map(|b| f(self.low, b)).union(other.map(|b| f(self.high, b)))
    }

    /// A value with only the digits that tell a hundredth or so of the width, so that it reads well.
    pub(crate) fn rounded(self, value: f64, round: fn(f64) -> f64) -> f64 {
        let exponent = self.width().log10().round() - 2.0;
        let units = round(value / 10f64.powf(exponent));
        format!("{units}e{exponent}").parse().unwrap_or(value)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }

    pub(crate) fn times(self, other: Self) -> Self {
        self.combine(other, |a, b| a * b)
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        let [low, high] = if factor < 0.0 { [self.high, self.low] } else { [self.low, self.high] };
        Self::new(low * factor, high * factor)
    }

    /// With this much more on either side.
    pub(crate) fn widened(self, margin: f64) -> Self {
        Self::new(self.low - margin, self.high + margin)
    }

    pub(crate) fn clamped(self, low: f64, high: f64) -> Self {
        self.map(|value| value.clamp(low, high))
    }

    pub(crate) fn abs(self) -> Self {
        if self.contains(0.0) { Self::new(0.0, self.magnitude()) } else { self.map(f64::abs) }
    }
}
