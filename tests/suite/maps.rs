//! Maps and their layers: in files, from Rust, and on the command line.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use noisewright::wgpu::{TextureFormat, TextureUsages};
use noisewright::{Error, Noise, Recipe, Region, Renderer, Stage, TextureMap};

use crate::common::{all, gpus, largest_difference, with};
use crate::device::{buffer, floats, submit, texels, texture};
use crate::shell::Shell;

const SET: &str = "version = 1
output = 'hills'
size = [40, 24]
colors = 'fire'

[nodes.hills]
type = 'perlin'
frequency = 3

[[maps.albedo.layers]]
colors = 'terrain'
[[maps.albedo.layers]]
colors = '#fff'
mask = { type = 'surface', layer = 'curvature' }

[maps.normal]
normals = 'opengl'

[maps.orm]
output = [{ type = 'surface', layer = 'occlusion' }, { type = 'worley' }, 0]
range = [0, 1]

[maps.Height]
depth = 16
";

fn set(settings: &[&str]) -> Recipe {
    with(Recipe::parse(SET, "set").unwrap(), settings)
}

fn values(renderer: &Renderer, recipe: &Recipe) -> Vec<f32> {
    renderer.picture(recipe, &Region::new(40, 24)).unwrap().values().unwrap()
}

fn painted(ground: Noise, settings: &[&str], layers: &str) -> Recipe {
    with(with(ground, settings), &[&format!("maps={{ a = {{ layers = [{layers}] }} }}"), "map=a"])
}

#[test]
fn a_set_is_saved_and_read_whole() {
    let text = set(&["maps.albedo.layers.2.colors=#123", "maps.height.invert=true", "map=orm"])
        .to_toml()
        .unwrap();
    let again = Recipe::parse(&text, "").unwrap();
    assert_eq!(again.to_toml().unwrap(), text);
    assert_eq!(again.maps[0].layers[1].colors, "#123,#123".parse().unwrap());
    assert!(again.maps[3].post.invert && again.maps[3].depth == Some(16));
    assert_eq!(
        values(&Renderer::cpu(), &again),
        values(&Renderer::cpu(), &set(&["maps.height.invert=true"]).map("ORM").unwrap())
    );
    let json = serde_json::to_string(&again).unwrap();
    assert_eq!(serde_json::from_str::<Recipe>(&json).unwrap().to_toml().unwrap(), text);
}

#[test]
fn one_layer_has_the_colours_that_its_ramp_gives_a_picture() {
    let eroded = "erode={ type = 'thermal', steps = 3 }";
    for (ramp, settings) in [
        ("magma", &[][..]),
        ("0.2:#f00,0.5:#0f08,0.5:#00f,0.9:#fff", &["range=centered"]),
        ("terrain", &["sea-level=35%", "flatten-sea=true", eroded]),
        ("stone", &["invert=true", "range=measured"]),
    ] {
        let layered = painted(Noise::perlin(), settings, &format!("{{ colors = '{ramp}' }}"));
        let plain = with(with(Noise::perlin(), settings), &[&format!("colors={ramp}")]);
        for renderer in all() {
            // A picture's ramp is a table, which softens a sharp step over a thousandth of the range.
            let (expected, got) = (values(&renderer, &plain), values(&renderer, &layered));
            let beyond = expected.iter().zip(&got).filter(|(a, b)| (*a - *b).abs() > 2e-3).count();
            assert!(expected.len() == got.len() && beyond <= 8, "{ramp} on {renderer}: {beyond}");
        }
    }
}

#[test]
fn layers_blend_in_order_and_in_linear_light() {
    for (layers, linear, stored) in [
        (
            "{ colors = '#000' }, { colors = '#fff', mask = 0.5 }",
            &[0.5, 0.5, 0.5][..],
            &[188, 188, 188][..],
        ),
        (
            "{ colors = '#f00' }, { colors = '#0f0', mask = 7 }, { colors = '#00f', mask = -1 }",
            &[0.0, 1.0, 0.0],
            &[0, 255, 0],
        ),
        (
            "{ colors = '#f00' }, { colors = '#00ff0033', mask = 0.5 }",
            &[0.9, 0.1, 0.0],
            &[243, 89, 0],
        ),
        // With nothing opaque under them, they leave alpha.
        (
            "{ colors = '#f00', mask = 0.5 }, { colors = '#00f', mask = 0.5 }",
            &[1.0 / 3.0, 0.0, 2.0 / 3.0, 0.75],
            &[156, 0, 213, 191],
        ),
    ] {
        for renderer in all() {
            let picture = renderer
                .picture(painted(Noise::perlin(), &[], layers), &Region::new(1, 1))
                .unwrap();
            assert!(
                largest_difference(&picture.values().unwrap(), linear) < 1e-5,
                "{layers} on {renderer}"
            );
            assert_eq!(
                crate::post::bytes(&picture, noisewright::Sample::U8),
                stored,
                "{layers} on {renderer}"
            );
        }
    }
}

