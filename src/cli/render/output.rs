//! The flags that say which files a picture goes to, and the writing of them.

use std::ffi::OsStr;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use noisewright::{
    BlockCompression, Compression, Format, Output, Picture, Projection, Recipe, Result,
    Transaction, frontend,
};
use serde_json::Value;

use super::scale;
use crate::backend::{BackendFlags, TuningFlags};
use crate::describe::Scene;
use crate::{bad, files, terminal};

#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// A .png, .tiff, .exr, .r16, .raw, .r32, .npy, .ktx2 or .dds file, or - for standard output. {z} in it numbers slices, {map} names each map, and {seed} each seed
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The format, where there is no extension [default for standard output: r32]
    #[arg(long)]
    format: Option<Format>,
    /// Bits in a channel: 8, 16 or 32, where the format has a choice
    #[arg(long, value_name = "BITS")]
    depth: Option<u32>,
    /// The compression of PNG and EXR files: none, fast, balanced or best [default: fast]
    #[arg(long, value_name = "EFFORT")]
    compression: Option<Compression>,
    /// Compresses a KTX2 or DDS texture: auto, bc1, bc4, bc5, bc6h or bc7. auto suits each map
    #[arg(long, value_name = "FORMAT")]
    compress: Option<BlockCompression>,
    /// Scales the alpha of each mip, so that as much of a cut-out passes this threshold
    #[arg(long, value_name = "THRESHOLD")]
    alpha_cutoff: Option<f64>,
    /// Writes the bottom row first, as Unity expects
    #[arg(long)]
    flip_y: bool,
    /// Leaves the mip chain out of KTX2 and DDS
    #[arg(long)]
    no_mips: bool,
    /// Lays slices, frames or seeds side by side in one picture
    #[arg(long, value_name = "COLUMNSxROWS", value_parser = atlas)]
    atlas: Option<[u32; 2]>,
    /// Cuts the picture into tiles of this side, numbered by {x} and {y} in the name
    #[arg(long, value_name = "SIDE")]
    split: Option<u32>,
    /// Gives each tile one more row and column, which it shares with its neighbours
    #[arg(long)]
    shared_edge: bool,
    /// Writes every Nth tile or slice, from the Kth
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<[u32; 2]>,
    /// Skips the tiles and slices that an earlier run made of this very picture
    #[arg(long)]
    resume: bool,
    /// Also writes how much water passes each sample
    #[arg(long, value_name = "FILE")]
    flow: Option<PathBuf>,
    /// Also writes how deep the sediment lies, after erosion
    #[arg(long, value_name = "FILE")]
    sediment: Option<PathBuf>,
    /// Also writes the streams as lines with heights and widths, in GeoJSON
    #[arg(long, value_name = "FILE")]
    rivers: Option<PathBuf>,
    /// Prints the heights' minimum, maximum, mean, variance and histogram as JSON
    #[arg(long)]
    stats: bool,
}

fn has_seed(path: &Path) -> bool {
    frontend::numbered(path, "seed", 0) != path
}

fn shard(text: &str) -> Result<[u32; 2], &'static str> {
    let parts = text.split_once('/').and_then(|(k, n)| Some([k.parse().ok()?, n.parse().ok()?]));
    parts.ok_or("expected K/N, such as 2/8")
}

fn atlas(text: &str) -> Result<[u32; 2], &'static str> {
    let cells = crate::flags::size(text).ok().and_then(|size| size.0.try_into().ok());
    cells.ok_or("expected COLUMNSxROWS, such as 8x4")
}

/// A picture that is yet to be written.
pub struct Job {
    /// Only a contact sheet has more than one.
    pub pictures: Vec<Picture>,
    /// The names of its maps, if the whole set is wanted.
    pub maps: Vec<String>,
    /// Whether its size in the world was given, so that an engine's settings are worth printing.
    pub is_measured: bool,
    /// It knows the inputs, which no output may replace.
    pub files: Transaction,
    pub started: Instant,
}

/// The cost by which `auto` chooses a back end for a picture and some of its maps.
pub fn cost(picture: &Picture, maps: &[String]) -> Result<f64> {
    let costs = maps.iter().map(|name| Ok(picture.map(name)?.cost()));
    Ok(picture.cost() + costs.sum::<Result<f64>>()?)
}

/// Fixes what follows from the size, so that the size can change and the noise stay as it is.
fn pin(recipe: &mut Recipe) -> Result<[u32; 3]> {
    let region = recipe.region()?;
    if std::mem::take(&mut recipe.tileable) {
        recipe.period = region.extent();
    }
    (recipe.step, recipe.extent) = (Some(region.spacing()), None);
    Ok(region.size())
}

fn first_slice(recipe: &mut Recipe) -> Result<()> {
    pin(recipe)?;
    recipe.size[2] = 1;
    Ok(())
}

