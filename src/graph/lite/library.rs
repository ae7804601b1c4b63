//! FastNoiseLite itself, for values that depend on the last bit of all its arithmetic.
//!
//! A warp moves a position by a sum of products and then rounds it, so a last bit can decide where
//! the noise is read. And where an octave has no fraction of a cell left, the library's own floor and
//! distances round too. No shader can follow it there, so only `cpu` and `reference` ask it.

use fastnoise_lite::{
    CellularDistanceFunction, CellularReturnType, DomainWarpType, FastNoiseLite, RotationType3D,
};

use super::{
    DistanceFunction, FractalType, Lite, NoiseType, Octaves, ReturnType, Rotation, Warp,
    WarpFractal, WarpType,
};
use crate::range::Range;

/// The crate's objects for one node.
pub(crate) struct Library {
    noise: FastNoiseLite,
    warp: Option<FastNoiseLite>,
    dimensions: usize,
    /// It is asked where the largest coordinate is in this range.
    pub reach: Range,
    bounds: Range,
}

/// Only the very same objects are equal, which is quick to tell.
impl PartialEq for Library {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Library {
    /// `seed` is added to the node's own. There is none if the library is needed nowhere.
    pub fn new(lite: &Lite, seed: u32, dimensions: usize) -> Option<Self> {
        let reach = lite.library_reach()?;
        let mut noise = with_octaves(&lite.octaves, seed);
        if lite.noise == NoiseType::Cellular && lite.cellular.output == ReturnType::CellValue {
            // This alone reads the top bit of a seed.
            let noise_seed = seed.wrapping_add(lite.octaves.seed) as i32;
            noise_seed.checked_add(lite.octaves.count)?;
            noise.set_seed(Some(noise_seed));
        }
        set_noise(&mut noise, lite);
        let warp = lite.warp.as_ref().map(|warp| warp_of(warp, seed));
        Some(Self { noise, warp, dimensions, reach, bounds: lite.bounds(dimensions) })
    }

    /// The library's value at a point, if it is needed there. In 2D, z is no larger than x or y.
    #[allow(clippy::useless_conversion, reason = "a dependent may turn the crate's `f64` on")]
    pub fn value(&self, point: [f32; 3]) -> Option<f32> {
        let furthest = point.iter().fold(0.0, |most, it| it.abs().max(most));
        if !self.reach.contains(furthest.into()) {
            return None;
        }
        let [x, y, z] = point.map(Into::into);
        let value = if self.dimensions == 2 {
            let (x, y) = self.warp.as_ref().map_or((x, y), |warp| warp.domain_warp_2d(x, y));
            self.noise.get_noise_2d(x, y)
        } else {
            let (x, y, z) = self.warp.as_ref().map_or((x, y, z), |it| it.domain_warp_3d(x, y, z));
            self.noise.get_noise_3d(x, y, z)
        };
        // Past -2^24 cells, its floor can leave a fraction of 2, and its curves then overshoot.
        Some(value.max(self.bounds.low as f32).min(self.bounds.high as f32))
    }
}

impl std::fmt::Debug for Library {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Library").field("reach", &self.reach).finish_non_exhaustive()
    }
}

fn with_octaves(octaves: &Octaves, seed: u32) -> FastNoiseLite {
    // The crate adds to its seed, which panics in a debug build if that overflows. A negative seed
    // cannot, and gives the same values.
    let mut library = FastNoiseLite::with_seed(seed.wrapping_add(octaves.seed) as i32 | i32::MIN);
    library.set_frequency(Some(octaves.frequency as f32));
    library.set_rotation_type_3d(Some(match octaves.rotation {
        Rotation::None => RotationType3D::None,
        Rotation::ImproveXy => RotationType3D::ImproveXYPlanes,
        Rotation::ImproveXz => RotationType3D::ImproveXZPlanes,
    }));
    library.set_fractal_octaves(Some(octaves.count));
    library.set_fractal_lacunarity(Some(octaves.lacunarity as f32));
    library.set_fractal_gain(Some(octaves.gain as f32));
    library
}

fn set_noise(library: &mut FastNoiseLite, lite: &Lite) {
    use fastnoise_lite::{FractalType as Fractal, NoiseType as Noise};
    library.set_noise_type(Some(match lite.noise {
        NoiseType::OpenSimplex2 => Noise::OpenSimplex2,
        NoiseType::OpenSimplex2S => Noise::OpenSimplex2S,
        NoiseType::Cellular => Noise::Cellular,
        NoiseType::Perlin => Noise::Perlin,
        NoiseType::ValueCubic => Noise::ValueCubic,
        NoiseType::Value => Noise::Value,
    }));
    library.set_fractal_type(Some(match lite.fractal {
        FractalType::Fbm => Fractal::FBm,
        FractalType::Ridged => Fractal::Ridged,
        FractalType::PingPong => Fractal::PingPong,
        FractalType::None | FractalType::Progressive | FractalType::Independent => Fractal::None,
    }));
    library.set_fractal_weighted_strength(Some(lite.weighted_strength as f32));
    library.set_fractal_ping_pong_strength(Some(lite.ping_pong_strength as f32));
    library.set_cellular_jitter(Some(lite.cellular.jitter as f32));
    library.set_cellular_distance_function(Some(match lite.cellular.function {
        DistanceFunction::Euclidean => CellularDistanceFunction::Euclidean,
        DistanceFunction::EuclideanSquared => CellularDistanceFunction::EuclideanSq,
        DistanceFunction::Manhattan => CellularDistanceFunction::Manhattan,
        DistanceFunction::Hybrid => CellularDistanceFunction::Hybrid,
    }));
    library.set_cellular_return_type(Some(match lite.cellular.output {
        ReturnType::CellValue => CellularReturnType::CellValue,
        ReturnType::Distance => CellularReturnType::Distance,
        ReturnType::Distance2 => CellularReturnType::Distance2,
        ReturnType::Add => CellularReturnType::Distance2Add,
        ReturnType::Subtract => CellularReturnType::Distance2Sub,
        ReturnType::Multiply => CellularReturnType::Distance2Mul,
        ReturnType::Divide => CellularReturnType::Distance2Div,
    }));
}

fn warp_of(warp: &Warp, seed: u32) -> FastNoiseLite {
    use fastnoise_lite::FractalType as Fractal;
    let mut library = with_octaves(&warp.octaves, seed);
    library.set_domain_warp_amp(Some(warp.amplitude as f32));
    library.set_domain_warp_type(Some(match warp.kind {
        WarpType::OpenSimplex2 => DomainWarpType::OpenSimplex2,
        WarpType::Reduced => DomainWarpType::OpenSimplex2Reduced,
        WarpType::BasicGrid => DomainWarpType::BasicGrid,
    }));
    library.set_fractal_type(Some(match warp.fractal {
        WarpFractal::None => Fractal::None,
        WarpFractal::Progressive => Fractal::DomainWarpProgressive,
        WarpFractal::Independent => Fractal::DomainWarpIndependent,
    }));
    library
}
