//! One workload as each other library spells it.

use fastnoise_lite::{
    CellularDistanceFunction, CellularReturnType, FastNoiseLite, FractalType, NoiseType,
};
use fastnoise2::SafeNode;
use fastnoise2::generator::DistanceFunction;
use fastnoise2::generator::cellular::CellularDistanceReturnType;
use fastnoise2::generator::prelude::*;
use noise::{MultiFractal, NoiseFn};

use crate::contest::Setting;

#[derive(Clone, Copy)]
pub struct Workload {
    pub basis: &'static str,
    pub octaves: i32,
    /// In cells of the first octave.
    pub warp: f32,
}

pub type Fill = Box<dyn FnMut(&mut [f32])>;

pub fn fastnoise2(Workload { basis, octaves, warp }: Workload) -> SafeNode {
    match basis {
        "value" => value().build().0,
        "simplex" => simplex().build().0,
        "worley" => {
            cellular_distance(
                1.0,
                DistanceFunction::Euclidean,
                0,
                1,
                CellularDistanceReturnType::Index0,
            )
            .build()
            .0
        }
        _ if warp > 0.0 => {
            perlin().fbm(0.5, 0.0, octaves, 2.0).domain_warp_gradient(warp, 1.0).build().0
        }
        _ if octaves > 1 => perlin().fbm(0.5, 0.0, octaves, 2.0).build().0,
        _ => perlin().build().0,
    }
}

pub fn fastnoise2_grid(workload: Workload, setting: Setting) -> Fill {
    let (node, from, side, frequency) =
        (fastnoise2(workload), setting.origin, setting.side as i32, setting.frequency as f32);
    Box::new(move |out| {
        std::hint::black_box(match setting.dimensions {
            2 => node.gen_uniform_grid_2d(out, from, from, side, side, frequency, 0),
            _ => node.gen_uniform_grid_3d(out, from, from, from, side, side, side, frequency, 0),
        });
    })
}

pub fn lite(workload: Workload, frequency: f64) -> FastNoiseLite {
    let mut lite = FastNoiseLite::new();
    lite.set_frequency(Some(frequency as f32));
    lite.set_noise_type(Some(match workload.basis {
        "value" => NoiseType::Value,
        "simplex" => NoiseType::OpenSimplex2,
        "worley" => NoiseType::Cellular,
        _ => NoiseType::Perlin,
    }));
    lite.set_cellular_distance_function(Some(CellularDistanceFunction::Euclidean));
    lite.set_cellular_return_type(Some(CellularReturnType::Distance));
    lite.set_fractal_type((workload.octaves > 1).then_some(FractalType::FBm));
    lite.set_fractal_octaves(Some(workload.octaves));
    lite
}

/// Fills a grid from a function of one point.
fn pointwise(setting: Setting, sample: impl Fn(f32, f32, f32) -> f32 + 'static) -> Fill {
    let (side, at) =
        (setting.side as usize, move |index: usize| (index as i32 + setting.origin) as f32 + 0.5);
    Box::new(move |out| {
        for (row, out) in out.chunks_mut(side).enumerate() {
            let (y, z) = (at(row % side), at(row / side));
            out.iter_mut().enumerate().for_each(|(x, out)| *out = sample(at(x), y, z));
        }
    })
}

fn noise_rs(setting: Setting, noise: impl NoiseFn<f64, 2> + NoiseFn<f64, 3> + 'static) -> Fill {
    let cells = move |it: f32| f64::from(it) * setting.frequency;
    pointwise(setting, move |x, y, z| match setting.dimensions {
        2 => noise.get([x, y].map(cells)) as f32,
        _ => noise.get([x, y, z].map(cells)) as f32,
    })
}

/// simdnoise has only simplex and Worley noise, and fills a buffer of its own.
fn simdnoise(workload: Workload, setting: Setting) -> Option<Fill> {
    use simdnoise::{CellReturnType::Distance, NoiseBuilder};
    let (side, frequency) = (setting.side as usize, setting.frequency as f32);
    let fill = move |out: &mut [f32]| {
        let values = match (workload.basis, setting.dimensions) {
            ("simplex", 2) => NoiseBuilder::gradient_2d(side, side).with_freq(frequency).generate(),
            ("simplex", _) => {
                NoiseBuilder::gradient_3d(side, side, side).with_freq(frequency).generate()
            }
            (_, 2) => NoiseBuilder::cellular_2d(side, side)
                .with_freq(frequency)
                .with_return_type(Distance)
                .generate(),
            _ => NoiseBuilder::cellular_3d(side, side, side)
                .with_freq(frequency)
                .with_return_type(Distance)
                .generate(),
        };
        out[0] = std::hint::black_box(values).0[0];
    };
    ["simplex", "worley"].contains(&workload.basis).then(|| Box::new(fill) as Fill)
}

/// The libraries other than fastnoise2 that have the workload, fastnoise-lite first.
pub fn others(workload: Workload, setting: Setting) -> Vec<(&'static str, Fill)> {
    if workload.warp > 0.0 {
        return Vec::new();
    }
    let lite = lite(workload, setting.frequency);
    let lite = pointwise(setting, move |x, y, z| {
        if setting.dimensions == 2 { lite.get_noise_2d(x, y) } else { lite.get_noise_3d(x, y, z) }
    });
    let noise = match workload.basis {
        "value" => noise_rs(setting, noise::Value::new(0)),
        "simplex" => noise_rs(setting, noise::Simplex::new(0)),
        "worley" => noise_rs(
            setting,
            noise::Worley::new(0).set_return_type(noise::core::worley::ReturnType::Distance),
        ),
        _ if workload.octaves > 1 => noise_rs(
            setting,
            noise::Fbm::<noise::Perlin>::new(0)
                .set_octaves(workload.octaves as usize)
                .set_lacunarity(2.0),
        ),
        _ => noise_rs(setting, noise::Perlin::new(0)),
    };
    [("fastnoise-lite", lite), ("noise", noise)]
        .into_iter()
        .chain(simdnoise(workload, setting).map(|fill| ("simdnoise", fill)))
        .collect()
}
