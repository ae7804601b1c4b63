//! Drains a finished ground, once for all of its maps and its rivers.

use super::PictureJob;
use crate::error::{Result, refuse};
use crate::post::encoding::{Encoding, Texel};
use crate::post::water::grid::SampleGrid;
use crate::post::water::{Catchment, Drainage};
use crate::post::{River, Sample};
use crate::render::{Picture, Renderer, Stage};

impl PictureJob {
    /// Checks, before anything is allocated, that this ground is flat and small enough to drain.
    pub(super) fn check_drainable(&self) -> Result<()> {
        if self.subject.noise().is_some_and(|(_, region)| !region.is_flat()) {
            refuse!("lakes and rivers need a flat image, not a volume, a sphere or a cube");
        }
        if self.subject.channels() > 1 {
            refuse!("lakes and rivers need one output, not {}", self.subject.channels());
        }
        // Once it is drained, it holds the very memory that would be asked for.
        if self.prepared.get().is_some_and(|prepared| prepared.drainage.get().is_some()) {
            return Ok(());
        }
        Drainage::check_size(self.grid().size)
    }

    fn grid(&self) -> SampleGrid {
        let [width, height, _] = self.subject.size();
        SampleGrid { size: [width, height], wraps: self.subject.tiles() }
    }

    pub(super) async fn drainage(&self, renderer: &Renderer) -> Result<&Drainage> {
        let prepared = self.prepared_alone(renderer).await?;
        if let Some(drainage) = prepared.drainage.get() {
            return Ok(drainage);
        }
        // The heights of a float file, but with the floor that tells the sea from its shore.
        let texel = Texel { sample: Sample::F32, channels: 1, srgb: false };
        let encoded = Encoding::new(&self.post.plain(), &prepared.levels, texel).parameters;
        let finished =
            |raw: f32| (raw - encoded.sea - encoded.low[0]) * encoded.scale[0] + encoded.base[0];
        let sea = self.post.sea_level.map(|_| finished(encoded.sea));
        let least = sea.map_or(encoded.least, |sea| encoded.least.min(sea.next_down()));
        let mut heights = renderer.all_values(&prepared.source).await?;
        heights.iter_mut().for_each(|it| *it = finished(*it).clamp(least, encoded.most));

        let (grid, cells) = (self.grid(), self.subject.cells());
        let voids = self.subject.survey().map(|survey| &survey.voids[..]);
        let tally = renderer.tally(Stage::Draining, Drainage::work(grid))?;
        let catchment = Catchment { grid, heights, cells, sea, voids };
        let drainage = Drainage::new(catchment, |work| tally.add(work))?;
        Ok(prepared.drainage.get_or_init(|| drainage))
    }
}

impl Picture {
    /// The async form of [`Self::rivers`].
    pub async fn rivers_async(&self) -> Result<Vec<River>> {
        let ground = self.ground();
        ground.check_drainable()?;
        let mut rivers = ground.drainage(&self.renderer).await?.streams(ground.post.river_area());
        let corner = self.noise().map_or([0.0; 4], |(_, region)| region.corner());
        let step = ground.subject.step();
        for point in rivers.iter_mut().flat_map(|river| &mut river.points) {
            let pixels = point.position.map(|index| index + 0.5);
            point.position = match self.survey() {
                Some(survey) => survey.place.at(pixels),
                None => [0, 1].map(|axis| corner[axis] + pixels[axis] * step),
            };
        }
        Ok(rivers)
    }
}
