//! One plane of the lattice, blended along x and w.
//!
//! For each vector of columns, a plane holds each lattice row's [`parts`].

use bytemuck::Zeroable;

use super::axis::AxisSamples;
use super::{FADE_TAPS, WAVELET_TAPS};
use crate::cpu::basis::interpolation::Weighting;
use crate::cpu::basis::perlin::{improved_gradient, perlin_gradient};
use crate::cpu::basis::value::point_value;
use crate::cpu::block::WIDTH;
use crate::cpu::lanes::{F, Lanes, Scalar, U};
use crate::cpu::lattice::{AnyLattice, Hashed, LatticeClass, LatticeLanes, LatticeType};
use crate::cpu::locate::split;
use crate::cpu::select::{FastPath, fast_path};
use crate::lattice::Tile;
use crate::plan::{Fixed, Leaf};

/// The most lattice points that are hashed ahead.
const POINTS: usize = 512;
/// The highest that a point of value noise is taken to be, which one in 65,536 exceeds. Rounding
/// cannot then carry a blend of points beyond 1, so no sample needs a clamp.
const HIGHEST: f32 = 1.0 - 1.0 / 65536.0;

/// Their values, or their gradients' parts.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub(super) struct PointTable([[f32; POINTS + 16]; 3]);

/// A height, and if points have gradients, its slope in y and any in z.
pub(super) const fn parts(sloped: bool, deep: bool) -> usize {
    if sloped { 2 + deep as usize } else { 1 }
}

/// What all the planes of a layer have in common.
pub(super) struct LayerPlanes<'a> {
    pub leaf: &'a Leaf,
    pub scale: f32,
    pub curve: Weighting<'a>,
    pub across: &'a AxisSamples,
    pub down: &'a AxisSamples,
    pub w: Fixed,
    pub width: usize,
    /// Whether it is a derivative along x.
    pub is_derivative: bool,
}

impl LayerPlanes<'_> {
    /// The first column of a vector. The last ends with the brick, so it may overlap.
    #[inline(always)]
    fn column<L: Lanes>(&self, vector: usize) -> usize {
        (vector * L::COUNT).min(self.width - L::COUNT).min(WIDTH - L::COUNT)
    }

    /// Whether the differences between points are blended in place of their values. A derivative's
    /// weights add up to 0, so that is the same sum, but equal points cancel exactly.
    #[inline(always)]
    fn blends_differences<const SLOPED: bool>(&self) -> bool {
        !SLOPED && self.is_derivative
    }

    /// For each point along x, its weight, and that times the offset from it.
    #[inline(always)]
    fn factors<L: Lanes, const TAPS: usize>(&self, lanes: L, column: usize) -> [[F<L>; 2]; TAPS] {
        // Wavelet noise is clamped before it is scaled.
        let scale = if TAPS == WAVELET_TAPS { 1.0 } else { self.scale };
        // The weights add up to 1, and so their derivatives to 0.
        let mut factors = [[lanes.float(if self.is_derivative { 0.0 } else { scale }); 2]; TAPS];
        for tap in 1..TAPS {
            factors[tap][0] = lanes.floats(&self.across.weights[tap - 1], column) * scale;
            factors[0][0] = factors[0][0] - factors[tap][0];
        }
        // Only points with gradients read these. Their second weight is the place in the cell.
        let inside = lanes.floats(&self.across.weights[1], column);
        for tap in 0..TAPS {
            factors[tap][1] = factors[tap][0] * (inside - tap as f32);
        }
        if TAPS == FADE_TAPS && self.is_derivative {
            // `(1 - w) t` and `w (t - 1)`, from the derivatives of `w`, `t` and `t w`.
            let product = lanes.floats(&self.across.weights[2], column) * scale;
            factors[0][1] = inside * scale - product;
            factors[1][1] = product - factors[1][0];
        }
        factors
    }
}

