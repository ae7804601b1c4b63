//! What makes one shader out of files that can be combined in many ways.

use super::{File, Item, Name};

/// The files that are chosen, and the values of overrides.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Settings {
    /// The latest last.
    files: Vec<File>,
    values: Vec<(Name, u32)>,
}

impl Settings {
    /// Makes the file's definitions the ones that are meant, where others have the same names.
    #[must_use]
    pub fn choose(mut self, file: File) -> Self {
        // Leaving out the files that make no difference lets more settings compare equal.
        if file.has_rivals() {
            self.files.retain(|&other| other != file);
            self.files.push(file);
        }
        self
    }

    /// Gives an override its value: a flag or a `u32`.
    #[must_use]
    pub fn set(mut self, name: Name, value: impl Into<u32>) -> Self {
        self.values.retain(|&(other, _)| other != name);
        self.values.push((name, value.into()));
        self
    }

    /// The name's only definition, or the one in the file that was chosen last.
    pub fn item(&self, name: Name) -> Option<&'static Item> {
        match name.items() {
            [only] => Some(only),
            rivals => {
                self.files.iter().rev().find_map(|&file| rivals.iter().find(|it| it.file == file))
            }
        }
    }

    pub fn value(&self, name: Name) -> Option<u32> {
        self.values.iter().find(|(other, _)| *other == name).map(|&(_, value)| value)
    }
}
