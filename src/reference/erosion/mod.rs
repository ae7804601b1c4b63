//! The definition of erosion. It shares no grid, constant or arithmetic with the fast back ends.
//!
//! Heights are measured from 0 to 1 over the range. Erosion runs on a coarse grid first, and each
//! finer grid starts from the change that the last one made.

mod field;
mod lakes;
mod steps;

use crate::error::Result;
use crate::range::Range;
pub(crate) use field::BeyondEdge;
use field::ScalarField;
use lakes::{flooded, silted, uncovered};
use steps::{ModelGrid, Water, plain};

/// The cells across a river basin on the coarsest grid, and the most on a first thermal grid.
const BASIN_CELLS: f64 = 64.0;
/// The fewest cells along the longer side of a coarse grid.
const FEWEST_CELLS: f64 = 16.0;

/// One erosion of one map, with every default filled in.
pub(crate) struct ErosionModel {
    pub size: [usize; 2],
    /// World units from one sample to the next.
    pub step: f64,
    /// These values are `relief` world units apart.
    pub range: Range,
    pub relief: f64,
    /// Rivers cut no lower than this value.
    pub sea: Option<f64>,
    /// Whether the ground under that value stays as it is.
    pub keeps_shores: bool,
    pub beyond: BeyondEdge,
    /// On each grid.
    pub steps: u32,
    /// The steepest slope that stands, in degrees.
    pub talus: f64,
    /// Without them, slopes only slump.
    pub rivers: Option<Rivers>,
}

#[derive(Clone, Copy)]
pub(crate) struct Rivers {
    pub strength: f64,
    pub deposition: f64,
    /// The width of the largest basins, in world units.
    pub scale: f64,
}

impl ErosionModel {
    /// The new values, and the material that each gained. `advance` is told how many cells each step has
    /// updated, and may cancel the work.
    pub fn erode(
        &self,
        values: &[f32],
        mut advance: impl FnMut(u64) -> Result<()>,
    ) -> Result<[Vec<f32>; 2]> {
        let values =
            ScalarField { size: self.size, values: values.iter().map(|&it| it.into()).collect() };
        let original = values.map(|value| (value - self.range.low) / self.range.width());
        let rivers = self.rivers.filter(|_| self.steps > 0 && plain(&original, self.size) > 1e-15);
        let lowest = values.lowest_place();
        // The last grid's heights before it ran, what it changed, and its water.
        let mut coarser = ScalarField::zeros([1, 1]);
        let mut change = ScalarField::zeros([1, 1]);
        let mut water: Option<Water> = None;
        let mut dome: Option<ScalarField> = None;
        for (size, steps) in self.grids() {
            let grid = ModelGrid::new(self, size, &original);
            let before = original.resized(size, self.beyond);
            let mut heights = self.inherit(&grid, &before, &coarser, &change);
            // Coarse grids hold their summit at its height, and spare more of the low land from rivers.
            let spared =
                if self.rivers.is_some() { (0.4 * grid.coarseness(0.4)).max(0.15) } else { 0.15 };
            let held = if size[0].max(size[1]) <= 300 && size != self.size { 1.0 } else { spared };
            let restored = |heights: ScalarField, step: u32| match grid.shore {
                Some(shore) if step.is_multiple_of(4) => {
                    with_shores(&before, &heights, shore, [spared, held])
                }
                _ => heights,
            };
            if let Some(rivers) = rivers {
                // The first grid is flooded four times. Rain falls on every cell, so a finer one has more of it.
                let floods = if water.is_none() { 4 } else { 1 };
                let flow = water.map_or(ScalarField::zeros([1, 1]), |water| water.flow);
                let growth = before.values.len() as f64 / flow.values.len() as f64;
                let flow = flow.resized(size, self.beyond).map(|it| it * growth);
                let mut running = Water::new(rivers, &grid, flow);
                let span = original.highest() - original.lowest();
                let silt =
                    0.0005 * span * rivers.deposition * f64::from(steps) * grid.coarseness(1.5);
                for flood in 0..floods {
                    let ground = restored(heights, 0);
                    let (surface, grid) = flooded(grid, &ground, &running.pull, lowest);
                    let mut eroded = surface.clone();
                    for step in 1..=(steps + flood) / floods {
                        eroded = running.carve(&grid, &restored(eroded, step));
                        advance(eroded.values.len() as u64)?;
                    }
                    heights = uncovered([&ground, &surface, &eroded], silt / f64::from(floods));
                }
                water = Some(running);
            } else {
                for step in 0..steps {
                    heights = grid.slump(&restored(heights, step));
                    advance(heights.values.len() as u64)?;
                }
            }
            change = heights.zip(&before, |after, before| after - before);
            dome = grid.shore.map(|shore| match dome {
                Some(dome) => dome.resized(size, self.beyond),
                None => dome_under(&heights, shore),
            });
            coarser = before;
        }
        let moved = change.map(|change| change * self.range.width());
        if let Some(dome) = &dome {
            change = self.with_summit(&original, &change, dome, &mut advance)?;
        }
        let eroded = values.zip(&change, |value, change| value + change * self.range.width());
        Ok(self.finish(&values, [eroded, moved], water).map(|map| map.rounded()))
    }

