//! The same noise everywhere: the fast back ends against the reference.

use noisewright::{Error, Noise, Recipe, Region, Renderer, Simd};

use crate::catalogue::{self, basis_names};
use crate::common::{Case, coordinates, each, fast, gpus};

/// Coarse and fine grids across the origin, which take different kernels.
fn regions(case: &Case) -> Vec<Region> {
    let origin = &[-0.21, -0.13, 0.37, -1.9][..case.recipe.dimensions];
    vec![
        Region::new(150, 70).origin(origin).step(1.0 / 311.0),
        Region::new(65, 3).origin(origin).step(0.071),
        Region::new(9, 6).origin(origin).step(0.1371),
        Region::new(1, 1).origin(origin),
    ]
}

fn check(cases: Vec<Case>) {
    each(cases, |case| case.check(&fast(), &regions(case)));
}

#[test]
fn bases() {
    check(catalogue::bases());
    each(catalogue::bases(), |case| {
        case.check(&fast(), &[Region::new(257, 257).origin([-0.5, -0.5])])
    });
}

#[test]
fn lattices() {
    check(catalogue::lattices());
}

#[test]
fn interpolations() {
    check(catalogue::interpolations());
}

#[test]
fn worleys() {
    check(catalogue::worleys());
}

#[test]
fn gabors() {
    check(catalogue::gabors());
}

#[test]
fn fastnoise_lite() {
    check([catalogue::lites(), catalogue::deep_lites()].concat());
}

#[test]
fn fractals() {
    check(catalogue::fractals());
}

#[test]
fn nodes() {
    check(catalogue::nodes());
}

#[test]
fn derivatives() {
    check(catalogue::derivatives());
}

#[test]
fn gullies() {
    check(catalogue::gullies());
}

#[test]
fn images() {
    check(catalogue::images());
    let far = Region::new(40, 30).origin([1e7 + 0.3, -3e6]);
    each(catalogue::images(), |case| case.check(&fast(), std::slice::from_ref(&far)));
}

#[test]
fn presets() {
    check(catalogue::presets());
}

#[test]
fn random_graphs() {
    check(catalogue::random(0..16));
    each(catalogue::random(16..120), |case| {
        case.check(&[Renderer::cpu()], &[Region::new(40, 20).step(0.004)])
    });
}

#[test]
fn every_instruction_set() {
    let renderers: Vec<Renderer> =
        Simd::available().into_iter().map(|simd| Renderer::cpu().simd(simd).unwrap()).collect();
    assert!(Simd::available().contains(&Simd::Scalar));
    each(catalogue::everything(), |case| case.check(&renderers, &regions(case)));
}

#[test]
fn a_million_and_a_billion_cells_out() {
    let is_placed = |case: &Case| {
        ["coordinate", "gradients", "distance"].iter().any(|name| case.name.starts_with(name))
    };
    let cases =
        [catalogue::bases(), catalogue::lattices(), catalogue::fractals(), catalogue::nodes()]
            .concat();
    each(cases.into_iter().filter(|case| !is_placed(case)), |case| {
        let far = |cells: f64| {
            let origin = [cells / 8.0 + 0.3, -cells / 8.0, cells / 9.0, -cells / 11.0];
            Region::new(70, 37).origin(&origin[..case.recipe.dimensions]).step(1.0 / 211.0)
        };
        case.check(&fast(), &[1e6, -1e6, 1e9, -1e9].map(far));
    });
}

#[test]
fn cells_wrap_alike_at_two_to_the_32() {
    each(catalogue::bases(), |case| {
        let edge = |cells: f64| Region::new(64, 8).origin([cells / 8.0 - 0.5, -cells / 8.0 - 0.06]);
        case.check(&fast(), &[edge(2f64.powi(31)), edge(2f64.powi(32))]);
    });
}

#[test]
fn volumes_spheres_and_cubes() {
    let cases = basis_names().map(|name| Case::new(name, Noise::of(name), 3));
    each(cases, |case| case.check(&fast(), &[Region::volume(33, 9, 7).origin([-0.4, -0.1, -0.1])]));
    let cases = [
        Case::new("fbm", Noise::perlin().frequency(2.0).fbm(), 3),
        Case::new("worley", Noise::worley().frequency(3.0), 3),
    ];
    each(cases, |case| {
        case.check(&fast(), &[Region::sphere(67, 33), Region::cube(17).origin([1e6, 0.0, -3.0])])
    });
}

/// Graphs that take each way in which a shader computes a block of samples.
pub fn blocked() -> Vec<Case> {
    let [perlin, value, simplex, worley] =
        ["perlin", "value", "simplex", "worley"].map(|name| Noise::of(name).frequency(1.0));
    let many = (1..9).map(|seed| perlin.clone().seed(seed).fbm().octaves(2));
    let noises = [
        ("perlin", perlin.clone()),
        ("value", value.clone()),
        ("simplex", simplex.clone()),
        ("worley", worley.clone()),
        ("worley fbm", worley.clone().fbm().octaves(2)),
        ("ridged", Noise::of("ridged").set("source", perlin.clone()).octaves(2)),
        ("turned", value.clone().rotate(31.0)),
        ("product", perlin.clone() * value.clone() - worley.clone().abs()),
        ("many", many.rev().fold(worley, |rest, next| next * rest)),
        ("warp", simplex.rotate(20.0).fbm().octaves(2).warp(0.3)),
        ("warp of a warp", perlin.fbm().octaves(2).warp(0.3).scale(&[1.0, 0.5]).warp(0.2)),
    ];
    noises.iter().flat_map(|(name, noise)| [2, 3].map(|n| Case::new(*name, noise, n))).collect()
}

