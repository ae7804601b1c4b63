//! Paints a stratum row by row, for a canvas that is too large for the nearer caches.
//!
//! There the wait for memory outweighs the arithmetic, and memory is quickest in order. The terms
//! and their sum are those of a strip, so the bits are the same.

use super::strips::{Canvas, Stratum};
use crate::cpu::block::{Line, WIDTH, each_vector};
use crate::cpu::lanes::{Lanes, MOST, prefetch};

impl<const TAPS: usize, const SLOPED: bool, const DEEP: bool> Stratum<'_, TAPS, SLOPED, DEEP> {
    /// Whether a strip would cross more rows than a processor fetches at once.
    #[inline(always)]
    pub fn has_long_spans(&self) -> bool {
        self.down.spans().iter().any(|span| span.count > 8)
    }

    #[inline(always)]
    pub fn rows<L: Lanes>(&self, lanes: L, canvas: &mut Canvas, bound: f32) {
        let Canvas { pitch, left, width, ahead, .. } = *canvas;
        let mut terms = [Line::ZERO; 4];
        for (slice, index) in self.slices.clone().zip(self.painted..) {
            for &span in self.down.spans() {
                each_vector!(L, width, |x| {
                    let blended = self.in_slice(self.terms(lanes, span, x), slice);
                    for term in 0..Self::WEIGHTED + 1 {
                        blended[term].store(&mut terms[term].0, x.min(width - L::COUNT));
                    }
                });
                for row in span.first..span.first + span.count {
                    let first = index * pitch[1] + row * pitch[0] + left;
                    let out = &mut canvas.values[first..][..width.min(WIDTH)];
                    let weights = self.down.weights_of(row);
                    macro_rules! paint {
                        ($x:expr) => {{
                            let mut loaded = [lanes.float(0.0); 4];
                            for term in 0..4 {
                                loaded[term] = lanes.floats(&terms[term].0, $x);
                            }
                            Self::within(self.sample(loaded, weights), bound).store(out, $x);
                        }};
                    }
                    // The widest vector is a cache line.
                    let lines = out.len() / MOST;
                    for line in 0..lines {
                        prefetch(out, line * MOST + ahead);
                        for vector in 0..MOST / L::COUNT {
                            paint!(line * MOST + vector * L::COUNT);
                        }
                    }
                    for vector in lines * MOST / L::COUNT..out.len().div_ceil(L::COUNT) {
                        paint!((vector * L::COUNT).min(out.len() - L::COUNT));
                    }
                }
            }
        }
    }
}
