//! Value and Perlin noise on a grid that is warped, turned or wrapped around a sphere, and
//! FastNoiseLite's cellular noise on any grid that has no quicker kernel.
//!
//! A sample is still usually in the same cell as the one above it. So a vector of columns keeps
//! its cells' corners on its way down, and hashes again only when one of its samples has left its
//! cell. Kept corners are the very ones that hashing would give, so no value depends on the way.

use super::basis::interpolation::mix;
use super::basis::perlin::{improved_gradient, perlin_gradient};
use super::basis::value::point_value;
use super::block::{BlockDomain, HEIGHT, WIDTH, each_vector};
use super::fade::fade;
use super::lanes::{F, Lanes, U};
use super::lattice::{AnyLattice, Hashed, LatticeClass, LatticeLanes, LatticeType, LiteHashed};
use super::lite::cellular::{LiteFeature, Nearest, feature, length_of, minus, steps_to};
use super::locate::{Locator, split};
use super::sampler::BlockSampler;
use super::select::{FastPath, fast_path};
use crate::graph::basis::interpolation::Fade;
use crate::graph::lite::Cellular;

/// With more cells per row than this, corners are too seldom kept.
const MAX_STEP: f64 = 1.0 / 6.0;

impl<'a, L> BlockSampler<'a, L> {
    /// The leaf's noise, if [`fill`] suits it.
    pub fn coherent_path(&self) -> Option<FastPath<'a>> {
        use FastPath::{Cellular, Improved, Perlin, Value};
        let BlockDomain::Grid { grid, .. } = self.block.domain else { return None };
        let path = fast_path(self.leaf)
            .filter(|path| matches!(path, Value(_) | Perlin(_) | Improved(_) | Cellular(_)))?;
        let is_slow = |row: &[f64; 4]| (row[1] * grid.1[1]).abs() <= MAX_STEP;
        (self.leaf.dimensions < 4 && self.leaf.map.linear.iter().all(is_slow)).then_some(path)
    }
}

pub(super) fn fill<L: Lanes>(sampler: BlockSampler<L>, path: FastPath) {
    let leaf = sampler.leaf;
    let curve = match path {
        FastPath::Cellular(cellular) if leaf.dimensions == 2 => {
            return cells::<L, LiteHashed<2>, 2, 9>(sampler, cellular);
        }
        FastPath::Cellular(cellular) => return cells::<L, LiteHashed<3>, 3, 27>(sampler, cellular),
        FastPath::Value(curve) | FastPath::Perlin(curve) | FastPath::Improved(curve) => curve,
        _ => unreachable!("these kernels suit no other leaf"),
    };
    match (leaf.dimensions, matches!(path, FastPath::Value(_)), LatticeClass::of(leaf)) {
        (2, false, LatticeClass::Hashed(2)) => corners::<L, Hashed<2>, 2, 4, true>(sampler, curve),
        (2, false, _) => corners::<L, AnyLattice, 2, 4, true>(sampler, curve),
        (2, true, _) => corners::<L, AnyLattice, 2, 4, false>(sampler, curve),
        (_, false, LatticeClass::Hashed(3)) => corners::<L, Hashed<3>, 3, 8, true>(sampler, curve),
        (_, false, _) => corners::<L, AnyLattice, 3, 8, true>(sampler, curve),
        (_, true, _) => corners::<L, AnyLattice, 3, 8, false>(sampler, curve),
    }
}

#[inline(always)]
fn corners<
    L: Lanes,
    K: LatticeType,
    const AXES: usize,
    const CORNERS: usize,
    const SLOPED: bool,
>(
    sampler: BlockSampler<L>,
    curve: Fade,
) {
    let improved = matches!(fast_path(sampler.leaf), Some(FastPath::Improved(_)));
    let empty = [[sampler.lanes.float(0.0); AXES]; CORNERS];
    walk::<L, K, AXES, _>(
        sampler,
        empty,
        #[inline(always)]
        move |corners, lattice, cell| {
            *corners =
                hash_corners::<L, K, AXES, CORNERS, SLOPED>(lattice, cell, K::IS_ANY && improved)
        },
        #[inline(always)]
        move |corners, inside| blend_corners::<L, AXES, CORNERS, SLOPED>(corners, inside, curve),
    );
}

/// Cellular noise keeps the feature points of the cells around.
#[inline(always)]
fn cells<L: Lanes, K: LatticeType, const AXES: usize, const CELLS: usize>(
    sampler: BlockSampler<L>,
    &cellular: &Cellular,
) {
    let lanes = sampler.lanes;
    walk::<L, K, AXES, [LiteFeature<L>; CELLS]>(
        sampler,
        [(lanes.uint(0), [lanes.float(0.0); 3]); CELLS],
        #[inline(always)]
        move |features, lattice, cell| {
            let cell = [cell[0], cell[1], cell[AXES - 1], cell[0]];
            for index in 0..CELLS {
                features[index] = feature(lattice, cell, steps_to(lanes, index), &cellular);
            }
        },
        #[inline(always)]
        move |features, inside| {
            let mut nearest = Nearest::new(lanes);
            for &(bits, point) in features {
                let offset = minus([inside[0], inside[1], inside[AXES - 1]], point);
                nearest.visit(bits, length_of(offset, AXES, &cellular));
            }
            nearest.value(&cellular)
        },
    );
}

/// Where a row starts along one axis.
#[derive(Clone, Copy, Default)]
struct Start {
    /// In cells from the first row's cell.
    cell: f32,
    inside: f32,
}

