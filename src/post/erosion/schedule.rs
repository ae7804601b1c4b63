//! The order of erosion's passes on the fast back ends.
//!
//! Material moves one cell a step, so a fine grid alone would need thousands of steps. Erosion
//! runs on a coarse grid first, and hands what it changed to one twice as fine, up to the map's
//! own. The coarse grids are the same at every resolution, and so is the landscape.

use super::passes::{ErosionParameters, Pass, SPARED};
use super::{Edges, Erosion, Land, Process};
use crate::error::Result;
use crate::lattice::{draw, uniform};
use crate::range::Range;

/// A floor that no height is under.
const ANY: f32 = f32::MIN;

/// Kept shores and summits are restored every this many steps. What a summit sheds between them builds
/// a slope under it.
const RENEWAL: u32 = 4;

/// Where shores are kept, grids of up to this many cells a side hold the summit at its height, and the
/// slopes under it have time to form. A finer grid would leave it standing as a needle.
const HELD_CELLS: u32 = 300;
/// The share of its height above the water that the summit is lifted to, if it has less in the end.
const SUMMIT: f64 = 0.76;
/// Lifted slopes slump to the talus over at most this, which leaves room for a second lift.
const MOST_EASING: f64 = 1.25;

/// If shores are kept: the heights before erosion, their summit's above the water, and the share of
/// that which it keeps.
type Kept<'a, W> = Option<(&'a <W as Workshop>::Map, f64, f32)>;

/// A back end's way to hold maps and run passes over them.
pub(crate) trait Workshop {
    type Map;

    fn load(&self, values: Vec<f32>) -> Result<Self::Map>;
    fn zeros(&self, size: [u32; 2]) -> Result<Self::Map>;
    fn run(
        &self,
        pass: Pass,
        parameters: &ErosionParameters,
        inputs: &[&Self::Map],
        outputs: &mut [Self::Map],
    ) -> Result<()>;
    async fn mean(&self, map: &Self::Map, size: [u32; 2]) -> Result<f64>;
    async fn extremes(&self, map: &Self::Map, size: [u32; 2]) -> Result<Range>;
    /// Counts cell updates, and fails if the work is cancelled.
    async fn advance(&self, cells: u64) -> Result<()>;
}

/// The results of erosion.
pub(crate) struct Eroded<Map> {
    pub heights: Map,
    /// How much was laid on each sample, or if negative, taken from it.
    pub moved: Map,
    /// The flow and the sediment, if rivers ran.
    pub rivers: Option<[Map; 2]>,
}

impl<Map> Eroded<Map> {
    /// The results with those of the erosion before. `moved` is the sum of the two.
    pub fn after(self, last: Self, moved: Map) -> Self {
        Self { heights: self.heights, moved, rivers: self.rivers.or(last.rivers) }
    }

    pub fn map<Other>(self, wrap: impl Fn(Map) -> Other) -> Eroded<Other> {
        let rivers = self.rivers.map(|maps| maps.map(&wrap));
        Eroded { heights: wrap(self.heights), moved: wrap(self.moved), rivers }
    }
}

/// Runs each erosion on the heights that the last one left.
pub(crate) async fn chain<W: Workshop>(
    shop: &W,
    (first, others): (&Erosion, &[Erosion]),
    land: &Land,
    heights: W::Map,
) -> Result<Eroded<W::Map>> {
    let whole = ErosionGrid { shop, parameters: first.parameters(land, land.size) };
    let mut last = first.run(shop, land, &heights).await?;
    drop(heights);
    for erosion in others {
        let next = erosion.run(shop, land, &last.heights).await?;
        let moved = whole.combine([&last.moved, &next.moved], 0.0, [1.0; 2], ANY)?;
        last = next.after(last, moved);
    }
    Ok(last)
}

/// Passes over maps of one size.
struct ErosionGrid<'a, W> {
    shop: &'a W,
    parameters: ErosionParameters,
}

