//! The fractals.

use super::derivative::Differentiable;
use super::number::{Number, sum};
use super::{Place, basis};
use crate::graph::fractal::{FractalNode, Model, visibility};
use crate::graph::{Id, Op, Scene};
use crate::lattice::{Variant, draw, uniform};

pub(super) fn evaluate<T: Differentiable>(
    scene: &Scene,
    id: Id,
    fractal: &FractalNode,
    place: &Place<T>,
) -> T {
    let FractalNode { model, source, offset, factor, .. } = *fractal;
    let mut total = T::from(f64::from(model == Model::Multifractal));
    // What the octaves so far let through of the next.
    let mut gate = T::from(1.0);
    let mut slope = [T::from(0.0); 4];
    for index in 0..fractal.octaves.ceil() as usize {
        let zoom = fractal.lacunarity.powi(index as i32);
        let octave = Place {
            point: place.point.map(|coordinate| coordinate * zoom),
            period: place.period.map(|period| period * zoom),
            pixel: place.pixel * zoom,
            variant: place.variant.octave(if fractal.same_octaves { 0 } else { index }),
            is_direct: false,
            ..*place
        };
        let kept = match scene.graph.band_limit(fractal, place.instance.is_some()) {
            Some(times) => visibility(scene.graph.frequency(source) * octave.pixel * times),
            None => 1.0,
        };
        let mut s = signal(fractal, super::evaluate(scene, source, &octave));
        if kept < 1.0 {
            let means = scene.means.get().expect("a scene is planned before it has pixels");
            s = s * kept + means[&(id, place.dimensions)] * (1.0 - kept);
        }
        let weight = fractal.gain.powi(index as i32);
        let added = match model {
            Model::Fbm | Model::Billow | Model::Turbulence | Model::PingPong => s * weight,
            Model::Multifractal => total * s * weight,
            Model::Hetero => (s + offset) * weight * if index == 0 { gate } else { total },
            Model::Hybrid => {
                let added = gate * (s + offset) * weight;
                gate = (added * factor).clamp(0.0, 1.0);
                added
            }
            Model::Ridged => {
                let ridge = s * gate;
                gate = (ridge * factor).clamp(0.0, 1.0);
                ridge * weight
            }
            Model::Eroded => {
                if let Op::Basis(source) = &scene.graph.entries[source].op {
                    let octave_slope = basis::slope(source, &octave);
                    (0..4).for_each(|axis| slope[axis] = slope[axis] + octave_slope[axis] * kept);
                }
                s * weight / (sum(slope.iter().map(|&part| part * part)) * factor + 1.0)
            }
        };
        // Only a fractional last octave counts less than whole.
        total = total + added * (fractal.octaves - index as f64).min(1.0);
    }
    total * fractal.amplitude
}

/// An octave's value after the model's fold.
fn signal<T: Number>(fractal: &FractalNode, n: T) -> T {
    match fractal.model {
        Model::Turbulence => n.abs(),
        Model::Billow => n.abs() * 2.0 - 1.0,
        Model::Ridged => (n.abs() - fractal.offset) * (n.abs() - fractal.offset),
        Model::PingPong => {
            let phase = (n * fractal.factor + 1.0) / 4.0;
            (phase - phase.value().floor() - 0.5).abs() * -4.0 + 1.0
        }
        Model::Fbm | Model::Hybrid | Model::Hetero | Model::Multifractal | Model::Eroded => n,
    }
}

/// The mean of an octave's signal over fixed points.
pub(crate) fn mean_signal(scene: &Scene, fractal: &FractalNode, dimensions: usize) -> f64 {
    const PROBES: u32 = 4096;
    let span = 1024.0 / scene.graph.frequency(fractal.source);
    let probe = |index: u32| {
        let point = [0, 1, 2, 3].map(|axis| span * uniform(draw(index, axis)));
        let variant = Variant::default();
        let place = Place {
            point,
            dimensions,
            period: [0.0; 4],
            pixel: 0.0,
            pixel_aspect: 1.0,
            seed: 0,
            variant,
            is_direct: false,
            instance: None,
            ground: Default::default(),
        };
        signal(fractal, super::evaluate(scene, fractal.source, &place))
    };
    (0..PROBES).map(probe).sum::<f64>() / f64::from(PROBES)
}
