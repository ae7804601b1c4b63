//! Wavelet noise.

use super::definition::cost_of_points;
use super::{Basis, Definition, Geometry, Smoothness, basis_kind};
use crate::error::{Error, Result, refuse};
use crate::graph::fields::list;
use crate::graph::schema::Kind;
use crate::lattice::projected_reach;
use crate::range::Range;
use crate::shaders::{Argument, Call, Name};

pub(super) const KIND: Kind = basis_kind!(
    "wavelet",
    "Cook and DeRose's band-limited noise, in 2D and 3D. From -1 to 1.",
    [normal = list::<3>(
        "surface-normal",
        "Projects 3D noise along this direction, so that a surface across it is band-limited.",
    )
    .optional()],
    || Basis::Wavelet(Wavelet { normal: normal.map(unit_length).transpose()? }),
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wavelet {
    /// The unit direction to project along, if any.
    pub normal: Option<[f64; 3]>,
}

impl Definition for Wavelet {
    fn check(&self, label: &str, dimensions: usize, _: bool) -> Result<()> {
        if dimensions == 4 {
            refuse!("{label} exists in 2D and 3D, not in 4D");
        }
        if dimensions == 2 && self.normal.is_some() {
            refuse!("a surface normal needs 3D wavelet noise: give the origin a third coordinate");
        }
        Ok(())
    }

    fn geometry(&self, _: usize) -> Geometry {
        Geometry::Wavelet(self.normal)
    }

    fn peak(&self, _: usize) -> f64 {
        1.0
    }

    fn bounds(&self, _: usize) -> Range {
        Range::new(-1.0, 1.0)
    }

    fn steepest(&self, _: usize) -> f64 {
        // The slopes of three splines add up to 2 at most. Projected, each of up to 9^3 has under 1.
        if self.normal.is_some() { 729.0 } else { 2.0 }
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness { jumps: false, has_curvature: false }
    }

    fn cost(&self, dimensions: usize) -> f64 {
        match self.normal {
            Some(_) => 2.0 * cost_of_points(6.0, dimensions),
            None => cost_of_points(3.0, dimensions),
        }
    }

    fn shader(&self, dimensions: usize) -> Call {
        let normal_and_reach = match self.normal {
            Some(normal) => [normal, projected_reach(normal)].map(|it| Argument::Floats(it.into())),
            None => ["0.0", "1.5"].map(|it| Argument::Constant(format!("vec{dimensions}({it})"))),
        };
        Call {
            arguments: normal_and_reach.into(),
            ..Call::new(Name::wavelet_noise, Name::wavelet_jet)
        }
    }
}

fn unit_length(normal: [f64; 3]) -> Result<[f64; 3]> {
    let length = normal[0].hypot(normal[1]).hypot(normal[2]);
    if length < 1e-18 {
        return Err(Error::invalid("surface-normal", "0,0,0", "a direction"));
    }
    Ok(normal.map(|part| part / length))
}
