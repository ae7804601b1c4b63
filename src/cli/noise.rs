//! The flags that name a recipe, change it, and give its region.

use std::path::{Path, PathBuf};

use clap::Args;
use noisewright::{Error, Format, Noise, Projection, Recipe, Result, Warning};

use crate::bad;
use crate::graph::GraphFlags;
use crate::lists::{Numbers, Size, numbers, size};

#[derive(Args)]
#[command(next_help_heading = "Noise")]
pub struct NoiseFlags {
    /// A recipe file, a preset, or Godot's .tres or .tscn (FILE::ID picks one noise). Without one, flags describe the noise
    #[arg(value_name = "RECIPE|PRESET", help_heading = "Arguments")]
    pub source: Option<PathBuf>,
    /// One of the recipe's maps, in place of its own output
    #[arg(long, value_name = "NAME")]
    pub map: Option<String>,
    /// Overrides one value of the recipe, as in `--set hills.octaves=4`
    #[arg(long, value_name = "NODE.FIELD=VALUE")]
    set: Vec<String>,
    /// The only folder that the recipe may open images in [default: any, from a recipe file's own]
    #[arg(long, value_name = "FOLDER")]
    images: Option<PathBuf>,
    /// Any u32; it replaces a recipe's seed [default: 0]
    #[arg(long)]
    seed: Option<u32>,
    /// Makes the region repeat seamlessly
    #[arg(long)]
    pub tileable: bool,
    /// World units after which the noise repeats along each axis; 0 for never
    #[arg(long, value_name = "X,Y[,Z]", value_parser = numbers, conflicts_with = "tileable")]
    period: Option<Numbers>,
    /// Evaluates the noise in 2, 3 or 4 dimensions [default: as few as will do]
    #[arg(long, value_name = "N")]
    dimensions: Option<usize>,
    /// Samples: N, WxH or WxHxD [default: 1024x1024]
    #[arg(long, value_parser = size, help_heading = "Region")]
    pub size: Option<Size>,
    /// World units between samples [default: 1 / width]
    #[arg(long, help_heading = "Region")]
    pub step: Option<f64>,
    #[command(flatten)]
    graph: GraphFlags,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Region")]
pub struct PlaceFlags {
    /// The region's corner. Extra coordinates select a slice of 3D or 4D noise [default: 0,0]
    #[arg(long, value_name = "X,Y[,Z[,W]]", value_parser = numbers)]
    origin: Option<Numbers>,
    /// plane, sphere (equirectangular) or cube (six faces) [default: plane]
    #[arg(long)]
    projection: Option<Projection>,
    /// The number of frames in a looping animation
    #[arg(long, value_name = "N")]
    pub frames: Option<u32>,
    /// The cells of the coarsest noise that one loop passes through [default: 2, or less if 16 frames would flicker]
    #[arg(long, value_name = "CELLS", requires = "frames")]
    speed: Option<f64>,
}

/// A file if there is one by this name, else a preset.
pub fn load(source: &Path) -> Result<Recipe> {
    let is_word = source.extension().is_none() && source.components().count() == 1;
    if is_word && !source.is_file() {
        Recipe::preset(&source.to_string_lossy())
    } else if is_picture(source) {
        Recipe::from_picture(source)
    } else {
        Recipe::open(source).map_err(|error| match (Format::of(source), &error) {
            (Ok(format), Error::Content { file, .. }) => Error::content(
                file,
                None,
                format!("a {format} file carries no recipe: png and exr do"),
            ),
            (_, Error::Content { file, line, message, .. }) if Recipe::preset(file).is_ok() => {
                Error::content(
                    file,
                    *line,
                    format!("{message} (this file hides the preset of its name)"),
                )
            }
            _ => error,
        })
    }
}

fn is_picture(source: &Path) -> bool {
    matches!(Format::of(source), Ok(Format::Png | Format::Exr))
}

impl NoiseFlags {
    /// Lets an edited copy of the recipe open the images that the recipe itself may.
    #[cfg(feature = "view")]
    pub fn with_images(&self, mut recipe: Recipe) -> Result<Recipe> {
        if let Some(file) = self.source.as_deref().filter(|source| !is_picture(source)) {
            recipe = recipe.with_images_beside(file);
        }
        self.images.iter().try_for_each(|folder| recipe.allow_images(folder)).map(|()| recipe)
    }

    /// The recipe that the flags describe, or the one they name with their changes.
    pub fn recipe(&self, place: &PlaceFlags) -> Result<Recipe> {
        let mut recipe = match (&self.source, self.graph.given()) {
            (Some(_), Some(flag)) => {
                return bad(format!(
                    "--{flag} describes a noise, and the recipe already does: use --set NODE.FIELD=VALUE"
                ));
            }
            (Some(source), None) => load(source)?,
            (None, _) => Noise::perlin().into(),
        };
        self.images.iter().try_for_each(|folder| recipe.allow_images(folder))?;
        if let Some(projection) =
            place.projection.filter(|&projection| projection != recipe.projection)
        {
            recipe.projection = projection;
            recipe.size = Vec::new();
            recipe.step = None;
            recipe.slice_step = None;
            recipe.tileable = false;
        }
        recipe.size = self.size.clone().map_or(recipe.size, |size| size.0);
        recipe.slice_step =
            recipe.slice_step.filter(|_| self.size.is_none() || recipe.size.len() == 3);
        recipe.origin = place.origin.clone().map_or(recipe.origin, |origin| origin.0);
        recipe.step = self.step.or(recipe.step);
        recipe.seed = self.seed.unwrap_or(recipe.seed);
        recipe.dimensions = self.dimensions.unwrap_or(recipe.dimensions);
        if let Some(Numbers(period)) = &self.period {
            recipe.tileable = false;
            recipe.period = if let [all] = period[..] { vec![all; 4] } else { period.clone() };
        } else if self.tileable {
            recipe.tileable = true;
            recipe.period = Vec::new();
        }
        if self.source.is_none() {
            recipe.outputs = vec![self.graph.stretched_noise(recipe.region()?.spacing())?];
            if self.graph.frequencies().len() == 3 && self.dimensions.is_none() {
                recipe.dimensions = 3;
            }
        }
        for setting in &self.set {
            let Some((key, value)) = setting.split_once('=') else {
                return Err(Error::invalid("--set", format!("`{setting}`"), "NODE.FIELD=VALUE"));
            };
            recipe.set(key, value)?;
        }
        if self.seed.is_some() && recipe.maps.is_empty() {
            let warnings = recipe.compile(2).map(|it| it.warnings()).unwrap_or_default();
            let mut unused = warnings.iter().filter(|it| matches!(it, Warning::UnusedSeed { .. }));
            unused.try_for_each(|cause| bad(cause.to_string()))?;
        }
        if let Some(frames) = place.frames {
            recipe = recipe.animated(frames, place.speed)?;
        }
        match &self.map {
            Some(name) => recipe.map(name),
            None => Ok(recipe),
        }
    }

    /// The recipe for a command that has no region, and works in at least `dimensions`.
    pub fn placeless(&self, dimensions: usize) -> Result<Recipe> {
        if (self.size.is_some() || self.step.is_some())
            && !self.tileable
            && !self.graph.is_pixel_white()
        {
            return bad(
                "here --size and --step only matter with --tileable, or to white noise with no --frequency",
            );
        }
        let mut recipe = self.recipe(&PlaceFlags::default())?;
        if recipe.tileable && recipe.size.is_empty() && dimensions.max(recipe.dimensions) > 2 {
            recipe.size = vec![1024; 3];
        }
        Ok(recipe)
    }
}
