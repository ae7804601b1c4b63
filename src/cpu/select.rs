//! The one place that says which leaves have kernels beyond the general ones in `basis/` and `lite/`.

use crate::graph::basis::Basis;
use crate::graph::basis::gabor::Gabor;
use crate::graph::basis::interpolation::{Blend, Fade};
use crate::graph::basis::worley::Worley;
use crate::graph::lite::{Cellular, LiteKernel};
use crate::plan::{Kernel, Leaf};

/// The noises for which `grid`, `coherent` or `shortcut` have kernels.
#[derive(Clone, Copy)]
pub(super) enum FastPath<'a> {
    Value(Fade),
    /// Value noise with the weights of four points, each a cubic.
    Spline(&'a [[f32; 4]; 4]),
    Perlin(Fade),
    /// Perlin noise with the gradients of 2002.
    Improved(Fade),
    Simplex,
    SuperSimplex,
    /// Wavelet noise that is not projected.
    Wavelet,
    /// Worley noise that `is_plain`.
    Worley(&'a Worley),
    Gabor(&'a Gabor),
    /// FastNoiseLite's, in 3D.
    OpenSimplex2,
    Cellular(&'a Cellular),
}

/// The leaf's noise, if it has faster kernels than the general one.
#[inline(always)]
pub(super) fn fast_path(leaf: &Leaf) -> Option<FastPath<'_>> {
    Some(match &leaf.kernel {
        Kernel::Basis(Basis::ValueNoise(value)) => match &value.blend {
            Blend::Fade(fade) => FastPath::Value(*fade),
            Blend::Spline(spline) => FastPath::Spline(&spline.cubics),
        },
        Kernel::Basis(Basis::Perlin(perlin)) => match perlin.is_improved(leaf.dimensions) {
            true => FastPath::Improved(perlin.fade),
            false => FastPath::Perlin(perlin.fade),
        },
        Kernel::Basis(Basis::Simplex(_)) => FastPath::Simplex,
        Kernel::Basis(Basis::SuperSimplex(_)) => FastPath::SuperSimplex,
        Kernel::Basis(Basis::Wavelet(wavelet)) if wavelet.normal.is_none() => FastPath::Wavelet,
        Kernel::Basis(Basis::Worley(worley)) if worley.is_plain() => FastPath::Worley(worley),
        Kernel::Basis(Basis::Gabor(gabor)) => FastPath::Gabor(gabor),
        Kernel::Lite(LiteKernel::OpenSimplex2) => FastPath::OpenSimplex2,
        Kernel::Lite(LiteKernel::Cellular(cellular)) => FastPath::Cellular(cellular),
        _ => return None,
    })
}
