//! Fractals: one source summed over octaves.

use super::basis::AMPLITUDE;
use super::fields::{Declared, Fields, Given, flag, input, kind, number};
use super::schema::Kind;
use super::{Id, Op};
use crate::error::{Result, refuse};

/// A fractal's type of node. Of `gain` and `hurst`, one has a default. The fields of its own are
/// named after those of [`FractalNode`].
macro_rules! fractal {
    ($name:literal, $model:ident, $help:literal, gain = $gain:expr, hurst = $hurst:expr $(, $own:ident = $declared:expr)* $(,)?) => {
        kind!(
            $name,
            $help,
            [
                source = input("source", None, "The noise that is layered, at its first octave."),
                octaves = OCTAVES,
                lacunarity = LACUNARITY,
                gain = gain_field($gain),
                hurst = hurst_field($hurst),
                $($own = $declared,)*
                amplitude = AMPLITUDE,
                same_octaves = flag("same-octaves", "Uses the same seed and no shift for every octave."),
                band_limit = flag("band-limit", "Fades octaves finer than a pixel to their mean."),
            ],
            |fields| {
                let shared = FractalNode {
                    model: Model::$model,
                    source,
                    octaves,
                    lacunarity,
                    gain: chosen_gain(gain, hurst, lacunarity)?,
                    amplitude,
                    offset: 0.0,
                    factor: 0.0,
                    same_octaves,
                    band_limit: band_limit.then_some(1.0),
                };
                Op::Fractal(FractalNode { $($own,)* ..shared }.checked(fields)?)
            },
        )
    };
}

pub(super) const KINDS: &[Kind] = &[
    fractal!(
        "fbm",
        Fbm,
        "Fractional Brownian motion: the plain sum of octaves.",
        gain = Some(0.5),
        hurst = None
    ),
    fractal!("billow", Billow, "Octaves folded into puffs.", gain = Some(0.5), hurst = None),
    fractal!(
        "turbulence",
        Turbulence,
        "The sum of the octaves' magnitudes.",
        gain = Some(0.5),
        hurst = None
    ),
    fractal!(
        "ping-pong",
        PingPong,
        "Octaves folded back and forth into bands.",
        gain = Some(0.5),
        hurst = None,
        factor =
            number("strength", Some(2.0), [0.0, 100.0], "Multiplies an octave before the fold.")
    ),
    fractal!(
        "ridged",
        Ridged,
        "Musgrave's ridged multifractal: sharp crests, smooth valleys.",
        gain = None,
        hurst = Some(1.0),
        offset = offset_field(1.0),
        factor = feedback_field(2.0)
    ),
    fractal!(
        "hybrid",
        Hybrid,
        "Musgrave's hybrid multifractal: smooth lowlands, rough peaks.",
        gain = None,
        hurst = Some(0.25),
        offset = offset_field(0.7),
        factor = feedback_field(1.0)
    ),
    fractal!(
        "hetero",
        Hetero,
        "Musgrave's heterogeneous terrain: roughness grows with height.",
        gain = Some(0.5),
        hurst = None,
        offset = offset_field(0.7)
    ),
    fractal!(
        "multifractal",
        Multifractal,
        "Musgrave's multifractal: the product of octaves.",
        gain = Some(0.5),
        hurst = None
    ),
    fractal!(
        "eroded",
        Eroded,
        "fBm damped on slopes, which looks eroded. The source is a value, perlin, simplex or \
         super-simplex node.",
        gain = Some(0.5),
        hurst = None,
        factor = number("damping", Some(0.5), [0.0, 100.0], "How much slope suppresses detail.")
    ),
];

const OCTAVES: Declared<f64> = number(
    "octaves",
    Some(6.0),
    [1.0, 32.0],
    "The number of octaves. A fraction blends in one more.",
);
const LACUNARITY: Declared<f64> = number(
    "lacunarity",
    Some(2.0),
    [0.125, 16.0],
    "The ratio of each octave's frequency to the previous one's.",
);

/// One of two numbers that stand in for each other.
type Alternative = Given<Option<f64>>;

const fn gain_field(default: Option<f64>) -> Declared<Alternative> {
    let help = "The ratio of each octave's weight to the previous one's.";
    number("gain", default, [0.0, 16.0], help).optional().noting_given()
}

const fn hurst_field(default: Option<f64>) -> Declared<Alternative> {
    let help = "The Hurst exponent, in place of `gain`, which becomes lacunarity^-hurst.";
    number("hurst", default, [-4.0, 16.0], help).optional().noting_given()
}

const fn offset_field(default: f64) -> Declared<f64> {
    number(
        "offset",
        Some(default),
        [-100.0, 100.0],
        "Musgrave's offset: the value that is added to each octave, or the height of a ridge.",
    )
}

const fn feedback_field(default: f64) -> Declared<f64> {
    let help = "Musgrave's gain: how much an octave lets the next through.";
    number("feedback", Some(default), [0.0, 100.0], help)
}

/// The gain from whichever of the two was given, or else has a default.
fn chosen_gain(gain: Alternative, hurst: Alternative, lacunarity: f64) -> Result<f64> {
    if gain.is_given && hurst.is_given {
        refuse!("give gain or hurst, not both: hurst sets the gain");
    }
    match (gain.value.filter(|_| !hurst.is_given), hurst.value) {
        (Some(gain), _) => Ok(gain),
        (None, Some(hurst)) => Ok(lacunarity.powf(-hurst)),
        (None, None) => refuse!("give gain or hurst"),
    }
}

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

impl Model {
    /// Whether each octave limits how much of the next is added.
    pub fn has_gate(self) -> bool {
        matches!(self, Self::Ridged | Self::Hybrid | Self::Hetero)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct FractalNode {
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
    /// If octaves fade, they do as if a pixel were this many times as wide.
    pub band_limit: Option<f64>,
}

impl FractalNode {
    fn checked(self, fields: &Fields) -> Result<Self> {
        let is_smooth = matches!(fields.op(self.source), Op::Basis(node) if node.basis.definition().smoothness().has_curvature);
        if self.model == Model::Eroded && !is_smooth {
            refuse!(
                "eroded needs a value, perlin, simplex or super-simplex node as its source: warp \
                 its result instead"
            );
        }
        Ok(self)
    }
}

/// How much of a band-limited octave is kept: all down to two pixels a cell, none from one.
pub(crate) fn visibility(cells_per_pixel: f64) -> f64 {
    let t = (2.0 - 2.0 * cells_per_pixel).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
