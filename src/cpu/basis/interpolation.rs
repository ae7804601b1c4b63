//! Blends of the lattice points around a position.

use std::f32::consts::PI;

use super::perlin::{gradient, improved_gradient};
use super::{ANY, F, Fade, Jet, Kernel, Lanes, Lattice, Position};
use crate::cpu::lanes::U;
use crate::cpu::lattice::signed;
use crate::cpu::real::{polynomial, sine_turns};

/// A two-point curve, and its first and second derivatives.
#[inline(always)]
pub(crate) fn fade<L: Lanes>(curve: Fade, t: F<L>) -> [F<L>; 3] {
    let zero = t.1.float(0.0);
    let hump = t * t.rest();
    match curve {
        Fade::Truncated => [zero; 3],
        Fade::Linear => [t, t.1.float(1.0), zero],
        Fade::Cubic => [t * t * t.mul_add(-2.0, 3.0), hump * 6.0, t.mul_add(-12.0, 6.0)],
        Fade::Quintic => [
            t * t * t * polynomial(t, [10.0, -15.0, 6.0]),
            hump * hump * 30.0,
            hump * t.mul_add(-120.0, 60.0),
        ],
        Fade::Cosine => {
            let wave = sine_turns(t.mul_add(0.5, -0.25));
            [wave.mul_add(0.5, 0.5), sine_turns(t * 0.5) * (PI / 2.0), wave * (-PI * PI / 2.0)]
        }
    }
}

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
    pub(in crate::cpu) fn new<const D: usize>(
        lattice: Lattice<L, D>,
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
    pub(in crate::cpu) fn all<const D: usize>(
        lattice: Lattice<L, D>,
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
pub(super) fn blend<L: Lanes, const D: usize>(
    lattice: Lattice<L, D>,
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
    match D {
        2 => square!(0, 0),
        3 => mix(square!(0, 0), square!(1, 0), weights[2]),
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
pub(crate) enum Curve<'a> {
    Fade(Fade),
    Spline(&'a [[f32; 4]; 4]),
}

impl<'a> Curve<'a> {
    #[inline(always)]
    pub fn of(kernel: &'a Kernel) -> Self {
        match kernel {
            Kernel::Spline(weights) => Self::Spline(weights),
            Kernel::Value(fade) | Kernel::Perlin(fade) | Kernel::Improved(fade) => {
                Self::Fade(*fade)
            }
            _ => Self::Fade(Fade::Truncated),
        }
    }

    /// How many points it blends, and how many of them come before the cell's own corner.
    #[inline(always)]
    pub fn taps(self) -> (usize, u32) {
        match self {
            Self::Fade(_) => (2, 0),
            Self::Spline(_) => (4, 1),
        }
    }

    /// Each point's weight, with its first and second derivatives.
    #[inline(always)]
    pub fn weights<L: Lanes>(self, t: F<L>) -> [[F<L>; 3]; 4] {
        let mut weights = [[t; 3]; 4];
        match self {
            Self::Fade(curve) => {
                let far = fade(curve, t);
                weights[0] = [far[0].rest(), -far[1], -far[2]];
                weights[1] = far;
            }
            Self::Spline(cubics) => {
                for tap in 0..4 {
                    let [_, b, c, d] = cubics[tap];
                    weights[tap] = [
                        polynomial(t, cubics[tap]),
                        polynomial(t, [b, 2.0 * c, 3.0 * d]),
                        t.mul_add(6.0 * d, 2.0 * c),
                    ];
                }
            }
        }
        weights
    }
}

/// A lattice point's own value and gradient.
#[inline(always)]
fn tangent_plane<L: Lanes>(kernel: &Kernel, bits: U<L>, dimensions: usize) -> (F<L>, [F<L>; 4]) {
    let zero = bits.1.float(0.0);
    match kernel {
        Kernel::Perlin(_) => (zero, gradient(bits, dimensions)),
        Kernel::Improved(_) => (zero, improved_gradient(bits)),
        _ => (signed(bits), [zero; 4]),
    }
}

/// Value or Perlin noise as a sum over lattice points of weight times ramp, differentiated by the
/// product rule up to `order`.
#[inline(always)]
pub(super) fn jet<L: Lanes>(
    lattice: Lattice<L, ANY>,
    at: Position<L>,
    curve: Curve,
    kernel: &Kernel,
    order: usize,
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
        let (mut ramp, gradient) = tangent_plane(kernel, lattice.join(chosen), dimensions);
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
        let mut leaning = [zero; 4];
        jet.value = weight.mul_add(ramp, jet.value);
        for a in 0..if order > 0 { dimensions } else { 0 } {
            leaning[a] = weight!(a, 4);
            jet.slope[a] = jet.slope[a] + leaning[a] * ramp + weight * gradient[a];
        }
        for a in 0..if order > 1 { dimensions } else { 0 } {
            for b in 0..dimensions {
                let cross = leaning[a] * gradient[b] + leaning[b] * gradient[a];
                jet.curvature[a][b] = jet.curvature[a][b] + weight!(a, b) * ramp + cross;
            }
        }
    }
    jet
}
