//! Finds where a recipe's keys and formulas were written.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::Recipe;
use crate::error::Result;
use crate::graph::location::{FormulaText, Location, SourceFile};
use crate::graph::schema::key;

/// What is known of the places in a table that is being read. A path is the keys that lead to one.
pub(super) trait PlaceFinder {
    fn location(&self, path: &[String]) -> Option<Location>;

    /// The formula at a path, which has this text.
    fn formula(&self, path: &[String], text: &str) -> Arc<FormulaText>;
}

/// The places in a file.
pub(super) struct FileLocator<'a> {
    file: &'a Arc<SourceFile>,
    /// The file, parsed again with spans when they are first needed.
    spanned: OnceCell<Option<DeValue<'a>>>,
}

impl<'a> FileLocator<'a> {
    pub fn new(file: &'a Arc<SourceFile>) -> Self {
        Self { file, spanned: OnceCell::new() }
    }

    /// The last step of a path that the file has: where it starts, and its value with that value's bytes.
    fn find(&self, path: &[String]) -> Option<(usize, &DeValue<'a>, Range<usize>)> {
        let parse =
            || DeTable::parse(&self.file.text).ok().map(|it| DeValue::Table(it.into_inner()));
        let mut value = self.spanned.get_or_init(parse).as_ref()?;
        let mut found = None;
        for step in path {
            let next = match value {
                DeValue::Table(table) => {
                    let alike = || table.iter().find(|entry| key(entry.0.get_ref()) == *step);
                    table.get_key_value(&**step).or_else(alike).map(|(key, it)| (key.span(), it))
                }
                DeValue::Array(list) => step
                    .parse()
                    .ok()
                    .and_then(|index: usize| list.get(index))
                    .map(|it| (it.span(), it)),
                _ => None,
            };
            let Some((start, inner)) = next else { break };
            value = inner.get_ref();
            found = Some((start.start, value, inner.span()));
        }
        found
    }
}

impl PlaceFinder for FileLocator<'_> {
    fn location(&self, path: &[String]) -> Option<Location> {
        let offset = self.find(path).map(|found| found.0);
        Some(Location { file: Arc::clone(self.file), offset, has_column: false })
    }

    fn formula(&self, path: &[String], text: &str) -> Arc<FormulaText> {
        match self.find(path) {
            Some((_, DeValue::String(found), span)) if found == text => {
                FormulaText::quoted(text, self.file, span)
            }
            _ => FormulaText::alone(text),
        }
    }
}

/// The places that a recipe's nodes had before it was written as a table and changed. By default it has none.
#[derive(Default)]
pub(super) struct FormerPlaces {
    nodes: HashMap<String, Location>,
    /// By their text.
    formulas: HashMap<String, Arc<FormulaText>>,
}

impl FormerPlaces {
    pub fn of(recipe: &Recipe) -> Result<Self> {
        let mut nodes = HashMap::new();
        let mut formulas: Vec<_> = recipe.functions.iter().map(|it| Arc::clone(&it.body)).collect();
        for (name, noise) in recipe.nodes()? {
            let node = noise.node()?;
            nodes.extend(node.location.clone().map(|location| (name, location)));
            let numbers = node.derived.iter().filter_map(|it| it.source.node().ok());
            formulas.extend(numbers.chain([node]).filter_map(|it| it.formula.clone()));
        }
        let formulas = formulas.into_iter().map(|it| (it.text.clone(), it)).collect();
        Ok(Self { nodes, formulas })
    }
}

impl PlaceFinder for FormerPlaces {
    fn location(&self, path: &[String]) -> Option<Location> {
        self.nodes.get(path.get(1)?).cloned()
    }

    fn formula(&self, _: &[String], text: &str) -> Arc<FormulaText> {
        self.formulas.get(text).map_or_else(|| FormulaText::alone(text), Arc::clone)
    }
}
