//! A control for each declared field and setting, and the edit that each makes to a recipe's text.
//!
//! It knows no toolkit. The viewer draws it with egui, and the playground in a web page.

use serde::Serialize;
use toml_edit::{DocumentMut, Item, TableLike, Value};

use crate::graph::schema::{self, Accepts, Field, Kind};
use crate::post::Post;
use crate::recipe::Recipe;
use crate::recipe::read::extended;
use crate::setting::Configurable;

/// The most entries in a list that is shown.
const LONGEST_LIST: usize = 16;

/// The keys, and then any positions in lists, that lead to a value.
pub type KeyPath = Vec<String>;

/// A setting, or a node with settings of its own.
#[derive(Serialize)]
pub struct Control {
    pub name: String,
    pub help: &'static str,
    pub path: KeyPath,
    pub widget: Widget,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Widget {
    Node {
        kind: &'static str,
        controls: Vec<Control>,
    },
    Whole {
        value: i64,
        limits: [i64; 2],
    },
    Flag {
        value: bool,
    },
    Choice {
        value: String,
        choices: Vec<String>,
    },
    /// It slides over `range`, and any number within `limits` can be typed.
    Slider {
        value: f64,
        range: [f64; 2],
        limits: [f64; 2],
        logarithmic: bool,
    },
    /// Numbers with no limits worth a slider.
    Numbers {
        values: Vec<(KeyPath, f64)>,
    },
    /// The name of another node.
    Link {
        value: String,
    },
}

/// The controls of a recipe: its seed, the post-processing that it sets, any nodes that are written in
/// its `output`, the other nodes, and then its maps.
pub fn controls(document: &DocumentMut) -> Vec<Control> {
    let top = |name: &str| {
        let key = spelling(document.as_table(), name);
        (document.get(&key), vec![key])
    };
    let seed = Recipe::setting("seed").map(|it| it.description.field);
    let mut controls =
        Vec::from_iter(seed.and_then(|it| control("", &it, document.as_table(), &[])));
    controls.extend(post_controls(document.as_table(), &[]));
    controls.extend(inline_nodes(document.as_table(), "output", &[]));

    let named = |key: &str| {
        let (tables, path) = top(key);
        let entries = tables.and_then(Item::as_table_like).into_iter().flat_map(TableLike::iter);
        entries
            .filter_map(move |(name, it)| Some((name, it.as_table_like()?, extended(&path, name))))
    };
    controls.extend(named("nodes").filter_map(|(name, table, path)| node(name, table, path)));
    controls.extend(
        named("maps").filter_map(|(name, table, path)| group(name.into(), "map", table, path)),
    );
    controls
}

/// A control for each post-processing setting that a table gives as a number, a switch or a choice.
fn post_controls(table: &dyn TableLike, path: &[String]) -> Vec<Control> {
    let fields = Post::SETTINGS.iter().map(|it| it.description.field);
    let given = fields.filter(|field| table.contains_key(&spelling(table, field.name)));
    let is_editable = |control: &Control| match &control.widget {
        Widget::Numbers { values } => !values.is_empty(),
        other => !matches!(other, Widget::Link { .. }),
    };
    given.filter_map(|field| control("", &field, table, path)).filter(is_editable).collect()
}

/// The control for one field of a table. `owner` is the type of its node, if it is one.
fn control(owner: &str, field: &Field, table: &dyn TableLike, path: &[String]) -> Option<Control> {
    let key = spelling(table, field.name);
    let path = extended(path, &key);
    if let Some(inner) = table.get(&key).and_then(Item::as_table_like) {
        return node(field.name, inner, path);
    }
    let implied = implied(owner, field, table).map(Value::from);
    let value = table.get(&key).and_then(Item::as_value).or(implied.as_ref());
    let widget = widget(owner, field, value, &path)?;
    Some(Control { name: field.name.into(), help: field.help, path, widget })
}

/// The nodes that are written in place under a key, alone or in a list of channels.
fn inline_nodes(table: &dyn TableLike, name: &str, path: &[String]) -> Vec<Control> {
    let key = spelling(table, name);
    let path = extended(path, &key);
    let item = table.get(&key);
    let channels = item.and_then(Item::as_array).into_iter().flatten();
    let channels = channels.zip(["red", "green", "blue", "alpha"]).enumerate();
    channels
        .filter_map(|(index, (it, name))| node(name, it.as_inline_table()?, extended(&path, index)))
        .chain(item.and_then(|it| node(name, it.as_table_like()?, path.clone())))
        .collect()
}

/// A map or one of its layers, if it has any controls.
fn group(
    name: String,
    kind: &'static str,
    table: &dyn TableLike,
    path: KeyPath,
) -> Option<Control> {
    let mut controls = post_controls(table, &path);
    controls.extend(["output", "mask"].into_iter().flat_map(|key| inline_nodes(table, key, &path)));

    let key = spelling(table, "layers");
    let layers = (0..).map_while(|index: usize| Some((index, table.get(&key)?.get(index)?)));
    controls.extend(layers.filter_map(|(index, layer)| {
        let path = extended(&extended(&path, &key), index);
        group(format!("layer {}", index + 1), "colors", layer.as_table_like()?, path)
    }));
    (!controls.is_empty()).then_some(Control {
        name,
        help: "",
        path,
        widget: Widget::Node { kind, controls },
    })
}

/// Sets a value, and keeps any comment beside it. A path that leads nowhere changes nothing.
pub fn set(document: &mut DocumentMut, path: &[String], value: Value) {
    set_in_table(document.as_table_mut(), path, value);
}

fn set_in_table(table: &mut dyn TableLike, path: &[String], value: Value) -> Option<()> {
    let (key, rest) = path.split_first()?;
    if rest.is_empty() {
        // These are two ways to say one thing, so the one that moved replaces the other.
        for (changed, other) in [("gain", "hurst"), ("hurst", "gain"), ("output", "weights")] {
            if schema::key(key) == changed {
                table.remove(&spelling(table, other));
            }
        }
        if !table.contains_key(key) {
            table.insert(key, Item::Value(value));
            return Some(());
        }
    }
    match table.get_mut(key)? {
        Item::Table(inner) => set_in_table(inner, rest, value),
        Item::ArrayOfTables(tables) => {
            let (index, rest) = rest.split_first()?;
            set_in_table(tables.get_mut(index.parse().ok()?)?, rest, value)
        }
        item => set_in_value(item.as_value_mut()?, rest, value),
    }
}

fn set_in_value(old: &mut Value, path: &[String], mut value: Value) -> Option<()> {
    match (old, path) {
        (old, []) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
            Some(())
        }
        (Value::Array(list), [index, rest @ ..]) => {
            set_in_value(list.get_mut(index.parse().ok()?)?, rest, value)
        }
        (old, _) => set_in_table(old.as_inline_table_mut()?, path, value),
    }
}

