//! Faults that users of other noise libraries have met.

use noisewright::{Noise, Recipe, Region, Renderer, Sample, Window};

use crate::catalogue::{self, FRACTALS, basis_names};
use crate::common::{
    Case, all, coordinates, covariance, crop, each, fast, largest_difference, render,
};

#[test]
fn a_million_samples_use_their_range_and_stay_in_it() {
    each(catalogue::bases(), |case| {
        let (program, region) = (
            case.program(),
            Region::new(1000, 1000)
                .step(0.0093)
                .origin(&[0.0, 0.0, 0.31, 0.77][..case.recipe.dimensions]),
        );
        let values = Renderer::cpu().render(&program, &region).unwrap();
        assert!(values.iter().all(|&value| program.bounds().contains(value.into())));
        // The fast paths clamp to the bounds, so a bound that is too tight would show as a plateau.
        let ends = [program.bounds().low as f32, program.bounds().high as f32];
        // Wavelet noise is clamped by definition.
        assert!(
            case.name.starts_with("wavelet")
                || values.iter().filter(|value| ends.contains(value)).count() < 200
        );
        if ["white 2D", "value 2D", "perlin 2D", "simplex 2D"].contains(&&*case.name) {
            assert!(
                values.iter().any(|&value| value > 0.8) && values.iter().any(|&value| value < -0.8)
            );
        }
    });
}

#[test]
fn the_estimate_clips_under_a_thousandth_and_wastes_little() {
    let cases = [
        catalogue::bases(),
        catalogue::interpolations(),
        catalogue::worleys(),
        catalogue::fractals(),
    ]
    .concat();
    each(cases, |case| {
        let program = case.program();
        let values = Renderer::cpu()
            .sample(&program, &coordinates(20_000 * program.dimensions(), 50.0))
            .unwrap();
        assert!(
            values.iter().filter(|&&value| !program.estimated().contains(value.into())).count()
                < 20
        );
        let (low, high) = values
            .iter()
            .fold((f32::MAX, f32::MIN), |(low, high), &it| (low.min(it), high.max(it)));
        assert!(f64::from(high - low) > 0.7 * program.estimated().width());
    });
}

#[test]
fn unusual_gains_stay_finite_and_in_bounds() {
    for kind in FRACTALS {
        for (gain, octaves) in [0.0, 0.5, 1.0, 1.5]
            .into_iter()
            .flat_map(|gain| [1, 2, 8].map(|octaves| (gain, octaves)))
        {
            let noise = Noise::of(kind).set("source", Noise::perlin()).gain(gain).octaves(octaves);
            Case::new(format!("{kind} {gain} {octaves}"), noise, 2)
                .check(&fast(), &[Region::new(30, 20).step(0.0317)]);
        }
    }
}

fn levels(renderer: &Renderer, recipe: &Recipe, region: &Region) -> Vec<u8> {
    let mut bytes = Vec::new();
    let keep = |band: noisewright::Band| {
        bytes.extend(band.bytes);
        Ok(())
    };
    renderer
        .picture(recipe, region)
        .unwrap()
        .stream(Window::new([0; 3], region.size()), Sample::U8, keep)
        .unwrap();
    bytes
}

#[test]
fn a_picture_equals_its_quarters_rendered_apart() {
    let recipe = Recipe::from(Noise::perlin().fbm());
    for renderer in fast() {
        let whole = levels(&renderer, &recipe, &Region::new(256, 256));
        for [x, y] in [[0, 0], [128, 0], [0, 128], [128, 128]] {
            let quarter = Region::new(128, 128)
                .step(1.0 / 256.0)
                .origin([x as f64 / 256.0, y as f64 / 256.0]);
            let mut pairs = levels(&renderer, &recipe, &quarter).into_iter().zip(crop(
                &whole,
                256,
                [x, y],
                [128; 2],
            ));
            assert!(pairs.all(|(a, b)| a.abs_diff(b) <= 1));
        }
    }
}

