//! Work that succeeds says what is doubtful about it, and its advice works.

use noisewright::{Heightmap, Noise, Post, Recipe, Region, Renderer, Warning};

use crate::common::{fast, with};
use crate::formats::read;
use crate::shell::Shell;

fn words(bytes: &[u8]) -> Vec<u16> {
    bytemuck::pod_collect_to_vec(bytes)
}

/// The flag and value that a warning names.
fn advice<'a>(warnings: &'a str, flag: &str) -> &'a str {
    let rest = &warnings[warnings.find(flag).unwrap_or_else(|| panic!("{flag}: {warnings}"))..];
    rest.match_indices(' ').nth(1).map_or(rest, |(end, _)| &rest[..end])
}

#[test]
fn clipped_summits_are_counted_and_a_range_holds_them() {
    let shell = Shell::new();
    for (flags, end) in [("", 65535), ("--invert", 0), ("--sea-level 0.1 --flatten-sea", 65535)] {
        let line = format!("render islands --seed 7 --size 256 {flags} -o a.r16");
        let cut = || words(&shell.pixels("a.r16")).iter().filter(|&&it| it == end).count();
        let warnings = shell.warnings(&line.replace("--size", "--range -0.8,0.7 --size"));
        assert!(cut() > 20 && warnings.starts_with(&format!("{} samples", cut())), "{warnings}");
        assert_eq!(shell.warnings(&format!("{line} {}", advice(&warnings, "--range"))), "");
        assert_eq!(cut(), 0);
    }
}

#[test]
fn every_sixteen_bit_heightmap_is_watched_for_clipping() {
    let folder = tempfile::tempdir().unwrap();
    let recipe = with(Noise::perlin(), &["range=-0.5,0.4"]);
    for renderer in fast() {
        for name in ["a.tiff", "a.png", "a.ktx2", "{z}.r16"] {
            let picture = renderer.picture(&recipe, &Region::new(64, 48)).unwrap();
            let path = folder.path().join(name);
            picture.save_with(&path, &crate::formats::output(|it| it.depth = Some(16))).unwrap();
            let stored = words(&read(&folder.path().join(name.replace("{z}", "0"))));
            let cut = stored.iter().filter(|it| [0, 65535].contains(*it)).count() as u64;
            let [Warning::Clipped { samples, range, .. }] = picture.warnings()[..] else {
                panic!()
            };
            assert_eq!(samples, cut, "{name}");
            assert!(picture.values().unwrap().iter().all(|&it| range.contains(it.into())));
        }
    }
}

#[test]
fn heights_that_only_touch_the_ends_are_not_clipped() {
    let shell = Shell::new();
    for flags in ["--range measured", "--sea-level 0 --flatten-sea --range bounds"] {
        assert_eq!(shell.warnings(&format!("render --size 64 {flags} -o a.r16")), "");
        assert_eq!(shell.warnings("process a.r16 -o b.r16"), "");
    }
    // Contrast is what an 8-bit texture's range is for.
    assert_eq!(shell.warnings("render --size 64 --range 0,0.1 -o a.png"), "");
}

#[test]
fn a_seed_that_changes_nothing_is_named() {
    let shell = Shell::new();
    for command in ["render --size 32 -o a.png", "sample", "shader"] {
        let line = format!("{command} --lattice classic --seed 4 --octaves 2");
        shell.run(&line, b"").assert(2, "seed has no effect");
        assert_eq!(shell.warnings(&format!("{command} --lattice table --seed 4")), "");
        assert_eq!(shell.warnings(&format!("{command} --lattice classic")), "");
    }
    let classic = || Noise::perlin().set("lattice", "classic");
    let warnings = |recipe: Recipe| recipe.compile(2).unwrap().warnings();
    assert!(matches!(warnings(classic().seed(4).into())[..], [Warning::UnusedSeed { .. }]));
    assert_eq!(warnings(with(classic() + Noise::value(), &["seed=4"])), []);
}

