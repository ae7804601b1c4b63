//! What games ask of `cpu`: chunks, and points in batches.

use noisewright::{Interpolation, Lattice, Noise, Program, Region, Renderer, Simd};

use crate::catalogue;
use crate::common::{Case, all, coordinates, each};

fn instruction_sets() -> Vec<Renderer> {
    Simd::available().into_iter().map(|simd| Renderer::cpu().simd(simd).unwrap()).collect()
}

/// Noises whose kernels blend one axis at a time, at so many cells a sample.
fn separable(cells: f64) -> Vec<Case> {
    let perlin = Noise::perlin().frequency(cells);
    let value = Noise::value().frequency(cells);
    let noises = [
        ("value", value.clone()),
        ("perlin", perlin.clone()),
        ("fbm", perlin.clone().fbm().octaves(5)),
        ("many octaves", value.clone().fbm().octaves(11).lacunarity(1.3)),
        ("mirrored", perlin.clone().scale(&[-1.0, -2.0])),
        ("classic", perlin.clone().lattice(Lattice::Classic)),
        ("truncated", perlin.clone().set("interpolation", "truncated")),
        ("spline", value.clone().interpolation(Interpolation::CatmullRom).fbm().octaves(2)),
        ("wavelet", Noise::wavelet().frequency(cells).fbm().octaves(2)),
        ("in a graph", perlin.fbm().octaves(3).abs() + value),
    ];
    noises.iter().flat_map(|(name, noise)| [2, 3].map(|n| Case::new(*name, noise, n))).collect()
}

/// Samples one unit apart, from this one on.
fn region(case: &Case, start: [u32; 3], [width, height, depth]: [u32; 3]) -> Region {
    let origin = start.map(|index| f64::from(index) - 128.0);
    match case.recipe.dimensions {
        2 => Region::new(width, height).step(1.0).origin(&origin[..2]),
        _ => Region::volume(width, height, depth).step(1.0).origin(origin),
    }
}

fn assert_chunks_are_parts(case: &Case, chunks: &[([u32; 3], [u32; 3])]) {
    let program = case.program();
    // Large enough to be painted row by row, as no chunk is.
    let [width, height] = [270, if case.recipe.dimensions == 2 { 500 } else { 140 }];
    for renderer in instruction_sets() {
        let whole = renderer.render(&program, &region(case, [0; 3], [width, height, 7])).unwrap();
        for &(start, size) in chunks {
            let chunk = renderer.render(&program, &region(case, start, size)).unwrap();
            let slice = if case.recipe.dimensions == 2 { 0 } else { start[2] };
            for (index, row) in (0..).zip(chunk.chunks(size[0] as usize)) {
                let first = ((slice + index / size[1]) * height + start[1] + index % size[1])
                    * width
                    + start[0];
                assert!(
                    *row == whole[first as usize..][..row.len()],
                    "{renderer}: {size:?} from {start:?}"
                );
            }
        }
    }
}

#[test]
fn a_chunk_has_the_bits_of_a_larger_region() {
    let anywhere = [
        ([64, 64, 0], [64, 64, 4]),
        ([37, 5, 1], [65, 65, 2]),
        ([101, 77, 2], [33, 33, 5]),
        ([130, 3, 3], [131, 1, 3]),
        ([7, 9, 6], [3, 130, 1]),
    ];
    let worley = Noise::worley().frequency(1.0 / 32.0);
    // No sample lies on a multiple of 2^-24 cells, where rounding an origin could move it.
    let cases = [
        separable(1.0 / 59.137),
        separable(0.4313),
        [2, 3].map(|n| Case::new("worley", &worley, n)).into(),
    ];
    each(cases.concat(), |case| assert_chunks_are_parts(case, &anywhere));

    // The other kernels measure from the corner of a block.
    let at_corners = [([128, 32, 0], [64, 64, 2]), ([0, 96, 3], [33, 17, 3])];
    let [perlin, simplex, worley] =
        ["perlin", "simplex", "worley"].map(|name| Noise::of(name).frequency(1.0 / 59.137));
    let others =
        [("warp", perlin.fbm().octaves(3).warp(0.25)), ("simplex", simplex), ("worley", worley)];
    let cases = others.iter().flat_map(|(name, noise)| [2, 3].map(|n| Case::new(*name, noise, n)));
    each(cases, |case| assert_chunks_are_parts(case, &at_corners));
}

#[test]
fn chunks_of_any_shape_match_the_reference() {
    for cells in [1.0 / 59.0, 1.0 / 7.1, 2.7] {
        each(separable(cells), |case| {
            let shapes = [[17, 9, 9], [5, 3, 140], [137, 2, 2], [2, 137, 2], [1, 1, 1]];
            case.check(
                &instruction_sets(),
                &shapes.map(|size| region(case, [100, 110, 120], size)),
            );
        });
    }
}

#[test]
fn threads_fill_chunks_of_one_program_at_many_levels_of_detail() {
    let compile = || Noise::perlin().fbm().octaves(8).band_limit(true).compile(2).unwrap();
    let chunk = |program: &Program, level: i32| {
        Renderer::cpu()
            .render(program, &Region::new(20, 20).step(0.001 * 1.1f64.powi(level)))
            .unwrap()
    };
    let expected: Vec<Vec<f32>> = (0..40).map(|level| chunk(&compile(), level)).collect();
    let (shared, expected) = (&compile(), &expected);
    std::thread::scope(|scope| {
        for stride in [1, 3, 7, 39] {
            let levels = (0..80).map(move |turn| turn * stride % 40);
            scope.spawn(move || {
                levels.for_each(|level| assert!(chunk(shared, level) == expected[level as usize]))
            });
        }
    });
}

