//! The kinds of simplex noise on a grid: each lattice point adds its bump to the samples it reaches.
//!
//! No sample needs to know its simplex, as a bump is zero outside those that touch its point.

use std::array::from_fn;

use super::bump::{Bump, BumpSlope, Gaps, add_bump};
use super::{Patch, dot, numbered};
use crate::cpu::basis::cubes::{cube_terms, second_lattice};
use crate::cpu::basis::perlin::perlin_gradient;
use crate::cpu::basis::simplex::{REACH, corner_bits};
use crate::cpu::block::Target;
use crate::cpu::lanes::{Lanes, MOST, U};
use crate::cpu::lattice::LatticeLanes;
use crate::cpu::lite::open_simplex::centers_of;
use crate::cpu::select::FastPath;
use crate::graph::basis::simplex::unskew;
use crate::graph::basis::super_simplex::SuperSimplex;
use crate::graph::lite::LiteKernel;
use crate::plan::Leaf;

/// With more cells per pixel than this, bumps are too small to be worth finding one by one.
const MAX_STEP: f64 = 1.0 / 12.0;

/// Which lattice points are meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PointSet {
    Skewed,
    CubeCorners,
    CubeCenters,
}

/// A block's plane among some lattice points, in true distances.
struct PlaneView<'a> {
    patch: &'a Patch,
    /// Lattice coordinates less this much of their sum are true distances.
    shear: f32,
    /// Along a row and down a column: which way that is, and how far to the next sample.
    directions: [[f32; 4]; 2],
    pitch: [f32; 2],
    /// The square of a bump's radius.
    reach: f32,
    /// Multiplies the bumps.
    scale: f32,
    /// The direction of the slope that is wanted in place of the value.
    slope_along: Option<[f32; 4]>,
}

/// Writes or adds the noise, or its slope along a direction, unless the samples are too far apart.
pub(super) fn fill<L: Lanes>(
    lanes: L,
    (leaf, kind): (&Leaf, FastPath),
    slope_along: Option<[f32; 4]>,
    patch: &Patch,
    target: &mut Target,
) -> bool {
    let dimensions = leaf.dimensions;
    let is_skewed = dimensions == 2 || matches!(kind, FastPath::Simplex);
    let shear = if is_skewed { unskew(dimensions) } else { 0.0 };
    let steps: [[f64; 4]; 2] = patch.steps.map(|step| {
        let sum: f64 = step.iter().sum();
        from_fn(|axis| if axis < dimensions { step[axis] - shear * sum } else { 0.0 })
    });
    let pitch = steps.map(|step| dot(step, step).sqrt());
    let square = dot(steps[0], steps[1]).abs() <= 1e-9 * pitch[0] * pitch[1];
    if !square || pitch.iter().any(|pitch| !(1e-12..=MAX_STEP).contains(pitch)) {
        return false;
    }
    let view = PlaneView {
        patch,
        shear: shear as f32,
        directions: [0, 1].map(|axis| steps[axis].map(|part| (part / pitch[axis]) as f32)),
        pitch: pitch.map(|pitch| pitch as f32),
        reach: match kind {
            FastPath::SuperSimplex => SuperSimplex::squared_reach(dimensions) as f32,
            FastPath::OpenSimplex2 => LiteKernel::DEEP_REACH as f32,
            _ => REACH,
        },
        scale: target.scale,
        slope_along,
    };

    let cleared = if target.add { 0 } else { patch.rows * target.pitch };
    lanes.enter(
        #[inline(always)]
        move || {
            target.floats[..cleared].fill(0.0);
            if slope_along == Some([0.0; 4]) {
                return;
            }
            let lattice = LatticeLanes::<L>::new(lanes, leaf);
            if is_skewed {
                return view.add_bumps(lattice, PointSet::Skewed, Gaps::None, target);
            }
            let (centers, gaps) = match kind {
                FastPath::OpenSimplex2 => (centers_of(lattice), [Gaps::Caps; 2]),
                _ if lattice.is_lite() => (second_lattice(lattice), [Gaps::None, Gaps::Lenses]),
                _ => (lattice, [Gaps::None; 2]),
            };
            view.add_bumps(lattice, PointSet::CubeCorners, gaps[0], target);
            view.add_bumps(centers, PointSet::CubeCenters, gaps[1], target);
        },
    );
    true
}

