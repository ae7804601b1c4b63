//! FastNoiseLite's random vectors. They follow no formula, so the crate is asked for them.

use fastnoise_lite::{DomainWarpType, FastNoiseLite};

/// The odd number that ends its hash. At the origin, the hash is the seed times this.
const SPREADER: u32 = 0x27D4_EB2D;

/// The 256 vectors in 2D and then those in 3D, as Rust. Each has four parts.
pub fn write() -> String {
    let mut vectors = [[[0.0; 4]; 256]; 2];
    // A basic-grid warp of amplitude 1 moves the origin by the very vector that its hash picks, and
    // these seeds give the hash's ten low bits every value.
    for seed in 0..1024u32 {
        let mut warp = FastNoiseLite::with_seed(seed as i32);
        warp.set_domain_warp_type(Some(DomainWarpType::BasicGrid));
        warp.set_fractal_octaves(Some(1));
        let bits = seed.wrapping_mul(SPREADER) as usize;
        let (x, y) = warp.domain_warp_2d(0.0, 0.0);
        vectors[0][bits >> 1 & 255] = [x, y, 0.0, 0.0];
        let (x, y, z) = warp.domain_warp_3d(0.0, 0.0, 0.0);
        vectors[1][bits >> 2 & 255] = [x, y, z, 0.0];
    }
    format!("{vectors:?}").replace("], [", "],\n[")
}
