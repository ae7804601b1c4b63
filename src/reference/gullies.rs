//! Gullies.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Place;
use super::derivative::Differentiable;
use super::number::Number;
use crate::graph::Scene;
use crate::graph::basis::repeats;
use crate::graph::gullies::{CUTOFF, GulliesNode, GulliesOutput, STRIPES, lattice_of};
use crate::graph::math::{HUGE, TINY};
use crate::lattice::{Randomness, draw};

pub(super) fn evaluate<T: Differentiable>(
    scene: &Scene,
    gullies: &GulliesNode,
    place: &Place<T>,
) -> T {
    let GulliesNode { source, weight, unit, .. } = *gullies;
    let duals = [0, 1].map(|axis| T::dual(scene, source, place, axis));
    let gradient = duals.map(|dual| (dual.1 * unit).clamp(-HUGE, HUGE));
    let slope = length(gradient);
    let mut height = duals[0].0;
    let mut fade = ((height - gullies.middle) / gullies.half).clamp(-1.0, 1.0);
    let mut steer = direction(gradient).map(|part| part * 0.7);
    let mut mask = ease(ramp(slope, round(fade) * 0.1) * 1.25);
    let mut ridge = fade;
    let mut between = ease(slope * 2.8);
    for octave in 0..gullies.octaves.ceil() as i32 {
        let share = (gullies.octaves - f64::from(octave)).min(1.0);
        let rise = gullies.strength * gullies.scale * gullies.gain.powi(octave);
        let frequency = gullies.lacunarity.powi(octave) / (gullies.scale * STRIPES);
        let [x, y] = direction(steer);
        let wave = [-y, x].map(|part| part * (TAU * STRIPES));
        let [cos, sin] = stripes(place, octave, frequency, wave);

        let side = if sin.value() < 0.0 { -1.0 } else { 1.0 };
        steer = [0, 1].map(|a| steer[a] - wave[a] * (side * rise * weight * frequency));
        fade = fade + mask * (cos * weight - fade);
        height = height + fade * (rise * share / unit);
        let spared = (-mask + 1.0).max(0.0.into()).pow(gullies.detail.into());
        mask = (-spared + 1.0) * ease(ramp(sin.abs(), round(cos) * 2f64.powi(octave)) * 1.25);
        ridge = ridge + between * (cos - ridge) * share;
        between = between * (ease(sin.abs() * 1.5) * share + (1.0 - share));
    }
    match gullies.output {
        GulliesOutput::Height => height,
        GulliesOutput::Ridges => ridge * (-between + 1.0),
    }
}

/// The cosine and the sine of stripes with this wave vector, blended between pivots.
fn stripes<T: Number>(place: &Place<T>, octave: i32, frequency: f64, wave: [T; 2]) -> [T; 2] {
    let variant = lattice_of(place.variant, octave);
    let randomness = Randomness::Hash(variant.key(place.seed));
    // The position in cells, and the cells after which an index wraps.
    let axes = [0, 1].map(|axis| {
        let (scale, count) = match place.period[axis] {
            0.0 => (frequency, 2f64.powi(32)),
            period => (repeats(frequency * period) / period, repeats(frequency * period)),
        };
        (place.point[axis] * scale + variant.shift(axis), count)
    });
    let [mut real, mut imaginary, mut total] = [T::from(0.0); 3];
    for index in 0..16 {
        let steps = [index % 4 - 1, index / 4 - 1];
        let corner = [0, 1].map(|axis| axes[axis].0.value().floor() + f64::from(steps[axis]));
        let cell = [0, 1].map(|axis| corner[axis].rem_euclid(axes[axis].1) as u32);
        let bits = draw(randomness.bits(cell.into_iter()), 0);
        let jitter =
            [bits & 0xFFFF, bits >> 16].map(|part| (f64::from(part) + 0.5) / 65536.0 - 0.5);
        let [x, y] = [0, 1].map(|axis| axes[axis].0 - corner[axis] - jitter[axis]);
        let weight = (((x * x + y * y) * -2.0).exp() - CUTOFF).max(0.0.into());
        let phase = wave[0] * x + wave[1] * y + FRAC_PI_2;
        real = real + weight * (phase + FRAC_PI_2).sin();
        imaginary = imaginary + weight * phase.sin();
        total = total + weight;
    }
    let mean = [real / total, imaginary / total];
    mean.map(|part| part / length(mean).max(0.5.into()))
}

fn length<T: Number>([x, y]: [T; 2]) -> T {
    (x * x + y * y).sqrt()
}

/// Level ground has none.
fn direction<T: Number>(vector: [T; 2]) -> [T; 2] {
    let size = length(vector);
    vector.map(|part| if size.value() < TINY { 0.0.into() } else { part / size })
}

fn ease<T: Number>(t: T) -> T {
    let rest = -t.clamp(0.0, 1.0) + 1.0;
    -(rest * rest) + 1.0
}

/// `t`, with a parabola as wide as `rounding` at its foot.
fn ramp<T: Number>(t: T, rounding: T) -> T {
    if t.value() >= rounding.value() { t - rounding / 2.0 } else { t * t / (rounding * 2.0) }
}

/// Crests are rounded, and creases are not.
fn round<T: Number>(x: T) -> T {
    (x + 0.5).clamp(0.0, 1.0) * 0.1
}
