//! One interface to the three back ends.

pub(crate) mod blocking;
mod godot;
mod ground;
mod host;
mod masks;
mod measure;
mod picture;
mod points;
mod settle;
pub(crate) mod source;
mod sphere;
mod terrain;
#[cfg(test)]
mod tests;
mod values;
mod warnings;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use picture::{Band, Picture};
use source::{Source, Sweep};

use crate::cpu::Simd;
use crate::error::{Error, Result, refuse};
use crate::gpu::Gpu;
use crate::gpu::device::IN_BROWSER;
use crate::gpu::version::wgpu::DeviceType;
use crate::plan::Planes;
use crate::post::finish::Finish;
use crate::program::Program;
use crate::region::{Region, Window};
use crate::warning::Warning;

/// Computes noise on one back end. Clones are cheap.
///
/// Each call that may wait for a GPU blocks, and has a form that ends in `_async`. A browser cannot
/// block, so there a GPU needs that form. Elsewhere it waits on the thread that polls it.
///
/// ```
/// use noisewright::{Noise, Region, Renderer};
///
/// let renderer = Renderer::cpu();
/// let program = Noise::perlin().compile(2)?;
/// let grid = renderer.render(&program, &Region::new(64, 32))?;
/// let two_points = renderer.sample(&program, &[0.1, 0.2, 5.0, -3.0])?;
/// assert_eq!((grid.len(), two_points.len()), (64 * 32, 2));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Renderer {
    backend: Backend,
    /// Whether it may leave its GPU for `cpu`, since the user chose none.
    is_auto: bool,
    simd: Simd,
    pool: Option<Arc<rayon::ThreadPool>>,
    tile_size: Option<u32>,
    warnings: Vec<Warning>,
    watcher: Option<Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>>,
}

#[derive(Clone)]
enum Backend {
    Reference,
    Cpu,
    Gpu(Gpu),
}

/// How far one stage of the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// The samples so far; in erosion, the cell updates.
    pub done: u64,
    /// What `done` will reach.
    pub total: u64,
}

/// A stage of the work on a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// A GPU's driver compiles a kernel, which takes minutes for a very large graph. It is reported
    /// once, as it starts.
    Compiling,
    /// A pass that finds a range, a sea level or statistics.
    Measuring,
    /// Erosion.
    Eroding,
    /// The pass that makes the values or pixels.
    Rendering,
}

impl From<Gpu> for Renderer {
    fn from(gpu: Gpu) -> Self {
        Self { warnings: gpu.warnings().into(), backend: Backend::Gpu(gpu), ..Self::cpu() }
    }
}

impl Renderer {
    /// The highest cost for which [`Self::auto_for`] looks for no GPU: 2^28, or 16 octaves of 2D
    /// Perlin noise over 4096 x 4096. A few cores take some tenths of a second for it.
    pub const SMALL_JOB: f64 = (1u32 << 28) as f64;

    /// [`Self::auto`], as a future.
    pub async fn auto_async() -> Self {
        let adapters = Gpu::adapters().await;
        let hardware = adapters.iter().filter(|it| it.get_info().device_type != DeviceType::Cpu);
        let candidates = hardware.map(|it| (it, it.limits())).collect();
        match Gpu::open_first(candidates).await {
            Ok(gpu) => Self { is_auto: true, ..gpu.into() },
            Err(warnings) => Self { warnings, ..Self::cpu() },
        }
    }

    /// [`Self::auto_for`], as a future.
    pub async fn auto_for_async(cost: f64) -> Self {
        if cost <= Self::SMALL_JOB { Self::cpu() } else { Self::auto_async().await }
    }

    /// [`Self::gpu`], as a future.
    pub async fn gpu_async() -> Result<Self> {
        Gpu::find(None).await.map(Self::from)
    }

    /// SIMD, on rayon's current thread pool.
    pub fn cpu() -> Self {
        Self {
            backend: Backend::Cpu,
            is_auto: false,
            simd: Simd::best(),
            pool: None,
            tile_size: None,
            warnings: Vec::new(),
            watcher: None,
        }
    }

    /// The definition, in scalar `f64` on one thread: slow, and what the others are checked against.
    pub fn reference() -> Self {
        Self { backend: Backend::Reference, ..Self::cpu() }
    }

    /// Works on a pool of its own with this many threads, from 1 to 1024. A browser has only 1.
    pub fn threads(self, threads: usize) -> Result<Self> {
        if IN_BROWSER {
            let refusal = || Error::invalid("threads", threads, "1 in a browser");
            return (threads == 1).then_some(self).ok_or_else(refusal);
        }
        if !(1..=1024).contains(&threads) {
            return Err(Error::invalid("threads", threads, "1 to 1024"));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| Error::io("threads", std::io::Error::other(error)))?;
        Ok(Self { pool: Some(Arc::new(pool)), ..self })
    }

