//! The recipes that are built in.

use super::Recipe;
use crate::advice::suggest;
use crate::error::{Result, refuse};
use crate::graph::schema;

macro_rules! presets {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*]
    };
}

const PRESETS: &[(&str, &str)] = &presets![
    "clouds",
    "wood",
    "marble",
    "stone",
    "water",
    "terrain",
    "islands",
    "planet",
    "caves",
    "voxel-world",
    "cloud-volume",
    "rock",
    "brick-wall",
    "planks",
    "cobblestones",
    "rusted-metal",
    "bark",
    "forest-floor",
    "hex-tiles",
    "fabric",
    "mountains",
    "mesas",
    "eroded-island",
    "river-valley",
    "world-map"
];

impl Recipe {
    /// The name and the commented file of each preset. A file's first line describes it.
    pub fn presets() -> impl Iterator<Item = (&'static str, &'static str)> {
        PRESETS.iter().copied()
    }

    /// The preset with this name.
    pub fn preset(name: &str) -> Result<Self> {
        match Self::presets().find(|(known, _)| *known == schema::key(name)) {
            Some((name, text)) => Self::parse(text, name),
            None => refuse!(
                "there is no preset `{name}`: {}",
                suggest(name, Self::presets().map(|it| it.0))
            ),
        }
    }
}
