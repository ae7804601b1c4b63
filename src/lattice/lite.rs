//! FastNoiseLite's randomness: its hash, and the vectors that the hash picks from.

/// What multiplies a lattice point's index along each axis.
pub(crate) const PRIMES: [u32; 3] = [501_125_321, 1_136_930_381, 1_720_413_743];
/// The odd number that ends the hash.
pub(crate) const SPREADER: u32 = 0x27D4_EB2D;
/// Added to the seed for the centres of a 3D lattice's cubes.
pub(crate) const SECOND_SEED: u32 = 1_293_373;

/// 256 random vectors of length 1 in 2D, and as many in 3D. `xtask/src/vectors.rs` finds them.
#[allow(clippy::approx_constant, reason = "a random number may lie near a famous one")]
pub(crate) static VECTORS: [[[f32; 4]; 256]; 2] = include!("../../generated/vectors.rs");

/// The bits of a lattice point.
pub(super) fn bits(seed: u32, cell: impl Iterator<Item = u32>) -> u32 {
    let mixed =
        cell.zip(PRIMES).fold(seed, |bits, (index, prime)| bits ^ index.wrapping_mul(prime));
    mixed.wrapping_mul(SPREADER)
}