/// Fills `out` with the plane at `z`. Both ways give the same bits.
#[inline(always)]
pub(super) fn fill<L: Lanes, const TAPS: usize, const SLOPED: bool, const DEEP: bool>(
    lanes: L,
    plane: &LayerPlanes,
    z: u32,
    points: &mut PointTable,
    out: &mut [f32],
) {
    let cells = plane.across.cells();
    let row_length = cells[plane.width - 1].wrapping_sub(cells[0]) as usize + 3;
    let row_length = row_length.next_multiple_of(L::COUNT);
    let is_few = plane.across.is_coarse && row_length * plane.down.points().len() <= POINTS;
    match (TAPS, DEEP, LatticeClass::of(plane.leaf)) {
        (FADE_TAPS, false, LatticeClass::Hashed(2)) if is_few => {
            by_points::<L, 2, SLOPED>(lanes, plane, z, (points, row_length), out)
        }
        (FADE_TAPS, true, LatticeClass::Hashed(3)) if is_few => {
            by_points::<L, 3, SLOPED>(lanes, plane, z, (points, row_length), out)
        }
        (FADE_TAPS, false, LatticeClass::Hashed(2)) => {
            by_columns::<L, Hashed<2>, TAPS, SLOPED, DEEP>(lanes, plane, z, out)
        }
        (FADE_TAPS, true, LatticeClass::Hashed(3)) => {
            by_columns::<L, Hashed<3>, TAPS, SLOPED, DEEP>(lanes, plane, z, out)
        }
        _ => by_columns::<L, AnyLattice, TAPS, SLOPED, DEEP>(lanes, plane, z, out),
    }
}

/// Hashes each point once. A vector of columns lies within two cells, so it blends three points,
/// of which each column gives one no weight. Adding that zero is exact.
#[inline(always)]
fn by_points<L: Lanes, const D: usize, const SLOPED: bool>(
    lanes: L,
    plane: &LayerPlanes,
    z: u32,
    (PointTable(points), row_length): (&mut PointTable, usize),
    mut out: &mut [f32],
) {
    let parts = parts(SLOPED, D > 2);
    let lattice = LatticeLanes::<L, Hashed<D>>::new(lanes, plane.leaf);
    let cells = plane.across.cells();
    let rows = plane.down.points();
    let z = lattice.term(2, lanes.uint(z));
    for vector in 0..row_length / L::COUNT {
        let mut at = vector * L::COUNT;
        let x = lattice.term(0, lanes.counting(at) + cells[0]);
        for &y in rows {
            let terms = [x, lattice.term(1, lanes.uint(y)), z, z];
            let gradient = point::<L, _, FADE_TAPS, SLOPED>(lattice, false, terms);
            for part in 0..parts {
                gradient[part].store(&mut points[part], at % POINTS);
            }
            at += row_length;
        }
    }
    if plane.blends_differences::<SLOPED>() {
        for at in 0..(row_length * rows.len()).min(POINTS) {
            points[0][at] = points[0][at + 1] - points[0][at];
        }
    }

    for vector in 0..plane.width.div_ceil(L::COUNT) {
        let column = plane.column::<L>(vector);
        let beyond = lanes.uints(cells, column).differs(cells[column]);
        let [mut near, mut far] = plane.factors::<L, 2>(lanes, column);
        if plane.blends_differences::<SLOPED>() {
            (near, far) = (far, [lanes.float(0.0); 2]);
        }
        let mut factors = [near; 3];
        for kind in 0..2 {
            factors[0][kind] = beyond.select(0.0, near[kind]);
            factors[1][kind] = beyond.select(near[kind], far[kind]);
            factors[2][kind] = beyond.select(far[kind], 0.0);
        }
        let mut at = cells[column].wrapping_sub(cells[0]) as usize;
        for _ in rows {
            let row;
            (row, out) = out.split_at_mut(parts * L::COUNT);
            for part in 0..parts {
                let mut sum = lanes.float(0.0);
                for tap in 0..3 {
                    let factor = factors[tap][usize::from(SLOPED && part == 0)];
                    sum = factor.mul_add(points[part][at % POINTS + tap], sum);
                }
                sum.store(row, part * L::COUNT);
            }
            at += row_length;
        }
    }
}

