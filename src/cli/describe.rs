//! `info` and `recipe`: the commands that print a noise rather than render it.

use std::path::{Path, PathBuf};

use clap::Args;
use noisewright::frontend::costliest_nodes;
use noisewright::{Param, Picture, Range, Recipe, Renderer, Result, Warning};
use serde_json::{Value, json};

use crate::files;
use crate::noise::{NoiseFlags, PlaceFlags};
use crate::post::PostFlags;
use crate::terminal::{print, tame, warn};

/// The most nodes whose cost `info` prints.
const COSTLIEST: usize = 5;

#[derive(Args)]
pub struct Scene {
    #[command(flatten)]
    pub noise: NoiseFlags,
    #[command(flatten)]
    pub place: PlaceFlags,
    #[command(flatten)]
    pub post: PostFlags,
}

impl Scene {
    /// With `heights`, the recipe's own colours and shading are left out.
    pub fn recipe(&self, heights: bool) -> Result<Recipe> {
        self.finished(self.noise.recipe(Some(&self.place))?, heights)
    }

    /// The recipe for an output with `{map}` in its name, which takes every map unless `--map` picks one.
    pub fn set(&self, heights: bool) -> Result<Recipe> {
        let mut recipe = self.noise.recipe(Some(&self.place))?;
        if recipe.maps.is_empty() {
            return self.finished(recipe, heights);
        }
        recipe.map = recipe.map.filter(|_| self.noise.map.is_some());
        self.post.apply_to_maps(&mut recipe).map(|()| recipe)
    }

    fn finished(&self, mut recipe: Recipe, heights: bool) -> Result<Recipe> {
        match recipe.map {
            Some(_) => self.post.apply_to_maps(&mut recipe)?,
            None => self.post.apply(&mut recipe.post, heights, recipe.extent.is_some())?,
        }
        Ok(recipe)
    }

    /// Whether a flag was given that only a picture has a use for.
    pub fn has_picture_flags(&self) -> bool {
        !self.place.is_empty() || !self.post.is_empty()
    }

    /// The recipe that the flags describe, as a file.
    #[cfg(feature = "view")]
    pub fn text(&self) -> Result<String> {
        self.text_of(&self.recipe(false)?)
    }

    /// The recipe as a file. One that the flags leave as it is keeps its comments.
    fn text_of(&self, recipe: &Recipe) -> Result<String> {
        // A recipe from a picture can be printed without the folder of its images.
        let has_images =
            recipe.nodes()?.iter().any(|it| it.1.kind().is_ok_and(|kind| kind.name == "image"));
        if !has_images {
            let warnings = Renderer::cpu().picture(recipe, &recipe.region()?)?.warnings();
            // What is printed no longer has these properties, so this is the last that is heard of them.
            warnings.iter().filter(|it| matches!(it, Warning::NotReproduced { .. })).for_each(warn);
        }
        let text = recipe.to_toml()?;
        let commented = self.noise.source.as_ref().and_then(|source| {
            let preset = || {
                Recipe::presets().find(|preset| source.as_os_str().eq_ignore_ascii_case(preset.0))
            };
            let original = std::fs::read(source)
                .ok()
                .filter(|_| source.is_file())
                .map(|bytes| noisewright::frontend::decode_text(&bytes));
            original.unwrap_or_else(|| preset().map(|preset| preset.1.into())).filter(|original| {
                let is_same = Recipe::parse(original, "")
                    .and_then(|it| it.to_toml())
                    .is_ok_and(|it| it == text);
                // One of Godot's files may mean the same, but is not a recipe's text.
                is_same && original.parse::<toml::Table>().is_ok()
            })
        });
        Ok(commented.unwrap_or(text))
    }
}

#[derive(Args)]
pub struct Info {
    /// Prints JSON
    #[arg(long)]
    json: bool,
    /// Also renders the region on the CPU, for its minimum, maximum, mean, variance and histogram
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    scene: Scene,
}

pub fn statistics(picture: &Picture) -> Result<Value> {
    let found = picture.statistics()?;
    Ok(json!({
        "minimum": found.range.low,
        "maximum": found.range.high,
        "mean": found.mean,
        "variance": found.variance,
        "histogram": found.histogram,
    }))
}

