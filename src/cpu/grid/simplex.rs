//! Simplex noise on a grid: each lattice point adds its bump to the samples it reaches.
//!
//! No sample needs to know its simplex, as a bump is zero outside those that touch its point.

use super::{Patch, dot};
use crate::cpu::basis::perlin::perlin_gradient;
use crate::cpu::basis::simplex::corner_bits;
use crate::cpu::block::{HEIGHT, Line, Target, WIDTH, each_vector};
use crate::cpu::lanes::{F, Lanes, Scalar};
use crate::cpu::lattice::{ANY, LatticeLanes};
use crate::graph::basis::simplex::unskew;
use crate::plan::Leaf;

/// With more cells per pixel than this, bumps are too small to be worth finding one by one.
const MAX_STEP: f64 = 1.0 / 12.0;

const COUNTING: Line = {
    let mut line = Line::ZERO;
    let mut index = 0;
    while index < WIDTH {
        line.0[index] = index as f32;
        index += 1;
    }
    line
};

/// A lattice point as the block sees it. Along a row and down a column: the sample nearest to
/// it, the cells from one sample to the next, and its gradient's rise over a cell.
#[derive(Clone, Copy)]
struct Bump {
    center: [f32; 2],
    pitch: [f32; 2],
    rise: [f32; 2],
    /// The falloff and the ramp at the nearest spot of the block's plane.
    falloff: f32,
    ramp: f32,
}

pub(super) fn fill<L: Lanes>(lanes: L, leaf: &Leaf, patch: &Patch, target: &mut Target) -> bool {
    let dimensions = leaf.dimensions;
    let shear = unskew(dimensions);
    let true_vector = move |v: [f64; 4]| {
        let sum: f64 = v.iter().sum();
        std::array::from_fn(|axis| if axis < dimensions { v[axis] - shear * sum } else { 0.0 })
    };
    let steps: [[f64; 4]; 2] = patch.steps.map(true_vector);
    let pitch = steps.map(|step| dot(step, step).sqrt());
    let square = dot(steps[0], steps[1]).abs() <= 1e-9 * pitch[0] * pitch[1];
    if !square || pitch.iter().any(|pitch| !(1e-12..=MAX_STEP).contains(pitch)) {
        return false;
    }
    let directions = [0, 1].map(|axis| steps[axis].map(|part| part / pitch[axis]));
    let start = patch.start;

    // The lattice points of every cell that the block touches.
    let sides = [patch.width - 1, patch.rows - 1].map(|side| side as f64);
    let [xs, ys, zs, ws] = [0, 1, 2, 3].map(|k| {
        let cells = patch.cells(k);
        if k < dimensions { cells.start..cells.end + 1 } else { 0..1 }
    });
    let lattice = LatticeLanes::<Scalar, ANY>::new(Scalar, leaf);
    lanes.enter(
        #[inline(always)]
        move || {
            for line in &mut target.lines[..if target.add { 0 } else { patch.rows }] {
                each_vector!(L, patch.width.next_multiple_of(2 * L::COUNT), |x| {
                    lanes.float(0.0).store(&mut line.0, x)
                });
            }
            for w in ws {
                for z in zs.clone() {
                    for y in ys.clone() {
                        for x in xs.clone() {
                            let point = [x, y, z, w];
                            let offset = true_vector(std::array::from_fn(|k| {
                                f64::from(start[k].1) - f64::from(point[k])
                            }));
                            let along = directions.map(|direction| dot(offset, direction));
                            let falloff = 0.5 - dot(offset, offset)
                                + along[0] * along[0]
                                + along[1] * along[1];
                            let gap = |axis: usize| {
                                along[axis].max(-along[axis] - sides[axis] * pitch[axis]).max(0.0)
                            };
                            if falloff <= gap(0) * gap(0) + gap(1) * gap(1) {
                                continue;
                            }
                            let cell = std::array::from_fn(|k| {
                                Scalar.uint(start[k].0.wrapping_add_signed(point[k]))
                            });
                            let slope = perlin_gradient(lattice, corner_bits(lattice, cell))
                                .map(|part| f64::from(part.get() * target.scale));
                            let rise = directions.map(|direction| dot(slope, direction));
                            let bump = Bump {
                                center: [0, 1].map(|axis| (-along[axis] / pitch[axis]) as f32),
                                pitch: pitch.map(|pitch| pitch as f32),
                                rise: rise.map(|rise| rise as f32),
                                falloff: falloff as f32,
                                ramp: (dot(slope, offset) - rise[0] * along[0] - rise[1] * along[1])
                                    as f32,
                            };
                            add_bump(lanes, &bump, patch.width, &mut target.lines[..patch.rows]);
                        }
                    }
                }
            }
        },
    );
    true
}

#[inline(always)]
fn add_bump<L: Lanes>(lanes: L, bump: &Bump, width: usize, lines: &mut [Line]) {
    // The samples along an axis that the bump reaches, where it passes nearest across the other.
    let Bump { center, pitch, rise, falloff, ramp } = *bump;
    let counts = [width.min(WIDTH), lines.len().min(HEIGHT)];
    let mut spans = [0..0, 0..0];
    for axis in 0..2 {
        let other = Scalar.float(center[1 - axis]);
        let last = counts[1 - axis] as f32 - 1.0;
        let gap = (other - other.clamp(0.0, last)) * pitch[1 - axis];
        let radius = (-gap).mul_add(gap, falloff).max(0.0).sqrt() / pitch[axis];
        let sample =
            |at: F<Scalar>| (at + 1.0).clamp(0.0, counts[axis] as f32).whole().get() as usize;
        spans[axis] = sample(-radius + center[axis])..sample(radius + center[axis]);
    }
    let [columns, rows] = spans;
    let mut squares = [0.0; HEIGHT];
    let mut ramps = [0.0; HEIGHT];
    for row in (0..HEIGHT).step_by(L::COUNT) {
        let down = (lanes.floats(&COUNTING.0, row) - center[1]) * pitch[1];
        (down * down).store(&mut squares, row);
        down.mul_add(rise[1], ramp).store(&mut ramps, row);
    }
    // Two vectors at a time, which share each row's numbers.
    for pair in columns.start / (2 * L::COUNT)..columns.end.div_ceil(2 * L::COUNT) {
        let x = (pair * 2 * L::COUNT).min(WIDTH - 2 * L::COUNT);
        let mut halves = [[lanes.float(0.0); 2]; 2];
        for half in 0..2 {
            let across = (lanes.floats(&COUNTING.0, x + half * L::COUNT) - center[0]) * pitch[0];
            halves[half] = [(-across).mul_add(across, falloff), across * rise[0]];
        }
        for row in rows.start..rows.end.min(counts[1]) {
            let square = lanes.float(squares[row]);
            let ramp = lanes.float(ramps[row]);
            let line = &mut lines[row].0;
            for half in 0..2 {
                let falloff = (halves[half][0] - square).max(0.0);
                let x = x + half * L::COUNT;
                let squared = falloff * falloff;
                (squared * squared)
                    .mul_add(halves[half][1] + ramp, lanes.floats(line, x))
                    .store(line, x);
            }
        }
    }
}
