//! Value, Perlin and wavelet noise on a grid along the lattice's axes.
//!
//! At each row of the lattice, that row's points are blended along x, z and w, which leaves a few
//! numbers for each column. Every sample until the next lattice row is then one to four
//! multiply-adds of them. A sample's arithmetic does not depend on where the patch starts.

use super::Patch;
use crate::cpu::basis::interpolation::Weighting;
use crate::cpu::basis::perlin::{improved_gradient, perlin_gradient};
use crate::cpu::basis::{FastPath, fast_path};
use crate::cpu::block::copy_clamped;
use crate::cpu::lanes::{F, Lanes, Scalar, U};
use crate::cpu::lattice::{ANY, LatticeLanes, signed_value, specialty};
use crate::cpu::locate::split;
use crate::lattice::Tile;
use crate::plan::{Fixed, Leaf};

/// The quadratic B-spline's three weights as cubics in `t`, for a sample moved on by half a cell.
const B_SPLINE: [[f32; 4]; 4] =
    [[0.5, -1.0, 0.5, 0.0], [0.5, 1.0, -1.0, 0.0], [0.0, 0.0, 0.5, 0.0], [0.0; 4]];

/// One of the leaves that are summed, which differ only in numbers.
pub(super) struct Layer<'a> {
    pub leaf: &'a Leaf,
    pub patch: Patch,
    /// Multiplies its samples.
    pub scale: f32,
}

/// Writes the sum of the layers, clamped to `bounds`. Without bounds, it adds one layer to rows of
/// whole vectors.
pub(super) fn fill<L: Lanes>(
    lanes: L,
    layers: &[Layer],
    bounds: Option<[f32; 2]>,
    rows: &mut [&mut [f32]],
) {
    let leaf = layers[0].leaf;
    let zero = lanes.float(0.0);
    macro_rules! run {
        ($d:expr, $taps:literal, $sloped:literal, |$lattice:pat_param, $terms:ident| $point:expr) => {
            walk::<L, { $d }, $taps, $sloped>(
                lanes,
                layers,
                bounds,
                rows,
                #[inline(always)]
                |$lattice, $terms| $point,
            )
        };
    }
    let Some(path) = fast_path(leaf) else { return };
    match (path, specialty(leaf)) {
        (FastPath::Value(_), 2) => run!(2, 2, false, |l, terms| [signed_value(l.join(terms)); 4]),
        (FastPath::Value(_), 3) => run!(3, 2, false, |l, terms| [signed_value(l.join(terms)); 4]),
        (FastPath::Value(_), _) => run!(ANY, 2, false, |l, terms| [signed_value(l.join(terms)); 4]),
        (FastPath::Spline(_), _) => {
            run!(ANY, 4, false, |l, terms| [signed_value(l.join(terms)); 4])
        }
        (FastPath::Perlin(_), 2) => run!(2, 2, true, |l, terms| perlin_gradient(l.join(terms), 2)),
        (FastPath::Perlin(_), 3) => run!(3, 2, true, |l, terms| perlin_gradient(l.join(terms), 3)),
        (FastPath::Perlin(_), _) => {
            run!(ANY, 2, true, |l, terms| perlin_gradient(l.join(terms), l.dimensions()))
        }
        (FastPath::Improved(_), _) => {
            run!(ANY, 2, true, |l, terms| improved_gradient(l.join(terms)))
        }
        (FastPath::Wavelet, _) => run!(ANY, 3, false, |l, terms| {
            let tile = l.tile();
            let index = terms[0] | terms[1] | terms[2];
            [
                index.gather(|at| tile.coefficients[at as usize].to_bits()).reinterpreted(),
                zero,
                zero,
                zero,
            ]
        }),
        (FastPath::Simplex | FastPath::Worley(_), _) => {}
    }
}

/// The lattice points along one axis around a vector of positions.
#[derive(Clone, Copy)]
struct Taps<L: Lanes, const TAPS: usize> {
    terms: [U<L>; TAPS],
    weights: [F<L>; TAPS],
    inside: F<L>,
}

/// One layer on its way down the patch. `TAPS` is the points blended along each axis: three means
/// wavelet noise.
struct Walker<'a, L: Lanes, const D: usize, const TAPS: usize, const SLOPED: bool> {
    lattice: LatticeLanes<'a, L, D>,
    scale: f32,
    /// The lattice points along z and w.
    fixed: [Taps<L, TAPS>; 2],
    /// For each vector of columns: its lattice points along x, and the last lattice row's height and slope.
    across: Vec<(Taps<L, TAPS>, [F<L>; 2])>,
    /// For each vector of columns: what its samples are weighted sums of.
    parts: Vec<[F<L>; 4]>,
    /// For each row: its cell, where in it the row lies, and its lattice rows' weights.
    down: Vec<(u32, f32, [f32; TAPS])>,
}

