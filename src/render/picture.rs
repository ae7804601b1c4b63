//! A noise or a heightmap with its post-processing, ready to be streamed.

use std::sync::{Arc, Mutex};

use super::measure::raw_channel;
use super::prepare::{PictureJob, Prepared};
use super::source::{HeightRaster, Store};
use super::subject::Subject;
use super::{Renderer, RowOrder};
use crate::error::{Result, refuse};
use crate::post::encoding::{Encoding, Levels, Look, Texel};
use crate::post::statistics::StatisticsParameters;
use crate::post::{Heightmap, Post, Sample, Statistics, Survey};
use crate::program::Program;
use crate::range::Range;
use crate::recipe::Recipe;
use crate::region::{Region, Window};
use crate::warning::Warning;

/// A picture that is computed as it is read, so that its size is not limited by memory.
///
/// Erosion and measuring happen once, when they are first needed. Clones share their results.
///
/// ```
/// use noisewright::{Noise, Region, Renderer};
///
/// let picture = Renderer::cpu().picture(Noise::worley(), &Region::new(64, 64))?;
/// assert_eq!(picture.values()?.len(), 64 * 64);
/// assert!(picture.statistics()?.mean > 0.0);
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Picture {
    pub(crate) renderer: Renderer,
    pub(super) job: Arc<PictureJob>,
    /// Which of a heightmap's maps it is, if one was picked.
    pub(crate) heightmap_map: Option<&'static str>,
    /// The warnings that came of writing the picture, or of reading its heights.
    pub(crate) found: Arc<Mutex<Vec<Warning>>>,
}

/// Some whole rows of a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Band<'a> {
    /// Where they are.
    pub window: Window,
    /// Their pixels in row order, with no padding.
    pub bytes: &'a [u8],
}

impl Renderer {
    /// A noise or a recipe over a region, with the recipe's post-processing. If the recipe picks a
    /// [map](Recipe::map), the picture is that map.
    pub fn picture(&self, recipe: impl Into<Recipe>, region: &Region) -> Result<Picture> {
        region.check()?;
        let recipe: Recipe = recipe.into().over(region);
        let program = recipe.compile(region.dimensions())?;
        let region = &program.placed(region).refined(recipe.antialias)?;
        Picture::new(self, PictureJob::of_program(program, region, None)?)
    }

    /// Your own heights, post-processed. Their range is 0 to 1 if they were read from integers,
    /// and is otherwise measured.
    pub fn process(&self, heightmap: Heightmap, post: &Post) -> Result<Picture> {
        let range = heightmap.range();
        let reads_slopes = post.needs_slopes() || !post.erosion.is_empty();
        let low_summit = heightmap.low_summit.filter(|_| post.range.is_none());
        if let Some(highest) = low_summit.filter(|_| reads_slopes || post.colors.is_some()) {
            refuse!(
                "the heights reach only {highest} of 65535, so they may be metres or a low part of a \
                 larger map: give --range measured for the first, or --range 0,1 for the second"
            );
        }
        if post.true_scale && heightmap.bits.is_some() {
            refuse!(
                "true-scale needs heights with a unit, and this file's run from black to white: give --relief with the height between those"
            );
        }
        let Heightmap {
            size,
            heights,
            cells,
            is_to_scale,
            survey,
            tileable,
            bits,
            mut warnings,
            ..
        } = if reads_slopes { heightmap.without_terraces() } else { heightmap };
        warnings.extend(low_summit.map(|highest| Warning::Dark { highest }));
        let raster =
            HeightRaster { store: Store::Host(Arc::new(heights)), size, cells, tiles: tileable };
        let subject =
            Subject::Heightmap { raster, range, is_to_scale, survey, bits: bits.unwrap_or(32) };
        let job = PictureJob::new(subject, post.clone(), None)?;
        Ok(Picture { found: Arc::new(warnings.into()), ..Picture::new(self, job)? })
    }
}

impl Picture {
    pub(super) fn new(renderer: &Renderer, job: PictureJob) -> Result<Self> {
        let noise = job.noise();
        let fallback =
            noise.and_then(|(it, region)| renderer.cpu_fallback(it, || region.furthest()));
        let renderer = fallback.unwrap_or_else(|| renderer.clone());
        job.check_resources_on(&renderer)?;
        Ok(Self::of_checked(renderer, Arc::new(job)))
    }

