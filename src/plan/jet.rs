//! The rules of differentiation, on formulas.

use std::f64::consts::FRAC_PI_2;
use std::ops::{Add, Mul, Sub};

use super::term::{Term, operators};
use super::{CurveSpan, Fractal, Octave};
use crate::graph::fractal::Model;
use crate::graph::math::{HUGE, Math, TINY};

/// A formula, and those of its derivative along each axis.
#[derive(Clone)]
pub(super) struct SymbolicJet {
    pub value: Term,
    pub slopes: [Term; 4],
}

impl SymbolicJet {
    pub fn flat(value: Term) -> Self {
        Self { value, slopes: std::array::from_fn(|_| Term::zero()) }
    }

    /// A function of some jets, given its value and its derivative by each of them.
    pub fn chain<'a>(value: Term, parts: impl IntoIterator<Item = (Term, &'a Self)>) -> Self {
        parts.into_iter().fold(Self::flat(value), |mut sum, (factor, jet)| {
            for (slope, added) in sum.slopes.iter_mut().zip(&jet.slopes) {
                *slope = &factor * added + &*slope;
            }
            sum
        })
    }

    /// Multiples of jets, plus a constant if there is one.
    pub fn sum(constant: Option<f64>, parts: &[(Self, f64)]) -> Self {
        let value =
            Term::sum(constant, parts.iter().map(|(jet, times)| (jet.value.clone(), *times)));
        Self::chain(value, parts.iter().map(|(jet, times)| ((*times).into(), jet)))
    }

    pub fn math(op: Math, operands: &[&Self]) -> Self {
        let values: Vec<&Term> = operands.iter().map(|jet| &jet.value).collect();
        let value = Term::math(op, &values);
        let partials =
            partials(op, [0, 1, 2].map(|index| values[index.min(values.len() - 1)]), &value);
        Self::chain(value, partials.into_iter().zip(operands.iter().copied()))
    }

    /// A curve's derivative is a curve of parabolas, plus a jump at each of its points.
    pub fn curve(&self, first: f64, spans: &[CurveSpan]) -> Self {
        let x = &self.value;
        let mut parabolas = Vec::new();
        let mut jumps = Vec::new();
        let mut arriving = 0.0;
        let mut end = 0.0;
        for &CurveSpan { start, scale, coefficients } in spans {
            let [a, b, c] = coefficients.map(|it| it * scale);
            parabolas.push(CurveSpan { start, scale, coefficients: [2.0 * b, 3.0 * c, 0.0] });
            jumps.push((step(x - start), a - arriving));
            arriving = a + 2.0 * b + 3.0 * c;
            end = start + scale.recip();
        }
        // Past the end it is exactly level, which a last jump would leave to rounding.
        let slope =
            (x.curve(0.0, parabolas) + Term::sum(None, jumps)) * (step(x - end) * -1.0 + 1.0);
        Self::chain(x.curve(first, spans.to_vec()), [(slope, self)])
    }

    fn plus(self, other: Self, sign: f64) -> Self {
        Self::sum(None, &[(self, 1.0), (other, sign)])
    }

    fn times(self, other: Self) -> Self {
        Self::chain(
            &self.value * &other.value,
            [(other.value.clone(), &self), (self.value.clone(), &other)],
        )
    }

    fn abs(&self) -> Self {
        Self::math(Math::Abs, &[self])
    }

    fn squared(&self) -> Self {
        Self::math(Math::Multiply, &[self, self])
    }

    fn saturated(&self) -> Self {
        Self::math(Math::Min, &[&Self::math(Math::Max, &[self, &0.0.into()]), &1.0.into()])
    }
}

impl From<f64> for SymbolicJet {
    fn from(constant: f64) -> Self {
        Self::flat(constant.into())
    }
}

operators!(SymbolicJet);

fn step(x: Term) -> Term {
    Term::math(Math::Step, &[&x])
}

fn sign(x: &Term) -> Term {
    step(x.clone()) * 2.0 - 1.0
}

fn abs(x: &Term) -> Term {
    Term::math(Math::Abs, &[x])
}

/// One over a term, or 0 where that counts as zero. The step adds nothing but tighter bounds.
fn inverse(x: &Term) -> Term {
    Term::math(Math::Divide, &[&1.0.into(), x]) * step(abs(x) - TINY)
}

fn saturated(x: Term) -> Term {
    Term::math(Math::Min, &[&Term::math(Math::Max, &[&x, &0.0.into()]), &1.0.into()])
}

/// The derivative of `3t^2 - 2t^3`, written so that its bounds are tight.
fn hump(t: &Term) -> Term {
    let from_middle = t - 0.5;
    &from_middle * &from_middle * -6.0 + 1.5
}

