//! Tiles, and the flat lattice that they share with scatters.

use super::Place;
use super::basis::signed_value;
use super::number::Number;
use crate::graph::TileLayout;
use crate::graph::basis::repeats;
use crate::graph::pattern::{TileOutput, Tiles};
use crate::lattice::{NUDGE, Randomness, draw};

/// A lattice across x and y.
pub(super) struct PlaneLattice {
    /// Cells per world unit, rounded on the axes that tile.
    pub scale: [f64; 2],
    /// The index at which each axis wraps.
    period: [i64; 2],
    randomness: Randomness,
}

impl PlaneLattice {
    /// For a pattern that repeats after `length` cells.
    pub fn new<T>(frequency: [f64; 2], length: f64, seed: u32, place: &Place<T>) -> Self {
        let fitted = [0, 1].map(|axis| match place.period[axis] {
            0.0 => (frequency[axis], 1 << 32),
            period => {
                let cells = repeats(frequency[axis] * period / length) * length;
                (cells / period, cells as i64)
            }
        });
        Self {
            scale: fitted.map(|it| it.0),
            period: fitted.map(|it| it.1),
            randomness: Randomness::Hash(place.variant.key(place.seed.wrapping_add(seed))),
        }
    }

    /// A place's cell, and where in it the place lies, once it is moved on by some cells.
    pub fn split<T: Number>(&self, place: &Place<T>, shift: [f64; 2]) -> ([i64; 2], [T; 2]) {
        let cells = [0, 1].map(|axis| place.point[axis] * self.scale[axis] + shift[axis]);
        // No index is so large that this changes it, but a position that a huge warp has moved.
        let index = |at: T| (at.value().floor() % 2f64.powi(62)) as i64;
        (cells.map(index), cells.map(|at| at - at.value().floor()))
    }

    pub fn bits(&self, cell: [i64; 2]) -> u32 {
        self.randomness.bits((0..2).map(|axis| cell[axis].rem_euclid(self.period[axis]) as u32))
    }
}

/// One tile, as a point in it sees it.
struct TileAt<T> {
    bits: u32,
    edge: T,
    u: T,
    v: T,
}

pub(super) fn evaluate<T: Number>(tiles: &Tiles, place: &Place<T>) -> T {
    let (frequency, length) = tiles.lattice();
    let lattice = PlaneLattice::new(frequency, length, tiles.seed, place);
    let (cell @ [column, row], inside) = lattice.split(place, [NUDGE; 2]);
    let tile = match tiles.layout {
        TileLayout::Hexagon => hexagon(&lattice, cell, inside),
        // Along each row come a tile's two halves, then an upright tile's lower half and another's upper.
        TileLayout::Herringbone => {
            let (axis, half) =
                [(0, 0), (0, 1), (1, 1), (1, 0)][(column - row).rem_euclid(4) as usize];
            oblong(&lattice, cell, inside, axis, half)
        }
        TileLayout::Basket => {
            let axis = (column.div_euclid(2) + row.div_euclid(2)).rem_euclid(2) as usize;
            oblong(&lattice, cell, inside, axis, cell[axis].rem_euclid(2))
        }
    };
    match tiles.output {
        TileOutput::Edge => tile.edge,
        TileOutput::Cell => signed_value(tile.bits).into(),
        TileOutput::U => tile.u,
        TileOutput::V => tile.v,
    }
}

/// The hexagons' centres are those of the cells, and the cells' corners.
fn hexagon<T: Number>(lattice: &PlaneLattice, cell: [i64; 2], [x, y]: [T; 2]) -> TileAt<T> {
    let root = 3f64.sqrt();
    let from = |center: [f64; 2]| [x - center[0], (y - center[1]) * root];
    let distance = |center: &[f64; 2]| from(*center)[0].value().hypot(from(*center)[1].value());
    let centers = [[0.5, 0.5], [0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    let nearest = centers.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let center = nearest.unwrap_or(centers[0]);
    let [x, y] = from(center);
    let owner = [0, 1].map(|axis| cell[axis] + center[axis] as i64);
    TileAt {
        bits: draw(lattice.bits(owner), u32::from(center != centers[0])),
        edge: -x.abs().max(x.abs() * 0.5 + y.abs() * (root / 2.0)) + 0.5,
        u: x + 0.5,
        v: y * (root / 2.0) + 0.5,
    }
}

/// A tile of two cells along `axis`. The point is in its first or its second `half`.
fn oblong<T: Number>(
    lattice: &PlaneLattice,
    mut cell: [i64; 2],
    inside: [T; 2],
    axis: usize,
    half: i64,
) -> TileAt<T> {
    cell[axis] -= half;
    let (along, across) = (inside[axis] + half as f64, inside[1 - axis]);
    TileAt {
        bits: draw(lattice.bits(cell), 0),
        edge: along.min(-along + 2.0).min(across.min(-across + 1.0)),
        u: along / 2.0,
        v: across,
    }
}