impl<W: Workshop> ErosionGrid<'_, W> {
    fn make(
        &self,
        pass: Pass,
        parameters: ErosionParameters,
        inputs: &[&W::Map],
    ) -> Result<W::Map> {
        let mut outputs = [self.shop.zeros(parameters.size)?];
        self.shop.run(pass, &parameters, inputs, &mut outputs)?;
        let [output] = outputs;
        Ok(output)
    }

    /// `(a - origin) * weights[0] + b * weights[1]`, and at least `floor`.
    fn combine(
        &self,
        [a, b]: [&W::Map; 2],
        origin: f64,
        weights: [f64; 2],
        floor: f32,
    ) -> Result<W::Map> {
        let parameters = ErosionParameters {
            origin: origin as f32,
            weights: weights.map(|weight| weight as f32),
            floor,
            ..self.parameters
        };
        self.make(Pass::Combine, parameters, &[a, b])
    }

    /// A map's values, moved `pull` of the way to `target`, and then clamped to a range.
    fn confine(&self, map: &W::Map, range: Range, target: f64, pull: f64) -> Result<W::Map> {
        let parameters = ErosionParameters {
            origin: target as f32,
            weights: [-pull as f32, 1.0],
            floor: range.low as f32,
            ceiling: range.high as f32,
            ..self.parameters
        };
        self.make(Pass::Combine, parameters, &[map, map])
    }

    /// Heights clamped to a range. What that adds or takes is made up over the whole map, each sample
    /// in proportion to the room that it has.
    async fn confine_keeping_material(&self, heights: &W::Map, range: Range) -> Result<W::Map> {
        let size = self.parameters.size;
        let clamped = self.confine(heights, range, 0.0, 0.0)?;
        let cut = self.combine([heights, &clamped], 0.0, [1.0, -1.0], ANY)?;
        let lost = self.shop.mean(&cut, size).await?;
        let target = if lost > 0.0 { range.high } else { range.low };
        let room = target - self.shop.mean(&clamped, size).await?;
        let pull = if room == 0.0 { 0.0 } else { (lost / room).clamp(0.0, 1.0) };
        self.confine(&clamped, range, target, pull)
    }

    /// Gives eroded heights any shores that are kept. `spare` is a map of their size, which is overwritten.
    fn keep_shores(&self, heights: &mut W::Map, spare: &mut W::Map, kept: Kept<W>) -> Result<()> {
        let Some((before, summit, share)) = kept else { return Ok(()) };
        let weights = [summit.max(1e-30).recip() as f32, share];
        let parameters = ErosionParameters { weights, ..self.parameters };
        self.shop.run(
            Pass::KeepShores,
            &parameters,
            &[before, heights],
            std::slice::from_mut(spare),
        )?;
        std::mem::swap(heights, spare);
        Ok(())
    }

    /// 0 at the shore, and 1 on the upper half of the land. Lifted by that, steep peaks grow no steeper.
    async fn dome(&self, heights: &W::Map) -> Result<W::Map> {
        let shore = f64::from(self.parameters.shore);
        let summit = self.shop.extremes(heights, self.parameters.size).await?.high - shore;
        let ramp = self.combine([heights; 2], shore, [2.0 / summit.max(1e-9), 0.0], ANY)?;
        self.confine(&ramp, Range::new(0.0, 1.0), 0.0, 0.0)
    }

    /// By how much the sample that was the highest, at `summit`, now lies under `wanted`. It is
    /// no more than would lift another sample to `summit`.
    async fn shortfall(
        &self,
        [before, after]: [&W::Map; 2],
        summit: f64,
        wanted: f64,
    ) -> Result<f64> {
        // So steep a weight leaves the other samples out of the maximum.
        let depths = self.combine([before, after], summit, [100.0, -1.0], ANY)?;
        let short = self.shop.extremes(&depths, self.parameters.size).await?.high + wanted;
        let room = summit - self.shop.extremes(after, self.parameters.size).await?.high;
        Ok(short.min(room).max(0.0))
    }

    /// Erosion's change, with the land lifted until the summit keeps its share. Lifting steepens the
    /// lower slopes, so they slump for some steps, and what that takes of the summit is made up again.
    async fn raise_summit(
        &self,
        [before, change]: [&W::Map; 2],
        dome: &W::Map,
        steps: u32,
    ) -> Result<W::Map> {
        let summit = self.shop.extremes(before, self.parameters.size).await?.high;
        let above_water = summit - f64::from(self.parameters.shore);
        let wanted = summit - (1.0 - SUMMIT) * above_water;
        let lift = async |heights: W::Map| -> Result<(W::Map, f64)> {
            let rise = self.shortfall([before, &heights], summit, wanted).await?;
            Ok((self.combine([&heights, dome], 0.0, [1.0, rise], ANY)?, rise))
        };
        let (heights, rise) = lift(self.combine([before, change], 0.0, [1.0; 2], ANY)?).await?;
        let steepening = (1.0 + 2.0 * rise / above_water.max(1e-9)).min(MOST_EASING) as f32;
        let talus = self.parameters.talus / steepening;
        let parameters = ErosionParameters { talus, creep: 0.0, ..self.parameters };
        let eased = ErosionGrid { shop: self.shop, parameters }.slump(heights, steps, None).await?;
        self.combine([&lift(eased).await?.0, before], 0.0, [1.0, -1.0], ANY)
    }

    fn resample(&self, map: &W::Map, from: [u32; 2]) -> Result<W::Map> {
        // In two stages where one cell would loop over more than software drivers allow.
        if u64::from(from[0]) * u64::from(from[1]) > 4096 * self.cells() {
            let size = [0, 1].map(|axis| from[axis].min(16 * self.parameters.size[axis]));
            let between = ErosionGrid {
                shop: self.shop,
                parameters: ErosionParameters { size, ..self.parameters },
            };
            return self.resample(&between.resample(map, from)?, size);
        }
        let boxes = self.make(
            Pass::Resample,
            ErosionParameters { source: from, ..self.parameters },
            &[map],
        )?;
        // A coarser map arrives as level boxes. Smoothing makes them slopes, and loses nothing. One
        // pass does it for boxes of two cells, but would leave a weave from any others.
        let passes = match from < self.parameters.size {
            true if from.map(|side| 2 * side) == self.parameters.size => 1,
            true => 3,
            false => 0,
        };
        (0..passes).try_fold(boxes, |map, _| self.make(Pass::Soften, self.parameters, &[&map]))
    }

    fn cells(&self) -> u64 {
        u64::from(self.parameters.size[0]) * u64::from(self.parameters.size[1])
    }

    async fn slump(&self, mut heights: W::Map, steps: u32, kept: Kept<'_, W>) -> Result<W::Map> {
        let mut next = [self.shop.zeros(self.parameters.size)?];
        for step in 0..steps {
            self.keep_shores(&mut heights, &mut next[0], kept.filter(|_| step % RENEWAL == 0))?;
            self.shop.run(Pass::Slump, &self.parameters, &[&heights], &mut next)?;
            std::mem::swap(&mut heights, &mut next[0]);
            self.shop.advance(self.cells()).await?;
        }
        Ok(heights)
    }

    /// Returns the heights, the water, and the load that is still in the water.
    async fn carve(
        &self,
        heights: W::Map,
        water: W::Map,
        steps: u32,
        kept: Kept<'_, W>,
    ) -> Result<[W::Map; 3]> {
        let zeros = || self.shop.zeros(self.parameters.size);
        // Water prefers some cells to others, or rivers would run along the grid's eight directions.
        let key = draw(self.parameters.size[0], self.parameters.size[1]);
        let pull =
            (0..self.cells() as u32).map(|cell| (0.6 + uniform(draw(key, cell))).powi(4) as f32);
        let pull = self.shop.load(pull.collect())?;
        let mut shares = [zeros()?];
        let mut now = [heights, water, zeros()?];
        let mut next = [zeros()?, zeros()?, zeros()?];
        for step in 0..steps {
            self.keep_shores(&mut now[0], &mut next[0], kept.filter(|_| step % RENEWAL == 0))?;
            self.shop.run(Pass::Share, &self.parameters, &[&now[0], &pull], &mut shares)?;
            self.shop.run(
                Pass::Carve,
                &self.parameters,
                &[&now[0], &pull, &shares[0], &now[1], &now[2]],
                &mut next,
            )?;
            std::mem::swap(&mut now, &mut next);
            self.shop.advance(self.cells()).await?;
        }
        Ok(now)
    }
}

