//! Godot's resources and scenes, written as Godot 4 writes them: with its defaults left out.

use fastnoise_lite::{
    CellularDistanceFunction, CellularReturnType, DomainWarpType, FastNoiseLite, FractalType,
    NoiseType,
};
use noisewright::{Recipe, Renderer};

use crate::common::coordinates;
use crate::lite::Pair;
use crate::shell::Shell;

/// The crate, with Godot's defaults.
pub fn default_noise() -> FastNoiseLite {
    let mut noise = FastNoiseLite::with_seed(0);
    noise.set_noise_type(Some(NoiseType::OpenSimplex2S));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_fractal_octaves(Some(5));
    noise.set_cellular_distance_function(Some(CellularDistanceFunction::Euclidean));
    noise
}

/// The same for its warp.
fn default_warp() -> FastNoiseLite {
    let mut warp = FastNoiseLite::with_seed(0);
    warp.set_domain_warp_amp(Some(30.0));
    warp.set_frequency(Some(0.05));
    warp.set_fractal_type(Some(FractalType::DomainWarpProgressive));
    warp.set_fractal_octaves(Some(5));
    warp.set_fractal_lacunarity(Some(6.0));
    warp
}

fn resource(properties: &str) -> String {
    format!(
        "[gd_resource type=\"FastNoiseLite\" format=3 uid=\"uid://b2x7\"]\n\n[resource]\n{properties}\n"
    )
}

/// How far a resource's values are from the crate's at points that are moved by `offset`, in order.
fn errors(properties: &str, theirs: &Pair, offset: [f64; 3], dimensions: usize) -> Vec<f32> {
    let program =
        Recipe::parse(&resource(properties), "a.tres").unwrap().compile(dimensions).unwrap();
    let points: Vec<f64> = coordinates(3000 * dimensions, 256.0)
        .iter()
        .map(|it| (it * 1024.0).round() / 1024.0)
        .collect();
    let ours = Renderer::cpu().sample(&program, &points).unwrap();
    let error = |(point, ours): (&[f64], f32)| {
        let moved: Vec<f64> = point.iter().zip(offset).map(|(at, by)| at + by).collect();
        (theirs.at(&moved) - ours).abs()
    };
    let mut errors: Vec<f32> = points.chunks(dimensions).zip(ours).map(error).collect();
    errors.sort_by(f32::total_cmp);
    errors
}

fn assert_matches(properties: &str, theirs: Pair, offset: [f64; 3]) {
    for dimensions in [2, 3] {
        let errors = errors(properties, &theirs, offset, dimensions);
        assert!(errors[errors.len() * 999 / 1000] <= 1e-4, "{properties}: {:?}", errors.last());
    }
}

#[test]
fn what_a_file_leaves_out_has_godots_default() {
    assert_matches("", Pair::new(default_noise(), None), [0.0; 3]);
    let mut cellular = default_noise();
    cellular.set_noise_type(Some(NoiseType::Cellular));
    assert_matches("noise_type = 2", Pair::new(cellular, None), [0.0; 3]);
    let mut folded = default_noise();
    folded.set_fractal_type(Some(FractalType::PingPong));
    assert_matches(
        "fractal_type = 3\ndomain_warp_amplitude = 9.0",
        Pair::new(folded, None),
        [0.0; 3],
    );
}

#[test]
fn each_number_stands_for_godots_choice() {
    use CellularDistanceFunction::{Euclidean, EuclideanSq, Hybrid, Manhattan};
    use CellularReturnType::*;
    use NoiseType::*;
    let kinds = [OpenSimplex2, OpenSimplex2S, Cellular, Perlin, ValueCubic, Value];
    let fractals =
        [FractalType::None, FractalType::FBm, FractalType::Ridged, FractalType::PingPong];
    for (index, kind) in kinds.into_iter().enumerate() {
        let mut noise = default_noise();
        noise.set_noise_type(Some(kind));
        noise.set_fractal_type(Some(fractals[index % 4]));
        let text = format!("noise_type = {index}\nfractal_type = {}", index % 4);
        assert_matches(&text, Pair::new(noise, None), [0.0; 3]);
    }
    let outputs =
        [CellValue, Distance, Distance2, Distance2Add, Distance2Sub, Distance2Mul, Distance2Div];
    for (index, output) in outputs.into_iter().enumerate() {
        let mut noise = default_noise();
        noise.set_noise_type(Some(Cellular));
        noise.set_cellular_return_type(Some(output));
        noise.set_cellular_distance_function(Some(
            [Euclidean, EuclideanSq, Manhattan, Hybrid][index % 4],
        ));
        noise.set_cellular_jitter(Some(0.7));
        let text = format!(
            "noise_type = 2\ncellular_distance_function = {}\ncellular_jitter = 0.7\ncellular_return_type = {index}",
            index % 4
        );
        assert_matches(&text, Pair::new(noise, None), [0.0; 3]);
    }
}

