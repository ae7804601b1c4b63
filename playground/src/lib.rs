//! The playground's Rust: all that knows about noise. `page/` has the rest.
//!
//! The page itself calls only what is in this file, which is quick. Its workers call the other
//! modules, so that no recipe can freeze it.

mod engine;
mod export;
mod message;
mod paint;
mod timing;

use noisewright::frontend::form;
use noisewright::{Error, Recipe, Result};
use serde::{Deserialize, Serialize};
use toml_edit::{DocumentMut, Value};
use wasm_bindgen::prelude::*;

use engine::Job;
use message::{Answer, answer, request};

/// Turns a panic into an exception that has its message.
#[wasm_bindgen(start)]
pub fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

/// Each preset's name and text.
#[wasm_bindgen]
pub fn presets() -> Answer {
    answer(&Recipe::presets().collect::<Vec<_>>())
}

/// The controls of a recipe.
#[wasm_bindgen]
pub fn controls(text: &str) -> Answer {
    answer(&form::controls(&document(text)?))
}

/// What a control can be set to.
#[derive(Deserialize)]
#[serde(untagged)]
enum Setting {
    Flag(bool),
    Whole(i64),
    Number(f64),
    Word(String),
}

/// A recipe's text with one value changed.
#[wasm_bindgen]
pub fn edit(text: &str, path: Vec<String>, setting: JsValue) -> Answer {
    let value: Value = match request(setting)? {
        Setting::Flag(flag) => flag.into(),
        Setting::Whole(whole) => whole.into(),
        Setting::Number(number) => number.into(),
        Setting::Word(word) => word.into(),
    };
    let mut document = document(text)?;
    form::set(&mut document, &path, value);
    Ok(document.to_string().into())
}

#[derive(Serialize)]
struct Switch {
    path: form::KeyPath,
    is_on: bool,
}

/// The key that makes a recipe seamless, and whether it is set. Text that cannot be read has none.
#[wasm_bindgen]
pub fn seamless(text: &str) -> Answer {
    let switch = |document: DocumentMut| {
        let key = |name: &str| form::spelling(document.as_table(), name);
        let texture = key("godot-texture");
        let path = match document.get(&texture).and_then(|it| it.as_table_like()) {
            Some(table) => vec![texture, form::spelling(table, "seamless")],
            None => vec![key("tileable")],
        };
        let item = path.iter().try_fold(document.as_item(), |item, key| item.get(key));
        Switch { is_on: item.and_then(|it| it.as_bool()) == Some(true), path }
    };
    answer(&document(text).ok().map(switch))
}

/// The text to save as a TOML file, which renders what the job shows. A mistake is saved as it is.
#[wasm_bindgen]
pub fn saved(job: JsValue) -> Answer {
    let job: Job = request(job)?;
    Ok(with_view(&job).unwrap_or(job.text).into())
}

/// The job's text with the keys that its camera and its choice of a map change, and with its comments.
fn with_view(job: &Job) -> Result<String> {
    let own = Recipe::parse(&job.text, "recipe")?;
    let shown = job.camera.framed(&if job.map.is_some() { job.recipe()? } else { own.clone() })?;
    let [before, after] = [parsed(&own.to_toml()?)?, parsed(&shown.to_toml()?)?];
    let mut document = document(&job.text)?;
    for name in ["map", "origin", "step", "extent", "period", "tileable"] {
        let [old, new] = [&before, &after].map(|it| it.get(name).and_then(|it| it.as_value()));
        let key = form::spelling(document.as_table(), name);
        match new {
            _ if old.map(Value::to_string) == new.map(Value::to_string) => {}
            Some(value) => form::set(&mut document, &[key], value.clone()),
            None => drop(document.remove(&key)),
        }
    }
    Ok(document.to_string())
}

/// What the controls show and edit.
fn document(text: &str) -> Result<DocumentMut> {
    parsed(text).or_else(|_| parsed(&translation(text)?))
}

/// The recipe of text that is not TOML, which has one if it is a resource of Godot's.
fn translation(text: &str) -> Result<String> {
    Recipe::parse(text, "recipe")?.to_toml()
}

fn parsed(text: &str) -> Result<DocumentMut> {
    let document = text.trim_start_matches('\u{FEFF}').parse::<DocumentMut>();
    document.map_err(|error| Error::content("recipe", None, error.message()))
}
