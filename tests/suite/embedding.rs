//! The generator, on a device that is the caller's.

use noisewright::wgpu::{self, TextureFormat, TextureUsages};
use noisewright::{
    Error, Format, Generator, Gpu, Noise, Points, Recipe, Region, Renderer, TextureTarget,
};

use crate::common::{Case, adapters, coordinates, crop, gpus, largest_difference, with};
use crate::device::{buffer, floats, submit, texels, texture};
use crate::formats::{levels, output};

#[test]
fn jobs_in_one_encoder_keep_their_own_results() {
    let cases =
        [Noise::perlin(), Noise::perlin().seed(1), Noise::wavelet(), Noise::wavelet().seed(1)]
            .map(|it| Case::new("job", it, 2));
    let region = Region::new(65, 3);
    for gpu in gpus() {
        // Each starts where no binding can, and has a float of the buffer's own before it.
        let out = buffer(gpu, bytemuck::cast_slice(&[7f32; 4 * 196]));
        submit(gpu, |encoder| {
            for (index, case) in (0..).zip(&cases) {
                gpu.generator()
                    .fill_buffer(encoder, &case.program(), &region, &out, 4 * (196 * index + 1))
                    .unwrap();
            }
        });
        for (case, got) in cases.iter().zip(floats(gpu, &out).chunks(196)) {
            assert_eq!(got[0], 7.0);
            case.compare(
                &case.program(),
                "buffer",
                &Renderer::reference().render(&case.program(), &region).unwrap(),
                &got[1..],
                65,
            );
        }
    }
}

#[test]
fn new_numbers_compile_nothing() {
    let (gpu, mut counts) = (&gpus()[0], Vec::new());
    let (generator, target) = (
        Generator::new(gpu.device()).unwrap(),
        texture(gpu, TextureFormat::Rgba8Unorm, [64, 64, 1], false, 1, TextureUsages::COPY_DST),
    );
    for (frame, n) in (0..5).map(|frame| (frame, f64::from(frame))) {
        let hills = Noise::perlin()
            .set("lattice", "table")
            .frequency(1.0 + 40.0 * n)
            .fbm()
            .octaves(1.0 + 1.5 * n)
            .gain(0.25 * n);
        let noise =
            hills.rotate(90.0 * n).warp(n) * n + Noise::worley().jitter(n / 4.0) + Noise::wavelet();
        let program = with(noise, &[&format!("seed={frame}"), "colors=fire"]).compile(2).unwrap();
        let region = Region::new(64 - frame, 64).origin([1e5 * n, -n]).step(0.001 + n);
        submit(gpu, |encoder| {
            generator
                .fill_texture(encoder, &program, &region, TextureTarget::new(&target).at([0; 3]))
                .unwrap()
        });
        counts.push(generator.compiled());
    }
    assert_eq!(counts, [2; 5]);
}

#[test]
fn what_is_compiled_ahead_is_not_compiled_again() {
    let gpu = &gpus()[0];
    let generator = Generator::new(gpu.device()).unwrap();
    let program = |seed: u32| {
        with(Noise::perlin().seed(seed).fbm().octaves(2 + seed), &["colors=fire"])
            .compile(2)
            .unwrap()
    };
    let image = |side: u32| {
        texture(gpu, TextureFormat::Rgba8Unorm, [side, side, 1], false, 3, TextureUsages::COPY_DST)
    };
    let early = image(8);
    let small = Region::new(8, 8);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let target = TextureTarget::new(&early).with_mips();
            generator.compile_for_buffer(&program(0), &small).unwrap();
            generator.compile_for_points(&program(0)).unwrap();
            generator.compile_for_texture(&program(0), &small, target).unwrap();
        });
    });
    let compiled = generator.compiled();
    assert!(texels(gpu, &early, 0).iter().all(|&texel| texel == 0.0));

    let late = image(20);
    let region = Region::new(20, 20).origin([3.0, -7.0]);
    let [positions, out] = [0; 2].map(|_| buffer(gpu, &[0; 1600]));
    submit(gpu, |encoder| {
        let target = TextureTarget::new(&late).with_mips();
        generator.fill_buffer(encoder, &program(1), &region, &out, 0).unwrap();
        generator.sample_buffer(encoder, &program(1), Points::new(&positions, 9, 8), &out).unwrap();
        generator.fill_texture(encoder, &program(1), &region, target).unwrap();
    });
    assert_eq!(generator.compiled(), compiled);
    assert!(
        generator
            .compile_for_buffer(&program(0), &Region::volume(2, 2, 2))
            .unwrap_err()
            .is_bad_input()
    );
}

