//! Choices as enums, and their words in recipes. The public ones are those that the builder offers.

use super::schema::Value;

/// Where a basis gets its randomness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lattice {
    /// An integer hash of seed and cell. It repeats every 2^32 cells.
    Hash,
    /// A permutation shuffled by the seed. It repeats every 256 cells.
    Table,
    /// Ken Perlin's own permutation. The seed has no effect.
    Classic,
}

/// The curve between lattice points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// `6t^5 - 15t^4 + 10t^3`: smooth slope and curvature.
    Quintic,
    /// `3t^2 - 2t^3`: smooth slope.
    Cubic,
    /// Straight lines.
    Linear,
    /// `(1 - cos(pi t)) / 2`.
    Cosine,
    /// None: each cell takes its first corner.
    Truncated,
    /// A cubic through four points. Value noise only.
    CubicSpline,
    /// The Catmull-Rom spline. Value noise only.
    CatmullRom,
    /// A Hermite spline with tension and bias. Value noise only.
    Hermite,
}

/// How Worley noise measures distance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Metric {
    /// The straight line.
    Euclidean,
    /// The square of the straight line.
    EuclideanSquared,
    /// The sum over the axes.
    Manhattan,
    /// The longest axis.
    Chebyshev,
    /// The p-norm with this exponent, from 1 to 64.
    Minkowski(f64),
}

/// What Worley noise returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WorleyOutput {
    /// The distance to the nearest feature point.
    F1,
    /// The distance to the second nearest.
    F2,
    /// The distance to the third nearest.
    F3,
    /// The distance to the fourth nearest.
    F4,
    /// F2 less F1.
    F2MinusF1,
    /// The nearest point's random value.
    Cell,
    /// The distance to the nearest border between cells.
    Edge,
    /// F1 with its creases rounded off, by [`Noise::smoothness`](super::Noise::smoothness).
    Smooth,
    /// How far the point is from the nearest feature point along x.
    U,
    /// How far the point is from the nearest feature point along y.
    V,
}

/// How [`Noise::tiles`](super::Noise::tiles) are laid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TileLayout {
    /// Regular hexagons, with a corner at the top.
    Hexagon,
    /// Tiles in a zigzag, each with its end against another's side.
    Herringbone,
    /// Pairs of tiles, across and upright in turn.
    Basket,
}

/// What Gabor noise returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GaborOutput {
    /// The waves, which swell and fade. From -1 to 1.
    Noise,
    /// Phasor noise: the same waves, all at full height. From -1 to 1.
    Phase,
    /// How high the waves are there. From 0 to 1.
    Intensity,
}

/// What a map reads of the recipe's finished ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SurfaceLayer {
    /// What a float file of the ground holds.
    Height,
    /// Degrees from level.
    Slope,
    /// From -1 in hollows, through 0 on planes, to 1 on crests.
    Curvature,
    /// The share of the sky that is open, from 0 to 1.
    Occlusion,
    /// The logarithm of [`Self::Drainage`], from 0 to 1 over the land.
    Flow,
    /// After erosion: how deep material was laid, from 0 to 1 over the land.
    Sediment,
    /// After erosion: how deep it was taken away, from 0 to 1 over the land.
    Wear,
    /// The depth of standing water above the sea level, in the ground's own heights.
    Lake,
    /// The share of the map's rain that passes, from 0 to 1.
    Drainage,
    /// 1 in a stream and 0 on dry land. Set `"area"` for the drainage at which a stream starts.
    River,
    /// The part of the water's direction that points right, from -1 to 1.
    FlowX,
    /// The part of the water's direction that points down the picture, from -1 to 1.
    FlowY,
}

/// An axis of space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// Rightwards.
    X,
    /// Downwards.
    Y,
    /// Through the slices of a volume.
    Z,
    /// The fourth.
    W,
}

/// An enum that a field chooses from.
pub(super) trait Choice: Copy {
    /// The default first. In `word:N`, a number stands for `N`.
    const WORDS: &[&str];

    fn parse(word: &str) -> Option<Self>;
    fn word(self) -> String;
}

/// Implements [`Choice`], given each variant's word. A variant with a number names that too.
macro_rules! words {
    ($type:ident { $($variant:ident $(($number:ident))? = $word:literal),* $(,)? }) => {
        impl $crate::graph::choices::Choice for $type {
            const WORDS: &[&str] = &[$($word),*];

            fn parse(word: &str) -> Option<Self> {
                $(if word.split(':').next() == $word.split(':').next() {
                    $(let $number: f64 = word.split_once(':')?.1.trim().parse().ok()?;)?
                    return Some(Self::$variant $(($number))?);
                })*
                None
            }

            fn word(self) -> String {
                match self {
                    $(Self::$variant $(($number))? => {
                        let stem = $word.split_inclusive(':').take(1).map(String::from);
                        stem$(.chain([$number.to_string()]))?.collect()
                    })*
                }
            }
        }
    };
}
pub(super) use words;

words!(Lattice { Hash = "hash", Table = "table", Classic = "classic" });
words!(Axis { X = "x", Y = "y", Z = "z", W = "w" });
words!(Interpolation {
    Quintic = "quintic",
    Cubic = "cubic",
    Linear = "linear",
    Cosine = "cosine",
    Truncated = "truncated",
    CubicSpline = "cubic-spline",
    CatmullRom = "catmull-rom",
    Hermite = "hermite",
});
words!(Metric {
    Euclidean = "euclidean",
    EuclideanSquared = "euclidean-squared",
    Manhattan = "manhattan",
    Chebyshev = "chebyshev",
    Minkowski(exponent) = "minkowski:P",
});
words!(GaborOutput { Noise = "noise", Phase = "phase", Intensity = "intensity" });
words!(SurfaceLayer {
    Height = "height",
    Slope = "slope",
    Curvature = "curvature",
    Occlusion = "occlusion",
    Flow = "flow",
    Sediment = "sediment",
    Wear = "wear",
    Lake = "lake",
    Drainage = "drainage",
    River = "river",
    FlowX = "flow-x",
    FlowY = "flow-y"
});
words!(WorleyOutput {
    F1 = "f1",
    F2 = "f2",
    F3 = "f3",
    F4 = "f4",
    F2MinusF1 = "f2-f1",
    Cell = "cell",
    Edge = "edge",
    Smooth = "smooth",
    U = "u",
    V = "v",
});
words!(TileLayout { Hexagon = "hexagon", Herringbone = "herringbone", Basket = "basket" });

/// Lets [`Noise::set`](super::Noise::set) take these choices.
macro_rules! into_value {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(choice: $type) -> Self {
                Self::Word(choice.word())
            }
        }
    )*};
}

into_value!(
    Lattice,
    Axis,
    Interpolation,
    Metric,
    WorleyOutput,
    GaborOutput,
    SurfaceLayer,
    TileLayout
);
