//! One layer on its way through a brick's slices.

use std::ops::Range;

use super::axis::AxisSamples;
use super::planes::{self, LayerPlanes, PointTable};
use super::strips::{Canvas, Slab};
use super::{Brick, FADE_TAPS, Layer, SPLINE_TAPS, WAVELET_TAPS};
use crate::cpu::basis::interpolation::Weighting;
use crate::cpu::lanes::Lanes;
use crate::cpu::select::{FastPath, fast_path};
use crate::plan::{Fixed, Leaf, Ray};

/// The quadratic B-spline's three weights as cubics in `t`, for a sample moved on by half a cell.
const B_SPLINE: [[f32; 4]; 4] =
    [[0.5, -1.0, 0.5, 0.0], [0.5, 1.0, -1.0, 0.0], [0.0, 0.0, 0.5, 0.0], [0.0; 4]];

pub(super) struct BrickSweep<'a, const TAPS: usize, const SLOPED: bool, const DEEP: bool> {
    plane: LayerPlanes<'a>,
    deep: &'a AxisSamples,
    /// The span along z that the next slice is in.
    span: usize,
    /// The planes that are kept, and the z of each. They take the slots in turn, so each stays for
    /// as long as slices need it.
    slots: &'a mut [f32],
    held: [Option<u32>; 4],
}

impl<'a, const TAPS: usize, const SLOPED: bool, const DEEP: bool>
    BrickSweep<'a, TAPS, SLOPED, DEEP>
{
    const SLOTS: usize = if DEEP { TAPS.next_power_of_two() } else { 1 };
    /// The floats that it needs for each column of each lattice row.
    pub const ROOM: usize = Self::SLOTS * planes::parts(SLOPED, DEEP);

    /// Takes the room that it needs from the front of `room`.
    #[inline(always)]
    pub fn new<L: Lanes>(
        lanes: L,
        Layer { leaf, scale }: Layer<'a>,
        brick: &Brick,
        axes: &'a mut [AxisSamples; 3],
        room: &mut &'a mut [f32],
    ) -> Self {
        let curve = Self::curve(leaf);
        let size = brick.window.size.map(|side| side as usize);
        let mut stride = Fixed::default();
        // The rows come first, so that their cells are stored long before they are grouped.
        for axis in (0..if DEEP { 3 } else { 2 }).rev() {
            let ray = Self::ray(leaf, brick, axis);
            axes[axis].measure::<L, TAPS, SLOPED>(lanes, ray, curve, size[axis]);
            stride = ray.stride;
        }
        for axis in 1..if DEEP { 3 } else { 2 } {
            axes[axis].group::<L, TAPS>(lanes, size[axis]);
        }
        let [across, down, deep] = &*axes;
        let slots;
        let length = Self::ROOM * down.points().len() * size[0].next_multiple_of(L::COUNT);
        (slots, *room) = std::mem::take(room).split_at_mut(length);
        let w = if DEEP && leaf.dimensions > 3 {
            Self::ray(leaf, brick, 3).start
        } else {
            Fixed::default()
        };
        let is_coarse = stride.high() < (1 << 32) / L::COUNT as u64;
        // What was taken out of each axis's weights.
        let scale = if TAPS == SPLINE_TAPS {
            scale * curve.total().powi(2 + i32::from(DEEP))
        } else {
            scale
        };
        let plane = LayerPlanes { leaf, scale, curve, across, down, w, width: size[0], is_coarse };
        Self { plane, deep, span: 0, slots, held: [None; 4] }
    }

    /// The brick's samples along an axis of the lattice.
    #[inline(always)]
    fn ray(leaf: &Leaf, brick: &Brick, axis: usize) -> Ray {
        let first = brick.window.start.get(axis).copied().unwrap_or(0);
        let ray = Ray::aligned(&leaf.map, brick.grid, axis, first);
        if TAPS == WAVELET_TAPS {
            Ray { start: ray.start.plus(Fixed::new(0.5)), ..ray }
        } else {
            ray
        }
    }

    #[inline(always)]
    fn curve(leaf: &Leaf) -> Weighting<'_> {
        match fast_path(leaf) {
            Some(FastPath::Value(fade) | FastPath::Perlin(fade) | FastPath::Improved(fade))
                if TAPS == FADE_TAPS =>
            {
                Weighting::Fade(fade)
            }
            Some(FastPath::Spline(cubics)) if TAPS == SPLINE_TAPS => Weighting::Spline(cubics),
            _ => Weighting::Spline(&B_SPLINE),
        }
    }

    /// Paints the next slices on a canvas that starts with the first of them.
    #[inline(always)]
    pub fn paint<L: Lanes>(
        &mut self,
        lanes: L,
        slices: Range<usize>,
        points: &mut PointTable,
        canvas: &mut Canvas,
    ) {
        let size = self.slots.len() / Self::SLOTS;
        let mut first = slices.start;
        while first < slices.end {
            let mut end = slices.end;
            let mut cell = 0;
            if DEEP {
                let span = self.deep.spans()[self.span];
                end = end.min(span.first + span.count);
                cell = self.deep.cells()[first];
                self.span += usize::from(end == span.first + span.count);
            }
            let mut starts = [0; TAPS];
            for tap in 0..if DEEP { TAPS } else { 1 } {
                let z = cell.wrapping_add(tap as u32);
                let slot = z as usize % Self::SLOTS;
                starts[tap] = slot * size;
                if self.held[slot].replace(z) != Some(z) {
                    let out = &mut self.slots[slot * size..][..size];
                    planes::fill::<L, TAPS, SLOPED, DEEP>(lanes, &self.plane, z, points, out);
                }
            }
            let slab = Slab::<TAPS, SLOPED, DEEP> {
                planes: self.slots,
                starts,
                down: self.plane.down,
                deep: self.deep,
                slices: first..end,
                painted: first - slices.start,
                scale: self.plane.scale,
            };
            slab.paint(lanes, canvas);
            first = end;
        }
    }
}