#[test]
fn every_format_matches_the_reference() {
    use TextureFormat::{R8Unorm, R16Float, R32Float, Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float};
    let formats = [
        (R8Unorm, 0.0021),
        (R16Float, 3e-4),
        (R32Float, 1e-5),
        (Rgba8Unorm, 0.0021),
        (Rgba8UnormSrgb, 0.006),
        (Rgba16Float, 3e-4),
    ];
    for (gpu, (format, precision)) in
        gpus().iter().flat_map(|gpu| formats.map(|format| (gpu, format)))
    {
        let channels = if format.components() == 1 { 1 } else { 3 };
        let recipe = with(
            Noise::perlin(),
            &[if channels == 3 {
                "colors=viridis"
            } else if format == R8Unorm {
                "normalize=true"
            } else {
                "seed=0"
            }],
        );
        let mut regions = vec![
            Region::new(1, 5),
            Region::new(63, 5),
            Region::new(65, 5),
            Region::volume(7, 5, 3),
        ];
        regions.extend((format != R32Float).then(|| Region::cube(8)));
        for region in regions {
            let target = texture(
                gpu,
                format,
                region.size(),
                region.size()[2] == 3,
                1,
                TextureUsages::COPY_DST,
            );
            submit(gpu, |encoder| {
                gpu.generator()
                    .fill_texture(
                        encoder,
                        &recipe.compile(region.dimensions()).unwrap(),
                        &region,
                        &target,
                    )
                    .unwrap()
            });
            let got: Vec<f32> = texels(gpu, &target, 0)
                .chunks(4)
                .flat_map(|texel| texel[..channels].to_vec())
                .collect();
            let error = largest_difference(
                &got,
                &Renderer::reference().picture(&recipe, &region).unwrap().values().unwrap(),
            );
            assert!(error < precision, "{format:?} {region:?} on {gpu}: {error}");
        }
    }
}

#[test]
fn a_part_leaves_the_rest_alone() {
    for gpu in gpus() {
        let target =
            texture(gpu, TextureFormat::R32Float, [40, 40, 1], false, 2, TextureUsages::COPY_DST);
        let (program, region) = ((Noise::perlin() + 5.0).compile(2).unwrap(), Region::new(9, 6));
        submit(gpu, |encoder| {
            gpu.generator()
                .fill_texture(
                    encoder,
                    &program,
                    &region,
                    TextureTarget::new(&target).level(1).at([3, 11, 0]),
                )
                .unwrap()
        });
        let got: Vec<f32> = texels(gpu, &target, 1).into_iter().step_by(4).collect();
        assert!(
            largest_difference(
                &crop(&got, 20, [3, 11], [9, 6]),
                &Renderer::reference().render(&program, &region).unwrap()
            ) < 1e-4
        );
        assert_eq!(got.iter().filter(|&&it| it != 0.0).count(), 54);
    }
}

