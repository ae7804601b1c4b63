//! The file formats, and what each can hold.

use std::path::Path;

use crate::error::{Error, Result, spelled};
use crate::post::Sample;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// 8 or 16 bits.
    Png,
    /// 8 or 16 bits, or floats. A volume has a page for each slice.
    Tiff,
    /// OpenEXR, with floats or half floats.
    Exr,
    /// Little-endian 16-bit integers with no header: `.r16` or `.raw`.
    R16,
    /// Little-endian floats with no header.
    R32,
    /// A NumPy array of floats.
    Npy,
    /// A Khronos texture with mips.
    Ktx2,
    /// A Direct3D texture with mips.
    Dds,
}

/// How hard a file is compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// Not at all.
    None,
    /// About as fast as noise is made.
    #[default]
    Fast,
    /// Several times slower, and smaller.
    Balanced,
    /// The smallest.
    Best,
}

spelled!(Compression as "compression" { None = "none", Fast = "fast", Balanced = "balanced", Best = "best" });

/// A compressed format that GPUs sample directly, for KTX2 and DDS files. Each loses some detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlockCompression {
    /// BC4 for grey, BC5 for normals, and BC7 for colours and packed channels.
    Auto,
    /// Three channels, in 4 bits a pixel.
    Bc1,
    /// One channel, in 4 bits a pixel.
    Bc4,
    /// Two channels, or the x and y of normals, in 8 bits a pixel.
    Bc5,
    /// Three channels of half floats that are not negative, in 8 bits a pixel.
    Bc6h,
    /// Four channels, in 8 bits a pixel.
    Bc7,
}

spelled!(BlockCompression as "compress" { Auto = "auto", Bc1 = "bc1", Bc4 = "bc4", Bc5 = "bc5", Bc6h = "bc6h", Bc7 = "bc7" });

const EXTENSIONS: [(&str, Format); 10] = [
    ("png", Format::Png),
    ("tiff", Format::Tiff),
    ("tif", Format::Tiff),
    ("exr", Format::Exr),
    ("r16", Format::R16),
    ("raw", Format::R16),
    ("r32", Format::R32),
    ("npy", Format::Npy),
    ("ktx2", Format::Ktx2),
    ("dds", Format::Dds),
];

impl std::str::FromStr for Format {
    type Err = Error;

    /// Reads an extension.
    fn from_str(extension: &str) -> Result<Self> {
        let found = EXTENSIONS
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(extension.trim_start_matches('.')));
        let known = || format!("one of {}", EXTENSIONS.map(|known| known.0).join(", "));
        found.map(|known| known.1).ok_or_else(|| {
            Error::invalid("the format or extension", format!("`{extension}`"), known())
        })
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(EXTENSIONS.iter().find(|known| known.1 == *self).map_or("", |known| known.0))
    }
}

impl Format {
    /// The format that a path's extension names.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        path.as_ref().extension().unwrap_or_default().to_string_lossy().parse()
    }

    pub(super) fn has_recipe(self) -> bool {
        matches!(self, Self::Png | Self::Exr)
    }

    /// The choices of depth, the default first.
    pub(super) fn samples(self, is_color: bool) -> &'static [Sample] {
        use Sample::{F16, F32, U8, U16};
        match self {
            Self::Png => &[U8, U16],
            Self::Tiff => &[U16, U8, F32],
            Self::Exr => &[F32, F16],
            Self::R16 => &[U16],
            Self::R32 | Self::Npy => &[F32],
            // No GPU has a 16-bit sRGB format.
            Self::Ktx2 | Self::Dds if is_color => &[U8, F16, F32],
            Self::Ktx2 | Self::Dds => &[U8, U16, F32],
        }
    }
}
