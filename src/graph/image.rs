//! A picture as an input.

use super::Op;
use super::choices::words;
use super::fields::{Vector, choice, kind, sides, text};
use super::schema::Kind;
use crate::error::{Result, within};
use crate::range::Range;
use crate::warning::Warning;

/// The most pixels in a graph's images, together: what any device can bind as floats.
pub(crate) const MAX_PIXELS: u64 = 1 << 25;

pub(super) const KINDS: &[Kind] = &[kind!(
    "image",
    "One channel of a picture, across x and y from the origin. Integers read as 0 to 1, as stored.",
    [
        file =
            text("file", "Its path from the recipe's folder, in any format that `process` reads."),
        channel = text(
            "channel",
            "luminance, red, green, blue, alpha, a number from 1 or an EXR name. A grey picture needs none."
        )
        .optional(),
        size = sides("size", "Its width in world units, 1 by default, or its width and height.")
            .optional(),
        edges = choice::<Beyond>(
            "edges",
            "What lies beyond it. auto repeats where the recipe tiles, else clamps."
        ),
        filter = choice::<Filter>(
            "filter",
            "What lies between its pixels' centres. Only cubic has smooth slopes."
        ),
    ],
    |_| {
        let (width, height) = lengths(size)?;
        Op::Image(Image { name: ImageName { file, channel }, width, height, edges, filter })
    },
)];

#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub name: ImageName,
    width: f64,
    /// Without it, pixels are square.
    height: Option<f64>,
    edges: Beyond,
    pub filter: Filter,
}

/// Which pixels a node asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ImageName {
    pub file: String,
    pub channel: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Beyond {
    Auto,
    Clamp,
    Repeat,
    Mirror,
}

words!(Beyond { Auto = "auto", Clamp = "clamp", Repeat = "repeat", Mirror = "mirror" });

/// Each is numbered by the pixels that it reads along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Filter {
    /// The Catmull-Rom spline.
    Cubic = 4,
    Linear = 2,
    Nearest = 1,
}

words!(Filter { Cubic = "cubic", Linear = "linear", Nearest = "nearest" });

/// One channel of a picture, row by row from the top.
pub(crate) struct Pixels {
    pub size: [u32; 2],
    pub values: Vec<f32>,
    /// What a filter's overshoot is clamped to.
    pub range: Range,
    /// What was doubtful about its file.
    pub warnings: Vec<Warning>,
}

impl Image {
    /// Its width and height in world units.
    pub fn extent(&self, Pixels { size: [across, down], .. }: &Pixels) -> [f64; 2] {
        [self.width, self.height.unwrap_or(self.width * f64::from(*down) / f64::from(*across))]
    }

    /// After how many copies it repeats along an axis that tiles or not, or 0 if it is clamped.
    pub fn copies(&self, tiles: bool) -> u32 {
        match self.edges {
            Beyond::Auto => tiles.into(),
            Beyond::Clamp => 0,
            Beyond::Repeat => 1,
            Beyond::Mirror => 2,
        }
    }
}

fn lengths(size: Option<Vector>) -> Result<(f64, Option<f64>)> {
    let side = |length: f64| within("size", length, 1e-9, 1e12);
    match size.unwrap_or(Vector::Single(1.0)) {
        Vector::Single(width) => Ok((side(width)?, None)),
        Vector::List(list) => Ok((side(list[0])?, list.get(1).copied().map(side).transpose()?)),
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pixels").field("size", &self.size).finish_non_exhaustive()
    }
}
