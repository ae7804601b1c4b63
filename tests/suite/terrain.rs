//! Erosion.

use std::sync::LazyLock;

use noisewright::{
    Edges, Erosion, Heightmap, Noise, Picture, Post, Process, Recipe, Region, Renderer, wgpu,
};

use crate::common::{
    correlation, covariance, gpus, largest_difference, mean, open_all, render, with,
};
use crate::post::post;

/// The CPU, and every adapter under the default limits, which hydraulic erosion needs.
pub fn fast() -> &'static [Renderer] {
    static ALL: LazyLock<Vec<Renderer>> = LazyLock::new(|| {
        [Renderer::cpu()]
            .into_iter()
            .chain(open_all(wgpu::Limits::default()).into_iter().map(Renderer::from))
            .collect()
    });
    &ALL
}

/// Hills from about 0 to 1, which tile.
fn hills([width, height]: [u32; 2]) -> Vec<f32> {
    render(
        with(Noise::perlin().frequency(3.0).fbm().octaves(5) * 0.5 + 0.5, &["tileable=true"]),
        &Region::new(width, height),
    )
}

fn eroding(
    renderer: &Renderer,
    heights: &[f32],
    width: u32,
    process: &str,
    settings: &str,
) -> Picture {
    let map = Heightmap::new(width, heights.len() as u32 / width, heights.into()).unwrap();
    renderer
        .process(
            map,
            &post(&[
                "range=0,1",
                "relief=0.2",
                &format!("erode=[{{ type = \"{process}\", {settings} }}]"),
            ]),
        )
        .unwrap()
}

fn erode(
    renderer: &Renderer,
    heights: &[f32],
    width: u32,
    process: &str,
    settings: &str,
) -> Vec<f32> {
    eroding(renderer, heights, width, process, settings).values().unwrap()
}

fn change(after: &[f32], before: &[f32]) -> Vec<f32> {
    after.iter().zip(before).map(|(after, before)| after - before).collect()
}

#[test]
fn back_ends_match_the_reference_after_ten_steps() {
    for size in [[193, 130], [67, 1], [2, 3]] {
        let heights = hills(size);
        for (process, edges) in ["thermal", "hydraulic"]
            .into_iter()
            .flat_map(|it| ["closed", "open", "wrapped"].map(|edges| (it, edges)))
        {
            let settings = format!("steps = 10, edges = \"{edges}\"");
            let expected = erode(&Renderer::reference(), &heights, size[0], process, &settings);
            assert!(size[1] < 9 || largest_difference(&expected, &heights) > 0.01);
            for renderer in fast() {
                let error = largest_difference(
                    &expected,
                    &erode(renderer, &heights, size[0], process, &settings),
                );
                println!("{process}, {edges}, {size:?} on {renderer}: {error:.1e}");
                assert!(error < 1e-4, "{process}, {edges}, {size:?} on {renderer}: {error}");
            }
        }
    }
}

#[test]
fn the_default_run_agrees_statistically_and_keeps_its_material() {
    let heights = hills([128, 128]);
    for (process, edges) in
        [("thermal", "closed"), ("hydraulic", "closed"), ("hydraulic", "wrapped")]
    {
        let settings = format!("edges = \"{edges}\"");
        let expected =
            change(&erode(&Renderer::reference(), &heights, 128, process, &settings), &heights);
        for renderer in fast() {
            let moved = change(&erode(renderer, &heights, 128, process, &settings), &heights);
            let worst = largest_difference(&moved, &expected);
            let likeness = correlation(&moved, &expected);
            println!("{process}, {edges} on {renderer}: {worst:.1e}, correlation {likeness:.6}");
            assert!(
                mean(&moved).abs() < 1e-4 * mean(&heights),
                "{process} on {renderer}: {}",
                mean(&moved)
            );
            assert!(
                (covariance(&moved, &moved) / covariance(&expected, &expected) - 1.0).abs() < 0.02
                    && likeness > 0.98
            );
        }
    }
    assert!(
        mean(&erode(&Renderer::cpu(), &heights, 128, "hydraulic", "edges = \"open\""))
            < mean(&heights) - 1e-3
    );
}

