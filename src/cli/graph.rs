//! The flags that build a graph where there is no recipe.

use clap::Args;
use noisewright::schema::{Value, kinds};
use noisewright::{Error, Noise, Result};

use crate::bad;
use crate::lists::{Numbers, numbers};

/// The types of node that have this field.
fn kinds_with(field: &str) -> impl Iterator<Item = &'static str> {
    kinds().filter(move |kind| kind.fields.iter().any(|it| it.name == field)).map(|kind| kind.name)
}

/// What `--basis` takes.
fn bases() -> Vec<&'static str> {
    kinds_with("seed").filter(|name| kinds_with("amplitude").any(|it| it == *name)).collect()
}

/// What `--fractal` takes.
fn fractals() -> Vec<&'static str> {
    std::iter::once("none").chain(kinds_with("octaves")).collect()
}

#[derive(Args)]
#[command(next_help_heading = "Noise without a recipe")]
pub struct GraphFlags {
    /// The noise of one octave [default: perlin]
    #[arg(long, value_parser = bases(), ignore_case = true)]
    basis: Option<String>,
    /// Cells per world unit; one for each axis stretches the noise [default: 8; for white, one per pixel]
    #[arg(long, value_name = "F|X,Y[,Z]", value_parser = numbers)]
    frequency: Option<Numbers>,
    /// Multiplies the result [default: 1]
    #[arg(long)]
    amplitude: Option<f64>,
    /// hash, table (a permutation shuffled by the seed) or classic (Perlin's own) [default: hash]
    #[arg(long)]
    lattice: Option<String>,
    /// quintic, cubic, linear, cosine, truncated; for value also cubic-spline, catmull-rom, hermite [default: quintic]
    #[arg(long)]
    interpolation: Option<String>,
    /// Hermite's tension [default: 0]
    #[arg(long)]
    tension: Option<f64>,
    /// Hermite's bias [default: 0]
    #[arg(long)]
    bias: Option<f64>,
    /// Projects 3D wavelet noise along this direction
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers)]
    surface_normal: Option<Numbers>,
    /// f1, f2, f3, f4, f2-f1, cell, edge or smooth [default: f1]
    #[arg(long, value_name = "OUTPUT")]
    worley: Option<String>,
    /// How wide --worley smooth rounds its creases, in cells [default: 0.1]
    #[arg(long)]
    smoothness: Option<f64>,
    /// Instead of --worley: the weights of F1 to F4
    #[arg(long, value_name = "A,B,C,D", value_parser = numbers)]
    weights: Option<Numbers>,
    /// euclidean, euclidean-squared, manhattan, chebyshev or minkowski:P [default: euclidean]
    #[arg(long)]
    metric: Option<String>,
    /// How far Worley points stray, from 0 to 1 [default: 1]
    #[arg(long)]
    jitter: Option<f64>,
    /// Worley points per cell: 1 or poisson:MEAN [default: 1]
    #[arg(long)]
    points: Option<String>,
    /// noise, phase (phasor noise) or intensity [default: noise]
    #[arg(long, value_name = "OUTPUT")]
    gabor: Option<String>,
    /// Gabor waves in a cell [default: 4]
    #[arg(long)]
    waves: Option<f64>,
    /// Which way they travel, clockwise from +x [default: 0]
    #[arg(long, value_name = "DEGREES")]
    angle: Option<f64>,
    /// 1 keeps to that direction, and 0 takes any [default: 1]
    #[arg(long)]
    anisotropy: Option<f64>,
    /// How octaves are combined [default: none; fbm with --octaves]
    #[arg(long, value_parser = fractals(), ignore_case = true)]
    fractal: Option<String>,
    /// From 1 to 32, fractions too [default: 6]
    #[arg(long)]
    octaves: Option<f64>,
    /// Each octave's frequency over the last's [default: 2]
    #[arg(long)]
    lacunarity: Option<f64>,
    /// Each octave's weight over the last's [default: 0.5]
    #[arg(long, visible_alias = "persistence")]
    gain: Option<f64>,
    /// Sets the gain to lacunarity^-H
    #[arg(long, value_name = "H")]
    hurst: Option<f64>,
    /// Musgrave's offset
    #[arg(long)]
    offset: Option<f64>,
    /// Musgrave's gain
    #[arg(long)]
    feedback: Option<f64>,
    /// How often ping-pong folds [default: 2]
    #[arg(long)]
    strength: Option<f64>,
    /// How much slope suppresses the eroded fractal's detail [default: 0.5]
    #[arg(long)]
    damping: Option<f64>,
    /// Gives octaves no seed and shift of their own: the textbook sum
    #[arg(long)]
    same_octaves: bool,
    /// Fades octaves finer than a pixel to their mean
    #[arg(long)]
    band_limit: bool,
    /// Offset turbulence in cells of the first octave: 0.25 is 25% [default: 0]
    #[arg(long, value_name = "AMOUNT")]
    warp: Option<f64>,
    /// The noise that displaces [default: perlin]
    #[arg(long, value_parser = bases(), ignore_case = true, requires = "warp")]
    warp_basis: Option<String>,
    /// Its frequency [default: the same]
    #[arg(long, value_name = "FREQUENCY", requires = "warp")]
    warp_frequency: Option<f64>,
    /// Its octaves [default: 1]
    #[arg(long, value_name = "OCTAVES", requires = "warp")]
    warp_octaves: Option<f64>,
}

