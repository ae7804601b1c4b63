//! Exact tiling.

use noisewright::{Axis, Noise, Recipe, Region, Renderer, Warning};

use crate::catalogue::basis_names;
use crate::common::{Case, crop, each, fast, largest_difference, mean, render, with};

fn cases(dimensions: usize) -> Vec<Case> {
    let mut cases = Vec::new();
    for name in basis_names() {
        let basis = Noise::of(name).frequency(5.3);
        let noises = [
            ("2", basis.clone().fbm().octaves(3)),
            ("1.9", basis.clone().fbm().octaves(3).lacunarity(1.9)),
            ("warp", basis.warp(0.7)),
        ];
        cases.extend(noises.map(|(how, noise)| {
            Case::new(format!("{name} {how}"), with(noise, &["period=1,0.75,0.5"]), dimensions)
        }));
    }
    cases
}

#[test]
fn a_shift_by_a_period_changes_nothing() {
    each([cases(2), cases(3)].concat(), |case| {
        let (program, dimensions) = (case.program(), case.recipe.dimensions);
        // The reference wraps only its lattice, never the position, so this is a test of the noise.
        let at = |shift: [f64; 3]| {
            Region::new(48, 36)
                .origin(&[0.01 + shift[0], 0.02 + shift[1], 0.03 + shift[2]][..dimensions])
        };
        let expected = Renderer::reference().render(&program, &at([0.0; 3])).unwrap();
        for shift in [[1.0, 0.0, 0.0], [0.0, -0.75, 0.0], [-3.0, 1.5, 0.5]] {
            for renderer in [Renderer::reference(), Renderer::cpu()] {
                case.compare(
                    &program,
                    &format!("{renderer} {shift:?}"),
                    &expected,
                    &renderer.render(&program, &at(shift)).unwrap(),
                    48,
                );
            }
        }
    });
}

#[test]
fn back_ends_agree_over_several_periods() {
    let cases = [cases(2), cases(3).into_iter().step_by(3).collect()].concat();
    each(cases, |case| {
        case.check(
            &fast(),
            &[
                Region::new(130, 110).origin([-1.2, -0.9]).step(0.019),
                Region::new(70, 40).origin([-0.1, 0.7]).step(0.002),
            ],
        )
    });
}

#[test]
fn steps_across_the_wrap_are_like_steps_inside() {
    for name in basis_names() {
        let (mut across, mut inside) = (Vec::new(), Vec::new());
        // White noise jumps at every border of a cell, and the wrap is one.
        let frequency = if name == "white" { 32.0 } else { 3.0 };
        for seed in 0..32 {
            let recipe = with(
                Noise::of(name).frequency(frequency).fbm().octaves(2).warp(0.5).seed(seed),
                &["tileable=true"],
            );
            let values = render(recipe, &Region::new(32, 32));
            let step = |from: usize, to: usize, i: usize| {
                (values[i * 32 + from] - values[i * 32 + to]).abs()
                    + (values[from * 32 + i] - values[to * 32 + i]).abs()
            };
            across.extend((0..32).map(|i| step(31, 0, i)));
            inside.extend(
                (0..32).flat_map(|i| (0..31).map(move |x| (x, i))).map(|(x, i)| step(x, x + 1, i)),
            );
        }
        let ratio = mean(&across) / mean(&inside);
        assert!((0.7..1.3).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn rounding_is_reported() {
    let notes = |frequency: f64| {
        let recipe = with(Noise::perlin().frequency(frequency), &["tileable=true"]);
        Renderer::cpu().picture(recipe, &Region::new(64, 64)).unwrap().warnings()
    };
    assert!(notes(4.0).is_empty());
    assert!(notes(4.4)[0].to_string().contains("from 4.4 to 4"), "{:?}", notes(4.4));
}

#[test]
fn a_node_that_cannot_tile_says_so() {
    for noise in
        [Noise::coordinate(Axis::X), Noise::distance(&[0.0, 0.0]), Noise::perlin().rotate(30.0)]
    {
        let error =
            with(noise.named("culprit"), &["tileable=true"]).compile(2).unwrap_err().to_string();
        assert!(error.contains("culprit") && error.contains("cannot tile"), "{error}");
    }
    for name in ["clouds", "wood", "marble", "stone", "water", "terrain", "caves"] {
        with(Recipe::preset(name).unwrap(), &["tileable=true"]).compile(2).unwrap();
    }
}

#[test]
fn a_cube_has_no_seams_and_a_sphere_no_pinched_poles() {
    let (cube, sphere) = (Region::cube(64), Region::sphere(128, 64));
    let apart = |a: [f64; 4], b: [f64; 4]| {
        (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
    };
    for i in 0..64 {
        // +x meets +z on its left, -z on its right and +y above, as Vulkan and Direct3D have it.
        assert!(apart(cube.position([0, i, 0]), cube.position([63, i, 4])) < 0.03);
        assert!(apart(cube.position([63, i, 0]), cube.position([0, i, 5])) < 0.03);
        assert!(apart(cube.position([i, 0, 0]), cube.position([63, 63 - i, 2])) < 0.03);
        assert!(apart(sphere.position([0, i, 0]), sphere.position([127, i, 0])) < 0.05);
        assert!(apart(sphere.position([2 * i, 0, 0]), [0.0, 1.0, 0.0, 0.0]) < 0.03);
    }
}

#[test]
fn bricks_tile_and_keep_their_bond_across_the_wrap() {
    let wall = Noise::bricks(3.0, 5.0).row_offset(0.4);
    let cases = ["edge", "cell"].map(|output| {
        Case::new(output, with(wall.clone().set("output", output), &["tileable=true"]), 3)
    });
    each(cases, |case| {
        let region = Region::new(180, 120).origin([-1.0, -1.0, 0.3]).step(1.0 / 60.0);
        case.check(&fast(), std::slice::from_ref(&region));
        let values = render(&case.recipe, &region);
        let [first, later] = [[0, 0], [120, 60]].map(|at| crop(&values, 180, at, [60, 60]));
        assert!(largest_difference(&first, &later) < 1e-5);
        assert_eq!(case.program().warnings(), []);
    });

    // The upright joints of each row, which is 0.2 high, lie 0.4 of a brick right of the last's.
    let program = with(&wall, &["tileable=true"]).compile(2).unwrap();
    for row in (-6..12).map(f64::from) {
        let at =
            |bricks: f64| program.sample(&[(0.4 * row + bricks) / 3.0, (row + 0.5) / 5.0]).unwrap();
        assert!(at(0.0) < 1e-5 && (at(0.15) - 0.25).abs() < 1e-5 && at(0.5) > 0.4999, "row {row}");
    }
    let odd = with(wall.row_offset(0.5), &["tileable=true"]).compile(2).unwrap().warnings();
    assert!(matches!(odd[..], [Warning::RoundedOffset { used: 0.6, .. }]), "{odd:?}");
}
