//! Scattered instances of a shape.

use super::basis::worley::place as jittered;
use super::derivative::Differentiable;
use super::math::drawn;
use super::tiles::PlaneLattice;
use super::{Place, evaluate as evaluate_node};
use crate::graph::Scene;
use crate::graph::scatter::{Attribute, Overlap, ScatterNode};
use crate::lattice::draw;

/// No instance is further than this many cells from a point that it covers.
const REACH: i64 = 3;

pub(super) fn evaluate<T: Differentiable>(
    scene: &Scene,
    node: &ScatterNode,
    place: &Place<T>,
    background: T,
) -> T {
    let instances = covering(scene, node, place);
    let heights = instances.iter().map(|inside| evaluate_node(scene, node.source, inside));
    match (node.show, node.overlap) {
        (None, Overlap::Max) => heights.fold(background, T::max),
        (None, Overlap::Add) => heights.fold(background, |sum, height| sum + height),
        // At a tie, the first in row order shows.
        (Some(show), _) => {
            let above = heights.map(T::value).zip(&instances).filter(|it| it.0 > 0.0);
            let highest = above.reduce(|best, next| if next.0 > best.0 { next } else { best });
            highest.map_or(background, |(_, inside)| evaluate_node(scene, show, inside))
        }
    }
}

/// A `random` node's number.
pub(super) fn random<T>(seed: u32, place: &Place<T>) -> f64 {
    drawn(place.instance.unwrap_or(0), Attribute::Seeded(place.seed.wrapping_add(seed)).index())
}

/// Where a place lies in each instance that covers it, in row order.
fn covering<T: Differentiable>(
    scene: &Scene,
    node: &ScatterNode,
    place: &Place<T>,
) -> Vec<Place<T>> {
    let lattice = PlaneLattice::new([node.frequency; 2], 1.0, node.seed, place);
    let (own, inside) = lattice.split(place, [0, 1].map(|axis| place.variant.shift(axis)));
    let instance = |[across, down]: [i64; 2]| {
        let bits = lattice.bits([own[0] + across, own[1] + down]);
        let identity = draw(bits, 1) >> 8;
        let between = |[first, last]: [f64; 2], attribute: Attribute| {
            first + (last - first) * drawn(identity, attribute.index())
        };
        let center =
            jittered(draw(bits, 0), [across as f64, down as f64, 0.0, 0.0], 2, node.jitter);
        let offset = [0, 1].map(|axis| inside[axis] - center[axis]);
        let radius = between(node.size, Attribute::Size);
        if offset[0].value().hypot(offset[1].value()) >= radius {
            return None;
        }
        if let Some(density) = node.density {
            let mut at_center = Place { is_direct: false, ..*place };
            (0..2).for_each(|a| at_center.point[a] = place.point[a] - offset[a] / lattice.scale[a]);
            let chance = evaluate_node(scene, density, &at_center).value();
            if between([0.0, 1.0], Attribute::Rank) >= chance {
                return None;
            }
        }
        let (sin, cos) = between(node.angle, Attribute::Angle).to_radians().sin_cos();
        let [x, y] = offset.map(|part| part / radius);
        Some(Place {
            point: [x * cos + y * sin, y * cos - x * sin, 0.0.into(), 0.0.into()],
            dimensions: 2,
            period: [0.0; 4],
            pixel: place.pixel * node.magnification(),
            is_direct: false,
            instance: Some(identity),
            ..*place
        })
    };
    let around = || -REACH..=REACH;
    around()
        .flat_map(|down| around().map(move |across| [across, down]))
        .filter_map(instance)
        .collect()
}
