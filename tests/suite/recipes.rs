//! Recipe files.

use noisewright::{Noise, Recipe, Region, Renderer};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::catalogue;
use crate::common::{Case, each, fast, render, with};

const PLAIN: &str =
    "version = 1\noutput = \"a\"\n\n[nodes.a]\ntype = \"perlin\"\nfrequency = 8.0\n";

fn picture(recipe: &Recipe) -> Vec<f32> {
    render(recipe, &Region::new(16, 16))
}

fn error(text: &str) -> String {
    let error = Recipe::parse(text, "r.toml").and_then(|recipe| recipe.compile(2)).unwrap_err();
    assert!(error.is_bad_input() && !error.to_string().contains('\n'));
    error.to_string()
}

#[test]
fn graphs_round_trip_through_toml_and_serde() {
    each(
        [catalogue::everything(), catalogue::presets(), catalogue::random(0..100)].concat(),
        |case| {
            let text = case.recipe.to_toml().unwrap();
            let from_json: Recipe =
                serde_json::from_value(serde_json::to_value(&case.recipe).unwrap()).unwrap();
            for again in [Recipe::parse(&text, "").unwrap(), from_json] {
                assert_eq!(again.to_toml().unwrap(), text);
                assert_eq!(again.post, case.recipe.post);
                assert!(picture(&again) == picture(&case.recipe));
            }
        },
    );
}

/// This file is frozen: every later release must read it whole.
#[test]
fn a_version_1_file_opens_whole() {
    let text = include_str!("../data/version-1.toml");
    let (written, again): (toml::Table, toml::Table) = (
        text.parse().unwrap(),
        Recipe::parse(text, "").unwrap().to_toml().unwrap().parse().unwrap(),
    );
    assert_eq!(written, again);
}

/// Version 0.1.0 saved these: the first from version-1.toml, and the second from a map of its `rock`.
#[test]
fn pictures_of_version_1_open_whole() {
    let data = std::path::Path::new("tests/data");
    let table = |text: &str| text.parse::<toml::Table>().unwrap();
    for (picture, recipe) in [("version-1.png", "version-1.toml"), ("rock-1.exr", "rock-1.toml")] {
        let opened = Recipe::from_picture(data.join(picture)).unwrap();
        let expected = std::fs::read_to_string(data.join(recipe)).unwrap();
        assert_eq!(table(&opened.to_toml().unwrap()), table(&expected), "{picture}");
        let values = Renderer::cpu().picture(&opened, &opened.region().unwrap()).unwrap().values();
        assert!(values.unwrap().iter().all(|it| (0.0..=1.0).contains(it)), "{picture}");
    }
}

#[test]
fn files_as_editors_save_them_read_the_same() {
    let (folder, expected) = (tempfile::tempdir().unwrap(), picture(&Noise::perlin().into()));
    let marked = format!("\u{FEFF}{}", PLAIN.replace('\n', "\r\n"));
    let files: [Vec<u8>; 4] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        PLAIN
            .replace("8.0", "8")
            .replace("perlin", "Perlin")
            .replace("frequency", "Frequency")
            .into(),
    ];
    for bytes in files {
        std::fs::write(folder.path().join("r.toml"), bytes).unwrap();
        assert!(picture(&Recipe::open(folder.path().join("r.toml")).unwrap()) == expected);
    }
    let unmarked: Vec<u8> = PLAIN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path().join("r.toml"), unmarked).unwrap();
    let error = Recipe::open(folder.path().join("r.toml")).unwrap_err().to_string();
    assert!(error.contains("UTF-16 with a BOM"), "{error}");
}

