//! What a back end reads: noise to compute, or a stored raster.

use std::sync::Arc;

use crate::error::{Result, refuse};
use crate::post::georeference::CellSize;
use crate::post::ramp::linear_light;
use crate::post::slopes::SlopeParameters;
use crate::post::surface::SurfacePass;
use crate::post::surface::coarse::{CoarseLevel, Extent, halo};
use crate::program::Program;
use crate::region::{Region, Window};

/// The raw values of a picture once it is prepared.
#[derive(Clone)]
pub(crate) enum Source {
    /// Computed for each band. A program with `surface` nodes has their inputs too.
    Noise(Program, Region, Option<Arc<SurfaceInputs>>),
    Heights(HeightRaster),
    Bytes(Arc<ByteRaster>),
}

/// One float for each sample of a flat picture.
#[derive(Clone)]
pub(crate) struct HeightRaster {
    pub store: Store,
    pub size: [u32; 2],
    pub cells: CellSize,
    /// Whether it repeats across both pairs of edges.
    pub tiles: bool,
}

/// The memory that holds a raster's floats.
#[derive(Clone)]
pub(crate) enum Store {
    Host(Arc<Vec<f32>>),
    #[cfg(feature = "_gpu")]
    Device(crate::gpu::version::wgpu::Buffer),
}

/// A picture or a volume of 8 bits a channel, on the host.
pub(crate) struct ByteRaster {
    pub size: [u32; 3],
    pub channels: usize,
    /// Whether its red, green and blue are in sRGB.
    pub is_srgb: bool,
    /// Layout: `[z][y][x][channel]`.
    pub bytes: Vec<u8>,
}

/// What a map's `surface` nodes read of its ground.
pub(crate) struct SurfaceInputs {
    /// An eroded raster, or the ground's noise over its region and the halo.
    pub heights: Source,
    /// The pixels that the passes read beyond a window, on every side.
    pub halo: u32,
    /// The coarse levels that far taps read. Each has a source of its own, unless the halo holds it.
    pub levels: Vec<(CoarseLevel, Option<Source>)>,
    /// One for each surface.
    pub passes: Vec<SurfacePass>,
    /// For each pass, the mask that it reads in place of heights, if it reads one.
    pub masks: Vec<Option<Arc<Vec<f32>>>>,
    /// The samples in a row of a mask.
    pub width: usize,
}

impl Source {
    pub fn size(&self) -> [u32; 3] {
        match self {
            Self::Noise(_, region, _) => region.size(),
            Self::Heights(raster) => [raster.size[0], raster.size[1], 1],
            Self::Bytes(raster) => raster.size,
        }
    }

    /// The number of raw values in a sample.
    pub fn channels(&self) -> usize {
        match self {
            Self::Noise(program, ..) => program.channels(),
            Self::Heights(_) => 1,
            Self::Bytes(raster) => raster.channels,
        }
    }

    /// The number of different `surface` nodes that it has.
    pub fn surface_count(&self) -> usize {
        if let Self::Noise(program, ..) = self { program.scene().surfaces.len() } else { 0 }
    }

    /// The work for a sample, where one octave of 2D Perlin noise is 1.
    pub fn cost(&self) -> f64 {
        if let Self::Noise(program, ..) = self { program.cost_with_surfaces() } else { 1.0 }
    }
}

impl HeightRaster {
    /// The side of a cell, for work that takes cells to be square.
    pub fn step(&self) -> f64 {
        self.cells.mean_side(self.size[1])
    }

    /// The parameters that copy this many planes out of it: its heights, and then any slopes.
    pub fn slopes(&self, planes: usize) -> SlopeParameters {
        SlopeParameters::new(self.size, self.cells, self.tiles, planes)
    }
}

impl Store {
    /// The floats, unless they are on a device.
    pub fn on_host(&self) -> Result<&[f32]> {
        match self {
            Self::Host(values) => Ok(values),
            #[cfg(feature = "_gpu")]
            Self::Device(_) => refuse!("this map is on a GPU, and cannot move to another renderer"),
        }
    }
}

impl ByteRaster {
    /// Fills `out` with a window's values, from 0 to 1. Colours are in linear light.
    pub fn read(&self, window: Window, out: &mut [f32]) {
        let [width, height, _] = self.size.map(|side| side as usize);
        let plain: [f32; 256] = std::array::from_fn(|level| level as f32 / 255.0);
        let light = plain.map(|level| linear_light(level.into()) as f32);
        let colors = if self.is_srgb { &light } else { &plain };
        for (index, out) in window.indices().zip(out.chunks_mut(self.channels)) {
            let [x, y, z] = index.map(|it| it as usize);
            let pixel = &self.bytes[((z * height + y) * width + x) * self.channels..];
            for ((out, &level), values) in
                out.iter_mut().zip(pixel).zip([colors, colors, colors, &plain])
            {
                *out = values[usize::from(level)];
            }
        }
    }
}

impl SurfaceInputs {
    /// `ground` is the ground's source, after any erosion. If that is noise, `channels` computes its
    /// heights together with any nodes that the passes read.
    pub fn new(
        ground: &Source,
        channels: &Program,
        passes: Vec<SurfacePass>,
        masks: Vec<Option<Arc<Vec<f32>>>>,
    ) -> Self {
        let [columns, rows, _] = ground.size();
        let width = columns as usize;
        let Source::Noise(program, region, _) = ground else {
            let tiles = matches!(ground, Source::Heights(raster) if raster.tiles);
            let levels = CoarseLevel::all(&passes, Extent::Map([columns, rows], tiles));
            let levels = levels.into_iter().map(|level| (level, Some(ground.clone()))).collect();
            return Self {
                heights: ground.clone(),
                halo: halo(&passes, &[]),
                levels,
                passes,
                masks,
                width,
            };
        };
        let over = |region: Region| Source::Noise(program.clone(), region, None);
        let levels = CoarseLevel::all(&passes, Extent::Noise(region, program.scene().period));
        let halo = halo(&passes, &levels);
        let with_source =
            |level: CoarseLevel| (level, level.is_computed.then(|| over(level.region(region))));
        let levels = levels.into_iter().map(with_source).collect();
        let heights = Source::Noise(channels.clone(), region.grown(halo), None);
        Self { heights, halo, levels, passes, masks, width }
    }
}
