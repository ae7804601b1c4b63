//! Copies samples from their registers to the caller's buffer.

use super::block::WIDTH;
use super::lanes::{Lanes, MOST, Scalar, prefetch};
use super::real::Real;

/// Where the samples of one slice go.
pub(super) struct Delivery<'a> {
    /// From the first sample's first plane on. It may end within the last row.
    pub out: &'a mut [f32],
    /// The floats from one row to the next.
    pub pitch: usize,
    /// The samples in a row, and the rows.
    pub size: [usize; 2],
}

/// One of the numbers that each sample has.
#[derive(Clone, Copy)]
pub(super) struct OutputPlane<'a> {
    /// From the first sample on.
    pub floats: &'a [f32],
    /// Values are clamped to these, which rounding could otherwise cross.
    pub bounds: [f32; 2],
}

/// The caller's buffer, for an instruction that gives the only plane.
pub(super) struct Outlet<'a> {
    out: &'a mut [f32],
    /// The floats from one run of [`WIDTH`] samples to the next.
    pitch: usize,
    bounds: [f32; 2],
}

impl Outlet<'_> {
    /// Writes the vectors that would start `at` floats into a register.
    #[inline(always)]
    pub fn put<L: Lanes, const G: usize, const N: usize>(
        &mut self,
        at: usize,
        values: [Real<L, G>; N],
    ) {
        let start = at / WIDTH * self.pitch + at % WIDTH;
        let out = &mut self.out[start..start + N * L::COUNT];
        for line in 0..if self.pitch > WIDTH { out.len().div_ceil(MOST) } else { 0 } {
            prefetch(out, WIDTH + line * MOST);
        }
        let [low, high] = self.bounds;
        for vector in 0..N {
            values[vector].value.clamp(low, high).store(out, vector * L::COUNT);
        }
    }
}

impl Delivery<'_> {
    /// Its buffer, if one plane whose rows are `source_pitch` floats apart fills that in whole runs.
    pub fn outlet(&mut self, source_pitch: usize, bounds: [f32; 2]) -> Option<Outlet<'_>> {
        let [width, rows] = self.size;
        let pitch = match width {
            WIDTH => self.pitch,
            _ if width == self.pitch && (width * rows).is_multiple_of(WIDTH) => WIDTH,
            _ => return None,
        };
        let is_whole = width == source_pitch && self.out.len() >= (rows - 1) * self.pitch + width;
        is_whole.then_some(Outlet { out: self.out, pitch, bounds })
    }

    /// Interleaves `count` planes, whose rows are `source_pitch` floats apart.
    pub fn put<'p, L: Lanes>(
        self,
        lanes: L,
        count: usize,
        plane: &dyn Fn(usize) -> OutputPlane<'p>,
        source_pitch: usize,
    ) {
        if count == 1 {
            return self.put_only_plane(lanes, plane(0), source_pitch);
        }
        let Self { out, pitch, size: [mut width, mut rows] } = self;
        if source_pitch == width && pitch == width * count {
            (width, rows) = (width * rows, 1);
        }
        lanes.enter(
            #[inline(always)]
            move || {
                macro_rules! each_row {
                    (|$first:ident, $out:ident| $body:expr) => {
                        for row in 0..rows {
                            let end = out.len().min(row * pitch + width * count);
                            let ($first, $out) = (row * source_pitch, &mut out[row * pitch..end]);
                            $body;
                        }
                    };
                }
                macro_rules! interleave {
                    ($($index:literal),*) => {{
                        let planes = [$(plane($index)),*];
                        each_row!(|first, out| interleave(planes, first, out))
                    }};
                }
                match count {
                    2 => interleave!(0, 1),
                    3 => interleave!(0, 1, 2),
                    4 => interleave!(0, 1, 2, 3),
                    _ => {
                        for index in 0..count {
                            let plane = plane(index);
                            each_row!(|first, out| scatter(plane, first, &mut out[index..], count))
                        }
                    }
                }
            },
        );
    }

    fn put_only_plane<L: Lanes>(self, lanes: L, plane: OutputPlane, mut source_pitch: usize) {
        let Self { out, mut pitch, size: [mut width, mut rows] } = self;
        let end = out.len().min((rows - 1) * pitch + width);
        let out = &mut out[..end];
        // Rows with no gaps are copied as rows of the greatest width.
        if (source_pitch, pitch) == (width, width) {
            ([width, pitch, source_pitch], rows) = ([WIDTH; 3], end.div_ceil(WIDTH));
        }
        let whole = rows - usize::from(end < (rows - 1) * pitch + width);
        let whole = if width < L::COUNT { 0 } else { whole };
        lanes.enter(
            #[inline(always)]
            move || {
                for row in 0..whole {
                    let values = &plane.floats[row * source_pitch..][..width];
                    copy(
                        lanes,
                        values,
                        plane.bounds,
                        &mut out[row * pitch..][..width],
                        pitch > WIDTH,
                    );
                }
                for row in whole..rows {
                    let out = &mut out[row * pitch..end.min(row * pitch + width)];
                    scatter(plane, row * source_pitch, out, 1);
                }
            },
        );
    }
}

/// Copies a row of at least a vector, and at most [`WIDTH`]. `is_wide` says that it goes on in another block.
#[inline(always)]
fn copy<L: Lanes>(lanes: L, values: &[f32], [low, high]: [f32; 2], out: &mut [f32], is_wide: bool) {
    let Some(last) = out.len().checked_sub(L::COUNT) else { return };
    // The next block's part of this row can arrive while that block is computed.
    if is_wide {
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

/// With a constant number of planes, the compiler shuffles whole vectors.
#[inline(always)]
fn interleave<const N: usize>(planes: [OutputPlane; N], first: usize, out: &mut [f32]) {
    let pixels = out.as_chunks_mut::<N>().0;
    let mut values: [&[f32]; N] = [&[]; N];
    for plane in 0..N {
        values[plane] = &planes[plane].floats[first..][..pixels.len()];
    }
    for x in 0..pixels.len() {
        for plane in 0..N {
            let [low, high] = planes[plane].bounds;
            pixels[x][plane] = Scalar.float(values[plane][x]).clamp(low, high).get();
        }
    }
}

/// Copies a row of one plane to every `count`th float.
#[inline(always)]
fn scatter(plane: OutputPlane, first: usize, out: &mut [f32], count: usize) {
    let [low, high] = plane.bounds;
    for (out, &value) in out.iter_mut().step_by(count).zip(&plane.floats[first..]) {
        *out = Scalar.float(value).clamp(low, high).get();
    }
}
