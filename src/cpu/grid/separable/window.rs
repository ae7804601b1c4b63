//! One separable leaf, or plain fBm of one, written straight to the caller's buffer.
//!
//! A clamp would cost as much as the rest of a sample, so value and Perlin noise have none. They
//! keep clear of their bounds by more than rounding can add: value noise limits its lattice points,
//! and Perlin noise is divided by a little more than its peak.

use smallvec::SmallVec;

use super::{Brick, Canvas, Layer, Paint, Tables, fill};
use crate::cpu::block::WIDTH;
use crate::cpu::lanes::{Lanes, MOST, Scalar};
use crate::cpu::select::{FastPath, fast_path};
use crate::cpu::workspace::Workspace;
use crate::graph::basis::interpolation::Fade;
use crate::plan::Leaf;
use crate::region::Window;

/// Below this, a bound is so near to the smallest `f32` that rounding could cross it anywhere.
const TINY: f32 = 1e-30;

/// The most samples that are taken to fit the second-level cache.
const CACHED: usize = 1 << 17;

/// The samples whose layers are summed at once, so that the sum stays in the first-level cache.
const SUMMED: usize = 4096;

/// Fills `out` with a window of the weighted sum of some leaves, within plus and minus `bound`.
#[inline]
pub(in crate::cpu) fn fill_sum<'a, L: Lanes>(
    lanes: L,
    leaves: impl Iterator<Item = (&'a Leaf, f64)>,
    (grid, window): (&([f64; 4], [f64; 3]), Window),
    bound: f32,
    (Workspace { aside, separable: tables, .. }, floats): (&mut Workspace, &mut [f32]),
    out: &mut [f32],
) {
    let mut layers: SmallVec<[Layer; 32]> = SmallVec::new();
    for (leaf, weight) in leaves {
        layers.push(Layer::new(leaf, (leaf.scale * weight) as f32));
    }
    let [width, height, depth] = window.size.map(|side| side as usize);
    let is_aside = width < L::COUNT || bound < TINY || may_touch_bounds(layers[0].leaf);
    // A sum's slice should fit the first-level cache. One layer only writes, so it may be larger.
    let [usual, most] = if layers.len() > 1 { [64, 96] } else { [WIDTH; 2] };
    let slices = if is_aside { 1 } else { WIDTH };
    let ahead = match (out.len() > CACHED, depth > 1 && layers.len() > 1) {
        (false, _) => 0,
        (true, false) => usual,
        (true, true) => width * height,
    };
    for (z, slices) in cuts(depth, slices, slices) {
        for (y, rows) in cuts(height, usual, most) {
            for (x, columns) in cuts(width, usual, most) {
                // A last brick that would be under a vector wide overlaps the one before it.
                let left = x.min(width.saturating_sub(L::COUNT));
                let columns = columns.max(L::COUNT);
                let start = [0, 1, 2].map(|axis| window.start[axis] + [left, y, z][axis] as u32);
                let brick = Brick {
                    grid,
                    window: Window::new(start, [columns, rows, slices].map(|it| it as u32)),
                };
                let out = &mut out[(z * height + y) * width..];
                let paint = Paint::Set(bound);
                let mut canvas = if is_aside {
                    aside.resize(WIDTH * WIDTH, 0.0);
                    Canvas {
                        values: aside,
                        pitch: [WIDTH, 0],
                        left: 0,
                        width: columns,
                        ahead: 0,
                        paint,
                    }
                } else {
                    Canvas {
                        values: out,
                        pitch: [width, width * height],
                        left,
                        width: columns,
                        ahead,
                        paint,
                    }
                };
                sum(lanes, &layers, &brick, &mut canvas, (tables, floats));
                for row in 0..if is_aside { rows } else { 0 } {
                    let out = &mut out[row * width + left..][..columns.min(width)];
                    for (out, &value) in out.iter_mut().zip(&aside[row * WIDTH..]) {
                        *out = Scalar.float(value).clamp(-bound, bound).get();
                    }
                }
            }
        }
    }
}

