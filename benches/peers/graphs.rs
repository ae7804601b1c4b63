//! Whole graphs, against the same noises from other libraries and against their own noises alone.

use contest::{Contender, Contest};
use fastnoise2::SafeNode;
use fastnoise2::generator::cellular::CellularDistanceReturnType;
use fastnoise2::generator::prelude::*;
use fastnoise2::generator::{Dimension, DistanceFunction};
use noisewright::{Axis, Noise, Recipe, Region, Renderer, Result, WorleyOutput};
use quick_noise::{Billow, Combiner, Fbm, Grid, Perlin, Ridged};

use crate::quick;
use crate::work::{Buffer, Fill, Shape, filling};

const SHAPES: [Shape; 2] = [Shape([128, 128, 1]), Shape([32; 3])];
const OCTAVES: usize = 4;
/// Cells to a sample: of every fractal's first octave, of the tunnels, and of Worley noise.
const FREQUENCY: f64 = 1.0 / 88.0;
const TUNNELS: f64 = 1.0 / 77.0;
const CELLS: f64 = 1.0 / 32.0;
/// The bottom of every chunk of the voxel world. The ground runs through them all, so none is all air
/// and no branch can be skipped.
const FLOOR: i32 = -16;

fn layered(model: &str, seed: u32) -> Noise {
    let octave = Noise::perlin().frequency(FREQUENCY).seed(seed);
    Noise::of(model).set("source", octave).octaves(OCTAVES as u32)
}

fn ours(cpu: &Renderer, noise: &Noise, shape: Shape) -> Result<Fill> {
    let (cpu, program) = (cpu.clone(), noise.compile(shape.dimensions())?);
    Ok(Box::new(move |origin, out| {
        cpu.render_into(&program, &shape.region(origin), out).expect("it fits")
    }))
}

fn race(contest: &mut Contest, name: &str, shape: Shape, fills: Vec<(&str, Fill)>) {
    let contender = |(name, mut fill): (_, Fill)| -> Contender {
        filling(name, shape.samples(), move |out| shape.origins().for_each(|at| fill(at, out)))
    };
    let calls = shape.origins().len() as u64;
    let name = format!("graph, {name}, {shape}");
    contest.row_of_calls(&name, calls, fills.into_iter().map(contender).collect());
}

fn fastnoise2(node: SafeNode, frequency: f64, shape: Shape) -> Fill {
    crate::rivals::uniform_grid(node, frequency as f32, shape)
}

