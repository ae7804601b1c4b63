//! Lakes and drainage of random maps, against flood fills that share nothing with ours.

use std::path::Path;
use std::process::Command;

use noisewright::{Heightmap, Input, Noise, Picture, Post, Recipe, Region, Renderer, SeaLevel};

use crate::common::{Random, render};
use crate::heightmaps::open;

struct Land {
    size: [usize; 2],
    wraps: bool,
    /// Counted from any sea level, with voids filled.
    heights: Vec<f32>,
    /// Voids that reach the edge.
    outside: Vec<bool>,
    outlets: Vec<bool>,
    picture: Picture,
}

fn neighbours([width, height]: [usize; 2], wraps: bool, at: usize) -> impl Iterator<Item = usize> {
    (0..9).filter(|&k| k != 4).filter_map(move |k| {
        let [x, y] = [at % width + width + k % 3 - 1, at / width + height + k / 3 - 1];
        (wraps || (x / width == 1 && y / height == 1)).then(|| y % height * width + x % width)
    })
}

/// Hills, terraces, static, a few levels or a plain: some with a sea, and some that tile or have voids.
fn land(seed: u64) -> Land {
    let random = &mut Random(seed);
    let size =
        random.pick(&[[40, 40], [57, 23], [31, 64], [50, 1], [1, 30], [2, 9], [3, 3], [1, 1]]);
    let hills = Noise::perlin().frequency(random.between(2.0, 8.0)).fbm();
    let white = Noise::white().frequency(size[0] as f64);
    let shapes = [
        hills.clone() * 900.0 + 2000.0,
        hills.clone().terrace(0.25, 0.0),
        hills.max(0.0),
        white.clone(),
        white.terrace(0.7, 0.0),
        Noise::constant(-3.0),
    ];
    let mut recipe = Recipe::from(random.pick(&shapes));
    recipe.seed = seed as u32;
    let raw = render(recipe, &Region::new(size[0] as u32, size[1] as u32));
    let wraps = random.chance(0.3);
    let share = if wraps { 0.0 } else { random.pick(&[0.0, 0.05, 0.3]) };
    let voids: Vec<bool> = (0..raw.len()).map(|at| at > 0 && random.chance(share)).collect();

    let map = if wraps {
        Heightmap::new(size[0] as u32, size[1] as u32, raw).unwrap().tileable(true)
    } else {
        let mut text = format!("ncols {}\nnrows {}\nxllcorner 0\nyllcorner 0\n", size[0], size[1]);
        text += "cellsize 10\nNODATA_value -9999\n";
        raw.iter().zip(&voids).for_each(|(&it, &is_void)| {
            text += &format!("{} ", if is_void { -9999.0 } else { it })
        });
        open("a.asc", text.as_bytes(), &Input::default()).unwrap()
    };
    let mut post = Post::default();
    post.sea_level =
        random.chance(0.3).then(|| SeaLevel::Height(random.pick(map.heights()).into()));
    let picture = Renderer::cpu().process(map, &post).unwrap();
    let heights = picture.values().unwrap();

    let around = |at: usize| neighbours(size, wraps, at);
    let is_edge = |at: usize| around(at).count() < 8;
    let mut outside = vec![false; heights.len()];
    while let Some(at) = (0..heights.len())
        .find(|&at| voids[at] && !outside[at] && (is_edge(at) || around(at).any(|it| outside[it])))
    {
        outside[at] = true;
    }
    let is_outlet = |at: usize| {
        is_edge(at)
            || around(at).any(|it| outside[it])
            || (post.sea_level.is_some() && heights[at] < 0.0)
    };
    let mut outlets: Vec<bool> = (0..heights.len()).map(is_outlet).collect();
    if !outlets.contains(&true) {
        let lowest = heights.iter().copied().fold(f32::MAX, f32::min);
        outlets[heights.iter().position(|&it| it == lowest).unwrap()] = true;
    }
    Land { size, wraps, heights, outside, outlets, picture }
}

impl Land {
    fn layer(&self, name: &str) -> Vec<f32> {
        self.picture.map(name).unwrap().values().unwrap()
    }

    /// Lowers a flood over the whole map, until nothing changes.
    fn spill_heights(&self) -> Vec<f32> {
        let start = |at: usize| if self.outlets[at] { self.heights[at] } else { f32::MAX };
        let mut levels: Vec<f32> = (0..self.heights.len()).map(start).collect();
        loop {
            let before = levels.clone();
            for at in 0..levels.len() {
                let lowest = neighbours(self.size, self.wraps, at)
                    .fold(levels[at], |low, it| low.min(levels[it]));
                levels[at] = lowest.max(self.heights[at]);
            }
            if levels == before {
                return levels;
            }
        }
    }
}

