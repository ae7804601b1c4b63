//! The hollows of an eroding grid, flooded on the host.

use super::passes::ErosionParameters;
use crate::error::Result;
use crate::post::water::flood::{Floodable, water_levels};
use crate::post::water::grid::SampleGrid;
use crate::range::Range;

/// A grid's ground, ready to be flooded.
pub(super) struct Basins<'a> {
    grid: SampleGrid,
    heights: &'a [f32],
    pull: &'a [f32],
    sea: f32,
    sink: Option<usize>,
    /// A level is the height above `lowest`, times `scale`.
    lowest: f64,
    scale: f64,
    /// The levels that a lake rises over a cell of ordinary pull.
    plain: f32,
}

impl<'a> Basins<'a> {
    /// The outlets are the edges, the sea and any `sink`.
    pub fn new(
        grid: SampleGrid,
        heights: &'a [f32],
        pull: &'a [f32],
        parameters: &ErosionParameters,
        sink: Option<usize>,
    ) -> Self {
        let range = Range::around(heights.iter().map(|&height| height.into()));
        let plain = f64::from(parameters.plain);
        // No water stands higher than after the steepest rise over every cell.
        let highest = range.width() + 4.0 * plain * grid.count() as f64;
        let scale = 2f64.powi(52) / highest.max(1e-200);
        let (sea, lowest) = (parameters.floor, range.low);
        Self { grid, heights, pull, sea, sink, lowest, scale, plain: (plain * scale) as f32 }
    }

    /// The heights with every hollow filled to a slight slope towards its outlet. Dry ground keeps its bits.
    pub fn flooded(&self, advance: impl FnMut(u64) -> Result<()>) -> Result<Vec<f32>> {
        let surface = |(cell, &level): (usize, &u64)| {
            self.heights[cell] + ((level - self.ground(cell)) as i64 as f64 / self.scale) as f32
        };
        Ok(water_levels(self.grid, self, advance)?.iter().enumerate().map(surface).collect())
    }
}

impl Floodable for Basins<'_> {
    #[inline]
    fn ground(&self, cell: usize) -> u64 {
        ((f64::from(self.heights[cell]) - self.lowest) * self.scale) as i64 as u64
    }

    #[inline]
    fn is_outlet(&self, cell: usize) -> bool {
        self.heights[cell] < self.sea || self.grid.is_edge(cell) || Some(cell) == self.sink
    }

    #[inline]
    fn rises(&self, cell: usize, _: u64) -> [u64; 8] {
        let rise = self.plain / self.pull[cell].sqrt();
        let rises = [rise, 1.4 * rise].map(|rise| rise as i64 as u64 + 1);
        std::array::from_fn(|direction| rises[direction % 2])
    }
}

/// The ground, with each hollow filled to the flooded `surface` if it is at most `silt` deep. One that is twice as
/// deep is a lake, and stays as it is. Silt in that would show as a shelf along its shore.
pub(super) fn without_pits(
    grid: SampleGrid,
    ground: &[f32],
    mut surface: Vec<f32>,
    silt: f32,
) -> Vec<f32> {
    let mut is_waiting: Vec<bool> =
        surface.iter().zip(ground).map(|(water, bed)| water > bed).collect();
    let mut hollow = Vec::new();
    for first in 0..grid.count() {
        if !std::mem::take(&mut is_waiting[first]) {
            continue;
        }
        hollow.push(first);
        let (mut visited, mut deepest) = (0, 0f32);
        while let Some(&cell) = hollow.get(visited) {
            deepest = deepest.max(surface[cell] - ground[cell]);
            let around = grid.neighbours(cell).into_iter();
            hollow.extend(around.filter(|&next| std::mem::take(&mut is_waiting[next])));
            visited += 1;
        }
        let kept = (deepest / silt - 1.0).clamp(0.0, 1.0);
        hollow.drain(..).for_each(|cell| surface[cell] -= (surface[cell] - ground[cell]) * kept);
    }
    surface
}
