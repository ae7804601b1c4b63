//! The flags that choose a back end.

use clap::{Args, ValueEnum};
use noisewright::{Gpu, Renderer, Result};

use crate::bad;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Backend {
    /// A hardware GPU for a large job, else cpu
    Auto,
    /// Any adapter, software too
    Gpu,
    /// SIMD and threads
    Cpu,
    /// The scalar definition
    Reference,
}

#[derive(Args)]
#[command(next_help_heading = "Back end")]
pub struct BackendFlags {
    /// What computes the noise
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    pub backend: Backend,
    /// A number or a part of a name from `noisewright adapters`
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    #[command(flatten)]
    pub tuning: TuningFlags,
}

/// The flags that hold on whichever back end is chosen.
#[derive(Args)]
pub struct TuningFlags {
    /// CPU threads [default: one per core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// The longest side of one piece of work; the result does not depend on it
    #[arg(long, value_name = "N")]
    tile_size: Option<u32>,
    /// Prints nothing but results and errors
    #[arg(long, short)]
    pub quiet: bool,
}

impl BackendFlags {
    /// The back end for a job of this cost.
    pub fn open(&self, cost: f64) -> Result<Renderer> {
        // Mistakes are found before any driver is loaded.
        self.tuning.tune(Renderer::cpu())?;
        let renderer = match (self.backend, self.adapter.as_deref()) {
            (Backend::Cpu | Backend::Reference, Some(_)) => {
                return bad("--adapter needs --backend gpu");
            }
            (Backend::Cpu, _) => Renderer::cpu(),
            (Backend::Reference, _) => Renderer::reference(),
            (Backend::Auto, None) => Renderer::auto_for(cost),
            (_, choice) => pollster::block_on(Gpu::find(choice))?.into(),
        };
        self.tuning.warn(renderer.warnings());
        self.tuning.tune(renderer)
    }

    /// The back end in use, and why if it is not the first choice.
    pub fn describe(&self, opened: &Renderer, used: &Renderer, cost: f64) -> String {
        match why_not_gpu(opened, used, cost).filter(|_| self.backend == Backend::Auto) {
            Some(reason) => format!("{used}, as {reason}"),
            None => used.to_string(),
        }
    }
}

/// Why a job runs on `cpu`, if it does. `opened` is what `auto` opened for its cost.
pub fn why_not_gpu(opened: &Renderer, used: &Renderer, cost: f64) -> Option<&'static str> {
    Some(match opened.as_gpu() {
        _ if used.as_gpu().is_some() => return None,
        Some(_) => "no shader gives FastNoiseLite's values here",
        None if cost <= Renderer::SMALL_JOB => "the job is small",
        None if used.warnings().is_empty() => "no hardware GPU was found",
        None => "no hardware GPU would open",
    })
}

impl TuningFlags {
    /// A renderer with the threads and the tile size that were asked for.
    pub fn tune(&self, renderer: Renderer) -> Result<Renderer> {
        let renderer = self.threads.into_iter().try_fold(renderer, Renderer::threads)?;
        self.tile_size.into_iter().try_fold(renderer, Renderer::tile_size)
    }

    /// Prints warnings, unless the user asked for quiet.
    pub fn warn(&self, warnings: impl IntoIterator<Item: std::fmt::Display>) {
        warnings.into_iter().filter(|_| !self.quiet).for_each(crate::terminal::warn);
    }
}
