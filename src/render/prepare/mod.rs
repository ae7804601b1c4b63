//! The work that needs the whole picture, and is done once: a Godot texture's or a lit picture's pixels,
//! erosion, ranges, the sea level, drainage, and the ground under a map. It ends in a [`Source`] and its [`Levels`].

mod erosion;
pub(super) mod godot;
pub(crate) mod layer;
pub(crate) mod lit;
mod masks;
mod water;

use std::sync::{Arc, Mutex, OnceLock};

use super::source::{HeightRaster, Source, SurfaceInputs};
use super::subject::Subject;
use super::sweep::Sweep;
use super::{Picture, Renderer};
use crate::error::Result;
use crate::graph::surface::{Mask, Quantity};
use crate::post::Post;
use crate::post::encoding::Levels;
use crate::post::erosion::schedule::Eroded;
use crate::post::water::Drainage;
use crate::program::Program;
use crate::range::Range;
use crate::region::{Region, Window};
use godot::GodotPicture;

/// A subject with its post-processing, and the results of preparing it on one renderer.
pub(super) struct PictureJob {
    pub subject: Subject,
    pub post: Post,
    /// For a map, a layer or a lit picture: the job of the recipe's or the heightmap's own picture, which all its maps share.
    pub ground: Option<Arc<Self>>,
    /// The samples along each side of a pixel.
    pub antialias: u32,
    prepared: OnceLock<Prepared>,
}

/// All that a picture's sweeps need.
pub(super) struct Prepared {
    /// The raw values, after any erosion.
    pub source: Source,
    pub levels: Levels,
    pub eroded: Option<Eroded<HeightRaster>>,
    /// A copy of heights that are on a device, once the host has needed them.
    host_copy: OnceLock<Vec<f32>>,
    /// Its lakes and rivers, once they have been needed.
    drainage: OnceLock<Drainage>,
    /// Each mask that a map has needed.
    masks: Mutex<Vec<(Mask, Arc<Vec<f32>>)>>,
    /// The lowest and highest value of each channel, once this picture or a map has needed them.
    measured: OnceLock<Vec<Range>>,
}

impl Prepared {
    fn new(source: Source, levels: Levels, eroded: Option<Eroded<HeightRaster>>) -> Self {
        let (host_copy, drainage, masks, measured) = Default::default();
        Self { source, levels, eroded, host_copy, drainage, masks, measured }
    }

    /// All of its raw values, where it has one channel.
    pub async fn on_host(&self, renderer: &Renderer) -> Result<&[f32]> {
        let stored = match &self.source {
            Source::Heights(raster) => raster.store.on_host().ok(),
            _ => None,
        };
        if let Some(values) = stored.or(self.host_copy.get().map(Vec::as_slice)) {
            return Ok(values);
        }
        let copy = renderer.all_values(&self.source).await?;
        Ok(self.host_copy.get_or_init(|| copy))
    }
}

impl Renderer {
    /// All the raw values of a source that has one channel.
    async fn all_values(&self, source: &Source) -> Result<Vec<f32>> {
        let mut values = vec![0.0; Window::whole(source.size()).samples() as usize];
        self.read_all(Sweep::raw(source), &mut values).await.map(|()| values)
    }
}

impl PictureJob {
    pub fn new(subject: Subject, post: Post, ground: Option<Arc<Self>>) -> Result<Self> {
        post.check(subject.channels())?;
        if !post.erosion.is_empty() {
            erosion::check_subject(&subject)?;
        } else if let Subject::Noise(program, region) = &subject {
            program.check_slopes(region)?;
        }
        let antialias = subject.noise().map_or(1, |(program, _)| program.recipe().antialias);
        Ok(Self { subject, post, ground, antialias, prepared: OnceLock::new() })
    }

    /// The noise that it or its ground is made from, and where.
    pub fn noise(&self) -> Option<(&Program, &Region)> {
        self.subject.noise().or_else(|| self.ground.as_ref()?.subject.noise())
    }

    /// The job for a program's picture, whose samples are `region`. If the program is a map, it shares `ground` or gets a new one.
    pub fn of_program(
        program: Program,
        region: &Region,
        ground: Option<Arc<Self>>,
    ) -> Result<Self> {
        program.check_over(region)?;
        if let Some(settings) = program.recipe().godot_texture.clone() {
            let post = Post { is_painted: settings.is_color(), ..program.post().clone() };
            let texture = GodotPicture::new(program, region, settings)?;
            return Self::new(Subject::Godot(texture), post, None);
        }
        let ground = match (ground, program.mapped()) {
            (None, Some(map)) => {
                Some(Arc::new(Self::of_program(map.ground.clone(), region, None)?))
            }
            (given, _) => given,
        };
        let post = program.post().clone();
        Self::new(Subject::Noise(program, region.lit(post.hillshade)), post, ground)
    }

    /// Checks that a renderer has the resources to erode and to drain what this job needs.
    pub fn check_resources_on(&self, renderer: &Renderer) -> Result<()> {
        if let Some(ground) = self.ground.as_ref().filter(|_| self.reads_water()) {
            ground.check_drainable()?;
        }
        self.check_erosion_on(renderer)
    }

    fn reads_water(&self) -> bool {
        match &self.subject {
            Subject::Noise(program, _) => program.masks().any(Mask::is_water),
            Subject::Layer(layer) => layer.mask.is_water(),
            _ => false,
        }
    }

