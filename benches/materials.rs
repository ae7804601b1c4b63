//! A set of maps against its maps apart, the memory that a large set takes, and Gabor noise.

use contest::{Contender, Contest};
use noisewright::{Erosion, Noise, Picture, Process, Recipe, Region, Renderer, Result};

/// Writes every material at 4096 x 4096. Linux keeps a process's peak, so this comes first.
fn memory() -> Result<()> {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    for (name, _) in Recipe::presets() {
        let recipe = Recipe::preset(name)?;
        if recipe.maps.is_empty() || !recipe.tileable {
            continue;
        }
        let started = std::time::Instant::now();
        Renderer::cpu()
            .picture(recipe, &Region::new(4096, 4096))?
            .save(folder.path().join("{map}.png"))?;
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let peak = peak.map_or("unknown", str::trim);
        println!("4096x4096 set of {name} | {:.1?} | peak memory so far {peak}", started.elapsed());
    }
    Ok(())
}

/// Saves a material's four PNGs as a set, and one by one. The CPU has one thread.
fn set(contest: &mut Contest, backend: &str, renderer: &Renderer, side: u32) -> Result<()> {
    let folder = &tempfile::tempdir().expect("there is a folder for temporary files");
    for name in ["rock", "cobblestones", "planks"] {
        let recipe = &Recipe::preset(name)?;
        let ground = &renderer.picture(recipe, &Region::new(side, side))?;
        let save = move |picture: &Picture| {
            picture.save(folder.path().join("{map}.png")).expect("the folder can be written")
        };
        let map = move |name: &str| ground.map(name).expect("the preset has it");
        let contenders: Vec<Contender> = vec![
            ("apart", Box::new(move || recipe.maps.iter().for_each(|it| save(&map(&it.name))))),
            ("as a set", Box::new(move || save(ground))),
        ];
        contest.row_of_calls(&format!("set of {name} on {backend}"), 1, contenders);
    }
    Ok(())
}

fn eroded_set(contest: &mut Contest) -> Result<()> {
    let region = &Region::new(1024, 1024);
    for process in [Process::Hydraulic, Process::Thermal] {
        let mut recipe = Recipe::preset("rock")?;
        recipe.post.erosion.push(Erosion::new(process));
        let recipe = &recipe;
        let ground = move || Renderer::cpu().picture(recipe, region).expect("the preset is right");
        let render = move |shared: Option<Picture>| {
            for map in &recipe.maps {
                let map = shared.clone().unwrap_or_else(ground).map(&map.name);
                assert!(map.and_then(|map| map.values()).is_ok());
            }
        };
        let contenders: Vec<Contender> = vec![
            ("apart", Box::new(move || render(None))),
            ("at once", Box::new(move || render(Some(ground())))),
        ];
        contest.row(&format!("four maps of rock after {process} erosion"), 4 << 20, contenders);
    }
    Ok(())
}

fn gabor(contest: &mut Contest) -> Result<()> {
    const SAMPLES: usize = 1 << 18;
    let renderer = &Renderer::cpu().threads(1)?;
    for (region, per_cell) in [
        (Region::new(512, 512), 59.0),
        (Region::new(512, 512), 12.0),
        (Region::volume(64, 64, 64), 32.0),
    ] {
        let region = &region.step(1.0).origin([-1237.0; 2]);
        let dimensions = region.dimensions();
        let program =
            &Noise::gabor().frequency(1.0 / per_cell).anisotropy(0.5).compile(dimensions)?;
        let scattered = |index: usize| {
            f64::from((index as u32).wrapping_mul(0x9E37_79B9).rotate_left(index as u32)) / 1e6
        };
        let points: Vec<f64> = (0..SAMPLES * dimensions).map(scattered).collect();
        let [mut on_grid, mut at_points] = [vec![0.0; SAMPLES], vec![0.0; SAMPLES]];
        let contenders: Vec<Contender> = vec![
            (
                "grid",
                Box::new(move || {
                    renderer.render_into(program, region, &mut on_grid).expect("it fits")
                }),
            ),
            (
                "points",
                Box::new(move || {
                    renderer.sample_into(program, &points, &mut at_points).expect("it fits")
                }),
            ),
        ];
        contest.row(
            &format!("Gabor {dimensions}D, {per_cell} samples a cell"),
            SAMPLES as u64,
            contenders,
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut contest = Contest::from_arguments();
    if matches!(&contest, Contest::Table(filter) if "memory".contains(filter.as_str())) {
        memory()?;
    }
    set(&mut contest, "cpu", &Renderer::cpu().threads(1)?, 1024)?;
    let gpu = Renderer::gpu()?;
    let is_software = gpu.as_gpu().is_some_and(|it| it.is_software());
    set(&mut contest, "gpu", &gpu, if is_software { 512 } else { 4096 })?;
    eroded_set(&mut contest)?;
    gabor(&mut contest)
}
