//! Erosion of random maps with random settings.

use noisewright::{
    Edges, Erosion, Heightmap, Noise, Post, Process, Recipe, Region, Renderer, SeaLevel, Shores,
};

use super::seeds;
use crate::common::{Random, mean, render};
use crate::terrain::fast;

/// Hills, cliffs, static, a slope or a spike, of any size and offset.
fn heights(random: &mut Random, [width, height]: [u32; 2]) -> Vec<f32> {
    let hills = Noise::perlin().frequency(random.between(1.0, 6.0)).fbm();
    let shapes = [
        hills.clone(),
        hills.clone().terrace(0.3, 0.0),
        Noise::white().frequency(width.into()),
        Noise::of("coordinate") + hills * 0.05,
        Noise::of("radial-gradient").set("center", [0.5, 0.1]).set("radius", 0.1),
    ];
    let [scale, offset] = random.pick(&[[1.0, 0.0], [1.0, 0.0], [900.0, 2000.0], [1e-3, -1e-3]]);
    let mut recipe = Recipe::from(random.pick(&shapes) * scale + offset);
    recipe.seed = random.between(0.0, 1e6) as u32;
    render(recipe, &Region::new(width, height))
}

fn erosion(random: &mut Random, edges: Edges, most_steps: u32) -> Erosion {
    let mut erosion =
        Erosion::new(random.pick(&[Process::Hydraulic, Process::Hydraulic, Process::Thermal]));
    erosion.edges = Some(edges);
    erosion.steps = Some(random.pick(&[0, 1, 20, 80, 400, 3000]).min(most_steps));
    erosion.talus = random.pick(&[None, None, Some(0.0), Some(10.0), Some(89.0)]);
    if erosion.process == Process::Hydraulic {
        erosion.strength = random.pick(&[None, Some(0.0), Some(3.0), Some(100.0)]);
        erosion.deposition = random.pick(&[None, Some(0.0), Some(5.0), Some(100.0)]);
        erosion.scale = random.pick(&[None, None, Some(0.05), Some(3.0), Some(1e12)]);
    }
    erosion
}

#[test]
fn erosion_stays_within_its_input_and_keeps_its_material() {
    let reference = Renderer::reference();
    for seed in seeds(0..60) {
        let random = &mut Random(seed);
        let size = random.pick(&[[48, 48], [37, 29], [101, 40], [3, 50], [1, 1], [64, 1]]);
        let before = heights(random, size);
        let (renderer, most_steps) = match seed % 10 {
            0 => (fast().last().unwrap(), 80),
            1 => (&reference, 80),
            _ => (&fast()[0], u32::MAX),
        };
        let edges = random.pick(&[Edges::Open, Edges::Open, Edges::Closed, Edges::Wrapped]);
        let mut post = Post::default();
        post.relief = random.pick(&[None, Some(0.01), Some(5.0)]);
        post.erosion =
            (0..random.pick(&[1, 1, 2])).map(|_| erosion(random, edges, most_steps)).collect();
        let sea = random.chance(0.3).then(|| mean(&before) as f32);
        post.sea_level = sea.map(|sea| SeaLevel::Height(sea.into()));
        let shores = sea.map(|_| random.pick(&[Shores::Keep, Shores::Move]));
        post.erosion.iter_mut().for_each(|erosion| erosion.shores = shores);

        let map = Heightmap::new(size[0], size[1], before.clone()).unwrap();
        let after = renderer.process(map, &post).unwrap().values().unwrap();
        let before: Vec<f32> = before.iter().map(|height| height - sea.unwrap_or(0.0)).collect();
        let [low, high] =
            [f32::min, f32::max].map(|end| before.iter().copied().reduce(end).unwrap());
        let case = format!("seed {seed} on {renderer}, {size:?} from {low} to {high}, {post:?}");
        assert_eq!(after.iter().find(|height| !(low..=high).contains(height)), None, "{case}");
        if edges != Edges::Open && shores != Some(Shores::Keep) {
            let gained = (mean(&after) - mean(&before)) / f64::from(high - low).max(1e-9);
            assert!(gained.abs() < 1e-4, "{gained} of the range was gained: {case}");
        }
    }
}
