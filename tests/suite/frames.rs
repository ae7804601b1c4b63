//! Stretched noise, frames that loop, and atlases.

use noisewright::{Noise, Recipe, Region};

use crate::catalogue::basis_names;
use crate::common::{Case, correlation, crop, each, fast, largest_difference, render, with};
use crate::shell::Shell;

fn floats(shell: &Shell, flags: &str) -> Vec<f32> {
    let outcome = shell.run(&format!("render {flags} -o -"), b"");
    assert_eq!(outcome.status, Some(0), "{flags}: {}", outcome.errors);
    bytemuck::pod_collect_to_vec(&outcome.out)
}

#[test]
fn a_frequency_for_each_axis_stretches_the_noise() {
    let shell = Shell::new();
    let plain = Noise::value().frequency(1.0).compile(3).unwrap();
    let region = Region::volume(16, 8, 4);
    let expected: Vec<f32> = (0..512)
        .map(|i| region.position([i % 16, i / 16 % 8, i / 128]))
        .map(|[x, y, z, _]| plain.sample(&[2.0 * x, 7.0 * y, 3.0 * z]).unwrap())
        .collect();
    assert!(
        largest_difference(
            &expected,
            &floats(&shell, "--basis value --frequency 2,7,3 --size 16x8x4")
        ) < 1e-5
    );
    assert_eq!(shell.ok("recipe --frequency 5,5"), shell.ok("recipe --frequency 5"));
    assert_eq!(
        shell.warnings("render --frequency 3,20 --octaves 3 --tileable --size 64 -o a.png"),
        ""
    );
    for frequency in ["4,0", "4,-1", "1,2,3,4", "4,nan"] {
        shell
            .run(&format!("render --frequency {frequency} -o a.png"), b"")
            .assert(2, "--frequency cannot be");
    }
}

#[test]
fn frames_loop_at_a_speed_that_does_not_depend_on_the_size() {
    for tileable in ["tileable=true", "tileable=false"] {
        let flat = with(Noise::perlin().frequency(4.0).fbm().octaves(2), &[tileable]);
        let animated =
            |side: u32| flat.clone().over(&Region::new(side, side)).animated(6, 3.0).unwrap();
        let (small, large) = (animated(8), animated(24));
        let frames = render(&small, &small.region().unwrap());
        // The middle of each three pixels is where the small picture has one.
        let finer = render(&large, &large.region().unwrap());
        let thinned: Vec<f32> =
            (0..384).map(|i| finer[(i / 8 * 3 + 1) * 24 + i % 8 * 3 + 1]).collect();
        assert!(largest_difference(&frames, &thinned) < 1e-5);

        let program = small.compile(3).unwrap();
        let at = |frame: f64| {
            program.reference(&[0.0625, 0.0625, (frame + 0.5) * 3.0 / 4.0 / 6.0]).unwrap()[0]
        };
        assert!(
            (0..6).all(|frame| (at(frame as f64) - f64::from(frames[64 * frame])).abs() < 1e-5)
        );
        assert!((at(6.0) - at(0.0)).abs() < 1e-9 && (at(3.0) - at(0.0)).abs() > 0.01);
        assert_eq!(program.warnings(), []);
        assert_eq!(
            Recipe::parse(&small.to_toml().unwrap(), "").unwrap().region().unwrap(),
            small.region().unwrap()
        );
    }
}

#[test]
fn back_ends_agree_on_slices_near_together_and_far_apart() {
    let regions =
        [1e-4, 0.11, 3.7].map(|step| Region::volume(20, 9, 7).step(0.01).slice_step(step));
    each(basis_names().map(|name| Case::new(name, Noise::of(name), 3)), |case| {
        case.check(&fast(), &regions)
    });
}

#[test]
fn an_atlas_holds_each_frame_in_turn() {
    let shell = Shell::new();
    let frames = "render water --size 21x10 --frames 5";
    shell.ok(&format!("{frames} -o {{z}}.png"));
    shell.ok(&format!("{frames} --atlas 3x2 -o atlas.png"));
    shell.ok(&format!("{frames} --atlas 3x2 --flip-y -o flipped.png"));
    let atlas = shell.pixels("atlas.png");
    let cell = |n: usize| crop(&atlas, 3 * 63, [n % 3 * 63, n / 3 * 10], [63, 10]);
    assert_eq!(image::image_dimensions(shell.0.path().join("atlas.png")).unwrap(), (63, 20));
    assert!((0..5).all(|n| cell(n) == shell.pixels(&format!("{n}.png"))) && cell(5) == [0; 630]);
    assert!(atlas.chunks(189).rev().eq(shell.pixels("flipped.png").chunks(189)));

    for (flags, words) in [
        ("--frames 7 --atlas 3x2 -o a.png", "atlas cannot be 3x2: expected room for 7 slices"),
        ("--atlas 3x2 -o a.png", "an atlas needs several slices"),
        ("--frames 4 --atlas 2x2 -o {z}.png", "an atlas is one file"),
        ("--frames 4 --atlas 4 -o a.png", "COLUMNSxROWS"),
        ("--frames 4 -o a.png", "give --atlas"),
        ("--frames 0 -o a.npy", "frames cannot be 0"),
        ("--frames 4 --speed 0 -o a.npy", "speed cannot be 0"),
        ("--speed 2 -o a.npy", "--frames"),
        ("--frames 4 --projection cube -o a.npy", "frames need a flat picture"),
    ] {
        shell.run(&format!("render --size 32 {flags}"), b"").assert(2, words);
    }
}

#[test]
fn sixteen_frames_follow_one_another() {
    let shell = Shell::new();
    let rough = "--basis value --octaves 6 --gain 0.9 --frequency 2";
    let graphs = ["water --tileable", "stone", "clouds", rough, "--basis worley", "--speed 0.3"];
    for graph in graphs.into_iter().chain(["water --tileable --backend gpu"]) {
        let flags = format!("{graph} --size 64 --frames 16");
        assert_eq!(shell.warnings(&format!("render {flags} -o a.npy")), "", "{graph}");
        let values = floats(&shell, &flags);
        let frames: Vec<&[f32]> = values.chunks(64 * 64).collect();
        let alike = |apart: usize| {
            (0..16).map(|at| correlation(frames[at], frames[(at + apart) % 16])).sum::<f64>() / 16.0
        };
        assert!(alike(1) > 0.7 && alike(8) < alike(1) - 0.1, "{graph}: {}, {}", alike(1), alike(8));
    }
}

#[test]
fn white_noise_is_new_in_every_frame() {
    for backend in ["cpu", "gpu"] {
        let flags = format!("--basis white --size 48 --frames 11 --backend {backend}");
        let values = floats(&Shell::new(), &flags);
        let frames: Vec<&[f32]> = values.chunks(48 * 48).collect();
        assert!((0..11).all(|a| (0..a).all(|b| correlation(frames[a], frames[b]).abs() < 0.1)));
    }
}
