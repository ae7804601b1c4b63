//! Renders programs and pictures on any back end.
//!
//! A picture goes through `prepare`, which does what needs the whole of it, and then through `sweep`,
//! a band at a time. Both reach the hardware only through the trait in `backend`.

#[cfg(feature = "_gpu")]
mod adapter;
mod backend;
pub(crate) mod blocking;
mod measure;
mod picture;
mod pixels;
mod points;
pub(crate) mod prepare;
mod progress;
mod set;
mod source;
pub(crate) mod subject;
mod sweep;
#[cfg(test)]
mod tests;
mod values;
mod warnings;

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::cpu::Simd;
use crate::error::{Error, Result, refuse};
use crate::program::Program;
use crate::region::MAX_SIDE;
use crate::warning::Warning;
use backend::{Backend, Cpu, Reference, Threads};
pub use picture::{Band, Picture};
pub(crate) use progress::Tally;
use progress::Watcher;
pub use progress::{Progress, Stage};
pub(crate) use sweep::RowOrder;

/// Computes noise on one back end. Clones are cheap.
///
/// A call that may wait for a GPU blocks, and most have a form that ends in `_async`. A browser cannot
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
    choice: BackendChoice,
    /// Whether it may fall back from its GPU to `cpu`, because the user chose neither.
    is_auto: bool,
    /// The `cpu` back end. Whichever is chosen, its threads also compress files.
    cpu: Cpu,
    tile_size: Option<u32>,
    warnings: Vec<Warning>,
    watcher: Option<Arc<Watcher>>,
}

#[derive(Clone)]
enum BackendChoice {
    Reference,
    Cpu,
    #[cfg(feature = "_gpu")]
    Gpu(crate::gpu::Gpu),
}

impl Renderer {
    /// The highest cost for which [`Self::auto_for`] looks for no GPU: 2^28, or 16 octaves of 2D
    /// Perlin noise over 4096 x 4096. A few cores take some tenths of a second for it.
    pub const SMALL_JOB: f64 = (1u32 << 28) as f64;

    /// The async form of [`Self::auto`].
    pub async fn auto_async() -> Self {
        cfg_select! {
            feature = "_gpu" => Self::on_hardware().await,
            _ => Self::cpu(),
        }
    }

    /// The async form of [`Self::auto_for`].
    pub async fn auto_for_async(cost: f64) -> Self {
        if cost <= Self::SMALL_JOB { Self::cpu() } else { Self::auto_async().await }
    }

    /// SIMD, on rayon's current thread pool.
    pub fn cpu() -> Self {
        Self {
            choice: BackendChoice::Cpu,
            is_auto: false,
            cpu: Cpu::default(),
            tile_size: None,
            warnings: Vec::new(),
            watcher: None,
        }
    }

    /// The definition, in scalar `f64` on one thread: slow, and what the others are checked against.
    pub fn reference() -> Self {
        Self { choice: BackendChoice::Reference, ..Self::cpu() }
    }

    /// Works on a pool of its own with this many threads, from 1 to 1024. A browser has only 1.
    pub fn threads(mut self, threads: usize) -> Result<Self> {
        if cfg!(target_family = "wasm") {
            let refusal = || Error::invalid("threads", threads, "1 in a browser");
            return (threads == 1).then_some(self).ok_or_else(refusal);
        }
        if !(1..=1024).contains(&threads) {
            return Err(Error::invalid("threads", threads, "1 to 1024"));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| Error::io("threads", std::io::Error::other(error)))?;
        self.cpu.threads = Threads::in_pool(pool);
        Ok(self)
    }

    /// Limits the side of one piece of work. The result does not depend on it.
    pub fn tile_size(self, side: u32) -> Result<Self> {
        if !(1..=MAX_SIDE).contains(&side) {
            return Err(Error::invalid("tile-size", side, format!("1 to {MAX_SIDE}")));
        }
        Ok(Self { tile_size: Some(side), ..self })
    }

    /// Uses this instruction set rather than the best.
    pub fn simd(mut self, simd: Simd) -> Result<Self> {
        if !Simd::available().contains(&simd) {
            refuse!("this processor does not have {simd}");
        }
        self.cpu.simd = simd;
        Ok(self)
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

    fn backend(&self) -> &dyn Backend {
        match &self.choice {
            BackendChoice::Reference => &Reference,
            BackendChoice::Cpu => &self.cpu,
            #[cfg(feature = "_gpu")]
            BackendChoice::Gpu(gpu) => gpu,
        }
    }

    /// The `cpu` back end, if that is the chosen one.
    #[inline]
    fn as_cpu(&self) -> Option<&Cpu> {
        matches!(self.choice, BackendChoice::Cpu).then_some(&self.cpu)
    }

    /// A `cpu` renderer to use instead, if `auto` chose a GPU whose shaders cannot give the program's
    /// values out to the `furthest` coordinate.
    fn cpu_fallback(&self, program: &Program, furthest: impl FnOnce() -> f64) -> Option<Self> {
        (self.is_auto && program.needs_host(furthest())).then(|| Self {
            choice: BackendChoice::Cpu,
            is_auto: false,
            ..self.clone()
        })
    }

    /// Runs `work` in this renderer's thread pool.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.cpu.threads.install(work)
    }

    /// Starts to report a stage that has `total` units of work.
    pub(crate) fn tally(&self, stage: Stage, total: u64) -> Result<Tally<'_>> {
        Tally::start(self.watcher.as_deref(), stage, total)
    }
}

/// The back end, and its adapter or its instruction set and threads.
impl std::fmt::Display for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.backend().description())
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Renderer({self})")
    }
}