    /// The eroded values within their old range and shores, with the hollows filled that are under 1% of
    /// that range deep. What that adds has been moved too.
    fn finish(
        &self,
        values: &ScalarField,
        [mut eroded, mut moved]: [ScalarField; 2],
        water: Option<Water>,
    ) -> [ScalarField; 2] {
        let [lowest, highest] = [values.lowest(), values.highest()];
        let keeps_material = self.beyond != BeyondEdge::Slope && !self.keeps_shores;
        if !keeps_material {
            eroded = eroded.map(|height| height.clamp(lowest, highest));
        }
        if let Some(sea) = self.sea.filter(|_| self.keeps_shores) {
            eroded = with_shores(values, &eroded, sea, [0.15; 2]);
        }
        if let Some(water) = water {
            let mut grid = ModelGrid::new(self, self.size, values);
            grid.plain *= 0.3;
            grid.sea = self.sea.unwrap_or(f64::MIN);
            let (surface, _) = flooded(grid, &eroded, &water.pull, values.lowest_place());
            let silted = silted(&eroded, &surface, self.beyond, 0.01 * (highest - lowest));
            moved = moved.zip(&silted.zip(&eroded, |after, before| after - before), |a, b| a + b);
            eroded = silted;
        }
        let clamped = eroded.map(|height| height.clamp(lowest, highest));
        // Where no material may leave, every sample moves the same share of the way to one limit, until the
        // mean is what it was.
        let [wanted, mean] = [values.mean(), clamped.mean()];
        let limit = if wanted > mean { highest } else { lowest };
        if !keeps_material || limit == mean {
            return [clamped, moved];
        }
        let share = ((wanted - mean) / (limit - mean)).clamp(0.0, 1.0);
        [clamped.map(|height| height + (limit - height) * share), moved]
    }

    /// The change, once the land is lifted, has slumped, and is lifted again. A lift brings the old
    /// summit, or a sample all but level with that, to 76% of its height, and no sample past the summit.
    fn with_summit(
        &self,
        before: &ScalarField,
        change: &ScalarField,
        dome: &ScalarField,
        advance: &mut impl FnMut(u64) -> Result<()>,
    ) -> Result<ScalarField> {
        let grid = ModelGrid::new(self, self.size, before);
        let summit = before.highest();
        let sea = grid.shore.unwrap_or(summit);
        let wanted = sea + 0.76 * (summit - sea);
        let lifted = |heights: ScalarField| {
            let short = before.zip(&heights, |was, is| wanted - 100.0 * (summit - was) - is);
            let rise = short.highest().min(summit - heights.highest()).max(0.0);
            (heights.zip(dome, |height, share| height + rise * share), rise)
        };
        let (mut heights, rise) = lifted(before.zip(change, |height, change| height + change));
        let grid = grid.gentler((1.0 + 2.0 * rise / (summit - sea).max(1e-9)).min(1.25));
        for _ in 0..self.steps / 2 {
            heights = grid.slump(&heights);
            advance(heights.values.len() as u64)?;
        }
        Ok(lifted(heights).0.zip(before, |after, before| after - before))
    }

