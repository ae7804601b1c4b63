//! Draws a recipe's controls, which edit its text in place.

use eframe::egui::{self, Ui};
use noisewright::frontend::form::{self, Control, KeyPath, Widget};
use toml_edit::{DocumentMut, Value};

/// Shows the controls, and says whether one changed the document.
pub fn recipe(ui: &mut Ui, document: &mut DocumentMut) -> bool {
    let mut edits = Vec::new();
    for control in form::controls(document) {
        show(ui, control, true, &mut edits);
    }
    let changed = !edits.is_empty();
    edits.into_iter().for_each(|(path, value)| form::set(document, &path, value));
    changed
}

fn show(ui: &mut Ui, control: Control, open: bool, edits: &mut Vec<(KeyPath, Value)>) {
    let Control { name, help, path, widget } = control;
    if let Widget::Node { kind, controls } = widget {
        let title = if name == kind { name } else { format!("{name}: {kind}") };
        let header = egui::CollapsingHeader::new(title).id_salt(path).default_open(open);
        let shown = header.show(ui, |ui| {
            controls.into_iter().for_each(|control| show(ui, control, false, edits));
        });
        shown.header_response.on_hover_text(help);
        return;
    }
    let shown = ui.horizontal(|ui| edit(ui, &name, path, widget));
    if !help.is_empty() {
        shown.response.on_hover_text(help);
    }
    edits.extend(shown.inner);
}

/// Shows one setting, and returns the edit that the user made to it.
fn edit(ui: &mut Ui, name: &str, path: KeyPath, widget: Widget) -> Option<(KeyPath, Value)> {
    match widget {
        Widget::Whole { mut value, limits: [min, max] } => {
            let drag = egui::DragValue::new(&mut value).range(min..=max).speed(0.1);
            ui.add(drag.prefix(format!("{name} "))).changed().then(|| (path, value.into()))
        }
        Widget::Flag { mut value } => {
            ui.checkbox(&mut value, name).changed().then(|| (path, value.into()))
        }
        Widget::Choice { value, choices } => {
            let mut chosen = None;
            egui::ComboBox::from_label(name).selected_text(&value).show_ui(ui, |ui| {
                for choice in choices {
                    if ui.selectable_label(choice == value, &choice).clicked() {
                        chosen = Some(choice);
                    }
                }
            });
            chosen.map(|choice| (path, choice.into()))
        }
        Widget::Slider { mut value, range: [low, high], limits: [min, max], logarithmic } => {
            let slider = egui::Slider::new(&mut value, low..=high)
                .logarithmic(logarithmic)
                .clamping(egui::SliderClamping::Never);
            ui.add(slider.text(name)).changed().then(|| (path, value.clamp(min, max).into()))
        }
        Widget::Numbers { values } => {
            ui.label(name);
            let mut edit = None;
            ui.horizontal_wrapped(|ui| {
                for (path, mut value) in values {
                    let speed = (value.abs() * 0.01).max(0.002);
                    if ui.add(egui::DragValue::new(&mut value).speed(speed)).changed() {
                        edit = Some((path, value.into()));
                    }
                }
            });
            edit
        }
        Widget::Link { value } => {
            ui.weak(format!("{name} = {value}"));
            None
        }
        Widget::Node { .. } => None,
    }
}
