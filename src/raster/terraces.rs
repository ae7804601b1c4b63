//! Takes the terraces out of heights that were stored with few bits.

/// The radius of each pass, in pixels. Wide passes find the slope under wide terraces, and narrow ones
/// mend what those overshoot.
const RADII: [usize; 5] = [8, 4, 2, 1, 1];

/// From 0 to 1, the step between heights of this many bits, if it is so coarse that slopes show it.
pub(crate) fn coarse_level(bits: Option<u32>) -> Option<f32> {
    bits.filter(|&bits| bits <= 8).map(|bits| 1.0 / ((1 << bits) - 1) as f32)
}

/// Smooth heights, each within half a `level` of its stored one.
pub(crate) fn smoothed(stored: &[f32], width: usize, level: f32, wraps: bool) -> Vec<f32> {
    // Few bits are a mask or steps that were meant, and not slopes that were rounded.
    let room = level.min(1.0 / 255.0) / 2.0;
    RADII.into_iter().fold(stored.to_vec(), |mut heights, radius| {
        let blur = |values: &[f32]| {
            turned_blur(
                &turned_blur(values, width, radius, wraps),
                values.len() / width,
                radius,
                wraps,
            )
        };
        // Adding back the blur of what a blur took leaves curved ground as it is.
        let mut smooth = blur(&heights);
        heights.iter_mut().zip(&smooth).for_each(|(height, smooth)| *height -= smooth);
        for ((smooth, rest), original) in smooth.iter_mut().zip(blur(&heights)).zip(stored) {
            *smooth = (*smooth + rest).clamp(original - room, original + room);
        }
        smooth
    })
}

/// The mean within `radius` along each row, with rows as columns. Beyond an edge that does not wrap,
/// the row is turned about its end, so a slope goes on.
fn turned_blur(values: &[f32], width: usize, radius: usize, wraps: bool) -> Vec<f32> {
    let height = values.len() / width;
    let last = width as isize - 1;
    let radius = radius as isize;
    let mut turned = vec![0.0; values.len()];
    for (y, row) in values.chunks(width).enumerate() {
        let stored = |x: isize| f64::from(row[x as usize]);
        let at = |x: isize| match x.clamp(0, last) {
            edge if edge == x => stored(x),
            _ if wraps => stored(x.rem_euclid(last + 1)),
            edge => 2.0 * stored(edge) - stored((2 * edge - x).clamp(0, last)),
        };
        let mut sum: f64 = (-radius..radius).map(at).sum();
        for x in 0..=last {
            sum += at(x + radius);
            turned[x as usize * height + y] = (sum / (2 * radius + 1) as f64) as f32;
            sum -= at(x - radius);
        }
    }
    turned
}
