//! Each error that a caller would act on has a variant of its own.

use noisewright::{Error, Heightmap, Noise, Post, Recipe, Region, Renderer, Transaction};

use crate::common::with;

macro_rules! assert_fails {
    ($result:expr, $pattern:pat) => {
        let error = $result.map(drop).unwrap_err();
        assert!(matches!(error, $pattern) && error.is_bad_input(), "{error:?}");
    };
}

#[test]
fn a_job_past_a_limit_is_too_large() {
    let eroded = with(Noise::perlin(), &["erode={ type = 'thermal' }"]);
    assert_fails!(Renderer::cpu().picture(eroded, &Region::new(9000, 9000)), Error::TooLarge(_));
    let deep =
        (0..5).fold(Noise::perlin(), |noise, _| noise.fbm().octaves(20).gain(0.1).lacunarity(1.1));
    assert_fails!(deep.compile(2), Error::TooLarge(_));
}

#[test]
fn a_far_point_is_out_of_reach() {
    let program = Noise::perlin().frequency(1e3).compile(2).unwrap();
    assert_fails!(program.sample(&[1e14, 0.0]), Error::OutOfReach(_));
    let map = Heightmap::new(2, 2, vec![0.0, 1.0, 2.0, 3.0]).unwrap();
    let picture = Renderer::cpu().process(map, &Post::default()).unwrap();
    assert_fails!(picture.sample(2, &[50.0, 0.5]), Error::OutOfReach(_));
}

#[test]
fn packed_channels_have_no_gradient() {
    let mut recipe = Recipe::from(Noise::perlin());
    recipe.outputs.push(Noise::value());
    let program = recipe.compile(2).unwrap();
    assert_fails!(Renderer::cpu().gradients(&program, &[0.3, 0.7]), Error::NoGradient(_));
}

#[test]
fn two_outputs_with_one_path_clash() {
    let folder = tempfile::tempdir().unwrap();
    let mut files = Transaction::default();
    files.write(folder.path().join("a.txt"), "first").unwrap();
    assert_fails!(files.write(folder.path().join("a.txt"), "second"), Error::PathClash(_));
}
