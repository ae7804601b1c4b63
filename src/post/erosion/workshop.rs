//! What erosion asks of a back end, and arithmetic on whole maps in those terms.

use std::borrow::Cow;

use super::passes::{ErosionParameters, Pass};
use super::shores::{Kept, renewed};
use crate::error::Result;
use crate::range::Range;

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
    /// A map's values on the host.
    async fn read<'m>(&self, map: &'m Self::Map, size: [u32; 2]) -> Result<Cow<'m, [f32]>>;
    async fn mean(&self, map: &Self::Map, size: [u32; 2]) -> Result<f64>;
    async fn extremes(&self, map: &Self::Map, size: [u32; 2]) -> Result<Range>;
    /// Counts cell updates, and fails if the work is cancelled.
    async fn advance(&self, cells: u64) -> Result<()>;
    /// Fails if the work is cancelled, for the passes between steps.
    fn check_cancelled(&self) -> Result<()>;
}

/// Passes over maps of one size.
pub(super) struct ErosionGrid<'a, W> {
    pub shop: &'a W,
    pub parameters: ErosionParameters,
}

impl<W: Workshop> ErosionGrid<'_, W> {
    /// The same grid with other numbers.
    pub fn with(&self, parameters: ErosionParameters) -> Self {
        Self { shop: self.shop, parameters }
    }

    pub fn cells(&self) -> u64 {
        u64::from(self.parameters.size[0]) * u64::from(self.parameters.size[1])
    }

    pub fn make(&self, pass: Pass, inputs: &[&W::Map]) -> Result<W::Map> {
        let mut outputs = [self.shop.zeros(self.parameters.size)?];
        self.shop.run(pass, &self.parameters, inputs, &mut outputs)?;
        let [output] = outputs;
        Ok(output)
    }

    /// `(a - origin) * weights[0] + b * weights[1]`.
    pub fn combine(&self, maps: [&W::Map; 2], origin: f64, weights: [f64; 2]) -> Result<W::Map> {
        let parameters = ErosionParameters {
            origin: origin as f32,
            weights: weights.map(|weight| weight as f32),
            floor: f32::MIN,
            ..self.parameters
        };
        self.with(parameters).make(Pass::Combine, &maps)
    }

    pub fn sum(&self, a: &W::Map, b: &W::Map) -> Result<W::Map> {
        self.combine([a, b], 0.0, [1.0; 2])
    }

    pub fn difference(&self, a: &W::Map, b: &W::Map) -> Result<W::Map> {
        self.combine([a, b], 0.0, [1.0, -1.0])
    }

    pub fn scaled(&self, map: &W::Map, factor: f64) -> Result<W::Map> {
        self.combine([map; 2], 0.0, [factor, 0.0])
    }

    /// A map's values, moved `pull` of the way to `target`, and then clamped to a range.
    pub fn confine(&self, map: &W::Map, range: Range, target: f64, pull: f64) -> Result<W::Map> {
        let parameters = ErosionParameters {
            origin: target as f32,
            weights: [-pull as f32, 1.0],
            floor: range.low as f32,
            ceiling: range.high as f32,
            ..self.parameters
        };
        self.with(parameters).make(Pass::Combine, &[map, map])
    }

    /// Heights clamped to a range, with the mean of the `original` ones. What they lack of that, or have too
    /// much, is made up over the whole map, each sample in proportion to the room that it has.
    pub async fn confine_keeping_material(
        &self,
        heights: &W::Map,
        original: &W::Map,
        range: Range,
    ) -> Result<W::Map> {
        let size = self.parameters.size;
        let clamped = self.confine(heights, range, 0.0, 0.0)?;
        let lost = self.shop.mean(&self.difference(original, &clamped)?, size).await?;
        let target = if lost > 0.0 { range.high } else { range.low };
        let room = target - self.shop.mean(&clamped, size).await?;
        let pull = if room == 0.0 { 0.0 } else { (lost / room).clamp(0.0, 1.0) };
        self.confine(&clamped, range, target, pull)
    }

    pub fn resample(&self, map: &W::Map, from: [u32; 2]) -> Result<W::Map> {
        // In two stages where one cell would loop over more than software drivers allow.
        if u64::from(from[0]) * u64::from(from[1]) > 4096 * self.cells() {
            let size = [0, 1].map(|axis| from[axis].min(16 * self.parameters.size[axis]));
            let between = self.with(ErosionParameters { size, ..self.parameters });
            return self.resample(&between.resample(map, from)?, size);
        }
        let boxes = self
            .with(ErosionParameters { source: from, ..self.parameters })
            .make(Pass::Resample, &[map])?;
        // A coarser map arrives as level boxes. Smoothing makes them slopes, and loses nothing. One
        // pass does it for boxes of two cells, but would leave a weave from any others.
        let passes = match from < self.parameters.size {
            true if from.map(|side| 2 * side) == self.parameters.size => 1,
            true => 3,
            false => 0,
        };
        (0..passes).try_fold(boxes, |map, _| self.make(Pass::Soften, &[&map]))
    }

    pub async fn slump(
        &self,
        mut heights: W::Map,
        steps: u32,
        kept: Kept<'_, W>,
    ) -> Result<W::Map> {
        let mut next = [self.shop.zeros(self.parameters.size)?];
        for step in 0..steps {
            self.keep_shores(&mut heights, &mut next[0], renewed(kept, step))?;
            self.shop.run(Pass::Slump, &self.parameters, &[&heights], &mut next)?;
            std::mem::swap(&mut heights, &mut next[0]);
            self.shop.advance(self.cells()).await?;
        }
        Ok(heights)
    }
}
