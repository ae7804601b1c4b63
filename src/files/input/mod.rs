//! Reads heightmaps.
//!
//! A format's module finds how pixels are stored, `pixels` turns them into a [`Raster`] of heights
//! and voids, and `voids` fills those.

mod asc;
mod element;
mod exr;
#[cfg(feature = "geotiff")]
mod geotiff;
mod images;
mod npy;
mod pixels;
mod place;
mod raster;
mod raw;
#[cfg(feature = "geotiff")]
mod tiff;
mod voids;

use std::io::BufRead;
use std::path::Path;

use image::ImageFormat;

use super::{Decoded, Format, embedded, open};
use crate::error::{Error, Result, spelled};
use crate::graph::image::MAX_PIXELS;
use crate::post::Heightmap;
use crate::range::Range;
use element::Element;
use raster::Raster;

/// The bytes that any file may decode to: the heights of 8192 x 8192.
const ALWAYS_DECODED: u64 = 1 << 28;
/// Beyond that, the most bytes for each of a file's own. Deflate reaches 1,032.
const MAX_EXPANSION: u64 = 8192;

/// What a heightmap's file cannot say for itself. The default suits a file that can.
///
/// ```no_run
/// use noisewright::{HeightEncoding, Heightmap, Input};
///
/// let mut input = Input::default();
/// input.encoding = Some(HeightEncoding::Terrarium);
/// let map = Heightmap::open_with("tile.png", &input)?;
/// map.warnings().iter().for_each(|warning| eprintln!("{warning}"));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Input {
    /// The width and height of a file with no header. Without them it must be square.
    pub size: Option<[u32; 2]>,
    /// The byte order of a file with no header.
    pub byte_order: Option<ByteOrder>,
    /// A stored value that marks a void, besides any that the file names. It may be NaN.
    pub nodata: Option<f64>,
    /// Whether clear pixels, and a value that lies far from all the others, are voids. Without it, a
    /// file that leaves this in doubt is refused.
    pub voids: Option<bool>,
    /// How heights are packed into red, green and blue.
    pub encoding: Option<HeightEncoding>,
    /// The channel that holds the heights: its name, its number from 1, or `luminance`.
    pub channel: Option<String>,
    /// Whether it is read for an `image` node, which takes fewer pixels and has no flags.
    pub(super) is_image: bool,
    /// The length of the file that is being read.
    pub(super) file_bytes: u64,
}

impl Input {
    /// Whether the channel that was asked for has this name.
    fn wants(&self, name: &str) -> bool {
        self.channel.as_ref().is_some_and(|it| it.trim().eq_ignore_ascii_case(name))
    }

    /// Refuses a size before anything is decoded for it.
    fn check_size(&self, [width, height]: [u32; 2]) -> Decoded<()> {
        if self.is_image && u64::from(width) * u64::from(height) > MAX_PIXELS {
            return Err(
                format!("it is {width}x{height}, and the most is {MAX_PIXELS} pixels").into()
            );
        }
        Heightmap::check_size(width, height)?;
        self.check_bytes(4 * u64::from(width) * u64::from(height))
    }

    /// The most bytes that the file may decode to, so that a small one cannot take gigabytes.
    fn budget(&self) -> u64 {
        self.file_bytes.saturating_mul(MAX_EXPANSION).max(ALWAYS_DECODED)
    }

    /// Refuses to decode this many bytes, if that is over the budget.
    fn check_bytes(&self, bytes: u64) -> Decoded<()> {
        if bytes > self.budget() {
            return Err(format!(
                "it declares {bytes} bytes of pixels, and the most for a file of {} bytes is {}: if it \
                 is not damaged, save it with less compression",
                self.file_bytes,
                self.budget()
            )
            .into());
        }
        Ok(())
    }
}

/// Which byte of a number comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ByteOrder {
    /// The lowest: "Windows" or "IBM PC" in other tools.
    Little,
    /// The highest: "Mac" in other tools.
    Big,
}

