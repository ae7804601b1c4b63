//! Worked values for graphs whose nodes are each right alone.

use noisewright::{Noise, Recipe, Region, Renderer, ShaderOptions};

use crate::common::{Case, all, crop, each, fast, render};
use crate::formats::levels;
use crate::shell::Shell;

/// The noise of one inline table.
pub fn inline(table: &str) -> Noise {
    Recipe::parse(&format!("version = 1\noutput = {table}"), "inline").unwrap().outputs.remove(0)
}

fn node(kind: &str, inputs: &[(&str, &Noise)]) -> Noise {
    inputs.iter().fold(Noise::of(kind), |node, (field, input)| node.set(field, *input))
}

#[test]
fn a_fractal_over_a_step_that_loops() {
    let sources = [
        "{ type = 'derivative', source = { type = 'fbm', octaves = 2, source = { type = 'perlin' } } }",
        "{ type = 'gullies', octaves = 2, source = { type = 'perlin', frequency = 2 } }",
        "{ type = 'fastnoise-lite', frequency = 3, fractal-type = 'ping-pong' }",
        "{ type = 'fastnoise-lite', frequency = 3, fractal-type = 'fbm', fractal-weighted-strength = 0.6 }",
        "{ type = 'fastnoise-lite', frequency = 3, domain-warp-amp = 0.1, domain-warp-fractal-type = 'progressive' }",
    ];
    let case = |source: &str| Case::new(source, inline(source).fbm().octaves(2), 2);
    each(sources.map(case), |case| case.check(&fast(), &[Region::new(33, 21)]));
}

#[test]
fn a_smoothness_under_zero_has_no_effect_and_no_derivative() {
    let smoothness = Noise::perlin() - 2.0;
    for kind in ["smooth-min", "smooth-max"] {
        let tie = Noise::of(kind).set("a", 0.5).set("b", 0.5).set("smoothness", &smoothness);
        let program = node("derivative", &[("source", &tie)]).compile(2).unwrap();
        for renderer in all() {
            assert_eq!(renderer.render(&program, &Region::new(9, 7)).unwrap(), [0.0; 63]);
        }
    }
}

#[test]
fn whole_powers_quotients_and_roots_are_exact() {
    let n = node("floor", &[("source", &Noise::of("coordinate"))]);
    let power = |a: &Noise, b: f64| node("power", &[("a", a)]).set("b", b);
    type Exact = fn(f32) -> f32;
    let cases: [(Noise, Exact); 5] = [
        (power(&n, 2.0), |n| n * n),
        (power(&(&n * -1.0), 3.0), |n| -n * n * n),
        (power(&(&n * &n), 0.5), |n| n),
        (node("divide", &[("a", &(&n * 41.0))]).set("b", 41.0), |n| n),
        (node("sqrt", &[("source", &(&n * &n))]), |n| n),
    ];
    for (index, (noise, exact)) in cases.into_iter().enumerate() {
        let expected: Vec<f32> = (0..250).map(|n| exact(n as f32)).collect();
        for renderer in all() {
            let got = renderer.render(&noise.compile(2).unwrap(), &Region::new(250, 1).step(1.0));
            assert_eq!(got.unwrap(), expected, "case {index} on {renderer}");
        }
    }
}

#[test]
fn fine_noise_on_a_sphere_keeps_the_tolerance() {
    let case =
        |frequency: f64| Case::new(format!("{frequency}"), Noise::perlin().frequency(frequency), 3);
    each([300.0, 1e4, 1e6].map(case), |case| {
        case.check(&fast(), &[Region::sphere(257, 129), Region::cube(41)]);
    });
    let program = Noise::perlin().frequency(1e9).compile(3).unwrap();
    let error = Renderer::cpu().render(&program, &Region::sphere(8, 4)).unwrap_err().to_string();
    assert!(error.contains("sphere's radius") && !error.contains("warp"), "{error}");
}

#[test]
fn chunks_of_a_height_under_a_volume_share_their_bits() {
    for axis in ["x", "y", "z"] {
        let flat = node("drop-dimension", &[("source", &Noise::perlin().frequency(0.013))]);
        let chunk = |x: f64| {
            let region = Region::volume(33, 33, 33).step(1.0).origin([x, 0.0, 0.0]);
            render(flat.clone().set("axis", axis), &region)
        };
        let column = |values: &[f32], x: usize| crop(values, 33, [x, 0], [1, 33 * 33]);
        assert_eq!(column(&chunk(0.0), 32), column(&chunk(32.0), 0), "{axis}");
    }
}

#[test]
fn a_clear_texel_keeps_its_colour_in_every_mip() {
    let shell = Shell::new();
    shell.write(
        "decal.toml",
        "version = 1\nsize = 16\nnodes.spots = { type = 'checkerboard', frequency = 2 }\n\
         [[maps.albedo.layers]]\ncolors = '#00ffff'\nmask = 'spots'",
    );
    for backend in ["reference", "cpu", "gpu"] {
        shell.ok(&format!("render decal.toml --map albedo --backend {backend} -o a.ktx2"));
        let levels = levels(&shell.0.path().join("a.ktx2"));
        assert!(levels[..3].iter().all(|level| level.chunks(4).any(|texel| texel[3] == 0)));
        assert!(levels.concat().chunks(4).all(|texel| texel[..3] == [0, 255, 255]), "{backend}");
    }
}

