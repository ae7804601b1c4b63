//! Computes the values of a map's `surface` nodes on the host, a band at a time.

use std::borrow::Cow;

use rayon::prelude::*;

use super::host::{Host, fill};
use crate::error::Result;
use crate::post::surface::coarse::{CoarseRows, MARGIN};
use crate::post::surface::{Heights, height_at};
use crate::region::Window;
use crate::render::source::{HeightRaster, Source, SurfaceInputs};
use crate::render::sweep::Sweep;

/// The widest piece of a band whose heights are held at once.
const WIDEST: u32 = 1 << 14;

/// The ground's heights around the last band, most of which the next band needs too.
#[derive(Default)]
pub(super) struct SurfaceCache {
    pixels: KeptRows,
    /// One for each coarse level.
    levels: Vec<KeptRows>,
}

/// A window of heights at one level of detail.
#[derive(Default)]
struct KeptRows {
    /// Counted from the corner of the halo.
    window: Option<Window>,
    /// The floats from one row to the next.
    pitch: usize,
    /// Layout: `[row][channel][x]`. The first channel has the heights.
    heights: Vec<f32>,
}

impl SurfaceCache {
    /// The value of every surface over a window. Layout: `[row][surface][x]`.
    pub fn surfaces(
        &mut self,
        host: &dyn Host,
        inputs: &SurfaceInputs,
        window: Window,
    ) -> Result<Vec<f32>> {
        let SurfaceInputs { ref passes, ref masks, halo, width, .. } = *inputs;
        let mut surfaces = window.reserve(passes.len())?;
        surfaces.resize(window.samples() as usize * passes.len(), 0.0);
        for piece in window.pieces([WIDEST, u32::MAX, 1]) {
            let levels = self.move_to(host, inputs, piece)?;
            let ground = (&self.pixels.heights[..], self.pixels.pitch);
            let left = (piece.start[0] - window.start[0]) as usize;
            let fill_line = |(line, out): (usize, &mut [f32])| {
                let [y, surface] = [line / passes.len(), line % passes.len()];
                let row = piece.start[1] + y as u32;
                let channel = passes[surface].quantity.channel() as u32;
                let ((values, pitch), [x, y]) = match &masks[surface] {
                    Some(mask) => ((&mask[..], width), [piece.start[0], row]),
                    None => (ground, [channel * piece.grown(halo).size[0] + halo, halo + y as u32]),
                };
                let first = y as usize * pitch + x as usize;
                let heights = Heights { values, pitch, first, levels: &levels, column: 0, row };
                host.fill_surface(
                    &passes[surface],
                    heights,
                    &mut out[left..][..piece.size[0] as usize],
                );
            };
            let lines = surfaces.par_chunks_mut(window.size[0] as usize);
            host.threads().install(|| lines.enumerate().for_each(fill_line));
        }
        Ok(surfaces)
    }

    /// Loads the heights in and around a piece, and returns its coarse levels.
    fn move_to(
        &mut self,
        host: &dyn Host,
        inputs: &SurfaceInputs,
        piece: Window,
    ) -> Result<Vec<CoarseRows>> {
        let SurfaceInputs { ref passes, halo, .. } = *inputs;
        self.pixels.move_to(piece.grown(halo), inputs.heights.channels(), |part, out| {
            let pixels = |axis: usize| {
                (part.start[axis]..part.end()[axis]).map(|it| it as i32 - halo as i32).collect()
            };
            raw_heights(host, &inputs.heights, part, |_| [0, 1].map(pixels), out)
        })?;
        self.levels.resize_with(inputs.levels.len(), KeptRows::default);
        let mut levels = Vec::new();
        for (&(level, ref source), kept) in inputs.levels.iter().zip(&mut self.levels) {
            let raw: Cow<[f32]> = match source {
                Some(source) => {
                    kept.move_to(level.window(piece).grown(MARGIN), 1, |part, out| {
                        let pixels = |it: &HeightRaster| level.in_map(part, it.size, it.tiles);
                        raw_heights(host, source, part, pixels, out)
                    })?;
                    kept.heights[..].into()
                }
                None => self.pixels.picked(level.in_halo(piece, halo)).into(),
            };
            levels.push(host.threads().install(|| CoarseRows::new(level, passes, piece, &raw)));
        }
        Ok(levels)
    }
}

/// Fills `out` with a window of a noise's heights, or with a raster's at the columns and rows that
/// `pixels` gives.
fn raw_heights(
    host: &dyn Host,
    source: &Source,
    window: Window,
    pixels: impl FnOnce(&HeightRaster) -> [Vec<i32>; 2],
    out: &mut [f32],
) -> Result<()> {
    let Source::Heights(raster) = source else {
        fill(host, Sweep::raw(source), window, &mut SurfaceCache::default(), out)?;
        let (width, channels) = (window.size[0] as usize, source.channels());
        if channels > 1 {
            let rows = out.par_chunks_mut(width * channels);
            host.threads().install(|| rows.for_each(|row| deinterleave(row, channels)));
        }
        return Ok(());
    };
    let heights = raster.store.on_host()?;
    let [columns, rows] = pixels(raster);
    for (y, row) in rows.into_iter().zip(out.chunks_mut(columns.len())) {
        for (&x, out) in columns.iter().zip(row) {
            *out = height_at(heights, raster.size, raster.tiles, [x, y]);
        }
    }
    Ok(())
}

/// Reorders a row from `[x][channel]` to `[channel][x]`.
fn deinterleave(row: &mut [f32], channels: usize) {
    let samples = row.to_vec();
    for (channel, plane) in row.chunks_mut(samples.len() / channels).enumerate() {
        plane.iter_mut().zip(samples.chunks_exact(channels)).for_each(|(to, it)| *to = it[channel]);
    }
}

impl KeptRows {
    /// The heights where some of its columns cross some of its rows.
    fn picked(&self, [columns, rows]: [Vec<i32>; 2]) -> Vec<f32> {
        let mut picked = Vec::with_capacity(columns.len() * rows.len());
        for row in rows.into_iter().map(|y| &self.heights[y as usize * self.pitch..]) {
            picked.extend(columns.iter().map(|&x| row[x as usize]));
        }
        picked
    }

    /// Moves to another window. `fill` computes only the rows that the last one lacked.
    fn move_to(
        &mut self,
        window: Window,
        channels: usize,
        fill: impl Fn(Window, &mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let [left, top, _] = window.start;
        let [width, _, _] = window.size;
        let bottom = window.end()[1];
        self.pitch = width as usize * channels;
        let floats = |rows: u32| rows as usize * self.pitch;
        self.heights.resize(self.heights.len().max(floats(bottom - top)), 0.0);
        let mut shared = top..top;
        if let Some(old) = self.window.replace(window)
            && (old.start[0], old.size[0]) == (left, width)
            && old.start[1] < bottom
            && top < old.end()[1]
        {
            shared = top.max(old.start[1])..bottom.min(old.end()[1]);
            let from = floats(shared.start - old.start[1])..floats(shared.end - old.start[1]);
            self.heights.copy_within(from, floats(shared.start - top));
        }
        for missing in
            [top..shared.start, shared.end..bottom].into_iter().filter(|it| !it.is_empty())
        {
            let out = &mut self.heights[floats(missing.start - top)..floats(missing.end - top)];
            fill(
                Window::new([left, missing.start, 0], [width, missing.end - missing.start, 1]),
                out,
            )?;
        }
        Ok(())
    }
}
