//! The `surface` node: worked values, seams, and independence of how the work is split.

use noisewright::{
    Axis, Noise, Output, Recipe, Region, Renderer, Sample, SurfaceLayer, TextureMap, Window,
};

use crate::common::{all, correlation, crop, fast, largest_difference, mean, with};
use crate::shell::Shell;

const LAYERS: [SurfaceLayer; 4] =
    [SurfaceLayer::Height, SurfaceLayer::Slope, SurfaceLayer::Curvature, SurfaceLayer::Occlusion];

/// A recipe that picks a map of all four layers, with the slope in right angles.
fn surveyed(ground: impl Into<Recipe>, settings: &[&str]) -> Recipe {
    let mut recipe = with(ground, settings);
    let mut map = TextureMap::new("all");
    map.outputs = LAYERS.map(Noise::surface).into();
    map.outputs[1] = &map.outputs[1] / 90.0;
    recipe.maps.push(map);
    recipe.map("all").unwrap()
}

fn values(renderer: &Renderer, recipe: &Recipe, region: &Region) -> Vec<[f32; 4]> {
    renderer.picture(recipe, region).unwrap().values().unwrap().as_chunks().0.to_vec()
}

fn assert_near(
    expected: &[[f32; 4]],
    got: &[[f32; 4]],
    tolerance: f32,
    what: impl std::fmt::Debug,
) {
    let error = largest_difference(expected.as_flattened(), got.as_flattened());
    assert!(error < tolerance, "{what:?}: {error}, as in {:?} for {:?}", got[0], expected[0]);
}

fn hills() -> Noise {
    Noise::perlin().frequency(3.0).fbm().octaves(3)
}

const THERMAL: &str = "erode={ type = 'thermal', steps = 4 }";

#[test]
fn a_plane_a_pit_and_a_peak_give_worked_values() {
    let unit = ["range=0,1", "relief=1"];
    let region = Region::new(33, 33).origin([-0.5, -0.5]);
    for renderer in all() {
        // Beside a plane of slope s, the horizon in the direction a has the slope s cos a.
        let sine = |slope: f32| slope / slope.hypot(1.0);
        let hidden: f32 = (0..1000).map(|n| sine(0.5 * (n as f32 * 0.006283).cos()).max(0.0)).sum();
        let plane = Noise::coordinate(Axis::X) * 0.3 + Noise::coordinate(Axis::Y) * 0.4;
        // Such gentle slopes do not slump, so this tries the edges of a whole map.
        for settings in [&unit[..], &[unit[0], unit[1], THERMAL]] {
            for [_, slope, curvature, open] in
                values(&renderer, &surveyed(&plane, settings), &region)
            {
                assert!(
                    (slope * 90.0 - 0.5f32.atan().to_degrees()).abs() < 2e-3,
                    "{renderer}: {slope}"
                );
                assert!(curvature.abs() < 1e-5, "{renderer}: {curvature}");
                assert!((open - (1.0 - hidden / 1000.0)).abs() < 0.025, "{renderer}: {open}");
            }
        }
        let middle = |settings: &[&str]| {
            let cone = surveyed(Noise::distance(&[0.0, 0.0]), &[&unit, settings].concat());
            [values(&renderer, &cone, &region)[33 * 16 + 16]]
        };
        assert_near(&[[0.0, 0.0, -sine(1.0), 1.0 - sine(1.0)]], &middle(&[]), 1e-5, &renderer);
        assert_near(&[[1.0, 0.0, sine(1.0), 1.0]], &middle(&["invert=true"]), 1e-5, &renderer);
        assert_near(
            &[[0.0, 0.0, 0.0, 1.0]],
            &middle(&["sea-level=0.4", "flatten-sea=true"]),
            1e-5,
            &renderer,
        );
    }
}

#[test]
fn its_height_is_what_the_grounds_own_picture_holds() {
    let region = Region::new(50, 40);
    for settings in
        [&[][..], &["sea-level=30%", "invert=true", THERMAL], &["range=measured", "normalize=true"]]
    {
        for renderer in fast() {
            let heights =
                renderer.picture(with(hills(), settings), &region).unwrap().values().unwrap();
            let read: Vec<f32> = values(&renderer, &surveyed(hills(), settings), &region)
                .iter()
                .map(|it| it[0])
                .collect();
            assert!(largest_difference(&heights, &read) < 1e-5, "{renderer} {settings:?}");
        }
    }
}