/// `min(heights - y + overhangs, tunnels)`, where the tunnels are where two noises are both near 0.
fn voxel_world(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    const SIDE: usize = 32;
    let shape = Shape([SIDE as u32; 3]);
    let sheet = |seed: u32| Noise::perlin().frequency(TUNNELS).seed(seed).abs();
    let heights = (layered("fbm", 1) * 8.0).drop_dimension(Axis::Y);
    let ground = heights - Noise::coordinate(Axis::Y) + layered("fbm", 2) * 6.0;
    let program = ground.min((sheet(3).max(sheet(4)) - 0.045) * 60.0).compile(3)?;
    let cpu = cpu.clone();
    let ours: Fill = Box::new(move |at, out| {
        let region = shape.region(at).origin([at, FLOOR, at].map(f64::from));
        cpu.render_into(&program, &region, out).expect("it fits")
    });

    let mut heights = Buffer::new(SIDE * SIDE);
    let mut sheets = [(); 2].map(|()| Buffer::new(shape.samples()));
    let by_hand: Fill = Box::new(move |at, out| {
        let [at, floor] = [at, FLOOR].map(f64::from);
        let map = Grid::<2>::new(SIDE, SIDE).sample_position(at, at);
        let chunk = Grid::<3>::new(SIDE, SIDE, SIDE).sample_position(at, floor, at);
        let heights = heights.samples();
        let [a, b] = sheets.each_mut().map(Buffer::samples);
        let frequency = FREQUENCY as f32;
        map.builder::<Fbm, Perlin>().seed(1).octaves(OCTAVES).frequency(frequency).fill(heights);
        chunk.builder::<Fbm, Perlin>().seed(2).octaves(OCTAVES).frequency(frequency).fill(out);
        chunk.builder::<Fbm, Perlin>().seed(3).frequency(TUNNELS as f32).fill(a);
        chunk.builder::<Fbm, Perlin>().seed(4).frequency(TUNNELS as f32).fill(b);
        let sheets = a.as_chunks::<SIDE>().0.iter().zip(b.as_chunks::<SIDE>().0);
        for (row, (out, (a, b))) in out.as_chunks_mut::<SIDE>().0.iter_mut().zip(sheets).enumerate()
        {
            let y = (FLOOR + (row % SIDE) as i32) as f32 + 0.5;
            let heights = heights.as_chunks::<SIDE>().0[row / SIDE];
            let higher = |a: f32, b: f32| if a > b { a } else { b };
            *out = std::array::from_fn(|x| {
                let ground = heights[x] * 8.0 - y + out[x] * 6.0;
                -higher(-ground, (higher(a[x].abs(), b[x].abs()) - 0.045) * -60.0)
            });
        }
    });

    // It has no magnitude, but one ridged octave is `1 - 2 |noise|`. Positions are in cells.
    let fbm = |seed: i32| perlin().fbm(0.5, 0.0, OCTAVES as i32, 2.0).seed_offset(seed);
    let scale = (TUNNELS / FREQUENCY) as f32;
    let sheet = |seed: i32| perlin().ridged(0.5, 0.0, 1, 2.0).domain_scale(scale).seed_offset(seed);
    let y = position_output([0.0, FREQUENCY.recip() as f32, 0.0, 0.0], [0.0; 4]);
    let ground = (fbm(1) * 8.0).remove_dimension(Dimension::Y) - y + fbm(2) * 6.0;
    let node = ground.min(sheet(3).min(sheet(4)).remap(0.91, -1.09, 0.0, 60.0)).build().0;
    let graph: Fill = Box::new(move |at, out| {
        let (side, frequency) = (SIDE as i32, FREQUENCY as f32);
        node.gen_uniform_grid_3d(out, at, FLOOR, at, side, side, side, frequency, 0);
    });
    let fills = vec![("noisewright", ours), ("quick-noise", by_hand), ("fastnoise2", graph)];
    race(contest, "voxel world", shape, fills);
    Ok(())
}

fn quick_fractal<C: Combiner + 'static>(shape: Shape) -> Fill {
    let frequency = FREQUENCY as f32;
    Box::new(move |at, out| match shape.dimensions() {
        2 => {
            let grid = quick::image(shape, at);
            grid.builder::<C, Perlin>().octaves(OCTAVES).frequency(frequency).fill(out)
        }
        _ => {
            let grid = quick::volume(shape, at);
            grid.builder::<C, Perlin>().octaves(OCTAVES).frequency(frequency).fill(out)
        }
    })
}

fn against_peers(contest: &mut Contest, cpu: &Renderer, shape: Shape) -> Result<()> {
    for (model, rival) in
        [("ridged", quick_fractal::<Ridged>(shape)), ("billow", quick_fractal::<Billow>(shape))]
    {
        let ours = ours(cpu, &layered(model, 0), shape)?;
        race(contest, model, shape, vec![("noisewright", ours), ("quick-noise", rival)]);
    }
    let metric = DistanceFunction::Euclidean;
    let gap = cellular_distance(1.0, metric.clone(), 0, 1, CellularDistanceReturnType::Index0Sub1);
    for (name, output, rival) in [
        ("worley cell", WorleyOutput::Cell, cellular_value(1.0, metric, 0).build().0),
        ("worley f2-f1", WorleyOutput::F2MinusF1, gap.build().0),
    ] {
        let ours = ours(cpu, &Noise::worley().frequency(CELLS).output(output), shape)?;
        let fills = vec![("noisewright", ours), ("fastnoise2", fastnoise2(rival, CELLS, shape))];
        race(contest, name, shape, fills);
    }
    Ok(())
}

