//! Colour ramps.

use std::str::FromStr;

use crate::advice::suggest;
use crate::error::{Error, Result, refuse, within};
use crate::graph::math::Curve;
use crate::range::Range;

/// The entries in each half of a ramp's table: under the shoreline, and above it.
pub(crate) const HALF: usize = 1024;
const MAX_STOPS: usize = 256;

const NAMED: &[(&str, &str)] = &[
    ("grey", "#000000,#ffffff"),
    (
        "terrain",
        "0:#0b2545,0.25:#14507f,0.37:#2f86ad,shore:0.4,0.4:#6cc0c9,0.4:#dccf9f,0.408:#b3b574,0.43:#6a9a4a,0.6:#3f7038,0.74:#7a7050,0.86:#8d8580,0.93:#f2f3f5,1:#ffffff",
    ),
    ("wood", "0:#e0b884,0.45:#cc9a62,0.75:#a8703f,1:#6e4020"),
    ("marble", "0:#f4f2ee,0.3:#e2e0dd,0.6:#a9abaf,1:#4a4e57"),
    ("stone", "0:#26231f,0.3:#5f5a52,0.65:#938c80,1:#c9c2b3"),
    ("water", "0:#075a86,0.35:#1592b5,0.7:#6fd3dc,1:#f4fffd"),
    ("sky", "0:#3774c4,0.4:#5b97dc,0.62:#c5dbf2,0.8:#ffffff,1:#dfe4ec"),
    ("fire", "0:#000000,0.3:#7a0c02,0.55:#e8490a,0.8:#ffc22e,1:#fffbe0"),
    // Nine evenly spaced samples of Matplotlib's colour maps, which are in the public domain.
    ("viridis", "#440154,#472d7b,#3b528b,#2c728e,#21918c,#28ae80,#5ec962,#addc30,#fde725"),
    ("magma", "#000004,#1d1147,#51127c,#832681,#b73779,#e75263,#fc8961,#fec488,#fcfdbf"),
];

/// Colours for the heights from 0 to 1, blended in Oklab.
///
/// Parse one from a name or from stops: `terrain`, `#000,#f80,#fff` or `0:#002,0.9:#88f,1:#fff0`.
/// The entry `shore:POSITION` marks the place that follows the sea level.
///
/// ```
/// use noisewright::{Post, Ramp};
///
/// let embers: Ramp = "0:#000,0.7:#f80,1:#fff".parse()?;
/// let mut post = Post::default();
/// post.colors = Some(embers);
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Ramp {
    spelling: String,
    /// Positions that never fall, each with a colour in sRGB and its alpha.
    stops: Vec<(f64, [u8; 4])>,
    shore: Option<f64>,
}

impl Ramp {
    /// The names of the built-in ramps.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|ramp| ramp.0)
    }

    pub(crate) fn has_alpha(&self) -> bool {
        self.stops.iter().any(|stop| stop.1[3] < 255)
    }

    pub(crate) fn shore(&self) -> Option<f64> {
        self.shore
    }

    /// Its colour in linear light, if it has only one.
    pub(crate) fn single(&self) -> Option<[f32; 4]> {
        let first = self.stops[0].1;
        self.stops.iter().all(|stop| stop.1 == first).then(|| from_oklab(to_oklab(first)))
    }

    /// Linear red, green, blue and alpha as curves over a range. They are exact: a straight line in
    /// Oklab is one for the cones' cube roots, and so a cubic in linear light.
    pub(crate) fn curves(&self, range: Range) -> [Curve; 4] {
        let stops: Vec<[f64; 4]> =
            self.stops.iter().map(|stop| to_cone_roots(to_oklab(stop.1))).collect();
        // Two stops in one place become a very short span.
        let inputs = self.stops.iter().scan(-1.0, |last: &mut f64, stop| {
            *last = stop.0.max(*last + 1e-6);
            Some(range.low + *last * range.width())
        });
        let inputs: Vec<f64> = inputs.collect();
        let linear = |cones: [f64; 3], alpha: f64| {
            let [r, g, b] = apply(CONES_TO_LINEAR, cones);
            [r, g, b, alpha]
        };
        let value = |at: &[f64; 4]| linear([0, 1, 2].map(|k| at[k].powi(3)), at[3]);
        let slope = |span: usize, at: &[f64; 4]| {
            let rate = |k: usize| {
                (stops[span + 1][k] - stops[span][k]) / (inputs[span + 1] - inputs[span])
            };
            linear([0, 1, 2].map(|k| 3.0 * at[k] * at[k] * rate(k)), rate(3))
        };
        std::array::from_fn(|channel| Curve {
            points: inputs.iter().zip(&stops).map(|(&x, at)| [x, value(at)[channel]]).collect(),
            slopes: (0..stops.len() - 1)
                .map(|span| [span, span + 1].map(|end| slope(span, &stops[end])[channel]))
                .collect(),
        })
    }

    /// Linear colours in two halves, which meet at the shoreline so that it stays sharp.
    pub(crate) fn table(&self) -> Vec<[f32; 4]> {
        let stops: Vec<(f64, [f64; 4])> =
            self.stops.iter().map(|&(at, color)| (at, to_oklab(color))).collect();
        let shore = self.shore.unwrap_or(0.5);
        let entry = |index: usize| {
            let under = index < HALF;
            let part = (index % HALF) as f64 / (HALF - 1) as f64;
            let t = if under { part * shore } else { shore + part * (1.0 - shore) };
            let passed = stops.partition_point(|stop| if under { stop.0 < t } else { stop.0 <= t });
            let a = stops[passed.max(1) - 1];
            let b = stops[passed.min(stops.len() - 1)];
            let share = if b.0 > a.0 { (t - a.0) / (b.0 - a.0) } else { 0.0 };
            from_oklab(std::array::from_fn(|k| a.1[k] + (b.1[k] - a.1[k]) * share))
        };
        (0..2 * HALF).map(entry).collect()
    }
}

