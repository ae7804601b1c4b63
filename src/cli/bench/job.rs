//! The work that is timed, and how its results are checked.

use noisewright::{
    Band, Error, Picture, Post, Program, Recipe, Region, Renderer, Result, Sample, Transaction,
    Window,
};

use super::device::Target;
use super::runners::Runner;
use super::timing::timed;
use crate::render::{self, OutputFlags};

/// The most samples in a benchmark's picture, of which several copies are held.
const MAX_SAMPLES: u64 = 1 << 26;
/// The side of a chunk.
const CHUNK: u32 = 32;
/// How many chunks of a batch the reference computes.
const CHECKED_CHUNKS: usize = 4;
/// Of a picture it computes this much work, which takes it some seconds, and at least so many samples.
const CHECKED_COST: f64 = (1 << 23) as f64;
const CHECKED_SAMPLES: f64 = (1 << 15) as f64;

pub enum Job {
    Picture {
        picture: Box<Picture>,
        region: Region,
        /// The names of its maps, if the job is the whole set.
        maps: Vec<String>,
        /// Whether its pixels are the noise's raw values.
        is_raw: bool,
        /// The files that it ends in. With none, it ends in memory.
        output: Option<Box<OutputFlags>>,
    },
    Chunks {
        program: Program,
        offsets: Vec<[i32; 3]>,
    },
}

/// One back end's values for a part of a job.
#[derive(Default)]
pub struct Excerpt {
    /// Those of each picture, or of the chunks, with the width of their range.
    parts: Vec<(Vec<f32>, f64)>,
    /// How long the whole job would take at that pace.
    pub seconds: f64,
}

/// How far a back end's results are from the reference's.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The largest distance, as a share of the range.
    pub error: f64,
    pub agrees: bool,
}

impl Job {
    pub fn picture(recipe: &Recipe, output: Option<OutputFlags>) -> Result<Self> {
        let maps = output.as_ref().map(|output| output.maps(recipe)).unwrap_or_default();
        let is_finished = recipe.post != Post::default() || recipe.godot_texture.is_some();
        let region = recipe.region()?;
        let job = Self::Picture {
            picture: Box::new(Renderer::cpu().picture(recipe, &region)?),
            region,
            is_raw: !is_finished && recipe.map.is_none() && maps.is_empty(),
            maps,
            output: output.map(Box::new),
        };
        if job.samples() > MAX_SAMPLES {
            let samples = format!("{} samples", job.samples());
            return Err(Error::invalid(
                "a benchmark's size",
                samples,
                format!("at most {MAX_SAMPLES}"),
            ));
        }
        Ok(job)
    }

    /// A box of so many chunks along each axis, which starts at the ground and is centred on the origin.
    pub fn chunks(program: Program, [across, up, deep]: [i32; 3]) -> Self {
        let place = |n: i32| [n % across - across / 2, n / across % up, n / across / up - deep / 2];
        let offsets = (0..across * up * deep).map(|n| place(n).map(|it| it * CHUNK as i32));
        Self::Chunks { program, offsets: offsets.collect() }
    }

    /// The region of the chunk with no offset.
    pub fn chunk() -> Region {
        Region::volume(CHUNK, CHUNK, CHUNK).step(1.0)
    }

    pub fn samples(&self) -> u64 {
        match self {
            Self::Picture { picture, .. } => Window::new([0; 3], picture.size()).samples(),
            Self::Chunks { offsets, .. } => offsets.len() as u64 * u64::from(CHUNK.pow(3)),
        }
    }

    /// Its size, for a table.
    pub fn size(&self) -> String {
        match self {
            Self::Picture { picture, .. } => match picture.size() {
                [width, height, 1] => format!("{width}x{height}"),
                [width, height, depth] => format!("{width}x{height}x{depth}"),
            },
            Self::Chunks { offsets, .. } => format!("{} of {CHUNK}^3", offsets.len()),
        }
    }

    /// The cost by which `auto` chooses.
    pub fn cost(&self) -> Result<f64> {
        match self {
            Self::Picture { picture, maps, .. } => render::cost(picture, maps),
            Self::Chunks { program, .. } => Ok(program.cost() * self.samples() as f64),
        }
    }

    /// Its picture or each of its maps, with nothing yet measured or eroded. Chunks have none.
    pub fn pictures(&self, renderer: &Renderer) -> Result<Vec<Picture>> {
        let Self::Picture { picture, maps, .. } = self else { return Ok(Vec::new()) };
        let picture = picture.on(renderer)?;
        if maps.is_empty() {
            Ok(vec![picture])
        } else {
            maps.iter().map(|name| picture.map(name)).collect()
        }
    }

    /// Does all the work, up to its files or to `memory`.
    pub fn run(&self, runner: &Runner, memory: &mut Memory) -> Result<()> {
        let Self::Picture { picture, output: Some(output), .. } = self else {
            return self.run_into(runner, memory);
        };
        let folder = tempfile::tempdir().map_err(|error| Error::io(std::env::temp_dir(), error))?;
        let picture = picture.on(&runner.renderer)?;
        output.inside(folder.path())?.save(&picture, Transaction::default()).map(drop)
    }

    /// Does the work up to `memory`, and writes no file.
    pub fn run_into(&self, runner: &Runner, memory: &mut Memory) -> Result<()> {
        if let Self::Chunks { program, offsets } = self {
            memory.values.resize(self.samples() as usize, 0.0);
            return fill_chunks(runner, program, offsets, memory);
        }
        memory.pixels.clear();
        self.pictures(&runner.renderer)?.iter().try_for_each(|picture| {
            picture.stream(Window::new([0; 3], picture.size()), sample_of(picture), |band| {
                memory.pixels.extend_from_slice(band.bytes);
                Ok(())
            })
        })
    }