/// A flag's name, and its value if it was given.
type Flag = (&'static str, Option<Value>);

impl GraphFlags {
    fn basis_flags(&self) -> Vec<Flag> {
        let number = |number: Option<f64>| number.map(Value::from);
        let word = |word: &Option<String>| word.as_deref().map(Value::from);
        let list = |list: &Option<Numbers>| list.as_ref().map(|list| Value::from(&list.0[..]));
        vec![
            ("frequency", number(self.frequencies().iter().copied().reduce(f64::max))),
            ("lattice", word(&self.lattice)),
            ("interpolation", word(&self.interpolation)),
            ("tension", number(self.tension)),
            ("bias", number(self.bias)),
            ("surface-normal", list(&self.surface_normal)),
            ("worley", word(&self.worley)),
            ("smoothness", number(self.smoothness)),
            ("weights", list(&self.weights)),
            ("metric", word(&self.metric)),
            ("jitter", number(self.jitter)),
            ("points", word(&self.points)),
            ("gabor", word(&self.gabor)),
            ("waves", number(self.waves)),
            ("angle", number(self.angle)),
            ("anisotropy", number(self.anisotropy)),
        ]
    }

    fn fractal_flags(&self) -> Vec<Flag> {
        let numbers = [
            ("octaves", self.octaves),
            ("lacunarity", self.lacunarity),
            ("gain", self.gain),
            ("hurst", self.hurst),
            ("offset", self.offset),
            ("feedback", self.feedback),
            ("strength", self.strength),
            ("damping", self.damping),
        ];
        let switches = [("same-octaves", self.same_octaves), ("band-limit", self.band_limit)];
        let switches = switches.map(|(flag, on)| (flag, on.then_some(true.into())));
        numbers
            .map(|(flag, number)| (flag, number.map(Value::from)))
            .into_iter()
            .chain(switches)
            .collect()
    }

    /// The name of any one flag that was given.
    pub fn given(&self) -> Option<&'static str> {
        let others = [
            ("basis", self.basis.is_some()),
            ("fractal", self.fractal.is_some()),
            ("amplitude", self.amplitude.is_some()),
            ("warp", self.warp.is_some()),
        ];
        let flags = self
            .basis_flags()
            .into_iter()
            .chain(self.fractal_flags())
            .map(|(flag, value)| (flag, value.is_some()));
        others.into_iter().chain(flags).find(|flag| flag.1).map(|flag| flag.0)
    }

    pub fn frequencies(&self) -> &[f64] {
        self.frequency.as_ref().map_or(&[], |list| &list.0)
    }

    /// The noise at its highest frequency, stretched along the axes that have a lower one.
    pub fn stretched_noise(&self, spacing: f64) -> Result<Noise> {
        let frequencies = self.frequencies();
        if frequencies.len() > 3 {
            return Err(Error::invalid(
                "--frequency",
                format!("{} numbers", frequencies.len()),
                "F, X,Y or X,Y,Z",
            ));
        }
        for &frequency in frequencies {
            apply(Some(Noise::perlin()), vec![("frequency", Some(frequency.into()))], "basis")?;
        }
        let default = if self.is_pixel_white() { 1.0 / spacing } else { 8.0 };
        let highest = frequencies.iter().copied().reduce(f64::max).unwrap_or(default);
        let factors: Vec<f64> = frequencies.iter().map(|own| highest / own).collect();
        let noise = self.noise(highest)?;
        Ok(if factors.iter().all(|&factor| factor == 1.0) { noise } else { noise.scale(&factors) })
    }

    pub fn is_pixel_white(&self) -> bool {
        self.frequency.is_none()
            && self.basis.as_ref().is_some_and(|basis| basis.eq_ignore_ascii_case("white"))
    }

    fn noise(&self, frequency: f64) -> Result<Noise> {
        let basis = Noise::of(self.basis.as_deref().unwrap_or("perlin")).frequency(frequency);
        let mut noise =
            apply(Some(basis), self.basis_flags(), "basis")?.unwrap_or_else(Noise::perlin);
        let fractal = self
            .fractal
            .as_deref()
            .or(self.octaves.map(|_| "fbm"))
            .filter(|it| !it.eq_ignore_ascii_case("none"));
        let fractal = fractal.map(|fractal| Noise::of(fractal).set("source", &noise));
        noise = apply(fractal, self.fractal_flags(), "fractal")?.unwrap_or(noise);
        noise = self.amplitude.into_iter().fold(noise, Noise::amplitude);
        Ok(match self.warp {
            None | Some(0.0) => noise,
            Some(amount)
                if self.warp_basis.is_none()
                    && self.warp_frequency.or(self.warp_octaves).is_none() =>
            {
                noise.warp(amount)
            }
            Some(amount) => {
                let by = Noise::of(self.warp_basis.as_deref().unwrap_or("perlin"))
                    .frequency(self.warp_frequency.unwrap_or(frequency));
                noise.warp_by(
                    self.warp_octaves.into_iter().fold(by, |by, octaves| by.fbm().octaves(octaves)),
                    amount,
                )
            }
        })
    }
}

