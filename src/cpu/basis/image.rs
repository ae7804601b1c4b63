//! A picture, whose pixels are the lattice's points.

use super::Jet;
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, Position};
use crate::cpu::real::polynomial;
use crate::graph::image::{Filter, Pixels};

/// The weight of each tap, as a cubic.
const CATMULL_ROM: [[f32; 4]; 4] =
    [[0.0, -0.5, 1.0, -0.5], [1.0, 0.0, -2.5, 1.5], [0.0, 0.5, 2.0, -1.5], [0.0, 0.0, -0.5, 0.5]];
const LINEAR: [[f32; 4]; 4] = [[1.0, -1.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0; 4], [0.0; 4]];

#[inline(always)]
pub(super) fn image_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    pixels: &Pixels,
    filter: Filter,
    order: usize,
) -> Jet<L> {
    let taps = filter as usize;
    let before = (taps - 1) / 2;
    let mut indices = [[at.cell[0]; 4]; 2];
    for axis in 0..2 {
        for tap in 0..taps {
            let cell = at.cell[axis] + tap as u32 - before as u32;
            indices[axis][tap] = index_of(lattice, axis, pixels.size[axis], cell);
        }
    }
    let center = image_pixel(pixels, indices[0][before], indices[1][before]);
    let across = tap_weights(filter, at.inside[0]);
    let down = tap_weights(filter, at.inside[1]);
    let mut jet = Jet::flat(lattice.lanes.float(0.0));
    for y in 0..taps {
        for x in 0..taps {
            let rise = image_pixel(pixels, indices[0][x], indices[1][y]) - center;
            jet.value = (rise * across[0][x]).mul_add(down[0][y], jet.value);
            jet.slope[0] = (rise * across[1][x]).mul_add(down[0][y], jet.slope[0]);
            jet.slope[1] = (rise * across[0][x]).mul_add(down[1][y], jet.slope[1]);
            for pair in 0..if order > 1 { 4 } else { 0 } {
                let [k, l] = [pair / 2, pair % 2];
                jet.curvature[k][l] =
                    (rise * across[2 - k - l][x]).mul_add(down[k + l][y], jet.curvature[k][l]);
            }
        }
    }
    let value = center + jet.value;
    jet.value = value.clamp(pixels.range.low as f32, pixels.range.high as f32);
    let slack = lattice.lanes.float(1e-6 * pixels.range.width() as f32);
    let moving = slack.less((value - jet.value).abs()).select(0.0, 1.0);
    for k in 0..2 {
        jet.slope[k] = jet.slope[k] * moving;
        for l in 0..2 {
            jet.curvature[k][l] = jet.curvature[k][l] * moving;
        }
    }
    jet
}

/// The weight of each tap, and its first two derivatives.
#[inline(always)]
fn tap_weights<L: Lanes>(filter: Filter, t: F<L>) -> [[F<L>; 4]; 3] {
    let mut weights = [[t; 4]; 3];
    for tap in 0..4 {
        let [a, b, c, d] = if filter == Filter::Cubic { CATMULL_ROM[tap] } else { LINEAR[tap] };
        weights[0][tap] = polynomial(t, [a, b, c, d]);
        weights[1][tap] = polynomial(t, [b, 2.0 * c, 3.0 * d]);
        weights[2][tap] = polynomial(t, [2.0 * c, 6.0 * d]);
    }
    weights
}

/// The pixel that stands at a cell along one axis.
#[inline(always)]
fn index_of<L: Lanes>(lattice: LatticeLanes<L>, axis: usize, side: u32, cell: U<L>) -> U<L> {
    if !lattice.wraps(axis) {
        return cell.less(0).select_bits(0, cell.min(side - 1));
    }
    let wrapped = lattice.wrap(axis, cell);
    // The last `min` is for lanes beyond a block's edge, whose cells may be anything.
    wrapped.min(lattice.lanes.uint(2 * side - 1) - wrapped).min(side - 1)
}

#[inline(always)]
fn image_pixel<L: Lanes>(pixels: &Pixels, x: U<L>, y: U<L>) -> F<L> {
    (y * pixels.size[0] + x).gather(|index| pixels.values[index as usize].to_bits()).reinterpreted()
}
