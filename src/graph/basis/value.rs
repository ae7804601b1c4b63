//! Value noise.

use super::definition::cost_of_points;
use super::interpolation::{Blend, Fade, Spline, interpolation};
use super::{Basis, Definition, Geometry, Smoothness, Variation, basis_kind};
use crate::graph::Interpolation;
use crate::graph::fields::number;
use crate::graph::schema::Kind;
use crate::range::Range;
use crate::shaders::{Argument, BlockCall, Call, File, Name};

pub(super) const KIND: Kind = basis_kind!(
    "value",
    "A random value at each lattice point, interpolated. From -1 to 1.",
    [
        curve = interpolation::<Interpolation>(),
        tension = number(
            "tension",
            Some(0.0),
            [-4.0, 4.0],
            "The tension of the hermite interpolation: 1 flattens the tangents."
        )
        .noting_given(),
        bias = number(
            "bias",
            Some(0.0),
            [-4.0, 4.0],
            "The bias of the hermite interpolation: 1 aims tangents from the point before."
        )
        .noting_given(),
    ],
    |_| Basis::ValueNoise(ValueNoise { blend: Blend::new(curve, tension, bias)? }),
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ValueNoise {
    pub blend: Blend,
}

impl Definition for ValueNoise {
    fn geometry(&self, _: usize) -> Geometry {
        Geometry::Square
    }

    fn peak(&self, _: usize) -> f64 {
        1.0
    }

    fn bounds(&self, _: usize) -> Range {
        Range::new(-1.0, 1.0)
    }

    fn steepest(&self, _: usize) -> f64 {
        match self.blend {
            Blend::Fade(_) => 2.0 * Fade::STEEPEST,
            Blend::Spline(Spline { cubics, .. }) => cubics
                .iter()
                .map(|[_, b, c, d]| f64::from(b.abs() + 2.0 * c.abs() + 3.0 * d.abs()))
                .sum(),
        }
    }

    fn variation(&self, dimensions: usize) -> Option<Variation> {
        let curvature = match self.blend {
            // Two points differ by at most 2.
            Blend::Fade(fade) => 2.0 * fade.variation()?.curvature,
            Blend::Spline(Spline { cubics, .. }) => {
                cubics.iter().map(|[_, _, c, d]| f64::from(2.0 * c.abs() + 6.0 * d.abs())).sum()
            }
        };
        Some(Variation { slope: self.steepest(dimensions), curvature })
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: self.blend == Blend::Fade(Fade::Truncated), has_curvature: true }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        match self.blend {
            Blend::Fade(_) => cost_of_points(2.0, dimensions),
            Blend::Spline(_) => cost_of_points(4.0, dimensions),
        }
    }

    fn shader(&self, _: usize) -> Call {
        match self.blend {
            Blend::Fade(fade) => Call {
                block: Some(BlockCall {
                    file: File::BlockValue,
                    general: Name::value_block,
                    coarse: (Name::value_block, BlockCall::ONE_CELL),
                    needs_alignment: true,
                    has_one_sample: true,
                    adds_in_place: true,
                }),
                settings: fade.settings(),
                ..Call::new(Name::value_noise, Name::value_jet)
            },
            Blend::Spline(spline) => Call {
                arguments: vec![Argument::Matrix(spline.cubics.map(|cubic| cubic.map(f64::from)))],
                ..Call::new(None, Name::spline_jet)
            },
        }
    }
}
