//! What each pass of erosion makes of one cell, in `f32`.
//!
//! Every pass gathers: a cell reads its neighbours and writes only itself. What one cell gives,
//! its neighbour works out from the same numbers, so material is kept and nothing races.

use bytemuck::{Pod, Zeroable};
use smallvec::SmallVec;

use super::Edges;
use crate::raster::resample::overlaps;

/// The weight of staying put. On slopes below its square root, water soaks away and its load waits.
pub(crate) const STAYING: f32 = 1e-4;
/// The slope of a plain of sediment.
pub(crate) const PLAIN: f32 = 0.002;
/// Where shores are kept, land keeps at least this share of its height above the sea.
pub(crate) const SPARED: f32 = 0.15;
/// For each cell of a 3 x 3 patch: one over its distance from the middle.
const NEARNESS: [f32; 9] = [0.7, 1.0, 0.7, 1.0, 0.0, 1.0, 0.7, 1.0, 0.7];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    /// A weighted sum of two maps.
    Combine,
    /// The mean of the source over each cell.
    Resample,
    Soften,
    Logarithm,
    /// A coarser grid's change and this one's detail, to the detail that the change has buried.
    Bury,
    /// Heights before and after erosion, to heights with the shores of the first.
    KeepShores,
    /// A map and heights, to what is positive of a multiple of the map, over the land alone.
    OverLand,
    /// Heights to heights.
    Slump,
    /// Heights and pull, to one over the sum of each cell's weights towards its neighbours.
    Share,
    /// Heights, pull, shares, water and load, to heights, water and load.
    Carve,
}

/// The numbers of a pass: the shader's uniform. Heights run from 0 to 1 over the range.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ErosionParameters {
    pub size: [u32; 2],
    /// The size of the map that is resampled.
    pub source: [u32; 2],
    /// A combination is `(a - origin) * weights[0] + b * weights[1]`.
    pub weights: [f32; 2],
    pub origin: f32,
    /// No combination is lower than this, and no river cuts below it.
    pub floor: f32,
    /// No combination is higher than this.
    pub ceiling: f32,
    /// The map's lowest height before erosion. Ground beyond an open edge falls no further.
    pub base: f32,
    pub edges: u32,
    /// The height gained over one cell on a slope of 1, and on the steepest that stands.
    pub rise: f32,
    pub talus: f32,
    /// The share of any difference in height that creeps across each step.
    pub creep: f32,
    /// The share of its drop that a river cuts, for each cell of the side of the area it drains.
    pub cutting: f32,
    /// The side beyond which rivers cut no harder.
    pub widest: f32,
    /// How much of its load per unit of water a river drops.
    pub settling: f32,
    /// Ground under this height does not change, and no other sinks below it.
    pub shore: f32,
}

/// Cells along one axis of another grid, each with its share.
pub(crate) type Sources = SmallVec<[(u32, f32); 3]>;

/// A cell and its neighbours, row by row.
pub(crate) type Neighbourhood = [f32; 9];

impl ErosionParameters {
    /// The patch around a cell, for input number `input` of a pass.
    fn patch(&self, map: &[f32], input: usize, [x, y]: [u32; 2]) -> Neighbourhood {
        let [width, height] = self.size.map(i64::from);
        let at =
            |x: i64, y: i64| map[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize];
        std::array::from_fn(|k| {
            let x = i64::from(x) + k as i64 % 3 - 1;
            let y = i64::from(y) + k as i64 / 3 - 1;
            let edge_x = x.clamp(0, width - 1);
            let edge_y = y.clamp(0, height - 1);
            match (input, self.edges == Edges::Open as u32) {
                _ if self.edges == Edges::Wrapped as u32 || (x, y) == (edge_x, edge_y) => {
                    at(x.rem_euclid(width), y.rem_euclid(height))
                }
                // Beyond an open edge, ground that falls keeps falling, and draws water.
                (0, true) => {
                    let falling = 2.0 * at(x, y) - at(2 * edge_x - x, 2 * edge_y - y);
                    at(x, y).min(falling.max(self.base))
                }
                (1, true) => 1.0,
                (0, false) => at(x, y),
                _ => 0.0,
            }
        })
    }