/// A way to pack metres into the three bytes of a map tile's pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeightEncoding {
    /// Mapzen's: `256 R + G + B / 256 - 32768`.
    Terrarium,
    /// Mapbox's: `(65536 R + 256 G + B) / 10 - 10000`.
    TerrainRgb,
}

spelled!(ByteOrder as "byte-order" { Little = "little", Big = "big" });
spelled!(HeightEncoding as "encoding" { Terrarium = "terrarium", TerrainRgb = "terrain-rgb" });

/// A format that can be read.
#[derive(Clone, Copy)]
enum InputFormat {
    Png,
    Jpeg,
    /// Another format that the `image` crate reads.
    Other(ImageFormat),
    Tiff,
    Exr,
    Npy,
    Asc,
    Hgt,
    /// No header, and one of these types of sample, the likeliest first.
    Raw(&'static [Element]),
}

const EXTENSIONS: [(&str, InputFormat); 21] = [
    ("png", InputFormat::Png),
    ("jpg", InputFormat::Jpeg),
    ("jpeg", InputFormat::Jpeg),
    ("tif", InputFormat::Tiff),
    ("tiff", InputFormat::Tiff),
    ("exr", InputFormat::Exr),
    ("tga", InputFormat::Other(ImageFormat::Tga)),
    ("bmp", InputFormat::Other(ImageFormat::Bmp)),
    ("webp", InputFormat::Other(ImageFormat::WebP)),
    ("gif", InputFormat::Other(ImageFormat::Gif)),
    ("pgm", InputFormat::Other(ImageFormat::Pnm)),
    ("ppm", InputFormat::Other(ImageFormat::Pnm)),
    ("pbm", InputFormat::Other(ImageFormat::Pnm)),
    ("pnm", InputFormat::Other(ImageFormat::Pnm)),
    ("npy", InputFormat::Npy),
    ("asc", InputFormat::Asc),
    ("hgt", InputFormat::Hgt),
    ("raw", InputFormat::Raw(&[Element::U16, Element::U8, Element::F32])),
    ("r8", InputFormat::Raw(&[Element::U8])),
    ("r16", InputFormat::Raw(&[Element::U16])),
    ("r32", InputFormat::Raw(&[Element::F32])),
];

const SIGNATURES: [(&[u8], InputFormat); 9] = [
    (b"\x89PNG", InputFormat::Png),
    (b"\xFF\xD8\xFF", InputFormat::Jpeg),
    (b"II*\0", InputFormat::Tiff),
    (b"II+\0", InputFormat::Tiff),
    (b"MM\0*", InputFormat::Tiff),
    (b"MM\0+", InputFormat::Tiff),
    (b"v/1\x01", InputFormat::Exr),
    (b"\x93NUMPY", InputFormat::Npy),
    (b"ncols", InputFormat::Asc),
];

impl InputFormat {
    /// What the file's first bytes say it is, else its extension. Any bytes may start a raw file.
    fn of(path: &Path, start: &[u8]) -> Decoded<Self> {
        let extension = path.extension().unwrap_or_default();
        let named =
            EXTENSIONS.iter().find(|it| extension.eq_ignore_ascii_case(it.0)).map(|it| it.1);
        let is_signed = |it: &&(&[u8], Self)| {
            start.get(..it.0.len()).is_some_and(|first| first.eq_ignore_ascii_case(it.0))
        };
        let signed = SIGNATURES.iter().find(is_signed).map(|it| it.1).or_else(|| {
            image::guess_format(start).ok().filter(ImageFormat::reading_enabled).map(Self::Other)
        });
        named.filter(|kind| kind.is_headerless()).or(signed).or(named).ok_or_else(|| {
            format!("convert it to one of {}", EXTENSIONS.map(|it| it.0).join(", ")).into()
        })
    }

    fn is_headerless(self) -> bool {
        matches!(self, Self::Hgt | Self::Raw(_))
    }
}

impl Heightmap {
    /// [`Self::open_with`], given only the `size` of a file with no header that is not square.
    pub fn open(path: impl AsRef<Path>, size: Option<[u32; 2]>) -> Result<Self> {
        Self::open_with(path, &Input { size, ..Input::default() })
    }

