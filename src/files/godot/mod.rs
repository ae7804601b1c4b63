//! Opens Godot's resources and scenes, and the others of their project that they name.

mod project;

use std::io::Read;
use std::path::Path;

use super::godot_names::is_binary;
use crate::error::{Error, Result};
use crate::recipe::{Recipe, godot};
use project::Project;

/// The longest file, which is far longer than a recipe may be: scenes hold meshes and pictures.
const MAX_BYTES: usize = 1 << 29;

/// The text of a file, of which `bytes` are already read.
fn text_of(path: &Path, mut bytes: Vec<u8>, rest: impl Read) -> Result<String> {
    let fault = |problem: &str| Error::content(path.display(), None, problem);
    rest.take(MAX_BYTES as u64).read_to_end(&mut bytes).map_err(|error| Error::io(path, error))?;
    if is_binary(&bytes) {
        return Err(fault(
            "this is Godot's binary format: save the resource as .tres, or the scene as .tscn",
        ));
    }
    if bytes.len() >= MAX_BYTES {
        return Err(fault("a scene must be under 512 MiB: save its noise as a .tres of its own"));
    }
    crate::text::decode_text(&bytes)
        .ok_or_else(|| fault("a resource is text in UTF-8, and this is not"))
}

/// Reads the resource with the id `pick`, or else the only one, from a file whose `start` is already read.
pub(super) fn read(
    path: &Path,
    start: Vec<u8>,
    rest: impl Read,
    pick: Option<&str>,
) -> Result<Recipe> {
    godot::read(&text_of(path, start, rest)?, path, pick, &Project::around(path))
}
