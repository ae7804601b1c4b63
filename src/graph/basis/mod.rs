//! The bases: noises that stand on a lattice and read no other node.

mod definition;
pub(crate) mod interpolation;

use std::sync::Arc;

use super::choices::Choice;
use super::fields::{Declared, Given, choice, list, number, seed};
use super::schema::{Kind, LARGEST};
use super::{Lattice, Noise};
use crate::error::{Error, Result, refuse};
use crate::lattice::{Permutation, Randomness};
pub(crate) use definition::{Definition, Geometry, Smoothness, Variation};

/// The list of bases: the docs of each one's constructor, the name of its files, and its type.
///
/// The graph, the reference and the CPU each pass a macro that declares those files as modules and
/// dispatches to them.
macro_rules! with_bases {
    ($declare:ident) => {
        $declare! {
            /// Perlin noise: random slopes, interpolated.
            perlin: Perlin,
            /// White noise: one random value per cell.
            white: White,
            /// Value noise: random values, interpolated.
            value: ValueNoise,
            /// Simplex noise.
            simplex: Simplex,
            /// OpenSimplex2S: a smoother simplex noise, in 2D and 3D.
            super_simplex: SuperSimplex,
            /// Band-limited wavelet noise, in 2D and 3D.
            wavelet: Wavelet,
            /// Worley noise: distances to scattered points.
            worley: Worley,
            /// Gabor noise: waves of one length and a chosen direction, in 2D and 3D.
            gabor: Gabor,
        }
    };
}
pub(crate) use with_bases;

macro_rules! declare_bases {
    ($($(#[$doc:meta])* $name:ident: $type:ident,)*) => {
        $(pub(crate) mod $name;)*

        pub(super) const KINDS: &[Kind] = &[$($name::KIND),*];

        /// Which basis, with the settings of its own.
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) enum Basis {
            $($type($name::$type),)*
        }

        impl Basis {
            pub fn definition(&self) -> &dyn Definition {
                match self {
                    $(Self::$type(basis) => basis,)*
                }
            }
        }

        /// Bases.
        impl Noise {
            $($(#[$doc])* pub fn $name() -> Self {
                Self::of($name::KIND.name)
            })*
        }
    };
}
with_bases!(declare_bases);

pub(super) const FREQUENCY: Declared<f64> =
    number("frequency", Some(8.0), [1e-12, 1e12], "Cells per world unit.");
pub(super) const AMPLITUDE: Declared<f64> =
    number("amplitude", Some(1.0), [-LARGEST, LARGEST], "Multiplies the result.");
pub(super) const SEED: Declared<u32> = seed("seed", "Added to the recipe's seed.");
const LATTICE: Declared<Given<Lattice>> = choice(
    "lattice",
    "The source of randomness: an integer hash, a permutation shuffled by the seed, or Perlin's own permutation.",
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
            let kind = super::LatticeKind::new(lattice, entries)?;
            let $lattice = &kind;
            ($basis, kind)
        })
    };
    ($name:literal, $help:literal, [$($own:tt)*], || $basis:expr $(,)?) => {
        basis_kind!(@ $name, $help, [$($own)*], ($basis, super::LatticeKind::Hash))
    };
    (@ $name:literal, $help:literal, [$($more:tt)*], $parts:expr) => {
        $crate::graph::fields::kind!(
            $name,
            $help,
            [frequency = super::FREQUENCY, amplitude = super::AMPLITUDE, seed = super::SEED, $($more)*],
            |_| {
                let (basis, lattice) = $parts;
                $crate::graph::Op::Basis(super::BasisNode { basis, frequency, amplitude, seed, lattice })
            },
        )
    };
}
use basis_kind;

/// A basis with the settings that all of them share.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BasisNode {
    pub basis: Basis,
    pub frequency: f64,
    pub amplitude: f64,
    pub seed: u32,
    pub lattice: LatticeKind,
}

/// Where the randomness comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LatticeKind {
    Hash,
    Shuffled,
    Given(Arc<Permutation>),
    Classic,
}

impl BasisNode {
    /// The features in a world unit: its cells, or the waves of Gabor noise.
    pub fn features(&self) -> f64 {
        self.frequency * if let Basis::Gabor(gabor) = &self.basis { gabor.waves } else { 1.0 }
    }

    /// The randomness of the copy with this key.
    pub fn randomness(&self, key: u32) -> Randomness {
        match &self.lattice {
            LatticeKind::Hash => Randomness::Hash(key),
            LatticeKind::Shuffled => Randomness::Table(Arc::new(Permutation::shuffled(key))),
            LatticeKind::Given(table) => Randomness::Table(Arc::clone(table)),
            LatticeKind::Classic => Randomness::Table(Arc::new(Permutation::CLASSIC)),
        }
    }
}

impl LatticeKind {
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

/// The whole number of repeats, at least one, that is nearest to `cells`.
pub(crate) fn repeats(cells: f64) -> f64 {
    // The bias settles halves alike however `cells` was rounded on its way here.
    (cells * (1.0 + 1e-12)).round().max(1.0)
}
