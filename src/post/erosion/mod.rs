//! Erosion's settings, and the numbers that follow from them.

mod basins;
pub(crate) mod passes;
mod rivers;
pub(crate) mod schedule;
mod shores;
pub(crate) mod workshop;

use std::iter::{once, repeat};

use crate::error::{Result, refuse, spelled};
use crate::range::Range;
use crate::setting::value::spelled_settings;
use crate::setting::{Configurable, Scope, choice, factor, number, settings, whole};
use passes::{ErosionParameters, SPARED};

settings! {
    /// One pass of erosion. A setting that is `None` has its default.
    ///
    /// ```
    /// use noisewright::{Erosion, Noise, Process, Recipe, Region, Renderer};
    ///
    /// let mut rivers = Erosion::new(Process::Hydraulic);
    /// rivers.steps = Some(20);
    /// let mut hills = Recipe::from(Noise::perlin().frequency(3.0).fbm());
    /// hills.post.erosion.push(rivers);
    /// let picture = Renderer::cpu().picture(hills, &Region::new(64, 64))?;
    /// assert_eq!(picture.flow()?.size(), [64, 64, 1]);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct Erosion {
        /// The number of steps on each grid: by default 80 for hydraulic erosion, and 200 for thermal.
        pub steps: Option<u32> = whole("steps", [0, 1_000_000]).flag_named("erode-steps", "N"),
        /// The steepest stable slope in degrees: by default 42 for hydraulic erosion, and 33 for thermal.
        pub talus: Option<f64> = number("talus", [0.0, 89.0]).flag("DEGREES"),
        /// How hard rivers cut.
        pub strength: Option<f64> =
            factor("strength", 100.0).flag_named("erode-strength", "FACTOR").scope(Scope::Rivers),
        /// How readily rivers drop their sediment. Less of it leaves more lakes.
        pub deposition: Option<f64> = factor("deposition", 100.0).flag("FACTOR").scope(Scope::Rivers),
        /// The width of the largest river basins in world units: by default, the map's longer side.
        pub scale: Option<f64> =
            number("scale", [1e-12, 1e12]).flag_named("erode-scale", "WIDTH").scope(Scope::Rivers),
        /// What lies beyond the map's edges. Material runs off open ones. By default they are wrapped if
        /// the map tiles, and otherwise closed.
        pub edges: Option<Edges> = choice("edges", Edges::WORDS).flag("EDGES"),
        /// Whether sediment may move the shores of seas and lakes. By default they are kept if there is a
        /// sea level.
        pub shores: Option<Shores> = choice("shores", Shores::WORDS).flag("SHORES"),
        ..
        /// What moves the material.
        pub process: Process,
    }
    unset = Self::new(Process::Hydraulic);
}

/// A kind of erosion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Process {
    /// Slopes steeper than the talus angle slump.
    Thermal,
    /// Rain gathers into rivers, which carve valleys and cut the outlets of lakes.
    Hydraulic,
}

/// What lies beyond the edges of an eroding map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edges {
    /// No material leaves. Water runs off, and what it carried is spread over the map.
    Closed,
    /// More of the same slope: what runs off is gone.
    Open,
    /// The opposite edge.
    Wrapped,
}

/// What erosion does to seas and lakes: to all that lies under the sea level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shores {
    /// Sediment fills them, and no material is lost.
    Move,
    /// They stay as they are, and what washes into them is gone. The summit keeps three quarters of
    /// its height above them.
    Keep,
}

