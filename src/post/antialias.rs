//! Averages the samples under each pixel. `shaders/post/mips.wgsl` does the same for a texture.

use rayon::prelude::*;

use super::encoding::{Look, Texel};
use super::mips::{CLEAR_WEIGHT, finish_mean};

/// The least z of a normal that counts. Below it, an `f32` says little of the slope.
pub(crate) const STEEPEST: f32 = 1e-5;

/// Takes some rows of samples in order, as linear floats, and gives their pixels.
pub(crate) struct Averager {
    /// The samples along each side of a pixel.
    side: usize,
    look: Look,
    texel: Texel,
    /// The floats in a row of pixels.
    pitch: usize,
    /// The rows of samples taken so far.
    taken: usize,
    sums: Vec<f32>,
}

impl Averager {
    pub fn new(side: u32, look: Look, texel: Texel, [width, height, depth]: [u32; 3]) -> Self {
        let pitch = width as usize * texel.channels;
        let sums = vec![0.0; pitch * height as usize * depth as usize];
        Self { side: side as usize, look, texel, pitch, taken: 0, sums }
    }

    /// Adds the next whole rows of samples.
    pub fn add(&mut self, samples: &[u8]) {
        let &mut Self { side, look, texel, pitch, taken, .. } = self;
        let rows: Vec<&[u8]> = samples.chunks(4 * pitch * side).collect();
        self.taken += rows.len();
        let reached = self.sums.par_chunks_mut(pitch).enumerate();
        reached.take(self.taken.div_ceil(side)).skip(taken / side).for_each(|(y, sums)| {
            let [first, end] = [y, y + 1].map(|y| (y * side).saturating_sub(taken).min(rows.len()));
            for row in &rows[first..end] {
                match texel.channels {
                    1 => add_row::<1>(row, side, look, sums),
                    2 => add_row::<2>(row, side, look, sums),
                    3 => add_row::<3>(row, side, look, sums),
                    _ => add_row::<4>(row, side, look, sums),
                }
            }
        });
    }

    /// The stored pixels, once every row has been added.
    pub fn pixels(self) -> Vec<u8> {
        let Self { side, look, texel, mut sums, .. } = self;
        let mut pixels = vec![0; sums.len() * texel.sample.bytes()];
        let each = sums.par_chunks_mut(texel.channels).zip(pixels.par_chunks_mut(texel.bytes()));
        each.with_min_len(1024).for_each(|(pixel, out)| {
            pixel.iter_mut().for_each(|sum| *sum /= (side * side) as f32);
            finish_mean(look, pixel);
            texel.store(pixel, out);
        });
        pixels
    }
}

fn add_row<const N: usize>(row: &[u8], side: usize, look: Look, sums: &mut [f32]) {
    let samples = row.as_chunks::<4>().0.as_chunks::<N>().0;
    for (sum, samples) in sums.as_chunks_mut::<N>().0.iter_mut().zip(samples.chunks(side)) {
        for sample in samples {
            let sample = weighted(look, sample.map(f32::from_le_bytes));
            sum.iter_mut().zip(sample).for_each(|(sum, part)| *sum += part);
        }
    }
}

/// A colour counts by its alpha. A normal counts as its slopes, so that a step keeps its height
/// however few of the samples it crosses.
#[inline]
fn weighted<const N: usize>(look: Look, mut sample: [f32; N]) -> [f32; N] {
    match &mut sample[..] {
        [x, y, z, ..] if look == Look::Normals => {
            let scale = 0.5 / (*z - 0.5).max(0.5 * STEEPEST);
            [*x, *y, *z] = [0.5 + (*x - 0.5) * scale, 0.5 + (*y - 0.5) * scale, 1.0];
        }
        [red, green, blue, alpha] if look.is_color() => {
            [red, green, blue].into_iter().for_each(|part| *part *= *alpha + CLEAR_WEIGHT);
        }
        _ => {}
    }
    sample
}
