//! Erosion: its settings, and the order of its passes on any back end.
//!
//! Material moves one cell a step, so a fine grid alone would need thousands of steps. Erosion
//! runs on a coarse grid first, and hands what it changed to one twice as fine, up to the map's
//! own. The coarse grids are the same at every resolution, and so is the landscape.

pub(crate) mod cpu;
pub(crate) mod passes;

use std::iter::{once, repeat};

use crate::error::{Result, refuse, spelled, within};
use crate::lattice::{draw, uniform};
use crate::range::Range;
use passes::{ErosionParameters, Pass};

/// One pass of erosion. A setting that is `None` has its default.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Erosion {
    /// What moves the material.
    pub process: Process,
    /// The steps on each grid; 80 for hydraulic erosion and 200 for thermal.
    pub steps: Option<u32>,
    /// The steepest slope that stands, in degrees; 42 for hydraulic erosion and 33 for thermal.
    pub talus: Option<f64>,
    /// How hard rivers cut; 1.
    pub strength: Option<f64>,
    /// How readily rivers drop their load; 1.
    pub deposition: Option<f64>,
    /// The width of the largest river basins in world units; the map's longer side.
    pub scale: Option<f64>,
    /// What happens at the map's edges; wrapped if it tiles, else closed.
    pub edges: Option<Edges>,
}

/// A kind of erosion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Process {
    /// Slopes steeper than the talus angle slump.
    Thermal,
    /// Rain gathers into rivers, which carve valleys and fill basins.
    Hydraulic,
}

/// What lies beyond the edges of an eroding map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edges {
    /// A wall: nothing leaves.
    Closed,
    /// More of the same slope: what runs off is gone.
    Open,
    /// The opposite edge.
    Wrapped,
}

spelled!(Process as "erode" { Thermal = "thermal", Hydraulic = "hydraulic" });
spelled!(Edges as "edges" { Closed = "closed", Open = "open", Wrapped = "wrapped" });

impl Erosion {
    /// The most samples in a map, such as 5792 x 5792: what a default 128 MiB binding holds.
    pub const MAX_SAMPLES: u64 = 1 << 25;
    /// The most samples along a side.
    pub const MAX_SIDE: u32 = 1 << 15;

