//! `render` and `process`: the commands that write pictures.

mod output;
mod scale;

use std::ops::RangeInclusive;
use std::time::Instant;

use clap::Args;
use noisewright::{Picture, Post, Recipe, Renderer, Result, Transaction, frontend};

use crate::backend::BackendFlags;
use crate::describe::Scene;
use crate::heightmap::HeightmapFlags;
use crate::post::PostFlags;
use crate::watch::WatchedFiles;
use crate::{bad, files, terminal};
use output::Job;
pub use output::{OutputFlags, cost};

/// The most seeds in one run, and on one sheet.
const MAX_SEEDS: usize = 1 << 20;
const MAX_CELLS: usize = 4096;

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    output: OutputFlags,
    /// One picture of a material, lit as in the viewer
    #[arg(long, help_heading = "Output", conflicts_with_all = ["map", "colors", "hillshade"])]
    lit: bool,
    /// Renders again whenever the recipe or one of its images is saved, until Ctrl+C
    #[arg(long, help_heading = "Output")]
    watch: bool,
    #[command(flatten)]
    scene: Scene,
    #[command(flatten)]
    backend: BackendFlags,
}

#[derive(Args)]
pub struct Process {
    #[command(flatten)]
    heightmap: HeightmapFlags,
    /// A layer of water on the heights that the other flags finish: lake, drainage, river, flow-x or flow-y. {map} in the output's name writes them all
    #[arg(long, value_name = "NAME", help_heading = "Output")]
    map: Option<String>,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    post: PostFlags,
    #[command(flatten)]
    backend: BackendFlags,
}

impl Render {
    pub fn run(mut self) -> Result<()> {
        let seeds = self.scene.noise.take_seeds();
        if self.lit && self.output.is_set() {
            return bad("--lit is one picture of all the maps: leave {map} out of its name");
        }
        if let Some(seeds) = &seeds {
            self.output.check_for_seeds()?;
            let most = if self.output.names_seed() { MAX_SEEDS } else { MAX_CELLS };
            if seeds.clone().nth(most).is_some() {
                return bad(format!("--seed has more than {most} seeds"));
            }
        }
        if self.watch { self.keep_rendering(seeds) } else { self.render(&self.recipe()?, seeds) }
    }

    fn recipe(&self) -> Result<Recipe> {
        if !self.lit {
            return self.output.recipe(&self.scene, &self.backend.tuning);
        }
        let mut recipe = self.scene.set(false)?;
        self.output.fit_tiles(&mut recipe).map(|()| recipe)
    }

    /// Renders after each save. A mistake is reported, and leaves the last files as they are.
    fn keep_rendering(&self, seeds: Option<RangeInclusive<u32>>) -> Result<()> {
        if self.output.is_piped() {
            return bad("--watch writes a file again and again: give -o a name");
        }
        let mut inputs = WatchedFiles::default();
        let source = self.scene.noise.source.as_deref().map(|it| frontend::split_resource_id(it).0);
        source.into_iter().filter(|it| it.is_file()).for_each(|it| inputs.add(it));
        loop {
            let recipe = self.recipe();
            recipe.iter().flat_map(frontend::linked_files).for_each(|path| inputs.add(&path));
            if inputs.is_empty() {
                recipe?;
                return bad(
                    "--watch needs a file to watch: `noisewright recipe` saves a preset or flags as one",
                );
            }
            if let Err(error) = recipe.and_then(|it| self.render(&it, seeds.clone())) {
                terminal::report(&error);
            }
            inputs.wait();
        }
    }

    /// Writes the files of each seed in turn, or one sheet of them all.
    fn render(&self, recipe: &Recipe, seeds: Option<RangeInclusive<u32>>) -> Result<()> {
        let seeds = seeds.unwrap_or(recipe.seed..=recipe.seed);
        let picture = |seed: u32| {
            let mut recipe = recipe.clone();
            recipe.seed = seed;
            let picture = Renderer::cpu().picture(&recipe, &recipe.region()?)?;
            if self.lit { picture.lit() } else { Ok(picture) }
        };
        let job = |pictures: Vec<Picture>| Job {
            pictures,
            maps: self.output.maps(recipe),
            is_measured: recipe.extent.is_some() || recipe.post.true_scale,
            files: files::sparing(self.scene.noise.source.as_deref(), recipe),
            started: Instant::now(),
        };
        if !self.output.names_seed() {
            let output = self.output.for_seed(*seeds.start());
            return output.write(job(seeds.map(picture).collect::<Result<_>>()?), &self.backend);
        }
        for seed in seeds {
            self.output.for_seed(seed).write(job(vec![picture(seed)?]), &self.backend)?;
        }
        Ok(())
    }
}

impl Process {
    pub fn run(self) -> Result<()> {
        let started = Instant::now();
        let mut post = Post::default();
        self.output.format()?;
        self.post.apply(&mut post, false, self.heightmap.extent.is_some())?;
        if (self.map.is_some() || self.output.is_set()) && self.post.has_look() {
            return bad(
                "--colors, --hillshade and --normals are for the heights alone: leave out --map and {map}",
            );
        }
        let ground = Renderer::cpu().process(self.heightmap.open()?, &post)?;
        let is_to_scale = frontend::scale::is_to_scale(&ground);
        if post.true_scale && !is_to_scale && !self.heightmap.has_scale() {
            return bad(
                "--true-scale needs the map's size, which its file does not give: add --extent or --step",
            );
        }
        let (picture, maps) = match &self.map {
            Some(name) => (ground.map(name)?, Vec::new()),
            None if self.output.is_set() => (ground, frontend::heightmap_maps()),
            None => (ground, Vec::new()),
        };
        let mut files = Transaction::default();
        files.protect(&self.heightmap.input);
        let is_measured = is_to_scale || post.true_scale || self.heightmap.extent.is_some();
        let job = Job { pictures: vec![picture], maps, is_measured, files, started };
        self.output.write(job, &self.backend)
    }
}
