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
use interpolation::{Curve, Side};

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
pub(super) trait Sampler<L: Lanes>: Sized {
    type Output;

    /// `D` is as for [`Lattice`].
    fn sample<const D: usize>(self, kernel: impl Fn(Position<L>) -> F<L>) -> Self::Output;

    /// The same for a kernel that starts from each axis on its own.
    #[inline(always)]
    fn sample_sides<const D: usize>(
        self,
        lattice: Lattice<L, D>,
        curve: Fade,
        kernel: impl Fn([Side<L>; 4]) -> F<L>,
    ) -> Self::Output {
        self.sample::<D>(
            #[inline(always)]
            move |at| kernel(Side::all(lattice, at, curve)),
        )
    }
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
    macro_rules! by_sides {
        ($d:expr, $curve:expr, |$lattice:ident, $sides:ident| $value:expr) => {{
            let $lattice = Lattice::<L, { $d }>::new(lanes, leaf);
            sampler.sample_sides(
                $lattice,
                $curve,
                #[inline(always)]
                move |$sides| $value,
            )
        }};
    }
    match (&leaf.kernel, specialty(leaf)) {
        (Kernel::Perlin(fade), 2) => {
            by_sides!(2, *fade, |l, sides| perlin::perlin(l, sides, false))
        }
        (Kernel::Perlin(fade), 3) => {
            by_sides!(3, *fade, |l, sides| perlin::perlin(l, sides, false))
        }
        (Kernel::Value(fade), 2) => by_sides!(2, *fade, |l, sides| value::value(l, sides)),
        (Kernel::Value(fade), 3) => by_sides!(3, *fade, |l, sides| value::value(l, sides)),
        (Kernel::Simplex, 2) => by_sides!(2, Fade::Truncated, |l, sides| simplex::simplex(
            l,
            [lanes.uint(0); 4],
            sides,
            0
        )
        .value),
        (Kernel::Simplex, 3) => by_sides!(3, Fade::Truncated, |l, sides| simplex::simplex(
            l,
            [lanes.uint(0); 4],
            sides,
            0
        )
        .value),
        (Kernel::White, 2) => run!(2, |l, at| white::white(l, at)),
        (Kernel::Worley(s), 2) if s.is_plain() => run!(2, |l, at| worley::plain_f1(l, at, s)),
        (Kernel::Worley(s), 3) if s.is_plain() => run!(3, |l, at| worley::plain_f1(l, at, s)),
        (Kernel::White, _) => run!(ANY, |l, at| white::white(l, at)),
        (Kernel::Value(fade), _) => by_sides!(ANY, *fade, |l, sides| value::value(l, sides)),
        (Kernel::Perlin(fade) | Kernel::Improved(fade), _) => {
            let improved = matches!(leaf.kernel, Kernel::Improved(_));
            by_sides!(ANY, *fade, |l, sides| perlin::perlin(l, sides, improved))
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
                let lattice = Lattice::<L, ANY>::new(lanes, leaf);
                let at = *at;
                match &leaf.kernel {
                    Kernel::White => Jet::flat(white::white(lattice, at)),
                    Kernel::Simplex => simplex::simplex(
                        lattice,
                        at.cell,
                        Side::all(lattice, at, Fade::Truncated),
                        order,
                    ),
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
