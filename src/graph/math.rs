//! Nodes that combine and reshape values.

use std::f64::consts::{E, FRAC_PI_2};

use super::choices::words;
use super::fields::{Declared, Fields, choice, input, kind, list, number, pairs};
use super::schema::{Kind, LARGEST};
use super::{Id, Op};
use crate::error::{Error, Result, refuse};

/// A divisor or base of smaller magnitude counts as zero.
pub(crate) const TINY: f64 = 1e-12;
/// Quotients and powers are clamped to this magnitude.
pub(crate) const HUGE: f64 = 1e12;

const A: Declared<Id> = input("a", None, "The first operand.");
const B: Declared<Id> = input("b", None, "The second operand.");
pub(super) const SOURCE: Declared<Id> = input("source", None, "The input.");
const SMOOTHNESS: Declared<Id> =
    input("smoothness", Some(0.1), "How close `a` and `b` must be to blend.");

/// A node that is one operation on its inputs.
macro_rules! operation {
    ($name:literal, $math:ident, $help:literal, $($input:ident = $declared:expr),*) => {
        kind!($name, $help, [$($input = $declared),*], |_| Op::Math(Math::$math, vec![$($input),*]))
    };
}

pub(super) const KINDS: &[Kind] = &[
    operation!("add", Add, "`a + b`.", a = A, b = B),
    operation!("subtract", Subtract, "`a - b`.", a = A, b = B),
    operation!("multiply", Multiply, "`a * b`.", a = A, b = B),
    operation!(
        "divide",
        Divide,
        "`a / b`, clamped to 1e12 in magnitude. 0 where `b` is within 1e-12 of 0.",
        a = A,
        b = B
    ),
    operation!(
        "modulo",
        Modulo,
        "The remainder of `a / b`, with the sign of `b`. 0 where `b` is within 1e-12 of 0.",
        a = A,
        b = B
    ),
    operation!(
        "power",
        Power,
        "`a` to the power `b`, clamped to 1e12 in magnitude. A negative `a` keeps its sign unless `b` \
         is an even whole number. Where `a` is within 1e-12 of 0 it is 0, or 1 if `b` is 0.",
        a = A,
        b = B
    ),
    operation!("min", Min, "The lower of `a` and `b`.", a = A, b = B),
    operation!("max", Max, "The higher of `a` and `b`.", a = A, b = B),
    operation!(
        "smooth-min",
        SmoothMin,
        "`min` with its crease rounded off.",
        a = A,
        b = B,
        smoothness = SMOOTHNESS
    ),
    operation!(
        "smooth-max",
        SmoothMax,
        "`max` with its crease rounded off.",
        a = A,
        b = B,
        smoothness = SMOOTHNESS
    ),
    operation!(
        "mix",
        Mix,
        "`a + (b - a) * t`.",
        a = A,
        b = B,
        t = input("t", Some(0.5), "0 gives `a`, 1 gives `b`; not clamped.")
    ),
    kind!(
        "select",
        "`a` where `control` is below `threshold`, else `b`.",
        [
            a = A,
            b = B,
            control = input("control", None, "The value that picks `a` or `b`."),
            threshold =
                input("threshold", Some(0.0), "The value of `control` at which `b` takes over."),
            falloff = input(
                "falloff",
                Some(0.0),
                "The distance on either side of `threshold` over which the two blend."
            ),
        ],
        |fields| {
            let excess = fields.add(Op::Math(Math::Subtract, vec![control, threshold]));
            let share = fields.add(Op::Math(Math::Edge, vec![excess, falloff]));
            Op::Math(Math::Mix, vec![a, b, share])
        },
    ),
    operation!("abs", Abs, "The magnitude.", source = SOURCE),
    operation!("sine", Sine, "The sine of an angle in radians.", source = SOURCE),
    kind!("cosine", "The cosine of an angle in radians.", [source = SOURCE], |fields| {
        let quarter = fields.add(Op::Constant(FRAC_PI_2));
        Op::Math(Math::Sine, vec![fields.add(Op::Math(Math::Add, vec![source, quarter]))])
    }),
    operation!(
        "atan2",
        Angle,
        "The angle of the point (`x`, `y`) in radians, from -pi to pi. 0 where both are within 1e-12 of 0.",
        y = input("y", None, "The point's y."),
        x = input("x", None, "The point's x.")
    ),
    kind!("exp", "e to the power of the source, up to 1e12.", [source = SOURCE], |fields| {
        Op::Math(Math::Power, vec![fields.add(Op::Constant(E)), source])
    }),
    kind!(
        "log",
        "The natural logarithm of the source, or of 1e-12 if that is more.",
        [source = SOURCE],
        |fields| {
            let least = fields.add(Op::Constant(TINY));
            Op::Math(Math::Logarithm, vec![fields.add(Op::Math(Math::Max, vec![source, least]))])
        },
    ),
    operation!("floor", Floor, "The source rounded down to a whole number.", source = SOURCE),
    operation!("fract", Fract, "The source less its floor, from 0 to 1.", source = SOURCE),
    operation!("sqrt", Sqrt, "The square root, or 0 for a negative source.", source = SOURCE),
    operation!(
        "smoothstep",
        Smoothstep,
        "0 up to `low` and 1 from `high`, with `3t^2 - 2t^3` between them.",
        source = SOURCE,
        low = input(
            "low",
            Some(0.0),
            "The input that gives 0. If this is above `high`, the step falls."
        ),
        high = input(
            "high",
            Some(1.0),
            "The input that gives 1. If this equals `low`, the step is sharp."
        )
    ),
    kind!(
        "clamp",
        "The source clamped between `min` and `max`.",
        [
            source = SOURCE,
            min = input("min", Some(-1.0), "The lower limit."),
            max = input("max", Some(1.0), "The upper limit."),
        ],
        |fields| clamp(fields, source, min, max)?,
    ),
    kind!(
        "remap",
        "Maps one interval to another in a straight line, without clamping.",
        [
            source = SOURCE,
            from = list::<2>("from", "Two inputs; [-1, 1] by default.").optional(),
            to = list::<2>("to", "The outputs for the two inputs in `from`; [0, 1] by default.")
                .optional(),
        ],
        |fields| remap(fields, source, from.unwrap_or([-1.0, 1.0]), to.unwrap_or([0.0, 1.0]))?,
    ),
    kind!(
        "curve",
        "Maps the source through points, and is level beyond the first and last.",
        [
            source = SOURCE,
            points = pairs("points", "[input, output] pairs, with rising inputs."),
            spans = choice::<Spans>(
                "interpolation",
                "Cubics that never overshoot the points, or straight lines.",
            ),
        ],
        |_| Op::Curve(source, Curve::new(points, spans)?),
    ),
    kind!(
        "terrace",
        "Turns slopes into steps.",
        [
            source = SOURCE,
            step = number("step", Some(0.25), [1e-9, LARGEST], "The height of a step."),
            ramp = number(
                "ramp",
                Some(0.5),
                [0.0, 1.0],
                "The share of each step that rises; 0 gives cliffs.",
            ),
        ],
        |fields| {
            let [step, ramp] = [step, ramp].map(|number| fields.add(Op::Constant(number)));
            Op::Math(Math::Terrace, vec![source, step, ramp])
        },
    ),
];