impl PlaneView<'_> {
    #[inline(never)]
    fn add_bumps<L: Lanes>(
        &self,
        lattice: LatticeLanes<L>,
        points: PointSet,
        gaps: Gaps,
        target: &mut Target,
    ) {
        lattice.lanes.enter(
            #[inline(always)]
            move || match lattice.dimensions() {
                2 => self.search::<L, 2>(lattice, points, Gaps::None, target),
                3 => self.search::<L, 3>(lattice, points, gaps, target),
                _ => self.search::<L, 4>(lattice, points, Gaps::None, target),
            },
        );
    }

    /// Looks at a vector of lattice points at a time, and adds the bumps that reach the block.
    #[inline(always)]
    fn search<L: Lanes, const AXES: usize>(
        &self,
        lattice: LatticeLanes<L>,
        points: PointSet,
        gaps: Gaps,
        target: &mut Target,
    ) {
        let Self { patch, shear, directions, pitch, reach, scale, slope_along } = *self;
        let lanes = lattice.lanes;
        let zero = lanes.float(0.0);
        // The corners of every cell that the block touches, and for wide bumps those beside them.
        let margin = i32::from(points == PointSet::Skewed && reach > REACH);
        let shift = if points == PointSet::CubeCenters { 0.5 } else { 0.0 };
        let mut first = [0; 4];
        let mut counts = [1; 4];
        for k in 0..AXES {
            let cells = patch.cells(k, shift);
            first[k] = cells.start - margin;
            counts[k] = cells.end + 1 + margin - first[k];
        }
        let mut pulls = [0.0; 2];
        if let Some(along) = slope_along {
            for k in 0..AXES {
                pulls = [0, 1].map(|axis| pulls[axis] - 8.0 * directions[axis][k] * along[k]);
            }
        }
        let sides = [patch.width, patch.rows];
        let count = counts.iter().product::<i32>() as usize;
        for at in (0..count).step_by(L::COUNT) {
            let steps = numbered(lanes, at, first, counts, AXES);
            // The first sample's offset from each point, and then that of the plane's nearest spot.
            let mut offset = [zero; 4];
            let mut sum = zero;
            for k in 0..AXES {
                offset[k] = (-steps[k] + shift as f32) + patch.start[k].1;
                sum = sum + offset[k];
            }
            let mut along = [zero; 2];
            for k in 0..AXES {
                offset[k] = sum.mul_add(-shear, offset[k]);
                for axis in 0..2 {
                    along[axis] = offset[k].mul_add(directions[axis][k], along[axis]);
                }
            }
            let mut falloff = lanes.float(reach);
            for k in 0..if AXES > 2 { AXES } else { 0 } {
                for axis in 0..2 {
                    offset[k] = along[axis].mul_add(-directions[axis][k], offset[k]);
                }
                falloff = (-offset[k]).mul_add(offset[k], falloff);
            }
            // The squares of how far outside the block that spot is.
            let mut outside = [zero; 2];
            for axis in 0..2 {
                let length = (sides[axis] - 1) as f32 * pitch[axis];
                let gap = along[axis].max(-along[axis] - length).max(0.0);
                outside[axis] = gap * gap;
            }
            let is_reached = (outside[0] + outside[1]).less(falloff);
            let mut marks = is_reached.and(lanes.counting(at).less(count as u32)).marks();
            if marks == 0 {
                continue;
            }

            let mut cell = [lanes.uint(0); 4];
            for k in 0..AXES {
                cell[k] = steps[k].whole() + patch.start[k].0;
            }
            let gradient = perlin_gradient(lattice, bits_of(lattice, points, cell));
            let mut found = [[0.0; MOST]; 11];
            let mut spans = [[0; MOST]; 4];
            let mut ramp = zero;
            for k in 0..if AXES > 2 { AXES } else { 0 } {
                ramp = gradient[k].mul_add(offset[k], ramp);
            }
            for axis in 0..2 {
                let mut rise = zero;
                for k in 0..AXES {
                    rise = gradient[k].mul_add(directions[axis][k] * scale, rise);
                }
                along[axis].store(&mut found[axis], 0);
                rise.store(&mut found[2 + axis], 0);
                // The samples that it reaches, where it passes nearest across the other axis.
                let radius = (falloff - outside[1 - axis]).max(0.0).sqrt();
                for (end, place) in
                    [-radius - along[axis], radius - along[axis]].into_iter().enumerate()
                {
                    let sample =
                        place.mul_add(1.0 / pitch[axis], 1.0).clamp(0.0, sides[axis] as f32);
                    sample.whole().store(&mut spans[2 * axis + end], 0);
                }
            }
            falloff.store(&mut found[4], 0);
            (ramp * scale).store(&mut found[5], 0);
            for k in 0..3 {
                offset[k].store(&mut found[6 + k], 0);
            }
            if let Some(along) = slope_along {
                let [mut rise, mut pull] = [zero; 2];
                for k in 0..AXES {
                    rise = gradient[k].mul_add(along[k] * scale, rise);
                    if AXES > 2 {
                        pull = offset[k].mul_add(-8.0 * along[k], pull);
                    }
                }
                rise.store(&mut found[9], 0);
                pull.store(&mut found[10], 0);
            }
            while marks != 0 {
                let lane = marks.trailing_zeros() as usize % MOST;
                marks &= marks - 1;
                let bump = Bump {
                    columns: spans[0][lane] as usize..spans[1][lane] as usize,
                    rows: spans[2][lane] as usize..spans[3][lane] as usize,
                    start: [found[0][lane], found[1][lane]],
                    pitch,
                    rise: [found[2][lane], found[3][lane]],
                    falloff: found[4][lane],
                    ramp: found[5][lane],
                    depth: [found[6][lane], found[7][lane], found[8][lane]],
                    directions: &self.directions,
                };
                let slope = slope_along.map(|_| BumpSlope {
                    rise: found[9][lane],
                    pull: [found[10][lane], pulls[0], pulls[1]],
                });
                add_bump(lanes, &bump, gaps, slope, target);
            }
        }
    }
}

#[inline(always)]
fn bits_of<L: Lanes>(lattice: LatticeLanes<L>, points: PointSet, mut cell: [U<L>; 4]) -> U<L> {
    if points == PointSet::Skewed {
        return corner_bits(lattice, cell);
    }
    for k in 0..3 {
        cell[k] = cube_terms(lattice, k, cell[k], points == PointSet::CubeCenters);
    }
    lattice.join(cell)
}