/// A key as the file spells it.
pub fn spelling(table: &dyn TableLike, name: &str) -> String {
    table.iter().map(|entry| entry.0).find(|key| schema::key(key) == name).unwrap_or(name).into()
}

fn node(name: &str, table: &dyn TableLike, path: KeyPath) -> Option<Control> {
    let kind = Kind::named(table.get(&spelling(table, "type"))?.as_str()?).ok()?;
    let controls =
        kind.fields.iter().filter_map(|it| control(kind.name, it, table, &path)).collect();
    let widget = Widget::Node { kind: kind.name, controls };
    Some(Control { name: name.into(), help: kind.help, path, widget })
}

/// The `gain` that follows from a fractal's `hurst`, or the other way round.
fn implied(owner: &str, field: &Field, table: &dyn TableLike) -> Option<f64> {
    let kind = Kind::named(owner).ok()?;
    let given = |name: &str| number(table.get(&spelling(table, name))?.as_value()?);
    let default = |name: &str| match kind.fields.iter().find(|it| it.name == name)?.accepts {
        Accepts::Number { default, .. } => default,
        _ => None,
    };
    let lacunarity = given("lacunarity").or(default("lacunarity"))?;
    let hurst = given("hurst").or(default("hurst").filter(|_| given("gain").is_none()));
    let value = match (field.name, hurst) {
        ("gain", Some(hurst)) => lacunarity.powf(-hurst),
        ("hurst", None) => -given("gain").or(default("gain"))?.log(lacunarity),
        _ => return None,
    };
    Some((value * 1e4).round() / 1e4).filter(|it| it.is_finite())
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// Every number in a value, however its lists are nested.
fn numbers(value: &Value, path: &[String]) -> Vec<(KeyPath, f64)> {
    match value.as_array() {
        Some(list) => list
            .iter()
            .enumerate()
            .flat_map(|(index, it)| numbers(it, &extended(path, index)))
            .collect(),
        None => number(value).map(|number| (path.to_vec(), number)).into_iter().collect(),
    }
}

/// How a field is shown, if it is.
fn widget(owner: &str, field: &Field, value: Option<&Value>, path: &[String]) -> Option<Widget> {
    Some(match (field.accepts, value) {
        (Accepts::Seed, _) => Widget::Whole {
            value: value.and_then(number).unwrap_or(0.0) as i64,
            limits: [0, u32::MAX.into()],
        },
        (Accepts::Whole { default, min, max, .. }, _) => {
            let value = value.and_then(number).map(|whole| whole as i64).or(default)?;
            Widget::Whole { value, limits: [min, max] }
        }
        (Accepts::Flag, _) => {
            Widget::Flag { value: value.and_then(Value::as_bool).unwrap_or(false) }
        }
        (Accepts::Choice(choices), _) => {
            let value: String = value.and_then(Value::as_str).unwrap_or(choices[0]).into();
            // In `word:N`, any number can be typed into the text.
            let usable = |choice: &&str| {
                choice.split_once(':').map_or(choice.to_string(), |(word, _)| format!("{word}:3"))
            };
            let mut choices: Vec<String> = choices.iter().map(usable).collect();
            if !choices.contains(&value) {
                choices.push(value.clone());
            }
            Widget::Choice { value, choices }
        }
        (Accepts::Number { default, min, max, .. }, _) => {
            // The limits are far wider than is useful.
            let range = match field.name {
                "angle" => [-180.0, 180.0],
                "smoothness" => [min, max],
                // Its world is measured in pixels.
                "frequency" | "domain-warp-frequency" if owner == "fastnoise-lite" => [0.0001, 1.0],
                "domain-warp-amp" => [0.0, 200.0],
                // Games count cells per metre or per pixel.
                "frequency" => [0.0001, 256.0],
                "radius" | "relief" => [0.001, 16.0],
                _ if min > 0.0 => [min.max(0.1), max.min(256.0)],
                _ => [min.max(-4.0), max.min(4.0)],
            };
            let value = value.and_then(number).or(default)?;
            Widget::Slider {
                value,
                range,
                limits: [min, max],
                logarithmic: range[0] > 0.0 && max > 100.0,
            }
        }
        (_, Some(Value::String(name))) => Widget::Link { value: name.value().clone() },
        (_, Some(Value::Array(list))) if list.len() > LONGEST_LIST => return None,
        (_, Some(value)) => Widget::Numbers { values: numbers(value, path) },
        (Accepts::Input(default), None) => {
            Widget::Numbers { values: vec![(path.to_vec(), default?)] }
        }
        (_, None) => return None,
    })
}
