//! What is doubtful about work that succeeded.

use crate::error::brief;
use crate::range::Range;

/// Something that a user should know about a result. The message is one line, and names the
/// command's flag for the remedy. A field of [`Post`](crate::Post) or the like has the same name.
///
/// ```
/// use noisewright::{Noise, Region, Renderer, Warning};
///
/// let picture = Renderer::cpu().picture(Noise::perlin().frequency(0.01), &Region::new(64, 64))?;
/// assert!(matches!(picture.warnings()[..], [Warning::Flat { .. }]));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A frequency was rounded so that the noise tiles.
    #[error(
        "{node}: frequency rounded to tile, from {} to {} cells a period along {axis}; other axes \
         and octaves are rounded likewise",
        *asked as f32, *used as f32
    )]
    #[non_exhaustive]
    Rounded {
        /// The node.
        node: String,
        /// The first axis that was rounded.
        axis: char,
        /// The cells in a period that were asked for.
        asked: f64,
        /// The cells that there are.
        used: f64,
    },
    /// The offset of bricks' rows was rounded so that the wall tiles.
    #[error(
        "{node}: row-offset rounded to tile, from {} to {}: choose rows that it adds up to whole bricks over",
        *asked as f32, *used as f32
    )]
    #[non_exhaustive]
    RoundedOffset {
        /// The node.
        node: String,
        /// The offset that was asked for.
        asked: f64,
        /// The offset that the rows have.
        used: f64,
    },
    /// A warp of FastNoiseLite's is so steep that rounding shows, where the library itself cannot be asked.
    #[error(
        "{node}: its warp enlarges rounding about {} times, so in a shader, or inside one of our \
         fractals or warps, its finest detail is not FastNoiseLite's",
        short(*magnification)
    )]
    #[non_exhaustive]
    ChaoticWarp {
        /// The node.
        node: String,
        /// An estimate of how many times.
        magnification: f64,
    },
    /// One of Godot's resources has a property that is left out.
    #[error("the property `{}` of the {resource} is not reproduced", property.escape_debug())]
    #[non_exhaustive]
    NotReproduced {
        /// The resource's type.
        resource: String,
        /// The property's name.
        property: String,
    },
    /// A seed was given that changes nothing.
    #[error(
        "the seed has no effect on {node}, whose permutation is fixed: use --lattice table or hash"
    )]
    #[non_exhaustive]
    UnusedSeed {
        /// The node.
        node: String,
    },
    /// The noise is finer than the pixels.
    #[error(
        "the noise has {} pixels to a cell, under 2, so the picture will be aliased: lower the \
         frequency or the step",
        *pixels as f32
    )]
    #[non_exhaustive]
    Aliased {
        /// The pixels across a cell of the coarsest noise.
        pixels: f64,
    },
    /// The picture shows so little of the noise that it is nearly flat.
    #[error(
        "the picture spans {} cells of the noise, so it is nearly flat: raise the frequency{}",
        short(*cells),
        if *counts_per_picture { ", or give --step 1 if it counts cells per pixel" } else { "" }
    )]
    #[non_exhaustive]
    Flat {
        /// The cells of the coarsest noise along the picture's longest side.
        cells: f64,
        /// Whether the step is the default, with which a frequency counts cells across the picture.
        counts_per_picture: bool,
    },
    /// A slice of Perlin noise runs through its lattice points.
    #[error(
        "the slice lies on a plane of Perlin's lattice, where it shows bars: try --origin {}",
        origin.iter().map(|&it| brief(it)).collect::<Vec<_>>().join(",")
    )]
    #[non_exhaustive]
    LatticePlane {
        /// An origin nearby that is between the planes.
        origin: Vec<f64>,
    },
    /// A fixed range lies wholly above or below the heights.
    #[error(
        "the range misses the heights, which run from {} to {}, so the picture is flat: try \
         --range measured",
        short(heights.low), short(heights.high)
    )]
    #[non_exhaustive]
    RangeMisses {
        /// The heights, or an estimate of them.
        heights: Range,
    },
    /// The sea level lies above or below all the heights.
    #[error(
        "the sea level {} leaves no {}, as the heights run from {} to {}: for a share, write {}%",
        brief(*level),
        if *level > heights.high { "land" } else { "sea" },
        short(heights.low), short(heights.high),
        if (1.0..100.0).contains(level) { *level } else { 40.0 }
    )]
    #[non_exhaustive]
    SeaMisses {
        /// The sea level.
        level: f64,
        /// The heights, or an estimate of them.
        heights: Range,
    },
    /// Summits or floors of a 16-bit heightmap were cut flat.
    #[error(
        "{samples} samples are cut flat at the ends of the range: --range {},{} holds them",
        brief(range.low), brief(range.high)
    )]
    #[non_exhaustive]
    Clipped {
        /// How many.
        samples: u64,
        /// A range that holds all that was written.
        range: Range,
    },
    /// A file's name has `{map}`, and there are no maps for it to stand for.
    #[error(
        "there are no maps, so {{map}} stays in the file's name: add [maps.NAME] tables to a recipe"
    )]
    NoMaps,
    /// Rivers are in an elevation map's coordinates, but GeoJSON has no name for their system.
    #[error(
        "the map's coordinate system has no EPSG code and no definition that the rivers' file can hold: in a GIS, give that layer the map's system"
    )]
    UnnamedSystem,
    /// Integers of 16 bits are kept as they are, and may be metres rather than shares of 65535.
    #[error(
        "the heights reach only {highest} of 65535, which is read as 0 to 1, so the picture is \
         dark: --range measured stretches them"
    )]
    #[non_exhaustive]
    Dark {
        /// The highest integer.
        highest: u16,
    },
    /// A heightmap's voids were filled.
    #[error("{voids} of the {samples} samples are voids, and were filled from their edges")]
    #[non_exhaustive]
    Voids {
        /// The samples that had no height.
        voids: u64,
        /// All the samples.
        samples: u64,
    },
    /// A file does not say which of its channels has the heights.
    #[error(
        "the heights were read from the channel `{channel}`{}: --channel chooses",
        others.iter().take(8).map(|other| format!(", not `{other}`")).collect::<String>()
    )]
    #[non_exhaustive]
    GuessedChannel {
        /// The one that was read.
        channel: String,
        /// The others that may have them.
        others: Vec<String>,
    },
    /// The colour of an image's clear pixels was read.
    #[error(
        "{pixels} pixels are clear, and their grey was read: for the alpha, set channel = \"alpha\""
    )]
    #[non_exhaustive]
    Transparent {
        /// How many.
        pixels: u64,
    },
    /// A TIFF has several pages of one size.
    #[error("the file has {pages} pages, and only the first was read")]
    #[non_exhaustive]
    SeveralPages {
        /// How many.
        pages: usize,
    },
    /// Something was doubtful about the file of an `image` node.
    #[error("the image {file}: {}", match &**cause {
        Warning::GuessedChannel { channel, .. } => {
            format!("it has several channels, and `{channel}` was read: the field `channel` chooses")
        }
        other => other.to_string(),
    })]
    #[non_exhaustive]
    Image {
        /// The file, as the recipe names it.
        file: String,
        /// What a heightmap from that file would be warned of.
        cause: Box<Warning>,
    },
    /// An adapter was passed over for the next, or for the CPU.
    #[error("the adapter {adapter} failed to open: {reason}")]
    #[non_exhaustive]
    AdapterFailed {
        /// Its name and graphics API.
        adapter: String,
        /// What its driver said.
        reason: String,
    },
}

/// A measured number, to three digits.
fn short(number: f64) -> String {
    brief(format!("{number:.2e}").parse().unwrap_or(number))
}
