//! What each pass of erosion makes of one cell, in `f32`.
//!
//! Every pass gathers: a cell reads its neighbours and writes only itself. What one cell gives,
//! its neighbour works out from the same numbers, so material is kept and nothing races.

use bytemuck::{Pod, Zeroable};
use smallvec::SmallVec;

use super::Edges;
use crate::raster::resample::overlaps;

/// The weight of staying put, against the square of a drop in [`ErosionParameters::plain`]s. Only water in a
/// pit stays: it soaks away, and its load waits.
pub(crate) const STAYING: f32 = 1e-3;
/// Where shores are kept, land keeps at least this share of its height above the sea.
pub(crate) const SPARED: f32 = 0.15;
/// Land keeps all of its detail until this share of its height is worn away. Noise that outlasted more would
/// lie over the lowlands as a weave.
pub(crate) const UNWORN: f32 = 0.25;
/// For each cell of a 3 x 3 patch: one over its distance from the middle.
const NEARNESS: [f32; 9] = [0.7, 1.0, 0.7, 1.0, 0.0, 1.0, 0.7, 1.0, 0.7];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    /// A weighted sum of two maps.
    Combine,
    /// The mean of the source over each cell.
    Resample,
    Soften,
    /// A coarser grid's change, and this one's detail and heights, to the detail that is buried or worn away.
    Bury,
    /// Heights before and after erosion, to heights with the shores of the first.
    KeepShores,
    /// Ground, its flooded surface, and that surface after erosion, to the ground after erosion.
    Uncover,
    /// Heights to heights.
    Slump,
    /// A flooded surface and pull, to one over the sum of each cell's weights towards its neighbours.
    Share,
    /// A flooded surface, pull, shares, water and load, to the surface, water and load.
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
    /// The map's lowest height before erosion. Ground beyond an edge falls no further.
    pub base: f32,
    pub edges: u32,
    /// The height gained over one cell on a plain or a lake, and on the steepest slope that stands.
    pub plain: f32,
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
    /// The depth of sediment that settles in every lake.
    pub silt: f32,
    /// Where shores are kept, low land keeps at least this share of its height above the sea.
    pub spared: f32,
    /// 1 if ground that a coarser grid lowered buries its detail, as in a slump, and else 0.
    pub lowered_cover: f32,
    /// How fast detail goes with the share of the land's height that was worn away, past [`UNWORN`].
    pub wearing: f32,
}

/// Cells along one axis of another grid, each with its share.
pub(crate) type Sources = SmallVec<[(u32, f32); 3]>;

/// A cell and its neighbours, row by row.
pub(crate) type Neighbourhood = [f32; 9];

impl ErosionParameters {
    /// The column or row before a cell's, its own and the next, each with whether it is beyond an edge. Those
    /// that are give the edge's.
    fn lines(&self, cell: [u32; 2], axis: usize) -> [(usize, bool); 3] {
        let [own, last] = [cell[axis] as usize, self.size[axis] as usize - 1];
        let past = |opposite: usize| match self.edges == Edges::Wrapped as u32 {
            true => (opposite, false),
            false => (own, true),
        };
        let before = if own == 0 { past(last) } else { (own - 1, false) };
        [before, (own, false), if own == last { past(0) } else { (own + 1, false) }]
    }

    /// The patch around a cell. For a place beyond an edge, `beyond` is given the values on that edge and
    /// as far inside it.
    #[inline(always)]
    fn patch(
        &self,
        map: &[f32],
        cell: [u32; 2],
        beyond: impl Fn(f32, f32) -> f32,
    ) -> Neighbourhood {
        let [columns, rows] = [self.lines(cell, 0), self.lines(cell, 1)];
        let at = |x: usize, y: usize| map[y * self.size[0] as usize + x];
        let mut patch = [0.0; 9];
        for (j, &(y, is_past_row)) in rows.iter().enumerate() {
            for (i, &(x, is_past_column)) in columns.iter().enumerate() {
                patch[3 * j + i] = at(x, y);
                if is_past_row || is_past_column {
                    let inner_x = if is_past_column { columns[2 - i].0 } else { x };
                    let inner_y = if is_past_row { rows[2 - j].0 } else { y };
                    patch[3 * j + i] = beyond(at(x, y), at(inner_x, inner_y));
                }
            }
        }
        patch
    }

