//! Where a brick's samples lie along one axis of the lattice.

use bytemuck::{Pod, Zeroable};

use super::{FADE_TAPS, SPLINE_TAPS};
use crate::cpu::basis::interpolation::Weighting;
use crate::cpu::block::{WIDTH, each_vector};
use crate::cpu::lanes::{F, Lanes, MOST};
use crate::graph::basis::interpolation::Fade;
use crate::plan::Ray;

/// Samples that lie between the same lattice points.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct CellRun {
    pub first: usize,
    pub count: usize,
    /// The first of those points, as an index into [`AxisSamples::points`].
    pub point: usize,
}

impl CellRun {
    #[inline(always)]
    pub fn end(self) -> usize {
        self.first + self.count
    }
}

/// Up to [`WIDTH`] samples.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub(super) struct AxisSamples {
    /// What multiplies each of a sample's [`terms`] but the first.
    pub weights: [[f32; WIDTH]; 3],
    /// Each sample's cell, after some room that lets each be compared with the one before.
    cells: [u32; MOST + WIDTH],
    spans: [CellRun; WIDTH],
    points: [u32; 4 * WIDTH],
    span_count: usize,
    point_count: usize,
    /// Whether a vector of samples runs forwards, and for less than a cell.
    pub is_coarse: bool,
}

impl AxisSamples {
    /// Finds the cells and weights of `count` samples. The weights are scaled to add up to 1, and then
    /// differentiated `order` times.
    #[inline(always)]
    pub fn measure<L: Lanes, const TAPS: usize, const SLOPED: bool>(
        &mut self,
        lanes: L,
        ray: Ray,
        (curve, order): (Weighting, u8),
        count: usize,
    ) {
        self.is_coarse = ray.stride.high() < (1 << 32) / L::COUNT as u64;
        // Long multiplication: a digit of 24 bits leaves room for the index, so nothing is rounded.
        let index = lanes.counting(0);
        let mut digits = [index; 4];
        let mut strides = [index; 4];
        for digit in 0..4 {
            let stride = ray.stride.digits()[digit];
            digits[digit] = index * stride + ray.start.digits()[digit];
            strides[digit] = lanes.uint(stride.wrapping_mul(L::COUNT as u32));
        }
        each_vector!(L, count, |at| {
            let fraction = digits[1] + ((digits[2] + (digits[3] >> 24)) >> 24);
            (digits[0] + (fraction >> 24)).store(&mut self.cells, MOST + at);
            let inside = (fraction & 0xFF_FFFF).signed() * (1.0 / (1 << 24) as f32);
            inside.store(&mut self.weights[1], at);
            for digit in 0..4 {
                digits[digit] = digits[digit] + strides[digit];
            }
        });
        macro_rules! weigh {
            ($curve:expr, $order:expr) => {
                each_vector!(L, count, |at| {
                    let inside = lanes.floats(&self.weights[1], at);
                    let weights = $curve.weights(inside);
                    for tap in 1..TAPS {
                        let weight = weights[tap][$order];
                        let weight = if TAPS == SPLINE_TAPS {
                            weight * (1.0 / curve.total())
                        } else {
                            weight
                        };
                        weight.store(&mut self.weights[tap - 1], at);
                    }
                    if SLOPED {
                        let mut product = inside * weights[1][$order];
                        if let Some(lower) = usize::checked_sub($order, 1) {
                            product = weights[1][lower].mul_add($order as f32, product);
                            lanes.float(f32::from(lower == 0)).store(&mut self.weights[1], at);
                        }
                        product.store(&mut self.weights[2], at);
                    }
                })
            };
        }
        match curve {
            Weighting::Fade(Fade::Quintic) if TAPS == FADE_TAPS && order == 0 => {
                weigh!(Weighting::Fade(Fade::Quintic), 0)
            }
            _ if order == 0 => weigh!(curve, 0),
            _ => weigh!(curve, usize::from(order.min(2))),
        }
    }

    /// Groups the `count` samples that were measured into spans, and lists their lattice points.
    #[inline(always)]
    pub fn group<L: Lanes, const TAPS: usize>(&mut self, lanes: L, count: usize) {
        // One bit for each sample that starts a span.
        let mut firsts = [1, 0];
        each_vector!(L, count, |at| {
            let before = lanes.uints(&self.cells, MOST + at - 1);
            firsts[at / 64] |=
                lanes.uints(&self.cells, MOST + at).differs(before).marks() << (at % 64);
        });
        let mut firsts =
            (u128::from(firsts[1]) << 64 | u128::from(firsts[0])) & (u128::MAX >> (WIDTH - count));
        let mut spans = 0;
        let mut points = 0;
        let mut last_cell = self.cells()[0].wrapping_sub(TAPS as u32);
        while firsts != 0 {
            let first = firsts.trailing_zeros() as usize;
            firsts &= firsts - 1;
            let cell = self.cells()[first];
            // A span shares the last span's points, but for as many as it has moved on.
            points += (cell.wrapping_sub(last_cell) as usize).min(TAPS);
            for tap in 0..TAPS {
                self.points[points - TAPS + tap] = cell.wrapping_add(tap as u32);
            }
            let end = (firsts.trailing_zeros() as usize).min(count);
            self.spans[spans] = CellRun { first, count: end - first, point: points - TAPS };
            spans += 1;
            last_cell = cell;
        }
        self.span_count = spans;
        self.point_count = points;
    }

    #[inline(always)]
    pub fn cells(&self) -> &[u32] {
        &self.cells[MOST..]
    }

    #[inline(always)]
    pub fn spans(&self) -> &[CellRun] {
        &self.spans[..self.span_count]
    }

    /// The index along the axis of each lattice point that a sample needs.
    #[inline(always)]
    pub fn points(&self) -> &[u32] {
        &self.points[..self.point_count]
    }

    #[inline(always)]
    pub fn weights_of(&self, sample: usize) -> [f32; 3] {
        let at = sample % WIDTH;
        [self.weights[0][at], self.weights[1][at], self.weights[2][at]]
    }
}

/// The heights of the points around a span, as a first term and those that weights multiply. The
/// points' own weights add up to 1, so the first needs none once the others are differences.
///
/// With slopes, `(1 - w) (h0 + s0 t) + w (h1 + s1 (t - 1))` is sorted by `w`, `t` and `t w`.
#[inline(always)]
pub(super) fn terms<L: Lanes, const TAPS: usize>(
    heights: [F<L>; TAPS],
    slopes: Option<[F<L>; TAPS]>,
) -> [F<L>; 4] {
    let mut terms = [heights[0]; 4];
    for tap in 1..TAPS {
        terms[tap] = heights[tap] - heights[0];
    }
    match slopes {
        Some(slopes) => [terms[0], terms[1] - slopes[1], slopes[0], slopes[1] - slopes[0]],
        None => terms,
    }
}

/// The first term plus the next `count`, each times its weight.
#[inline(always)]
pub(super) fn weighted<L: Lanes>(terms: [F<L>; 4], weights: [f32; 3], count: usize) -> F<L> {
    let mut sum = terms[0];
    for term in 0..count {
        sum = terms[term + 1].mul_add(weights[term], sum);
    }
    sum
}
