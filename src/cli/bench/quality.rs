//! What a noise is like: its variance, its spectrum, and how much it favours some directions.

use std::f64::consts::{PI, TAU};

use microfft::Complex32;
use noisewright::{Noise, Post, Recipe, Region, Renderer, Result};

/// The side of the pictures that are analysed.
pub const SIDE: usize = 256;
/// The pictures, each of another seed, whose spectra are averaged.
const PICTURES: u32 = 32;
/// The directions that a ring of the spectrum is cut into.
const SECTORS: usize = 12;

pub struct Quality {
    pub variance: f64,
    /// The mean squared distance from a picture of white noise.
    pub from_white_image: f64,
    /// The share of the power that would have to move to make the radial spectrum flat: 0 to 1.
    pub from_white_spectrum: f64,
    /// How much power varies with direction within a ring, over its mean. 0 is none.
    pub anisotropy: f64,
    /// The mean power at 1 to 127 cycles a picture, where white noise's is 1.
    pub radial: Vec<f64>,
    /// The first picture, and the power in two dimensions with frequency 0 in the middle.
    pub picture: Vec<f32>,
    pub power: Vec<f64>,
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1);
    values.sum::<f64>() / count as f64
}

/// The first channel of a recipe's raw values, at its own step if it has one.
fn picture(recipe: &Recipe, seed: u32) -> Result<Vec<f32>> {
    let mut recipe = recipe.clone();
    recipe.seed = recipe.seed.wrapping_add(seed);
    recipe.post = Post::default();
    recipe.godot_texture = None;
    recipe.maps.iter_mut().for_each(|map| map.post = Post::default());
    let step = recipe.step.or(recipe.extent.map(|extent| extent / SIDE as f64));
    let region = step.into_iter().fold(Region::new(SIDE as u32, SIDE as u32), Region::step);
    let picture = Renderer::cpu().picture(&recipe, &region)?;
    Ok(picture.values()?.into_iter().step_by(picture.channels()).collect())
}

/// Adds a picture's power. A Hann window keeps its edges out of the spectrum.
fn add_power(picture: &[f32], power: &mut [f64]) {
    let level = mean(picture.iter().map(|&value| value.into()));
    let window = |index: usize| 0.5 - 0.5 * (TAU * (index as f64 + 0.5) / SIDE as f64).cos();
    let sample = |x: usize, y: usize| {
        Complex32::new(
            ((f64::from(picture[y * SIDE + x]) - level) * window(x) * window(y)) as f32,
            0.0,
        )
    };
    let transform = |mut line: [Complex32; SIDE]| *microfft::complex::cfft_256(&mut line);
    let rows: Vec<[Complex32; SIDE]> =
        (0..SIDE).map(|y| transform(std::array::from_fn(|x| sample(x, y)))).collect();
    for x in 0..SIDE {
        for (y, wave) in transform(std::array::from_fn(|y| rows[y][x])).iter().enumerate() {
            power[(y + SIDE / 2) % SIDE * SIDE + (x + SIDE / 2) % SIDE] +=
                f64::from(wave.re).powi(2) + f64::from(wave.im).powi(2);
        }
    }
}

impl Quality {
    pub fn of(recipe: Recipe) -> Result<Self> {
        let white = Recipe::from(Noise::white().frequency(SIDE as f64).seed(0x5EED));
        let mut power = vec![0.0; SIDE * SIDE];
        let mut moments = [0.0; 3];
        for seed in 0..PICTURES {
            let noise = picture(&recipe, seed)?;
            let white = picture(&white, seed)?;
            add_power(&noise, &mut power);
            for (value, white) in
                noise.iter().zip(white).map(|(&value, white)| (f64::from(value), f64::from(white)))
            {
                moments = [
                    moments[0] + value,
                    moments[1] + value * value,
                    moments[2] + (value - white).powi(2),
                ];
            }
        }
        let [level, square, from_white_image] =
            moments.map(|sum| sum / f64::from(PICTURES) / (SIDE * SIDE) as f64);

        let mut rings: Vec<[Vec<f64>; SECTORS]> = vec![Default::default(); SIDE / 2];
        for (index, &power) in power.iter().enumerate() {
            let [x, y] = [index % SIDE, index / SIDE].map(|it| it as f64 - (SIDE / 2) as f64);
            if let Some(ring) = rings.get_mut(x.hypot(y).round() as usize) {
                ring[(y.atan2(x).rem_euclid(PI) / PI * SECTORS as f64).round() as usize % SECTORS]
                    .push(power);
            }
        }
        let rings: Vec<Ring> = rings[1..].iter().map(Ring::new).collect();
        let count: f64 = rings.iter().map(|ring| ring.count).sum();
        let total: f64 = rings.iter().map(|ring| ring.count * ring.power).sum::<f64>().max(1e-300);
        Ok(Self {
            variance: (square - level * level).max(0.0),
            from_white_image,
            from_white_spectrum: rings
                .iter()
                .map(|ring| ring.count * (ring.power / total - 1.0 / count).abs() / 2.0)
                .sum(),
            anisotropy: rings.iter().map(|ring| ring.count * ring.deviation / total).sum(),
            radial: rings.iter().map(|ring| ring.power * count / total).collect(),
            picture: picture(&recipe, 0)?,
            power,
        })
    }
}

/// The frequencies of one magnitude.
struct Ring {
    count: f64,
    power: f64,
    /// The standard deviation of the sectors' mean power.
    deviation: f64,
}

impl Ring {
    fn new(sectors: &[Vec<f64>; SECTORS]) -> Self {
        let all = sectors.concat();
        let filled = sectors.iter().filter(|sector| !sector.is_empty());
        let power: f64 = mean(all.iter().copied());
        let means: Vec<f64> = filled.map(|it| mean(it.iter().copied())).collect();
        Self {
            count: all.len() as f64,
            power,
            deviation: mean(means.iter().map(|it| (it - power).powi(2))).sqrt(),
        }
    }
}
