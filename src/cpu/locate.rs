//! Finds each sample's cell, and where in it the sample lies.

use bytemuck::{Pod, Zeroable};

use super::block::{Block, BlockDomain, PointRows, WIDTH, each_vector, with_row};
use super::lanes::{F, Lanes, MOST, U};
use super::lattice::Position;
use super::registers::Inputs;
use crate::plan::{Fixed, Leaf, Placement, Ray};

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
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Ruler {
    cell: [u32; WIDTH],
    inside: [f32; WIDTH],
}

impl Ruler {
    /// The first `count` positions from 0. The stride's lost bits add up to under 2^-25.
    #[inline(always)]
    fn mark(&mut self, stride: Fixed, count: usize) {
        for index in 0..count.min(WIDTH) {
            (self.cell[index], self.inside[index]) =
                split(stride.high().wrapping_mul(index as u64));
        }
    }

    /// The first `count` positions of a ray, each rounded only once.
    #[inline(always)]
    fn mark_ray(&mut self, Ray { mut start, stride }: Ray, count: usize) {
        for index in 0..count.min(WIDTH) {
            (self.cell[index], self.inside[index]) = split(start.high());
            start = start.plus(stride);
        }
    }

    /// The first `count` points, as a constant plus multiples of `N` coordinates. None of those is
    /// beyond `furthest`.
    #[inline(always)]
    fn locate<L: Lanes, const N: usize>(
        &mut self,
        lanes: L,
        (axes, furthest): (&[&[impl Copy + Into<f64>; WIDTH]], f64),
        (factors, constant): (&[f64], f64),
        count: usize,
    ) {
        // Within 2^19 of this, the low word of an f64 is a fraction, and the high word counts cells.
        const MIDDLE: f64 = 1.5 * (1 << 20) as f64;
        let axes: [_; N] = std::array::from_fn(|axis| axes[axis]);
        let factors: [f64; N] = std::array::from_fn(|axis| factors[axis]);
        let whole = constant.floor();
        let start = constant - whole + MIDDLE;
        let first_cell = split_float(whole).0.wrapping_sub((MIDDLE.to_bits() >> 32) as u32);
        macro_rules! each {
            (|$x:ident| $start:expr, $skipped:expr) => {
                each_vector!(L, count, |$x| {
                    let mut sum = $start;
                    for axis in 0..N {
                        sum = lanes.doubles(axes[axis], $x).mul_add(factors[axis], sum);
                    }
                    let [fraction, cell] = sum.words();
                    (cell + first_cell + $skipped).store(&mut self.cell, $x);
                    ((fraction >> 8).signed() * (1.0 / (1 << 24) as f32))
                        .store(&mut self.inside, $x);
                })
            };
        }
        if furthest * factors.iter().map(|factor| factor.abs()).sum::<f64>() < f64::from(1 << 17) {
            return each!(|x| lanes.double(start), 0);
        }
        // Taking the whole cells off first changes no bit of a point that is near.
        let mut starts = [0.0; WIDTH];
        for index in 0..WIDTH {
            let mut cells = 0.0;
            for axis in 0..N {
                cells += factors[axis] * axes[axis][index].into();
            }
            starts[index] = start - cells.floor();
            self.cell[index] = split_float(cells).0;
        }
        each!(|x| lanes.doubles(&starts, x), lanes.uints(&self.cell, x));
    }
}

// The next two functions run once for many samples. Inlined into every kernel, they would take longer
// to compile than the kernels do.

/// Marks the rulers for a block of a grid, and returns the part of the positions that they lack.
#[inline(never)]
fn mark_grid<L: Lanes>(
    lanes: L,
    leaf: &Leaf,
    (grid, anchor): (([f64; 4], [f64; 3]), [u32; 3]),
    width: usize,
    rulers: &mut [Ruler; 4],
) -> Placement {
    lanes.enter(
        #[inline(always)]
        || {
            let mut placement = Placement::new(&leaf.map, grid);
            let count = width.next_multiple_of(MOST);
            for axis in 0..leaf.dimensions {
                let [stride, down, _] = placement.strides.map(|it| it[axis]);
                if down != Fixed::default() || leaf.offset[axis].is_some() {
                    rulers[axis].mark(stride, count);
                    continue;
                }
                // Every row has the same positions, so the ruler takes their start too. A
                // sample's bits then do not depend on where its block starts.
                rulers[axis].mark_ray(Ray { start: placement.at(anchor, axis), stride }, count);
                placement.start[axis] = Fixed::default();
                placement.strides.iter_mut().for_each(|it| it[axis] = Fixed::default());
            }
            placement
        },
    )
}

