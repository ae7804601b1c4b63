//! The widget that suits a field.

use toml_edit::{Item, TableLike, Value};

use super::{Control, KeyPath, Widget, spelling};
use crate::graph::schema::{Accepts, Field, Kind};
use crate::recipe::read::extended;

/// The most entries in a list that is shown.
const LONGEST_LIST: usize = 16;

/// The control for a field whose value is no node of its own. `path` leads to that value.
pub(super) fn field_control(
    owner: &str,
    field: &Field,
    table: &dyn TableLike,
    path: KeyPath,
) -> Option<Control> {
    let implied = implied(owner, field, table).map(Value::from);
    let value = table.get(&spelling(table, field.name)).and_then(Item::as_value);
    let widget = widget(owner, field, value.or(implied.as_ref()), &path)?;
    Some(Control { name: field.name.into(), help: field.help.into(), path, widget })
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

pub(super) fn number(value: &Value) -> Option<f64> {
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
        (
            Accepts::Seed | Accepts::Whole { .. } | Accepts::Number { .. },
            Some(Value::String(formula)),
        ) => Widget::Link { value: formula.value().clone() },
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
