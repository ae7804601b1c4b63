//! The flooded surface that rivers run on, and the ground that they leave under it.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::field::{BeyondEdge, GridCell, ScalarField, cells};
use super::steps::{ModelGrid, NEIGHBOURS};

/// The height of the water over a cell.
#[derive(PartialEq)]
struct Reached(f64, GridCell);

impl Eq for Reached {}

impl Ord for Reached {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Reached {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The lowest surface over the ground on which every cell has a way down to an outlet, by Dijkstra's method.
/// Water falls into a cell by at least a plain's drop, over the root of that cell's pull.
///
/// The outlets are the sea and the edges. With neither, the cell at `lowest`, in shares of the map's sides, is sunk
/// under all others. The grid that is returned then has it as its sea.
pub(super) fn flooded(
    mut grid: ModelGrid,
    ground: &ScalarField,
    pull: &ScalarField,
    lowest: [f64; 2],
) -> (ScalarField, ModelGrid) {
    let is_edge =
        |cell: GridCell| (0..2).any(|k| cell[k] == 0 || cell[k] + 1 == ground.size[k] as isize);
    let is_outlet = |&cell: &GridCell| {
        ground.at(cell) < grid.sea || (grid.beyond != BeyondEdge::OppositeEdge && is_edge(cell))
    };
    let outlets = cells(ground.size).filter(is_outlet);
    let mut heap: BinaryHeap<_> =
        outlets.map(|cell| Reverse(Reached(ground.at(cell), cell))).collect();
    if heap.is_empty() {
        let sink = [0, 1].map(|axis| (lowest[axis] * ground.size[axis] as f64) as isize);
        heap.push(Reverse(Reached(grid.base - 2.0 * grid.plain, sink)));
        grid.shore = Some(grid.shore.unwrap_or(f64::MIN).max(grid.base - grid.plain));
    }
    let mut surface = ground.map(|_| f64::NAN);
    while let Some(Reverse(Reached(level, cell))) = heap.pop() {
        if !surface.at(cell).is_nan() {
            continue;
        }
        surface.set(cell, level);
        for ([right, down], _) in NEIGHBOURS {
            let found = ground.find([cell[0] + right, cell[1] + down], grid.beyond);
            let Some(next) = found.filter(|&next| surface.at(next).is_nan()) else { continue };
            let distance = if right * down == 0 { 1.0 } else { 1.4 };
            let rise = grid.plain * distance / pull.at(cell).sqrt();
            heap.push(Reverse(Reached(ground.at(next).max(level + rise), next)));
        }
    }
    (surface, grid)
}

/// The ground once rivers have turned its flooded surface into `eroded`. A lake keeps its depth under the lower
/// of the two, less the silt, and its shallows are eased.
pub(super) fn uncovered([ground, flooded, eroded]: [&ScalarField; 3], silt: f64) -> ScalarField {
    ScalarField::from_fn(ground.size, |cell| {
        let depth = flooded.at(cell).min(eroded.at(cell)) - ground.at(cell) - silt;
        eroded.at(cell) - if depth > 0.0 { depth * depth / (depth + 2.0 * silt) } else { 0.0 }
    })
}

/// The ground with its shallow hollows filled. A hollow is all the flooded cells that touch. It is filled wholly if
/// it is at most `silt` deep, and ever less up to twice that depth.
pub(super) fn silted(
    ground: &ScalarField,
    surface: &ScalarField,
    beyond: BeyondEdge,
    silt: f64,
) -> ScalarField {
    let depth = surface.zip(ground, |water, bed| water - bed);
    let mut wet: Vec<GridCell> = cells(ground.size).filter(|&cell| depth.at(cell) > 0.0).collect();
    wet.sort_by(|&a, &b| depth.at(b).total_cmp(&depth.at(a)));
    // Each hollow is first met at its deepest cell, whose depth then spreads over it.
    let mut deepest = ScalarField::zeros(ground.size);
    for bottom in wet {
        let mut reached = vec![bottom];
        while let Some(cell) = reached.pop() {
            if depth.at(cell) > 0.0 && deepest.at(cell) == 0.0 {
                deepest.set(cell, depth.at(bottom));
                let around =
                    NEIGHBOURS.iter().map(|([right, down], _)| [cell[0] + right, cell[1] + down]);
                reached.extend(around.filter_map(|next| ground.find(next, beyond)));
            }
        }
    }
    let left = depth.zip(&deepest, |depth, deepest| depth * (deepest / silt - 1.0).clamp(0.0, 1.0));
    surface.zip(&left, |water, left| water - left)
}