#[test]
fn blocks_at_every_step_in_both_directions() {
    let steps = [0.01, 0.1, 0.3329, 0.3331, 0.5, 0.71, 1.0, 1.01, 1.49, 1.51, 2.0, 7.3, 1000.37];
    let regions = steps.map(|step| Region::new(22, 19).origin([-0.21, -0.13]).step(step));
    let mirrored = blocked().into_iter().map(|mut case| {
        case.name += ", mirrored";
        case.recipe.outputs[0] = case.recipe.outputs[0].clone().scale(&[-1.0, -0.7]);
        case
    });
    each(blocked().into_iter().chain(mirrored), |case| case.check(&fast(), &regions));
}

#[test]
fn the_longest_rows_and_columns() {
    let case = Case::new("perlin", Noise::perlin(), 2);
    case.check(
        &fast(),
        &[Region::new(1 << 20, 1).step(0.0137), Region::new(1, 300_000).step(0.0137)],
    );
}

#[test]
fn scattered_and_single_points() {
    each([catalogue::everything(), catalogue::images()].concat(), |case| {
        let (program, dimensions) = (case.program(), case.recipe.dimensions);
        let points = coordinates(300 * dimensions, 2.0);
        let expected = Renderer::reference().sample(&program, &points).unwrap();
        let single: Vec<f32> =
            points.chunks(dimensions).map(|point| program.sample(point).unwrap()).collect();
        case.compare(&program, "single points", &expected, &single, 1);
        case.compare(
            &program,
            "a batch",
            &expected,
            &Renderer::cpu().sample(&program, &points).unwrap(),
            1,
        );
    });
    each(catalogue::bases().into_iter().step_by(2), |case| {
        let (program, dimensions) = (case.program(), case.recipe.dimensions);
        let points =
            [coordinates(200 * dimensions, 3.0), coordinates(200 * dimensions, 1e8)].concat();
        let expected = Renderer::reference().sample(&program, &points).unwrap();
        for renderer in fast() {
            case.compare(
                &program,
                &renderer.to_string(),
                &expected,
                &renderer.sample(&program, &points).unwrap(),
                1,
            );
        }
    });
}

#[test]
fn packed_channels() {
    let mut recipe = Recipe::from(Noise::perlin());
    recipe.outputs.extend([Noise::value(), Noise::simplex().warp(0.2)]);
    check(vec![Case::new("packed", recipe, 2)]);
}

#[test]
fn tile_size_and_threads_change_no_bit() {
    let warped =
        catalogue::fractals().into_iter().filter(|case| case.name.contains("warp")).take(1);
    each(
        catalogue::bases()
            .into_iter()
            .filter(|case| case.recipe.dimensions < 4)
            .chain(warped)
            .chain(blocked()),
        |case| {
            let (program, region) = (case.program(), Region::new(203, 77).origin([-0.3, 7.1]));
            for renderer in fast() {
                let whole = renderer.render(&program, &region).unwrap();
                for (side, threads) in [(13, 1), (64, 3), (101, 2)] {
                    let tiled = renderer.clone().tile_size(side).unwrap().threads(threads).unwrap();
                    assert!(
                        whole == tiled.render(&program, &region).unwrap(),
                        "{renderer}, tiles of {side}"
                    );
                }
            }
        },
    );
}

#[test]
fn an_image_beyond_the_downlevel_limits() {
    let case = Case::new("perlin", Noise::perlin(), 2);
    let (program, region) = (case.program(), Region::new(8192, 8192));
    let values = Renderer::from(gpus()[0].clone()).render(&program, &region).unwrap();
    let spots = || (0..values.len()).rev().step_by(9973);
    let points: Vec<f64> = spots()
        .flat_map(|i| region.position([i as u32 % 8192, i as u32 / 8192, 0]).into_iter().take(2))
        .collect();
    let expected = Renderer::reference().sample(&program, &points).unwrap();
    case.compare(&program, "8192", &expected, &spots().map(|i| values[i]).collect::<Vec<_>>(), 1);
}

#[test]
fn too_many_loops_give_an_error_or_the_right_picture() {
    let case = Case::new(
        "heavy",
        Noise::worley()
            .poisson(9.0)
            .set("output", "f4")
            .fbm()
            .octaves(32)
            .lacunarity(1.1)
            .gain(0.95)
            .fbm()
            .octaves(3),
        4,
    );
    let (program, region) = (case.program(), Region::new(8, 2));
    for renderer in fast() {
        match renderer.render(&program, &region) {
            Ok(got) => case.compare(
                &program,
                "heavy",
                &Renderer::reference().render(&program, &region).unwrap(),
                &got,
                8,
            ),
            Err(error) => assert!(
                matches!(error, Error::GpuLimit(_)) && error.to_string().contains("loops"),
                "{error}"
            ),
        }
    }
}
