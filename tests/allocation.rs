//! A single-point sample allocates nothing. Counting needs a program of its own.

use noisewright::{Noise, Recipe};

#[test]
fn a_single_point_allocates_nothing() {
    let recipes = Recipe::presets().map(|(name, _)| Recipe::preset(name).unwrap());
    for recipe in recipes
        .chain([Noise::wavelet().into(), Noise::perlin().eroded().lookup(Noise::worley()).into()])
    {
        let program = recipe.compile(3).unwrap();
        let counted = allocation_counter::measure(|| {
            assert!(program.sample(&[0.3, -0.7, 1e4]).unwrap().is_finite())
        });
        assert_eq!(counted.count_total, 0);
    }
}
