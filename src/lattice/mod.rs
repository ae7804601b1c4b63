//! The randomness that every back end shares: hashes, permutations and the wavelet tile.
//!
//! Every constant here is part of the pictures. Changing one changes them all.

pub(crate) mod lite;
mod permutation;
mod tile;

use std::sync::Arc;

pub(crate) use permutation::Permutation;
pub(crate) use tile::{Tile, projected_reach};

/// One odd multiplier per axis.
pub(crate) const AXIS_MULTIPLIERS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D, 0x27D4_EB2F];
/// The odd multipliers of [`scramble`].
pub(crate) const MIXERS: [u32; 2] = [0x7FEB_352D, 0x846C_A68B];
/// 2^32 over the golden ratio: the stride between numbers drawn from one hash.
pub(crate) const GOLDEN: u32 = 0x9E37_79B9;
/// `u (k - (k - 1) u)` follows a quarter sine for this `k`: with its mirror image it traces a
/// quarter circle of radius 0.989 to 1. Exact in f32, and just under 2 sqrt(2) - 1.
pub(crate) const ARC: f64 = 1.828125;
/// Noises with jumps are sampled this many cells further on. A sample that falls exactly on a
/// border then lands on the same side of it whichever way a back end rounds.
pub(crate) const NUDGE: f64 = 1.0 / (1 << 20) as f64;

/// A bijection in which every output bit depends on every input bit.
pub(crate) const fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(MIXERS[0]);
    bits = (bits ^ (bits >> 15)).wrapping_mul(MIXERS[1]);
    bits ^ (bits >> 16)
}

/// The `index`-th number drawn from `bits`.
pub(crate) const fn draw(bits: u32, index: u32) -> u32 {
    scramble(bits.wrapping_add(index.wrapping_add(1).wrapping_mul(GOLDEN)))
}

/// Random bits as a number strictly between 0 and 1.
pub(crate) fn uniform(bits: u32) -> f64 {
    (f64::from(bits) + 0.5) / 2f64.powi(32)
}

/// Which copy of a noise is meant: the original, an octave of it, one axis of a warp, and so on.
/// Each copy has its own randomness and its own fixed shift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Variant(u32);

impl Variant {
    /// The copy for an octave. The first octave is the noise itself.
    pub fn octave(self, index: usize) -> Self {
        if index == 0 { self } else { Self(draw(self.0, index as u32)) }
    }

    /// The copy that displaces one axis of a warp.
    pub fn warp_axis(self, axis: usize) -> Self {
        Self(draw(self.0, 0x100 + axis as u32))
    }

    /// The key that hashes this copy's cells.
    pub fn key(self, seed: u32) -> u32 {
        draw(draw(seed, 0), self.0)
    }

    /// The seed of this copy of a FastNoiseLite noise. The original keeps its own.
    pub fn lite_seed(self, seed: u32) -> u32 {
        if self.0 == 0 { seed } else { self.key(seed) }
    }

    /// The shift along `axis`, 0 to 256 cells. It does not depend on the seed.
    pub fn shift(self, axis: usize) -> f64 {
        if self.0 == 0 { 0.0 } else { 256.0 * uniform(draw(self.0, 0x200 + axis as u32)) }
    }
}

/// Gives each cell 32 random bits, of which the high ones are the best.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Randomness {
    /// An integer hash with this key.
    Hash(u32),
    /// A permutation chained over the axes.
    Table(Arc<Permutation>),
    /// FastNoiseLite's hash with this seed. Its points hold what that library's do.
    Lite(u32),
}

impl Randomness {
    /// The bits of one cell.
    pub fn bits(&self, cell: impl Iterator<Item = u32>) -> u32 {
        match self {
            // Each axis is mixed before the sum. A sum of plain products would repeat along
            // every direction in which the products cancel.
            Self::Hash(key) => {
                let sum = cell.zip(AXIS_MULTIPLIERS).fold(*key, |sum, (index, multiplier)| {
                    let spread = index.wrapping_mul(multiplier).wrapping_add(*key);
                    sum.wrapping_add((spread ^ (spread >> 15)).wrapping_mul(multiplier))
                });
                // Two rows or slices differ by a constant in the sum. A square turns that into a
                // difference that varies from cell to cell, as no single fixed multiplier can.
                // This one takes every even value equally often.
                sum.wrapping_mul(sum.wrapping_add(1))
            }
            Self::Lite(seed) => lite::bits(*seed, cell),
            Self::Table(table) => {
                let entry = cell.fold(0, |entry, index| table.at(index.wrapping_add(entry)));
                entry << 24 | draw(entry, 0) >> 8
            }
        }
    }
}
