//! Passes that look at every sample and keep little: ranges, histograms and sea levels.

mod sphere;

use super::source::Source;
use super::sweep::{RowOrder, Sweep};
use super::{Renderer, Stage};
use crate::error::Result;
use crate::post::finish::Finish;
use crate::post::statistics::{BINS, StatisticsParameters, Summary};
use crate::post::{Post, SeaLevel, Statistics};
use crate::range::Range;
use crate::region::Window;
use sphere::sphere_of;

/// The parameters that measure one channel's raw values.
pub(super) fn raw_channel(source: &Source, channel: usize) -> StatisticsParameters {
    StatisticsParameters {
        plane: channel as u32,
        planes: source.channels() as u32,
        floor: f32::MIN,
        ..StatisticsParameters::default()
    }
}

impl Renderer {
    /// Sweeps some windows of a source, as a stage of measuring.
    async fn reduce(
        &self,
        source: &Source,
        finish: Finish<'_>,
        windows: &[Window],
        sink: &mut impl FnMut(Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let tally = self.tally(Stage::Measuring, windows.iter().map(Window::samples).sum())?;
        let sweep = Sweep { finish, ..Sweep::raw(source) };
        for &window in windows {
            self.sweep(sweep, window, RowOrder::Downwards, &tally, sink).await?;
        }
        Ok(())
    }

    async fn summary(&self, source: &Source, parameters: StatisticsParameters) -> Result<Summary> {
        self.summary_of(source, parameters, &[Window::whole(source.size())]).await
    }

    pub(super) async fn summary_of(
        &self,
        source: &Source,
        parameters: StatisticsParameters,
        windows: &[Window],
    ) -> Result<Summary> {
        let mut summary = Summary::new();
        self.reduce(source, Finish::Summarize(parameters), windows, &mut |band, bytes| {
            summary.add(&bytemuck::pod_collect_to_vec(bytes), band.samples());
            Ok(())
        })
        .await?;
        Ok(summary)
    }

    /// The samples under `range`, in each of its bins, and at or above its top.
    async fn counts(
        &self,
        source: &Source,
        parameters: StatisticsParameters,
        range: Range,
    ) -> Result<Vec<u64>> {
        let scale = (BINS as f64 / range.width()).min(1e30) as f32;
        let parameters = StatisticsParameters { low: range.low as f32, scale, ..parameters };
        if let Some(sphere) = sphere_of(source) {
            return self.counts_by_area((source, sphere), parameters).await;
        }
        let mut counts = vec![0; BINS + 2];
        self.reduce(
            source,
            Finish::Count(parameters),
            &[Window::whole(source.size())],
            &mut |_, bytes| {
                counts
                    .iter_mut()
                    .zip(bytes.as_chunks().0)
                    .for_each(|(sum, &count)| *sum += u64::from(u32::from_le_bytes(count)));
                Ok(())
            },
        )
        .await?;
        Ok(counts)
    }

    pub(super) async fn statistics(
        &self,
        source: &Source,
        parameters: StatisticsParameters,
    ) -> Result<Statistics> {
        let Summary { range, mean, count, scatter } = match sphere_of(source) {
            Some(sphere) => self.summary_by_area((source, sphere), parameters).await?,
            None => self.summary(source, parameters).await?,
        };
        let mut counts = self.counts(source, parameters, range).await?;
        counts[BINS] += counts[BINS + 1];
        Ok(Statistics {
            range,
            mean,
            variance: scatter / count,
            histogram: counts[1..=BINS].into(),
        })
    }

    /// The lowest and highest raw value of each channel.
    pub(super) async fn measure_ranges(&self, source: &Source) -> Result<Vec<Range>> {
        let mut ranges = Vec::new();
        for channel in 0..source.channels() {
            ranges.push(self.summary(source, raw_channel(source, channel)).await?.range);
        }
        Ok(ranges)
    }

    /// The raw value at which the water stands, if there is any.
    pub(super) async fn sea_level(&self, source: &Source, post: &Post) -> Result<Option<f64>> {
        match post.sea_level {
            None => Ok(None),
            Some(SeaLevel::Height(height)) => Ok(Some(height)),
            Some(SeaLevel::Percent(percent)) => {
                self.quantile(source, percent / 100.0).await.map(Some)
            }
        }
    }

    /// The raw value that this share of the samples lie under.
    async fn quantile(&self, source: &Source, share: f64) -> Result<f64> {
        let Summary { mut range, count, .. } = self.summary(source, raw_channel(source, 0)).await?;
        let wanted = share * count;
        // Zooms in on the bin that holds the level, until no more than a thousandth is in doubt.
        for _ in 0..6 {
            if share == 0.0 || range.width() <= 0.0 {
                break;
            }
            let counts = self.counts(source, raw_channel(source, 0), range).await?;
            let mut bin = 1;
            let mut under = counts[0] as f64;
            while bin < BINS && under + (counts[bin] as f64) < wanted {
                under += counts[bin] as f64;
                bin += 1;
            }
            let edge = |bins: f64| range.low + range.width() * bins / BINS as f64;
            if counts[bin] as f64 <= 1e-3 * count {
                return Ok(edge(
                    (bin - 1) as f64
                        + ((wanted - under) / counts[bin].max(1) as f64).clamp(0.0, 1.0),
                ));
            }
            range = Range::new(edge((bin - 1) as f64), edge(bin as f64));
        }
        Ok(range.low)
    }
}
