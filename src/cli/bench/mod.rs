//! `bench`: GPU or CPU, for a job on this machine? And does each agree with the reference?

mod device;
mod export;
mod job;
mod quality;
mod report;
mod runners;
mod study;
mod tables;
mod timing;
mod verdict;

use std::path::{Path, PathBuf};

use clap::Args;
use noisewright::{Error, Recipe, Result, Transaction};

use crate::backend::{Backend, TuningFlags};
use crate::describe::Scene;
use crate::flags::{Size, size};
use crate::render::OutputFlags;
use crate::{bad, files, terminal};
use job::Job;
use study::{OWN_STUDY, Study, Topic};
use timing::Runs;

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.required(false).help(
    "Times writing this file too, as `render` would, but into a temporary folder"
)))]
pub struct Bench {
    /// Only these parts of the built-in study, which runs when no noise is described
    #[arg(long, value_delimiter = ',', value_parser = OWN_STUDY.map(|topic| topic.0))]
    noises: Vec<String>,
    /// The pictures' sizes, with commas between them [default: the job's own, or four for a single noise]
    #[arg(long, value_delimiter = ',', value_parser = size, conflicts_with = "size")]
    sizes: Vec<Size>,
    /// The back ends to time. cpu is always the yardstick, and the reference always checks the others
    #[arg(
        long,
        visible_alias = "backend",
        value_enum,
        value_delimiter = ',',
        ignore_case = true,
        default_value = "reference,cpu,gpu"
    )]
    backends: Vec<Backend>,
    /// Only this adapter: a number or a part of a name from `noisewright adapters`
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Timed runs of each, after the first [default: 10, or as few as 3 of a slow job]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    samples: Option<u32>,
    /// Prints JSON instead of tables
    #[arg(long)]
    json: bool,
    /// Writes every timed run as CSV, to this file or instead of the tables
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Writes one self-contained page, index.html, into this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    scene: Scene,
    #[command(flatten)]
    output: Option<OutputFlags>,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let csv_is_piped = self.csv.as_deref() == Some(Path::new("-"));
        if self.json && csv_is_piped {
            return bad("--json and --csv both print: give --csv a file");
        }
        let given = self.recipe()?;
        let topics = match &given {
            Some(recipe) => vec![self.topic_of(recipe)?],
            None => study::own_topics(&self.noises, &self.sizes)?,
        };
        let page = self.report.as_ref().map(|folder| folder.join("index.html"));
        self.report.iter().try_for_each(|folder| {
            std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))
        })?;
        let csv = self.csv.as_ref().filter(|_| !csv_is_piped);
        let mut files = match &given {
            Some(recipe) => files::sparing(self.scene.noise.source.as_deref(), recipe),
            None => Transaction::default(),
        };
        page.iter().chain(csv).try_for_each(|path| files.reserve(path))?;

        let runners = runners::open(&self.backends, self.adapter.as_deref(), &self.tuning)?;
        let runs = self.samples.map_or(Runs::Enough, Runs::Exactly);
        let study = Study::run(runners, topics, runs, &self.tuning)?;
        page.iter().try_for_each(|path| files.write(path, report::page(&study)?))?;
        csv.iter().try_for_each(|path| files.write(path, export::csv(&study)?))?;
        files.commit()?;
        match (self.json, csv_is_piped) {
            (true, _) => terminal::print(format!("{:#}\n", export::json(&study))),
            (_, true) => terminal::print(export::csv(&study)?),
            _ => terminal::print(tables::text(&study)),
        }
    }

    /// The recipe that `render` would take from these flags, unless none of its flags was given.
    fn recipe(&self) -> Result<Option<Recipe>> {
        if self.scene.noise.is_empty() && !self.scene.has_picture_flags() && self.output.is_none() {
            return Ok(None);
        }
        if !self.noises.is_empty() {
            return bad(
                "--noises picks from the built-in study, which takes no recipe and no flags of `render`: give it --sizes",
            );
        }
        match &self.output {
            Some(output) => output.recipe(&self.scene, &self.tuning).map(Some),
            None => self.scene.recipe(false).map(Some),
        }
    }

    fn topic_of(&self, recipe: &Recipe) -> Result<Topic> {
        // A report is shared, so it names no folder.
        let file = self.scene.noise.source.as_deref().and_then(Path::file_name);
        let jobs =
            study::at_sizes(recipe, &self.sizes).map(|it| Job::picture(&it, self.output.clone()));
        Ok(Topic {
            name: file.map_or("your noise".into(), |name| name.display().to_string()),
            purpose: "Your own job.",
            noise: Some(recipe.clone()),
            jobs: jobs.collect::<Result<_>>()?,
        })
    }
}
