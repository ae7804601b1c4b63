//! The jobs that are timed when none is given, and the results of timing any.

use std::cell::LazyCell;

use clap::{Args, Command, FromArgMatches};
use noisewright::{Noise, Recipe, Renderer, Result};

use super::job::Job;
use super::quality::{self, Quality};
use super::runners::Runner;
use super::timing::{Runs, Timing, time_job};
use super::verdict::Verdicts;
use crate::backend::{TuningFlags, why_not_gpu};
use crate::flags::Size;
use crate::render::OutputFlags;
use crate::terminal;

/// The parts of the built-in study, and what each is good for.
pub const OWN_STUDY: [(&str, &str); 11] = [
    ("white", "Dither, grain and scattering: every frequency at once, and no shape."),
    ("value", "The cheapest smooth noise. Its blobs line up with the grid, which layering hides."),
    (
        "perlin",
        "The usual choice: smooth, cheap, and with less of the grid showing than value noise.",
    ),
    (
        "simplex",
        "Fewer lines along the axes than Perlin noise, and less work per point in 3D and 4D.",
    ),
    (
        "wavelet",
        "Nearly band-limited, so octaves add detail with no aliasing. For textures seen from afar.",
    ),
    ("worley", "Cells, scales, stones and cracks: distances to scattered points."),
    ("fbm", "Six octaves of Perlin noise: clouds and terrain, with detail at every scale."),
    (
        "chunks",
        "A batch of chunks of 3D fBm, as a game streams them: in one call on a GPU, and from worker threads on the CPU.",
    ),
    (
        "voxel-world",
        "Chunks of the preset: heights from 2D noises, with overhangs, tunnels and caverns.",
    ),
    ("material", "The four maps of the preset rock, saved as PNG files."),
    ("erosion", "Hydraulic erosion of fBm, which is hundreds of passes over the whole map."),
];

/// The sizes at which a single noise is timed.
const NOISE_SIZES: [[u32; 2]; 4] = [[300, 200], [1024, 768], [1280, 1080], [1600, 900]];

/// One noise or one kind of work, which is yet to be timed.
pub struct Topic {
    pub name: String,
    pub purpose: &'static str,
    /// The noise whose quality is measured, if any.
    pub noise: Option<Recipe>,
    pub jobs: Vec<Job>,
}

/// Everything that was measured.
pub struct Study {
    pub runners: Vec<Runner>,
    /// The index of the runner that speed-ups are over.
    pub cpu: usize,
    pub subjects: Vec<Subject>,
}

/// The results of one topic.
pub struct Subject {
    pub name: String,
    pub purpose: &'static str,
    pub quality: Option<Quality>,
    /// From the smallest size up.
    pub cases: Vec<Case>,
}

/// The results of one job.
pub struct Case {
    pub size: String,
    pub samples: u64,
    /// The back end that `auto` would pick, and why if that is `cpu`.
    pub auto: String,
    /// One for each runner.
    pub timings: Vec<Timing>,
}

/// The named parts of the built-in study, or all of them.
pub fn own_topics(names: &[String], sizes: &[Size]) -> Result<Vec<Topic>> {
    let chosen =
        OWN_STUDY.iter().filter(|it| names.is_empty() || names.iter().any(|name| name == it.0));
    let topic = |&(name, purpose): &(&str, &'static str)| {
        let (jobs, noise) = own_jobs(name, sizes)?;
        Ok(Topic { name: name.into(), purpose, noise, jobs })
    };
    chosen.map(topic).collect()
}

/// The jobs of one part of the built-in study, and its noise if it is a single one.
fn own_jobs(name: &str, sizes: &[Size]) -> Result<(Vec<Job>, Option<Recipe>)> {
    let pictures = |mut recipe: Recipe, side: u32, output: Option<OutputFlags>| {
        recipe.size = vec![side];
        at_sizes(&recipe, sizes).map(|it| Job::picture(&it, output.clone())).collect::<Result<_>>()
    };
    let jobs = match name {
        "chunks" => {
            let density = Noise::perlin().frequency(1.0 / 88.0).fbm().octaves(4);
            vec![Job::chunks(density.compile(3)?, [10, 5, 10])]
        }
        "voxel-world" => vec![Job::chunks(Recipe::preset(name)?.compile(3)?, [4, 12, 4])],
        "material" => pictures(Recipe::preset("rock")?, 512, Some(png_set()))?,
        "erosion" => {
            let mut hills = Recipe::from(Noise::perlin().frequency(3.0).fbm());
            hills.set("erode", "hydraulic")?;
            pictures(hills, 384, None)?
        }
        _ => {
            let usual = NOISE_SIZES.map(|sides| Size(sides.into()));
            let sizes = if sizes.is_empty() { &usual } else { sizes };
            let jobs =
                sizes.iter().map(|Size(sides)| Job::picture(&single_noise(name, sides), None));
            return Ok((
                jobs.collect::<Result<_>>()?,
                Some(single_noise(name, &[quality::SIDE as u32])),
            ));
        }
    };
    Ok((jobs, None))
}

