//! The programs that a program becomes for one use: over a region, or with finished heights.

use std::borrow::Cow;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Program;
use crate::error::{Error, Result};
use crate::graph::math::Math;
use crate::graph::{Id, Op};
use crate::post::Sample;
use crate::post::encoding::{Encoding, Texel};
use crate::range::Range;
use crate::region::{Projection, Region};

/// The most regions whose programs are kept.
const KEPT: usize = 8;
/// A slice within this share of a cell from a plane of Perlin's lattice shows its bars.
const NEAR_PLANE: f64 = 0.05;
/// Here the bars have gone, and the blocks that show halfway between two planes have not come.
const OFF_PLANE: f64 = 0.3;

/// The adapted programs that were made so far, which are kept for the next use.
#[derive(Default)]
pub(super) struct Adapted {
    regions: Mutex<Vec<(Region, Program)>>,
    pub for_slopes: OnceLock<Program>,
    pub differenced: OnceLock<Program>,
}

impl Program {
    /// The program that fills a region with raw values. If it is tileable, it tiles over that region.
    #[inline]
    pub(crate) fn tiled_over(&self, region: &Region) -> Result<Cow<'_, Self>> {
        let tiles = || (0..region.axes()).all(|a| region.lengths()[a] == self.scene().period[a]);
        if !self.recipe().tileable || region.projection() != Projection::Plane || tiles() {
            return Ok(Cow::Borrowed(self));
        }
        self.over(region)
    }

    /// The program that draws a picture of a region. Its range may depend on the region, as its period does.
    pub(crate) fn pictured_over(&self, region: &Region) -> Result<Cow<'_, Self>> {
        if self.grows() { self.over(region) } else { self.tiled_over(region) }
    }

    #[cold]
    fn over(&self, region: &Region) -> Result<Cow<'_, Self>> {
        // A part of a larger picture must meet the other parts.
        if region.is_part() || region.dimensions() > self.dimensions() {
            return Ok(Cow::Borrowed(self));
        }
        region.check()?;
        let mut known = self.0.adapted.regions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, program)) = known.iter().find(|it| it.0 == *region) {
            return Ok(Cow::Owned(program.clone()));
        }
        let original = self.0.plans.original.as_ref().map(|it| it.over(region)).transpose()?;
        let recipe = self.recipe().clone().over(region);
        let program = Self::of_recipe(recipe, self.dimensions(), original.as_deref())?;
        known.truncate(KEPT - 1);
        known.insert(0, (region.clone(), program.clone()));
        Ok(Cow::Owned(program))
    }

    /// The region of a picture. A slice that its origin does not place lies between the planes of
    /// Perlin's lattice.
    pub(crate) fn placed(&self, region: &Region) -> Region {
        let ground = self.ground();
        let Some(mut origin) = ground.between_planes(region) else { return region.clone() };
        let given = region.placement().0;
        origin[..given.len()].copy_from_slice(&given);
        if origin[given.len()..].iter().all(|&it| it == 0.0) {
            return region.clone();
        }
        region.clone().origin(origin)
    }

    /// A better origin, if a slice lies on a plane of Perlin's lattice. Only the coarsest noise
    /// counts, as its bars are the ones that show.
    pub(super) fn between_planes(&self, region: &Region) -> Option<Vec<f64>> {
        if region.projection() != Projection::Plane || region.dimensions() > self.dimensions() {
            return None;
        }
        let corner = region.padded_origin();
        let mut origin = corner[..self.dimensions()].to_vec();
        for map in &self.0.plans.main.perlin_maps {
            for (row, constant) in map.linear.iter().zip(map.constant) {
                let mut along = (0..4).filter(|&axis| row[axis] != 0.0);
                let (Some(axis), None) = (along.next(), along.next()) else { continue };
                let cells = row[axis] * corner[axis] + constant;
                let is_coarsest = row[axis].abs() < 1.4 * self.frequency();
                if axis >= region.axes()
                    && is_coarsest
                    && (cells - cells.round()).abs() < NEAR_PLANE
                {
                    let shift = Range::new(0.0, OFF_PLANE / row[axis].abs());
                    origin[axis] = shift.rounded(corner[axis] + shift.high, f64::round);
                }
            }
        }
        (!corner.starts_with(&origin)).then_some(origin)
    }

    /// The program whose raw values are what a float picture of this one holds.
    pub(crate) fn finished(&self) -> Result<Cow<'_, Self>> {
        let post = self.post().plain();
        if !post.changes_heights() {
            return Ok(Cow::Borrowed(self));
        }
        let levels = self.known_levels().map_err(|cause| {
            Error::Unsupported(format!(
                "a shader cannot have {cause}, which needs the whole picture: give --raw for the noise without it"
            ))
        })?;
        let texel = Texel { sample: Sample::F32, channels: self.channels(), srgb: false };
        let encoded = Encoding::new(&post, &levels, texel).parameters;
        let mut scene = self.scene().clone();
        for (channel, output) in scene.outputs.iter_mut().enumerate() {
            // Each step with its number, and the number for which it changes nothing.
            let steps = [
                (Math::Subtract, encoded.sea, 0.0),
                (Math::Max, encoded.floor, f32::MIN),
                (Math::Subtract, encoded.low[channel], 0.0),
                (Math::Multiply, encoded.scale[channel], 1.0),
                (Math::Add, encoded.base[channel], 0.0),
                (Math::Max, encoded.least, f32::MIN),
                (Math::Min, encoded.most, f32::MAX),
            ];
            let mut add = |op: Op| -> Id { scene.graph.append(op, "the finished heights".into()) };
            for (op, number, _) in steps.into_iter().filter(|step| step.1 != step.2) {
                let number = add(Op::Constant(number.into()));
                *output = add(Op::Math(op, vec![*output, number]));
            }
        }
        Self::new(self.recipe().clone(), scene, None, None).map(Cow::Owned)
    }
}
