//! The `fastnoise-lite` node: the settings of Jordan Peck's FastNoiseLite, under its own names.

mod choices;
mod kernels;
mod library;
mod rounding;

use super::Op;
use super::basis::super_simplex::HALF_TURN;
use super::fields::{Declared, Given, choice, kind, number, whole};
use super::fractal::visibility;
use super::schema::Kind;
use crate::error::{Result, refuse};
use crate::range::Range;
pub(crate) use choices::{
    DistanceFunction, FractalType, NoiseType, ReturnType, Rotation, WarpFractal, WarpType,
};
pub(crate) use kernels::{Cellular, LiteKernel, Push};
pub(crate) use library::Library;
pub(crate) use rounding::LAST_CELL;

/// Perlin noise is scaled by its very peak, and its kernels for grids have no clamp.
const PERLIN_PEAK: f64 = 1.00001;

const SEEDS: [i64; 2] = [i32::MIN as i64, u32::MAX as i64];
const FREQUENCIES: [f64; 2] = [-1e12, 1e12];
const OCTAVES: [i64; 2] = [0, 32];
const FACTORS: [f64; 2] = [-1e6, 1e6];

pub(super) const KINDS: &[Kind] = &[kind!(
    "fastnoise-lite",
    "FastNoiseLite's and Godot's noise, value for value, in 2D and 3D. Any `domain-warp` field turns \
     its warp on.",
    [
        seed =
            whole("seed", Some(1337), SEEDS, "A signed seed, which is added to the recipe's seed."),
        frequency = number("frequency", Some(0.01), FREQUENCIES, "Cells per world unit."),
        noise = choice::<NoiseType>("noise-type", "The noise of one octave."),
        rotation = choice::<Rotation>(
            "rotation-type-3d",
            "Rotates the 3D lattice, so that slices along the named planes look better."
        ),
        fractal = choice::<FractalType>(
            "fractal-type",
            "How octaves are combined. The last two give the octaves to the warp instead.",
        ),
        count = whole("fractal-octaves", Some(3), OCTAVES, "The number of octaves."),
        lacunarity = number(
            "fractal-lacunarity",
            Some(2.0),
            FACTORS,
            "The ratio of each octave's frequency to the previous one's.",
        ),
        gain = number(
            "fractal-gain",
            Some(0.5),
            FACTORS,
            "The ratio of each octave's weight to the previous one's."
        ),
        weighted_strength = number(
            "fractal-weighted-strength",
            Some(0.0),
            FACTORS,
            "How much a low octave weakens the later ones: not at all at 0, and fully at 1.",
        ),
        ping_pong_strength = number(
            "fractal-ping-pong-strength",
            Some(2.0),
            FACTORS,
            "How often the ping-pong fractal folds an octave."
        ),
        function = choice::<DistanceFunction>(
            "cellular-distance-function",
            "The distance metric of cellular noise. Hybrid is Manhattan plus squared."
        ),
        output = choice::<ReturnType>(
            "cellular-return-type",
            "What cellular noise returns for its two nearest points."
        ),
        jitter = number(
            "cellular-jitter",
            Some(1.0),
            [-100.0, 100.0],
            "How far cellular noise's points stray from their cells' centres."
        ),
        kind =
            choice::<WarpType>("domain-warp-type", "The noise that the domain warp displaces by."),
        amplitude = number(
            "domain-warp-amp",
            Some(1.0),
            [-1e9, 1e9],
            "The largest displacement, in world units."
        ),
        warp_seed = whole("domain-warp-seed", None, SEEDS, SAME).optional(),
        warp_frequency = warp_number("domain-warp-frequency", FREQUENCIES),
        warp_rotation = choice::<Rotation>(
            "domain-warp-rotation-type-3d",
            "The rotation of the warp's lattice; the noise's by default.",
        )
        .noting_given(),
        warp_fractal = choice::<WarpFractal>(
            "domain-warp-fractal-type",
            "A progressive warp reads each octave where the last ones have moved the point.",
        )
        .noting_given(),
        warp_count = whole("domain-warp-fractal-octaves", None, OCTAVES, SAME).optional(),
        warp_lacunarity = warp_number("domain-warp-fractal-lacunarity", FACTORS),
        warp_gain = warp_number("domain-warp-fractal-gain", FACTORS),
    ],
    |fields| {
        let octaves = Octaves {
            seed: seed as u32,
            frequency,
            rotation,
            count: count as i32,
            lacunarity,
            gain,
        };
        let warp = Warp {
            kind,
            amplitude,
            fractal: chosen_fractal(warp_fractal, fractal)?,
            octaves: Octaves {
                seed: warp_seed.unwrap_or(seed) as u32,
                frequency: warp_frequency.unwrap_or(frequency),
                rotation: if warp_rotation.is_given { warp_rotation.value } else { rotation },
                count: warp_count.unwrap_or(count) as i32,
                lacunarity: warp_lacunarity.unwrap_or(lacunarity),
                gain: warp_gain.unwrap_or(gain),
            },
        };
        let is_warped = fields.given().any(|name| name.starts_with("domain-warp"))
            || warp.fractal != WarpFractal::None;
        Op::Lite(Box::new(Lite {
            noise,
            cellular: Cellular { function, output, jitter },
            fractal: match fractal {
                FractalType::Progressive | FractalType::Independent => FractalType::None,
                rotation_given => rotation_given,
            },
            octaves,
            weighted_strength,
            ping_pong_strength,
            slope_limit: None,
            warp: (is_warped && warp.amplitude != 0.0 && warp.count() > 0).then_some(warp),
        }))
    },
)];

