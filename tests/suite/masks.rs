//! Masks from the eroded ground, and splat maps.

use noisewright::{Error, Noise, Picture, Recipe, Region, Renderer, SurfaceLayer, TextureMap};

use crate::common::{all, correlation, gpus, largest_difference, with};
use crate::device::{buffer, submit};
use crate::shell::Shell;
use crate::terrain::fast;

const SIDE: usize = 96;
const RIVERS: &str = "erode={ type = 'hydraulic', steps = 10 }";

/// Hills in a sea, with a map for each layer.
fn surveyed(settings: &[&str]) -> Recipe {
    let hills = Noise::perlin().frequency(3.0).fbm().octaves(4);
    let mut recipe =
        with(hills, &[&["sea-level=-0.2", "range=-1,1", "relief=0.3"], settings].concat());
    for layer in ["height", "slope", "flow", "sediment", "wear"] {
        let mut map = TextureMap::new(layer);
        map.outputs.push(Noise::of("surface").set("layer", layer));
        recipe.maps.push(map);
    }
    recipe
}

fn ground(renderer: &Renderer, settings: &[&str]) -> Picture {
    renderer.picture(surveyed(settings), &Region::new(SIDE as u32, SIDE as u32)).unwrap()
}

fn layer(ground: &Picture, name: &str) -> Vec<f32> {
    ground.map(name).unwrap().values().unwrap()
}

#[test]
fn each_runs_from_0_to_1_over_the_land_on_every_back_end() {
    let definition = ground(&Renderer::reference(), &[RIVERS]);
    for renderer in fast() {
        // In small tiles, which each read their own part of a mask.
        let ground = ground(&renderer.clone().tile_size(40).unwrap(), &[RIVERS]);
        let heights = layer(&ground, "height");
        for name in ["flow", "sediment", "wear"] {
            let mask = layer(&ground, name);
            let highest = mask.iter().copied().fold(0.0, f32::max);
            assert!((highest - 1.0).abs() < 1e-6, "{name} on {renderer}: {highest}");
            assert!(
                mask.iter()
                    .zip(&heights)
                    .all(|(&it, &height)| it == 0.0 || (it > 0.0 && height >= 0.0))
            );
            let error = largest_difference(&mask, &layer(&definition, name));
            assert!(error < 5e-3, "{name} on {renderer}: {error}");
        }
    }
}

#[test]
fn they_are_what_the_erosion_did() {
    let cpu = Renderer::cpu();
    let before = layer(&ground(&cpu, &[]), "height");
    let eroded = ground(&cpu, &[RIVERS]);
    let after = layer(&eroded, "height");
    let on_land = |values: Vec<f32>| -> Vec<f32> {
        values.into_iter().zip(&after).filter(|it| *it.1 >= 0.0).map(|it| it.0).collect()
    };
    for (name, whole) in [("flow", eroded.flow()), ("sediment", eroded.sediment())] {
        let likeness =
            correlation(&on_land(layer(&eroded, name)), &on_land(whole.unwrap().values().unwrap()));
        assert!(likeness > 0.999_999, "{name}: {likeness}");
    }

    // Slumps count too, and so does every pass.
    let twice = ground(
        &cpu,
        &[
            "erode=[{ type = 'thermal', steps = 3, shores = 'move' }, { type = 'thermal', talus = 15, shores = 'move' }]",
        ],
    );
    let after = layer(&twice, "height");
    for (name, sign) in [("sediment", 1.0), ("wear", -1.0)] {
        let change =
            |(was, is): (&f32, &f32)| if *is < 0.0 { 0.0 } else { (sign * (is - was)).max(0.0) };
        let expected: Vec<f32> = before.iter().zip(&after).map(change).collect();
        assert!(correlation(&layer(&twice, name), &expected) > 0.999_99, "{name}");
    }
}

