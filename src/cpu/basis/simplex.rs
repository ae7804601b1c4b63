//! Simplex noise.

use super::interpolation::Side;
use super::perlin::{gradient, ramp};
use super::{ANY, F, Jet, Lanes, Lattice, Position};
use crate::cpu::lanes::U;

/// Lattice coordinates less this much of their sum are true distances: (1 - 1/sqrt(D + 1)) / D.
#[inline(always)]
pub(crate) fn shear(dimensions: usize) -> f32 {
    [0.211_324_87, 1.0 / 6.0, 0.138_196_6][dimensions - 2]
}

/// A vector in lattice coordinates, in true distances.
#[inline(always)]
pub(crate) fn unskew<L: Lanes>(mut vector: [F<L>; 4], dimensions: usize) -> [F<L>; 4] {
    let mut sum = vector[0];
    for &part in &vector[1..dimensions] {
        sum = sum + part;
    }
    for part in &mut vector[..dimensions] {
        *part = sum.mul_add(-shear(dimensions), *part);
    }
    vector
}

/// The bits of a lattice point. A tiled lattice wraps along the world's axes.
#[inline(always)]
pub(crate) fn point_bits<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    point: [U<L>; 4],
) -> U<L> {
    let [u, v, w, _] = point;
    lattice.bits(match (lattice.tiles(), lattice.dimensions()) {
        (false, _) => point,
        (true, 2) => [u + u - v, v, w, w],
        (true, _) => [v + w - u, u + w - v, u + v - w, w],
    })
}

/// The value, with derivatives up to `order` in true distances. Only a tiled lattice reads `cell`.
#[inline(always)]
pub(in crate::cpu) fn simplex<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
    cell: [U<L>; 4],
    [x, y, z, w]: [Side<L>; 4],
    order: usize,
) -> Jet<L> {
    let lanes = lattice.lanes;
    let dimensions = lattice.dimensions();
    let at = Position { cell, inside: [x.inside, y.inside, z.inside, w.inside] };
    let terms = [
        [x.terms[0], y.terms[0], z.terms[0], w.terms[0]],
        [x.terms[1], y.terms[1], z.terms[1], w.terms[1]],
    ];
    // The corners lie along a path that takes the axes from the largest part down. An axis's
    // rank is how many come before it; of two equal parts, the lower axis is first.
    let mut rank = [lanes.uint(0); 4];
    for b in 1..dimensions {
        for a in 0..b {
            let later_first = at.inside[a].less(at.inside[b]).pick_bits(1, 0);
            rank[a] = rank[a] + later_first;
            rank[b] = rank[b] + 1 - later_first;
        }
    }
    let from_origin = unskew(at.inside, dimensions);

    let mut jet = Jet::flat(lanes.float(0.0));
    each_corner::<D>(
        dimensions,
        #[inline(always)]
        |steps: usize| {
            let mut offset = from_origin;
            let mut point = at.cell;
            let mut chosen = at.cell;
            let mut falloff = lanes.float(0.5);
            for axis in 0..dimensions {
                let taken = rank[axis].less(steps as u32);
                let back = steps as f32 * shear(dimensions);
                (chosen[axis], offset[axis]) = match steps {
                    0 => (terms[0][axis], offset[axis]),
                    _ if steps == dimensions => (terms[1][axis], offset[axis] + (back - 1.0)),
                    _ => (
                        taken.pick_bits(terms[1][axis], terms[0][axis]),
                        offset[axis] + taken.pick(back - 1.0, back),
                    ),
                };
                point[axis] = point[axis] + taken.pick_bits(1, 0);
                falloff = (-offset[axis]).mul_add(offset[axis], falloff);
            }
            let bits =
                if lattice.tiles() { point_bits(lattice, point) } else { lattice.join(chosen) };
            let falloff = falloff.max(0.0);
            let ramp = ramp(bits, offset, dimensions);
            let squared = falloff * falloff;
            jet.value = (squared * squared).mul_add(ramp, jet.value);
            if order == 0 {
                return;
            }
            let gradient = gradient(bits, dimensions);
            let pull = squared * falloff * -8.0;
            for a in 0..dimensions {
                jet.slope[a] =
                    jet.slope[a] + squared * squared * gradient[a] + pull * ramp * offset[a];
                for b in 0..if order > 1 { dimensions } else { 0 } {
                    let cross = gradient[a] * offset[b]
                        + gradient[b] * offset[a]
                        + ramp * f32::from(a == b);
                    let outer = squared * ramp * offset[a] * offset[b] * 48.0;
                    jet.curvature[a][b] = jet.curvature[a][b] + pull * cross + outer;
                }
            }
        },
    );
    jet
}

/// Counts from 0 to `dimensions`, unrolled where that is known.
#[inline(always)]
fn each_corner<const D: usize>(dimensions: usize, mut corner: impl FnMut(usize)) {
    let unrolled = if D == ANY { 0 } else { 3 };
    if D != ANY {
        corner(0);
        corner(1);
        corner(2);
    }
    for steps in unrolled..dimensions + 1 {
        corner(steps);
    }
}
