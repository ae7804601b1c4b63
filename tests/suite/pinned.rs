//! Stored values. A recipe and seed keep their raw values in every release, so a line of
//! `tests/data/pinned.txt` is added for each new graph. Its estimate, or a picture's line, changes only
//! with a default that the changelog names.

use noisewright::{Input, Noise, Recipe, Region, Renderer};

use crate::catalogue;
use crate::common::{coordinates, with};

/// Fails with the lines that differ from the stored ones, in the file's form.
fn check(rows: Vec<(String, Vec<f64>)>, tolerance: f64) {
    let stored = |name: &str| -> Option<Vec<f64>> {
        let line = include_str!("../data/pinned.txt")
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))?;
        Some(line.split(' ').map(|number| number.parse().unwrap()).collect())
    };
    let mut wrong = String::new();
    for (name, values) in rows {
        let agrees = |stored: Vec<f64>| {
            stored.len() == values.len()
                && stored
                    .iter()
                    .zip(&values)
                    .all(|(a, b)| (a - b).abs() <= tolerance * (1.0 + a.abs()))
        };
        if !stored(&name).is_some_and(agrees) {
            wrong += &format!(
                "{name}: {}\n",
                values.iter().map(|value| format!("{value:.7}")).collect::<Vec<_>>().join(" ")
            );
        }
    }
    assert!(wrong.is_empty(), "these are new or have changed:\n{wrong}");
}

#[test]
fn values_and_estimated_ranges() {
    let tiled =
        catalogue::bases().into_iter().filter(|case| case.recipe.dimensions < 4).map(|mut case| {
            (case.name, case.recipe) =
                (format!("tiled {}", case.name), with(case.recipe, &["period=0.7"]));
            case
        });
    let cases =
        [catalogue::everything(), catalogue::images(), catalogue::presets(), tiled.collect()]
            .concat();
    let row = |case: &crate::common::Case| {
        let program = case.program();
        let points = coordinates(6 * program.dimensions(), 1.0);
        let values =
            points.chunks(program.dimensions()).map(|point| program.reference(point).unwrap()[0]);
        (
            case.name.clone(),
            [program.estimated().low, program.estimated().high].into_iter().chain(values).collect(),
        )
    };
    check(cases.iter().map(row).collect(), 1e-6);
}

#[test]
fn finished_pictures() {
    let presets = catalogue::presets()
        .into_iter()
        .map(|case| (format!("picture of {}", case.name), case.recipe));
    let eroded = ["thermal", "hydraulic"].map(|process| {
        let erosion = format!("erode=[{{ type = \"{process}\", steps = 6 }}]");
        (
            format!("{process} erosion"),
            with(Recipe::preset("islands").unwrap(), &[&erosion, "hillshade=false"]),
        )
    });
    let centered = with(Noise::worley().frequency(4.0), &["range=centered", "colors=#000,#fff"]);
    let lit = with(Noise::perlin().frequency(2.0), &["hillshade=true"]);
    let maps = catalogue::materials().into_iter().flat_map(|(name, recipe)| {
        ["albedo", "normal", "orm"]
            .map(|map| (format!("{map} of {name}"), recipe.map(map).unwrap()))
    });
    let surfaces = ["height", "slope", "curvature", "occlusion"].map(|layer| {
        let map =
            format!("maps={{ a = {{ output = {{ type = 'surface', layer = '{layer}' }} }} }}");
        (format!("surface {layer}"), with(Noise::perlin().frequency(3.0), &[&map, "map=a"]))
    });
    let island = with(
        Recipe::preset("eroded-island").unwrap(),
        &["erode={ type = 'hydraulic', shores = 'keep', steps = 6 }"],
    );
    let mountains = Recipe::preset("mountains").unwrap();
    let lands = [
        ("eroded-island", &island, "albedo"),
        ("eroded-island", &island, "splat"),
        ("mountains", &mountains, "albedo"),
    ]
    .map(|(name, recipe, map)| (format!("{map} of {name}"), recipe.map(map).unwrap()));
    let masks = ["flow", "sediment", "wear"].map(|layer| {
        let map =
            format!("maps={{ a = {{ output = {{ type = 'surface', layer = '{layer}' }} }} }}");
        let rivers = "erode={ type = 'hydraulic', steps = 6 }";
        // Sediment lies only in hollows, so these have wide floors.
        let basins = Noise::perlin().frequency(5.0).max(0.0);
        (format!("surface {layer}"), with(basins, &[rivers, &map, "map=a"]))
    });
    let frames = Recipe::from(Noise::perlin()).over(&Region::new(8, 8)).animated(5, 2.0).unwrap();
    let frames = ("frames".into(), frames.clone(), frames.region().unwrap());
    let flat = presets.chain(eroded).chain([("centered range".into(), centered)]);
    let cases = flat.map(|(name, recipe)| (name, recipe, Region::new(96, 96)));
    // At this size, the values that are taken come from each channel in turn.
    let maps = maps
        .chain(surfaces)
        .chain(lands)
        .chain(masks)
        .map(|(name, recipe)| (name, recipe, Region::new(50, 50)));
    let cube = ("hillshade of a cube".into(), lit, Region::cube(16));
    let row = |(name, recipe, region): (String, Recipe, Region)| {
        let values = Renderer::reference().picture(recipe, &region).unwrap().values().unwrap();
        (
            name,
            values
                .iter()
                .skip(values.len() / 4)
                .step_by(values.len() / 19)
                .take(10)
                .map(|&it| it.into())
                .collect(),
        )
    };
    check(cases.chain(maps).chain([cube, frames]).map(row).collect(), 1e-4);
}

#[test]
fn filled_voids() {
    let height = |index: i16| {
        if (3..7).contains(&(index % 9)) && index > 26 { i16::MIN } else { index * index % 101 }
    };
    let file: Vec<u8> = (0..81).flat_map(|index| height(index).to_be_bytes()).collect();
    let map = crate::heightmaps::open("a.hgt", &file, &Input::default()).unwrap();
    let diagonal = map.heights().iter().step_by(10).map(|&height| height.into()).collect();
    check(vec![("filled voids".into(), diagonal)], 1e-4);
}
