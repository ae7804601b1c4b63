//! How Godot's files, and the resources inside them, are named.

use std::path::Path;

/// Whether a file is named as Godot's text files are.
pub fn has_godot_extension(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("tres") || it.eq_ignore_ascii_case("tscn"))
}

/// The file that a path means, and the id after any `::`, as Godot names a resource inside a file.
pub fn split_resource_id(path: &Path) -> (&Path, Option<&str>) {
    match path.to_str().and_then(|text| text.rsplit_once("::")) {
        Some((file, id)) if !path.exists() => (Path::new(file), Some(id)),
        _ => (path, None),
    }
}

/// Whether a file that starts with these bytes is in Godot's binary format.
pub(crate) fn is_binary(start: &[u8]) -> bool {
    start.starts_with(b"RSRC") || start.starts_with(b"RSCC")
}
