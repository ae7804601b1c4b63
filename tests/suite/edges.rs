//! Antialiasing, and normals from pixels.

use noisewright::wgpu::{TextureFormat, TextureUsages};
use noisewright::{Noise, Output, Picture, Recipe, Region, Renderer, Sample, Window};

use crate::common::{all, gpus, largest_difference, render, with};
use crate::device::{submit, texels, texture};
use crate::formats::read;
use crate::post::bytes;
use crate::shell::Shell;

fn recipe(formula: &str, settings: &[&str]) -> Recipe {
    with(Noise::parse(formula).unwrap(), settings)
}

fn picture(recipe: &Recipe, region: &Region) -> Picture {
    Renderer::cpu().picture(recipe, region).unwrap()
}

#[test]
fn a_pixel_is_the_mean_of_the_samples_in_it() {
    let noise = Noise::parse("perlin(frequency = 5) > 0.1").unwrap();
    let place = |it: Region| it.origin([0.5, -1.0, 0.25]);
    for (region, fine) in [
        (Region::new(11, 7), Region::new(33, 21)),
        (
            place(Region::new(11, 7)).step(0.75).corners(),
            Region::new(33, 21).step(0.25).origin([0.125, -1.375, 0.25]),
        ),
        (
            Region::volume(11, 7, 3).step(0.75),
            Region::volume(33, 21, 3).step(0.25).slice_step(0.75),
        ),
        (Region::sphere(12, 6), Region::sphere(36, 18)),
        (Region::cube(4), Region::cube(12)),
    ] {
        let [width, height, depth] = region.size().map(|it| it as usize);
        let samples = render(&noise, &fine);
        let mean = |at: usize| {
            let first = at / width * 9 * width + at % width * 3;
            (0..9).map(|n| samples[first + n / 3 * 3 * width + n % 3]).sum::<f32>() / 9.0
        };
        let expected: Vec<f32> = (0..width * height * depth).map(mean).collect();
        for renderer in all() {
            let picture = renderer.picture(with(&noise, &["antialias=3"]), &region).unwrap();
            assert_eq!(picture.size(), region.size());
            assert!(largest_difference(&picture.values().unwrap(), &expected) < 1e-6, "{region:?}");
        }
    }
}

#[test]
fn colours_are_averaged_as_light_and_by_their_alpha() {
    let half = |colors: &str| {
        let recipe =
            recipe("x > 0.5", &["antialias=2", "range=0,1", &format!("colors='{colors}'")]);
        bytes(&picture(&recipe, &Region::new(1, 1)), Sample::U8)
    };
    assert_eq!(half("#000,#fff"), [188; 3]);
    assert_eq!(half("#ff000000,#0000ffff"), [0, 0, 255, 128]);
}

#[test]
fn a_step_shows_in_normals_from_pixels_with_its_whole_height() {
    for antialias in [1, 2, 5] {
        let settings = ["normals=opengl", "normals-from=pixels", "range=0,1", "relief=0.25"];
        let recipe = with(recipe("x > 0.52", &settings), &[&format!("antialias={antialias}")]);
        for renderer in all() {
            let normals = renderer.picture(&recipe, &Region::new(16, 1)).unwrap().values().unwrap();
            let rise: f32 = normals.chunks(3).map(|it| (0.5 - it[0]) / (it[2] - 0.5) / 16.0).sum();
            assert!((rise - 0.25).abs() < 1e-4, "{antialias} on {renderer}: {rise}");
        }
    }
}

#[test]
fn antialiased_normals_are_those_of_the_antialiased_heights() {
    let region = Region::new(32, 32);
    let ground = recipe(
        "perlin(frequency = 4) > 0",
        &["antialias=3", "tileable=true", "range=0,1", "relief=0.03125"],
    );
    let heights = picture(&ground, &region).values().unwrap();
    let normals = picture(&with(&ground, &["normals=directx", "normals-from=pixels"]), &region);
    for (at, normal) in normals.values().unwrap().chunks(3).enumerate() {
        let expected = (heights[(at + 32) % 1024] - heights[(at + 992) % 1024]) / 2.0;
        assert!(((0.5 - normal[1]) / (normal[2] - 0.5) - expected).abs() < 1e-5, "{at}");
    }
}

