//! One octave of each fractal. The twin of `shaders/fractal/`.

use super::lanes::Lanes;
use super::real::Real;
use crate::graph::fractal::Model;
use crate::plan::{Fractal, Octave};

/// What passes from octave to octave.
#[derive(Clone, Copy)]
pub(super) struct Layers<L: Lanes, const G: usize> {
    pub total: Real<L, G>,
    /// What the octaves so far let through of the next.
    pub gate: Real<L, G>,
}

/// The total before the first octave. The gate starts at 1.
pub(super) fn start(fractal: &Fractal) -> f32 {
    f32::from(fractal.model == Model::Multifractal)
}

/// Adds an octave whose value is `n`. `steepness` is the eroded model's squared sum of slopes.
#[inline(always)]
pub(super) fn add_octave<L: Lanes, const G: usize>(
    fractal: &Fractal,
    octave: &Octave,
    Layers { total, mut gate }: Layers<L, G>,
    n: Real<L, G>,
    steepness: Real<L, G>,
) -> Layers<L, G> {
    let offset = fractal.offset as f32;
    let factor = fractal.factor as f32;
    let weight = octave.weight as f32;
    let signal = match fractal.model {
        Model::Turbulence => n.abs(),
        Model::Billow => n.abs() * 2.0 - 1.0,
        Model::Ridged => (n.abs() - offset) * (n.abs() - offset),
        Model::PingPong => {
            let phase = (n * factor + 1.0) * 0.25;
            (phase - Real::flat(phase.value.floor()) - 0.5).abs() * -4.0 + 1.0
        }
        _ => n,
    };
    let signal = signal * octave.kept as f32 + octave.filler as f32;
    let added = match fractal.model {
        Model::Fbm | Model::Billow | Model::Turbulence | Model::PingPong => signal * weight,
        Model::Multifractal => total * signal * weight,
        Model::Eroded => (signal * weight).over(steepness * factor + 1.0),
        Model::Hetero => {
            let added = gate * (signal + offset) * weight;
            gate = total + added;
            added
        }
        Model::Hybrid => {
            let added = gate * (signal + offset) * weight;
            gate = (added * factor).clamp(0.0, 1.0);
            added
        }
        Model::Ridged => {
            let ridge = signal * gate;
            gate = (ridge * factor).clamp(0.0, 1.0);
            ridge * weight
        }
    };
    Layers { total: total + added, gate }
}
