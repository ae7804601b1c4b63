//! Fractals: one source summed over octaves.

use super::basis::{AMPLITUDE, Shape};
use super::fields::Fields;
use super::schema::{Accepts, Field, Kind};
use super::{Id, Op};
use crate::error::{Result, refuse};

const SOURCE: Field = Field::input("source", None, "The first octave.");
const OCTAVES: Field =
    Field::number("octaves", Some(6.0), [1.0, 32.0], "How many. A fraction blends in one more.");
const LACUNARITY: Field = Field::number(
    "lacunarity",
    Some(2.0),
    [0.125, 16.0],
    "Each octave's frequency over the last's.",
);
const GAIN_HELP: &str = "Each octave's weight over the last's.";
const GAIN: Field = Field::number("gain", Some(0.5), [0.0, 16.0], GAIN_HELP);
const HURST: Field = hurst(None);
const SAME: Field =
    Field::new("same-octaves", Accepts::Flag, "Gives octaves no seed and shift of their own.");
const BAND: Field =
    Field::new("band-limit", Accepts::Flag, "Fades octaves finer than a pixel to their mean.");
/// For the fractals whose default is a Hurst exponent.
const GAIN_INSTEAD: Field = Field::number("gain", None, [0.0, 16.0], GAIN_HELP);

const fn hurst(default: Option<f64>) -> Field {
    Field::number(
        "hurst",
        default,
        [-4.0, 16.0],
        "Instead of `gain`: sets it to lacunarity^-hurst.",
    )
}

const fn offset(default: f64) -> Field {
    Field::number("offset", Some(default), [-100.0, 100.0], "Musgrave's offset.")
}

const fn feedback(default: f64) -> Field {
    Field::number(
        "feedback",
        Some(default),
        [0.0, 100.0],
        "Musgrave's gain: how much an octave lets the next through.",
    )
}

macro_rules! kind {
    ($name:literal, $model:ident, $help:literal, $($field:expr),*) => {
        Kind {
            name: $name,
            help: $help,
            fields: &[SOURCE, OCTAVES, LACUNARITY, $($field,)* AMPLITUDE, SAME, BAND],
            build: |fields| Fractal::read(fields, Model::$model),
        }
    };
}

pub(super) const KINDS: &[Kind] = &[
    kind!("fbm", Fbm, "Fractional Brownian motion: the plain sum of octaves.", GAIN, HURST),
    kind!("billow", Billow, "Octaves folded into puffs.", GAIN, HURST),
    kind!("turbulence", Turbulence, "The sum of the octaves' magnitudes.", GAIN, HURST),
    kind!(
        "ping-pong",
        PingPong,
        "Octaves folded back and forth into bands.",
        GAIN,
        HURST,
        Field::number("strength", Some(2.0), [0.0, 100.0], "Multiplies an octave before the fold.")
    ),
    kind!(
        "ridged",
        Ridged,
        "Musgrave's ridged multifractal: sharp crests, smooth valleys.",
        GAIN_INSTEAD,
        hurst(Some(1.0)),
        offset(1.0),
        feedback(2.0)
    ),
    kind!(
        "hybrid",
        Hybrid,
        "Musgrave's hybrid multifractal: smooth lowlands, rough peaks.",
        GAIN_INSTEAD,
        hurst(Some(0.25)),
        offset(0.7),
        feedback(1.0)
    ),
    kind!(
        "hetero",
        Hetero,
        "Musgrave's heterogeneous terrain: roughness grows with height.",
        GAIN,
        HURST,
        offset(0.7)
    ),
    kind!(
        "multifractal",
        Multifractal,
        "Musgrave's multifractal: the product of octaves.",
        GAIN,
        HURST
    ),
    kind!(
        "eroded",
        Eroded,
        "fBm damped on slopes, which looks eroded. The source is a value, perlin or simplex node.",
        GAIN,
        HURST,
        Field::number("damping", Some(0.5), [0.0, 100.0], "How much slope suppresses detail.")
    ),
];

/// How octaves are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Fbm,
    Billow,
    Turbulence,
    PingPong,
    Ridged,
    Hybrid,
    Hetero,
    Multifractal,
    Eroded,
}

#[derive(Clone, Debug)]
pub(crate) struct Fractal {
    pub model: Model,
    pub source: Id,
    pub octaves: f64,
    pub lacunarity: f64,
    pub gain: f64,
    pub amplitude: f64,
    pub offset: f64,
    /// The model's one other number: feedback, strength or damping.
    pub factor: f64,
    pub same_octaves: bool,
    pub band_limit: bool,
}

impl Fractal {
    fn read(fields: &Fields, model: Model) -> Result<Op> {
        if fields.given("gain") && fields.given("hurst") {
            refuse!("give gain or hurst, not both: hurst sets the gain");
        }
        let source = fields.input("source")?;
        let has_slope = matches!(&fields.graph.borrow().entries[source].op, Op::Basis(basis)
            if matches!(basis.shape, Shape::Value(_) | Shape::Perlin(_) | Shape::Simplex));
        if model == Model::Eroded && !has_slope {
            refuse!(
                "eroded needs a value, perlin or simplex node as its source: warp its result instead"
            );
        }
        let lacunarity = fields.number("lacunarity");
        let by_hurst = fields.given("hurst")
            || matches!(model, Model::Ridged | Model::Hybrid) && !fields.given("gain");
        Ok(Op::Fractal(Self {
            model,
            source,
            octaves: fields.number("octaves"),
            lacunarity,
            gain: if by_hurst {
                lacunarity.powf(-fields.number("hurst"))
            } else {
                fields.number("gain")
            },
            amplitude: fields.number("amplitude"),
            offset: fields.number("offset"),
            factor: fields.number(match model {
                Model::PingPong => "strength",
                Model::Eroded => "damping",
                _ => "feedback",
            }),
            same_octaves: fields.flag("same-octaves"),
            band_limit: fields.flag("band-limit"),
        }))
    }
}

/// How much of a band-limited octave is kept: all down to two pixels a cell, none from one.
pub(crate) fn visibility(cells_per_pixel: f64) -> f64 {
    let t = (2.0 - 2.0 * cells_per_pixel).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
