//! The layers of water in recipes, and rivers as lines.

use std::f64::consts::TAU;

use noisewright::{
    Error, Heightmap, Noise, Picture, Post, Recipe, Region, Renderer, River, TextureMap,
};
use serde_json::Value;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::common::{all, gpus, largest_difference, with};
use crate::device::{buffer, submit};
use crate::elevation::{UTM, placed};
use crate::geotiff::Page;
use crate::heightmaps::SIDE;
use crate::shell::Shell;

const LAYERS: [&str; 5] = ["lake", "drainage", "river", "flow-x", "flow-y"];

fn watered(formula: &str, settings: &[&str]) -> Recipe {
    let mut recipe = with(Noise::parse(formula).unwrap(), settings);
    for layer in LAYERS {
        let mut map = TextureMap::new(layer);
        map.outputs.push(Noise::of("surface").set("layer", layer));
        recipe.maps.push(map);
    }
    recipe
}

fn layer(ground: &Picture, name: &str) -> Vec<f32> {
    ground.map(name).unwrap().values().unwrap()
}

fn of_heights(side: u32, heights: Vec<f32>, area: f64) -> Picture {
    let mut post = Post::default();
    post.river_area = Some(area);
    Renderer::cpu().process(Heightmap::new(side, side, heights).unwrap(), &post).unwrap()
}

#[test]
fn a_recipes_layers_are_those_of_its_saved_heights_on_every_back_end() {
    let hills = "fbm(perlin(frequency = 4), octaves = 4)";
    for settings in [
        &[][..],
        &["sea-level=-0.1"],
        &["tileable=true"],
        &["invert=true", "range=-2,2", "normalize=true"],
        &["erode={ type = 'thermal', steps = 2 }"],
    ] {
        for renderer in all() {
            // In small tiles, which each read their own part of a layer.
            let renderer = renderer.tile_size(40).unwrap();
            let ground = renderer.picture(watered(hills, settings), &Region::new(90, 70)).unwrap();
            let saved = Heightmap::new(90, 70, ground.values().unwrap()).unwrap();
            let mut post = Post::default();
            post.sea_level = ground.sea_level().unwrap().map(|_| "0".parse().unwrap());
            let saved = saved.tileable(settings == ["tileable=true"]);
            let saved = Renderer::cpu().process(saved, &post).unwrap();
            for name in LAYERS {
                let [own, expected] = [&ground, &saved].map(|it| layer(it, name));
                assert!(expected.iter().any(|&it| it > 0.01));
                let error = largest_difference(&own, &expected);
                assert!(error < 1e-6, "{name} with {settings:?} on {renderer}: {error}");
            }
        }
    }
}

#[test]
fn flow_is_the_logarithm_of_drainage() {
    let ground =
        Renderer::cpu().picture(watered("fbm(perlin())", &[]), &Region::new(64, 32)).unwrap();
    let expected: Vec<f32> =
        layer(&ground, "drainage").iter().map(|it| (it * 2048.0).log2()).collect();
    assert!(largest_difference(&ground.flow().unwrap().values().unwrap(), &expected) < 1e-5);
}

#[test]
fn water_runs_straight_down_a_slope_at_any_angle() {
    for angle in (0..48).map(|step| 0.03 + TAU * f64::from(step) / 48.0) {
        let (sin, cos) = angle.sin_cos();
        let plane = (0..128 * 128)
            .map(|at| -(cos * f64::from(at % 128) + sin * f64::from(at / 128)) as f32);
        let plane: Vec<f32> = plane.collect();
        let dry = of_heights(128, plane.clone(), 1.0);
        for (name, expected) in [("flow-x", cos), ("flow-y", sin)] {
            assert!(
                largest_difference(&layer(&dry, name), &[expected as f32; 128 * 128]) < 1e-3,
                "{angle}"
            );
        }
        let rivers = of_heights(128, plane, 1e-6).rivers().unwrap();
        let longest = &rivers.iter().max_by_key(|it| it.points.len()).unwrap().points;
        for point in longest {
            let [x, y] =
                [0, 1].map(|axis| 128.0 * (point.position[axis] - longest[0].position[axis]));
            assert!(longest.len() > 100 && (x * sin - y * cos).abs() < 2.5, "{angle}: {x}, {y}");
        }
    }
}

/// The share of the rivers' length that runs nearer to one of the grid's eight directions than to those between.
fn along_the_grid(rivers: &[River]) -> f64 {
    let reaches = rivers.iter().flat_map(|river| river.points.windows(9));
    let angles: Vec<f64> = reaches
        .map(|it| {
            (it[8].position[1] - it[0].position[1]).atan2(it[8].position[0] - it[0].position[0])
        })
        .collect();
    assert!(angles.len() > 3000);
    angles.iter().filter(|angle| (8.0 * *angle).cos() > 0.0).count() as f64 / angles.len() as f64
}

