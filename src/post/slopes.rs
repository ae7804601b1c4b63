//! Copies a window out of a heightmap, with its slopes if three planes are wanted.

use bytemuck::{Pod, Zeroable};

use super::georeference::CellSize;
use crate::region::Window;

/// A map and a window of it: the uniform of `shaders/post/slopes.wgsl`, which describes the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SlopeParameters {
    pub whole: [u32; 2],
    pub start: [u32; 2],
    pub size: [u32; 2],
    pub planes: u32,
    pub wraps: u32,
    pub sides: [f32; 2],
    pub latitudes: [f32; 2],
    pub top: u32,
    pub unused: u32,
}

impl SlopeParameters {
    /// For the whole of a map.
    pub fn new(size: [u32; 2], cells: CellSize, wraps: bool, planes: usize) -> Self {
        Self {
            whole: size,
            start: [0; 2],
            size,
            planes: planes as u32,
            wraps: wraps.into(),
            sides: cells.sides.map(|side| side as f32),
            latitudes: cells.latitudes.map(|angle| angle as f32),
            top: 0,
            unused: 0,
        }
    }

    /// For one window of the same map.
    pub fn over(self, window: Window) -> Self {
        let [start, size] = [window.start, window.size].map(|[x, y, _]| [x, y]);
        Self { start, size, ..self }
    }

    /// Only the rows of a map that the window needs, which are then all that it expects.
    pub fn narrow(&mut self, heights: &[f32]) -> Vec<f32> {
        let [width, height] = self.whole.map(|side| side as usize);
        self.top = (self.start[1] + self.whole[1] - 1) % self.whole[1];
        let rows = (0..height.min(self.size[1] as usize + 2))
            .map(|row| (self.top as usize + row) % height);
        rows.map(|y| &heights[y * width..][..width]).collect::<Vec<_>>().concat()
    }

    /// Fills one of the window's rows. Slopes are central differences, one-sided at an edge that
    /// does not wrap.
    pub fn slopes(&self, heights: &[f32], row: usize, out: &mut [f32]) {
        let height =
            |at: [u32; 2]| heights[at[1] as usize * self.whole[0] as usize + at[0] as usize];
        let latitude = self.latitudes[0] + self.latitudes[1] * (self.start[1] + row as u32) as f32;
        let sides = [self.sides[0] * latitude.cos().max(1e-6), self.sides[1]];
        for (x, planes) in (self.start[0]..).zip(out.chunks_exact_mut(self.planes as usize)) {
            let at = [x, self.start[1] + row as u32];
            planes[0] = height(at);
            for (axis, slope) in planes[1..].iter_mut().enumerate() {
                let mut before = at;
                let mut after = at;
                let side = self.whole[axis];
                (before[axis], after[axis]) = match self.wraps {
                    0 => (at[axis].max(1) - 1, (at[axis] + 1).min(side - 1)),
                    _ => ((at[axis] + side - 1) % side, (at[axis] + 1) % side),
                };
                let run = if self.wraps == 0 { (after[axis] - before[axis]).max(1) } else { 2 };
                *slope = (height(after) - height(before)) / (run as f32 * sides[axis]);
            }
        }
    }
}
