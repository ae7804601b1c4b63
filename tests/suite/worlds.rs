//! Whole graphs in chunks: what the optimiser must keep, bounds over a box, corners and gradients.

use noisewright::{Axis, Error, Noise, Program, Recipe, Region, Renderer, Simd, WorleyOutput};

use crate::common::{all, largest_difference};
use crate::shell::Shell;

fn chunk(origin: [i32; 3]) -> Region {
    Region::volume(32, 32, 32).step(1.0).origin(origin.map(f64::from))
}

fn density() -> Program {
    Recipe::preset("voxel-world").unwrap().compile(3).unwrap()
}

fn octaves(model: &str, seed: u32) -> Noise {
    Noise::of(model).set("source", Noise::perlin().frequency(0.02).seed(seed)).octaves(3)
}

/// Graphs that each pass changes, and that take a branch in only some blocks of a region.
fn optimised() -> Vec<(&'static str, Noise)> {
    let [x, y, z] = [Axis::X, Axis::Y, Axis::Z].map(Noise::coordinate);
    let cells = Noise::worley().frequency(0.05);
    let blocks = cells.clone().set("metric", "manhattan");
    let bumps = |basis: &str| Noise::of(basis).frequency(0.03).fbm().octaves(3);
    let gullies = octaves("fbm", 1).gullies(20.0);
    let power = |base: Noise, exponent: f64| Noise::of("power").set("a", base).set("b", exponent);
    let costly = octaves("fbm", 2) * cells.clone();
    vec![
        ("y is up", octaves("ridged", 1).drop_dimension(Axis::Y) * 9.0 - &y + octaves("fbm", 2)),
        ("x is up", octaves("billow", 1).drop_dimension(Axis::X) * 9.0 - &x),
        ("z is up", octaves("turbulence", 1).drop_dimension(Axis::Z) * 9.0 - &z),
        ("ridged", octaves("ridged", 3).band_limit(true).amplitude(-2.0)),
        ("one search", &cells + cells.clone().output(WorleyOutput::F2MinusF1) * 2.0),
        ("a search that jumps", &cells + cells.clone().output(WorleyOutput::Cell)),
        (
            "powers",
            power(octaves("fbm", 1), 3.0)
                + power(octaves("fbm", 2), 2.0)
                + power(cells.clone(), 1.5),
        ),
        ("select", (&z - 20.5).select(octaves("fbm", 1), &costly, 0.0, 2.0)),
        ("min", (&y * 0.1 - 3.0).min(&costly)),
        ("max", (&x * 0.1 - 9.0).max(&costly)),
        ("product", (&z * 0.1 - 1.0).clamp(0.0, 1.0) * &costly),
        ("slopes of bumps", bumps("simplex").slope() + bumps("super-simplex").derivative(Axis::Y)),
        ("a search in another metric", &blocks + blocks.clone().output(WorleyOutput::F2) + &cells),
        ("gullies", &gullies + gullies.clone().set("output", "ridges")),
    ]
}

#[test]
fn optimised_graphs_match_the_reference_and_have_the_same_bits_in_tiles() {
    let region = Region::volume(140, 40, 36).step(1.0).origin([-7.0, -3.0, -2.0]);
    let [width, height, depth] = region.size();
    let indices: Vec<u32> = (0..width * height * depth).step_by(97).collect();
    let position =
        |it: &u32| region.position([it % width, it / width % height, it / width / height]);
    let points: Vec<f64> = indices.iter().flat_map(|it| position(it).into_iter().take(3)).collect();
    for (name, noise) in optimised() {
        let program = noise.compile(3).unwrap();
        let expected = Renderer::reference().sample(&program, &points).unwrap();
        let bounds = program.bounds_in(&region).unwrap();
        for simd in Simd::available() {
            let cpu = Renderer::cpu().simd(simd).unwrap();
            let values = cpu.clone().threads(1).unwrap().render(&program, &region).unwrap();
            let sampled: Vec<f32> = indices.iter().map(|&it| values[it as usize]).collect();
            let error = largest_difference(&expected, &sampled);
            assert!(f64::from(error) <= 1e-4 * bounds.width(), "{name} on {simd}: {error}");
            assert!(values.iter().all(|&it| bounds.contains(it.into())), "{name} on {simd}");
            let in_tiles = cpu.tile_size(9).unwrap().render(&program, &region).unwrap();
            assert!(values == in_tiles, "{name} on {simd}");
        }
    }
}

#[test]
fn bounds_hold_in_the_voxel_world_and_prove_half_of_the_sky_empty() {
    let (program, mut empty, mut proven) = (density(), 0, 0);
    for index in 0..5 * 5 * 12 {
        let region = chunk([index / 60 * 700 - 1400, index % 12 * 32, index / 12 % 5 * 900]);
        let bounds = program.bounds_in(&region).unwrap();
        let values = Renderer::cpu().render(&program, &region).unwrap();
        assert!(values.iter().all(|&it| bounds.contains(it.into())), "{region:?}: {bounds:?}");
        empty += usize::from(values.iter().all(|&it| it <= 0.0));
        proven += usize::from(bounds.high <= 0.0);
    }
    assert!(empty > 100 && 2 * proven >= empty, "{proven} of {empty}");
}

