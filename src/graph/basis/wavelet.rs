//! Wavelet noise.

use super::{AMPLITUDE, Accepts, FREQUENCY, Field, Fields, Kind, SEED, Shape, build};
use crate::error::{Error, Result};

pub(super) const KIND: Kind = Kind {
    name: "wavelet",
    help: "Cook and DeRose's band-limited noise, in 2D and 3D. From -1 to 1.",
    fields: &[
        FREQUENCY,
        AMPLITUDE,
        SEED,
        Field::new(
            "surface-normal",
            Accepts::List { min: 3, max: 3 },
            "Projects 3D noise along this direction, so that a surface across it is band-limited.",
        ),
    ],
    build: |fields| build(fields, Shape::Wavelet(normal(fields)?)),
};

fn normal(fields: &Fields) -> Result<Option<[f64; 3]>> {
    let Some(normal) = fields.list("surface-normal") else { return Ok(None) };
    let length = normal[0].hypot(normal[1]).hypot(normal[2]);
    if length < 1e-18 {
        return Err(Error::invalid("surface-normal", "0,0,0", "a direction"));
    }
    Ok(Some([0, 1, 2].map(|axis| normal[axis] / length)))
}
