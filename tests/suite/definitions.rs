//! Checks that do not rest on the reference: published values, formulas and brute force.

use std::f64::consts::{PI, TAU};

use noisewright::{Axis, Interpolation, Lattice, Metric, Noise, Program, Region, WorleyOutput};

use crate::catalogue::{self, FRACTALS, METRICS};
use crate::common::{coordinates, covariance, each, fast, largest_difference, render};

fn at(program: &Program, point: &[f64]) -> f64 {
    program.reference(point).unwrap()[0]
}

/// The values come from `ImprovedNoise` in three.js r187.
#[test]
fn classic_perlin_is_improved_noise() {
    let rows = include_str!("../data/improved-noise-values.csv").lines().skip(1);
    let rows: Vec<Vec<f64>> =
        rows.map(|row| row.split(',').map(|it| it.parse().unwrap()).collect()).collect();
    let noise = Noise::perlin().frequency(1.0).lattice(Lattice::Classic).seed(9);
    let (solid, flat) = (noise.compile(3).unwrap(), noise.compile(2).unwrap());
    assert!(rows.len() > 10);
    for row in &rows {
        assert!((at(&solid, &row[..3]) - row[3]).abs() < 1e-12, "{row:?}");
        assert!((at(&flat, &row[..2]) - at(&solid, &[row[0], row[1], 0.0])).abs() < 1e-12);
    }
    let points: Vec<f64> = rows.iter().flat_map(|row| row[..3].to_vec()).collect();
    let expected: Vec<f32> = rows.iter().map(|row| row[3] as f32).collect();
    for renderer in fast() {
        let error = largest_difference(&expected, &renderer.sample(&solid, &points).unwrap());
        assert!(f64::from(error) < 1e-4 * solid.estimated().width(), "{renderer}: {error}");
    }
}

/// Every feature point near the origin, found by asking many places for their nearest.
fn feature_points(cells: &Noise, dimensions: usize) -> Vec<Vec<f64>> {
    let axes =
        [Axis::X, Axis::Y, Axis::Z].map(|axis| Noise::coordinate(axis).lookup(cells.clone()));
    let mut recipe = noisewright::Recipe::from(cells);
    recipe.outputs = axes[..dimensions].to_vec();
    let region = if dimensions == 2 { Region::new(900, 900) } else { Region::volume(64, 64, 64) };
    let side = f64::from(region.size()[0]);
    let found = render(recipe, &region.origin(&[-4.0; 3][..dimensions]).step(8.0 / side));
    let mut points: Vec<Vec<f64>> = Vec::new();
    for point in found.chunks(dimensions) {
        let is_near = |known: &Vec<f64>| {
            known.iter().zip(point).all(|(a, &b)| (a - f64::from(b)).abs() < 1e-4)
        };
        if !points.iter().rev().any(is_near) {
            points.push(point.iter().map(|&it| it.into()).collect());
        }
    }
    points
}

fn distance(metric: Metric, a: &[f64], b: &[f64]) -> f64 {
    let sides = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    match metric {
        Metric::Euclidean => distance(Metric::Minkowski(2.0), a, b),
        Metric::EuclideanSquared => sides.map(|side| side * side).sum(),
        Metric::Manhattan => sides.sum(),
        Metric::Minkowski(p) => sides.map(|side| side.powf(p)).sum::<f64>().powf(1.0 / p),
        _ => sides.fold(0.0, f64::max),
    }
}

#[test]
fn worley_equals_a_brute_force_search() {
    let single = Noise::worley().frequency(1.0);
    for (cells, dimensions) in [(single.clone(), 2), (single.clone(), 3), (single.poisson(2.5), 2)]
    {
        let (features, points) =
            (feature_points(&cells, dimensions), coordinates(500 * dimensions, 1.5));
        let by_distance = |metric: Metric, point: &[f64]| {
            let mut all: Vec<(f64, &[f64])> =
                features.iter().map(|it| (distance(metric, it, point), &it[..])).collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            all
        };
        let check = |noise: Noise, expected: Vec<f32>| {
            let program = noise.compile(dimensions).unwrap();
            for renderer in [noisewright::Renderer::reference(), noisewright::Renderer::cpu()] {
                let error =
                    largest_difference(&expected, &renderer.sample(&program, &points).unwrap());
                assert!(error < 5e-5, "{noise:?} in {dimensions}D on {renderer}: {error}");
            }
        };
        for metric in METRICS {
            let sorted: Vec<_> =
                points.chunks(dimensions).map(|point| by_distance(metric, point)).collect();
            for (rank, output) in ["f1", "f2", "f3", "f4"].into_iter().enumerate() {
                check(
                    cells.clone().metric(metric).set("output", output),
                    sorted.iter().map(|all| all[rank].0 as f32).collect(),
                );
            }
        }
        // The formula has no window, and the points beyond ours weigh under 5e-5 each.
        let smooth = |point: &[f64]| {
            let all = by_distance(Metric::Euclidean, point);
            (-0.04 * all.iter().map(|it| (-it.0 / 0.04).exp()).sum::<f64>().ln()) as f32
        };
        check(
            cells.clone().output(WorleyOutput::Smooth).smoothness(0.04),
            points.chunks(dimensions).map(smooth).collect(),
        );
        let edge = |point: &[f64]| {
            let all = by_distance(Metric::EuclideanSquared, point);
            let border = |other: &(f64, &[f64])| {
                (other.0 - all[0].0) / (2.0 * distance(Metric::Euclidean, other.1, all[0].1))
            };
            all[1..].iter().map(border).fold(f64::MAX, f64::min) as f32
        };
        check(
            cells.clone().output(WorleyOutput::Edge),
            points.chunks(dimensions).map(edge).collect(),
        );
    }
}