const SAME: &str = "For the domain warp. By default it is the same as for the noise.";

const fn warp_number(name: &'static str, limits: [f64; 2]) -> Declared<Option<f64>> {
    number(name, None, limits, SAME).optional()
}

/// The warp's fractal, from either of the fields that can give it.
fn chosen_fractal(given: Given<WarpFractal>, shared: FractalType) -> Result<WarpFractal> {
    let implied = match shared {
        FractalType::Progressive => WarpFractal::Progressive,
        FractalType::Independent => WarpFractal::Independent,
        _ => return Ok(given.value),
    };
    if given.is_given && given.value != implied {
        refuse!("fractal-type and domain-warp-fractal-type give the warp different fractals");
    }
    Ok(implied)
}

#[derive(Clone, Debug)]
pub(crate) struct Lite {
    pub noise: NoiseType,
    pub cellular: Cellular,
    /// Never one of a warp's.
    pub fractal: FractalType,
    pub octaves: Octaves,
    pub weighted_strength: f64,
    pub ping_pong_strength: f64,
    pub warp: Option<Warp>,
    /// If set, an octave's slope fades as a band limit would fade it for pixels this many times as wide.
    /// Its value stays.
    pub slope_limit: Option<f64>,
}

impl Lite {
    /// The cells per world unit of its first octave, unless it is the same everywhere.
    pub fn frequency(&self) -> Option<f64> {
        Some(self.octaves.frequency.abs()).filter(|&frequency| frequency >= 1e-12)
    }

    /// A length in those cells, in world units.
    pub fn in_world_units(&self, cells: f64) -> f64 {
        self.frequency().map_or(0.0, |frequency| cells / frequency)
    }

    /// Whether it is a fractal of no octaves, which is 0 everywhere.
    pub fn is_silent(&self) -> bool {
        self.count() == 0
    }

    /// The octaves that are summed.
    pub fn count(&self) -> i32 {
        if self.fractal == FractalType::None { 1 } else { self.octaves.count }
    }

    /// Whether its lattice is skewed in 2D, and turned in 3D.
    pub fn is_simplex(&self) -> bool {
        matches!(self.noise, NoiseType::OpenSimplex2 | NoiseType::OpenSimplex2S)
    }

