//! Value and Perlin noise on a grid that is warped, turned or wrapped around a sphere.
//!
//! A sample is still usually in the same cell as the one above it. So each vector of columns keeps
//! its cells' corners, and hashes again only when one of its samples moves on.

use super::basis::interpolation::mix;
use super::basis::perlin::{improved_gradient, perlin_gradient};
use super::basis::{FastPath, fast_path};
use super::block::{BlockDomain, WIDTH, each_vector};
use super::fade::fade;
use super::lanes::{F, Lanes, U};
use super::lattice::{ANY, LatticeLanes, signed_value, specialty};
use super::locate::Locator;
use super::sampler::BlockSampler;
use crate::graph::basis::interpolation::Fade;

/// With more cells per row than this, corners are too seldom kept.
const MAX_STEP: f64 = 1.0 / 6.0;

impl<L> BlockSampler<'_, L> {
    /// The leaf's fade, if [`fill`] suits it.
    pub fn coherent_fade(&self) -> Option<Fade> {
        let BlockDomain::Grid { grid, .. } = self.block.domain else { return None };
        let (FastPath::Value(fade) | FastPath::Perlin(fade) | FastPath::Improved(fade)) =
            fast_path(self.leaf)?
        else {
            return None;
        };
        let is_slow = |row: &[f64; 4]| (row[1] * grid.1[1]).abs() <= MAX_STEP;
        (self.leaf.dimensions < 4 && self.leaf.map.linear.iter().all(is_slow)).then_some(fade)
    }
}

pub(super) fn fill<L: Lanes>(sampler: BlockSampler<L>, curve: Fade) {
    let leaf = sampler.leaf;
    match (leaf.dimensions, matches!(fast_path(leaf), Some(FastPath::Value(_))), specialty(leaf)) {
        (2, false, 2) => walk::<L, 2, 2, 4, true>(sampler, curve),
        (2, false, _) => walk::<L, ANY, 2, 4, true>(sampler, curve),
        (2, true, _) => walk::<L, ANY, 2, 4, false>(sampler, curve),
        (_, false, 3) => walk::<L, 3, 3, 8, true>(sampler, curve),
        (_, false, _) => walk::<L, ANY, 3, 8, true>(sampler, curve),
        (_, true, _) => walk::<L, ANY, 3, 8, false>(sampler, curve),
    }
}

/// A vector of cells, and each corner's gradient, or its value as the first part.
#[derive(Clone, Copy)]
struct Kept<L: Lanes, const AXES: usize, const CORNERS: usize> {
    cell: [U<L>; AXES],
    corners: [[F<L>; AXES]; CORNERS],
}

#[inline(never)]
fn walk<L: Lanes, const D: usize, const AXES: usize, const CORNERS: usize, const SLOPED: bool>(
    sampler: BlockSampler<L>,
    curve: Fade,
) {
    let BlockSampler { lanes, leaf, block, inputs, rows, mut target } = sampler;
    let improved = matches!(fast_path(leaf), Some(FastPath::Improved(_)));
    lanes.enter(
        #[inline(always)]
        move || {
            let lattice = LatticeLanes::<L, D>::new(lanes, leaf);
            let mut locator = Locator::new(leaf, block);
            let zero = lanes.float(0.0);
            let mut kept = vec![
                Kept::<L, AXES, CORNERS> {
                    cell: [lanes.uint(0); AXES],
                    corners: [[zero; AXES]; CORNERS]
                };
                WIDTH / L::COUNT
            ];
            let mut places = vec![[[zero; 2]; AXES]; WIDTH / L::COUNT];
            let kept = &mut kept[..WIDTH / L::COUNT];
            let places = &mut places[..WIDTH / L::COUNT];
            let mut stale = [0; WIDTH + 1];
            for row in 0..block.rows {
                locator.seek(row, |reg| &inputs[reg * rows + row]);
                // Listing the vectors that have moved on takes no branch, which would be hard to predict.
                let mut count = 0;
                each_vector!(L, block.width, |x| {
                    let index = x / L::COUNT;
                    let mut moved = lanes.uint(u32::from(row == 0));
                    for axis in 0..AXES {
                        let (cell, inside) = locator.along(lanes, axis, x);
                        moved = moved | (cell ^ kept[index].cell[axis]);
                        kept[index].cell[axis] = cell;
                        places[index][axis] = [inside, fade(Fade::Quintic, inside)[0]];
                    }
                    stale[count.min(WIDTH)] = index;
                    count += usize::from(moved.differs(0).any());
                });
                if curve != Fade::Quintic {
                    for [inside, weight] in places.as_flattened_mut() {
                        *weight = fade(curve, *inside)[0];
                    }
                }

                for &index in &stale[..count] {
                    let Kept { cell, corners } = &mut kept[index];
                    let mut terms = [[lanes.uint(0); 2]; 4];
                    for axis in 0..AXES {
                        terms[axis] =
                            [lattice.term(axis, cell[axis]), lattice.term(axis, cell[axis] + 1)];
                    }
                    for corner in 0..CORNERS {
                        let bits = lattice.join([
                            terms[0][corner & 1],
                            terms[1][corner >> 1 & 1],
                            terms[2][corner >> 2],
                            terms[3][0],
                        ]);
                        if SLOPED {
                            let slope = if D == ANY && improved {
                                improved_gradient(bits)
                            } else {
                                perlin_gradient(bits, AXES)
                            };
                            corners[corner].copy_from_slice(&slope[..AXES]);
                        } else {
                            corners[corner][0] = signed_value(bits);
                        }
                    }
                }

                each_vector!(L, block.width, |x| {
                    let corners = &kept[x / L::COUNT].corners;
                    let place = places[x / L::COUNT];
                    let mut values = [zero; CORNERS];
                    for corner in 0..CORNERS {
                        values[corner] = corners[corner][0];
                        for axis in 0..if SLOPED { AXES } else { 0 } {
                            let offset = place[axis][0] - (corner >> axis & 1) as f32;
                            values[corner] = if axis == 0 {
                                values[corner] * offset
                            } else {
                                corners[corner][axis].mul_add(offset, values[corner])
                            };
                        }
                    }
                    for axis in 0..AXES {
                        for pair in 0..CORNERS >> (axis + 1) {
                            values[pair] =
                                mix(values[2 * pair], values[2 * pair + 1], place[axis][1]);
                        }
                    }
                    target.put(row, x, values[0]);
                });
            }
        },
    );
}
