//! Godot's NoiseTexture2D and NoiseTexture3D, against a plain statement of what Godot draws.

use noisewright::{Picture, Recipe, Renderer, Sample, Window};

use crate::common::all;
use crate::godot::default_noise;
use crate::shell::Shell;

/// A texture with these properties, of the default noise. `gradient` has those of `SubResource("g")`.
fn file(kind: &str, gradient: &str, properties: &str) -> String {
    format!(
        "[gd_resource type=\"{kind}\" load_steps=3 format=3]\n\n\
         [sub_resource type=\"Gradient\" id=\"g\"]\n{gradient}\n\n\
         [sub_resource type=\"FastNoiseLite\" id=\"FastNoiseLite_a1b2c\"]\n\n\
         [resource]\n{properties}\nnoise = SubResource(\"FastNoiseLite_a1b2c\")\n"
    )
}

fn picture(renderer: &Renderer, text: &str) -> Picture {
    let recipe = Recipe::parse(text, "a.tres").unwrap();
    renderer.picture(&recipe, &recipe.region().unwrap()).unwrap()
}

fn bytes(picture: &Picture) -> Vec<u8> {
    let mut bytes = Vec::new();
    let whole = Window::new([0; 3], picture.size());
    let streamed = picture.stream(whole, Sample::U8, |band| {
        bytes.extend(band.bytes);
        Ok(())
    });
    streamed.unwrap();
    bytes
}

const SIZE: [usize; 3] = [75, 40, 1];

/// The pixels of a flat texture of [`SIZE`].
fn drawn(gradient: &str, properties: &str) -> Vec<u8> {
    let properties = format!("width = {}\nheight = {}\n{properties}", SIZE[0], SIZE[1]);
    bytes(&picture(&Renderer::cpu(), &file("NoiseTexture2D", gradient, &properties)))
}

fn indices([width, height, depth]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..width * height * depth).map(move |i| [i % width, i / width % height, i / width / height])
}

/// The crate's noise at whole coordinates, as grey levels.
fn levels(size: [usize; 3], is_deep: bool, normalizes: bool) -> Vec<f32> {
    let noise = default_noise();
    let at = |[x, y, z]: [f32; 3]| {
        if is_deep { noise.get_noise_3d(x, y, z) } else { noise.get_noise_2d(x, y) }
    };
    let values: Vec<f32> = indices(size).map(|index| at(index.map(|it| it as f32))).collect();
    let low = if normalizes { values.iter().copied().fold(1.0, f32::min) } else { -1.0 };
    let high = if normalizes { values.iter().copied().fold(-1.0, f32::max) } else { 1.0 };
    values.iter().map(|value| ((value - low) / (high - low) * 255.0).floor()).collect()
}

/// The same for a seamless texture, blended without rounding.
fn seamless(size: [usize; 3], skirt: f32) -> Vec<f32> {
    let skirts =
        size.map(|side| if side == 1 { 0 } else { ((side as f32 * skirt) as usize).max(1) });
    let long: [usize; 3] = std::array::from_fn(|axis| size[axis] + skirts[axis]);
    let source = levels(long, size[2] > 1, true);
    let taps = |axis: usize, index: usize| {
        let (side, half, skirt) = (size[axis], size[axis] / 2, skirts[axis]);
        let step = (index + side - half) % side;
        let t = ((step as f32 / skirt as f32 - 0.1) / 0.8).clamp(0.0, 1.0);
        let weight = if step < skirt { 1.0 - t * t * (3.0 - 2.0 * t) } else { 0.0 };
        let (own, other) = match axis {
            2 if index == 2 * half => (index, side + step),
            2 => ((index + half) % (2 * half), side + step),
            _ => ((index + half) % side, 2 * half + step),
        };
        [(own, 1.0 - weight), (other % long[axis], weight)]
    };
    let pixel = |index: [usize; 3]| {
        let tap = |choice: [usize; 3]| {
            let [x, y, z] = [0, 1, 2].map(|axis| taps(axis, index[axis])[choice[axis]]);
            source[(z.0 * long[1] + y.0) * long[0] + x.0] * x.1 * y.1 * z.1
        };
        indices([2; 3]).map(tap).sum()
    };
    indices(size).map(pixel).collect()
}

