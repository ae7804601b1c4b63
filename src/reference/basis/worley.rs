//! Worley noise.

use super::{Cell, Number, PlacedLattice, ReferenceBasis, offsets, plus, signed_value, split};
use crate::graph::Metric;
use crate::graph::basis::worley::{MAX_POINTS, Outcome, Poisson, WINDOW, Worley};
use crate::lattice::{draw, uniform};
use crate::reference::number::sum;

/// A feature point, measured from the corner of the sample's cell.
#[derive(Clone, Copy)]
pub(super) struct Feature {
    pub position: [f64; 4],
    bits: u32,
    distance: f64,
}

impl ReferenceBasis for Worley {
    fn noise<T: Number>(&self, lattice: &PlacedLattice, position: [T; 4]) -> T {
        let (cell, inside) = split(position);
        let plain = inside.map(Number::value);
        let found = nearest(lattice, cell, plain, self);
        match self.result {
            Outcome::Nearest | Outcome::Distances(_) => sum((0..self.result.rank()).map(|k| {
                length(self.metric, std::array::from_fn(|a| inside[a] - found[k].position[a]))
                    * self.result.weights()[k]
            })),
            Outcome::Cell | Outcome::Point => signed_value(draw(found[0].bits, 0)).into(),
            Outcome::Offset(axis) => inside[axis] - found[0].position[axis],
            // Each weight is lowered by what it would be at the window's end, where it then stops.
            Outcome::Smooth(smoothness) => {
                let distance = |feature: &Feature| {
                    length(self.metric, std::array::from_fn(|a| inside[a] - feature.position[a]))
                };
                let f1 = distance(&found[0]);
                let least = (-WINDOW).exp();
                let mut total = T::from(0.0);
                search(lattice, cell, plain, self, |feature| {
                    let weight = ((f1 - distance(&feature)) / smoothness).exp() - least;
                    total = total + weight.max(0.0.into());
                    found[0].distance + WINDOW * smoothness
                });
                f1 - (total / (1.0 - least)).ln() * smoothness
            }
            // The border with another point is the plane halfway to it, and is no nearer than half
            // the difference of their distances.
            Outcome::Edge => {
                let nearest_point = found[0].position;
                let mut best = T::from(f64::INFINITY);
                search(lattice, cell, plain, self, |other| {
                    let across: [f64; 4] =
                        std::array::from_fn(|a| other.position[a] - nearest_point[a]);
                    if across != [0.0; 4] {
                        let along = |a: usize| {
                            (-inside[a] + nearest_point[a] + across[a] / 2.0) * across[a]
                        };
                        best = best.min(sum((0..4).map(along)) / length(Metric::Euclidean, across));
                    }
                    found[0].distance + 2.0 * best.value()
                });
                best
            }
        }
    }
}

/// The nearest points in order, as many as the result needs.
pub(super) fn nearest(
    lattice: &PlacedLattice,
    cell: Cell,
    inside: [f64; 4],
    settings: &Worley,
) -> [Feature; 4] {
    let mut found = [Feature { position: [0.0; 4], bits: 0, distance: f64::INFINITY }; 4];
    search(lattice, cell, inside, settings, |feature| {
        if let Some(rank) = found.iter().position(|other| feature.distance < other.distance) {
            found[rank..].rotate_right(1);
            found[rank] = feature;
        }
        found[settings.result.rank() - 1].distance
    });
    found
}

/// Shows `visit` the points in ever wider rings of cells. It answers with the distance beyond
/// which it has no use for a point, and the search ends when no cell is left within that.
fn search(
    lattice: &PlacedLattice,
    cell: Cell,
    inside: [f64; 4],
    settings: &Worley,
    mut visit: impl FnMut(Feature) -> f64,
) {
    let mut limit = f64::INFINITY;
    for ring in 0.. {
        let mut any_near = false;
        let on_ring = |offset: &Cell| offset.iter().any(|part| part.abs() == ring);
        for offset in offsets(lattice.dimensions, -ring, ring).filter(on_ring) {
            let corner = offset.map(|part| part as f64);
            let gap =
                std::array::from_fn(|a| inside[a] - inside[a].clamp(corner[a], corner[a] + 1.0));
            if length(settings.metric, gap) >= limit {
                continue;
            }
            any_near = true;
            let cell_bits = lattice.cell_bits(plus(cell, offset));
            for bits in (0..count(cell_bits, settings)).map(|index| draw(cell_bits, index)) {
                let position = place(bits, corner, lattice.dimensions, settings.jitter);
                let distance =
                    length(settings.metric, std::array::from_fn(|a| position[a] - inside[a]));
                limit = visit(Feature { position, bits, distance });
            }
        }
        if !any_near {
            return;
        }
    }
}

/// The points in a cell: one, or the Poisson distribution inverted at a uniform number.
fn count(bits: u32, settings: &Worley) -> u32 {
    let Some(Poisson { mean, .. }) = settings.poisson else { return 1 };
    let mut count = 0;
    let mut chance = (-mean).exp();
    let mut rest = uniform(bits) - chance;
    while rest > 0.0 && count < MAX_POINTS as u32 {
        count += 1;
        chance *= mean / f64::from(count);
        rest -= chance;
    }
    count.max(1)
}

/// A point in the cell at `corner`. The axes share its 32 bits equally.
pub(in crate::reference) fn place(
    bits: u32,
    mut corner: [f64; 4],
    dimensions: usize,
    jitter: f64,
) -> [f64; 4] {
    let width = 32 / dimensions;
    for (axis, coordinate) in corner[..dimensions].iter_mut().enumerate() {
        let part = f64::from(bits >> (axis * width) & ((1 << width) - 1));
        *coordinate += 0.5 + jitter * ((part + 0.5) / f64::from(1 << width) - 0.5);
    }
    corner
}

fn length<T: Number>(metric: Metric, vector: [T; 4]) -> T {
    let sides = vector.into_iter().map(Number::abs);
    match metric {
        Metric::Euclidean => sum(sides.map(|side| side * side)).sqrt(),
        Metric::EuclideanSquared => sum(sides.map(|side| side * side)),
        Metric::Manhattan => sum(sides),
        Metric::Chebyshev => sides.fold(0.0.into(), Number::max),
        Metric::Minkowski(p) => sum(sides.map(|side| side.pow(p.into()))).pow((1.0 / p).into()),
    }
}
