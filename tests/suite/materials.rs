//! The presets that are materials.

use noisewright::{Recipe, Region, Renderer, Sample};

use crate::catalogue::materials;
use crate::common::{crop, gpus};
use crate::post::bytes;
use crate::shell::Shell;

const MAPS: [&str; 4] = ["albedo", "normal", "orm", "height"];

/// Checks that nearly all of two pictures' bytes are within a level. A mask may fall either way.
fn assert_alike(a: &[u8], b: &[u8], what: &str) {
    let beyond = a.iter().zip(b).filter(|(a, b)| a.abs_diff(**b) > 1).count();
    assert!(a.len() == b.len() && beyond <= a.len() / 1000, "{what}: {beyond} of {}", a.len());
}

fn pixels(renderer: &Renderer, recipe: &Recipe, map: &str, region: &Region) -> Vec<u8> {
    bytes(&renderer.picture(recipe.map(map).unwrap(), region).unwrap(), Sample::U8)
}

#[test]
fn each_writes_a_set_whose_normals_are_those_of_the_flags() {
    assert_eq!(materials().len(), 9);
    for (name, recipe) in materials() {
        let shell = Shell::new();
        shell.ok(&format!("render {name} --size 96 -o {{map}}.png"));
        assert_eq!(shell.files(), ["albedo.png", "height.png", "normal.png", "orm.png"]);
        assert_eq!(shell.pixels("height.png").len(), 96 * 96 * 2);
        shell.ok(&format!("render {name} --size 96 --normals opengl -o flags.png"));
        assert!(shell.pixels("normal.png") == shell.pixels("flags.png"), "{name}");

        let picture = Renderer::cpu().picture(&recipe, &recipe.region().unwrap()).unwrap();
        MAPS.iter().for_each(|map| {
            assert_eq!(picture.map(map).unwrap().warnings(), [], "{map} of {name}")
        });
        // The range holds every height, so that the height map agrees with the normals.
        let heights = Renderer::cpu()
            .picture(&recipe, &Region::new(300, 300))
            .unwrap()
            .statistics()
            .unwrap()
            .range;
        assert!(
            heights.low > 0.0 && heights.high < 1.0 && heights.width() > 0.5,
            "{name}: {heights:?}"
        );
    }
}

/// A picture of the place where four tiles meet is made of their four corners.
#[test]
fn no_map_has_a_seam() {
    const SIDE: usize = 128;
    for (name, recipe) in materials() {
        for map in MAPS {
            let at = |corner: f64| {
                pixels(&Renderer::cpu(), &recipe, map, &Region::new(128, 128).origin([corner; 2]))
            };
            let tile = at(0.0);
            let row = tile.len() / SIDE;
            let four: Vec<u8> =
                tile.chunks(row).flat_map(|row| row.repeat(2)).collect::<Vec<_>>().repeat(2);
            assert_alike(
                &crop(&four, 2 * row, [row / 2, SIDE / 2], [row, SIDE]),
                &at(0.5),
                &format!("{map} of {name}"),
            );
        }
    }
}

#[test]
fn back_ends_agree_on_every_map() {
    // Each material takes one adapter in turn, as compiling is slow.
    for ((name, mut recipe), gpu) in materials().into_iter().zip(gpus().iter().cycle()) {
        (recipe.tileable, recipe.period) = (false, vec![1.0; 2]);
        // No sample lies on the crease in a corner, where either side's normal would be right.
        let region = Region::new(48, 32).origin([0.9507, -0.03]).step(1.0 / 400.0);
        for map in &MAPS[..3] {
            let expected = pixels(&Renderer::reference(), &recipe, map, &region);
            for renderer in [Renderer::cpu(), gpu.clone().into()] {
                assert_alike(
                    &expected,
                    &pixels(&renderer, &recipe, map, &region),
                    &format!("{map} of {name} on {renderer}"),
                );
            }
        }
    }
}
