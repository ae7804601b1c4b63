//! The range and the depth that a picture gets when none is given.

use noisewright::{Noise, Recipe, Region, Renderer, Sample};

use crate::combinations::inline;
use crate::common::{fast, with};
use crate::shell::Shell;

fn bytes(renderer: &Renderer, recipe: &Recipe, region: &Region, sample: Sample) -> Vec<u8> {
    let picture = renderer.picture(recipe, region).unwrap();
    let bytes = crate::post::bytes(&picture, sample);
    assert_eq!(picture.warnings(), []);
    bytes
}

fn words(bytes: &[u8]) -> Vec<u16> {
    bytemuck::pod_collect_to_vec(bytes)
}

fn spread<T: Copy + Ord + Into<u32>>(levels: &[T]) -> u32 {
    (*levels.iter().max().unwrap()).into() - (*levels.iter().min().unwrap()).into()
}

#[test]
fn a_pattern_is_probed_where_it_lies() {
    let hills = Noise::perlin().frequency(0.02).amplitude(0.3);
    let pixels = Region::new(200, 200).step(2.0);
    let dome = inline("{ type = 'radial-gradient', center = [0, 0], radius = 20 }");
    let plateau = "{ type = 'smoothstep', low = 150, high = 60, \
                   source = { type = 'distance', point = [200, 200] } }";
    let cases = [
        (dome.scale(&[10.0, 10.0]).translate(&[200.0, 200.0]) + &hills, &pixels),
        (inline("{ type = 'linear-gradient', from = [0, 50], to = [0, 350] }") + &hills, &pixels),
        (inline(plateau) + &hills, &pixels),
        (Noise::of("distance") + Noise::perlin(), &Region::new(200, 200).origin([-7.0, 4.0])),
    ];
    for (index, (noise, region)) in cases.into_iter().enumerate() {
        for renderer in fast() {
            let levels = bytes(&renderer, &noise.clone().into(), region, Sample::U8);
            let cut = levels.iter().filter(|it| [0, 255].contains(*it)).count();
            assert!(cut < 40 && spread(&levels) > 170, "case {index}: {cut}, {}", spread(&levels));
        }
    }
}

#[test]
fn chunks_that_are_made_apart_have_one_range() {
    let range = |noise: &Noise, x: f64| {
        let region = Region::new(32, 32).step(0.1).origin([x, 0.0]);
        Renderer::cpu().picture(noise, &region).unwrap().range().unwrap()
    };
    let rings = Noise::of("sine").set("source", Noise::of("distance")) + Noise::perlin();
    let cliff = Noise::perlin() - Noise::of("coordinate").set("axis", "y");
    for noise in [rings, cliff, Noise::of("radial-gradient") + Noise::value()] {
        assert_eq!(range(&noise, 0.0), range(&noise, 3.2));
    }
}

#[test]
fn fractions_are_written_as_they_are() {
    let text = "version = 1\nnodes.a.type = 'value'\nmaps.packed.output = [0.2, 1, 0]\n\
                maps.rough.output = { type = 'remap', source = 'a', to = [0.4, 0.6] }\n\
                maps.smooth.output = { type = 'remap', to = [0.8, 0.95], source = { type = 'fbm', source = 'a' } }\n\
                maps.signed.output = { type = 'multiply', a = 'a', b = 0.1 }";
    let recipe = Recipe::parse(text, "").unwrap();
    for renderer in fast() {
        let map =
            |name| bytes(&renderer, &recipe.map(name).unwrap(), &Region::new(64, 64), Sample::U8);
        assert_eq!(map("packed"), [51, 255, 0].repeat(64 * 64));
        assert!(
            map("rough").iter().all(|it| (102..=153).contains(it)) && spread(&map("rough")) > 40
        );
        assert!(map("smooth").iter().all(|&it| it > 180));
        assert!(spread(&map("signed")) > 200);
    }
}

