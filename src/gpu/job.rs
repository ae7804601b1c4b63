//! One dispatch of a plan's kernel, and how its samples are shared among invocations.

use bytemuck::{Pod, Zeroable};

use super::post::spread;
use crate::wgsl::kernel::Invocations;

/// Invocations walk along columns only as far as leaves this many, which keep a GPU's lanes busy.
const MIN_INVOCATIONS: u64 = 1 << 13;

/// One dispatch. `shaders/dispatch.wgsl` describes the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Job {
    pub first: [u32; 3],
    pub status: u32,
    pub start: [u32; 3],
    pub base: u32,
    pub end: [u32; 3],
    pub wide_end: u32,
    pub pitch: [u32; 3],
    pub point_pitch: u32,
    pub bounds: [f32; 2],
    pub size: [f32; 2],
    pub row_length: u32,
    pub turns: u32,
    pub first_chunk: u32,
    pub chunk_pitch: u32,
}

impl Job {
    /// Shares the samples from `start` to `end` among invocations, in each of some chunks or else once.
    /// It returns the workgroups.
    pub fn share_out(&mut self, shape: Invocations, chunks: Option<u32>) -> [u32; 3] {
        let cover = |job: &Self, reach: [u32; 3]| {
            [0, 1, 2].map(|a| (job.end[a] - job.first[a]).div_ceil(reach[a]))
        };
        let (block, axis, most_turns) = match shape {
            Invocations::Tiled([across, down]) => {
                self.first = self.start;
                return cover(self, [across, down, 1]);
            }
            Invocations::InPlanes { block, axis, most_turns } => (block, axis, most_turns),
        };
        self.first = [0, 1, 2].map(|a| self.start[a] / block[a] * block[a]);
        let blocks = cover(self, block);
        let [across, down] = [[1, 2], [0, 2], [0, 1]][axis].map(|a| blocks[a]);
        let in_plane = u64::from(across) * u64::from(down);
        let in_all = in_plane * u64::from(blocks[axis]) * u64::from(chunks.unwrap_or(1));
        let most = (in_all / MIN_INVOCATIONS).clamp(1, most_turns.into()) as u32;
        // The last walk may run past the end, and a column's steps cost about half a block.
        let time = |turns: &u32| blocks[axis].div_ceil(*turns) * (2 * turns + 1);
        self.turns = (1..=most).min_by_key(time).unwrap_or(1);
        let planes = blocks[axis].div_ceil(self.turns);
        self.row_length = across;
        match (chunks, spread(in_plane)) {
            (Some(chunks), _) => [in_plane.div_ceil(64) as u32, chunks, planes],
            (None, [x, y, _]) => [x, y, planes],
        }
    }
}
