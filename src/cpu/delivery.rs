//! Copies a block's samples from their register to the caller's buffer.

use super::block::{Line, WIDTH};
use super::lanes::{Lanes, MOST, Scalar, prefetch};

/// Where a block's samples go.
pub(super) struct Delivery<'a> {
    /// The block's first column and row that are wanted.
    pub skipped: [usize; 2],
    /// From that sample's first plane on. It may end within the last row.
    pub out: &'a mut [f32],
    /// The floats from one row to the next.
    pub pitch: usize,
}

/// One of the numbers that each sample has.
#[derive(Clone, Copy)]
pub(super) struct OutputPlane<'a> {
    pub lines: &'a [Line],
    pub width: usize,
    /// Values are clamped to these, which rounding could otherwise cross.
    pub bounds: [f32; 2],
}

impl Delivery<'_> {
    /// Copies a plane to its place, `index`, among `count`.
    pub fn put<L: Lanes>(&mut self, lanes: L, plane: OutputPlane, index: usize, count: usize) {
        let [left, top] = self.skipped;
        let [low, high] = plane.bounds;
        let copied = if count == 1 { self.put_vectors(lanes, plane) } else { 0 };
        for (row, line) in plane.lines[top..].iter().enumerate().skip(copied) {
            let pixels = self.out[row * self.pitch..].chunks_exact_mut(count);
            for (pixel, &value) in pixels.zip(&line.0[left..plane.width]) {
                pixel[index] = Scalar.float(value).clamp(low, high).get();
            }
        }
    }

    /// Copies the only plane's whole rows, if they hold a vector, and counts them.
    fn put_vectors<L: Lanes>(&mut self, lanes: L, plane: OutputPlane) -> usize {
        let Self { skipped: [left, top], pitch, .. } = *self;
        let out = &mut *self.out;
        let [low, high] = plane.bounds;
        let length = plane.width - left;
        let rows = plane.lines.len() - top;
        let whole = rows - usize::from(out.len() < (rows - 1) * pitch + length);
        lanes.enter(
            #[inline(always)]
            move || {
                let Some(last) = length.checked_sub(L::COUNT) else { return 0 };
                for (row, line) in plane.lines[top..][..whole].iter().enumerate() {
                    let values = &line.0[left..][..length];
                    let out = &mut out[row * pitch..][..length];
                    // The next block's part of this row can arrive while that block is computed.
                    if pitch > WIDTH {
                        (0..WIDTH / MOST).for_each(|part| prefetch(out, WIDTH + part * MOST));
                    }
                    // The constant bound unrolls the loop. Setting one up costs more than a row.
                    for vector in 0..WIDTH / L::COUNT {
                        let x = vector * L::COUNT;
                        if x >= last {
                            break;
                        }
                        lanes.floats(values, x).clamp(low, high).store(out, x);
                    }
                    // The last vector may overlap the one before it.
                    lanes.floats(values, last).clamp(low, high).store(out, last);
                }
                whole
            },
        )
    }
}