/// Paints the sum of some layers, a few slices at a time. `earlier` is room for all but the last.
#[inline]
fn sum<L: Lanes>(
    lanes: L,
    layers: &[Layer],
    brick: &Brick,
    canvas: &mut Canvas,
    (tables, earlier): (&mut Tables, &mut [f32]),
) {
    let [width, height, depth] = brick.window.size.map(|side| side as usize);
    let area = width.next_multiple_of(L::COUNT) * height;
    let at_once = match (depth, layers.len()) {
        (1, _) => 1,
        (_, 1) => (4 * SUMMED).div_ceil(area),
        // Most processors with the widest vectors have a first-level cache of 48 KiB.
        _ if L::COUNT == MOST => (2 * SUMMED).div_ceil(area),
        _ => SUMMED.div_ceil(area),
    };
    // A canvas that is cached and aligned can hold the sum itself, which halves what passes through the
    // cache. Splines and wavelets need the last layer's clamp.
    let is_aligned = canvas.values.as_ptr().addr().is_multiple_of(4 * L::COUNT)
        && [canvas.left, canvas.width, canvas.pitch[0]]
            .iter()
            .all(|it| it.is_multiple_of(L::COUNT));
    let in_place = is_aligned && canvas.ahead == 0 && layers[0].leaf.has_fade();
    let earlier = if in_place { &mut [] } else { earlier };
    tables.start_brick();
    let mut first = 0;
    while first < depth {
        let slices = first..depth.min(first + at_once);
        let values = &mut canvas.values[first * canvas.pitch[1]..];
        fill(lanes, layers, brick, slices, &mut Canvas { values, ..*canvas }, (tables, earlier));
        first += at_once;
    }
}

/// Truncated Perlin noise is divided by its very peak.
fn may_touch_bounds(leaf: &Leaf) -> bool {
    matches!(
        fast_path(leaf),
        Some(FastPath::Perlin(Fade::Truncated) | FastPath::Improved(Fade::Truncated))
    )
}

/// The start and length of each piece of a side. The last may be longer than the others, as a
/// sliver would cost nearly as much as a whole piece.
#[inline]
fn cuts(side: usize, usual: usize, most: usize) -> impl Iterator<Item = (usize, usize)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let length = if side - done <= most { side - done } else { usual };
        done += length;
        (length > 0).then_some((done - length, length))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::Simd;
    use crate::cpu::fade::fade;
    use crate::cpu::level::with_lanes;
    use crate::graph::basis::Definition;
    use crate::graph::basis::perlin::Perlin;

    const CURVES: [Fade; 4] = [Fade::Linear, Fade::Cubic, Fade::Quintic, Fade::Cosine];

    /// Value noise keeps 1.5e-5 clear of 1. Each of four axes may overshoot by twice this.
    #[test]
    fn no_weight_overshoots_by_much() {
        for (simd, curve) in Simd::available().into_iter().flat_map(|it| CURVES.map(|c| (it, c))) {
            for step in (0..1 << 17).chain((1 << 24) - (1 << 17)..1 << 24) {
                let t = step as f32 / (1 << 24) as f32;
                let weight = with_lanes!(@any simd, lanes =>
                    lanes.enter(#[inline(always)] || fade(curve, lanes.float(t))[0].least()));
                assert!((weight - 0.5).abs() <= 0.5 + 1.3e-6, "{simd}, {curve:?}: {weight} at {t}");
            }
        }
    }

    /// The highest that Perlin noise can be at a place in a cell, with every gradient at its best.
    fn highest(curve: Fade, place: &[f64]) -> f64 {
        let corner = |corner: usize| {
            let is_far = |axis: usize| corner >> axis & 1 == 1;
            let mut weight = 1.0;
            let mut offsets = Vec::new();
            for (axis, &t) in place.iter().enumerate() {
                let far = f64::from(fade(curve, Scalar.float(t as f32))[0].get());
                weight *= if is_far(axis) { far } else { 1.0 - far };
                offsets.push(if is_far(axis) { 1.0 - t } else { t });
            }
            offsets.sort_by(f64::total_cmp);
            weight * if let [x, y] = offsets[..] { x.hypot(y) } else { offsets[1..].iter().sum() }
        };
        (0..1 << place.len()).map(corner).sum()
    }

    #[test]
    fn perlin_noise_keeps_clear_of_its_bounds() {
        for (fade, dimensions) in CURVES.into_iter().flat_map(|it| [2, 3, 4].map(|n| (it, n))) {
            let mut peak: f64 = 0.0;
            // Climbs from each point of a coarse grid over half the cell, which is symmetric.
            for start in 0..3usize.pow(dimensions) {
                let part = |axis: u32| 0.2 + 0.14 * (start / 3usize.pow(axis) % 3) as f64;
                let mut place: Vec<f64> = (0..dimensions).map(part).collect();
                for turn in 0..40 * place.len() {
                    let stride = 0.1 * 0.85f64.powi((turn / place.len()) as i32);
                    for stride in [stride, -stride] {
                        let mut moved = place.clone();
                        moved[turn % place.len()] += stride;
                        if highest(fade, &moved) > highest(fade, &place) {
                            place = moved;
                        }
                    }
                }
                peak = peak.max(highest(fade, &place));
            }
            let divisor = Perlin { fade, is_classic: false }.peak(dimensions as usize);
            // Summing 32 octaves rounds by under 2e-6, and one octave by under 1e-6.
            let margin = divisor / peak - 1.0;
            assert!((4e-6..1e-4).contains(&margin), "{fade:?} in {dimensions}D: {margin}");
        }
    }
}
