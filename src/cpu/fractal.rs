//! One octave of each fractal.

use super::lanes::Lanes;
use super::real::Real;
use crate::graph::fractal::Model;
use crate::plan::Fold;

/// What passes from octave to octave.
#[derive(Clone, Copy)]
pub(super) struct Layers<L: Lanes, const G: usize> {
    pub total: Real<L, G>,
    /// What the octaves so far let through of the next.
    pub gate: Real<L, G>,
}

/// Adds an octave whose value is `n`. `steepness` is the eroded model's squared sum of slopes.
#[inline(always)]
pub(super) fn add_octave<L: Lanes, const G: usize>(
    octave: Fold,
    layers: Layers<L, G>,
    n: Real<L, G>,
    steepness: Real<L, G>,
) -> Layers<L, G> {
    match octave.model {
        Model::Fbm => fbm(layers, n, octave),
        Model::Turbulence => turbulence(layers, n, octave),
        Model::Billow => billow(layers, n, octave),
        Model::PingPong => ping_pong(layers, n, octave),
        Model::Eroded => eroded(layers, n, octave, steepness),
        Model::Multifractal => multifractal(layers, n, octave),
        Model::Hetero => hetero(layers, n, octave),
        Model::Hybrid => hybrid(layers, n, octave),
        Model::Ridged => ridged(layers, n, octave),
    }
}

/// A signal faded towards its mean.
#[inline(always)]
fn limited<L: Lanes, const G: usize>(signal: Real<L, G>, octave: Fold) -> Real<L, G> {
    signal.scale_add(octave.kept, signal.constant(octave.filler))
}

/// Adds an octave of fractional Brownian motion.
#[inline(always)]
fn fbm<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    Layers { total: layers.total + limited(n, octave) * octave.weight, ..layers }
}

/// Adds an octave's magnitude.
#[inline(always)]
fn turbulence<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    fbm(layers, n.abs(), octave)
}

/// Adds an octave's magnitude, stretched back over -1 to 1.
#[inline(always)]
fn billow<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    fbm(layers, n.abs() * 2.0 - 1.0, octave)
}

/// Adds an octave that is amplified, and reflected wherever it leaves -1 to 1.
#[inline(always)]
fn ping_pong<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    let phase = (n * octave.factor + 1.0) * 0.25;
    let from_peak = (phase - Real::flat(phase.value.floor()) - 0.5).abs();
    fbm(layers, from_peak * -4.0 + 1.0, octave)
}

/// Adds an octave damped by `steepness`.
#[inline(always)]
fn eroded<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
    steepness: Real<L, G>,
) -> Layers<L, G> {
    let damped = (limited(n, octave) * octave.weight).over(steepness * octave.factor + 1.0);
    Layers { total: layers.total + damped, ..layers }
}

/// Multiplies the total, which starts at 1, by 1 plus the octave.
#[inline(always)]
fn multifractal<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    let added = layers.total * limited(n, octave) * octave.weight;
    Layers { total: layers.total + added, ..layers }
}

/// Adds an octave in proportion to the height so far.
#[inline(always)]
fn hetero<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    let raised = limited(n, octave) + octave.offset;
    let total = layers.total + layers.gate * raised * octave.weight;
    Layers { total, gate: total }
}

/// Adds an octave in proportion to what the last one added.
#[inline(always)]
fn hybrid<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    let raised = limited(n, octave) + octave.offset;
    let added = layers.gate * raised * octave.weight;
    Layers { total: layers.total + added, gate: (added * octave.factor).clamp(0.0, 1.0) }
}

/// Adds a ridge where the octave is zero, in proportion to the last ridge.
#[inline(always)]
fn ridged<L: Lanes, const G: usize>(
    layers: Layers<L, G>,
    n: Real<L, G>,
    octave: Fold,
) -> Layers<L, G> {
    let crest = n.abs() - octave.offset;
    let ridge = limited(crest * crest, octave) * layers.gate;
    Layers {
        total: ridge.scale_add(octave.weight, layers.total),
        gate: (ridge * octave.factor).min(n.constant(1.0)),
    }
}
