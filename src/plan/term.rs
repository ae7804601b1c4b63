//! Formulas over registers, which become steps only if something reads them.
//!
//! They are simplified by their shape alone and never by their numbers, since the octaves of a
//! fractal must have the same steps.

use std::collections::HashMap;
use std::ops::{Add, Mul, Sub};
use std::rc::Rc;

use super::lower::Lowering;
use super::{Action, CurveSpan, Reg};
use crate::graph::math::Math;
use crate::range::Range;

/// A sum with up to this many parts is merged into a sum that it is part of.
const MERGED: usize = 4;

#[derive(Clone)]
pub(super) struct Term(Rc<Formula>);

enum Formula {
    /// 0 whatever the graph's numbers are.
    Zero,
    Register(Reg),
    /// A constant plus multiples of terms.
    Sum(f64, Vec<(Term, f64)>),
    Math(Math, Vec<Term>),
    Curve(Term, f64, Vec<CurveSpan>),
}

/// The terms that are already in registers. Holding a term keeps its address its own.
pub(super) type Emitted = HashMap<usize, (Reg, Term)>;

impl Term {
    pub fn zero() -> Self {
        Self(Rc::new(Formula::Zero))
    }

    pub fn register(reg: Reg) -> Self {
        Self(Rc::new(Formula::Register(reg)))
    }

    pub fn math(op: Math, operands: &[&Self]) -> Self {
        Self(Rc::new(Formula::Math(op, operands.iter().copied().cloned().collect())))
    }

    pub fn curve(&self, first: f64, spans: Vec<CurveSpan>) -> Self {
        Self(Rc::new(Formula::Curve(self.clone(), first, spans)))
    }

    /// Multiples of terms, plus a constant if there is one.
    pub fn sum(mut constant: Option<f64>, parts: impl IntoIterator<Item = (Self, f64)>) -> Self {
        let mut terms = Vec::new();
        for (part, times) in parts {
            match &*part.0 {
                Formula::Zero => {}
                Formula::Sum(inner_constant, inner) if inner.len() <= MERGED => {
                    *constant.get_or_insert(0.0) += inner_constant * times;
                    terms.extend(inner.iter().map(|(term, factor)| (term.clone(), factor * times)));
                }
                _ => terms.push((part, times)),
            }
        }
        if constant.is_none() && terms.is_empty() {
            return Self::zero();
        }
        Self(Rc::new(Formula::Sum(constant.unwrap_or(0.0), terms)))
    }

    pub fn is_zero(&self) -> bool {
        matches!(*self.0, Formula::Zero)
    }

    fn plus(self, other: Self, sign: f64) -> Self {
        if other.is_zero() { self } else { Self::sum(None, [(self, 1.0), (other, sign)]) }
    }

    fn times(self, other: Self) -> Self {
        match (&*self.0, &*other.0) {
            (Formula::Zero, _) | (_, Formula::Zero) => Self::zero(),
            (Formula::Sum(factor, terms), _) if terms.is_empty() => {
                Self::sum(None, [(other, *factor)])
            }
            (_, Formula::Sum(factor, terms)) if terms.is_empty() => {
                Self::sum(None, [(self, *factor)])
            }
            _ => Self::math(Math::Multiply, &[&self, &other]),
        }
    }
}

impl From<f64> for Term {
    fn from(constant: f64) -> Self {
        Self::sum(Some(constant), [])
    }
}

/// Gives a type and its references `+`, `-` and `*` with either of those, or with a number.
macro_rules! operators {
    ($type:ident) => {
        impl From<&Self> for $type {
            fn from(other: &Self) -> Self {
                other.clone()
            }
        }

        operators!($type, Add add, |a: $type, b| a.plus(b, 1.0));
        operators!($type, Sub sub, |a: $type, b| a.plus(b, -1.0));
        operators!($type, Mul mul, $type::times);
    };
    ($type:ident, $trait:ident $method:ident, $operation:expr) => {
        impl<T: Into<Self>> $trait<T> for $type {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                $operation(self, other.into())
            }
        }

        impl<T: Into<$type>> $trait<T> for &$type {
            type Output = $type;

            fn $method(self, other: T) -> $type {
                self.clone().$method(other)
            }
        }
    };
}
pub(super) use operators;

operators!(Term);

impl Lowering<'_> {
    /// The register of a term, after any steps that it still needs.
    pub(super) fn emit(&mut self, term: &Term, emitted: &mut Emitted) -> Reg {
        let address = Rc::as_ptr(&term.0) as usize;
        if let Some(&(reg, _)) = emitted.get(&address) {
            return reg;
        }
        let reg = match &*term.0 {
            Formula::Zero => self.sum(0.0, Vec::new()),
            Formula::Register(reg) => *reg,
            Formula::Sum(constant, terms) => {
                let terms =
                    terms.iter().map(|(it, times)| (self.emit(it, emitted), *times)).collect();
                self.sum(*constant, terms)
            }
            Formula::Math(op, operands) => {
                let operands = operands.iter().map(|it| self.emit(it, emitted)).collect();
                self.math(*op, operands)
            }
            Formula::Curve(source, first, spans) => {
                let action = Action::Curve(self.emit(source, emitted), *first, spans.clone());
                self.push(action, &[curve_bounds(*first, spans)], 0.1 * spans.len() as f64)
            }
        };
        emitted.insert(address, (reg, term.clone()));
        reg
    }
}

/// A cubic stays among the four points of its Bezier form.
fn curve_bounds(first: f64, spans: &[CurveSpan]) -> Range {
    let mut start = first;
    Range::around(spans.iter().flat_map(|&CurveSpan { coefficients: [a, b, c], .. }| {
        let points = [0.0, a / 3.0, (2.0 * a + b) / 3.0, a + b + c].map(|rise| start + rise);
        start = points[3];
        points
    }))
}
