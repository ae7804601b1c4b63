//! Simplex noise on a grid: each lattice point adds its bump to the samples it reaches.
//!
//! No sample needs to know its simplex, as a bump is zero outside those that touch its point.

use super::Patch;
use crate::cpu::basis::perlin::gradient;
use crate::cpu::basis::simplex::point_bits;
use crate::cpu::block::{HEIGHT, Line, Target, WIDTH};
use crate::cpu::lanes::{Lanes, Scalar};
use crate::cpu::lattice::{ANY, Lattice};
use crate::cpu::locate::split;
use crate::graph::basis::simplex::unskew;
use crate::plan::Leaf;

/// With more cells per pixel than this, bumps are too small to be worth finding one by one.
const MAX_STEP: f64 = 1.0 / 12.0;

const COUNTING: Line = {
    let (mut line, mut index) = (Line::ZERO, 0);
    while index < WIDTH {
        line.0[index] = index as f32;
        index += 1;
    }
    line
};

fn dot(a: [f64; 4], b: [f64; 4]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
}

/// A lattice point as the block sees it. Along a row and down a column: the sample nearest to
/// it, the cells from one sample to the next, and its gradient's rise over a cell.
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
    let true_vector = |v: [f64; 4]| {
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
    let start = patch.start.map(|position| split(position.high()));

    // The lattice points of every cell that the block touches.
    let sides = [patch.width - 1, patch.rows - 1].map(|side| side as f64);
    let [xs, ys, zs, ws] = [0, 1, 2, 3].map(|k| {
        let ends = [0, 1].map(|axis| patch.steps[axis][k] * sides[axis]);
        let low = f64::from(start[k].1) + ends[0].min(0.0) + ends[1].min(0.0);
        let high = low + ends[0].abs() + ends[1].abs();
        if k < dimensions { low.floor() as i32..high.floor() as i32 + 2 } else { 0..1 }
    });
    let lattice = Lattice::<Scalar, ANY>::new(Scalar, leaf);
    lanes.enter(
        #[inline(always)]
        || {
            if !target.add {
                target.lines[..patch.rows].fill(Line::ZERO);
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
                            let slope = gradient(point_bits(lattice, cell), dimensions)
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
    // The samples along an axis at which `falloff` is not yet used up.
    let reached = |axis: usize, falloff: f32, count: usize| {
        let radius = falloff.max(0.0).sqrt() / bump.pitch[axis];
        let end = ((bump.center[axis] + radius + 1.0) as usize).min(count);
        ((bump.center[axis] - radius + 1.0) as usize).min(end)..end
    };
    let (mut squares, mut ramps) = ([0.0; HEIGHT], [0.0; HEIGHT]);
    for row in (0..HEIGHT).step_by(L::COUNT) {
        let down = (lanes.floats(&COUNTING.0, row) - bump.center[1]) * bump.pitch[1];
        (down * down).store(&mut squares, row);
        down.mul_add(bump.rise[1], bump.ramp).store(&mut ramps, row);
    }
    let columns = reached(0, bump.falloff, width.next_multiple_of(L::COUNT));
    for vector in columns.start / L::COUNT..columns.end.div_ceil(L::COUNT) {
        let x = (vector * L::COUNT).min(WIDTH - L::COUNT);
        let across = (lanes.floats(&COUNTING.0, x) - bump.center[0]) * bump.pitch[0];
        let (falloff, ramp) = ((-across).mul_add(across, bump.falloff), across * bump.rise[0]);
        let nearest = (bump.center[0].clamp(x as f32, (x + L::COUNT - 1) as f32) - bump.center[0])
            * bump.pitch[0];
        for row in reached(1, bump.falloff - nearest * nearest, lines.len().min(HEIGHT)) {
            let falloff = (falloff - squares[row]).max(0.0);
            let (squared, line) = (falloff * falloff, &mut lines[row].0);
            (squared * squared).mul_add(ramp + ramps[row], lanes.floats(line, x)).store(line, x);
        }
    }
}