#[test]
fn the_offset_comes_first_and_the_warp_shares_the_seed() {
    use DomainWarpType::{BasicGrid, OpenSimplex2, OpenSimplex2Reduced};
    let fractals =
        [FractalType::None, FractalType::DomainWarpProgressive, FractalType::DomainWarpIndependent];
    for (index, kind) in [OpenSimplex2, OpenSimplex2Reduced, BasicGrid].into_iter().enumerate() {
        let mut noise = default_noise();
        noise.set_seed(Some(-42));
        noise.set_frequency(Some(0.004));
        noise.set_fractal_type(Some(FractalType::PingPong));
        noise.set_fractal_octaves(Some(2));
        noise.set_fractal_lacunarity(Some(1.5));
        noise.set_fractal_gain(Some(0.4));
        noise.set_fractal_weighted_strength(Some(0.3));
        noise.set_fractal_ping_pong_strength(Some(1.25));
        let mut warp = default_warp();
        warp.set_seed(Some(-42));
        warp.set_domain_warp_type(Some(kind));
        warp.set_domain_warp_amp(Some(12.5));
        warp.set_frequency(Some(0.008));
        warp.set_fractal_type(Some(fractals[index]));
        warp.set_fractal_octaves(Some(3));
        warp.set_fractal_lacunarity(Some(1.75));
        warp.set_fractal_gain(Some(0.6));
        let text = format!(
            "seed = -42\nfrequency = 0.004\noffset = Vector3(12.5, -40, 3)\nfractal_type = 3\n\
             fractal_octaves = 2\nfractal_lacunarity = 1.5\nfractal_gain = 0.4\n\
             fractal_weighted_strength = 0.3\nfractal_ping_pong_strength = 1.25\n\
             domain_warp_enabled = true\ndomain_warp_type = {index}\ndomain_warp_amplitude = 12.5\n\
             domain_warp_frequency = 0.008\ndomain_warp_fractal_type = {index}\n\
             domain_warp_fractal_octaves = 3\ndomain_warp_fractal_lacunarity = 1.75\n\
             domain_warp_fractal_gain = 0.6"
        );
        assert_matches(&text, Pair::new(noise, Some(warp)), [12.5, -40.0, 3.0]);
    }
}

#[test]
fn godots_default_warp_and_a_high_lacunarity_match() {
    let warped = Pair::new(default_noise(), Some(default_warp()));
    assert_matches("domain_warp_enabled = true", warped, [0.0; 3]);
    let mut noise = default_noise();
    noise.set_fractal_octaves(Some(7));
    noise.set_fractal_lacunarity(Some(9.5));
    noise.set_fractal_gain(Some(0.9));
    let text = "fractal_octaves = 7\nfractal_lacunarity = 9.5\nfractal_gain = 0.9";
    assert_matches(text, Pair::new(noise, None), [0.0; 3]);
}

const SCENE: &str = r#"[gd_scene load_steps=7 format=3 uid="uid://c4f1"]

[ext_resource type="Script" path="res://player.gd" id="1_p"]

