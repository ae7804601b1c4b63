//! The writer's end of the queue of bands.

use std::io::{self, ErrorKind, Write};
use std::sync::mpsc::Receiver;

use rayon::prelude::*;

use crate::region::Window;
use crate::render::Renderer;

/// A picture's bytes, to be taken in pieces of any length.
pub(super) struct Rows<'a> {
    bands: Receiver<Vec<u8>>,
    band: Vec<u8>,
    used: usize,
    starved: bool,
    renderer: &'a Renderer,
}

impl<'a> Rows<'a> {
    pub fn new(bands: Receiver<Vec<u8>>, renderer: &'a Renderer) -> Self {
        Self { bands, band: Vec::new(), used: 0, starved: false, renderer }
    }

    /// Bytes that are all there already.
    pub fn of(band: Vec<u8>, renderer: &'a Renderer) -> Self {
        Self { band, ..Self::new(std::sync::mpsc::channel().1, renderer) }
    }

    /// At least one byte, and at most `most`.
    pub fn some(&mut self, most: usize) -> io::Result<&[u8]> {
        if self.used == self.band.len() {
            let band = self.bands.recv();
            self.starved = band.is_err();
            self.band = band.map_err(|_| ErrorKind::UnexpectedEof)?;
            self.used = 0;
        }
        let start = self.used;
        self.used = self.band.len().min(start.saturating_add(most));
        Ok(&self.band[start..self.used])
    }

    /// Exactly `length` bytes.
    pub fn take(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(length);
        while bytes.len() < length {
            bytes.extend_from_slice(self.some(length - bytes.len())?);
        }
        Ok(bytes)
    }

    /// Fills `out` with the next bytes.
    pub fn fill(&mut self, mut out: &mut [u8]) -> io::Result<()> {
        while !out.is_empty() {
            let bytes = self.some(out.len())?;
            out.write_all(bytes)?;
        }
        Ok(())
    }

    /// How many pieces of this size to compress at once: enough for every thread, within 64 MiB.
    pub fn batch(&self, piece_bytes: usize) -> usize {
        (4 * self.renderer.install(rayon::current_num_threads)).min((64 << 20) / piece_bytes).max(1)
    }

    /// Maps pieces on the renderer's threads, and keeps their order.
    pub fn map<T: Send, U: Send>(
        &self,
        pieces: Vec<T>,
        work: impl Fn(T) -> io::Result<U> + Send + Sync,
    ) -> io::Result<Vec<U>> {
        self.renderer.install(|| pieces.into_par_iter().map(work).collect())
    }

    /// Whether the bands ended before all the bytes that were asked for.
    pub fn is_starved(&self) -> bool {
        self.starved
    }

    /// Throws every band away.
    pub fn discard(self) {
        self.bands.into_iter().for_each(drop);
    }
}

/// The pixels of a part of a window, from those of the whole window.
pub(super) fn cut(pixels: &[u8], whole: Window, part: Window, pixel_bytes: usize) -> Vec<u8> {
    let [width, height, _] = whole.size.map(|side| side as usize);
    let row = |row: Window| {
        let [x, y, z] = [0, 1, 2].map(|axis| (row.start[axis] - whole.start[axis]) as usize);
        &pixels[((z * height + y) * width + x) * pixel_bytes..]
            [..row.size[0] as usize * pixel_bytes]
    };
    part.pieces([u32::MAX, 1, 1]).map(row).collect::<Vec<_>>().concat()
}

/// Reverses the order of the rows in each slice.
pub(super) fn flip(bytes: &mut [u8], [_, rows, slices]: [u32; 3]) {
    let (row_bytes, rows) = (bytes.len() / (rows * slices) as usize, rows as usize);
    for slice in bytes.chunks_mut(row_bytes * rows) {
        let (upper, lower) = slice.split_at_mut(rows / 2 * row_bytes);
        upper
            .chunks_mut(row_bytes)
            .zip(lower.rchunks_mut(row_bytes))
            .for_each(|(a, b)| a.swap_with_slice(b));
    }
}
