//! Recipe files, and the images beside them.

use std::io::Read;
use std::path::Path;

use super::godot_names;
use crate::error::{Error, Result};
use crate::recipe::{MAX_BYTES, Recipe, is_godot, too_long};

impl Recipe {
    /// Reads a recipe file, in UTF-8 or in UTF-16 with a byte-order mark. The paths of its images start from its
    /// folder, and each is read when the recipe is first compiled.
    ///
    /// It also reads a FastNoiseLite resource or a noise texture from a `.tres` or `.tscn` file of
    /// Godot 4's. If the file has several, a path such as `level.tscn::FastNoiseLite_x7k2p` picks one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, pick) = godot_names::split_resource_id(path.as_ref());
        let failed = |error: std::io::Error| Error::io(path, error);
        let mut file = std::fs::File::open(path).map_err(failed)?;
        let mut bytes = Vec::new();
        file.by_ref().take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
        let fault = |problem: &str| Error::content(path.display(), None, problem);
        let opening = crate::text::decode_text(&bytes[..bytes.len().min(4096)]).unwrap_or_default();
        let recipe = if godot_names::is_binary(&bytes) || is_godot(&opening) {
            cfg_select! {
                feature = "godot" => super::godot::read(path, bytes, file, pick),
                _ => Err(crate::recipe::NEEDS_GODOT),
            }
        } else if pick.is_some() {
            Err(fault(":: picks a resource from one of Godot's files, and this is not one"))
        } else {
            let text = crate::text::decode_text(&bytes).ok_or_else(|| {
                fault("a recipe is text in UTF-8, or in UTF-16 with a BOM, and this is not")
            })?;
            if bytes.len() > MAX_BYTES {
                return Err(too_long(path.display()));
            }
            match Self::parse(&text, &path.display().to_string()) {
                Err(_) if godot_names::has_godot_extension(path) => Err(fault(
                    "Godot's files start with [gd_resource or [gd_scene, and this is empty or does not",
                )),
                parsed => parsed,
            }
        };
        #[cfg(feature = "files")]
        let recipe = recipe.map(|recipe| recipe.with_images_beside(path));
        recipe
    }
}