#[test]
fn back_ends_agree_a_billion_cells_out_too() {
    for (origin, settings) in
        [(0.0, &[][..]), (3e8, &[]), (0.0, &[THERMAL, "sea-level=0", "flatten-sea=true"])]
    {
        let (recipe, region) =
            (surveyed(hills(), settings), Region::new(70, 45).origin([origin, -origin]));
        let expected = values(&Renderer::reference(), &recipe, &region);
        for renderer in fast() {
            assert_near(
                &expected,
                &values(&renderer, &recipe, &region),
                1e-4,
                (&renderer, settings),
            );
        }
    }
}

#[test]
fn neighbouring_regions_meet() {
    let recipe = surveyed(hills(), &[]);
    let at = |x: f64, width: u32| {
        values(&Renderer::cpu(), &recipe, &Region::new(width, 30).origin([x, 0.0]).step(0.01))
    };
    assert_near(&crop(&at(0.0, 80), 80, [40, 0], [40, 30]), &at(0.4, 40), 1e-4, "the right half");
}

#[test]
fn it_wraps_where_the_recipe_tiles() {
    // The same ground moved by half a tile has its middle where the edges were.
    for settings in [
        &["tileable=true", "range=-1,1"][..],
        &["tileable=true", "range=-1,1", "relief=0.6", THERMAL],
    ] {
        for renderer in fast() {
            let at = |corner: f64| {
                values(
                    &renderer,
                    &surveyed(hills(), settings),
                    &Region::new(32, 32).origin([corner; 2]),
                )
            };
            let (whole, moved) = (at(0.0), at(0.5));
            let rolled: Vec<[f32; 4]> =
                (0..1024).map(|i| whole[(i / 32 + 16) % 32 * 32 + (i + 16) % 32]).collect();
            assert_near(&rolled, &moved, 1e-4, (&renderer, settings));
        }
    }
}

#[test]
fn no_way_of_splitting_the_work_changes_a_bit() {
    for settings in [&[][..], &[THERMAL]] {
        let (recipe, region) = (surveyed(hills(), settings), Region::new(150, 70));
        for renderer in fast() {
            let whole = values(&renderer, &recipe, &region);
            let split = renderer.clone().tile_size(37).unwrap().threads(3).unwrap();
            assert!(whole == values(&split, &recipe, &region), "{renderer} {settings:?}");
            let mut part: Vec<u8> = Vec::new();
            let picture = renderer.picture(&recipe, &region).unwrap();
            picture
                .stream(Window::new([131, 33, 0], [19, 9, 1]), Sample::F32, |band| {
                    part.extend(band.bytes);
                    Ok(())
                })
                .unwrap();
            assert!(
                part == bytemuck::cast_slice::<_, u8>(&crop(&whole, 150, [131, 33], [19, 9])),
                "{renderer}"
            );
        }
    }
}

/// On one thread this is several bands each way, and each is wider than one piece.
#[test]
fn bands_downwards_and_upwards_have_the_bits_of_a_window() {
    let mut recipe = Recipe::from(Noise::perlin().frequency(1.0));
    let mut map = TextureMap::new("slope");
    map.outputs.push(Noise::surface(SurfaceLayer::Slope));
    recipe.maps.push(map);
    for (width, height) in [(9000, 100), (16500, 40)] {
        let region = Region::new(width, height).step(0.03);
        let picture = Renderer::cpu()
            .threads(1)
            .unwrap()
            .picture(&recipe, &region)
            .unwrap()
            .map("slope")
            .unwrap();
        let rows = |flip_y: bool| {
            let mut output = Output::default();
            (output.format, output.flip_y) = (Some(noisewright::Format::R32), flip_y);
            let mut file = Vec::new();
            picture.write(&mut file, &output).unwrap();
            file.chunks(4 * width as usize).map(<[u8]>::to_vec).collect::<Vec<_>>()
        };
        let down = rows(false);
        assert!(down.iter().eq(rows(true).iter().rev()));
        let mut strip: Vec<u8> = Vec::new();
        picture
            .stream(Window::new([width - 200, 0, 0], [200, height, 1]), Sample::F32, |band| {
                strip.extend(band.bytes);
                Ok(())
            })
            .unwrap();
        assert!(strip.chunks(800).eq(down.iter().map(|row| &row[row.len() - 800..])));
    }
}

