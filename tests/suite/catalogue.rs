//! The graphs that the suites run over. A new basis joins them by itself, and any other node
//! needs one line here.

use noisewright::schema::{Kind, kinds};
use noisewright::{
    Axis, GaborOutput, Heightmap, Interpolation, Lattice, Metric, Noise, Recipe, WorleyOutput,
};

use crate::common::{Case, Random};

pub const FRACTALS: [&str; 8] =
    ["fbm", "billow", "turbulence", "ping-pong", "ridged", "hybrid", "hetero", "multifractal"];
pub const METRICS: [Metric; 5] = [
    Metric::Euclidean,
    Metric::EuclideanSquared,
    Metric::Manhattan,
    Metric::Chebyshev,
    Metric::Minkowski(3.5),
];
const FADES: [&str; 4] = ["cubic", "linear", "cosine", "truncated"];
const SPLINES: [&str; 3] = ["cubic-spline", "catmull-rom", "hermite"];

/// The types of node that have a seed and an amplitude of their own.
pub fn basis_names() -> impl Iterator<Item = &'static str> {
    let has = |kind: &Kind, name: &str| kind.fields.iter().any(|field| field.name == name);
    kinds().filter(move |kind| has(kind, "seed") && has(kind, "amplitude")).map(|kind| kind.name)
}

/// Every basis has 2D and 3D, and most have 4D.
fn most_dimensions(basis: &str) -> usize {
    if ["super-simplex", "wavelet", "gabor"].contains(&basis) { 3 } else { 4 }
}

pub fn bases() -> Vec<Case> {
    basis_names()
        .flat_map(|name| {
            (2..=most_dimensions(name))
                .map(move |dimensions| Case::new(name, Noise::of(name), dimensions))
        })
        .collect()
}

pub fn lattices() -> Vec<Case> {
    let mut cases = Vec::new();
    for (index, name) in ["white", "value", "perlin", "simplex", "worley"].into_iter().enumerate() {
        cases.push(Case::new(
            format!("{name} table"),
            Noise::of(name).lattice(Lattice::Table).seed(5),
            2 + index % 3,
        ));
    }
    cases.extend((2..=4).map(|dimensions| {
        Case::new("classic", Noise::perlin().lattice(Lattice::Classic), dimensions)
    }));
    cases.push(Case::new(
        "own table",
        Noise::value().permutation(&std::array::from_fn(|i| (i * 77 + 3) as u8)),
        2,
    ));
    cases.push(Case::new("super-simplex table", Noise::super_simplex().lattice(Lattice::Table), 3));
    cases.push(Case::new("table fbm", Noise::perlin().lattice(Lattice::Table).fbm(), 2));
    cases
}

pub fn interpolations() -> Vec<Case> {
    let mut cases = Vec::new();
    for (index, curve) in FADES.iter().chain(&SPLINES).enumerate() {
        let value = Noise::value().set("interpolation", *curve);
        let value = if *curve == "hermite" { value.tension(0.3).bias(-0.4) } else { value };
        cases.push(Case::new(format!("value {curve}"), value, 2 + index % 3));
    }
    for (index, curve) in FADES.iter().enumerate() {
        cases.push(Case::new(
            format!("perlin {curve}"),
            Noise::perlin().set("interpolation", *curve),
            2 + index % 2,
        ));
    }
    cases.push(Case::new(
        "projected wavelet",
        Noise::wavelet().surface_normal([0.2, -0.3, 1.0]),
        3,
    ));
    cases
}

pub fn worleys() -> Vec<Case> {
    use WorleyOutput::{Cell, Edge, F2, F2MinusF1, F3, F4, Smooth};
    let mut cases = Vec::new();
    for (index, (metric, output)) in
        METRICS.into_iter().zip([F4, F2, F2MinusF1, F3, F2]).enumerate()
    {
        cases.push(Case::new(
            format!("worley {metric:?} {output:?}"),
            Noise::worley().metric(metric).output(output),
            2 + index % 3,
        ));
        cases.push(Case::new(
            format!("worley {metric:?}"),
            Noise::worley().metric(metric).jitter(0.7),
            2,
        ));
    }
    cases.extend([
        Case::new("worley cell", Noise::worley().output(Cell), 2),
        Case::new("worley edge", Noise::worley().output(Edge), 2),
        Case::new("worley edge", Noise::worley().output(Edge).poisson(2.0), 3),
        Case::new("worley smooth", Noise::worley().output(Smooth), 2),
        Case::new(
            "worley smooth",
            Noise::worley().output(Smooth).smoothness(0.03).metric(Metric::Manhattan).poisson(2.0),
            3,
        ),
        Case::new("worley poisson", Noise::worley().poisson(3.0), 2),
        Case::new(
            "worley weights",
            Noise::worley().weights([1.0, -0.5, 0.25, 2.0]).poisson(1.5),
            4,
        ),
    ]);
    cases
}