#[track_caller]
fn assert_within(got: &[u8], expected: &[f32], levels: f32) {
    assert_eq!(got.len(), expected.len());
    let worst =
        got.iter().zip(expected).map(|(&a, b)| (f32::from(a) - b).abs()).fold(0.0, f32::max);
    assert!(worst <= levels, "{worst}");
}

#[test]
fn by_default_it_is_512_square_and_stretched_to_black_and_white() {
    let picture = picture(&Renderer::cpu(), &file("NoiseTexture2D", "", ""));
    assert_eq!((picture.size(), picture.channels()), ([512, 512, 1], 1));
    assert_eq!(picture.warnings(), []);
    assert_within(&bytes(&picture), &levels([512, 512, 1], false, true), 1.0);
}

#[test]
fn size_normalize_invert_and_3d_space() {
    assert_within(&drawn("", ""), &levels(SIZE, false, true), 1.0);
    assert_within(&drawn("", "normalize = false"), &levels(SIZE, false, false), 1.0);
    assert_within(&drawn("", "in_3d_space = true"), &levels(SIZE, true, true), 1.0);
    let inverted: Vec<f32> = levels(SIZE, false, true).iter().map(|it| 255.0 - it).collect();
    assert_within(&drawn("", "invert = true"), &inverted, 1.0);
}

#[test]
fn seamless_with_any_skirt() {
    assert_within(&drawn("", "seamless = true"), &seamless(SIZE, 0.1), 3.0);
    for skirt in [0.0, 0.35, 1.0] {
        let properties = format!("seamless = true\nseamless_blend_skirt = {skirt:?}");
        assert_within(&drawn("", &properties), &seamless(SIZE, skirt), 3.0);
    }
}

#[test]
fn a_volume_on_every_back_end() {
    assert_eq!(picture(&Renderer::cpu(), &file("NoiseTexture3D", "", "")).size(), [64; 3]);
    let text = |more: &str| {
        file("NoiseTexture3D", "", &format!("width = 21\nheight = 12\ndepth = 30\n{more}"))
    };
    for renderer in all() {
        assert_within(
            &bytes(&picture(&renderer, &text(""))),
            &levels([21, 12, 30], true, true),
            1.0,
        );
        let joined = bytes(&picture(&renderer, &text("seamless = true")));
        assert_within(&joined, &seamless([21, 12, 30], 0.1), 3.0);
    }
}

const RAMP: &str = "color_ramp = SubResource(\"g\")";

#[test]
fn a_color_ramp_blends_the_numbers_of_srgb() {
    let grey = drawn("", "");
    let colored = |color: &dyn Fn(f32) -> Vec<f32>| -> Vec<f32> {
        grey.iter()
            .flat_map(|&level| color(f32::from(level) / 255.0))
            .map(|it| it * 255.0)
            .collect()
    };
    assert_within(&drawn("", RAMP), &colored(&|t| vec![t; 3]), 1.0);

    // Godot keeps the stops in the order in which they were made.
    let stops = "offsets = PackedFloat32Array(0.75, 0.25)\ncolors = PackedColorArray(0, 0.5, 1, 0, 1, 0.5, 0, 1)";
    let share = |t: f32| (2.0 * t - 0.5).clamp(0.0, 1.0);
    let mixed = |share: f32| vec![1.0 - share, 0.5, share, 1.0 - share];
    assert_within(&drawn(stops, RAMP), &colored(&|t| mixed(share(t))), 1.0);
    let constant = format!("interpolation_mode = 1\n{stops}");
    assert_within(&drawn(&constant, RAMP), &colored(&|t| mixed(share(t).floor())), 1.0);
    // Catmull-Rom's spline through 0, 0, 1 and 1.
    let spline = |t: f32| (t + 3.0 * t * t - 2.0 * t * t * t) / 2.0;
    let cubic = format!("interpolation_mode = 2\n{stops}");
    assert_within(&drawn(&cubic, RAMP), &colored(&|t| mixed(spline(share(t)))), 1.0);
}

