//! The level of the water over a map, with a way across every lake and flat.
//!
//! A level's upper half is the spill height. Its lower half is the effort of reaching the place where
//! that height ends, so it orders the samples of one lake and changes no height.

use std::sync::LazyLock;

use super::flood::Floodable;
use super::grid::{SampleGrid, distances};
use super::{Catchment, Course};
use crate::lattice::{draw, uniform};
use crate::range::Range;

/// The side of the tile of [`ROUGHNESS`].
const TILE: u32 = 256;
/// The depth around which a lake's shallows give way to deep water, as a share of the map's range of heights.
const SHALLOWS: f64 = 0.01;

/// The effort of crossing each sample of a tile: noise of several sizes. The easiest ways through it
/// wind and join as rivers do. Through an even effort they would run in the grid's eight directions.
static ROUGHNESS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let octave = |[x, y]: [u32; 2], side: u32| {
        let corner = |right: u32, down: u32| {
            let [x, y] = [x / side + right, y / side + down].map(|index| index % (TILE / side));
            uniform(draw(draw(side, x), y)) - 0.5
        };
        let [right, down] = [x, y].map(|index| f64::from(index % side) / f64::from(side));
        let row = |y: u32| corner(0, y) + (corner(1, y) - corner(0, y)) * right;
        row(0) + (row(1) - row(0)) * down
    };
    let effort = |sample: u32| {
        let octaves = [2, 4, 8, 16, 32].map(|side| octave([sample % TILE, sample / TILE], side));
        (128.0 * (1.5 * octaves.iter().sum::<f64>()).exp()) as f32
    };
    (0..TILE * TILE).map(effort).collect()
});

/// A height as a level. Levels are in the order of their heights.
#[inline]
fn level_of(height: f32) -> u64 {
    // Adding 0 makes -0 and 0 one level.
    let bits = (height + 0.0).to_bits();
    u64::from(if bits >> 31 == 0 { bits | 1 << 31 } else { !bits }) << 32
}

#[inline]
pub(super) fn spill_height(level: u64) -> f32 {
    let bits = (level >> 32) as u32;
    f32::from_bits(if bits >> 31 == 0 { !bits } else { bits & !(1 << 31) })
}

/// A catchment, ready to be flooded.
pub(super) struct Hollows<'a> {
    grid: SampleGrid,
    heights: &'a [f32],
    courses: &'a [Course],
    /// In cells of the mean size.
    distances: [f32; 8],
    shallows: f32,
    roughness: &'static [f32],
}

impl<'a> Hollows<'a> {
    /// `courses` says which samples are outlets.
    pub fn new(catchment: &'a Catchment, courses: &'a [Course]) -> Self {
        let Catchment { grid, heights, cells, .. } = catchment;
        let range = Range::around(heights.iter().map(|&height| height.into()));
        let mean = cells.mean_side(grid.size[1]);
        Self {
            grid: *grid,
            heights,
            courses,
            distances: distances(cells.in_middle(grid.size[1]).map(|side| (side / mean).min(64.0))),
            shallows: (SHALLOWS * range.width()).max(1e-30) as f32,
            roughness: &ROUGHNESS,
        }
    }
}

impl Floodable for Hollows<'_> {
    #[inline]
    fn ground(&self, sample: usize) -> u64 {
        level_of(self.heights[sample])
    }

    #[inline]
    fn is_outlet(&self, sample: usize) -> bool {
        self.courses[sample].direction().is_none()
    }

    #[inline]
    fn rises(&self, sample: usize, level: u64) -> [u64; 8] {
        let [x, y] = self.grid.place(sample).map(|index| index % TILE);
        // Deep water is easier, so a river keeps to the middle of a lake.
        let depth = spill_height(level) - self.heights[sample];
        let ease = 0.2 + 0.8 * self.shallows / (self.shallows + depth);
        let effort = self.roughness[(y * TILE + x) as usize] * ease;
        self.distances.map(|distance| (effort * distance) as u32 as u64 + 1)
    }
}