    /// Each grid's size and steps. They double until they are near the map's own, which is the last.
    fn grids(&self) -> Vec<([usize; 2], u32)> {
        let longest = self.size[0].max(self.size[1]) as f64;
        let mut cells = match self.rivers {
            Some(rivers) => (BASIN_CELLS * longest * self.step / rivers.scale).max(FEWEST_CELLS),
            None => {
                f64::from(1u32 << (longest as u32).ilog2())
                    .clamp(2.0 * FEWEST_CELLS, 2.0 * BASIN_CELLS)
                    / 2.0
            }
        };
        // A slump crosses the first grid in steps as the square of its side.
        let first_repeats =
            if self.rivers.is_some() { 1.0 } else { (cells / FEWEST_CELLS).powi(2) };
        let mut grids: Vec<([usize; 2], u32)> = Vec::new();
        while cells * 1.4 < longest {
            let size =
                self.size.map(|side| (side as f64 * cells / longest).round().max(1.0) as usize);
            grids.push((size, self.steps));
            cells *= 2.0;
        }
        grids.push((self.size, self.steps));
        grids[0].1 *= first_repeats as u32;
        grids
    }

    /// A grid's first heights: its own plus the coarser grid's change. Where that change buried the
    /// ground, or rivers wore most of it away, the detail that the coarser grid lacked is spread evenly instead.
    fn inherit(
        &self,
        grid: &ModelGrid,
        before: &ScalarField,
        coarser: &ScalarField,
        change: &ScalarField,
    ) -> ScalarField {
        let change = change.resized(before.size, self.beyond);
        let detail =
            before.zip(&coarser.resized(before.size, self.beyond), |own, coarse| own - coarse);
        // A slump buries whatever it moves. Rivers bury only under their sediment.
        let cover =
            change.map(|change| if self.rivers.is_some() { change.max(0.0) } else { change.abs() });
        let buried = ScalarField::from_fn(before.size, |cell| {
            let deepest = cover.around(cell, self.beyond).into_iter().flatten().fold(0.0, f64::max);
            let worn = -change.at(cell) / (before.at(cell) - grid.sea.max(grid.base)).max(1e-9);
            let gone = if self.rivers.is_some() { 2.5 * (worn - 0.25) } else { 0.0 };
            detail.at(cell) * (deepest / (grid.talus + 1e-9)).max(gone).min(1.0)
        });
        let mean = buried.mean();
        ScalarField::from_fn(before.size, |cell| {
            before.at(cell) + change.at(cell) - buried.at(cell) + mean
        })
    }
}

/// What was under water is as it was. Land keeps a share of its height above the water, which rises
/// from `on_shore` to `on_summit`.
fn with_shores(
    before: &ScalarField,
    after: &ScalarField,
    sea: f64,
    [on_shore, on_summit]: [f64; 2],
) -> ScalarField {
    let summit = (before.highest() - sea).max(1e-30);
    let spared = |height: f64| on_shore + (on_summit - on_shore) * (height / summit).powi(4);
    before.zip(
        after,
        |was, is| if was < sea { was } else { is.max(sea + (was - sea) * spared(was - sea)) },
    )
}

/// 0 at the sea, and 1 from half of the way to the summit.
fn dome_under(heights: &ScalarField, sea: f64) -> ScalarField {
    let summit = (heights.highest() - sea).max(1e-9);
    heights.map(|height| (2.0 * (height - sea) / summit).clamp(0.0, 1.0))
}
