//! The `[maps.NAME]` tables of a recipe file.

use toml::{Table, Value};

use super::node_writer::NodeWriter;
use super::nodes::NodeReader;
use super::read::{Fault, at, entries, extended, fail, table_at};
use super::tables::{check_keys, read_settings, top_keys};
use super::{ColorLayer, Recipe, TextureMap};
use crate::error::{Result, refuse};
use crate::graph::schema;
use crate::post::{Post, Ramp};
use crate::setting::value::{SettingValue, list_of, present, spelled};
use crate::setting::{Configurable, Scope};

pub(super) fn read(
    reader: &mut NodeReader,
    maps: &Value,
    path: &[String],
) -> Result<Vec<TextureMap>, Fault> {
    const EXPECTED: &str = "a table such as [maps.albedo]";
    let mut read = Vec::new();
    for (name, value) in table_at(maps, path, "maps", EXPECTED)? {
        let path = extended(path, name);
        let map = read_map(reader, name, table_at(value, &path, "a map", EXPECTED)?, &path)?;
        at(&path, &[], map.check(&read))?;
        read.push(map);
    }
    Ok(read)
}

fn read_map(
    reader: &mut NodeReader,
    name: &str,
    table: &Table,
    path: &[String],
) -> Result<TextureMap, Fault> {
    let of_post = Post::SETTINGS.iter().map(|it| it.description);
    let of_post = of_post.filter(|it| it.scope != Scope::Ground).map(|it| it.field.name);
    let keys: Vec<&str> = TextureMap::keys().chain(of_post).chain(["output", "layers"]).collect();
    let mut map = TextureMap::new(name);
    for (key, spelling, value) in entries(table, path)? {
        let path = extended(path, spelling);
        if key == "output" {
            map.outputs = reader.outputs(value, &path)?;
        } else if key == "layers" {
            for (index, value) in list_of(value).iter().enumerate() {
                map.layers.push(read_layer(reader, value, &extended(&path, index))?);
            }
        } else if !keys.contains(&&*key) && top_keys().contains(&&*key) {
            let problem = "is the same for all maps: move it above the recipe's first table";
            return fail(&path, format!("`{key}` {problem}"));
        }
    }
    check_keys(table, path, "a map", &keys)?;
    read_settings(&mut map, table, path)?;
    read_settings(&mut map.post, table, path).map(|()| map)
}

fn read_layer(
    reader: &mut NodeReader,
    value: &Value,
    path: &[String],
) -> Result<ColorLayer, Fault> {
    let table = table_at(value, path, "a layer", "a table such as [[maps.albedo.layers]]")?;
    check_keys(table, path, "a layer", &["colors", "output", "range", "mask"])?;
    let entries = entries(table, path)?;
    let mut layer = ColorLayer::new(at(path, &[], "grey".parse())?);
    for (key, spelling, value) in &entries {
        let path = extended(path, spelling);
        match key.as_str() {
            "colors" => layer.colors = at(&path, &[], colors(value))?,
            "output" => layer.output = Some(reader.input(value, &path)?),
            "mask" => layer.mask = Some(reader.input(value, &path)?),
            _ => layer.range = Some(at(&path, &[], spelled(value))?),
        }
        at(&path, &[], layer.check())?;
    }
    if entries.iter().all(|entry| entry.0 != "colors") {
        return fail(path, "a layer needs `colors`: a ramp, or one colour");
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

/// A map's table.
pub(super) fn write(map: &TextureMap, nodes: &mut NodeWriter) -> Result<Table> {
    let output = present([("output", nodes.references(&map.outputs)?)]);
    let layer = |layer: &ColorLayer| {
        Ok(Value::Table(present([
            ("colors", layer.colors.write()),
            ("output", nodes.references(layer.output.as_slice())?),
            ("range", layer.range.write()),
            ("mask", nodes.references(layer.mask.as_slice())?),
        ])))
    };
    let layers: Vec<Value> = map.layers.iter().map(layer).collect::<Result<_>>()?;
    let layers = present([("layers", (!layers.is_empty()).then(|| layers.into()))]);
    Ok([output, map.changes(), map.post.changes(), layers].into_iter().flatten().collect())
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
