//! A picture of one mask in its own units, which needs no recipe: flow, sediment, or a heightmap's water.

use std::sync::Arc;

use super::PictureJob;
use crate::error::{Error, Result, refuse};
use crate::graph::surface::Mask;
use crate::post::Post;
use crate::range::Range;
use crate::render::source::{HeightRaster, Source, Store};
use crate::render::subject::Subject;
use crate::render::{Picture, Renderer};

/// The maps of every heightmap. The first is its own picture.
const HEIGHTMAP_MAPS: [(&str, Option<Mask>); 6] = [
    ("height", None),
    ("lake", Some(Mask::Lake)),
    ("drainage", Some(Mask::Drainage)),
    ("river", Some(Mask::River(None))),
    ("flow-x", Some(Mask::Direction(0))),
    ("flow-y", Some(Mask::Direction(1))),
];

/// One mask of a job's ground, with that ground's shape.
#[derive(Clone)]
pub(crate) struct LayerPicture {
    pub mask: Mask,
    pub size: [u32; 3],
    pub step: f64,
    pub tiles: bool,
}

impl LayerPicture {
    /// The values that become black and white, unless they are to be measured.
    pub fn range(&self) -> Option<Range> {
        match self.mask {
            Mask::Drainage | Mask::River(_) => Some(Range::new(0.0, 1.0)),
            Mask::Direction(_) => Some(Range::new(-1.0, 1.0)),
            Mask::Flow | Mask::Sediment | Mask::Wear | Mask::Lake => None,
        }
    }

    pub(super) async fn compute(&self, ground: &PictureJob, renderer: &Renderer) -> Result<Source> {
        let store = Store::Host(ground.mask(renderer, self.mask).await?);
        let [width, height, _] = self.size;
        let cells = ground.subject.cells();
        Ok(Source::Heights(HeightRaster { store, size: [width, height], cells, tiles: self.tiles }))
    }
}

/// The names of the maps that every heightmap has.
pub fn heightmap_maps() -> Vec<String> {
    HEIGHTMAP_MAPS.iter().map(|&(name, _)| name.into()).collect()
}

impl Picture {
    /// The binary logarithm of the samples that drain through each one.
    pub fn flow(&self) -> Result<Self> {
        self.layer(Mask::Flow)
    }

    /// By how much erosion has raised the ground.
    pub fn sediment(&self) -> Result<Self> {
        if self.ground().post.erosion.is_empty() {
            refuse!("a map of sediment needs erosion: give --erode hydraulic");
        }
        self.layer(Mask::Sediment)
    }

    /// [`Self::map`], for a picture that has no recipe.
    pub(in crate::render) fn map_of_heightmap(&self, name: &str) -> Result<Self> {
        let is_heightmap = matches!(self.ground().subject, Subject::Heightmap { .. });
        let known = if is_heightmap { &HEIGHTMAP_MAPS[..] } else { &[] };
        let Some(&(name, mask)) = known.iter().find(|it| it.0.eq_ignore_ascii_case(name.trim()))
        else {
            let known = known.iter().map(|&(name, _)| name.into()).collect();
            return Err(Error::UnknownMap { name: name.into(), known });
        };
        let map = match mask {
            Some(mask) => self.layer(mask)?,
            None => Self::of_checked(self.renderer.clone(), Arc::clone(self.ground())),
        };
        Ok(Self { heightmap_map: Some(name), found: Arc::clone(&self.found), ..map })
    }

    fn layer(&self, mask: Mask) -> Result<Self> {
        let ground = self.ground();
        let subject = &ground.subject;
        let layer = LayerPicture {
            mask,
            size: subject.size(),
            step: subject.step(),
            tiles: subject.tiles(),
        };
        let mut job =
            PictureJob::new(Subject::Layer(layer), Post::default(), Some(Arc::clone(ground)))?;
        job.antialias = ground.antialias;
        Self::new(&self.renderer, job)
    }
}
