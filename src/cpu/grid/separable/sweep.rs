//! Paints a layer's slices, from the planes of the lattice that they lie between.

use std::ops::Range;

use super::planes::{self, LayerPlanes};
use super::strips::{Canvas, Paint, Stratum};
use super::{Brick, FADE_TAPS, Layer, SPLINE_TAPS, Tables, WAVELET_TAPS};
use crate::cpu::basis::interpolation::Weighting;
use crate::cpu::lanes::Lanes;
use crate::cpu::select::{FastPath, fast_path};
use crate::plan::{Fixed, Leaf, Ray};

/// The quadratic B-spline's three weights as cubics in `t`, for a sample moved on by half a cell.
const B_SPLINE: [[f32; 4]; 4] =
    [[0.5, -1.0, 0.5, 0.0], [0.5, 1.0, -1.0, 0.0], [0.0, 0.0, 0.5, 0.0], [0.0; 4]];

/// [`fill`](super::fill) for one kind of noise.
///
/// `TAPS` is the number of points that are blended along each axis. `SLOPED` says whether they have
/// gradients or values, and `DEEP` whether the lattice has a z axis.
#[inline(never)]
pub(super) fn paint<L: Lanes, const TAPS: usize, const SLOPED: bool, const DEEP: bool>(
    lanes: L,
    layers: &[Layer],
    brick: &Brick,
    slices: Range<usize>,
    canvas: &mut Canvas,
    (tables, earlier): (&mut Tables, &mut [f32]),
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let [width, rows, _] = brick.window.size.map(|side| side as usize);
            let width = width.next_multiple_of(L::COUNT);
            let pitch = [width, width * rows];
            for (index, layer) in layers.iter().enumerate() {
                let mut target = if index + 1 < layers.len() && !earlier.is_empty() {
                    let paint = if index == 0 { Paint::Set(f32::MAX) } else { Paint::Add };
                    Canvas { values: earlier, pitch, left: 0, width, ahead: 0, paint }
                } else {
                    let paint = match canvas.paint {
                        _ if index > 0 && earlier.is_empty() => Paint::Add,
                        Paint::Set(bound) if index > 0 => Paint::Finish(earlier, pitch, bound),
                        paint => paint,
                    };
                    Canvas { values: &mut *canvas.values, paint, ..*canvas }
                };
                paint_layer::<L, TAPS, SLOPED, DEEP>(
                    lanes,
                    layer,
                    brick,
                    slices.clone(),
                    &mut target,
                    tables,
                );
            }
        },
    );
}

/// Paints one layer, and blends each plane of its lattice when a slice first needs it.
#[inline(always)]
fn paint_layer<L: Lanes, const TAPS: usize, const SLOPED: bool, const DEEP: bool>(
    lanes: L,
    layer: &Layer,
    brick: &Brick,
    slices: Range<usize>,
    canvas: &mut Canvas,
    tables: &mut Tables,
) {
    let Layer { leaf, scale, orders } = *layer;
    let curve = curve::<TAPS>(leaf);
    let size = brick.window.size.map(|side| side as usize);
    // Planes take the slots in turn, so each stays for as long as slices need it.
    let slot_count = if DEEP { TAPS.next_power_of_two() } else { 1 };
    let (state, slots, points) = tables.of(
        layer,
        slices.end < size[2],
        #[inline(always)]
        |axes| {
            // The rows come first, so that their cells are stored long before they are grouped.
            for axis in (0..if DEEP { 3 } else { 2 }).rev() {
                let ray = ray::<TAPS>(leaf, brick, axis);
                axes[axis].measure::<L, TAPS, SLOPED>(
                    lanes,
                    ray,
                    (curve, orders[axis]),
                    size[axis],
                );
            }
            for axis in 1..if DEEP { 3 } else { 2 } {
                axes[axis].group::<L, TAPS>(lanes, size[axis]);
            }
            let area = axes[1].points().len() * size[0].next_multiple_of(L::COUNT);
            slot_count * planes::parts(SLOPED, DEEP) * area
        },
    );
    let [across, down, deep] = &state.axes;
    let has_w = DEEP && leaf.dimensions > 3;
    let w = if has_w { ray::<TAPS>(leaf, brick, 3).start } else { Fixed::default() };
    // What was taken out of each axis's weights.
    let scale = match TAPS {
        SPLINE_TAPS => scale * curve.total().powi(2 + i32::from(DEEP)),
        _ => scale,
    };
    let is_derivative = orders.map(|order| order > 0);
    let width = size[0];
    let plane =
        LayerPlanes { leaf, scale, curve, across, down, w, width, is_derivative: is_derivative[0] };

    let slot_size = slots.len() / slot_count;
    let mut first = slices.start;
    while first < slices.end {
        let mut end = slices.end;
        let mut cell = 0;
        if DEEP {
            while deep.spans()[state.span].end() <= first {
                state.span += 1;
            }
            end = end.min(deep.spans()[state.span].end());
            cell = deep.cells()[first];
        }
        let mut starts = [0; TAPS];
        for tap in 0..if DEEP { TAPS } else { 1 } {
            let z = cell.wrapping_add(tap as u32);
            let slot = z as usize % slot_count;
            starts[tap] = slot * slot_size;
            if state.held[slot] != u64::from(z) + 1 {
                state.held[slot] = u64::from(z) + 1;
                let out = &mut slots[starts[tap]..][..slot_size];
                planes::fill::<L, TAPS, SLOPED, DEEP>(lanes, &plane, z, points, out);
            }
        }
        let stratum = Stratum::<TAPS, SLOPED, DEEP> {
            planes: slots,
            starts,
            lattice_rows: down.points().len(),
            down,
            deep,
            slices: first..end,
            painted: first - slices.start,
            scale,
            is_derivative: [is_derivative[1], is_derivative[2]],
        };
        stratum.paint(lanes, canvas);
        first = end;
    }
}

/// The brick's samples along an axis of the lattice.
#[inline(always)]
fn ray<const TAPS: usize>(leaf: &Leaf, brick: &Brick, axis: usize) -> Ray {
    let first = brick.window.start.get(axis).copied().unwrap_or(0);
    let ray = Ray::aligned(&leaf.map, brick.grid, axis, first);
    if TAPS == WAVELET_TAPS { Ray { start: ray.start.plus(Fixed::new(0.5)), ..ray } } else { ray }
}

#[inline(always)]
fn curve<const TAPS: usize>(leaf: &Leaf) -> Weighting<'_> {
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