#[test]
fn bounds_close_in_on_a_small_box() {
    let noises = ["perlin", "value", "simplex", "super-simplex", "worley"].map(Noise::of);
    for noise in noises.into_iter().map(|noise| noise.fbm().octaves(3).warp(0.1).abs()) {
        let program = noise.compile(3).unwrap();
        let region = Region::volume(4, 4, 4).step(1e-5).origin([0.3, -0.7, 12.1]);
        let bounds = program.bounds_in(&region).unwrap();
        assert!(bounds.width() < 0.05 * program.bounds().width(), "{noise:?}: {bounds:?}");
    }
    let planet = (Noise::of("distance") * -1.0 + 1000.0).compile(3).unwrap();
    assert!(planet.bounds_in(&chunk([500, 500, 500])).unwrap().low > 0.0);
    assert!(planet.bounds_in(&chunk([600, 600, 600])).unwrap().high < 0.0);
}

#[test]
fn bounds_need_a_region_that_could_be_rendered() {
    let flat = Noise::perlin().compile(2).unwrap();
    assert!(flat.bounds_in(&chunk([0; 3])).unwrap_err().is_bad_input());
    assert!(flat.bounds_in(&Region::new(4, 4).step(f64::NAN)).unwrap_err().is_bad_input());
}

#[test]
fn chunks_and_levels_of_detail_share_the_samples_at_corners() {
    let program = (octaves("fbm", 1) * 30.0 - Noise::coordinate(Axis::Y)).compile(2).unwrap();
    let render = |step: f64, left: f64| {
        let region = Region::new(33, 33).corners().step(step).origin([left, -64.0]);
        Renderer::cpu().render(&program, &region).unwrap()
    };
    let [fine, next, coarse] = [render(1.0, 64.0), render(1.0, 96.0), render(2.0, 64.0)];
    for row in 0..33 {
        assert_eq!(fine[33 * row + 32], next[33 * row]);
    }
    for (x, y) in (0..17).flat_map(|x| (0..17).map(move |y| (x, y))) {
        assert_eq!(coarse[33 * y + x], fine[33 * 2 * y + 2 * x]);
    }
}

#[test]
fn the_command_samples_at_corners() {
    let shell = Shell::new();
    shell.ok("render --frequency 1 --size 3x3 --step 1 --corners --backend cpu -o a.npy");
    // Perlin noise is 0 at its lattice's points.
    assert!(shell.pixels("a.npy").as_chunks().0.iter().all(|&it| f32::from_le_bytes(it) == 0.0));
    assert!(shell.ok("recipe --corners").contains("corners = true"));
    shell.run("render planet --corners -o a.png", b"").assert(2, "no meaning on a sphere");
}

#[test]
fn gradients_on_a_grid_are_those_at_its_points() {
    // The first octave is coarse enough for the grid's own kernel, and the others are not.
    let bumps = Noise::simplex().frequency(0.08).fbm().octaves(3);
    let noise = octaves("fbm", 1) * bumps + Noise::coordinate(Axis::Y);
    let regions = [
        Region::new(37, 5).step(0.7).origin([3.0, -9.0, 2.5]),
        Region::volume(19, 4, 3).step(0.7).slice_step(2.0).corners().origin([1.0, 2.0, 3.0, 4.0]),
        Region::sphere(12, 6),
    ];
    for region in regions {
        let program = noise.compile(region.dimensions()).unwrap();
        let [width, height, depth] = region.size();
        let position =
            |it: u32| region.position([it % width, it / width % height, it / width / height]);
        let points = (0..width * height * depth)
            .flat_map(|it| position(it).into_iter().take(program.dimensions()));
        let expected =
            Renderer::reference().gradients(&program, &points.collect::<Vec<_>>()).unwrap();
        for renderer in all() {
            let error = largest_difference(
                &expected,
                &renderer.render_gradients(&program, &region).unwrap(),
            );
            assert!(error < 1e-4, "{region:?} on {renderer}: {error}");
        }
    }
}

#[test]
fn gradients_need_one_channel_and_the_right_room() {
    let (cpu, region) = (Renderer::cpu(), chunk([0; 3]));
    let mut two = Recipe::from(Noise::perlin());
    two.outputs.push(Noise::value());
    assert!(matches!(
        cpu.render_gradients(&two.compile(3).unwrap(), &region),
        Err(Error::NoGradient(_))
    ));
    let short = cpu.render_gradients_into(&density(), &region, &mut [0.0; 32 * 32 * 32]);
    assert!(short.unwrap_err().to_string().contains("131072"));
}

#[test]
fn info_names_the_costliest_nodes() {
    let shell = Shell::new();
    let text = shell.ok("info voxel-world --size 32x32x32 --json");
    let info: serde_json::Value = serde_json::from_str(&text).unwrap();
    let nodes = info["costliest"].as_array().unwrap();
    assert!(nodes[0]["node"].as_str().unwrap().contains("cheese"), "{nodes:?}");
    // Its six octaves are computed once for a column.
    assert!(!text.contains("continentalness"), "{nodes:?}");
    assert!(shell.ok("info clouds").contains("% "));
}
