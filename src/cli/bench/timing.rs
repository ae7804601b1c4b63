//! Times one job on every back end.

use std::time::Instant;

use noisewright::{Error, Gpu, Result};

use super::device::{self, DeviceClock, Target};
use super::job::{Accuracy, Job, Memory};
use super::runners::Runner;
use crate::backend::TuningFlags;

/// How often a job is repeated.
#[derive(Clone, Copy)]
pub enum Runs {
    Exactly(u32),
    /// Ten times, or at least three once two seconds have passed.
    Enough,
}

impl Runs {
    /// The seconds of each run of `work`.
    fn time(self, mut work: impl FnMut() -> Result<()>) -> Result<Series> {
        let mut seconds: Vec<f64> = Vec::new();
        loop {
            seconds.push(timed(&mut work)?.0);
            let is_done = match self {
                Self::Exactly(count) => seconds.len() == count as usize,
                Self::Enough => {
                    seconds.len() == 10 || (seconds.len() >= 3 && seconds.iter().sum::<f64>() > 2.0)
                }
            };
            if is_done {
                return Ok(Series(seconds));
            }
        }
    }
}

/// The seconds of one or more runs.
#[derive(Clone)]
pub struct Series(pub Vec<f64>);

impl Series {
    /// The time that this share of the runs stay under.
    pub fn quantile(&self, share: f64) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let place = share * (sorted.len() - 1) as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|index| sorted[index as usize]);
        below + (above - below) * place.fract()
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The standard deviation.
    pub fn spread(&self) -> f64 {
        let squares: f64 = self.0.iter().map(|seconds| (seconds - self.mean()).powi(2)).sum();
        (squares / (self.0.len() - 1).max(1) as f64).sqrt()
    }
}

/// One back end's times for one job, in seconds.
pub struct Timing {
    /// The first run, with opening the adapter and compiling its shaders.
    pub one_off: f64,
    /// The later runs, each until its results are in host memory or in files.
    pub repeated: Series,
    pub accuracy: Accuracy,
    pub gpu: Option<GpuTiming>,
}

pub struct GpuTiming {
    /// What the first run took beyond a later one: writing, translating and compiling the shaders.
    pub compile: f64,
    /// The job with its results left on the device, or why they cannot stay there.
    pub on_device: Result<DeviceTiming, String>,
}

pub struct DeviceTiming {
    /// From recording the fill until the device has done it.
    pub fill: Series,
    /// The same results from `cpu`, with their upload.
    pub uploaded: Series,
    /// The fill's pass alone, if timestamps worked.
    pub kernel: Option<Series>,
}

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    work().map(|result| (start.elapsed().as_secs_f64(), result))
}

/// One timing for each runner. `cpu` is the yardstick among them.
pub fn time_job(
    job: &Job,
    runners: &[Runner],
    cpu: &Runner,
    runs: Runs,
    tuning: &TuningFlags,
) -> Result<Vec<Timing>> {
    // The reference is too slow to repeat, so its time is scaled from the part that checks the others.
    let expected = job.excerpt(&Runner::reference())?;
    let time = |runner: &Runner| {
        if runner.backend == "reference" {
            let one_off = expected.seconds;
            let accuracy = Accuracy { error: 0.0, agrees: true };
            return Ok(Timing { one_off, repeated: Series(vec![one_off]), accuracy, gpu: None });
        }
        // The same device with nothing compiled yet.
        let gpu =
            runner.renderer.as_gpu().map(|gpu| Gpu::new(gpu.device(), gpu.queue())).transpose()?;
        let renderer =
            gpu.clone().map_or(Ok(runner.renderer.clone()), |gpu| tuning.tune(gpu.into()))?;
        let fresh = &Runner::new(runner.backend, renderer, runner.threads);

        let mut memory = Memory::default();
        let first = timed(|| job.run(fresh, &mut memory))?.0;
        let repeated = runs.time(|| job.run(fresh, &mut memory))?;
        drop(memory);
        let of_gpu = |gpu: Gpu| -> Result<GpuTiming> {
            let on_device = match time_on_device(job, &gpu, cpu, runs) {
                Err(Error::NeedsReadback { cause, .. }) => {
                    Err(format!("{cause} needs results read back"))
                }
                Err(error) if error.is_bad_input() => Err(error.to_string()),
                timing => Ok(timing?),
            };
            Ok(GpuTiming { compile: (first - repeated.median()).max(0.0), on_device })
        };
        Ok(Timing {
            one_off: runner.opening + first,
            accuracy: job.accuracy(&expected, &job.excerpt(fresh)?),
            gpu: gpu.map(of_gpu).transpose()?,
            repeated,
        })
    };
    // Backwards, so that the yardstick's first run is not warmed up by the one on one thread.
    let mut timings: Vec<Timing> = runners.iter().rev().map(time).collect::<Result<_>>()?;
    timings.reverse();
    Ok(timings)
}

fn time_on_device(job: &Job, gpu: &Gpu, cpu: &Runner, runs: Runs) -> Result<DeviceTiming> {
    let target = Target::new(gpu, job)?;
    target.fill(gpu, None)?;
    let fill = runs.time(|| target.fill(gpu, None))?;

    let mut kernel = None;
    if let (Target::Buffer(..), Some(clock)) = (&target, DeviceClock::new(gpu)) {
        let stamped =
            |_: &f64| Ok((timed(|| target.fill(gpu, Some(&clock)))?.0, clock.seconds(gpu)?));
        let (walls, stamps): (Vec<f64>, Vec<f64>) =
            fill.0.iter().map(stamped).collect::<Result<_>>()?;
        // Some drivers give zeros, or times that the work cannot have fitted in.
        let is_true =
            stamps.iter().zip(&walls).all(|(stamp, wall)| *stamp > wall * 1e-3 && stamp <= wall);
        kernel = is_true.then_some(Series(stamps));
    }
    drop(target);

    let mut memory = Memory::default();
    job.run_into(cpu, &mut memory)?;
    let buffer = device::buffer(gpu, memory.bytes().len().next_multiple_of(4) as u64)?;
    let uploaded = runs.time(|| {
        job.run_into(cpu, &mut memory)?;
        device::upload(gpu, memory.bytes(), &buffer)
    })?;
    Ok(DeviceTiming { fill, uploaded, kernel })
}
