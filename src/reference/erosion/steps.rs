//! One step of erosion on one grid.
//!
//! Here each cell hands its water to its neighbours. The fast back ends have each cell fetch it.

use super::field::{BeyondEdge, GridCell, ScalarField, cells, three_by_three};
use super::{BASIN_CELLS, ErosionModel, Rivers};
use crate::lattice::{draw, uniform};

/// The share of a side's excess over the talus that slumps in a step.
const SLUMPING: f64 = 0.2;
/// Where rivers run, the share of any difference in height that creeps across in a step.
const CREEP: f64 = 0.0045;
/// The weight of staying put, against the square of a neighbour's drop over a plain's.
const STAYING: f64 = 1e-3;
/// Each neighbour, and about one over its distance.
pub(super) const NEIGHBOURS: [(GridCell, f64); 8] = [
    ([-1, 0], 1.0),
    ([1, 0], 1.0),
    ([0, -1], 1.0),
    ([0, 1], 1.0),
    ([-1, -1], 0.7),
    ([1, -1], 0.7),
    ([-1, 1], 0.7),
    ([1, 1], 0.7),
];

/// The model on a grid of one size.
#[derive(Clone, Copy)]
pub(super) struct ModelGrid {
    pub beyond: BeyondEdge,
    /// The cells across a river basin.
    basin: f64,
    /// The height gained over one cell on a plain, and on the steepest slope that stands.
    pub plain: f64,
    pub talus: f64,
    creep: f64,
    /// The height of the sea.
    pub sea: f64,
    /// The height of the sea, if the ground under it stays as it is.
    pub shore: Option<f64>,
    /// The map's lowest height before erosion. Ground beyond an edge falls no further.
    pub base: f64,
}

/// The heights of a cell and of those around it, row by row.
struct Rises([[f64; 3]; 3]);

impl Rises {
    /// How much higher than the cell a neighbour is.
    fn towards(&self, [right, down]: GridCell) -> f64 {
        self.0[(down + 1) as usize][(right + 1) as usize] - self.0[1][1]
    }
}

impl ModelGrid {
    pub fn new(model: &ErosionModel, size: [usize; 2], original: &ScalarField) -> Self {
        let longest = |size: [usize; 2]| size[0].max(size[1]) as f64;
        let side = model.step * longest(model.size) / longest(size);
        let rise = (side / model.relief).clamp(1e-9, 1e9);
        let sea = model.sea.map(|sea| (sea - model.range.low) / model.range.width());
        Self {
            beyond: model.beyond,
            basin: model.rivers.map_or(0.0, |rivers| rivers.scale / side),
            plain: model.rivers.map_or(0.0, |_| plain(original, size)),
            talus: model.talus.to_radians().tan() * rise,
            creep: if model.rivers.is_some() { CREEP } else { 0.0 },
            sea: sea.unwrap_or(f64::MIN),
            shore: sea.filter(|_| model.keeps_shores),
            base: original.lowest(),
        }
    }

    /// 1 on the coarsest grid, and less on finer ones by a power of their cells' size.
    pub fn coarseness(&self, power: f64) -> f64 {
        (BASIN_CELLS / self.basin).min(1.0).powf(power)
    }

    /// This grid with no creep and no fall at closed edges, and with its talus divided by `times`.
    pub fn gentler(self, times: f64) -> Self {
        Self { talus: self.talus / times, creep: 0.0, plain: 0.0, ..self }
    }

    /// One step with no water.
    pub fn slump(&self, heights: &ScalarField) -> ScalarField {
        ScalarField::from_fn(heights.size, |cell| {
            self.allowed(
                heights.at(cell),
                heights.at(cell) + self.slumped(&self.rises(heights, cell)),
            )
        })
    }

    /// What becomes of a height that a step would change to another.
    fn allowed(&self, old: f64, new: f64) -> f64 {
        self.shore.map_or(new, |shore| if old < shore { old } else { new.max(shore) })
    }

    fn rises(&self, heights: &ScalarField, center: GridCell) -> Rises {
        let at_an_edge = || three_by_three(center, |cell| self.ground(heights, cell));
        Rises(heights.inland(center).unwrap_or_else(at_an_edge))
    }

    /// The height of a cell that may be just beyond an edge.
    fn ground(&self, heights: &ScalarField, cell: GridCell) -> f64 {
        if let Some(cell) = heights.find(cell, self.beyond) {
            return heights.at(cell);
        }
        let edge = heights.nearest(cell);
        let inside = heights.nearest([0, 1].map(|axis| 2 * edge[axis] - cell[axis]));
        let slope = heights.at(inside) - heights.at(edge);
        let fall =
            if self.beyond == BeyondEdge::Slope { slope.max(self.plain) } else { self.plain };
        heights.at(edge) - fall.min(heights.at(edge) - self.base).max(0.0)
    }