impl<'a, L: Lanes, const D: usize, const TAPS: usize, const SLOPED: bool>
    Walker<'a, L, D, TAPS, SLOPED>
{
    #[inline(always)]
    fn new(lanes: L, &Layer { leaf, ref patch, scale }: &Layer<'a>) -> Self {
        let lattice = LatticeLanes::<L, D>::new(lanes, leaf);
        let zero = lanes.float(0.0);
        let curve = match fast_path(leaf) {
            Some(FastPath::Value(fade) | FastPath::Perlin(fade) | FastPath::Improved(fade))
                if TAPS == 2 =>
            {
                Weighting::Fade(fade)
            }
            Some(FastPath::Spline(cubics)) if TAPS == 4 => Weighting::Spline(cubics),
            _ => Weighting::Spline(&B_SPLINE),
        };
        let start = |axis: usize| {
            patch.start[axis].plus(if TAPS == 3 { Fixed::new(0.5) } else { Fixed::default() })
        };
        let mut fixed = [Taps {
            terms: [lanes.uint(0); TAPS],
            weights: [lanes.float(1.0); TAPS],
            inside: zero,
        }; 2];
        for axis in 2..lattice.dimensions() {
            let (cell, inside) = split(start(axis).high());
            fixed[axis - 2] = taps(lattice, curve, axis, lanes.uint(cell), lanes.float(inside));
        }

        let vectors = patch.width.div_ceil(L::COUNT);
        let mut across = Vec::with_capacity(vectors);
        let columns = marks(start(0), patch.strides[0][0], vectors * L::COUNT);
        for first in (0..vectors * L::COUNT).step_by(L::COUNT) {
            let inside = (lanes.uints(&columns[1], first) >> 8).signed() * (1.0 / (1 << 24) as f32);
            across.push((
                taps(lattice, curve, 0, lanes.uints(&columns[0], first), inside),
                [zero; 2],
            ));
        }
        let mut down = Vec::with_capacity(patch.rows);
        let mut y = start(1);
        for _ in 0..patch.rows {
            let (cell, inside) = split(y.high());
            let mut weights = [0.0; TAPS];
            for tap in 0..TAPS {
                weights[tap] = curve.weights(Scalar.float(inside))[tap][0].get();
            }
            down.push((cell, inside, weights));
            y = y.plus(patch.strides[1][1]);
        }
        Self { lattice, scale, fixed, across, parts: vec![[zero; 4]; vectors], down }
    }

    /// Blends the lattice rows around a row that the row above did not have. `point` gives a
    /// lattice point's gradient if `SLOPED`, and otherwise its value as the first part.
    #[inline(always)]
    fn descend(&mut self, row: usize, point: &impl Fn(LatticeLanes<L, D>, [U<L>; 4]) -> [F<L>; 4]) {
        let lattice = self.lattice;
        let fixed = self.fixed;
        let cell = self.down[row].0;
        let kept = if row == 0 {
            0
        } else {
            TAPS.saturating_sub(cell.wrapping_sub(self.down[row - 1].0) as usize)
        };
        // Wavelet noise is clamped before it is scaled. The others fold the scale into the blend.
        let scale = if TAPS == 3 { 1.0 } else { self.scale };
        for tap in kept..TAPS {
            let term = term::<L, D, TAPS>(lattice, 1, lattice.lanes.uint(cell) + tap as u32);
            for ((taps, last), parts) in self.across.iter_mut().zip(&mut self.parts) {
                let (height, slope) =
                    blend_row::<L, D, TAPS, SLOPED>(lattice, *taps, term, fixed, point);
                let [before, slope_before] = *last;
                let height = height * scale;
                let slope = slope * scale;
                if TAPS == 2 {
                    let rise = if SLOPED { height - slope } else { height } - before;
                    *last = [height, slope];
                    *parts = [before, rise, slope_before, slope - slope_before];
                } else {
                    *parts = [parts[1], parts[2], parts[3], height];
                }
            }
        }
    }

    /// Writes what `finish` makes of each vector of a row, from vector `first`, and of what `out` held.
    #[inline(always)]
    fn put(&self, row: usize, first: usize, out: &mut [f32], finish: impl Fn(F<L>, F<L>) -> F<L>) {
        let (_, t, w) = self.down[row];
        let lanes = self.lattice.lanes;
        let scale = self.scale;
        for (out, p) in out.chunks_exact_mut(L::COUNT).zip(&self.parts[first..]) {
            let value = match w[..] {
                [_, far] if SLOPED => p[3].mul_add(t, p[1]).mul_add(far, p[2].mul_add(t, p[0])),
                [_, far] => p[1].mul_add(far, p[0]),
                [a, b, c] => p[3].mul_add(c, p[2].mul_add(b, p[1] * a)).clamp(-1.0, 1.0) * scale,
                _ => p[3].mul_add(
                    w[TAPS - 1],
                    p[2].mul_add(w[TAPS - 2], p[1].mul_add(w[1], p[0] * w[0])),
                ),
            };
            finish(value, lanes.floats(out, 0)).store(out, 0);
        }
    }
}