#[test]
#[ignore = "takes most of a minute on a software adapter"]
fn five_thousand_steps_leave_no_spikes_or_checkerboard() {
    // Slumping leaves gentle ground as it is, so any roughness of the input would count as its own.
    let smooth = Noise::perlin().frequency(6.0) * 0.5 + 0.5;
    let smooth = render(with(smooth, &["tileable=true"]), &Region::new(48, 48));
    let rough = hills([48, 48]);
    for (renderer, process) in
        fast()[..2].iter().flat_map(|it| [(it, "thermal"), (it, "hydraulic")])
    {
        let heights = if process == "thermal" { &smooth } else { &rough };
        let after = erode(renderer, heights, 48, process, "steps = 5000");
        assert!(largest_difference(&after, heights) > 0.05, "{process} on {renderer}");
        assert!(
            after.iter().all(|height| (0.0..1.0).contains(height))
                && (mean(&after) / mean(heights) - 1.0).abs() < 1e-4
        );
        let bend = |map: &[f32], i: usize| {
            map[i] - (map[i - 1] + map[i + 1] + map[i - 48] + map[i + 48]) / 4.0
        };
        let bends = |map: &[f32]| -> Vec<f32> {
            (48..47 * 48)
                .filter(|i| (1..47).contains(&(i % 48)))
                .map(|i| bend(map, i) * [1.0, -1.0][(i + i / 48) % 2])
                .collect()
        };
        // No sample stands further from its neighbours than one step at the talus angle.
        let talus = 33f32.to_radians().tan() / 48.0 / 0.2;
        let bends = bends(&after);
        assert!(bends.iter().all(|bend| bend.abs() < talus), "{process} on {renderer}");
        // A checkerboard would give the bends one sign.
        let checkerboard = mean(&bends).abs();
        assert!(checkerboard < 2e-4, "{process} on {renderer}: {checkerboard}");
        // Rivers rework all the ground, and leave no more of one than chance gives.
        let standard_error = (covariance(&bends, &bends) / bends.len() as f64).sqrt();
        assert!(process == "thermal" || checkerboard <= 3.0 * standard_error, "{renderer}");
    }
}

#[test]
fn ten_runs_are_identical() {
    let heights = hills([100, 70]);
    for renderer in fast() {
        let run = |threads: usize| {
            erode(
                &renderer.clone().threads(threads).unwrap(),
                &heights,
                100,
                "hydraulic",
                "steps = 20",
            )
        };
        let first = run(1);
        assert!((2..=10).all(|threads| run(threads) == first), "{renderer}");
    }
}

#[test]
fn a_tileable_map_still_tiles() {
    for renderer in fast() {
        let recipe = with(
            Noise::perlin().frequency(3.0).fbm(),
            &["tileable=true", "erode=[\"hydraulic\", \"thermal\"]"],
        );
        let map = renderer.picture(recipe, &Region::new(128, 128)).unwrap().values().unwrap();
        let step = |a: usize, b: usize| {
            (0..128)
                .map(|i| {
                    (map[i * 128 + a] - map[i * 128 + b]).abs()
                        + (map[a * 128 + i] - map[b * 128 + i]).abs()
                })
                .sum::<f32>()
        };
        assert!(step(127, 0) < 1.3 * step(0, 1).max(step(126, 127)), "{renderer}");
    }
}