impl FromStr for Ramp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let spelling: String =
            text.to_lowercase().split_whitespace().collect::<String>().replace("gray", "grey");
        let list = match NAMED.iter().find(|ramp| ramp.0 == spelling) {
            Some(ramp) => ramp.1,
            None if spelling.contains([',', '#']) => &spelling,
            None => refuse!(
                "there is no colour ramp `{text}`: {}, or give stops such as #000,#fff",
                suggest(text, Self::names())
            ),
        };
        let position = |text: &str| match text.parse() {
            Ok(position) => within("a colour's position", position, 0.0, 1.0),
            Err(_) => Err(Error::invalid(
                "a colour's position",
                format!("`{text}`"),
                "a number from 0 to 1",
            )),
        };
        let mut shore = None;
        let mut given = Vec::new();
        for entry in list.split(',') {
            match entry.split_once(':') {
                Some(("shore", at)) => shore = Some(position(at)?),
                Some((at, hex)) => given.push((Some(position(at)?), color(hex)?)),
                None => given.push((None, color(entry)?)),
            }
        }
        if !(2..=MAX_STOPS).contains(&given.len()) {
            return Err(Error::invalid(
                "colors",
                format!("{} stops", given.len()),
                format!("2 to {MAX_STOPS}"),
            ));
        }
        let even = |index: usize| index as f64 / (given.len() - 1) as f64;
        let stops: Vec<(f64, [u8; 4])> = given
            .iter()
            .enumerate()
            .map(|(index, stop)| (stop.0.unwrap_or(even(index)), stop.1))
            .collect();
        if !stops.is_sorted_by(|a, b| a.0 <= b.0) {
            refuse!("the positions of colours must not fall: give them in order");
        }
        Ok(Self { spelling, stops, shore })
    }
}

impl std::fmt::Display for Ramp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.spelling)
    }
}

fn color(text: &str) -> Result<[u8; 4]> {
    let digits: Option<Vec<u8>> =
        text.trim_start_matches('#').chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
    let parts: Vec<u8> = match digits {
        Some(digits) if matches!(digits.len(), 3 | 4) => {
            digits.iter().map(|digit| digit * 17).collect()
        }
        Some(digits) if matches!(digits.len(), 6 | 8) => {
            digits.chunks(2).map(|pair| pair[0] * 16 + pair[1]).collect()
        }
        _ => {
            return Err(Error::invalid(
                "a colour",
                format!("`{text}`"),
                "#rgb, #rrggbb or #rrggbbaa",
            ));
        }
    };
    Ok(std::array::from_fn(|index| parts.get(index).copied().unwrap_or(255)))
}

fn apply(matrix: [[f64; 3]; 3], v: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * v[0] + row[1] * v[1] + row[2] * v[2])
}

/// The light that a part of an sRGB colour stands for.
pub(crate) fn linear_light(part: f64) -> f64 {
    if part <= 0.04045 { part / 12.92 } else { ((part + 0.055) / 1.055).powf(2.4) }
}

/// Björn Ottosson's Oklab (2020), with alpha.
fn to_oklab(color: [u8; 4]) -> [f64; 4] {
    let [r, g, b, alpha] = color.map(|part| f64::from(part) / 255.0);
    let [l, a, b] = oklab_of([r, g, b].map(linear_light));
    [l, a, b, alpha]
}

/// Linear red, green and blue in Oklab.
pub(super) fn oklab_of(linear: [f64; 3]) -> [f64; 3] {
    let to_cones = [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ];
    let to_lab = [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ];
    apply(to_lab, apply(to_cones, linear).map(f64::cbrt))
}

/// The cube roots of the cones' responses, with alpha.
fn to_cone_roots([l, a, b, alpha]: [f64; 4]) -> [f64; 4] {
    let to_roots = [
        [1.0, 0.3963377774, 0.2158037573],
        [1.0, -0.1055613458, -0.0638541728],
        [1.0, -0.0894841775, -1.2914855480],
    ];
    let [long, medium, short] = apply(to_roots, [l, a, b]);
    [long, medium, short, alpha]
}

const CONES_TO_LINEAR: [[f64; 3]; 3] = [
    [4.0767416621, -3.3077115913, 0.2309699292],
    [-1.2684380046, 2.6097574011, -0.3413193965],
    [-0.0041960863, -0.7034186147, 1.7076147010],
];

pub(super) fn from_oklab(color: [f64; 4]) -> [f32; 4] {
    let [roots @ .., alpha] = to_cone_roots(color);
    let [r, g, b] = apply(CONES_TO_LINEAR, roots.map(|root| root.powi(3)));
    [r, g, b, alpha].map(|part| part.clamp(0.0, 1.0) as f32)
}
