//! Derivatives as nodes, and curl noise.

use noisewright::{Axis, Noise, Recipe, Region, Renderer, ShaderOptions, SurfaceLayer, TextureMap};

use crate::catalogue;
use crate::common::{Case, all, coordinates, each, fast, largest_difference, with};

const AXES: [Axis; 4] = [Axis::X, Axis::Y, Axis::Z, Axis::W];

/// The recipe with its output's derivative along each axis as its channels.
fn differentiated(recipe: &Recipe) -> Recipe {
    let mut own = recipe.clone();
    let axes = &AXES[..recipe.dimensions];
    own.outputs = axes.iter().map(|&axis| recipe.outputs[0].clone().derivative(axis)).collect();
    own
}

fn check_against_gradients(case: &Case, renderers: &[Renderer]) {
    let dimensions = case.recipe.dimensions;
    let points = coordinates(200 * dimensions, 1.0);
    let program = differentiated(&case.recipe).compile(2).unwrap();
    for renderer in renderers {
        let gradients = renderer.gradients(&case.program(), &points).unwrap();
        let expected: Vec<f32> =
            gradients.chunks(1 + dimensions).flat_map(|it| it[1..].to_vec()).collect();
        let steepest = expected.iter().fold(0.0, |most: f32, it| most.max(it.abs()));
        let error = largest_difference(&expected, &renderer.sample(&program, &points).unwrap());
        assert!(error <= 1e-4 * steepest, "{} on {renderer}: {error} of {steepest}", case.name);
    }
    // Values are clamped to their bounds, so those were wide enough too.
    let one = program.sample(&points[..dimensions]).unwrap();
    let expected = program.reference(&points[..dimensions]).unwrap()[0];
    assert!(
        (f64::from(one) - expected).abs() <= 1e-3 * (1.0 + expected.abs()),
        "{one} for {expected}"
    );
}

#[test]
fn a_derivative_is_the_gradient_for_every_graph() {
    let tiled = catalogue::bases().into_iter().filter(|case| case.recipe.dimensions == 2);
    let tiled = tiled.map(|case| {
        Case::new(format!("tiled {}", case.name), with(case.recipe, &["period=0.7"]), 2)
    });
    let cases = [
        catalogue::plain(),
        catalogue::derivatives(),
        catalogue::images(),
        tiled.collect(),
        catalogue::random(0..60),
    ];
    each(cases.concat(), |case| {
        check_against_gradients(case, &[Renderer::reference(), Renderer::cpu()])
    });
}

#[test]
fn a_derivative_is_the_gradient_on_adapters() {
    let names = [
        "simplex 4D",
        "ridged",
        "eroded 2D",
        "nested",
        "warp 2D",
        "power",
        "curve",
        "slope",
        "image 2D",
    ];
    let cases = [catalogue::everything(), catalogue::images()].concat();
    let cases =
        names.map(|name| cases.iter().find(|it| it.name.starts_with(name)).unwrap().clone());
    each(cases, |case| check_against_gradients(case, &fast()[1..]));
}

#[test]
fn every_operand_has_its_rule() {
    let [a, b, c] = [1, 2, 3].map(|seed| Noise::perlin().frequency(2.0).seed(seed));
    let noises = [
        a.clone().smooth_min(&b, &c + 1.0) + a.clone().smooth_max(&b, &c * 0.5),
        a.clone().select(&b, 0.3, &c, &b * 0.5),
        &a % (&b + 1.5),
        a.clone().power(3.0) + a.clone().power(-2.0).min(4.0),
        a.clone().terrace(0.2, 0.0) + a.clone().smoothstep(0.1, 0.1) + &b / 0.0 + &c,
    ];
    let cases =
        noises.into_iter().enumerate().map(|(index, noise)| Case::new(index.to_string(), noise, 2));
    each(cases, |case| check_against_gradients(case, &[Renderer::cpu()]));
}

#[test]
fn octaves_that_fade_have_the_same_derivative_everywhere() {
    let noise = Noise::perlin().turbulence().octaves(6.5).band_limit(true);
    let case = Case::new("faded", noise.derivative(Axis::X).derivative(Axis::Y), 2);
    case.check(&fast(), &[Region::new(40, 30).origin([1e6 + 0.01, -0.3]).step(0.0123)]);
}

#[test]
fn second_derivatives_of_images_and_patterns_are_exact() {
    let cases = [catalogue::images()[..3].to_vec(), catalogue::nodes()[..6].to_vec()].concat();
    each(cases, |case| {
        let mut recipe = case.recipe.clone();
        recipe.outputs = vec![recipe.outputs[0].clone().derivative(Axis::X)];
        let points = coordinates(60 * recipe.dimensions, 1.0);
        let program = recipe.compile(2).unwrap();
        let expected = Renderer::reference().gradients(&program, &points).unwrap();
        let most = expected.iter().fold(0.0, |most: f32, it| most.max(it.abs()));
        for renderer in fast() {
            let error =
                largest_difference(&expected, &renderer.gradients(&program, &points).unwrap());
            assert!(error <= 1e-3 * most, "{renderer}: {error} of {most}");
        }
    });
}

