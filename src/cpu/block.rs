//! The unit of work of a kernel: a flat block of samples.

use bytemuck::{Pod, Zeroable};

use super::lanes::{F, Lanes, MOST};

/// The most samples across a block.
pub(super) const WIDTH: usize = 128;
/// The most rows in a block. One register then takes about half of a 32 KiB first-level cache.
pub(super) const HEIGHT: usize = 32;

/// Room for one row in a kernel's own tables. With no gap after each, a column would fall into an
/// eighth of the cache's sets.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Line(pub [f32; WIDTH + MOST]);

impl Line {
    pub const ZERO: Self = Self([0.0; WIDTH + MOST]);
}

/// The coordinates of one row of scattered points, axis by axis.
pub(super) type PointRow = [[f64; WIDTH]; 4];

/// The rows of a block of scattered points.
#[derive(Clone, Copy)]
pub(super) enum PointRows<'a> {
    Gathered(&'a [PointRow]),
    /// The caller's own coordinates, axis by axis.
    Borrowed(&'a [&'a [[f32; WIDTH]]; 4]),
}

/// Evaluates `$body` with `$axes` as the four axes of one of some [`PointRows`], in `f32` or in `f64`.
macro_rules! with_row {
    ($rows:expr, $row:expr, |$axes:ident| $body:expr) => {
        match $rows {
            $crate::cpu::block::PointRows::Gathered(rows) => {
                let $axes = rows[$row].each_ref();
                $body
            }
            $crate::cpu::block::PointRows::Borrowed([x, y, z, w]) => {
                let $axes = [&x[$row], &y[$row], &z[$row], &w[$row]];
                $body
            }
        }
    };
}
pub(super) use with_row;

/// Where a block's samples are.
#[derive(Clone, Copy)]
pub(super) enum BlockDomain<'a> {
    /// The grid with this origin and these steps, from the sample at `anchor`. Anchors are
    /// multiples of the block's size, so a sample's arithmetic never depends on what part of the
    /// region was asked for.
    Grid { grid: ([f64; 4], [f64; 3]), anchor: [u32; 3] },
    /// No coordinate's magnitude is beyond `furthest`.
    Points { rows: PointRows<'a>, furthest: f64 },
}

#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub domain: BlockDomain<'a>,
    /// The samples wanted in each row. Kernels round it up to whole vectors.
    pub width: usize,
    pub rows: usize,
}

/// Runs `$body` with `$x` at the start of each vector in a row `$width` wide.
macro_rules! each_vector {
    ($lanes:ty, $width:expr, |$x:ident| $body:expr) => {
        // The constant bound lets the compiler drop every check on indices into a line.
        for vector in 0..$width.min($crate::cpu::block::WIDTH).div_ceil(<$lanes>::COUNT) {
            let $x = (vector * <$lanes>::COUNT).min($crate::cpu::block::WIDTH - <$lanes>::COUNT);
            $body;
        }
    };
}
pub(super) use each_vector;

/// Where a kernel's values go.
pub(super) struct Target<'a> {
    /// The block's rows, with room after the last for a whole [`Self::line`].
    pub floats: &'a mut [f32],
    /// The floats from one row to the next: the block's width in whole vectors.
    pub pitch: usize,
    /// Multiplies the values.
    pub scale: f32,
    /// Whether they add to what is there, as the later octaves of fBm do.
    pub add: bool,
}

impl Target<'_> {
    /// One row. Its fixed length spares checks on indices, so it may run on into the next rows.
    #[inline(always)]
    pub fn line(&mut self, row: usize) -> &mut [f32] {
        let start = row * self.pitch;
        &mut self.floats[start..start + WIDTH]
    }

    #[inline(always)]
    pub fn put<L: Lanes>(&mut self, row: usize, x: usize, value: F<L>) {
        let Self { scale, add, .. } = *self;
        let line = self.line(row);
        let before = if add { value.1.floats(line, x) } else { value.1.float(0.0) };
        value.mul_add(scale, before).store(line, x);
    }
}
