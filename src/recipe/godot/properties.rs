//! What the properties of a noise, a texture and a gradient mean. A file leaves out those that are at
//! Godot's defaults, which differ from the library's.

use super::text::Property;
use super::{GRADIENT, NOISE, OpenFiles, Resource, TEXTURES};
use crate::error::{Error, Result};
use crate::graph::Noise;
use crate::graph::schema::Value;
use crate::post::GodotTexture;
use crate::post::godot::{ColorSpace, GodotGradient, GradientMode};
use crate::recipe::Recipe;
use crate::region::MAX_SIDE;
use crate::setting::Configurable;
use crate::warning::Warning;

/// How a property becomes a field of our node.
enum PropertyMapping {
    /// With this default.
    Number(f64),
    /// The index of the default, and our word for each of Godot's numbers.
    Choice(usize, &'static [&'static str]),
}
use PropertyMapping::{Choice, Number};

const NOISES: &[&str] =
    &["open-simplex2", "open-simplex2s", "cellular", "perlin", "value-cubic", "value"];
const RETURN_TYPES: &[&str] = &[
    "cell-value",
    "distance",
    "distance2",
    "distance2-add",
    "distance2-sub",
    "distance2-mul",
    "distance2-div",
];

const FIELDS: [(&str, PropertyMapping); 19] = [
    ("noise_type", Choice(1, NOISES)),
    ("seed", Number(0.0)),
    ("frequency", Number(0.01)),
    ("fractal_type", Choice(1, &["none", "fbm", "ridged", "ping-pong"])),
    ("fractal_octaves", Number(5.0)),
    ("fractal_lacunarity", Number(2.0)),
    ("fractal_gain", Number(0.5)),
    ("fractal_weighted_strength", Number(0.0)),
    ("fractal_ping_pong_strength", Number(2.0)),
    (
        "cellular_distance_function",
        Choice(0, &["euclidean", "euclidean-sq", "manhattan", "hybrid"]),
    ),
    ("cellular_return_type", Choice(1, RETURN_TYPES)),
    ("cellular_jitter", Number(1.0)),
    ("domain_warp_type", Choice(0, &["open-simplex2", "open-simplex2-reduced", "basic-grid"])),
    ("domain_warp_amplitude", Number(30.0)),
    ("domain_warp_frequency", Number(0.05)),
    ("domain_warp_fractal_type", Choice(1, &["none", "progressive", "independent"])),
    ("domain_warp_fractal_octaves", Number(5.0)),
    ("domain_warp_fractal_lacunarity", Number(6.0)),
    ("domain_warp_fractal_gain", Number(0.5)),
];

/// A noise or a texture as a recipe. Godot samples at whole coordinates.
pub(super) fn recipe(project: &OpenFiles, resource: &Resource) -> Result<Recipe> {
    let mut recipe = match resource.kind() {
        NOISE => noise(project, resource)?,
        _ => texture(project, resource)?,
    };
    recipe.step = Some(1.0);
    recipe.corners = true;
    Ok(recipe)
}

/// A resource whose properties are ticked off as they are read.
struct PropertyReader<'a> {
    resource: &'a Resource,
    known: Vec<&'static str>,
}

impl<'a> PropertyReader<'a> {
    fn new(resource: &'a Resource) -> Self {
        Self { resource, known: vec!["resource_name", "resource_local_to_scene", "resource_path"] }
    }

    /// What `read` makes of a property, if the file has it.
    fn get<T>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&Property) -> Result<T>,
    ) -> Result<Option<T>> {
        self.known.push(name);
        let read = |it: &Property| read(it).map_err(|error| self.resource.placed(it.line, error));
        self.resource.property(name).map(read).transpose()
    }

    /// The resource of this kind that a property names, if it names one.
    fn resource(
        &mut self,
        project: &OpenFiles,
        name: &'static str,
        kind: &str,
    ) -> Result<Option<Resource>> {
        let file = &self.resource.file;
        let named = self.get(name, |property| file.named_by(property))?.flatten();
        named.map(|it| project.followed(it)?.expect(&[kind])).transpose()
    }

    /// A warning for each property that was not read.
    fn finish(self) -> impl Iterator<Item = Warning> {
        let is_unread = move |it: &&Property| {
            !self.known.contains(&&*it.name)
                && !it.name.starts_with("metadata/")
                && it.value != "null"
        };
        let unread = self.resource.section().properties.iter().filter(is_unread);
        unread.take(16).map(|property| Warning::NotReproduced {
            resource: self.resource.kind().into(),
            property: property.name.clone(),
        })
    }
}