pub fn gabors() -> Vec<Case> {
    let gabor = Noise::gabor().frequency(5.0).waves(2.5).angle(-70.0).anisotropy(0.6);
    vec![
        Case::new("gabor phase", gabor.clone().gabor_output(GaborOutput::Phase).rotate(20.0), 2),
        Case::new("gabor intensity", gabor.gabor_output(GaborOutput::Intensity), 3),
    ]
}

/// One case for each kernel of FastNoiseLite's. lite.rs has the rest of its settings.
pub fn lites() -> Vec<Case> {
    let case = |(name, settings, dimensions): (&str, &str, usize)| {
        let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        let set = |noise: Noise, (field, word): (&str, &str)| match word.parse::<f64>() {
            Ok(number) => noise.set(field, number),
            Err(_) => noise.set(field, word),
        };
        let noise = pairs.fold(Noise::fastnoise_lite().frequency(3.0), set);
        let noise = if name == "in a graph" { noise.rotate(20.0).fbm().octaves(2) } else { noise };
        Case::new(format!("lite {name}"), noise, dimensions)
    };
    let cases = [
        ("simplex", "fractal-type=fbm seed=-5 domain-warp-amp=0.1", 2),
        ("smooth", "noise-type=open-simplex2s fractal-type=fbm fractal-weighted-strength=0.5", 2),
        ("cellular", "noise-type=cellular cellular-return-type=distance2-div", 2),
        ("cellular", "noise-type=cellular cellular-distance-function=euclidean", 3),
        ("perlin", "noise-type=perlin fractal-type=ridged rotation-type-3d=improve-xz-planes", 3),
        ("cubic", "noise-type=value-cubic fractal-type=ping-pong", 2),
        ("in a graph", "noise-type=value domain-warp-type=basic-grid domain-warp-amp=0.2", 3),
        (
            "progressive",
            "noise-type=perlin fractal-type=domain-warp-progressive domain-warp-amp=0.1 \
             domain-warp-type=open-simplex2-reduced",
            2,
        ),
    ];
    cases.map(case).into()
}

/// Its kinds of simplex noise in 3D, which have small jumps.
pub fn deep_lites() -> Vec<Case> {
    let noise = Noise::fastnoise_lite().frequency(3.0).translate(&[0.0123, 0.0456, 0.0789]);
    let cases = [
        ("lite simplex", noise.clone()),
        ("lite smooth", noise.clone().set("noise-type", "open-simplex2s")),
        ("lite warp", noise.set("domain-warp-amp", 0.05)),
    ];
    cases.map(|(name, noise)| Case::new(name, noise, 3)).into()
}

pub fn fractals() -> Vec<Case> {
    let over = |fractal: &str, source: Noise| Noise::of(fractal).set("source", source);
    let mut cases: Vec<Case> = FRACTALS
        .iter()
        .map(|name| Case::new(*name, over(name, Noise::perlin()).octaves(4.5), 2))
        .collect();
    cases.extend(basis_names().map(|name| {
        Case::new(format!("fbm of {name}"), Noise::of(name).fbm().octaves(3).lacunarity(1.9), 3)
    }));
    cases.extend([
        Case::new("textbook fbm", Noise::simplex().fbm().same_octaves(true).hurst(0.8), 2),
        Case::new("band-limited", Noise::perlin().turbulence().octaves(9).band_limit(true), 2),
        Case::new("eroded", Noise::value().eroded().octaves(4), 2),
        Case::new("eroded simplex", Noise::simplex().eroded().octaves(3), 3),
        Case::new(
            "nested",
            (Noise::perlin().ridged().octaves(2) * Noise::value()).fbm().octaves(3),
            2,
        ),
        Case::new("warp", Noise::perlin().fbm().octaves(4).warp(0.25), 2),
        Case::new("warp 1600%", Noise::perlin().warp(16.0), 3),
        Case::new("warp of a warp", Noise::worley().warp_by(Noise::simplex().warp(0.5), 0.4), 2),
    ]);
    cases
}

