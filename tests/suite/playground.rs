//! The playground, used in Chromium. tests/browser/playground.html has the steps.

use noisewright::{Language, Recipe, ShaderOptions};
use serde_json::{Value, json};

use crate::chromium::{assert_built, built, visit_site};
use crate::common::largest_difference;
use crate::shell::Shell;

const RECIPE: &str = "version = 1
output = \"hills\"
size = [96, 64]
colors = \"terrain\"

[nodes.hills]
type = \"perlin\"
frequency = 3 # A comment to keep.
";

/// Makes each device lose itself when it is told to, and then behave as when the GPU process dies.
const FRAGILE: &str = "const { requestDevice } = GPUAdapter.prototype;
    GPUAdapter.prototype.requestDevice = async function (descriptor) {
        const device = await requestDevice.call(this, descriptor);
        new BroadcastChannel('lose').onmessage = () => {
            device.destroy();
            const createBuffer = device.createBuffer.bind(device);
            device.createBuffer = (buffer) => {
                if (buffer.mappedAtCreation) throw new RangeError('createBuffer failed');
                return createBuffer(buffer);
            };
        };
        return device;
    };";

/// The playground, and two copies whose workers find a poorer browser.
fn site(path: &str) -> Option<Vec<u8>> {
    let (copy, file) = path.strip_prefix('/')?.split_once('/')?;
    let change = match (copy, file) {
        ("without-webgpu", "worker.js") => "delete WorkerNavigator.prototype.gpu;",
        ("fragile", "worker.js") => FRAGILE,
        _ => "",
    };
    Some([change.into(), built(&format!("/playground/{file}"))?].concat())
}

fn run(script: &str, recipe: impl Into<Value>) -> Value {
    assert_built();
    let input = json!({ "script": script, "recipe": recipe.into() });
    visit_site(include_str!("../browser/playground.html"), &input, site)
}

fn assert_has(seen: &Value, words: &str) {
    assert!(seen.as_str().unwrap().contains(words), "`{words}` is not in {seen}");
}

