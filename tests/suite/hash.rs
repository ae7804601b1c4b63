//! The hash has no structure. White noise at one pixel a cell shows it directly.

use noisewright::{Noise, Region};

use crate::common::{correlation, covariance, mean, render};

const SIDE: usize = 256;

fn cells(seed: u32, origin: &[f64]) -> Vec<f32> {
    render(
        Noise::white().frequency(1.0).seed(seed),
        &Region::new(SIDE as u32, SIDE as u32).step(1.0).origin(origin),
    )
}

/// Within five standard deviations of the correlation that chance gives.
fn assert_unrelated(a: &[f32], b: &[f32], what: &str) {
    let (same, found) = (a.iter().zip(b).filter(|(a, b)| a == b).count(), correlation(a, b));
    assert!(
        found.abs() < 5.0 / (a.len() as f64).sqrt() && same < 3,
        "{what}: {found}, {same} equal"
    );
}

#[test]
fn values_are_uniform() {
    let values = cells(0, &[0.0, 0.0]);
    assert!(mean(&values).abs() < 0.01 && (covariance(&values, &values) - 1.0 / 3.0).abs() < 0.01);
}

#[test]
fn no_mirror_symmetry() {
    for seed in 0..4 {
        let values = cells(seed, &[-128.0, -128.0]);
        // Mirrored about cell 0, and about the border before it.
        for last in [SIDE, SIDE - 1] {
            let flip = |i: usize| (last - i) % SIDE;
            let moves = [
                ("x", &(|x, y| y * SIDE + flip(x)) as &dyn Fn(usize, usize) -> usize),
                ("y", &|x, y| flip(y) * SIDE + x),
                ("both", &|x, y| flip(y) * SIDE + flip(x)),
                ("diagonal", &|x, y| x * SIDE + y),
            ];
            for (name, index) in moves {
                let pairs = (0..SIDE * SIDE)
                    .map(|i| (i, index(i % SIDE, i / SIDE)))
                    .filter(|(i, mirror)| i < mirror);
                let (own, mirrored): (Vec<f32>, Vec<f32>) =
                    pairs.map(|(i, mirror)| (values[i], values[mirror])).unzip();
                assert_unrelated(&own, &mirrored, name);
            }
        }
    }
}

#[test]
fn no_repeat_along_axes_or_diagonals() {
    let values = cells(0, &[0.0, 0.0, 0.0]);
    for shift in (1..=12).chain([289]).chain((4..32).map(|power| 1u32 << power)).map(f64::from) {
        for direction in [
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0],
            [1.0, 1.0, 0.0],
            [1.0, -1.0, 0.0],
            [1.0, 1.0, 1.0],
        ] {
            assert_unrelated(
                &values,
                &cells(0, &direction.map(|part| part * shift)),
                &format!("{shift} along {direction:?}"),
            );
        }
    }
}

#[test]
fn neighbouring_seeds_are_unrelated_even_when_shifted() {
    for (a, b) in [(0, 1), (1, 2), (0, 2), (u32::MAX, 0)] {
        let first = cells(a, &[0.0, 0.0]);
        for (x, y) in (-2..=2).flat_map(|x| (-2..=2).map(move |y| (x, y))) {
            assert_unrelated(
                &first,
                &cells(b, &[x.into(), y.into()]),
                &format!("seeds {a} and {b}, shifted {x},{y}"),
            );
        }
    }
}

#[test]
fn a_seed_is_not_another_seeds_octave() {
    let (region, first) = (Region::new(256, 256), Noise::white().frequency(128.0));
    let second_octave = render(first.clone().fbm().octaves(2).gain(1.0) - first, &region);
    for seed in 0..3 {
        assert_unrelated(
            &second_octave,
            &render(Noise::white().frequency(256.0).seed(seed), &region),
            "octave",
        );
    }
}
