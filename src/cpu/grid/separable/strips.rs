//! The samples between the same planes of the lattice, blended along z and then y.
//!
//! Between two lattice rows, a column of samples is a first term plus up to three more, each times
//! a weight that depends only on the row. A strip of columns keeps those in registers on its way
//! down. Each of them is in turn such a sum, with weights that depend only on the slice.

use std::ops::Range;

use super::axis::{AxisSamples, CellRun, terms, weighted};
use super::planes::parts;
use super::{FADE_TAPS, WAVELET_TAPS};
use crate::cpu::lanes::{F, Lanes, MOST, prefetch};

/// Where a brick's samples go.
pub(in crate::cpu) struct Canvas<'a> {
    /// Whole rows, from the brick's first.
    pub values: &'a mut [f32],
    /// The floats from one row to the next, and from one slice to the next.
    pub pitch: [usize; 2],
    /// The brick's first column, and how many it may write. If that is short of whole vectors,
    /// the last vector overlaps the one before it.
    pub left: usize,
    pub width: usize,
    /// On a canvas too large for the nearer caches, the floats from a sample to one that is soon to
    /// be painted. Otherwise 0.
    pub ahead: usize,
    pub paint: Paint<'a>,
}

#[derive(Clone, Copy)]
pub(in crate::cpu) enum Paint<'a> {
    /// Writes the samples. Splines and wavelets are clamped to plus and minus this. The others
    /// need no clamp: see [`super::window`].
    Set(f32),
    /// Adds them to what is there. The canvas must be whole vectors wide.
    Add,
    /// As `Add`, for their magnitudes. This and the next are only for noise with a fade curve.
    AddMagnitude,
    /// Adds them as an octave of a ridged fractal.
    Ridge(Ridge),
    /// As `Set`, for their sum with these, which are rows of whole vectors with this pitch.
    Finish(&'a [f32], [usize; 2], f32),
}

/// An octave's ridge is `((|sample| - offset)^2 + filler) * gate`. The total gains `weight` times that,
/// and the next gate is that or 1.
#[derive(Clone, Copy)]
pub(in crate::cpu) struct Ridge {
    pub offset: f32,
    pub filler: f32,
    pub weight: f32,
    /// The floats from a sample's total on the canvas to its gate.
    pub gates: usize,
}

/// Slices between the same planes.
pub(super) struct Stratum<'a, const TAPS: usize, const SLOPED: bool, const DEEP: bool> {
    /// The planes, and where each starts. With no depth, there is only the first.
    pub planes: &'a [f32],
    pub starts: [usize; TAPS],
    /// The rows of the lattice in each plane.
    pub lattice_rows: usize,
    pub down: &'a AxisSamples,
    pub deep: &'a AxisSamples,
    pub slices: Range<usize>,
    /// The slices of the canvas before these.
    pub painted: usize,
    /// What wavelet noise still has to be multiplied by.
    pub scale: f32,
    /// Whether it is a derivative along y, and along z. The first term along such an axis is constant,
    /// and drops out. A derivative is only set or added.
    pub is_derivative: [bool; 2],
}