    /// Limits the side of one piece of work. The result does not depend on it.
    pub fn tile_size(self, side: u32) -> Result<Self> {
        if !(1..=crate::region::MAX_SIDE).contains(&side) {
            return Err(Error::invalid(
                "tile-size",
                side,
                format!("1 to {}", crate::region::MAX_SIDE),
            ));
        }
        Ok(Self { tile_size: Some(side), ..self })
    }

    /// Uses this instruction set rather than the best.
    pub fn simd(self, simd: Simd) -> Result<Self> {
        if !Simd::available().contains(&simd) {
            refuse!("this processor does not have {simd}");
        }
        Ok(Self { simd, ..self })
    }

    /// Calls `watcher` as work advances. If it breaks, the work ends with [`Error::Cancelled`].
    #[must_use]
    pub fn watch(
        self,
        watcher: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { watcher: Some(Arc::new(watcher)), ..self }
    }

    /// The adapters that failed to open before this back end was chosen.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The device, if this is the GPU back end.
    pub fn as_gpu(&self) -> Option<&Gpu> {
        if let Backend::Gpu(gpu) = &self.backend { Some(gpu) } else { None }
    }

    /// `cpu`, if `auto` took a GPU and no shader gives a program's values up to the `furthest` coordinate.
    fn on_host_for(&self, program: &Program, furthest: impl FnOnce() -> f64) -> Option<Self> {
        (self.is_auto && program.needs_host(furthest())).then(|| Self {
            backend: Backend::Cpu,
            is_auto: false,
            ..self.clone()
        })
    }

    fn thread_count(&self) -> usize {
        self.pool
            .as_ref()
            .map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads())
    }

    /// If so, the calling thread may as well be that one.
    fn has_one_thread(&self) -> bool {
        self.thread_count() == 1
    }

    /// Runs `work` where rayon will find the right pool.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    pub(crate) fn tally(&self, stage: Stage, total: u64) -> Result<Tally<'_>> {
        let tally = Tally { renderer: self, stage, done: AtomicU64::new(0), total };
        tally.add(0).map(|()| tally)
    }

    /// Tells the watcher if a GPU is about to meet a program for the first time.
    fn announce_compiling(&self, program: &Program, region: &Region) -> Result<()> {
        match self.as_gpu() {
            Some(gpu) if !gpu.generator().has_kernel_for(&*program.plan_over(region)?) => {
                self.tally(Stage::Compiling, 1).map(drop)
            }
            _ => Ok(()),
        }
    }

    fn sweep_of<'a>(&self, source: &'a Source, planes: Planes, finish: Finish<'a>) -> Sweep<'a> {
        Sweep { source, planes, finish, tile_size: self.tile_size, kept: Default::default() }
    }

    /// Shows `sink` what a sweep makes of each band of a window. With `upwards`, the bands of
    /// each slice come from the bottom up.
    async fn sweep(
        &self,
        sweep: &Sweep<'_>,
        window: Window,
        upwards: bool,
        tally: &Tally<'_>,
        sink: &mut impl FnMut(Window, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let gpu = self.as_gpu().filter(|_| !matches!(sweep.source, Source::Texture(_)));
        let size = gpu.map_or_else(
            || self.host_band_size(sweep, window),
            |gpu| gpu.band_size(&sweep.on_device()),
        );
        let bands = window.bands(size).map(|mut band| {
            if upwards {
                band.start[1] = window.start[1] + window.end()[1] - band.end()[1];
            }
            band
        });
        if let Source::Noise(program, region, _) = sweep.source {
            self.announce_compiling(program, region)?;
        }
        let done = |band: Window| tally.add(band.samples());
        match gpu {
            Some(gpu) => gpu.stream(&sweep.on_device(), bands, sink, done).await,
            None => self.host_sweep(sweep, bands, |band, bytes| {
                sink(band, bytes).and_then(|()| done(band))
            }),
        }
    }
}

/// Counts work, and tells the watcher.
pub(crate) struct Tally<'a> {
    renderer: &'a Renderer,
    stage: Stage,
    done: AtomicU64,
    total: u64,
}

impl Tally<'_> {
    pub fn add(&self, more: u64) -> Result<()> {
        let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
        let progress = Progress { stage: self.stage, done, total: self.total };
        match self.renderer.watcher.as_ref().map(|watcher| watcher(progress)) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

/// The back end, and its adapter or its instruction set and threads.
impl std::fmt::Display for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (&self.backend, self.thread_count()) {
            (Backend::Reference, _) => write!(f, "reference"),
            (Backend::Cpu, 1) => write!(f, "cpu ({}, 1 thread)", self.simd),
            (Backend::Cpu, threads) => write!(f, "cpu ({}, {threads} threads)", self.simd),
            (Backend::Gpu(gpu), _) => write!(f, "gpu, {gpu}"),
        }
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Renderer({self})")
    }
}
