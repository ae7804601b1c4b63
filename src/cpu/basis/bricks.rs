//! Bricks.

use super::Jet;
use crate::cpu::lanes::Lanes;
use crate::cpu::lattice::{LatticeLanes, Position, draw, signed_value};
use crate::graph::pattern::TileOutput;
use crate::plan::Wall;

#[inline(always)]
pub(super) fn jet<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>, wall: &Wall) -> Jet<L> {
    let at = in_brick(lattice, at, wall);
    match wall.output {
        TileOutput::Edge => brick_edge_jet(at, wall.aspect as f32),
        TileOutput::Cell => brick_cell_jet(lattice, at),
        TileOutput::U => brick_u_jet(at),
        TileOutput::V => brick_v_jet(at),
    }
}

#[inline(always)]
fn brick_u_jet<L: Lanes>(at: Position<L>) -> Jet<L> {
    Jet::along(0, at.inside[0])
}

#[inline(always)]
fn brick_v_jet<L: Lanes>(at: Position<L>) -> Jet<L> {
    Jet::along(1, at.inside[1])
}

#[inline(always)]
fn brick_edge_jet<L: Lanes>(at: Position<L>, aspect: f32) -> Jet<L> {
    let [x, y, ..] = at.inside;
    let across = x.min(x.rest()) * aspect;
    let down = y.min(y.rest());
    let mut jet = Jet::flat(across.min(down));
    jet.slope[0] = across.less(down).select(x.less(0.5).select(aspect, -aspect), 0.0);
    jet.slope[1] = across.less(down).select(0.0, y.less(0.5).select(1.0, -1.0));
    jet
}

#[inline(always)]
fn brick_cell_jet<L: Lanes>(lattice: LatticeLanes<L>, at: Position<L>) -> Jet<L> {
    Jet::flat(signed_value(draw(lattice.cell_bits(at.cell), 0)))
}

#[inline(always)]
fn in_brick<L: Lanes>(lattice: LatticeLanes<L>, mut at: Position<L>, wall: &Wall) -> Position<L> {
    let shift = (lattice.wrap(1, at.cell[1]) * wall.offset) >> 8;
    let cells = shift.signed().mul_add(-1.0 / (1 << 24) as f32, at.inside[0]);
    at.cell[0] = at.cell[0] + cells.floor().whole();
    at.inside[0] = cells - cells.floor();
    at
}
