//! The `fastnoise-lite` node against the crate of that name, with the same settings.

use std::hint::black_box;

use fastnoise_lite::{
    CellularDistanceFunction, CellularReturnType, FastNoiseLite, FractalType, NoiseType,
};
use noisewright::{Noise, Renderer, Result};

use crate::work::{POINTS, Shape, Workload, coordinates, filling, pointwise};
use contest::Contest;

const NOISES: [NoiseType; 6] = [
    NoiseType::OpenSimplex2,
    NoiseType::OpenSimplex2S,
    NoiseType::Cellular,
    NoiseType::Perlin,
    NoiseType::ValueCubic,
    NoiseType::Value,
];

/// Origins go round within so many units of the first, where the library's rounding does not show.
const NEAR: i32 = 2400;
/// Where it does.
const FAR: i32 = 50_000;

/// One noise in both libraries.
struct Pair {
    name: String,
    /// Added to every coordinate.
    shift: i32,
    ours: Noise,
    theirs: FastNoiseLite,
}

impl Pair {
    fn new(label: &str, kind: NoiseType, octaves: i32, frequency: f64) -> Self {
        let fractal = if octaves > 1 { FractalType::FBm } else { FractalType::None };
        let mut theirs = FastNoiseLite::new();
        theirs.set_noise_type(Some(kind));
        theirs.set_frequency(Some(frequency as f32));
        theirs.set_fractal_type(Some(fractal));
        theirs.set_fractal_octaves(Some(octaves));
        let ours = Noise::fastnoise_lite().frequency(frequency).set("fractal-octaves", octaves);
        let ours = ours.set("noise-type", &*format!("{kind:?}"));
        let ours = ours.set("fractal-type", &*format!("{fractal:?}"));
        Self { name: format!("lite {label} {kind:?}"), shift: 0, ours, theirs }
    }

    /// Cellular noise as it is used for cracks, for which a grid has no kernel of its own.
    fn cracks() -> Self {
        let Workload { octaves, frequency, .. } = Workload::FBM;
        let mut pair = Self::new("cracks", NoiseType::Cellular, octaves, frequency);
        pair.theirs.set_cellular_return_type(Some(CellularReturnType::Distance2Sub));
        pair.theirs.set_cellular_distance_function(Some(CellularDistanceFunction::Euclidean));
        pair.ours = pair.ours.set("cellular-return-type", "distance2-sub");
        pair.ours = pair.ours.set("cellular-distance-function", "euclidean");
        pair
    }

    fn grid(&self, contest: &mut Contest, cpu: &Renderer, shape: Shape) -> Result<()> {
        let program = self.ours.compile(shape.dimensions())?;
        let origins = || shape.origins().map(|it| (it + 1237) % NEAR - 1237 + self.shift);
        let ours = filling("noisewright", shape.samples(), |out| {
            for origin in origins() {
                cpu.render_into(&program, &shape.region(origin), out).expect("it fits");
            }
        });
        let theirs = filling("fastnoise-lite", shape.samples(), |out| {
            let lite = black_box(&self.theirs);
            origins().for_each(|origin| match shape.dimensions() {
                2 => pointwise(shape, origin, out, |x, y, _| lite.get_noise_2d(x, y)),
                _ => pointwise(shape, origin, out, |x, y, z| lite.get_noise_3d(x, y, z)),
            });
        });
        let samples = shape.samples() * shape.origins().len();
        contest.row(&format!("{}, {shape}", self.name), samples as u64, vec![ours, theirs]);
        Ok(())
    }

    fn points(&self, contest: &mut Contest, cpu: &Renderer, dimensions: usize) -> Result<()> {
        let program = self.ours.compile(dimensions)?;
        let moved = |at: f64| f64::from(at as f32 + self.shift as f32);
        let points: Vec<f64> = coordinates(POINTS * dimensions).into_iter().map(moved).collect();
        let narrow: Vec<f32> = points.iter().map(|&it| it as f32).collect();
        let axis = |axis: usize| narrow[axis..].iter().step_by(dimensions).copied().collect();
        let axes: Vec<Vec<f32>> = (0..dimensions).map(axis).collect();
        let axes: Vec<&[f32]> = axes.iter().map(Vec::as_slice).collect();
        let together =
            |out: &mut [f32]| cpu.sample_axes_into(&program, &axes, out).expect("it fits");
        let singly = |out: &mut [f32]| {
            for (out, point) in out.iter_mut().zip(points.chunks_exact(dimensions)) {
                *out = black_box(&program).sample(point).unwrap_or(0.0);
            }
        };
        let theirs = |out: &mut [f32]| {
            let lite = black_box(&self.theirs);
            for (out, point) in out.iter_mut().zip(narrow.chunks_exact(dimensions)) {
                *out = match *point {
                    [x, y] => lite.get_noise_2d(x, y),
                    _ => lite.get_noise_3d(point[0], point[1], point[2]),
                };
            }
        };
        for (kind, ours) in [
            ("points", filling("noisewright", POINTS, together)),
            ("one point", filling("noisewright", POINTS, singly)),
        ] {
            let contenders = vec![ours, filling("fastnoise-lite", POINTS, theirs)];
            contest.row(&format!("{}, {kind} {dimensions}D", self.name), POINTS as u64, contenders);
        }
        Ok(())
    }
}

pub fn rows(contest: &mut Contest, cpu: &Renderer) -> Result<()> {
    let Workload { octaves, frequency, .. } = Workload::FBM;
    let usual = NOISES.map(|kind| Pair::new("fBm", kind, octaves, frequency));
    for pair in usual.iter().chain([&Pair::cracks()]) {
        for shape in [Shape::IMAGE, Shape::VOLUME].into_iter().chain(Shape::CHUNKS) {
            pair.grid(contest, cpu, shape)?;
        }
        [2, 3].into_iter().try_for_each(|dimensions| pair.points(contest, cpu, dimensions))?;
    }
    for kind in NOISES {
        let godot = Pair::new("Godot's fBm", kind, 5, 0.01);
        Shape::CHUNKS.into_iter().try_for_each(|shape| godot.grid(contest, cpu, shape))?;
        let far = Pair { shift: FAR, ..Pair::new("far fBm", kind, 5, 0.01) };
        Shape::CHUNKS.into_iter().try_for_each(|shape| far.grid(contest, cpu, shape))?;
        [2, 3].into_iter().try_for_each(|dimensions| far.points(contest, cpu, dimensions))?;
        let single = Pair::new("one octave", kind, 1, 0.01);
        [2, 3].into_iter().try_for_each(|dimensions| single.points(contest, cpu, dimensions))?;
    }
    Ok(())
}
