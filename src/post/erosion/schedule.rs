//! The order of erosion's passes on the fast back ends.
//!
//! Material moves one cell a step, so a fine grid alone would need thousands of steps. Erosion
//! runs on a coarse grid first, and hands what it changed to one twice as fine, up to the map's
//! own. The coarse grids are the same at every resolution, and so is the landscape.

use super::passes::{Pass, SPARED};
use super::rivers::Runoff;
use super::shores::{HELD_CELLS, Kept};
use super::workshop::{ErosionGrid, Workshop};
use super::{Edges, Erosion, Land, Process};
use crate::error::Result;
use crate::range::Range;

/// The results of erosion.
pub(crate) struct Eroded<Map> {
    pub heights: Map,
    /// How much was laid on each sample, or if negative, taken from it.
    pub moved: Map,
}

impl<Map> Eroded<Map> {
    pub fn map<Other>(self, wrap: impl Fn(Map) -> Other) -> Eroded<Other> {
        Eroded { heights: wrap(self.heights), moved: wrap(self.moved) }
    }
}

/// Runs each erosion on the heights that the last one left.
pub(crate) async fn chain<W: Workshop>(
    shop: &W,
    (first, others): (&Erosion, &[Erosion]),
    land: &Land,
    heights: W::Map,
) -> Result<Eroded<W::Map>> {
    let whole = ErosionGrid { shop, parameters: first.parameters(land, land.range, land.size) };
    let mut last = first.run(shop, land, &heights).await?;
    drop(heights);
    for erosion in others {
        let next = erosion.run(shop, land, &last.heights).await?;
        let moved = whole.sum(&last.moved, &next.moved)?;
        last = Eroded { moved, ..next };
    }
    Ok(last)
}

impl Erosion {
    async fn run<W: Workshop>(
        &self,
        shop: &W,
        land: &Land,
        values: &W::Map,
    ) -> Result<Eroded<W::Map>> {
        let extremes = shop.extremes(values, land.size).await?;
        let whole = ErosionGrid { shop, parameters: self.parameters(land, extremes, land.size) };
        let original =
            whole.combine([values; 2], land.range.low, [1.0 / land.range.width(), 0.0])?;
        // No water runs on a level map.
        let mut rivers = match self.process {
            Process::Hydraulic if self.steps() > 0 && whole.parameters.plain > 1e-15 => {
                Some(Runoff::new(&whole, values).await?)
            }
            _ => None,
        };
        let change = self.run_grids(&whole, (land, extremes), &original, rivers.as_mut()).await?;
        drop(original);

        // The rest is in the values' own units, so that rounding moves no sample across the water's edge.
        let raw = whole.with(self.final_parameters(land, extremes));
        let width = land.range.width();
        let mut heights = whole.combine(
            [values, change.lifted.as_ref().unwrap_or(&change.eroded)],
            0.0,
            [1.0, width],
        )?;
        let mut moved = whole.scaled(&change.eroded, width)?;
        drop(change);
        // A coarse grid's change does not fit the finer ones' detail, and may overshoot.
        let keeps_material = self.edges(land) != Edges::Open && !self.keeps_shores(land);
        if !keeps_material {
            let kept = land.sea.filter(|_| self.keeps_shores(land));
            let mut confined = whole.confine(&heights, extremes, 0.0, 0.0)?;
            raw.keep_shores(
                &mut confined,
                &mut heights,
                kept.map(|sea| (values, extremes.high - sea, SPARED)),
            )?;
            heights = confined;
        }
        if let Some(rivers) = rivers {
            let silted = rivers.silt_up(&raw, &heights).await?;
            moved = whole.sum(&moved, &whole.difference(&silted, &heights)?)?;
            heights = silted;
        }
        let heights = match keeps_material {
            true => whole.confine_keeping_material(&heights, values, extremes).await?,
            false => whole.confine(&heights, extremes, 0.0, 0.0)?,
        };
        Ok(Eroded { heights, moved })
    }

    /// Erodes each grid in turn. Without `rivers`, slopes only slump.
    async fn run_grids<W: Workshop>(
        &self,
        whole: &ErosionGrid<'_, W>,
        (land, extremes): (&Land, Range),
        original: &W::Map,
        mut rivers: Option<&mut Runoff<W>>,
    ) -> Result<Change<W::Map>> {
        let (shop, shore) = (whole.shop, whole.parameters.shore);
        // The last grid's size, its heights before it ran, and what it changed.
        let mut size = [1, 1];
        let mut coarser = shop.zeros(size)?;
        let mut change = shop.zeros(size)?;
        let mut dome: Option<W::Map> = None;
        for (level, (finer, steps)) in self.grids(land).into_iter().enumerate() {
            let grid = whole.with(self.parameters(land, extremes, finer));
            let before = grid.resample(original, land.size)?;
            let heights = match level {
                0 => grid.scaled(&before, 1.0)?,
                _ => grid.inherit(&before, [&coarser, &change], size).await?,
            };
            let mut kept: Kept<W> = None;
            if self.keeps_shores(land) {
                let summit = shop.extremes(&before, finer).await?.high - f64::from(shore);
                let holds_summit = finer[0].max(finer[1]) <= HELD_CELLS && finer != land.size;
                kept = Some((
                    &before,
                    summit,
                    if holds_summit { 1.0 } else { grid.parameters.spared },
                ));
            }
            let heights = match &mut rivers {
                Some(rivers) => rivers.carve(&grid, heights, steps, kept).await?,
                None => grid.slump(heights, steps, kept).await?,
            };
            change = grid.difference(&heights, &before)?;
            dome = match dome {
                Some(coarse) => Some(grid.resample(&coarse, size)?),
                None if kept.is_some() => Some(grid.dome(&heights).await?),
                None => None,
            };
            (size, coarser) = (finer, before);
        }
        let lifted = match dome {
            Some(dome) => {
                Some(whole.raise_summit([original, &change], &dome, self.easing(land)).await?)
            }
            None => None,
        };
        Ok(Change { eroded: change, lifted })
    }
}

/// What all the grids together add to the heights.
struct Change<Map> {
    eroded: Map,
    /// The same with the summit lifted, where shores are kept.
    lifted: Option<Map>,
}

impl<W: Workshop> ErosionGrid<'_, W> {
    /// The heights that a grid starts from: its own, plus the change that a coarser grid made to `coarser`.
    async fn inherit(
        &self,
        before: &W::Map,
        [coarser, change]: [&W::Map; 2],
        size: [u32; 2],
    ) -> Result<W::Map> {
        let change = self.resample(change, size)?;
        // A cliff that slumped on the coarser grid, or ground that was covered or worn away there, must
        // not come back as detail on this one.
        let detail = self.difference(before, &self.resample(coarser, size)?)?;
        let buried = self.make(Pass::Bury, &[&change, &detail, before])?;
        let mean = self.shop.mean(&buried, self.parameters.size).await?;
        self.combine([&self.sum(before, &change)?, &buried], -mean, [1.0, -1.0])
    }
}