spelled!(Shores as "shores" { Move = "move", Keep = "keep" });
spelled!(Process as "erode" { Thermal = "thermal", Hydraulic = "hydraulic" });
spelled!(Edges as "edges" { Closed = "closed", Open = "open", Wrapped = "wrapped" });
spelled_settings!(Edges, Shores);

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
            shores: None,
        }
    }

    /// Checks how many passes follow one another.
    pub(crate) fn check_count(passes: usize) -> Result<()> {
        const MOST: usize = 1024;
        if passes > MOST {
            refuse!(TooLarge: "erosion has {passes} passes, and the most is {MOST}");
        }
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.process == Process::Thermal
            && self.strength.or(self.deposition).or(self.scale).is_some()
        {
            refuse!(
                "strength, deposition and scale belong to hydraulic erosion: thermal has steps, talus and edges"
            );
        }
        self.check_limits()
    }

    pub(crate) fn steps(&self) -> u32 {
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

    /// In degrees.
    pub(crate) fn talus(&self) -> f64 {
        self.talus.unwrap_or(if self.process == Process::Thermal { 33.0 } else { 42.0 })
    }

    pub(crate) fn edges(&self, land: &Land) -> Edges {
        self.edges.unwrap_or(if land.tiles { Edges::Wrapped } else { Edges::Closed })
    }

    pub(crate) fn keeps_shores(&self, land: &Land) -> bool {
        land.sea.is_some() && self.shores != Some(Shores::Move)
    }

    /// The steps for which slopes slump at the end, once a kept summit is lifted.
    fn easing(&self, land: &Land) -> u32 {
        if self.keeps_shores(land) { self.steps() / 2 } else { 0 }
    }

    pub(crate) fn scale(&self, land: &Land) -> f64 {
        self.scale.unwrap_or(f64::from(land.size[0].max(land.size[1])) * land.step)
    }

    /// The cells that are updated, over all grids and steps.
    pub(crate) fn work(&self, land: &Land) -> u64 {
        self.grids(land)
            .into_iter()
            .chain([(land.size, self.easing(land))])
            .map(|(size, steps)| u64::from(size[0]) * u64::from(size[1]) * u64::from(steps))
            .sum()
    }

    /// The numbers for a grid of this size. `extremes` are those of the values before erosion.
    fn parameters(&self, land: &Land, extremes: Range, size: [u32; 2]) -> ErosionParameters {
        let longest = |size: [u32; 2]| f64::from(size[0].max(size[1]));
        let cell = land.step * longest(land.size) / longest(size);
        let rise = (cell / land.relief).clamp(1e-9, 1e9);
        let in_range =
            |value: f64| ((value - land.range.low) / land.range.width()).clamp(-1e30, 1e30);
        let floor = land.sea.map_or(f32::MIN, |sea| in_range(sea) as f32);
        let slumping = ErosionParameters {
            size,
            edges: self.edges(land) as u32,
            talus: (self.talus().to_radians().tan() * rise) as f32,
            base: in_range(extremes.low) as f32,
            floor,
            ceiling: f32::MAX,
            shore: if self.keeps_shores(land) { floor } else { f32::MIN },
            spared: SPARED,
            lowered_cover: 1.0,
            ..ErosionParameters::default()
        };
        if self.process == Process::Thermal {
            return slumping;
        }
        let span = extremes.width() / land.range.width();
        let deposition = self.deposition.unwrap_or(1.0);
        // Finer grids do less, so that they add gullies and leave the valleys where they are.
        let basin = self.scale(land) / cell;
        let less = |power: f64| (COARSEST / basin).min(1.0).powf(power);
        ErosionParameters {
            plain: (PLAIN * span / longest(size)) as f32,
            creep: 0.0045,
            cutting: (0.01 * self.strength.unwrap_or(1.0) * less(0.4)) as f32,
            widest: (0.5 * basin * less(0.6)) as f32,
            settling: (0.2 * deposition) as f32,
            silt: (SILT * span * deposition * f64::from(self.steps()) * less(1.5)) as f32,
            // Land that coarse grids left on its floor would show the bare noise, with no gullies.
            spared: SPARED.max((0.4 * less(0.4)) as f32),
            lowered_cover: 0.0,
            wearing: 2.5,
            ..slumping
        }
    }

    /// The numbers for the last passes, in the values' own units.
    fn final_parameters(&self, land: &Land, extremes: Range) -> ErosionParameters {
        let sea = land.sea.map_or(f32::MIN, |sea| sea as f32);
        ErosionParameters {
            base: extremes.low as f32,
            floor: sea,
            shore: sea,
            spared: SPARED,
            // Gentler than the grid's own plains, which then stay as they are.
            plain: (0.3 * PLAIN * extremes.width() / f64::from(land.size[0].max(land.size[1])))
                as f32,
            silt: (LAST_SILT * extremes.width()) as f32,
            ..self.parameters(land, extremes, land.size)
        }
    }
}

/// As shares of the map's heights: what a plain falls across the whole map, the silt that settles in lakes in
/// a step of the coarsest grid, and the depth of the hollows that are filled in the end.
const PLAIN: f64 = 0.02;
const SILT: f64 = 0.0005;
const LAST_SILT: f64 = 0.01;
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
