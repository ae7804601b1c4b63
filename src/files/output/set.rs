//! The files that a path with `{map}` stands for: one for each map of a recipe or a heightmap.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::tiles::{bytes_of, path_of};
use crate::error::Result;
use crate::render::Picture;
use crate::render::prepare::layer::heightmap_maps;
use crate::render::subject::Subject;
use crate::warning::Warning;

const PLACEHOLDER: &str = "{map}";

impl Picture {
    /// Each map with its own path. It is only this picture if that is a map, or the path is for no set.
    pub(super) fn set(&self, path: &Path) -> Result<Vec<(Self, PathBuf)>> {
        let pattern = bytes_of(path);
        let named = |name: &str| path_of(pattern.replace(PLACEHOLDER, name));
        match self.subject() {
            _ if !pattern.contains_str(PLACEHOLDER) => {}
            Subject::Noise(program, _) if let Some(mapped) = program.mapped() => {
                return Ok(vec![(self.clone(), named(&mapped.name))]);
            }
            Subject::Noise(program, _) if !program.recipe().maps.is_empty() => {
                let maps = program.recipe().maps.iter();
                return maps.map(|map| Ok((self.map(&map.name)?, named(&map.name)))).collect();
            }
            _ if let Some(name) = self.heightmap_map => {
                return Ok(vec![(self.clone(), named(name))]);
            }
            Subject::Heightmap { .. } => {
                return heightmap_maps().iter().map(|it| Ok((self.map(it)?, named(it)))).collect();
            }
            _ => self.warn(Warning::NoMaps),
        }
        Ok(vec![(self.clone(), path.into())])
    }

    /// Keeps the warnings of one of its maps, where they are news.
    pub(super) fn take_warnings_of(&self, map: &Self) {
        if !std::sync::Arc::ptr_eq(&self.found, &map.found) {
            let known = self.warnings();
            map.warnings()
                .into_iter()
                .filter(|it| !known.contains(it))
                .for_each(|it| self.warn(it));
        }
    }
}