#[test]
fn a_slice_on_a_lattice_plane_is_given_a_better_one() {
    let shell = Shell::new();
    let line = "render --size 64 --frequency 16 --fractal turbulence --octaves 1 -o a.png";
    for (slice, better) in [
        ("--origin 0,0,0", "--origin 0,0,0.0188"),
        ("--origin 5,-2,0.25", "--origin 5,-2,0.2688"),
        ("--origin 0,0,0.02,1", "--origin 0,0,0.02,1.0188"),
    ] {
        let warnings = shell.warnings(&format!("{line} {slice}"));
        let error = |text: &str| text.rsplit(',').next().unwrap().parse::<f64>().unwrap();
        let given = advice(&warnings, "--origin");
        assert!((error(given) - error(better)).abs() < 2e-4, "{given}");
        assert_eq!(given.rsplit_once(',').unwrap().0, better.rsplit_once(',').unwrap().0);
        assert_eq!(shell.warnings(&format!("{line} {given}")), "");
    }
    for other in
        ["", "--dimensions 3", "--dimensions 3 --basis simplex", "--dimensions 3 --warp 0.3"]
    {
        assert_eq!(shell.warnings(&format!("{line} {other}")), "");
    }
}

#[test]
fn flat_and_drowned_pictures_name_their_cause() {
    let shell = Shell::new();
    for (flags, words) in [
        ("--frequency 0.01", "--step 1"),
        ("--frequency 0.05 --octaves 6", "--step 1"),
        ("--step 1e-7", "nearly flat"),
        ("--frequency 0.001 --projection sphere", "nearly flat"),
        ("--sea-level 40", "no land"),
        ("--sea-level 35", "35%"),
        ("--sea-level -5", "no sea"),
        ("--range 2,255", "misses the heights"),
    ] {
        let warnings = shell.warnings(&format!("render --size 64 {flags} -o a.png"));
        assert!(warnings.contains(words), "{flags}: {warnings}");
    }
    for flags in ["--frequency 0.01 --step 1", "--sea-level 40%", "--step 1e-3"] {
        assert_eq!(shell.warnings(&format!("render --size 64 {flags} -o a.png")), "");
    }
    let warnings =
        |recipe: Recipe, region| Renderer::cpu().picture(recipe, &region).unwrap().warnings();
    let masked = Noise::perlin().frequency(0.01) + Noise::perlin();
    assert_eq!(warnings(masked.into(), Region::new(64, 64)), []);
    let far_slope = with(Noise::of("coordinate"), &["sea-level=40.5"]);
    assert_eq!(warnings(far_slope, Region::new(64, 64).origin([40.0, 0.0])), []);

    let mut post = Post::default();
    post.sea_level = Some("40".parse().unwrap());
    let map = Heightmap::new(2, 1, vec![0.2, 0.9]).unwrap();
    let picture = Renderer::cpu().process(map, &post).unwrap();
    assert!(matches!(picture.warnings()[..], [Warning::SeaMisses { level: 40.0, .. }]));
}

#[test]
fn presets_and_the_readmes_commands_raise_none() {
    for (name, _) in Recipe::presets() {
        let recipe = Recipe::preset(name).unwrap();
        let picture = Renderer::cpu().picture(&recipe, &recipe.region().unwrap()).unwrap();
        assert_eq!(picture.warnings(), [], "{name}");
    }
    let shell = Shell::new();
    let lines = include_str!("../../README.md").lines().filter(|line| line.contains(" render "));
    let lines: Vec<&str> =
        lines.filter_map(|line| line.find("render ").map(|at| &line[at..])).collect();
    assert!(lines.len() >= 3);
    for line in lines {
        // Smaller, to be quick.
        let line = line.replace("--size 4096", "") + " --size 128";
        assert_eq!(shell.warnings(&line), "", "{line}");
    }
}
