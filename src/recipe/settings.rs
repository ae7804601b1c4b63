//! The keys of a recipe file other than its nodes and maps.

use std::fmt::Display;
use std::str::FromStr;

use toml::{Table, Value};

use super::read::{Fault, at, entries};
use super::{Recipe, texture_keys};
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::graph::schema::is_quoted_value;
use crate::post::{Erosion, Post, Ramp, SeaLevel, Span};
use crate::range::Range;
use crate::region::Projection;

pub(super) const KEYS: &str = "version output nodes maps map seed dimensions period tileable size origin step slice-step corners projection range \
                    normalize invert sea-level flatten-sea colors normals normal-strength hillshade relief erode godot-texture";
const EROSION_KEYS: &str = "type steps talus strength deposition scale edges shores";

pub(super) fn wrong(key: &str, value: &Value, expected: impl Display) -> Error {
    let quotes = if value.as_str().is_some_and(is_quoted_value) { ", without quotes" } else { "" };
    let shown: String = value.to_string().chars().take(40).collect();
    Error::invalid(key, shown, format!("{expected}{quotes}"))
}

pub(super) fn number(key: &str, value: &Value) -> Result<f64> {
    let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
    number.ok_or_else(|| wrong(key, value, "a number"))
}

/// A list's entries. Any other value is a list of one.
pub(super) fn list_of(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub(super) fn numbers(key: &str, value: &Value) -> Result<Vec<f64>> {
    list_of(value).iter().map(|it| number(key, it)).collect()
}

pub(super) fn flag(key: &str, value: &Value) -> Result<bool> {
    value.as_bool().ok_or_else(|| wrong(key, value, "true or false"))
}

pub(super) fn whole(key: &str, number: f64) -> Result<u32> {
    let exact = Some(number as u32).filter(|&whole| f64::from(whole) == number);
    exact.ok_or_else(|| {
        Error::invalid(key, number, format!("a whole number from 0 to {}", u32::MAX))
    })
}

/// A value that is spelled as on the command line, where lists have commas.
pub(super) fn spelled<T: FromStr<Err = Error>>(value: &Value) -> Result<T> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    match value {
        Value::Array(list) => list.iter().map(text).collect::<Vec<_>>().join(",").parse(),
        _ => text(value).parse(),
    }
}

pub(super) fn from_number(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).into()
    } else {
        number.into()
    }
}

pub(super) fn from_numbers(numbers: &[f64]) -> Value {
    Value::Array(numbers.iter().map(|&number| from_number(number)).collect())
}

pub(super) fn read(
    recipe: &mut Recipe,
    key: &str,
    spelling: &str,
    value: &Value,
) -> Result<(), Fault> {
    if key == texture_keys::TABLE {
        recipe.godot_texture = Some(texture_keys::read(value, &[spelling.into()])?);
        return Ok(());
    }
    if key == "erode" {
        let list = list_of(value);
        at(&[], &[spelling], Erosion::check_count(list.len()))?;
        for (index, value) in list.iter().enumerate() {
            recipe.post.erosion.push(erosion(value, &[spelling.into(), index.to_string()])?);
        }
    }
    at(&[], &[spelling], setting(recipe, key, value).and_then(|()| recipe.post.check_numbers()))
}

fn setting(recipe: &mut Recipe, key: &str, value: &Value) -> Result<()> {
    match key {
        "version" | "output" | "nodes" | "maps" | "erode" => {}
        "map" => {
            recipe.map =
                Some(value.as_str().ok_or_else(|| wrong(key, value, "a map's name"))?.into())
        }
        "seed" => recipe.seed = whole(key, number(key, value)?)?,
        "dimensions" => match number(key, value)? {
            count @ (2.0 | 3.0 | 4.0) => recipe.dimensions = count as usize,
            _ => return Err(wrong(key, value, "2, 3 or 4")),
        },
        "period" if value.is_array() => recipe.period = numbers(key, value)?,
        "period" => recipe.period = vec![number(key, value)?; 4],
        "tileable" => recipe.tileable = flag(key, value)?,
        "size" => {
            recipe.size = numbers(key, value)?
                .into_iter()
                .map(|side| whole(key, side))
                .collect::<Result<_>>()?
        }
        "origin" => recipe.origin = numbers(key, value)?,
        "step" => recipe.step = Some(number(key, value)?),
        "slice-step" => recipe.slice_step = Some(number(key, value)?),
        "corners" => recipe.corners = flag(key, value)?,
        "projection" => recipe.projection = spelled(value)?,
        _ => finishing(&mut recipe.post, key, value)?,
    }
    Ok(())
}

/// A key that finishes a picture.
pub(super) fn finishing(post: &mut Post, key: &str, value: &Value) -> Result<()> {
    match key {
        "range" => post.range = Some(spelled(value)?),
        "normalize" => post.normalize = flag(key, value)?,
        "invert" => post.invert = flag(key, value)?,
        "sea-level" => post.sea_level = Some(spelled(value)?),
        "flatten-sea" => post.flatten_sea = flag(key, value)?,
        "colors" => post.colors = Some(spelled(value)?),
        "normals" => post.normals = Some(spelled(value)?),
        "normal-strength" => post.normal_strength = Some(number(key, value)?),
        "hillshade" => post.hillshade = flag(key, value)?,
        "relief" => post.relief = Some(number(key, value)?),
        _ => refuse!("a recipe has no key `{key}`: {}", suggest(key, KEYS.split_whitespace())),
    }
    Ok(())
}

