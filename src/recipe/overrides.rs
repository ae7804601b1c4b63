//! Changes one value of a recipe, from text.

use std::collections::HashMap;

use toml::{Table, Value};

use super::{Recipe, map_keys, read, tables, write};
use crate::advice::suggest;
use crate::error::{Result, refuse};
use crate::graph::node::FileLine;
use crate::graph::schema::{Accepts, Kind};
use crate::graph::{Noise, schema};

impl Recipe {
    /// Overrides one value as the file would spell it. `key` is `node.field`, a top-level key,
    /// `godot-texture.KEY`, `maps.NAME.KEY`, or `maps.NAME.layers.N.KEY` with N from 1. A field that
    /// takes text keeps it as it is typed.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut table = write::table(self)?;
        let (text, value) = (text_value(value), any_value(value));
        let in_maps = key.trim().strip_prefix("maps.");
        match (key.trim().rsplit_once('.'), table.get_mut("nodes")) {
            (Some((name, _)), Some(nodes))
                if nodes.get(name).is_none()
                    && let Some(path) = in_maps =>
            {
                map_keys::set(self, &mut table, path, value)?
            }
            (Some((name, field)), Some(nodes))
                if nodes.get(name).is_none() && schema::key(name) == tables::GODOT_TEXTURE =>
            {
                let mut texture =
                    tables::write_texture(&self.godot_texture.clone().unwrap_or_default());
                texture.insert(schema::key(field), value);
                table.insert(tables::GODOT_TEXTURE.into(), texture.into());
            }
            (Some((name, field)), Some(Value::Table(nodes))) => {
                let hint = suggest(name, nodes.keys().map(String::as_str));
                let Some(Value::Table(node)) = nodes.get_mut(name) else {
                    refuse!("there is no node `{name}`: {hint}")
                };
                let field = schema::key(field);
                // These pairs are two ways to say one thing, so the new one replaces the other.
                for pair in [["gain", "hurst"], ["output", "weights"]] {
                    node.retain(|other, _| !(pair.contains(&&*field) && pair.contains(&other)));
                }
                let value = if takes_text(node, &field) { text } else { value };
                node.insert(field, value);
            }
            _ if schema::key(key) == "map" => drop(table.insert("map".into(), text)),
            _ => drop(table.insert(schema::key(key), value)),
        }
        self.reread(&table)
    }

    /// Becomes the recipe of a table, and keeps what no table holds.
    pub(super) fn reread(&mut self, table: &Table) -> Result<()> {
        let place =
            |(name, noise): (String, Noise)| Some((name, noise.node().ok()?.place.clone()?));
        let places: HashMap<String, FileLine> =
            self.nodes()?.into_iter().filter_map(place).collect();
        let changed = read::recipe(table, &|path| places.get(path.get(1)?).cloned());
        let changed = changed.map_err(|fault| fault.error)?;
        *self = Self {
            images: self.images.clone(),
            resources: self.resources.clone(),
            warnings: self.warnings.clone(),
            ..changed
        };
        Ok(())
    }
}

fn parsed(text: &str) -> Option<Value> {
    format!("v = {text}").parse::<Table>().ok()?.remove("v")
}

/// What was typed, as a number, a list or another of TOML's values if it can be one.
fn any_value(typed: &str) -> Value {
    parsed(typed)
        .or_else(|| typed.trim().parse().ok().map(Value::Float))
        .or_else(|| parsed(&format!("[{typed}]")))
        .unwrap_or_else(|| typed.into())
}

/// What was typed, as text. Only quotes around the whole of it are taken off.
fn text_value(typed: &str) -> Value {
    let is_quoted = ['"', '\''].iter().any(|&it| typed.starts_with(it) && typed.ends_with(it));
    parsed(typed).filter(|_| is_quoted).unwrap_or_else(|| typed.into())
}

/// Whether this field of a node takes any text, such as a file's name.
fn takes_text(node: &Table, field: &str) -> bool {
    let kind = node.get("type").and_then(Value::as_str).and_then(|it| Kind::named(it).ok());
    let mut fields = kind.into_iter().flat_map(|kind| kind.fields);
    fields.any(|it| it.name == field && matches!(it.accepts, Accepts::Text))
}
