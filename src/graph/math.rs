//! Nodes that combine and reshape values.

use super::Op;
use super::fields::Fields;
use super::schema::{Accepts, Field, Kind, LARGEST};
use crate::error::{Error, Result, refuse};

/// A divisor or base of smaller magnitude counts as zero.
pub(crate) const TINY: f64 = 1e-12;
/// Quotients and powers are held to this magnitude.
pub(crate) const HUGE: f64 = 1e12;

const A: Field = Field::input("a", None, "The first operand.");
const B: Field = Field::input("b", None, "The second operand.");
pub(super) const SOURCE: Field = Field::input("source", None, "The input.");
const SMOOTHNESS: Field =
    Field::input("smoothness", Some(0.1), "How close `a` and `b` must be to blend.");
const INTERVAL: Accepts = Accepts::List { min: 2, max: 2 };

macro_rules! kind {
    ($name:literal, $math:ident, $help:literal, $($field:expr),*) => {
        Kind { name: $name, help: $help, fields: &[$($field),*], build: |f| operands(f, Math::$math) }
    };
}

pub(super) const KINDS: &[Kind] = &[
    kind!("add", Add, "`a + b`.", A, B),
    kind!("subtract", Subtract, "`a - b`.", A, B),
    kind!("multiply", Multiply, "`a * b`.", A, B),
    kind!(
        "divide",
        Divide,
        "`a / b`, held to 1e12 in magnitude. 0 where `b` is within 1e-12 of 0.",
        A,
        B
    ),
    kind!(
        "modulo",
        Modulo,
        "The remainder of `a / b`, with the sign of `b`. 0 where `b` is within 1e-12 of 0.",
        A,
        B
    ),
    kind!(
        "power",
        Power,
        "`a` to the power `b`, held to 1e12 in magnitude. A negative `a` keeps its sign unless `b` \
         is an even whole number. Where `a` is within 1e-12 of 0 it is 0, or 1 if `b` is 0.",
        A,
        B
    ),
    kind!("min", Min, "The lower of `a` and `b`.", A, B),
    kind!("max", Max, "The higher of `a` and `b`.", A, B),
    kind!("smooth-min", SmoothMin, "`min` with its crease rounded off.", A, B, SMOOTHNESS),
    kind!("smooth-max", SmoothMax, "`max` with its crease rounded off.", A, B, SMOOTHNESS),
    kind!(
        "mix",
        Mix,
        "`a + (b - a) * t`.",
        A,
        B,
        Field::input("t", Some(0.5), "0 gives `a`, 1 gives `b`; not clamped.")
    ),
    Kind {
        name: "select",
        help: "`a` where `control` is below `threshold`, else `b`.",
        fields: &[
            A,
            B,
            Field::input("control", None, "Decides between them."),
            Field::input("threshold", Some(0.0), "Where they change over."),
            Field::input("falloff", Some(0.0), "Blends smoothly this far to either side of it."),
        ],
        build: select,
    },
    kind!("abs", Abs, "The magnitude.", SOURCE),
    kind!("sine", Sine, "The sine of an angle in radians.", SOURCE),
    Kind {
        name: "clamp",
        help: "The source held between `min` and `max`.",
        fields: &[
            SOURCE,
            Field::input("min", Some(-1.0), "The lower limit."),
            Field::input("max", Some(1.0), "The upper limit."),
        ],
        build: clamp,
    },
    Kind {
        name: "remap",
        help: "Maps one interval to another in a straight line, without clamping.",
        fields: &[
            SOURCE,
            Field::new("from", INTERVAL, "Two inputs; [-1, 1] by default."),
            Field::new("to", INTERVAL, "What they become; [0, 1] by default."),
        ],
        build: remap,
    },
    Kind {
        name: "curve",
        help: "Maps the source through points, and is level beyond the first and last.",
        fields: &[
            SOURCE,
            Field::new("points", Accepts::Pairs, "[input, output] pairs, with rising inputs."),
            Field::new(
                "interpolation",
                Accepts::Choice(&["smooth", "linear"]),
                "Cubics that never overshoot the points, or straight lines.",
            ),
        ],
        build: |fields| Ok(Op::Curve(fields.input("source")?, Curve::read(fields)?)),
    },
    Kind {
        name: "terrace",
        help: "Turns slopes into steps.",
        fields: &[
            SOURCE,
            Field::number("step", Some(0.25), [1e-9, LARGEST], "The height of a step."),
            Field::number(
                "ramp",
                Some(0.5),
                [0.0, 1.0],
                "The share of each step that rises; 0 gives cliffs.",
            ),
        ],
        build: |fields| {
            let [step, ramp] =
                ["step", "ramp"].map(|name| fields.add(Op::Constant(fields.number(name))));
            Ok(Op::Math(Math::Terrace, vec![fields.input("source")?, step, ramp]))
        },
    },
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
    Terrace,
    /// The value with no gradient.
    Flat,
}

fn operands(fields: &Fields, math: Math) -> Result<Op> {
    let inputs = fields.node.kind.fields.iter().map(|field| fields.input(field.name));
    Ok(Op::Math(math, inputs.collect::<Result<_>>()?))
}

fn select(fields: &Fields) -> Result<Op> {
    let sides = vec![fields.input("control")?, fields.input("threshold")?];
    let excess = fields.add(Op::Math(Math::Subtract, sides));
    let share = fields.add(Op::Math(Math::Edge, vec![excess, fields.input("falloff")?]));
    Ok(Op::Math(Math::Mix, vec![fields.input("a")?, fields.input("b")?, share]))
}

fn clamp(fields: &Fields) -> Result<Op> {
    let min = fields.input("min")?;
    let max = fields.input("max")?;
    let op = |id: usize| fields.graph.borrow().entries[id].op.clone();
    if let (Op::Constant(min), Op::Constant(max)) = (op(min), op(max))
        && min > max
    {
        return Err(Error::invalid("min", min, format!("at most max, which is {max}")));
    }
    let raised = fields.add(Op::Math(Math::Max, vec![fields.input("source")?, min]));
    Ok(Op::Math(Math::Min, vec![raised, max]))
}

fn remap(fields: &Fields) -> Result<Op> {
    let from = fields.list("from").unwrap_or(&[-1.0, 1.0]);
    let to = fields.list("to").unwrap_or(&[0.0, 1.0]);
    if (from[1] - from[0]).abs() < TINY {
        refuse!("remap needs the two numbers of `from` to differ");
    }
    let scale = (to[1] - to[0]) / (from[1] - from[0]);
    let [scale, shift] = [scale, to[0] - from[0] * scale].map(|n| fields.add(Op::Constant(n)));
    let scaled = fields.add(Op::Math(Math::Multiply, vec![fields.input("source")?, scale]));
    Ok(Op::Math(Math::Add, vec![scaled, shift]))
}

/// A curve through points that moves one way between each two.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub points: Vec<[f64; 2]>,
    /// For each span, the slope at its start and at its end.
    pub slopes: Vec<[f64; 2]>,
}

impl Curve {
    fn read(fields: &Fields) -> Result<Self> {
        let points = fields.pairs("points")?.to_vec();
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
        let smooth = fields.choice("interpolation").0 == "smooth";
        let slopes = (0..chords.len())
            .map(|span| if smooth { [tangent(span), tangent(span + 1)] } else { [chords[span]; 2] })
            .collect();
        Ok(Self { points, slopes })
    }
}
