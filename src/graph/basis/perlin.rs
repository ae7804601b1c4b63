//! Perlin noise.

use super::definition::{LONGEST_PART, cost_of_points};
use super::interpolation::{Fade, interpolation};
use super::{Basis, Definition, Geometry, LatticeKind, Smoothness, Variation, basis_kind};
use crate::graph::schema::Kind;
use crate::range::Range;
use crate::shaders::{BlockCall, Call, File, Name};

pub(super) const KIND: Kind = basis_kind!(
    "perlin",
    "A random slope at each lattice point, interpolated. From -1 to 1.",
    [fade = interpolation::<Fade>()],
    |lattice| Basis::Perlin(Perlin { fade, is_classic: matches!(lattice, LatticeKind::Classic) }),
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Perlin {
    pub fade: Fade,
    /// Whether it stands on Perlin's own permutation.
    pub is_classic: bool,
}

impl Perlin {
    /// Whether this is Perlin's improved noise of 2002, which is 3D and is not scaled.
    #[inline]
    pub fn is_improved(self, dimensions: usize) -> bool {
        self.is_classic && dimensions < 4
    }
}

impl Definition for Perlin {
    fn geometry(&self, dimensions: usize) -> Geometry {
        if self.is_improved(dimensions) { Geometry::Cubic } else { Geometry::Square }
    }

    fn peak(&self, dimensions: usize) -> f64 {
        if self.is_improved(dimensions) { 1.0 } else { largest(self.fade, dimensions) }
    }

    fn bounds(&self, dimensions: usize) -> Range {
        let most = if self.is_improved(dimensions) { largest(self.fade, 3) } else { 1.0 };
        Range::new(-most, most)
    }

    fn steepest(&self, dimensions: usize) -> f64 {
        // A ramp's own slope, and the fade's between two ramps that are as far apart as can be.
        (1.01 + 2.0 * dimensions as f64 * Fade::STEEPEST) / self.peak(dimensions)
    }

    fn variation(&self, dimensions: usize) -> Option<Variation> {
        // Along an axis it is `A + w (B - A)`, for a fade `w` and two lines whose slopes are parts of
        // gradients. The lines' own offsets add up to 1, and each blends offsets of at most 1/2 along
        // every other axis, so `B - A` is within `dimensions` parts.
        let fade = self.fade.variation()?;
        let gap = dimensions as f64;
        Some(Variation {
            slope: LONGEST_PART * (1.0 + fade.slope * gap),
            curvature: LONGEST_PART * (fade.curvature * gap + 4.0 * fade.slope),
        })
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: self.fade == Fade::Truncated, has_curvature: true }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        cost_of_points(2.0, dimensions)
    }

    fn shader(&self, dimensions: usize) -> Call {
        Call {
            block: Some(BlockCall {
                file: File::BlockPerlin,
                general: Name::perlin_block,
                coarse: (Name::perlin_block, BlockCall::ONE_CELL),
                needs_alignment: true,
                has_one_sample: true,
                adds_in_place: true,
            }),
            settings: self.fade.settings().set(Name::IMPROVED, self.is_improved(dimensions)),
            ..Call::new(Name::perlin_noise, Name::perlin_jet)
        }
    }
}

/// The largest unscaled value: the maximum over a cell of the blend of every corner's best
/// gradient, found numerically and rounded up.
fn largest(fade: Fade, dimensions: usize) -> f64 {
    let peaks: [f64; 3] = match fade {
        Fade::Quintic => [0.70712, 1.03637, 1.53660],
        Fade::Cubic => [0.70712, 1.04492, 1.54522],
        Fade::Linear => [0.70712, 1.06484, 1.56533],
        Fade::Cosine => [0.70712, 1.04311, 1.54339],
        Fade::Truncated => [1.41424, 2.0, 3.0],
    };
    peaks[dimensions - 2]
}
