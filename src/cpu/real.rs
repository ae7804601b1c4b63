//! Values that may carry a gradient, and the functions that vectors lack.

use std::f32::consts::{LN_2, SQRT_2};
use std::ops::{Add, Mul, Neg, Sub};

use super::lanes::{F, Lanes, M};

/// A value and its derivative along `G` axes. With `G` = 0 it costs what the value costs.
#[derive(Clone, Copy)]
pub(super) struct Real<L: Lanes, const G: usize> {
    pub value: F<L>,
    pub slope: [F<L>; G],
}

impl<L: Lanes, const G: usize> Real<L, G> {
    /// A value with no gradient.
    #[inline(always)]
    pub fn flat(value: F<L>) -> Self {
        Self { value, slope: [value.1.float(0.0); G] }
    }

    /// A function of this, given the function's value and derivative.
    #[inline(always)]
    pub fn chain(mut self, value: F<L>, derivative: F<L>) -> Self {
        for slope in &mut self.slope {
            *slope = *slope * derivative;
        }
        Self { value, ..self }
    }

    /// Adds the part of the gradient that comes through another argument.
    #[inline(always)]
    pub fn also(mut self, other: Self, derivative: F<L>) -> Self {
        for axis in 0..G {
            self.slope[axis] = other.slope[axis].mul_add(derivative, self.slope[axis]);
        }
        self
    }

    /// `a` where `condition` holds, else `b`.
    #[inline(always)]
    pub fn select(condition: M<L>, a: Self, mut b: Self) -> Self {
        for axis in 0..G {
            b.slope[axis] = condition.select(a.slope[axis], b.slope[axis]);
        }
        Self { value: condition.select(a.value, b.value), ..b }
    }

    /// Its value (plane 0), or one of its derivatives.
    #[inline(always)]
    pub fn plane(&mut self, plane: usize) -> &mut F<L> {
        if plane == 0 { &mut self.value } else { &mut self.slope[plane - 1] }
    }

    #[inline(always)]
    pub fn without_negative_zeros(mut self) -> Self {
        for plane in 0..=G {
            *self.plane(plane) = *self.plane(plane) + 0.0;
        }
        self
    }

    #[inline(always)]
    pub fn constant(self, value: f32) -> Self {
        Self::flat(self.value.1.float(value))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.chain(self.value.abs(), self.value.less(0.0).select(-1.0, 1.0))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        let lower = Self::select(other.value.less(self.value), other, self);
        Self { value: other.value.min(self.value), ..lower }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let higher = Self::select(self.value.less(other.value), other, self);
        Self { value: other.value.max(self.value), ..higher }
    }

    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.max(self.constant(low)).min(self.constant(high))
    }

    /// `self * factor + added`, in one rounding where that is fast.
    #[inline(always)]
    pub fn mul_add(mut self, factor: Self, added: Self) -> Self {
        for axis in 0..G {
            let through_factor = factor.slope[axis].mul_add(self.value, added.slope[axis]);
            self.slope[axis] = self.slope[axis].mul_add(factor.value, through_factor);
        }
        Self { value: self.value.mul_add(factor.value, added.value), ..self }
    }

    /// [`Self::mul_add`] for a factor that is a number.
    #[inline(always)]
    pub fn scale_add(mut self, factor: f32, mut added: Self) -> Self {
        for plane in 0..=G {
            *self.plane(plane) = self.plane(plane).mul_add(factor, *added.plane(plane));
        }
        self
    }

    #[inline(always)]
    pub fn over(self, divisor: Self) -> Self {
        let quotient = self.value / divisor.value;
        let inverse = self.value.1.float(1.0) / divisor.value;
        // Subtracting before dividing cancels exactly where the two are in proportion.
        let mut slope = self.slope;
        for axis in 0..G {
            slope[axis] = (-quotient).mul_add(divisor.slope[axis], slope[axis]) * inverse;
        }
        Self { value: quotient, slope }
    }
}

macro_rules! operator {
    ($trait:ident $method:ident $other:ty, |$a:ident, $b:ident| $result:expr) => {
        impl<L: Lanes, const G: usize> $trait<$other> for Real<L, G> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $other) -> Self {
                let $a = self;
                let $b = other;
                $result
            }
        }
    };
}

operator!(Add add Self, |a, b| Self { value: a.value + b.value, ..a }.also(b, a.value.1.float(1.0)));
operator!(Sub sub Self, |a, b| Self { value: a.value - b.value, ..a }.also(b, a.value.1.float(-1.0)));
operator!(Mul mul Self, |a, b| a.chain(a.value * b.value, b.value).also(b, a.value));
operator!(Add add f32, |a, b| Self { value: a.value + b, ..a });
operator!(Sub sub f32, |a, b| Self { value: a.value - b, ..a });
operator!(Mul mul f32, |a, b| a.chain(a.value * b, a.value.1.float(b)));

impl<L: Lanes, const G: usize> Neg for Real<L, G> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// The polynomial with these coefficients, the constant first.
#[inline(always)]
pub(super) fn polynomial<L: Lanes, const N: usize>(x: F<L>, coefficients: [f32; N]) -> F<L> {
    let mut sum = x.1.float(coefficients[N - 1]);
    for power in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[power]);
    }
    sum
}

/// The binary logarithm of a positive number: its exponent, plus the series of atanh for a
/// mantissa between sqrt(1/2) and sqrt(2).
#[inline(always)]
pub(super) fn log2<L: Lanes>(x: F<L>) -> F<L> {
    let exponent = ((x * SQRT_2).bits() >> 23) - 127;
    let mantissa = (x.bits() - (exponent << 23)).reinterpreted();
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    (z * polynomial(z * z, [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0]))
        .mul_add(2.0 / LN_2, exponent.signed())
}

/// Two to a power, which is clamped to what f32 can represent.
#[inline(always)]
pub(super) fn exp2<L: Lanes>(x: F<L>) -> F<L> {
    let x = x.clamp(-126.0, 126.0);
    let whole = (x + 0.5).floor();
    let series =
        [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0];
    polynomial((x - whole) * LN_2, series) * ((whole.whole() + 127) << 23).reinterpreted()
}