    /// The process with its defaults.
    pub fn new(process: Process) -> Self {
        Self {
            process,
            steps: None,
            talus: None,
            strength: None,
            deposition: None,
            scale: None,
            edges: None,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.process == Process::Thermal
            && self.strength.or(self.deposition).or(self.scale).is_some()
        {
            refuse!(
                "strength, deposition and scale belong to hydraulic erosion: thermal has steps, talus and edges"
            );
        }
        within("erosion's steps", self.steps().into(), 0.0, 1e6)?;
        within("talus", self.talus.unwrap_or(0.0), 0.0, 89.0)?;
        within("erosion's strength", self.strength.unwrap_or(1.0), 0.0, 100.0)?;
        within("deposition", self.deposition.unwrap_or(1.0), 0.0, 100.0)?;
        within("erosion's scale", self.scale.unwrap_or(1.0), 1e-12, 1e12).map(drop)
    }

    fn steps(&self) -> u32 {
        self.steps.unwrap_or(if self.process == Process::Thermal { 200 } else { 80 })
    }

    /// Each grid's size and steps, from the coarsest to the map's own.
    fn grids(&self, land: &Land) -> Vec<([u32; 2], u32)> {
        let longest = f64::from(land.size[0].max(land.size[1]));
        let (first, repeats) = match self.process {
            // A slump must cross the whole first grid, which takes steps as the square of its
            // side. A coarser start would be quicker, but would round the peaks.
            Process::Thermal => {
                let first = (longest.log2().floor() - 1.0).exp2().clamp(16.0, COARSEST);
                (first, (first as u32 / 16).pow(2))
            }
            Process::Hydraulic => {
                ((COARSEST * longest * land.step / self.scale(land)).max(16.0), 1)
            }
        };
        let coarse =
            (0..).map(|level| first * 2f64.powi(level)).take_while(|cells| cells * 1.4 < longest);
        let size = |cells: f64| {
            land.size.map(|side| (f64::from(side) * cells / longest).round().max(1.0) as u32)
        };
        let steps = once(repeats * self.steps()).chain(repeat(self.steps()));
        coarse.map(size).chain([land.size]).zip(steps).collect()
    }

    fn scale(&self, land: &Land) -> f64 {
        self.scale.unwrap_or(f64::from(land.size[0].max(land.size[1])) * land.step)
    }

    /// The cells that are updated, over all grids and steps.
    pub(crate) fn work(&self, land: &Land) -> u64 {
        self.grids(land)
            .iter()
            .map(|&(size, steps)| u64::from(size[0]) * u64::from(size[1]) * u64::from(steps))
            .sum()
    }

    fn parameters(&self, land: &Land, size: [u32; 2]) -> ErosionParameters {
        let longest = |size: [u32; 2]| f64::from(size[0].max(size[1]));
        let cell = land.step * longest(land.size) / longest(size);
        let rise = (cell / land.relief).clamp(1e-9, 1e9);
        let cells = self.scale(land) / cell;
        let hydraulic = self.process == Process::Hydraulic;
        let talus: f64 = self.talus.unwrap_or(if hydraulic { 42.0 } else { 33.0 });
        ErosionParameters {
            size,
            edges: self.edges.unwrap_or(if land.tiles { Edges::Wrapped } else { Edges::Closed })
                as u32,
            rise: rise as f32,
            talus: (talus.to_radians().tan() * rise) as f32,
            creep: if hydraulic { 0.0045 } else { 0.0 },
            // Finer grids cut less, so that they add gullies and leave the valleys where they are.
            cutting: (0.01 * self.strength.unwrap_or(1.0) * (COARSEST / cells).min(1.0).powf(0.4))
                as f32,
            widest: (0.1 * cells) as f32,
            settling: (0.2 * self.deposition.unwrap_or(1.0)) as f32,
            floor: land.sea.map_or(f32::MIN, |sea| {
                ((sea - land.range.low) / land.range.width()).clamp(-1e30, 1e30) as f32
            }),
            ..ErosionParameters::default()
        }
    }
}

/// The cells across a river basin on the coarsest grid.
const COARSEST: f64 = 64.0;

/// A map's place in the world.
pub(crate) struct Land {
    pub size: [u32; 2],
    pub step: f64,
    pub tiles: bool,
    /// These values are `relief` world units apart.
    pub range: Range,
    pub relief: f64,
    /// Rivers cut no lower than this value.
    pub sea: Option<f64>,
}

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
    fn mean(&self, map: &Self::Map, size: [u32; 2]) -> Result<f64>;
    /// Counts cell updates, and fails if the work is cancelled.
    fn advance(&self, cells: u64) -> Result<()>;
}

/// The results of erosion.
pub(crate) struct Eroded<Map> {
    pub heights: Map,
    /// The flow and the sediment, if rivers ran.
    pub rivers: Option<[Map; 2]>,
}

/// Passes over maps of one size.
struct Grid<'a, W> {
    shop: &'a W,
    parameters: ErosionParameters,
}

