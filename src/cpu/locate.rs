//! Finds each sample's cell, and where in it the sample lies.

use super::block::{Block, BlockDomain, Line, PointRow, WIDTH};
use super::lanes::{F, Lanes, U};
use super::lattice::Position;
use crate::plan::{Fixed, Leaf, Placement};

/// A 32.32 fixed-point number as a cell and a fraction.
#[inline(always)]
pub(super) fn split(position: u64) -> (u32, f32) {
    ((position >> 32) as u32, (position as u32 >> 8) as i32 as f32 * (1.0 / (1 << 24) as f32))
}

/// A number of cells as a cell modulo 2^32 and a fraction.
#[inline(always)]
pub(super) fn split_float(cells: f64) -> (u32, f32) {
    // Adding 1.5 * 2^52 leaves a whole number in the low bits of the mantissa.
    let whole = cells.floor();
    ((whole + 6_755_399_441_055_744.0).to_bits() as u32, (cells - whole) as f32)
}

/// Positions along one lattice axis.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Ruler {
    cell: [u32; WIDTH],
    inside: [f32; WIDTH],
}

impl Ruler {
    const EMPTY: Self = Self { cell: [0; WIDTH], inside: [0.0; WIDTH] };

    /// The first `count` positions from 0. The stride's lost bits add up to under 2^-25.
    #[inline(always)]
    fn mark(&mut self, stride: Fixed, count: usize) {
        for index in 0..count.min(WIDTH) {
            (self.cell[index], self.inside[index]) =
                split(stride.high().wrapping_mul(index as u64));
        }
    }
}

/// The positions of one row of a block at a time: a ruler, plus the row's start, plus any warp.
pub(super) struct Locator<'a> {
    leaf: &'a Leaf,
    origin: Origin<'a>,
    /// Whether the rulers alone are the positions.
    is_direct: bool,
    width: usize,
    rulers: [Ruler; 4],
    starts: [(u32, f32); 4],
    offsets: [(&'a Line, f32); 4],
}

#[expect(clippy::large_enum_variant, reason = "there is one, on the stack, for a whole block")]
enum Origin<'a> {
    Grid(Placement, [u32; 3]),
    Points(&'a [PointRow]),
}

impl<'a> Locator<'a> {
    #[inline(always)]
    pub fn new(leaf: &'a Leaf, block: &Block<'a>) -> Self {
        let mut rulers = [Ruler::EMPTY; 4];
        let origin = match block.domain {
            BlockDomain::Points(rows) => Origin::Points(rows),
            BlockDomain::Grid { grid, anchor } => {
                let placement = Placement::new(&leaf.map, grid);
                for axis in 0..leaf.dimensions {
                    rulers[axis].mark(placement.strides[0][axis], block.width);
                }
                Origin::Grid(placement, anchor)
            }
        };
        let offsets = [(&Line::ZERO, 0.0); 4];
        let is_direct = matches!(origin, Origin::Points(_)) && leaf.offset == [None; 4];
        Self {
            leaf,
            origin,
            is_direct,
            width: block.width.min(WIDTH),
            rulers,
            starts: [(0, 0.0); 4],
            offsets,
        }
    }

    /// Moves to a row. `line` finds that row of a register.
    #[inline(always)]
    pub fn seek(&mut self, row: usize, line: impl Fn(usize) -> &'a Line) {
        let map = &self.leaf.map;
        for axis in 0..self.leaf.dimensions {
            if let Some((reg, times)) = self.leaf.offset[axis] {
                self.offsets[axis] = (line(reg), times as f32);
            }
            match &self.origin {
                Origin::Grid(placement, [x, y, z]) => {
                    self.starts[axis] = split(placement.at([*x, y + row as u32, *z], axis).high());
                }
                Origin::Points(rows) => {
                    let points = &rows[row];
                    let ruler = &mut self.rulers[axis];
                    let [a, b, c, d] = map.linear[axis];
                    let constant = map.constant[axis];
                    if map.aligned {
                        let scale = map.linear[axis][axis];
                        let along = &points[axis];
                        for i in 0..self.width.min(WIDTH) {
                            (ruler.cell[i], ruler.inside[i]) =
                                split_float(scale * along[i] + constant);
                        }
                    } else {
                        for i in 0..self.width.min(WIDTH) {
                            let cells = (a * points[0][i] + b * points[1][i])
                                + (c * points[2][i] + d * points[3][i]);
                            (ruler.cell[i], ruler.inside[i]) = split_float(cells + constant);
                        }
                    }
                }
            }
        }
    }

    /// The cells along one axis of the samples from `x` on, and where in them the samples lie.
    #[inline(always)]
    pub fn along<L: Lanes>(&self, lanes: L, axis: usize, x: usize) -> (U<L>, F<L>) {
        let cell = lanes.uints(&self.rulers[axis].cell, x);
        let inside = lanes.floats(&self.rulers[axis].inside, x);
        if self.is_direct {
            return (cell, inside);
        }
        let start = self.starts[axis];
        let (offset, times) = self.offsets[axis];
        let cells = lanes.floats(&offset.0, x).mul_add(times, inside + start.1);
        let whole = cells.floor();
        (cell + start.0 + whole.whole(), cells - whole)
    }

    #[inline(always)]
    pub fn at<L: Lanes>(&self, lanes: L, dimensions: usize, x: usize) -> Position<L> {
        let mut at = Position { cell: [lanes.uint(0); 4], inside: [lanes.float(0.0); 4] };
        for axis in 0..dimensions {
            (at.cell[axis], at.inside[axis]) = self.along(lanes, axis, x);
        }
        at
    }
}
