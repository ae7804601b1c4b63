//! The shape of the finished ground around a pixel.

use crate::graph::surface::{RINGS, Tap};

/// How far the ground at a tap lies above the pixel's own, in pixels.
pub(crate) type Around<'a> = &'a dyn Fn(&Tap) -> f64;

/// The slope towards the first tap from the second, its opposite.
pub(crate) fn difference(height: Around, taps: &[Tap]) -> f64 {
    let slopes = slopes(height, &taps[..2]);
    (slopes[0] - slopes[1]) / 2.0
}

/// Degrees from level. The taps are right, left, down and up.
pub(crate) fn slope(height: Around, taps: &[Tap]) -> f64 {
    difference(height, taps).hypot(difference(height, &taps[2..])).atan().to_degrees()
}

/// The sine of the mean slope down to the pixels around.
pub(crate) fn curvature(height: Around, taps: &[Tap]) -> f64 {
    let slopes = slopes(height, taps);
    (-slopes.iter().sum::<f64>() / slopes.len() as f64).atan().sin()
}

/// In each direction, a horizon at the angle a hides the share sin a of the sky.
pub(crate) fn occlusion(height: Around, taps: &[Tap]) -> f64 {
    let slopes = slopes(height, taps);
    let hidden = |slopes: &[f64]| slopes.iter().copied().fold(0.0, f64::max).atan().sin();
    1.0 - slopes.chunks(RINGS).map(hidden).sum::<f64>() / (slopes.len() / RINGS) as f64
}

fn slopes(height: Around, taps: &[Tap]) -> Vec<f64> {
    let slope = |tap: &Tap| height(tap) / f64::from(tap.offset[0]).hypot(tap.offset[1].into());
    taps.iter().map(slope).collect()
}
