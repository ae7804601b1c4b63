//! The workloads in quick-noise: on its grid path wherever it has one, else in batches.

use quick_noise::simd::SimdSliceIterExt;
use quick_noise::{
    BatchGenerator, BatchNoise, Cellular, Fbm, Grid, GridGenerator, Perlin, Simplex, Value,
};

use crate::work::{Fill, Shape, Workload};

/// Gives a builder the workload's settings, and fills `$out`.
macro_rules! fill {
    ($builder:expr, $workload:ident, $out:ident) => {
        $builder
            .octaves($workload.octaves as usize)
            .frequency($workload.frequency as f32)
            .fill($out)
    };
}

pub fn image(Shape([width, height, _]): Shape, origin: i32) -> Grid<2> {
    Grid::<2>::new(width as usize, height as usize).sample_position(origin.into(), origin.into())
}

pub fn volume(shape: Shape, origin: i32) -> Grid<3> {
    let [width, height, depth] = shape.0.map(|side| side as usize);
    let at = f64::from(origin);
    Grid::<3>::new(width, height, depth).sample_position(at, at, at)
}

fn on_grid<G: GridGenerator<D>, const D: usize>(
    workload: Workload,
    grid: impl Fn(i32) -> Grid<D> + 'static,
) -> Fill {
    Box::new(move |origin, out| fill!(grid(origin).builder::<Fbm, G>(), workload, out))
}

fn in_batches<G: BatchGenerator<2> + BatchGenerator<3>>(workload: Workload, shape: Shape) -> Fill {
    Box::new(move |origin, out| {
        if shape.dimensions() == 2 {
            let grid = image(shape, origin);
            fill!(BatchNoise::<2, Fbm, G>::builder(grid.x_iter(), grid.y_iter()), workload, out);
        } else {
            let grid = volume(shape, origin);
            let builder =
                BatchNoise::<3, Fbm, G>::builder(grid.x_iter(), grid.y_iter(), grid.z_iter());
            fill!(builder, workload, out);
        }
    })
}

/// The displacements take the grid path, into buffers that are kept.
fn warped(workload: Workload, shape: Shape) -> Fill {
    let frequency = workload.frequency as f32;
    let distance = workload.warp / frequency;
    let mut moves = vec![vec![0.0; shape.samples()]; shape.dimensions()];
    Box::new(move |origin, out| {
        macro_rules! warp {
            ($grid:ident, $($axis:literal),*) => {{
                let grid = $grid(shape, origin);
                $(grid.builder::<Fbm, Perlin>().seed($axis).frequency(frequency).fill(&mut moves[$axis]);)*
                let builder = grid.warp_builder::<Fbm, Perlin>(distance, $(moves[$axis].simd_iter_static()),*);
                fill!(builder, workload, out)
            }};
        }
        if shape.dimensions() == 2 { warp!(image, 0, 1) } else { warp!(volume, 0, 1, 2) }
    })
}

pub fn grid(workload: Workload, shape: Shape) -> Fill {
    let image = move |origin: i32| image(shape, origin);
    let volume = move |origin: i32| volume(shape, origin);
    match (workload.basis, shape.dimensions()) {
        _ if workload.warp > 0.0 => warped(workload, shape),
        ("value", 2) => on_grid::<Value, 2>(workload, image),
        ("value", _) => on_grid::<Value, 3>(workload, volume),
        ("perlin", 2) => on_grid::<Perlin, 2>(workload, image),
        ("perlin", _) => on_grid::<Perlin, 3>(workload, volume),
        ("worley", 2) => on_grid::<Cellular, 2>(workload, image),
        ("worley", _) => in_batches::<Cellular>(workload, shape),
        _ => in_batches::<Simplex>(workload, shape),
    }
}

#[inline(never)]
fn at<G: BatchGenerator<2> + BatchGenerator<3>>(
    workload: Workload,
    axes: &[&[f32]],
    out: &mut [f32],
) {
    let axis = |axis: usize| axes[axis].simd_iter_static();
    if axes.len() == 2 {
        fill!(BatchNoise::<2, Fbm, G>::builder(axis(0), axis(1)), workload, out);
    } else {
        fill!(BatchNoise::<3, Fbm, G>::builder(axis(0), axis(1), axis(2)), workload, out);
    }
}

pub fn points(workload: Workload, axes: &[&[f32]], out: &mut [f32]) {
    match workload.basis {
        "value" => at::<Value>(workload, axes, out),
        "perlin" => at::<Perlin>(workload, axes, out),
        "worley" => at::<Cellular>(workload, axes, out),
        _ => at::<Simplex>(workload, axes, out),
    }
}