/// The cells and the fractions of evenly spaced positions.
#[inline(always)]
fn marks(mut position: Fixed, stride: Fixed, count: usize) -> [Vec<u32>; 2] {
    let mut cells = vec![0; count];
    let mut fractions = vec![0; count];
    for (cell, fraction) in cells.iter_mut().zip(&mut fractions) {
        [*cell, *fraction, _] = position.words();
        position = position.plus(stride);
    }
    [cells, fractions]
}

#[inline(never)]
fn walk<L: Lanes, const D: usize, const TAPS: usize, const SLOPED: bool>(
    lanes: L,
    layers: &[Layer],
    bounds: Option<[f32; 2]>,
    rows: &mut [&mut [f32]],
    point: impl Fn(LatticeLanes<L, D>, [U<L>; 4]) -> [F<L>; 4],
) {
    lanes.enter(
        #[inline(always)]
        move || {
            let mut walkers: Vec<Walker<L, D, TAPS, SLOPED>> = Vec::with_capacity(layers.len());
            for layer in layers {
                walkers.push(Walker::new(lanes, layer));
            }
            // Several layers, or a row that ends within a vector, are summed here first.
            let mut sum = vec![0.0; layers[0].patch.width.next_multiple_of(L::COUNT)];
            for (row, out) in rows.iter_mut().enumerate() {
                for walker in &mut walkers {
                    walker.descend(row, &point);
                }
                let first = &walkers[0];
                let others = &walkers[1..];
                let Some([low, high]) = bounds else {
                    first.put(
                        row,
                        0,
                        out,
                        #[inline(always)]
                        |value, before| value + before,
                    );
                    continue;
                };
                let done = if others.is_empty() {
                    first.put(
                        row,
                        0,
                        out,
                        #[inline(always)]
                        |value, _| value.clamp(low, high),
                    );
                    out.len() / L::COUNT * L::COUNT
                } else {
                    0
                };
                if done < out.len() {
                    first.put(
                        row,
                        done / L::COUNT,
                        &mut sum[done..],
                        #[inline(always)]
                        |value, _| value,
                    );
                    for walker in others {
                        walker.put(
                            row,
                            0,
                            &mut sum,
                            #[inline(always)]
                            |value, before| value + before,
                        );
                    }
                    copy_clamped(lanes, &sum[done..], [low, high], &mut out[done..]);
                }
            }
        },
    );
}

/// What one axis contributes to finding a lattice point. Wider curves start one point earlier.
#[inline(always)]
fn term<L: Lanes, const D: usize, const TAPS: usize>(
    lattice: LatticeLanes<L, D>,
    axis: usize,
    index: U<L>,
) -> U<L> {
    let index = index - u32::from(TAPS > 2);
    if TAPS != 3 {
        return lattice.term(axis, index);
    }
    let side = Tile::side(lattice.dimensions()) as u32;
    (lattice.wrap(axis, index) & (side - 1)) << (side.ilog2() * axis as u32)
}

#[inline(always)]
fn taps<L: Lanes, const D: usize, const TAPS: usize>(
    lattice: LatticeLanes<L, D>,
    curve: Weighting,
    axis: usize,
    cell: U<L>,
    inside: F<L>,
) -> Taps<L, TAPS> {
    let mut taps = Taps { terms: [cell; TAPS], weights: [inside; TAPS], inside };
    let weights = curve.weights(inside);
    for tap in 0..TAPS {
        taps.terms[tap] = term::<L, D, TAPS>(lattice, axis, cell + tap as u32);
        taps.weights[tap] = weights[tap][0];
    }
    taps
}

/// The height of the noise along one lattice row, and its slope in y there.
#[inline(always)]
fn blend_row<L: Lanes, const D: usize, const TAPS: usize, const SLOPED: bool>(
    lattice: LatticeLanes<L, D>,
    x: Taps<L, TAPS>,
    y: U<L>,
    [z, w]: [Taps<L, TAPS>; 2],
    point: &impl Fn(LatticeLanes<L, D>, [U<L>; 4]) -> [F<L>; 4],
) -> (F<L>, F<L>) {
    let dimensions = lattice.dimensions();
    let zero = lattice.lanes.float(0.0);
    let mut height = zero;
    let mut slope = zero;
    for l in 0..if dimensions > 3 { TAPS } else { 1 } {
        for k in 0..if dimensions > 2 { TAPS } else { 1 } {
            for i in 0..TAPS {
                let [mut value, along_y, along_z, along_w] =
                    point(lattice, [x.terms[i], y, z.terms[k], w.terms[l]]);
                let mut weight = x.weights[i];
                if SLOPED {
                    value = value * (x.inside - i as f32);
                }
                for (axis, taps, tap, along) in [(2, z, k, along_z), (3, w, l, along_w)] {
                    if axis < dimensions {
                        weight = weight * taps.weights[tap];
                        if SLOPED {
                            value = along.mul_add(taps.inside - tap as f32, value);
                        }
                    }
                }
                height = value.mul_add(weight, height);
                if SLOPED {
                    slope = along_y.mul_add(weight, slope);
                }
            }
        }
    }
    (height, slope)
}
