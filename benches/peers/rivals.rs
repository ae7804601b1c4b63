//! The workloads in fastnoise2, fastnoise-lite, noise and simdnoise.

use fastnoise_lite::{
    CellularDistanceFunction, CellularReturnType, FastNoiseLite, FractalType, NoiseType,
};
use fastnoise2::SafeNode;
use fastnoise2::generator::DistanceFunction;
use fastnoise2::generator::cellular::CellularDistanceReturnType;
use fastnoise2::generator::prelude::*;
use noise::{MultiFractal, NoiseFn};

use crate::work::{Fill, Shape, Workload, pointwise};

pub fn fastnoise2(Workload { basis, octaves, warp, .. }: Workload) -> SafeNode {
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

pub fn fastnoise2_grid(workload: Workload, shape: Shape) -> Fill {
    uniform_grid(fastnoise2(workload), workload.frequency as f32, shape)
}

/// Fills a grid from a node of fastnoise2's.
pub fn uniform_grid(node: SafeNode, frequency: f32, shape: Shape) -> Fill {
    let [width, height, depth] = shape.0.map(|side| side as i32);
    Box::new(move |at, out| {
        std::hint::black_box(match depth {
            1 => node.gen_uniform_grid_2d(out, at, at, width, height, frequency, 0),
            _ => node.gen_uniform_grid_3d(out, at, at, at, width, height, depth, frequency, 0),
        });
    })
}

pub fn lite(workload: Workload) -> FastNoiseLite {
    let mut lite = FastNoiseLite::new();
    lite.set_frequency(Some(workload.frequency as f32));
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

fn by_points(shape: Shape, sample: impl Fn(f32, f32, f32) -> f32 + 'static) -> Fill {
    Box::new(move |origin, out| pointwise(shape, origin, out, &sample))
}

fn noise_rs(
    workload: Workload,
    shape: Shape,
    noise: impl NoiseFn<f64, 2> + NoiseFn<f64, 3> + 'static,
) -> Fill {
    let cells = move |it: f32| f64::from(it) * workload.frequency;
    by_points(shape, move |x, y, z| match shape.dimensions() {
        2 => noise.get([x, y].map(cells)) as f32,
        _ => noise.get([x, y, z].map(cells)) as f32,
    })
}

/// simdnoise has only simplex and Worley noise, and fills a buffer of its own.
fn simdnoise(workload: Workload, shape: Shape) -> Option<Fill> {
    use simdnoise::{CellReturnType::Distance, NoiseBuilder};
    let side = shape.0[0] as usize;
    let frequency = workload.frequency as f32;
    let fill = move |_: i32, out: &mut [f32]| {
        let values = match (workload.basis, shape.dimensions()) {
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

/// The slower libraries that have the workload, on a square or a cube.
pub fn others(workload: Workload, shape: Shape) -> Vec<(&'static str, Fill)> {
    let lite = lite(workload);
    let lite = by_points(shape, move |x, y, z| {
        if shape.dimensions() == 2 { lite.get_noise_2d(x, y) } else { lite.get_noise_3d(x, y, z) }
    });
    let noise = match workload.basis {
        "value" => noise_rs(workload, shape, noise::Value::new(0)),
        "simplex" => noise_rs(workload, shape, noise::Simplex::new(0)),
        "worley" => noise_rs(
            workload,
            shape,
            noise::Worley::new(0).set_return_type(noise::core::worley::ReturnType::Distance),
        ),
        _ if workload.octaves > 1 => noise_rs(
            workload,
            shape,
            noise::Fbm::<noise::Perlin>::new(0)
                .set_octaves(workload.octaves as usize)
                .set_lacunarity(2.0),
        ),
        _ => noise_rs(workload, shape, noise::Perlin::new(0)),
    };
    [("fastnoise-lite", lite), ("noise", noise)]
        .into_iter()
        .chain(simdnoise(workload, shape).map(|fill| ("simdnoise", fill)))
        .collect()
}
