//! The layers that follow from a whole ground: its water, and what erosion moved.

use std::sync::{Arc, PoisonError};

use super::PictureJob;
use crate::error::Result;
use crate::graph::surface::Mask;
use crate::render::Renderer;
use crate::render::source::Source;

impl PictureJob {
    /// One mask of this ground, in its own units. It is computed once, for all of the ground's maps.
    pub(super) async fn mask(&self, renderer: &Renderer, mask: Mask) -> Result<Arc<Vec<f32>>> {
        let kept = &self.prepared_alone(renderer).await?.masks;
        let kept = || kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, values)) = kept().iter().find(|(known, _)| *known == mask) {
            return Ok(Arc::clone(values));
        }
        let drained = || self.drainage(renderer);
        let area = self.post.river_area();
        let values = Arc::new(match mask {
            Mask::Sediment => self.moved(renderer, 1.0).await?,
            Mask::Wear => self.moved(renderer, -1.0).await?,
            Mask::Flow => drained().await?.flow(),
            Mask::Lake => drained().await?.lakes(),
            Mask::Drainage => drained().await?.shares().into(),
            Mask::River(own) => drained().await?.river_mask(own.unwrap_or(area)),
            Mask::Direction(axis) => drained().await?.directions(axis, area),
        });
        kept().push((mask, Arc::clone(&values)));
        Ok(values)
    }

    /// A mask as a `surface` node reads it. Those that have no scale of their own are 0 under the sea, and
    /// reach 1 on the land.
    pub(super) async fn surface_mask(
        &self,
        renderer: &Renderer,
        mask: Mask,
    ) -> Result<Arc<Vec<f32>>> {
        let values = self.mask(renderer, mask).await?;
        if !matches!(mask, Mask::Flow | Mask::Sediment | Mask::Wear) {
            return Ok(values);
        }
        let mut values = values.to_vec();
        if mask.is_water() {
            self.drainage(renderer).await?.clear_sea(&mut values);
        } else if self.post.sea_level.is_some() {
            let prepared = self.prepared_alone(renderer).await?;
            let samples = values.iter_mut().zip(prepared.on_host(renderer).await?);
            let sea = prepared.levels.sea as f32;
            samples.filter(|(_, height)| **height < sea).for_each(|(value, _)| *value = 0.0);
        }
        let highest = values.iter().copied().fold(1e-30, f32::max);
        values.iter_mut().for_each(|value| *value /= highest);
        Ok(Arc::new(values))
    }

    /// How far erosion raised each sample, or with a sign of -1, lowered it.
    async fn moved(&self, renderer: &Renderer, sign: f32) -> Result<Vec<f32>> {
        let eroded = self.prepared_alone(renderer).await?.eroded.as_ref();
        let moved = Source::Heights(eroded.expect("its erosion was checked").moved.clone());
        let mut values = renderer.all_values(&moved).await?;
        // Adding zero leaves no minus sign.
        values.iter_mut().for_each(|value| *value = (sign * *value).max(0.0) + 0.0);
        Ok(values)
    }
}