/// The published formulas, over the octaves `n`, with default offsets and gains.
fn formula(kind: &str, n: &[f64]) -> f64 {
    let a = |i: usize| {
        if kind == "hybrid" { 2f64.powf(-0.25 * i as f64) } else { 0.5f64.powi(i as i32) }
    };
    let sum = |fold: &dyn Fn(f64) -> f64| (0..n.len()).map(|i| a(i) * fold(n[i])).sum();
    match kind {
        "fbm" => sum(&|n| n),
        "turbulence" => sum(&f64::abs),
        "billow" => sum(&|n| 2.0 * n.abs() - 1.0),
        "ping-pong" => sum(&|n| (n * PI).sin().asin() * 2.0 / PI),
        "multifractal" => (0..n.len()).map(|i| 1.0 + a(i) * n[i]).product(),
        "hetero" => (1..n.len()).fold(0.7 + n[0], |v, i| v * (1.0 + a(i) * (n[i] + 0.7))),
        "hybrid" => {
            let (mut v, mut w) = (0.7 + n[0], 0.7 + n[0]);
            for (i, n) in n.iter().enumerate().skip(1) {
                w = w.clamp(0.0, 1.0) * a(i) * (n + 0.7);
                v += w;
            }
            v
        }
        _ => {
            let mut s = 1.0f64;
            (0..n.len())
                .map(|i| {
                    s = (1.0 - n[i].abs()).powi(2) * (2.0 * s).clamp(0.0, 1.0);
                    a(i) * s
                })
                .sum()
        }
    }
}

#[test]
fn fractals_equal_their_formulas_over_point_samples() {
    let basis = Noise::perlin().compile(3).unwrap();
    for kind in FRACTALS {
        let fractal =
            Noise::of(kind).set("source", Noise::perlin()).same_octaves(true).amplitude(3.0);
        let [whole, fractional] =
            [5.0, 4.25].map(|octaves| fractal.clone().octaves(octaves).compile(3).unwrap());
        for point in coordinates(150, 2.0).chunks(3) {
            let n: Vec<f64> = (0..5)
                .map(|i| at(&basis, &point.iter().map(|x| x * 2f64.powi(i)).collect::<Vec<_>>()))
                .collect();
            let (four, five) = (3.0 * formula(kind, &n[..4]), 3.0 * formula(kind, &n));
            assert!((at(&whole, point) - five).abs() < 1e-7, "{kind}");
            assert!((at(&fractional, point) - (0.75 * four + 0.25 * five)).abs() < 1e-7, "{kind}");
        }
    }
}

#[test]
fn curves_give_worked_values() {
    // The weights of the four lattice points around t = 0.25.
    let cosine = (1.0 - (PI / 4.0).cos()) / 2.0;
    let value = |curve: Interpolation| Noise::value().frequency(1.0).interpolation(curve);
    let worked = [
        (value(Interpolation::Truncated), [0.0, 1.0, 0.0, 0.0]),
        (value(Interpolation::Linear), [0.0, 0.75, 0.25, 0.0]),
        (value(Interpolation::Cubic), [0.0, 0.84375, 0.15625, 0.0]),
        (value(Interpolation::Quintic), [0.0, 0.896484375, 0.103515625, 0.0]),
        (value(Interpolation::Cosine), [0.0, 1.0 - cosine, cosine, 0.0]),
        (value(Interpolation::CubicSpline), [-0.140625, 0.890625, 0.296875, -0.046875]),
        (value(Interpolation::CatmullRom), [-0.0703125, 0.8671875, 0.2265625, -0.0234375]),
        (
            value(Interpolation::Hermite).tension(0.5).bias(1.0),
            [-0.0703125, 0.9375, 0.1328125, 0.0],
        ),
    ];
    for (noise, weights) in worked {
        let program = noise.compile(2).unwrap();
        for cell in -5..5 {
            let along = |x: f64| at(&program, &[f64::from(cell) + x, 3.0]);
            let expected: f64 = (0..4).map(|i| weights[i] * along(i as f64 - 1.0)).sum();
            assert!((along(0.25) - expected).abs() < 1e-12, "{noise:?}");
        }
    }
}