    /// Reads a PNG, JPEG, TIFF, GeoTIFF, EXR, TGA, BMP, WebP, GIF, PNM, NumPy, Esri ASCII, SRTM or raw file.
    ///
    /// Unsigned integers of up to 16 bits become 0 to 1, except the metres of an elevation map that knows
    /// its place on Earth. That keeps its own cell size too. Voids are filled smoothly from their
    /// edges, and counted in [`Self::warnings`].
    pub fn open_with(path: impl AsRef<Path>, input: &Input) -> Result<Self> {
        let path = path.as_ref();
        let mut file = open(path)?;
        let kind = InputFormat::of(path, file.fill_buf().map_err(|error| Error::io(path, error))?);
        if cfg!(not(feature = "geotiff")) && matches!(kind, Ok(InputFormat::Tiff)) {
            return Err(Error::MissingFeature { feature: "geotiff", work: "reading a TIFF" });
        }
        let length = file.get_ref().metadata().map_err(|error| Error::io(path, error))?.len();
        let input = &Input { file_bytes: length, ..input.clone() };
        let format = match kind {
            Ok(InputFormat::Png) if !input.is_image => Some(Format::Png),
            Ok(InputFormat::Exr) if !input.is_image => Some(Format::Exr),
            _ => None,
        };
        let raster: Decoded<Raster> = kind.and_then(|kind| match kind {
            _ if input.byte_order.is_some() && !kind.is_headerless() => {
                Err("--byte-order is for files with no header, and this one has its own".into())
            }
            InputFormat::Png => images::png(file, input),
            InputFormat::Jpeg => images::jpeg(file, input),
            InputFormat::Other(format) => images::any(file, format, false, input),
            #[cfg(feature = "geotiff")]
            InputFormat::Tiff => tiff::read(path, input),
            #[cfg(not(feature = "geotiff"))]
            InputFormat::Tiff => unreachable!("it was refused above"),
            InputFormat::Exr => exr::read(file, input),
            InputFormat::Npy => npy::read(file, input),
            InputFormat::Asc => asc::read(file, input).map(|grid| Raster {
                place: grid.place.map(|found| place::with_projection(found, path)),
                ..grid
            }),
            InputFormat::Hgt => raw::hgt(file, input)
                .map(|tile| Raster { place: place::of_tile(path, tile.size), ..tile }),
            InputFormat::Raw(elements) => raw::read(file, elements, input),
        });
        let fault = |problem: String| Error::content(path.display(), None, problem);
        let map = raster.and_then(|raster| raster.finish(input));
        let role = if input.is_image { "an image" } else { "a heightmap" };
        let map = map.map_err(|error| fault(format!("cannot be read as {role}: {error}")))?;
        match input.size {
            Some([width, height]) if [width, height] != map.size => {
                Err(fault(format!("is {}x{}, not {width}x{height}", map.size[0], map.size[1])))
            }
            _ => {
                let tileable = format.is_some_and(|it| embedded::tiles(path, it, map.size));
                let is_ours = || format.is_some_and(|it| embedded::is_ours(path, it));
                let low_summit = low_summit(&map).filter(|_| !is_ours());
                Ok(Self { low_summit, ..map.tileable(tileable) })
            }
        }
    }
}

/// The highest of a map's 16-bit integers, if they differ and could all be metres on Earth.
fn low_summit(map: &Heightmap) -> Option<u16> {
    const HIGHEST_SUMMIT: f32 = 9000.0;
    let is_low = |&height: &f32| height * 65535.0 <= HIGHEST_SUMMIT;
    if map.bits != Some(16) || !map.heights.iter().all(is_low) {
        return None;
    }
    let heights = Range::around(map.heights.iter().map(|&it| it.into()));
    (heights.width() > 0.0).then(|| (heights.high * 65535.0).round() as u16)
}
