//! Scattered shapes and tiles are what their definitions say.

use std::f64::consts::PI;

use noisewright::{Noise, Region};

use crate::common::{all, largest_difference, mean, render, with};

fn values(formula: &str, region: &Region) -> Vec<f32> {
    render(Noise::parse(formula).unwrap(), region)
}

#[test]
fn no_instance_is_cut_at_a_border() {
    // A cone meets the ground with no step, so any cut would be one. Over a period, the cones' volume is known.
    let region = Region::new(240, 240);
    for size in [0.3, 0.51, 1.0, 1.49, 1.51, 2.0] {
        let formula = format!("scatter(1 - distance(), frequency = 6, size = {size}, blend = add)");
        let recipe = with(Noise::parse(&formula).unwrap(), &["tileable=true"]);
        for renderer in all() {
            let heights = renderer.picture(&recipe, &region).unwrap().values().unwrap();
            let ratio = mean(&heights) / (PI * size * size / 3.0);
            assert!((ratio - 1.0).abs() < 5e-4, "{size} on {renderer}: {ratio}");
            let jump = largest_difference(&heights[240..], &heights[..heights.len() - 240]);
            assert!(f64::from(jump) < 5.0 * size.max(1.0) / 40.0 / size, "{size}: {jump}");
        }
    }
}

#[test]
fn a_shape_sees_its_own_turned_coordinates() {
    let at = |source: &str, point: [f64; 2]| {
        let formula = format!(
            "scatter({source}, background = -9, frequency = 1, jitter = 0, size = 0.4, angle = 90)"
        );
        Noise::parse(&formula).unwrap().compile(2).unwrap().reference(&point).unwrap()[0]
    };
    assert!((at("x", [3.5, 2.7]) - 0.5).abs() < 1e-9 && (at("y", [3.6, 2.5]) + 0.25).abs() < 1e-9);
    assert_eq!(at("x", [3.8, 2.8]), -9.0);
}

#[test]
fn density_is_a_chance_that_is_read_at_the_centre() {
    let centres = Region::new(200, 200).step(1.0);
    let lattice = "frequency = 1, jitter = 0";
    assert!(
        (mean(&values(&format!("scatter(1, density = 0.3, {lattice})"), &centres)) - 0.3).abs()
            < 0.01
    );
    assert!((mean(&values(&format!("scatter(random(), {lattice})"), &centres)) - 0.5).abs() < 0.01);
    // The disc around 0.5 is whole, though its density is 0 on one side.
    let row = Region::new(8, 1).step(0.25).origin([0.0, 0.375]);
    let discs = values(&format!("scatter(1, density = x < 0.6, {lattice})"), &row);
    assert_eq!(discs, [1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn show_is_of_the_highest_instance() {
    let region = Region::new(64, 64);
    let shape = "(1 - distance()) * random()";
    let [highest, shown] = ["".into(), format!("show = 3 * {shape}, ")]
        .map(|show| values(&format!("scatter({shape}, {show}size = 1.2)"), &region));
    assert!(
        largest_difference(&highest.iter().map(|it| 3.0 * it).collect::<Vec<_>>(), &shown) < 1e-6
    );
    assert!(values("scatter(-1, show = 5, background = 2)", &region).iter().all(|&it| it == 2.0));
}

#[test]
fn a_fractal_over_an_instances_own_numbers_keeps_its_octaves() {
    for source in ["distance()", "random() + perlin()"] {
        let [plain, limited] = [false, true].map(|flag| {
            Noise::parse(&format!("scatter(1, show = ridged({source}, band-limit = {flag}))"))
                .unwrap()
        });
        for renderer in all() {
            let values = |noise: &Noise| {
                renderer.render(&noise.compile(2).unwrap(), &Region::new(32, 32)).unwrap()
            };
            assert_eq!(values(&limited), values(&plain), "{source} on {renderer}");
        }
    }
}

#[test]
fn tiles_have_their_areas_and_their_value_changes_only_at_a_joint() {
    // The mean distance to the edge is a third of the inradius in a hexagon, and 5/24 in a 2 x 1 tile.
    let region = Region::new(400, 400).step(0.1317).origin([-5.0, -7.0]);
    for (layout, mean_edge) in
        [("hexagon", 1.0 / 6.0), ("herringbone", 5.0 / 24.0), ("basket", 5.0 / 24.0)]
    {
        let [edge, cell, u, v] = ["edge", "cell", "u", "v"].map(|output| {
            values(&format!("tiles(layout = {layout}, frequency = 1, output = {output})"), &region)
        });
        assert!((mean(&edge) - mean_edge).abs() < 2e-3, "{layout}: {}", mean(&edge));
        assert!(
            (400..cell.len()).all(|at| cell[at] == cell[at - 400] || edge[at] < 0.132),
            "{layout}"
        );
        for part in [u, v] {
            assert!(
                (mean(&part) - 0.5).abs() < 0.02 && part.iter().all(|it| (0.0..=1.0).contains(it)),
                "{layout}"
            );
        }
    }
}

#[test]
fn u_and_v_give_back_the_distances() {
    let region = Region::new(50, 50);
    for (from_parts, whole) in [
        ("sqrt(worley(output = u) ^ 2 + worley(output = v) ^ 2)", "worley()"),
        (
            "0.5 - max(abs(bricks(columns = 3, rows = 3, output = u) - 0.5), abs(bricks(columns = 3, rows = 3, output = v) - 0.5))",
            "bricks(columns = 3, rows = 3)",
        ),
    ] {
        assert!(
            largest_difference(&values(from_parts, &region), &values(whole, &region)) < 1e-5,
            "{whole}"
        );
    }
}

#[test]
fn exp_log_and_the_angles_are_finite_everywhere() {
    for formula in ["exp(x * 1e9)", "log(x)", "log(x * 0)", "atan2(x * 0, y * 0)", "cos(x * 1e18)"]
    {
        for renderer in all() {
            let program = Noise::parse(formula).unwrap().compile(2).unwrap();
            let values =
                renderer.render(&program, &Region::new(8, 8).origin([-0.5, -0.5])).unwrap();
            assert!(values.iter().all(|it| it.is_finite()), "{formula} on {renderer}");
        }
    }
}
