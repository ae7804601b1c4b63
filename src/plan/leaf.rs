//! The steps that read a position.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::Reg;
use super::frame::{AffineMap, Frame};
use crate::graph::TileLayout;
use crate::graph::basis::interpolation::Blend;
use crate::graph::basis::{Basis, Definition, Geometry};
use crate::graph::image::{Filter, Pixels};
use crate::graph::lite::LiteKernel;
use crate::graph::pattern::{SHARPEST, TileOutput};
use crate::lattice::{Randomness, Tile};
use crate::range::Range;

/// One evaluation of a kernel at `map` of the sample's position, plus `offset`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Leaf {
    pub kernel: Kernel,
    pub dimensions: usize,
    pub map: AffineMap,
    /// For each displaced axis, a register and its multiplier.
    pub offset: [Option<(Reg, f64)>; 4],
    pub cells: Cells,
    /// Multiplies the kernel's value.
    pub scale: f64,
    pub parts: Parts,
    /// What its value never leaves.
    pub bounds: Range,
}

/// What a leaf writes, to one register after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parts {
    Value,
    /// The value, then its slope per cell along each axis.
    ValueAndSlope,
    /// Those, and then the slopes of each slope in turn.
    WithCurvature,
    /// The slope alone. For a lookup, that is the vector to the feature point.
    Slope,
    /// The vector from an instance's centre in x and y, and its identity. A jet has them as its slope.
    Instance,
}

impl Parts {
    /// The highest derivative among them.
    pub fn order(self) -> usize {
        match self {
            Self::Value | Self::Slope | Self::Instance => 0,
            Self::ValueAndSlope => 1,
            Self::WithCurvature => 2,
        }
    }
}

/// What one of those registers holds.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Value,
    Slope(usize),
    Curvature(usize, usize),
}

impl Part {
    /// The lattice axes along which it is a derivative of the value.
    pub fn axes(self) -> impl Iterator<Item = usize> {
        let axes = match self {
            Self::Value => [None; 2],
            Self::Slope(axis) => [Some(axis), None],
            Self::Curvature(first, second) => [Some(first), Some(second)],
        };
        axes.into_iter().flatten()
    }
}

/// A lattice's randomness, and how it wraps.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cells {
    pub randomness: Randomness,
    /// The index at which each axis wraps, or 0.
    pub period: [u32; 4],
    /// For wavelet noise, the coefficients that stand in for the randomness.
    pub tile: Option<Arc<Tile>>,
}

impl Cells {
    /// A hash with no key, which does not wrap.
    pub const PLAIN: Self = Self { randomness: Randomness::Hash(0), period: [0; 4], tile: None };

    #[inline]
    pub fn tiles(&self) -> bool {
        self.period != [0; 4]
    }
}

/// A function of a cell and a position inside it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kernel {
    Basis(Basis),
    Lite(LiteKernel),
    /// The first coordinate.
    Coordinate,
    /// The distance from the origin.
    Length,
    Checkerboard,
    /// The sine of the first coordinate, in turns.
    Stripes,
    Bricks(Wall),
    Tiles(TileLayout, TileOutput),
    /// A scatter's instance in a cell near the sample's.
    Instance(Neighbour),
    /// The lattice's points are the pixels. Its period is 0 to clamp, or twice the side to mirror.
    Image(Arc<Pixels>, Filter),
}

/// Bricks, on a lattice with a cell for each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wall {
    /// How much further each row is moved, in 2^-32 of a cell.
    pub offset: u32,
    /// A brick's width over its height.
    pub aspect: f64,
    pub output: TileOutput,
}

/// One of the cells in which a scatter looks for an instance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Neighbour {
    /// How many cells it is past the leaf's own.
    pub cell: [u32; 2],
    /// How many cells the sample is past the leaf's position, along both axes.
    pub lead: f64,
    pub jitter: f64,
}

impl Leaf {
    pub(super) fn new(kernel: Kernel, frame: &Frame) -> Self {
        let Frame { dimensions, map, offset, .. } = *frame;
        Self {
            kernel,
            dimensions,
            map,
            offset,
            cells: Cells::PLAIN,
            scale: 1.0,
            parts: Parts::Value,
            bounds: Range::point(0.0),
        }
    }

    /// What its noise says of itself, unless it is a pattern.
    pub fn definition(&self) -> Option<&dyn Definition> {
        match &self.kernel {
            Kernel::Basis(basis) => Some(basis.definition()),
            Kernel::Lite(kernel) => Some(kernel),
            _ => None,
        }
    }

