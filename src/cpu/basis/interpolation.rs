//! Blends of the lattice points around a position.

use super::Jet;
use crate::cpu::fade::fade;
use crate::cpu::lanes::{F, Lanes, U};
use crate::cpu::lattice::{LatticeLanes, LatticeType, Position};
use crate::cpu::real::polynomial;
use crate::graph::basis::interpolation::Fade;

/// What a position means along one axis: the terms of the lattice points on either side, how far
/// it is from the first, and the second's weight.
#[derive(Clone, Copy)]
pub(crate) struct Side<L: Lanes> {
    pub terms: [U<L>; 2],
    pub inside: F<L>,
    pub weight: F<L>,
}

impl<L: Lanes> Side<L> {
    #[inline(always)]
    pub(in crate::cpu) fn new<K: LatticeType>(
        lattice: LatticeLanes<L, K>,
        axis: usize,
        cell: U<L>,
        inside: F<L>,
        curve: Fade,
    ) -> Self {
        Self {
            terms: [lattice.term(axis, cell), lattice.term(axis, cell + 1)],
            inside,
            weight: fade(curve, inside)[0],
        }
    }

    /// Every axis of a position.
    #[inline(always)]
    pub(in crate::cpu) fn all<K: LatticeType>(
        lattice: LatticeLanes<L, K>,
        at: Position<L>,
        curve: Fade,
    ) -> [Self; 4] {
        let mut sides = [Self::new(lattice, 0, at.cell[0], at.inside[0], curve); 4];
        for axis in 1..lattice.dimensions() {
            sides[axis] = Self::new(lattice, axis, at.cell[axis], at.inside[axis], curve);
        }
        sides
    }
}

/// Blends what `corner` makes of each corner's bits and the offset from it.
#[inline(always)]
pub(in crate::cpu) fn blend<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    sides: [Side<L>; 4],
    corner: impl Fn(U<L>, [F<L>; 4]) -> F<L>,
) -> F<L> {
    let dimensions = lattice.dimensions();
    let [x, y, z, w] = sides;
    let weights = [x.weight, y.weight, z.weight, w.weight];
    macro_rules! corner {
        ($x:expr, $y:expr, $z:expr, $w:expr) => {
            corner(
                lattice.join([x.terms[$x], y.terms[$y], z.terms[$z], w.terms[$w]]),
                [
                    x.inside - $x as f32,
                    y.inside - $y as f32,
                    z.inside - $z as f32,
                    w.inside - $w as f32,
                ],
            )
        };
    }
    macro_rules! square {
        ($z:expr, $w:expr) => {
            mix(
                mix(corner!(0, 0, $z, $w), corner!(1, 0, $z, $w), weights[0]),
                mix(corner!(0, 1, $z, $w), corner!(1, 1, $z, $w), weights[0]),
                weights[1],
            )
        };
    }
    match K::DIMENSIONS {
        Some(2) => square!(0, 0),
        Some(3) => mix(square!(0, 0), square!(1, 0), weights[2]),
        _ => {
            let mut squares = [lattice.lanes.float(0.0); 4];
            for index in 0..1 << (dimensions - 2) {
                squares[index] = square!(index & 1, index >> 1);
            }
            for axis in 2..dimensions {
                squares[0] = mix(squares[0], squares[1], weights[axis]);
                squares[1] = mix(squares[2], squares[3], weights[axis]);
            }
            squares[0]
        }
    }
}

#[inline(always)]
pub(crate) fn mix<L: Lanes>(a: F<L>, b: F<L>, t: F<L>) -> F<L> {
    (b - a).mul_add(t, a)
}

/// How lattice points are weighted along one axis.
#[derive(Clone, Copy)]
pub(crate) enum Weighting<'a> {
    Fade(Fade),
    Spline(&'a [[f32; 4]; 4]),
}

impl Weighting<'_> {
    /// How many points it blends, and how many of them come before the cell's own corner.
    #[inline(always)]
    pub fn taps(self) -> (usize, u32) {
        match self {
            Self::Fade(_) => (2, 0),
            Self::Spline(_) => (4, 1),
        }
    }

    /// What the points' weights add up to. A spline's are divided by its overshoot.
    #[inline(always)]
    pub fn total(self) -> f32 {
        match self {
            Self::Fade(_) => 1.0,
            Self::Spline(cubics) => cubics.iter().map(|cubic| cubic[0]).sum(),
        }
    }

    /// Each point's weight, with its first and second derivatives.
    #[inline(always)]
    pub fn weights<L: Lanes>(self, t: F<L>) -> [[F<L>; 3]; 4] {
        match self {
            Self::Fade(curve) => fade_weights(t, curve),
            Self::Spline(cubics) => spline_weights(t, cubics),
        }
    }
}

