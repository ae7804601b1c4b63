//! Errors lead from what was written to what was meant, and stay short.

use noisewright::Recipe;

use crate::shell::Shell;

fn mistake(body: &str) -> String {
    Recipe::parse(&format!("version = 1\n{body}"), "r.toml").unwrap_err().to_string()
}

#[test]
fn a_recipe_in_another_tools_words_is_led_to_ours() {
    for (node, words) in [
        ("type = 'lerp'", "did you mean `mix`?"),
        ("type = 'tan'", "divide `sine` by `cosine`"),
        ("type = 'Voronoi'", "did you mean `worley`?"),
        ("type = 'cellular'", "did you mean `worley`?"),
        ("type = 'Ridged_Multi'", "did you mean `ridged`?"),
        ("type = 'quartz'", "choose from"),
        ("type = 'perlin'\noctaves = 4", "the `source` of a `fbm` node"),
        ("type = 'simplex'\npersistence = 0.4", "the `source` of a `fbm` node"),
        ("type = 'fbm'\nfrequency = 4", "belongs to the basis"),
        ("type = 'perlin'\nscale = 4", "did you mean `frequency`?"),
    ] {
        let error = mistake(&format!("[nodes.a]\n{node}"));
        assert!(error.contains(words), "{error}");
    }
    assert!(mistake("seamless = true").contains("did you mean `tileable`?"));
    assert!(mistake("tileable = 'true'").contains("without quotes"));
}

#[test]
fn a_recipe_from_a_word_processor_is_read_or_the_cause_is_named() {
    let shell = Shell::new();
    let body = b"version = 1 # \x93h\xFCgel\x94\r\n[nodes.'H\xF6he\x80']\r\ntype = 'perlin'";
    shell.write("r.toml", body);
    let recipe = Recipe::open(shell.0.path().join("r.toml")).unwrap();
    let value = |recipe: &Recipe| recipe.compile(2).unwrap().sample(&[0.3, 0.7]).unwrap();
    assert_eq!(value(&recipe), value(&noisewright::Noise::perlin().into()));
    for body in
        [&b"colors = \x93fire\x94"[..], b"nodes.a = { type = 'image', file = 'h\xF6he.png' }"]
    {
        shell.write("r.toml", [b"version = 1\n", body].concat());
        shell.run("render r.toml -o a.png", b"").assert(2, "as UTF-8");
    }
    for (line, words) in [
        ("seed =\u{A0}4", "no-break"),
        ("relief = \u{2212}4", "minus"),
        ("colors = “fire”", "curly"),
        ("relief = 0,5", "decimal point"),
    ] {
        let error = mistake(line);
        assert!(error.starts_with("r.toml:2:") && error.contains(words), "{error}");
    }
}

#[test]
fn flags_in_another_tools_words_are_led_to_ours() {
    let shell = Shell::new();
    for (flags, words) in [
        ("--basis voronoi", "did you mean `worley`?"),
        ("--basis=Cellular", "did you mean `worley`?"),
        ("--seamless", "did you mean `--tileable`?"),
        ("--width 512", "did you mean `--size`?"),
        ("--height=512", "did you mean `--size`?"),
        ("--warp 25%", "`--warp 0.25`"),
        ("--octaves 2 --gain 0,6", "`--gain 0.6`"),
        ("--gain 0.6", "add --octaves"),
    ] {
        shell.run(&format!("render -o a.png {flags}"), b"").assert(2, words);
    }
}

#[test]
fn a_flag_that_replaces_another_says_so() {
    let shell = Shell::new();
    let warnings = shell.warnings("render --size 32 -o a.png -o b.png");
    assert!(warnings.contains("`b.png` is used, and `a.png` is dropped"), "{warnings}");
    assert!(shell.warnings("info --origin -1,2 --origin 3,4").contains("--origin"));
    assert_eq!(shell.warnings("render --size 32 --size 32 -o a.png"), "");
    assert_eq!(shell.warnings("render --size 32 -o a.png -o b.png --quiet"), "");
}

#[test]
fn a_refusal_past_a_limit_is_short() {
    let long = "n".repeat(400_000);
    for (body, words) in [
        ("[[erode]]\ntype = 'thermal'\n".repeat(20_000), "the most is 1024"),
        (format!("[nodes.a]\ntype = '{long}'"), "choose from"),
        (format!("[nodes.a]\ntype = 'perlin'\n{long} = 1"), "choose from"),
        (format!("output = 'b'\n[nodes.{long}]\ntype = 'perlin'"), "no node `b`"),
        (format!("colors = '{}'", "`n".repeat(200_000)), "give stops"),
        (format!("normals = '{long}'"), "opengl"),
    ] {
        let error = mistake(&body);
        assert!(error.len() < 900 && error.contains(words), "{error:.900}");
    }
    for flag in ["--basis", "--size", "--set", ""] {
        let outcome = Shell::new().run(&format!("info {flag} {}", &long[..100_000]), b"");
        assert!(outcome.status != Some(0) && outcome.errors.len() < 900, "{flag}");
    }
}
