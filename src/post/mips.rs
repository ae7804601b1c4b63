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
use crate::raster::resample::overlaps;

/// What is added to a colour's alpha to weigh it, so that an area that is all clear keeps its colour.
pub(crate) const CLEAR_WEIGHT: f32 = 1e-9;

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
    pub by_slopes: u32,
}

/// Takes the rows of one level in order, and gives those of the next.
pub(crate) struct Downsampler {
    whole: [u32; 3],
    halved: [u32; 3],
    channels: usize,
    look: Look,
    /// If the width is odd, the shares of the three pixels under each of a narrowed row's.
    odd_shares: Vec<[f32; 3]>,
    /// The rows taken so far.
    taken: u64,
    /// Unfinished rows, by slice and row.
    sums: BTreeMap<[u32; 2], Vec<f32>>,
}

impl Downsampler {
    pub fn new(whole: [u32; 3], halved: [u32; 3], channels: usize, look: Look) -> Self {
        let shares = |x: u32| {
            let mut shares = overlaps(x, halved[0], whole[0]).map(|(_, share)| share);
            std::array::from_fn(|_| shares.next().unwrap_or(0.0))
        };
        let odd_shares = (0..halved[0] * (whole[0] % 2)).map(shares).collect();
        Self { whole, halved, channels, look, odd_shares, taken: 0, sums: BTreeMap::new() }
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
        match (self.channels, self.look.is_color()) {
            (1, _) => self.narrow_pixels::<1>(row, |pixel| pixel),
            (2, _) => self.narrow_pixels::<2>(row, |pixel| pixel),
            (_, false) => self.narrow_pixels::<4>(row, |pixel| pixel),
            (_, true) => self.narrow_pixels(row, |[red, green, blue, alpha]| {
                let weight = alpha + CLEAR_WEIGHT;
                [red * weight, green * weight, blue * weight, alpha]
            }),
        }
    }

    fn narrow_pixels<const N: usize>(
        &self,
        row: &[f32],
        weighted: impl Fn([f32; N]) -> [f32; N],
    ) -> Vec<f32> {
        let pixels = row.as_chunks::<N>().0;
        let add = |sum: &mut [f32; N], pixel: [f32; N], share: f32| {
            let pixel = weighted(pixel);
            for channel in 0..N {
                sum[channel] += pixel[channel] * share;
            }
        };
        let mut narrow = vec![[0.0; N]; self.halved[0] as usize];
        match pixels.len() {
            1 => narrow[0] = weighted(pixels[0]),
            width if width % 2 == 0 => {
                for (sum, &[left, right]) in narrow.iter_mut().zip(pixels.as_chunks().0) {
                    add(sum, left, 0.5);
                    add(sum, right, 0.5);
                }
            }
            _ => {
                for (x, (sum, shares)) in narrow.iter_mut().zip(&self.odd_shares).enumerate() {
                    add(sum, pixels[2 * x], shares[0]);
                    add(sum, pixels[2 * x + 1], shares[1]);
                    add(sum, pixels[2 * x + 2], shares[2]);
                }
            }
        }
        narrow.into_flattened()
    }

    fn finish(&self, mut row: Vec<f32>) -> Vec<f32> {
        if self.look == Look::Normals || self.look.is_color() {
            row.chunks_mut(self.channels).for_each(|pixel| finish_mean(self.look, pixel));
        }
        row
    }
}

/// Makes a mean of normals unit length, and takes the weight of alpha out of a mean of colours.
#[inline]
pub(crate) fn finish_mean(look: Look, pixel: &mut [f32]) {
    if look == Look::Normals {
        let normal = [pixel[0] - 0.5, pixel[1] - 0.5, pixel[2] - 0.5 + 1e-12];
        let length = normal.iter().map(|part| part * part).sum::<f32>().sqrt();
        pixel[..3].copy_from_slice(&normal.map(|part| 0.5 + 0.5 * part / length));
    } else if let [color @ .., alpha] = pixel
        && color.len() == 3
        && look.is_color()
    {
        color.iter_mut().for_each(|part| *part /= *alpha + CLEAR_WEIGHT);
    }
}
