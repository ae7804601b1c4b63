//! Estimates the time that each node of a graph takes on a grid.

use std::collections::BTreeMap;

use super::block::WIDTH;
use super::grid::{has_whole_bumps, separable};
use super::select::fast_path;
use crate::graph::Id;
use crate::plan::{Leaf, Plan, Planes};
use crate::region::{Projection, Region};

/// The share of a general kernel's time that the separable kernels take, and the others for grids.
const SEPARABLE: f64 = 1.0 / 25.0;
const ON_GRID: f64 = 1.0 / 4.0;

/// Each node's work for a sample of a region, if no branch is skipped. One octave of 2D Perlin noise
/// at scattered points is 1.
pub(crate) fn of_nodes(plan: &Plan, region: &Region) -> BTreeMap<Id, f64> {
    let grid_axes = if region.projection() == Projection::Plane { region.axes() } else { 0 };
    let of_leaf = |leaf: &Leaf| {
        let has_slopes = leaf.outputs() > 1;
        leaf.cost()
            * match grid_axes > 0 {
                true if separable::suits(leaf, has_slopes) => SEPARABLE * leaf.outputs() as f64,
                true if leaf.is_regular() && fast_path(leaf).is_some() => ON_GRID,
                true if has_whole_bumps(leaf) => ON_GRID * leaf.outputs() as f64,
                _ => 1.0,
            }
    };
    let mut costs = BTreeMap::new();
    for instruction in &plan.code(grid_axes, Planes::Values).instructions {
        let Some(node) = instruction.node else { continue };
        let unread = (0..grid_axes).filter(|&axis| !instruction.axes.has(axis));
        let copies: u32 = unread.map(|axis| region.size()[axis].min(WIDTH as u32)).product();
        *costs.entry(node).or_default() += instruction.operation.cost(of_leaf) / f64::from(copies);
    }
    costs
}
