//! Gullies, one octave at a time.

use std::f32::consts::{LOG2_E, TAU};

use super::basis::worley::search::feature_point;
use super::lanes::{F, Lanes, Scalar, U};
use super::lattice::{LatticeLanes, Position, draw};
use super::math::{between, divide, hypotenuse, power, sine_turns};
use super::real::{Real, exp2};
use crate::graph::gullies::{CUTOFF, GulliesOutput, STRIPES};
use crate::graph::math::HUGE;
use crate::plan::{Gullies, Gully, GullyGround, Leaf};

/// A vector, or a complex number.
pub(super) type Pair<L, const G: usize> = [Real<L, G>; 2];

/// What passes from octave to octave, as in the shader.
#[derive(Clone, Copy)]
pub(super) struct Cut<L: Lanes, const G: usize> {
    pub height: Real<L, G>,
    pub fade: Real<L, G>,
    pub mask: Real<L, G>,
    pub steer: Pair<L, G>,
}

/// The source, given its height and its two slopes.
#[inline(always)]
pub(super) fn start<L: Lanes, const G: usize>(
    gullies: &Gullies,
    [height, x, y]: [Real<L, G>; 3],
) -> Cut<L, G> {
    let GullyGround { middle, scale, unit } = gullies.ground;
    let fade = ((height - middle as f32) * scale as f32).clamp(-1.0, 1.0);
    let rise = [true_slope(x, unit as f32), true_slope(y, unit as f32)];
    let cut = uncut(height, fade, rise);
    if gullies.output == GulliesOutput::Height { cut } else { unmarked(cut, rise) }
}

/// Adds an octave, given its stripes.
#[inline(always)]
pub(super) fn add<L: Lanes, const G: usize>(
    gullies: &Gullies,
    gully: &Gully,
    cut: Cut<L, G>,
    wave: Pair<L, G>,
) -> Cut<L, G> {
    let cut = Cut { steer: branched(cut.steer, wave, gully.turn as f32), ..cut };
    match gullies.output {
        GulliesOutput::Height => cut_gully(cut, wave, gully),
        GulliesOutput::Ridges => mark_ridges(cut, wave, gully.amount as f32),
    }
}

#[inline(always)]
fn uncut<L: Lanes, const G: usize>(
    height: Real<L, G>,
    fade: Real<L, G>,
    rise: Pair<L, G>,
) -> Cut<L, G> {
    let mask = ease(rounded_ramp(hypotenuse(rise[0], rise[1]), rounding_at(fade) * 0.1) * 1.25);
    let [x, y] = unit_pair(rise);
    Cut { height, fade, mask, steer: [x * 0.7, y * 0.7] }
}

#[inline(always)]
fn unmarked<L: Lanes, const G: usize>(cut: Cut<L, G>, [x, y]: Pair<L, G>) -> Cut<L, G> {
    Cut { height: x.constant(0.0), mask: ease(hypotenuse(x, y) * 2.8), ..cut }
}

#[inline(always)]
fn cut_gully<L: Lanes, const G: usize>(
    cut: Cut<L, G>,
    [cos, sin]: Pair<L, G>,
    gully: &Gully,
) -> Cut<L, G> {
    let fade = between(cut.fade, cos * gully.weight as f32, cut.mask);
    let open = -power(-cut.mask + 1.0, cos.constant(gully.detail as f32)) + 1.0;
    let side = ease(rounded_ramp(sin.abs(), rounding_at(cos) * gully.rounding as f32) * 1.25);
    Cut { height: cut.height + fade * gully.amount as f32, fade, mask: open * side, ..cut }
}

#[inline(always)]
fn mark_ridges<L: Lanes, const G: usize>(
    cut: Cut<L, G>,
    [cos, sin]: Pair<L, G>,
    amount: f32,
) -> Cut<L, G> {
    let fade = between(cut.fade, cos, cut.mask * amount);
    let mask = cut.mask * (ease(sin.abs() * 1.5) * amount + (1.0 - amount));
    Cut { height: fade * (-mask + 1.0), fade, mask, ..cut }
}

#[inline(always)]
fn branched<L: Lanes, const G: usize>(
    steer: Pair<L, G>,
    wave: Pair<L, G>,
    turn: f32,
) -> Pair<L, G> {
    let up = unit_pair(steer);
    let turn = Real::flat(wave[1].value.less(0.0).select(-turn, turn));
    [steer[0] + up[1] * turn, steer[1] - up[0] * turn]
}

