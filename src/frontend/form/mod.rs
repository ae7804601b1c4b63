//! A control for each declared field and setting, and the edit that each makes to a recipe's text.
//!
//! It knows no toolkit. The viewer draws it with egui, and the playground in a web page.

mod edit;
mod fields;
mod formulas;

use serde::Serialize;
use toml_edit::{DocumentMut, Item, TableLike, Value};

use crate::graph::schema::{self, Accepts, Field, Kind};
use crate::post::Post;
use crate::recipe::Recipe;
use crate::recipe::read::extended;
use crate::setting::Configurable;
pub use edit::set;
use fields::{field_control, number};
use formulas::Formulas;

/// The keys, and then any positions in lists, that lead to a value. Inside a formula come the number of a
/// call and its field, or the position of one of the formula's other numbers.
pub type KeyPath = Vec<String>;

/// A setting, or a node with settings of its own.
#[derive(Serialize)]
pub struct Control {
    pub name: String,
    pub help: String,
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
    /// The name of another node, or a formula.
    Link {
        value: String,
    },
}

/// The controls of a recipe: its seed, its parameters, the post-processing that it sets, any nodes that are
/// written in its `output`, the other nodes, its functions, and then its maps.
pub fn controls(document: &DocumentMut) -> Vec<Control> {
    let top = document.as_table();
    let form = Form { formulas: Formulas::of(top) };
    let seed = Recipe::setting("seed").map(|it| it.description.field);
    let mut controls = Vec::from_iter(seed.and_then(|it| form.control("", &it, top, &[])));
    controls.extend(section(top, "params").filter_map(|(name, it, path)| param(name, it, path)));
    controls.extend(form.post_controls(top, &[]));
    controls.extend(form.inline_nodes(top, "output", &[]));
    for key in ["nodes", "functions"] {
        controls
            .extend(section(top, key).filter_map(|(name, it, path)| form.entry(name, it, path)));
    }
    controls.extend(
        section(top, "maps").filter_map(|(name, it, path)| {
            form.group(name.into(), "map", it.as_table_like()?, path)
        }),
    );
    controls
}

/// The entries of one of the tables at the top of a recipe, each with its path.
fn section<'a>(
    top: &'a dyn TableLike,
    name: &str,
) -> impl Iterator<Item = (&'a str, &'a Item, KeyPath)> {
    let key = spelling(top, name);
    let entries = top.get(&key).and_then(Item::as_table_like).into_iter().flat_map(TableLike::iter);
    entries.map(move |(name, item)| (name, item, vec![key.clone(), name.into()]))
}

/// A parameter's slider. Where it has no limit, the slider reaches a power of ten beyond its value.
fn param(name: &str, item: &Item, path: KeyPath) -> Option<Control> {
    let table = item.as_table_like();
    let get = |key: &str| table.and_then(|table| table.get(&spelling(table, key))?.as_value());
    let value = number(get("default").or(item.as_value())?)?;
    let [min, max] = ["min", "max"].map(|key| get(key).and_then(number));
    let reach = 10f64.powf(value.abs().max(0.1).log10().floor() + 1.0);
    let range = [min.unwrap_or(if value < 0.0 { -reach } else { 0.0 }), max.unwrap_or(reach)];
    let limits = [min.unwrap_or(-schema::LARGEST), max.unwrap_or(schema::LARGEST)];
    Some(Control {
        name: name.into(),
        help: get("help").and_then(Value::as_str).unwrap_or_default().into(),
        path: table.map_or(path.clone(), |table| extended(&path, spelling(table, "default"))),
        widget: Widget::Slider { value, range, limits, logarithmic: false },
    })
}

/// Makes the controls of one recipe.
struct Form {
    formulas: Formulas,
}

impl Form {
    /// A control for each post-processing setting that a table gives as a number, a switch or a choice.
    fn post_controls(&self, table: &dyn TableLike, path: &[String]) -> Vec<Control> {
        let fields = Post::SETTINGS.iter().map(|it| it.description.field);
        let given = fields.filter(|field| table.contains_key(&spelling(table, field.name)));
        given
            .filter_map(|field| self.control("", &field, table, path))
            .filter(is_editable)
            .collect()
    }

    /// The control for one field of a table. `owner` is the type of its node, if it is one.
    fn control(
        &self,
        owner: &str,
        field: &Field,
        table: &dyn TableLike,
        path: &[String],
    ) -> Option<Control> {
        let key = spelling(table, field.name);
        let path = extended(path, &key);
        let input = table.get(&key).filter(|_| matches!(field.accepts, Accepts::Input(_)));
        let inner = input.and_then(|item| self.entry(field.name, item, path.clone()));
        inner.or_else(|| field_control(owner, field, table, path))
    }

    /// A node that is written as a table or a formula, unless that is only another's name.
    fn entry(&self, name: &str, item: &Item, path: KeyPath) -> Option<Control> {
        match item.as_str() {
            Some(text) => self.formulas.control(name, text, path),
            None => self.node(name, item.as_table_like()?, path),
        }
    }

    fn node(&self, name: &str, table: &dyn TableLike, path: KeyPath) -> Option<Control> {
        let kind = Kind::named(table.get(&spelling(table, "type"))?.as_str()?).ok()?;
        let controls =
            kind.fields.iter().filter_map(|it| self.control(kind.name, it, table, &path)).collect();
        let widget = Widget::Node { kind: kind.name, controls };
        Some(Control { name: name.into(), help: kind.help.into(), path, widget })
    }

    /// The nodes that are written in place under a key, alone or in a list of channels.
    fn inline_nodes(&self, table: &dyn TableLike, name: &str, path: &[String]) -> Vec<Control> {
        let key = spelling(table, name);
        let path = extended(path, &key);
        let item = table.get(&key);
        let channels = item.and_then(Item::as_array).into_iter().flatten();
        let channels = channels.zip(["red", "green", "blue", "alpha"]).enumerate();
        channels
            .filter_map(|(index, (it, name))| {
                self.entry(name, &it.clone().into(), extended(&path, index))
            })
            .chain(item.and_then(|it| self.entry(name, it, path.clone())))
            .collect()
    }

    /// A map or one of its layers, if it has any controls.
    fn group(
        &self,
        name: String,
        kind: &'static str,
        table: &dyn TableLike,
        path: KeyPath,
    ) -> Option<Control> {
        let mut controls = self.post_controls(table, &path);
        controls.extend(
            ["output", "mask"].into_iter().flat_map(|key| self.inline_nodes(table, key, &path)),
        );

        let key = spelling(table, "layers");
        let layers = (0..).map_while(|index: usize| Some((index, table.get(&key)?.get(index)?)));
        controls.extend(layers.filter_map(|(index, layer)| {
            let path = extended(&extended(&path, &key), index);
            self.group(format!("layer {}", index + 1), "colors", layer.as_table_like()?, path)
        }));
        let has_any = !controls.is_empty();
        has_any.then_some(Control {
            name,
            help: String::new(),
            path,
            widget: Widget::Node { kind, controls },
        })
    }
}

fn is_editable(control: &Control) -> bool {
    match &control.widget {
        Widget::Numbers { values } => !values.is_empty(),
        other => !matches!(other, Widget::Link { .. }),
    }
}

/// A key as the file spells it.
pub fn spelling(table: &dyn TableLike, name: &str) -> String {
    table.iter().map(|entry| entry.0).find(|key| schema::key(key) == name).unwrap_or(name).into()
}
