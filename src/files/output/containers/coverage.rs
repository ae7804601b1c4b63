//! Keeps the share of a cut-out that passes its alpha test the same in every mip.
//!
//! Averaging pulls alpha towards its mean, so leaves would thin out or thicken with distance. Each level's alpha is scaled
//! to undo that. The factor depends on the whole level, so the levels wait in a temporary file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

/// The steps of alpha, from 0 to 1, that a level's threshold is chosen among.
const STEPS: usize = 4096;

/// The mips of an RGBA picture, but for the largest.
pub(super) struct HeldMips<'a> {
    cutoff: f32,
    sizes: &'a [[u32; 3]],
    /// How many pixels of the largest level pass.
    passing: u64,
    /// For each level, how many pixels have each step of alpha.
    histograms: Vec<Vec<u64>>,
    /// Each row as its level in a byte, and then its floats.
    file: BufWriter<File>,
}

impl<'a> HeldMips<'a> {
    pub fn new(cutoff: f32, sizes: &'a [[u32; 3]]) -> io::Result<Self> {
        let histograms = vec![vec![0; STEPS + 1]; sizes.len()];
        Ok(Self {
            cutoff,
            sizes,
            passing: 0,
            histograms,
            file: BufWriter::new(tempfile::tempfile()?),
        })
    }

    /// Takes a row of the largest level.
    pub fn count_top(&mut self, row: &[f32]) {
        self.passing += alphas(row).filter(|&alpha| alpha >= self.cutoff).count() as u64;
    }

    /// Takes a row of a smaller level.
    pub fn hold(&mut self, level: usize, row: &[f32]) -> io::Result<()> {
        for alpha in alphas(row) {
            self.histograms[level][((alpha * STEPS as f32) as usize).min(STEPS)] += 1;
        }
        self.file.write_all(&[level as u8])?;
        self.file.write_all(bytemuck::cast_slice(row))
    }

    /// Gives `store` each row that was held, with its level, and with its alpha scaled.
    pub fn release(self, mut store: impl FnMut(usize, &[f32]) -> io::Result<()>) -> io::Result<()> {
        let factors: Vec<f32> = (0..self.sizes.len()).map(|level| self.factor(level)).collect();
        let mut file = BufReader::new(self.file.into_inner()?);
        file.rewind()?;
        while let Some(&level) = file.fill_buf()?.first() {
            file.consume(1);
            let level = usize::from(level);
            let mut row = vec![[0.0f32; 4]; self.sizes[level][0] as usize];
            file.read_exact(bytemuck::cast_slice_mut(&mut row))?;
            row.iter_mut().for_each(|pixel| pixel[3] = (pixel[3] * factors[level]).min(1.0));
            store(level, row.as_flattened())?;
        }
        Ok(())
    }

    /// What takes the threshold that the right share of a level passes to the cutoff. Of equally good
    /// thresholds it takes the nearest, which changes alpha least.
    fn factor(&self, level: usize) -> f32 {
        let pixels = |level: usize| self.sizes[level].into_iter().map(f64::from).product::<f64>();
        let wanted = (self.passing as f64 * pixels(level) / pixels(0)).round() as u64;
        let own_step = (self.cutoff * STEPS as f32).round() as usize;
        let thresholds = (1..=STEPS).rev().scan(0, |passing: &mut u64, step| {
            *passing += self.histograms[level][step];
            Some((passing.abs_diff(wanted), step.abs_diff(own_step), step))
        });
        thresholds.min().map_or(1.0, |(.., step)| self.cutoff * STEPS as f32 / step as f32)
    }
}

fn alphas(row: &[f32]) -> impl Iterator<Item = f32> {
    row.as_chunks::<4>().0.iter().map(|pixel| pixel[3])
}
