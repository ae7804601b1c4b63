//! `bench`: speed, error and quality of each noise on each back end of this machine.

mod quality;
mod report;
mod tables;
mod timing;

use std::path::{Path, PathBuf};

use clap::Args;
use noisewright::{Error, Gpu, Noise, Post, Recipe, Region, Renderer, Result, Transaction};

use crate::backend::Backend;
use crate::flags::{Size, size};
use crate::noise::load;
use crate::terminal::warn;
use crate::{bad, files, terminal};
use quality::Quality;
use timing::{Runner, Timing};

/// The most samples in a benchmark's picture, of which several copies are held.
const MAX_SAMPLES: u64 = 1 << 26;

/// The noises of the default study, and what each is good for.
const NOISES: [(&str, &str); 7] = [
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
];

#[derive(Args)]
pub struct Bench {
    /// A recipe or preset to study instead of the default noises
    #[arg(value_name = "RECIPE|PRESET")]
    source: Option<PathBuf>,
    /// Only these of the default noises
    #[arg(long, visible_alias = "basis", value_delimiter = ',', value_parser = NOISES.map(|noise| noise.0), conflicts_with = "source")]
    noises: Vec<String>,
    /// The pictures' sizes
    #[arg(long, visible_alias = "size", value_delimiter = ',', value_parser = size, default_value = "300x200,1024x768,1600x900,1280x1080")]
    sizes: Vec<Size>,
    /// The back ends to time. The reference always runs once, to check the others
    #[arg(
        long,
        visible_alias = "backend",
        value_enum,
        value_delimiter = ',',
        default_value = "reference,cpu,gpu"
    )]
    backends: Vec<Backend>,
    /// Only this adapter: a number or a part of a name from `noisewright adapters`
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Timed runs of each, after one to warm up
    #[arg(long, default_value = "10", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    samples: u32,
    /// Prints JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Writes every timed run as CSV, to this file or instead of the table
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Writes one self-contained page, index.html, into this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Shows no progress
    #[arg(long, short)]
    quiet: bool,
}

/// Everything that was measured.
struct Study {
    runners: Vec<Runner>,
    subjects: Vec<Subject>,
}

/// One noise.
struct Subject {
    name: String,
    purpose: &'static str,
    quality: Quality,
    /// From the smallest size up.
    cases: Vec<Case>,
}

/// One noise at one size.
struct Case {
    size: String,
    samples: u64,
    reference_seconds: f64,
    /// One for each runner.
    timings: Vec<Timing>,
}

impl Study {
    fn has_hardware(&self) -> bool {
        self.runners
            .iter()
            .any(|runner| runner.renderer.as_gpu().is_some_and(|gpu| !gpu.is_software()))
    }

    /// For each adapter, the size from which it beats the CPU on all threads, readback included.
    fn crossovers<'a>(&'a self, subject: &'a Subject) -> Vec<(&'a Runner, Option<&'a str>)> {
        let Some(cpu) = self.runners.iter().rposition(|runner| runner.backend == "cpu") else {
            return Vec::new();
        };
        let adapters =
            self.runners.iter().enumerate().filter(|(_, runner)| runner.backend == "gpu");
        let from = |gpu: usize| {
            subject
                .cases
                .iter()
                .rev()
                .take_while(|case| case.timings[gpu].median() < case.timings[cpu].median())
                .last()
        };
        adapters
            .map(|(index, runner)| (runner, from(index).map(|case| case.size.as_str())))
            .collect()
    }
}

/// A default noise for a picture this wide: 32 cells across, 8 for fBm, and one to a pixel for white.
fn default_noise(name: &str, width: u32) -> Recipe {
    Recipe::from(match name {
        "white" => Noise::white().frequency(width.into()),
        "fbm" => Noise::perlin().fbm(),
        _ => Noise::of(name).frequency(32.0),
    })
}

/// A recipe whose picture is its raw values, which are what is timed.
fn unfinished(mut recipe: Recipe) -> Recipe {
    recipe.post = Post::default();
    recipe.godot_texture = None;
    recipe.maps.iter_mut().for_each(|map| map.post = Post::default());
    recipe
}

