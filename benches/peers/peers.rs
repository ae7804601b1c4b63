//! The `cpu` back end on one thread against other libraries, each with the same settings.

mod files;
mod graphs;
mod lite;
mod quick;
mod rivals;
mod work;

use std::hint::black_box;

use contest::Contest;
use noisewright::{Renderer, Result};
use work::{Fill, POINTS, Shape, Workload, coordinates, filling};

/// Times ours and some rivals, with a call for each of the shape's origins.
fn grid_row(
    contest: &mut Contest,
    cpu: &Renderer,
    name: &str,
    (workload, shape): (Workload, Shape),
    rivals: Vec<(&str, Fill)>,
) -> Result<()> {
    let program = workload.noise().compile(shape.dimensions())?;
    let cpu = cpu.clone();
    let ours: Fill = Box::new(move |origin, out| {
        cpu.render_into(&program, &shape.region(origin), out).expect("it fits")
    });
    let contenders = [("noisewright", ours)].into_iter().chain(rivals).map(|(name, mut fill)| {
        filling(name, shape.samples(), move |out| shape.origins().for_each(|at| fill(at, out)))
    });
    contest.row(name, (shape.samples() * shape.origins().len()) as u64, contenders.collect());
    Ok(())
}

fn grids(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    let large = [Shape::IMAGE, Shape::VOLUME];
    let shapes = [&large[..], &Shape::CHUNKS, &Shape::ODD_CHUNKS].concat();
    let fine = Workload { frequency: 1.0 / 2.3, ..Workload::single("perlin") };
    let mut rows: Vec<(String, (Workload, Shape))> = Vec::new();
    for workload in Workload::plain().chain([Workload::WARPED]) {
        rows.extend(
            shapes.iter().map(|&shape| (format!("{workload}, {shape}"), (workload, shape))),
        );
    }
    rows.push(("2.3 samples a cell".into(), (fine, Shape::IMAGE)));
    for (name, (workload, shape)) in rows {
        let rivals = vec![
            ("quick-noise", quick::grid(workload, shape)),
            ("fastnoise2", rivals::fastnoise2_grid(workload, shape)),
        ];
        grid_row(contest, cpu, &name, (workload, shape), rivals)?;
    }
    for workload in Workload::plain() {
        let mut rivals = rivals::others(workload, Shape::IMAGE);
        rivals.push(("store only", Box::new(|_, out| out.fill(black_box(0.5)))));
        grid_row(contest, cpu, &format!("others, {workload}"), (workload, Shape::IMAGE), rivals)?;
    }
    Ok(())
}

fn scattered(
    contest: &mut Contest,
    cpu: &Renderer,
    workload: Workload,
    dimensions: usize,
) -> Result<()> {
    let program = workload.noise().compile(dimensions)?;
    let points = coordinates(POINTS * dimensions);
    let by_axis = |scale: f64| -> Vec<Vec<f32>> {
        let axis = |axis: usize| points[axis..].iter().step_by(dimensions);
        (0..dimensions).map(|it| axis(it).map(|at| (at * scale) as f32).collect()).collect()
    };
    let axes = by_axis(1.0);
    let axes: Vec<&[f32]> = axes.iter().map(Vec::as_slice).collect();
    // fastnoise2 wants the frequency already applied.
    let cells = by_axis(workload.frequency);
    let node = rivals::fastnoise2(workload);
    let fastnoise2 = |out: &mut [f32]| {
        black_box(match &cells[..] {
            [x, y] => node.gen_position_array_2d(out, x, y, 0.0, 0.0, 0),
            _ => node.gen_position_array_3d(out, &cells[0], &cells[1], &cells[2], 0.0, 0.0, 0.0, 0),
        });
    };
    let wide = |out: &mut [f32]| cpu.sample_into(&program, &points, out).expect("it fits");
    let narrow = |out: &mut [f32]| cpu.sample_axes_into(&program, &axes, out).expect("it fits");
    for (kind, ours) in [
        ("f32", filling("noisewright", POINTS, narrow)),
        ("f64", filling("noisewright", POINTS, wide)),
    ] {
        let contenders = vec![
            ours,
            filling("quick-noise", POINTS, |out| quick::points(workload, &axes, out)),
            filling("fastnoise2", POINTS, fastnoise2),
        ];
        contest.row(&format!("{kind} points, {workload} {dimensions}D"), POINTS as u64, contenders);
    }
    Ok(())
}

fn single_points(contest: &mut Contest, workload: Workload, dimensions: usize) -> Result<()> {
    let program = workload.noise().compile(dimensions)?;
    let lite = rivals::lite(workload);
    let points = coordinates(POINTS * dimensions);
    let narrow: Vec<f32> = points.iter().map(|&it| it as f32).collect();
    // Each is hidden from the optimiser at every call, as a noise chosen at run time is.
    let ours = filling("noisewright", POINTS, |out| {
        for (out, point) in out.iter_mut().zip(points.chunks_exact(dimensions)) {
            *out = black_box(&program).sample(point).unwrap_or(0.0);
        }
    });
    let theirs = filling("fastnoise-lite", POINTS, |out| {
        for (out, point) in out.iter_mut().zip(narrow.chunks_exact(dimensions)) {
            *out = match *point {
                [x, y] => black_box(&lite).get_noise_2d(x, y),
                _ => black_box(&lite).get_noise_3d(point[0], point[1], point[2]),
            };
        }
    });
    contest.row(&format!("one point, {workload} {dimensions}D"), POINTS as u64, vec![ours, theirs]);
    Ok(())
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    if !cfg!(native) {
        return Err("run scripts/peers, which builds the other libraries at their best".into());
    }
    if let Some(written) = files::plain_loop() {
        return Ok(written?);
    }
    let mut contest = Contest::from_arguments();
    let cpu = Renderer::cpu().threads(1)?;
    println!(
        "{cpu}; quick-noise with {} lanes; fastnoise2 at SIMD level {}",
        quick_noise::simd::StaticSimd::<f32>::LANES,
        rivals::fastnoise2(Workload::FBM).get_simd_level()
    );
    graphs::rows(&mut contest, &cpu)?;
    grids(&mut contest, &cpu)?;
    for dimensions in [2, 3] {
        for workload in Workload::plain() {
            scattered(&mut contest, &cpu, workload, dimensions)?;
            single_points(&mut contest, workload, dimensions)?;
        }
    }
    lite::rows(&mut contest, &cpu)?;
    files::pipes(&mut contest)?;
    Ok(files::png(&mut contest, &cpu)?)
}