/// A parameter's value, limits and help, on one line.
fn describe_param(Param { name, value, min, max, help, .. }: &Param) -> String {
    let limits = match (min, max) {
        (Some(min), Some(max)) => format!(" ({min} to {max})"),
        (Some(min), None) => format!(" (at least {min})"),
        (None, Some(max)) => format!(" (at most {max})"),
        (None, None) => String::new(),
    };
    tame(format!("{name} = {value}{limits}  {help}").trim_end())
}

impl Info {
    pub fn run(self) -> Result<()> {
        let recipe = self.scene.recipe(false)?;
        let region = recipe.region()?;
        let picture = Renderer::cpu().picture(&recipe, &region)?;
        let program = picture.program().expect("a recipe's picture has a program");
        let pair = |range: &Range| json!([range.low, range.high]);
        let mut info = json!({
            "bounds": pair(&program.bounds()),
            "estimated": pair(&program.estimated()),
            "range": pair(&picture.range()?),
            "dimensions": program.dimensions(),
            "nodes": recipe.nodes()?.len(),
            "cost": (program.cost() * 10.0).round() / 10.0,
            "notes": picture.warnings().iter().map(ToString::to_string).collect::<Vec<String>>(),
        });
        let costliest = costliest_nodes(program, &region)?.into_iter().take(COSTLIEST);
        let percent = |(node, share): (String, f64)| (node, (share * 100.0).round() as u32);
        let costliest: Vec<(String, u32)> = costliest.map(percent).filter(|it| it.1 > 0).collect();
        info["costliest"] = costliest
            .iter()
            .map(|(node, percent)| json!({ "node": node, "percent": percent }))
            .collect();
        let param = |Param { name, value, min, max, help, .. }: &Param| json!({ "name": name, "value": value, "min": min, "max": max, "help": help });
        if !recipe.params().is_empty() {
            info["params"] = recipe.params().iter().map(param).collect();
        }
        if !recipe.maps.is_empty() {
            info["maps"] = recipe.maps.iter().map(|map| map.name.as_str()).collect();
        }
        if program.channels() > 1 {
            let channels = program.channel_bounds().iter().zip(program.channel_estimates());
            let ranges = |(bounds, estimated): (&Range, &Range)| json!({ "bounds": pair(bounds), "estimated": pair(estimated) });
            info["channels"] = channels.map(ranges).collect();
        }
        if self.stats {
            info["statistics"] = statistics(&picture)?;
        }
        if self.json {
            return print(format!("{info}\n"));
        }
        let lines: Vec<String> =
            costliest.iter().map(|(node, percent)| format!("{percent:>3}% {node}")).collect();
        let params: Vec<String> = recipe.params().iter().map(describe_param).collect();
        let indent = format!("\n{:12}", "");
        let line = |(key, value): (&String, &Value)| match key.as_str() {
            "costliest" => format!("{key:<12}{}\n", lines.join(&indent)),
            "params" => format!("{key:<12}{}\n", params.join(&indent)),
            _ => format!("{key:<12}{value}\n"),
        };
        let entries =
            info.as_object().into_iter().flatten().filter(|(_, value)| **value != json!([]));
        print(entries.map(line).collect::<String>())
    }
}

#[derive(Args)]
pub struct Print {
    /// Writes to this file in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    scene: Scene,
}

impl Print {
    pub fn run(self) -> Result<()> {
        let recipe = self.scene.recipe(false)?;
        let mut files = files::sparing(self.scene.noise.source.as_deref(), &recipe);
        let file: Option<&Path> = files::named(self.output.as_deref());
        let text = match file {
            Some(file) => self.scene.text_of(&recipe.relocated(file)?)?,
            None => self.scene.text_of(&recipe)?,
        };
        // A file's own comments and strings may hold what would drive a terminal.
        let is_wild = text.contains(|it: char| it.is_control() && !it.is_ascii());
        let text = if is_wild && file.is_none() { recipe.to_toml()? } else { text };
        files::write_text(&mut files, file, &text)?;
        files.commit()
    }
}