/// Hashes the points around each column.
#[inline(never)]
fn by_columns<L: Lanes, K: LatticeType, const TAPS: usize, const SLOPED: bool, const DEEP: bool>(
    lanes: L,
    plane: &LayerPlanes,
    z: u32,
    out: &mut [f32],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let lattice = LatticeLanes::<L, K>::new(lanes, plane.leaf);
            let single = LatticeLanes::<Scalar, K>::new(Scalar, plane.leaf);
            let has_w = DEEP && lattice.dimensions() > 3;
            let improved =
                K::IS_ANY && matches!(fast_path(plane.leaf), Some(FastPath::Improved(_)));
            let shared = |axis: usize, index: u32| {
                term::<_, K, TAPS>(single, axis, Scalar.uint(index)).get()
            };
            let z = lanes.uint(if DEEP { shared(2, z) } else { 0 });
            // Each point along w: its term, its weight and the offset from it.
            let mut ws = [(0, 1.0, 0.0); TAPS];
            for tap in 0..if has_w { TAPS } else { 0 } {
                let (cell, inside) = split(plane.w.high());
                let weight = plane.curve.weights(Scalar.float(inside))[tap][0].get();
                ws[tap] = (shared(3, cell.wrapping_add(tap as u32)), weight, inside - tap as f32);
            }

            let mut rest = out;
            for vector in 0..plane.width.div_ceil(L::COUNT) {
                let column = plane.column::<L>(vector);
                let factors = plane.factors::<L, TAPS>(lanes, column);
                let mut xs = [lanes.uints(plane.across.cells(), column); TAPS];
                for tap in 0..TAPS {
                    xs[tap] = term::<L, K, TAPS>(lattice, 0, xs[tap] + tap as u32);
                }
                for &y in plane.down.points() {
                    let y = lanes.uint(shared(1, y));
                    let mut sums = [lanes.float(0.0); 3];
                    for &(w, share, offset) in &ws[..if has_w { TAPS } else { 1 }] {
                        let mut first = lanes.float(0.0);
                        for tap in 0..TAPS {
                            let terms = [xs[tap], y, z, lanes.uint(w)];
                            let mut gradient =
                                point::<L, K, TAPS, SLOPED>(lattice, improved, terms);
                            if plane.blends_differences::<SLOPED>() {
                                first = if tap == 0 { gradient[0] } else { first };
                                gradient[0] = gradient[0] - first;
                            }
                            let [mut weight, mut ramp] = factors[tap];
                            if has_w {
                                weight = weight * share;
                                ramp = ramp * share;
                            }
                            if has_w && SLOPED {
                                sums[0] = gradient[3].mul_add(weight * offset, sums[0]);
                            }
                            sums[0] =
                                gradient[0].mul_add(if SLOPED { ramp } else { weight }, sums[0]);
                            sums[1] = gradient[1].mul_add(weight, sums[1]);
                            sums[2] = gradient[2].mul_add(weight, sums[2]);
                        }
                    }
                    let row;
                    (row, rest) = rest.split_at_mut(parts(SLOPED, DEEP) * L::COUNT);
                    for part in 0..parts(SLOPED, DEEP) {
                        sums[part].store(row, part * L::COUNT);
                    }
                }
            }
        },
    );
}

/// What one axis contributes to finding a lattice point. Wider curves start one point earlier.
#[inline(always)]
fn term<L: Lanes, K: LatticeType, const TAPS: usize>(
    lattice: LatticeLanes<L, K>,
    axis: usize,
    index: U<L>,
) -> U<L> {
    let index = index - u32::from(TAPS > FADE_TAPS);
    if TAPS != WAVELET_TAPS {
        return lattice.term(axis, index);
    }
    let side = Tile::side(lattice.dimensions()) as u32;
    (lattice.wrap(axis, index) & (side - 1)) << (side.ilog2() * axis as u32)
}

/// A lattice point's gradient if `SLOPED`, and otherwise its value as the first part.
#[inline(always)]
fn point<L: Lanes, K: LatticeType, const TAPS: usize, const SLOPED: bool>(
    lattice: LatticeLanes<L, K>,
    improved: bool,
    terms: [U<L>; 4],
) -> [F<L>; 4] {
    if TAPS == WAVELET_TAPS {
        let coefficients = &lattice.tile().coefficients;
        let index = terms[0] | terms[1] | terms[2];
        return [index.gather(|at| coefficients[at as usize].to_bits()).reinterpreted(); 4];
    }
    let bits = lattice.join(terms);
    match (SLOPED, improved) {
        (false, _) if TAPS == FADE_TAPS => [point_value(lattice, bits).clamp(-HIGHEST, HIGHEST); 4],
        (false, _) => [point_value(lattice, bits); 4],
        (true, false) => perlin_gradient(lattice, bits),
        (true, true) => improved_gradient(bits),
    }
}