[sub_resource type="Shader" id="Shader_a"]
code = "shader_type spatial; // a \"quote\" and a ] bracket
[sub_resource type=\"FastNoiseLite\" id=\"in_a_string\"]
seed = 9
"

[sub_resource type="FastNoiseLite" id="FastNoiseLite_hills"]
resource_name = "Hills; rolling"
seed = 7 ; a comment

[sub_resource type="Animation" id="Animation_b"]
tracks/0/keys = {
"times": PackedFloat32Array(0, 1),
"values": [Vector2(0, 0), &"name",
[1, 2]]
}

[node name="A [b]" type="Node3D" groups=["x", "y z"]]
"a = b" = 3
script = ExtResource("1_p")
seed = 99

[connection signal="ready" from="." to="." method="_on_ready" binds= [1]]
"#;

const SECOND: &str = r#"
[sub_resource type="FastNoiseLite" id="FastNoiseLite_w"]
seed = 8

[sub_resource type="NoiseTexture2D" id="NoiseTexture2D_water"]
width = 16
height = 8
noise = SubResource("FastNoiseLite_w")
"#;

/// What `sample` prints for a file at one point.
fn sampled(shell: &Shell, source: &str) -> f32 {
    let outcome = shell.run(&format!("sample {source}"), b"10,20\n");
    assert_eq!((outcome.status, &*outcome.errors), (Some(0), ""), "{source}");
    String::from_utf8(outcome.out).unwrap().trim().parse().unwrap()
}

fn assert_seed(shell: &Shell, source: &str, seed: i32) {
    let mut noise = default_noise();
    noise.set_seed(Some(seed));
    assert!((sampled(shell, source) - noise.get_noise_2d(10.0, 20.0)).abs() < 1e-4, "{source}");
}

#[test]
fn a_noise_is_found_among_anything_else() {
    let shell = Shell::new();
    let mesh = format!(
        "\n[sub_resource type=\"Image\" id=\"i\"]\ndata = PackedByteArray({}0)\n",
        "255, ".repeat(1 << 20)
    );
    let (start, rest) = SCENE.split_once('\n').unwrap();
    let windows = format!("\u{FEFF}{}", SCENE.replace('\n', "\r\n"));
    for text in [SCENE.into(), windows, format!("{start}{mesh}{rest}")] {
        shell.write("level.tscn", text);
        assert_seed(&shell, "level.tscn", 7);
    }
    shell.write("empty.tres", "[gd_resource type=\"FastNoiseLite\" format=3]");
    assert_seed(&shell, "empty.tres", 0);
}

#[test]
fn several_noises_are_listed_and_one_is_picked_by_its_id() {
    let shell = Shell::new();
    shell.write("level.tscn", format!("{SCENE}{SECOND}"));
    let outcome = shell.run("sample level.tscn", b"");
    outcome.assert(2, "2 noises: pick one as in level.tscn::FastNoiseLite_hills");
    outcome.assert(2, "FastNoiseLite_hills (line 11), NoiseTexture2D_water (line 32)");
    assert_seed(&shell, "level.tscn::FastNoiseLite_hills", 7);
    assert_seed(&shell, "level.tscn::NoiseTexture2D_water", 8);
    assert_seed(&shell, "level.tscn::FastNoiseLite_w", 8);
    shell.run("sample level.tscn::hills", b"").assert(2, "no resource `hills`: pick one");
    shell.run("sample level.tscn::Shader_a", b"").assert(2, "a `Shader`, not a FastNoiseLite");
}

fn texture_of(path: &str) -> String {
    format!(
        "[gd_resource type=\"NoiseTexture2D\" load_steps=2 format=3]\n\n\
         [ext_resource type=\"FastNoiseLite\" uid=\"uid://q\" path=\"{path}\" id=\"1_n\"]\n\n\
         [resource]\nnoise = ExtResource(\"1_n\")\n"
    )
}

#[test]
fn other_files_of_the_project_are_followed_and_no_others() {
    let shell = Shell::new();
    std::fs::create_dir_all(shell.0.path().join("game/art")).unwrap();
    shell.write("outside.tres", resource("seed = 1"));
    shell.write("game/hills.tres", resource("seed = 5"));
    shell.write("game/hills.res", b"RSRC\0\0\0\0");
    shell.write("game/art/texture.tres", texture_of("res://hills.tres"));
    shell.run("sample game/art/texture.tres", b"").assert(2, "has a project.godot");

    shell.write("game/project.godot", "config_version=5\n");
    assert_seed(&shell, "game/art/texture.tres", 5);
    let scene = "[gd_scene format=3]\n[ext_resource type=\"Texture2D\" path=\"res://art/texture.tres\" id=\"1\"]";
    shell.write("game/level.tscn", scene);
    assert_seed(&shell, "game/level.tscn", 5);

    #[cfg(unix)]
    std::os::unix::fs::symlink("../outside.tres", shell.0.path().join("game/link.tres")).unwrap();
    for (path, words) in [
        ("res://gone.tres", "texture.tres:3: `res://gone.tres` is missing"),
        ("res://../outside.tres", "leads out of the project"),
        ("res://../gone.tres", "leads out of the project"),
        #[cfg(unix)]
        ("res://link.tres", "leads out of the project"),
        ("user://hills.tres", "leads out of the project"),
        ("../../outside.tres", "leads out of the project"),
        ("/etc/hostname", "leads out of the project"),
        ("res://art", "not a file"),
        ("res://hills.res", "binary format"),
        ("res://art/texture.tres", "a `NoiseTexture2D`, not a FastNoiseLite"),
    ] {
        shell.write("game/art/texture.tres", texture_of(path));
        shell.run("sample game/art/texture.tres", b"").assert(2, words);
    }
    let error = Recipe::parse(&texture_of("res://hills.tres"), "pasted").unwrap_err();
    assert!(error.to_string().contains("opens no other"), "{error}");
}

#[test]
fn bad_input_gets_its_cause() {
    let shell = Shell::new();
    let old = "[gd_resource type=\"NoiseTexture\" load_steps=2 format=2]\n\n\
               [sub_resource type=\"OpenSimplexNoise\" id=1]\nperiod = 32.0\n\n[resource]\nnoise = SubResource( 1 )\n";
    for (text, words) in [
        (old.into(), "OpenSimplexNoise is Godot 3's"),
        (String::new(), "start with [gd_resource or [gd_scene, and this is empty"),
        ("[gd_resource type=\"OpenSimplexNoise\" format=2]\n\n[resource]\n".into(), "Godot 3's"),
        ("RSRC\0\0\0\0".into(), "binary format: save the resource as .tres"),
        (
            "[gd_scene format=3]\n\n[node name=\"A\" type=\"Node\"]\n".into(),
            "no FastNoiseLite resource",
        ),
        ("[gd_resource type=\"NoiseTexture2D\" format=3]\n\n[resource]\n".into(), "has no noise"),
        (SCENE[..SCENE.find("seed = 9").unwrap()].into(), "a.tres:6: a string is never closed"),
        (resource("noise_type = 6"), "a.tres:4: noise_type"),
        (resource("\nfrequency = nan"), "a.tres:5: frequency"),
        (resource("fractal_octaves = 33"), "from 0 to 32"),
        (resource("offset = Vector2(1, 2)"), "a Vector3"),
        (resource("seed"), "no `=`"),
        (
            texture_of("").replace("ExtResource(\"1_n", "SubResource(\"x"),
            "`x`, which the file lacks",
        ),
    ] {
        shell.write("a.tres", text);
        shell.run("render a.tres -o a.png", b"").assert(2, words);
    }
    shell.write("a.tres", resource(""));
    shell.run("recipe a.tres -o a.tres", b"").assert(2, "would replace it");
    shell.write("B.TRES", resource(""));
    shell.run("recipe B.TRES -o B.TRES", b"").assert(2, "would replace it");
    shell.run("render a.tres --tileable -o a.png", b"").assert(2, "cannot tile");
}

#[test]
fn a_property_that_is_not_reproduced_is_named() {
    let shell = Shell::new();
    shell.write(
        "a.tres",
        resource("resource_name = \"a\"\nmetadata/note = 1\nscript = ExtResource(\"1\")"),
    );
    for command in ["render a.tres -o a.png", "sample a.tres", "recipe a.tres", "shader a.tres"] {
        assert_eq!(
            shell.warnings(command),
            "the property `script` of the FastNoiseLite is not reproduced"
        );
    }
}

#[test]
fn the_pages_files_and_commands_work() {
    let shell = Shell::new();
    let mut commands = 0;
    for block in include_str!("../../docs/fastnoise-lite.md").split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        match language {
            "toml" => shell.write("hills.toml", text),
            "ini" => shell.write("clouds.tres", text),
            _ => {}
        }
        shell.write("level.tscn", format!("{SCENE}{SECOND}"));
        for line in text.lines().filter(|_| language == "sh") {
            let line = line.split_once("noisewright ").unwrap().1.split(['#', '>']).next().unwrap();
            assert_eq!(shell.warnings(line), "", "{line}");
            commands += 1;
        }
    }
    assert!(commands >= 6, "{commands}");
}