#[test]
fn a_slope_is_the_length_of_the_gradient_in_its_own_units() {
    let ramp = Noise::coordinate(Axis::X) * 3.0 + Noise::coordinate(Axis::Y) * 4.0;
    let cases = [
        (ramp.clone().slope(), 5.0),
        (ramp.clone().slope().scale(&[2.0, 2.0]), 5.0),
        (ramp.scale(&[2.0, 2.0]).slope(), 2.5),
    ];
    for (noise, expected) in cases.into_iter().chain([(Noise::constant(2.0).slope(), 0.0)]) {
        for renderer in all() {
            let values = renderer.render(&noise.compile(2).unwrap(), &Region::new(3, 2)).unwrap();
            assert!(largest_difference(&values, &[expected; 6]) < 1e-6, "{renderer}: {values:?}");
        }
    }
}

#[test]
fn value_noise_that_repeats_every_cell_has_no_slope_on_a_grid() {
    let flat = Noise::value().frequency(1.0).slope() * 1e6;
    let program = with(flat, &["period=1,1,1"]).compile(2).unwrap();
    // The fine grid shares its lattice points among columns, and the coarse one does not.
    for step in [0.01, 0.37] {
        let values = Renderer::cpu().render(&program, &Region::new(40, 9).step(step)).unwrap();
        assert!(values.iter().all(|&slope| slope == 0.0), "at step {step}: {values:?}");
    }
}

#[test]
fn curl_has_no_divergence() {
    let potential = Noise::simplex().frequency(1.0).fbm().octaves(2);
    for parts in [potential.clone().curl().to_vec(), potential.curl_3d().to_vec()] {
        let dimensions = parts.len();
        let mut recipe = Recipe::from(&parts[0]);
        recipe.outputs = parts;
        let program = recipe.compile(dimensions).unwrap();
        for renderer in fast() {
            // The flow's own values a little to either side, along each axis.
            let changes = [0, 1, 2].map(|axis| {
                let at = |shift: f64| {
                    let mut points = coordinates(50 * dimensions, 9.0);
                    points.iter_mut().skip(axis).step_by(dimensions).for_each(|it| *it += shift);
                    renderer
                        .sample(&program, &points)
                        .unwrap()
                        .into_iter()
                        .skip(axis)
                        .step_by(dimensions)
                };
                at(1e-3)
                    .zip(at(-1e-3))
                    .map(|(after, before)| (after - before) / 2e-3)
                    .collect::<Vec<_>>()
            });
            let largest = changes[0].iter().fold(0.0, |most: f32, it| most.max(it.abs()));
            assert!(largest > 10.0);
            for point in 0..50 {
                let divergence: f32 = changes[..dimensions].iter().map(|it| it[point]).sum();
                assert!(divergence.abs() < 1e-3 * largest, "{renderer}: {divergence} of {largest}");
            }
        }
    }
}

#[test]
fn what_would_not_be_exact_is_refused_with_its_reason() {
    let second = Noise::perlin().slope().slope();
    let cases = [
        (Noise::worley().slope(), "second derivatives are not known"),
        (second.clone(), "already a second derivative"),
        (Noise::value().eroded().derivative(Axis::X), "already a second derivative"),
    ];
    for (noise, reason) in cases {
        let program = noise.compile(2).unwrap();
        let mut options = ShaderOptions::default();
        options.gradient = true;
        let errors = [
            program.reference_gradient(&[0.0; 2]).unwrap_err(),
            program.shader(&options).unwrap_err(),
            Renderer::cpu().gradients(&program, &[0.0; 2]).unwrap_err(),
            Renderer::cpu()
                .picture(with(&noise, &["hillshade=true"]), &Region::new(4, 4))
                .unwrap_err(),
        ];
        errors.iter().for_each(|error| assert!(error.to_string().contains(reason), "{error}"));
    }

    let mut mapped = Recipe::from(Noise::perlin());
    mapped.maps.push(TextureMap::new("a"));
    mapped.maps[0].outputs.push(Noise::surface(SurfaceLayer::Height).slope());
    mapped.map = Some("a".into());
    let recipes = [
        (second.slope().into(), "third derivative"),
        (Noise::gabor().slope().slope().into(), "would not be exact"),
        (Noise::perlin().derivative(Axis::Z).into(), "needs the z axis"),
        (mapped, "read its slope or curvature layer"),
    ];
    for (recipe, reason) in recipes {
        let error = Recipe::compile(&recipe, 2).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
