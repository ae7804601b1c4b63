//! Summaries of heights.
//!
//! Each back end reduces runs of samples to [`Run`]s, which are then merged here in `f64`.

use bytemuck::{Pod, Zeroable};

use crate::range::Range;

/// The samples in a [`Run`], but for a band's last.
pub(crate) const RUN: usize = 4096;
/// The bins of a histogram.
pub(crate) const BINS: usize = 256;

/// What is known of one channel's heights. On a sphere or cube, each pixel counts by its area.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The minimum and the maximum.
    pub range: Range,
    /// The mean.
    pub mean: f64,
    /// The mean squared distance from the mean.
    pub variance: f64,
    /// The samples in each of 256 equal parts of the range.
    pub histogram: Vec<u64>,
}

/// Which heights are looked at: `max(value - sea, floor)` of one plane. The shader's uniform.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct StatisticsParameters {
    pub plane: u32,
    pub planes: u32,
    pub samples: u32,
    pub sea: f32,
    pub floor: f32,
    /// A histogram's first bin starts at `low`, and there are `scale` bins to a unit.
    pub low: f32,
    pub scale: f32,
    pub unused: u32,
}

/// A run's extremes, its mean less its minimum, and its summed squared distance from the mean.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Run {
    low: f32,
    high: f32,
    rise: f32,
    /// In units of the run's width, so that it cannot overflow.
    scatter: f32,
}

impl StatisticsParameters {
    pub fn heights(self, planes: &[f32]) -> impl Iterator<Item = f32> + Clone {
        let values = planes.iter().skip(self.plane as usize).step_by(self.planes as usize);
        values.map(move |value| (value - self.sea).max(self.floor))
    }

    pub fn summarize(self, planes: &[f32]) -> Run {
        let heights = self.heights(planes);
        let (low, high) =
            heights.clone().fold((f32::MAX, f32::MIN), |(low, high), h| (low.min(h), high.max(h)));
        let width = f64::from(high - low).max(1e-30);
        let shares = heights.map(|height| f64::from(height - low) * width.recip());
        let (sum, squares) =
            shares.fold((0.0, 0.0), |(sum, squares), share| (sum + share, squares + share * share));
        let mean = sum / (planes.len() / self.planes as usize) as f64;
        Run { low, high, rise: (mean * width) as f32, scatter: (squares - sum * mean) as f32 }
    }

    /// Counts the heights under the first bin, in each bin, and above the last.
    pub fn count(self, planes: &[f32]) -> [u32; BINS + 2] {
        let mut counts = [0; BINS + 2];
        self.heights(planes).for_each(|height| counts[self.bin(height)] += 1);
        counts
    }

    /// A height's place among those counts.
    #[inline]
    pub fn bin(self, height: f32) -> usize {
        let bin = ((height - self.low) * self.scale).clamp(0.0, BINS as f32) as usize;
        if height < self.low { 0 } else { bin + 1 }
    }
}

/// Runs merged by the method of Chan, Golub and LeVeque.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub range: Range,
    pub mean: f64,
    pub count: f64,
    pub scatter: f64,
}

impl Summary {
    pub fn new() -> Self {
        Self { range: Range::around([]), mean: 0.0, count: 0.0, scatter: 0.0 }
    }

    /// Adds the runs of a band of `samples`.
    pub fn add(&mut self, runs: &[Run], samples: u64) {
        for (index, run) in runs.iter().enumerate() {
            let count = (samples as usize - index * RUN).min(RUN) as f64;
            let range = Range::new(run.low.into(), run.high.into());
            let mean = range.low + f64::from(run.rise);
            let scatter = f64::from(run.scatter.max(0.0)) * range.width().powi(2);
            self.merge(Self { range, mean, count, scatter });
        }
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        let apart = other.mean - self.mean;
        let share = other.count / (self.count + other.count);
        self.scatter += other.scatter + apart * apart * self.count * share;
        self.range = self.range.union(other.range);
        self.mean += apart * share;
        self.count += other.count;
    }
}
