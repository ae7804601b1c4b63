//! Many chunks in one call, and the kernels that walk along a world's columns.

use noisewright::{Axis, Error, Generator, Gpu, Noise, Program, Recipe, Region, Renderer};

use crate::common::{Case, Random, gpus, with};
use crate::device::{buffer, floats, submit};

/// The floats of the buffer's own, before the chunks and after them.
const MARGIN: usize = 4;

fn fill_chunks(
    gpu: &Gpu,
    program: &Program,
    region: &Region,
    offsets: &[[i32; 3]],
    before: usize,
) -> Vec<f32> {
    let count = region.size().iter().product::<u32>() as usize * program.channels() * offsets.len();
    let out = buffer(gpu, bytemuck::cast_slice(&vec![7e9f32; before + count + MARGIN]));
    submit(gpu, |encoder| {
        gpu.generator()
            .fill_chunks(encoder, program, region, offsets, &out, 4 * before as u64)
            .unwrap()
    });
    let values = floats(gpu, &out);
    assert!(values[..before].iter().chain(&values[before + count..]).all(|&it| it == 7e9));
    values[before..][..count].into()
}

/// A chunk of this size whose samples are half a unit apart, moved by an offset.
fn chunk([width, height, depth]: [u32; 3], offset: [i32; 3]) -> Region {
    let origin = offset.map(|it| 0.25 + 0.5 * f64::from(it));
    match depth {
        1 => Region::new(width, height).step(0.5).origin(&origin[..2]),
        _ => Region::volume(width, height, depth).step(0.5).origin(origin),
    }
}

/// Checks a batch against each chunk from `truth`, where rows are aligned and where they are not.
fn check(case: &Case, truth: &Renderer, size: [u32; 3], offsets: &[[i32; 3]]) {
    let program = case.program();
    let each =
        offsets.iter().flat_map(|&offset| truth.render(&program, &chunk(size, offset)).unwrap());
    let expected: Vec<f32> = each.collect();
    for (gpu, before) in gpus().iter().flat_map(|gpu| [(gpu, MARGIN), (gpu, 1)]) {
        let got = fill_chunks(gpu, &program, &chunk(size, [0; 3]), offsets, before);
        case.compare(&program, &format!("chunks on {gpu}"), &expected, &got, size[0]);
    }
}

/// Heights under `drop-dimension`, with 3D noise on them.
fn world(up: Axis) -> Noise {
    let heights = Noise::perlin().frequency(0.07).fbm().octaves(3);
    let roughness = (Noise::value().frequency(0.05) + &heights).abs().drop_dimension(up);
    let overhangs = Noise::perlin().frequency(0.2).seed(1) * roughness;
    heights.drop_dimension(up) + overhangs
}

#[test]
fn chunks_are_those_of_single_fills_at_any_offset() {
    let offsets = [
        [0, 0, 0],
        [8, -8, 16],
        [-1, -77, -3],
        [8, -8, 16],
        [2_000_000_011, -2_000_000_000, 1_999_999_999],
    ];
    let ends = [[i32::MAX; 3], [i32::MIN; 3], [5, i32::MAX, i32::MIN]];
    let mut packed = Recipe::from(Noise::worley().frequency(0.3));
    packed.outputs.push(Noise::wavelet().frequency(0.3));
    let cases = [
        Case::new("fbm", Noise::perlin().frequency(1.037).fbm().octaves(3), 3),
        Case::new("warped simplex", Noise::simplex().frequency(0.3).warp(0.5), 3),
        Case::new("packed", packed, 3),
        Case::new("repeating", with(Noise::perlin().frequency(2.0).fbm(), &["period=7,9,11"]), 3),
        Case::new("world", world(Axis::Y), 3),
    ];
    for case in &cases {
        for offsets in [&offsets[..], &offsets[4..], &ends] {
            check(case, &Renderer::reference(), [8, 6, 3], offsets);
        }
    }
}

#[test]
fn flat_chunks_serve_maps_and_fastnoise_lite() {
    let offsets = [[0, 0, 0], [-16, 32, 0], [100_000, -7, 0]];
    let lite = Case::new("lite", Noise::fastnoise_lite().frequency(0.05), 2);
    check(&lite, &Renderer::reference(), [9, 5, 1], &offsets);

    let mut rock = Recipe::preset("rock").unwrap().map("orm").unwrap();
    rock.size = vec![32];
    let program = rock.compile(2).unwrap();
    let part = |[x, y]: [f64; 2]| Region::new(16, 8).step(1.0 / 32.0).origin([x, y]);
    for gpu in gpus() {
        let out = buffer(gpu, &vec![0; 4 * 16 * 8 * program.channels()]);
        submit(gpu, |it| {
            gpu.generator().fill_buffer(it, &program, &part([0.5, -0.25]), &out, 0).unwrap()
        });
        let both = fill_chunks(gpu, &program, &part([0.0; 2]), &[[0; 3], [16, -8, 0]], 0);
        assert_eq!(both[both.len() / 2..], floats(gpu, &out));
    }
}

#[test]
fn more_chunks_than_a_dispatch_or_a_batch_holds() {
    let random = &mut Random(1);
    let mut offsets = |count: usize| -> Vec<[i32; 3]> {
        (0..count).map(|_| [0; 3].map(|_| random.between(-1e9, 1e9) as i32)).collect()
    };
    let cpu = Renderer::cpu();
    check(&Case::new("many", Noise::value().frequency(0.3), 3), &cpu, [3, 1, 2], &offsets(70_000));
    // A dispatch has room for about 2^27 octaves of 2D Perlin noise.
    let costly =
        Case::new("costly", Noise::perlin().frequency(0.01).fbm().octaves(32).lacunarity(1.1), 3);
    let count = 1 + (f64::from(1 << 27) / costly.program().cost() / 32768.0) as usize;
    check(&costly, &cpu, [32; 3], &offsets(count));
}