    /// One cell of each output.
    pub fn cell(&self, pass: Pass, inputs: &[&[f32]], cell: [u32; 2]) -> [f32; 3] {
        let value_of = |input: usize| {
            inputs[input][cell[1] as usize * self.size[0] as usize + cell[0] as usize]
        };
        let patch = |input: usize| self.patch(inputs[input], input, cell);
        let closed =
            if self.edges == Edges::Open as u32 { Edges::Closed as u32 } else { self.edges };
        let walled = || Self { edges: closed, ..*self }.patch(inputs[0], 0, cell);
        let value = match pass {
            Pass::Combine => self.combine(value_of(0), value_of(1)),
            Pass::Logarithm => logarithm(value_of(0)),
            Pass::KeepShores => self.keep_shores(value_of(0), value_of(1)),
            Pass::OverLand => self.over_land(value_of(0), value_of(1)),
            Pass::Resample => {
                let [across, down] = [0, 1].map(|axis| self.sources(axis, cell[axis]));
                self.resample(inputs[0], &across, &down)
            }
            Pass::Soften => soften(&walled()),
            Pass::Bury => self.bury(&walled(), value_of(1)),
            Pass::Slump => self.slump(&patch(0)),
            Pass::Share => self.share(&patch(0), &patch(1)),
            Pass::Carve => {
                return self.carve(&patch(0), &patch(1), &patch(2), &patch(3), &patch(4));
            }
        };
        [value; 3]
    }

    #[inline(always)]
    pub fn combine(&self, a: f32, b: f32) -> f32 {
        let sum = (a - self.origin) * self.weights[0] + b * self.weights[1];
        below(above(sum, self.floor), self.ceiling)
    }

    /// The weights are one over the summit's height above the water, and the share that it keeps.
    #[inline(always)]
    pub fn keep_shores(&self, before: f32, after: f32) -> f32 {
        let height = before - self.shore;
        let spared = SPARED + (self.weights[1] - SPARED) * (height * self.weights[0]).powi(4);
        if before < self.shore { before } else { after.max(self.shore + height * spared) }
    }

    fn over_land(&self, value: f32, height: f32) -> f32 {
        if height < self.shore { 0.0 } else { (value * self.weights[0]).max(0.0) }
    }

    /// A cell's height after a step that would change it by so much.
    #[inline(always)]
    fn changed(&self, height: f32, change: f32) -> f32 {
        if height < self.shore { height } else { above(height + change, self.shore) }
    }

    #[inline(always)]
    pub fn bury(&self, change: &Neighbourhood, detail: f32) -> f32 {
        let mut moved = change[4].abs();
        neighbours(
            #[inline(always)]
            |k| moved = above(moved, change[k].abs()),
        );
        detail * below(moved / (self.talus + 1e-9), 1.0)
    }

    /// The source's cells that lie under one of this grid's along an axis, each with its share.
    pub fn sources(&self, axis: usize, index: u32) -> Sources {
        overlaps(index, self.size[axis], self.source[axis]).collect()
    }

    /// Summed as differences from one of the cells, so that level ground stays exactly level.
    #[inline]
    pub fn resample(&self, map: &[f32], across: &Sources, down: &Sources) -> f32 {
        let mut first = None;
        let mut sum = 0.0;
        for &(y, tall) in down {
            for &(x, wide) in across {
                let value = map[y as usize * self.source[0] as usize + x as usize];
                sum += (value - *first.get_or_insert(value)) * (wide * tall);
            }
        }
        first.unwrap_or(0.0) + sum
    }

    #[inline(always)]
    pub fn slump(&self, h: &Neighbourhood) -> f32 {
        self.changed(h[4], self.slumped(h))
    }

