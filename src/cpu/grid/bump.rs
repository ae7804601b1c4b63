//! Adds one lattice point's bump to the samples of a block.

use std::ops::Range;

use crate::cpu::basis::super_simplex::is_in_gap;
use crate::cpu::block::{HEIGHT, Line, WIDTH};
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

#[inline(always)]
pub(super) fn add_bump<L: Lanes>(lanes: L, bump: &Bump, gaps: Gaps, lines: &mut [Line]) {
    // Each kind gets loops of its own, with no branch inside.
    match gaps {
        Gaps::None => bump.add(lanes, Gaps::None, lines),
        Gaps::Caps => bump.add(lanes, Gaps::Caps, lines),
        Gaps::Lenses => bump.add(lanes, Gaps::Lenses, lines),
    }
}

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
    fn add<L: Lanes>(&self, lanes: L, gaps: Gaps, lines: &mut [Line]) {
        let mut squares = [0.0; HEIGHT];
        let mut ramps = [0.0; HEIGHT];
        // For caps, their two ends. For lenses, the offset from the point where the row is nearest.
        let mut shapes = [[0.0; HEIGHT]; 3];
        for row in (0..HEIGHT).step_by(L::COUNT) {
            let down = self.offsets(lanes, 1, row);
            (down * down).store(&mut squares, row);
            down.mul_add(self.rise[1], self.ramp).store(&mut ramps, row);
            if gaps == Gaps::Caps {
                let [low, high] = self.between_caps(down);
                low.store(&mut shapes[0], row);
                high.store(&mut shapes[1], row);
            }
            for k in 0..if gaps == Gaps::Lenses { 3 } else { 0 } {
                down.mul_add(self.directions[1][k], self.depth[k]).store(&mut shapes[k], row);
            }
        }
        let rows = self.rows.start..self.rows.end.min(lines.len()).min(HEIGHT);
        // Two vectors at a time, which share each row's numbers.
        for pair in self.columns.start / (2 * L::COUNT)..self.columns.end.div_ceil(2 * L::COUNT) {
            let x = (pair * 2 * L::COUNT).min(WIDTH - 2 * L::COUNT);
            let mut halves = [[lanes.float(0.0); 3]; 2];
            for half in 0..2 {
                let across = self.offsets(lanes, 0, x + half * L::COUNT);
                halves[half] =
                    [across, (-across).mul_add(across, self.falloff), across * self.rise[0]];
            }
            for row in rows.clone() {
                let line = &mut lines[row].0;
                for half in 0..2 {
                    let [across, falloff, ramp] = halves[half];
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
                    let x = x + half * L::COUNT;
                    let squared = falloff * falloff;
                    (squared * squared)
                        .mul_add(ramp + ramps[row], lanes.floats(line, x))
                        .store(line, x);
                }
            }
        }
    }
}
