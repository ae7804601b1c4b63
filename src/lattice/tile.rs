//! The coefficient tile of wavelet noise (Cook and DeRose, 2005).

use std::sync::{Arc, Mutex, PoisonError};

use super::{draw, uniform};

/// One half of the symmetric filter that projects onto B-splines of half the resolution.
const DOWNSAMPLE: [f64; 16] = [
    0.655340, 0.033979, -0.243780, -0.025936, 0.103311, 0.011655, -0.044412, -0.005040, 0.019120,
    0.002172, -0.008233, -0.000938, 0.003545, 0.000410, -0.001528, 0.000334,
];
/// The standard deviation of the finished noise.
const DEVIATION: f64 = 0.25;

/// A periodic square or cube of B-spline coefficients, two to a cell, with x varying fastest.
#[derive(Debug)]
pub(crate) struct Tile {
    seed: u32,
    dimensions: usize,
    /// The unit normal, if the tile is scaled for projected evaluation.
    pub normal: Option<[f64; 3]>,
    /// Scaled so that the noise has a standard deviation of 0.25.
    pub coefficients: Vec<f32>,
}

/// Only the very same tile is equal, which is quick to tell.
impl PartialEq for Tile {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Tile {
    /// How many tiles are kept for reuse.
    pub const KEPT: usize = 16;

    /// The coefficients along one side.
    pub const fn side(dimensions: usize) -> usize {
        if dimensions == 2 { 256 } else { 64 }
    }

    /// The tile for a seed. The last few are kept, as one takes milliseconds to make.
    pub fn shared(seed: u32, dimensions: usize, normal: Option<[f64; 3]>) -> Arc<Self> {
        static RECENT: Mutex<Vec<Arc<Tile>>> = Mutex::new(Vec::new());
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = (seed, dimensions, normal);
        let tile = match recent.iter().position(|t| (t.seed, t.dimensions, t.normal) == wanted) {
            Some(index) => recent.remove(index),
            None => Arc::new(Self::new(seed, dimensions, normal)),
        };
        recent.truncate(Self::KEPT - 1);
        recent.insert(0, Arc::clone(&tile));
        tile
    }

    /// The coefficient at `index`, which wraps.
    pub fn at(&self, index: &[u32]) -> f32 {
        let side = Self::side(self.dimensions);
        self.coefficients[index.iter().rev().fold(0, |at, &i| at * side + i as usize % side)]
    }

    fn new(seed: u32, dimensions: usize, normal: Option<[f64; 3]>) -> Self {
        let side = Self::side(dimensions);
        let key = draw(seed, 0x300);
        let random: Vec<f64> = (0..side.pow(dimensions as u32) as u32)
            .map(|index| gaussian(draw(key, 2 * index), draw(key, 2 * index + 1)))
            .collect();
        let coarse = along_each_axis(&random, side, coarse_part);
        let band: Vec<f64> = random.iter().zip(coarse).map(|(all, coarse)| all - coarse).collect();
        // Even and odd coefficients differ in variance. A copy shifted by an odd amount evens it.
        let shifted = along_each_axis(&band, side, |line| line.rotate_left(side / 2 + 1));
        let sum: Vec<f64> = band.iter().zip(shifted).map(|(a, b)| a + b).collect();
        let variance = match normal {
            None => spline_variance(&sum, side),
            Some(normal) => projected_variance(&sum, side, normal),
        };
        let scale = DEVIATION / variance.sqrt();
        let coefficients = sum.iter().map(|value| (value * scale) as f32).collect();
        Self { seed, dimensions, normal, coefficients }
    }
}

/// How far from a sample, in coefficients along each axis, a projected B-spline reaches.
pub(crate) fn projected_reach(normal: [f64; 3]) -> [f64; 3] {
    let sum: f64 = normal.iter().map(|part| part.abs()).sum();
    normal.map(|part| 1.5 + 1.5 * part.abs() * sum)
}

/// The Box-Muller transform.
fn gaussian(radius: u32, angle: u32) -> f64 {
    (-2.0 * uniform(radius).ln()).sqrt() * (std::f64::consts::TAU * uniform(angle)).cos()
}

/// Applies `filter` to every line along x, then along y, and so on.
fn along_each_axis(values: &[f64], side: usize, filter: impl Fn(&mut [f64])) -> Vec<f64> {
    let mut values = values.to_vec();
    let mut line = vec![0.0; side];
    let mut stride = 1;
    while stride < values.len() {
        for first in (0..values.len()).step_by(stride * side).flat_map(|at| at..at + stride) {
            line.iter_mut().enumerate().for_each(|(i, value)| *value = values[first + i * stride]);
            filter(&mut line);
            line.iter().enumerate().for_each(|(i, value)| values[first + i * stride] = *value);
        }
        stride *= side;
    }
    values
}

/// Keeps what half the resolution can represent: downsamples, then upsamples.
fn coarse_part(line: &mut [f64]) {
    let n = line.len();
    let pair =
        |j: usize, k: usize| line[(2 * j + k) & (n - 1)] + line[(2 * j + n - 1 - k) & (n - 1)];
    let half: Vec<f64> =
        (0..n / 2).map(|j| (0..16).map(|k| DOWNSAMPLE[k] * pair(j, k)).sum()).collect();
    for (j, here) in half.iter().enumerate() {
        let next = half[(j + 1) % half.len()];
        line[2 * j] = 0.75 * here + 0.25 * next;
        line[2 * j + 1] = 0.25 * here + 0.75 * next;
    }
}

/// The exact mean square of the spline. Two quadratic B-splines 0, 1 and 2 coefficients apart
/// overlap by 66, 26 and 1 parts in 120.
fn spline_variance(values: &[f64], side: usize) -> f64 {
    let overlaps = along_each_axis(values, side, |line| {
        let old = line.to_vec();
        let pair =
            |i: usize, k: usize| old[(i + k) & (side - 1)] + old[(i + side - k) & (side - 1)];
        for (i, value) in line.iter_mut().enumerate() {
            *value = (66.0 * old[i] + 26.0 * pair(i, 1) + pair(i, 2)) / 120.0;
        }
    });
    values.iter().zip(overlaps).map(|(a, b)| a * b).sum::<f64>() / values.len() as f64
}

/// The mean square of the projected spline, over fixed points.
fn projected_variance(values: &[f64], side: usize, normal: [f64; 3]) -> f64 {
    const PROBES: u32 = 8192;
    let spline = |x: f64| match x.abs() {
        x if x < 0.5 => 0.75 - x * x,
        x => 0.5 * (1.5 - x).max(0.0).powi(2),
    };
    let reach = projected_reach(normal);
    let probe = |index: u32| {
        let at = [0, 1, 2].map(|axis| side as f64 * (1.0 + uniform(draw(index, axis))));
        let near = |a: usize| (at[a] - reach[a]).ceil() as usize..=(at[a] + reach[a]) as usize;
        let mut sum = 0.0;
        for (z, y) in near(2).flat_map(|z| near(1).map(move |y| (z, y))) {
            for x in near(0) {
                let e = [x as f64 - at[0], y as f64 - at[1], z as f64 - at[2]];
                let along: f64 = (0..3).map(|a| e[a] * normal[a]).sum();
                let weight: f64 = (0..3).map(|a| spline(e[a] - along * normal[a] / 2.0)).product();
                sum += weight * values[(z % side * side + y % side) * side + x % side];
            }
        }
        sum * sum
    };
    (0..PROBES).map(probe).sum::<f64>() / f64::from(PROBES)
}
