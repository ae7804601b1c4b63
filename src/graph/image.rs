//! A picture as an input.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Op;
use super::basis::repeats;
use super::choices::words;
use super::fields::{Vector, choice, kind, sides, text};
use super::schema::Kind;
use crate::error::{Result, within};
use crate::range::Range;
use crate::raster::{resample, terraces};
use crate::warning::Warning;

/// The most pixels in a graph's images, together: what any device can bind as floats.
pub(crate) const MAX_PIXELS: u64 = 1 << 25;

pub(super) const KINDS: &[Kind] = &[kind!(
    "image",
    "One channel of a picture, across x and y from the origin. Integers read as 0 to 1, as stored.",
    [
        file =
            text("file", "The image's path from the recipe's folder, in any format that `process` reads."),
        channel = text(
            "channel",
            "The channel to read: luminance, red, green, blue, alpha, a number from 1 or an EXR name. A grey picture needs none."
        )
        .optional(),
        size = sides("size", "The image's width in world units, 1 by default, or its width and height.")
            .optional(),
        edges = choice::<Beyond>(
            "edges",
            "What lies beyond the image. auto repeats where the recipe tiles, else clamps."
        ),
        filter = choice::<Filter>(
            "filter",
            "The interpolation between pixels. Only cubic has smooth slopes."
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
    /// The step between its values, if that is so coarse that slopes show it.
    level: Option<f32>,
    /// It without those terraces, for edges that do not wrap and that do.
    smoothed: [OnceLock<Arc<Self>>; 2],
    /// It at the smaller sizes that were last asked for.
    smaller: Mutex<Vec<Arc<Self>>>,
}

/// Only the very same pixels are equal, which is quick to tell.
impl PartialEq for Pixels {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Pixels {
    /// `bits` are those of the integers that the values were read from.
    pub fn new(size: [u32; 2], values: Vec<f32>, range: Range, bits: Option<u32>) -> Self {
        Self {
            size,
            values,
            range,
            warnings: Vec::new(),
            level: terraces::coarse_level(bits),
            smoothed: Default::default(),
            smaller: Mutex::default(),
        }
    }

    pub fn is_terraced(&self) -> bool {
        self.level.is_some()
    }

    /// It averaged down to this size.
    fn shrunk(&self, size: [u32; 2]) -> Arc<Self> {
        let mut known = self.smaller.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pixels) = known.iter().find(|it| it.size == size) {
            return Arc::clone(pixels);
        }
        // A viewer that zooms asks for ever new sizes.
        while known.iter().map(|it| it.values.len() as u64).sum::<u64>() > MAX_PIXELS {
            known.remove(0);
        }
        let values = resample::averaged(&self.values, self.size, size);
        Arc::clone(known.push_mut(Arc::new(Self::new(size, values, self.range, None))))
    }
}

impl Image {
    /// Its pixels as a picture's see them, which are `pixel` wide: averaged down if they are finer.
    pub fn seen(&self, pixels: &Arc<Pixels>, period: [f64; 4], pixel: f64) -> Arc<Pixels> {
        let extent = self.tiled_extent(pixels, period);
        let side =
            |axis: usize| ((extent[axis] / pixel).round() as u32).clamp(1, pixels.size[axis]);
        let size = [0, 1].map(side);
        // The nearest filter is for values that must not mix.
        if size == pixels.size || self.filter == Filter::Nearest {
            return Arc::clone(pixels);
        }
        pixels.shrunk(size)
    }

    /// Its pixels without the terraces of 8 bits, in a graph that tiles or not.
    pub fn smoothed(&self, pixels: &Arc<Pixels>, tiles: bool) -> Arc<Pixels> {
        let Some(level) = pixels.level else { return Arc::clone(pixels) };
        let wraps = self.copies(tiles) == 1;
        Arc::clone(pixels.smoothed[usize::from(wraps)].get_or_init(|| {
            let values = terraces::smoothed(&pixels.values, pixels.size[0] as usize, level, wraps);
            Arc::new(Pixels::new(pixels.size, values, pixels.range, None))
        }))
    }

    /// Its width and height in world units.
    pub fn extent(&self, Pixels { size: [across, down], .. }: &Pixels) -> [f64; 2] {
        [self.width, self.height.unwrap_or(self.width * f64::from(*down) / f64::from(*across))]
    }

    /// The image's size in world units, once it is stretched so that whole copies fill a period.
    pub fn tiled_extent(&self, pixels: &Pixels, period: [f64; 4]) -> [f64; 2] {
        [0, 1].map(|axis| {
            let (length, period) = (self.extent(pixels)[axis], period[axis]);
            let copies = f64::from(self.copies(true));
            if period > 0.0 {
                period / (copies * repeats(period / (copies * length)))
            } else {
                length
            }
        })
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