#[test]
fn a_cone_slumps_to_the_talus_angle() {
    let radius = |i: usize| ((i % 129) as f32 - 64.0).hypot((i / 129) as f32 - 64.0) / 129.0;
    // A slope of 2, with heights in fifths of a world unit.
    let cone: Vec<f32> = (0..129 * 129).map(|i| (2.0 * (0.2 - radius(i))).max(0.0) / 0.2).collect();
    for renderer in fast() {
        let after = erode(renderer, &cone, 129, "thermal", "talus = 30");
        let angle = |i: usize| {
            ((after[i + 1] - after[i - 1]).hypot(after[i + 129] - after[i - 129]) * 0.2 * 129.0
                / 2.0)
                .atan()
                .to_degrees()
        };
        let flank = (0..129 * 129).filter(|&i| (0.05..0.25).contains(&radius(i))).map(angle);
        let (least, most) =
            flank.fold((90f32, 0f32), |(least, most), it| (least.min(it), most.max(it)));
        assert!(least > 27.0 && most < 31.0, "{renderer}: {least} to {most} degrees");
    }
}

#[test]
fn resolutions_give_the_same_landscape() {
    let moved = |side: u32| {
        change(
            &erode(&Renderer::cpu(), &hills([side; 2]), side, "hydraulic", ""),
            &hills([side; 2]),
        )
    };
    let (coarse, fine) = (moved(128), moved(512));
    let shrunk: Vec<f32> = (0..128 * 128)
        .map(|i| {
            (0..16).map(|k| fine[(i / 128 * 4 + k / 4) * 512 + i % 128 * 4 + k % 4]).sum::<f32>()
                / 16.0
        })
        .collect();
    assert!(correlation(&coarse, &shrunk) > 0.95, "{}", correlation(&coarse, &shrunk));
}

#[test]
fn rivers_run_in_valleys_and_sediment_lies_low() {
    let heights = hills([128, 128]);
    for renderer in fast() {
        let picture = eroding(renderer, &heights, 128, "hydraulic", "");
        let [flow, sediment] =
            [picture.flow(), picture.sediment()].map(|map| map.unwrap().values().unwrap());
        let after = picture.values().unwrap();
        let hollow = |i: usize| {
            after[i - 1] + after[i + 1] + after[i - 128] + after[i + 128] - 4.0 * after[i]
        };
        let hollows: Vec<f32> = (128..127 * 128).map(hollow).collect();
        let found =
            [correlation(&flow[128..127 * 128], &hollows), correlation(&sediment, &heights)];
        assert!(found[0] > 0.3 && found[1] < -0.3, "{found:?}");
    }
}

#[test]
fn open_edges_leave_few_hollows_and_no_pit_on_a_river() {
    for (seed, frequency) in (0..8).zip([2.0, 3.0, 5.0, 8.0].into_iter().cycle()) {
        let hills = Noise::perlin().frequency(frequency).fbm().octaves(6);
        let recipe =
            with(hills, &[&format!("seed={seed}"), "erode={ type = 'hydraulic', edges = 'open' }"]);
        let heights =
            Renderer::cpu().picture(recipe, &Region::new(256, 256)).unwrap().values().unwrap();
        let ground = Renderer::cpu()
            .process(Heightmap::new(256, 256, heights.clone()).unwrap(), &Post::default());
        let [lakes, drainage] = ["lake", "drainage"]
            .map(|it| ground.as_ref().unwrap().map(it).unwrap().values().unwrap());
        let hollows = lakes.iter().filter(|&&it| it > 0.0).count() as f64 / 65536.0;
        assert!(hollows <= 0.08, "seed {seed}: {hollows}");
        // Wherever a large river stands still, it is in a lake of some size.
        let around =
            |at: usize| [1, 255, 256, 257].into_iter().flat_map(move |it| [at - it, at + it]);
        let mut pools = (0..65536).filter(|&at| drainage[at] > 0.01 && lakes[at] > 0.0);
        assert!(pools.all(|at| around(at).any(|it| lakes[it] > 0.0)), "seed {seed}");
    }
}

#[test]
fn an_islands_rivers_fall_all_the_way_to_the_sea() {
    let recipe = with(Recipe::preset("islands").unwrap(), &["erode=hydraulic"]);
    let rivers = Renderer::cpu().picture(recipe, &Region::new(512, 512)).unwrap().rivers().unwrap();
    assert!(rivers.len() > 10);
    for river in rivers {
        assert!(river.points.windows(2).all(|it| it[1].height < it[0].height));
        assert!(river.joins.is_some() || river.points.last().unwrap().height == 0.0);
    }
}

