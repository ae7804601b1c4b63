//! The keys of a recipe's `[godot-texture]` table, which are the names of Godot's properties.

use toml::{Table, Value};

use super::read::{Fault, at, entries};
use super::settings::{
    flag, from_number, from_numbers, list_of, number, numbers, present, spelled, wrong,
};
use crate::advice::suggest;
use crate::error::{Result, refuse};
use crate::post::GodotTexture;
use crate::post::godot::{ColorSpace, GodotGradient, GradientMode};

/// The table's own key.
pub(super) const TABLE: &str = "godot-texture";
const KEYS: &str = "normalize invert seamless seamless-blend-skirt color-ramp as-normal-map \
                    bump-strength generate-mipmaps";
const RAMP_KEYS: [&str; 4] =
    ["offsets", "colors", "interpolation-mode", "interpolation-color-space"];

pub(super) fn read(value: &Value, path: &[String]) -> Result<GodotTexture, Fault> {
    let table = at(path, &[], value.as_table().ok_or_else(|| wrong(TABLE, value, "a table")))?;
    let mut texture = GodotTexture::default();
    for (key, spelling, value) in entries(table, path)? {
        if key == "color-ramp" {
            texture.color_ramp = Some(ramp(value, &[path, &[spelling.into()]].concat())?);
        } else {
            at(path, &[spelling], set(&mut texture, &key, value))?;
        }
    }
    Ok(texture)
}

/// Sets any key but the ramp.
fn set(texture: &mut GodotTexture, key: &str, value: &Value) -> Result<()> {
    match key {
        "normalize" => texture.normalize = flag(key, value)?,
        "invert" => texture.invert = flag(key, value)?,
        "seamless" => texture.seamless = flag(key, value)?,
        "seamless-blend-skirt" => texture.seamless_blend_skirt = number(key, value)?,
        "as-normal-map" => texture.as_normal_map = flag(key, value)?,
        "generate-mipmaps" => texture.generate_mipmaps = flag(key, value)?,
        "bump-strength" => texture.bump_strength = number(key, value)?,
        _ => refuse!("{TABLE} has no key `{key}`: {}", suggest(key, KEYS.split_whitespace())),
    }
    texture.check()
}

fn ramp(value: &Value, path: &[String]) -> Result<GodotGradient, Fault> {
    let expected = "a table with offsets and colors";
    let table =
        at(path, &[], value.as_table().ok_or_else(|| wrong("color-ramp", value, expected)))?;
    let mut offsets = None;
    let mut colors = None;
    let mut mode = GradientMode::Linear;
    let mut space = ColorSpace::Srgb;
    for (key, spelling, value) in entries(table, path)? {
        let mut set = || {
            match &*key {
                "offsets" => offsets = Some(numbers(&key, value)?),
                "colors" => {
                    let each: Result<Vec<Vec<f64>>> =
                        list_of(value).iter().map(|it| numbers(&key, it)).collect();
                    colors = Some(each?.concat());
                }
                "interpolation-mode" => mode = spelled(value)?,
                "interpolation-color-space" => space = spelled(value)?,
                _ => refuse!("color-ramp has no key `{key}`: {}", suggest(&key, RAMP_KEYS)),
            }
            Ok(())
        };
        at(path, &[spelling], set())?;
    }
    at(path, &[], GodotGradient::new(offsets, colors, mode, space))
}

/// Every switch, and the numbers that they use or that differ from Godot's defaults.
pub(super) fn write(texture: &GodotTexture) -> Table {
    let usual = GodotTexture::default();
    let own = |is_used: bool, number: f64, usual: f64| {
        (is_used || number != usual).then(|| from_number(number))
    };
    let ramp = |GodotGradient { stops, mode, space }: &GodotGradient| {
        Value::Table(present([
            ("offsets", Some(Value::Array(stops.iter().map(|stop| from_number(stop.0)).collect()))),
            (
                "colors",
                Some(Value::Array(stops.iter().map(|stop| from_numbers(&stop.1)).collect())),
            ),
            ("interpolation-mode", Some(mode.to_string().into())),
            (
                "interpolation-color-space",
                (*space != ColorSpace::Srgb).then(|| space.to_string().into()),
            ),
        ]))
    };
    present([
        ("normalize", Some(texture.normalize.into())),
        ("invert", Some(texture.invert.into())),
        ("seamless", Some(texture.seamless.into())),
        (
            "seamless-blend-skirt",
            own(texture.seamless, texture.seamless_blend_skirt, usual.seamless_blend_skirt),
        ),
        ("as-normal-map", Some(texture.as_normal_map.into())),
        ("bump-strength", own(texture.as_normal_map, texture.bump_strength, usual.bump_strength)),
        ("generate-mipmaps", (!texture.generate_mipmaps).then_some(false.into())),
        ("color-ramp", texture.color_ramp.as_ref().map(ramp)),
    ])
}
