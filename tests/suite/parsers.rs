//! Our own parsers give back what was written, and a short error for what was damaged.

use noisewright::{Heightmap, Input, Noise, Ramp, Recipe, Region, Renderer};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::formats::output;
use crate::heightmaps::{input, npy, open};
use crate::shell::Shell;
use crate::streaming::names;

/// A width, a height, and that many whole heights.
fn grids() -> impl Strategy<Value = (usize, usize, Vec<i16>)> {
    (1..9usize, 1..9usize).prop_flat_map(|(w, h)| (Just(w), Just(h), vec(-9000..9000i16, w * h)))
}

/// Places, how many bytes to take out at each, and what to put in.
type Damage = Vec<(Index, usize, Vec<u8>)>;

fn damage() -> impl Strategy<Value = Damage> {
    let words = "[-0-9e.,;'\"()#\t\r\n x-z]{0,4}|9{4,12}|nan".prop_map(String::into_bytes);
    vec((any::<Index>(), 0..4usize, prop_oneof![4 => words, 1 => vec(any::<u8>(), 0..4)]), 1..4)
}

fn damaged(mut file: Vec<u8>, damage: Damage) -> Vec<u8> {
    for (place, taken, put) in damage {
        let at = place.index(file.len() + 1);
        file.splice(at..file.len().min(at + taken), put);
    }
    file
}

fn assert_sound(map: Result<Heightmap, String>) {
    match map {
        Ok(map) => assert!(map.heights().iter().all(|height| height.is_finite())),
        Err(error) => assert!(error.len() < 1000 && !error.contains('\n'), "{error}"),
    }
}

