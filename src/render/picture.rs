//! A source with its post-processing, ready to be streamed.

use std::sync::{Arc, Mutex, OnceLock};

use super::godot::Texture;
use super::measure::raw;
use super::settle::Settled;
use super::source::{Map, Source, Store};
use super::{Renderer, Stage, Tally};
use crate::error::{Error, Result, refuse};
use crate::plan::Planes;
use crate::post::encoding::{Encoding, Levels, Look, Texel};
use crate::post::finish::Finish;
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
    pub(crate) source: Source,
    pub(crate) post: Post,
    /// The bits that the source's own values have, if it was a file.
    pub(crate) bits: Option<u32>,
    /// Where it lies on Earth, if its heightmap says.
    pub(crate) survey: Option<Arc<Survey>>,
    /// The warnings that came of writing the picture, or of reading its heights.
    pub(crate) found: Arc<Mutex<Vec<Warning>>>,
    pub(super) settled: Arc<OnceLock<Settled>>,
    /// If this is a map, the recipe's own picture, which all its maps share.
    pub(super) ground: Option<Arc<Self>>,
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
        let region = &program.placed(region);
        Picture::of(self, program, region, None)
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
        let map = Map {
            store: Store::Host(Arc::new(heights)),
            size,
            cells,
            is_to_scale,
            tiles: tileable,
            range,
        };
        Ok(Picture {
            bits: bits.or(Some(32)),
            survey,
            found: Arc::new(warnings.into()),
            ..Picture::new(self, Source::Map(map), post.clone())?
        })
    }
}

impl Picture {
    fn new(renderer: &Renderer, source: Source, post: Post) -> Result<Self> {
        post.check(source.outputs())?;
        let host =
            source.noise().and_then(|(it, region)| renderer.on_host_for(it, || region.furthest()));
        let renderer = host.as_ref().unwrap_or(renderer);
        if !post.erosion.is_empty() {
            renderer.check_erosion(&source, &post)?;
        } else if let Source::Noise(program, ..) = &source {
            program.check_planes(Planes::of_image(post.needs_slopes()))?;
        }
        Ok(Self {
            renderer: renderer.clone(),
            source,
            post,
            bits: None,
            survey: None,
            found: Arc::default(),
            settled: Arc::default(),
            ground: None,
        })
    }

    /// A program's picture. A map's has this ground, or else a new one.
    pub(super) fn of(
        renderer: &Renderer,
        program: Program,
        region: &Region,
        ground: Option<Arc<Self>>,
    ) -> Result<Self> {
        program.check_over(region)?;
        if let Some(settings) = program.recipe().godot_texture.clone() {
            let post = Post { is_painted: settings.is_color(), ..program.post().clone() };
            let texture = Texture::new(program, region, settings)?;
            return Self::new(renderer, Source::Texture(texture.into()), post);
        }
        let ground = match (ground, program.mapped()) {
            (None, Some(mapped)) => {
                Some(Arc::new(Self::of(renderer, mapped.ground.clone(), region, None)?))
            }
            (given, _) => given,
        };
        let post = program.post().clone();
        let source = Source::Noise(program, region.lit(post.hillshade), None);
        Ok(Self { ground, ..Self::new(renderer, source, post)? })
    }

    /// One of the recipe's maps. All that come from one picture, or from one another, share its
    /// erosion and measuring.
    pub fn map(&self, name: &str) -> Result<Self> {
        let Source::Noise(program, region, _) = &self.source else {
            return Err(Error::UnknownMap { name: name.into(), known: Vec::new() });
        };
        let ground = self.ground.clone().unwrap_or_else(|| Arc::new(self.clone()));
        Self::of(&self.renderer, program.map(name)?, region, Some(ground))
    }

    /// The same picture, to be computed by another renderer.
    pub fn on(&self, renderer: &Renderer) -> Result<Self> {
        if matches!(self.source, Source::Map(Map { store: Store::Device(_), .. })) {
            refuse!("this map is on a GPU, and cannot move to another renderer");
        }
        let moved = Self::new(renderer, self.source.clone(), self.post.clone())?;
        let ground = self.ground.as_ref().map(|it| it.on(renderer).map(Arc::new)).transpose()?;
        let Self { bits, survey, found, .. } = self.clone();
        Ok(Self { ground, bits, survey, found, ..moved })
    }

    /// What computes it. That is `cpu` where [`Renderer::auto`] took a GPU that would give other values.
    pub fn renderer(&self) -> &Renderer {
        &self.renderer
    }

    /// The program that it is made from, unless it is of a heightmap.
    pub fn program(&self) -> Option<&Program> {
        self.source.noise().map(|(program, _)| program)
    }

    /// Width, height and depth.
    pub fn size(&self) -> [u32; 3] {
        self.source.size()
    }

    /// The channels in a pixel: 1 for heights, 3 for normals or colours, 4 with alpha.
    pub fn channels(&self) -> usize {
        self.post.channels(self.source.outputs())
    }

    /// The bits that a channel should have, if a format's usual ones may not do: a map's own `depth`,
    /// those of a heightmap's file, or 16 for the grey heights of a terrain.
    pub fn depth(&self) -> Option<u32> {
        let mapped = self.program().and_then(Program::mapped);
        let is_ground = Look::of(&self.post) == Look::Heights
            && self.channels() == 1
            && mapped.is_none_or(|mapped| mapped.shows_ground);
        let needed = self.bits.max(self.post.is_terrain().then_some(16)).filter(|_| is_ground);
        mapped.and_then(|mapped| mapped.depth).or(needed)
    }

