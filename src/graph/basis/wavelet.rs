//! Wavelet noise.

use super::{Shape, basis_kind};
use crate::error::{Error, Result};
use crate::graph::fields::list;
use crate::graph::schema::Kind;

pub(super) const KIND: Kind = basis_kind!(
    "wavelet",
    "Cook and DeRose's band-limited noise, in 2D and 3D. From -1 to 1.",
    [normal = list::<3>(
        "surface-normal",
        "Projects 3D noise along this direction, so that a surface across it is band-limited.",
    )
    .optional()],
    || Shape::Wavelet(normal.map(unit_length).transpose()?),
);

fn unit_length(normal: [f64; 3]) -> Result<[f64; 3]> {
    let length = normal[0].hypot(normal[1]).hypot(normal[2]);
    if length < 1e-18 {
        return Err(Error::invalid("surface-normal", "0,0,0", "a direction"));
    }
    Ok(normal.map(|part| part / length))
}
