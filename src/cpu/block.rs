//! The unit of work: a block of samples, and the registers that hold a value for each.

use super::lanes::{F, Lanes, Scalar};
use super::real::Real;
use crate::plan::Reg;

/// The most samples across a block.
pub(super) const WIDTH: usize = 128;
/// The most rows in a block. One register then takes half of a 32 KiB first-level cache.
pub(super) const HEIGHT: usize = 32;

/// One row of one register, aligned to the widest vector.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Line(pub [f32; WIDTH]);

impl Line {
    pub const ZERO: Self = Self([0.0; WIDTH]);
}

/// The coordinates of one row of scattered points, axis by axis.
pub(super) type PointRow = [[f64; WIDTH]; 4];

/// Where a block's samples are.
#[derive(Clone, Copy)]
pub(super) enum BlockDomain<'a> {
    /// The grid with this origin and these steps, from the sample at `anchor`. Anchors are
    /// multiples of the block's size, so a sample's arithmetic never depends on what part of the
    /// region was asked for.
    Grid {
        grid: ([f64; 4], [f64; 3]),
        anchor: [u32; 3],
    },
    Points(&'a [PointRow]),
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

/// Every register of a plan, each with a value and `G` derivatives for `rows` rows.
pub(super) struct Registers<'a, const G: usize> {
    pub lines: &'a mut [Line],
    pub rows: usize,
}

impl<const G: usize> Registers<'_, G> {
    /// The first line of a register's value (plane 0), or of one of its derivatives.
    #[inline(always)]
    pub fn start(&self, reg: Reg, plane: usize) -> usize {
        (reg * (1 + G) + plane) * self.rows
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, reg: Reg, row: usize, x: usize) -> Real<L, G> {
        let mut real = Real::flat(lanes.floats(&self.lines[self.start(reg, 0) + row].0, x));
        for axis in 0..G {
            real.slope[axis] = lanes.floats(&self.lines[self.start(reg, 1 + axis) + row].0, x);
        }
        real
    }

    #[inline(always)]
    pub fn store<L: Lanes>(&mut self, reg: Reg, row: usize, x: usize, real: Real<L, G>) {
        real.value.store(&mut self.lines[self.start(reg, 0) + row].0, x);
        for axis in 0..G {
            real.slope[axis].store(&mut self.lines[self.start(reg, 1 + axis) + row].0, x);
        }
    }
}

/// Where a kernel's values go.
pub(super) struct Target<'a> {
    pub lines: &'a mut [Line],
    /// Multiplies them.
    pub scale: f32,
    /// Whether they add to what is there, as the later octaves of fBm do.
    pub add: bool,
}

impl Target<'_> {
    #[inline(always)]
    pub fn put<L: Lanes>(&mut self, row: usize, x: usize, value: F<L>) {
        let line = &mut self.lines[row].0;
        let before = if self.add { value.1.floats(line, x) } else { value.1.float(0.0) };
        value.mul_add(self.scale, before).store(line, x);
    }
}

/// A block's rows as an array, with empty ones after the last.
#[inline(always)]
pub(super) fn listed<'a>(mut rows: impl Iterator<Item = &'a mut [f32]>) -> [&'a mut [f32]; HEIGHT] {
    std::array::from_fn(|_| rows.next().unwrap_or_default())
}

/// Fills `out` from the start of `values`, clamped to bounds.
#[inline(always)]
pub(super) fn copy_clamped<L: Lanes>(
    lanes: L,
    values: &[f32],
    [low, high]: [f32; 2],
    out: &mut [f32],
) {
    let (whole, rest) = out.split_at_mut(out.len() / L::COUNT * L::COUNT);
    for (out, &value) in rest.iter_mut().zip(&values[whole.len()..]) {
        *out = Scalar.float(value).clamp(low, high).get();
    }
    for (out, values) in whole.chunks_exact_mut(L::COUNT).zip(values.chunks_exact(L::COUNT)) {
        lanes.floats(values, 0).clamp(low, high).store(out, 0);
    }
}
