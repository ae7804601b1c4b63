//! A scatter's instances.

use super::Jet;
use super::worley::search::feature_point;
use crate::cpu::lanes::Lanes;
use crate::cpu::lattice::{LatticeLanes, Position, draw};
use crate::plan::Neighbour;

#[inline(always)]
pub(in crate::cpu) fn instance_jet<L: Lanes>(
    lattice: LatticeLanes<L>,
    mut at: Position<L>,
    neighbour: &Neighbour,
) -> Jet<L> {
    for axis in 0..2 {
        at.cell[axis] = at.cell[axis] + neighbour.cell[axis];
    }
    let bits = lattice.of_dimensions(2).cell_bits(at.cell);
    let place = draw(bits, 0);
    let mut jet = Jet::flat(lattice.lanes.float(0.0));
    for axis in 0..2 {
        let from_corner = at.inside[axis] + (neighbour.lead as f32 - neighbour.cell[axis] as f32);
        jet.slope[axis] = from_corner - feature_point(place, axis, 2, neighbour.jitter as f32);
        jet.curvature[axis][axis] = lattice.lanes.float(1.0);
    }
    jet.slope[2] = (draw(bits, 1) >> 8).signed();
    jet
}