#[test]
fn rivers_prefer_no_direction_on_hills_lakes_or_flats() {
    let bowls = "fbm(simplex(frequency = 3), octaves = 2)";
    let hills = "fbm(simplex(frequency = 3), octaves = 7)";
    for (formula, more) in
        [("0", "seed=0"), (bowls, "seed=0"), (hills, "seed=0"), (hills, "erode=hydraulic")]
    {
        let recipe = watered(formula, &["river-area=0.0002", more]);
        let rivers =
            Renderer::cpu().picture(recipe, &Region::new(400, 400)).unwrap().rivers().unwrap();
        let share = along_the_grid(&rivers);
        println!("{formula}, {more}: {share:.3}");
        assert!((0.42..0.58).contains(&share), "{formula}, {more}: {share}");
    }
}

#[test]
fn a_river_nodes_own_area_replaces_the_recipes() {
    let river = |node: &str, area: f64| {
        let map = format!("maps={{ a = {{ output = 'surface(layer = river{node})' }} }}");
        let recipe = with(Noise::perlin().fbm(), &[&map, "map=a", &format!("river-area={area}")]);
        Renderer::cpu().picture(recipe, &Region::new(80, 80)).unwrap().values().unwrap()
    };
    assert_eq!(river(", area = 0.05", 0.002), river("", 0.05));
    assert!(river("", 0.002).iter().sum::<f32>() > 3.0 * river("", 0.05).iter().sum::<f32>());
}

fn geojson(shell: &Shell, name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(shell.0.path().join(name)).unwrap()).unwrap()
}

fn line(feature: &Value) -> Vec<[f64; 3]> {
    serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap()
}

