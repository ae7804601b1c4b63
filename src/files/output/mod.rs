//! Writes pictures to files, a band at a time.

mod atlas;
mod atomic;
mod clipping;
mod containers;
mod exr;
mod geojson;
mod geotiff;
mod layout;
mod notes;
mod png;
mod raw;
mod resume;
mod rows;
mod set;
mod sheet;
mod system;
#[cfg(test)]
mod tests;
mod tiff;
mod tiles;
mod transaction;
mod writing;

use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::format::{BlockCompression, Compression, Format};
use crate::error::Result;
use crate::region::Window;
use crate::render::Picture;
use atomic::Replacement;
use layout::{Layout, TextureKind};
use notes::Notes;
use rows::Rows;
use tiles::TileFile;
pub use tiles::numbered;
pub use transaction::Transaction;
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
    /// Compresses a KTX2 or DDS file, whose sides must be multiples of 4. It needs the cargo feature `compress`.
    pub compress: Option<BlockCompression>,
    /// The threshold of a material's alpha test. Each mip's alpha is scaled so that the same share of it passes.
    pub alpha_cutoff: Option<f64>,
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
    /// Skips the tiles and slices that an earlier run made of this very picture.
    pub resume: bool,
    /// The columns and rows of an atlas, in which the slices or frames lie side by side from the top left.
    pub atlas: Option<[u32; 2]>,
}

impl Picture {
    /// Writes the picture in the format of the path's extension. An existing file is replaced
    /// only by a complete new one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &Output::default()).map(drop)
    }

    /// Writes the picture to one file or several, and returns how many. A path with `{z}` takes one slice or face a
    /// file, and one with `{map}` each of the recipe's [maps](Self::map).
    pub fn save_with(&self, path: impl AsRef<Path>, output: &Output) -> Result<usize> {
        let mut files = Transaction::default();
        let count = files.save(self, path, output)?;
        files.commit().map(|()| count)
    }

    /// Writes one file of `output.format` to a stream.
    pub fn write(&self, mut stream: impl Write, output: &Output) -> Result<()> {
        let name = Path::new("the output");
        let whole = Window::whole(self.size());
        let format = self.files(name, output)?.0;
        let layout = Layout::new(self, format, output, whole, false)?;
        let layout = Notes::new(self, format, output, false)?.added_to(layout, whole);
        let mut writing = Writing::new(self, vec![self], whole.samples())?;
        writing.stream(std::slice::from_ref(&layout), whole, |mut rows| {
            writing::encode(&layout, rows.remove(0), Sink::Stream(&mut stream), name)
        })?;
        writing.finish();
        Ok(())
    }

    /// Sweeps this picture, and writes the tiles or slices of the maps that it gives. A map's only file
    /// joins `waiting`, not yet committed.
    fn save_files(
        &self,
        maps: &[&(Self, PathBuf)],
        output: &Output,
        waiting: &mut Vec<Replacement>,
    ) -> Result<usize> {
        let mut targets = Vec::new();
        for (map, path) in maps {
            let (format, files) = map.files(path, output)?;
            let notes =
                Notes::new(map, format, output, files.is_sliced() || output.split.is_some())?;
            targets.push((map, format, files, notes));
        }
        let layouts = |window: Window| -> Result<Vec<Layout>> {
            let layouts = targets.iter().map(|(map, format, files, notes)| {
                let layout = Layout::new(map, *format, output, window, files.is_sliced())?;
                Ok(notes.added_to(layout, window))
            });
            layouts.collect()
        };
        let mut logs = resume::Logs::default();
        let mut tiles: Vec<TileFile> = targets[0].2.list().collect();
        for tile in &mut tiles {
            tile.paths =
                targets.iter().map(|(_, _, files, _)| Some(files.name(tile.index))).collect();
            if output.resume {
                for (path, layout) in tile.paths.iter_mut().zip(layouts(tile.window)?) {
                    path.take_if(|path| logs.is_done(&layout, path));
                }
            }
        }
        tiles.retain(|tile| tile.paths.iter().any(Option::is_some));

        let batches = tiles::batches(&tiles);
        let samples = batches.iter().map(|it| it.1.samples()).sum();
        let mut writing = Writing::new(self, maps.iter().map(|it| &it.0).collect(), samples)?;
        for (batch, window) in batches {
            match batch {
                [tile] if tiles.len() == 1 => {
                    waiting.extend(writing.write_large(&tile.paths, window, &layouts(window)?)?)
                }
                [tile] => {
                    atomic::commit(&writing.write_large(&tile.paths, window, &layouts(window)?)?)?
                }
                _ => writing.write_small(batch, window, &layouts)?,
            }
        }
        writing.finish();
        Ok(tiles.iter().flat_map(|tile| &tile.paths).flatten().count())
    }

    /// The name of each file that [`Self::save_files`] would write, if the picture fits them.
    fn checked_names(&self, path: &Path, output: &Output) -> Result<Vec<PathBuf>> {
        let (format, files) = self.files(path, output)?;
        // The tiles at the far edges may have other sizes than the first.
        let mut sizes = HashSet::new();
        for tile in files.list().filter(|tile| sizes.insert(tile.window.size)) {
            Layout::new(self, format, output, tile.window, files.is_sliced())?;
        }
        files.check_names()?;
        Ok(files.list().map(|tile| files.name(tile.index)).collect())
    }

    fn files(&self, path: &Path, output: &Output) -> Result<(Format, tiles::FileSet)> {
        let format = output.format.map_or_else(|| Format::of(path), Ok)?;
        Ok((format, tiles::FileSet::new(path, self.size(), output)?))
    }
}