pub fn nodes() -> Vec<Case> {
    let (a, b) = (Noise::perlin(), Noise::value().frequency(5.0));
    let points = [[-0.5, 0.0], [0.0, 0.8], [0.2, 0.7], [0.6, -1.0]];
    let nodes = [
        ("coordinate", Noise::coordinate(Axis::Y) + Noise::constant(2.0)),
        (
            "gradients",
            Noise::linear_gradient(&[0.1, 0.0], &[0.7, 0.5])
                - Noise::radial_gradient(&[0.2, 0.3], 0.8),
        ),
        ("distance", Noise::distance(&[0.4, 0.1])),
        ("checkerboard", Noise::checkerboard()),
        ("stripes", Noise::stripes(&[3.0, -2.0])),
        ("bricks", Noise::bricks(3.0, 7.0).row_offset(0.37)),
        ("brick values", Noise::bricks(4.0, 8.0).output(WorleyOutput::Cell).seed(3)),
        ("divide", &a / (&b + 2.0)),
        ("modulo", &a % 0.37),
        ("power", (&a + 1.5).power(&b) + a.clone().power(2.0)),
        ("min and max", a.clone().min(&b) + a.clone().max(0.1).abs()),
        ("smooth", a.clone().smooth_min(&b, 0.3) * b.clone().smooth_max(0.2, 0.5)),
        ("mix", a.clone().mix(&b, Noise::simplex())),
        ("select", a.clone().select(&b, 0.5, 0.1, 0.0)),
        ("falloff", a.clone().select(&b, 0.5, 0.1, 0.2)),
        ("reshape", (&a * 9.0).sine().clamp(-0.8, 0.7).remap([-1.0, 1.0], [3.0, 1.0])),
        (
            "curve",
            a.clone().curve(&points) + b.clone().curve(&points).set("interpolation", "linear"),
        ),
        ("terrace", a.clone().terrace(0.3, 0.5)),
        ("transforms", a.clone().translate(&[0.3, 5.0]).scale(&[2.0, -0.5]).rotate(33.0).seed(4)),
        ("dimensions", a.clone().add_dimension(0.37) + b.clone().drop_dimension(Axis::X)),
        ("lookup", a.clone().frequency(2.0).lookup(Noise::worley())),
        ("floor and fract", (&a * 5.0).floor() + (&b * 3.0).fract()),
        ("sqrt", (&a + 1.0).sqrt() + (&b - 2.0).sqrt()),
        ("smoothstep", a.clone().smoothstep(-0.2, 0.4) + a.clone().smoothstep(&b + 1.5, -0.5)),
        ("displace", a.clone().displace(Axis::X, &b * 0.1).set("y", Noise::simplex() * 0.05)),
        ("spline under a warp", b.clone().interpolation(Interpolation::CatmullRom).warp(0.3)),
    ];
    nodes.into_iter().map(|(name, noise)| Case::new(name, noise, 2)).collect()
}

/// Scattered shapes, tiles, and the functions that shapes are made of.
pub fn shapes() -> Vec<Case> {
    let formulas = [
        ("scatter", "scatter((1 - distance()) * (1 + x * random()), size = [0.4, 1.3])"),
        (
            "scatter added",
            "scatter((1 - distance()) ^ 2, density = 0.6 + perlin(), blend = add, seed = 3)",
        ),
        (
            "scatter shown",
            "scatter(1 - distance(), random(seed = 2) + y, background = perlin(), angle = [10, 50])",
        ),
        ("hexagons", "tiles() + 0.2 * tiles(output = cell)"),
        ("herringbone", "tiles(layout = herringbone) + tiles(layout = herringbone, output = u)"),
        ("basket", "tiles(layout = basket) + tiles(layout = basket, output = v)"),
        ("brick places", "bricks(output = u) - 2 * bricks(output = v)"),
        ("worley places", "worley(output = u) - 2 * worley(output = v)"),
        (
            "functions",
            "cos(5 * perlin()) + exp(perlin()) * log(2 + value()) + atan2(perlin(), 1.5 + value())",
        ),
    ];
    formulas.map(|(name, formula)| Case::new(name, Noise::parse(formula).unwrap(), 2)).into()
}

/// Each has an exact gradient of its own.
pub fn derivatives() -> Vec<Case> {
    let hills = Noise::perlin().frequency(3.0).fbm().octaves(3);
    let damped = &hills + Noise::value().frequency(11.0) * 0.2 / (hills.clone().slope() + 1.0);
    let dome = Noise::distance(&[2.0, -3.0]) + Noise::stripes(&[1.0, 2.0]) * 0.1;
    vec![
        Case::new("derivative", Noise::simplex().fbm().octaves(2).warp(0.2).derivative(Axis::Z), 3),
        Case::new("slope", damped, 2),
        Case::new(
            "fbm of a slope",
            (dome * Noise::perlin()).slope().scale(&[2.0, 3.0]).fbm().octaves(2),
            2,
        ),
    ]
}

pub fn gullies() -> Vec<Case> {
    let hills = Noise::perlin().frequency(3.0).fbm().octaves(3).gain(0.2);
    let cut = hills.clone().gullies(0.15).set("relief", 0.2);
    vec![
        Case::new("gullies", cut.clone(), 2),
        Case::new("ridges", cut.clone().ridges().octaves(3.5), 2),
        Case::new(
            "gullies under a warp",
            (hills * 0.1).gullies(0.1).octaves(2.5).rotate(30.0).warp(0.1),
            3,
        ),
    ]
}

