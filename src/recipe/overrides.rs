//! Changes one value of a recipe, from text.

use toml::{Table, Value};

use super::locate::FormerPlaces;
use super::params::write_param;
use super::{Recipe, map_keys, read, tables, write};
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::formula::edit::FormulaEditor;
use crate::formula::{Names, Param};
use crate::graph::schema::{self, Accepts, Kind};

impl Recipe {
    /// Overrides one value as the file would spell it. `key` is a top-level key, a parameter's name,
    /// `params.NAME`, `node.field`, `godot-texture.KEY`, `maps.NAME.KEY`, or `maps.NAME.layers.N.KEY` with N
    /// from 1. A field that takes text keeps it as it is typed.
    ///
    /// If the node is a formula, the field is that of its outermost call, or else of the only call that has one.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut table = write::table(self)?;
        let key = key.trim();
        let is_node = |name: &str| table["nodes"].get(name).is_some();
        match key.rsplit_once('.') {
            Some((name, field)) if is_node(name) => {
                self.set_field(&mut table, name, field, value)?
            }
            Some(_) if let Some(path) = key.strip_prefix("maps.") => {
                map_keys::set(self, &mut table, path, any_value(value))?
            }
            Some((name, field)) => match &*schema::key(name) {
                "params" => self.set_param(&mut table, field, value)?,
                tables::GODOT_TEXTURE => {
                    let mut texture =
                        tables::write_texture(&self.godot_texture.clone().unwrap_or_default());
                    texture.insert(schema::key(field), any_value(value));
                    table.insert(tables::GODOT_TEXTURE.into(), texture.into());
                }
                _ => {
                    let names = table["nodes"].as_table().into_iter().flat_map(Table::keys);
                    refuse!(
                        "there is no node `{name}`: {}",
                        suggest(name, names.map(String::as_str))
                    )
                }
            },
            None if schema::key(key) == "map" => {
                drop(table.insert("map".into(), text_value(value)))
            }
            None if self.params.is_empty() || tables::top_keys().contains(&&*schema::key(key)) => {
                drop(table.insert(schema::key(key), any_value(value)))
            }
            None if self.param_index(key).is_ok() => self.set_param(&mut table, key, value)?,
            None => {
                let known = self.params.iter().map(|it| &*it.name).chain(tables::top_keys());
                refuse!("a recipe has no key or parameter `{key}`: {}", suggest(key, known))
            }
        }
        self.reread(&table)
    }

    fn set_param(&self, table: &mut Table, name: &str, typed: &str) -> Result<()> {
        let param = &self.params[self.param_index(name)?];
        let mistake = |_| Error::invalid(&param.name, format!("`{typed}`"), "a number");
        let value = typed.trim().parse().map_err(mistake)?;
        table["params"][&param.name] = write_param(&Param { value, ..param.clone() });
        Ok(())
    }

    fn set_field(&self, table: &mut Table, name: &str, field: &str, typed: &str) -> Result<()> {
        let field = schema::key(field);
        let value_for =
            |kind: &Kind| match kind.field(&field).map(|index| kind.fields[index].accepts) {
                Ok(Accepts::Text) => text_value(typed),
                _ => any_value(typed),
            };
        let nodes = table["nodes"].as_table().into_iter().flat_map(Table::keys).cloned();
        let params = self.params.iter().map(|param| param.name.clone());
        let names = Names::new(params.chain(nodes).collect(), &self.functions);
        match &mut table["nodes"][name] {
            Value::String(formula) => {
                let edited = {
                    let editor = FormulaEditor::new(formula, &names, &[])?;
                    let call = editor.call_with(&field)?;
                    call.with(&field, &value_for(call.kind))?
                };
                *formula = edited;
            }
            Value::Table(node) => {
                let value = value_for(Kind::named(node["type"].as_str().unwrap_or_default())?);
                node.retain(|other, _| schema::rival(&field) != Some(other));
                node.insert(field, value);
            }
            _ => unreachable!("a node is written as a formula or a table"),
        }
        Ok(())
    }

    /// Becomes the recipe of a table, and keeps what no table holds.
    pub(super) fn reread(&mut self, table: &Table) -> Result<()> {
        let changed =
            read::recipe(table, &FormerPlaces::of(self)?).map_err(|fault| *fault.error)?;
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
