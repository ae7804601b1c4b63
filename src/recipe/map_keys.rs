//! The `[maps.NAME]` tables of a recipe file.

use toml::{Table, Value};

use super::read::{Fault, NodeReader, at, entries};
use super::settings::{self, list_of, present, spelled, wrong};
use super::{ColorLayer, Recipe, TextureMap};
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::graph::{Noise, schema};
use crate::post::Ramp;

const KEYS: &str = "output splat layers range normalize invert colors normals normal-strength hillshade relief depth";
const LAYER_KEYS: &str = "colors output range mask";

fn extended(path: &[String], step: impl ToString) -> Vec<String> {
    [path, &[step.to_string()]].concat()
}

fn table<'a>(
    value: &'a Value,
    path: &[String],
    key: &str,
    example: &str,
) -> Result<&'a Table, Fault> {
    at(
        path,
        &[],
        value.as_table().ok_or_else(|| wrong(key, value, format!("a table such as {example}"))),
    )
}

pub(super) fn read(
    reader: &mut NodeReader,
    maps: &Value,
    path: &[String],
) -> Result<Vec<TextureMap>, Fault> {
    let mut read = Vec::new();
    for (name, value) in table(maps, path, "maps", "[maps.albedo]")? {
        let path = extended(path, name);
        let mut map = TextureMap::new(name);
        for (key, spelling, value) in
            entries(table(value, &path, "a map", "[maps.albedo]")?, &path)?
        {
            let path = extended(&path, spelling);
            match key.as_str() {
                "output" => map.outputs = reader.outputs(value, &path)?,
                "layers" => {
                    for (index, value) in list_of(value).iter().enumerate() {
                        map.layers.push(layer(reader, value, &extended(&path, index))?);
                    }
                }
                _ => at(&path, &[], setting(&mut map, &key, value))?,
            }
        }
        at(&path, &[], map.check(&read))?;
        read.push(map);
    }
    Ok(read)
}

fn setting(map: &mut TextureMap, key: &str, value: &Value) -> Result<()> {
    if key == "depth" {
        map.depth = Some(settings::whole(key, settings::number(key, value)?)?);
    } else if key == "splat" {
        map.splat = settings::flag(key, value)?;
    } else if KEYS.split_whitespace().any(|own| own == key) {
        settings::finishing(&mut map.post, key, value)?;
    } else if settings::KEYS.split_whitespace().any(|own| own == key) {
        refuse!("`{key}` is the same for all maps: move it above the recipe's first table");
    } else {
        refuse!("a map has no key `{key}`: {}", suggest(key, KEYS.split_whitespace()));
    }
    map.post.check_numbers()
}

fn layer(reader: &mut NodeReader, value: &Value, path: &[String]) -> Result<ColorLayer, Fault> {
    let entries = entries(table(value, path, "a layer", "[[maps.albedo.layers]]")?, path)?;
    let mut layer = ColorLayer::new(at(path, &[], "grey".parse())?);
    for (key, spelling, value) in &entries {
        let path = extended(path, spelling);
        match key.as_str() {
            "colors" => layer.colors = at(&path, &[], colors(value))?,
            "output" => layer.output = Some(reader.input(value, &path)?),
            "mask" => layer.mask = Some(reader.input(value, &path)?),
            "range" => layer.range = Some(at(&path, &[], spelled(value))?),
            _ => {
                let hint = suggest(key, LAYER_KEYS.split_whitespace());
                at(
                    &path,
                    &[],
                    Err(Error::Unsupported(format!("a layer has no key `{key}`: {hint}"))),
                )?
            }
        }
        at(&path, &[], layer.check())?;
    }
    if entries.iter().all(|entry| entry.0 != "colors") {
        at(
            path,
            &[],
            Err(Error::Unsupported("a layer needs `colors`: a ramp, or one colour".into())),
        )?
    }
    Ok(layer)
}

/// A ramp, or one colour.
fn colors(value: &Value) -> Result<Ramp> {
    match list_of(value) {
        [Value::String(one)] if one.trim().starts_with('#') && !one.contains(',') => {
            format!("{one},{one}").parse()
        }
        _ => spelled(value),
    }
}

/// A map's table. `names` writes some nodes as a name or a list of names, or as nothing.
pub(super) fn write(map: &TextureMap, names: &dyn Fn(&[Noise]) -> Option<Value>) -> Table {
    let layer = |layer: &ColorLayer| {
        Value::Table(present([
            ("colors", Some(settings::from_ramp(&layer.colors))),
            ("output", names(layer.output.as_slice())),
            ("range", layer.range.map(settings::from_span)),
            ("mask", names(layer.mask.as_slice())),
        ]))
    };
    let layers =
        (!map.layers.is_empty()).then(|| Value::Array(map.layers.iter().map(layer).collect()));
    let mut table = present([
        ("output", names(&map.outputs)),
        ("splat", settings::from_flag(map.splat)),
        ("depth", map.depth.map(Value::from)),
    ]);
    table.extend(settings::write_finishing(&map.post));
    table.extend(present([("layers", layers)]));
    table
}

/// Sets `NAME.KEY` or `NAME.layers.N.KEY`, with N from 1, in a recipe's table.
pub(super) fn set(recipe: &Recipe, table: &mut Table, path: &str, value: Value) -> Result<()> {
    let steps: Vec<&str> = path.split('.').collect();
    let name = &recipe.map_named(steps[0])?.name;
    let map = table.get_mut("maps").and_then(|maps| maps.get_mut(name));
    let target = match steps[1..] {
        [_] => map,
        ["layers", number, _] => {
            let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            map.and_then(|map| map.get_mut("layers")?.get_mut(index?))
        }
        _ => None,
    };
    let Some(Value::Table(target)) = target else {
        refuse!(
            "there is no `maps.{path}`: write maps.NAME.KEY, or maps.NAME.layers.N.KEY for a layer from 1 on"
        );
    };
    target.insert(schema::key(steps[steps.len() - 1]), value);
    Ok(())
}
