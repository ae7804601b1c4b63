//! A control for each field that a node declares, which edits the recipe's text in place.

use eframe::egui::{self, Ui};
use noisewright::schema::{Accepts, Field, Kind};
use toml_edit::{DocumentMut, Item, TableLike, Value};

/// Shows the controls, and says whether one changed the document.
pub fn recipe(ui: &mut Ui, document: &mut DocumentMut) -> bool {
    let mut changed = false;
    if let Some(seed) = seed(ui, "seed", document.get("seed").and_then(Item::as_value)) {
        changed |= put(document.as_table_mut(), "seed", seed);
    }
    for (name, item) in document
        .get_mut("nodes")
        .and_then(Item::as_table_like_mut)
        .into_iter()
        .flat_map(TableLike::iter_mut)
    {
        changed |= item.as_table_like_mut().is_some_and(|table| node(ui, name.get(), table, true));
    }
    changed
}

/// A key as the file spells it.
fn spelling(table: &dyn TableLike, name: &str) -> String {
    let usual = |key: &str| key.to_lowercase().replace('_', "-").replace("persistence", "gain");
    table.iter().map(|entry| entry.0).find(|key| usual(key) == name).unwrap_or(name).into()
}

/// Sets a value, and keeps any comment beside it.
fn put(table: &mut dyn TableLike, key: &str, mut value: Value) -> bool {
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
    true
}

fn node(ui: &mut Ui, name: &str, table: &mut dyn TableLike, open: bool) -> bool {
    let Some(Ok(kind)) =
        table.get(&spelling(table, "type")).and_then(Item::as_str).map(Kind::named)
    else {
        return false;
    };
    let fields = |ui: &mut Ui| {
        let mut changed = false;
        for field in kind.fields {
            let key = spelling(table, field.name);
            if let Some(inner) = table.get_mut(&key).and_then(Item::as_table_like_mut) {
                changed |= node(ui, field.name, inner, false);
                continue;
            }
            let shown =
                ui.horizontal(|ui| control(ui, field, table.get(&key).and_then(Item::as_value)));
            shown.response.on_hover_text(field.help);
            if let Some(value) = shown.inner {
                // These are two ways to say one thing, so the one that moved replaces the other.
                for pair in [["gain", "hurst"], ["output", "weights"]]
                    .iter()
                    .filter(|pair| pair.contains(&field.name))
                {
                    table.remove(&spelling(table, pair[usize::from(pair[0] == field.name)]));
                }
                changed |= put(table, &key, value);
            }
        }
        changed
    };
    egui::CollapsingHeader::new(format!("{name}: {}", kind.name))
        .default_open(open)
        .show(ui, fields)
        .body_returned
        .unwrap_or(false)
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn seed(ui: &mut Ui, name: &str, value: Option<&Value>) -> Option<Value> {
    let mut seed = value.and_then(number).unwrap_or(0.0) as u32;
    ui.add(egui::DragValue::new(&mut seed).speed(0.1).prefix(format!("{name} ")))
        .changed()
        .then(|| i64::from(seed).into())
}

/// A number with no limits worth a slider.
fn drag(ui: &mut Ui, value: &mut Value) -> bool {
    if let Some(list) = value.as_array_mut() {
        return list.iter_mut().fold(false, |changed, entry| drag(ui, entry) | changed);
    }
    let Some(mut dragged) = number(value) else { return false };
    let speed = (dragged.abs() * 0.01).max(0.002);
    let changed = ui.add(egui::DragValue::new(&mut dragged).speed(speed)).changed();
    if changed {
        *value = dragged.into();
    }
    changed
}

/// The field's new value, if the user changed it.
fn control(ui: &mut Ui, field: &Field, value: Option<&Value>) -> Option<Value> {
    match (field.accepts, value) {
        (Accepts::Seed, _) => seed(ui, field.name, value),
        (Accepts::Flag, _) => {
            let mut flag = value.and_then(Value::as_bool).unwrap_or(false);
            ui.checkbox(&mut flag, field.name).changed().then(|| flag.into())
        }
        (Accepts::Choice(choices), _) => {
            let current = value.and_then(Value::as_str).unwrap_or(choices[0]);
            let mut chosen = None;
            egui::ComboBox::from_label(field.name).selected_text(current).show_ui(ui, |ui| {
                for choice in choices.iter().map(|choice| {
                    choice
                        .split_once(':')
                        .map_or(choice.to_string(), |(stem, _)| format!("{stem}:3"))
                }) {
                    if ui.selectable_label(choice == current, &choice).clicked() {
                        chosen = Some(choice.into());
                    }
                }
            });
            chosen
        }
        (Accepts::Number { default, min, max, .. }, _) => {
            let mut number = value.and_then(number).or(default)?;
            // The limits are far wider than is useful. Any number can still be typed.
            let (low, high) = if min > 0.0 {
                (min.max(0.1), max.min(256.0))
            } else {
                (min.max(-4.0), max.min(4.0))
            };
            let range = if field.name == "angle" { -180.0..=180.0 } else { low..=high };
            let slider = egui::Slider::new(&mut number, range)
                .logarithmic(min > 0.0 && max > 100.0)
                .clamping(egui::SliderClamping::Never);
            ui.add(slider.text(field.name)).changed().then(|| number.clamp(min, max).into())
        }
        (_, Some(Value::String(name))) => {
            ui.weak(format!("{} = {}", field.name, name.value()));
            None
        }
        (_, Some(Value::Array(list))) if list.len() > 16 => None,
        (accepts, value) => {
            let default = if let Accepts::Input(default) = accepts { default } else { None };
            let mut value = value.cloned().or(default.map(Value::from))?;
            ui.label(field.name);
            ui.horizontal_wrapped(|ui| drag(ui, &mut value)).inner.then_some(value)
        }
    }
}