fn by_axis(
    renderer: &Renderer,
    program: &Program,
    points: &[f64],
) -> noisewright::Result<Vec<f32>> {
    let dimensions = program.dimensions();
    let axis =
        |axis: usize| points[axis..].iter().step_by(dimensions).map(|&it| it as f32).collect();
    let axes: Vec<Vec<f32>> = (0..dimensions).map(axis).collect();
    let mut values = vec![0.0; axes[0].len() * program.channels()];
    let axes: Vec<&[f32]> = axes.iter().map(Vec::as_slice).collect();
    renderer.sample_axes_into(program, &axes, &mut values).map(|()| values)
}

#[test]
fn points_by_axis_match_the_reference_near_and_far() {
    let cases = [catalogue::bases(), catalogue::fractals().split_off(14)].concat();
    each(cases, |case| {
        let program = case.program();
        for reach in [9.0, 1.2e8] {
            let points = coordinates(601 * program.dimensions(), reach);
            let points: Vec<f64> = points.into_iter().map(|it| f64::from(it as f32)).collect();
            let expected = Renderer::reference().sample(&program, &points).unwrap();
            for renderer in instruction_sets() {
                let got = by_axis(&renderer, &program, &points).unwrap();
                case.compare(&program, &format!("{renderer} within {reach}"), &expected, &got, 1);
            }
        }
    });
}

#[test]
fn a_point_has_the_same_bits_in_any_batch() {
    each(catalogue::bases(), |case| {
        let program = case.program();
        let dimensions = program.dimensions();
        // Enough for several threads, and for some to lie far from every feature point.
        let points: Vec<f64> =
            coordinates(9001 * dimensions, 300.0).iter().map(|&it| f64::from(it as f32)).collect();
        let mut beside_far_ones = points[3 * dimensions..].to_vec();
        beside_far_ones.iter_mut().step_by(100 * dimensions).for_each(|x| *x = 1e8);
        for renderer in instruction_sets() {
            let values = renderer.sample(&program, &points).unwrap();
            assert!(values == by_axis(&renderer, &program, &points).unwrap(), "{renderer}");
            let others = renderer.sample(&program, &beside_far_ones).unwrap();
            assert!(
                (0..others.len()).all(|i| i % 100 == 0 || others[i] == values[i + 3]),
                "{renderer}"
            );
        }
    });
}

#[test]
fn scattered_worley_finds_points_beyond_the_next_cells() {
    for dimensions in [2, 3] {
        let case = Case::new("worley", Noise::worley(), dimensions);
        let (program, points) = (case.program(), coordinates(150_000 * dimensions, 50.0));
        // One point at a time takes the exact search.
        let expected: Vec<f32> =
            points.chunks(dimensions).map(|it| program.sample(it).unwrap()).collect();
        assert!(expected.iter().any(|&distance| distance > 1.05));
        case.compare(
            &program,
            "batch",
            &expected,
            &Renderer::cpu().sample(&program, &points).unwrap(),
            500,
        );
    }
}

#[test]
fn points_by_axis_work_on_every_back_end_and_mistakes_are_named() {
    let case = Case::new("perlin", Noise::perlin(), 2);
    let program = case.program();
    for renderer in all() {
        let points = [0.25, -3.5, 7.0625, 1.3125];
        let expected = Renderer::reference().sample(&program, &points).unwrap();
        case.compare(
            &program,
            "by axis",
            &expected,
            &by_axis(&renderer, &program, &points).unwrap(),
            1,
        );
        let fault = |axes: &[&[f32]], length: usize| {
            let error =
                renderer.sample_axes_into(&program, axes, &mut vec![0.0; length]).unwrap_err();
            assert!(error.is_bad_input());
            error.to_string()
        };
        assert!(fault(&[], 0).contains("2D"));
        assert!(fault(&[&[0.0], &[0.0, 1.0]], 1).contains("y axis"));
        assert!(fault(&[&[0.0], &[0.0]], 2).contains("output's length"));
        assert!(fault(&[&[0.0], &[f32::NAN]], 1).contains("coordinate"));
        assert!(fault(&[&[1e17], &[0.0]], 1).contains("precise"));
        renderer.sample_axes_into(&program, &[&[], &[]], &mut []).unwrap();
    }
}

#[test]
fn a_chunk_has_the_same_bits_wherever_its_buffer_starts() {
    let region = Region::volume(32, 9, 21).step(1.0).origin([-7.0, 3.0, 1e6]);
    let spline = Noise::value().set("interpolation", "hermite");
    for basis in [Noise::value(), Noise::perlin(), spline] {
        let program = basis.frequency(0.03).fbm().compile(3).unwrap();
        let expected = Renderer::cpu().render(&program, &region).unwrap();
        let mut floats = vec![7.0; expected.len() + 16];
        // One of these starts at a cache line, where octaves are summed in place.
        for start in 0..16 {
            let out = &mut floats[start..][..expected.len()];
            Renderer::cpu().render_into(&program, &region, out).unwrap();
            assert!(*out == expected, "from {start}");
        }
    }
}
