//! The files under `shaders/`, as `xtask/` indexed them.
//!
//! They are ordinary WGSL with one set of names between them. Some names are defined in several
//! files, as `fade` is in each file of `fade/`, and [`Settings`] say which file is meant.

mod call;
mod settings;

use std::cmp::Ordering;

pub(crate) use call::{Argument, BlockCall, Call};
pub(crate) use settings::Settings;

include!("../../generated/shaders.rs");

/// A declaration at the top level of a file.
pub(crate) struct Item {
    pub name: Name,
    pub file: File,
    pub line: u32,
    pub category: Category,
    /// The comment lines right above it.
    pub comment: &'static str,
    pub pieces: &'static [Piece],
}

/// What the linker must know about a declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Category {
    /// Its pieces are the type that it stands for.
    Alias,
    /// The host gives it a value.
    Override { is_flag: bool },
    /// A buffer, or memory of the workgroup.
    Variable,
    /// A constant with this value, which a condition can test.
    Whole(u32),
    /// A function, a struct or any other constant.
    Other,
}

/// A part of a declaration's text.
pub(crate) enum Piece {
    /// Text to copy, and the line that it starts on.
    Text(&'static str, u32),
    /// The name that is being declared.
    OwnName,
    /// A use of another declaration.
    Name(Name),
    /// An `if` statement that depends only on settings. An `else` has no condition.
    If(&'static [(Option<Condition>, &'static [Piece])]),
}

/// Holds when a setting compares with a value in this way. A flag is 0 or 1.
pub(crate) struct Condition {
    pub setting: Name,
    pub ordering: Ordering,
    pub value: u32,
}

impl File {
    /// From the crate's root.
    pub fn path(self) -> &'static str {
        FILES[self as usize].0
    }

    /// Whether another file defines one of its names.
    fn has_rivals(self) -> bool {
        FILES[self as usize].1
    }

    /// The file with the vector types of this many dimensions.
    pub fn of_dimensions(dimensions: usize) -> Self {
        [Self::Dimensions2, Self::Dimensions3, Self::Dimensions4][dimensions - 2]
    }
}

impl Name {
    pub fn text(self) -> &'static str {
        NAMES[self as usize].0
    }

    /// The first file that defines it.
    pub fn file(self) -> File {
        self.items()[0].file
    }

    /// One for each file that defines it.
    pub fn items(self) -> &'static [Item] {
        NAMES[self as usize].1
    }
}

/// Every declaration of every file.
#[cfg(test)]
pub(crate) fn items() -> impl Iterator<Item = &'static Item> {
    NAMES.iter().flat_map(|(_, items)| *items)
}

/// Without this, an edited shader would be tested as it was before the edit.
#[test]
fn the_index_is_current() {
    let on_disk = walkdir::WalkDir::new("shaders").into_iter().map(|it| it.unwrap().into_path());
    let count = on_disk.filter(|path| path.extension().is_some_and(|it| it == "wgsl")).count();
    assert_eq!(count, FILES.len(), "a shader was added or removed: run `cargo run -p xtask`");
    for (&(path, _), &checksum) in FILES.iter().zip(CHECKSUMS) {
        let text = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        let is_current = crc32fast::hash(text.as_bytes()) == checksum;
        assert!(is_current, "{path} has changed: run `cargo run -p xtask`");
    }
}
