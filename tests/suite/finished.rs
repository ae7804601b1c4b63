//! Points of a finished picture are what its pixels hold.

use noisewright::{Heightmap, Noise, Post, Recipe, Region, Renderer};

use crate::common::{all, largest_difference, with};
use crate::shell::Shell;

fn centres(region: &Region) -> Vec<f64> {
    let [width, height, _] = region.size();
    let centre = |index: u32| region.position([index % width, index / width, 0]);
    (0..width * height).flat_map(|index| centre(index).into_iter().take(2)).collect()
}

#[test]
fn a_pixels_centre_has_its_value() {
    let region = Region::new(24, 17).origin([-3.0, 5.0, 0.3]);
    let noise = Noise::perlin().frequency(3.0).fbm().octaves(5).set("band-limit", true);
    for settings in [
        &["sea-level=40%", "flatten-sea=true", "invert=true"][..],
        &["range=-0.2,0.3", "normalize=true"],
        &["erode={ type = 'thermal', steps = 3, talus = 5 }", "sea-level=0.1", "invert=true"],
    ] {
        for renderer in all() {
            let picture = renderer.picture(with(&noise, settings), &region).unwrap();
            let colored = with(&noise, &[settings, &["colors=terrain"]].concat());
            let sampled = renderer.picture(colored, &region).unwrap().sample(2, &centres(&region));
            let error = largest_difference(&sampled.unwrap(), &picture.values().unwrap());
            assert!(error < 1e-5, "{renderer}, {settings:?}: {error}");
        }
    }
}

#[test]
fn gradients_are_those_of_the_finished_heights() {
    for settings in [
        &["sea-level=0", "flatten-sea=true", "invert=true", "normalize=true"][..],
        &["erode={ type = 'thermal', steps = 3 }", "invert=true"],
    ] {
        let recipe = with(Noise::perlin().frequency(3.0), settings);
        let picture = Renderer::cpu().picture(recipe, &Region::new(16, 16)).unwrap();
        for [x, y] in (0..12).map(|index| [0.12 + 0.0625 * f64::from(index), 0.44]) {
            let found = picture.gradients(2, &[x, y]).unwrap();
            let near = picture.sample(2, &[x, y, x + 1e-4, y, x, y + 1e-4]).unwrap();
            let expected = [near[0], (near[1] - near[0]) * 1e4, (near[2] - near[0]) * 1e4];
            assert!(largest_difference(&found, &expected) < 0.02, "{found:?} {expected:?}");
        }
    }
}

#[test]
fn a_map_is_interpolated_and_has_an_outside_unless_it_tiles() {
    let map = Heightmap::new(2, 2, vec![0.0, 4.0, 8.0, 16.0]).unwrap().step(10.0).unwrap();
    let picture = |map: Heightmap| Renderer::cpu().process(map, &Post::default()).unwrap();
    let inside = picture(map.clone()).sample(2, &[10.0, 5.0, 10.0, 10.0, 20.0, 0.0]);
    assert_eq!(inside.unwrap(), [2.0, 7.0, 4.0]);
    let error = picture(map.clone()).sample(2, &[5.0, 20.5]).unwrap_err().to_string();
    assert!(error.contains("y = 20.5") && error.contains("0 to 20"), "{error}");
    assert!(picture(map.clone()).sample(2, &[f64::NAN, 5.0]).is_err());
    assert_eq!(picture(map.tileable(true)).sample(2, &[-20.0, 45.0]).unwrap(), [2.0]);
    let flat = Renderer::cpu().picture(Recipe::from(Noise::perlin()), &Region::new(4, 4)).unwrap();
    assert!(flat.sample(3, &[0.0; 3]).unwrap_err().to_string().contains("2D"));
}

#[test]
fn the_command_matches_a_render_with_the_same_flags() {
    let shell = Shell::new();
    let flags =
        "islands --size 20 --origin 0.1,0 --erode hydraulic --erode-steps 4 --sea-level 30%";
    shell.ok(&format!("render {flags} -o a.r32"));
    let points = centres(&Region::new(20, 20).origin([0.1, 0.0]));
    let list: String = points.chunks(2).map(|it| format!("{},{}\n", it[0], it[1])).collect();
    let outcome = shell.run(&format!("sample {flags}"), list.as_bytes());
    assert_eq!((outcome.status, &*outcome.errors), (Some(0), ""));
    let out = String::from_utf8(outcome.out).unwrap();
    let values: Vec<f32> = out.lines().map(|line| line.parse().unwrap()).collect();
    assert!(values == bytemuck::pod_collect_to_vec::<u8, f32>(&shell.pixels("a.r32")));

    shell.run(&format!("sample {flags}"), b"0.5,0.5\n0,0\n").assert(2, "input:2: x = 0");
    shell.run("sample --raw --invert", b"").assert(2, "--raw");
    shell.run("sample --hillshade", b"").assert(2, "heights");
}

#[test]
fn a_recipes_own_settings_finish_its_points_and_its_shader() {
    let shell = Shell::new();
    let value = |flags: &str, point: &[u8]| {
        let outcome = shell.run(&format!("sample {flags}"), point);
        assert_eq!(outcome.errors, "");
        String::from_utf8(outcome.out).unwrap().trim().parse::<f32>().unwrap()
    };
    for point in [&b"0.3,0.7"[..], b"0.3,0.7,0.2"] {
        assert_eq!(value("--set sea-level=0.25", point), value("", point) - 0.25);
        assert_eq!(value("--set sea-level=0.25 --raw", point), value("", point));
    }
    shell.write(
        "a.toml",
        "version = 1\nsize = 20\nerode = 'thermal'\nrelief = 2\nnodes.a.type = 'value'",
    );
    shell.ok("render a.toml -o a.r32");
    let first = bytemuck::pod_read_unaligned::<f32>(&shell.pixels("a.r32")[..4]);
    assert_eq!(value("a.toml", b"0.025,0.025"), first);
    shell.run("shader a.toml", b"").assert(2, "--raw");
    assert_eq!(shell.warnings("shader a.toml --raw"), "");
}