    /// Roughly the work for the whole picture, where a sample of 2D Perlin noise is 1.
    pub fn cost(&self) -> f64 {
        // Slopes take about four times as long as values, and erosion's update of a cell sixteen.
        let sample = self.source.cost() * if self.post.needs_slopes() { 4.0 } else { 1.0 };
        let eroded = self.ground.as_deref().filter(|_| self.source.surfaces() > 0).unwrap_or(self);
        let land = super::terrain::land(&eroded.source, &eroded.post, Range::new(0.0, 1.0), None);
        let updates: u64 = eroded.post.erosion.iter().map(|erosion| erosion.work(&land)).sum();
        Window::whole(self.size()).samples() as f64 * sample + 16.0 * updates as f64
    }

    /// [`Self::range`], as a future.
    pub async fn range_async(&self) -> Result<Range> {
        Ok(self.settled().await?.levels.shown(&self.post, 0))
    }

    /// [`Self::sea_level`], as a future.
    pub async fn sea_level_async(&self) -> Result<Option<f64>> {
        if self.post.sea_level.is_none() {
            return Ok(None);
        }
        Ok(Some(self.settled().await?.levels.sea))
    }

    /// [`Self::statistics`], as a future.
    pub async fn statistics_async(&self) -> Result<Statistics> {
        let settled = self.settled().await?;
        self.renderer.statistics(&settled.heights, self.measured(settled)).await
    }

    /// The lowest and highest of those heights in some windows.
    #[cfg(feature = "files")]
    pub(crate) async fn extremes(&self, windows: &[Window]) -> Result<Range> {
        let settled = self.settled().await?;
        Ok(self.renderer.summary_of(&settled.heights, self.measured(settled), windows).await?.range)
    }

    fn measured(&self, Settled { heights, levels, .. }: &Settled) -> StatisticsParameters {
        let floor = if self.post.flatten_sea { 0.0 } else { f32::MIN };
        StatisticsParameters { sea: levels.sea as f32, floor, ..raw(heights, 0) }
    }

    /// [`Self::flow`], as a future.
    pub async fn flow_async(&self) -> Result<Self> {
        self.river_map(0).await
    }

    /// [`Self::sediment`], as a future.
    pub async fn sediment_async(&self) -> Result<Self> {
        self.river_map(1).await
    }

    async fn river_map(&self, index: usize) -> Result<Self> {
        let eroded = &self.ground.as_deref().unwrap_or(self).settled().await?.eroded;
        let Some(maps) = eroded.as_ref().and_then(|eroded| eroded.rivers.as_ref()) else {
            refuse!("flow and sediment maps need hydraulic erosion")
        };
        let map = Self::new(&self.renderer, Source::Map(maps[index].clone()), Post::default())?;
        Ok(Self { survey: self.survey.clone(), ..map })
    }

    /// [`Self::values`], as a future.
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

    /// [`Self::stream`], as a future.
    pub async fn stream_async(
        &self,
        window: Window,
        sample: Sample,
        mut sink: impl FnMut(Band) -> Result<()>,
    ) -> Result<()> {
        window.check(self.size())?;
        let encoding = self.encoding(self.texel(sample, self.channels())).await?;
        let tally = self.renderer.tally(Stage::Rendering, window.samples())?;
        self.sweep(&encoding, window, false, &tally, &mut |window, bytes| {
            sink(Band { window, bytes })
        })
        .await
    }

    pub(crate) fn texel(&self, sample: Sample, channels: usize) -> Texel {
        Texel { sample, channels, srgb: Look::of(&self.post).is_color() && !sample.is_float() }
    }

    /// The levels that it is stored by, in samples of this type.
    pub(crate) async fn levels(&self, sample: Sample) -> Result<Levels> {
        let levels = &self.settled().await?.levels;
        let is_default = self.post.range.is_none() && Look::of(&self.post) == Look::Heights;
        Ok(match &self.source {
            Source::Noise(program, ..) if is_default && sample == Sample::U16 => {
                program.with_headroom(levels)
            }
            _ => levels.clone(),
        })
    }

    pub(crate) async fn encoding(&self, texel: Texel) -> Result<Encoding> {
        let levels = &self.levels(texel.sample).await?;
        let encoding = Encoding::new(&self.post, levels, texel);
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
        let texel = Texel { sample: Sample::F32, channels: self.source.outputs(), srgb: false };
        Ok(Encoding::new(&self.post.plain(), &self.settled().await?.levels, texel))
    }

    /// The source after any erosion.
    pub(super) async fn finished_source(&self) -> Result<&Source> {
        Ok(&self.settled().await?.heights)
    }

    /// All of its raw values, if it is a map.
    pub(super) async fn map_on_host(&self) -> Result<&[f32]> {
        let Settled { heights, on_host, .. } = self.settled().await?;
        if let Source::Map(Map { store: Store::Host(values), .. }) = heights {
            return Ok(values);
        }
        if let Some(values) = on_host.get() {
            return Ok(values);
        }
        let values =
            Self::new(&self.renderer, heights.clone(), Post::default())?.values_async().await?;
        Ok(on_host.get_or_init(|| values))
    }

    pub(crate) async fn sweep(
        &self,
        encoding: &Encoding,
        window: Window,
        upwards: bool,
        tally: &Tally<'_>,
        sink: &mut impl FnMut(Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let finish =
            if encoding.changes_nothing() { Finish::Planes } else { Finish::Encode(encoding) };
        let source = match &self.settled().await?.heights {
            Source::Noise(program, region, _) if self.post.needs_slopes() => {
                Source::Noise(program.for_slopes(region)?.clone(), region.clone(), None)
            }
            other => other.clone(),
        };
        let sweep =
            self.renderer.sweep_of(&source, Planes::of_image(self.post.needs_slopes()), finish);
        self.renderer.sweep(&sweep, window, upwards, tally, sink).await
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Picture")
            .field("size", &self.size())
            .field("post", &self.post)
            .finish_non_exhaustive()
    }
}