/// The weights of two points. The last two entries mean nothing.
#[inline(always)]
fn fade_weights<L: Lanes>(t: F<L>, curve: Fade) -> [[F<L>; 3]; 4] {
    let far = fade(curve, t);
    [[far[0].rest(), -far[1], -far[2]], far, [t; 3], [t; 3]]
}

/// The weights of four points. Each of `cubics` has the coefficients of 1, t, t^2 and t^3.
#[inline(always)]
fn spline_weights<L: Lanes>(t: F<L>, cubics: &[[f32; 4]; 4]) -> [[F<L>; 3]; 4] {
    let mut weights = [[t; 3]; 4];
    for tap in 0..4 {
        let [_, b, c, d] = cubics[tap];
        weights[tap] = [
            polynomial(t, cubics[tap]),
            polynomial(t, [b, 2.0 * c, 3.0 * d]),
            t.mul_add(6.0 * d, 2.0 * c),
        ];
    }
    weights
}

/// Blends what `value` makes of the bits of four points an axis, whose weights are `cubics`.
#[inline(always)]
pub(super) fn blend_spline<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    cubics: &[[f32; 4]; 4],
    value: impl Fn(U<L>) -> F<L>,
) -> F<L> {
    let zero = lattice.lanes.float(0.0);
    let mut weights = [[zero; 4]; 3];
    let mut terms = [at.cell; 3];
    for axis in 0..lattice.dimensions() {
        for tap in 0..4 {
            weights[axis][tap] = polynomial(at.inside[axis], cubics[tap]);
            terms[axis][tap] = lattice.term(axis, at.cell[axis] + tap as u32 - 1);
        }
    }
    let mut sum = zero;
    for z in 0..if lattice.dimensions() > 2 { 4 } else { 1 } {
        let mut plane = zero;
        for y in 0..4 {
            let mut row = zero;
            for x in 0..4 {
                let bits = lattice.join([terms[0][x], terms[1][y], terms[2][z], terms[2][z]]);
                row = value(bits).mul_add(weights[0][x], row);
            }
            plane = row.mul_add(weights[1][y], plane);
        }
        sum = if lattice.dimensions() > 2 { plane.mul_add(weights[2][z], sum) } else { plane };
    }
    sum
}

/// A lattice point's own height and gradient.
pub(in crate::cpu) struct Plane<L: Lanes> {
    pub height: F<L>,
    pub gradient: [F<L>; 4],
}

/// Value or Perlin noise as a sum over lattice points of weight times ramp, differentiated by the
/// product rule up to `order`.
#[inline(always)]
pub(in crate::cpu) fn weighted_jet<L: Lanes, K: LatticeType>(
    lattice: LatticeLanes<L, K>,
    at: Position<L>,
    curve: Weighting,
    order: usize,
    tangent_plane: impl Fn(U<L>) -> Plane<L>,
) -> Jet<L> {
    let dimensions = lattice.dimensions();
    let (taps, before) = curve.taps();
    let zero = lattice.lanes.float(0.0);
    let mut weights = [[[zero; 3]; 4]; 4];
    let mut terms = [at.cell; 4];
    for axis in 0..dimensions {
        weights[axis] = curve.weights(at.inside[axis]);
        for tap in 0..taps {
            terms[axis][tap] = lattice.term(axis, at.cell[axis] + tap as u32 - before);
        }
    }
    let mut jet = Jet::flat(zero);
    for point in 0..taps.pow(dimensions as u32) {
        let mut tap = [0; 4];
        let mut chosen = at.cell;
        for axis in 0..dimensions {
            tap[axis] = (point >> (axis * taps / 2)) & (taps - 1);
            chosen[axis] = terms[axis][tap[axis]];
        }
        let Plane { height: mut ramp, gradient } = tangent_plane(lattice.join(chosen));
        for axis in 0..dimensions {
            ramp = gradient[axis].mul_add(at.inside[axis] - tap[axis] as f32, ramp);
        }
        // The point's weight, differentiated along `a` and `b` where they are axes.
        macro_rules! weight {
            ($a:expr, $b:expr) => {{
                let mut weight = lattice.lanes.float(1.0);
                for axis in 0..dimensions {
                    weight = weight
                        * weights[axis][tap[axis]]
                            [usize::from(axis == $a) + usize::from(axis == $b)];
                }
                weight
            }};
        }
        let weight = weight!(4, 4);
        let mut weight_slope = [zero; 4];
        jet.value = weight.mul_add(ramp, jet.value);
        for a in 0..if order > 0 { dimensions } else { 0 } {
            weight_slope[a] = weight!(a, 4);
            jet.slope[a] = jet.slope[a] + weight_slope[a] * ramp + weight * gradient[a];
        }
        for a in 0..if order > 1 { dimensions } else { 0 } {
            for b in 0..dimensions {
                let cross = weight_slope[a] * gradient[b] + weight_slope[b] * gradient[a];
                jet.curvature[a][b] = jet.curvature[a][b] + weight!(a, b) * ramp + cross;
            }
        }
    }
    jet
}