#[test]
fn smooth_noise_has_no_jumps_at_borders_or_on_diagonals() {
    let cases = [
        catalogue::bases(),
        catalogue::interpolations(),
        catalogue::worleys(),
        catalogue::gabors(),
    ]
    .concat();
    each(cases.into_iter().filter(|case| !case.program().has_jumps()), |case| {
        let (program, dimensions) = (case.program(), case.recipe.dimensions);
        for (start, direction) in [
            ([0.0; 4], [1.0; 4]),
            ([0.01, 0.01, 0.07, 0.02], [1.0, 1.0, 0.3, -0.6]),
            ([0.125; 4], [1.0, 0.0, 0.0, 0.0]),
            ([0.03, 0.2, 0.11, 0.4], [0.9, -0.4, 0.7, 0.2]),
        ] {
            let largest_jump = |count: u32| {
                let points = (0..count).flat_map(|i| {
                    (0..dimensions).map(move |a| {
                        start[a] + direction[a] * (f64::from(i) / f64::from(count) - 0.5)
                    })
                });
                let values = noisewright::Renderer::cpu()
                    .sample(&program, &points.collect::<Vec<f64>>())
                    .unwrap();
                largest_difference(&values[1..], &values[..values.len() - 1])
            };
            let (coarse, fine) = (largest_jump(4_000), largest_jump(40_000));
            // Both are 0 where a noise is level along the whole line.
            assert!(fine <= coarse / 8.0, "{direction:?}: {coarse}, then {fine}");
        }
    });
}

/// The share of a picture's power below a quarter of the noise's frequency.
fn low_share(noise: Noise) -> f64 {
    const SIDE: usize = 256;
    let values = render(noise.frequency(32.0), &Region::new(SIDE as u32, SIDE as u32));
    let window = |i: usize| 0.5 - 0.5 * (TAU * (i as f64 + 0.5) / SIDE as f64).cos();
    let values: Vec<f64> = (0..SIDE * SIDE)
        .map(|i| f64::from(values[i]) * window(i % SIDE) * window(i / SIDE))
        .collect();
    let waves: Vec<(f64, f64)> =
        (0..SIDE).map(|i| (TAU * i as f64 / SIDE as f64).sin_cos()).collect();
    let power = |(u, v): (i32, i32)| {
        let wave =
            |i: usize| waves[(u * (i % SIDE) as i32 + v * (i / SIDE) as i32) as usize % SIDE];
        let (a, b) = values
            .iter()
            .enumerate()
            .fold((0.0, 0.0), |(a, b), (i, value)| (a + value * wave(i).0, b + value * wave(i).1));
        a * a + b * b
    };
    let low: f64 = (-8..=8)
        .flat_map(|u| (-8..=8).map(move |v| (u, v)))
        .filter(|(u, v)| u * u + v * v < 64)
        .map(power)
        .sum();
    low / (values.iter().map(|value| value * value).sum::<f64>() * (SIDE * SIDE) as f64)
}

#[test]
fn wavelet_noise_is_band_limited() {
    assert!(low_share(Noise::wavelet()) < 1e-3);
    assert!(low_share(Noise::perlin()) > 1e-2);
    let sliced = low_share(Noise::wavelet().add_dimension(0.3));
    let projected = low_share(Noise::wavelet().surface_normal([0.0, 0.0, 1.0]).add_dimension(0.3));
    assert!(projected < sliced / 3.0, "{projected} and {sliced}");
}

#[test]
fn octaves_do_not_pile_up_at_the_origin() {
    let variance = |same: bool, point: [f64; 2]| {
        let at = |seed: u32| {
            Noise::value()
                .seed(seed)
                .fbm()
                .same_octaves(same)
                .compile(2)
                .unwrap()
                .sample(&point)
                .unwrap()
        };
        let values: Vec<f32> = (0..3000).map(at).collect();
        covariance(&values, &values)
    };
    // The first octave has a lattice point at both places.
    assert!(variance(false, [0.0, 0.0]) < 1.1 * variance(false, [3.125, 7.25]));
    assert!(variance(true, [0.0, 0.0]) > 2.0 * variance(true, [3.125, 7.25]));
}

#[test]
fn octaves_finer_than_a_pixel_fade_to_their_mean() {
    let region = Region::new(128, 128);
    let limited = |fractal: Noise| render(fractal.octaves(10).band_limit(true), &region);
    assert!(
        largest_difference(
            &limited(Noise::perlin().fbm()),
            &render(Noise::perlin().fbm().octaves(4), &region)
        ) < 2e-3
    );
    let full = render(Noise::perlin().frequency(8.1).turbulence().octaves(10), &region);
    assert!(
        (crate::common::mean(&limited(Noise::perlin().frequency(8.1).turbulence()))
            - crate::common::mean(&full))
        .abs()
            < 4e-3
    );
}