#[test]
fn mips_match_those_of_a_file() {
    let (folder, noise) = (tempfile::tempdir().unwrap(), Noise::perlin().frequency(5.0));
    let pictures = [
        (with(&noise, &["colors=#f000,#00ff"]), Region::new(37, 22)),
        (with(&noise, &["normals=opengl"]), Region::cube(12)),
        (with(&noise, &["colors=fire"]), Region::volume(13, 6, 11)),
        // More than one band, with odd sides.
        (with(&noise, &["colors=fire"]), Region::new(1031, 777)),
    ];
    for (recipe, region) in pictures {
        let options = output(|it| (it.format, it.depth) = (Some(Format::Ktx2), Some(32)));
        Renderer::cpu()
            .picture(&recipe, &region)
            .unwrap()
            .save_with(folder.path().join("a.ktx2"), &options)
            .unwrap();
        let expected = levels(&folder.path().join("a.ktx2"));
        for gpu in gpus() {
            let target = texture(
                gpu,
                TextureFormat::Rgba16Float,
                region.size(),
                region.size()[2] == 11,
                expected.len() as u32,
                TextureUsages::COPY_DST,
            );
            let program = recipe.compile(region.dimensions()).unwrap();
            submit(gpu, |encoder| {
                gpu.generator().fill_texture(encoder, &program, &region, &target).unwrap()
            });
            for (level, expected) in
                (0..).zip(&expected).filter(|(_, level)| level.len() < 4_000_000)
            {
                let error = largest_difference(
                    &texels(gpu, &target, level),
                    &bytemuck::pod_collect_to_vec(expected),
                );
                assert!(error < 1e-3, "level {level} of {region:?} on {gpu}: {error}");
            }
        }
    }
}

#[test]
fn a_texture_too_large_to_gather_is_filled_whole() {
    let (program, region) = (Noise::value().compile(2).unwrap(), Region::new(1500, 1400));
    let expected = Renderer::cpu().render(&program, &region).unwrap();
    for gpu in gpus() {
        let target = texture(
            gpu,
            TextureFormat::Rgba32Float,
            region.size(),
            false,
            2,
            TextureUsages::COPY_DST,
        );
        let mips = TextureTarget::new(&target).with_mips();
        submit(gpu, |encoder| {
            gpu.generator().fill_texture(encoder, &program, &region, mips).unwrap()
        });
        let [whole, half] = [0, 1]
            .map(|level| texels(gpu, &target, level).into_iter().step_by(4).collect::<Vec<f32>>());
        let corner = |at: usize| at / 750 * 3000 + at % 750 * 2;
        let mean =
            |at: usize| [0, 1, 1500, 1501].iter().map(|it| expected[corner(at) + it] / 4.0).sum();
        let halved: Vec<f32> = (0..750 * 700).map(mean).collect();
        assert!(
            largest_difference(&whole, &expected).max(largest_difference(&half, &halved)) < 1e-4,
            "{gpu}"
        );
    }
}

#[test]
fn a_buffer_of_positions_around_a_far_origin() {
    let (case, origin) =
        (Case::new("points", Noise::simplex().fbm().octaves(3), 3), [1e8, -3.0, 0.0, 0.0]);
    let offsets: Vec<f32> = coordinates(4 * 100, 1.0).iter().map(|&it| it as f32).collect();
    let exact: Vec<f64> = offsets
        .chunks(4)
        .flat_map(|point| (0..3).map(|axis| origin[axis] + f64::from(point[axis])))
        .collect();
    for gpu in gpus() {
        let (positions, out) =
            (buffer(gpu, bytemuck::cast_slice(&offsets)), buffer(gpu, &[0; 400]));
        let mut points = Points::new(&positions, 100, 16);
        points.origin = origin;
        submit(gpu, |encoder| {
            gpu.generator().sample_buffer(encoder, &case.program(), points, &out).unwrap()
        });
        case.compare(
            &case.program(),
            "points",
            &Renderer::reference().sample(&case.program(), &exact).unwrap(),
            &floats(gpu, &out),
            1,
        );
    }
}

