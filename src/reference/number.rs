//! Numbers that may carry a derivative, so that one definition gives values and gradients.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// `f64`, or a number with derivatives.
pub(crate) trait Number:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    fn value(self) -> f64;
    fn sin(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn sqrt(self) -> Self;
    fn atan2(self, x: Self) -> Self;
    /// A number that is not negative, to a power.
    fn pow(self, exponent: Self) -> Self;

    fn abs(self) -> Self {
        if self.value() < 0.0 { -self } else { self }
    }

    fn min(self, other: Self) -> Self {
        if other.value() < self.value() { other } else { self }
    }

    fn max(self, other: Self) -> Self {
        if other.value() > self.value() { other } else { self }
    }

    fn clamp(self, low: f64, high: f64) -> Self {
        self.max(low.into()).min(high.into())
    }
}

/// Adds up `terms`.
pub(crate) fn sum<T: Number>(terms: impl Iterator<Item = T>) -> T {
    terms.fold(0.0.into(), |total, term| total + term)
}

/// Multiplies `factors` together.
pub(crate) fn product<T: Number>(factors: impl Iterator<Item = T>) -> T {
    factors.fold(1.0.into(), |total, factor| total * factor)
}

impl Number for f64 {
    fn value(self) -> f64 {
        self
    }

    fn sin(self) -> Self {
        self.sin()
    }

    fn exp(self) -> Self {
        self.exp()
    }

    fn ln(self) -> Self {
        self.ln()
    }

    fn sqrt(self) -> Self {
        self.sqrt()
    }

    fn atan2(self, x: Self) -> Self {
        self.atan2(x)
    }

    fn pow(self, exponent: Self) -> Self {
        self.powf(exponent)
    }
}

/// A number and its derivative in one direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dual<T>(pub T, pub T);

impl<T: Number> Dual<T> {
    /// `point`, as the variable of differentiation along `direction`.
    pub fn along(point: [T; 4], direction: [f64; 4]) -> [Self; 4] {
        std::array::from_fn(|axis| Self(point[axis], direction[axis].into()))
    }
}

impl<T: Number> Number for Dual<T> {
    fn value(self) -> f64 {
        self.0.value()
    }

    fn sin(self) -> Self {
        Self(self.0.sin(), self.1 * (self.0 + std::f64::consts::FRAC_PI_2).sin())
    }

    fn exp(self) -> Self {
        Self(self.0.exp(), self.1 * self.0.exp())
    }

    fn ln(self) -> Self {
        Self(self.0.ln(), self.1 / self.0)
    }

    fn sqrt(self) -> Self {
        let root = self.0.sqrt();
        Self(root, if root.value() == 0.0 { root } else { self.1 / (root * 2.0) })
    }

    fn atan2(self, x: Self) -> Self {
        Self(self.0.atan2(x.0), (self.1 * x.0 - x.1 * self.0) / (x.0 * x.0 + self.0 * self.0))
    }

    fn pow(self, exponent: Self) -> Self {
        if self.value() == 0.0 {
            return 0.0.into();
        }
        let power = self.0.pow(exponent.0);
        Self(power, power * (self.ln() * exponent).1)
    }
}

impl<T: Number> From<f64> for Dual<T> {
    fn from(constant: f64) -> Self {
        Self(constant.into(), 0.0.into())
    }
}

impl<T: Number> Neg for Dual<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $derivative:expr) => {
        impl<T: Number> $trait for Dual<T> {
            type Output = Self;

            #[allow(clippy::suspicious_arithmetic_impl, reason = "the rules of differentiation")]
            fn $method(self, other: Self) -> Self {
                let $a = self;
                let $b = other;
                Self($a.0.$method($b.0), $derivative)
            }
        }

        impl<T: Number> $trait<f64> for Dual<T> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.$method(Self::from(other))
            }
        }
    };
}

operator!(Add, add, |a, b| a.1 + b.1);
operator!(Sub, sub, |a, b| a.1 - b.1);
operator!(Mul, mul, |a, b| a.1 * b.0 + a.0 * b.1);
operator!(Div, div, |a, b| (a.1 - a.0 / b.0 * b.1) / b.0);