/// A picture of one layer.
fn layer_of(ground: impl Into<Recipe>, settings: &[&str], layer: Noise) -> Recipe {
    let mut recipe = with(ground, settings);
    let mut map = TextureMap::new("own");
    map.outputs.push(layer);
    recipe.maps.push(map);
    recipe.map("own").unwrap()
}

#[test]
fn a_raised_shape_has_a_round_halo() {
    const SIDE: usize = 320;
    for (radius, relief) in [(0.07, "relief=0.5"), (0.03, "relief=0.08")] {
        let peg = Noise::distance(&[0.5, 0.5]).smoothstep(radius, radius - 0.012);
        let open = Noise::surface(SurfaceLayer::Occlusion).radius(0.33);
        let recipe = layer_of(peg, &["range=0,1", relief], open);
        for renderer in fast() {
            let region = Region::new(SIDE as u32, SIDE as u32);
            let open = renderer.picture(&recipe, &region).unwrap().values().unwrap();
            let at = |distance: f64, turns: f64| {
                let (sin, cos) = (turns * std::f64::consts::TAU).sin_cos();
                let [x, y] = [cos, sin].map(|it| SIDE as f64 / 2.0 - 0.5 + it * distance);
                let pair = |y: usize| {
                    let [left, right] = [0, 1].map(|next| open[y * SIDE + x as usize + next]);
                    f64::from(left) + f64::from(right - left) * x.fract()
                };
                255.0 * (pair(y as usize) * (1.0 - y.fract()) + pair(y as usize + 1) * y.fract())
            };
            let nearest = (radius * SIDE as f64) as usize + 6;
            for distance in (nearest..150).step_by(3).map(|it| it as f64) {
                let circle = || (0..200).map(|it| at(distance, f64::from(it) / 200.0));
                let ripple = circle().fold(0.0, f64::max) - circle().fold(255.0, f64::min);
                assert!(ripple < 3.0, "{renderer}, {relief}: {ripple} levels at {distance}");
            }
            assert!(at(nearest as f64, 0.0) < 235.0 && at(155.0, 0.1) > 252.0);
        }
    }
}

#[test]
fn it_looks_as_far_at_any_size() {
    // A wall that rises by 0.1, seen from 0.15 away.
    let wall = Noise::coordinate(Axis::X).smoothstep(0.14, 0.16);
    let recipe =
        layer_of(wall, &["range=0,1", "relief=0.1"], Noise::surface(SurfaceLayer::Occlusion));
    for renderer in all() {
        let open = [256.0, 8192.0, 1e6].map(|pixels| {
            let region = Region::new(4, 4).origin([0.0, 0.0]).step(1.0 / pixels);
            renderer.picture(&recipe, &region).unwrap().values().unwrap()[0]
        });
        assert!((0.85..0.92).contains(&open[0]), "{renderer}: {open:?}");
        assert!(open.iter().all(|it| (it - open[0]).abs() < 0.008), "{renderer}: {open:?}");
    }
}

#[test]
fn a_wider_radius_still_sees_the_ground_nearby() {
    let open = |radius: f64| {
        let recipe = layer_of(hills(), &[], Noise::surface(SurfaceLayer::Occlusion).radius(radius));
        Renderer::cpu().picture(&recipe, &Region::new(200, 200)).unwrap().values().unwrap()
    };
    let near = open(0.3);
    for far in [3.0, 1000.0].map(open) {
        assert!(correlation(&near, &far) > 0.9 && (mean(&near) - mean(&far)).abs() < 0.04);
    }
}