#[test]
fn mistakes_are_named_with_their_line() {
    let mistakes = [
        ("perlin", "perlim", "r.toml:5: unknown node type `perlim`: did you mean `perlin`?"),
        (
            "frequency",
            "frequncy",
            "r.toml:6: perlin has no field `frequncy`: did you mean `frequency`?",
        ),
        ("8.0", "-1", "r.toml:6: frequency cannot be -1"),
        ("8.0", "nan", "r.toml:6: frequency cannot be NaN"),
        ("8.0", "8 8", "r.toml:6:"),
        ("\"a\"", "\"b\"", "r.toml:2: there is no node `b`"),
        ("output", "outptu", "r.toml:2: a recipe has no key `outptu`: did you mean `output`?"),
        ("= 1", "= 2", "r.toml:1: the recipe has format version 2, newer"),
        ("version = 1", "", "needs `version = 1`"),
        (
            "\"perlin\"\nfrequency = 8.0",
            "\"abs\"\nsource = { type = \"sine\", source = \"a\" }",
            "r.toml:6: nodes form a cycle: a -> a",
        ),
        ("\"perlin\"\nfrequency = 8.0", "\"add\"\na = 1", "r.toml:4: add needs the field `b`"),
        ("8.0", "8\nFrequency = 4", "r.toml:7: `Frequency` and `frequency` are the same key"),
    ];
    for (right, wrong, expected) in mistakes {
        let message = error(&PLAIN.replace(right, wrong));
        assert!(message.contains(expected), "{message}");
    }
}

fn chain(length: usize, link: &str) -> String {
    let links = (1..length)
        .map(|i| format!("[nodes.n{i}]\n{}\n", link.replace('@', &format!("\"n{}\"", i - 1))));
    format!(
        "version = 1\noutput = \"n{}\"\n[nodes.n0]\ntype = \"perlin\"\n{}",
        length - 1,
        links.collect::<String>()
    )
}

#[test]
fn limits_are_enforced() {
    assert!(error(&chain(1000, "type = \"abs\"\nsource = @")).contains("256 nodes deep"));
    assert!(error(&chain(3000, "type = \"perlin\"")).contains("2048 nodes"));
    assert!(error(&chain(12, "type = \"fbm\"\nsource = @")).contains("too costly"));
    assert!(error(&chain(40, "type = \"warp\"\nsource = @\nby = @")).contains("too costly"));
    assert!(error(&format!("{PLAIN}#{}", "x".repeat(1 << 20))).contains("at most 1048576 bytes"));
    let deepest = Recipe::parse(&chain(256, "type = \"translate\"\nsource = @"), "").unwrap();
    Case::new("deepest", deepest, 2).check(&[Renderer::cpu()], &[Region::new(4, 4)]);
}

#[test]
fn a_shared_node_is_computed_once() {
    let recipe = Recipe::parse(&chain(31, "type = \"mix\"\na = @\nb = @"), "").unwrap();
    assert!(recipe.compile(2).unwrap().cost() < 10.0);
    Case::new("30 levels", recipe, 2).check(&fast(), &[Region::new(32, 32)]);
}

#[test]
fn a_name_never_reaches_shader_text() {
    let name = "x */ }\nfn evil() {";
    let recipe = Recipe::from(Noise::perlin().named(name));
    assert_eq!(Recipe::parse(&recipe.to_toml().unwrap(), "").unwrap().nodes().unwrap()[0].0, name);
    assert!(
        !recipe.compile(2).unwrap().shader(&Default::default()).unwrap().source.contains("evil")
    );
}

#[test]
fn set_overrides_one_value() {
    let changed = with(
        Noise::perlin().fbm().hurst(0.7),
        &["perlin.frequency=3", "fbm.gain=.4", "perlin.lattice=table", "seed=2"],
    );
    let expected = Noise::perlin().frequency(3.0).set("lattice", "table").seed(2).fbm().gain(0.4);
    assert!(picture(&changed) == picture(&expected.into()));
    assert!(
        changed
            .clone()
            .set("fmb.gain", "1")
            .unwrap_err()
            .to_string()
            .contains("did you mean `fbm`")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_preset_gives_an_error_or_finite_values(preset in 0..Recipe::presets().count(), place in 0.0..1.0f64, junk in "[-0-9e.\"=\\[\\]{},a-z\n]{0,3}") {
        let mut text = Recipe::presets().nth(preset).unwrap().1.to_string();
        let at = (place * text.len() as f64) as usize;
        text.replace_range(at..=at, &junk);
        let values = Recipe::parse(&text, "").and_then(|mut recipe| {
            recipe.map = recipe.maps.first().map(|map| map.name.clone());
            Renderer::cpu().render(&recipe.compile(2)?, &Region::new(4, 4))
        });
        prop_assert!(values.map_or_else(|error| error.is_bad_input(), |values| values.iter().all(|value| value.is_finite())));
    }
}