#[test]
fn bad_targets_are_typed_errors_and_record_nothing() {
    let (gpu, region) = (&gpus()[0], Region::new(8, 8));
    let make = |format: TextureFormat, side: u32, usage: TextureUsages| {
        texture(gpu, format, [side, side, 1], false, 1, usage)
    };
    let (good, plain) =
        (make(TextureFormat::R8Unorm, 8, TextureUsages::COPY_DST), Recipe::from(Noise::perlin()));
    submit(gpu, |encoder| {
        let mut fill = |recipe: &Recipe, target: TextureTarget| {
            gpu.generator()
                .fill_texture(encoder, &recipe.compile(2).unwrap(), &region, target)
                .unwrap_err()
        };
        let errors = [
            (
                fill(&plain, (&make(TextureFormat::R8Unorm, 8, TextureUsages::COPY_SRC)).into()),
                "usage",
            ),
            (
                fill(&plain, (&make(TextureFormat::R32Uint, 8, TextureUsages::COPY_DST)).into()),
                "format",
            ),
            (
                fill(&plain, (&make(TextureFormat::R8Unorm, 9, TextureUsages::COPY_DST)).into()),
                "size",
            ),
            (fill(&plain, TextureTarget::new(&good).at([1, u32::MAX, 0])), "size"),
            (fill(&plain, TextureTarget::new(&good).level(40)), "level"),
            (fill(&with(&plain, &["colors=fire"]), (&good).into()), "format"),
            (
                gpu.generator()
                    .fill_buffer(
                        encoder,
                        &plain.compile(2).unwrap(),
                        &region,
                        &buffer(gpu, &[0; 252]),
                        0,
                    )
                    .unwrap_err(),
                "size",
            ),
        ];
        for (error, word) in errors {
            assert!(
                matches!(&error, Error::Invalid { field, .. } if field.contains(word)),
                "{error}"
            );
        }
    });
    assert!(texels(gpu, &good, 0).iter().step_by(4).all(|&it| it == 0.0));
    let no_compute =
        pollster::block_on(Gpu::open(&adapters()[0], wgpu::Limits::downlevel_webgl2_defaults()));
    assert!(matches!(no_compute, Err(Error::NoAdapter(_))));
}

#[test]
fn types_cross_threads() {
    let (gpu, program) = (gpus()[0].clone(), Noise::perlin().compile(2).unwrap());
    let shared = (
        gpu.generator(),
        Renderer::cpu().picture(Noise::perlin(), &Region::new(2, 2)).unwrap(),
        Recipe::from(Noise::perlin()),
    );
    let values = std::thread::scope(|scope| {
        scope
            .spawn(|| {
                (
                    format!("{shared:?}"),
                    Renderer::from(gpu.clone()).render(&program, &Region::new(2, 2)),
                )
            })
            .join()
    });
    assert_eq!(values.unwrap().1.unwrap().len(), 4);
}

#[test]
fn a_texture_has_the_defaults_that_a_picture_has() {
    let ground = Noise::perlin().frequency(4.0);
    let region = Region::new(40, 30);
    let recipes = [
        with(&ground, &["tileable=true"]),
        with(&ground, &["dimensions=3"]),
        with(ground.clone().fbm().octaves(9), &["normals=opengl"]),
        with(&ground, &["output=[0.2, 0.6, 1]"]),
        (&ground + Noise::of("distance")).into(),
    ];
    for recipe in recipes {
        let picture = Renderer::cpu().picture(&recipe, &region).unwrap();
        let expected = crate::post::bytes(&picture, noisewright::Sample::U8);
        assert_eq!(picture.warnings(), []);
        let channels = expected.len() / (40 * 30);
        for gpu in gpus() {
            let target = texture(
                gpu,
                TextureFormat::Rgba8Unorm,
                region.size(),
                false,
                1,
                TextureUsages::COPY_DST,
            );
            let program = recipe.compile(2).unwrap();
            submit(gpu, |encoder| {
                gpu.generator().fill_texture(encoder, &program, &region, &target).unwrap()
            });
            let texels = texels(gpu, &target, 0);
            let got = texels.chunks(4).flat_map(|texel| &texel[..channels]);
            assert!(
                got.zip(&expected)
                    .all(|(got, &level)| (got * 255.0 - f32::from(level)).abs() < 1.1)
            );
        }
    }
}

#[test]
fn a_level_that_is_named_is_the_only_one_filled() {
    let program = (Noise::value() + 2.0).compile(2).unwrap();
    for gpu in gpus() {
        let target =
            texture(gpu, TextureFormat::Rgba32Float, [8, 8, 1], false, 3, TextureUsages::COPY_DST);
        let first = TextureTarget::new(&target).level(0);
        submit(gpu, |encoder| {
            gpu.generator().fill_texture(encoder, &program, &Region::new(8, 8), first).unwrap()
        });
        assert!(texels(gpu, &target, 0)[0] >= 1.0 && texels(gpu, &target, 1) == [0.0; 64]);
    }
}