/// A recipe that has a step keeps it. Godot's noise would be flat over one world unit.
fn at_own_step(region: &Region, recipe: &Recipe) -> Region {
    recipe.step.into_iter().fold(region.clone(), Region::step)
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let csv_is_piped = self.csv.as_deref() == Some(Path::new("-"));
        if self.json && csv_is_piped {
            return bad("--json and --csv both print: give --csv a file");
        }
        let given = self.source.as_deref().map(load).transpose()?.map(unfinished);
        let regions = self.regions()?;
        let page = self.report.as_ref().map(|folder| folder.join("index.html"));
        self.report.iter().try_for_each(|folder| {
            std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))
        })?;
        let csv = self.csv.as_ref().filter(|_| !csv_is_piped);
        let mut files = match &given {
            Some(recipe) => files::sparing(self.source.as_deref(), recipe),
            None => Transaction::default(),
        };
        page.iter().chain(csv).try_for_each(|path| files.reserve(path))?;

        let study = self.study(given.as_ref(), &regions)?;
        page.iter().try_for_each(|path| files.write(path, report::page(&study)?))?;
        csv.iter().try_for_each(|path| files.write(path, tables::csv(&study)?))?;
        files.commit()?;
        match (self.json, csv_is_piped) {
            (true, _) => terminal::print(format!("{:#}\n", tables::json(&study))),
            (_, true) => terminal::print(tables::csv(&study)?),
            _ => terminal::print(tables::text(&study)),
        }
    }

    fn regions(&self) -> Result<Vec<(u64, Region)>> {
        let mut regions = Vec::new();
        for Size(sides) in &self.sizes {
            let mut recipe = Recipe::from(Noise::perlin());
            recipe.size.clone_from(sides);
            let region = recipe.region()?;
            let samples = region.size().iter().map(|&side| u64::from(side)).product();
            if samples > MAX_SAMPLES {
                return Err(Error::invalid(
                    "a benchmark's size",
                    format!("{samples} samples"),
                    format!("at most {MAX_SAMPLES}"),
                ));
            }
            regions.push((samples, region));
        }
        regions.sort_by_key(|region| region.0);
        Ok(regions)
    }

    fn runners(&self) -> Result<Vec<Runner>> {
        let wants = |backend: Backend| {
            self.backends.contains(&backend) || self.backends.contains(&Backend::Auto)
        };
        let mut runners = Vec::new();
        if wants(Backend::Reference) {
            runners.push(Runner::new("reference", Renderer::reference()));
        }
        if wants(Backend::Cpu) {
            runners.extend(
                [Renderer::cpu().threads(1)?, Renderer::cpu()].map(|cpu| Runner::new("cpu", cpu)),
            );
            runners.dedup_by(|a, b| a.name == b.name);
        }
        if !wants(Backend::Gpu) {
            return if self.adapter.is_some() {
                bad("--adapter needs gpu among the back ends")
            } else {
                Ok(runners)
            };
        }
        let count = pollster::block_on(Gpu::adapters()).len().max(runners.is_empty().into());
        let choices: Vec<String> = self
            .adapter
            .clone()
            .map_or_else(|| (0..count).map(|index| index.to_string()).collect(), |it| vec![it]);
        for choice in &choices {
            match pollster::block_on(Gpu::find(Some(choice))) {
                Ok(gpu) => {
                    gpu.warnings().iter().for_each(warn);
                    runners.push(Runner::new("gpu", gpu.into()));
                }
                // The others can still be compared.
                Err(Error::Device(why))
                    if self.adapter.is_none()
                        && (!runners.is_empty() || Some(choice) != choices.last()) =>
                {
                    warn(why)
                }
                Err(error) => return Err(error),
            }
        }
        Ok(runners)
    }

    fn study(&self, given: Option<&Recipe>, regions: &[(u64, Region)]) -> Result<Study> {
        let chosen = NOISES.iter().filter(|noise| {
            self.noises.is_empty() || self.noises.iter().any(|name| name == noise.0)
        });
        let noises: Vec<(String, &'static str)> = match &self.source {
            // A report is shared, so it names no folder.
            Some(source) => {
                let name = source.file_name().unwrap_or_default();
                vec![(name.display().to_string(), "Your own recipe.")]
            }
            None => chosen.map(|&(name, purpose)| (name.into(), purpose)).collect(),
        };
        let runners = self.runners()?;
        let bar = terminal::bar(self.quiet);
        let mut subjects = Vec::new();
        bar.set_length(noises.len() as u64 * regions.iter().map(|region| region.0).sum::<u64>());
        for (name, purpose) in noises {
            bar.set_message(terminal::tame(&name));
            let recipe = |width: u32| given.cloned().unwrap_or_else(|| default_noise(&name, width));
            let mut cases = Vec::new();
            for (samples, region) in regions {
                let recipe = recipe(region.size()[0]);
                let region = at_own_step(region, &recipe);
                cases.push(timing::case(&runners, recipe, &region, *samples, self.samples)?);
                bar.inc(*samples);
            }
            let quality = Quality::of(recipe(quality::SIDE as u32))?;
            subjects.push(Subject { name, purpose, quality, cases });
        }
        Ok(Study { runners, subjects })
    }
}
