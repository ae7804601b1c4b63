//! The files that a path with `{x}`, `{y}` and `{z}` stands for.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use bstr::{ByteSlice, ByteVec};

use super::Output;
use crate::error::{Error, Result, refuse};
use crate::region::Window;

/// The most files in a set.
const MAX_FILES: u64 = 1 << 20;
/// The most bytes in the path of one of them.
const MAX_PATH: usize = 4096;
/// The most samples in a batch of small files.
const BATCH: u64 = 1 << 21;

/// One tile or slice of a picture.
pub(super) struct TileFile {
    /// Its numbers along x, y and z.
    pub index: [u32; 3],
    /// For each map that is swept, its file, unless an earlier run made that.
    pub paths: Vec<Option<PathBuf>>,
    pub window: Window,
    /// Its place among the files of all shards.
    number: usize,
}

pub(super) struct FileSet {
    path: PathBuf,
    size: [u32; 3],
    /// From one file to the next along each axis.
    stride: [u32; 3],
    /// The samples that a file shares with the next.
    overlap: [u32; 3],
    counts: [u32; 3],
    /// Every `shard[1]`th file is written, from number `shard[0]`.
    shard: [usize; 2],
    is_sliced: bool,
}

/// A path as bytes, which need not be UTF-8.
pub(super) fn bytes_of(path: &Path) -> Cow<'_, [u8]> {
    Vec::from_path_lossy(path)
}

pub(super) fn path_of(bytes: Vec<u8>) -> PathBuf {
    bytes.into_path_buf_lossy()
}

/// The text before `{key}` or `{key:04}`, the digits it asks for, and the text after it.
fn placeholder<'a>(text: &'a [u8], key: &str) -> Option<(&'a [u8], usize, &'a [u8])> {
    let opening = format!("{{{key}");
    text.find_iter(&opening).find_map(|at| {
        let (inside, after) = text[at + opening.len()..].split_once_str("}")?;
        let digits: u8 = match inside.to_str().ok()? {
            "" => 0,
            inside => inside.strip_prefix(':')?.parse().ok()?,
        };
        Some((&text[..at], digits.into(), after))
    })
}

/// A path with a number in the place of each `{key}` or `{key:04}`.
pub fn numbered(path: &Path, key: &str, number: u32) -> PathBuf {
    let mut name = bytes_of(path).into_owned();
    while let Some((before, digits, after)) = placeholder(&name, key) {
        name = [before, format!("{number:0digits$}").as_bytes(), after].concat();
    }
    path_of(name)
}

/// Runs of neighbouring files, each with the window that holds them. A run is computed as one piece,
/// since a small tile takes less work than its halo and its threads do.
pub(super) fn batches(tiles: &[TileFile]) -> Vec<(&[TileFile], Window)> {
    let mut batches = Vec::new();
    for mut run in tiles.chunk_by(|a, b| a.number + 1 == b.number) {
        while let Some(first) = run.first() {
            let windows = run.iter().scan(first.window, |all, tile| {
                *all = all.union(tile.window);
                Some(*all)
            });
            let fitting = windows.take_while(|all| all.samples() <= BATCH).enumerate().last();
            let (last, window) = fitting.unwrap_or((0, first.window));
            batches.push((&run[..=last], window));
            run = &run[last + 1..];
        }
    }
    batches
}

impl FileSet {
    pub fn new(path: &Path, size: [u32; 3], output: &Output) -> Result<Self> {
        let is_pattern = path.to_string_lossy().contains('{');
        let check_length = |path: &Path| match path.as_os_str().len() {
            length if is_pattern && length > MAX_PATH => {
                refuse!("the output's name has {length} bytes, and the most is {MAX_PATH}")
            }
            _ => Ok(()),
        };
        check_length(path)?;
        let [has_x, has_y, is_sliced] =
            ["x", "y", "z"].map(|axis| placeholder(&bytes_of(path), axis).is_some());
        match output.split {
            Some(0) => return Err(Error::invalid("split", 0, "a side of at least 1")),
            Some(_) if !(has_x && has_y) => refuse!(
                "split needs {{x}} and {{y}} in the output's name, as in land_{{x}}_{{y}}.png"
            ),
            None if has_x || has_y || output.shared_edge => {
                refuse!("{{x}}, {{y}} and a shared edge need split, with the side of a tile")
            }
            None if !is_sliced && (output.shard.is_some() || output.resume) => {
                refuse!("shard and resume need several files: use split, or {{z}} in the name")
            }
            _ => {}
        }
        let [k, n] = output.shard.unwrap_or([1, 1]);
        if n == 0 || k > n {
            return Err(Error::invalid("shard", format!("{k}/{n}"), "K/N, with K from 1 to N"));
        }
        let side = output.split.unwrap_or(u32::MAX);
        let shared = u32::from(output.shared_edge);
        let stride = [side, side, if is_sliced { 1 } else { u32::MAX }];
        let overlap = [shared, shared, 0];
        let counts =
            [0, 1, 2].map(|axis| (size[axis] - overlap[axis]).div_ceil(stride[axis]).max(1));
        if Window::whole(counts).samples() > MAX_FILES {
            refuse!(
                TooLarge: "that would be {} files, and the most is {MAX_FILES}",
                Window::whole(counts).samples()
            );
        }
        let shard = [(k as usize + n as usize - 1) % n as usize, n as usize];
        let files = Self { path: path.into(), size, stride, overlap, counts, shard, is_sliced };
        check_length(&files.name([0; 3])).map(|()| files)
    }

    /// Refuses a name that two files of any shards share, as `{x}{y}` gives for 1, 10 and 11, 0.
    pub fn check_names(&self) -> Result<()> {
        let mut seen = HashSet::new();
        let mut names = Window::whole(self.counts).indices().map(|index| self.name(index));
        let Some(shared) = names.find(|name| !seen.insert(name.clone())) else { return Ok(()) };
        refuse!(
            PathClash: "several files would be named {}: put _ between the numbers in the name",
            shared.display()
        )
    }

    pub fn is_sliced(&self) -> bool {
        self.is_sliced
    }

    /// This shard's tiles, as yet with no paths.
    pub fn list(&self) -> impl Iterator<Item = TileFile> {
        let all = Window::whole(self.counts).indices().enumerate();
        all.skip(self.shard[0]).step_by(self.shard[1]).map(|(number, index)| {
            let start = [0, 1, 2].map(|axis| index[axis] * self.stride[axis]);
            let size = [0, 1, 2].map(|a| {
                self.stride[a].saturating_add(self.overlap[a]).min(self.size[a] - start[a])
            });
            TileFile { index, paths: Vec::new(), window: Window::new(start, size), number }
        })
    }

    /// The path of the tile with these numbers.
    pub fn name(&self, index: [u32; 3]) -> PathBuf {
        let numbers = ["x", "y", "z"].into_iter().zip(index);
        numbers.fold(self.path.clone(), |path, (axis, number)| numbered(&path, axis, number))
    }
}