#[test]
fn relative_paths_and_uids_are_followed() {
    let shell = Shell::new();
    ["a", "b", "moved", ".godot"]
        .into_iter()
        .for_each(|it| std::fs::create_dir(shell.0.path().join(it)).unwrap());
    shell.write("project.godot", "");
    shell.write("b/n.tres", resource("seed = 5"));
    shell.write("a/t.tres", texture_of("../b/n.tres"));
    assert_seed(&shell, "a/t.tres", 5);
    // The file with the uid wins, whether or not another is at the path.
    shell.write(".godot/n.tres", resource("seed = 7").replace("b2x7", "q"));
    shell.write("moved/n.tres", resource("seed = 6").replace("b2x7", "q"));
    for path in ["res://b/n.tres", "res://gone.tres"] {
        shell.write("a/t.tres", texture_of(path));
        assert_seed(&shell, "a/t.tres", 6);
    }
    shell.run("render a/t.tres --format png -o moved/n.tres", b"").assert(2, "would replace");
}

#[test]
fn projects_before_4_2_have_their_own_jitter() {
    let shell = Shell::new();
    shell.write("n.tres", resource("noise_type = 2"));
    for (version, jitter) in [("4.0", 0.45), ("4.1", 0.45), ("4.2", 1.0), ("4.10", 1.0)] {
        let features = format!("config/features=PackedStringArray(\"{version}\", \"Mobile\")");
        shell.write("project.godot", format!("[application]\r\n{features}\r\n"));
        let mut noise = default_noise();
        noise.set_noise_type(Some(NoiseType::Cellular));
        noise.set_cellular_jitter(Some(jitter));
        assert!(
            (sampled(&shell, "n.tres") - noise.get_noise_2d(10.0, 20.0)).abs() < 1e-4,
            "{version}"
        );
    }
}

