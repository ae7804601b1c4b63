//! The bases: noises that stand on a lattice and read no other node.

pub(crate) mod interpolation;
pub(crate) mod perlin;
pub(crate) mod simplex;
mod value;
mod wavelet;
mod white;
pub(crate) mod worley;

use std::sync::Arc;

use super::Op;
use super::fields::Fields;
use super::schema::{Accepts, Field, Kind, LARGEST};
use crate::error::{Error, Result, refuse};
use crate::lattice::{Permutation, Randomness};
use interpolation::{Blend, Fade};

pub(super) const KINDS: &[Kind] =
    &[perlin::KIND, white::KIND, value::KIND, simplex::KIND, wavelet::KIND, worley::KIND];

pub(super) const FREQUENCY: Field =
    Field::number("frequency", Some(8.0), [1e-12, 1e12], "Cells per world unit.");
pub(super) const AMPLITUDE: Field =
    Field::number("amplitude", Some(1.0), [-LARGEST, LARGEST], "Multiplies the result.");
const SEED: Field = Field::new("seed", Accepts::Seed, "Added to the recipe's seed.");
const LATTICE: Field = Field::new(
    "lattice",
    Accepts::Choice(&["hash", "table", "classic"]),
    "An integer hash, a permutation shuffled by the seed, or Perlin's own permutation.",
);
const PERMUTATION: Field = Field::new(
    "permutation",
    Accepts::List { min: 256, max: 256 },
    "Your own entries for the table lattice: each of 0 to 255 once. The seed then has no effect.",
);

/// A basis with the settings that all of them share.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub shape: Shape,
    pub frequency: f64,
    pub amplitude: f64,
    pub seed: u32,
    pub source: Source,
}

/// Which basis, with the settings of its own.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    White,
    Value(Blend),
    Perlin(Fade),
    Simplex,
    /// With the unit normal to project along, if any.
    Wavelet(Option<[f64; 3]>),
    Worley(worley::Worley),
}

/// Where the randomness comes from.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    Hash,
    Shuffled,
    Given(Arc<Permutation>),
    Classic,
}

impl Basis {
    /// The randomness of the copy with this key.
    pub fn randomness(&self, key: u32) -> Randomness {
        match &self.source {
            Source::Hash => Randomness::Hash(key),
            Source::Shuffled => Randomness::Table(Arc::new(Permutation::shuffled(key))),
            Source::Given(table) => Randomness::Table(Arc::clone(table)),
            Source::Classic => Randomness::Table(Arc::new(Permutation::CLASSIC)),
        }
    }

    /// Whether this is Perlin's improved noise, which is 3D and in 2D a slice.
    pub fn is_improved_noise(&self, dimensions: usize) -> bool {
        matches!((&self.shape, &self.source), (Shape::Perlin(_), Source::Classic)) && dimensions < 4
    }
}

impl Shape {
    /// Whether the value jumps at the borders of cells.
    pub fn jumps(&self) -> bool {
        match self {
            Self::White | Self::Perlin(Fade::Truncated) => true,
            Self::Value(blend) => *blend == Blend::Fade(Fade::Truncated),
            Self::Worley(worley) => worley.result.jumps(),
            _ => false,
        }
    }
}

/// The whole number of repeats, at least one, that is nearest to `cells`.
pub(crate) fn repeats(cells: f64) -> f64 {
    // The bias settles halves alike however `cells` was rounded on its way here.
    (cells * (1.0 + 1e-12)).round().max(1.0)
}

fn build(fields: &Fields, shape: Shape) -> Result<Op> {
    let source = match (fields.choice("lattice").0, fields.list("permutation")) {
        ("table", None) => Source::Shuffled,
        ("classic", None) => Source::Classic,
        (_, None) => Source::Hash,
        (lattice, Some(_)) if lattice != "table" && fields.given("lattice") => {
            refuse!("permutation needs the table lattice, not {lattice}")
        }
        (_, Some(entries)) => {
            Source::Given(Arc::new(Permutation::from_entries(entries).ok_or_else(|| {
                Error::invalid("permutation", "this list", "each of 0 to 255 once")
            })?))
        }
    };
    Ok(Op::Basis(Basis {
        shape,
        frequency: fields.number("frequency"),
        amplitude: fields.number("amplitude"),
        seed: fields.number("seed") as u32,
        source,
    }))
}