/// Sets flags on a node. One that the node has no field for is an error that names those that do.
fn apply(mut node: Option<Noise>, flags: Vec<Flag>, chooser: &str) -> Result<Option<Noise>> {
    for (flag, value) in flags {
        let Some(value) = value else { continue };
        // A flag that is named after a basis is its output.
        let is_output = bases().contains(&flag);
        let field = if is_output { "output" } else { flag };
        let family = if chooser == "basis" { bases() } else { fractals() };
        let owners: Vec<&str> = kinds_with(field)
            .filter(|name| if is_output { *name == flag } else { family.contains(name) })
            .collect();
        let kind = node.as_ref().map(Noise::kind).transpose()?;
        if !kind.is_some_and(|kind| owners.contains(&kind.name)) {
            let others = match kind {
                Some(kind) => format!(", not {}", kind.name),
                None if owners.contains(&"fbm") => ": add --octaves 6 for fbm".into(),
                None => String::new(),
            };
            return bad(format!("--{flag} needs --{chooser} {}{others}", owners.join(" or ")));
        }
        node = node.map(|node| node.set(field, value));
        if let Some(Err(Error::Invalid { value, expected, .. })) = node.as_ref().map(Noise::kind) {
            return Err(Error::invalid(format!("--{flag}"), value, expected));
        }
    }
    Ok(node)
}
