//! Adds one lattice point's bump, or its slope, to the samples of a block.
//!
//! At an offset `o` from a point with the gradient `g`, the bump is `f^4 (g.o)`, where the falloff `f` is
//! `reach - o.o`. Its slope along a direction `d` is `f^3 (f (g.d) - 8 (o.d) (g.o))`.

use std::ops::Range;

use crate::cpu::basis::super_simplex::is_in_gap;
use crate::cpu::block::{HEIGHT, Line, Target, WIDTH};
use crate::cpu::lanes::{F, Lanes};

const COUNTING: Line = {
    let mut line = Line::ZERO;
    let mut index = 0;
    while index < WIDTH {
        line.0[index] = index as f32;
        index += 1;
    }
    line
};

/// A lattice point as a block sees it. Each pair is for along a row, and down a column.
pub(super) struct Bump<'a> {
    /// The samples that it can reach.
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// The first sample's offset from the spot of the block's plane that is nearest to the point,
    /// and the distance from one sample to the next.
    pub start: [f32; 2],
    pub pitch: [f32; 2],
    /// Its gradient's rise over a unit of distance.
    pub rise: [f32; 2],
    /// The falloff and the ramp at that spot.
    pub falloff: f32,
    pub ramp: f32,
    /// That spot's offset from the point, and the block's axes. Only gaps need these.
    pub depth: [f32; 3],
    pub directions: &'a [[f32; 4]; 2],
}

/// What a bump's slope along a direction `d` needs.
#[derive(Clone, Copy)]
pub(super) struct BumpSlope {
    /// `g.d`.
    pub rise: f32,
    /// `-8 (o.d)` at the nearest spot, and its change over a unit of distance along a row and down a column.
    pub pull: [f32; 3],
}

/// The parts of a bump that FastNoiseLite leaves out in 3D.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gaps {
    None,
    /// OpenSimplex2's. A point is among a cube's two nearest corners unless two of the offset's
    /// magnitudes add up to over 1.
    Caps,
    /// OpenSimplex2S's: see [`is_in_gap`].
    Lenses,
}

/// Adds a bump, or else the slope of one that has no gaps.
#[inline(always)]
pub(super) fn add_bump<L: Lanes>(
    lanes: L,
    bump: &Bump,
    gaps: Gaps,
    slope: Option<BumpSlope>,
    target: &mut Target,
) {
    // Each kind gets loops of its own, with no branch inside.
    match (gaps, slope) {
        (_, Some(slope)) => bump.add(lanes, (Gaps::None, Some(slope)), target),
        (Gaps::None, None) => bump.add(lanes, (Gaps::None, None), target),
        (Gaps::Caps, None) => bump.add(lanes, (Gaps::Caps, None), target),
        (Gaps::Lenses, None) => bump.add(lanes, (Gaps::Lenses, None), target),
    }
}

/// A bump's gaps, and its slope if that is wanted in place of its value.
type BumpForm = (Gaps, Option<BumpSlope>);