#[test]
fn values_outside_the_inspectors_limits_are_as_godot_has_them() {
    let with = |change: fn(&mut FastNoiseLite)| {
        let mut noise = default_noise();
        change(&mut noise);
        Pair::new(noise, None)
    };
    let folded = with(|it| {
        it.set_fractal_type(Some(FractalType::PingPong));
        it.set_fractal_ping_pong_strength(Some(-0.75));
    });
    assert_matches("fractal_type = 3\nfractal_ping_pong_strength = -0.75", folded, [0.0; 3]);
    assert_matches("frequency = -0.01", with(|it| it.set_frequency(Some(-0.01))), [0.0; 3]);
    assert_matches("frequency = 0.0", with(|it| it.set_frequency(Some(0.0))), [0.0; 3]);
    assert_matches("fractal_octaves = -1", with(|it| it.set_fractal_octaves(Some(-1))), [0.0; 3]);
    assert_matches("fractal_gain = 500.0", with(|it| it.set_fractal_gain(Some(500.0))), [0.0; 3]);
    for frequency in [0.0, -0.02] {
        let mut warp = default_warp();
        warp.set_fractal_type(Some(FractalType::None));
        warp.set_frequency(Some(frequency));
        let properties = format!(
            "domain_warp_enabled = true\ndomain_warp_fractal_type = 0\ndomain_warp_frequency = {frequency}"
        );
        let errors = errors(&properties, &Pair::new(default_noise(), Some(warp)), [0.0; 3], 2);
        assert!(errors[errors.len() - 1] < 1e-4, "{frequency}: {:?}", errors.last());
    }
}

#[test]
fn a_volume_and_a_moved_picture_are_at_whole_coordinates() {
    let shell = Shell::new();
    shell.write("n.tres", resource(""));
    shell.write("n.toml", shell.ok("recipe n.tres"));
    let last = |line: &str| {
        let values = shell.run(&format!("render {line} -o -"), b"").out;
        f32::from_le_bytes(*values.last_chunk().unwrap())
    };
    let noise = default_noise();
    for name in ["n.tres", "n.toml"] {
        assert!(
            (last(&format!("{name} --size 8x6x4")) - noise.get_noise_3d(7.0, 5.0, 3.0)).abs()
                < 1e-4
        );
        assert!(
            (last(&format!("{name} --size 8 --origin 512,-9")) - noise.get_noise_2d(519.0, -2.0))
                .abs()
                < 1e-4
        );
    }
}

#[test]
fn comments_and_empty_values() {
    let shell = Shell::new();
    shell.write("a.tres", resource("#add a seed\nmetadata/tint = #ff0000\nseed = 3 # face"));
    assert_seed(&shell, "a.tres", 3);
    shell.write("a.tres", resource("resource_name = \nseed = 9"));
    shell.run("sample a.tres", b"").assert(2, "a.tres:4: `resource_name` has no value");
}
