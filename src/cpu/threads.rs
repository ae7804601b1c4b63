//! Shares a task out among the threads of the current pool.

use rayon::prelude::*;

use super::block::WIDTH;
use super::{PointSlices, Task};
use crate::region::{Region, Window};

/// The points in one thread's piece of work.
const POINTS: usize = 4096;

impl Task<'_> {
    /// As [`Self::fill`], in pieces that are at most about `tile_size` wide.
    pub fn fill_in_parallel(
        self,
        region: &Region,
        window: Window,
        tile_size: Option<u32>,
        out: &mut [f32],
    ) {
        // The quickest kernels need larger pieces, to repay finding their lattice points.
        let [widest, rows] = match self.separable_sum() {
            Some(_) => [4096, 64],
            None => [1024, self.rows(self.code_for(region)) as u32],
        };
        let width = window.size[0];
        let tile_width = tile_size.unwrap_or(widest).next_multiple_of(WIDTH as u32);
        let mut rest = out;
        let mut take = |part: Window| {
            rest.split_off_mut(..part.samples() as usize * self.count()).unwrap_or_default()
        };
        if width <= tile_width {
            // Slices share their lattice's planes and their heights, so a thread takes several.
            let slices = window.size[2].div_ceil(2 * rayon::current_num_threads() as u32).min(32);
            let slab = if slices > 1 { width * slices } else { 0 };
            let samples =
                u64::from(tile_width * rows).max(u64::from(slab) * u64::from(window.size[1]));
            let bands = window.bands(samples);
            let bands: Vec<(Window, &mut [f32])> = bands.map(|band| (band, take(band))).collect();
            return bands.into_par_iter().for_each(|(band, out)| self.fill(region, band, out));
        }

        let mut tiles: Vec<(Window, Vec<&mut [f32]>)> = Vec::new();
        for strip in window.pieces([u32::MAX, rows, 1]) {
            let mut rows: Vec<&mut [f32]> =
                take(strip).chunks_mut(width as usize * self.count()).collect();
            for tile in strip.pieces([tile_width, u32::MAX, 1]) {
                let length = tile.size[0] as usize * self.count();
                tiles.push((
                    tile,
                    rows.iter_mut().filter_map(|row| row.split_off_mut(..length)).collect(),
                ));
            }
        }
        // A tile's rows are not next to one another, so it is made aside.
        tiles.into_par_iter().for_each_init(Vec::new, |aside: &mut Vec<f32>, (tile, rows)| {
            aside.resize(tile.samples() as usize * self.count(), 0.0);
            self.fill(region, tile, aside);
            let made = aside.chunks(tile.size[0] as usize * self.count());
            rows.into_iter().zip(made).for_each(|(row, made)| row.copy_from_slice(made));
        });
    }

    /// As [`Self::sample`].
    pub fn sample_in_parallel(self, points: PointSlices, radius: f64, out: &mut [f32]) -> bool {
        let pieces = out.par_chunks_mut(POINTS * self.count()).enumerate();
        let dimensions = self.plan.dimensions;
        let near = pieces
            .map(|(index, out)| self.sample(points.skip(index * POINTS, dimensions), radius, out));
        near.reduce(|| true, |a, b| a & b)
    }
}