/// Marks the rulers with a row of points, of which no coordinate is beyond `furthest`.
#[inline(never)]
fn mark_points<L: Lanes>(
    lanes: L,
    leaf: &Leaf,
    (row, furthest): (&[&[impl Copy + Into<f64>; WIDTH]; 4], f64),
    width: usize,
    rulers: &mut [Ruler; 4],
) {
    let map = &leaf.map;
    // The usual map has a short function to itself, as this runs for every row.
    if map.aligned {
        return lanes.enter(
            #[inline(always)]
            move || {
                for axis in 0..leaf.dimensions.min(4) {
                    let sum = (&map.linear[axis][axis..], map.constant[axis]);
                    rulers[axis].locate::<L, 1>(lanes, (&row[axis..], furthest), sum, width);
                }
            },
        );
    }
    let is_read = |axis: usize| map.linear.iter().any(|row| row[axis] != 0.0);
    lanes.enter(
        #[inline(always)]
        move || {
            for axis in 0..leaf.dimensions {
                let (ruler, points) = (&mut rulers[axis], (&row[..], furthest));
                let sum = (&map.linear[axis][..], map.constant[axis]);
                match (is_read(2), is_read(3)) {
                    (_, true) => ruler.locate::<L, 4>(lanes, points, sum, width),
                    (true, _) => ruler.locate::<L, 3>(lanes, points, sum, width),
                    _ => ruler.locate::<L, 2>(lanes, points, sum, width),
                }
            }
        },
    );
}

/// The positions of one row of a block at a time: a ruler, plus the row's start, plus any warp.
pub(super) struct Locator<'a> {
    leaf: &'a Leaf,
    origin: Origin<'a>,
    /// Whether the rulers alone are the positions.
    is_direct: bool,
    width: usize,
    rulers: &'a mut [Ruler; 4],
    starts: [(u32, f32); 4],
    offsets: [(&'a [f32; WIDTH], f32); 4],
}

#[expect(clippy::large_enum_variant, reason = "there is one, on the stack, for a whole block")]
enum Origin<'a> {
    Grid(Placement, [u32; 3]),
    Points(PointRows<'a>, f64),
}

impl<'a> Locator<'a> {
    #[inline(always)]
    pub fn new<L: Lanes>(
        lanes: L,
        leaf: &'a Leaf,
        block: &Block<'a>,
        rulers: &'a mut [Ruler; 4],
    ) -> Self {
        let origin = match block.domain {
            BlockDomain::Points { rows, furthest } => Origin::Points(rows, furthest),
            BlockDomain::Grid { grid, anchor } => {
                Origin::Grid(mark_grid(lanes, leaf, (grid, anchor), block.width, rulers), anchor)
            }
        };
        let offsets = [(&[0.0; WIDTH], 0.0); 4];
        let is_direct = matches!(origin, Origin::Points(..)) && leaf.offset == [None; 4];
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

    /// Moves to a row. The leaf's offsets are among `inputs`.
    #[inline(always)]
    pub fn seek<L: Lanes>(&mut self, lanes: L, row: usize, inputs: &Inputs<'a>) {
        if let Origin::Points(rows, furthest) = self.origin {
            let Self { leaf, width, .. } = *self;
            with_row!(rows, row, |axes| mark_points(
                lanes,
                leaf,
                (&axes, furthest),
                width,
                self.rulers
            ));
        }
        for axis in 0..self.leaf.dimensions {
            if let Some((input, times)) = self.leaf.offset[axis] {
                self.offsets[axis] = (inputs.line(input, 0, row), times as f32);
            }
            if let Origin::Grid(placement, [x, y, z]) = &self.origin {
                self.starts[axis] = split(placement.at([*x, y + row as u32, *z], axis).high());
            }
        }
    }

    /// The ruler's positions along one axis from `x` on, before the row's start and any warp.
    #[inline(always)]
    pub fn ruler<L: Lanes>(&self, lanes: L, axis: usize, x: usize) -> (U<L>, F<L>) {
        (lanes.uints(&self.rulers[axis].cell, x), lanes.floats(&self.rulers[axis].inside, x))
    }

    /// On a grid, where the first row starts along one axis, and the move to the next.
    #[inline(always)]
    pub fn rows(&self, axis: usize) -> Option<Ray> {
        let Origin::Grid(placement, anchor) = &self.origin else { return None };
        Some(Ray { start: placement.at(*anchor, axis), stride: placement.strides[1][axis] })
    }

    /// The cells along one axis of the samples from `x` on, and where in them the samples lie.
    #[inline(always)]
    pub fn along<L: Lanes>(&self, lanes: L, axis: usize, x: usize) -> (U<L>, F<L>) {
        let (cell, inside) = self.ruler(lanes, axis, x);
        if self.is_direct {
            return (cell, inside);
        }
        let start = self.starts[axis];
        let (offset, times) = self.offsets[axis];
        let cells = lanes.floats(offset, x).mul_add(times, inside + start.1);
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
