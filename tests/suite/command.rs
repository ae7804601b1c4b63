//! The command, as a user runs it.

use std::io::Read;

use noisewright::{Noise, Recipe, Region};

use crate::common::{largest_difference, render};
use crate::shell::{Outcome, Shell};
use crate::streaming::names;

#[test]
fn flags_describe_what_the_builder_does() {
    let described = [
        ("", Noise::perlin()),
        ("--basis white", Noise::white().frequency(20.0)),
        (
            "--octaves 3 --persistence 0.7 --amplitude -2 --seed 4294967295",
            Noise::perlin().seed(u32::MAX).fbm().octaves(3).gain(0.7).amplitude(-2.0),
        ),
        (
            "--basis Worley --worley f2-f1 --metric minkowski:3 --points poisson:2",
            Noise::worley().set("output", "f2-f1").set("metric", "minkowski:3").poisson(2.0),
        ),
        (
            "--basis value --interpolation hermite --tension -0.5 --fractal hybrid --hurst 0.5 --warp 4",
            Noise::value()
                .set("interpolation", "hermite")
                .tension(-0.5)
                .hybrid()
                .hurst(0.5)
                .warp(4.0),
        ),
    ];
    for (flags, noise) in described {
        let outcome = Shell::new().run(
            &format!(
                "render {flags} --size 20x7 --origin -3,-.5,2.07 --backend cpu -o - --format r32"
            ),
            b"",
        );
        outcome.assert(0, "20x7, cpu");
        assert!(
            bytemuck::pod_collect_to_vec::<u8, f32>(&outcome.out)
                == render(noise, &Region::new(20, 7).origin([-3.0, -0.5, 2.07])),
            "{flags}"
        );
    }
}

#[test]
fn bad_input_is_one_line_and_no_file() {
    let shell = Shell::new();
    let refusals = [
        ("--size 0", "size"),
        ("--size 2000000x1", "1048576"),
        ("--frequency nan", "frequency"),
        ("--octaves 476", "octaves"),
        ("--seed -1", "seed"),
        ("--interpolation catmull-rom", "quintic"),
        ("--basis wavelet --origin 0,0,0,0", "4D"),
        ("--basis value --metric manhattan", "--metric needs --basis worley"),
        ("--lacunarity 3", "--lacunarity needs --fractal fbm"),
        ("--fractal fbm --offset 1", "ridged"),
        ("--talus 30", "--erode"),
        ("--depth 12", "8 or 16"),
        ("--range 1,0", "range"),
        ("--threads 0", "threads"),
        ("--colors terain", "did you mean `terrain`"),
        ("--split 64", "{x}"),
        ("marbel", "did you mean `marble`"),
        ("marble --octaves 3", "--set"),
        ("--sise 3", "--size"),
    ];
    for (flags, words) in refusals {
        shell.run(&format!("render {flags} -o a.png"), b"").assert(2, words);
    }
    shell.run("render -o a.jpg", b"").assert(2, "jpg");
    shell.run("render -o missing/a.png", b"").assert(1, "missing/a.png");
    shell.run("render missing.toml -o a.png", b"").assert(1, "missing.toml");
    assert!(names(shell.0.path()).is_empty());
}

#[test]
fn with_no_adapter_auto_falls_back_and_gpu_says_what_to_install() {
    let shell = Shell::new();
    let run = |flags: &str| {
        let mut command = shell.command(env!("CARGO_BIN_EXE_noisewright"));
        let command = command.env("WGPU_BACKEND", "noop").arg("render").args(flags.split(' '));
        Outcome::of(command.spawn().unwrap())
    };
    run("--size 32 -o a.png --backend gpu").assert(1, "mesa-vulkan-drivers");
    run("--size 32 -o a.png").assert(0, "the job is small");
    // One small tile of a large set goes where the whole set would.
    run("--size 8192 --octaves 6 --split 128 --shard 1/4096 -o {x}_{y}.png")
        .assert(0, "no hardware GPU");
}

#[test]
fn every_adapter_renders_and_is_named() {
    let shell = Shell::new();
    let adapters = shell.ok("adapters");
    assert!(!adapters.is_empty());
    for (index, name) in adapters.lines().map(|line| line.split_once("  ").unwrap()) {
        let outcome = shell.run(&format!("render --size 8 --adapter {index} -o a.png"), b"");
        assert!(outcome.status == Some(0) && outcome.errors.contains(name), "{}", outcome.errors);
    }
}

#[test]
fn recipes_come_back_from_flags_presets_and_pictures() {
    let (shell, flags) = (
        Shell::new(),
        "--basis simplex --octaves 3 --size 30x20 --origin 5,5 --colors fire --tileable",
    );
    shell.ok(&format!("render {flags} --backend cpu -o a.png"));
    for source in [flags, "a.png"] {
        shell.write("r.toml", shell.ok(&format!("recipe {source}")));
        shell.ok("render r.toml --backend cpu -o b.png");
        assert!(shell.pixels("a.png") == shell.pixels("b.png"));
    }
    assert_eq!(shell.ok("recipe marble"), include_str!("../../presets/marble.toml"));
    assert!(shell.ok("recipe marble --set layers.amount=0.125").contains("amount = 0.125"));
    let info: serde_json::Value =
        serde_json::from_str(&shell.ok("info --octaves 2 --json")).unwrap();
    assert_eq!(info["bounds"], serde_json::json!([-1.5, 1.5]));
}

#[test]
fn every_preset_renders_in_colour_and_as_heights() {
    let shell = Shell::new();
    for name in shell.ok("presets").lines().map(|line| line.split(' ').next().unwrap()) {
        shell.ok(&format!("render {name} --backend cpu --size 16x16 -o a.png"));
        // One whose picture is a map of colours has its heights in another.
        let map = if Recipe::preset(name).unwrap().map.is_some() { "--map height" } else { "" };
        shell.ok(&format!("render {name} {map} --backend cpu --size 16x16 -o a.npy"));
        assert_eq!(shell.pixels("a.npy").len(), 4 * 256);
    }
}

#[test]
fn process_equals_erosion_in_one_go() {
    let (shell, post) = (
        Shell::new(),
        "--erode hydraulic,thermal --erode-steps 5 --relief 0.2 --range -2,2 --backend cpu",
    );
    shell.ok("render --octaves 4 --size 40 --backend cpu -o in.r32");
    shell.ok(&format!("process in.r32 {post} -o a.r32 --flow flow.png --sediment sediment.npy"));
    shell.ok(&format!("render --octaves 4 --size 40 {post} -o b.r32"));
    let [a, b] =
        ["a.r32", "b.r32"].map(|name| bytemuck::pod_collect_to_vec::<u8, f32>(&shell.pixels(name)));
    assert!(largest_difference(&a, &b) < 1e-6 && shell.pixels("flow.png").len() == 1600);
}

#[test]
fn shared_edges_give_tiles_of_one_size() {
    let shell = Shell::new();
    shell.ok("render --size 32 --split 16 --shared-edge --tileable --backend cpu -o {x}{y}.r16");
    assert_eq!(
        names(shell.0.path()),
        [".noisewright-tiles", "00.r16", "01.r16", "10.r16", "11.r16"]
    );
    assert_eq!(shell.pixels("01.r16")[2 * 16 * 17..], shell.pixels("00.r16")[..2 * 17]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let shell = Shell::new();
    for format in ["r32", "png"] {
        let mut child =
            shell.start(&format!("render --size 8192 --backend cpu -o - --format {format}"));
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let outcome = Outcome::of(child);
        assert_eq!((outcome.status, outcome.errors.as_str()), (Some(0), ""));
    }
}
