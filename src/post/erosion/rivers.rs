//! Hydraulic erosion on one grid after another.
//!
//! Rivers do not run on the ground, where every pit would stop them. They run on its flooded surface, in which each
//! hollow is filled to a slight slope towards its outlet. So a lake passes on all of its water, which cuts the
//! outlet down, and the next flood finds a smaller lake. The surface follows the ground with no jumps, so
//! back ends that round differently still cut the same valleys.

use std::borrow::Cow;

use super::Edges;
use super::basins::{Basins, without_pits};
use super::passes::{ErosionParameters, Pass};
use super::shores::{Kept, renewed};
use super::workshop::{ErosionGrid, Workshop};
use crate::error::Result;
use crate::lattice::{draw, uniform};
use crate::post::water::grid::SampleGrid;
use crate::post::water::lowest_sample;

/// The floods on the first grid, where the large hollows are opened. Each other grid has one.
const FIRST_FLOODS: u32 = 4;

/// What the rivers take from each grid to the next.
pub(super) struct Runoff<W: Workshop> {
    /// The last grid's size, and the cells' worth of rain that passes each of its cells.
    water: Option<([u32; 2], W::Map)>,
    /// How much water prefers each of that grid's cells. It is random, or rivers would run along the
    /// grid's eight directions.
    pull: Vec<f32>,
    /// On a map that wraps: its lowest place, in shares of its sides. With no sea, all water ends there.
    sink: Option<[f64; 2]>,
}

impl<W: Workshop> Runoff<W> {
    pub async fn new(whole: &ErosionGrid<'_, W>, heights: &W::Map) -> Result<Self> {
        let grid = whole.samples();
        let mut sink = None;
        if grid.wraps {
            let heights = whole.shop.read(heights, grid.size).await?;
            let place = grid.place(lowest_sample(&heights));
            sink = Some(
                [0, 1].map(|axis| (f64::from(place[axis]) + 0.5) / f64::from(grid.size[axis])),
            );
        }
        Ok(Self { water: None, pull: Vec::new(), sink })
    }

    /// The heights after some steps on the next grid.
    pub async fn carve(
        &mut self,
        grid: &ErosionGrid<'_, W>,
        mut ground: W::Map,
        steps: u32,
        kept: Kept<'_, W>,
    ) -> Result<W::Map> {
        let (shop, size) = (grid.shop, grid.parameters.size);
        let zeros = || shop.zeros(size);
        let (floods, mut water) = match self.water.take() {
            None => (FIRST_FLOODS, zeros()?),
            // Rain falls on every cell, so a finer grid has more of it.
            Some((from, water)) => {
                let growth = grid.cells() as f64 / f64::from(from[0] * from[1]);
                (1, grid.scaled(&grid.resample(&water, from)?, growth)?)
            }
        };
        let key = draw(size[0], size[1]);
        let pull = |cell: u32| (0.6 + uniform(draw(key, cell))).powi(4) as f32;
        self.pull = (0..grid.cells() as u32).map(pull).collect();
        let pull = shop.load(self.pull.clone())?;
        let (mut load, mut shares) = (zeros()?, [zeros()?]);
        let mut next = [zeros()?, zeros()?, zeros()?];
        for flood in 0..floods {
            grid.keep_shores(&mut ground, &mut next[0], kept)?;
            let (surface, parameters) = self.flood(grid, &shop.read(&ground, size).await?)?;
            let flooded = shop.load(surface)?;
            let mut now = [grid.scaled(&flooded, 1.0)?, water, load];
            for step in 0..(steps + flood) / floods {
                grid.keep_shores(&mut now[0], &mut next[0], renewed(kept, step + 1))?;
                shop.run(Pass::Share, &parameters, &[&now[0], &pull], &mut shares)?;
                let inputs = [&now[0], &pull, &shares[0], &now[1], &now[2]];
                shop.run(Pass::Carve, &parameters, &inputs, &mut next)?;
                std::mem::swap(&mut now, &mut next);
                shop.advance(grid.cells()).await?;
            }
            let silt = parameters.silt / floods as f32;
            let silting = grid.with(ErosionParameters { silt, ..parameters });
            ground = silting.make(Pass::Uncover, &[&ground, &flooded, &now[0]])?;
            [_, water, load] = now;
        }
        self.water = Some((size, water));
        Ok(ground)
    }

    /// The last grid's heights with their shallow hollows filled, so that no pit stops a river.
    pub async fn silt_up(self, grid: &ErosionGrid<'_, W>, ground: &W::Map) -> Result<W::Map> {
        let ground = grid.shop.read(ground, grid.parameters.size).await?;
        let (surface, _) = self.flood(grid, &ground)?;
        grid.shop.load(without_pits(grid.samples(), &ground, surface, grid.parameters.silt))
    }

    /// The flooded surface of some ground, and the numbers with which rivers run on it. A flood takes
    /// one cell after another, so the host does it for every back end.
    fn flood(
        &self,
        grid: &ErosionGrid<'_, W>,
        ground: &[f32],
    ) -> Result<(Vec<f32>, ErosionParameters)> {
        let mut parameters = grid.parameters;
        let ErosionParameters { size, plain, base, floor, .. } = parameters;
        let mut ground = Cow::Borrowed(ground);
        let sink =
            self.sink.filter(|_| ground.iter().all(|&height| height >= floor)).map(|place| {
                let [x, y] = [0, 1].map(|axis| (place[axis] * f64::from(size[axis])) as usize);
                y * size[0] as usize + x
            });
        if let Some(sink) = sink {
            // It is a sea of one cell, which stays the lowest and swallows what washes into it.
            ground.to_mut()[sink] = base - 2.0 * plain;
            parameters.shore = parameters.shore.max(base - plain);
        }
        let basins = Basins::new(grid.samples(), &ground, &self.pull, &parameters, sink);
        Ok((basins.flooded(|_| grid.shop.check_cancelled())?, parameters))
    }
}

impl<W> ErosionGrid<'_, W> {
    fn samples(&self) -> SampleGrid {
        let wraps = self.parameters.edges == Edges::Wrapped as u32;
        SampleGrid { size: self.parameters.size, wraps }
    }
}