/// Checks a saved PNG against the command's picture of the recipe in it, and returns that recipe.
fn check_png(bytes: &Value) -> Recipe {
    let shell = Shell::new();
    shell.write("a.png", serde_json::from_value::<Vec<u8>>(bytes.clone()).unwrap());
    shell.ok("render a.png --backend reference -o b.png");
    let [saved, expected] = ["a.png", "b.png"].map(|name| shell.pixels(name));
    assert_eq!([saved.len(), expected.len()], [96 * 64 * 3; 2]);
    assert!(saved.iter().zip(&expected).all(|(a, b)| a.abs_diff(*b) <= 1));
    Recipe::from_picture(shell.0.path().join("a.png")).unwrap()
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn a_user_edits_saves_times_and_shares() {
    let seen = run("tour", RECIPE);
    let edited = RECIPE.replace("= 3 #", "= 5 #");
    let recipe = Recipe::parse(&edited, "").unwrap();
    assert_has(&seen["backend"], "software WebGPU");
    assert_eq!([&seen["recipe"], &seen["shared"]], [&edited; 2]);
    assert_eq!(check_png(&seen["png"]).nodes().unwrap().len(), 1);
    assert!(check_png(&seen["zoomedPng"]).step.unwrap() < 0.6 / 96.0);
    assert_has(&seen["mistake"], "Line 8: perlin has no field `frequncy`");
    assert_eq!(seen["keptPicture"], true);
    assert_has(&seen["timing"], "says nothing about any GPU");
    assert_has(&seen["timing"], "The largest difference between them is");

    let mut options = ShaderOptions::default();
    options.language = Language::GlslEs;
    options.command = Some("noisewright shader noise.toml --language glsl-es".into());
    assert_eq!(seen["shader"], recipe.compile(2).unwrap().shader(&options).unwrap().source);
    assert_eq!(seen["presetAddress"], "#preset=clouds&tiled=1");
    assert_eq!(seen["elsewhere"], json!([]));
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn each_kind_of_control_edits_its_own_value() {
    let recipe = "version = 1
        invert = false
        output = [{ type = 'fbm', hurst = 1, source = 'cells' }, 'shape']
        nodes.cells = { type = 'worley', Metric = 'manhattan' }
        nodes.shape = { type = 'curve', source = 'cells', points = [[0, 0], [1, 1]] }";
    let expected = "version = 1
        seed = 4294967295
        invert = true
        output = [{ type = 'fbm', gain = 0.25, band-limit = true, source = 'cells' }, 'shape']
        nodes.cells = { type = 'worley', metric = 'minkowski:3' }
        nodes.shape = { type = 'curve', source = 'cells', points = [[0, 0], [1, 0.75]] }";
    let seen = run("controls", recipe);
    let meaning = |text: &str| {
        Recipe::parse(text, "").unwrap().to_toml().unwrap().parse::<toml::Table>().unwrap()
    };
    assert_eq!(meaning(seen["text"].as_str().unwrap()), meaning(expected));
    assert_eq!(seen["isRight"], true);
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn parameters_and_formulas_have_controls_and_a_mistake_has_a_caret() {
    let recipe = "version = 1\noutput = \"fbm(perlin()) * height\"\nrange = [-1, 1]\n\
                  params.height = { default = 0.5, min = 0, max = 2 }\n";
    let seen = run("formulas", recipe);
    assert_eq!(
        seen["text"],
        recipe.replace("0.5", "2").replace("perlin()", "perlin(), octaves = 2")
    );
    ["`height`?", "^"].iter().for_each(|words| assert_has(&seen["mistake"], words));
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn a_material_is_lit_by_a_moving_sun_and_each_map_can_be_shown() {
    let maps = "[[maps.albedo.layers]]
        colors = '#321'
        [[maps.albedo.layers]]
        colors = 'stone'
        mask = { type = 'surface', layer = 'occlusion', radius = 0.1 }
        [maps.normal]
        normals = 'opengl'";
    let recipe = format!("{RECIPE}{maps}\n");
    let seen = run("maps", recipe.as_str());
    assert_eq!(seen["choices"], json!(["lit material", "albedo", "normal", "own output"]));
    assert_eq!(seen["first"], "lit material");
    assert_eq!(seen["followsPointer"], true);
    assert_eq!(seen["text"], recipe.replace("0.1", "0.2"));
    assert_eq!(check_png(&seen["png"]).map.unwrap(), "albedo");
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn a_godot_resource_is_shown_and_becomes_a_recipe_when_edited_or_saved() {
    let resource = r#"[gd_resource type="NoiseTexture2D" load_steps=2 format=3]

[sub_resource type="FastNoiseLite" id="FastNoiseLite_k3d8a"]
frequency = 0.02

[resource]
width = 96
height = 64
as_normal_map = true
sparkle = true
noise = SubResource("FastNoiseLite_k3d8a")
"#;
    let meaning = |text: &str| Recipe::parse(text, "").unwrap().to_toml().unwrap();
    let seen = run("godot", resource);
    assert_eq!(seen["isRight"], true);
    assert_eq!(seen["text"], resource);
    assert_has(&seen["notes"], "`sparkle` of the NoiseTexture2D is not reproduced");
    assert_eq!(seen["recipe"], meaning(resource));
    assert!(check_png(&seen["png"]).godot_texture.is_some());
    let edited = seen["edited"].as_str().unwrap();
    assert_eq!(meaning(edited), meaning(&resource.replace("0.02", "0.05")));
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn with_no_webgpu_it_uses_the_cpu_and_says_so() {
    let seen = run("withoutWebGpu", RECIPE);
    assert_has(&seen["notes"], "no WebGPU");
    assert_has(&seen["timing"], "only the CPU was timed");
    check_png(&seen["png"]);
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn a_lost_device_is_told_of_and_the_cpu_takes_over() {
    let seen = run("losingTheDevice", RECIPE);
    assert_has(&seen["notes"], "the device was lost");
    assert_eq!(seen["backend"], "cpu");
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn a_strangers_recipe_has_limits_and_stays_text() {
    let markup = "<img src=x>";
    let named = RECIPE
        .replace("\"hills\"", &format!("'{markup}'"))
        .replace(".hills", &format!(".'{markup}'"));
    let chain: String =
        (0..3000).map(|n| format!("[nodes.n{n}]\ntype='abs'\nsource='n{}'\n", n + 1)).collect();
    let recipes = [
        (named, markup),
        (RECIPE.replace("perlin", markup), markup),
        (RECIPE.replace("terrain", "/etc/hostname"), "Line 4: "),
        (
            RECIPE.replace("perlin\"\nfrequency = 3", "image\"\nfile = '/etc/hostname'"),
            "opens no files",
        ),
        (RECIPE.replace("[96, 64]", "9999999999"), "Line 3: "),
        (format!("version = 1\noutput = 'n0'\n{chain}"), "more than"),
        (format!("version = 1\noutput = {}", "[".repeat(5000)), "Line 2: "),
    ];
    let seen = run("strangers", recipes.iter().map(|it| it.0.clone()).collect::<Vec<_>>());
    for (index, (_, words)) in recipes.iter().enumerate() {
        assert_has(&seen[index]["text"], words);
        assert_eq!(seen[index]["images"], 0);
    }
}

const MATERIAL: &str = "tileable = true
[maps.albedo]
colors = 'stone'
[maps.height]
depth = 16";

const SEAMLESS_GODOT: &str = r#"[gd_resource type="NoiseTexture2D" format=3]
[sub_resource type="FastNoiseLite" id="n"]
[resource]
width = 96
height = 64
seamless = true
noise = SubResource("n")
"#;

fn material() -> String {
    let (tileable, maps) = MATERIAL.split_once('\n').unwrap();
    format!("{tileable}\n{RECIPE}{maps}\n")
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn links_reloads_back_and_saved_files_keep_what_is_on_the_screen() {
    let seen = run("keepingTheView", material());
    assert_eq!(seen["before"]["map"], "height");
    assert_eq!([&seen["linked"], &seen["back"]], [&seen["before"]; 2]);
    assert_eq!(seen["reloaded"]["tiled"], true);
    assert_has(&seen["reloaded"]["recipe"], "frequency = 7 # A comment");
    assert_has(&seen["cut"], "Reset the view");

    // The saved recipe renders the saved picture, which has its map's 16 bits.
    let shell = Shell::new();
    let png: Vec<u8> = serde_json::from_value(seen["png"].clone()).unwrap();
    assert_eq!(png[24], 16);
    shell.write("a.png", png);
    shell.write("a.toml", seen["recipe"].as_str().unwrap());
    assert_has(&seen["recipe"], "# A comment to keep.");
    assert!(Recipe::open(shell.0.path().join("a.toml")).unwrap().step.unwrap() < 0.6 / 96.0);
    shell.ok("render a.toml -o b.png");
    let open = |name| noisewright::Heightmap::open(shell.0.path().join(name), None).unwrap();
    let difference = largest_difference(open("a.png").heights(), open("b.png").heights());
    assert!(difference < 1e-4, "{difference}");
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn a_save_works_from_one_snapshot_and_says_how_it_goes() {
    let seen = run("saving", json!({ "material": material(), "godot": SEAMLESS_GODOT }));
    assert_eq!(seen["duringAChoice"], json!(["noise_albedo.png", "noise_height.png"]));
    assert_has(&seen["said"], "Saving noise_height.png, 2 of 2: rendering");
    assert_eq!(seen["afterAChoice"]["names"], json!(["marble.png"]));
    assert_has(&seen["tooLarge"]["notes"], "Saving failed: a page can save");
    assert_eq!(seen["godot"]["names"], json!(["noise.png"]));
    assert!(!seen["godot"]["notes"].as_str().unwrap().contains("failed"));
    assert_has(&seen["stopped"], "Saving was stopped. Nothing was saved.");
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn controls_agree_with_the_text_and_can_be_undone() {
    let fractal = "version = 1\noutput = { type = 'fbm', hurst = 2, source = { type = 'perlin' } }";
    let seen = run("agreeingControls", json!({ "godot": SEAMLESS_GODOT, "fractal": fractal }));
    assert_eq!(seen["opening"], json!([false, true, true]));
    assert_has(&seen["why"], "cannot tile along x");
    assert_eq!([&seen["godot"], &seen["overAMistake"]], [true, false]);
    assert_has(&seen["godotText"], "seamless = false");
    let [first, second, third] = [["0.25", "2"], ["0.0625", "2"], ["0.5", "0.5"]];
    assert_eq!(seen["values"], json!([first, second, third, second, first, second]));
    assert!(seen["lowestFrequency"].as_f64().unwrap() <= 0.001);
}

#[test]
#[ignore = "needs chromium and scripts/playground --probe"]
fn all_can_be_read_and_reached_on_a_desktop_and_a_phone() {
    let warned = RECIPE.replace("frequency = 3", "frequency = 300");
    let wrong = RECIPE.replace("perlin", &"a very long mistake ".repeat(40));
    let seen = run("layouts", json!({ "warned": warned, "wrong": wrong }));
    assert_eq!(seen.as_array().unwrap().len(), 4);
    for layout in seen.as_array().unwrap() {
        let is_good = layout["picture"].as_u64().unwrap() >= 210
            && layout["first"] == "recipe"
            && layout["showsAllNotes"] == true
            && layout["hidden"] == json!([])
            && layout["scrollsSideways"] == false;
        assert!(is_good, "{layout}");
    }
}
