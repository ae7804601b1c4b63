//! Sources with no randomness: constants, gradients and regular patterns.

use super::Op;
use super::basis::FREQUENCY;
use super::fields::Fields;
use super::schema::{Accepts, Field, Kind, LARGEST};
use crate::error::{Result, refuse};

pub(super) const AXES: Accepts = Accepts::Choice(&["x", "y", "z", "w"]);

pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "constant",
        help: "The same value everywhere.",
        fields: &[Field::number("value", Some(0.0), [-LARGEST, LARGEST], "The value.")],
        build: |fields| Ok(Op::Constant(fields.number("value"))),
    },
    Kind {
        name: "coordinate",
        help: "The position along one axis.",
        fields: &[Field::new("axis", AXES, "Which one.")],
        build: |fields| Ok(Op::Pattern(Pattern::Coordinate(fields.axis("axis")))),
    },
    Kind {
        name: "linear-gradient",
        help: "0 up to `from`, rising evenly to 1 at `to` and beyond.",
        fields: &[
            Field::vector("from", "Where it starts; the origin by default."),
            Field::vector("to", "Where it ends; [1, 0] by default."),
        ],
        build: linear_gradient,
    },
    Kind {
        name: "radial-gradient",
        help: "1 at `center`, falling evenly to 0 at `radius` and beyond.",
        fields: &[
            Field::vector("center", "The middle; the origin by default."),
            Field::number("radius", Some(1.0), [1e-12, LARGEST], "In world units."),
        ],
        build: |fields| {
            let center = fields.vector("center", 0.0);
            let radius = fields.number("radius");
            Ok(Op::Pattern(Pattern::Radial { center, radius }))
        },
    },
    Kind {
        name: "distance",
        help: "The distance to a point, in world units.",
        fields: &[Field::vector("point", "The point; the origin by default.")],
        build: |fields| Ok(Op::Pattern(Pattern::Distance(fields.vector("point", 0.0)))),
    },
    Kind {
        name: "checkerboard",
        help: "1 and -1 in alternate cells.",
        fields: &[FREQUENCY],
        build: |fields| Ok(Op::Pattern(Pattern::Checkerboard(fields.number("frequency")))),
    },
    Kind {
        name: "stripes",
        help: "A sine wave across space, from -1 to 1. Unlike the sine of a coordinate, it tiles \
               and is precise at any distance.",
        fields: &[Field::vector(
            "frequency",
            "Waves per world unit along each axis, or one number for x alone; 8 by default.",
        )],
        build: |fields| Ok(Op::Pattern(Pattern::Stripes(fields.leading("frequency", 8.0)))),
    },
];

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Coordinate(usize),
    Linear { from: [f64; 4], to: [f64; 4] },
    Radial { center: [f64; 4], radius: f64 },
    Distance([f64; 4]),
    Checkerboard(f64),
    Stripes([f64; 4]),
}

impl Pattern {
    /// Cells or waves per world unit, if the pattern repeats.
    pub fn frequency(&self) -> Option<f64> {
        match self {
            Self::Checkerboard(frequency) => Some(*frequency),
            Self::Stripes(waves) => Some(waves.iter().fold(0.0, |a: f64, b| a.hypot(*b))),
            _ => None,
        }
        .filter(|&frequency| frequency > 0.0)
    }
}

fn linear_gradient(fields: &Fields) -> Result<Op> {
    let from = fields.vector("from", 0.0);
    let to = if fields.given("to") { fields.vector("to", 0.0) } else { [1.0, 0.0, 0.0, 0.0] };
    if (0..4).all(|axis| (from[axis] - to[axis]).abs() < 1e-12) {
        refuse!("a linear gradient needs `from` and `to` to differ");
    }
    Ok(Op::Pattern(Pattern::Linear { from, to }))
}