#[test]
fn columns_are_shared_whichever_axis_is_up() {
    // Each is large enough for an invocation to walk several blocks, and no side is a whole number of those.
    let offsets: Vec<[i32; 3]> = (0..30).map(|n| [18 * n, -5 * n, 1000 - 21 * n]).collect();
    let volume = Region::volume(61, 70, 101).step(0.5).origin([-20.0, 3.0, 1e6]);
    for up in [Axis::X, Axis::Y, Axis::Z] {
        let shaped = world(up).curve(&[[-1.0, 0.0], [0.0, 0.2], [1.0, 1.0]]);
        let heights = Noise::simplex().frequency(0.1).drop_dimension(up);
        for (name, noise) in [("blocks", world(up)), ("singles", shaped), ("heights", heights)] {
            let case = Case::new(format!("{name} with {up:?} up"), noise, 3);
            let program = case.program();
            check(&case, &Renderer::cpu(), [18, 27, 21], &offsets);
            let expected = Renderer::cpu().render(&program, &volume).unwrap();
            for renderer in gpus().iter().cloned().map(Renderer::from) {
                let got = renderer.render(&program, &volume).unwrap();
                case.compare(&program, "a volume", &expected, &got, 61);
                let in_tiles = renderer.tile_size(23).unwrap().render(&program, &volume).unwrap();
                assert!(got == in_tiles, "{}", case.name);
            }
        }
    }
}

#[test]
fn a_table_that_no_output_reads_is_not_bound() {
    // The derivative is 0, but the wavelet noise is among the plan's steps.
    let unread = Noise::wavelet().drop_dimension(Axis::Y).derivative(Axis::Y);
    check(&Case::new("unread", world(Axis::Y) + unread, 3), &Renderer::cpu(), [8, 6, 3], &[[0; 3]]);
}

#[test]
fn the_registers_inside_a_fractal_are_not_taken_for_a_columns() {
    let cells = Noise::of("lookup").set("source", Noise::perlin()).set("cells", Noise::worley());
    let noise = Noise::perlin().drop_dimension(Axis::Y) + cells.fbm().octaves(2);
    check(&Case::new("lookups", noise, 3), &Renderer::cpu(), [8, 6, 3], &[[0; 3]]);
}

#[test]
fn a_walk_stays_within_the_loops_that_mesa_allows() {
    let dense = Noise::worley().frequency(0.7).poisson(8.0).set("output", "f4");
    let case =
        Case::new("dense", Noise::perlin().frequency(0.1).drop_dimension(Axis::Y) + dense, 3);
    let (program, region) = (case.program(), Region::volume(96, 64, 96).step(1.0));
    let expected = Renderer::cpu().render(&program, &region).unwrap();
    for renderer in gpus().iter().cloned().map(Renderer::from) {
        case.compare(
            &program,
            "a volume",
            &expected,
            &renderer.render(&program, &region).unwrap(),
            96,
        );
    }
}

#[test]
fn a_wrong_request_is_a_typed_error_and_no_offsets_are_no_work() {
    let program = Noise::perlin().frequency(1e6).compile(3).unwrap();
    let region = Region::volume(4, 4, 4).step(1.0);
    for gpu in gpus() {
        let out = buffer(gpu, bytemuck::cast_slice(&[7f32; 128]));
        submit(gpu, |encoder| {
            let mut fill = |region: &Region, offsets: &[[i32; 3]], at: u64| {
                gpu.generator().fill_chunks(encoder, &program, region, offsets, &out, at)
            };
            let field = |result: noisewright::Result<()>| match result {
                Err(Error::Invalid { field, .. }) => field,
                other => panic!("{other:?}"),
            };
            fill(&region, &[], 512).unwrap();
            assert_eq!(field(fill(&region, &[[0; 3]; 3], 0)), "the buffer's size");
            assert_eq!(field(fill(&region, &[[0; 3]; 2], 4)), "the buffer's size");
            assert_eq!(field(fill(&region, &[[0; 3]], 2)), "the buffer's offset");
            assert_eq!(field(fill(&Region::new(4, 4), &[[0, 0, 1]], 0)), "a chunk's offset");
            assert!(matches!(
                fill(&Region::sphere(4, 2), &[[0; 3]], 0),
                Err(Error::Unsupported(_))
            ));
            assert!(matches!(
                fill(&region, &[[0; 3], [i32::MAX, 0, 0]], 0),
                Err(Error::OutOfReach(_))
            ));
        });
        assert_eq!(floats(gpu, &out), [7.0; 128]);
    }
}

#[test]
fn new_offsets_and_numbers_compile_nothing() {
    let gpu = &gpus()[0];
    let generator = Generator::new(gpu.device()).unwrap();
    // At an angle of 0 its heights do not change along y, and at any other they do.
    let program = |angle: f64| world(Axis::Y).rotate(angle).compile(3).unwrap();
    generator.compile_for_chunks(&program(0.0), &Region::volume(2, 2, 2)).unwrap();
    let out = buffer(gpu, &[0; 4 * 2 * 125]);
    submit(gpu, |encoder| {
        let offsets = [[3, 1, 4], [-1_000_000, 5, 9]];
        generator
            .fill_chunks(encoder, &program(30.0), &chunk([5; 3], [0; 3]), &offsets, &out, 0)
            .unwrap()
    });
    assert_eq!(generator.compiled(), 1);
}