/// Adds the row and column that the last tiles need to be as large as the others.
fn add_last_edge(recipe: &mut Recipe, side: u32) -> Result<()> {
    if recipe.projection == Projection::Plane {
        let size = pin(recipe)?;
        let grown = |length: u32| length + u32::from(length.is_multiple_of(side));
        recipe.size = [grown(size[0]), grown(size[1]), size[2]][..recipe.size.len().max(2)].into();
        if recipe.region().is_err() {
            return bad(
                "--shared-edge adds a row and a column, and a side has at most 1048576 samples",
            );
        }
    }
    Ok(())
}

impl OutputFlags {
    /// The scene's recipe, as these files need it.
    pub fn recipe(&self, scene: &Scene, tuning: &TuningFlags) -> Result<Recipe> {
        let format = self.format()?;
        let heights = matches!(format, Format::Npy | Format::R16 | Format::R32 | Format::Exr);
        let mut recipe = if self.is_set() { scene.set(heights)? } else { scene.recipe(heights)? };
        let is_sliced = self.output.to_string_lossy().contains("{z");
        // Every pixel of a Godot texture depends on its size.
        let can_resize = recipe.godot_texture.is_none();
        if can_resize
            && !scene.noise.settings.has("size")
            && recipe.size.len() == 3
            && matches!(format, Format::Png | Format::Exr)
            && !is_sliced
            && scene.place.frames.is_none()
            && self.atlas.is_none()
        {
            first_slice(&mut recipe)?;
            tuning.warn([format!(
                "a {format} file holds only the volume's first slice: put {{z}} in its name, or use ktx2"
            )]);
        }
        self.fit_tiles(&mut recipe).map(|()| recipe)
    }