#[test]
fn erosion_and_measuring_run_once_for_all_maps() {
    // A file of 16 bits would be looked over for summits that are cut flat.
    let recipe = set(&[
        "erode={ type = 'thermal', steps = 3 }",
        "range=measured",
        "sea-level=20%",
        "maps.height.depth=8",
    ]);
    let passes = |name: &str| {
        let stages = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&stages);
        let renderer = Renderer::cpu().watch(move |progress| {
            seen.lock().unwrap().extend(
                (progress.done == 0 && progress.stage != Stage::Rendering)
                    .then_some(progress.stage),
            );
            ControlFlow::Continue(())
        });
        let folder = tempfile::tempdir().unwrap();
        renderer
            .picture(&recipe, &recipe.region().unwrap())
            .unwrap()
            .save(folder.path().join(name))
            .unwrap();
        (stages.lock().unwrap().clone(), folder.path().read_dir().unwrap().count())
    };
    let (alone, _) = passes("a.png");
    assert!(alone.contains(&Stage::Eroding) && alone.contains(&Stage::Measuring));
    assert_eq!(passes("{map}.png"), (alone, 4));
}

#[test]
fn a_generator_makes_each_map_or_says_that_it_needs_readback() {
    let region = Region::new(40, 24);
    for gpu in gpus() {
        let target = texture(
            gpu,
            TextureFormat::Rgba32Float,
            [40, 24, 1],
            false,
            1,
            TextureUsages::COPY_DST,
        );
        let fill = |recipe: &Recipe| {
            let (program, mut result) = (recipe.compile(2).unwrap(), Ok(()));
            submit(gpu, |encoder| {
                result = gpu.generator().fill_texture(encoder, &program, &region, &target)
            });
            result.map(|()| texels(gpu, &target, 0))
        };
        for name in ["albedo", "normal", "orm"] {
            let recipe = set(&["sea-level=0.1"]).map(name).unwrap();
            let got: Vec<f32> =
                fill(&recipe).unwrap().chunks(4).flat_map(|it| it[..3].to_vec()).collect();
            assert!(
                largest_difference(&values(&Renderer::reference(), &recipe), &got) < 1e-3,
                "{name}"
            );
            for (setting, words) in [
                ("erode=thermal", "erosion"),
                ("range=measured", "measured"),
                ("sea-level=9%", "percent"),
            ] {
                let error = fill(&set(&[setting]).map(name).unwrap()).unwrap_err();
                assert!(
                    matches!(&error, Error::NeedsReadback { map, cause, .. } if map.as_deref() == Some(name) && cause.contains(words)),
                    "{error}"
                );
            }
        }
        // A map that reads nothing of the ground needs none of its erosion.
        fill(&set(&["erode=thermal", "maps.orm.output=0.5"]).map("orm").unwrap()).unwrap();

        let program = set(&[]).map("orm").unwrap().compile(2).unwrap();
        let out = buffer(gpu, &[0; 40 * 24 * 3 * 4]);
        gpu.generator().compile_for_buffer(&program, &region).unwrap();
        submit(gpu, |encoder| {
            gpu.generator().fill_buffer(encoder, &program, &region, &out, 0).unwrap()
        });
        assert!(
            largest_difference(
                &Renderer::cpu().render(&program, &region).unwrap(),
                &floats(gpu, &out)
            ) < 1e-4
        );
    }
}

