//! The choices that the Rust builder offers as enums.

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

macro_rules! spelled {
    ($choice:ident { $($pattern:pat => $word:expr,)* }) => {
        impl From<$choice> for Value {
            fn from(choice: $choice) -> Self {
                use $choice::*;
                Self::Word(match choice { $($pattern => $word.into(),)* })
            }
        }
    };
}

spelled!(Lattice { Hash => "hash", Table => "table", Classic => "classic", });
spelled!(Axis { X => "x", Y => "y", Z => "z", W => "w", });
spelled!(Interpolation {
    Quintic => "quintic",
    Cubic => "cubic",
    Linear => "linear",
    Cosine => "cosine",
    Truncated => "truncated",
    CubicSpline => "cubic-spline",
    CatmullRom => "catmull-rom",
    Hermite => "hermite",
});
spelled!(Metric {
    Euclidean => "euclidean",
    EuclideanSquared => "euclidean-squared",
    Manhattan => "manhattan",
    Chebyshev => "chebyshev",
    Minkowski(exponent) => format!("minkowski:{exponent}"),
});
spelled!(WorleyOutput {
    F1 => "f1",
    F2 => "f2",
    F3 => "f3",
    F4 => "f4",
    F2MinusF1 => "f2-f1",
    Cell => "cell",
    Edge => "edge",
});
