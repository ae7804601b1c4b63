//! A picture that changes, and comes round again.

use crate::error::{Error, Result, refuse, within};
use crate::graph::basis::{Basis, BasisNode};
use crate::graph::{Entry, Graph, Op};
use crate::lattice::{draw, uniform};
use crate::recipe::Recipe;
use crate::reference;
use crate::region::{MAX_SIDE, Region};

/// The default speed of a graph whose detail allows it.
const FASTEST: f64 = 2.0;
/// At the default speed, a loop of this many frames is smooth.
const FEWEST_FRAMES: u32 = 16;
/// The least correlation between a frame and the next that counts as smooth.
const LIKENESS: f64 = 0.8;
/// The points at which that is measured.
const PROBES: u32 = 512;

impl Recipe {
    /// Turns a flat picture into `frames` slices that loop: time runs along z, which repeats.
    ///
    /// `speed` is the cells of the coarsest noise that one loop passes through, whatever the size or
    /// the number of frames. Each noise passes through whole cells, and at least one, so a fraction
    /// slows only the finer ones. `None` is 2, or less if 16 frames would then flicker. White noise
    /// gets a cell for each frame.
    ///
    /// ```
    /// use noisewright::Recipe;
    ///
    /// let ripples = Recipe::preset("water")?.animated(24, None)?;
    /// assert_eq!(ripples.region()?.size()[2], 24);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn animated(&self, frames: u32, speed: impl Into<Option<f64>>) -> Result<Self> {
        let region = self.region()?;
        if !region.is_flat() {
            refuse!("frames need a flat picture, not a volume, a sphere or a cube");
        }
        if !(1..=MAX_SIDE).contains(&frames) {
            return Err(Error::invalid("frames", frames, format!("1 to {MAX_SIDE}")));
        }
        let mut graph = Graph::default();
        let frequencies = graph.add_all(&self.outputs)?.into_iter().map(|id| graph.frequency(id));
        let frequency = frequencies.reduce(f64::min).unwrap_or(1.0);
        let is_coarsest_white = |entry: &Entry| {
            matches!(entry.op, Op::Basis(BasisNode { basis: Basis::White(_), .. }))
                && entry.frequency.is_some_and(|cells| cells <= frequency)
        };
        let speed = match speed.into() {
            Some(given) => within("speed", given, 1e-3, 1e6)?,
            None if graph.entries.iter().any(is_coarsest_white) => frames.into(),
            None => self.smooth_speed(&region, frequency)?,
        };
        Ok(self.looped(&region, frames, speed / frequency))
    }

    /// The frames of a loop that is `cycle` world units long.
    fn looped(&self, region: &Region, frames: u32, cycle: f64) -> Self {
        let mut animated = self.clone();
        animated.size = vec![region.size()[0], region.size()[1], frames];
        animated.slice_step = Some(cycle / f64::from(frames));
        if !self.tileable {
            animated.period.resize(self.period.len().max(3), 0.0);
            animated.period[2] = cycle;
        }
        animated
    }

    /// The highest speed at which frames follow one another smoothly, or else the smoothest.
    fn smooth_speed(&self, region: &Region, frequency: f64) -> Result<f64> {
        let mut ground = self.clone();
        ground.map = None;
        let mut best = (FASTEST, f64::MIN);
        for speed in (0..8).map(|halvings| FASTEST / 2f64.powi(halvings)) {
            let likeness = ground.looped(region, FEWEST_FRAMES, speed / frequency).likeness();
            match likeness {
                // A slower loop can displace too far along z, or stand still.
                Err(error) if speed == FASTEST => return Err(error),
                Ok(likeness) if likeness < LIKENESS && likeness > best.1 => {
                    best = (speed, likeness)
                }
                Ok(LIKENESS..0.9999) => return Ok(speed),
                _ => {}
            }
        }
        Ok(best.0)
    }

    /// The correlation of each frame with the next. It is the reference's, so no processor changes it.
    fn likeness(&self) -> Result<f64> {
        let program = self.compile(3)?;
        let region = self.region()?;
        let pair = |probe: u32| {
            let at = |axis: usize| uniform(draw(probe, axis as u32)) * region.lengths()[axis];
            let mut point: [f64; 4] = std::array::from_fn(|axis| region.corner()[axis] + at(axis));
            let first = reference::value(program.scene(), 0, point, 0.0);
            point[2] += region.spacing_along(2);
            [first, reference::value(program.scene(), 0, point, 0.0)]
        };
        let pairs: Vec<[f64; 2]> = (0..PROBES).map(pair).collect();
        let mean = pairs.as_flattened().iter().sum::<f64>() / f64::from(2 * PROBES);
        let spread: f64 = pairs.as_flattened().iter().map(|it| (it - mean).powi(2)).sum();
        Ok(1.0 - pairs.iter().map(|[a, b]| (a - b).powi(2)).sum::<f64>() / spread)
    }
}