    /// The part of the job that is compared with the reference: a few chunks, or a band of each picture.
    pub fn excerpt(&self, runner: &Runner) -> Result<Excerpt> {
        let mut excerpt = Excerpt::default();
        if let Self::Chunks { program, offsets } = self {
            let pick = |n: usize| offsets[n * (offsets.len() - 1) / (CHECKED_CHUNKS - 1)];
            let few = Self::Chunks {
                program: program.clone(),
                offsets: (0..CHECKED_CHUNKS).map(pick).collect(),
            };
            let mut memory = Memory::default();
            let seconds = timed(|| few.run_into(runner, &mut memory))?.0;
            excerpt.seconds = seconds * offsets.len() as f64 / CHECKED_CHUNKS as f64;
            excerpt.parts.push((memory.values, program.estimated().width()));
        }
        let share = (CHECKED_COST / self.cost()?).max(CHECKED_SAMPLES / self.samples() as f64);
        for picture in self.pictures(&runner.renderer)? {
            // That erodes and measures the whole picture, which no band can do without.
            let (preparing, range) = timed(|| picture.range())?;
            let band = middle_band(picture.size(), share);
            let mut values: Vec<f32> = Vec::new();
            let keep = |band: Band| {
                values.extend(band.bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)));
                Ok(())
            };
            let seconds = timed(|| picture.stream(band, Sample::F32, keep))?.0;
            excerpt.seconds += preparing + seconds * self.samples() as f64 / band.samples() as f64;
            // Colours and normals run from 0 to 1, and heights over their range.
            let [low, high] =
                [f32::min, f32::max].map(|end| values.iter().copied().reduce(end).unwrap_or(0.0));
            let spread = f64::from(high - low);
            excerpt.parts.push((values, spread.max(range.width().min(1.0))));
        }
        Ok(excerpt)
    }

    /// Raw values agree if they keep the promised tolerance. A finished picture has no such promise,
    /// and agrees if 99% of it is within one level of an 8-bit file.
    pub fn accuracy(&self, expected: &Excerpt, got: &Excerpt) -> Accuracy {
        let raw = match self {
            Self::Picture { picture, is_raw, .. } => picture.program().filter(|_| *is_raw),
            Self::Chunks { program, .. } => Some(program),
        };
        let mut accuracy = Accuracy { error: 0.0, agrees: true };
        for ((expected, width), (got, _)) in expected.parts.iter().zip(&got.parts) {
            let range = if *width > 0.0 { *width } else { 1.0 };
            let (tolerances, excused) = match raw {
                Some(program) if program.has_jumps() => {
                    (program.channel_tolerances(), got.len() / 10_000)
                }
                Some(program) => (program.channel_tolerances(), 0),
                None => (vec![range / 255.0], got.len() / 100),
            };
            let errors =
                got.iter().zip(expected).map(|(got, expected)| f64::from(got - expected).abs());
            let within =
                errors.clone().zip(tolerances.iter().cycle()).filter(|(error, most)| error <= most);
            accuracy.agrees &= within.count() + excused >= got.len();
            // In the total order a NaN is the largest, so it cannot hide.
            let shares = errors.map(|error| error / range).chain([accuracy.error]);
            accuracy.error = shares.max_by(f64::total_cmp).unwrap_or(0.0);
        }
        accuracy
    }
}

/// Where a job's results end. It is kept between runs, so that they allocate nothing.
#[derive(Default)]
pub struct Memory {
    pixels: Vec<u8>,
    values: Vec<f32>,
    /// For chunks that an adapter fills.
    on_device: Option<Target>,
}

impl Memory {
    /// The last run's results.
    pub fn bytes(&self) -> &[u8] {
        if self.values.is_empty() { &self.pixels } else { bytemuck::cast_slice(&self.values) }
    }
}

/// About this share of a picture, as whole rows or slices around its middle.
fn middle_band(size: [u32; 3], share: f64) -> Window {
    let mut band = Window::new([0; 3], size);
    let axis = if size[2] > 1 { 2 } else { 1 };
    band.size[axis] = ((f64::from(size[axis]) * share).ceil() as u32).clamp(1, size[axis]);
    band.start[axis] = (size[axis] - band.size[axis]) / 2;
    band
}

/// Floats for one channel, and bytes for colours, normals and packed channels.
fn sample_of(picture: &Picture) -> Sample {
    if picture.channels() == 1 { Sample::F32 } else { Sample::U8 }
}

/// Fills `memory` with chunks: in one call on an adapter, and otherwise from worker threads, as a game would.
fn fill_chunks(
    runner: &Runner,
    program: &Program,
    offsets: &[[i32; 3]],
    memory: &mut Memory,
) -> Result<()> {
    if let Some(gpu) = runner.renderer.as_gpu() {
        let target = match memory.on_device.take() {
            Some(target) => target,
            None => Target::for_chunks(gpu, program, offsets)?,
        };
        return memory.on_device.insert(target).fill_and_read(gpu, &mut memory.values);
    }
    let samples = CHUNK.pow(3) as usize;
    let share = offsets.len().div_ceil(runner.threads);
    let work = |offsets: &[[i32; 3]], values: &mut [f32]| {
        offsets.iter().zip(values.chunks_mut(samples)).try_for_each(|(offset, chunk)| {
            runner.renderer.render_into(program, &Job::chunk().origin(offset.map(f64::from)), chunk)
        })
    };
    std::thread::scope(|scope| {
        let parts = offsets.chunks(share).zip(memory.values.chunks_mut(share * samples));
        let workers: Vec<_> =
            parts.map(|(offsets, values)| scope.spawn(move || work(offsets, values))).collect();
        workers
            .into_iter()
            .try_for_each(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
