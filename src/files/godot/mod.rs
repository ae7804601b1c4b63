//! Opens Godot's resources and scenes, and the others of their project that they name.

pub(super) mod names;

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result, refuse};
use crate::recipe::{Recipe, godot};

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
    godot::read(text, &path.display().to_string(), pick, &|named| {
        let other = resolved(path, named)?;
        let file = std::fs::File::open(&other).map_err(|error| Error::io(&other, error))?;
        Ok((other.display().to_string(), text_of(&other, Vec::new(), file)?))
    })
}

/// The file that a `res://` path names, in the project that `user` is part of.
fn resolved(user: &Path, named: &str) -> Result<PathBuf> {
    let shown = named.escape_debug();
    let Some(inside) = named.strip_prefix("res://") else {
        refuse!("`{shown}` is not a path from res://, so it may lead out of the project");
    };
    let user = user.canonicalize().map_err(|error| Error::io(user, error))?;
    let Some(root) = user.ancestors().skip(1).find(|it| it.join("project.godot").is_file()) else {
        refuse!("`{shown}` cannot be found, as no folder above this file has a project.godot");
    };
    // The name is judged first, so that an error never tells which files exist elsewhere.
    let depth = Path::new(inside).components().try_fold(0usize, |depth, part| match part {
        Component::Normal(_) => Some(depth + 1),
        Component::CurDir => Some(depth),
        Component::ParentDir => depth.checked_sub(1),
        Component::RootDir | Component::Prefix(_) => None,
    });
    match depth.map(|_| root.join(inside).canonicalize()) {
        // Opening a pipe or a device could wait for ever.
        Some(Ok(found)) if found.starts_with(root) && found.is_file() => Ok(found),
        Some(Ok(found)) if found.starts_with(root) => refuse!("`{shown}` is not a file"),
        Some(Err(_)) => refuse!("`{shown}` is missing from the project in {}", root.display()),
        _ => refuse!("`{shown}` leads out of the project"),
    }
}