#[test]
fn a_color_ramp_blends_in_its_own_space() {
    let srgb = |light: f32| {
        if light < 0.0031308 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
    };
    // From black to white, Oklab's lightness is the cube root of the light.
    for (space, power) in [(1, 1), (2, 3)] {
        let ramp = format!("interpolation_color_space = {space}");
        let grey = |level: u8| [255.0 * srgb((f32::from(level) / 255.0).powi(power)); 3];
        assert_within(
            &drawn(&ramp, RAMP),
            &drawn("", "").into_iter().flat_map(grey).collect::<Vec<_>>(),
            1.01,
        );
        let text = file("NoiseTexture2D", &ramp, &format!("width = 9\nheight = 9\n{RAMP}"));
        let saved = Recipe::parse(&text, "a.tres").unwrap().to_toml().unwrap();
        let [own, again] = [&text, &saved].map(|it| picture(&Renderer::cpu(), it));
        assert_eq!((bytes(&own), own.warnings()), (bytes(&again), Vec::new()));
    }
}

#[test]
fn a_normal_map_is_of_the_red_channel_and_wraps() {
    let normals = |heights: Vec<u8>, strength: f32| -> Vec<f32> {
        let height =
            |x: usize, y: usize| f32::from(heights[y % SIZE[1] * SIZE[0] + x % SIZE[0]]) / 255.0;
        let normal = |[x, y, _]: [usize; 3]| {
            let across = strength * (height(x, y) - height(x + 1, y));
            let up = strength * (height(x, y + 1) - height(x, y));
            [across, up, 1.0].map(|part| 127.5 + 127.5 * part / across.hypot(up).hypot(1.0))
        };
        indices(SIZE).flat_map(normal).collect()
    };
    assert_within(&drawn("", "as_normal_map = true"), &normals(drawn("", ""), 8.0), 1.0);

    let ramp = "colors = PackedColorArray(0.9, 0, 0, 1, 0.2, 1, 1, 1)";
    let red = drawn(ramp, &format!("{RAMP}\nseamless = true")).into_iter().step_by(3).collect();
    let properties = format!("{RAMP}\nseamless = true\nas_normal_map = true\nbump_strength = 20.0");
    assert_within(&drawn(ramp, &properties), &normals(red, 20.0), 1.0);
}

#[test]
fn what_is_not_reproduced_is_named() {
    let text = file("NoiseTexture2D", "", &format!("{RAMP}\nsparkle = true"));
    assert_eq!(
        picture(&Renderer::cpu(), &text)
            .warnings()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<String>>(),
        ["the property `sparkle` of the NoiseTexture2D is not reproduced"]
    );
}

#[test]
fn its_recipe_and_its_png_give_the_same_picture() {
    let shell = Shell::new();
    let stops = "interpolation_mode = 2\noffsets = PackedFloat32Array(0.1, 0.5, 0.9)\n\
                 colors = PackedColorArray(0, 0, 0.4, 1, 1, 0.7, 0, 0.5, 1, 1, 1, 1)";
    let properties = format!(
        "width = 75\nheight = 40\n{RAMP}\ninvert = true\nseamless = true\nseamless_blend_skirt = 0.3"
    );
    shell.write("a.tres", file("NoiseTexture2D", stops, &properties));
    shell.ok("render a.tres -o a.png");
    assert!(shell.pixels("a.png") == drawn(stops, &properties));

    let printed = shell.ok("recipe a.tres");
    assert!(
        printed.contains("type = \"fastnoise-lite\"") && printed.contains("[godot-texture]"),
        "{printed}"
    );
    shell.write("a.toml", printed);
    for source in ["a.toml", "a.png"] {
        shell.ok(&format!("render {source} -o again.png"));
        assert!(shell.pixels("again.png") == shell.pixels("a.png"), "{source}");
    }
    shell.ok("render a.tres --set godot-texture.invert=false -o again.png");
    assert!(shell.pixels("again.png") == drawn(stops, &properties.replace("invert = true", "")));
}

