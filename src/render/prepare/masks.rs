//! What erosion leaves besides heights, as masks over the land.

use super::Prepared;
use crate::error::{Result, refuse};
use crate::graph::surface::Mask;
use crate::post::erosion::passes::ErosionParameters;
use crate::post::erosion::schedule::Eroded;
use crate::render::Renderer;
use crate::render::source::{HeightRaster, Source, Store};

/// A raster that is 0 under water and nowhere below 0, and its highest value.
#[derive(Clone)]
pub(super) struct LandMask {
    pub store: Store,
    pub highest: f64,
}

impl Prepared {
    /// One mask of an eroded ground. It is computed once, for all of the ground's maps.
    pub(super) async fn mask(
        &self,
        renderer: &Renderer,
        mask: Mask,
        has_sea: bool,
    ) -> Result<LandMask> {
        let kept = &self.masks[mask as usize];
        if let Some(known) = kept.get() {
            return Ok(known.clone());
        }
        let (values, sign, heights) = match (mask, &self.eroded) {
            (Mask::Flow, Some(Eroded { rivers: Some([flow, _]), heights, .. })) => {
                (flow, 1.0, heights)
            }
            (Mask::Sediment, Some(Eroded { moved, heights, .. })) => (moved, 1.0, heights),
            (Mask::Wear, Some(Eroded { moved, heights, .. })) => (moved, -1.0, heights),
            _ => refuse!("the ground has not had the erosion that its masks need"),
        };
        let parameters = ErosionParameters {
            size: heights.size,
            weights: [sign, 0.0],
            shore: if has_sea { self.levels.sea as f32 } else { f32::MIN },
            ..ErosionParameters::default()
        };
        let rasters = [&values.store, &heights.store];
        let store = renderer.backend().mask_land(parameters, rasters).get().await?;
        let source = Source::Heights(HeightRaster { store: store.clone(), ..heights.clone() });
        let highest = renderer.measure_ranges(&source).await?[0].high;
        Ok(kept.get_or_init(|| LandMask { store, highest }).clone())
    }
}
