//! The definition of every noise, in scalar `f64`.
//!
//! This reads the graph itself and shares no arithmetic with the plan, so a mistake in the plan
//! or in a kernel shows as a mismatch. Everything is generic over [`Number`]: with `f64` it gives
//! values, and with [`Dual`] numbers exact derivatives.

mod basis;
mod derivative;
pub(crate) mod erosion;
mod fractal;
mod gullies;
mod image;
mod lite;
mod math;
mod number;
mod pattern;
mod scatter;
pub(crate) mod surface;
mod tiles;

use crate::graph::surface::MAX_SURFACES;
use crate::graph::transform::Transform;
use crate::graph::{Id, Op, Scene};
use crate::lattice::Variant;
use derivative::Differentiable;
use number::{Dual, Number, sum};

/// Where a node is evaluated, in its own coordinates.
#[derive(Clone, Copy)]
struct Place<T> {
    point: [T; 4],
    dimensions: usize,
    period: [f64; 4],
    /// The width of a pixel, or 0 for a point sample.
    pixel: f64,
    /// Its shorter side over that.
    pixel_aspect: f64,
    seed: u32,
    variant: Variant,
    /// Whether it is outside every fractal, warp and derivative.
    is_direct: bool,
    /// The identity of the scatter's instance that it is in.
    instance: Option<u32>,
    /// The value of each of the scene's surfaces at this pixel.
    ground: [f32; MAX_SURFACES],
}

impl<T: Number> Place<T> {
    fn root(scene: &Scene, point: [T; 4], pixel: f64) -> Self {
        let Scene { dimensions, period, seed, .. } = *scene;
        Self {
            point,
            dimensions,
            period,
            pixel,
            pixel_aspect: 1.0,
            seed,
            variant: Variant::default(),
            is_direct: true,
            instance: None,
            ground: [0.0; MAX_SURFACES],
        }
    }

    fn transformed(mut self, transform: &Transform) -> Self {
        let point = &mut self.point;
        match *transform {
            Transform::Translate(by) => (0..4).for_each(|a| point[a] = point[a] - by[a]),
            Transform::Scale(by) => {
                (0..4).for_each(|a| point[a] = point[a] / by[a]);
                (0..4).for_each(|a| self.period[a] /= by[a].abs());
                self.pixel *= transform.stretch();
                self.pixel_aspect *= transform.aspect();
            }
            Transform::Rotate { axes: [a, b], sin, cos } => {
                (point[a], point[b]) =
                    (point[a] * cos + point[b] * sin, point[b] * cos - point[a] * sin);
            }
            Transform::AddDimension(at) => {
                point[self.dimensions] = at.into();
                self.period[self.dimensions] = 0.0;
                self.dimensions += 1;
            }
            Transform::DropDimension(axis) => {
                point[axis..].rotate_left(1);
                self.period[axis..].rotate_left(1);
                let freed = self.dimensions - 1;
                point[freed] = 0.0.into();
                self.period[freed] = 0.0;
                self.dimensions = freed.max(2);
            }
            Transform::SeedOffset(by) => self.seed = self.seed.wrapping_add(by),
        }
        self
    }
}

/// The value of one channel at a point, for pixels `pixel` wide.
pub(crate) fn value(scene: &Scene, channel: usize, point: [f64; 4], pixel: f64) -> f64 {
    value_on(scene, channel, point, pixel, [0.0; MAX_SURFACES])
}

/// One channel's value at a point, given the values of the scene's `surface` nodes there.
pub(crate) fn value_on(
    scene: &Scene,
    channel: usize,
    point: [f64; 4],
    pixel: f64,
    ground: [f32; MAX_SURFACES],
) -> f64 {
    evaluate(scene, scene.outputs[channel], &Place { ground, ..Place::root(scene, point, pixel) })
}

/// The value with FastNoiseLite's positions exact however far out they are, as a plan for points has them.
pub(crate) fn unrounded_value(scene: &Scene, channel: usize, point: [f64; 4]) -> f64 {
    let place = Place { is_direct: false, ..Place::root(scene, point, 0.0) };
    evaluate(scene, scene.outputs[channel], &place)
}

