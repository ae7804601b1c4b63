//! Measures a sphere's or a cube's map by area, as its pixels are not all of one size.

use crate::error::Result;
use crate::post::finish::Finish;
use crate::post::statistics::{BINS, StatisticsParameters, Summary};
use crate::range::Range;
use crate::region::{Projection, Region, Window};
use crate::render::Renderer;
use crate::render::source::Source;

/// The region of a source, if it is one of those maps.
pub(super) fn sphere_of(source: &Source) -> Option<&Region> {
    let Source::Noise(_, region, _) = source else { return None };
    (region.projection() != Projection::Plane).then_some(region)
}

impl Renderer {
    /// Shows `visit` each height with its pixel's area, and returns the samples to a unit of area.
    async fn by_area(
        &self,
        (source, region): (&Source, &Region),
        parameters: StatisticsParameters,
        mut visit: impl FnMut(f32, f64),
    ) -> Result<f64> {
        let whole = Window::whole(region.size());
        let mut total = 0.0;
        self.reduce(source, Finish::Planes, &[whole], &mut |band, bytes| {
            let planes: Vec<f32> = bytemuck::pod_collect_to_vec(bytes);
            let areas = band.pieces([u32::MAX, 1, 1]).flat_map(|row| region.areas(row.start[1]));
            for (height, area) in parameters.heights(&planes).zip(areas) {
                total += area;
                visit(height, area);
            }
            Ok(())
        })
        .await?;
        Ok(whole.samples() as f64 / total)
    }

    pub(super) async fn summary_by_area(
        &self,
        map: (&Source, &Region),
        parameters: StatisticsParameters,
    ) -> Result<Summary> {
        let mut summary = Summary::new();
        let density = self
            .by_area(map, parameters, |height, area| {
                let height = f64::from(height);
                summary.merge(Summary {
                    range: Range::point(height),
                    mean: height,
                    count: area,
                    scatter: 0.0,
                });
            })
            .await?;
        Ok(Summary {
            count: summary.count * density,
            scatter: summary.scatter * density,
            ..summary
        })
    }

    /// Each bin's share of the area, in samples. They add up to all the samples.
    pub(super) async fn counts_by_area(
        &self,
        map: (&Source, &Region),
        parameters: StatisticsParameters,
    ) -> Result<Vec<u64>> {
        let mut areas = [0.0; BINS + 2];
        let add = |height: f32, area: f64| areas[parameters.bin(height)] += area;
        let density = self.by_area(map, parameters, add).await?;
        let count = |under: &mut f64, area: f64| {
            let before = under.round() as u64;
            *under += area * density;
            Some(under.round() as u64 - before)
        };
        Ok(areas.into_iter().scan(0.0, count).collect())
    }
}
