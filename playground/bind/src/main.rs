//! Writes the JavaScript that loads a WebAssembly module: `bind MODULE FOLDER`.
//!
//! This is what the `wasm-bindgen` command does. Its version must be the library's, and built from
//! the same Cargo.lock it always is.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("usage: bind MODULE FOLDER".into()) };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).web(true)?.omit_default_module_path(false).remove_name_section(true);
    Ok(bindgen.generate(folder)?)
}
