//! The programs that give a picture its slopes: by gradients, or by the differences between its pixels.

use std::sync::OnceLock;

use super::Program;
use super::maps::Mapped;
use crate::error::{Result, refuse};
use crate::graph::surface::{Quantity, Surface};
use crate::graph::{Graph, Id, Op, Scene};
use crate::plan::Planes;
use crate::post::{NormalsFrom, Post};
use crate::region::Region;

/// Slopes fade octaves as if pixels were this many times as wide. A fine octave adds little to a height,
/// but as much to a slope as a coarse one does.
const SLOPE_PIXELS: f64 = 1.4;

impl Program {
    /// Checks that its picture of a region can have the slopes that it needs.
    pub(crate) fn check_slopes(&self, region: &Region) -> Result<()> {
        match self.post().slopes() {
            Some(NormalsFrom::Gradients) => self.check_planes(Planes::of_image(true)),
            Some(NormalsFrom::Pixels) if !region.is_flat() => refuse!(
                "normals from pixels need a flat picture, not a volume, frames or a sphere: set normals-from to gradients"
            ),
            _ => Ok(()),
        }
    }

    /// The program and the planes that its picture is encoded from: the channels, or a value and two slopes.
    pub(crate) fn drawn(&self, region: &Region) -> Result<(&Self, Planes)> {
        Ok(match self.post().slopes() {
            None => (self, Planes::Values),
            Some(NormalsFrom::Gradients) => (self.for_slopes(region)?, Planes::of_image(true)),
            Some(NormalsFrom::Pixels) => (self.differenced()?, Planes::Values),
        })
    }

    /// The program whose channels are this one's value and its two differences. It reads all three as surfaces.
    fn differenced(&self) -> Result<&Self> {
        if let Some(known) = self.0.adapted.differenced.get() {
            return Ok(known);
        }
        let mut recipe = self.recipe().clone();
        (recipe.post, recipe.map) = (Post::of_fractions(), None);
        let original = self.0.plans.original.as_ref();
        let heights = Self::new(recipe.clone(), self.scene().clone(), None, original)?;

        let mut graph = Graph::default();
        let value = Surface::of(Quantity::Node { id: 0, channel: 0 });
        let value = graph.append(Op::Surface(value), "the heights".into());
        let outputs = with_differences(&mut graph, value, recipe.antialias);
        let surfaces = heights.surfaces(&graph)?;
        let scene = Scene { surfaces, ..recipe.scene(self.dimensions(), graph, outputs)? };
        let mapped =
            Mapped::raw(self.mapped().map_or("", |it| &it.name), &heights, heights.clone());
        let program = Self::new(recipe, scene, Some(mapped), None)?;
        Ok(self.0.adapted.differenced.get_or_init(|| program))
    }

    /// The program whose slopes a region's pixels can show: every fractal is band-limited, and
    /// images of 8 bits have no terraces.
    fn for_slopes(&self, region: &Region) -> Result<&Self> {
        let is_coarse = self.scene().images.values().any(|pixels| pixels.is_terraced());
        if !is_coarse && self.0.plans.main.finest * region.spacing() * SLOPE_PIXELS <= 0.5 {
            return Ok(self);
        }
        if let Some(known) = self.0.adapted.for_slopes.get() {
            return Ok(known);
        }
        let mut scene = Scene { means: OnceLock::new(), ..self.scene().clone() };
        let Scene { graph, images, period, .. } = &mut scene;
        for (id, entry) in graph.entries.iter_mut().enumerate() {
            match &mut entry.op {
                Op::Fractal(fractal) => {
                    fractal.band_limit = fractal.band_limit.or(Some(SLOPE_PIXELS))
                }
                Op::Lite(lite) if lite.count() > 1 || lite.warp.is_some() => {
                    lite.slope_limit = Some(SLOPE_PIXELS)
                }
                Op::Image(image) => {
                    images.insert(id, image.smoothed(&images[&id], period[0] > 0.0));
                }
                _ => {}
            }
        }
        let original =
            self.0.plans.original.as_ref().map(|it| it.for_slopes(region)).transpose()?;
        let program = Self::new(self.recipe().clone(), scene, None, original)?;
        Ok(self.0.adapted.for_slopes.get_or_init(|| program))
    }
}

/// A ground's node, and new nodes for its slopes along x and y. They reach a whole pixel either way, however
/// many samples an antialias makes that, so they are the differences of the finished heights.
pub(super) fn with_differences(graph: &mut Graph, ground: Id, antialias: u32) -> Vec<Id> {
    let reach = antialias as i32;
    let difference = |offset: [i32; 2]| {
        graph.append(Op::Surface(Surface::of(Quantity::Difference(offset))), "the normals".into())
    };
    [ground].into_iter().chain([[reach, 0], [0, reach]].map(difference)).collect()
}
