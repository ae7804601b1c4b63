//! Erosion that keeps seas and lakes where they are.

use noisewright::{Recipe, Region, Renderer};

use crate::common::{largest_difference, with};
use crate::shell::Shell;
use crate::terrain::fast;

fn heights(renderer: &Renderer, preset: &str, settings: &[&str]) -> Vec<f32> {
    let mut recipe = with(Recipe::preset(preset).unwrap(), settings);
    (recipe.post.colors, recipe.post.hillshade, recipe.post.flatten_sea) = (None, false, false);
    renderer.picture(recipe, &Region::new(130, 130)).unwrap().values().unwrap()
}

#[test]
fn water_and_summits_stay_at_any_seed() {
    for (preset, seed) in
        ["terrain", "islands"].into_iter().flat_map(|it| (0..8).map(move |seed| (it, seed)))
    {
        // The first seed is also tried on the adapters.
        for renderer in &fast()[..if seed == 0 { fast().len() } else { 1 }] {
            let seed = format!("seed={seed}");
            let before = heights(renderer, preset, &[&seed]);
            let after = heights(
                renderer,
                preset,
                &[&seed, "erode={ type = 'hydraulic', shores = 'keep' }"],
            );
            assert!(largest_difference(&before, &after) > 0.1);
            for (&was, &is) in before.iter().zip(&after) {
                assert!(
                    if was < 0.0 { is == was } else { is >= 0.0 },
                    "{preset} {seed}: {was} became {is}"
                );
            }
            let summit =
                (0..before.len()).max_by(|&a, &b| before[a].total_cmp(&before[b])).unwrap();
            assert!(after[summit] > 0.75 * before[summit], "{preset} {seed} on {renderer}");
        }
    }
}

#[test]
fn a_kept_summit_is_no_needle() {
    let mut recipe = Recipe::preset("eroded-island").unwrap().map("height").unwrap();
    let mut steepest = |shores: &str| {
        let erosion = format!("{{ type = 'hydraulic', deposition = 2, shores = '{shores}' }}");
        recipe.set("erode", &erosion).unwrap();
        let heights = fast()[0].picture(&recipe, &Region::new(400, 400)).unwrap().values().unwrap();
        let rise = |at: usize| {
            (heights[at + 1] - heights[at - 1]).hypot(heights[at + 400] - heights[at - 400])
        };
        let inner = (1..399).flat_map(|y| (1..399).map(move |x| 400 * y + x));
        // The preset's range of 2 is a relief of 0.2.
        (inner.map(rise).fold(0.0, f32::max) * 0.1 * 200.0).atan().to_degrees()
    };
    let [kept, moved] = ["keep", "move"].map(&mut steepest);
    assert!(moved > 40.0 && kept < moved + 3.0, "{kept} degrees, and {moved}");
}

#[test]
fn lakes_fill_only_where_shores_may_move() {
    let water = |settings: &[&str]| {
        heights(&fast()[0], "terrain", settings).iter().filter(|it| **it < 0.0).count()
    };
    assert_eq!(water(&["erode=hydraulic"]), water(&[]));
    assert!(water(&["erode={ type = 'hydraulic', shores = 'move' }"]) < water(&[]) / 2);
}

#[test]
fn back_ends_match_the_reference_after_ten_steps() {
    for process in ["hydraulic", "thermal"] {
        let erosion = format!("erode={{ type = '{process}', shores = 'keep', steps = 10 }}");
        let expected = heights(&Renderer::reference(), "islands", &[&erosion]);
        for renderer in fast() {
            let error = largest_difference(&expected, &heights(renderer, "islands", &[&erosion]));
            assert!(error < 1e-4, "{process} on {renderer}: {error}");
        }
    }
}

#[test]
fn the_flag_is_saved_and_needs_erosion_and_a_sea() {
    let shell = Shell::new();
    let recipe = shell.ok("recipe islands --erode hydraulic --shores KEEP");
    assert!(recipe.contains("shores = \"keep\""), "{recipe}");
    shell.run("render islands --shores keep -o a.png", b"").assert(2, "needs --erode");
    shell
        .run("render --erode hydraulic --shores keep -o a.png", b"")
        .assert(2, "needs a sea level");
    // A sea that covers everything, or nothing.
    for level in ["9", "-9", "30%"] {
        let line = format!(
            "render --size 24 --erode hydraulic,thermal --shores keep --sea-level={level} --format r32 -o -"
        );
        let values = shell.run(&line, b"").out;
        assert!(
            values.len() == 4 * 24 * 24
                && values.as_chunks().0.iter().all(|it| f32::from_le_bytes(*it).is_finite())
        );
    }
}

#[test]
fn kept_shores_leave_the_land_no_steeper_on_a_small_map() {
    for seed in 0..8 {
        let seed = format!("seed={seed}");
        let before = heights(&fast()[0], "terrain", &[&seed]);
        let steepest = |shores: &str| {
            let erosion = format!("erode={{ type = 'hydraulic', shores = '{shores}' }}");
            let after = heights(&fast()[0], "terrain", &[&seed, &erosion, "range=-0.35,1.15"]);
            let inner = (1..129).flat_map(|y| (1..129).map(move |x| 130 * y + x));
            let rises = inner
                .map(|at| [at + 1, at - 1, at + 130, at - 130])
                .filter(|around| around.iter().all(|&at| before[at] >= 0.0))
                .map(|[a, b, c, d]| (after[a] - after[b]).hypot(after[c] - after[d]));
            // The range of 1.5 is a relief of 0.1.
            (rises.fold(0.0, f32::max) / 15.0 * 65.0).atan().to_degrees()
        };
        let [kept, moved] = ["keep", "move"].map(steepest);
        assert!(moved > 40.0 && kept < moved + 3.0, "{seed}: {kept} degrees, and {moved}");
    }
}
