//! Land in metres: `extent` and `true-scale`.

use noisewright::{Noise, Picture, Recipe, Renderer};

use crate::common::{all, correlation, crop, largest_difference, with};
use crate::shell::Shell;

const MAPS: &str = "maps={ normal = { normals = 'opengl' }, shade = { hillshade = true }, \
    pixels = { normals = 'opengl', normals-from = 'pixels' }, slope = { output = 'surface(layer = slope)' }, \
    sky = { output = 'surface(layer = occlusion, radius = 300)' }, own = { normals = 'opengl', relief = 500 } }";

fn picture(renderer: &Renderer, formula: &str, settings: &[&str]) -> Picture {
    let recipe = with(
        Noise::parse(formula).unwrap(),
        &[&["extent=4000", "true-scale=true"], settings].concat(),
    );
    renderer.picture(&recipe, &recipe.region().unwrap()).unwrap()
}

fn degrees(normal: &[f32]) -> f32 {
    ((normal[0] - 0.5).hypot(normal[1] - 0.5) / (normal[2] - 0.5)).atan().to_degrees()
}

#[test]
fn a_ramp_has_its_angle_at_any_size_and_range() {
    let rise = 25f32.to_radians().tan();
    let ramp = format!("{rise} * clamp(x, -5000, 9000)");
    for settings in [
        &["size=33"][..],
        &["size=[120, 40]", "range=0,2000"],
        &["size=16", "antialias=2", "sea-level=10%"],
    ] {
        for renderer in all() {
            let ground = picture(&renderer, &ramp, &[&[MAPS], settings].concat());
            let map = |name: &str| ground.map(name).unwrap().values().unwrap();
            let angles = |name: &str| map(name).chunks(3).map(degrees).collect::<Vec<_>>();
            let is_all = |values: Vec<f32>, wanted: f32, within: f32| {
                values.iter().all(|it| (it - wanted).abs() < within)
            };
            let case = format!("{settings:?} on {renderer}");
            assert!(is_all(map("slope"), 25.0, 0.01), "{case}");
            assert!(
                is_all(angles("normal"), 25.0, 0.01) && is_all(angles("pixels"), 25.0, 0.01),
                "{case}"
            );
            if settings.contains(&"range=0,2000") {
                assert!(is_all(angles("own"), (rise / 4.0).atan().to_degrees(), 0.01), "{case}");
            }
        }
    }
}

#[test]
fn true_scale_is_the_relief_of_the_range() {
    let hills = "fbm(perlin(frequency = 0.001, amplitude = 500), octaves = 3)";
    let settings = [MAPS, "size=64", "range=-700,900", "erode={ type = 'thermal', talus = 20 }"];
    let measured = picture(&Renderer::cpu(), hills, &settings);
    let by_hand = picture(
        &Renderer::cpu(),
        hills,
        &[&settings[..], &["true-scale=false", "relief=1600"]].concat(),
    );
    for name in ["normal", "shade", "slope", "sky"] {
        let [got, expected] =
            [&measured, &by_hand].map(|it| it.map(name).unwrap().values().unwrap());
        assert!(largest_difference(&got, &expected) < 1e-5, "{name}");
    }
    let slopes = measured.map("slope").unwrap().values().unwrap();
    let steepest = crop(&slopes, 64, [1, 1], [62, 62]).into_iter().fold(0.0, f32::max);
    assert!((19.5..20.5).contains(&steepest), "{steepest}");
}

#[test]
fn an_eroded_valley_is_the_same_land_at_513_and_2049() {
    let heights = |side: usize, settings: &[&str]| {
        let size = format!("size={side}");
        let recipe =
            with(Recipe::preset("river-valley").unwrap(), &[&[&size[..]], settings].concat());
        let ground = Renderer::cpu().picture(&recipe, &recipe.region().unwrap()).unwrap();
        let places = (0..200 * 200)
            .flat_map(|at| [at % 200, at / 200].map(|it| f64::from(it) * 20.0 + 10.0));
        ground.sample(2, &places.collect::<Vec<_>>()).unwrap()
    };
    let before = heights(513, &["erode=[]"]);
    let [coarse, fine] = [513, 2049].map(|side| heights(side, &[]));
    let apart = coarse.iter().zip(&fine).map(|(a, b)| (a - b).abs()).sum::<f32>() / 40_000.0;
    let [coarse, fine] =
        [coarse, fine].map(|it| it.iter().zip(&before).map(|(a, b)| a - b).collect::<Vec<_>>());
    let likeness = correlation(&coarse, &fine);
    println!("{apart} m apart, and their changes correlate at {likeness}");
    assert!(likeness > 0.98 && apart < 5.0);
}

#[test]
fn a_saved_picture_keeps_its_extent_and_flags_replace_a_recipes_own() {
    let shell = Shell::new();
    shell.ok(
        "render --frequency 0.001 --amplitude 300 --extent 4000 --true-scale --size 32 -o a.png",
    );
    let has = |flags: &str, key: &str| {
        shell.ok(&format!("recipe a.png {flags}")).contains(&format!("\n{key} ="))
    };
    assert!(has("--size 64", "extent") && has("", "true-scale") && !has("", "step"));
    assert!(!has("--step 2", "extent") && !has("--relief 9", "true-scale"));
    assert!(!shell.ok("recipe terrain --true-scale").contains("\nrelief"));
}

#[test]
fn the_command_says_what_to_type_into_each_engine() {
    let shell = Shell::new();
    let said = |line: &str| shell.run(line, b"").errors;
    let land = "render --frequency 0.01 --amplitude 50 --extent 1300 --size 65x33";
    let raw = said(&format!("{land} --true-scale --range -100,156 -o a.raw"));
    for words in [
        "cell size 20, heights from -100 to 156",
        "Unity: size 1280 x 256 x 640, at y = -100",
        "Unreal: scale 2000, 2000, 50, at Z = 2800",
        "Godot: vertex spacing 20, import scale 256, height offset -100",
    ] {
        assert!(raw.contains(words), "{raw}");
    }
    assert!(
        said(&format!("{land} --true-scale -o a.r32")).contains("import scale 1, height offset 0")
    );
    assert!(
        said("process a.raw --size 65x33 --extent 1300 --relief 256 -o b.raw")
            .contains("size 1280 x 256 x 640")
    );
    assert!(!said(&format!("{land} --true-scale --hillshade -o a.png")).contains("Unity"));
}

#[test]
fn conflicts_name_the_setting_and_the_remedy() {
    let shell = Shell::new();
    shell.write("both.toml", "version = 1\noutput = 'perlin()'\nextent = 9\nstep = 1");
    shell.write("a.r32", [0; 16]);
    shell.write("a.r16", [200; 8]);
    for (line, words) in [
        (
            "render --relief 5 --true-scale --hillshade",
            "relief and true-scale both say how steep the ground is: leave out",
        ),
        (
            "render --extent 5 --step 1",
            "extent and step both say how wide the picture is: leave one",
        ),
        ("render both.toml", "extent and step"),
        ("render --extent 0", "extent"),
        ("render --extent -4000", "extent"),
        ("render --extent 5 --projection sphere", "no extent: leave it out"),
        ("process a.r32 --extent 5 --step 1", "leave one of them out"),
        ("process a.r32 --extent -5", "above 0"),
        ("process a.r32 --true-scale", "add --extent or --step"),
        ("process a.r16 --true-scale --extent 5", "give --relief"),
    ] {
        shell.run(&format!("{line} -o b.png"), b"").assert(2, words);
    }
}