#[test]
fn what_cannot_go_with_a_texture_is_refused() {
    let shell = Shell::new();
    shell.write("a.tres", file("NoiseTexture2D", "", "width = 32\nheight = 32"));
    shell.ok("render a.tres --colors sky -o a.png");
    for (line, words) in [
        ("render a.tres --hillshade -o a.png", "pick its noise with FILE::ID"),
        ("render a.tres --projection sphere -o a.png", "a sphere or a cube"),
        ("render a.tres --set godot-texture.seamles=true -o a.png", "did you mean `seamless`"),
        ("sample a.tres --finished", "has only pixels"),
    ] {
        shell.run(line, b"1,2\n").assert(2, words);
    }
}

#[test]
fn a_benchmark_times_a_texture_and_judges_the_noise_under_it() {
    let shell = Shell::new();
    shell.write("a.tres", file("NoiseTexture2D", "", "as_normal_map = true"));
    let printed = shell.ok("bench a.tres --sizes 16 --samples 1 --backends cpu --json");
    let study: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let noise = &study["noises"][0];
    assert!(noise["results"][0]["max_error"].as_f64().unwrap() < 1e-4, "{noise}");
    let variance = noise["quality"]["variance"].as_f64().unwrap();
    assert!((0.03..0.1).contains(&variance), "{variance}");
}

#[test]
fn the_command_never_resizes_a_texture_to_suit_a_file() {
    let shell = Shell::new();
    shell.write("deep.tres", file("NoiseTexture3D", "", "width = 8\nheight = 8\ndepth = 8"));
    shell.run("render deep.tres -o a.png", b"").assert(2, "put {z} in its name");

    shell.write("a.tres", file("NoiseTexture2D", "", "width = 32\nheight = 32\nseamless = true"));
    shell.ok("render a.tres -o whole.png");
    shell.ok("render a.tres --split 16 --shared-edge -o {x}_{y}.png");
    let whole = shell.pixels("whole.png");
    let corner = whole.chunks(32).take(17).flat_map(|row| &row[..17]);
    assert!(corner.eq(&shell.pixels("0_0.png")));
}

#[test]
fn a_seamless_volume_of_odd_depth_keeps_its_last_slice() {
    let text = file("NoiseTexture3D", "", "width = 9\nheight = 8\ndepth = 21\nseamless = true");
    assert_within(&bytes(&picture(&Renderer::cpu(), &text)), &seamless([9, 8, 21], 0.1), 3.0);
}

#[test]
fn a_seamless_slice_of_3d_noise_is_stretched_with_the_next_slice() {
    let properties = "width = 4\nheight = 4\nseamless = true\nin_3d_space = true";
    let both = levels([5, 5, 2], true, true);
    assert!(!(both[..25].contains(&0.0) && both[..25].contains(&255.0)));
    for renderer in all() {
        let got = bytes(&picture(&renderer, &file("NoiseTexture2D", "", properties)));
        // The first two rows and columns are not blended.
        let corner = [0, 1, 4, 5].map(|index| got[index]);
        assert_within(&corner, &[12, 13, 17, 18].map(|index| both[index]), 1.0);
    }
}

#[test]
fn the_old_class_name_is_a_flat_texture() {
    let of = |kind: &str| {
        bytes(&picture(
            &Renderer::cpu(),
            &file(kind, "", "width = 9\nheight = 7\nas_normal_map = true"),
        ))
    };
    assert_eq!(of("NoiseTexture"), of("NoiseTexture2D"));
}

#[test]
fn a_texture_with_no_mipmaps_has_one_level() {
    let shell = Shell::new();
    shell.write(
        "a.tres",
        file("NoiseTexture2D", "", "width = 8\nheight = 8\ngenerate_mipmaps = false"),
    );
    shell.write("a.toml", shell.ok("recipe a.tres"));
    for name in ["a.tres", "a.toml"] {
        assert_eq!(shell.warnings(&format!("render {name} -o a.ktx2")), "");
        assert_eq!(crate::formats::levels(&shell.0.path().join("a.ktx2")).len(), 1);
    }
}