impl Erosion {
    async fn run<W: Workshop>(
        &self,
        shop: &W,
        land: &Land,
        values: &W::Map,
    ) -> Result<Eroded<W::Map>> {
        let extremes = shop.extremes(values, land.size).await?;
        let base = ((extremes.low - land.range.low) / land.range.width()) as f32;
        let parameters = |size: [u32; 2]| ErosionParameters { base, ..self.parameters(land, size) };
        let whole = ErosionGrid { shop, parameters: parameters(land.size) };
        let original =
            whole.combine([values; 2], land.range.low, [1.0 / land.range.width(), 0.0], ANY)?;
        let keeps_shores = self.keeps_shores(land);
        let shore = f64::from(whole.parameters.shore);
        let mut size = [1, 1];
        let mut change = shop.zeros([1, 1])?;
        let mut water = shop.zeros([1, 1])?;
        let mut coarser = shop.zeros([1, 1])?;
        let mut dome: Option<W::Map> = None;
        let mut settled = 0.0;
        for (finer, steps) in self.grids(land) {
            let grid = ErosionGrid { shop, parameters: parameters(finer) };
            let before = grid.resample(&original, land.size)?;
            let inherited = grid.resample(&change, size)?;
            let mut heights = grid.combine([&before, &inherited], 0.0, [1.0; 2], ANY)?;
            let mut rest = 0.0;
            let thermal = self.process == Process::Thermal;
            // A cliff that slumped on the coarser grid, or ground that its sediment covered, must
            // not come back as detail on this one.
            let detail =
                grid.combine([&before, &grid.resample(&coarser, size)?], 0.0, [1.0, -1.0], ANY)?;
            let sediment = match thermal {
                true => None,
                false => Some(grid.combine([&inherited; 2], 0.0, [1.0, 0.0], 0.0)?),
            };
            let cover = sediment.as_ref().unwrap_or(&inherited);
            let buried = grid.make(Pass::Bury, grid.parameters, &[cover, &detail])?;
            let mean = shop.mean(&buried, finer).await?;
            heights = grid.combine([&heights, &buried], -mean, [1.0, -1.0], ANY)?;
            drop((inherited, detail, sediment, buried));
            let mut kept = None;
            if keeps_shores {
                let summit = shop.extremes(&before, finer).await?.high - shore;
                let holds_summit = finer[0].max(finer[1]) <= HELD_CELLS && finer != land.size;
                kept = Some((&before, summit, if holds_summit { 1.0 } else { SPARED }));
            }
            if thermal {
                heights = grid.slump(heights, steps, kept).await?;
            } else {
                let growth = grid.cells() as f64 / f64::from(size[0] * size[1]);
                water =
                    grid.combine([&grid.resample(&water, size)?; 2], 0.0, [growth, 0.0], ANY)?;
                let load;
                [heights, water, load] = grid.carve(heights, water, steps, kept).await?;
                // Dropped where it is, the load would dam every river. It settles evenly instead.
                if !keeps_shores {
                    rest = shop.mean(&load, finer).await?;
                }
            }
            change = grid.combine([&heights, &before], -rest, [1.0, -1.0], ANY)?;
            dome = match dome {
                Some(coarse) => Some(grid.resample(&coarse, size)?),
                None if keeps_shores => Some(grid.dome(&heights).await?),
                None => None,
            };
            size = finer;
            coarser = before;
            settled += rest;
        }
        // In the values' own units, so that rounding moves no sample across the water's edge.
        let sea = land.sea.unwrap_or(0.0);
        let raw = ErosionGrid {
            shop,
            parameters: ErosionParameters { shore: sea as f32, ..whole.parameters },
        };
        let kept = keeps_shores.then_some((values, extremes.high - sea, SPARED));
        let raised = match dome {
            Some(dome) => {
                Some(whole.raise_summit([&original, &change], &dome, self.easing(land)).await?)
            }
            None => None,
        };
        let added = raised.as_ref().unwrap_or(&change);
        let mut heights = whole.combine([values, added], 0.0, [1.0, land.range.width()], ANY)?;
        // A coarse grid's change does not fit the finer ones' detail, and may overshoot.
        let heights = match self.edges(land) == Edges::Open || keeps_shores {
            true => {
                let mut confined = whole.confine(&heights, extremes, 0.0, 0.0)?;
                raw.keep_shores(&mut confined, &mut heights, kept)?;
                confined
            }
            false => whole.confine_keeping_material(&heights, extremes).await?,
        };

        let moved = whole.combine([&change; 2], settled, [land.range.width(), 0.0], ANY)?;
        let rivers = match self.process {
            Process::Thermal => None,
            Process::Hydraulic => Some([
                whole.make(Pass::Logarithm, whole.parameters, &[&water])?,
                whole.combine([&moved; 2], 0.0, [1.0, 0.0], 0.0)?,
            ]),
        };
        Ok(Eroded { heights, moved, rivers })
    }
}
