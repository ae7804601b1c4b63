//! Sources that are not noise: constants, gradients and regular patterns.

use super::basis::{FREQUENCY, SEED};
use super::choices::words;
use super::fields::{Vector, choice, kind, number, vector};
use super::schema::{Kind, LARGEST};
use super::{Axis, Op, TileLayout};
use crate::error::{Result, refuse};

/// The curvature of a distance is taken no nearer than this to its point, where it has no limit.
pub(crate) const SHARPEST: f64 = 1e-6;

pub(super) const KINDS: &[Kind] = &[
    kind!(
        "constant",
        "The same value everywhere.",
        [value = number("value", Some(0.0), [-LARGEST, LARGEST], "The value.")],
        |_| Op::Constant(value),
    ),
    kind!(
        "coordinate",
        "The position along one axis.",
        [axis = choice::<Axis>("axis", "The axis.")],
        |_| Op::Pattern(Pattern::Coordinate(axis as usize)),
    ),
    kind!(
        "linear-gradient",
        "0 up to `from`, rising evenly to 1 at `to` and beyond.",
        [
            from = vector("from", "The point where the gradient is 0; the origin by default.")
                .optional(),
            to = vector("to", "The point where the gradient is 1; [1, 0] by default.").optional(),
        ],
        |_| Op::Pattern(linear_gradient(from, to)?),
    ),
    kind!(
        "radial-gradient",
        "1 at `center`, falling evenly to 0 at `radius` and beyond.",
        [
            center = vector("center", "The point where the gradient is 1; the origin by default.")
                .optional(),
            radius = number(
                "radius",
                Some(1.0),
                [1e-12, LARGEST],
                "The distance from `center` at which the gradient is 0, in world units."
            ),
        ],
        |_| Op::Pattern(Pattern::Radial { center: Vector::per_axis(center, 0.0), radius }),
    ),
    kind!(
        "distance",
        "The distance to a point, in world units.",
        [point = vector("point", "The point; the origin by default.").optional()],
        |_| Op::Pattern(Pattern::Distance(Vector::per_axis(point, 0.0))),
    ),
    kind!(
        "checkerboard",
        "1 and -1 in alternate cells.",
        [frequency = FREQUENCY],
        |_| Op::Pattern(Pattern::Checkerboard(frequency)),
    ),
    kind!(
        "stripes",
        "A sine wave across space, from -1 to 1. Unlike the sine of a coordinate, it tiles and is \
         precise at any distance.",
        [waves = vector(
            "frequency",
            "Waves per world unit along each axis, or one number for x alone; 8 by default.",
        )
        .optional()],
        |_| Op::Pattern(Pattern::Stripes(waves.unwrap_or(Vector::Single(8.0)).padded())),
    ),
    kind!(
        "bricks",
        "Rows of bricks, planks or tiles across x and y.",
        [
            columns = number("columns", Some(4.0), [1e-6, 1e6], "Bricks per world unit along x."),
            rows = number("rows", Some(8.0), [1e-6, 1e6], "Rows per world unit along y."),
            offset = number(
                "row-offset",
                Some(0.5),
                [0.0, 1.0],
                "How far right of the row above each row starts, in bricks.",
            ),
            seed = SEED,
            output = choice::<TileOutput>(
                "output",
                "The distance to the nearest joint, in rows' heights; the brick's random value, from -1 \
                 to 1; or where the point is across and down its brick, from 0 to 1.",
            ),
        ],
        |_| Op::Pattern(Pattern::Bricks(Bricks { columns, rows, offset, seed, output })),
    ),
    kind!(
        "tiles",
        "Hexagons, or tiles twice as long as they are wide, across x and y.",
        [
            layout = choice::<TileLayout>("layout", "How the tiles are laid."),
            frequency = number(
                "frequency",
                Some(8.0),
                [1e-6, 1e6],
                "Tile widths per world unit. To tile, a period needs a multiple of 4 in herringbone \
                 or basket, and hexagons are stretched least by 7, 12, 14 or 19.",
            ),
            output = choice::<TileOutput>(
                "output",
                "The distance to the nearest joint, in tile widths; the tile's random value, from -1 to \
                 1; or where the point is along and across its tile, from 0 to 1.",
            ),
            seed = SEED,
        ],
        |_| Op::Pattern(Pattern::Tiles(Tiles { layout, frequency, output, seed })),
    ),
];

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Coordinate(usize),
    Linear { from: [f64; 4], to: [f64; 4] },
    Radial { center: [f64; 4], radius: f64 },
    Distance([f64; 4]),
    Checkerboard(f64),
    Stripes([f64; 4]),
    Bricks(Bricks),
    Tiles(Tiles),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bricks {
    pub columns: f64,
    pub rows: f64,
    pub offset: f64,
    pub seed: u32,
    pub output: TileOutput,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TileOutput {
    Edge,
    Cell,
    U,
    V,
}

words!(TileOutput { Edge = "edge", Cell = "cell", U = "u", V = "v" });

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiles {
    pub layout: TileLayout,
    pub frequency: f64,
    pub output: TileOutput,
    pub seed: u32,
}

impl Tiles {
    /// The lattice's cells per world unit along x and y, and the cells after which the layout repeats.
    /// A cell is a tile's width across. With hexagons it is two rows high.
    pub fn lattice(&self) -> ([f64; 2], f64) {
        match self.layout {
            TileLayout::Hexagon => ([self.frequency, self.frequency / 3f64.sqrt()], 1.0),
            TileLayout::Herringbone | TileLayout::Basket => ([self.frequency; 2], 4.0),
        }
    }
}

impl Bricks {
    /// The offset between rows. If the wall repeats after `rows`, which is then not 0, their offsets add up to
    /// whole bricks.
    pub fn offset_over(&self, rows: f64) -> f64 {
        if rows == 0.0 { self.offset } else { (self.offset * rows).round() / rows }
    }

    /// The offset between rows in 2^-32 of a brick, so that its multiples are exact in any row.
    pub fn offset_bits(&self, rows: f64) -> u32 {
        (self.offset_over(rows) * 2f64.powi(32)).round() as u64 as u32
    }
}

impl Pattern {
    /// Cells or waves per world unit, if the pattern repeats.
    pub fn frequency(&self) -> Option<f64> {
        match self {
            Self::Checkerboard(frequency) => Some(*frequency),
            Self::Stripes(waves) => Some(waves.iter().fold(0.0, |a: f64, b| a.hypot(*b))),
            Self::Bricks(bricks) => Some(bricks.rows.min(bricks.columns)),
            Self::Tiles(tiles) => Some(tiles.frequency),
            Self::Coordinate(_) | Self::Linear { .. } | Self::Radial { .. } | Self::Distance(_) => {
                None
            }
        }
        .filter(|&frequency| frequency > 0.0)
    }
}

fn linear_gradient(from: Option<Vector>, to: Option<Vector>) -> Result<Pattern> {
    let from = Vector::per_axis(from, 0.0);
    let to = Vector::per_axis(to.or(Some(Vector::List(vec![1.0]))), 0.0);
    if (0..4).all(|axis| (from[axis] - to[axis]).abs() < 1e-12) {
        refuse!("a linear gradient needs `from` and `to` to differ");
    }
    Ok(Pattern::Linear { from, to })
}
