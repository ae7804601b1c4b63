//! The flags that name a recipe, change it, and give its region.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::Args;
use noisewright::schema::Value;
use noisewright::{Error, Format, Noise, Projection, Recipe, Result, Warning};

use crate::bad;
use crate::flags::{Flag, FlagGroup, Given};
use crate::graph::GraphFlags;

/// The recipe's flags that only a command with a region has.
const PLACE_FLAGS: [&str; 4] = ["origin", "corners", "projection", "antialias"];

impl FlagGroup for NoiseFlags {
    fn flags() -> Vec<Flag> {
        let flags = Flag::of_settings::<Recipe>().into_iter();
        flags.filter(|flag| !PLACE_FLAGS.contains(&flag.name)).collect()
    }
}

impl FlagGroup for PlaceFlags {
    fn flags() -> Vec<Flag> {
        let flags = Flag::of_settings::<Recipe>().into_iter();
        flags.filter(|flag| PLACE_FLAGS.contains(&flag.name)).collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Noise")]
pub struct NoiseFlags {
    /// A recipe file, a preset, or Godot's .tres or .tscn (FILE::ID picks one noise). Without one, flags describe the noise
    #[arg(value_name = "RECIPE|PRESET", help_heading = "Arguments")]
    pub source: Option<PathBuf>,
    /// A formula in place of a recipe, such as "fbm(perlin(frequency = 4)) * 2 - y"
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    noise: Option<String>,
    /// One of the recipe's maps, in place of its own output
    #[arg(long, value_name = "NAME")]
    pub map: Option<String>,
    /// Overrides a parameter or another value of the recipe, as in `--set roughness=30` or `--set hills.octaves=4`
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// The only folder that the recipe may open images in [default: any, from a recipe file's own]
    #[arg(long, value_name = "FOLDER")]
    images: Option<PathBuf>,
    #[command(flatten)]
    pub settings: Given<Self>,
    #[command(flatten)]
    graph: GraphFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Region")]
pub struct PlaceFlags {
    #[command(flatten)]
    settings: Given<Self>,
    /// The number of frames in a looping animation
    #[arg(long, value_name = "N")]
    pub frames: Option<u32>,
    /// The cells of the coarsest noise that one loop passes through [default: 2, or less if 16 frames would flicker]
    #[arg(long, value_name = "CELLS", requires = "frames")]
    speed: Option<f64>,
}

impl PlaceFlags {
    pub fn is_empty(&self) -> bool {
        self.settings.0.is_empty() && self.frames.is_none()
    }
}

/// Loads the file with this name if there is one, and otherwise the preset.
pub fn load(source: &Path) -> Result<Recipe> {
    let is_word = source.extension().is_none() && source.components().count() == 1;
    let text = source.to_string_lossy();
    if text.contains('(') && !source.exists() && Noise::parse(&text).is_ok() {
        bad("a formula goes after --noise")
    } else if is_word && !source.is_file() {
        Recipe::preset(&text)
    } else if is_picture(source) {
        Recipe::from_picture(source)
    } else {
        Recipe::open(source).map_err(|error| match (Format::of(source), &error) {
            (Ok(format), Error::Content { file, .. }) => Error::content(
                file,
                None,
                format!("a {format} file carries no recipe: png and exr do"),
            ),
            (_, Error::Content { file, line, message, column: None, .. })
                if Recipe::preset(file).is_ok() =>
            {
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
    /// Whether neither a recipe nor any of these flags was given.
    pub fn is_empty(&self) -> bool {
        let has_recipe = self.source.is_some() || self.map.is_some() || self.images.is_some();
        !has_recipe
            && self.noise.is_none()
            && self.set.is_empty()
            && self.settings.0.is_empty()
            && self.graph.given().is_none()
    }

    /// The seeds of `--seed A..B`. From then on, the recipe has the first.
    pub fn take_seeds(&mut self) -> Option<RangeInclusive<u32>> {
        let (_, value) = self.settings.0.iter_mut().find(|(flag, _)| flag.name == "seed")?;
        let Value::List(ends) = value else { return None };
        let seeds = ends[0] as u32..=ends[1] as u32;
        *value = Value::from(*seeds.start());
        Some(seeds)
    }

    /// Lets an edited copy of the recipe open the images that the recipe itself may.
    #[cfg(feature = "view")]
    pub fn with_images(&self, mut recipe: Recipe) -> Result<Recipe> {
        if let Some(file) = self.source.as_deref().filter(|source| !is_picture(source)) {
            recipe = recipe.with_images_beside(file);
        }
        self.images.iter().try_for_each(|folder| recipe.allow_images(folder)).map(|()| recipe)
    }

    /// The recipe that the flags describe, or the one they name with their changes.
    pub fn recipe(&self, place: Option<&PlaceFlags>) -> Result<Recipe> {
        let flag = self.graph.given();
        let mut recipe = match (&self.source, &self.noise, flag) {
            (Some(_), Some(_), _) | (Some(_), _, Some(_)) => {
                let flag = flag.unwrap_or("noise");
                return bad(format!(
                    "--{flag} describes a noise, and the recipe already does: use --set NODE.FIELD=VALUE"
                ));
            }
            (_, Some(_), Some(flag)) => {
                return bad(format!(
                    "--{flag} describes a noise, and --noise already does: put it in the formula"
                ));
            }
            (Some(source), ..) => load(source)?,
            // Its images are found as the command's other files are.
            (_, Some(formula), _) => Recipe::from(Noise::parse(formula)?).with_images_beside("."),
            (None, None, _) => Noise::perlin().into(),
        };
        self.images.iter().try_for_each(|folder| recipe.allow_images(folder))?;
        self.apply_settings(&mut recipe, place)?;
        if self.source.is_none() && self.noise.is_none() {
            recipe.outputs = vec![self.graph.stretched_noise(recipe.region()?.spacing())?];
            if self.graph.frequencies().len() == 3 && !self.settings.has("dimensions") {
                recipe.dimensions = 3;
            }
        }
        for setting in &self.set {
            let Some((key, value)) = setting.split_once('=') else {
                return Err(Error::invalid(
                    "--set",
                    format!("`{setting}`"),
                    "NAME=VALUE or NODE.FIELD=VALUE",
                ));
            };
            recipe.set(key, value)?;
        }
        if self.settings.has("seed") && recipe.maps.is_empty() {
            let warnings = recipe.compile(2).map(|it| it.warnings()).unwrap_or_default();
            let mut unused = warnings.iter().filter(|it| matches!(it, Warning::UnusedSeed { .. }));
            unused.try_for_each(|cause| bad(cause.to_string()))?;
        }
        if let Some(&PlaceFlags { frames: Some(frames), speed, .. }) = place {
            recipe = recipe.animated(frames, speed)?;
        }
        match &self.map {
            Some(name) => recipe.map(name),
            None => Ok(recipe),
        }
    }

    /// Applies the flags for a recipe's settings. Each replaces those that it cannot go with.
    fn apply_settings(&self, recipe: &mut Recipe, place: Option<&PlaceFlags>) -> Result<()> {
        if let Some(Value::List(_)) = self.settings.get("seed") {
            return bad("only `render` takes several seeds: give this command one");
        }
        let projection = recipe.projection;
        place.map_or(Ok(()), |place| place.settings.apply(recipe, |_| true))?;
        if recipe.projection != projection {
            recipe.size.clear();
            (recipe.step, recipe.slice_step, recipe.tileable) = (None, None, false);
            recipe.extent = None;
        }
        if self.settings.has("step") || self.settings.has("extent") {
            (recipe.step, recipe.extent) = (None, None);
        }
        let at_corners = place.is_some_and(|place| place.settings.has("corners"));
        if at_corners && recipe.projection != Projection::Plane {
            return bad("--corners has no meaning on a sphere or cube, whose samples have no step");
        }
        if self.settings.has("period") || self.settings.has("tileable") {
            recipe.period.clear();
            recipe.tileable = false;
        }
        self.settings.apply(recipe, |_| true)?;
        if self.settings.has("size") && recipe.size.len() != 3 {
            recipe.slice_step = None;
        }
        Ok(())
    }

    /// The recipe for a command that has no region, and works in at least `dimensions`.
    pub fn placeless(&self, dimensions: usize) -> Result<Recipe> {
        if ["size", "step", "extent"].iter().any(|name| self.settings.has(name))
            && !self.settings.has("tileable")
            && !self.graph.is_pixel_white()
        {
            return bad(
                "here --size, --step and --extent only matter with --tileable, or to white noise with no --frequency",
            );
        }
        let mut recipe = self.recipe(None)?;
        if recipe.tileable && recipe.size.is_empty() && dimensions.max(recipe.dimensions) > 2 {
            recipe.size = vec![1024; 3];
        }
        Ok(recipe)
    }
}
