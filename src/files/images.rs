//! Opens the files that a recipe's `image` nodes name.

use std::path::Path;

use super::Input;
use crate::error::{Error, Result, refuse};
use crate::graph::image::ImageName;
use crate::post::Heightmap;
use crate::recipe::Recipe;
use crate::recipe::images::goes_down;

impl Recipe {
    /// Lets the recipe open images in this folder and those inside it, and nowhere else. A recipe
    /// that is not from a file of its own opens none until then.
    pub fn allow_images(&mut self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        let found = folder.read_dir().and_then(|_| folder.canonicalize());
        self.images.read_from(found.map_err(|error| Error::io(folder, error))?, read_inside);
        Ok(())
    }

    /// Lets it open any image, by a path from a folder, or from the folder of a file. A pipe has no folder.
    pub fn with_images_beside(mut self, place: impl AsRef<Path>) -> Self {
        let place = std::path::absolute(place).ok().filter(|it| it.is_file() || it.is_dir());
        if let Some(folder) = place.iter().flat_map(|it| it.ancestors()).find(|it| it.is_dir()) {
            self.images.read_from(folder.into(), read);
        }
        self
    }
}

fn read_inside(folder: &Path, name: &ImageName) -> Result<Heightmap> {
    // The name is judged first, so that an error never tells which files exist elsewhere.
    let is_linked_out =
        || folder.join(&name.file).canonicalize().is_ok_and(|it| !it.starts_with(folder));
    if !goes_down(&name.file) || is_linked_out() {
        refuse!("`{}` leads out of the folder that was named for images", name.file);
    }
    read(folder, name)
}

fn read(folder: &Path, name: &ImageName) -> Result<Heightmap> {
    let path = folder.join(&name.file);
    if name.file.contains(char::REPLACEMENT_CHARACTER) && !path.exists() {
        refuse!("the name `{}` is not UTF-8: save the recipe as UTF-8", name.file);
    }
    // Opening a pipe or a device could wait for ever.
    if !path.metadata().map_err(|error| Error::io(&path, error))?.is_file() {
        refuse!("`{}` is not a file", name.file);
    }
    let input = Input { channel: name.channel.clone(), is_image: true, ..Input::default() };
    Heightmap::open_with(path, &input).map_err(|error| match error {
        Error::Content { message, .. } => Error::content(&name.file, None, message),
        other => other,
    })
}