    /// The share of its slope that an octave of the noise or its warp keeps, if that can fade.
    pub fn slope_kept(&self, octaves: &Octaves, index: i32, pixel: f64) -> Option<f64> {
        let cells_per_pixel = octaves.frequency_of(index).abs() * pixel;
        self.slope_limit.map(|times| visibility(cells_per_pixel * times))
    }

    /// What one octave's noise never leaves.
    pub fn noise_bounds(&self, dimensions: usize) -> Range {
        match self.noise {
            NoiseType::Cellular => self.cellular.bounds(dimensions),
            NoiseType::Perlin => Range::new(-PERLIN_PEAK, PERLIN_PEAK),
            _ => Range::new(-1.0, 1.0),
        }
    }

    /// What its value never leaves.
    pub fn bounds(&self, dimensions: usize) -> Range {
        let noise = self.noise_bounds(dimensions);
        // How high an octave counts as, from 0 to 1.
        let level = match self.fractal {
            FractalType::None => return noise,
            FractalType::Ridged => noise.abs().map(|size| 1.0 - size),
            FractalType::PingPong if self.ping_pong_strength < 0.0 => Range::new(-2.0, 0.0),
            FractalType::PingPong => Range::new(0.0, 1.0),
            _ => noise.map(|value| (value + 1.0) / 2.0),
        };
        let signal = level.map(|level| 2.0 * level - 1.0);
        let most = if dimensions == 2 { 1.0 } else { f64::INFINITY };
        let kept = level.map(|level| (level.min(most) - 1.0) * self.weighted_strength + 1.0);
        let first = Range::point(self.octaves.weight(0));
        let next = |weight: &Range| Some(weight.times(kept).scaled(self.octaves.gain));
        let weights = std::iter::successors(Some(first), next).take(self.count() as usize);
        weights.map(|weight| signal.times(weight)).fold(Range::point(0.0), Range::plus)
    }
}

/// A displacement of the position, before the noise reads it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Warp {
    pub kind: WarpType,
    pub amplitude: f64,
    pub fractal: WarpFractal,
    pub octaves: Octaves,
}

/// What the noise and its warp each have of their own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Octaves {
    pub seed: u32,
    pub frequency: f64,
    pub rotation: Rotation,
    pub count: i32,
    pub lacunarity: f64,
    pub gain: f64,
}

impl Octaves {
    /// The weight of an octave. Their magnitudes add up to 1.
    pub fn weight(&self, index: i32) -> f64 {
        self.gain.powi(index)
            / (0..self.count.max(1)).map(|it| self.gain.abs().powi(it)).sum::<f64>()
    }

    /// An octave's cells per world unit.
    pub fn frequency_of(&self, index: i32) -> f64 {
        self.frequency * self.lacunarity.powi(index)
    }

    /// The matrix that turns a 3D lattice, if one does.
    pub fn turn(&self, is_simplex: bool) -> Option<[[f64; 4]; 4]> {
        // The lattice's diagonal comes to lie along the axis `up`.
        let upright = |up: usize| {
            let third = 3f64.sqrt().recip();
            let entry = |row: usize, column: usize| match (row, column) {
                (3, _) | (_, 3) => 0.0,
                _ if row == up => third,
                _ if column == up => -third,
                _ => f64::from(row == column) + (third - 1.0) / 2.0,
            };
            std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
        };
        match self.rotation {
            Rotation::None => is_simplex.then_some(HALF_TURN),
            Rotation::ImproveXy => Some(upright(2)),
            Rotation::ImproveXz => Some(upright(1)),
        }
    }
}

impl Warp {
    /// The octaves that are summed. With no fractal there is one, and the others still lower its weight.
    pub fn count(&self) -> i32 {
        if self.fractal == WarpFractal::None { 1 } else { self.octaves.count }
    }

    /// Whether its lattice is skewed in 2D, and turned in 3D.
    pub fn is_simplex(&self) -> bool {
        self.kind != WarpType::BasicGrid
    }
}
