//! Analytic gradients.

use noisewright::{Noise, Region, Renderer};

use crate::catalogue;
use crate::common::{Case, all, coordinates, each, fast, largest_difference, with};

/// Points at random all but never fall on a jump, so graphs that have some are among these.
fn differentiable() -> impl Iterator<Item = Case> {
    let cases = [catalogue::everything(), catalogue::images()].concat();
    let origin = |case: &Case| vec![0.0; case.recipe.dimensions];
    cases.into_iter().filter(move |case| case.program().reference_gradient(&origin(case)).is_ok())
}

#[test]
fn the_reference_matches_central_differences() {
    each(differentiable(), |case| {
        let (program, dimensions) = (case.program(), case.recipe.dimensions);
        for point in coordinates(40 * dimensions, 1.0).chunks(dimensions) {
            for (axis, slope) in program.reference_gradient(point).unwrap().into_iter().enumerate()
            {
                let at = |shift: f64| {
                    let mut point = point.to_vec();
                    point[axis] += shift;
                    program.reference(&point).unwrap()[0]
                };
                let difference = (at(1e-8) - at(-1e-8)) / 2e-8;
                assert!(
                    (slope - difference).abs() < 1e-4 * (1.0 + slope.abs()),
                    "{point:?}: {slope} for {difference}"
                );
            }
        }
    });
}

fn check(case: &Case, renderers: &[Renderer]) {
    let program = case.program();
    let points = coordinates(60 * case.recipe.dimensions, 1.0);
    let expected = Renderer::reference().gradients(&program, &points).unwrap();
    let steepest = expected.iter().fold(0.0, |most: f32, it| most.max(it.abs()));
    for renderer in renderers {
        let error = largest_difference(&expected, &renderer.gradients(&program, &points).unwrap());
        assert!(error <= 1e-3 * steepest, "{} on {renderer}: {error} of {steepest}", case.name);
    }
}

#[test]
fn the_cpu_matches_the_reference() {
    each(differentiable(), |case| check(case, &[Renderer::cpu()]));
}

#[test]
fn adapters_match_the_reference() {
    // Each graph takes one adapter in turn: they run the same shader, and compiling it is slow.
    let (adapters, turn) = (fast().split_off(1), std::cell::Cell::new(0));
    each(differentiable(), |case| {
        check(case, &adapters[turn.replace(turn.get() + 1) % adapters.len()..][..1]);
    });
}

#[test]
fn normals_lean_away_from_higher_ground() {
    // The ground rises to the right and down the image, at slopes of 0.3 and 0.4.
    let ramp = Noise::coordinate(noisewright::Axis::X) * 0.3
        + Noise::coordinate(noisewright::Axis::Y) * 0.4;
    for renderer in all() {
        for (kind, green) in [("opengl", 0.8), ("directx", -0.8)] {
            let recipe = with(
                &ramp,
                &["range=0,1", "relief=1", "normal-strength=2", &format!("normals={kind}")],
            );
            let normals = renderer.picture(recipe, &Region::new(5, 3)).unwrap().values().unwrap();
            let expected = [-0.6, green, 1.0].map(|part: f32| 0.5 + 0.5 * part / 2f32.sqrt());
            assert!(
                largest_difference(&normals, &expected.repeat(15)) < 1e-5,
                "{renderer} {kind}: {normals:?}"
            );
        }
    }
}

#[test]
fn normals_agree_on_a_sphere_and_a_cube() {
    let recipe = with(Noise::perlin().frequency(2.0), &["normals=opengl"]);
    for region in [Region::sphere(40, 20), Region::cube(9)] {
        let normals: Vec<Vec<f32>> = all()
            .iter()
            .map(|it| it.picture(&recipe, &region).unwrap().values().unwrap())
            .collect();
        normals.iter().for_each(|got| assert!(largest_difference(&normals[0], got) < 1e-4));
    }
}