#[test]
fn a_warp_moves_with_the_region_and_pixels_are_square() {
    let case = Case::new("warp", Noise::perlin().fbm().octaves(4).warp(0.25), 2);
    let program = case.program();
    for renderer in fast() {
        let wide = renderer.render(&program, &Region::new(512, 512)).unwrap();
        let shifted = Region::new(100, 60).step(1.0 / 512.0).origin([200.0 / 512.0, 37.0 / 512.0]);
        case.compare(
            &program,
            "crop",
            &crop(&wide, 512, [200, 37], [100, 60]),
            &renderer.render(&program, &shifted).unwrap(),
            100,
        );
        assert!(wide[..512 * 128] == renderer.render(&program, &Region::new(512, 128)).unwrap());
    }
}

#[test]
fn odd_sizes_equal_point_samples() {
    each(basis_names().map(|name| Case::new(name, Noise::of(name), 2)), |case| {
        let program = case.program();
        for [width, height] in [[1, 1], [1, 257], [65, 3], [257, 257]] {
            let region = Region::new(width, height);
            let point =
                |i: u32| program.sample(&region.position([i % width, i / width, 0])[..2]).unwrap();
            let points: Vec<f32> = (0..width * height).map(point).collect();
            for renderer in fast() {
                case.compare(
                    &program,
                    &renderer.to_string(),
                    &points,
                    &renderer.render(&program, &region).unwrap(),
                    width,
                );
            }
        }
    });
}

#[test]
fn one_pixel_a_cell_is_not_flat_and_is_warned_of() {
    let (noise, region) = (Noise::perlin().frequency(64.0), Region::new(64, 64));
    let values = render(&noise, &region);
    assert!(covariance(&values, &values) > 0.05);
    let warnings = |region: &Region| Renderer::cpu().picture(&noise, region).unwrap().warnings();
    assert!(warnings(&region)[0].to_string().contains("aliased"));
    assert!(warnings(&Region::new(256, 256)).is_empty());
}

#[test]
fn the_largest_seed_works() {
    let mut recipe =
        Recipe::from(Noise::perlin().seed(u32::MAX).fbm().octaves(8).warp(0.25).seed(u32::MAX));
    recipe.seed = u32::MAX;
    Case::new("largest seed", recipe, 2).check(&fast(), &[Region::new(33, 17)]);
}

#[test]
fn extreme_numbers_give_an_error_or_finite_values() {
    for noise in [0.0, 39.0, 476.0, f64::NAN].map(|octaves| Noise::perlin().fbm().octaves(octaves))
    {
        assert!(noise.compile(2).unwrap_err().to_string().contains("octaves"));
    }
    for noise in
        [0.0, -1.0, f64::NAN, f64::INFINITY].map(|frequency| Noise::perlin().frequency(frequency))
    {
        assert!(noise.compile(2).unwrap_err().to_string().contains("frequency"));
    }
    assert!(
        Noise::perlin()
            .multifractal()
            .gain(16.0)
            .octaves(32)
            .compile(2)
            .unwrap_err()
            .to_string()
            .contains("32-bit")
    );
    let far = Region::new(4, 4).origin([1e17, 0.0]);
    assert!(
        Renderer::cpu()
            .render(&Noise::perlin().compile(2).unwrap(), &far)
            .unwrap_err()
            .is_bad_input()
    );
    Case::new("32 octaves", Noise::perlin().fbm().octaves(32), 2)
        .check(&fast(), &[Region::new(19, 7)]);
}

#[test]
fn division_by_zero_and_powers_of_negatives_are_defined() {
    let number = Noise::constant;
    let worked = [
        (number(3.0) / 0.0, 0.0),
        (number(3.0) % 0.0, 0.0),
        (number(-1.0) % 0.75, 0.5),
        (number(-4.0).power(0.5), -2.0),
        (number(-2.0).power(2.0), 4.0),
        (number(-2.0).power(3.0), -8.0),
        (number(0.0).power(0.0), 1.0),
        (number(0.0).power(-1.0), 0.0),
    ];
    for (noise, expected) in worked {
        for renderer in all() {
            let values = renderer.render(&noise.compile(2).unwrap(), &Region::new(1, 1)).unwrap();
            assert!(
                largest_difference(&values, &[expected]) < 1e-4,
                "{noise:?} on {renderer}: {values:?}"
            );
        }
    }
}