#[test]
fn a_gpu_erodes_as_the_cpu_does_at_99_percent_of_samples() {
    let hills = Recipe::from(Noise::perlin().frequency(3.0).fbm().octaves(8));
    for (recipe, setting) in [
        (&hills, "erode={ type = 'hydraulic', edges = 'open' }"),
        (&with(&hills, &["tileable=true"]), "erode=hydraulic"),
        (&with(Recipe::preset("terrain").unwrap(), &["seed=3"]), "erode=hydraulic"),
    ] {
        let mut recipe = with(recipe, &[setting]);
        (recipe.post.colors, recipe.post.hillshade) = (None, false);
        let pictures = fast().iter().map(|it| it.picture(&recipe, &Region::new(256, 256)).unwrap());
        let pictures: Vec<Picture> = pictures.collect();
        let (expected, range) = (pictures[0].values().unwrap(), pictures[0].range().unwrap());
        for picture in &pictures[1..] {
            let mut errors: Vec<f32> =
                change(&picture.values().unwrap(), &expected).iter().map(|it| it.abs()).collect();
            errors.sort_by(f32::total_cmp);
            let error = f64::from(errors[errors.len() * 99 / 100]) / (range.high - range.low);
            println!("{setting} on {}: {error:.1e} at 99%", picture.renderer());
            assert!(error < 1e-3);
        }
    }
}

#[test]
#[ignore = "is slow on a software adapter"]
fn a_constant_map_stays_constant() {
    let both = "erode=[\"hydraulic\", \"thermal\"]";
    for renderer in fast() {
        let map = Heightmap::new(150, 101, vec![0.37; 150 * 101]).unwrap();
        let values = |more: &str| {
            renderer.process(map.clone(), &post(&[both, more])).unwrap().values().unwrap()
        };
        assert!(
            values("seed=0").iter().all(|&it| it == 0.37)
                && values("normalize=true").iter().all(|&it| it == 0.5),
            "{renderer}"
        );
    }
}

#[test]
fn bad_maps_are_refused() {
    let error =
        Heightmap::new(3, 2, vec![0.0, 0.0, 0.0, 0.0, 0.0, f32::NAN]).unwrap_err().to_string();
    assert!(error.contains("x = 2, y = 1"), "{error}");
    let recipe = with(Noise::perlin(), &["erode=hydraulic"]);
    for renderer in fast() {
        assert!(renderer.picture(&recipe, &Region::new(5792, 5792)).is_ok());
        assert!(
            renderer
                .picture(&recipe, &Region::new(5793, 5793))
                .unwrap_err()
                .to_string()
                .contains("5792x5792")
        );
        assert!(renderer.picture(&recipe, &Region::volume(8, 8, 8)).unwrap_err().is_bad_input());
    }
    assert!(
        Renderer::from(gpus()[0].clone())
            .picture(&recipe, &Region::new(8, 8))
            .unwrap_err()
            .to_string()
            .contains("storage buffers")
    );
}

#[test]
fn long_erosion_with_open_edges_digs_no_lower_than_the_map_was() {
    let before = hills([48, 48]);
    let [low, high] = [f32::min, f32::max].map(|end| before.iter().copied().reduce(end).unwrap());
    let mut post = Post::default();
    post.erosion = vec![Erosion::new(Process::Hydraulic)];
    post.erosion[0].edges = Some(Edges::Open);
    (post.erosion[0].steps, post.erosion[0].strength) = (Some(400), Some(3.0));
    for renderer in fast() {
        let map = Heightmap::new(48, 48, before.clone()).unwrap();
        let after = renderer.process(map, &post).unwrap().values().unwrap();
        assert!(after.iter().all(|height| (low..=high).contains(height)), "{renderer}");
        // It is not held up by a clamp.
        assert!(after.iter().filter(|&&height| height == low).count() < 48, "{renderer}");
    }
}