/// The name of a process, or a table with its settings.
fn erosion(value: &Value, path: &[String]) -> Result<Erosion, Fault> {
    let Value::Table(table) = value else { return at(path, &[], spelled(value).map(Erosion::new)) };
    let entries = entries(table, path)?;
    let process = entries.iter().find(|entry| entry.0 == "type").map(|entry| spelled(entry.2));
    let missing = || Err(Error::Unsupported("erosion needs a type: thermal or hydraulic".into()));
    let mut erosion = Erosion::new(at(path, &["type"], process.unwrap_or_else(missing))?);
    for (key, spelling, value) in &entries {
        let mut set = || {
            match key.as_str() {
                "type" => {}
                "steps" => erosion.steps = Some(whole(key, number(key, value)?)?),
                "talus" => erosion.talus = Some(number(key, value)?),
                "strength" => erosion.strength = Some(number(key, value)?),
                "deposition" => erosion.deposition = Some(number(key, value)?),
                "scale" => erosion.scale = Some(number(key, value)?),
                "shores" => erosion.shores = Some(spelled(value)?),
                "edges" => erosion.edges = Some(spelled(value)?),
                _ => refuse!(
                    "erosion has no key `{key}`: {}",
                    suggest(key, EROSION_KEYS.split_whitespace())
                ),
            }
            erosion.check()
        };
        at(path, &[spelling], set())?;
    }
    Ok(erosion)
}

fn word(value: impl Display) -> Value {
    value.to_string().into()
}

pub(super) fn present<const N: usize>(entries: [(&str, Option<Value>); N]) -> Table {
    entries.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
}

pub(super) fn from_flag(flag: bool) -> Option<Value> {
    flag.then_some(true.into())
}

pub(super) fn from_span(span: Span) -> Value {
    match span {
        Span::Fixed(Range { low, high }) => from_numbers(&[low, high]),
        named => word(named),
    }
}

pub(super) fn from_ramp(ramp: &Ramp) -> Value {
    match ramp.to_string() {
        stops if stops.contains(',') => Value::Array(stops.split(',').map(word).collect()),
        name => word(name),
    }
}

/// Every setting that differs from its default.
pub(super) fn write(recipe: &Recipe) -> Table {
    let list = |numbers: &[f64]| (!numbers.is_empty()).then(|| from_numbers(numbers));
    let mut table = present([
        ("map", recipe.map.as_ref().map(word)),
        ("seed", Some(recipe.seed.into())),
        ("dimensions", (recipe.dimensions != 2).then(|| from_number(recipe.dimensions as f64))),
        ("period", list(&recipe.period)),
        ("tileable", from_flag(recipe.tileable)),
        ("size", list(&recipe.size.iter().map(|&side| side.into()).collect::<Vec<f64>>())),
        ("origin", list(&recipe.origin)),
        ("step", recipe.step.map(from_number)),
        ("slice-step", recipe.slice_step.map(from_number)),
        ("corners", from_flag(recipe.corners)),
        ("projection", (recipe.projection != Projection::Plane).then(|| word(recipe.projection))),
    ]);
    table.extend(write_finishing(&recipe.post));
    let texture = recipe.godot_texture.as_ref().map(|it| texture_keys::write(it).into());
    table.extend(present([(texture_keys::TABLE, texture)]));
    table
}

/// Every post-processing setting that differs from its default.
pub(super) fn write_finishing(post: &Post) -> Table {
    let Post { range, sea_level, colors, erosion, .. } = post;
    let sea_level = sea_level.map(|level| match level {
        SeaLevel::Height(height) => from_number(height),
        share => word(share),
    });
    let erosion = erosion.iter().map(|it| {
        Value::Table(present([
            ("type", Some(word(it.process))),
            ("steps", it.steps.map(Value::from)),
            ("talus", it.talus.map(from_number)),
            ("strength", it.strength.map(from_number)),
            ("deposition", it.deposition.map(from_number)),
            ("scale", it.scale.map(from_number)),
            ("edges", it.edges.map(word)),
            ("shores", it.shores.map(word)),
        ]))
    });
    present([
        ("range", range.map(from_span)),
        ("normalize", from_flag(post.normalize)),
        ("invert", from_flag(post.invert)),
        ("sea-level", sea_level),
        ("flatten-sea", from_flag(post.flatten_sea)),
        ("colors", colors.as_ref().map(from_ramp)),
        ("normals", post.normals.map(word)),
        ("normal-strength", post.normal_strength.map(from_number)),
        ("hillshade", from_flag(post.hillshade)),
        ("relief", post.relief.map(from_number)),
        ("erode", (erosion.len() > 0).then(|| Value::Array(erosion.collect()))),
    ])
}