/// The stripes around a position whose `inside` is given with its gradient. `kept` is for a grid. Both
/// ways add the same pivots in the same order, so they give the same bits.
#[inline(always)]
pub(super) fn gully_stripes<L: Lanes, const G: usize>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    inside: Pair<L, G>,
    steer: Pair<L, G>,
    kept: Option<&mut Pivots>,
) -> Pair<L, G> {
    let lanes = lattice.lanes;
    let mut sum = Stripes { up: unit_pair(steer), sums: [inside[0].constant(0.0); 3] };
    if let (Some(kept), Some(across), Some(down)) =
        (kept, LatticeSpan::of(at.cell[0]), LatticeSpan::of(at.cell[1]))
    {
        for row in 0..down.points {
            let y = down.first.wrapping_add(row);
            let from_row = inside[1] - Real::flat((lanes.uint(y) - at.cell[1]).signed());
            for column in 0..across.points {
                let x = across.first.wrapping_add(column);
                let from_column = inside[0] - Real::flat((lanes.uint(x) - at.cell[0]).signed());
                let jitter = kept.get([x, y]);
                sum.add(from_column - jitter[0], from_row - jitter[1]);
            }
        }
    } else {
        for n in 0..16 {
            let [x, y] = [n % 4, n / 4];
            let jitter = pivot(lattice, [at.cell[0] + x - 1, at.cell[1] + y - 1]);
            let from_corner = [inside[0] - (x as f32 - 1.0), inside[1] - (y as f32 - 1.0)];
            sum.add(from_corner[0] - Real::flat(jitter[0]), from_corner[1] - Real::flat(jitter[1]));
        }
    }
    let [cos, sin, total] = sum.sums;
    let size = hypotenuse(cos, sin).max(total * 0.5);
    [cos.over(size), sin.over(size)]
}

/// Stripes along `up`, summed over pivots: their cosine, their sine and their weight.
struct Stripes<L: Lanes, const G: usize> {
    up: Pair<L, G>,
    sums: [Real<L, G>; 3],
}

impl<L: Lanes, const G: usize> Stripes<L, G> {
    /// Adds a pivot that the position is so far past.
    #[inline(always)]
    fn add(&mut self, x: Real<L, G>, y: Real<L, G>) {
        if !x.value.mul_add(x.value, y.value * y.value).less(2.25).any() {
            return;
        }
        let squared = x * x + y * y;
        let bell = exp2(squared.value * (-2.0 * LOG2_E));
        let weight = squared.chain(bell - CUTOFF as f32, bell * -2.0).max(x.constant(0.0));
        let turns = (self.up[0] * y - self.up[1] * x) * STRIPES as f32;
        let sin = sine_turns(turns.value);
        let cos = sine_turns(turns.value + 0.25);
        self.sums[0] = self.sums[0] - weight * turns.chain(sin, cos * TAU);
        self.sums[1] = self.sums[1] + weight * turns.chain(cos, sin * -TAU);
        self.sums[2] = self.sums[2] + weight;
    }
}

/// The lattice points along one axis that reach any lane of a vector.
struct LatticeSpan {
    first: u32,
    points: u32,
}

impl LatticeSpan {
    /// Unless the lanes are so far apart that they share few.
    #[inline(always)]
    fn of<L: Lanes>(cells: U<L>) -> Option<Self> {
        let highest = cells.most();
        let spread = (cells.1.uint(highest) - cells).most();
        if spread > 2 {
            return None;
        }
        Some(Self { first: highest.wrapping_sub(spread + 1), points: spread + 4 })
    }
}

/// A cell, and its pivot.
type Found = ([u32; 2], [f32; 2]);

/// The pivots that a block has found so far, so that it finds each once.
pub(super) struct Pivots<'a> {
    leaf: &'a Leaf,
    /// By the low bits of their cells. There is room for a few rows of them across a block.
    found: [[Option<Found>; 64]; 8],
}

impl<'a> Pivots<'a> {
    pub fn new(leaf: &'a Leaf) -> Self {
        Self { leaf, found: [[None; 64]; 8] }
    }

    #[inline(always)]
    fn get(&mut self, cell: [u32; 2]) -> [f32; 2] {
        #[cold]
        fn find(leaf: &Leaf, cell: [u32; 2]) -> [f32; 2] {
            pivot(LatticeLanes::new(Scalar, leaf), cell.map(|index| Scalar.uint(index))).map(F::get)
        }
        match &mut self.found[cell[1] as usize % 8][cell[0] as usize % 64] {
            Some((found, jitter)) if *found == cell => *jitter,
            slot => slot.insert((cell, find(self.leaf, cell))).1,
        }
    }
}

#[inline(always)]
fn pivot<L: Lanes>(lattice: LatticeLanes<L>, [x, y]: [U<L>; 2]) -> [F<L>; 2] {
    let bits = draw(lattice.cell_bits([x, y, x, y]), 0);
    [feature_point(bits, 0, 2, 1.0) - 0.5, feature_point(bits, 1, 2, 1.0) - 0.5]
}

#[inline(always)]
fn true_slope<L: Lanes, const G: usize>(slope: Real<L, G>, unit: f32) -> Real<L, G> {
    let most = HUGE as f32 / unit;
    slope.clamp(-most, most) * unit
}

#[inline(always)]
fn unit_pair<L: Lanes, const G: usize>([x, y]: Pair<L, G>) -> Pair<L, G> {
    let size = hypotenuse(x, y);
    [divide(x, size), divide(y, size)]
}

#[inline(always)]
fn ease<L: Lanes, const G: usize>(t: Real<L, G>) -> Real<L, G> {
    let rest = -t.clamp(0.0, 1.0) + 1.0;
    -(rest * rest) + 1.0
}

#[inline(always)]
fn rounded_ramp<L: Lanes, const G: usize>(t: Real<L, G>, rounding: Real<L, G>) -> Real<L, G> {
    Real::select(t.value.less(rounding.value), divide(t * t, rounding * 2.0), t - rounding * 0.5)
}

#[inline(always)]
fn rounding_at<L: Lanes, const G: usize>(level: Real<L, G>) -> Real<L, G> {
    (level + 0.5).clamp(0.0, 1.0) * 0.1
}
