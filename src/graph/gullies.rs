//! Erosion's look from a point's own height and slope: the filter of Clay John, Fewes and Rune Skovbo
//! Johansen.

use super::choices::words;
use super::fields::{choice, input, kind, list, number};
use super::schema::Kind;
use super::{Id, Op};
use crate::error::{Result, refuse};
use crate::lattice::Variant;

/// The stripes across one cell of an octave's lattice.
pub(crate) const STRIPES: f64 = 0.7;
/// What is taken off a pivot's weight, so that it ends just short of a cell and a half.
pub(crate) const CUTOFF: f64 = 0.01111;

pub(super) const KINDS: &[Kind] = &[kind!(
    "gullies",
    "Cuts branching gullies down the source's slopes, across x and y. It needs no neighbours, so it \
     suits endless worlds.",
    [
        source = input("source", None, "Heights with no creases, where gullies would tear."),
        scale = number(
            "scale",
            Some(0.15),
            [1e-9, 1e12],
            "World units from one of the largest gullies to the next."
        ),
        strength =
            number("strength", Some(0.22), [0.0, 10.0], "The first octave's height over `scale`."),
        range = list::<2>(
            "range",
            "The source's heights in valleys and on peaks, which stay sharp; [-1, 1] by default.",
        )
        .optional(),
        relief = number(
            "relief",
            None,
            [1e-12, 1e12],
            "The height of `range` in world units. If left out, the source is in world units.",
        )
        .optional(),
        octaves = number(
            "octaves",
            Some(5.0),
            [1.0, 16.0],
            "The number of octaves. A fraction blends in one more."
        ),
        lacunarity = number(
            "lacunarity",
            Some(2.0),
            [1.0, 4.0],
            "The ratio of each octave's frequency to the previous one's."
        ),
        gain = number(
            "gain",
            Some(0.5),
            [0.0, 1.0],
            "The ratio of each octave's height to the previous one's."
        ),
        weight = number(
            "weight",
            Some(0.5),
            [0.0, 1.0],
            "How deep gullies are, against how much peaks are sharpened."
        ),
        detail = number(
            "detail",
            Some(1.5),
            [0.7, 8.0],
            "How far finer gullies reach onto crests and level ground."
        ),
        output = choice::<GulliesOutput>(
            "output",
            "The new heights, or a mask that is 1 on crests, -1 in creases and about 0 between them.",
        ),
    ],
    |_| {
        let (middle, half) = middle_and_half(range.unwrap_or([-1.0, 1.0]))?;
        let unit = relief.map_or(1.0, |relief| relief / (2.0 * half));
        Op::Gullies(GulliesNode {
            source,
            scale,
            strength,
            middle,
            half,
            unit,
            octaves,
            lacunarity,
            gain,
            weight,
            detail,
            output,
        })
    },
)];

#[derive(Clone, Copy, Debug)]
pub(crate) struct GulliesNode {
    pub source: Id,
    pub scale: f64,
    pub strength: f64,
    /// The middle of the source's range, and half of its width.
    pub middle: f64,
    pub half: f64,
    /// The world units in one of the source's.
    pub unit: f64,
    pub octaves: f64,
    pub lacunarity: f64,
    pub gain: f64,
    pub weight: f64,
    pub detail: f64,
    pub output: GulliesOutput,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GulliesOutput {
    Height,
    Ridges,
}

words!(GulliesOutput { Height = "height", Ridges = "ridges" });

fn middle_and_half([low, high]: [f64; 2]) -> Result<(f64, f64)> {
    if high - low < 1e-12 {
        refuse!("the range of gullies needs its lower number first, not [{low}, {high}]");
    }
    Ok(((low + high) / 2.0, (high - low) / 2.0))
}

/// The copy of the lattice under an octave. No octave of the source has it.
pub(crate) fn lattice_of(variant: Variant, octave: i32) -> Variant {
    variant.octave(0x300 + octave as usize)
}
