//! Says which of `cpu` and an adapter is faster, for each way that a job is used.

use super::timing::{Series, Timing};

/// Repeated times within this factor of each other are too close to call.
const MARGIN: f64 = 1.1;
/// The same for a single run.
const SINGLE_MARGIN: f64 = 1.25;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// `cpu` is so many times as fast.
    Cpu(f64),
    Gpu(f64),
    TooClose,
    /// The job cannot be done this way, for this reason.
    Impossible(String),
}

impl Verdict {
    /// It is too close if the medians are near, or if the middle halves of the runs overlap.
    fn between(cpu: &Series, gpu: &Series) -> Self {
        let margin = if cpu.0.len().min(gpu.0.len()) == 1 { SINGLE_MARGIN } else { MARGIN };
        let is_ahead = |fast: &Series, slow: &Series| {
            fast.median() * margin < slow.median() && fast.quantile(0.75) < slow.quantile(0.25)
        };
        match cpu.median() / gpu.median() {
            ratio if is_ahead(gpu, cpu) => Self::Gpu(ratio),
            ratio if is_ahead(cpu, gpu) => Self::Cpu(ratio.recip()),
            _ => Self::TooClose,
        }
    }
}

/// The verdicts on one adapter for one job.
pub struct Verdicts {
    pub one_off: Verdict,
    pub repeated: Verdict,
    pub on_device: Verdict,
}

impl Verdicts {
    /// `None` if `timing` is not an adapter's.
    pub fn new(cpu: &Timing, timing: &Timing) -> Option<Self> {
        Some(Self {
            one_off: Verdict::between(&Series(vec![cpu.one_off]), &Series(vec![timing.one_off])),
            repeated: Verdict::between(&cpu.repeated, &timing.repeated),
            on_device: match &timing.gpu.as_ref()?.on_device {
                Ok(device) => Verdict::between(&device.uploaded, &device.fill),
                Err(reason) => Verdict::Impossible(reason.clone()),
            },
        })
    }
}
