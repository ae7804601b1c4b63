//! Checks that a picture can be eroded, and hands it to the back end.

use super::PictureJob;
use crate::error::{Result, refuse};
use crate::post::erosion::Land;
use crate::post::erosion::schedule::Eroded;
use crate::post::{Erosion, Process};
use crate::range::Range;
use crate::render::backend::ErosionJob;
use crate::render::source::{HeightRaster, Source, Store};
use crate::render::subject::Subject;
use crate::render::{Renderer, Stage};

/// Checks, before anything is allocated, that a subject is flat and small enough to erode.
pub(super) fn check_subject(subject: &Subject) -> Result<()> {
    let [width, height, _] = subject.size();
    if subject.noise().is_some_and(|(_, region)| !region.is_flat()) {
        refuse!("erosion needs a flat image, not a volume, a sphere or a cube");
    }
    if u64::from(width) * u64::from(height) >= Erosion::MAX_SAMPLES
        || width.max(height) > Erosion::MAX_SIDE
    {
        refuse!(
            TooLarge: "erosion needs the whole map at once, and {width}x{height} is too large: it takes under {} \
             samples (5792x5792), and at most {} a side. A `gullies` node gives its look at any size",
            Erosion::MAX_SAMPLES,
            Erosion::MAX_SIDE
        );
    }
    Ok(())
}

impl PictureJob {
    /// Checks that a renderer has the resources for any erosion of this job or of its ground.
    pub(super) fn check_erosion_on(&self, renderer: &Renderer) -> Result<()> {
        let ground = self.ground.as_deref().unwrap_or(self);
        let erosions = &ground.post.erosion;
        if erosions.is_empty() {
            return Ok(());
        }
        let [width, height, _] = ground.subject.size();
        let has_rivers = erosions.iter().any(|erosion| erosion.process == Process::Hydraulic);
        renderer.backend().check_erosion([width, height], has_rivers)
    }

    /// The number of cell updates that its erosion takes.
    pub fn erosion_work(&self) -> u64 {
        self.work_on(&self.land(Range::new(0.0, 1.0), None))
    }

    fn work_on(&self, land: &Land) -> u64 {
        self.post.erosion.iter().map(|erosion| erosion.work(land)).sum()
    }

    fn land(&self, range: Range, sea: Option<f64>) -> Land {
        let subject = &self.subject;
        let [width, height, _] = subject.size();
        let relief = subject.relief(&self.post, range);
        Land {
            size: [width, height],
            step: subject.step(),
            tiles: subject.tiles(),
            range,
            relief,
            sea,
        }
    }

    /// Runs each of the job's erosions in turn, if it has any. The relief is the height of `range`.
    pub(super) async fn erode(
        &self,
        renderer: &Renderer,
        source: &Source,
        range: Range,
    ) -> Result<Option<Eroded<HeightRaster>>> {
        let Some(erosions) = self.post.erosion.split_first() else { return Ok(None) };
        let sea = renderer.sea_level(source, &self.post).await?;
        let range = if range.width() > 1e-30 {
            range
        } else {
            Range::new(range.low, range.low + range.magnitude().max(1.0))
        };
        let land = &self.land(range, sea);
        renderer.announce_compiling(source)?;
        let tally = &renderer.tally(Stage::Eroding, self.work_on(land))?;
        let eroded =
            renderer.backend().erode(ErosionJob { source, erosions, land, tally }).get().await?;
        let cells = self.subject.cells();
        let Land { size, tiles, .. } = *land;
        Ok(Some(eroded.map(|store: Store| HeightRaster { store, size, cells, tiles })))
    }
}
