//! The library as WebAssembly in Chromium, against the reference as it runs here.

use noisewright::{Noise, Recipe, Renderer};
use serde_json::{Value, json};

use crate::catalogue;
use crate::chromium::{assert_built, built, visit_site};
use crate::common::{Case, coordinates, each, largest_difference, with};

/// Makes calls of the form `[back end, method, parameters...]`. See tests/browser/probe.rs.
fn probe(calls: Vec<Value>) -> Vec<Value> {
    assert_built();
    let count = calls.len();
    let results: Vec<Value> =
        visit_site(include_str!("../browser/library.html"), &calls.into(), built);
    assert_eq!(results.len(), count);
    results
}

fn floats(result: &Value) -> Vec<f32> {
    serde_json::from_value(result.clone()).unwrap_or_else(|_| panic!("{:.300}", result.to_string()))
}

/// The case over a region that straddles the origin, unless it has a projection of its own. It has
/// enough samples to judge a promise about one in 10,000.
fn placed(mut case: Case) -> Case {
    case.recipe.size = vec![128, 80];
    if case.recipe.projection == noisewright::Projection::Plane {
        (case.recipe.step, case.recipe.extent) = (Some(1.0 / 64.0), None);
        case.recipe.origin = vec![-0.37, -0.11, 0.23, 0.71][..case.recipe.dimensions].into();
    }
    case
}

fn compare(case: &Case, who: &str, result: &Value) {
    let program = case.program();
    let expected = Renderer::reference().render(&program, &case.recipe.region().unwrap()).unwrap();
    case.compare(&program, &format!("{who} in Chromium"), &expected, &floats(result), 128);
}

fn check(backend: &str, cases: Vec<Case>) {
    let cases: Vec<Case> = cases.into_iter().map(placed).collect();
    let results = probe(
        cases.iter().map(|it| json!([backend, "render", it.recipe.to_toml().unwrap()])).collect(),
    );
    let result = |case: &Case| &results[cases.iter().position(|it| it.name == case.name).unwrap()];
    each(cases.clone(), |case| compare(case, backend, result(case)));
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn webgpu_matches_the_reference() {
    check("gpu", [catalogue::everything(), catalogue::presets()].concat());
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn the_cpu_matches_the_reference() {
    check("cpu", [catalogue::everything(), catalogue::presets()].concat());
    check("scalar", [catalogue::bases(), catalogue::presets()].concat());
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn generators_tiles_points_and_far_regions_match_the_reference() {
    let near = placed(Case::new("fbm", Noise::perlin().fbm().octaves(3), 2));
    let far = Case::new("far", with(&near.recipe, &["origin=3e7,-3e7"]), 2);
    let [text, far_text] = [&near, &far].map(|case| case.recipe.to_toml().unwrap());
    let points = coordinates(200, 1e6);
    let results = probe(vec![
        json!(["gpu", "generate", text]),
        json!(["gpu", "render_tiles", text]),
        json!(["cpu", "render_tiles", text]),
        json!(["cpu", "render_blocking", text]),
        json!(["gpu", "render", far_text]),
        json!(["cpu", "render", far_text]),
        json!(["gpu", "sample", text, points]),
        json!(["cpu", "sample", text, points]),
    ]);
    results[..4].iter().for_each(|result| compare(&near, "near", result));
    results[4..6].iter().for_each(|result| compare(&far, "far", result));
    let expected = Renderer::reference().sample(&near.program(), &points).unwrap();
    results[6..]
        .iter()
        .for_each(|it| near.compare(&near.program(), "points", &expected, &floats(it), 1));
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn erosion_and_measuring_match_the_reference() {
    let ground = with(
        Noise::perlin().frequency(3.0),
        &["size=48", "range=measured", "sea-level=30%", "normalize=true"],
    );
    let recipes: [Recipe; 3] = [
        with(&ground, &["colors=terrain", "hillshade=true"]),
        with(&ground, &["erode=[{type='thermal',steps=20,talus=20}]"]),
        with(&ground, &["erode=[{type='hydraulic',steps=3}]"]),
    ];
    let calls =
        |recipe: &Recipe| ["gpu", "cpu"].map(|it| json!([it, "finish", recipe.to_toml().unwrap()]));
    let results = probe(recipes.iter().flat_map(calls).collect());
    for (recipe, results) in recipes.iter().zip(results.chunks(2)) {
        let picture = Renderer::reference().picture(recipe, &recipe.region().unwrap()).unwrap();
        for result in results {
            let difference = largest_difference(&picture.values().unwrap(), &floats(result));
            assert!(difference < 1e-3, "{difference} for {:?}", recipe.post);
        }
    }
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn nothing_blocks_and_a_lost_device_is_an_error() {
    let text = with(Noise::perlin(), &["size=8"]).to_toml().unwrap();
    let huge = with(Noise::perlin(), &["size=65536"]).to_toml().unwrap();
    let expectations = [
        (json!(["cpu", "describe"]), "cpu (SIMD128, 1 thread)"),
        (json!(["gpu", "describe"]), "(BrowserWebGpu, software)"),
        (json!(["cpu", "threads", 1]), "1 thread"),
        (json!(["cpu", "threads", 2]), "expected 1 in a browser"),
        (json!(["cpu", "auto"]), "`_async`"),
        (json!(["cpu", "render", huge]), "do not fit in memory"),
        (json!(["gpu", "render_blocking", text]), "`_async`"),
        (json!(["gpu", "render", text]), "0."),
        (json!(["gpu", "destroy"]), "null"),
        (json!(["gpu", "render", text]), "the device was lost"),
    ];
    let results = probe(expectations.iter().map(|it| it.0.clone()).collect());
    for ((call, words), result) in expectations.iter().zip(results) {
        assert!(result.to_string().contains(words), "{call}: {result}");
    }
}
