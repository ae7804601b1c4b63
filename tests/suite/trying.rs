//! The flags for trying things: `--lit`, several seeds, and `--watch`.

use std::io::{BufRead, BufReader};
use std::time::Duration;

use noisewright::frontend::lighting;
use noisewright::{Recipe, Region, Renderer, Sample};

use crate::common::{all, crop};
use crate::post::bytes;
use crate::shell::Shell;

#[test]
fn a_lit_picture_is_the_viewers_on_every_back_end() {
    let shell = Shell::new();
    shell.ok("render brick-wall --size 40 --lit -o lit.png");
    let recipe = Recipe::preset("brick-wall").unwrap();
    let picture = Renderer::cpu().picture(&recipe, &Region::new(40, 40)).unwrap();
    let shown =
        pollster::block_on(lighting::material(&picture)).unwrap().lit(lighting::orbit(0.0), true);
    let shown: Vec<u8> = shown.chunks(4).flat_map(|it| it[..3].to_vec()).collect();
    assert_eq!(shell.pixels("lit.png"), shown);
    for renderer in all() {
        let lit = bytes(&picture.lit().unwrap().on(&renderer).unwrap(), Sample::U8);
        assert!(lit.iter().zip(&shown).all(|(a, b)| a.abs_diff(*b) <= 2), "{renderer}");
    }
    for (flags, words) in [
        ("marble -o a.png", "no material"),
        ("rock -o {map}.png", "leave {map} out"),
        ("rock --size 20000 -o a.png", "at most"),
        ("rock -o a.r16", "holds heights"),
    ] {
        shell.run(&format!("render --lit {flags}"), b"").assert(2, words);
    }
}

#[test]
fn a_lit_picture_of_several_bands_has_no_line_between_them() {
    let recipe = crate::formulas::recipe(
        "output = 'x'\nmaps.albedo.output = 0.5\nmaps.roughness.output = 0.4",
    )
    .unwrap();
    let lit = Renderer::cpu().picture(recipe, &Region::new(1030, 1030)).unwrap().lit().unwrap();
    let column: Vec<u8> = bytes(&lit, Sample::U8).into_iter().step_by(3 * 1030).collect();
    assert!(column.windows(2).all(|it| it[0].abs_diff(it[1]) <= 1) && column[0] > column[1029] + 3);
}

#[test]
fn each_seed_has_a_file_or_a_cell_of_a_sheet() {
    for (flags, name, channels) in [
        ("islands --sea-level 40%", "", 3),
        ("rock --lit --antialias 2", "", 3),
        ("rock --depth 8", "{map}", 1),
    ] {
        let shell = Shell::new();
        let flags = format!("render {flags} --size 12x12");
        shell.ok(&format!("{flags} --seed 4..6 -o {{seed:02}}{name}.png"));
        shell.ok(&format!("{flags} --seed 4..6 --atlas 2x2 -o sheet{name}.png"));
        shell.ok(&format!("{flags} --seed 6 -o alone{name}.png"));
        let pixels =
            |stem: &str| shell.pixels(&format!("{stem}{}.png", name.replace("{map}", "height")));
        assert!(pixels("06") == pixels("alone") && pixels("05") != pixels("06"));
        let row = 12 * channels;
        for (seed, corner) in [("04", [0, 0]), ("05", [row, 0]), ("06", [0, 12])] {
            assert_eq!(crop(&pixels("sheet"), 2 * row, corner, [row, 12]), pixels(seed), "{flags}");
        }
    }
}

#[test]
fn seeds_that_would_share_a_file_are_refused() {
    let shell = Shell::new();
    for (line, words) in [
        ("render --seed 1..3 -o a.png", "{seed}"),
        ("render --seed 1..3 -o -", "{seed}"),
        ("render --seed 1..3 --erode hydraulic --flow f.png -o {seed}.png", "each file's name"),
        ("render --seed 1..5 --atlas 2x2 -o a.png", "room for 5"),
        ("render --seed 1..2 --atlas 2x1 --frames 4 -o a.png", "flat"),
        ("render --seed 0..4294967295 -o {seed}.png", "more than"),
        ("render --seed 3..1 -o {seed}.png", "lower first"),
        ("info --seed 1..3", "only `render`"),
    ] {
        shell.run(line, b"").assert(2, words);
    }
    assert!(shell.files().is_empty());
    shell.ok("render --seed 7 --size 32 --erode hydraulic --flow f{seed}.png -o a.png");
    assert_eq!(shell.files(), ["a.png", "f7.png"]);
}

#[test]
fn watching_survives_a_mistake_a_rename_and_a_new_image() {
    let shell = Shell::new();
    shell.run("render rock --watch -o a.png", b"").assert(2, "needs a file");
    let recipe = |formula: &str| format!("version = 1\nsize = 1\noutput = \"{formula}\"\n");
    shell.write("r.toml", recipe("oops"));
    let mut child = shell.start("render r.toml --watch -o a.r32");
    let (sender, lines) = std::sync::mpsc::channel();
    let errors = BufReader::new(child.stderr.take().unwrap());
    std::thread::spawn(move || errors.lines().try_for_each(|line| sender.send(line.unwrap())));
    let wait_for = |start: &str| {
        while !lines.recv_timeout(Duration::from_secs(60)).expect(start).starts_with(start) {}
    };
    let steps = || {
        let holds = |value: f32| assert_eq!(shell.pixels("a.r32"), value.to_le_bytes());
        wait_for("error: r.toml:3:");
        shell.write("r.toml", recipe("1"));
        wait_for("a.r32");
        holds(1.0);

        shell.write("new", recipe("2"));
        std::fs::rename(shell.0.path().join("new"), shell.0.path().join("r.toml")).unwrap();
        wait_for("a.r32");
        holds(2.0);

        shell.write("r.toml", recipe("image(file = 'm.exr')"));
        wait_for("error: r.toml:3:");
        holds(2.0);
        for value in [3.0, 4.0] {
            shell.ok(&format!("render --noise {value} --size 2 -o m.exr"));
            wait_for("a.r32");
            holds(value);
        }
    };
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(steps));
    child.kill().unwrap();
    child.wait().unwrap();
    outcome.unwrap();
}
