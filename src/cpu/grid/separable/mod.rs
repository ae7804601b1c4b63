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

mod axis;
mod planes;
mod rows;
mod strips;
mod sweep;
mod window;

use bytemuck::Zeroable;
use smallvec::SmallVec;

use crate::cpu::block::WIDTH;
use crate::cpu::lanes::{Lanes, MOST};
use crate::cpu::select::{FastPath, fast_path};
use crate::plan::Leaf;
use crate::region::Window;
use axis::AxisSamples;
pub(super) use strips::{Canvas, Paint};
use sweep::BrickSweep;
pub(in crate::cpu) use window::fill_sum;

/// The most layers that go through a brick's slices together.
const TOGETHER: usize = 8;

/// The samples whose layers are summed at once, so that the sum stays in the first-level cache.
const SUMMED: usize = 4096;

/// At most [`WIDTH`] samples a side, and at least a vector wide.
pub(super) struct Brick<'a> {
    pub grid: &'a ([f64; 4], [f64; 3]),
    pub window: Window,
}

/// One of the leaves that are summed, which differ only in numbers.
#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    pub leaf: &'a Leaf,
    /// Multiplies its samples.
    pub scale: f32,
}

/// The partial sums.
pub(in crate::cpu) struct Tables {
    /// The sum of the earlier layers, and then each layer's planes.
    floats: Vec<f32>,
    axes: [[AxisSamples; 3]; TOGETHER],
    points: planes::PointTable,
}

impl Default for Tables {
    fn default() -> Self {
        Self { floats: Vec::new(), axes: Zeroable::zeroed(), points: Zeroable::zeroed() }
    }
}

// The lattice points that each kind of noise blends along an axis. The kernels tell them apart by this.
/// Value and Perlin noise with a fade curve.
const FADE_TAPS: usize = 2;
/// Wavelet noise, which is a quadratic B-spline.
const WAVELET_TAPS: usize = 3;
/// Value noise with a cubic spline.
const SPLINE_TAPS: usize = 4;

/// Whether these kernels can compute a leaf.
#[inline]
pub(in crate::cpu) fn suits(leaf: &Leaf) -> bool {
    use FastPath::{Improved, Perlin, Spline, Value, Wavelet};
    let blends =
        matches!(fast_path(leaf), Some(Value(_) | Spline(_) | Perlin(_) | Improved(_) | Wavelet));
    blends && leaf.map.aligned && leaf.is_regular()
}

/// Paints the sum of layers that these kernels suit. A brick of more than [`TOGETHER`] must have
/// one slice, and a canvas that is added to takes one layer.
#[inline]
pub(super) fn fill<L: Lanes>(
    lanes: L,
    layers: &[Layer],
    brick: &Brick,
    canvas: &mut Canvas,
    tables: &mut Tables,
) {
    macro_rules! sum {
        ($taps:ident, $sloped:literal) => {
            match layers[0].leaf.dimensions {
                2 => sum::<L, $taps, $sloped, false>(lanes, layers, brick, canvas, tables),
                _ => sum::<L, $taps, $sloped, true>(lanes, layers, brick, canvas, tables),
            }
        };
    }
    match fast_path(layers[0].leaf) {
        Some(FastPath::Value(_)) => sum!(FADE_TAPS, false),
        Some(FastPath::Perlin(_) | FastPath::Improved(_)) => sum!(FADE_TAPS, true),
        Some(FastPath::Wavelet) => sum!(WAVELET_TAPS, false),
        Some(FastPath::Spline(_)) => sum!(SPLINE_TAPS, false),
        _ => unreachable!("these kernels suit no other leaf"),
    }
}

/// Sums the layers over a few slices at a time.
///
/// `TAPS` is the number of points that are blended along each axis. `SLOPED` says
/// whether they have gradients or values, and `DEEP` whether the lattice has a z axis.
#[inline(never)]
fn sum<L: Lanes, const TAPS: usize, const SLOPED: bool, const DEEP: bool>(
    lanes: L,
    layers: &[Layer],
    brick: &Brick,
    canvas: &mut Canvas,
    Tables { floats, axes, points }: &mut Tables,
) {
    let [width, height, depth] = brick.window.size.map(|side| side as usize);
    assert!(width.max(height).max(depth) <= WIDTH && (depth == 1 || layers.len() <= TOGETHER));
    let row = width.next_multiple_of(L::COUNT);
    let pitch = [row, row * height];
    let (together, at_once) = match (depth, layers.len()) {
        (1, _) => (1, 1),
        (_, 1) => (1, (4 * SUMMED).div_ceil(pitch[1])),
        (_, all) => (all, SUMMED.div_ceil(pitch[1])),
    };
    // The most that any origin could need, so that the next chunk allocates nothing.
    let needed =
        MOST + pitch[1] * (at_once + together * TAPS * BrickSweep::<TAPS, SLOPED, DEEP>::ROOM);
    if floats.len() < needed {
        *floats = vec![0.0; needed];
    }
    let misalignment = floats.as_ptr().align_offset(4 * MOST).min(MOST);
    let (earlier, rooms) = floats[misalignment..].split_at_mut(pitch[1] * at_once);
    lanes.enter(
        #[inline(always)]
        move || {
            let mut first = 0;
            while first < layers.len() {
                let mut rooms = &mut *rooms;
                let mut sweeps: SmallVec<[BrickSweep<TAPS, SLOPED, DEEP>; TOGETHER]> =
                    SmallVec::new();
                for (&layer, axes) in layers[first..][..together].iter().zip(&mut *axes) {
                    sweeps.push(BrickSweep::new(lanes, layer, brick, axes, &mut rooms));
                }
                let mut slice = 0;
                while slice < depth {
                    for (sweep, index) in sweeps.iter_mut().zip(first..) {
                        let mut target = if index + 1 < layers.len() {
                            let paint = if index == 0 { Paint::Set(f32::MAX) } else { Paint::Add };
                            Canvas { values: earlier, pitch, left: 0, width: row, ahead: 0, paint }
                        } else {
                            let paint = match canvas.paint {
                                Paint::Set(bound) if index > 0 => {
                                    Paint::Finish(earlier, pitch, bound)
                                }
                                paint => paint,
                            };
                            Canvas {
                                values: &mut canvas.values[slice * canvas.pitch[1]..],
                                paint,
                                ..*canvas
                            }
                        };
                        sweep.paint(lanes, slice..depth.min(slice + at_once), points, &mut target);
                    }
                    slice += at_once;
                }
                first += together;
            }
        },
    );
}