/// What `-o {map}.png` means.
fn png_set() -> OutputFlags {
    let flags = OutputFlags::augment_args(Command::new("bench")).get_matches_from([
        "bench",
        "-o",
        "{map}.png",
    ]);
    OutputFlags::from_arg_matches(&flags).expect("the flags are its own")
}

/// A noise for a picture of this size: 32 cells across, 8 for fBm, and one to a pixel for white.
fn single_noise(name: &str, sides: &[u32]) -> Recipe {
    let mut recipe = Recipe::from(match name {
        "white" => Noise::white().frequency(sides[0].max(1).into()),
        "fbm" => Noise::perlin().fbm(),
        _ => Noise::of(name).frequency(32.0),
    });
    recipe.size = sides.into();
    recipe
}

/// A recipe at each of these sizes, or at its own if there are none.
pub fn at_sizes(recipe: &Recipe, sizes: &[Size]) -> impl Iterator<Item = Recipe> {
    let resized = |Size(sides): &Size| {
        let mut recipe = recipe.clone();
        recipe.size.clone_from(sides);
        recipe.slice_step.take_if(|_| sides.len() != 3);
        recipe
    };
    sizes.iter().map(resized).chain(sizes.is_empty().then(|| recipe.clone()))
}

impl Study {
    pub fn run(
        runners: Vec<Runner>,
        topics: Vec<Topic>,
        runs: Runs,
        tuning: &TuningFlags,
    ) -> Result<Self> {
        let cpu = runners.iter().rposition(|it| it.backend == "cpu").expect("cpu is always timed");
        let hardware = LazyCell::new(Renderer::auto);
        let auto = |job: &Job| -> Result<String> {
            let cost = job.cost()?;
            let opened =
                if cost > Renderer::SMALL_JOB { &*hardware } else { &runners[cpu].renderer };
            let pictures = job.pictures(opened)?;
            let used = pictures.first().map_or(opened, |picture| picture.renderer());
            Ok(why_not_gpu(opened, used, cost)
                .map_or(used.to_string(), |reason| format!("cpu, as {reason}")))
        };
        let bar = terminal::bar(tuning.quiet);
        bar.set_length(topics.iter().map(|topic| topic.jobs.len() as u64).sum());
        let mut subjects = Vec::new();
        for Topic { name, purpose, noise, mut jobs } in topics {
            bar.set_message(terminal::tame(&name));
            jobs.sort_by_key(Job::samples);
            let case = |job: &Job| {
                let timings = time_job(job, &runners, &runners[cpu], runs, tuning)?;
                bar.inc(1);
                Ok(Case { size: job.size(), samples: job.samples(), auto: auto(job)?, timings })
            };
            let cases = jobs.iter().map(case).collect::<Result<_>>()?;
            subjects.push(Subject {
                name,
                purpose,
                quality: noise.map(Quality::of).transpose()?,
                cases,
            });
        }
        Ok(Self { runners, cpu, subjects })
    }

    pub fn has_hardware(&self) -> bool {
        self.runners.iter().any(|runner| runner.backend == "gpu" && !runner.is_software())
    }

    /// How many times as fast as `cpu` a back end repeats a job.
    pub fn speedup(&self, case: &Case, timing: &Timing) -> f64 {
        case.timings[self.cpu].repeated.median() / timing.repeated.median()
    }

    /// The verdicts on a back end, if it is an adapter.
    pub fn verdicts(&self, case: &Case, timing: &Timing) -> Option<Verdicts> {
        Verdicts::new(&case.timings[self.cpu], timing)
    }

    /// Each of a subject's cases on each back end.
    pub fn results<'a>(
        &'a self,
        subject: &'a Subject,
    ) -> impl Iterator<Item = (&'a Case, &'a Runner, &'a Timing)> {
        let of_case = |case: &'a Case| {
            self.runners
                .iter()
                .zip(&case.timings)
                .map(move |(runner, timing)| (case, runner, timing))
        };
        subject.cases.iter().flat_map(of_case)
    }
}