    /// Grows a recipe's region to whole tiles, if they share their edges.
    pub fn fit_tiles(&self, recipe: &mut Recipe) -> Result<()> {
        let can_grow = recipe.godot_texture.is_none() && recipe.post.erosion.is_empty();
        let side = self.split.filter(|_| self.shared_edge && can_grow);
        side.map_or(Ok(()), |side| add_last_edge(recipe, side))
    }

    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.output].into_iter().chain(&self.flow).chain(&self.sediment).chain(&self.rivers)
    }

    pub fn names_seed(&self) -> bool {
        has_seed(&self.output)
    }

    /// Checks that several seeds would not be written over one another.
    pub fn check_for_seeds(&self) -> Result<()> {
        let is_sheet = self.atlas.is_some() && !self.names_seed();
        if is_sheet && (self.is_piped() || self.stats || self.paths().count() > 1) {
            bad("a sheet of seeds goes to a file, with no --stats, --flow, --sediment or --rivers")
        } else if !is_sheet && !self.paths().all(|it| has_seed(it)) {
            bad("several seeds need {seed} in each file's name, or --atlas for one sheet")
        } else {
            Ok(())
        }
    }

    /// The same flags with a seed in their files' names.
    pub fn for_seed(&self, seed: u32) -> Self {
        self.with_paths(|path| frontend::numbered(path, "seed", seed))
    }

    fn with_paths(&self, changed: impl Fn(&PathBuf) -> PathBuf) -> Self {
        Self {
            output: changed(&self.output),
            flow: self.flow.as_ref().map(&changed),
            sediment: self.sediment.as_ref().map(&changed),
            rivers: self.rivers.as_ref().map(&changed),
            ..self.clone()
        }
    }

    pub fn is_set(&self) -> bool {
        self.output.to_string_lossy().contains("{map}")
    }

    /// The names of a recipe's maps, if the whole set is wanted.
    pub fn maps(&self, recipe: &Recipe) -> Vec<String> {
        let set = recipe.maps.iter().filter(|_| self.is_set() && recipe.map.is_none());
        set.map(|map| map.name.clone()).collect()
    }

    /// The same flags with every file directly in this folder.
    pub fn inside(&self, folder: &Path) -> Result<Self> {
        let moved =
            |path: &PathBuf| folder.join(path.to_string_lossy().replace(['/', '\\', ':'], "_"));
        Ok(Self { format: Some(self.format()?), ..self.with_paths(moved) })
    }

    /// Any flow and sediment maps that are asked for, each with its path.
    fn layers(&self, picture: &Picture) -> Result<Vec<(Picture, &PathBuf)>> {
        let flow = self.flow.iter().map(|path| Ok((picture.flow()?, path)));
        flow.chain(self.sediment.iter().map(|path| Ok((picture.sediment()?, path)))).collect()
    }

    /// The options of the flow and sediment maps.
    fn plain_options(&self) -> Output {
        let mut plain = Output::default();
        plain.flip_y = self.flip_y;
        plain
    }

    /// Renders a picture into its files. It returns how many those are, and any statistics.
    pub fn save(
        &self,
        picture: &Picture,
        mut files: Transaction,
    ) -> Result<(usize, Option<Value>)> {
        let output = self.options()?;
        let written = match self.is_piped() {
            true => picture.write(terminal::binary_output(), &output).map(|()| 1),
            false => files.save(picture, &self.output, &output),
        };
        let count = files::beside_others(written, self.paths().count() > 1)?;
        for (layer, path) in self.layers(picture)? {
            files::beside_others(files.save(&layer, path, &self.plain_options()), true)?;
        }
        if let Some(path) = &self.rivers {
            files::beside_others(files.save_rivers(picture, path), true)?;
        }
        let statistics = self.stats.then(|| crate::describe::statistics(picture)).transpose()?;
        files.commit().map(|()| (count, statistics))
    }

    pub fn is_piped(&self) -> bool {
        self.output == Path::new("-")
    }

    pub fn format(&self) -> Result<Format> {
        match (self.format, Format::of(&self.output)) {
            (Some(given), Ok(named)) if given != named => {
                bad(format!("--format says {given}, but the file's extension says {named}"))
            }
            (Some(given), _) => Ok(given),
            (None, _) if self.is_piped() => Ok(Format::R32),
            (None, named) => named,
        }
    }

    fn options(&self) -> Result<Output> {
        let mut output = Output::default();
        output.format = Some(self.format()?);
        output.depth = self.depth;
        output.compression = self.compression;
        output.compress = self.compress;
        output.alpha_cutoff = self.alpha_cutoff;
        output.flip_y = self.flip_y;
        output.no_mips = self.no_mips;
        output.split = self.split;
        output.shared_edge = self.shared_edge;
        output.shard = self.shard;
        output.resume = self.resume;
        output.atlas = self.atlas;
        Ok(output)
    }

    /// Checks every file, and only then opens the back end and renders.
    pub fn write(&self, job: Job, backend: &BackendFlags) -> Result<()> {
        let Job { pictures, maps, is_measured, mut files, started } = job;
        let (picture, is_sheet) = (&pictures[0], pictures.len() > 1);
        let cost = cost(picture, &maps)? * pictures.len() as f64;
        let output = self.options()?;
        if !self.is_piped() && !is_sheet {
            files.reserve_picture(picture, &self.output, &output)?;
        } else if self.is_piped() && (std::io::stdout().is_terminal() || self.stats) {
            return bad(
                "-o - writes binary data: send it to a pipe or a file, and leave out --stats",
            );
        }
        for (layer, path) in self.layers(picture)? {
            files.reserve_picture(&layer, path, &self.plain_options())?;
        }
        if let Some(path) = &self.rivers {
            let is_json =
                |it: &OsStr| it.eq_ignore_ascii_case("geojson") || it.eq_ignore_ascii_case("json");
            if !path.extension().is_some_and(is_json) {
                return bad("--rivers writes GeoJSON: name its file .geojson");
            }
            // Rivers need what a flow map needs.
            picture.flow()?;
            files.reserve(path)?;
        }

        // The cost is that of every shard together, so they all choose the same back end.
        let renderer = backend.open(cost)?;
        let foreseen = picture.warnings();
        backend.tuning.warn(&foreseen);
        let bar = terminal::bar(backend.tuning.quiet);
        let watched = terminal::with_progress(renderer.clone(), bar.clone());
        let pictures: Vec<Picture> =
            pictures.iter().map(|it| it.on(&watched)).collect::<Result<_>>()?;
        let picture = &pictures[0];
        let (count, statistics) = if is_sheet {
            let count = files.save_sheet(&pictures, &self.output, &output)?;
            files.commit().map(|()| (count, None))?
        } else {
            self.save(picture, files)?
        };
        bar.finish_and_clear();
        backend
            .tuning
            .warn(picture.warnings().iter().filter(|warning| !foreseen.contains(warning)));
        statistics.into_iter().try_for_each(|json| terminal::print(format!("{json}\n")))?;

        if !backend.tuning.quiet {
            let [width, height, depth] = picture.size();
            let mut what = if depth > 1 {
                format!("{width}x{height}x{depth}")
            } else {
                format!("{width}x{height}")
            };
            if count != 1 || self.split.is_some() {
                what += &format!(", {count} files written");
            }
            let mut shown = Vec::new();
            if is_sheet {
                what += &format!(", {} seeds", pictures.len());
            } else if count > 0 && maps.is_empty() {
                shown.push((picture.clone(), None));
            } else if count > 0 {
                shown = maps
                    .iter()
                    .map(|it| Ok((picture.map(it)?, Some(&it[..]))))
                    .collect::<Result<_>>()?;
            }
            for (picture, name) in &shown {
                what += &scale::stored_heights(picture, *name, &output)?;
            }
            let name = if self.is_piped() { Path::new("standard output") } else { &self.output };
            terminal::say(&format!(
                "{}: {what}, {}, {:.2} s",
                name.display(),
                backend.describe(&renderer, picture.renderer(), cost),
                started.elapsed().as_secs_f64()
            ));
            for (picture, _) in shown.iter().filter(|_| is_measured) {
                scale::for_engines(picture, &output, self.split)?
                    .iter()
                    .for_each(|line| terminal::say(line));
            }
        }
        Ok(())
    }
}
