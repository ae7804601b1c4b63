//! Gradients and regular patterns.

use super::Place;
use super::basis::signed_value;
use super::number::{Number, sum};
use crate::graph::basis::repeats;
use crate::graph::pattern::{Bricks, Pattern, TileOutput};
use crate::lattice::{NUDGE, Randomness, draw};

pub(super) fn evaluate<T: Number>(pattern: &Pattern, place: &Place<T>) -> T {
    let p = place.point;
    let period = place.period;
    let axes = || 0..place.dimensions;
    let distance = |to: [f64; 4]| sum(axes().map(|a| (p[a] - to[a]) * (p[a] - to[a]))).sqrt();
    match *pattern {
        Pattern::Coordinate(axis) => p[axis],
        Pattern::Distance(point) => distance(point),
        Pattern::Radial { center, radius } => (-distance(center) / radius + 1.0).max(0.0.into()),
        Pattern::Linear { from, to } => {
            let length: f64 = sum(axes().map(|a| (to[a] - from[a]).powi(2)));
            (sum(axes().map(|a| (p[a] - from[a]) * (to[a] - from[a]))) / length).clamp(0.0, 1.0)
        }
        Pattern::Checkerboard(frequency) => {
            let fitted = |a: usize| match period[a] {
                0.0 => frequency,
                period => 2.0 * repeats(frequency * period / 2.0) / period,
            };
            let cells: f64 = sum(axes().map(|a| (p[a].value() * fitted(a) + NUDGE).floor()));
            (1.0 - 2.0 * cells.rem_euclid(2.0)).into()
        }
        Pattern::Stripes(waves) => {
            let fitted = |a: usize| match period[a] {
                period if period == 0.0 || waves[a] == 0.0 => waves[a],
                period => repeats(waves[a].abs() * period).copysign(waves[a]) / period,
            };
            let turns = sum(axes().map(|a| p[a] * fitted(a)));
            ((turns - turns.value().floor()) * std::f64::consts::TAU).sin()
        }
        Pattern::Bricks(wall) => bricks(&wall, place),
        Pattern::Tiles(tiles) => super::tiles::evaluate(&tiles, place),
    }
}

fn bricks<T: Number>(wall: &Bricks, place: &Place<T>) -> T {
    // Bricks per world unit, and in a period.
    let [(columns, across), (rows, down)] =
        [0, 1].map(|a| match ([wall.columns, wall.rows][a], place.period[a]) {
            (frequency, 0.0) => (frequency, 0.0),
            (frequency, period) => {
                (repeats(frequency * period) / period, repeats(frequency * period))
            }
        });
    let split = |at: T, count: f64| {
        let whole = at.value().floor();
        (whole.rem_euclid(if count == 0.0 { 2f64.powi(32) } else { count }) as u32, at - whole)
    };
    let (row, y) = split(place.point[1] * rows + NUDGE, down);
    let shift = f64::from(row.wrapping_mul(wall.offset_bits(down))) / 2f64.powi(32);
    let (column, x) = split(place.point[0] * columns + NUDGE - shift, across);
    let randomness = Randomness::Hash(place.variant.key(place.seed.wrapping_add(wall.seed)));
    match wall.output {
        TileOutput::Edge => (x.min(-x + 1.0) * (rows / columns)).min(y.min(-y + 1.0)),
        TileOutput::Cell => {
            signed_value(draw(randomness.bits([column, row].into_iter()), 0)).into()
        }
        TileOutput::U => x,
        TileOutput::V => y,
    }
}
