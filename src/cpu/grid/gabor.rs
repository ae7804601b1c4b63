//! Gabor noise on a grid: each impulse is found once, and added to the samples that it reaches.
//!
//! Its phase is a column's plus a row's, so by the sum of angles no sample needs a sine of its own.

use std::ops::Range;

use super::{Patch, dot};
use crate::cpu::basis::gabor::{Wave, envelope, output, wave_vector};
use crate::cpu::basis::worley::search::feature_point;
use crate::cpu::block::{HEIGHT, Line, Target, WIDTH, each_vector};
use crate::cpu::lanes::{F, Lanes, Scalar};
use crate::cpu::lattice::{LatticeLanes, draw};
use crate::cpu::math::sine_turns;
use crate::cpu::real::Real;
use crate::graph::GaborOutput;
use crate::graph::basis::gabor::{Gabor, IMPULSES};
use crate::plan::Leaf;

/// With more cells per pixel than this, impulses are too small to be worth finding one by one.
const MAX_STEP: f64 = 0.3;

/// An impulse along a row, or down a column.
struct Crossing {
    /// The samples that it may reach.
    samples: Range<usize>,
    /// The sample nearest to it, and by how many cells that is past it.
    nearest: f32,
    past: f32,
    /// The cells from one sample to the next, and the waves in a cell.
    pitch: f32,
    waves: f32,
}

/// An impulse as the block sees it.
struct Impulse {
    crossings: [Crossing; 2],
    /// At the nearest spot of the block's plane: 1 less the squared distance, and the phase in turns.
    rest: f32,
    turns: f32,
}

/// The real and the imaginary part of each sample's sum.
type Sums = [[Line; HEIGHT]; 2];

pub(super) fn fill<L: Lanes>(
    lanes: L,
    (leaf, gabor): (&Leaf, &Gabor),
    patch: &Patch,
    target: &mut Target,
) -> bool {
    let pitch = patch.steps.map(|step| dot(step, step).sqrt());
    let is_square = dot(patch.steps[0], patch.steps[1]).abs() <= 1e-9 * pitch[0] * pitch[1];
    if !is_square || pitch.iter().any(|pitch| !(1e-6..=MAX_STEP).contains(pitch)) {
        return false;
    }
    let wave = Wave::new(gabor, leaf.dimensions);
    let mut sums: Sums = [[Line::ZERO; HEIGHT]; 2];
    let needs_real = gabor.output != GaborOutput::Noise;
    each_impulse(leaf, &wave, patch, pitch, |impulse| {
        lanes.enter(
            #[inline(always)]
            || add(lanes, impulse, needs_real, &mut sums),
        )
    });
    lanes.enter(
        #[inline(always)]
        || {
            for row in 0..patch.rows.min(HEIGHT) {
                each_vector!(L, patch.width, |x| {
                    let real = Real::<L, 0>::flat(lanes.floats(&sums[0][row].0, x) * wave.scale);
                    let imaginary = Real::flat(lanes.floats(&sums[1][row].0, x) * wave.scale);
                    target.put(row, x, output(gabor.output, [real, imaginary]).value);
                });
            }
        },
    );
    true
}

