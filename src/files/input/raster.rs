//! Heights as they were read, before their voids are filled.

use super::{Decoded, Input, voids};
use crate::post::georeference::Georeference;
use crate::post::{Heightmap, Survey};
use crate::warning::Warning;

/// Stands for a sample that has no height. It is a NaN that arithmetic never gives.
pub(super) const VOID: f32 = f32::from_bits(0x7FC0_0001);
/// Stands for a pixel that is not grey. That is an error, unless a mask later makes it a void.
pub(super) const COLORED: f32 = f32::from_bits(0x7FC0_0002);

pub(super) fn is_void(height: f32) -> bool {
    height.to_bits() == VOID.to_bits()
}

pub(super) struct Raster {
    pub size: [u32; 2],
    pub heights: Vec<f32>,
    /// The bits of the integers that the heights were read from, if they span 0 to 1.
    pub bits: Option<u32>,
    pub place: Option<Georeference>,
    pub warnings: Vec<Warning>,
}

impl Raster {
    /// Turns the rows as TIFF's and Exif's orientation, from 1 to 8, says that they are to be shown.
    pub fn orient(&mut self, orientation: u16) {
        if (5..=8).contains(&orientation) {
            self.transpose();
        }
        self.mirror([matches!(orientation, 2 | 3 | 6 | 7), matches!(orientation, 3 | 4 | 7 | 8)]);
    }

    /// Makes rows of the columns. It goes by strips, so that both sides stay in cache.
    pub fn transpose(&mut self) {
        const STRIP: usize = 32;
        let [width, height] = self.size.map(|side| side as usize);
        let mut turned = vec![0.0; self.heights.len()];
        for top in (0..height).step_by(STRIP) {
            for x in 0..width {
                for y in top..height.min(top + STRIP) {
                    turned[x * height + y] = self.heights[y * width + x];
                }
            }
        }
        self.heights = turned;
        self.size.reverse();
        self.place.iter_mut().for_each(|place| place.strides.reverse());
    }

    /// Reverses x, y, both or neither.
    pub fn mirror(&mut self, [x, y]: [bool; 2]) {
        for axis in (0..2).filter(|&axis| [x, y][axis]) {
            self.place.iter_mut().for_each(|place| place.mirror(axis, self.size[axis]));
        }
        if y {
            self.heights.reverse();
        }
        if x != y {
            self.heights.chunks_mut(self.size[0] as usize).for_each(<[f32]>::reverse);
        }
    }

    /// Moves the heights to `start` in a larger raster, with voids around them.
    pub fn pad(&mut self, size: [u32; 2], start: [usize; 2]) {
        if size == self.size {
            return;
        }
        let mut padded = vec![VOID; size[0] as usize * size[1] as usize];
        let rows = padded.chunks_mut(size[0] as usize).skip(start[1]);
        for (to, from) in rows.zip(self.heights.chunks(self.size[0] as usize)) {
            to[start[0]..][..from.len()].copy_from_slice(from);
        }
        (self.size, self.heights) = (size, padded);
    }

    /// Checks every height, and fills the voids.
    pub fn finish(mut self, input: &Input) -> Decoded<Heightmap> {
        let [width, height] = self.size;
        let is_wrong = |height: &f32| !is_void(*height) && !(0.0..=1e30).contains(&height.abs());
        if let Some(index) = self.heights.iter().position(is_wrong) {
            let place = format!("x = {}, y = {}", index % width as usize, index / width as usize);
            return Err(match self.heights[index] {
                it if input.is_image && it.to_bits() == COLORED.to_bits() => {
                    format!("the pixel at {place} is not grey: set `channel` to luminance, red, green or blue")
                }
                it if input.is_image => {
                    format!("the pixel at {place} is {it:e}, and must be within 1e30")
                }
                it if it.to_bits() == COLORED.to_bits() => format!(
                    "the pixel at {place} is not grey: give --encoding terrarium or terrain-rgb \
                     for a map tile, or --channel to read one channel"
                ),
                it => format!(
                    "the height at {place} is {it:e}, and heights must be finite and within 1e30: \
                     if that marks a void, give --nodata {it:e}"
                ),
            }
            .into());
        }
        let count = self.heights.iter().filter(|&&height| is_void(height)).count();
        if count == self.heights.len() {
            return Err("every sample is a void".into());
        }
        let survey = self.place.map(|place| {
            let voids = self.heights.iter().filter(|_| count > 0).map(|&it| is_void(it)).collect();
            Survey { place, voids }
        });
        if count > 0 {
            voids::fill(&mut self.heights, self.size.map(|side| side as usize));
            self.warnings
                .push(Warning::Voids { voids: count as u64, samples: self.heights.len() as u64 });
        }
        let map = Heightmap::new(width, height, self.heights)?;
        // Shares of white are no elevations, wherever they lie.
        let cells = survey
            .as_ref()
            .and_then(|it| it.place.cells(self.size))
            .filter(|_| self.bits.is_none());
        Ok(Heightmap {
            cells: cells.unwrap_or(map.cells),
            is_to_scale: cells.is_some(),
            survey: survey.map(Into::into),
            bits: self.bits,
            warnings: self.warnings,
            ..map
        })
    }
}