    /// What a cell gains from slopes that slump and creep. Each side's slope is measured in both
    /// directions, so a cone stays round.
    #[inline(always)]
    fn slumped(&self, h: &Neighbourhood) -> f32 {
        let side = |other: usize, across: f32| {
            let along = h[other] - h[4];
            let across = 0.25 * across;
            let excess = 1.0 - self.talus / (along * along + across * across + 1e-30).sqrt();
            along * (0.2 * above(excess, 0.0) + self.creep)
        };
        let down = h[7] - h[1];
        let right = h[5] - h[3];
        (side(3, (h[6] - h[0]) + down) + side(5, (h[8] - h[2]) + down))
            + (side(1, (h[2] - h[0]) + right) + side(7, (h[8] - h[6]) + right))
    }

    /// How strongly a drop towards neighbour `k` draws water.
    #[inline(always)]
    fn weight(&self, drop: f32, k: usize) -> f32 {
        let slope = above(drop, 0.0) * (1.0 / self.rise);
        slope * slope * NEARNESS[k]
    }

    #[inline(always)]
    pub fn share(&self, h: &Neighbourhood, pull: &Neighbourhood) -> f32 {
        let mut sum = STAYING;
        neighbours(
            #[inline(always)]
            |k| sum += self.weight(h[4] - h[k], k) * pull[k],
        );
        1.0 / sum
    }

    /// Stream power: a river cuts in proportion to its slope and the square root of its water.
    #[inline(always)]
    pub fn carve(
        &self,
        h: &Neighbourhood,
        pull: &Neighbourhood,
        share: &Neighbourhood,
        water: &Neighbourhood,
        load: &Neighbourhood,
    ) -> [f32; 3] {
        let mut flow = 1.0;
        let mut carried = load[4] * STAYING * share[4];
        let mut drop = 0.0;
        let mut lowest = f32::MAX;
        neighbours(
            #[inline(always)]
            |k| {
                let rise = h[k] - h[4];
                let taken = self.weight(rise, k) * pull[4] * share[k];
                flow += taken * water[k];
                carried += taken * load[k];
                drop -= self.weight(-rise, k) * pull[k] * share[4] * rise * NEARNESS[k];
                lowest = below(lowest, rise);
            },
        );
        // Never more than half the drop, so that no step digs a pit.
        let power = self.cutting * below(flow.sqrt(), self.widest);
        let cut = below(drop * power / (1.0 + 2.0 * power), above(h[4] - self.floor, 0.0));
        // Sediment settles in hollows, and fills pits until they spill.
        let plain = PLAIN * self.rise;
        let hollow = 0.25 * ((h[1] + h[7]) + (h[3] + h[5])) - h[4];
        let settled = below(self.settling * carried / flow, plain + 0.3 * above(hollow, 0.0));
        let laid = below(carried, settled + above(lowest + plain, 0.0));
        let load = if h[4] < self.shore { 0.0 } else { carried + (cut - laid) };
        [self.changed(h[4], laid - cut + self.slumped(h)), flow, load]
    }
}

fn logarithm(water: f32) -> f32 {
    water.max(1.0).log2()
}

#[inline(always)]
pub(crate) fn soften(h: &Neighbourhood) -> f32 {
    let mut sum = 0.0;
    neighbours(
        #[inline(always)]
        |k| sum += (h[k] - h[4]) * if k % 2 == 1 { 0.125 } else { 0.0625 },
    );
    h[4] + sum
}

/// Written out, so that a loop over cells has no loop inside it and can be vectorised.
#[inline(always)]
fn neighbours(mut visit: impl FnMut(usize)) {
    visit(0);
    visit(1);
    visit(2);
    visit(3);
    visit(5);
    visit(6);
    visit(7);
    visit(8);
}

/// `max` without its care for NaN, which costs vectors two more instructions.
#[inline(always)]
fn above(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn below(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
