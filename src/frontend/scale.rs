//! How large a picture's ground is in the world, which an engine must be told.

use crate::error::Result;
use crate::post::encoding::Look;
use crate::render::Picture;
use crate::render::blocking::block_on;
use crate::render::subject::Subject;

/// The size of a picture of heights.
#[derive(Clone, Copy, Debug)]
pub struct GroundScale {
    /// The world units from a pixel to the next in its row, and in its column.
    pub cell: [f64; 2],
    /// The world units in a unit of its heights.
    pub steepness: f64,
    /// Whether a float file holds 0 to 1 over the range.
    pub is_normalized: bool,
}

/// Whether a picture is of an elevation map, whose file gives the size of its cells.
pub fn is_to_scale(picture: &Picture) -> bool {
    matches!(picture.subject(), Subject::Heightmap { is_to_scale: true, .. })
}

/// The scale of a picture, if it holds the heights of a flat ground.
pub fn ground_scale(picture: &Picture) -> Result<Option<GroundScale>> {
    let is_ground = match picture.subject() {
        Subject::Noise(program, region) => {
            region.is_flat() && program.mapped().is_none_or(|map| map.shows_ground)
        }
        other => matches!(other, Subject::Heightmap { .. }),
    };
    if !is_ground || picture.channels() > 1 || Look::of(picture.post()) != Look::Heights {
        return Ok(None);
    }
    let sides = picture.subject().cells().in_middle(picture.subject().size()[1]);
    Ok(Some(GroundScale {
        cell: sides.map(|side| side * f64::from(picture.antialias())),
        steepness: block_on(picture.steepness())?,
        is_normalized: picture.post().normalize,
    }))
}