    /// How its lattice's points lie, unless it is a pattern.
    pub fn geometry(&self) -> Option<Geometry> {
        self.definition().map(|basis| basis.geometry(self.dimensions))
    }

    /// Whether its lattice is one of simplices. Its kernels then take skewed positions, and give
    /// slopes in true distances.
    pub fn is_skewed(&self) -> bool {
        self.geometry() == Some(Geometry::Simplex)
    }

    /// The registers that it writes.
    pub fn outputs(&self) -> usize {
        match self.parts {
            Parts::Value => 1,
            Parts::ValueAndSlope => 1 + self.dimensions,
            Parts::WithCurvature => 1 + self.dimensions * (1 + self.dimensions),
            Parts::Slope => self.dimensions,
            Parts::Instance => 3,
        }
    }

    /// What goes to one of those registers.
    #[inline]
    pub fn part(&self, output: usize) -> Part {
        if matches!(self.parts, Parts::Slope | Parts::Instance) {
            return Part::Slope(output);
        }
        match output.checked_sub(1) {
            None => Part::Value,
            Some(axis) if axis < self.dimensions => Part::Slope(axis),
            Some(index) => Part::Curvature(index / self.dimensions - 1, index % self.dimensions),
        }
    }

    /// What each of those registers never leaves.
    pub(super) fn ranges(&self) -> Vec<Range> {
        if self.parts == Parts::Instance {
            return vec![self.bounds, self.bounds, Range::new(0.0, f64::from(1 << 24))];
        }
        if self.parts.order() == 0 {
            return vec![self.bounds; self.outputs()];
        }
        let [slope, curvature] =
            self.steepest().map(|most| Range::new(-most, most).scaled(self.scale));
        let range = |output: usize| match self.part(output) {
            Part::Value => self.bounds,
            Part::Slope(_) => slope,
            Part::Curvature(..) => curvature,
        };
        (0..self.outputs()).map(range).collect()
    }

    /// What its kernel's first and second derivatives never exceed, per cell.
    fn steepest(&self) -> [f64; 2] {
        let of_noise = |basis: &dyn Definition| {
            let coefficients = self.cells.tile.iter().flat_map(|tile| &tile.coefficients);
            let largest = coefficients.map(|it| it.abs()).reduce(f32::max).unwrap_or(1.0);
            let slope = basis.steepest(self.dimensions) * f64::from(largest);
            [slope, 2.0 * slope * slope].map(|most| most * basis.peak(self.dimensions))
        };
        match &self.kernel {
            Kernel::Basis(basis) => of_noise(basis.definition()),
            Kernel::Lite(kernel) => of_noise(kernel),
            Kernel::Coordinate | Kernel::Instance(_) => [1.0, 0.0],
            Kernel::Tiles(..) => [1.5, 0.0],
            Kernel::Length => [1.0, 1.0 / SHARPEST],
            Kernel::Checkerboard => [0.0, 0.0],
            Kernel::Stripes => [TAU, TAU * TAU],
            Kernel::Bricks(wall) => [wall.aspect.max(1.0), 0.0],
            // Half the sums of the magnitudes of a spline's weights, and of their derivatives.
            Kernel::Image(pixels, _) => [2.0, 8.0].map(|most| most * pixels.range.width()),
        }
    }

    /// Whether its jets have second derivatives.
    pub(super) fn has_curvature(&self) -> bool {
        self.definition().is_none_or(|basis| {
            basis.smoothness().has_curvature || basis.steepest(self.dimensions) == 0.0
        })
    }

    /// Whether it blends two points along each axis with a fade curve.
    pub fn has_fade(&self) -> bool {
        match &self.kernel {
            Kernel::Basis(Basis::ValueNoise(value)) => matches!(value.blend, Blend::Fade(_)),
            kernel => matches!(kernel, Kernel::Basis(Basis::Perlin(_))),
        }
    }

    /// Whether a grid of samples is still a regular grid on its lattice, and only the value is
    /// wanted. Neighbouring samples can then share work.
    pub fn is_regular(&self) -> bool {
        self.offset.iter().all(Option::is_none) && self.outputs() == 1
    }

    /// The work per sample, in octaves of 2D Perlin noise.
    pub fn cost(&self) -> f64 {
        match &self.kernel {
            Kernel::Image(_, filter) => f64::from(*filter as u32).powi(2) / 2.0,
            _ => self.definition().map_or(0.5, |basis| basis.cost(self.dimensions)),
        }
    }
}
