//! Sweeps in the host's memory, for `cpu` and `reference`.

use std::sync::Arc;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::BandQueue;
use super::surfaces::SurfaceCache;
use crate::error::Result;
use crate::plan::Planes;
use crate::post::encoding::Encoding;
use crate::post::finish::Finish;
use crate::post::statistics::{BINS, RUN, Run};
use crate::post::surface::{Heights, SurfacePass};
use crate::program::Program;
use crate::region::{Region, Window};
use crate::render::source::Source;
use crate::render::sweep::Sweep;

/// The most bytes in a band, at its widest step.
const BAND_BYTES: u64 = 32 << 20;

/// The arithmetic in which the two back ends on the host differ.
pub(super) trait Host: Sync {
    fn threads(&self) -> &Threads;

    /// The most work in a band, in samples of 2D Perlin noise. It keeps progress and cancelling prompt.
    fn band_work(&self) -> f64;

    /// Computes a window of noise.
    fn fill_noise(&self, noise: NoiseWindow, out: &mut [f32]) -> Result<()>;

    /// Computes one row of a `surface` node from the ground's heights.
    fn fill_surface(&self, pass: &SurfacePass, heights: Heights, out: &mut [f32]);

    /// Turns planes into pixels.
    fn encode(&self, encoding: &Encoding, planes: &[f32], pixels: &mut [u8]);
}

/// A window of a program's samples over a region.
#[derive(Clone, Copy)]
pub(super) struct NoiseWindow<'a> {
    pub program: &'a Program,
    pub region: &'a Region,
    pub window: Window,
    pub planes: Planes,
    pub tile_size: Option<u32>,
    /// The values of the program's `surface` nodes, if it has any. Layout: `[row][surface][x]`.
    pub surfaces: Option<&'a [f32]>,
}

/// A thread pool: a renderer's own, or by default rayon's current one.
#[derive(Clone, Default)]
pub(in crate::render) struct Threads(Option<Arc<ThreadPool>>);

impl Threads {
    pub const CURRENT: Self = Self(None);

    pub fn in_pool(pool: ThreadPool) -> Self {
        Self(Some(Arc::new(pool)))
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads())
    }

    /// Runs `work` so that its parallel iterators use this pool.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

/// A sweep on the host, with the buffers that its bands reuse.
pub(super) struct HostBands<'a> {
    host: &'a dyn Host,
    sweep: Sweep<'a>,
    surfaces: SurfaceCache,
    planes: Vec<f32>,
    pixels: Vec<u8>,
}

impl<'a> HostBands<'a> {
    pub fn new(host: &'a dyn Host, sweep: Sweep<'a>) -> Self {
        Self {
            host,
            sweep,
            surfaces: SurfaceCache::default(),
            planes: Vec::new(),
            pixels: Vec::new(),
        }
    }
}

impl BandQueue for HostBands<'_> {
    /// Enough rows for whole blocks on every thread, but few enough to stay in cache.
    fn band_size(&self, width: u32) -> u64 {
        let Sweep { source, finish, .. } = self.sweep;
        let maps = if let Finish::Encode(encodings) = finish { encodings.len() } else { 1 };
        let shares = self.host.threads().count().div_ceil(maps) as u64;
        let wanted = (shares << 18).max(32 * u64::from(width));
        let sample_bytes = finish.widest(self.sweep.plane_count() + source.surface_count());
        wanted
            .min(BAND_BYTES / sample_bytes as u64)
            .min((self.host.band_work() / source.cost()) as u64)
    }

    fn read(&mut self, band: Window, sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Self { host, sweep, surfaces, planes, pixels } = self;
        let count = sweep.plane_count();
        planes.resize(band.samples() as usize * count, 0.0);
        fill(*host, *sweep, band, surfaces, planes)?;
        let threads = host.threads();
        let runs = || planes.par_chunks(RUN * count).with_min_len(4);
        match sweep.finish {
            Finish::Planes => sink(bytemuck::cast_slice(planes)),
            Finish::Encode(encodings) => {
                let length = |encoding: &Encoding| band.samples() as usize * encoding.texel.bytes();
                pixels.resize(encodings.iter().map(length).sum(), 0);
                let mut rest = &mut pixels[..];
                for encoding in encodings {
                    let out = rest.split_off_mut(..length(encoding)).unwrap_or_default();
                    let runs = runs().zip(out.par_chunks_mut(RUN * encoding.texel.bytes()));
                    threads.install(|| runs.for_each(|(run, out)| host.encode(encoding, run, out)));
                }
                sink(pixels)
            }
            Finish::Summarize(parameters) => {
                let runs: Vec<Run> =
                    threads.install(|| runs().map(|planes| parameters.summarize(planes)).collect());
                sink(bytemuck::cast_slice(&runs))
            }
            Finish::Count(parameters) => {
                let add = |a: [u32; BINS + 2], b: [u32; BINS + 2]| {
                    std::array::from_fn(|bin| a[bin] + b[bin])
                };
                let counts = threads.install(|| {
                    runs().map(|planes| parameters.count(planes)).reduce(|| [0; BINS + 2], add)
                });
                sink(bytemuck::cast_slice(&counts))
            }
        }
    }
}

/// Computes the planes of a window, and leaves out the sweep's finish.
pub(super) fn fill(
    host: &dyn Host,
    sweep: Sweep,
    window: Window,
    cache: &mut SurfaceCache,
    out: &mut [f32],
) -> Result<()> {
    let Sweep { source, planes, tile_size, .. } = sweep;
    match source {
        Source::Noise(program, region, inputs) => {
            let surfaces =
                inputs.as_ref().map(|it| cache.surfaces(host, it, window)).transpose()?;
            let surfaces = surfaces.as_deref();
            host.fill_noise(
                NoiseWindow { program, region, window, planes, tile_size, surfaces },
                out,
            )?;
        }
        Source::Bytes(raster) => raster.read(window, out),
        Source::Heights(raster) => {
            let heights = raster.store.on_host()?;
            let slopes = raster.slopes(sweep.plane_count()).over(window);
            let rows = out.par_chunks_mut(window.size[0] as usize * sweep.plane_count());
            host.threads().install(|| {
                rows.enumerate().for_each(|(row, out)| slopes.slopes(heights, row, out))
            });
        }
    }
    Ok(())
}

/// All the heights of a source that has one channel.
pub(super) fn all_heights(host: &dyn Host, source: &Source) -> Result<Vec<f32>> {
    let whole = Window::whole(source.size());
    let mut heights = vec![0.0; whole.samples() as usize];
    fill(host, Sweep::raw(source), whole, &mut SurfaceCache::default(), &mut heights)?;
    Ok(heights)
}