    /// A copy of the job with nothing prepared, for another renderer.
    pub fn unprepared(&self) -> Self {
        Self {
            subject: self.subject.clone(),
            post: self.post.clone(),
            ground: self.ground.as_ref().map(|ground| Arc::new(ground.unprepared())),
            antialias: self.antialias,
            prepared: OnceLock::new(),
        }
    }

    /// Prepares the job, unless that is done.
    pub async fn prepared(&self, renderer: &Renderer) -> Result<&Prepared> {
        if let Some(prepared) = self.prepared.get() {
            return Ok(prepared);
        }
        // Boxed, or every future that awaits this one would have room for erosion's.
        let prepared = match (&self.ground, &self.subject) {
            (Some(ground), Subject::Noise(program, region))
                if program.mapped().is_some_and(|map| map.shows_ground) =>
            {
                Box::pin(self.prepare_view_of(ground, renderer, program, region)).await?
            }
            (Some(ground), Subject::Noise(program, region))
                if program.surface_source().is_some() =>
            {
                Box::pin(self.prepare_over(ground, renderer, program, region)).await?
            }
            (Some(ground), Subject::Layer(layer)) => {
                let source = Box::pin(layer.compute(ground, renderer)).await?;
                Box::pin(self.erode_and_measure(renderer, source)).await?
            }
            _ => return self.prepared_alone(renderer).await,
        };
        Ok(self.prepared.get_or_init(|| prepared))
    }

    /// [`Self::prepared`], for a job that needs no ground.
    async fn prepared_alone(&self, renderer: &Renderer) -> Result<&Prepared> {
        if let Some(prepared) = self.prepared.get() {
            return Ok(prepared);
        }
        let source = match &self.subject {
            Subject::Noise(program, region) => Source::Noise(program.clone(), region.clone(), None),
            Subject::Heightmap { raster, .. } => Source::Heights(raster.clone()),
            Subject::Godot(texture) => Box::pin(texture.draw(renderer)).await?,
            Subject::Lit(lit) => {
                let ground = self.ground.clone().expect("a lit picture has a ground");
                Box::pin(lit.draw(Picture::of_checked(renderer.clone(), ground))).await?
            }
            Subject::Layer(_) => unreachable!("`prepared` takes a layer from its ground"),
        };
        let prepared = Box::pin(self.erode_and_measure(renderer, source)).await?;
        Ok(self.prepared.get_or_init(|| prepared))
    }

    /// Prepares a map that is its ground in another look, such as normals.
    async fn prepare_view_of(
        &self,
        ground: &Self,
        renderer: &Renderer,
        program: &Program,
        region: &Region,
    ) -> Result<Prepared> {
        let ground = ground.prepared_alone(renderer).await?;
        let ranges = match self.subject.known_ranges(&self.post).or(ground.measured.get().cloned())
        {
            Some(known) => known,
            None => {
                let measured = renderer.measure_ranges(&ground.source).await?;
                ground.measured.get_or_init(|| measured).clone()
            }
        };
        let levels = Levels {
            steepness: program.steepness_on(&ground.levels),
            ..Levels::new(&self.post, &ranges, ground.levels.sea, 1.0)
        };
        let source = match ground.eroded {
            Some(_) => ground.source.clone(),
            None => Source::Noise(program.clone(), region.clone(), None),
        };
        Ok(Prepared::new(source, levels, None))
    }

    /// Prepares a map whose `surface` nodes read its ground.
    async fn prepare_over(
        &self,
        ground: &Self,
        renderer: &Renderer,
        program: &Program,
        region: &Region,
    ) -> Result<Prepared> {
        let prepared = ground.prepared_alone(renderer).await?;
        let passes = program.surface_passes(region, &prepared.levels);
        let mut masks = vec![None; passes.len()];
        for (pass, slot) in passes.iter().zip(&mut masks) {
            let Quantity::Mask(mask) = pass.quantity else { continue };
            *slot = Some(ground.surface_mask(renderer, mask).await?);
        }
        let channels = program.surface_source().expect("it has surfaces");
        let inputs = Arc::new(SurfaceInputs::new(&prepared.source, channels, passes, masks));
        let source = Source::Noise(program.clone(), region.clone(), Some(inputs));
        self.erode_and_measure(renderer, source).await
    }

    /// Erodes a source if the job asks for that, and finds its ranges and its sea level.
    async fn erode_and_measure(&self, renderer: &Renderer, mut source: Source) -> Result<Prepared> {
        let post = &self.post;
        let known = self.subject.known_ranges(post);
        let is_measured = known.is_none();
        let before = match known {
            Some(known) => known,
            None => renderer.measure_ranges(&source).await?,
        };
        let mut ranges = before.clone();
        let eroded = self.erode(renderer, &source, before[0]).await?;
        if let Some(eroded) = &eroded {
            source = Source::Heights(eroded.heights.clone());
            if is_measured {
                ranges = renderer.measure_ranges(&source).await?;
            }
        }
        let sea = renderer.sea_level(&source, post).await?.unwrap_or(0.0);
        let relief = self.subject.relief(post, before[0]);
        // Slopes keep the steepness that they were eroded with.
        let levels = Levels {
            steepness: Levels::new(post, &before, sea, relief).steepness,
            ..Levels::new(post, &ranges, sea, relief)
        };
        let measured = if is_measured { ranges.into() } else { OnceLock::new() };
        Ok(Prepared { measured, ..Prepared::new(source, levels, eroded) })
    }
}