fn floats(heights: &[i16]) -> Vec<f32> {
    heights.iter().map(|&height| height.into()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 128, ..ProptestConfig::default() })]

    #[test]
    fn godots_scenes(seed: i32, script in "[\\[\\]{}()\"\\\\;#=a \n]{0,24}", has_crlf: bool, damage in damage()) {
        let script = script.replace('\\', "\\\\").replace('"', "\\\"");
        let text = format!(
            "[gd_scene format=3]\n\n[sub_resource type=\"GDScript\" id=\"s\"]\nscript/source = \"{script}\"\n\n\
             [sub_resource type=\"Gradient\" id=\"g\"]\noffsets = PackedFloat32Array(0.25, 0.5)\n\n\
             [sub_resource type=\"FastNoiseLite\" id=\"n\"]\nseed = {seed}\noffset = Vector3(1, 2, 3)\n\n\
             [sub_resource type=\"NoiseTexture2D\" id=\"t\"]\nseamless = true\nseamless_blend_skirt = 0.5\n\
             color_ramp = SubResource(\"g\")\nnoise = SubResource(\"n\")\n\n\
             [node name=\"{script}\" type=\"Node\"]\nseed = {{\n\"{script}\": [1,\n2]\n}}\n"
        );
        let text = if has_crlf { text.replace('\n', "\r\n") } else { text };
        let saved = Recipe::parse(&text, "a.tscn").unwrap().to_toml().unwrap();
        prop_assert!(saved.contains(&format!("seed = {seed}\n")), "{saved}");
        prop_assert_eq!(&Recipe::parse(&saved, "a.toml").unwrap().to_toml().unwrap(), &saved);

        let text = String::from_utf8_lossy(&damaged(text.into_bytes(), damage)).into_owned();
        let picture = Recipe::parse(&text, "a.tscn").and_then(|it| Renderer::cpu().picture(it, &Region::new(4, 3)));
        let heights = picture.and_then(|it| it.values()).and_then(|it| Heightmap::new(it.len() as u32, 1, it));
        assert_sound(heights.map_err(|error| error.to_string()));
    }

    #[test]
    fn numpy_headers((width, height, heights) in grids(), by_column: bool, damage in damage()) {
        let at = |index: usize| if by_column { index % height * width + index / height } else { index };
        let data: Vec<u8> = (0..heights.len()).flat_map(|index| heights[at(index)].to_be_bytes()).collect();
        let file = npy(">i2", &format!("{height}, {width}"), by_column, &data);
        prop_assert!(open("a.npy", &file, &Input::default()).unwrap().heights() == floats(&heights));
        assert_sound(open("a.npy", &damaged(file, damage), &Input::default()));
    }

    #[test]
    fn esri_grids((width, height, heights) in grids(), gaps in vec("[ \t\r\n]{1,3}", 70), damage in damage()) {
        let header = format!("NCols {width} nrows {height} cellsize 1");
        let words = header.split(' ').map(String::from).chain(heights.iter().map(i16::to_string));
        let file: String = words.zip(gaps).map(|(word, gap)| word + &gap).collect();
        prop_assert!(open("a.asc", file.as_bytes(), &Input::default()).unwrap().heights() == floats(&heights));
        assert_sound(open("a.asc", &damaged(file.into(), damage), &Input::default()));
    }

    #[test]
    fn srtm_tiles((width, height, heights) in grids(), voids in vec(any::<Index>(), 0..40), damage in damage()) {
        let mut stored = heights.clone();
        voids.iter().for_each(|void| stored[void.index(heights.len())] = i16::MIN);
        stored[0] = heights[0];
        let file: Vec<u8> = stored.iter().flat_map(|height| height.to_be_bytes()).collect();
        let map = open("a.hgt", &file, &input(|it| it.size = Some([width as u32, height as u32]))).unwrap();
        let known = stored.iter().filter(|&&height| height != i16::MIN).map(|&height| f32::from(height));
        let span = known.clone().fold(f32::MAX, f32::min) - 0.01..known.fold(f32::MIN, f32::max) + 0.01;
        for (&read, &stored) in map.heights().iter().zip(&stored) {
            prop_assert!(read == f32::from(stored) || (stored == i16::MIN && span.contains(&read)));
        }
        assert_sound(open("a.hgt", &damaged(file, damage), &Input::default()));
    }

    #[test]
    fn point_lists(
        points in vec([-99999..99999i32, -99999..99999i32], 1..5),
        columns in Just(vec!["x", "Y", "id", "note"]).prop_shuffle(),
        mark in select(vec![",", ";", "\t", " "]),
        end in select(vec!["\n", "\r\n", "\r"]),
        note in "[a-z,;#\"\t é]{0,6}",
        damage in damage(),
    ) {
        let points: Vec<[f64; 2]> = points.iter().map(|point| point.map(|it| f64::from(it) / 100.0)).collect();
        let cell = |name: &str, point: &[f64; 2]| match name {
            "x" | "Y" => point[usize::from(name == "Y")].to_string().replace('.', if mark == "," { "." } else { "," }),
            "id" => "7".into(),
            _ => format!("\"{}\"", note.replace('"', "\"\"")),
        };
        let rows = points.iter().map(|point| columns.iter().map(|name| cell(name, point)).collect::<Vec<_>>().join(mark));
        let list = [columns.join(mark)].into_iter().chain(rows).collect::<Vec<_>>().join(end);
        let outcome = Shell::new().run("sample --backend reference", list.as_bytes());
        let program = Noise::perlin().compile(2).unwrap();
        let expected: String = points.iter().map(|point| format!("{}\n", program.reference(point).unwrap()[0])).collect();
        prop_assert_eq!((String::from_utf8(outcome.out).unwrap(), outcome.errors), (expected, String::new()), "{}", list);

        let outcome = Shell::new().run("sample -q", &damaged(list.into(), damage));
        let is_placed = outcome.errors.starts_with("error: standard input:") && outcome.errors.lines().count() == 1;
        prop_assert!(outcome.status == Some(0) || (outcome.status == Some(2) && is_placed), "{}", outcome.errors);
    }

    #[test]
    fn ramps(colors in vec("#([0-9a-fA-F]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})", 2..6), shore in 0.0..=1.0f64, damage in damage()) {
        let text = format!("{}, shore:{shore}", colors.join(" ,"));
        let ramp: Ramp = text.parse().unwrap();
        prop_assert_eq!(&ramp.to_string().parse::<Ramp>().unwrap(), &ramp);
        match String::from_utf8_lossy(&damaged(text.into(), damage)).parse::<Ramp>() {
            Err(error) => prop_assert!(error.is_bad_input()),
            Ok(ramp) => {
                let mut recipe = noisewright::Recipe::from(Noise::perlin());
                recipe.post.colors = Some(ramp);
                recipe.post.range = Some("-0.3,0.3".parse().unwrap());
                let colors = Renderer::cpu().picture(recipe, &Region::new(9, 9)).unwrap().values().unwrap();
                prop_assert!(colors.iter().all(|part| (0.0..=1.0).contains(part)));
            }
        }
    }

    #[test]
    fn name_patterns(pattern in "(\\{[xy](:0?[0-3])?\\}|\\{[xyz](:[0-9]{1,4})?\\}|[_1{}:xé]){2,7}") {
        let folder = tempfile::tempdir().unwrap();
        let recipe = crate::common::with(Noise::constant(0.0), &["range=0,1"]);
        let picture = Renderer::cpu().picture(recipe, &Region::new(2, 2)).unwrap();
        let path = folder.path().join(pattern + ".r32");
        // Every tile has a file of its own, or none is written.
        let written = picture.save_with(path, &output(|it| it.split = Some(1))).unwrap_or(0);
        let tiles = names(folder.path()).into_iter().filter(|name| name.ends_with(".r32"));
        prop_assert!([0, 4].contains(&written) && tiles.count() == written);
    }
}

#[test]
fn tiles_that_share_a_name_or_have_a_long_one_are_refused() {
    let shell = Shell::new();
    let render = "render --size 12 --frequency 2 --split 1 -o";
    shell.run(&format!("{render} {{x}}{{y}}.r32"), b"").assert(2, "110.r32");
    assert_eq!(shell.warnings(&format!("{render} {{x:2}}{{y}}.r32")), "");
    for name in ["{x".repeat(50_000), "{x:255}{y}".repeat(20)] {
        shell.run(&format!("{render} {name}.r32"), b"").assert(2, "the most is 4096");
    }
}
