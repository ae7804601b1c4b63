//! The steps that read a position.

use std::sync::Arc;

use super::Reg;
use super::frame::{Frame, Map};
use crate::graph::Metric;
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::worley::{MAX_POINTS, Outcome, Worley};
use crate::lattice::{Randomness, Tile};

/// One evaluation of a kernel at `map` of the sample's position, plus `offset`.
#[derive(Debug)]
pub(crate) struct Leaf {
    pub kernel: Kernel,
    pub dimensions: usize,
    pub map: Map,
    /// For each displaced axis, a register and its multiplier.
    pub offset: [Option<(Reg, f64)>; 4],
    pub cells: Cells,
    /// Multiplies the kernel's value.
    pub scale: f64,
    /// Whether the registers after the value take its slope per cell.
    pub with_slope: bool,
}

/// A lattice's randomness, and how it wraps.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub randomness: Randomness,
    /// The index at which each axis wraps, or 0.
    pub period: [u32; 4],
}

impl Cells {
    #[inline]
    pub fn tiles(&self) -> bool {
        self.period != [0; 4]
    }
}

/// A function of a cell and a position inside it.
#[derive(Debug)]
pub(crate) enum Kernel {
    White,
    Value(Fade),
    /// Value noise with the weights of four points, each a cubic.
    Spline([[f32; 4]; 4]),
    Perlin(Fade),
    /// Perlin noise with the gradients of 2002.
    Improved(Fade),
    Simplex,
    Wavelet(Arc<Tile>),
    Worley(Search),
    /// The first coordinate.
    Coordinate,
    /// The distance from the origin.
    Length,
    Checkerboard,
    /// The sine of the first coordinate, in turns.
    Stripes,
}

/// What a Worley kernel looks for.
#[derive(Debug)]
pub(crate) struct Search {
    pub result: Outcome,
    pub metric: Metric,
    pub jitter: f32,
    /// A cell has one point, and one more for each of these that its bits exceed.
    pub thresholds: Option<[u32; MAX_POINTS - 1]>,
}

impl Search {
    pub(super) fn new(worley: &Worley) -> Self {
        let thresholds = worley.poisson.map(|mean| {
            let mut chance = (-mean).exp();
            let mut at_most = chance;
            std::array::from_fn(|index| {
                chance *= mean / (index + 1) as f64;
                at_most += chance;
                (at_most * 2f64.powi(32) - 0.5) as u32
            })
        });
        Self {
            result: worley.result,
            metric: worley.metric,
            jitter: worley.jitter as f32,
            thresholds,
        }
    }

    /// Whether this is the common case that has the fastest kernels: F1, Euclidean or squared,
    /// with one point per cell.
    #[inline]
    pub fn is_plain(&self) -> bool {
        let round = matches!(self.metric, Metric::Euclidean | Metric::EuclideanSquared);
        round && self.result == Outcome::Nearest && self.thresholds.is_none()
    }
}

impl Leaf {
    pub(super) fn new(kernel: Kernel, frame: &Frame) -> Self {
        let cells = Cells { randomness: Randomness::Hash(0), period: [0; 4] };
        let Frame { dimensions, map, offset, .. } = *frame;
        Self { kernel, dimensions, map, offset, cells, scale: 1.0, with_slope: false }
    }

    /// The registers that it writes.
    pub fn outputs(&self) -> usize {
        match &self.kernel {
            Kernel::Worley(Search { result: Outcome::Point, .. }) => self.dimensions,
            _ if self.with_slope => 1 + self.dimensions,
            _ => 1,
        }
    }

    /// Whether a grid of samples is still a regular grid on its lattice, and only the value is
    /// wanted. Neighbouring samples can then share work.
    pub fn is_regular(&self) -> bool {
        self.offset.iter().all(Option::is_none) && self.outputs() == 1
    }

    /// The work per sample, in octaves of 2D Perlin noise.
    pub(super) fn cost(&self) -> f64 {
        let points = |side: f64| side.powi(self.dimensions as i32) / 4.0;
        match &self.kernel {
            Kernel::Value(_) | Kernel::Perlin(_) | Kernel::Improved(_) | Kernel::Simplex => {
                points(2.0)
            }
            Kernel::Spline(_) => points(4.0),
            Kernel::Wavelet(tile) if tile.normal.is_some() => points(6.0) * 2.0,
            Kernel::Wavelet(_) => points(3.0),
            Kernel::Worley(search) => {
                let wide = search.result.rank() > 1 || search.result == Outcome::Edge;
                let each = if search.thresholds.is_some() { 4.0 } else { 1.0 };
                let metric = if matches!(search.metric, Metric::Minkowski(_)) { 3.0 } else { 1.0 };
                points(3.0) * each * metric * if wide { 3.0 } else { 1.5 }
            }
            _ => 0.5,
        }
    }
}
