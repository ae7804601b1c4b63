//! What a kernel keeps of the cells around each column's last sample.
//!
//! A sample is usually in the same cell as the one above it, even under a warp. Kept words are the
//! very ones that hashing would give, so no value depends on which were kept.

use bytemuck::{Pod, Zeroable};

use super::block::WIDTH;
use super::lanes::{Lanes, U};

/// The most words that a sample keeps: its cell, and the place and the bits of 27 points in 3D.
const MAX_WORDS: usize = 3 + 27 * 4;

/// The words of a row of samples. Layout: `[vector][word][lane]`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct KeptWords([u32; WIDTH * MAX_WORDS]);

impl KeptWords {
    /// `count` vectors of words for the vector of samples at a column and row of a block, whose rows
    /// come in order. `find` fills them if any sample has left its cell.
    #[inline(always)]
    pub fn of<L: Lanes>(
        &mut self,
        cell: &[U<L>],
        [x, row]: [usize; 2],
        count: usize,
        find: impl FnOnce(&mut [u32]),
    ) -> &[u32] {
        let (lanes, all) = (cell[0].1, cell.len() + count);
        let (last, words) = self.0[x * all..][..all * L::COUNT].split_at_mut(cell.len() * L::COUNT);
        let mut moved = lanes.uint(0);
        for axis in 0..cell.len() {
            moved = moved | (lanes.uints(last, axis * L::COUNT) ^ cell[axis]);
        }
        if row == 0 || moved.differs(0).any() {
            for axis in 0..cell.len() {
                cell[axis].store(last, axis * L::COUNT);
            }
            find(words);
        }
        words
    }
}