impl<W: Workshop> Grid<'_, W> {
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
    fn mix(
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
        self.make(Pass::Mix, parameters, &[a, b])
    }

    fn resample(&self, map: &W::Map, from: [u32; 2]) -> Result<W::Map> {
        // In two stages where one cell would loop over more than software drivers allow.
        if u64::from(from[0]) * u64::from(from[1]) > 4096 * self.cells() {
            let size = [0, 1].map(|axis| from[axis].min(16 * self.parameters.size[axis]));
            let between =
                Grid { shop: self.shop, parameters: ErosionParameters { size, ..self.parameters } };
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
        (0..passes).try_fold(boxes, |map, _| self.make(Pass::Smooth, self.parameters, &[&map]))
    }

    fn cells(&self) -> u64 {
        u64::from(self.parameters.size[0]) * u64::from(self.parameters.size[1])
    }

    fn slump(&self, mut heights: W::Map, steps: u32) -> Result<W::Map> {
        let mut next = [self.shop.zeros(self.parameters.size)?];
        for _ in 0..steps {
            self.shop.run(Pass::Slump, &self.parameters, &[&heights], &mut next)?;
            std::mem::swap(&mut heights, &mut next[0]);
            self.shop.advance(self.cells())?;
        }
        Ok(heights)
    }

    /// Returns the heights, the water, and the load that is still in the water.
    fn carve(&self, heights: W::Map, water: W::Map, steps: u32) -> Result<[W::Map; 3]> {
        let zeros = || self.shop.zeros(self.parameters.size);
        // Water prefers some cells to others, or rivers would run along the grid's eight directions.
        let key = draw(self.parameters.size[0], self.parameters.size[1]);
        let pull =
            (0..self.cells() as u32).map(|cell| (0.6 + uniform(draw(key, cell))).powi(4) as f32);
        let pull = self.shop.load(pull.collect())?;
        let mut shares = [zeros()?];
        let mut now = [heights, water, zeros()?];
        let mut next = [zeros()?, zeros()?, zeros()?];
        for _ in 0..steps {
            self.shop.run(Pass::Share, &self.parameters, &[&now[0], &pull], &mut shares)?;
            self.shop.run(
                Pass::Carve,
                &self.parameters,
                &[&now[0], &pull, &shares[0], &now[1], &now[2]],
                &mut next,
            )?;
            std::mem::swap(&mut now, &mut next);
            self.shop.advance(self.cells())?;
        }
        Ok(now)
    }
}

impl Erosion {
    pub(crate) fn run<W: Workshop>(
        &self,
        shop: &W,
        land: &Land,
        values: &W::Map,
    ) -> Result<Eroded<W::Map>> {
        const ANY: f32 = f32::MIN;
        let whole = Grid { shop, parameters: self.parameters(land, land.size) };
        let original =
            whole.mix([values; 2], land.range.low, [1.0 / land.range.width(), 0.0], ANY)?;
        let mut size = [1, 1];
        let mut change = shop.zeros([1, 1])?;
        let mut water = shop.zeros([1, 1])?;
        let mut coarser = shop.zeros([1, 1])?;
        let mut settled = 0.0;
        for (finer, steps) in self.grids(land) {
            let grid = Grid { shop, parameters: self.parameters(land, finer) };
            let before = grid.resample(&original, land.size)?;
            let inherited = grid.resample(&change, size)?;
            let mut heights = grid.mix([&before, &inherited], 0.0, [1.0; 2], ANY)?;
            let mut rest = 0.0;
            let thermal = self.process == Process::Thermal;
            // A cliff that slumped on the coarser grid, or ground that its sediment covered, must
            // not come back as detail on this one.
            let detail =
                grid.mix([&before, &grid.resample(&coarser, size)?], 0.0, [1.0, -1.0], ANY)?;
            let cover =
                grid.mix([&inherited; 2], 0.0, [1.0, 0.0], if thermal { ANY } else { 0.0 })?;
            let buried = grid.make(Pass::Bury, grid.parameters, &[&cover, &detail])?;
            heights =
                grid.mix([&heights, &buried], -shop.mean(&buried, finer)?, [1.0, -1.0], ANY)?;
            drop((inherited, detail, cover, buried));
            if thermal {
                heights = grid.slump(heights, steps)?;
            } else {
                let growth = grid.cells() as f64 / f64::from(size[0] * size[1]);
                water = grid.mix([&grid.resample(&water, size)?; 2], 0.0, [growth, 0.0], ANY)?;
                let load;
                [heights, water, load] = grid.carve(heights, water, steps)?;
                // Dropped where it is, the load would dam every river. It settles evenly instead.
                rest = shop.mean(&load, finer)?;
            }
            size = finer;
            change = grid.mix([&heights, &before], -rest, [1.0, -1.0], ANY)?;
            coarser = before;
            settled += rest;
        }
        let rivers = match self.process {
            Process::Thermal => None,
            Process::Hydraulic => Some([
                whole.make(Pass::Logarithm, whole.parameters, &[&water])?,
                whole.mix([&change; 2], settled, [land.range.width(), 0.0], 0.0)?,
            ]),
        };
        Ok(Eroded {
            heights: whole.mix([values, &change], 0.0, [1.0, land.range.width()], ANY)?,
            rivers,
        })
    }
}
