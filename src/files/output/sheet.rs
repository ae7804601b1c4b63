//! Several pictures side by side in one file, as a contact sheet has them.

use std::path::Path;

use super::atomic::Replacement;
use super::writing::Writing;
use super::{Layout, Output};
use crate::error::{Result, refuse};
use crate::post::encoding::Look;
use crate::region::Window;
use crate::render::Picture;

/// Pictures that are checked to fit one file, which takes them as an atlas takes slices.
pub(super) struct ContactSheet {
    cells: Vec<Picture>,
    layout: Layout,
    slices: Window,
}

impl ContactSheet {
    pub fn new(cells: Vec<Picture>, path: &Path, output: &Output) -> Result<Self> {
        let ([first, _, ..], Some(_)) = (&cells[..], output.atlas) else {
            refuse!("a sheet needs an atlas, and at least two pictures")
        };
        let shape = |it: &Picture| (it.size(), it.channels(), Look::of(it.post()));
        let [width, height, depth] = first.size();
        if depth > 1 || cells.iter().any(|it| shape(it) != shape(first)) {
            refuse!("the pictures of a sheet must be flat, and of one size and kind");
        }
        let (format, files) = first.files(path, output)?;
        let slices = Window::whole([width, height, cells.len() as u32]);
        Ok(Self {
            layout: Layout::new(first, format, output, slices, files.is_sliced())?,
            slices,
            cells,
        })
    }

    /// Writes its file, which is not yet committed.
    pub fn write(&self, path: &Path) -> Result<Vec<Replacement>> {
        let mut writing = Writing::of_cells(&self.cells, self.slices.samples())?;
        writing.write_large(&[Some(path.into())], self.slices, std::slice::from_ref(&self.layout))
    }
}
