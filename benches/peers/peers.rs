//! The `cpu` back end on one thread against other libraries, each with the same settings.

#[path = "../contest/mod.rs"]
mod contest;
mod rivals;

use std::hint::black_box;

use contest::{Contender, Contest, Setting};
use noisewright::{Noise, Output, Region, Renderer, Result};
use rivals::Workload;

fn ours(Workload { basis, octaves, warp }: Workload, frequency: f64) -> Noise {
    let noise = Noise::of(basis).frequency(frequency);
    let noise = if octaves > 1 { noise.fbm().octaves(octaves) } else { noise };
    if warp > 0.0 { noise.warp(warp.into()) } else { noise }
}

/// A contender that fills a buffer of its own.
fn filling<'a>(
    name: &'a str,
    samples: u64,
    mut fill: impl FnMut(&mut [f32]) + 'a,
) -> Contender<'a> {
    let mut values = vec![0.0; samples as usize];
    (name, Box::new(move || fill(black_box(&mut values))))
}

fn grids(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    let single = |basis: &'static str| Workload { basis, octaves: 1, warp: 0.0 };
    let fbm = Workload { octaves: 6, ..single("perlin") };
    let plain = ["value", "perlin", "worley", "simplex"]
        .into_iter()
        .flat_map(|basis| [(basis, single(basis), 2, 64.0), (basis, single(basis), 3, 32.0)]);
    let others = [
        ("perlin fBm", fbm, 2, 256.0),
        ("perlin fBm under a warp", Workload { warp: 0.25, ..fbm }, 2, 256.0),
        ("perlin at 2 pixels a cell", single("perlin"), 2, 2.0),
    ];
    for (name, workload, dimensions, cell) in plain.chain(others) {
        for (variant, setting) in Setting::both(dimensions, cell) {
            let (program, region, samples) = (
                ours(workload, setting.frequency).compile(dimensions)?,
                setting.region(),
                setting.samples(),
            );
            let mut contenders = vec![
                filling("noisewright", samples, |out| {
                    cpu.render_into(&program, &region, out).expect("it fits")
                }),
                filling("fastnoise2", samples, rivals::fastnoise2_grid(workload, setting)),
            ];
            if variant.is_empty() {
                contenders.push(filling("store only", samples, |out| out.fill(black_box(0.5))));
                contenders.extend(
                    rivals::others(workload, setting)
                        .into_iter()
                        .map(|(name, fill)| filling(name, samples, fill)),
                );
            }
            contest.row(&format!("{name} {dimensions}D{variant}"), samples, contenders);
        }
    }
    Ok(())
}

