//! What crosses between Rust and JavaScript.

use noisewright::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;

/// A value for the page, or the exception that it gets instead.
pub type Answer = Result<JsValue, Failure>;

/// Why a call failed.
#[derive(Serialize)]
pub struct Failure {
    message: String,
    /// The recipe's line that is at fault.
    line: Option<usize>,
    /// In a formula: the character of that line, from 1, and the line with a caret under it.
    column: Option<usize>,
    caret: Option<String>,
    /// Whether the GPU is to blame, and not the recipe.
    device: bool,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let device = matches!(error, Error::Device(_) | Error::NoAdapter(_));
        let caret = noisewright::frontend::caret(&error);
        match error {
            Error::Content { line, column, message, .. } => {
                Self { message, line, column, caret, device }
            }
            other => Self { device, ..failure(other) },
        }
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        serde_wasm_bindgen::to_value(&failure).unwrap_or_else(Self::from)
    }
}

pub fn failure(message: impl ToString) -> Failure {
    Failure { message: message.to_string(), line: None, column: None, caret: None, device: false }
}

pub fn request<T: DeserializeOwned>(value: JsValue) -> Result<T, Failure> {
    serde_wasm_bindgen::from_value(value).map_err(failure)
}

pub fn answer(value: &impl Serialize) -> Answer {
    serde_wasm_bindgen::to_value(value).map_err(failure)
}

/// Bytes that arrive as a `Uint8Array`.
pub struct Bytes(pub Vec<u8>);

impl Serialize for Bytes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}