    /// Beyond an edge the ground falls as a plain does, down to the base, and so draws water. Beyond an open
    /// one, ground that falls faster keeps doing so.
    fn ground_beyond(&self, edge: f32, inner: f32) -> f32 {
        let slope = if self.edges == Edges::Open as u32 { inner - edge } else { 0.0 };
        below(edge, above(edge - above(self.plain, slope), self.base))
    }

    /// One cell of each output.
    pub fn cell(&self, pass: Pass, inputs: &[&[f32]], cell: [u32; 2]) -> [f32; 3] {
        let value_of = |input: usize| {
            inputs[input][cell[1] as usize * self.size[0] as usize + cell[0] as usize]
        };
        let ground = || self.patch(inputs[0], cell, |edge, inner| self.ground_beyond(edge, inner));
        let walled = || self.patch(inputs[0], cell, |edge, _| edge);
        let padded = |input: usize, beyond: f32| self.patch(inputs[input], cell, |_, _| beyond);
        let value = match pass {
            Pass::Combine => self.combine(value_of(0), value_of(1)),
            Pass::KeepShores => self.keep_shores(value_of(0), value_of(1)),
            Pass::Uncover => self.uncover(value_of(0), value_of(1), value_of(2)),
            Pass::Resample => {
                let [across, down] = [0, 1].map(|axis| self.sources(axis, cell[axis]));
                self.resample(inputs[0], &across, &down)
            }
            Pass::Soften => soften(&walled()),
            Pass::Bury => self.bury(&walled(), value_of(1), value_of(2)),
            Pass::Slump => self.slump(&ground()),
            Pass::Share => self.share(&ground(), &padded(1, 1.0)),
            Pass::Carve => {
                let (share, water, load) = (padded(2, 0.0), padded(3, 0.0), padded(4, 0.0));
                return self.carve(&ground(), &padded(1, 1.0), &share, &water, &load);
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
        let spared =
            self.spared + (self.weights[1] - self.spared) * (height * self.weights[0]).powi(4);
        if before < self.shore { before } else { after.max(self.shore + height * spared) }
    }

    /// What is left of a lake is its depth under the lower of the two surfaces, less the silt. The shallows are
    /// eased, or the shore would be a step.
    #[inline(always)]
    pub fn uncover(&self, ground: f32, flooded: f32, eroded: f32) -> f32 {
        let depth = above(below(flooded, eroded) - ground - self.silt, 0.0);
        eroded - depth * (depth / (depth + 2.0 * self.silt + 1e-30))
    }

    /// A cell's height after a step that would change it by so much.
    #[inline(always)]
    fn changed(&self, height: f32, change: f32) -> f32 {
        if height < self.shore { height } else { above(height + change, self.shore) }
    }

    #[inline(always)]
    pub fn bury(&self, change: &Neighbourhood, detail: f32, before: f32) -> f32 {
        let cover = |k: usize| above(change[k], -self.lowered_cover * change[k]);
        let mut deepest = cover(4);
        neighbours(
            #[inline(always)]
            |k| deepest = above(deepest, cover(k)),
        );
        let worn = -change[4] / above(before - above(self.floor, self.base), 1e-9);
        let gone =
            above(deepest / (self.talus + 1e-9), self.wearing * (worn.clamp(0.0, 1.0) - UNWORN));
        detail * below(gone, 1.0)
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
        let slope = above(drop, 0.0) * (1.0 / self.plain);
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
        let hollow = 0.25 * ((h[1] + h[7]) + (h[3] + h[5])) - h[4];
        let settled = below(self.settling * carried / flow, self.plain + 0.3 * above(hollow, 0.0));
        let laid = below(carried, settled + above(lowest + self.plain, 0.0));
        let load = if h[4] < self.shore { 0.0 } else { carried + (cut - laid) };
        [self.changed(h[4], laid - cut + self.slumped(h)), flow, load]
    }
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
