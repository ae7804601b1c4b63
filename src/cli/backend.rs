//! The flags that choose a back end.

use clap::{Args, ValueEnum};
use noisewright::{Gpu, Picture, Renderer, Result};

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
    /// CPU threads [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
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
        self.tune(Renderer::cpu())?;
        let renderer = match (self.backend, self.adapter.as_deref()) {
            (Backend::Cpu | Backend::Reference, Some(_)) => {
                return bad("--adapter needs --backend gpu");
            }
            (Backend::Cpu, _) => Renderer::cpu(),
            (Backend::Reference, _) => Renderer::reference(),
            (Backend::Auto, None) => Renderer::auto_for(cost),
            (_, choice) => pollster::block_on(Gpu::find(choice))?.into(),
        };
        self.warn(renderer.warnings());
        self.tune(renderer)
    }

    fn tune(&self, renderer: Renderer) -> Result<Renderer> {
        let renderer = self.threads.into_iter().try_fold(renderer, Renderer::threads)?;
        self.tile_size.into_iter().try_fold(renderer, Renderer::tile_size)
    }

    /// Prints warnings, unless the user asked for quiet.
    pub fn warn(&self, warnings: impl IntoIterator<Item: std::fmt::Display>) {
        warnings.into_iter().filter(|_| !self.quiet).for_each(crate::terminal::warn);
    }

    /// The back end in use, and why if it is not the first choice.
    pub fn describe(&self, opened: &Renderer, picture: &Picture, cost: f64) -> String {
        let renderer = picture.renderer();
        match self.backend == Backend::Auto && renderer.as_gpu().is_none() {
            true if opened.as_gpu().is_some() => {
                format!("{renderer}, as no shader gives FastNoiseLite's values here")
            }
            true if cost <= Renderer::SMALL_JOB => format!("{renderer}, as the job is small"),
            true if renderer.warnings().is_empty() => {
                format!("{renderer}, as no hardware GPU was found")
            }
            true => format!("{renderer}, as no hardware GPU would open"),
            false => renderer.to_string(),
        }
    }
}
