//! Value, Perlin and wavelet noise on a grid along the lattice's axes.
//!
//! Such noise is a sum over lattice points, and each point's weight is a product of one factor for
//! each axis. So the sum can be taken an axis at a time, and each partial sum is shared:
//!
//! 1. [`planes`] blends along x, once for all the rows and slices between the same lattice points.
//! 2. [`strips`] blends along z, once for all the rows between the same lattice points.
//! 3. It then blends along y, which leaves one to three multiply-adds for each sample.
//!
//! That only reorders the sum. Positions are exact, and no step uses a neighbouring sample's
//! result, so a sample's bits do not depend on where its brick starts.
//!
//! A derivative along one axis is the same sum, with the derivatives of that axis's factors.

mod axis;
mod planes;
mod rows;
mod strips;
mod sweep;
mod tables;
mod window;

use std::ops::Range;

use crate::cpu::lanes::Lanes;
use crate::cpu::select::{FastPath, fast_path};
use crate::plan::Leaf;
use crate::region::Window;
pub(in crate::cpu) use strips::{Canvas, Paint, Ridge};
use sweep::paint;
pub(in crate::cpu) use tables::Tables;
pub(in crate::cpu) use window::fill_sum;

/// At most [`WIDTH`](crate::cpu::block::WIDTH) samples a side, and at least a vector wide.
pub(in crate::cpu) struct Brick<'a> {
    pub grid: &'a ([f64; 4], [f64; 3]),
    pub window: Window,
}

/// A leaf's value, or one of its derivatives.
#[derive(Clone, Copy)]
pub(in crate::cpu) struct Layer<'a> {
    pub leaf: &'a Leaf,
    /// Multiplies its samples.
    pub scale: f32,
    /// How many times it is differentiated along each axis of the lattice: at most twice.
    pub orders: [u8; 3],
}

impl<'a> Layer<'a> {
    /// The leaf's value.
    #[inline]
    pub fn new(leaf: &'a Leaf, scale: f32) -> Self {
        Self { leaf, scale, orders: [0; 3] }
    }
}

// The lattice points that each kind of noise blends along an axis. The kernels tell them apart by this.
/// Value and Perlin noise with a fade curve.
const FADE_TAPS: usize = 2;
/// Wavelet noise, which is a quadratic B-spline.
const WAVELET_TAPS: usize = 3;
/// Value noise with a cubic spline.
const SPLINE_TAPS: usize = 4;

/// Whether these kernels can compute a leaf, with its derivatives if `has_slopes`.
#[inline]
pub(in crate::cpu) fn suits(leaf: &Leaf, has_slopes: bool) -> bool {
    use FastPath::{Improved, Perlin, Spline, Value, Wavelet};
    let blends = match fast_path(leaf) {
        Some(Value(_) | Spline(_) | Perlin(_) | Improved(_)) => !has_slopes || leaf.dimensions < 4,
        // Its clamp is no part of the sum.
        Some(Wavelet) => !has_slopes,
        _ => false,
    };
    blends && leaf.map.aligned && leaf.offset.iter().all(Option::is_none)
}

/// Paints some slices of the sum of some layers, on a canvas that starts with the first of those slices.
///
/// The layers are all of one noise, which these kernels suit. All but the last are summed in `earlier`,
/// or on the canvas itself if that is empty. After [`Tables::start_brick`], each layer's slices must
/// come in order, and from one brick.
#[inline(always)]
pub(in crate::cpu) fn fill<L: Lanes>(
    lanes: L,
    layers: &[Layer],
    brick: &Brick,
    slices: Range<usize>,
    canvas: &mut Canvas,
    (tables, earlier): (&mut Tables, &mut [f32]),
) {
    let leaf = layers[0].leaf;
    macro_rules! kernel {
        ($taps:ident, $sloped:literal) => {
            match leaf.dimensions {
                2 => paint::<L, $taps, $sloped, false>,
                _ => paint::<L, $taps, $sloped, true>,
            }
        };
    }
    let kernel = match fast_path(leaf) {
        Some(FastPath::Value(_)) => kernel!(FADE_TAPS, false),
        Some(FastPath::Perlin(_) | FastPath::Improved(_)) => kernel!(FADE_TAPS, true),
        Some(FastPath::Wavelet) => kernel!(WAVELET_TAPS, false),
        Some(FastPath::Spline(_)) => kernel!(SPLINE_TAPS, false),
        _ => unreachable!("these kernels suit no other leaf"),
    };
    kernel(lanes, layers, brick, slices, canvas, (tables, earlier));
}