/// Shows `visit` the impulses that reach the block, in an order that does not depend on its size.
fn each_impulse(
    leaf: &Leaf,
    wave: &Wave,
    patch: &Patch,
    pitch: [f64; 2],
    mut visit: impl FnMut(&Impulse),
) {
    let dimensions = leaf.dimensions;
    let lattice = LatticeLanes::<Scalar>::new(Scalar, leaf);
    let directions = [0, 1].map(|axis| patch.steps[axis].map(|part| part / pitch[axis]));
    let counts = [patch.width, patch.rows];
    let [xs, ys, zs] = [0, 1, 2].map(|k| {
        let cells = patch.cells(k, 0.0);
        if k < dimensions { cells.start - 1..cells.end + 1 } else { 0..1 }
    });
    let planes = zs.flat_map(|z| ys.clone().map(move |y| (y, z)));
    for corner in planes.flat_map(|(y, z)| xs.clone().map(move |x| [x, y, z, 0])) {
        let cell = std::array::from_fn(|k| patch.start[k].0.wrapping_add_signed(corner[k]));
        let cell = lattice.cell_bits(cell.map(|index| Scalar.uint(index)));
        for index in 0..IMPULSES {
            let place = draw(cell, index);
            let mut away = [0.0; 4];
            for k in 0..dimensions {
                let inside = patch.start[k].1 - feature_point(place, k, dimensions, 1.0).get();
                away[k] = f64::from(inside) - f64::from(corner[k]);
            }
            let along = directions.map(|direction| dot(away, direction));
            let rest = 1.0 - dot(away, away) + along[0] * along[0] + along[1] * along[1];
            let radius = rest.max(0.0).sqrt();
            let samples = [0, 1].map(|axis| {
                let sample = |cells: f64| (cells - along[axis]) / pitch[axis] + 1.0;
                sample(-radius) as usize..counts[axis].min(sample(radius) as usize)
            });
            if samples.iter().any(Range::is_empty) {
                continue;
            }
            let bits = draw(cell, IMPULSES + index);
            let [x, y, z] = wave_vector(bits, wave).map(|part| f64::from(part.get()));
            let ahead = [x, y, z, 0.0];
            let waves = directions.map(|direction| dot(ahead, direction));
            let crossings = [0, 1].map(|axis| {
                let nearest = f64::from((-along[axis] / pitch[axis]) as i32);
                Crossing {
                    samples: samples[axis].clone(),
                    nearest: nearest as f32,
                    past: (along[axis] + nearest * pitch[axis]) as f32,
                    pitch: pitch[axis] as f32,
                    waves: waves[axis] as f32,
                }
            });
            // Half a turn changes the sign.
            let turns = dot(away, ahead) - along[0] * waves[0] - along[1] * waves[1]
                + 0.5 * f64::from(bits.get() & 1);
            visit(&Impulse { crossings, rest: rest as f32, turns: turns as f32 });
        }
    }
}

impl Crossing {
    /// For the samples from `first` on: the squared distance, then the cosine and the sine of the phase.
    #[inline(always)]
    fn at<L: Lanes>(&self, lanes: L, first: usize, turns: f32) -> [F<L>; 3] {
        let cells = (lanes.counting(first).signed() - self.nearest).mul_add(self.pitch, self.past);
        let turns = cells.mul_add(self.waves, turns);
        [cells * cells, sine_turns(turns + 0.25), sine_turns(turns)]
    }
}

#[inline(always)]
fn add<L: Lanes>(lanes: L, impulse: &Impulse, needs_real: bool, sums: &mut Sums) {
    let [across, down] = &impulse.crossings;
    let rows = down.samples.start..down.samples.end.min(HEIGHT);
    let mut of_rows = [[0.0; HEIGHT]; 3];
    for vector in rows.start / L::COUNT..rows.end.div_ceil(L::COUNT) {
        let parts = down.at(lanes, vector * L::COUNT, impulse.turns);
        for part in 0..3 {
            parts[part].store(&mut of_rows[part], vector * L::COUNT);
        }
    }
    for vector in across.samples.start / L::COUNT..across.samples.end.div_ceil(L::COUNT) {
        let x = (vector * L::COUNT).min(WIDTH - L::COUNT);
        let [squared, cos, sin] = across.at(lanes, x, 0.0);
        let rest = -squared + impulse.rest;
        for row in rows.clone() {
            let weight = envelope((rest - of_rows[0][row]).max(0.0));
            let line = &mut sums[1][row].0;
            let wave = sin.mul_add(of_rows[1][row], cos * of_rows[2][row]);
            weight.mul_add(wave, lanes.floats(line, x)).store(line, x);
            if needs_real {
                let line = &mut sums[0][row].0;
                let wave = cos.mul_add(of_rows[1][row], -sin * of_rows[2][row]);
                weight.mul_add(wave, lanes.floats(line, x)).store(line, x);
            }
        }
    }
}
