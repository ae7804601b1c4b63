//! Gullies against the noise under them, and masks against the erosion that they follow.

use contest::{Contender, Contest};
use noisewright::{Noise, Normals, Recipe, Region, Renderer, Result, SurfaceLayer, TextureMap};

const SIDE: u32 = 512;
const SAMPLES: usize = (SIDE * SIDE) as usize;

fn gullies(contest: &mut Contest) -> Result<()> {
    let renderer = &Renderer::cpu().threads(1)?;
    let region = &Region::new(SIDE, SIDE).origin([-1237.0; 2]).step(1.0 / 1024.0);
    let scattered = |index: usize| {
        f64::from((index as u32).wrapping_mul(0x9E37_79B9).rotate_left(index as u32)) / 1e6
    };
    let points: &Vec<f64> = &(0..2 * SAMPLES).map(scattered).collect();
    for octaves in [3, 5] {
        let hills = Noise::perlin().frequency(3.0).amplitude(0.1).fbm().octaves(octaves);
        let source = &hills.compile(2)?;
        let cut = &hills.clone().gullies(0.15).compile(2)?;
        let slope = &hills.clone().slope().compile(2)?;
        let mut normals = Recipe::from(hills);
        normals.post.normals = Some(Normals::OpenGl);
        let normals = renderer.picture(normals, region)?;

        let on_grid = |program| -> Box<dyn FnMut()> {
            let mut out = vec![0.0; SAMPLES];
            Box::new(move || renderer.render_into(program, region, &mut out).expect("it fits"))
        };
        let contenders: Vec<Contender> = vec![
            ("slope node", on_grid(slope)),
            ("normal map", Box::new(move || assert!(normals.values().is_ok()))),
            ("gullies", on_grid(cut)),
        ];
        contest.row(&format!("gullies over {octaves} octaves, grid"), SAMPLES as u64, contenders);
        let contenders: Vec<Contender> = vec![
            ("gradients", Box::new(|| assert!(renderer.gradients(source, points).is_ok()))),
            ("gullies", Box::new(|| assert!(renderer.sample(cut, points).is_ok()))),
        ];
        contest.row(&format!("gullies over {octaves} octaves, points"), SAMPLES as u64, contenders);
    }
    Ok(())
}

fn masks(contest: &mut Contest) -> Result<()> {
    use SurfaceLayer::{Curvature, Flow, Occlusion, Sediment, Slope, Wear};
    let mut recipe = Recipe::preset("eroded-island")?;
    let packed = |name: &str, layers: [SurfaceLayer; 3]| {
        let mut map = TextureMap::new(name);
        map.outputs = layers.map(Noise::surface).into();
        map
    };
    recipe.maps.extend([
        packed("rivers", [Flow, Sediment, Wear]),
        packed("shape", [Slope, Curvature, Occlusion]),
    ]);
    let recipe = &recipe;
    let render = |maps: &'static [&str]| -> Box<dyn FnMut()> {
        Box::new(move || {
            let ground = Renderer::cpu()
                .picture(recipe, &Region::new(1024, 1024))
                .expect("the preset is right");
            for map in maps {
                assert!(ground.map(map).and_then(|map| map.values()).is_ok());
            }
        })
    };
    let contenders = vec![
        ("erosion", render(&["height"])),
        ("with a splat map", render(&["height", "splat"])),
        ("with all six masks", render(&["height", "rivers", "shape"])),
    ];
    contest.row("masks of eroded-island", 1 << 20, contenders);
    Ok(())
}

fn main() -> Result<()> {
    let mut contest = Contest::from_arguments();
    gullies(&mut contest)?;
    masks(&mut contest)
}
