//! How far from the origin FastNoiseLite's rounding starts to show.
//!
//! The library keeps positions in `f32`, so its values depend on how it rounds them. Near the origin
//! that moves no value by much, and exact positions serve, with their faster kernels.

use super::{FractalType, Lite, NoiseType, Octaves, ReturnType, Warp, WarpFractal};
use crate::range::Range;

/// The library's positions stop at this many cells here: the last `f32` that an `i32` holds.
pub(crate) const LAST_CELL: f64 = 2_147_483_520.0;
/// From this many cells on, the library's kernels round cells as well as positions.
const COARSE_CELLS: f64 = (1 << 22) as f64;
/// How far one rounding moves a number, as a share of it.
const ROUNDING: f64 = 1.0 / (1 << 24) as f64;
/// The most that exact positions may move a value by: half of the usual tolerance.
const UNSEEN: f64 = 5e-5;
/// The most that skewing or turning lengthens the largest coordinate.
const STRETCH: f64 = 1.75;

impl Lite {
    /// The largest coordinate up to which exact positions give the library's values. It is negative
    /// where a warp alone moves positions further.
    pub fn exact_radius(&self) -> f64 {
        let octaves = &self.octaves;
        let error = |index: i32| {
            let cells = octaves.frequency_of(index).abs();
            self.largest_weight(index) * cells * octaves.roundings(index) * ROUNDING
        };
        let per_unit = self.steepness() * (0..self.count()).map(error).sum::<f64>();
        match &self.warp {
            None => UNSEEN / per_unit,
            Some(warp) => UNSEEN / (per_unit * warp.magnification()) - warp.amplitude.abs(),
        }
    }

    /// The largest coordinates between which only the library's own arithmetic gives its values.
    /// Beyond them its cells overflow, and it has none.
    pub(super) fn library_reach(&self) -> Option<Range> {
        let radius = |cells: f64, frequency: f64| cells / (STRETCH * frequency);
        let finest = self.octaves.finest(self.count());
        let [start, end] = match &self.warp {
            None => [COARSE_CELLS, LAST_CELL].map(|cells| radius(cells, finest)),
            Some(warp) => {
                let finest = finest.max(warp.octaves.finest(warp.count()));
                [0.0, radius(LAST_CELL, finest) - warp.amplitude.abs()]
            }
        };
        let start = start.max(self.exact_radius());
        (start < end).then_some(Range { low: start, high: end })
    }

    /// How far a value moves for an error of one cell in one octave, at about the most.
    fn steepness(&self) -> f64 {
        let of_noise = match self.noise {
            NoiseType::OpenSimplex2 => 8.0,
            NoiseType::Cellular if self.cellular.output == ReturnType::Divide => 8.0,
            NoiseType::OpenSimplex2S | NoiseType::Cellular => 5.0,
            NoiseType::Perlin | NoiseType::Value | NoiseType::ValueCubic => 3.0,
        };
        let of_fold = match self.fractal {
            FractalType::Ridged => 2.0,
            FractalType::PingPong => 2.0 * self.ping_pong_strength.abs(),
            _ => 1.0,
        };
        of_noise * of_fold
    }

    fn largest_weight(&self, index: i32) -> f64 {
        if self.fractal == FractalType::None {
            return 1.0;
        }
        self.octaves.weight(index).abs() * (1.0 - self.weighted_strength).abs().max(1.0).powi(index)
    }
}

impl Octaves {
    /// How many roundings an octave's position has been through, in effect. A power of two multiplies
    /// with none.
    fn roundings(&self, index: i32) -> f64 {
        let is_exact = self.lacunarity.abs().log2().fract() == 0.0;
        3.0 + if is_exact { 0.0 } else { f64::from(index) }
    }

    /// The highest frequency among the first octaves.
    fn finest(&self, count: i32) -> f64 {
        (0..count).map(|index| self.frequency_of(index).abs()).fold(0.0, f64::max)
    }
}

impl Warp {
    /// About how many times it enlarges an error in a position.
    pub fn magnification(&self) -> f64 {
        let slopes = (0..self.count()).map(|it| {
            (self.amplitude * self.octaves.weight(it) * self.octaves.frequency_of(it)).abs()
        });
        match self.fractal {
            WarpFractal::Progressive => slopes.map(|slope| 1.0 + slope).product(),
            WarpFractal::None | WarpFractal::Independent => 1.0 + slopes.sum::<f64>(),
        }
    }
}