#[test]
fn smooth_ground_has_the_same_normals_either_way_up_to_its_edges() {
    let region = Region::new(300, 200).origin([1e5, -3.0]);
    for look in ["normals=opengl", "normals=directx", "hillshade=true"] {
        let exact = recipe("perlin(frequency = 3)", &[look, "invert=true"]);
        let [exact, differenced] = [&exact, &with(&exact, &["normals-from=pixels"])]
            .map(|it| picture(it, &region).values().unwrap());
        assert!(largest_difference(&exact, &differenced) < 1e-3, "{look}");
    }
}

#[test]
fn a_texture_is_the_picture() {
    let region = Region::new(40, 30);
    let steps = "floor(3 * perlin(frequency = 3))";
    for settings in [
        &["antialias=3", "colors='#ff000000,#00f,#fff'"][..],
        &["antialias=2", "normals=opengl"],
        &["antialias=2", "normals=opengl", "normals-from=pixels", "tileable=true"],
        &["normals-from=pixels", "hillshade=true", "colors=terrain"],
    ] {
        let recipe = recipe(&format!("{steps} + perlin()"), settings);
        let picture = picture(&recipe, &region);
        let expected = picture.values().unwrap();
        for (gpu, levels) in gpus().iter().flat_map(|gpu| [(gpu, 1), (gpu, 3)]) {
            let target = texture(
                gpu,
                TextureFormat::Rgba32Float,
                region.size(),
                false,
                levels,
                TextureUsages::COPY_DST,
            );
            let program = recipe.compile(2).unwrap();
            submit(gpu, |it| gpu.generator().fill_texture(it, &program, &region, &target).unwrap());
            let got: Vec<f32> = texels(gpu, &target, 0)
                .chunks(4)
                .flat_map(|it| it[..picture.channels()].to_vec())
                .collect();
            assert!(largest_difference(&got, &expected) < 2e-3, "{settings:?}");
        }
    }
}

#[test]
fn sets_windows_and_flipped_files_agree_with_each_map_alone() {
    let recipe =
        with(Recipe::preset("hex-tiles").unwrap(), &["antialias=2", "normals-from=pixels"]);
    let ground = picture(&recipe, &Region::new(48, 48));
    let folder = tempfile::tempdir().unwrap();
    let mut output = Output::default();
    (output.flip_y, output.depth) = (true, Some(8));
    assert_eq!(ground.save_with(folder.path().join("{map}.png"), &output).unwrap(), 4);
    for name in ["albedo", "normal", "orm", "height"] {
        let map = ground.map(name).unwrap();
        let alone = bytes(&map, Sample::U8);
        let file = read(&folder.path().join(format!("{name}.png")));
        let flipped = file.rchunks(48 * map.channels()).flatten();
        assert!(
            file.len() == alone.len() && flipped.zip(&alone).all(|(a, b)| a.abs_diff(*b) <= 1),
            "{name}"
        );
        let mut row: Vec<u8> = Vec::new();
        let keep = |band: noisewright::Band| {
            row.extend(band.bytes);
            Ok(())
        };
        map.stream(Window::new([5, 7, 0], [20, 1, 1]), Sample::U8, keep).unwrap();
        assert_eq!(row, alone[(7 * 48 + 5) * map.channels()..][..20 * map.channels()], "{name}");
    }
}

#[test]
fn the_command_takes_both_and_names_what_they_cannot_do() {
    let shell = Shell::new();
    shell.ok("render islands --size 32 --antialias 2 --erode hydraulic --flow f.r32 -o a.r16");
    assert_eq!([shell.pixels("a.r16").len(), shell.pixels("f.r32").len()], [2048, 4096]);
    shell.ok("render brick-wall --size 32 --antialias 2 --normals-from pixels -o {map}.png");
    shell.ok("render normal.png -o again.png");
    assert_eq!(shell.pixels("again.png"), shell.pixels("normal.png"));
    for (flags, words) in [
        ("--antialias 0", "1 to 8"),
        ("--antialias 9", "1 to 8"),
        ("--antialias 4 --size 1000000x1", "at most 262144 pixels"),
        ("--normals-from pixels", "needs --normals"),
        ("--normals-from pixels --hillshade --projection sphere", "flat picture"),
    ] {
        shell.run(&format!("render {flags} -o b.png"), b"").assert(2, words);
    }
}
