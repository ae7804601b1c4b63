//! Value, Perlin and wavelet noise on a grid along the lattice's axes.
//!
//! A vector of columns walks down the block. At each row of the lattice it blends that row's
//! points along x, z and w, which leaves a height and a slope in y for each column. Every sample
//! until the next lattice row is then three or four multiply-adds.

use super::Patch;
use crate::cpu::basis::interpolation::Curve;
use crate::cpu::basis::perlin::{gradient, improved_gradient};
use crate::cpu::block::{HEIGHT, Target, each_vector};
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{ANY, Lattice, signed, specialty};
use crate::cpu::locate::{Ruler, split};
use crate::lattice::Tile;
use crate::plan::{Fixed, Kernel, Leaf};

/// The quadratic B-spline's three weights as cubics in `t`, for a sample moved on by half a cell.
const B_SPLINE: [[f32; 4]; 4] =
    [[0.5, -1.0, 0.5, 0.0], [0.5, 1.0, -1.0, 0.0], [0.0, 0.0, 0.5, 0.0], [0.0; 4]];

pub(super) fn fill<L: Lanes>(lanes: L, leaf: &Leaf, patch: &Patch, target: &mut Target) -> bool {
    let zero = lanes.float(0.0);
    macro_rules! run {
        ($d:expr, $taps:literal, $sloped:literal, |$lattice:pat_param, $terms:ident| $point:expr) => {
            walk::<L, { $d }, $taps, $sloped>(
                lanes,
                leaf,
                patch,
                target,
                #[inline(always)]
                |$lattice, $terms| $point,
            )
        };
    }
    match (&leaf.kernel, specialty(leaf)) {
        (Kernel::Value(_), 2) => run!(2, 2, false, |l, terms| [signed(l.join(terms)); 4]),
        (Kernel::Value(_), 3) => run!(3, 2, false, |l, terms| [signed(l.join(terms)); 4]),
        (Kernel::Value(_), _) => run!(ANY, 2, false, |l, terms| [signed(l.join(terms)); 4]),
        (Kernel::Spline(_), _) => run!(ANY, 4, false, |l, terms| [signed(l.join(terms)); 4]),
        (Kernel::Perlin(_), 2) => run!(2, 2, true, |l, terms| gradient(l.join(terms), 2)),
        (Kernel::Perlin(_), 3) => run!(3, 2, true, |l, terms| gradient(l.join(terms), 3)),
        (Kernel::Perlin(_), _) => {
            run!(ANY, 2, true, |l, terms| gradient(l.join(terms), l.dimensions()))
        }
        (Kernel::Improved(_), _) => run!(ANY, 2, true, |l, terms| improved_gradient(l.join(terms))),
        (Kernel::Wavelet(tile), _) if tile.normal.is_none() => run!(ANY, 3, false, |_, terms| {
            let index = terms[0] | terms[1] | terms[2];
            [
                index.gather(|at| tile.coefficients[at as usize].to_bits()).reinterpreted(),
                zero,
                zero,
                zero,
            ]
        }),
        _ => return false,
    }
    true
}

/// The lattice points along one axis around a vector of positions.
#[derive(Clone, Copy)]
struct Taps<L: Lanes, const TAPS: usize> {
    terms: [U<L>; TAPS],
    weights: [F<L>; TAPS],
    inside: F<L>,
}