#[test]
fn a_slope_mask_agrees_with_the_height_map_written_beside_it() {
    let shell = Shell::new();
    let mut recipe = surveyed(&[
        "erode={ type = 'hydraulic', shores = 'keep', steps = 20 }",
        "flatten-sea=true",
    ]);
    recipe.maps[0].outputs.clear();
    shell.write("hills.toml", recipe.to_toml().unwrap());
    for backend in ["cpu", "gpu"] {
        shell.ok(&format!(
            "render hills.toml --size {SIDE} --backend {backend} -o {backend}-{{map}}.r32"
        ));
        let [heights, slopes] = ["height", "slope"].map(|name| {
            let bytes =
                std::fs::read(shell.0.path().join(format!("{backend}-{name}.r32"))).unwrap();
            bytemuck::pod_collect_to_vec::<u8, f32>(&bytes)
        });
        for at in (1..SIDE - 1).flat_map(|y| (1..SIDE - 1).map(move |x| y * SIDE + x)) {
            let rise =
                (heights[at + 1] - heights[at - 1]).hypot(heights[at + SIDE] - heights[at - SIDE]);
            // The range of 2 is 0.3 high, and the map 1 wide.
            let degrees = (rise * 0.15 * SIDE as f32 / 2.0).atan().to_degrees();
            assert!((degrees - slopes[at]).abs() < 0.01, "{backend}: {} for {degrees}", slopes[at]);
        }
        assert!(slopes.iter().any(|&it| it > 30.0) && slopes.contains(&0.0));
    }
}

#[test]
fn ground_that_erosion_leaves_alone_has_masks_of_0() {
    let mut recipe = surveyed(&[RIVERS]);
    recipe.outputs = vec![Noise::constant(0.5)];
    let level = Renderer::cpu().picture(recipe, &Region::new(SIDE as u32, SIDE as u32)).unwrap();
    let hurried = ground(&Renderer::cpu(), &["erode={ type = 'hydraulic', steps = 0 }"]);
    for name in ["sediment", "wear"] {
        assert!(
            [&level, &hurried].iter().all(|it| layer(it, name) == [0.0; SIDE * SIDE]),
            "{name}"
        );
    }
}

#[test]
fn a_mask_with_no_erosion_is_an_error_that_names_the_table() {
    for map in ["sediment", "wear"] {
        let error = surveyed(&[]).map(map).unwrap().compile(2).unwrap_err().to_string();
        assert!(error.contains("[[erode]]"), "{error}");
    }
    let program = surveyed(&[RIVERS]).map("flow").unwrap().compile(2).unwrap();
    let gpu = &gpus()[0];
    submit(gpu, |encoder| {
        let error = gpu.generator().fill_buffer(
            encoder,
            &program,
            &Region::new(4, 4),
            &buffer(gpu, &[0; 64]),
            0,
        );
        assert!(matches!(error, Err(Error::NeedsReadback { .. })), "{error:?}");
    });
}

#[test]
fn a_splat_maps_weights_sum_to_1() {
    let mut splat = TextureMap::new("splat");
    splat.outputs =
        vec![Noise::perlin(), Noise::value() * 3.0, Noise::surface(SurfaceLayer::Height)];
    splat.splat = true;
    let mut recipe = Recipe::from(Noise::simplex());
    recipe.maps.push(splat);
    let recipe = Recipe::parse(&recipe.to_toml().unwrap(), "saved").unwrap();
    for renderer in all() {
        let weights = layer(&renderer.picture(&recipe, &Region::new(40, 40)).unwrap(), "splat");
        for pixel in weights.chunks(3) {
            assert!(
                (pixel.iter().sum::<f32>() - 1.0).abs() < 1e-5 && pixel.iter().all(|it| *it >= 0.0),
                "{pixel:?}"
            );
        }
        assert!(
            weights.chunks(3).any(|it| it == [1.0, 0.0, 0.0])
                && weights.chunks(3).any(|it| it.iter().all(|it| *it > 0.1))
        );
    }
    for setting in ["output=1", "range=[0, 2]"] {
        let (key, value) = setting.split_once('=').unwrap();
        let error =
            recipe.clone().set(&format!("maps.splat.{key}"), value).unwrap_err().to_string();
        assert!(error.contains("needs 2 to 4 outputs, and no range"), "{error}");
    }
}

#[test]
fn one_command_writes_an_islands_set() {
    let shell = Shell::new();
    assert_eq!(shell.warnings("render eroded-island --size 257 -o {map}.png"), "");
    assert_eq!(shell.files(), ["albedo.png", "height.png", "normal.png", "splat.png"]);
    let splat = shell.pixels("splat.png");
    assert!(
        splat
            .chunks(4)
            .all(|it| it.iter().map(|&it| i32::from(it)).sum::<i32>().abs_diff(255) <= 2)
    );
    assert!((0..4).all(|layer| splat.chunks(4).any(|it| it[layer] > 128)));
}
