//! Recipes: a graph with its settings, and the TOML file that holds one.

#[cfg(feature = "godot")]
pub(crate) mod godot;
pub(crate) mod images;
mod locate;
mod map_keys;
mod maps;
mod names;
mod node_writer;
mod nodes;
mod overrides;
mod params;
mod presets;
pub(crate) mod read;
mod tables;
mod write;

use std::path::PathBuf;

use toml::Table;

use crate::error::{Error, Result, refuse, within};
use crate::formula::{Function, Param};
use crate::graph::Noise;
use crate::graph::schema::Accepts;
use crate::post::{GodotTexture, Post};
use crate::region::{MAX_ANTIALIAS, Projection, Region, STEPS};
use crate::setting::{Description, Scope, choice, list, number, settings, switch, text, whole};
use crate::warning::Warning;
use images::Images;
pub use maps::{ColorLayer, TextureMap};

/// The version of the file format that is written, and the newest that is read.
const VERSION: i64 = 1;
/// The longest recipe file.
pub(crate) const MAX_BYTES: usize = 1 << 20;
/// The error for one of Godot's files, in a build that cannot read them.
#[cfg(not(feature = "godot"))]
pub(crate) const NEEDS_GODOT: Error =
    Error::MissingFeature { feature: "godot", work: "reading Godot's files" };

settings! {
    /// Everything that decides a picture: the noise, where it is sampled, and what is done with it.
    ///
    /// It is saved as TOML, and passes through any self-describing serde format.
    ///
    /// ```
    /// use noisewright::Recipe;
    ///
    /// let mut recipe = Recipe::preset("marble")?;
    /// recipe.set("seed", "7")?;
    /// let saved = recipe.to_toml()?;
    /// assert_eq!(Recipe::parse(&saved, "marble.toml")?.seed, 7);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub struct Recipe {
        /// The name of the map to make in place of the recipe's own picture.
        pub map: Option<String> = text("map"),
        /// Added to the seed of every node.
        pub seed: u32 = Description::new("seed", Accepts::Seed).flag("SEED"),
        /// The fewest dimensions to evaluate the noise in. An image of 3D noise is a slice of it.
        pub dimensions: usize = whole("dimensions", [2, 4]).flag("N"),
        /// The world units after which the noise repeats along each axis, or 0 for never.
        pub period: Vec<f64> = list("period", [1, 4]).flag("X,Y[,Z]"),
        /// Makes the noise repeat after the region, in place of a period.
        pub tileable: bool = switch("tileable").flag(""),
        /// The samples along one, two or three sides, and 1024 by default. A single side means a square,
        /// a cube's face, or the width of a sphere's map.
        pub size: Vec<u32> = list("size", [1, 3]).flag("N|WxH|WxHxD").scope(Scope::Region),
        /// The region's corner, or the sphere's centre. Extra coordinates select a slice of 3D or 4D noise.
        pub origin: Vec<f64> = list("origin", [0, 4]).flag("X,Y[,Z[,W]]").scope(Scope::Region),
        /// The world units between samples: by default, 1 / width.
        pub step: Option<f64> = number("step", STEPS).flag("STEP").scope(Scope::Region),
        /// The picture's width in world units, in place of a `step`.
        pub extent: Option<f64> = number("extent", STEPS).flag("WIDTH").scope(Scope::Region),
        /// The world units between a volume's slices: by default, the step.
        pub slice_step: Option<f64> = number("slice-step", STEPS).scope(Scope::Region),
        /// Puts sample `i` at `origin + i * step`, half a step before its usual place.
        pub corners: bool = switch("corners").flag("").scope(Scope::Region),
        /// How pixels are laid over the noise: as a grid, an equirectangular map, or a cube's six faces.
        pub projection: Projection =
            choice("projection", Projection::WORDS).flag("PROJECTION").scope(Scope::Region),
        /// Makes each pixel of a picture the mean of N x N samples, so that hard edges are smooth. It takes N x N times as long.
        pub antialias: u32 = whole("antialias", [1, MAX_ANTIALIAS as i64]).flag("N").scope(Scope::Region),
        ..
        /// One noise, or up to four to pack into red, green, blue and alpha.
        pub outputs: Vec<Noise>,
        /// What turns values into a picture.
        pub post: Post,
        /// If set, its picture is the texture that Godot would make of the noise, before `post`. Points and
        /// shaders still give the noise.
        pub godot_texture: Option<GodotTexture>,
        /// Other pictures of the same ground, such as a material's colour and normals.
        pub maps: Vec<TextureMap>,
        /// Nodes of a file that no output reads. They are kept so that saving loses nothing.
        spare: Vec<Noise>,
        params: Vec<Param>,
        functions: Vec<Function>,
        pub(crate) images: Images,
        /// The other files of a Godot project that it was read from.
        pub(crate) resources: Vec<PathBuf>,
        /// What was left out of the file that it came from.
        pub(crate) warnings: Vec<Warning>,
    }
    unset = Noise::constant(0.0).into();
}

