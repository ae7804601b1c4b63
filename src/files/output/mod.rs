//! Writes pictures to files, a band at a time.

mod atlas;
mod atomic;
mod clipping;
mod containers;
mod exr;
mod layout;
mod png;
mod raw;
mod rows;
mod set;
#[cfg(test)]
mod tests;
mod tiff;
mod tiles;
mod writing;

use std::io::Write;
use std::path::{Path, PathBuf};

use super::embedded;
use super::format::{Compression, Format};
use crate::error::{Error, Result};
use crate::recipe::Recipe;
use crate::region::Window;
use crate::render::Picture;
use crate::warning::Warning;
use atomic::Replacement;
use layout::{Layout, TextureKind};
use rows::Rows;
use writing::{Sink, Writing};

/// How a picture is written. The default suits the file's extension.
///
/// ```
/// use noisewright::{Format, Noise, Output, Region, Renderer};
///
/// let picture = Renderer::cpu().picture(Noise::perlin(), &Region::new(64, 64))?;
/// let mut output = Output::default();
/// output.format = Some(Format::Png);
/// output.depth = Some(16);
/// let mut file = Vec::new();
/// picture.write(&mut file, &output)?;
/// assert!(file.starts_with(b"\x89PNG"));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Output {
    /// The format, where there is no extension to tell it.
    pub format: Option<Format>,
    /// The bits in a channel, where the format has a choice.
    pub depth: Option<u32>,
    /// How hard PNG and EXR files are compressed.
    pub compression: Option<Compression>,
    /// Writes the bottom row first.
    pub flip_y: bool,
    /// Leaves the mip chain out of a KTX2 or DDS file.
    pub no_mips: bool,
    /// Cuts the picture into tiles of this side, whose path has `{x}` and `{y}`.
    pub split: Option<u32>,
    /// Gives each tile the first row and column of its neighbours too.
    pub shared_edge: bool,
    /// `[k, n]` writes every `n`th tile or slice. `k` may count from 0 or from 1.
    pub shard: Option<[u32; 2]>,
    /// Skips tiles and slices that already exist.
    pub resume: bool,
    /// Lays the slices or frames side by side in so many columns and rows, from the top left.
    pub atlas: Option<[u32; 2]>,
}

impl Picture {
    /// Writes the picture in the format of the path's extension. An existing file is replaced
    /// only by a complete new one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &Output::default()).map(drop)
    }

    /// The same with options, and returns how many files it wrote. A path with `{z}` takes one
    /// slice or face a file, and one with `{map}` each of the recipe's [maps](Self::map).
    pub fn save_with(&self, path: impl AsRef<Path>, output: &Output) -> Result<usize> {
        match self.set(path.as_ref())? {
            Some(set) => self.save_set(&set, output),
            None => self.save_files(path.as_ref(), output, None),
        }
    }

    /// Writes this picture's file, tiles or slices. An only file joins `waiting`, not yet committed.
    fn save_files(
        &self,
        path: &Path,
        output: &Output,
        waiting: Option<&mut Vec<(Replacement, PathBuf)>>,
    ) -> Result<usize> {
        let (format, files) = self.files(path, output)?;
        files.shared_name().into_iter().for_each(|path| self.warn(Warning::SharedName { path }));
        let mut wanted = Vec::new();
        for (path, window) in files.list() {
            let layout = Layout::new(self, format, output, window, files.is_sliced())?;
            // A file that names another recipe is left over from another run.
            let is_done = output.resume
                && path.is_file()
                && (!format.has_recipe()
                    || embedded::recipe_text(&path).ok().flatten() == layout.recipe);
            wanted.extend((!is_done).then_some((path, window)));
        }
        let mut writing = Writing::new(self, wanted.iter().map(|file| file.1.samples()).sum())?;
        let mut waiting = waiting.filter(|_| wanted.len() == 1);
        for (path, window) in &wanted {
            let layout = Layout::new(self, format, output, *window, files.is_sliced())?;
            let mut file = Replacement::new(path).map_err(|error| Error::io(path, error))?;
            let sink =
                if file.can_seek() { Sink::File(file.file()) } else { Sink::Stream(file.file()) };
            writing.deliver(&layout, *window, sink, path)?;
            match &mut waiting {
                Some(waiting) => waiting.push((file, path.clone())),
                None => file.commit().map_err(|error| Error::io(path, error))?,
            }
        }
        writing.finish();
        Ok(wanted.len())
    }

    /// Finds, with no rendering, what would stop [`Self::save_with`] from starting.
    pub fn check_save(&self, path: impl AsRef<Path>, output: &Output) -> Result<()> {
        match self.set(path.as_ref())? {
            Some(set) => set.iter().try_for_each(|(map, path)| map.check_files(path, output)),
            None => self.check_files(path.as_ref(), output),
        }
    }

    fn check_files(&self, path: &Path, output: &Output) -> Result<()> {
        let (format, files) = self.files(path, output)?;
        let Some((path, window)) = files.list().next() else { return Ok(()) };
        Layout::new(self, format, output, window, files.is_sliced())?;
        Replacement::check(&path).map_err(|error| Error::io(path, error))
    }

    /// Writes one file of `output.format` to a stream.
    pub fn write(&self, mut stream: impl Write, output: &Output) -> Result<()> {
        let name = Path::new("the output");
        let whole = Window::whole(self.size());
        let layout = Layout::new(self, self.files(name, output)?.0, output, whole, false)?;
        let mut writing = Writing::new(self, whole.samples())?;
        writing.deliver(&layout, whole, Sink::Stream(&mut stream), name)?;
        writing.finish();
        Ok(())
    }

    fn files(&self, path: &Path, output: &Output) -> Result<(Format, tiles::Files)> {
        let format = output.format.map_or_else(|| Format::of(path), Ok)?;
        Ok((format, tiles::Files::new(path, self.size(), output)?))
    }

    /// The recipe that makes this picture, and which part of it a window is.
    fn recipe_text(&self, window: Window) -> Result<Option<String>> {
        let Some((program, _)) = self.source.noise() else { return Ok(None) };
        let text = Recipe::to_toml(program.recipe())?;
        let part = format!(
            "# The file holds {:?} samples of this picture, from {:?}.\n",
            window.size, window.start
        );
        Ok(Some(if window.size == self.size() { text } else { part + &text }))
    }
}
