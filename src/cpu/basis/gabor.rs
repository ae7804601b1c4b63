//! Gabor noise.

use std::f32::consts::TAU;

use super::worley::search::feature_point;
use super::{CpuBasis, Jet, Sampler, sample_jets};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, Position, draw};
use crate::cpu::math::sine_turns;
use crate::cpu::real::{Real, polynomial};
use crate::graph::GaborOutput;
use crate::graph::basis::gabor::{FAINTEST, Gabor, IMPULSES};
use crate::plan::Leaf;

/// A least-squares fit to the envelope over t^2, where t is 1 less the squared distance. It is within
/// 3e-7 of the envelope.
const ENVELOPE: [f32; 8] = [
    0.10632936,
    0.3411628,
    0.3887966,
    0.48108166,
    -0.45628953,
    0.57757616,
    -0.58742434,
    0.14876707,
];

/// A complex number: its real part, then its imaginary part.
pub(in crate::cpu) type Phasor<L, const G: usize> = [Real<L, G>; 2];

impl CpuBasis for Gabor {
    #[inline(always)]
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
        sample_jets(lanes, leaf, sampler)
    }

    #[inline(always)]
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
        let real = output(self.output, phasor(lattice, at, self, order));
        let mut jet = Jet::flat(real.value);
        jet.slope[..3].copy_from_slice(&real.slope);
        jet
    }
}

/// What the noise returns, given the sum of its impulses.
#[inline(always)]
pub(in crate::cpu) fn output<L: Lanes, const G: usize>(
    output: GaborOutput,
    z: Phasor<L, G>,
) -> Real<L, G> {
    match output {
        GaborOutput::Noise => gabor_jet(z),
        GaborOutput::Phase => gabor_phase_jet(z),
        GaborOutput::Intensity => gabor_intensity_jet(z),
    }
}

#[inline(always)]
fn gabor_jet<L: Lanes, const G: usize>(z: Phasor<L, G>) -> Real<L, G> {
    z[1].clamp(-1.0, 1.0)
}

#[inline(always)]
fn gabor_intensity_jet<L: Lanes, const G: usize>(z: Phasor<L, G>) -> Real<L, G> {
    magnitude(z).min(z[0].constant(1.0))
}

#[inline(always)]
fn gabor_phase_jet<L: Lanes, const G: usize>(z: Phasor<L, G>) -> Real<L, G> {
    z[1].over(magnitude(z).max(z[0].constant(FAINTEST as f32)))
}

#[inline(always)]
fn magnitude<L: Lanes, const G: usize>([real, imaginary]: Phasor<L, G>) -> Real<L, G> {
    let squared = real * real + imaginary * imaginary;
    let size = squared.value.sqrt();
    squared.chain(size, size.1.float(0.5) / size.max(1e-15))
}

/// The sum of the impulses in reach, with its slopes if `order` is not 0.
#[inline(always)]
fn phasor<L: Lanes>(
    lattice: LatticeLanes<L>,
    at: Position<L>,
    gabor: &Gabor,
    order: usize,
) -> Phasor<L, 3> {
    let dimensions = lattice.dimensions();
    let zero = lattice.lanes.float(0.0);
    let wave = Wave::new(gabor, dimensions);
    let needs_real = order > 0 || gabor.output != GaborOutput::Noise;
    let mut z: Phasor<L, 3> = [Real::flat(zero); 2];
    for n in 0..3u32.pow(dimensions as u32) {
        let steps = [n % 3, n / 3 % 3, n / 9];
        let mut cell = at.cell;
        for axis in 0..dimensions {
            cell[axis] = cell[axis] + steps[axis] - 1;
        }
        let cell = lattice.cell_bits(cell);
        for index in 0..IMPULSES {
            let place = draw(cell, index);
            let mut away = [zero; 3];
            let mut rest = zero + 1.0;
            for axis in 0..dimensions {
                away[axis] = at.inside[axis]
                    - (steps[axis] as f32 - 1.0)
                    - feature_point(place, axis, dimensions, 1.0);
                rest = (-away[axis]).mul_add(away[axis], rest);
            }
            if !zero.less(rest).any() {
                continue;
            }
            let rest = rest.max(0.0);
            let bits = draw(cell, IMPULSES + index);
            let scale = (zero + wave.scale).flipped(bits << 31);
            let weight = envelope(rest) * scale;
            let ahead = wave_vector(bits, &wave);
            let turns = away[0].mul_add(ahead[0], away[1].mul_add(ahead[1], away[2] * ahead[2]));
            let sin = sine_turns(turns);
            z[1].value = weight.mul_add(sin, z[1].value);
            if !needs_real {
                continue;
            }
            let cos = sine_turns(turns + 0.25);
            z[0].value = weight.mul_add(cos, z[0].value);
            for axis in 0..if order > 0 { dimensions } else { 0 } {
                let swell = envelope_slope(rest) * scale * away[axis] * -2.0;
                let spin = weight * ahead[axis] * TAU;
                z[0].slope[axis] = z[0].slope[axis] + swell * cos - spin * sin;
                z[1].slope[axis] = z[1].slope[axis] + swell * sin + spin * cos;
            }
        }
    }
    z
}

/// The envelope where the squared distance is `rest` short of 1.
#[inline(always)]
pub(in crate::cpu) fn envelope<L: Lanes>(rest: F<L>) -> F<L> {
    rest * rest * polynomial(rest, ENVELOPE)
}

/// Its derivative by `rest`.
#[inline(always)]
fn envelope_slope<L: Lanes>(rest: F<L>) -> F<L> {
    let mut derived = ENVELOPE;
    for power in 0..derived.len() {
        derived[power] *= power as f32 + 2.0;
    }
    rest * polynomial(rest, derived)
}

/// The settings as kernels take them.
pub(in crate::cpu) struct Wave {
    dimensions: usize,
    waves: f32,
    turns: f32,
    spread: f32,
    pub scale: f32,
}

impl Wave {
    pub fn new(gabor: &Gabor, dimensions: usize) -> Self {
        Self {
            dimensions,
            waves: gabor.waves as f32,
            turns: gabor.turns as f32,
            spread: gabor.spread(dimensions) as f32,
            scale: Gabor::scale(dimensions) as f32,
        }
    }
}

/// An impulse's waves per cell along each axis.
#[inline(always)]
pub(in crate::cpu) fn wave_vector<L: Lanes>(bits: U<L>, wave: &Wave) -> [F<L>; 3] {
    let first = ((bits >> 17).signed() + 0.5) * (1.0 / 32768.0);
    let turns = match wave.dimensions {
        2 => (first - 0.5).mul_add(wave.spread, wave.turns),
        _ => bits.1.float(wave.turns),
    };
    let cos = sine_turns(turns + 0.25) * wave.waves;
    let sin = sine_turns(turns) * wave.waves;
    if wave.dimensions == 2 {
        return [cos, sin, bits.1.float(0.0)];
    }
    let second = (((bits >> 2) & 0x7FFF).signed() + 0.5) * (1.0 / 32768.0);
    let drop = first * wave.spread;
    let radius = (drop * (-drop + 2.0)).sqrt();
    let aside = sine_turns(second + 0.25) * radius;
    [
        drop.rest() * cos - aside * sin,
        drop.rest() * sin + aside * cos,
        sine_turns(second) * radius * wave.waves,
    ]
}
