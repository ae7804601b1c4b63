//! A user's own heights.

use std::sync::Arc;

use super::georeference::{CellSize, Georeference};
use crate::error::{Result, refuse, within};
use crate::range::Range;
use crate::raster::terraces;
use crate::region::Region;
use crate::warning::Warning;

/// Heights in memory, row by row from the top, to post-process.
///
/// ```
/// use noisewright::{Heightmap, Post, Renderer};
///
/// let map = Heightmap::new(2, 2, vec![10.0, 20.0, 30.0, 50.0])?;
/// let mut post = Post::default();
/// post.normalize = true;
/// assert_eq!(Renderer::cpu().process(map, &post)?.values()?, [0.0, 0.25, 0.5, 1.0]);
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Heightmap {
    pub(crate) size: [u32; 2],
    pub(crate) heights: Vec<f32>,
    pub(crate) cells: CellSize,
    /// Whether its heights are in the unit of its cells.
    pub(crate) is_to_scale: bool,
    pub(crate) survey: Option<Arc<Survey>>,
    pub(crate) tileable: bool,
    /// The bits of the integers that the heights were read from, which span 0 to 1.
    pub(crate) bits: Option<u32>,
    /// The highest of those integers, if all are so low that they may be metres.
    pub(crate) low_summit: Option<u16>,
    pub(crate) warnings: Vec<Warning>,
}

/// What a map of real ground has besides heights, for the files that are made from it to keep.
#[derive(Debug)]
#[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only a file gives one"))]
pub(crate) struct Survey {
    pub place: Georeference,
    /// For each sample, whether it had no height. It is empty if all had one.
    pub voids: Vec<bool>,
}

impl Heightmap {
    /// The most samples in a heightmap: 16384 x 16384.
    pub const MAX_SAMPLES: u64 = 1 << 28;

    /// A map one world unit wide. Every height must be finite.
    pub fn new(width: u32, height: u32, heights: Vec<f32>) -> Result<Self> {
        Self::check_size(width, height)?;
        if heights.len() as u64 != u64::from(width) * u64::from(height) {
            refuse!("{} heights do not fill {width}x{height} samples", heights.len());
        }
        if let Some(index) = heights.iter().position(|height| !(0.0..=1e30).contains(&height.abs()))
        {
            let x = index % width as usize;
            let y = index / width as usize;
            refuse!(
                "the height at x = {x}, y = {y} is {:e}: heights must be finite and within 1e30",
                heights[index]
            );
        }
        Ok(Self {
            size: [width, height],
            heights,
            cells: CellSize::square(1.0 / f64::from(width)),
            is_to_scale: false,
            survey: None,
            tileable: false,
            bits: None,
            low_summit: None,
            warnings: Vec::new(),
        })
    }

    /// Sets the distance between neighbouring samples, in world units.
    pub fn step(self, step: f64) -> Result<Self> {
        Ok(Self { cells: CellSize::square(within("step", step, 1e-12, 1e12)?), ..self })
    }

    /// Says that the map repeats, so that erosion and slopes wrap around its edges.
    #[must_use]
    pub fn tileable(self, tileable: bool) -> Self {
        Self { tileable, ..self }
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The heights. Those read from integers lie between 0 and 1.
    pub fn heights(&self) -> &[f32] {
        &self.heights
    }

    /// What was doubtful about the file that it was read from. A picture of it has these too.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
        if u64::from(width) * u64::from(height) > Self::MAX_SAMPLES {
            refuse!(
                TooLarge: "a heightmap of {width}x{height} is too large: the most is {} samples",
                Self::MAX_SAMPLES
            );
        }
        Region::new(width, height).check()
    }

    /// Smooths the heights if they were read from 8 bits, whose steps would show in slopes.
    pub(crate) fn without_terraces(mut self) -> Self {
        if let Some(level) = terraces::coarse_level(self.bits) {
            self.heights =
                terraces::smoothed(&self.heights, self.size[0] as usize, level, self.tileable);
            self.heights.iter_mut().for_each(|height| *height = height.clamp(0.0, 1.0));
        }
        self
    }

    /// What stands in for a program's bounds and estimate.
    pub(crate) fn range(&self) -> Option<Range> {
        self.bits.map(|_| Range::new(0.0, 1.0))
    }
}

impl std::fmt::Debug for Heightmap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Heightmap").field("size", &self.size).finish_non_exhaustive()
    }
}
