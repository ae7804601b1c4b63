//! Times the GPU against the CPU.

use noisewright::frontend::camera::preview;
use noisewright::{Program, Region, Renderer, Result};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::engine::{Job, gpu};
use crate::message::{Answer, answer, request};

/// The side of the square that is timed.
const SIDE: u32 = 1024;
/// After its first run, a back end is timed so often, or until so many milliseconds have gone.
const RUNS: usize = 7;
const PATIENCE: f64 = 2000.0;

#[wasm_bindgen]
extern "C" {
    /// Milliseconds. `std::time` has no clock in a browser.
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// A back end's times, in milliseconds.
#[derive(Serialize)]
struct Times {
    /// It includes compiling the kernel.
    first: f64,
    median: f64,
}

#[derive(Serialize)]
struct Report {
    side: u32,
    cpu: Times,
    gpu: Option<Times>,
    /// The largest difference between the two, and the width of the noise's range.
    difference: Option<f32>,
    range: f64,
}

/// Times the raw values of a job's recipe on the CPU, and on the GPU if the job says so.
#[wasm_bindgen]
pub async fn time(job: JsValue) -> Answer {
    let job: Job = request(job)?;
    let recipe = preview(&job.recipe()?, [SIDE; 2], 1.0)?;
    let region = recipe.region()?;
    let program = recipe.compile(region.dimensions())?;
    let (cpu, expected) = measure(&Renderer::cpu(), &program, &region).await?;
    let mut report =
        Report { side: SIDE, cpu, gpu: None, difference: None, range: program.estimated().width() };
    if job.on_gpu {
        let (times, values) = measure(&gpu().await?, &program, &region).await?;
        report.gpu = Some(times);
        report.difference =
            values.iter().zip(&expected).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp);
    }
    answer(&report)
}

/// The times that a renderer takes to bring the values into memory, and the values.
async fn measure(
    renderer: &Renderer,
    program: &Program,
    region: &Region,
) -> Result<(Times, Vec<f32>)> {
    let started = now();
    let mut values = renderer.render_async(program, region).await?;
    let first = now() - started;
    let mut times: Vec<f64> = Vec::new();
    while times.len() < RUNS && times.iter().sum::<f64>() < PATIENCE {
        let started = now();
        renderer.render_into_async(program, region, &mut values).await?;
        times.push(now() - started);
    }
    times.sort_by(f64::total_cmp);
    Ok((Times { first, median: times[times.len() / 2] }, values))
}
