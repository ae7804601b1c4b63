//! Times one noise at one size on every back end.

use std::time::Instant;

use noisewright::wgpu::{self, BufferUsages};
use noisewright::{
    Band, Error, Generator, Gpu, Program, Recipe, Region, Renderer, Result, Sample, Window,
};

use super::Case;

/// A back end to time.
pub struct Runner {
    /// reference, cpu or gpu.
    pub backend: &'static str,
    pub name: String,
    pub renderer: Renderer,
}

impl Runner {
    pub fn new(backend: &'static str, renderer: Renderer) -> Self {
        Self { backend, name: renderer.to_string(), renderer }
    }

    pub fn is_software(&self) -> bool {
        self.renderer.as_gpu().is_some_and(Gpu::is_software)
    }
}

/// The timed runs of one back end, in seconds.
#[derive(Default)]
pub struct Timing {
    /// From the request until the values are in host memory.
    pub seconds: Vec<f64>,
    /// The largest distance from the reference, over the width of the estimated range.
    pub error: f64,
    pub gpu: Option<GpuTiming>,
}

#[derive(Default)]
pub struct GpuTiming {
    /// What the first run took beyond a later one: writing, translating and compiling the shader.
    pub compile: f64,
    pub kernel: Vec<f64>,
    pub readback: Vec<f64>,
    /// Whether every kernel time is from timestamp queries, rather than the wall clock.
    pub timestamps: bool,
}

pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
}

impl Timing {
    pub fn median(&self) -> f64 {
        median(&self.seconds)
    }

    pub fn mean(&self) -> f64 {
        self.seconds.iter().sum::<f64>() / self.seconds.len() as f64
    }

    /// The standard deviation.
    pub fn spread(&self) -> f64 {
        let squares: f64 = self.seconds.iter().map(|seconds| (seconds - self.mean()).powi(2)).sum();
        (squares / (self.seconds.len() - 1).max(1) as f64).sqrt()
    }
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    work().map(|result| (start.elapsed().as_secs_f64(), result))
}

pub fn case(
    runners: &[Runner],
    recipe: Recipe,
    region: &Region,
    samples: u64,
    runs: u32,
) -> Result<Case> {
    let program = recipe.clone().over(region).compile(region.dimensions())?;
    let (strips, expected) = reference(&recipe, region, runs)?;
    let mut values = vec![0.0; expected.len()];
    let mut timings = Vec::new();
    for runner in runners {
        values.fill(f32::NAN);
        let mut timing = match (runner.backend, runner.renderer.as_gpu()) {
            ("reference", _) => {
                values.clone_from(&expected);
                Timing { seconds: strips.clone(), ..Timing::default() }
            }
            (_, Some(gpu)) => on_gpu(gpu, &program, region, runs, &mut values)?,
            _ => {
                let seconds = (0..=runs).map(|_| {
                    Ok(timed(|| runner.renderer.render_into(&program, region, &mut values))?.0)
                });
                Timing {
                    seconds: seconds.collect::<Result<Vec<f64>>>()?.split_off(1),
                    ..Timing::default()
                }
            }
        };
        // In the total order a NaN is the largest, so it cannot hide.
        let errors =
            values.iter().zip(&expected).map(|(value, expected)| f64::from(value - expected).abs());
        timing.error =
            errors.max_by(f64::total_cmp).unwrap_or(0.0) / program.estimated().width().max(1e-30);
        timings.push(timing);
    }
    let sides: Vec<String> =
        region.size()[..region.dimensions()].iter().map(u32::to_string).collect();
    Ok(Case { size: sides.join("x"), samples, reference_seconds: median(&strips), timings })
}

/// The reference is too slow to repeat. It renders the picture once, and each timed run is one
/// strip of it, scaled to the whole.
fn reference(recipe: &Recipe, region: &Region, runs: u32) -> Result<(Vec<f64>, Vec<f32>)> {
    let picture = Renderer::reference().picture(recipe, region)?;
    let [width, height, depth] = region.size();
    picture.range()?;
    let (axis, length) = if depth > 1 { (2, depth) } else { (1, height) };
    let mut seconds = Vec::new();
    let mut values = Vec::<f32>::new();
    for run in 0..u64::from(runs) {
        let [from, to] =
            [run, run + 1].map(|run| (run * u64::from(length) / u64::from(runs)) as u32);
        let mut strip = Window::new([0; 3], [width, height, depth]);
        strip.start[axis] = from;
        strip.size[axis] = (to - from).max(1);
        let keep = |band: Band| {
            values.extend(
                band.bytes
                    .as_chunks()
                    .0
                    .iter()
                    .filter(|_| to > from)
                    .map(|&it| f32::from_le_bytes(it)),
            );
            Ok(())
        };
        let time = timed(|| picture.stream(strip, Sample::F32, keep))?.0;
        seconds.push(time * f64::from(length) / f64::from(strip.size[axis]));
    }
    Ok((seconds, values))
}

fn on_gpu(
    gpu: &Gpu,
    program: &Program,
    region: &Region,
    runs: u32,
    values: &mut [f32],
) -> Result<Timing> {
    let device = gpu.device();
    let size = 4 * values.len() as u64;
    if size > device.limits().max_buffer_size {
        return Err(Error::invalid(
            "a benchmark's size",
            format!("{size} bytes"),
            format!("at most the largest buffer of {gpu}"),
        ));
    }
    let buffer = |size: u64, usage: BufferUsages| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("bench"),
            size,
            usage: usage | BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        })
    };
    let results = buffer(size, BufferUsages::STORAGE);
    let ticks = buffer(16, BufferUsages::QUERY_RESOLVE);
    let queries = device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
        device.create_query_set(&wgpu::QuerySetDescriptor {
            label: Some("bench"),
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        })
    });
    let stamps = queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(0),
        end_of_pass_write_index: Some(1),
    });
    // A generator of its own has compiled nothing yet.
    let generator = Generator::new(device)?;
    let compute = || {
        let mut encoder = device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        generator.fill_buffer_timed(&mut encoder, program, region, &results, 0, stamps.clone())?;
        queries.iter().for_each(|queries| encoder.resolve_query_set(queries, 0..2, &ticks, 0));
        gpu.queue().submit([encoder.finish()]);
        device
            .poll(wgpu::PollType::wait_indefinitely())
            .map_err(|error| Error::Device(error.to_string()))
    };

    let first = timed(compute)?.0;
    let mut walls = Vec::new();
    let mut stamped = Vec::new();
    let mut readback = Vec::new();
    for _ in 0..runs {
        walls.push(timed(compute)?.0);
        readback.push(
            timed(|| {
                pollster::block_on(gpu.read_into(&results, bytemuck::cast_slice_mut(values)))
            })?
            .0,
        );
        let mut stamps = [0u64; 2];
        pollster::block_on(gpu.read_into(&ticks, bytemuck::cast_slice_mut(&mut stamps)))?;
        stamped.push(
            stamps[1].saturating_sub(stamps[0]) as f64
                * f64::from(gpu.queue().get_timestamp_period())
                * 1e-9,
        );
    }
    // Some drivers give zeros, or times that the work cannot have fitted in.
    let timestamps =
        stamped.iter().zip(&walls).all(|(stamp, wall)| *stamp > wall * 1e-3 && stamp <= wall);
    let seconds = walls.iter().zip(&readback).map(|(wall, readback)| wall + readback).collect();
    let compile = (first - median(&walls)).max(0.0);
    Ok(Timing {
        seconds,
        error: 0.0,
        gpu: Some(GpuTiming {
            compile,
            kernel: if timestamps { stamped } else { walls },
            readback,
            timestamps,
        }),
    })
}