/// Each row has the fBm first, so its ratios are multiples of that fBm's time.
fn against_fbm(contest: &mut Contest, cpu: &Renderer, shape: Shape) -> Result<()> {
    let fbm = layered("fbm", 0);
    let y = Noise::coordinate(Axis::Y);
    let points = [[-1.0, 60.0], [-0.4, 90.0], [-0.15, 122.0], [0.3, 145.0], [1.0, 175.0]];
    let costly = Noise::worley().frequency(CELLS).output(WorleyOutput::F2MinusF1);
    // No bound rules the costly branch out, but these chunks never take it.
    let control = y.clone() - 1e5;
    for (name, graph) in [
        ("abs(fbm)", fbm.clone().abs()),
        ("fbm * 30 - y", fbm.clone() * 30.0 - y),
        ("curve(fbm)", fbm.clone().curve(&points)),
        ("select", control.select(fbm.clone(), costly, 0.0, 0.0)),
        ("derivative(fbm)", fbm.clone().derivative(Axis::X)),
        ("slope(fbm)", fbm.clone().slope()),
    ] {
        let fills = vec![("fbm", ours(cpu, &fbm, shape)?), ("graph", ours(cpu, &graph, shape)?)];
        race(contest, name, shape, fills);
    }

    Ok(())
}

/// An fBm of each smooth basis, and its gradients.
fn gradients(contest: &mut Contest, cpu: &Renderer, shape: Shape) -> Result<()> {
    for basis in ["perlin", "value", "simplex", "super-simplex"] {
        let fbm = Noise::of(basis).frequency(FREQUENCY).fbm().octaves(OCTAVES as u32);
        let (renderer, program) = (cpu.clone(), fbm.compile(shape.dimensions())?);
        let mut planes = Buffer::new(shape.samples() * (1 + shape.dimensions()));
        let gradients: Fill = Box::new(move |at, _| {
            let region = shape.region(at);
            renderer.render_gradients_into(&program, &region, planes.samples()).expect("it fits")
        });
        let fills = vec![("fbm", ours(cpu, &fbm, shape)?), ("graph", gradients)];
        race(contest, &format!("gradients of {basis} fbm"), shape, fills);
    }
    Ok(())
}

/// The preset's chunks that are all air, filled and bounded.
fn empty_chunks(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    let density = &Recipe::preset("voxel-world")?.compile(3)?;
    let mut empty = Vec::new();
    let mut proven = 0;
    for index in 0..8 * 8 * 12 {
        // Columns far apart, so that they have every climate.
        let origin = [index / 96 * 512, index % 12 * 32, index / 12 % 8 * 512].map(f64::from);
        let chunk = Region::volume(32, 32, 32).step(1.0).origin(origin);
        if cpu.render(density, &chunk)?.iter().all(|&value| value <= 0.0) {
            proven += usize::from(density.bounds_in(&chunk)?.high <= 0.0);
            empty.push(chunk);
        }
    }
    let empty = &empty;
    let fill = filling("filled", 1 << 15, {
        let (cpu, density, empty) = (cpu.clone(), density.clone(), empty.clone());
        move |out| empty.iter().for_each(|it| cpu.render_into(&density, it, out).expect("it fits"))
    });
    let bound = || empty.iter().for_each(|chunk| assert!(density.bounds_in(chunk).is_ok()));
    let contenders: Vec<Contender> = vec![fill, ("bounds_in", Box::new(bound))];
    let name = format!("graph, {} empty chunks, {proven} proven", empty.len());
    contest.row_of_calls(&name, empty.len() as u64, contenders);
    Ok(())
}

pub fn rows(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    voxel_world(contest, cpu)?;
    empty_chunks(contest, cpu)?;
    for shape in SHAPES {
        against_peers(contest, cpu, shape)?;
        against_fbm(contest, cpu, shape)?;
        gradients(contest, cpu, shape)?;
    }
    Ok(())
}
