//! A shader before it is linked: text that the host wrote, and what that uses from `shaders/`.

use super::link::{Linked, Linker, Style, Unlinked};
use crate::shaders::{Name, Settings};

/// Stands on both sides of an import's number, until linking has given the import a name.
const IMPORT: char = '\u{2}';

/// Equal modules link to equal text, so this is the key of the pipeline cache.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Module {
    pub body: String,
    imports: Vec<(Name, Settings)>,
    /// Declarations that stand in for those of `shaders/`.
    replacements: Vec<(Name, String)>,
}

impl Module {
    /// One entry point of `shaders/`, with whatever it uses.
    pub fn of(entry: Name, settings: Settings) -> Self {
        Self { imports: vec![(entry, settings)], ..Self::default() }
    }

    /// What the body must write to use a name under these settings.
    pub fn import(&mut self, name: Name, settings: &Settings) -> String {
        let known = self.imports.iter().position(|it| it.0 == name && it.1 == *settings);
        let index = known.unwrap_or_else(|| {
            self.imports.push((name, settings.clone()));
            self.imports.len() - 1
        });
        format!("{IMPORT}{index}{IMPORT}")
    }

    /// Declares a name in another way than its file does. `declaration` is given the name to use.
    pub fn replace(&mut self, name: Name, declaration: impl FnOnce(&str) -> String) {
        self.replacements.push((name, declaration(super::link::OWN_NAME)));
    }

    /// Puts whatever the body uses in front of it. `prefix` goes before each of those names.
    pub fn link(&self, prefix: &str) -> Result<Linked, Unlinked> {
        self.link_as(Style::Plain, prefix)
    }

    pub(super) fn link_as(&self, style: Style, prefix: &str) -> Result<Linked, Unlinked> {
        let mut linker = Linker::new(style, prefix, &self.replacements);
        let names = self.imports.iter().map(|(name, settings)| linker.resolve(*name, settings));
        let names: Vec<String> = names.collect::<Result<_, _>>()?;
        let mut linked = linker.finish();
        // Every second part is an import's number.
        for (index, part) in self.body.split(IMPORT).enumerate() {
            match part.parse::<usize>() {
                Ok(import) if index % 2 == 1 => linked.text += &names[import],
                _ => linked.text += part,
            }
        }
        Ok(linked)
    }
}
