//! What every basis must say about itself.

use super::simplex::repeat_length;
use crate::error::Result;
use crate::range::Range;
use crate::shaders::Call;

/// What the plan and the shader writer need to know about a basis.
pub(crate) trait Definition {
    /// Refuses dimensions in which the basis does not exist, or cannot tile if it must. `label`
    /// names the node.
    fn check(&self, _label: &str, _dimensions: usize, _tiles: bool) -> Result<()> {
        Ok(())
    }

    /// The lattice that its kernels use.
    fn geometry(&self, dimensions: usize) -> Geometry;

    /// How smooth it is.
    fn smoothness(&self) -> Smoothness;

    /// The divisor that normalises the raw values of its kernels.
    fn peak(&self, dimensions: usize) -> f64;

    /// The range of the normalised noise.
    fn bounds(&self, dimensions: usize) -> Range;

    /// An upper bound on its slope along an axis, per cell. It need not be tight, and twice its square
    /// must bound any second derivative too. With a wavelet tile, it is for coefficients up to 1.
    fn steepest(&self, dimensions: usize) -> f64;

    /// Proven limits for its raw values, if it is continuous. With them, bounds over a small box are close.
    fn variation(&self, _dimensions: usize) -> Option<Variation> {
        None
    }

    /// The work per sample, in octaves of 2D Perlin noise, which has four lattice points.
    fn cost(&self, dimensions: usize) -> f64;

    /// Its functions in `shaders/`.
    fn shader(&self, dimensions: usize) -> Call;
}

/// The two ways in which a basis can be less than smooth.
#[derive(Clone, Copy)]
pub(crate) struct Smoothness {
    /// Whether the value jumps at the borders of cells.
    pub jumps: bool,
    /// Whether its jets have second derivatives, which the gradient of a slope needs.
    pub has_curvature: bool,
}

/// What a noise's first and second derivatives along one axis of its lattice never exceed.
#[derive(Clone, Copy)]
pub(crate) struct Variation {
    pub slope: f64,
    /// Infinite if the slope jumps.
    pub curvature: f64,
}

impl Variation {
    /// For up to `count` bumps `(R - r^2)^4 (g . x)` at a place, where `R` is `squared_reach`.
    ///
    /// A bump is steepest at its middle, with `R^4 |g|`. Its second derivative along any direction is at
    /// most `24 |g| r (R - r^2)^2 (R + r^2)`, which peaks at under `8.5 R^3.5 |g|`. A step along a skewed
    /// axis is shorter than 1.
    pub(super) fn of_bumps(count: f64, squared_reach: f64, dimensions: usize) -> Self {
        let gradients = count * LONGEST_PART * (dimensions as f64 - 1.0).sqrt();
        Self {
            slope: gradients * squared_reach.powi(4),
            curvature: gradients * 8.5 * squared_reach.powf(3.5),
        }
    }
}

/// What no part of a lattice point's gradient exceeds, nor its length in 2D. Above that, one part is 0.
pub(super) const LONGEST_PART: f64 = 1.01;

/// How a lattice's points lie, and what they hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Geometry {
    /// Random bits at the corners of squares, cubes or hypercubes.
    Square,
    /// Random bits at the corners of cubes, always in 3D. In 2D, the noise is the slice at z = 0.
    Cubic,
    /// Random bits at the corners of simplices.
    Simplex,
    /// The simplex lattice in 3D, seen as the corners and the centres of cubes.
    Centered,
    /// The coefficients of a wavelet tile, two to a cell, with the normal it is projected along.
    Wavelet(Option<[f64; 3]>),
}

impl Geometry {
    /// The cells after which a tiled lattice can repeat along `axis`.
    pub fn repeat_length(self, dimensions: usize, axis: usize) -> f64 {
        match self {
            Self::Simplex => repeat_length(dimensions, axis),
            Self::Square | Self::Cubic | Self::Centered | Self::Wavelet(_) => 1.0,
        }
    }
}

/// The cost of visiting `side` lattice points along each axis.
pub(super) fn cost_of_points(side: f64, dimensions: usize) -> f64 {
    side.powi(dimensions as i32) / 4.0
}
