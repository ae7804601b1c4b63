//! A node's derivative inside a graph, by evaluating it on numbers with one more derivative.

use super::number::{Dual, Number};
use super::{Place, evaluate};
use crate::graph::{Id, Scene};
use crate::region::unit;

/// The numbers that a whole graph is evaluated on. They are listed, as each needs the next.
pub(super) trait Differentiable: Number {
    /// A node's value, and its derivative along one of the place's axes.
    fn dual(scene: &Scene, id: Id, place: &Place<Self>, axis: usize) -> Dual<Self>;
}

impl Differentiable for f64 {
    fn dual(scene: &Scene, id: Id, place: &Place<Self>, axis: usize) -> Dual<Self> {
        evaluate(scene, id, &moving(place, axis))
    }
}

impl Differentiable for Dual<f64> {
    fn dual(scene: &Scene, id: Id, place: &Place<Self>, axis: usize) -> Dual<Self> {
        evaluate(scene, id, &moving(place, axis))
    }
}

impl Differentiable for Dual<Dual<f64>> {
    fn dual(_: &Scene, _: Id, _: &Place<Self>, _: usize) -> Dual<Self> {
        unreachable!("a graph refuses a third derivative, and a plan the gradient of a second")
    }
}

fn moving<T: Number>(place: &Place<T>, axis: usize) -> Place<Dual<T>> {
    let Place {
        point,
        dimensions,
        period,
        pixel,
        pixel_aspect,
        seed,
        variant,
        instance,
        ground,
        ..
    } = *place;
    Place {
        point: Dual::along(point, unit(axis)),
        dimensions,
        period,
        pixel,
        pixel_aspect,
        seed,
        variant,
        is_direct: false,
        instance,
        ground,
    }
}
