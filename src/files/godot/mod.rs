//! Opens Godot's resources and scenes, and the others of their project that they name.

pub(super) mod names;
mod project;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::recipe::{Recipe, godot};
use project::Project;

/// The longest file, which is far longer than a recipe may be: scenes hold meshes and pictures.
const MAX_BYTES: usize = 1 << 29;

/// Whether a file that starts with these bytes is one of Godot's, as text or not.
pub(super) fn is_godot(start: &[u8]) -> bool {
    let text = crate::text::decode(&start[..start.len().min(4096)]);
    is_binary(start) || text.is_some_and(|text| godot::is_godot(&text))
}

fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RSRC") || bytes.starts_with(b"RSCC")
}

/// The text of a file, of which `bytes` are already read.
pub(super) fn text_of(path: &Path, mut bytes: Vec<u8>, rest: impl Read) -> Result<String> {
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
    crate::text::decode(&bytes).ok_or_else(|| fault("a resource is text, and this is not"))
}

pub(super) fn read(path: &Path, text: &str, pick: Option<&str>) -> Result<Recipe> {
    godot::read(text, path, pick, &Project::around(path))
}