fn noise(project: &OpenFiles, resource: &Resource) -> Result<Recipe> {
    let mut reader = PropertyReader::new(resource);
    let is_warped = reader.get("domain_warp_enabled", Property::flag)? == Some(true);
    let mut noise = Noise::fastnoise_lite().named("noise");
    for (name, meaning) in FIELDS {
        let field = name.replace("amplitude", "amp");
        let set = |value: Value| {
            let changed = noise.clone().set(&field, value);
            changed.kind().map(|_| changed)
        };
        let given = reader.get(name, |property| match meaning {
            _ if name.starts_with("domain_warp") && !is_warped => Ok(noise.clone()),
            // Godot's loop over fewer than no octaves runs no times.
            Number(_) if name.ends_with("octaves") => {
                set(property.number()?.clamp(0.0, f64::INFINITY).into())
            }
            Number(_) => set(property.number()?.into()),
            Choice(_, words) => set(property.choice(words)?.into()),
        })?;
        noise = match (given, meaning) {
            (Some(given), _) => given,
            _ if name.starts_with("domain_warp") && !is_warped => noise,
            (None, _) if name == "cellular_jitter" && project.is_before_4_2() => set(0.45.into())?,
            (None, Number(default)) => set(default.into())?,
            (None, Choice(default, words)) => set(words[default].into())?,
        };
    }
    let moved = reader.get("offset", |property| match property.numbers(&["Vector3"])?[..] {
        [0.0, 0.0, 0.0] => Ok(noise.clone()),
        [x, y, z] => {
            let moved = noise.clone().translate(&[-x, -y, -z]).named("offset");
            moved.kind().map(|_| moved)
        }
        _ => Err(property.wrong("a Vector3 of numbers")),
    })?;
    let plain = Recipe::from(moved.unwrap_or(noise));
    Ok(Recipe { size: vec![512, 512], warnings: reader.finish().collect(), ..plain })
}

fn texture(project: &OpenFiles, resource: &Resource) -> Result<Recipe> {
    let mut reader = PropertyReader::new(resource);
    let Some(source) = reader.resource(project, "noise", NOISE)? else {
        let problem = format!("this {} has no noise", resource.kind());
        return Err(Error::content(&resource.file.name, Some(resource.section().line), problem));
    };
    let mut recipe = noise(project, &source)?;
    let is_flat = resource.kind() == TEXTURES[0];
    let side = |property: &Property| {
        let side = property.value.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
        side.ok_or_else(|| property.wrong(format!("1 to {MAX_SIDE}")))
    };
    let sides = ["width", "height", "depth"].into_iter().take(if is_flat { 2 } else { 3 });
    let usual = if is_flat { 512 } else { 64 };
    recipe.size =
        sides.map(|name| Ok(reader.get(name, side)?.unwrap_or(usual))).collect::<Result<_>>()?;

    let mut texture_settings = GodotTexture::default();
    texture_settings.normalize =
        reader.get("normalize", Property::flag)?.unwrap_or(texture_settings.normalize);
    texture_settings.invert =
        reader.get("invert", Property::flag)?.unwrap_or(texture_settings.invert);
    texture_settings.seamless =
        reader.get("seamless", Property::flag)?.unwrap_or(texture_settings.seamless);
    texture_settings.seamless_blend_skirt = reader
        .get("seamless_blend_skirt", Property::number)?
        .unwrap_or(texture_settings.seamless_blend_skirt);
    if is_flat {
        texture_settings.as_normal_map =
            reader.get("as_normal_map", Property::flag)?.unwrap_or(texture_settings.as_normal_map);
        texture_settings.bump_strength = reader
            .get("bump_strength", Property::number)?
            .unwrap_or(texture_settings.bump_strength);
        texture_settings.generate_mipmaps = reader
            .get("generate_mipmaps", Property::flag)?
            .unwrap_or(texture_settings.generate_mipmaps);
        if reader.get("in_3d_space", Property::flag)? == Some(true) {
            recipe.origin = vec![0.0; 3];
        }
    }
    texture_settings
        .check_limits()
        .map_err(|error| resource.placed(resource.section().line, error))?;
    if let Some(ramp) = reader.resource(project, "color_ramp", GRADIENT)? {
        texture_settings.color_ramp = Some(gradient(&ramp, &mut recipe.warnings)?);
    }
    recipe.godot_texture = Some(texture_settings);
    recipe.warnings.extend(reader.finish());
    Ok(recipe)
}

fn gradient(resource: &Resource, warnings: &mut Vec<Warning>) -> Result<GodotGradient> {
    use ColorSpace::{LinearSrgb, Oklab, Srgb};
    use GradientMode::{Constant, Cubic, Linear};
    let mut reader = PropertyReader::new(resource);
    let offsets =
        reader.get("offsets", |it| it.numbers(&["PackedFloat32Array", "PackedFloat64Array"]))?;
    let colors = reader.get("colors", |it| it.numbers(&["PackedColorArray"]))?;
    let mode = reader.get("interpolation_mode", |it| it.choice(&[Linear, Constant, Cubic]))?;
    let space =
        reader.get("interpolation_color_space", |it| it.choice(&[Srgb, LinearSrgb, Oklab]))?;
    warnings.extend(reader.finish());
    GodotGradient::new(offsets, colors, mode.unwrap_or(Linear), space.unwrap_or(Srgb))
        .map_err(|error| resource.placed(resource.section().line, error))
}
