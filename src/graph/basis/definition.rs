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