#[test]
fn a_valley_in_a_geotiff_has_its_river_on_its_floor() {
    let shell = Shell::new();
    // Cells are 20 m wide and 50 m long. The floor falls to the south, and bears east as it does.
    let floor = |south: f64| 150.0 + 0.2 * south;
    let height = |at: usize| {
        let [east, south] = [20.0 * ((at % SIDE) as f64 + 0.5), 50.0 * ((at / SIDE) as f64 + 0.5)];
        (900.0 - 0.04 * south + 0.6 * (east - floor(south)).abs()) as f32
    };
    let heights: Vec<f32> = (0..SIDE * SIDE).map(height).collect();
    shell.write("v.tif", placed(Page::new(3, &heights), [20.0, 50.0], [5e5, 4e6], &UTM));
    let flags = "--river-area 0.05 --rivers v.geojson";
    assert_eq!(shell.warnings(&format!("process v.tif {flags} --flow f.tif -o v_{{map}}.tif")), "");

    let rivers = geojson(&shell, "v.geojson");
    assert_eq!(rivers["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::32632");
    let [river] = &rivers["features"].as_array().unwrap()[..] else { panic!("{rivers}") };
    let points = line(river);
    assert!(
        points.len() > 25
            && points.len() == river["properties"]["widths"].as_array().unwrap().len()
    );
    for &[east, north, up] in &points {
        let south = 4e6 - north;
        assert!((east - 5e5 - floor(south)).abs() < 10.0, "{east}, {north}");
        assert!((up - (900.0 - 0.04 * south)).abs() < 6.0);
    }
    assert_eq!(points.last().unwrap()[1], 4e6 - 50.0 * 31.5);

    for name in LAYERS.map(|it| format!("v_{it}.tif")).into_iter().chain(["f.tif".into()]) {
        let mut file =
            Decoder::new(std::fs::File::open(shell.0.path().join(name)).unwrap()).unwrap();
        assert_eq!(file.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap(), UTM);
        assert_eq!(file.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(), [20.0, 50.0, 0.0]);
        assert_eq!(file.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap()[3..5], [5e5, 4e6]);
    }
    // The western side falls by 0.6 to the east, and by 0.04 - 0.6 x 0.2 to the south.
    let before = shell.files().len();
    shell.ok("process v.tif --map height -o {map}.r32");
    assert_eq!(shell.files().len(), before + 1);
    shell.ok("process v.tif --map flow-y --river-area 1 -o {map}.r32");
    let down: Vec<f32> = bytemuck::pod_collect_to_vec(&shell.pixels("flow-y.r32"));
    assert!((down[16 * SIDE + 4] + 0.08 / 0.6f32.hypot(0.08)).abs() < 1e-3);
}

#[test]
fn a_system_with_no_code_is_named_by_its_text_or_warned_of() {
    let shell = Shell::new();
    let grid = "ncols 3\nnrows 3\nxllcorner 900\nyllcorner 900\ncellsize 10\n5 5 5 5 3 5 5 1 5";
    shell.write("a.asc", grid);
    assert!(shell.warnings("process a.asc --rivers a.geojson -o a.tif").contains("no EPSG code"));
    assert_eq!(geojson(&shell, "a.geojson")["crs"]["properties"]["name"], r#"LOCAL_CS["unknown"]"#);
    // Albers on NAD83, in feet.
    let mut keys =
        vec![1, 1, 0, 7, 1024, 0, 1, 1, 2048, 0, 1, 4269, 3072, 0, 1, 32767, 3075, 0, 1, 11];
    keys.extend([3076, 0, 1, 9002, 3078, 34736, 1, 0, 3082, 34736, 1, 1]);
    let page = Page::new(3, &[0f32; SIDE * SIDE]).doubles(34736, &[29.5, 1e4]);
    shell.write("albers.tif", placed(page, [30.0; 2], [0.0; 2], &keys));
    assert_eq!(shell.warnings("process albers.tif --rivers a.geojson -o a.tif"), "");
    let definition = "+proj=aea +lat_1=29.5 +x_0=3048 +to_meter=0.3048";
    assert_eq!(geojson(&shell, "a.geojson")["crs"]["properties"]["name"], definition);
    let system = r#"PROJCS["a\b",UNIT["Meter",1.0]]"#;
    shell.write("a.prj", system);
    assert_eq!(shell.warnings("process a.asc --rivers a.geojson -o a.tif"), "");
    let rivers = geojson(&shell, "a.geojson");
    assert_eq!(rivers["crs"]["properties"]["name"], system);
    assert_eq!(line(&rivers["features"][0]), [[915.0, 915.0, 3.0], [915.0, 905.0, 1.0]]);
}

#[test]
fn one_command_writes_a_presets_maps_and_rivers() {
    let shell = Shell::new();
    let line_of = |preset: &str| format!("render {preset} --rivers r.geojson -o {{map}}.png");
    assert_eq!(shell.warnings(&line_of("river-valley --size 257 --origin 100,0")), "");
    let maps = [
        "albedo.png",
        "flow.png",
        "height.png",
        "normal.png",
        "r.geojson",
        "splat.png",
        "water.png",
    ];
    assert_eq!(shell.files(), maps);
    let water = shell.pixels("water.png");
    for [x, y, _] in line(&geojson(&shell, "r.geojson")["features"][0]) {
        let [x, y] = [x - 100.0, y].map(|metres| (metres / 4000.0 * 257.0) as usize);
        assert!(water[y * 257 + x] > 127);
    }
    assert_eq!(shell.warnings(&line_of("world-map --size 384x256")), "");
    let rivers = geojson(&shell, "r.geojson");
    let mouths = rivers["features"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["properties"]["joins"].is_null());
    let heights: Vec<f64> = mouths.map(|it| line(it).last().unwrap()[2]).collect();
    assert!(heights.len() > 20 && heights.iter().all(|&it| it == 0.0));
}

#[test]
fn what_cannot_drain_is_refused_before_any_work() {
    let shell = Shell::new();
    shell.write("lakes.toml", watered("perlin()", &[]).to_toml().unwrap());
    shell.write("a.r32", [0; 16]);
    for (line, words) in [
        ("render lakes.toml --size 16385 --map lake", "16384x16384"),
        ("render --size 20000 --rivers r.geojson", "16384x16384"),
        ("render --projection sphere --rivers r.geojson", "flat image"),
        ("render --rivers r.shp", ".geojson"),
        ("render --river-area 0 --rivers r.geojson", "river-area"),
        ("render --sediment s.png", "needs erosion"),
        ("process a.r32 --map lakes", "lake"),
        ("process a.r32 --map lake --hillshade", "leave out --map"),
        ("process a.r32 --rivers a.r32", ".geojson"),
    ] {
        shell.run(&format!("{line} -o b.png"), b"").assert(2, words);
    }
    if cfg!(target_os = "linux") {
        let program = env!("CARGO_BIN_EXE_noisewright");
        let script =
            "ulimit -v 4000000; exec \"$0\" render lakes.toml --size 16000 --map lake -o b.png";
        let child = shell.command("sh").args(["-c", script, program]).spawn().unwrap();
        crate::shell::Outcome::of(child).assert(2, "more memory than there is");
    }
    assert_eq!(shell.files(), ["a.r32", "lakes.toml"]);

    let program = watered("perlin()", &[]).map("river").unwrap().compile(2).unwrap();
    let gpu = &gpus()[0];
    submit(gpu, |encoder| {
        let target = buffer(gpu, &[0; 64]);
        let error = gpu.generator().fill_buffer(encoder, &program, &Region::new(4, 4), &target, 0);
        assert!(matches!(error, Err(Error::NeedsReadback { .. })), "{error:?}");
    });
}