#[test]
fn the_command_writes_a_set_or_one_map() {
    let shell = Shell::new();
    shell.write("a.toml", SET);
    assert_eq!(shell.warnings("render a.toml -o a_{map}.png"), "");
    assert_eq!(
        shell.files(),
        ["a.toml", "a_Height.png", "a_albedo.png", "a_normal.png", "a_orm.png"]
    );
    for (line, same_as) in [
        ("a.toml --map normal", "a_normal.png"),
        ("a.toml --normals opengl", "a_normal.png"),
        ("a.toml --colors none --depth 16", "a_Height.png"),
        ("a_orm.png", "a_orm.png"),
    ] {
        shell.ok(&format!("render {line} -o b.png"));
        assert!(shell.pixels("b.png") == shell.pixels(same_as), "{line}");
    }

    let flags = "--erode thermal --erode-steps 3 --relief 0.5 --invert --normals directx";
    shell.ok(&format!("render a.toml {flags} --split 30 -o c_{{map}}_{{x}}_{{y}}.png"));
    shell.ok(&format!("render a.toml {flags} --split 30 -o d_{{x}}_{{y}}.png"));
    assert_eq!(shell.pixels("c_normal_1_0.png"), shell.pixels("d_1_0.png"));
    assert_eq!(shell.files().iter().filter(|name| name.starts_with("c_")).count(), 8);
    assert!(shell.warnings("render --size 32 -o {map}.png").contains("no maps"));
    assert!(shell.ok("info a.toml").contains(r#"["albedo","normal","orm","Height"]"#));
}

#[test]
fn bad_maps_are_errors_at_their_lines() {
    let shell = Shell::new();
    shell.write("a.toml", SET);
    shell
        .run("render a.toml --map rough -o a.png", b"")
        .assert(2, "there is no map `rough`: the maps are albedo, normal, orm, Height");
    shell.run("render stone --map albedo -o a.png", b"").assert(2, "has no [maps.NAME] tables");
    shell.run("render a.toml --colors fire -o {map}.png", b"").assert(2, "pick it with --map");
    shell
        .run("render a.toml --set maps.albedo.layers.3.mask=1 -o a.png", b"")
        .assert(2, "there is no `maps.albedo.layers.3.mask`");
    assert!(
        matches!(set(&[]).map("rough"), Err(Error::UnknownMap { known, .. }) if known.len() == 4)
    );
    for (old, new, words) in [
        ("maps.normal", "maps.'../normal'", "a.toml:16: a map's name cannot be `../normal`"),
        ("maps.normal", "maps.'c:normal'", "a.toml:16: a map's name"),
        ("maps.normal", "maps.'{x}'", "a.toml:16: a map's name"),
        ("maps.normal", "maps.''", "a.toml:16: a map's name"),
        (
            "maps.normal",
            "maps.height",
            "a.toml:23: the maps `height` and `Height` have the same name",
        ),
        ("normals =", "normls =", "a.toml:17: a map has no key `normls`: did you mean `normals`"),
        ("normals = 'opengl'", "erode = 'thermal'", "a.toml:17: `erode` is the same for all maps"),
        (
            "range = [0, 1]",
            "colors = 'fire'",
            "a.toml:19: colors, normals, hillshade, a sea level and erosion need one output",
        ),
        ("colors = '#fff'", "", "a.toml:12: a layer needs `colors`"),
        ("colors = '#fff'", "range = 'measured'", "a.toml:13: a layer's range cannot be measured"),
        ("depth = 16", "depth = 12", "a.toml:23: depth cannot be 12"),
        ("depth = 16", "output = 'hils'", "a.toml:24: there is no node `hils`"),
        ("colors = 'fire'", "map = 'rough'", "a.toml:4: there is no map `rough`"),
    ] {
        shell.write("a.toml", SET.replace(old, new));
        shell.run("render a.toml -o {map}.png", b"").assert(2, words);
    }
    assert_eq!(shell.files(), ["a.toml"]);

    let mut recipe = Recipe::from(Noise::perlin());
    recipe.maps.push(TextureMap::new("../out"));
    let picture = Renderer::cpu().picture(recipe, &Region::new(4, 4)).unwrap();
    assert!(matches!(picture.save(shell.0.path().join("{map}.png")), Err(Error::Invalid { .. })));
}

#[test]
fn a_failure_in_one_map_leaves_the_old_set_as_it_was() {
    let shell = Shell::new();
    shell.write("albedo.png", "old");
    let renders = Mutex::new(0);
    let renderer = Renderer::cpu().watch(move |progress| {
        let mut renders = renders.lock().unwrap();
        *renders += u32::from(progress.stage == Stage::Rendering && progress.done > 0);
        if *renders < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let picture = renderer.picture(set(&[]), &Region::new(40, 24)).unwrap();
    assert!(matches!(picture.save(shell.0.path().join("{map}.png")), Err(Error::Cancelled)));
    assert_eq!(shell.files(), ["albedo.png"]);
    assert_eq!(std::fs::read(shell.0.path().join("albedo.png")).unwrap(), b"old");
}