/// The first channel's derivative along `direction`.
pub(crate) fn derivative(scene: &Scene, point: [f64; 4], direction: [f64; 4], pixel: f64) -> f64 {
    evaluate(scene, scene.outputs[0], &Place::root(scene, Dual::along(point, direction), pixel)).1
}

/// The value of an operation that is the same everywhere, given those of the operations before it that are.
pub(crate) fn constant(op: &Op, earlier: &[Option<f64>]) -> Option<f64> {
    match op {
        Op::Constant(value) => Some(*value),
        Op::Curve(source, curve) => Some(math::curve(curve, earlier[*source]?)),
        Op::Math(op, inputs) => {
            let mut operands = [0.0; 3];
            for (operand, &input) in operands.iter_mut().zip(inputs) {
                *operand = earlier[input]?;
            }
            Some(math::apply(*op, operands))
        }
        _ => None,
    }
}

pub(crate) use fractal::mean_signal;

fn evaluate<T: Differentiable>(scene: &Scene, id: Id, place: &Place<T>) -> T {
    evaluate_once(scene, id, place, &mut Vec::new())
}

/// `known` holds the shared nodes that were already evaluated at this place.
fn evaluate_once<T: Differentiable>(
    scene: &Scene,
    id: Id,
    place: &Place<T>,
    known: &mut Vec<(Id, T)>,
) -> T {
    if let Some(&(_, value)) = known.iter().rev().find(|(other, _)| *other == id) {
        return value;
    }
    let entry = &scene.graph.entries[id];
    let value = match &entry.op {
        Op::Constant(value) => T::from(*value),
        Op::Basis(basis) => basis::evaluate(basis, place),
        Op::Lite(node) => lite::evaluate(node, place),
        Op::Pattern(pattern) => pattern::evaluate(pattern, place),
        Op::Image(node) => image::evaluate(node, &scene.images[&id], place),
        Op::Surface(node) => f64::from(place.ground[scene.surface_index(node)]).into(),
        Op::Fractal(fractal) => fractal::evaluate(scene, id, fractal, place),
        Op::Math(op, inputs) => {
            let mut operands = [T::from(0.0); 3];
            for (operand, &input) in operands.iter_mut().zip(inputs) {
                *operand = evaluate_once(scene, input, place, known);
            }
            math::apply(*op, operands)
        }
        Op::Curve(source, curve) => math::curve(curve, evaluate_once(scene, *source, place, known)),
        Op::Transform(source, transform) => evaluate(scene, *source, &place.transformed(transform)),
        Op::Warp { source, by, distance } => {
            let place = &Place { is_direct: false, ..*place };
            let mut warped = *place;
            for axis in 0..place.dimensions {
                let copy = Place { variant: place.variant.warp_axis(axis), ..*place };
                warped.point[axis] = place.point[axis] + evaluate(scene, *by, &copy) * *distance;
            }
            evaluate(scene, *source, &warped)
        }
        Op::Displace { source, by } => {
            let mut moved = *place;
            for (axis, by) in (0..4).filter_map(|axis| Some((axis, by[axis]?))) {
                moved.is_direct = false;
                moved.point[axis] = place.point[axis] + evaluate_once(scene, by, place, known);
            }
            evaluate(scene, *source, &moved)
        }
        Op::Lookup { source, cells } => {
            let point = basis::feature_point(&scene.graph.entries[*cells].op, place);
            evaluate(
                scene,
                *source,
                &Place { point: point.map(T::from), is_direct: false, ..*place },
            )
        }
        Op::Scatter(node) => {
            let background = evaluate_once(scene, node.background, place, known);
            scatter::evaluate(scene, node, place, background)
        }
        Op::Random(seed) => scatter::random(*seed, place).into(),
        Op::Gullies(node) => gullies::evaluate(scene, node, place),
        Op::Derivative(source, axis) => T::dual(scene, *source, place, *axis).1,
        Op::Slope(source) => {
            let slopes = (0..place.dimensions).map(|axis| T::dual(scene, *source, place, axis).1);
            sum(slopes.map(|slope| slope * slope)).sqrt()
        }
    };
    if entry.uses > 1 {
        known.push((id, value));
    }
    value
}
