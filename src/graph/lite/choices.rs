//! FastNoiseLite's enums, with its own words and defaults.

use crate::graph::choices::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoiseType {
    OpenSimplex2,
    OpenSimplex2S,
    Cellular,
    Perlin,
    ValueCubic,
    Value,
}

words!(NoiseType {
    OpenSimplex2 = "open-simplex2",
    OpenSimplex2S = "open-simplex2s",
    Cellular = "cellular",
    Perlin = "perlin",
    ValueCubic = "value-cubic",
    Value = "value",
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rotation {
    None,
    ImproveXy,
    ImproveXz,
}

words!(Rotation { None = "none", ImproveXy = "improve-xy-planes", ImproveXz = "improve-xz-planes" });

/// The last two leave the noise one octave, and are for the warp.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FractalType {
    None,
    Fbm,
    Ridged,
    PingPong,
    Progressive,
    Independent,
}

words!(FractalType {
    None = "none",
    Fbm = "fbm",
    Ridged = "ridged",
    PingPong = "ping-pong",
    Progressive = "domain-warp-progressive",
    Independent = "domain-warp-independent",
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DistanceFunction {
    EuclideanSquared,
    Euclidean,
    Manhattan,
    Hybrid,
}

words!(DistanceFunction {
    EuclideanSquared = "euclidean-sq",
    Euclidean = "euclidean",
    Manhattan = "manhattan",
    Hybrid = "hybrid",
});

/// In the library's order, which the shader goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReturnType {
    CellValue,
    Distance,
    Distance2,
    Add,
    Subtract,
    Multiply,
    Divide,
}

words!(ReturnType {
    Distance = "distance",
    CellValue = "cell-value",
    Distance2 = "distance2",
    Add = "distance2-add",
    Subtract = "distance2-sub",
    Multiply = "distance2-mul",
    Divide = "distance2-div",
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WarpType {
    OpenSimplex2,
    Reduced,
    BasicGrid,
}

words!(WarpType {
    OpenSimplex2 = "open-simplex2",
    Reduced = "open-simplex2-reduced",
    BasicGrid = "basic-grid",
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WarpFractal {
    None,
    Progressive,
    Independent,
}

words!(WarpFractal { None = "none", Progressive = "progressive", Independent = "independent" });
