//! Instances of a shape, one to each cell of a lattice.

use super::basis::{FREQUENCY, SEED};
use super::choices::words;
use super::fields::{Vector, choice, input, kind, number, seed, sides};
use super::fractal::FractalNode;
use super::schema::Kind;
use super::{Graph, Id, Op};
use crate::error::{Result, refuse, within};
use crate::lattice::draw;

/// The limits of an instance's radius, in cells.
const SIZES: [f64; 2] = [0.01, 2.0];

pub(super) const KINDS: &[Kind] = &[
    kind!(
        "scatter",
        "Instances of a shape across x and y, one to a cell, each with its own place, size and angle.",
        [
            source = input(
                "source",
                None,
                "The shape. It sees x and y from -1 to 1 in each instance, and counts within the \
                 circle of radius 1.",
            ),
            show = input(
                "show",
                None,
                "If given, the result is this node in the instance whose `source` is highest, and \
                 `background` where no `source` is above 0.",
            )
            .optional(),
            density = input(
                "density",
                None,
                "The chance that an instance exists, read at its centre. If left out, they all do.",
            )
            .optional(),
            background = input("background", Some(0.0), "What lies under the instances."),
            frequency = FREQUENCY,
            jitter = number(
                "jitter",
                Some(1.0),
                [0.0, 1.0],
                "How far an instance strays from its cell's centre."
            ),
            size = sides(
                "size",
                "The least and the greatest radius, in cells: from 0.01 to 2, and 0.5 by default.",
            )
            .optional(),
            angle = sides(
                "angle",
                "The least and the greatest turn, in degrees clockwise: [0, 360] by default.",
            )
            .optional(),
            overlap = choice::<Overlap>(
                "blend",
                "Whether the result is the highest of the instances and the background, or their sum.",
            ),
            seed = SEED,
        ],
        |_| {
            if show.is_some() && overlap == Overlap::Add {
                refuse!("`show` picks the highest instance, so it cannot go with `blend = add`");
            }
            Op::Scatter(Box::new(ScatterNode {
                source,
                show,
                density,
                background,
                frequency,
                jitter,
                size: interval("size", size, [0.5; 2], SIZES)?,
                angle: interval("angle", angle, [0.0, 360.0], [-720.0, 720.0])?,
                overlap,
                seed,
            }))
        },
    ),
    kind!(
        "random",
        "Inside a scatter's `source` or `show`: the instance's own number, from 0 to 1.",
        [seed = seed("seed", "Each seed gives an instance another number.")],
        |_| Op::Random(seed),
    ),
];

/// The two ends of a field, of which one number is both.
fn interval(
    name: &str,
    given: Option<Vector>,
    default: [f64; 2],
    [min, max]: [f64; 2],
) -> Result<[f64; 2]> {
    let [first, last] = match given {
        None => default,
        Some(Vector::Single(both)) => [both; 2],
        Some(Vector::List(list)) => [list[0], list[list.len() - 1]],
    };
    Ok([within(name, first, min, max)?, within(name, last, min, max)?])
}

#[derive(Clone, Debug)]
pub(crate) struct ScatterNode {
    pub source: Id,
    pub show: Option<Id>,
    pub density: Option<Id>,
    pub background: Id,
    pub frequency: f64,
    pub jitter: f64,
    pub size: [f64; 2],
    /// In degrees.
    pub angle: [f64; 2],
    pub overlap: Overlap,
    pub seed: u32,
}

/// What becomes of instances that cover one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overlap {
    Max,
    Add,
}

words!(Overlap { Max = "max", Add = "add" });

impl ScatterNode {
    /// The nodes that are sampled away from the scatter's own position, the source first.
    pub fn moved_inputs(&self) -> impl Iterator<Item = Id> {
        [Some(self.source), self.show, self.density].into_iter().flatten()
    }

    /// The units of an average instance in one world unit. Band limits inside it go by this.
    pub fn magnification(&self) -> f64 {
        self.frequency / self.size[0].midpoint(self.size[1])
    }
}

impl Graph {
    /// A fractal's band limit. In an instance it has none if its source reads that instance's own place or
    /// numbers, as its octaves then have no one mean to fade to.
    pub fn band_limit(&self, fractal: &FractalNode, is_in_instance: bool) -> Option<f64> {
        let source = &self.entries[fractal.source];
        fractal
            .band_limit
            .filter(|_| !(is_in_instance && (source.reads_position || source.reads_random)))
    }
}

/// One of the random numbers of an instance. Each is drawn from the instance's 24-bit identity.
#[derive(Clone, Copy)]
pub(crate) enum Attribute {
    Size,
    Angle,
    /// The instance exists if this is under the density.
    Rank,
    /// That of a `random` node with this seed.
    Seeded(u32),
}

impl Attribute {
    /// Its index among the numbers drawn from the identity. An `f32` holds it exactly.
    pub fn index(self) -> u32 {
        match self {
            Self::Size => 0,
            Self::Angle => 1,
            Self::Rank => 2,
            Self::Seeded(seed) => 3 + (draw(seed, 0) >> 9),
        }
    }
}
