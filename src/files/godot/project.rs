//! Finds the files of a Godot project by their paths and uids, and none outside it.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::text_of;
use crate::error::{Error, Result, refuse};
use crate::files::godot_names;
use crate::recipe::godot::{ProjectFiles, uid_of};

const SETTINGS: &str = "project.godot";
/// A file's header ends within this many bytes.
const HEADER_BYTES: u64 = 4096;

pub(super) struct Project {
    /// The nearest folder above that has Godot's settings.
    root: Option<PathBuf>,
    /// The first file's own folder. With no root, it and those inside it are all that can be reached.
    folder: Option<PathBuf>,
    /// Every text resource by its uid, once one has not been where its path says.
    uids: OnceCell<HashMap<String, PathBuf>>,
}

impl Project {
    /// The project that a file is part of.
    pub fn around(file: &Path) -> Self {
        let folder = folder_of(file);
        let root =
            folder.iter().flat_map(|it| it.ancestors()).find(|it| it.join(SETTINGS).is_file());
        Self { root: root.map(PathBuf::from), folder, uids: OnceCell::new() }
    }

    /// The file that a path names, from `res://` or else from the folder of its `user`.
    fn by_path(&self, user: &Path, named: &str) -> Result<PathBuf> {
        let shown = named.escape_debug();
        let (start, rest) = match named.strip_prefix("res://") {
            Some(inside) => (self.root.clone(), inside),
            None if named.contains("://") => refuse!("`{shown}` leads out of the project"),
            None => (folder_of(user), named),
        };
        let (Some(start), Some(root)) = (start, self.root.as_ref().or(self.folder.as_ref())) else {
            refuse!("`{shown}` cannot be found, as no folder above this file has a {SETTINGS}");
        };
        // The name is judged first, so that an error never tells which files exist elsewhere.
        let below = start.strip_prefix(root).map_or(0, |it| it.components().count());
        let depth = Path::new(rest).components().try_fold(below, |depth, part| match part {
            Component::Normal(_) => Some(depth + 1),
            Component::CurDir => Some(depth),
            Component::ParentDir => depth.checked_sub(1),
            Component::RootDir | Component::Prefix(_) => None,
        });
        match depth.map(|_| start.join(rest).canonicalize()) {
            // Opening a pipe or a device could wait for ever.
            Some(Ok(found)) if found.starts_with(root) && found.is_file() => Ok(found),
            Some(Ok(found)) if found.starts_with(root) => refuse!("`{shown}` is not a file"),
            Some(Err(_)) => refuse!("`{shown}` is missing from the project in {}", root.display()),
            _ if self.root.is_none() => {
                refuse!(
                    "`{shown}` leads out of this file's folder, and none above has a {SETTINGS}"
                )
            }
            _ => refuse!("`{shown}` leads out of the project"),
        }
    }

    fn by_uid(&self, uid: &str) -> Option<PathBuf> {
        let root = self.root.as_ref()?;
        // Godot does not look in hidden folders, or in those that have this file.
        let is_seen = |it: &DirEntry| {
            let is_hidden = it.file_name().as_encoded_bytes().starts_with(b".");
            let is_ignored = it.file_type().is_dir() && it.path().join(".gdignore").exists();
            it.depth() == 0 || !(is_hidden || is_ignored)
        };
        let index = || {
            let entries = WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(is_seen);
            let files = entries.flatten().filter(|it| it.file_type().is_file());
            let resources =
                files.map(DirEntry::into_path).filter(|it| godot_names::has_godot_extension(it));
            resources.filter_map(|path| Some((own_uid(&path)?, path))).collect()
        };
        self.uids.get_or_init(index).get(uid).cloned()
    }
}

impl ProjectFiles for Project {
    fn find(&self, user: &Path, path: &str, uid: &str) -> Result<PathBuf> {
        let named = self.by_path(user, path);
        let is_right = |found: &PathBuf| own_uid(found).is_some_and(|declared| declared == uid);
        if uid.is_empty() || named.as_ref().is_ok_and(is_right) {
            return named;
        }
        self.by_uid(uid).map_or(named, Ok)
    }

    fn text(&self, path: &Path) -> Result<String> {
        text_of(path, Vec::new(), File::open(path).map_err(|error| Error::io(path, error))?)
    }

    fn settings(&self) -> Option<String> {
        self.text(&self.root.as_ref()?.join(SETTINGS)).ok()
    }
}

fn folder_of(file: &Path) -> Option<PathBuf> {
    Some(file.canonicalize().ok()?.parent()?.into())
}

fn own_uid(file: &Path) -> Option<String> {
    let mut start = Vec::new();
    File::open(file).ok()?.take(HEADER_BYTES).read_to_end(&mut start).ok()?;
    uid_of(&crate::text::decode_text(&start)?)
}
