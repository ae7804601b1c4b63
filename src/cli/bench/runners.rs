//! Opens the back ends that are compared.

use noisewright::{Error, Gpu, Renderer, Result};

use super::timing::timed;
use crate::backend::{Backend, TuningFlags};
use crate::bad;
use crate::terminal::warn;

/// A back end to time.
pub struct Runner {
    /// reference, cpu or gpu.
    pub backend: &'static str,
    pub name: String,
    pub renderer: Renderer,
    /// The threads that compute a batch of chunks on the host.
    pub threads: usize,
    /// The seconds that it took to load the drivers and open its adapter.
    pub opening: f64,
}

impl Runner {
    pub fn new(backend: &'static str, renderer: Renderer, threads: usize) -> Self {
        Self { backend, name: renderer.to_string(), renderer, threads, opening: 0.0 }
    }

    pub fn reference() -> Self {
        Self::new("reference", Renderer::reference(), 1)
    }

    pub fn is_software(&self) -> bool {
        self.renderer.as_gpu().is_some_and(Gpu::is_software)
    }
}

/// The wanted back ends: the reference, `cpu` on one thread, `cpu` as `render` would use it, and the
/// adapters. The third is there even if it is not wanted, as the yardstick.
pub fn open(
    wanted: &[Backend],
    adapter: Option<&str>,
    tuning: &TuningFlags,
) -> Result<Vec<Runner>> {
    let wants = |backend: Backend| wanted.contains(&backend) || wanted.contains(&Backend::Auto);
    let threads = tuning.threads.unwrap_or_else(rayon::current_num_threads);
    let cpu = tuning.tune(Renderer::cpu())?;
    let mut runners = Vec::from_iter(wants(Backend::Reference).then(Runner::reference));
    if wants(Backend::Cpu) && threads > 1 {
        runners.push(Runner::new("cpu", cpu.clone().threads(1)?, 1));
    }
    runners.push(Runner::new("cpu", cpu, threads));
    if !wants(Backend::Gpu) {
        return if adapter.is_some() {
            bad("--adapter needs gpu among the back ends")
        } else {
            Ok(runners)
        };
    }
    for (opening, gpu) in gpus(adapter, wanted == [Backend::Gpu])? {
        gpu.warnings().iter().for_each(warn);
        runners.push(Runner { opening, ..Runner::new("gpu", tuning.tune(gpu.into())?, threads) });
    }
    Ok(runners)
}

/// The chosen adapter or all that open, each with the seconds that opening it alone would take.
fn gpus(choice: Option<&str>, is_required: bool) -> Result<Vec<(f64, Gpu)>> {
    let find = || Ok(vec![timed(|| pollster::block_on(Gpu::find(choice)))?]);
    if choice.is_some() {
        return find();
    }
    let (loading, adapters) = timed(|| Ok(pollster::block_on(Gpu::adapters())))?;
    let mut gpus = Vec::new();
    for adapter in &adapters {
        match timed(|| pollster::block_on(Gpu::open(adapter, adapter.limits()))) {
            Ok((opening, gpu)) => gpus.push((loading + opening, gpu)),
            // The others can still be compared.
            Err(Error::Device(why)) => {
                warn(format!("{} did not open: {why}", Gpu::describe(&adapter.get_info())))
            }
            Err(error) => return Err(error),
        }
    }
    // That fails, and says what to do.
    if gpus.is_empty() && is_required { find() } else { Ok(gpus) }
}
