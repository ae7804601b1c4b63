//! A plan at scattered points, on the calling thread.

use std::cell::RefCell;

use bytemuck::Zeroable;

use super::Task;
use super::block::{Block, BlockDomain, PointRow, PointRows, WIDTH};
use super::delivery::Delivery;
use super::lanes::{Lanes, MOST};
use super::level::with_lanes;
use super::machine::Slab;

/// The most rows of points in a block. With fewer, setting each kernel up would show.
const ROWS: usize = 16;

/// A block's points. The alignment keeps each vector of them in one cache line.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
struct GatheredRows([PointRow; ROWS]);

thread_local! {
    static COORDINATES: RefCell<Box<GatheredRows>> = RefCell::new(bytemuck::zeroed_box());
}

/// Points as a caller has them.
#[derive(Clone, Copy)]
pub(crate) enum PointSlices<'a> {
    /// Each point's coordinates, one after another.
    Interleaved(&'a [f64]),
    /// Each axis's coordinates. Those that the noise lacks are empty.
    ByAxis([&'a [f32]; 4]),
}

impl PointSlices<'_> {
    /// Those after the first `count`.
    pub(super) fn skip(self, count: usize, dimensions: usize) -> Self {
        match self {
            Self::Interleaved(points) => Self::Interleaved(&points[count * dimensions..]),
            Self::ByAxis(axes) => Self::ByAxis(axes.map(|axis| axis.get(count..).unwrap_or(&[]))),
        }
    }

    /// The first `count` as they are, if they are whole rows of `f32`. The first axis stands in for any
    /// that the noise lacks.
    fn as_rows(&self, count: usize, dimensions: usize) -> Option<[&[[f32; WIDTH]]; 4]> {
        let Self::ByAxis(axes) = self else { return None };
        let rows = |axis: usize| axes[if axis < dimensions { axis } else { 0 }].as_chunks().0;
        count.is_multiple_of(WIDTH).then(|| std::array::from_fn(rows))
    }

    /// What no magnitude among the first `count` is beyond, or else NaN.
    #[inline(always)]
    fn furthest<L: Lanes>(self, lanes: L, count: usize, dimensions: usize) -> f64 {
        match self {
            Self::Interleaved(points) => {
                let words = bytemuck::cast_slice(&points[..dimensions * count]);
                let highest = highest(lanes, words, bytemuck::cast(0x7FFF_FFFF_0000_0000_u64));
                f64::from_bits(u64::from(highest) << 32 | u64::from(u32::MAX))
            }
            Self::ByAxis(axes) => {
                let mut furthest = 0;
                for axis in &axes[..dimensions] {
                    let words = bytemuck::cast_slice(&axis[..count]);
                    furthest = furthest.max(highest(lanes, words, [0x7FFF_FFFF; 2]));
                }
                f32::from_bits(furthest).into()
            }
        }
    }

    /// Copies the first `count` into rows.
    #[inline(always)]
    fn gather(self, count: usize, dimensions: usize, rows: &mut [PointRow]) {
        match self {
            Self::Interleaved(points) => match dimensions {
                2 => by_axis::<2>(&points[..2 * count], rows),
                3 => by_axis::<3>(&points[..3 * count], rows),
                _ => by_axis::<4>(&points[..4 * count], rows),
            },
            Self::ByAxis(axes) => {
                for axis in 0..dimensions {
                    for (row, from) in rows.iter_mut().zip(axes[axis][..count].chunks(WIDTH)) {
                        for (to, &coordinate) in row[axis].iter_mut().zip(from) {
                            *to = coordinate.into();
                        }
                    }
                }
            }
        }
    }
}

impl Task<'_> {
    /// Fills `out` with the samples at the first of `points`. Returns whether every coordinate is
    /// within `radius`, which costs less here than in a pass of its own.
    pub fn sample(self, points: PointSlices, radius: f64, out: &mut [f32]) -> bool {
        let dimensions = self.plan.dimensions;
        let code = self.plan.code(0, self.planes);
        let batch = WIDTH * self.rows(code).min(ROWS);
        let tiles = self.plan.period.iter().any(|&period| period > 0.0);
        let mut all_near = true;
        COORDINATES.with_borrow_mut(|gathered| {
            let rows = &mut gathered.0[..];
            for (index, out) in out.chunks_mut(batch * self.count()).enumerate() {
                let samples = out.len() / self.count();
                let points = points.skip(index * batch, dimensions);
                let borrowed = points.as_rows(samples, dimensions).filter(|_| !tiles);
                let furthest = with_lanes!(self.simd, lanes => lanes.enter(#[inline(always)] || {
                    if borrowed.is_none() {
                        points.gather(samples, dimensions, rows);
                    }
                    points.furthest(lanes, samples, dimensions)
                }));
                all_near &= furthest <= radius;
                let used = samples.div_ceil(WIDTH);
                for (axis, &period) in self.plan.period.iter().enumerate() {
                    if period > 0.0 {
                        let coordinates = rows[..used].iter_mut().flat_map(|row| &mut row[axis]);
                        coordinates.for_each(|at| *at %= period);
                    }
                }
                let rows = borrowed.as_ref().map_or(PointRows::Gathered(rows), PointRows::Borrowed);
                let block = Block {
                    domain: BlockDomain::Points { rows, furthest },
                    width: samples.min(WIDTH),
                    rows: used,
                };
                self.with_runner(code, |runner| {
                    let slab = Slab::flat(block, runner.lane_count);
                    let (pitch, size) = (WIDTH * self.count(), [block.width, block.rows]);
                    runner.finish(&slab, &|_, _, _| {}, Delivery { out, pitch, size });
                });
            }
            // Kernels read whole vectors and any axis, so nothing may be left that is not a number.
            if !all_near {
                rows.fill([[0.0; WIDTH]; 4]);
            }
        });
        all_near
    }
}

/// Sorts points into rows of each axis.
#[inline(always)]
fn by_axis<const D: usize>(points: &[f64], rows: &mut [PointRow]) {
    for (row, points) in rows.iter_mut().zip(points.as_chunks::<D>().0.chunks(WIDTH)) {
        for index in 0..points.len().min(WIDTH) {
            for axis in 0..D {
                row[axis][index] = points[index][axis];
            }
        }
    }
}

/// The highest of some words, of which the even and the odd ones have a mask each. Magnitudes are
/// ordered as their bits are, with NaN above all.
#[inline(always)]
fn highest<L: Lanes>(lanes: L, words: &[u32], masks: [u32; 2]) -> u32 {
    let all_masks: [u32; MOST] = std::array::from_fn(|index| masks[index % 2]);
    let (groups, rest) = words.as_chunks::<MOST>();
    let mut highest = lanes.uint(0);
    for group in groups {
        for vector in 0..MOST / L::COUNT {
            let at = vector * L::COUNT;
            highest = highest.max(lanes.uints(group, at) & lanes.uints(&all_masks, at));
        }
    }
    rest.iter().zip(all_masks).fold(highest.most(), |most, (word, mask)| most.max(word & mask))
}