impl Bump<'_> {
    /// The offsets from the nearest spot of some samples along an axis.
    #[inline(always)]
    fn offsets<L: Lanes>(&self, lanes: L, axis: usize, first: usize) -> F<L> {
        lanes.floats(&COUNTING.0, first).mul_add(self.pitch[axis], self.start[axis])
    }

    /// For rows at these offsets, the offsets along them between which there are no caps.
    #[inline(always)]
    fn between_caps<L: Lanes>(&self, down: F<L>) -> [F<L>; 2] {
        let [across, below] = self.directions;
        let mut ends = [down.1.float(f32::MIN), down.1.float(f32::MAX)];
        for (a, b, sign) in
            [(0, 1, 1.0), (0, 1, -1.0), (1, 2, 1.0), (1, 2, -1.0), (2, 0, 1.0), (2, 0, -1.0)]
        {
            // A row may run along the two planes where this sum is 1 and -1.
            let rate: f32 = across[a] + sign * across[b];
            let inverse = 1.0 / rate.abs().max(1e-6).copysign(rate);
            let sum =
                down.mul_add(below[a] + sign * below[b], self.depth[a] + sign * self.depth[b]);
            ends = [
                ends[0].max(sum.mul_add(-inverse, -inverse.abs())),
                ends[1].min(sum.mul_add(-inverse, inverse.abs())),
            ];
        }
        ends
    }

    #[inline(always)]
    fn add<L: Lanes>(&self, lanes: L, form: BumpForm, target: &mut Target) {
        let (gaps, slope) = form;
        let mut squares = [0.0; HEIGHT];
        let mut ramps = [0.0; HEIGHT];
        let mut shapes = [[0.0; HEIGHT]; 3];
        for row in (0..HEIGHT).step_by(L::COUNT) {
            let down = self.offsets(lanes, 1, row);
            (down * down).store(&mut squares, row);
            down.mul_add(self.rise[1], self.ramp).store(&mut ramps, row);
            if let Some(BumpSlope { pull, .. }) = slope {
                down.mul_add(pull[2], pull[0]).store(&mut shapes[0], row);
            }
            if gaps == Gaps::Caps {
                let [low, high] = self.between_caps(down);
                low.store(&mut shapes[0], row);
                high.store(&mut shapes[1], row);
            }
            for k in 0..if gaps == Gaps::Lenses { 3 } else { 0 } {
                down.mul_add(self.directions[1][k], self.depth[k]).store(&mut shapes[k], row);
            }
        }
        let numbers = RowNumbers { squares, ramps, shapes };
        let first = self.columns.start / L::COUNT * L::COUNT;
        let end = self.columns.end.min(target.pitch);
        // Two vectors at a time, which share each row's numbers.
        let mut x = first;
        while x + L::COUNT < end {
            self.add_strip::<L, 2>(lanes, form, &numbers, x, target);
            x += 2 * L::COUNT;
        }
        if x < end {
            self.add_strip::<L, 1>(lanes, form, &numbers, x, target);
        }
    }

    /// Adds it to `N` vectors of columns from `x`.
    #[inline(always)]
    fn add_strip<L: Lanes, const N: usize>(
        &self,
        lanes: L,
        (gaps, slope): BumpForm,
        RowNumbers { squares, ramps, shapes }: &RowNumbers,
        x: usize,
        target: &mut Target,
    ) {
        let x = x.min(WIDTH - N * L::COUNT);
        let mut columns = [[lanes.float(0.0); 3]; N];
        for vector in 0..N {
            let across = self.offsets(lanes, 0, x + vector * L::COUNT);
            columns[vector] =
                [across, (-across).mul_add(across, self.falloff), across * self.rise[0]];
        }
        let rows = self.rows.start..self.rows.end.min(HEIGHT);
        let mut rest = &mut target.floats[rows.start * target.pitch + x..];
        for row in rows {
            let line = &mut rest[..N * L::COUNT];
            for vector in 0..N {
                let [across, falloff, ramp] = columns[vector];
                let mut falloff = (falloff - squares[row]).max(0.0);
                if gaps == Gaps::Caps {
                    let is_before = across.less(shapes[1][row]);
                    let is_between = is_before.and(lanes.float(shapes[0][row]).less(across));
                    falloff = is_between.select(falloff, 0.0);
                }
                if gaps == Gaps::Lenses {
                    let mut offset = [across; 4];
                    for k in 0..3 {
                        offset[k] = across.mul_add(self.directions[0][k], shapes[k][row]);
                    }
                    falloff = is_in_gap(offset, falloff).select(0.0, falloff);
                }
                let at = vector * L::COUNT;
                let squared = falloff * falloff;
                let (ramp, before) = (ramp + ramps[row], lanes.floats(line, at));
                let sum = match slope {
                    None => (squared * squared).mul_add(ramp, before),
                    Some(BumpSlope { rise, pull }) => {
                        let pulled = across.mul_add(pull[1], shapes[0][row]) * ramp;
                        (squared * falloff).mul_add(falloff.mul_add(rise, pulled), before)
                    }
                };
                sum.store(line, at);
            }
            rest = &mut rest[target.pitch..];
        }
    }
}

/// What a bump has for each row of a block.
struct RowNumbers {
    squares: [f32; HEIGHT],
    ramps: [f32; HEIGHT],
    /// For caps, their two ends. For lenses, the offset from the point where the row is nearest.
    /// For a slope, its pull there.
    shapes: [[f32; HEIGHT]; 3],
}
