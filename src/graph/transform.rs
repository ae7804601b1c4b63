//! Nodes that change where their source is sampled.

use super::basis::interpolation::Fade;
use super::basis::perlin::Perlin;
use super::basis::worley::Outcome;
use super::basis::{Basis, BasisNode, LatticeKind};
use super::choices::words;
use super::fields::{Fields, Vector, choice, input, kind, number, seed, vector};
use super::math::SOURCE;
use super::schema::{Kind, LARGEST};
use super::{Axis, Id, Op};
use crate::error::{Result, refuse, within};

pub(super) const KINDS: &[Kind] = &[
    kind!(
        "warp",
        "Offset turbulence: samples the source at a position displaced by noise.",
        [
            source = SOURCE,
            by = input(
                "by",
                None,
                "The displacement, seeded anew for each axis. If left out, Perlin noise at the \
                 source's frequency.",
            )
            .optional(),
            amount = number(
                "amount",
                Some(0.25),
                [0.0, 4096.0],
                "The largest displacement, in cells of the source's coarsest noise.",
            ),
        ],
        |fields| warp(fields, source, by, amount),
    ),
    kind!(
        "displace",
        "Samples the source at a position that nodes of your own have moved.",
        [
            source = SOURCE,
            x = input("x", None, "World units added to x; none if left out.").optional(),
            y = input("y", None, "World units added to y; none if left out.").optional(),
            z = input("z", None, "World units added to z, in 3D and 4D.").optional(),
            w = input("w", None, "World units added to w, in 4D.").optional(),
        ],
        |_| Op::Displace { source, by: [x, y, z, w] },
    ),
    kind!(
        "lookup",
        "Gives each Worley cell the source's value at the cell's feature point.",
        [source = SOURCE, cells = input("cells", None, "A worley node.")],
        |fields| lookup(fields, source, cells)?,
    ),
    kind!(
        "translate",
        "Moves the pattern.",
        [source = SOURCE, by = vector("by", "World units along each axis.").optional()],
        |_| Op::Transform(source, Transform::Translate(Vector::per_axis(by, 0.0))),
    ),
    kind!(
        "scale",
        "Enlarges the pattern about the origin.",
        [
            source = SOURCE,
            by = vector("by", "The factor along each axis; 1 where left out. Negative mirrors.")
                .optional(),
        ],
        |_| {
            let factors = Vector::per_axis(by, 1.0);
            for factor in factors {
                within("the size of a scale factor", factor.abs(), 1e-12, 1e12)?;
            }
            Op::Transform(source, Transform::Scale(factors))
        },
    ),
    kind!(
        "rotate",
        "Turns the pattern about the origin.",
        [
            source = SOURCE,
            angle = number(
                "angle",
                Some(0.0),
                [-1e6, 1e6],
                "Degrees from the plane's first axis to its second: clockwise in an image.",
            ),
            plane = choice::<AxisPair>("plane", "The two axes that turn."),
        ],
        |_| {
            let (sin, cos) = angle.to_radians().sin_cos();
            Op::Transform(source, Transform::Rotate { axes: plane.axes(), sin, cos })
        },
    ),
    kind!(
        "add-dimension",
        "A slice of the source in one more dimension.",
        [
            source = SOURCE,
            at = number("at", Some(0.0), [-LARGEST, LARGEST], "The new, last coordinate."),
        ],
        |_| Op::Transform(source, Transform::AddDimension(at)),
    ),
    kind!(
        "drop-dimension",
        "The source in one dimension fewer, drawn out along an axis. In 2D, its row y = 0.",
        [source = SOURCE, axis = choice::<Axis>("axis", "The axis along which nothing changes.")],
        |_| Op::Transform(source, Transform::DropDimension(axis as usize)),
    ),
    kind!(
        "seed-offset",
        "The source with different seeds.",
        [source = SOURCE, by = seed("by", "Added to every seed in the source.")],
        |_| Op::Transform(source, Transform::SeedOffset(by)),
    ),
];

/// The two axes of a rotation.
#[derive(Clone, Copy)]
enum AxisPair {
    Xy,
    Xz,
    Yz,
    Xw,
    Yw,
    Zw,
}

words!(AxisPair { Xy = "xy", Xz = "xz", Yz = "yz", Xw = "xw", Yw = "yw", Zw = "zw" });

impl AxisPair {
    fn axes(self) -> [usize; 2] {
        match self {
            Self::Xy => [0, 1],
            Self::Xz => [0, 2],
            Self::Yz => [1, 2],
            Self::Xw => [0, 3],
            Self::Yw => [1, 3],
            Self::Zw => [2, 3],
        }
    }
}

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
    /// The ratio of the coarser of x and y to the finer, by [`Self::stretch`].
    pub fn aspect(&self) -> f64 {
        let Self::Scale([x, y, ..]) = self else { return 1.0 };
        x.abs().min(y.abs()) / x.abs().max(y.abs())
    }

    /// By how much it multiplies the source's frequency, along x or y, whichever is finer.
    pub fn stretch(&self) -> f64 {
        match self {
            Self::Scale(factors) => 1.0 / factors[0].abs().min(factors[1].abs()),
            Self::Translate(_)
            | Self::Rotate { .. }
            | Self::AddDimension(_)
            | Self::DropDimension(_)
            | Self::SeedOffset(_) => 1.0,
        }
    }
}

fn warp(fields: &mut Fields, source: Id, by: Option<Id>, amount: f64) -> Op {
    let frequency = fields.graph.frequency(source);
    let by = by.unwrap_or_else(|| {
        let basis = Basis::Perlin(Perlin { fade: Fade::Quintic, is_classic: false });
        let lattice = LatticeKind::Hash;
        fields.add(Op::Basis(BasisNode { basis, frequency, amplitude: 1.0, seed: 0, lattice }))
    });
    Op::Warp { source, by, distance: amount / frequency }
}

fn lookup(fields: &mut Fields, source: Id, cells: Id) -> Result<Op> {
    let mut op = fields.op(cells).clone();
    let Op::Basis(BasisNode { basis: Basis::Worley(worley), amplitude, .. }) = &mut op else {
        refuse!("lookup needs a worley node as its `cells`");
    };
    worley.result = Outcome::Point;
    *amplitude = 1.0;
    Ok(Op::Lookup { source, cells: fields.add(op) })
}
