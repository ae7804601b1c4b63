//! Which part of a recipe's world is looked at.

use serde::Deserialize;

use crate::error::Result;
use crate::recipe::Recipe;
use crate::region::{Projection, Region};

/// The picture's middle from the recipe's own, and its width, both in the recipe's widths.
#[derive(Clone, Copy, PartialEq, Deserialize)]
pub struct Camera {
    pub pan: [f64; 2],
    pub width: f64,
}

impl Camera {
    /// The recipe's own picture.
    pub const HOME: Self = Self { pan: [0.0; 2], width: 1.0 };

    /// The recipe as it is panned and zoomed, at its own size. Only a plane can be.
    pub fn framed(self, recipe: &Recipe) -> Result<Recipe> {
        let region = recipe.region()?;
        if self == Self::HOME || recipe.projection != Projection::Plane {
            return Ok(recipe.clone());
        }
        let extent = region.extent();
        let mut framed = with_fixed_period(recipe, &extent);
        framed.origin.resize(framed.origin.len().max(2), 0.0);
        let first = if recipe.corners { region.spacing() } else { 0.0 };
        for (axis, origin) in framed.origin.iter_mut().enumerate().take(2) {
            *origin +=
                self.pan[axis] * extent[0] + (1.0 - self.width) * (extent[axis] - first) / 2.0;
        }
        (framed.step, framed.extent) = (Some(region.spacing() * self.width), None);
        Ok(framed)
    }
}

/// The width of a recipe's preview, over its height.
pub fn aspect(recipe: &Recipe) -> Result<f64> {
    let [width, height, _] = recipe.region()?.size();
    Ok(if recipe.projection == Projection::Plane {
        f64::from(width) / f64::from(height)
    } else {
        2.0
    })
}

/// A recipe for a flat picture of this size, which spans this many of the recipe's own. It shows a
/// volume's first slice, and a cube as a map of its sphere.
pub fn preview(recipe: &Recipe, [width, height]: [u32; 2], tiles: f64) -> Result<Recipe> {
    let region = recipe.region()?;
    if recipe.projection != Projection::Plane {
        return Ok(recipe.clone().over(&Region::sphere(width, height).origin(&recipe.origin)));
    }
    let extent = region.extent();
    let preview = with_fixed_period(recipe, &extent);
    let mut origin = region.position([0; 3])[..region.dimensions()].to_vec();
    for axis in 0..2 {
        origin[axis] -= (region.spacing() + (tiles - 1.0) * extent[axis]) / 2.0;
    }
    let step = tiles * extent[0] / f64::from(width);
    Ok(preview.over(&Region::new(width, height).origin(origin).step(step)))
}

/// Whether a recipe is best previewed as it is, and not by [`preview`]. A Godot texture's range, skirt
/// and normals depend on its size, and on every slice.
pub fn keeps_its_size(recipe: &Recipe) -> Result<bool> {
    let [width, height, depth] = recipe.region()?.size();
    let is_small =
        width.max(height) <= 2048 && u64::from(width * height) * u64::from(depth) <= 1 << 22;
    Ok(recipe.godot_texture.is_some() && is_small)
}

/// A recipe that tiles as this one does over its own `extent`, whatever region it is then given.
fn with_fixed_period(recipe: &Recipe, extent: &[f64]) -> Recipe {
    let mut fixed = recipe.clone();
    if recipe.tileable && recipe.period.is_empty() {
        fixed.tileable = false;
        fixed.period = extent.into();
    }
    fixed
}