#[test]
fn a_games_frequencies_are_exported() {
    for frequency in [1e-5, 1e-3, 0.01, 0.05] {
        for dimensions in 2..=4 {
            let program = Noise::simplex().frequency(frequency).fbm().compile(dimensions).unwrap();
            assert!(
                program.shader(&ShaderOptions::default()).unwrap().source.contains("fn noise(")
            );
        }
    }
}

#[test]
fn a_surface_is_drawn_at_the_widest_size() {
    let text = "version = 1\nnodes.a.type = 'perlin'\n\
                maps.a = { range = [0, 90], output = { type = 'surface', layer = 'slope' } }";
    let recipe = Recipe::parse(text, "").unwrap().map("a").unwrap();
    let region = Region::new(1 << 20, 1).step(0.01);
    let values = |it: &Renderer| it.picture(&recipe, &region).unwrap().values().unwrap();
    let all: Vec<Vec<f32>> = fast().iter().map(values).collect();
    for got in &all {
        assert!(got[(1 << 20) - 9..].iter().any(|&slope| slope > 1.0));
        assert!(crate::common::largest_difference(got, &all[0]) < 0.01);
    }
}

#[test]
fn the_branch_that_select_leaves_does_not_show() {
    let huge = Noise::perlin() * 1e9;
    for (control, [a, b]) in [(2.0, ["a", "b"]), (-2.0, ["b", "a"])] {
        let select = Noise::of("select").set(a, &huge).set(b, 0.3).set("control", control);
        for renderer in all() {
            let values = renderer.render(&select.compile(2).unwrap(), &Region::new(9, 7));
            assert_eq!(values.unwrap(), [0.3; 63], "{renderer}");
        }
    }
}

#[test]
fn a_fractal_fades_to_its_mean_over_a_source_that_has_faded_too() {
    let hills = Noise::perlin().fbm().set("band-limit", true);
    let noise = node("billow", &[("source", &hills.slope())]).set("band-limit", true);
    Case::new("faded", noise, 2).check(&fast(), &[Region::new(9, 7).step(0.5)]);
}

#[test]
fn a_displacement_that_floats_cannot_hold_is_refused() {
    for source in [Noise::perlin(), Noise::of("coordinate")] {
        let far = node("displace", &[("source", &source), ("x", &(Noise::value() * 1e12))]);
        assert!(far.compile(2).unwrap_err().to_string().contains("too far for 32-bit floats"));
    }
}

#[test]
fn a_displacement_that_grows_with_the_position_is_refused_only_where_it_is_too_far() {
    let y = Noise::of("coordinate").set("axis", "y");
    let shear = |by: &Noise| node("displace", &[("source", &Noise::perlin()), ("x", by)]);
    let at = |y: f64| Region::new(9, 7).origin([0.0, y]);
    for by in [&y * 0.5, node("divide", &[("a", &y)]).set("b", 2.0), Noise::of("distance")] {
        Case::new("shear", shear(&by), 2).check(&fast(), &[at(0.0), at(900.0)]);
        let program = shear(&by).compile(2).unwrap();
        for y in [1e5, 1e9] {
            let grids = fast().into_iter().map(|it| it.render(&program, &at(y)).unwrap_err());
            for error in grids.chain([program.sample(&[0.0, y]).unwrap_err()]) {
                assert!(error.to_string().contains("too far for 32-bit floats"), "{error}");
            }
        }
    }
    // These are small where they are used, however large their bounds.
    let vortex = inline("{ type = 'distance', point = [0, 1e6] }");
    Case::new("vortex", shear(&vortex), 2).check(&fast(), &[at(1e6)]);
    let saw = &y - node("floor", &[("source", &y)]);
    Case::new("saw", shear(&saw), 2).check(&fast(), &[Region::new(7, 9).step(8192.25)]);
}

#[test]
fn a_pattern_is_right_however_far_a_quotient_displaces_it() {
    let shell = Shell::new();
    shell.write("a.r8", [10, 20, 30, 40]);
    let image =
        format!("type = 'image', edges = 'clamp', file = {:?}", shell.0.path().join("a.r8"));
    let push = "{ type = 'divide', a = 1e10, b = { type = 'stripes', frequency = 1.3 } }";
    let region = Region::new(33, 5);
    for source in ["type = 'coordinate'", "type = 'distance'", "type = 'linear-gradient'", &image] {
        let text = format!(
            "version = 1\noutput = {{ type = 'displace', x = {push}, source = {{ {source} }} }}"
        );
        shell.write("a.toml", text);
        let program = Recipe::open(shell.0.path().join("a.toml")).unwrap().compile(2).unwrap();
        let expected = Renderer::reference().render(&program, &region).unwrap();
        assert!(expected.iter().any(|&value| value != expected[0]));
        for renderer in fast() {
            for (got, wanted) in renderer.render(&program, &region).unwrap().iter().zip(&expected) {
                assert!((got - wanted).abs() <= 1e-3 * wanted.abs(), "{source}: {got}, {wanted}");
            }
        }
    }
}