/// `keep` notes what some cells hold, and `value` gives the noise from that and the place in them.
#[inline(never)]
fn walk<L: Lanes, K: LatticeType, const AXES: usize, Held>(
    sampler: BlockSampler<L>,
    empty: Held,
    keep: impl Fn(&mut Held, LatticeLanes<L, K>, [U<L>; AXES]),
    value: impl Fn(&Held, [F<L>; AXES]) -> F<L>,
) {
    static UNWARPED: [f32; WIDTH * (HEIGHT + 1)] = [0.0; _];
    let BlockSampler { lanes, leaf, block, inputs, mut target, workspace } = sampler;
    lanes.enter(
        #[inline(always)]
        move || {
            let lattice = LatticeLanes::<L, K>::new(lanes, leaf);
            let locator = Locator::new(lanes, leaf, block, &mut workspace.rulers);
            let height = block.rows.min(HEIGHT);
            let length = height * target.pitch + WIDTH;
            let mut first_cell = [0; AXES];
            let mut starts = [[Start::default(); AXES]; HEIGHT];
            let mut warps = [(&UNWARPED[..length], 0.0); AXES];
            for axis in 0..AXES {
                let Some(mut down) = locator.rows(axis) else { return };
                first_cell[axis] = split(down.start.high()).0;
                for start in &mut starts[..height] {
                    let (cell, inside) = split(down.start.high());
                    start[axis] =
                        Start { cell: cell.wrapping_sub(first_cell[axis]) as i32 as f32, inside };
                    down.start = down.start.plus(down.stride);
                }
                if let Some((input, times)) = leaf.offset[axis] {
                    warps[axis] = (&inputs.values(input)[..length], times as f32);
                }
            }

            let zero = lanes.float(0.0);
            let mut held = empty;
            each_vector!(L, block.width, |x| {
                // The cells whose corners are kept, counted as a row's start is. None, at first.
                let mut kept = [lanes.float(f32::MAX); AXES];
                for row in 0..height {
                    let mut cells = [zero; AXES];
                    let mut inside = [zero; AXES];
                    let mut furthest = lanes.uint(0);
                    for axis in 0..AXES {
                        let start = starts[row][axis];
                        let (warp, times) = warps[axis];
                        let unwarped = locator.ruler(lanes, axis, x).1 + start.inside;
                        cells[axis] = lanes
                            .floats(&warp[row * target.pitch..][..WIDTH], x)
                            .mul_add(times, unwarped);
                        inside[axis] = cells[axis] - (kept[axis] - start.cell);
                        furthest = furthest.max(inside[axis].bits());
                    }
                    // As unsigned bits, negative numbers are beyond 1 too.
                    if furthest.differs(furthest.min(1f32.to_bits() - 1)).any() {
                        let mut cell = [lanes.uint(0); AXES];
                        for axis in 0..AXES {
                            let whole = cells[axis].floor();
                            let start = starts[row][axis].cell;
                            inside[axis] = cells[axis] - whole;
                            kept[axis] = whole + start;
                            cell[axis] = locator.ruler(lanes, axis, x).0
                                + first_cell[axis]
                                + kept[axis].whole();
                        }
                        keep(&mut held, lattice, cell);
                    }
                    target.put(row, x, value(&held, inside));
                }
            });
        },
    );
}

/// Each corner's gradient, or its value as the first part.
#[inline(always)]
fn hash_corners<
    L: Lanes,
    K: LatticeType,
    const AXES: usize,
    const CORNERS: usize,
    const SLOPED: bool,
>(
    lattice: LatticeLanes<L, K>,
    cell: [U<L>; AXES],
    improved: bool,
) -> [[F<L>; AXES]; CORNERS] {
    let mut terms = [[cell[0]; 2]; 3];
    for axis in 0..AXES {
        terms[axis] = [lattice.term(axis, cell[axis]), lattice.term(axis, cell[axis] + 1)];
    }
    let [x, y, z] = terms;
    let mut corners = [[lattice.lanes.float(0.0); AXES]; CORNERS];
    for corner in 0..CORNERS {
        let bits = lattice.join([x[corner & 1], y[corner >> 1 & 1], z[corner >> 2], z[0]]);
        let parts = match (SLOPED, improved) {
            (false, _) => [point_value(lattice, bits); 4],
            (true, false) => perlin_gradient(lattice, bits),
            (true, true) => improved_gradient(bits),
        };
        corners[corner].copy_from_slice(&parts[..AXES]);
    }
    corners
}

#[inline(always)]
fn blend_corners<L: Lanes, const AXES: usize, const CORNERS: usize, const SLOPED: bool>(
    corners: &[[F<L>; AXES]; CORNERS],
    inside: [F<L>; AXES],
    curve: Fade,
) -> F<L> {
    let mut weights = inside;
    for axis in 0..AXES {
        weights[axis] = fade(Fade::Quintic, inside[axis])[0];
    }
    if curve != Fade::Quintic {
        std::hint::cold_path();
        for axis in 0..AXES {
            weights[axis] = fade(curve, inside[axis])[0];
        }
    }
    let mut values = [inside[0]; CORNERS];
    for corner in 0..CORNERS {
        values[corner] = corners[corner][0];
        if SLOPED {
            values[corner] = values[corner] * (inside[0] - (corner & 1) as f32);
            for axis in 1..AXES {
                let offset = inside[axis] - (corner >> axis & 1) as f32;
                values[corner] = corners[corner][axis].mul_add(offset, values[corner]);
            }
        }
    }
    for axis in 0..AXES {
        for pair in 0..CORNERS >> (axis + 1) {
            values[pair] = mix(values[2 * pair], values[2 * pair + 1], weights[axis]);
        }
    }
    values[0]
}
