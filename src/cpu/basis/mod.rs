//! Each kernel at a vector of unrelated positions. The twins of `shaders/basis/`.

pub(super) mod interpolation;
mod pattern;
pub(super) mod perlin;
pub(super) mod simplex;
pub(super) mod value;
mod wavelet;
mod white;
pub(super) mod worley;

use super::lanes::{F, Lanes};
use super::lattice::{ANY, Lattice, Position, specialty};
use crate::graph::basis::interpolation::Fade;
use crate::plan::{Kernel, Leaf};
use interpolation::Curve;

/// A value with its derivatives per cell.
#[derive(Clone, Copy)]
pub(super) struct Jet<L: Lanes> {
    pub value: F<L>,
    pub slope: [F<L>; 4],
    /// The slope's own derivatives, where they were asked for.
    pub curvature: [[F<L>; 4]; 4],
}

impl<L: Lanes> Jet<L> {
    #[inline(always)]
    pub fn flat(value: F<L>) -> Self {
        let zero = value.1.float(0.0);
        Self { value, slope: [zero; 4], curvature: [[zero; 4]; 4] }
    }

    /// One of a leaf's outputs, and that output's slope.
    #[inline(always)]
    pub fn output(&self, leaf: &Leaf, index: usize) -> (F<L>, [F<L>; 4]) {
        let starts_with_value = leaf.with_slope || leaf.outputs() == 1;
        match index.checked_sub(starts_with_value.into()) {
            None => (self.value, self.slope),
            Some(axis) => (self.slope[axis], self.curvature[axis]),
        }
    }
}

/// Something that applies a kernel to positions: a block of them, or a single one.
pub(super) trait Sampler<L: Lanes> {
    type Output;

    /// `D` is as for [`Lattice`].
    fn sample<const D: usize>(self, kernel: impl Fn(Position<L>) -> F<L>) -> Self::Output;
}

/// Picks the leaf's kernel once, outside the sampler's loops.
#[inline(always)]
pub(super) fn values<L: Lanes, S: Sampler<L>>(lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
    macro_rules! run {
        ($d:expr, |$lattice:pat_param, $at:ident| $value:expr) => {{
            let $lattice = Lattice::<L, { $d }>::new(lanes, leaf);
            sampler.sample::<{ $d }>(
                #[inline(always)]
                move |$at| $value,
            )
        }};
    }
    match (&leaf.kernel, specialty(leaf)) {
        (Kernel::Perlin(Fade::Quintic), 2) => {
            run!(2, |l, at| perlin::perlin(l, at, Fade::Quintic, false))
        }
        (Kernel::Perlin(Fade::Quintic), 3) => {
            run!(3, |l, at| perlin::perlin(l, at, Fade::Quintic, false))
        }
        (Kernel::Value(Fade::Quintic), 2) => run!(2, |l, at| value::value(l, at, Fade::Quintic)),
        (Kernel::Value(Fade::Quintic), 3) => run!(3, |l, at| value::value(l, at, Fade::Quintic)),
        (Kernel::Simplex, 2) => run!(2, |l, at| simplex::simplex(l, at, 0).value),
        (Kernel::Simplex, 3) => run!(3, |l, at| simplex::simplex(l, at, 0).value),
        (Kernel::White, 2) => run!(2, |l, at| white::white(l, at)),
        (Kernel::Worley(s), 2) if s.is_plain() => run!(2, |l, at| worley::plain_f1(l, at, s)),
        (Kernel::Worley(s), 3) if s.is_plain() => run!(3, |l, at| worley::plain_f1(l, at, s)),
        (Kernel::White, _) => run!(ANY, |l, at| white::white(l, at)),
        (Kernel::Value(fade), _) => run!(ANY, |l, at| value::value(l, at, *fade)),
        (Kernel::Perlin(fade) | Kernel::Improved(fade), _) => {
            let improved = matches!(leaf.kernel, Kernel::Improved(_));
            run!(ANY, |l, at| perlin::perlin(l, at, *fade, improved))
        }
        _ => run!(ANY, |_, at| jet(lanes, leaf, at, 0).value),
    }
}

/// The leaf's unscaled value, with derivatives up to `order`. The kernel of a lookup gives the
/// vector to the feature point as its slope.
#[inline(always)]
pub(super) fn jet<L: Lanes>(lanes: L, leaf: &Leaf, at: Position<L>, order: usize) -> Jet<L> {
    // A call, not a copy in every caller: these kernels are long.
    #[inline(never)]
    fn outlined<L: Lanes>(lanes: L, leaf: &Leaf, at: &Position<L>, order: usize) -> Jet<L> {
        lanes.enter(
            #[inline(always)]
            || {
                let (lattice, at) = (Lattice::<L, ANY>::new(lanes, leaf), *at);
                match &leaf.kernel {
                    Kernel::White => Jet::flat(white::white(lattice, at)),
                    Kernel::Simplex => simplex::simplex(lattice, at, order),
                    Kernel::Wavelet(tile) => wavelet::wavelet(lattice, at, tile, order),
                    Kernel::Worley(search) => worley::worley(lattice, at, search, order),
                    Kernel::Coordinate => pattern::coordinate(at),
                    Kernel::Length => pattern::length(at, leaf.dimensions),
                    Kernel::Checkerboard => pattern::checkerboard(at, leaf.dimensions),
                    Kernel::Stripes => pattern::stripes(at),
                    blended => interpolation::jet(lattice, at, Curve::of(blended), blended, order),
                }
            },
        )
    }
    outlined(lanes, leaf, &at, order)
}
