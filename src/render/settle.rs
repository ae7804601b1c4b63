//! What needs a look at the whole picture, and is done once: erosion, ranges and the sea level.

use std::sync::{Arc, OnceLock};

use super::Picture;
use super::ground::Ground;
use super::masks::LandMask;
use super::source::{Map, Source};
use crate::error::Result;
use crate::graph::surface::Quantity;
use crate::post::Post;
use crate::post::encoding::Levels;
use crate::post::erosion::schedule::Eroded;
use crate::range::Range;

pub(super) struct Settled {
    /// The source after any erosion, and with any ground that it needs.
    pub heights: Source,
    pub levels: Levels,
    pub eroded: Option<Eroded<Map>>,
    /// Each mask that a map has needed.
    pub masks: [OnceLock<LandMask>; 3],
    /// A copy of heights that are on a device, once points have been sampled from them.
    pub on_host: OnceLock<Vec<f32>>,
    /// The lowest and highest of each channel, once this picture or a map of it has needed them.
    measured: OnceLock<Vec<Range>>,
}

impl Settled {
    fn new(heights: Source, levels: Levels, eroded: Option<Eroded<Map>>) -> Self {
        Self {
            heights,
            levels,
            eroded,
            masks: Default::default(),
            on_host: OnceLock::new(),
            measured: OnceLock::new(),
        }
    }
}

impl Picture {
    pub(super) async fn settled(&self) -> Result<&Settled> {
        let (Some(ground), Source::Noise(program, region, _)) = (&self.ground, &self.source) else {
            return self.settled_as(&self.source).await;
        };
        if let Some(settled) = self.settled.get() {
            return Ok(settled);
        }
        let shows_ground = program.mapped().is_some_and(|mapped| mapped.shows_ground);
        if !shows_ground && program.surveyed().is_none() {
            return self.settled_as(&self.source).await;
        }
        let under = ground.settled_as(&ground.source).await?;
        if !shows_ground {
            let mut passes = program.surface_passes(region, &under.levels);
            let mut masks = vec![None; passes.len()];
            for (pass, own) in passes.iter_mut().zip(&mut masks) {
                let Quantity::Mask(mask) = pass.quantity else { continue };
                let has_sea = ground.post.sea_level.is_some();
                let LandMask { map, highest } =
                    Box::pin(self.renderer.mask(under, mask, has_sea)).await?;
                pass.parameters.scale = highest.max(1e-30).recip() as f32;
                *own = Some(map.store);
            }
            let ground = Ground::new(&under.heights, passes, masks);
            let source = Source::Noise(program.clone(), region.clone(), Some(Arc::new(ground)));
            return self.settled_as(&source).await;
        }
        let ranges = Box::pin(self.ranges_of(under, &self.post)).await?;
        let levels = Levels {
            steepness: program.steepness_on(&under.levels),
            ..Levels::new(&self.post, &ranges, under.levels.sea, 1.0)
        };
        let heights = if self.post.erosion.is_empty() { &self.source } else { &under.heights };
        Ok(self.settled.get_or_init(|| Settled::new(heights.clone(), levels, None)))
    }

    /// Each channel's range before any sea level shifts it, for heights that are settled.
    async fn ranges_of(&self, settled: &Settled, post: &Post) -> Result<Vec<Range>> {
        if let Some(known) =
            self.source.known_ranges(post).or_else(|| settled.measured.get().cloned())
        {
            return Ok(known);
        }
        let measured = self.renderer.ranges(&settled.heights, post).await?;
        Ok(settled.measured.get_or_init(|| measured).clone())
    }

    /// Settles a source that depends on no other picture, unless that is done.
    async fn settled_as(&self, source: &Source) -> Result<&Settled> {
        if let Some(settled) = self.settled.get() {
            return Ok(settled);
        }
        // Boxed, or every future that awaits this one would have room for erosion's.
        let settled = Box::pin(self.settle(source)).await?;
        Ok(self.settled.get_or_init(|| settled))
    }

    async fn settle(&self, source: &Source) -> Result<Settled> {
        let renderer = &self.renderer;
        let post = &self.post;
        if let Source::Texture(texture) = source {
            texture.draw(renderer).await?;
        }
        let is_measured = source.known_ranges(post).is_none();
        let before = renderer.ranges(source, post).await?;
        let mut heights = source.clone();
        let mut ranges = before.clone();
        let eroded = renderer.erode(source, post, before[0]).await?;
        if let Some(eroded) = &eroded {
            heights = Source::Map(eroded.heights.clone());
            if is_measured {
                ranges = renderer.ranges(&heights, post).await?;
            }
        }
        let sea = renderer.sea_level(&heights, post).await?.unwrap_or(0.0);
        let relief = source.relief(post, before[0]);
        // Slopes keep the steepness that they were eroded with.
        let levels = Levels {
            steepness: Levels::new(post, &before, sea, relief).steepness,
            ..Levels::new(post, &ranges, sea, relief)
        };
        let measured = if is_measured { ranges.into() } else { OnceLock::new() };
        Ok(Settled { measured, ..Settled::new(heights, levels, eroded) })
    }
}
