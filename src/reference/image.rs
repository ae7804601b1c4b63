//! A picture between and beyond its pixels.

use std::sync::Arc;

use super::Place;
use super::number::{Number, sum};
use crate::graph::image::{Filter, Image, Pixels};
use crate::lattice::NUDGE;

pub(super) fn evaluate<T: Number>(image: &Image, whole: &Arc<Pixels>, place: &Place<T>) -> T {
    let pixels = image.seen(whole, place.period, place.pixel * place.pixel_aspect);
    // Along each axis, the four nearest pixels and their weights.
    let [columns, rows] = [0, 1].map(|axis| {
        let side = f64::from(pixels.size[axis]);
        let copies = f64::from(image.copies(place.period[axis] > 0.0));
        let length = image.tiled_extent(whole, place.period)[axis];
        let at = place.point[axis] * (side / length);
        [-1.0, 0.0, 1.0, 2.0].map(|step| {
            let index = (at.value() - 0.5).floor() + step;
            let inside = match copies {
                0.0 => index.clamp(0.0, side - 1.0),
                _ => side - 0.5 - (index.rem_euclid(copies * side) - side + 0.5).abs(),
            };
            (inside as usize, weight(image.filter, at - (index + 0.5)))
        })
    });
    let pixel = |x: usize, y: usize| f64::from(pixels.values[y * pixels.size[0] as usize + x]);
    let row = |y: usize| sum(columns.into_iter().map(|(x, weight)| weight * pixel(x, y)));
    sum(rows.into_iter().map(|(y, weight)| weight * row(y)))
        .clamp(pixels.range.low, pixels.range.high)
}

/// A pixel's weight at this offset from its centre.
fn weight<T: Number>(filter: Filter, offset: T) -> T {
    let x = offset.abs();
    match filter {
        Filter::Nearest => f64::from((-0.5..0.5).contains(&(offset.value() + NUDGE))).into(),
        Filter::Linear if (-1.0..1.0).contains(&offset.value()) => -x + 1.0,
        Filter::Cubic if x.value() < 1.0 => (x * 1.5 - 2.5) * x * x + 1.0,
        Filter::Cubic if x.value() < 2.0 => ((x * -0.5 + 2.5) * x - 4.0) * x + 2.0,
        Filter::Linear | Filter::Cubic => 0.0.into(),
    }
}