/// `TAPS` is the points blended along each axis: three means wavelet noise. `point` gives a
/// lattice point's gradient if `SLOPED`, and otherwise its value as the first part.
#[inline(never)]
fn walk<L: Lanes, const D: usize, const TAPS: usize, const SLOPED: bool>(
    lanes: L,
    leaf: &Leaf,
    patch: &Patch,
    target: &mut Target,
    point: impl Fn(Lattice<L, D>, [U<L>; 4]) -> [F<L>; 4],
) {
    lanes.enter(
        #[inline(always)]
        || {
            let lattice = Lattice::<L, D>::new(lanes, leaf);
            let (dimensions, zero, rows) =
                (lattice.dimensions(), lanes.float(0.0), patch.rows.min(HEIGHT));
            let curve = if TAPS == 3 { Curve::Spline(&B_SPLINE) } else { Curve::of(&leaf.kernel) };
            let start = |axis: usize| {
                patch.start[axis].plus(if TAPS == 3 { Fixed::new(0.5) } else { Fixed::default() })
            };
            let columns = Ruler::new(start(0), patch.strides[0][0], patch.width);
            let down = Ruler::new(start(1), patch.strides[1][1], rows);

            let mut row_weights = [[0.0; HEIGHT]; TAPS];
            for row in (0..rows).step_by(L::COUNT) {
                let weights = curve.weights(lanes.floats(&down.inside, row));
                for tap in 0..TAPS {
                    weights[tap][0].store(&mut row_weights[tap], row);
                }
            }
            let mut fixed = [Taps {
                terms: [lanes.uint(0); TAPS],
                weights: [lanes.float(1.0); TAPS],
                inside: zero,
            }; 2];
            for axis in 2..dimensions {
                let (cell, inside) = split(start(axis).high());
                fixed[axis - 2] = taps(lattice, curve, axis, lanes.uint(cell), lanes.float(inside));
            }

            // Wavelet noise is clamped before it is scaled. The others fold the scale into the blend.
            let scale = if TAPS == 3 { 1.0 } else { target.scale };
            each_vector!(L, patch.width, |x| {
                let across = taps(
                    lattice,
                    curve,
                    0,
                    lanes.uints(&columns.cell, x),
                    lanes.floats(&columns.inside, x),
                );
                let (mut heights, mut slopes) = ([zero; TAPS], [zero; TAPS]);
                let mut row = 0;
                while row < rows {
                    // The lattice rows around this one: the next cell down needs only one new row.
                    let cell = down.cell[row];
                    let kept = if row > 0 && cell == down.cell[row - 1].wrapping_add(1) {
                        TAPS - 1
                    } else {
                        0
                    };
                    for tap in kept..TAPS {
                        let y = term::<L, D, TAPS>(lattice, 1, lanes.uint(cell) + tap as u32);
                        let (height, slope) =
                            blend_row::<L, D, TAPS, SLOPED>(lattice, across, y, fixed, &point);
                        for tap in 1..TAPS {
                            (heights[tap - 1], slopes[tap - 1]) = (heights[tap], slopes[tap]);
                        }
                        (heights[TAPS - 1], slopes[TAPS - 1]) = (height * scale, slope * scale);
                    }
                    let (rise, twist) =
                        (heights[1] - slopes[1] - heights[0], slopes[1] - slopes[0]);
                    while row < rows && down.cell[row] == cell {
                        let line = &mut target.lines[row].0;
                        let mut sum = if target.add { lanes.floats(line, x) } else { zero };
                        if SLOPED {
                            let (t, weight) = (down.inside[row], row_weights[1][row]);
                            sum = twist
                                .mul_add(t, rise)
                                .mul_add(weight, slopes[0].mul_add(t, heights[0]) + sum);
                        } else if TAPS == 2 {
                            sum = rise.mul_add(row_weights[1][row], heights[0] + sum);
                        } else {
                            let mut value = zero;
                            for tap in 0..TAPS {
                                value = heights[tap].mul_add(row_weights[tap][row], value);
                            }
                            sum = if TAPS == 3 {
                                value.clamp(-1.0, 1.0).mul_add(target.scale, sum)
                            } else {
                                value + sum
                            };
                        }
                        sum.store(line, x);
                        row += 1;
                    }
                }
            });
        },
    );
}

/// What one axis contributes to finding a lattice point. Wider curves start one point earlier.
#[inline(always)]
fn term<L: Lanes, const D: usize, const TAPS: usize>(
    lattice: Lattice<L, D>,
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
    lattice: Lattice<L, D>,
    curve: Curve,
    axis: usize,
    cell: U<L>,
    inside: F<L>,
) -> Taps<L, TAPS> {
    let (mut taps, weights) =
        (Taps { terms: [cell; TAPS], weights: [inside; TAPS], inside }, curve.weights(inside));
    for tap in 0..TAPS {
        taps.terms[tap] = term::<L, D, TAPS>(lattice, axis, cell + tap as u32);
        taps.weights[tap] = weights[tap][0];
    }
    taps
}

/// The height of the noise along one lattice row, and its slope in y there.
#[inline(always)]
fn blend_row<L: Lanes, const D: usize, const TAPS: usize, const SLOPED: bool>(
    lattice: Lattice<L, D>,
    x: Taps<L, TAPS>,
    y: U<L>,
    [z, w]: [Taps<L, TAPS>; 2],
    point: &impl Fn(Lattice<L, D>, [U<L>; 4]) -> [F<L>; 4],
) -> (F<L>, F<L>) {
    let (dimensions, zero) = (lattice.dimensions(), lattice.lanes.float(0.0));
    let (mut height, mut slope) = (zero, zero);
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