#[test]
fn lakes_stand_at_their_spill_heights_and_all_rain_reaches_an_outlet() {
    let mut with_lakes = 0;
    for seed in 0..300 {
        let land = land(seed);
        let spills = land.spill_heights();
        let depths: Vec<f32> = spills.iter().zip(&land.heights).map(|(a, b)| a - b).collect();
        assert_eq!(land.layer("lake"), depths, "seed {seed}");
        with_lakes += usize::from(depths.iter().any(|&it| it > 0.0));

        let drainage = land.layer("drainage");
        let at_outlets = drainage.iter().zip(&land.outlets).filter(|it| *it.1);
        let arrived: f64 = at_outlets.map(|it| f64::from(*it.0)).sum();
        assert!((arrived - 1.0).abs() < 1e-6, "seed {seed}: {arrived}");
        let rain = 1.0 / land.outside.iter().filter(|&&it| !it).count() as f32;
        for (at, &share) in drainage.iter().enumerate() {
            assert!(
                if land.outside[at] { share == 0.0 } else { share > 0.999 * rain },
                "seed {seed}"
            );
            // Its water goes to a neighbour that is no higher.
            let mut around = neighbours(land.size, land.wraps, at);
            assert!(
                land.outlets[at]
                    || around.any(|it| spills[it] <= spills[at] && drainage[it] > share),
                "seed {seed}"
            );
        }
    }
    assert!(with_lakes > 80, "{with_lakes}");
}

#[test]
fn rivers_fall_and_widen_until_they_join_another_or_reach_an_outlet() {
    let mut junctions = 0;
    for seed in 0..300 {
        let land = land(seed);
        let rivers = land.picture.rivers().unwrap();
        let [width, height] = land.size.map(|side| side as f64);
        let sample = |[x, y]: [f64; 2]| {
            let [x, y] =
                if land.wraps { [x * width, y * width] } else { [x / 10.0, height - y / 10.0] };
            y.rem_euclid(height) as usize * land.size[0] + x.rem_euclid(width) as usize
        };
        for (index, river) in rivers.iter().enumerate() {
            for pair in river.points.windows(2) {
                assert!(
                    pair[1].height <= pair[0].height && pair[1].width >= pair[0].width,
                    "seed {seed}"
                );
            }
            let end = river.points.last().unwrap();
            let Some(larger) = river.joins else {
                assert!(land.outlets[sample(end.position)], "seed {seed}");
                continue;
            };
            let meets = rivers[larger].points.iter().any(|point| {
                let apart = [0, 1].map(|axis| point.position[axis] - end.position[axis]);
                let tile = [1.0, height / width];
                let gap = |k: usize| {
                    if land.wraps {
                        apart[k] - tile[k] * (apart[k] / tile[k]).round()
                    } else {
                        apart[k]
                    }
                };
                gap(0).hypot(gap(1)) < 1e-9 && point.height == end.height
            });
            assert!(larger < index && meets, "seed {seed}");
            junctions += 1;
        }
        let [mask, drainage, right, down] =
            ["river", "drainage", "flow-x", "flow-y"].map(|it| land.layer(it));
        for at in 0..mask.len() {
            assert!((0.0..=1.0).contains(&mask[at]), "seed {seed}");
            if !land.outlets[at] {
                assert!(drainage[at] < 0.002 || mask[at] == 1.0, "seed {seed}");
                assert!((right[at].hypot(down[at]) - 1.0).abs() < 1e-5, "seed {seed}, at {at}");
            }
        }
    }
    assert!(junctions > 1000, "{junctions}");
}

#[test]
#[ignore = "needs Python and scikit-image"]
fn lakes_are_those_of_scikit_image() {
    let folder = tempfile::tempdir().unwrap();
    let lands: Vec<Land> = (0..300).map(land).filter(|land| !land.wraps).collect();
    for (index, land) in lands.iter().enumerate() {
        let outlets: Vec<f32> = land.outlets.iter().map(|&it| it.into()).collect();
        let path = folder.path().join(format!("{index}_{}.ground", land.size[0]));
        std::fs::write(path, bytemuck::cast_slice(&[&land.heights[..], &outlets].concat()))
            .unwrap();
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut python = Command::new("python3");
    python.arg(root.join("tests/suite/flood_fill.py")).arg(folder.path());
    let status = python.env("PYTHONPATH", root.join("target/python")).status().unwrap();
    assert!(status.success(), "install scikit-image as .ci/run does");
    for (index, land) in lands.iter().enumerate() {
        let bytes =
            std::fs::read(folder.path().join(format!("{index}_{}.lake", land.size[0]))).unwrap();
        assert_eq!(land.layer("lake"), bytemuck::pod_collect_to_vec::<u8, f32>(&bytes), "{index}");
    }
}
