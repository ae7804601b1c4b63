//! The playground's Rust: all that knows about noise. `page/` has the rest.
//!
//! The page itself calls only what is in this file, which is quick. Its workers call the other
//! modules, so that no recipe can freeze it.

#[path = "../../../src/cli/view/camera.rs"]
mod camera;
mod engine;
mod export;
#[path = "../../../src/cli/view/form.rs"]
mod form;
#[path = "../../../src/cli/view/lighting.rs"]
#[allow(dead_code, reason = "the viewer uses the rest")]
mod lighting;
mod message;
mod paint;
#[path = "../../../src/cli/view/showing.rs"]
mod showing;
mod timing;

use noisewright::{Error, Recipe, Result};
use serde::Deserialize;
use toml_edit::{DocumentMut, Value};
use wasm_bindgen::prelude::*;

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

/// The text to save as a TOML file. Only a resource of Godot's is changed, so a mistake loses nothing.
#[wasm_bindgen]
pub fn saved(text: &str) -> String {
    let translated = parsed(text).err().and_then(|_| translation(text).ok());
    translated.unwrap_or_else(|| text.into())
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