#[test]
fn zero_is_mid_grey_where_the_bounds_are_symmetric() {
    for seed in 0..6 {
        let range = Noise::simplex().seed(seed).fbm().compile(2).unwrap().estimated();
        assert_eq!(range.low, -range.high);
    }
    let puffs = Noise::perlin().billow().compile(2).unwrap().estimated();
    assert!(puffs.high < -0.5 * puffs.low, "{puffs:?}");
}

#[test]
fn no_sixteen_bit_height_is_cut() {
    let landscapes = ["terrain", "islands", "planet", "mountains", "mesas"];
    let textures = ["clouds", "marble", "stone", "water", "wood"];
    let presets = landscapes.into_iter().chain(textures).map(|it| Recipe::preset(it).unwrap());
    for recipe in presets.chain([Noise::perlin().fbm().into()]) {
        for seed in 0..10 {
            let mut recipe = with(&recipe, &[&format!("seed={seed}"), "size=256"]);
            (recipe.post.colors, recipe.post.hillshade, recipe.post.flatten_sea) =
                (None, false, false);
            for renderer in &fast()[..if seed == 0 { fast().len() } else { 1 }] {
                let levels =
                    words(&bytes(renderer, &recipe, &recipe.region().unwrap(), Sample::U16));
                assert!(!levels.contains(&0) && !levels.contains(&65535), "seed {seed}");
                assert!(spread(&levels) > 1 << 13, "seed {seed}: {}", spread(&levels));
            }
        }
    }
}

/// The two numbers after "from" in the line that a render prints.
fn printed(shell: &Shell, line: &str) -> [f32; 2] {
    let said = shell.run(line, b"").errors;
    let words: Vec<&str> = said.split_once(" from ").expect(&said).1.split([' ', ',']).collect();
    [words[0], words[2]].map(|it| it.parse().unwrap())
}

#[test]
fn the_printed_range_turns_a_file_back_into_heights() {
    let shell = Shell::new();
    for flags in ["--octaves 5", "--fractal ridged --invert", "islands", "--sea-level 30%"] {
        let [low, high] = printed(&shell, &format!("render {flags} --size 48 -o a.r16"));
        shell.ok(&format!("render {flags} --size 48 -o a.r32"));
        let heights: Vec<f32> = bytemuck::pod_collect_to_vec(&shell.pixels("a.r32"));
        for (level, height) in words(&shell.pixels("a.r16")).into_iter().zip(heights) {
            let stored = low + (high - low) * f32::from(level) / 65535.0;
            assert!((stored - height).abs() < 1e-4, "{flags}: {stored} for {height}");
        }
    }
}

#[test]
fn floats_that_become_integers_keep_their_scale() {
    let shell = Shell::new();
    shell.write("a.r32", bytemuck::cast_slice(&[120.5f32, 300.0, 250.0, 741.0]));
    assert_eq!(printed(&shell, "process a.r32 -o a.r16"), [120.5, 741.0]);
    shell.ok("process a.r32 -o a.png");
    let file = std::fs::File::open(shell.0.path().join("a.png")).unwrap();
    let reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().unwrap();
    let note = reader.info().utf8_text.iter().find(|it| it.keyword == "noisewright-heights");
    assert_eq!(note.unwrap().get_text().unwrap(), "120.5,741");
}

#[test]
fn a_terrains_grey_heights_get_sixteen_bits() {
    let shell = Shell::new();
    for (flags, length) in [
        ("--erode thermal --erode-steps 2", 2),
        ("--sea-level 0", 2),
        ("mesas --colors none", 2),
        ("--sea-level 0 --depth 8", 1),
        ("--sea-level 0 --hillshade", 1),
        ("--octaves 3", 1),
    ] {
        assert_eq!(shell.warnings(&format!("render {flags} --size 32 -o a.png")), "");
        assert_eq!(shell.pixels("a.png").len(), length * 32 * 32, "{flags}");
    }
}