    pub(super) fn of_checked(renderer: Renderer, job: Arc<PictureJob>) -> Self {
        Self { renderer, job, heightmap_map: None, found: Arc::default() }
    }

    /// One of the recipe's maps. All that come from one picture, or from one another, share its
    /// erosion, drainage and measuring.
    ///
    /// A heightmap's maps are `height`, which is its own picture, and `lake`, `drainage`, `river`, `flow-x` and
    /// `flow-y`, as in [`SurfaceLayer`](crate::SurfaceLayer).
    pub fn map(&self, name: &str) -> Result<Self> {
        let Subject::Noise(program, region) = self.subject() else {
            return self.map_of_heightmap(name);
        };
        let ground = Some(Arc::clone(self.ground()));
        Self::new(&self.renderer, PictureJob::of_program(program.map(name)?, region, ground)?)
    }

    /// A copy of the picture that another renderer computes.
    pub fn on(&self, renderer: &Renderer) -> Result<Self> {
        let Self { heightmap_map, found, .. } = self.clone();
        Ok(Self { heightmap_map, found, ..Self::new(renderer, self.job.unprepared())? })
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.job.subject
    }

    /// The noise that it or its ground is made from, and where.
    pub(crate) fn noise(&self) -> Option<(&Program, &Region)> {
        self.job.noise()
    }

    /// The samples along each side of a pixel. Its subject and its source count samples, not pixels.
    pub(crate) fn antialias(&self) -> u32 {
        self.job.antialias
    }

    /// Where it lies on Earth, if its heightmap says.
    pub(crate) fn survey(&self) -> Option<&Arc<Survey>> {
        self.ground().subject.survey()
    }

    pub(crate) fn post(&self) -> &Post {
        &self.job.post
    }

    /// The job of the recipe's own picture, whether this is that picture or a map.
    pub(super) fn ground(&self) -> &Arc<PictureJob> {
        self.job.ground.as_ref().unwrap_or(&self.job)
    }

    pub(super) async fn prepared(&self) -> Result<&Prepared> {
        self.job.prepared(&self.renderer).await
    }

    /// What computes it. That is `cpu` where [`Renderer::auto`] took a GPU that would give other values.
    pub fn renderer(&self) -> &Renderer {
        &self.renderer
    }

    /// The program that it is made from, unless it is of a heightmap or is lit.
    pub fn program(&self) -> Option<&Program> {
        self.subject().noise().map(|(program, _)| program)
    }

    /// Width, height and depth.
    pub fn size(&self) -> [u32; 3] {
        let [width, height, depth] = self.subject().size();
        [width / self.antialias(), height / self.antialias(), depth]
    }

    /// The channels in a pixel: 1 for heights, 3 for normals or colours, 4 with alpha.
    pub fn channels(&self) -> usize {
        self.post().channels(self.subject().channels())
    }

    /// The bits that a channel should have, if a format's usual ones may not do: a map's own `depth`,
    /// those of a heightmap's file, or 16 for the grey heights of a terrain.
    pub fn depth(&self) -> Option<u32> {
        let mapped = self.program().and_then(Program::mapped);
        let is_ground = Look::of(self.post()) == Look::Heights
            && self.channels() == 1
            && mapped.is_none_or(|mapped| mapped.shows_ground);
        let needed =
            self.subject().bits().max(self.post().is_terrain().then_some(16)).filter(|_| is_ground);
        mapped.and_then(|mapped| mapped.depth).or(needed)
    }

    /// Roughly the work for the whole picture, where a sample of 2D Perlin noise is 1.
    pub fn cost(&self) -> f64 {
        if let Subject::Lit(lit) = self.subject() {
            return lit.cost;
        }
        // Slopes take about four times as long as values, and erosion's update of a cell sixteen.
        let noise = self.program().map_or(1.0, Program::cost_with_surfaces);
        let sample = noise * if self.post().needs_slopes() { 4.0 } else { 1.0 };
        let is_layer = matches!(self.subject(), Subject::Layer(_));
        let eroded = if is_layer || self.program().and_then(Program::surface_source).is_some() {
            self.ground()
        } else {
            &self.job
        };
        Window::whole(self.subject().size()).samples() as f64 * sample
            + 16.0 * eroded.erosion_work() as f64
    }