/// At 100 pixels to a unit, it reads levels that are taken from the pixels and levels that are computed.
fn far_sighted(settings: &[&str]) -> Recipe {
    let mut recipe = surveyed(hills(), settings);
    for output in &mut recipe.maps[0].outputs[2..] {
        *output = output.clone().radius(1.1);
    }
    recipe
}

#[test]
fn coarser_levels_agree_on_every_back_end_and_in_every_split() {
    for (origin, settings) in
        [(-0.37, &[][..]), (3e8, &[]), (0.0, &[THERMAL]), (0.0, &["tileable=true", THERMAL])]
    {
        let (recipe, region) = (far_sighted(settings), Region::new(93, 62).origin([origin; 2]));
        let expected = values(&Renderer::reference(), &recipe, &region);
        for renderer in fast() {
            let whole = values(&renderer, &recipe, &region);
            assert_near(&expected, &whole, 1e-4, (&renderer, settings));
            let split = renderer.clone().tile_size(37).unwrap();
            assert!(whole == values(&split, &recipe, &region), "{renderer} {settings:?}");
        }
    }
}

#[test]
fn coarser_levels_meet_between_regions_and_round_a_tile() {
    for renderer in fast() {
        let at = |recipe: &Recipe, [x, y]: [f64; 2], [width, height]: [u32; 2]| {
            values(&renderer, recipe, &Region::new(width, height).origin([x, y]).step(0.01))
        };
        let open = far_sighted(&[]);
        let part = crop(&at(&open, [0.0, 0.0], [80, 30]), 80, [37, 11], [43, 19]);
        assert_near(&part, &at(&open, [0.37, 0.11], [43, 19]), 1e-4, &renderer);
        // No level's spacing divides either side.
        let tile = far_sighted(&["period=[1.01, 0.67]"]);
        let [own, next] = [[0.0, 0.0], [1.01, -0.67]].map(|corner| at(&tile, corner, [101, 67]));
        assert_near(&own, &next, 1e-4, &renderer);
    }
}

#[test]
fn it_is_refused_where_it_has_no_meaning() {
    let shell = Shell::new();
    let start = "version = 1\noutput = 'hills'\n[nodes.hills]\ntype = 'perlin'\n[nodes.open]\ntype = 'surface'\n";
    shell.write("a.toml", format!("{start}[maps.a]\noutput = 'open'"));
    for line in [
        "sample a.toml",
        "shader a.toml",
        "render a.toml --size 4x4x4 -o a.npy",
        "render a.toml --projection sphere -o a.png",
    ] {
        shell.run(&format!("{line} --map a"), b"0,0\n").assert(2, "a.toml:5: node `open` (surface): it reads the finished ground, which only a flat picture has");
    }
    for (text, words) in [
        (
            start.replace("'hills'", "'open'"),
            "b.toml:5: node `open` (surface): it belongs in a map",
        ),
        (
            start.replace("'perlin'", "'abs'\nsource = 'open'") + "[maps.a]\noutput = 'open'",
            "b.toml:6: node `open` (surface): it belongs in a map. It reads the recipe's output, so here it makes a circle: output -> hills -> open -> output",
        ),
        (
            start.replace("'perlin'", "'abs'\nsource = 'maps.a'") + "[maps.a]",
            "b.toml:5: `maps.a` is a map, and reading one could lead round in a circle",
        ),
        (
            format!("{start}[maps.a]\noutput = {{ type = 'fbm', source = 'open' }}"),
            "b.toml:8: fbm would move a surface node",
        ),
        (
            format!("{start}radius = 1\n[maps.a]"),
            "b.toml:5: a radius needs the curvature or occlusion layer",
        ),
        (
            format!("{start}[maps.a]\noutput = 'open'\nnormals = 'opengl'"),
            "b.toml:5: node `open` (surface): it has no slopes",
        ),
    ] {
        shell.write("b.toml", text);
        shell.run("render b.toml --size 8 -o {map}.png", b"").assert(2, words);
    }
    assert!(
        Noise::surface(SurfaceLayer::Slope)
            .compile(2)
            .unwrap_err()
            .to_string()
            .contains("belongs in a map")
    );
    assert_eq!(shell.files(), ["a.toml", "b.toml"]);
}