impl<const TAPS: usize, const SLOPED: bool, const DEEP: bool> Stratum<'_, TAPS, SLOPED, DEEP> {
    /// The terms after the first.
    pub const WEIGHTED: usize = if SLOPED { 3 } else { TAPS - 1 };

    #[inline(always)]
    pub fn paint<L: Lanes>(&self, lanes: L, canvas: &mut Canvas) {
        // Each way of painting gets a function of its own, with no branch inside. In one function, they
        // would crowd each other's counters out of the processor's registers.
        macro_rules! paint {
            ($method:ident($how:expr), $is_derivative:expr) => {
                apart(
                    lanes,
                    #[inline(always)]
                    || {
                        // Local copies stay in those registers while samples are stored.
                        let canvas = &mut Canvas { values: &mut *canvas.values, ..*canvas };
                        let (slices, is_derivative) = (self.slices.clone(), $is_derivative);
                        Self { slices, is_derivative, ..*self }.$method(lanes, canvas, $how)
                    },
                )
            };
            ($method:ident($how:expr)) => {
                paint!($method($how), [false; 2])
            };
        }
        let is_derivative = self.is_derivative[0] | self.is_derivative[1];
        match canvas.paint {
            Paint::Set(bound) if is_derivative => {
                paint!(strips(Paint::Set(bound)), self.is_derivative)
            }
            Paint::Add if is_derivative => paint!(strips(Paint::Add), self.is_derivative),
            Paint::Set(bound) if canvas.ahead > 0 && self.has_long_spans() => paint!(rows(bound)),
            Paint::Set(bound) => paint!(strips(Paint::Set(bound))),
            Paint::Add => paint!(strips(Paint::Add)),
            Paint::Finish(earlier, pitch, bound) => {
                paint!(strips(Paint::Finish(earlier, pitch, bound)))
            }
            _ if TAPS != FADE_TAPS => unreachable!("the code folds no other noise"),
            Paint::AddMagnitude => paint!(strips(Paint::AddMagnitude)),
            Paint::Ridge(ridge) => paint!(strips(Paint::Ridge(ridge))),
        }
    }

    /// Two vectors' terms fill half of sixteen registers, and share each row's weights. The widest sets have
    /// 32 registers, and so room for four where there are no terms along z.
    #[inline(always)]
    fn strips<L: Lanes>(&self, lanes: L, canvas: &mut Canvas, paint: Paint) {
        for &span in self.down.spans() {
            let mut x = 0;
            while const { !DEEP && L::COUNT == MOST } && x + 4 * L::COUNT <= canvas.width {
                self.strip::<L, 4>(lanes, span, x, canvas, paint);
                x += 4 * L::COUNT;
            }
            while x + 2 * L::COUNT <= canvas.width {
                self.strip::<L, 2>(lanes, span, x, canvas, paint);
                x += 2 * L::COUNT;
            }
            while x < canvas.width {
                self.strip::<L, 1>(lanes, span, x, canvas, paint);
                x += L::COUNT;
            }
        }
    }

    /// For each term along y of the vector of columns at `x`, its own terms along z.
    #[inline(always)]
    pub fn terms<L: Lanes>(&self, lanes: L, span: CellRun, x: usize) -> [[F<L>; 4]; 4] {
        let parts = parts(SLOPED, DEEP);
        let at = (x * self.lattice_rows + span.point * L::COUNT) * parts;
        let zero = lanes.float(0.0);
        let mut heights = [[zero; TAPS]; 4];
        let mut slopes = heights;
        for z in 0..if DEEP { TAPS } else { 1 } {
            let rows = &self.planes[self.starts[z] + at..][..TAPS * parts * L::COUNT];
            let mut plane = [[zero; TAPS]; 3];
            for part in 0..parts {
                for y in 0..TAPS {
                    plane[part][y] = lanes.floats(rows, (y * parts + part) * L::COUNT);
                }
            }
            let height = terms(plane[0], SLOPED.then_some(plane[1]));
            let slope = terms(plane[2], None);
            for term in 0..4 {
                heights[term][z] = height[term];
                slopes[term][z] = slope[term];
            }
        }
        let mut all = [[zero; 4]; 4];
        for term in 0..4 {
            all[term] = terms(heights[term], Self::is_sloped_in_z(term).then_some(slopes[term]));
        }
        // Masks, as a branch here would push the terms out of the processor's registers.
        let [y, z] = self.is_derivative;
        for term in 0..4 {
            all[0][term] = (all[0][term].bits() & u32::from(y).wrapping_sub(1)).reinterpreted();
            if DEEP {
                all[term][0] = (all[term][0].bits() & u32::from(z).wrapping_sub(1)).reinterpreted();
            }
        }
        all
    }

    /// Blends [`Self::terms`] along z.
    #[inline(always)]
    pub fn in_slice<L: Lanes>(&self, all: [[F<L>; 4]; 4], slice: usize) -> [F<L>; 4] {
        let mut terms = all[0];
        for term in 0..4 {
            let count = match (DEEP, Self::is_sloped_in_z(term)) {
                (false, _) => 0,
                (true, false) => TAPS - 1,
                (true, true) => 3,
            };
            terms[term] = weighted(all[term], self.deep.weights_of(slice), count);
        }
        terms
    }

    /// See [`Paint::Set`].
    #[inline(always)]
    pub fn within<L: Lanes>(value: F<L>, bound: f32) -> F<L> {
        if TAPS > FADE_TAPS { value.clamp(-bound, bound) } else { value }
    }

    /// The last two terms are slopes in y, which have no slope in z.
    #[inline(always)]
    fn is_sloped_in_z(term: usize) -> bool {
        SLOPED && term < 2
    }

    /// Paints `N` vectors of columns from `x`, down the span in every slice.
    #[inline(always)]
    fn strip<L: Lanes, const N: usize>(
        &self,
        lanes: L,
        span: CellRun,
        x: usize,
        canvas: &mut Canvas,
        paint: Paint,
    ) {
        let mut all = [self.terms(lanes, span, x); N];
        for vector in 1..N {
            all[vector] = self.terms(lanes, span, x + vector * L::COUNT);
        }
        let [a, b, c] = &self.down.weights;
        let CellRun { first, count, .. } = span;
        let weights = [&a[first..][..count], &b[first..][..count], &c[first..][..count]];
        let left = canvas.left + x.min(canvas.width - N * L::COUNT);
        for (slice, index) in self.slices.clone().zip(self.painted..) {
            let mut terms = [all[0][0]; N];
            for vector in 0..N {
                terms[vector] = self.in_slice(all[vector], slice);
            }
            let Canvas { pitch, ahead, .. } = *canvas;
            let mut rest = &mut canvas.values[index * pitch[1] + span.first * pitch[0]..];
            let (mut earlier, earlier_pitch): (&[f32], usize) = match paint {
                Paint::Finish(earlier, pitch, _) => {
                    (&earlier[index * pitch[1] + span.first * pitch[0]..], pitch[0])
                }
                _ => (&[], 0),
            };
            let (mut later_gates, mut gate_pitch): (&mut [f32], usize) = (&mut [], 0);
            if let Paint::Ridge(ridge) = paint {
                (rest, later_gates) = rest.split_at_mut(ridge.gates);
                gate_pitch = pitch[0];
            }
            for row in 0..count {
                let (out, before, gates);
                (out, rest) = rest.split_at_mut(pitch[0]);
                (before, earlier) = earlier.split_at(earlier_pitch);
                (gates, later_gates) = later_gates.split_at_mut(gate_pitch);
                let out = &mut out[left..][..N * L::COUNT];
                let is_last =
                    matches!(paint, Paint::Finish(..)) || !DEEP && matches!(paint, Paint::Set(_));
                if is_last && ahead > 0 {
                    for line in 0..(N * L::COUNT).div_ceil(MOST) {
                        prefetch(out, ahead + line * MOST);
                    }
                }
                let weights = [weights[0][row], weights[1][row], weights[2][row]];
                for vector in 0..N {
                    let at = vector * L::COUNT;
                    let value = self.sample(terms[vector], weights);
                    let painted = match paint {
                        Paint::Set(bound) => Self::within(value, bound),
                        Paint::Add => value + lanes.floats(out, at),
                        Paint::AddMagnitude => value.abs() + lanes.floats(out, at),
                        Paint::Ridge(Ridge { offset, filler, weight, .. }) => {
                            let gates = &mut gates[left..][..N * L::COUNT];
                            let crest = value.abs() - offset;
                            let ridge = crest.mul_add(crest, filler) * lanes.floats(gates, at);
                            ridge.shorter(lanes.float(1.0)).store(gates, at);
                            ridge.mul_add(weight, lanes.floats(out, at))
                        }
                        Paint::Finish(.., bound) => {
                            let before = lanes.floats(&before[x..][..N * L::COUNT], at);
                            Self::within(value + before, bound)
                        }
                    };
                    painted.store(out, at);
                }
            }
        }
    }

    #[inline(always)]
    pub fn sample<L: Lanes>(&self, terms: [F<L>; 4], weights: [f32; 3]) -> F<L> {
        let value = weighted(terms, weights, Self::WEIGHTED);
        if TAPS == WAVELET_TAPS { value.clamp(-1.0, 1.0) * self.scale } else { value }
    }
}

/// Runs a kernel that is compiled apart from its caller.
#[inline(never)]
fn apart<L: Lanes>(lanes: L, kernel: impl FnOnce()) {
    lanes.enter(kernel);
}