    /// The async form of [`Self::range`].
    pub async fn range_async(&self) -> Result<Range> {
        Ok(self.prepared().await?.levels.shown(self.post(), 0))
    }

    /// The world units of height in a unit of its values.
    pub(crate) async fn steepness(&self) -> Result<f64> {
        Ok(self.prepared().await?.levels.steepness)
    }

    /// The async form of [`Self::sea_level`].
    pub async fn sea_level_async(&self) -> Result<Option<f64>> {
        if self.post().sea_level.is_none() {
            return Ok(None);
        }
        Ok(Some(self.prepared().await?.levels.sea))
    }

    /// The async form of [`Self::statistics`].
    pub async fn statistics_async(&self) -> Result<Statistics> {
        let prepared = self.prepared().await?;
        self.renderer.statistics(&prepared.source, self.measured(prepared)).await
    }

    /// The lowest and highest of those heights in some windows.
    #[cfg(feature = "files")]
    pub(crate) async fn extremes(&self, windows: &[Window]) -> Result<Range> {
        let prepared = self.prepared().await?;
        let windows: Vec<Window> = windows.iter().map(|it| it.refined(self.antialias())).collect();
        Ok(self
            .renderer
            .summary_of(&prepared.source, self.measured(prepared), &windows)
            .await?
            .range)
    }

    fn measured(&self, Prepared { source, levels, .. }: &Prepared) -> StatisticsParameters {
        let floor = if self.post().flatten_sea { 0.0 } else { f32::MIN };
        StatisticsParameters { sea: levels.sea as f32, floor, ..raw_channel(source, 0) }
    }

    /// The async form of [`Self::values`].
    pub async fn values_async(&self) -> Result<Vec<f32>> {
        let whole = Window::whole(self.size());
        let mut values = whole.reserve(self.channels())?;
        self.stream_async(whole, Sample::F32, |band| {
            values.extend(band.bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value)));
            Ok(())
        })
        .await?;
        Ok(values)
    }

    /// The async form of [`Self::stream`].
    pub async fn stream_async(
        &self,
        window: Window,
        sample: Sample,
        mut sink: impl FnMut(Band) -> Result<()>,
    ) -> Result<()> {
        window.check(self.size())?;
        let encoding = self.encoding(self.texel(sample, self.channels())).await?;
        let tally = self.tally(window.samples())?;
        let mut sink = |_: usize, window: Window, bytes: &[u8]| sink(Band { window, bytes });
        self.sweep(vec![encoding], window, RowOrder::Downwards, &tally, &mut sink).await
    }

    pub(crate) fn texel(&self, sample: Sample, channels: usize) -> Texel {
        Texel { sample, channels, srgb: Look::of(self.post()).is_color() && !sample.is_float() }
    }

    /// The levels that it is stored by, in samples of this type.
    pub(crate) async fn levels(&self, sample: Sample) -> Result<Levels> {
        let levels = &self.prepared().await?.levels;
        let is_default = self.post().range.is_none() && Look::of(self.post()) == Look::Heights;
        Ok(match self.subject() {
            Subject::Noise(program, _) if is_default && sample == Sample::U16 => {
                program.with_headroom(levels)
            }
            _ => levels.clone(),
        })
    }

    pub(crate) async fn encoding(&self, texel: Texel) -> Result<Encoding> {
        let levels = &self.levels(texel.sample).await?;
        let encoding = Encoding::new(self.post(), levels, texel);
        let largest = levels.ranges.iter().map(|range| range.magnitude()).fold(0.0, f64::max);
        if texel.sample == Sample::F16 && encoding.parameters.most > 1.0 && largest > 65504.0 {
            refuse!(
                "half floats end at 65504, and the heights reach {largest}: use 32 bits, or map them with a range"
            );
        }
        Ok(encoding)
    }

    /// What turns raw values into the heights that a float file holds.
    pub(super) async fn height_encoding(&self) -> Result<Encoding> {
        let texel = Texel { sample: Sample::F32, channels: self.subject().channels(), srgb: false };
        Ok(Encoding::new(&self.post().plain(), &self.prepared().await?.levels, texel))
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Picture")
            .field("size", &self.size())
            .field("post", self.post())
            .finish_non_exhaustive()
    }
}
