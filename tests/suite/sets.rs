//! The maps of a set, which share one sweep, against the same maps rendered alone.

use std::path::Path;

use noisewright::{Output, Recipe, Region, Renderer};

use crate::common::{fast, largest_difference, with};

fn levels(path: &Path) -> Vec<f32> {
    image::open(path).unwrap().to_rgba32f().into_raw()
}

/// Saves a recipe's set and each of its maps to paths like `pattern`, and compares every file.
fn check(renderer: &Renderer, recipe: &Recipe, region: &Region, pattern: &str, output: &Output) {
    let picture = renderer.picture(recipe, region).unwrap();
    let [together, apart] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let count = picture.save_with(together.path().join(pattern), output).unwrap();
    for map in &recipe.maps {
        picture.map(&map.name).unwrap().save_with(apart.path().join(pattern), output).unwrap();
    }
    let files: Vec<_> = apart.path().read_dir().unwrap().map(Result::unwrap).collect();
    assert_eq!(files.len(), count);
    for file in files {
        let [alone, in_set] = [file.path(), together.path().join(file.file_name())];
        let difference = largest_difference(&levels(&alone), &levels(&in_set));
        // Rounding can move a value to the next of 256 levels.
        assert!(difference < 1.01 / 255.0, "{}, {in_set:?}: {difference}", picture.renderer());
    }
}

#[test]
fn each_material_has_the_same_maps_in_a_set() {
    for renderer in fast() {
        for name in ["rock", "cobblestones", "planks"] {
            // A GPU pads rows to four pixels.
            let (recipe, region) = (Recipe::preset(name).unwrap(), Region::new(70, 70));
            check(&renderer, &recipe, &region, "{map}.png", &Output::default());
        }
    }
}

#[test]
fn a_set_can_be_flipped_and_cut_into_small_or_large_tiles() {
    let (recipe, region) = (Recipe::preset("planks").unwrap(), Region::new(90, 90));
    for (split, shard) in [(32, None), (32, Some([1, 2])), (90, None)] {
        let mut output = Output::default();
        // A shard's tiles are not neighbours, so each is streamed as a large one is.
        (output.split, output.shard, output.flip_y) = (Some(split), shard, true);
        check(&Renderer::cpu(), &recipe, &region, "{map}_{x}_{y}.png", &output);
    }
}

#[test]
fn a_set_of_volumes_is_saved_as_slices_or_atlases() {
    let maps = "maps={ a = { output = { type = 'worley' } }, b = { colors = 'fire' }, c = { depth = 16 } }";
    let recipe = with(noisewright::Noise::perlin(), &[maps]);
    for renderer in fast() {
        let region = Region::volume(21, 10, 5);
        check(&renderer, &recipe, &region, "{map}_{z}.png", &Output::default());
        let mut output = Output::default();
        output.atlas = Some([3, 2]);
        check(&renderer, &recipe, &region, "{map}.png", &output);
    }
}

#[test]
fn a_resumed_set_writes_only_the_files_that_are_missing() {
    let folder = tempfile::tempdir().unwrap();
    let picture = Renderer::cpu().picture(Recipe::preset("rock").unwrap(), &Region::new(64, 64));
    let picture = picture.unwrap();
    let mut output = Output::default();
    (output.split, output.resume) = (Some(32), true);
    let save = || picture.save_with(folder.path().join("{map}_{x}_{y}.png"), &output).unwrap();
    assert_eq!(save(), 16);
    for lost in [&["orm_1_0.png"][..], &["albedo_0_0.png", "height_1_0.png"]] {
        let paths: Vec<_> = lost.iter().map(|name| folder.path().join(name)).collect();
        let before: Vec<Vec<u8>> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
        paths.iter().for_each(|path| std::fs::remove_file(path).unwrap());
        assert_eq!(save(), lost.len());
        assert!(paths.iter().map(|path| std::fs::read(path).unwrap()).eq(before));
    }
}
