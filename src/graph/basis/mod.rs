//! The bases: noises that stand on a lattice and read no other node.

pub(crate) mod interpolation;
pub(crate) mod perlin;
pub(crate) mod simplex;
mod value;
mod wavelet;
mod white;
pub(crate) mod worley;

use std::sync::Arc;

use super::Lattice;
use super::choices::Choice;
use super::fields::{Declared, Given, choice, list, number, seed};
use super::schema::{Kind, LARGEST};
use crate::error::{Error, Result, refuse};
use crate::lattice::{Permutation, Randomness};
use interpolation::{Blend, Fade};

pub(super) const KINDS: &[Kind] =
    &[perlin::KIND, white::KIND, value::KIND, simplex::KIND, wavelet::KIND, worley::KIND];

pub(super) const FREQUENCY: Declared<f64> =
    number("frequency", Some(8.0), [1e-12, 1e12], "Cells per world unit.");
pub(super) const AMPLITUDE: Declared<f64> =
    number("amplitude", Some(1.0), [-LARGEST, LARGEST], "Multiplies the result.");
const SEED: Declared<u32> = seed("seed", "Added to the recipe's seed.");
const LATTICE: Declared<Given<Lattice>> = choice(
    "lattice",
    "An integer hash, a permutation shuffled by the seed, or Perlin's own permutation.",
)
.noting_given();
const PERMUTATION: Declared<Option<[f64; 256]>> = list(
    "permutation",
    "Your own entries for the table lattice: each of 0 to 255 once. The seed then has no effect.",
)
.optional();

/// A basis's type of node, as for [`kind!`](super::fields::kind). The fields that bases share come
/// before its own. If its closure takes the lattice, it also has the fields that choose one.
macro_rules! basis_kind {
    ($name:literal, $help:literal, [$($own:tt)*], |$lattice:pat_param| $basis:expr $(,)?) => {
        basis_kind!(@ $name, $help, [lattice = super::LATTICE, entries = super::PERMUTATION, $($own)*], {
            let source = super::Source::new(lattice, entries)?;
            let $lattice = &source;
            ($basis, source)
        })
    };
    ($name:literal, $help:literal, [$($own:tt)*], || $basis:expr $(,)?) => {
        basis_kind!(@ $name, $help, [$($own)*], ($basis, super::Source::Hash))
    };
    (@ $name:literal, $help:literal, [$($more:tt)*], $parts:expr) => {
        $crate::graph::fields::kind!(
            $name,
            $help,
            [frequency = super::FREQUENCY, amplitude = super::AMPLITUDE, seed = super::SEED, $($more)*],
            |_| {
                let (shape, source) = $parts;
                $crate::graph::Op::Basis(super::Basis { shape, frequency, amplitude, seed, source })
            },
        )
    };
}
use basis_kind;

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

impl Source {
    fn new(lattice: Given<Lattice>, entries: Option<[f64; 256]>) -> Result<Self> {
        let Some(entries) = entries else {
            return Ok(match lattice.value {
                Lattice::Hash => Self::Hash,
                Lattice::Table => Self::Shuffled,
                Lattice::Classic => Self::Classic,
            });
        };
        if lattice.is_given && lattice.value != Lattice::Table {
            refuse!("permutation needs the table lattice, not {}", lattice.value.word());
        }
        match Permutation::from_entries(&entries) {
            Some(table) => Ok(Self::Given(Arc::new(table))),
            None => Err(Error::invalid("permutation", "this list", "each of 0 to 255 once")),
        }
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