impl From<Noise> for Recipe {
    fn from(noise: Noise) -> Self {
        Self {
            outputs: vec![noise],
            seed: 0,
            dimensions: 2,
            period: Vec::new(),
            tileable: false,
            size: Vec::new(),
            origin: Vec::new(),
            step: None,
            extent: None,
            slice_step: None,
            corners: false,
            projection: Projection::Plane,
            antialias: 1,
            post: Post::default(),
            godot_texture: None,
            maps: Vec::new(),
            map: None,
            spare: Vec::new(),
            params: Vec::new(),
            functions: Vec::new(),
            images: Images::default(),
            resources: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl From<&Noise> for Recipe {
    fn from(noise: &Noise) -> Self {
        noise.clone().into()
    }
}

impl From<&Recipe> for Recipe {
    fn from(recipe: &Recipe) -> Self {
        recipe.clone()
    }
}

impl Recipe {
    /// Reads a recipe from text, which may be that of a resource of Godot's. `name` stands for its file
    /// in errors. It opens no other file.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(too_long(name));
        }
        let text = text.trim_start_matches('\u{FEFF}');
        if is_godot(text) {
            return cfg_select! {
                feature = "godot" => godot::read(text, name.as_ref(), None, &godot::NoFiles),
                _ => Err(NEEDS_GODOT),
            };
        }
        read::parse(text, name)
    }

    /// The recipe as the text of a file.
    pub fn to_toml(&self) -> Result<String> {
        write::text(self)
    }

    /// The region that `size`, `origin`, the steps or `extent`, `corners` and `projection` describe.
    pub fn region(&self) -> Result<Region> {
        let size = if self.size.is_empty() { &[1024] } else { &self.size[..] };
        let region = match (self.projection, size) {
            (Projection::Plane, &[side]) => Region::new(side, side),
            (Projection::Plane, &[width, height]) => Region::new(width, height),
            (Projection::Plane, &[width, height, depth]) => Region::volume(width, height, depth),
            (Projection::Sphere, &[width]) => Region::sphere(width, width.div_ceil(2)),
            (Projection::Sphere, &[width, height]) => Region::sphere(width, height),
            (Projection::Cube, &[side]) => Region::cube(side),
            (Projection::Cube, &[side, other]) if side == other => Region::cube(side),
            (projection, _) => {
                let sides: Vec<String> = size.iter().map(u32::to_string).collect();
                let expected = match projection {
                    Projection::Plane => "N, WxH or WxHxD",
                    Projection::Sphere => "W or WxH for a sphere",
                    Projection::Cube => "the one side of a cube's faces",
                };
                return Err(Error::invalid("size", sides.join("x"), expected));
            }
        };
        let step = self.step_for(region.size()[0])?;
        let region = step.into_iter().fold(region.origin(&self.origin), Region::step);
        let region = self.slice_step.into_iter().fold(region, Region::slice_step);
        let region = if self.corners { region.corners() } else { region };
        region.check().map(|()| region)
    }

    /// The step that `step` or `extent` gives a picture of this width.
    fn step_for(&self, width: u32) -> Result<Option<f64>> {
        let Some(extent) = self.extent else { return Ok(self.step) };
        if self.step.is_some() {
            refuse!("extent and step both say how wide the picture is: leave one of them out");
        }
        if self.projection != Projection::Plane {
            refuse!(
                "a sphere or cube has no extent: leave it out, and scale the noise's frequency"
            );
        }
        Ok(Some(within("extent", extent, STEPS[0], STEPS[1])? / f64::from(width)))
    }

    /// Sets the recipe's size, origin, steps and projection from a region.
    #[must_use]
    pub fn over(mut self, region: &Region) -> Self {
        self.projection = region.projection();
        let sides = if self.projection == Projection::Plane { region.axes() } else { 2 };
        self.size = region.size()[..sides].to_vec();
        (self.origin, self.step) = region.placement();
        // An extent that gives this very step stays, so that another size shows the same land.
        let width = f64::from(region.size()[0]);
        self.extent = self.extent.filter(|extent| self.step == Some(extent / width));
        self.step.take_if(|_| self.extent.is_some());
        self.slice_step = region.given_slice_step();
        self.corners = region.is_at_corners();
        self
    }
}

/// Whether text is that of one of Godot's resources or scenes.
pub(crate) fn is_godot(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with([';', '#']));
    first.is_some_and(|line| line.starts_with("[gd_resource") || line.starts_with("[gd_scene"))
}

pub(crate) fn too_long(name: impl std::fmt::Display) -> Error {
    Error::content(name, None, format!("a recipe can be at most {MAX_BYTES} bytes long"))
}

impl serde::Serialize for Recipe {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write::table(self).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Recipe {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read::recipe(&Table::deserialize(deserializer)?, &locate::FormerPlaces::default())
            .map_err(|fault| serde::de::Error::custom(fault.error))
    }
}