/// A function of up to three values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Math {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Min,
    Max,
    SmoothMin,
    SmoothMax,
    Mix,
    /// 0 below zero and 1 from there, smoothed over the second operand to either side.
    Edge,
    Abs,
    Sine,
    Floor,
    Fract,
    Sqrt,
    Smoothstep,
    Terrace,
    /// `atan2`, of y and then x.
    Angle,
    /// The natural logarithm of the magnitude, or of [`TINY`] if that is more.
    Logarithm,
    /// The value with no gradient.
    Flat,
    // What follows is in no graph. Derivatives and scatters are lowered into it.
    /// 0 below zero and 1 from there.
    Step,
    /// A number from 0 to 1, drawn from an instance's identity at an index. Both are whole, and under 2^24.
    Random,
    /// The length of a vector with these two parts.
    Hypotenuse,
}

fn clamp(fields: &mut Fields, source: Id, min: Id, max: Id) -> Result<Op> {
    if let (Op::Constant(min), Op::Constant(max)) = (fields.op(min), fields.op(max))
        && min > max
    {
        return Err(Error::invalid("min", min, format!("at most max, which is {max}")));
    }
    let raised = fields.add(Op::Math(Math::Max, vec![source, min]));
    Ok(Op::Math(Math::Min, vec![raised, max]))
}

fn remap(fields: &mut Fields, source: Id, from: [f64; 2], to: [f64; 2]) -> Result<Op> {
    if (from[1] - from[0]).abs() < TINY {
        refuse!("remap needs the two numbers of `from` to differ");
    }
    let scale = (to[1] - to[0]) / (from[1] - from[0]);
    let [scale, shift] = [scale, to[0] - from[0] * scale].map(|n| fields.add(Op::Constant(n)));
    let scaled = fields.add(Op::Math(Math::Multiply, vec![source, scale]));
    Ok(Op::Math(Math::Add, vec![scaled, shift]))
}

/// Cubics through points.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub points: Vec<[f64; 2]>,
    /// For each span, the slope at its start and at its end.
    pub slopes: Vec<[f64; 2]>,
}

/// How a curve gets from one point to the next.
#[derive(Clone, Copy)]
enum Spans {
    Smooth,
    Linear,
}

words!(Spans { Smooth = "smooth", Linear = "linear" });

impl Curve {
    fn new(points: Vec<[f64; 2]>, spans: Spans) -> Result<Self> {
        if let Some(pair) = points.windows(2).find(|pair| pair[1][0] - pair[0][0] < TINY) {
            refuse!(
                "a curve's points need rising inputs, but {} follows {}",
                pair[1][0],
                pair[0][0]
            );
        }
        let chords: Vec<f64> =
            points.windows(2).map(|p| (p[1][1] - p[0][1]) / (p[1][0] - p[0][0])).collect();
        // The harmonic mean of two chords is under twice either, which rules out overshoot.
        let tangent = |point: usize| {
            let a = chords[point.max(1) - 1];
            let b = chords[point.min(chords.len() - 1)];
            if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 }
        };
        let slopes = (0..chords.len())
            .map(|span| match spans {
                Spans::Smooth => [tangent(span), tangent(span + 1)],
                Spans::Linear => [chords[span]; 2],
            })
            .collect();
        Ok(Self { points, slopes })
    }
}
