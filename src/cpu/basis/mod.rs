//! Each kernel at a vector of unrelated positions. The twins of `shaders/basis/`.

mod bricks;
pub(super) mod bumps;
pub(super) mod cubes;
mod image;
pub(super) mod interpolation;
mod pattern;
mod scatter;
mod tiles;

use super::lanes::{F, Lanes};
use super::lattice::{AnyLattice, Hashed, LatticeLanes, LatticeType, Position};
use crate::graph::basis::interpolation::Fade;
use crate::graph::basis::{Basis, with_bases};
use crate::plan::{Kernel, Leaf, Part};
use interpolation::Side;

/// A basis on vectors of `f32`. Its values are not yet divided by its peak.
///
/// Mark each method and closure `#[inline(always)]`: code that is not inlined into its caller is
/// compiled without the caller's instruction set.
pub(super) trait CpuBasis {
    /// Hands the sampler a kernel for values, which is chosen once, outside the sampler's loops.
    fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output;

    /// The value, with derivatives up to `order`.
    fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L>;
}

macro_rules! declare_bases {
    ($($(#[$doc:meta])* $name:ident: $type:ident,)*) => {
        $(pub(super) mod $name;)*

        impl CpuBasis for Basis {
            #[inline(always)]
            fn sample<L: Lanes, S: Sampler<L>>(&self, lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
                match self { $(Self::$type(basis) => basis.sample(lanes, leaf, sampler),)* }
            }

            #[inline(always)]
            fn jet<L: Lanes>(&self, lattice: LatticeLanes<L>, at: Position<L>, order: usize) -> Jet<L> {
                match self { $(Self::$type(basis) => basis.jet(lattice, at, order),)* }
            }
        }
    };
}
with_bases!(declare_bases);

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

    /// A value that rises by 1 a cell along one axis.
    #[inline(always)]
    fn along(axis: usize, value: F<L>) -> Self {
        let mut jet = Self::flat(value);
        jet.slope[axis] = value.1.float(1.0);
        jet
    }

    /// One of a leaf's outputs, and that output's slope.
    #[inline(always)]
    pub fn output(&self, leaf: &Leaf, index: usize) -> (F<L>, [F<L>; 4]) {
        match leaf.part(index) {
            Part::Value => (self.value, self.slope),
            Part::Slope(k) => (self.slope[k], self.curvature[k]),
            // A plan with these has no gradient.
            Part::Curvature(k, l) => (self.curvature[k][l], [self.value.1.float(0.0); 4]),
        }
    }
}

/// Something that applies a kernel to positions: a block of them, or a single one.
pub(super) trait Sampler<L: Lanes>: Sized {
    type Output;

    /// Whether the lanes of a vector are unrelated, so that they seldom agree to skip work.
    #[inline(always)]
    fn is_scattered(&self) -> bool {
        false
    }

    /// Runs a kernel that was compiled for the lattice `K`.
    fn sample<K: LatticeType>(self, kernel: impl Fn(Position<L>) -> F<L>) -> Self::Output;

    /// Runs a kernel that starts from each axis on its own.
    #[inline(always)]
    fn sample_sides<K: LatticeType>(
        self,
        lattice: LatticeLanes<L, K>,
        curve: Fade,
        kernel: impl Fn([Side<L>; 4]) -> F<L>,
    ) -> Self::Output {
        self.sample::<K>(
            #[inline(always)]
            move |at| kernel(Side::all(lattice, at, curve)),
        )
    }
}

/// Gives a sampler a kernel of a lattice and a position, or with a fade, of a lattice and its
/// [`Side`]s. The kernel is compiled for the lattice `$known`.
macro_rules! sample_with {
    ($sampler:ident, $lanes:ident, $leaf:ident, $known:ty, |$lattice:ident, $at:ident| $value:expr) => {{
        let $lattice = LatticeLanes::<L, $known>::new($lanes, $leaf);
        $sampler.sample::<$known>(
            #[inline(always)]
            move |$at| $value,
        )
    }};
    ($sampler:ident, $lanes:ident, $leaf:ident, $known:ty, $fade:expr, |$lattice:ident, $sides:ident| $value:expr) => {{
        let $lattice = LatticeLanes::<L, $known>::new($lanes, $leaf);
        $sampler.sample_sides(
            $lattice,
            $fade,
            #[inline(always)]
            move |$sides| $value,
        )
    }};
}
pub(super) use sample_with;

/// Calls `sample_with!` for the leaf's class of lattice if that is listed, and otherwise runs `else`.
macro_rules! sample_by_class {
    ($sampler:ident, $lanes:ident, $leaf:ident, [$($known:ty),*], $kernel:tt, else $other:expr) => {
        match $crate::cpu::lattice::LatticeClass::of($leaf) {
            $(<$known as LatticeType>::CLASS => sample_by_class!(@ $sampler, $lanes, $leaf, $known, $kernel),)*
            _ => $other,
        }
    };
    (@ $sampler:ident, $lanes:ident, $leaf:ident, $known:ty, { $($kernel:tt)* }) => {
        $crate::cpu::basis::sample_with!($sampler, $lanes, $leaf, $known, $($kernel)*)
    };
}
pub(super) use sample_by_class;

/// Evaluates a jet's kernel. A gradient on one of the listed lattices has a copy whose loops unroll.
macro_rules! jet_by_class {
    ([$($known:ty),*], |$lattice:ident, $order:ident| $jet:expr) => {
        $(if let (1, Some($lattice)) = ($order, $lattice.as_known::<$known>()) {
            let $order = 1;
            $jet
        } else)* {
            $jet
        }
    };
}
pub(super) use jet_by_class;

/// Gives a sampler the values of the leaf's jet, for a noise with no quicker kernel.
#[inline(always)]
fn sample_jets<L: Lanes, S: Sampler<L>>(lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
    sampler.sample::<AnyLattice>(
        #[inline(always)]
        move |at| jet(lanes, leaf, at, 0).value,
    )
}

/// Gives a sampler the leaf's unscaled values.
#[inline(always)]
pub(super) fn values<L: Lanes, S: Sampler<L>>(lanes: L, leaf: &Leaf, sampler: S) -> S::Output {
    match &leaf.kernel {
        Kernel::Basis(basis) => basis.sample(lanes, leaf, sampler),
        Kernel::Lite(kernel) => kernel.sample(lanes, leaf, sampler),
        Kernel::Length => sample_by_class!(
            sampler, lanes, leaf, [Hashed<2>, Hashed<3>],
            { |l, at| pattern::length_jet(at, l.dimensions(), 0).value },
            else sample_jets(lanes, leaf, sampler)
        ),
        _ => sample_jets(lanes, leaf, sampler),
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
            || match &leaf.kernel {
                Kernel::Basis(basis) => basis.jet(LatticeLanes::new(lanes, leaf), *at, order),
                Kernel::Lite(kernel) => kernel.jet(LatticeLanes::new(lanes, leaf), *at, order),
                Kernel::Coordinate => pattern::coordinate_jet(*at),
                Kernel::Length => pattern::length_jet(*at, leaf.dimensions, order),
                Kernel::Checkerboard => pattern::checkerboard_jet(*at, leaf.dimensions),
                Kernel::Stripes => pattern::stripes_jet(*at),
                Kernel::Bricks(wall) => bricks::jet(LatticeLanes::new(lanes, leaf), *at, wall),
                Kernel::Tiles(layout, output) => {
                    tiles::jet(LatticeLanes::new(lanes, leaf), *at, *layout, *output)
                }
                Kernel::Instance(neighbour) => {
                    scatter::instance_jet(LatticeLanes::new(lanes, leaf), *at, neighbour)
                }
                Kernel::Image(pixels, filter) => {
                    image::image_jet(LatticeLanes::new(lanes, leaf), *at, pixels, *filter, order)
                }
            },
        )
    }
    outlined(lanes, leaf, &at, order)
}
