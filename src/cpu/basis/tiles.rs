//! Hexagons, herringbone and basket weave.

use super::Jet;
use crate::cpu::lanes::{F, Lanes, M, U};
use crate::cpu::lattice::{LatticeLanes, Position, draw, signed_value};
use crate::graph::TileLayout;
use crate::graph::pattern::TileOutput;

/// A tile's bits. Then three values, each with its slopes along x and y.
struct TileLanes<L: Lanes> {
    bits: U<L>,
    edge: [F<L>; 3],
    u: [F<L>; 3],
    v: [F<L>; 3],
}

#[inline(always)]
pub(super) fn jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    layout: TileLayout,
    output: TileOutput,
) -> Jet<L> {
    let lattice = lattice.of_dimensions(2);
    let tile = match layout {
        TileLayout::Hexagon => in_hexagon(lattice, at),
        TileLayout::Herringbone => in_herringbone(lattice, at),
        TileLayout::Basket => in_basket(lattice, at),
    };
    match output {
        TileOutput::Edge => plane_jet(tile.edge),
        TileOutput::Cell => Jet::flat(signed_value(tile.bits)),
        TileOutput::U => plane_jet(tile.u),
        TileOutput::V => plane_jet(tile.v),
    }
}

#[inline(always)]
fn plane_jet<L: Lanes>([value, across, down]: [F<L>; 3]) -> Jet<L> {
    let mut jet = Jet::flat(value);
    (jet.slope[0], jet.slope[1]) = (across, down);
    jet
}

#[inline(always)]
fn in_hexagon<L: Lanes>(lattice: LatticeLanes<L>, mut at: Position<L>) -> TileLanes<L> {
    let lanes = lattice.lanes;
    let from_middle = [at.inside[0] - 0.5, at.inside[1] - 0.5];
    let is_corner = lanes.float(1.0).less(from_middle[1].abs().mul_add(3.0, from_middle[0].abs()));
    let mut offset = from_middle;
    for axis in 0..2 {
        let corner = from_middle[axis].less(0.0).select(0.0, 1.0);
        offset[axis] = is_corner.select(at.inside[axis] - corner, from_middle[axis]);
        at.cell[axis] = at.cell[axis] + is_corner.select(corner, 0.0).whole();
    }
    let bits = lattice.cell_bits(at.cell);
    let [x, y] = offset;
    let slanted = y.abs().mul_add(1.5, x.abs() * 0.5);
    let is_slanted = x.abs().less(slanted);
    let zero = lanes.float(0.0);
    TileLanes {
        bits: is_corner.select_bits(draw(bits, 1), draw(bits, 0)),
        edge: [
            (-x.abs().max(slanted) + 0.5).max(0.0),
            is_slanted.select(-0.5, -1.0).flipped(x.bits()),
            is_slanted.select(-1.5, 0.0).flipped(y.bits()),
        ],
        u: [x + 0.5, lanes.float(1.0), zero],
        v: [y.mul_add(1.5, 0.5), zero, lanes.float(1.5)],
    }
}

#[inline(always)]
fn in_herringbone<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>) -> TileLanes<L> {
    let phase = at.cell[0] - at.cell[1];
    in_oblong(lattice, at, (phase & 2).differs(0), (phase ^ (phase >> 1)) & 1)
}

#[inline(always)]
fn in_basket<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>) -> TileLanes<L> {
    let is_upright = ((at.cell[0] ^ at.cell[1]) & 2).differs(0);
    in_oblong(lattice, at, is_upright, is_upright.select_bits(at.cell[1], at.cell[0]) & 1)
}

#[inline(always)]
fn in_oblong<L: Lanes>(
    lattice: LatticeLanes<L>,
    mut at: Position<L>,
    is_upright: M<L>,
    second: U<L>,
) -> TileLanes<L> {
    at.cell[0] = at.cell[0] - is_upright.select_bits(0, second);
    at.cell[1] = at.cell[1] - is_upright.select_bits(second, 0);
    let upright = is_upright.select(1.0, 0.0);
    let [x, y, ..] = at.inside;
    let along = [is_upright.select(y, x) + second.signed(), upright.rest(), upright];
    let across = [is_upright.select(x, y), upright, upright.rest()];
    let (to_end, to_side) = (to_nearer_end(along, 2.0), to_nearer_end(across, 1.0));
    let is_end = to_end[0].less(to_side[0]);
    let (mut edge, mut u) = (to_side, along);
    for part in 0..3 {
        edge[part] = is_end.select(to_end[part], to_side[part]);
        u[part] = along[part] * 0.5;
    }
    TileLanes { bits: draw(lattice.cell_bits(at.cell), 0), edge, u, v: across }
}

#[inline(always)]
fn to_nearer_end<L: Lanes>([place, across, down]: [F<L>; 3], length: f32) -> [F<L>; 3] {
    let sign = place.less(0.5 * length).select(1.0, -1.0);
    [place.min(-place + length), across * sign, down * sign]
}
