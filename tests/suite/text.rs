//! What a user types stays as it was typed, and errors name their causes.

use noisewright::{Noise, Recipe};

use crate::shell::{Outcome, Shell};

const PROGRAM: &str = env!("CARGO_BIN_EXE_noisewright");

#[test]
fn a_text_field_keeps_what_was_typed() {
    let mut recipe = Recipe::from(Noise::image("a.png").named("i"));
    let same = ["1 #.png", "1e3", "007", "true", "1,2", "[a].png", "2024-01-01", "'a' #'b.png"];
    for (typed, kept) in same.map(|it| (it, it)).into_iter().chain([("\"b c.png\"", "b c.png")]) {
        recipe.set("i.file", typed).unwrap();
        let table: toml::Table = recipe.to_toml().unwrap().parse().unwrap();
        assert_eq!(table["nodes"]["i"]["file"].as_str(), Some(kept));
    }
}

#[test]
fn a_recipe_is_printed_with_no_control_character() {
    let name = "a\u{9B}31m\\'\"";
    let text = Recipe::from(Noise::perlin().named(name)).to_toml().unwrap();
    assert!(!text.contains('\u{9B}'), "{text}");
    assert_eq!(Recipe::parse(&text, "").unwrap().nodes().unwrap()[0].0, name);

    let shell = Shell::new();
    shell.write("a.toml", "version = 1 # \u{9B}\n[nodes.'a\u{9B}']\ntype = 'perlin'");
    let printed = shell.ok("recipe a.toml");
    assert!(printed.contains("a\\u009B") && !printed.contains('\u{9B}'), "{printed}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_unicode_keeps_its_bytes() {
    use std::os::unix::ffi::OsStrExt;
    let shell = Shell::new();
    let name = std::ffi::OsStr::from_bytes;
    let mut command = shell.command(PROGRAM);
    command
        .args("render rock --size 8 --split 8 -o".split(' '))
        .arg(name(b"\xE9_{map}_{x}_{y}.png"));
    assert!(command.output().unwrap().status.success());
    assert!(shell.0.path().join(name(b"\xE9_albedo_0_0.png")).is_file());
}

#[cfg(unix)]
#[test]
fn a_shaders_made_by_line_pastes_back() {
    let shell = Shell::new();
    for (name, shell_name) in [("a\tb.toml", "bash"), ("-o.toml", "sh"), ("it's $x é.toml", "sh")]
    {
        shell.write(name, "version = 1\nnodes.a.type = 'perlin'");
        let arguments = ["shader", "-o", "m.glsl", "--set", "a.frequency=3", "--", name];
        assert!(shell.command(PROGRAM).args(arguments).output().unwrap().status.success());
        let code = std::fs::read_to_string(shell.0.path().join("m.glsl")).unwrap();
        let line = code.lines().find_map(|it| it.strip_prefix("// Made by `noisewright")).unwrap();
        let pasted = format!("\"$0\"{}", line.strip_suffix("`.").unwrap());
        let again = shell.command(shell_name).args(["-c", &pasted, PROGRAM]).output().unwrap();
        assert_eq!(String::from_utf8(again.stdout).unwrap(), code, "{pasted}");
    }
}

#[test]
fn what_cannot_tile_is_named_with_its_line_and_a_remedy() {
    let shell = Shell::new();
    for (kind, flags, remedy) in [
        ("coordinate", "--tileable", "`period` of 0"),
        ("radial-gradient", "--frames 4", "`drop-dimension`"),
        ("simplex", "--dimensions 4 --period 1", "perlin"),
        ("perlin", "--period 1e17", "lower the frequency"),
    ] {
        shell.write("a.toml", format!("version = 1\n\n[nodes.shape]\ntype = '{kind}'"));
        let outcome = shell.run(&format!("render a.toml {flags} -o a.npy"), b"");
        ["a.toml:3: ", "shape", "cannot tile", remedy]
            .into_iter()
            .for_each(|words| outcome.assert(2, words));
    }
}

#[test]
fn an_error_names_its_cause() {
    let shell = Shell::new();
    shell.ok("render --size 1024 -o a.ktx2");
    shell.run("recipe a.ktx2", b"").assert(2, "a ktx2 file carries no recipe");
    shell.write("marble", [vec![0x7F, b'E', b'L', b'F'], vec![0; 2 << 20]].concat());
    let outcome = shell.run("render marble -o a.png", b"");
    ["a recipe is text", "hides the preset"].into_iter().for_each(|words| outcome.assert(2, words));
    let line = "render --size 1048576x1 --split 1024 --shared-edge -o {x}_{y}.png";
    shell.run(line, b"").assert(2, "--shared-edge adds");

    let mut command = shell.command(PROGRAM);
    command.env("TMPDIR", "nowhere").args("render --size 64 --format exr -o -".split(' '));
    if cfg!(unix) {
        let outcome = Outcome::of(command.spawn().unwrap());
        ["error: nowhere: ", "TMPDIR"].into_iter().for_each(|words| outcome.assert(1, words));
    }
}
