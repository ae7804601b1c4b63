//! Nodes that change where their source is sampled.

use super::Op;
use super::basis::interpolation::Fade;
use super::basis::worley::Outcome;
use super::basis::{Basis, Shape, Source};
use super::fields::Fields;
use super::math::SOURCE;
use super::pattern::AXES;
use super::schema::{Accepts, Field, Kind, LARGEST};
use crate::error::{Result, refuse, within};

pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "warp",
        help: "Offset turbulence: samples the source at a position displaced by noise.",
        fields: &[
            SOURCE,
            Field::input(
                "by",
                None,
                "The displacement, seeded anew for each axis. If left out, Perlin noise at the \
                 source's frequency.",
            ),
            Field::number(
                "amount",
                Some(0.25),
                [0.0, 4096.0],
                "In cells of the source's coarsest noise: 0.25 is 25%.",
            ),
        ],
        build: warp,
    },
    Kind {
        name: "lookup",
        help: "Gives each Worley cell the source's value at the cell's feature point.",
        fields: &[SOURCE, Field::input("cells", None, "A worley node.")],
        build: lookup,
    },
    Kind {
        name: "translate",
        help: "Moves the pattern.",
        fields: &[SOURCE, Field::vector("by", "World units along each axis.")],
        build: |fields| apply(fields, Transform::Translate(fields.vector("by", 0.0))),
    },
    Kind {
        name: "scale",
        help: "Enlarges the pattern about the origin.",
        fields: &[
            SOURCE,
            Field::vector("by", "The factor along each axis; 1 where left out. Negative mirrors."),
        ],
        build: |fields| {
            let factors = fields.vector("by", 1.0);
            for factor in factors {
                within("the size of a scale factor", factor.abs(), 1e-12, 1e12)?;
            }
            apply(fields, Transform::Scale(factors))
        },
    },
    Kind {
        name: "rotate",
        help: "Turns the pattern about the origin.",
        fields: &[
            SOURCE,
            Field::number(
                "angle",
                Some(0.0),
                [-1e6, 1e6],
                "Degrees from the plane's first axis to its second: clockwise in an image.",
            ),
            Field::new(
                "plane",
                Accepts::Choice(&["xy", "xz", "yz", "xw", "yw", "zw"]),
                "The two axes that turn.",
            ),
        ],
        build: |fields| {
            let plane = fields.choice("plane").0;
            let axes = [&plane[..1], &plane[1..]].map(|axis| "xyzw".find(axis).unwrap_or(0));
            let (sin, cos) = fields.number("angle").to_radians().sin_cos();
            apply(fields, Transform::Rotate { axes, sin, cos })
        },
    },
    Kind {
        name: "add-dimension",
        help: "A slice of the source in one more dimension.",
        fields: &[
            SOURCE,
            Field::number("at", Some(0.0), [-LARGEST, LARGEST], "The new, last coordinate."),
        ],
        build: |fields| apply(fields, Transform::AddDimension(fields.number("at"))),
    },
    Kind {
        name: "drop-dimension",
        help: "The source in one dimension fewer, drawn out along an axis. In 2D, its row y = 0.",
        fields: &[SOURCE, Field::new("axis", AXES, "The axis along which nothing changes.")],
        build: |fields| apply(fields, Transform::DropDimension(fields.axis("axis"))),
    },
    Kind {
        name: "seed-offset",
        help: "The source with other randomness.",
        fields: &[SOURCE, Field::new("by", Accepts::Seed, "Added to every seed in the source.")],
        build: |fields| apply(fields, Transform::SeedOffset(fields.number("by") as u32)),
    },
];

#[derive(Clone, Debug)]
pub(crate) enum Transform {
    Translate([f64; 4]),
    Scale([f64; 4]),
    Rotate { axes: [usize; 2], sin: f64, cos: f64 },
    AddDimension(f64),
    DropDimension(usize),
    SeedOffset(u32),
}

impl Transform {
    /// By how much it multiplies the source's frequency, along x or y, whichever is finer.
    pub fn stretch(&self) -> f64 {
        match self {
            Self::Scale(factors) => 1.0 / factors[0].abs().min(factors[1].abs()),
            _ => 1.0,
        }
    }
}

fn apply(fields: &Fields, transform: Transform) -> Result<Op> {
    Ok(Op::Transform(fields.input("source")?, transform))
}

fn warp(fields: &Fields) -> Result<Op> {
    let source = fields.input("source")?;
    let frequency = fields.graph.borrow().frequency(source);
    let by = if fields.given("by") {
        fields.input("by")?
    } else {
        let shape = Shape::Perlin(Fade::Quintic);
        fields.add(Op::Basis(Basis {
            shape,
            frequency,
            amplitude: 1.0,
            seed: 0,
            source: Source::Hash,
        }))
    };
    Ok(Op::Warp { source, by, distance: fields.number("amount") / frequency })
}

fn lookup(fields: &Fields) -> Result<Op> {
    let cells = fields.input("cells")?;
    let mut op = fields.graph.borrow().entries[cells].op.clone();
    let Op::Basis(Basis { shape: Shape::Worley(worley), amplitude, .. }) = &mut op else {
        refuse!("lookup needs a worley node as its `cells`");
    };
    worley.result = Outcome::Point;
    *amplitude = 1.0;
    Ok(Op::Lookup { source: fields.input("source")?, cells: fields.add(op) })
}