fn points(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    const COUNT: u64 = 1 << 20;
    let coordinate = |index: u64| {
        (index.wrapping_mul(index).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as f64 / 8192.0
            - 1024.0
    };
    for (basis, octaves, dimensions) in
        [("perlin", 1, 2), ("perlin", 1, 3), ("perlin", 6, 2), ("simplex", 1, 2), ("worley", 1, 2)]
    {
        let (workload, frequency) = (Workload { basis, octaves, warp: 0.0 }, 1.037 / 64.0);
        let (program, name) = (
            ours(workload, frequency).compile(dimensions)?,
            format!("{basis}{} {dimensions}D", if octaves > 1 { " fBm" } else { "" }),
        );
        let points: Vec<f64> = (0..COUNT * dimensions as u64).map(coordinate).collect();
        // fastnoise2 takes one array for each axis, with the frequency already applied.
        let axes: Vec<Vec<f32>> = (0..dimensions)
            .map(|axis| {
                points
                    .iter()
                    .skip(axis)
                    .step_by(dimensions)
                    .map(|it| (it * frequency) as f32)
                    .collect()
            })
            .collect();
        let node = rivals::fastnoise2(workload);
        let theirs = |out: &mut [f32]| {
            black_box(match &axes[..] {
                [x, y] => node.gen_position_array_2d(out, x, y, 0.0, 0.0, 0),
                _ => {
                    node.gen_position_array_3d(out, &axes[0], &axes[1], &axes[2], 0.0, 0.0, 0.0, 0)
                }
            });
        };
        let batch = filling("noisewright", COUNT, |out| {
            cpu.sample_into(&program, &points, out).expect("it fits")
        });
        contest.row(
            &format!("scattered points, {name}"),
            COUNT,
            vec![batch, filling("fastnoise2", COUNT, theirs)],
        );

        // Hidden from the optimiser at every call, as a noise chosen at run time is.
        let (lite, narrow) = (
            rivals::lite(workload, frequency),
            points.iter().map(|&it| it as f32).collect::<Vec<f32>>(),
        );
        let one_by_one = filling("noisewright", COUNT, |out| {
            out.iter_mut()
                .zip(points.chunks_exact(dimensions))
                .for_each(|(out, p)| *out = black_box(&program).sample(p).unwrap_or(0.0));
        });
        let theirs = filling("fastnoise-lite", COUNT, |out| {
            for (out, p) in out.iter_mut().zip(narrow.chunks_exact(dimensions)) {
                *out = if dimensions == 2 {
                    black_box(&lite).get_noise_2d(p[0], p[1])
                } else {
                    black_box(&lite).get_noise_3d(p[0], p[1], p[2])
                };
            }
        });
        contest.row(&format!("single points, {name}"), COUNT, vec![one_by_one, theirs]);
    }
    Ok(())
}

/// From nothing to a 16-bit file, on every core. The rivals' values are mapped from the same range.
fn png(contest: &mut Contest) -> Result<()> {
    let (workload, setting) = (
        Workload { basis: "perlin", octaves: 6, warp: 0.0 },
        Setting { dimensions: 2, side: 8192, frequency: 1.0 / 1024.0, origin: 0 },
    );
    let (noise, mut output) = (ours(workload, 8.0), Output::default());
    output.depth = Some(16);
    // The rivals divide by the sum of the octaves' weights.
    let scale = (1.968_75 / noise.compile(2)?.estimated().width()) as f32;
    let path =
        |name: &str| std::env::temp_dir().join(format!("peers-{}-{name}.png", std::process::id()));
    let save = |name: &'static str, mut fill: rivals::Fill| -> Contender {
        let run = move || {
            let mut values = vec![0.0; setting.samples() as usize];
            fill(&mut values);
            let levels: Vec<u16> =
                values.iter().map(|value| ((value * scale + 0.5) * 65535.0) as u16).collect();
            let image = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(
                setting.side,
                setting.side,
                levels,
            );
            image.expect("it fits").save(path(name)).expect("there is room");
        };
        (name, Box::new(run))
    };
    let own = || {
        assert!(
            Renderer::cpu()
                .picture(&noise, &Region::new(8192, 8192))
                .and_then(|it| it.save_with(path("noisewright"), &output))
                .is_ok()
        )
    };
    let (lite, lite_fill) = rivals::others(workload, setting).remove(0);
    let contenders = vec![
        ("noisewright", Box::new(own) as Box<dyn FnMut()>),
        save("fastnoise2", rivals::fastnoise2_grid(workload, setting)),
        save(lite, lite_fill),
    ];
    contest.row("8192 x 8192 PNG", setting.samples(), contenders);
    for name in ["noisewright", "fastnoise2", lite] {
        if let Ok(file) = std::fs::metadata(path(name)) {
            println!("{name}'s file: {:.1} MB", file.len() as f64 / 1e6);
            std::fs::remove_file(path(name)).expect("it is ours");
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let (mut contest, cpu) = (Contest::from_arguments(), Renderer::cpu().threads(1)?);
    println!(
        "{cpu}; fastnoise2 at SIMD level {}",
        rivals::fastnoise2(Workload { basis: "perlin", octaves: 1, warp: 0.0 }).get_simd_level()
    );
    grids(&mut contest, &cpu)?;
    points(&mut contest, &cpu)?;
    png(&mut contest)
}