    /// What a cell gains over its four sides. A side's slope is the length of the gradient there.
    fn slumped(&self, rises: &Rises) -> f64 {
        let over_side = |[x, y]: GridCell| {
            let along = rises.towards([x, y]);
            let beside = |sign: isize| {
                rises.towards([sign * y, sign * x]) + rises.towards([x + sign * y, y + sign * x])
            };
            let across = (beside(1) - beside(-1)) / 4.0;
            let slope = (along * along + across * across).sqrt();
            let excess = if slope > self.talus { 1.0 - self.talus / slope } else { 0.0 };
            along * (SLUMPING * excess + self.creep)
        };
        NEIGHBOURS[..4].iter().map(|&(side, _)| over_side(side)).sum()
    }
}

/// What a plain falls over one cell of a grid: 2% of the map's heights over its longer side.
pub(super) fn plain(map: &ScalarField, size: [usize; 2]) -> f64 {
    0.02 * (map.highest() - map.lowest()) / size[0].max(size[1]) as f64
}

/// The rivers on one grid.
pub(super) struct Water {
    /// The cells' worth of rain that passes each cell, and the material that it carries.
    pub flow: ScalarField,
    load: ScalarField,
    /// How much water prefers each cell. It is random, or rivers would run in eight directions.
    pub pull: ScalarField,
    /// The share of its drop that a river cuts, for each cell of the side of the area it drains.
    cutting: f64,
    /// The side beyond which rivers cut no harder.
    widest: f64,
    /// How much of its load per unit of water a river drops.
    settling: f64,
}

impl Water {
    pub fn new(rivers: Rivers, grid: &ModelGrid, flow: ScalarField) -> Self {
        let size = flow.size;
        let key = draw(size[0] as u32, size[1] as u32);
        let pull = |[x, y]: GridCell| {
            (0.6 + uniform(draw(key, (y * size[0] as isize + x) as u32))).powi(4)
        };
        Self {
            flow,
            load: ScalarField::zeros(size),
            pull: ScalarField::from_fn(size, pull),
            cutting: 0.01 * rivers.strength * grid.coarseness(0.4),
            widest: 0.5 * grid.basin * grid.coarseness(0.6),
            settling: 0.2 * rivers.deposition,
        }
    }

    /// One step: rain falls, water moves a cell downhill, and each cell is cut, filled and slumped.
    pub fn carve(&mut self, grid: &ModelGrid, heights: &ScalarField) -> ScalarField {
        let drops = self.run_downhill(grid, heights);
        ScalarField::from_fn(heights.size, |cell| {
            let height = heights.at(cell);
            let rises = grid.rises(heights, cell);
            let flow = self.flow.at(cell);
            let load = self.load.at(cell);

            // Stream power, which never takes more than half the drop.
            let power = self.cutting * flow.sqrt().min(self.widest);
            let cut =
                (drops.at(cell) * power / (1.0 + 2.0 * power)).min((height - grid.sea).max(0.0));

            // Sediment settles in hollows, and fills pits until they spill.
            let around = NEIGHBOURS.map(|(offset, _)| rises.towards(offset));
            let hollow = (around[..4].iter().sum::<f64>() / 4.0).max(0.0);
            let lowest = around.into_iter().fold(f64::MAX, f64::min);
            let plain = grid.plain;
            let settled = (self.settling * load / flow).min(plain + 0.3 * hollow);
            let laid = load.min(settled + (lowest + plain).max(0.0));

            let is_lost = grid.shore.is_some_and(|shore| height < shore);
            self.load.add(cell, if is_lost { -load } else { cut - laid });
            grid.allowed(height, height + laid - cut + grid.slumped(&rises))
        })
    }

    /// Moves water and load on, and returns the mean drop per cell of what left each cell.
    fn run_downhill(&mut self, grid: &ModelGrid, heights: &ScalarField) -> ScalarField {
        let mut flow = ScalarField::from_fn(heights.size, |_| 1.0);
        let mut load = ScalarField::zeros(heights.size);
        let mut drops = ScalarField::zeros(heights.size);
        for cell in cells(heights.size) {
            let rises = grid.rises(heights, cell);
            let ways = NEIGHBOURS.map(|(offset, nearness)| {
                let target = heights.find([cell[0] + offset[0], cell[1] + offset[1]], grid.beyond);
                let pull = target.map_or(1.0, |it| self.pull.at(it));
                let drop = (-rises.towards(offset)).max(0.0);
                (target, (drop / grid.plain).powi(2) * nearness * pull, drop * nearness)
            });
            let total = STAYING + ways.iter().map(|(_, weight, _)| weight).sum::<f64>();
            // Water that stays soaks away, and its load waits.
            load.add(cell, self.load.at(cell) * STAYING / total);
            for (target, weight, drop) in ways {
                let share = weight / total;
                drops.add(cell, drop * share);
                if let Some(target) = target {
                    flow.add(target, self.flow.at(cell) * share);
                    load.add(target, self.load.at(cell) * share);
                }
            }
        }
        self.flow = flow;
        self.load = load;
        drops
    }
}