/// An operation's derivative by each operand that moves it, given its result.
fn partials(op: Math, [a, b, c]: [&Term; 3], result: &Term) -> Vec<Term> {
    let one = Term::from(1.0);
    let either = |share: Term| vec![share.clone(), &one - share];
    let unclamped = || &one - step(abs(result) - f64::from(HUGE as f32));
    match op {
        Math::Add => vec![1.0.into(), 1.0.into()],
        Math::Subtract => vec![1.0.into(), (-1.0).into()],
        Math::Multiply => vec![b.clone(), a.clone()],
        Math::Divide => {
            let by_a = inverse(b) * unclamped();
            vec![by_a.clone(), by_a * result * -1.0]
        }
        Math::Modulo => vec![step(abs(b) - TINY), (result - a) * inverse(b)],
        Math::Power => {
            let moving = step(abs(a) - TINY) * unclamped();
            let lower = Term::math(Math::Power, &[&abs(a), &(b - 1.0)]);
            let by_b = result * Term::math(Math::Logarithm, &[a]);
            vec![b * lower * sign(a) * sign(result) * &moving, by_b * moving]
        }
        Math::Min => either(step(b - a)),
        Math::Max => either(step(a - b)),
        Math::SmoothMin | Math::SmoothMax => {
            let up = if op == Math::SmoothMax { 1.0 } else { -1.0 };
            let width = Term::math(Math::Max, &[c, &TINY.into()]);
            let share = saturated(Term::math(Math::Divide, &[&(a - b), &width]) * (0.5 * up) + 0.5);
            let by_smoothness = hump(&share) * step(c - TINY) * (up / 6.0);
            [either(share), vec![by_smoothness]].concat()
        }
        Math::Mix => vec![&one - c, c.clone(), b - a],
        Math::Edge => {
            let rate = inverse(b) * step(b - TINY) * 0.5;
            let t = saturated(a * &rate + 0.5);
            let by_a = hump(&t) * rate;
            vec![by_a.clone(), by_a * (t * -2.0 + 1.0)]
        }
        Math::Smoothstep => {
            let rate = inverse(&(c - b));
            let t = saturated((a - b) * &rate);
            let by_a = hump(&t) * rate;
            vec![by_a.clone(), &by_a * (&t - 1.0), by_a * t * -1.0]
        }
        // Its other operands are constants.
        Math::Terrace => {
            let past_middle = Term::math(Math::Fract, &[&Term::math(Math::Divide, &[a, b])]) - 0.5;
            let rate = inverse(c);
            vec![hump(&saturated(past_middle * &rate + 0.5)) * rate]
        }
        Math::Abs => vec![sign(a)],
        Math::Sine => vec![Term::math(Math::Sine, &[&(a + FRAC_PI_2)])],
        Math::Fract => vec![one.clone()],
        Math::Sqrt => vec![inverse(result) * 0.5],
        Math::Hypotenuse => {
            // Clamping these changes only their bounds.
            [a, b].map(|part| saturated(abs(part) * inverse(result)) * sign(part)).into()
        }
        Math::Logarithm => vec![inverse(a)],
        Math::Angle => {
            let rate = inverse(&Term::math(Math::Hypotenuse, &[a, b]));
            let [sin, cos] =
                [result.clone(), result + FRAC_PI_2].map(|it| Term::math(Math::Sine, &[&it]));
            vec![cos * &rate, sin * rate * -1.0]
        }
        Math::Floor | Math::Flat | Math::Step | Math::Random => Vec::new(),
    }
}

/// What passes from octave to octave of a fractal, before the first: the total, then any gate or
/// sums of slopes.
pub(super) fn first_layers(fractal: &Fractal) -> Vec<f64> {
    match fractal.model {
        Model::Fbm | Model::Turbulence | Model::Billow | Model::PingPong => vec![0.0],
        Model::Multifractal => vec![1.0],
        Model::Hetero | Model::Hybrid | Model::Ridged => vec![0.0, 1.0],
        Model::Eroded => vec![0.0; 1 + fractal.slopes],
    }
}

/// A fractal's running total, gate and slopes after one more octave. `source` is that octave's value, then any
/// slopes.
pub(super) fn next_layers(
    fractal: &Fractal,
    octave: &Octave,
    layers: &[SymbolicJet],
    source: &[SymbolicJet],
) -> Vec<SymbolicJet> {
    let Fractal { model, offset, factor, .. } = *fractal;
    let n = &source[0];
    let total = &layers[0];
    let signal = match model {
        Model::Turbulence => n.abs(),
        Model::Billow => n.abs() * 2.0 - 1.0,
        Model::Ridged => (n.abs() - offset).squared(),
        Model::PingPong => {
            (SymbolicJet::math(Math::Fract, &[&((n * factor + 1.0) * 0.25)]) - 0.5).abs() * -4.0
                + 1.0
        }
        Model::Fbm | Model::Hybrid | Model::Hetero | Model::Multifractal | Model::Eroded => {
            n.clone()
        }
    } * octave.kept
        + octave.filler;
    match model {
        Model::Fbm | Model::Turbulence | Model::Billow | Model::PingPong => {
            vec![total + signal * octave.weight]
        }
        Model::Multifractal => vec![total * (signal * octave.weight + 1.0)],
        Model::Hetero => vec![total + &layers[1] * (signal + offset) * octave.weight; 2],
        Model::Hybrid => {
            let added = &layers[1] * (signal + offset) * octave.weight;
            vec![total + &added, (added * factor).saturated()]
        }
        Model::Ridged => {
            let ridge = signal * &layers[1];
            vec![total + &ridge * octave.weight, (ridge * factor).saturated()]
        }
        Model::Eroded => {
            let sums =
                layers[1..].iter().zip(&source[1..]).map(|(sum, slope)| sum + slope * octave.kept);
            let sums: Vec<SymbolicJet> = sums.collect();
            let damping =
                sums.iter().fold(SymbolicJet::from(1.0), |all, sum| all + sum.squared() * factor);
            [
                vec![total + SymbolicJet::math(Math::Divide, &[&signal, &damping]) * octave.weight],
                sums,
            ]
            .concat()
        }
    }
}
