//! One step down a mip chain, a row at a time.
//!
//! Each pixel is the mean, in linear light, of the area that it covers. That area never crosses an
//! edge, so a texture that tiles still does.

#![cfg_attr(
    not(feature = "files"),
    expect(dead_code, reason = "only files have mips made on the host")
)]

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use super::encoding::Look;
use super::resample::overlaps;

/// One step down a mip chain. `shaders/post/mips.wgsl` describes the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MipParameters {
    pub whole: [u32; 3],
    pub channels: u32,
    pub finer_start: [u32; 3],
    pub normals: u32,
    pub finer_size: [u32; 3],
    pub base: u32,
    pub halved: [u32; 3],
    pub count: u32,
    pub start: [u32; 3],
    pub colors: u32,
    pub size: [u32; 3],
    pub unused: u32,
}

/// Takes the rows of one level in order, and gives those of the next.
pub(crate) struct Downsampler {
    whole: [u32; 3],
    halved: [u32; 3],
    channels: usize,
    look: Look,
    /// The rows taken so far.
    taken: u64,
    /// Unfinished rows, by slice and row.
    sums: BTreeMap<[u32; 2], Vec<f32>>,
}

impl Downsampler {
    pub fn new(whole: [u32; 3], halved: [u32; 3], channels: usize, look: Look) -> Self {
        Self { whole, halved, channels, look, taken: 0, sums: BTreeMap::new() }
    }

    /// Takes a row, and returns the row that it completes, if any.
    pub fn halve(&mut self, row: &[f32]) -> Option<Vec<f32>> {
        let whole = self.whole;
        let halved = self.halved;
        let at = [
            0,
            (self.taken % u64::from(whole[1])) as u32,
            (self.taken / u64::from(whole[1])) as u32,
        ];
        self.taken += 1;
        let narrow = self.narrow(row);
        // The coarser rows that this one falls in, its share of each, and whether it is their last.
        let targets = |axis: usize| {
            overlaps(at[axis], whole[axis], halved[axis]).map(move |(index, share)| {
                let last = overlaps(index, halved[axis], whole[axis]).last().map(|cell| cell.0);
                (index, share * halved[axis] as f32 / whole[axis] as f32, last == Some(at[axis]))
            })
        };
        let mut complete = None;
        for ((z, deep, last_slice), (y, tall, last_row)) in
            targets(2).flat_map(|z| targets(1).map(move |y| (z, y)))
        {
            let sums = self.sums.entry([z, y]).or_insert_with(|| vec![0.0; narrow.len()]);
            sums.iter_mut().zip(&narrow).for_each(|(sum, value)| *sum += value * (deep * tall));
            if last_slice && last_row {
                complete = self.sums.remove(&[z, y]);
            }
        }
        complete.map(|row| self.finish(row))
    }

    /// Halves a row's width. Colours are weighted by their alpha.
    fn narrow(&self, row: &[f32]) -> Vec<f32> {
        let mut narrow = vec![0.0; self.halved[0] as usize * self.channels];
        for (x, sums) in (0..).zip(narrow.chunks_mut(self.channels)) {
            for (from, share) in overlaps(x, self.halved[0], self.whole[0]) {
                let pixel = &row[from as usize * self.channels..][..self.channels];
                for (channel, sum) in sums.iter_mut().enumerate() {
                    *sum += pixel[channel]
                        * share
                        * if self.look.is_color() && channel < 3 { pixel[3] } else { 1.0 };
                }
            }
        }
        narrow
    }

    fn finish(&self, mut row: Vec<f32>) -> Vec<f32> {
        for pixel in row.chunks_mut(self.channels) {
            if self.look == Look::Normals {
                let normal = [pixel[0] - 0.5, pixel[1] - 0.5, pixel[2] - 0.5 + 1e-12];
                let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
                pixel[..3].copy_from_slice(&normal.map(|part| 0.5 + 0.5 * part / length));
            } else if self.look.is_color() {
                let alpha = pixel[3].max(1e-20);
                pixel[..3].iter_mut().for_each(|part| *part /= alpha);
            }
        }
        row
    }
}