pub fn presets() -> Vec<Case> {
    let ground = |(name, _)| {
        let mut recipe = Recipe::preset(name).unwrap();
        recipe.map = None;
        Case::new(name, recipe, 2)
    };
    Recipe::presets().map(ground).collect()
}

/// The presets that tile, and have maps.
pub fn materials() -> Vec<(&'static str, Recipe)> {
    let all = Recipe::presets().map(|(name, _)| (name, Recipe::preset(name).unwrap()));
    all.filter(|it| it.1.tileable && !it.1.maps.is_empty()).collect()
}

/// Their pixels are in memory, so they cannot go where a recipe goes as text.
pub fn images() -> Vec<Case> {
    let image =
        |edges: &str, filter: &str| Noise::image("a").set("edges", edges).set("filter", filter);
    let noises = [
        ("image", Noise::image("a").set("size", 0.6), 2),
        ("image mirrored", image("mirror", "linear").set("size", [0.3, 0.5]).rotate(20.0), 2),
        ("image nearest", image("repeat", "nearest").set("size", 0.25), 3),
        (
            "image and wavelet",
            Noise::wavelet() + image("repeat", "cubic").warp(0.05) * Noise::image("b"),
            2,
        ),
    ];
    let case = |(name, noise, dimensions): (&str, Noise, usize)| {
        let mut recipe = Recipe::from(noise);
        for (name, width, height) in [("b", 2, 3), ("a", 7, 5)] {
            let mut random = Random(width.into());
            let values = (0..width * height).map(|_| random.between(0.0, 1.0) as f32).collect();
            recipe.add_image(name, Heightmap::new(width, height, values).unwrap());
        }
        Case::new(name, recipe, dimensions)
    };
    noises.map(case).into()
}

/// Every graph that is all text, and not a preset.
pub fn everything() -> Vec<Case> {
    [plain(), shapes(), derivatives(), gullies()].concat()
}

/// Those among them that read no derivative.
pub fn plain() -> Vec<Case> {
    [
        bases(),
        lattices(),
        interpolations(),
        worleys(),
        gabors(),
        fractals(),
        nodes(),
        lites(),
        deep_lites(),
    ]
    .concat()
}

fn random_basis(random: &mut Random, dimensions: usize) -> Noise {
    // A fixed list, so that each seed keeps its graph.
    let mut names = vec!["value", "perlin", "simplex", "wavelet", "worley"];
    names.retain(|name| most_dimensions(name) >= dimensions);
    let name = random.pick(&names);
    let basis =
        Noise::of(name).frequency(random.between(1.0, 12.0)).seed(random.between(0.0, 4e9) as u32);
    match name {
        "value" => basis.set("interpolation", random.pick(&[&FADES[..3], &SPLINES].concat())),
        "perlin" => basis
            .set("interpolation", random.pick(&FADES[..3]))
            .lattice(random.pick(&[Lattice::Hash, Lattice::Table])),
        "worley" => basis
            .metric(random.pick(&METRICS))
            .set("output", random.pick(&["f1", "f2", "f2-f1"]))
            .jitter(random.between(0.3, 1.0)),
        _ => basis,
    }
}

fn random_noise(random: &mut Random, dimensions: usize, depth: u32) -> Noise {
    if depth == 0 {
        return random_basis(random, dimensions);
    }
    let (a, b) = (random_noise(random, dimensions, depth - 1), random_basis(random, dimensions));
    let number = random.between(0.1, 0.9);
    match random.between(0.0, 12.0) as u32 {
        0..3 => Noise::of(random.pick(&FRACTALS))
            .set("source", a)
            .octaves(random.between(1.0, 3.0))
            .gain(number)
            .lacunarity(random.between(1.5, 2.5)),
        3 => a.warp_by(b, number),
        4 => Noise::of(random.pick(&["add", "subtract", "multiply", "min", "max"]))
            .set("a", a)
            .set("b", b),
        5 => a.smooth_min(b, number),
        6 => &a * number + a.abs(),
        7 => a.mix(b, number),
        8 => a / (b.abs() + 0.5),
        9 => a.rotate(400.0 * number).translate(&[number, -3.0]),
        10 => (a * 3.0).sine(),
        _ => a.scale(&[number + 0.5, 1.0]),
    }
}

pub fn random(seeds: std::ops::Range<u64>) -> Vec<Case> {
    let case = |seed: u64| {
        let dimensions = [2, 3, 2, 4][seed as usize % 4];
        Case::new(
            format!("random {seed}"),
            random_noise(&mut Random(seed), dimensions, 1 + seed as u32 % 3),
            dimensions,
        )
    };
    seeds.map(case).collect()
}
