//! The file formats, and what each can hold.

use std::path::Path;

use super::{Layout, Output, Shape};
use crate::error::{Error, Result, refuse, spelled};
use crate::post::encoding::Look;
use crate::render::source::Source;
use crate::{Picture, Projection, Sample, Window};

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

    pub(crate) fn has_recipe(self) -> bool {
        matches!(self, Self::Png | Self::Exr)
    }

    /// The choices of depth, the default first.
    fn samples(self, is_color: bool) -> &'static [Sample] {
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

impl Layout {
    /// Checks that a window of a picture fits a format.
    pub(super) fn new(
        picture: &Picture,
        format: Format,
        output: &Output,
        window: Window,
        is_slice: bool,
    ) -> Result<Self> {
        let look = Look::of(&picture.post);
        let size = window.size;
        let is_texture = matches!(format, Format::Ktx2 | Format::Dds);
        let samples = format.samples(look.is_color());
        let bits = |sample: &Sample| 8 * sample.bytes() as u32;
        let sample = match (output.depth, picture.bits.filter(|_| look == Look::Heights)) {
            (Some(depth), _) => {
                samples.iter().find(|sample| bits(sample) == depth).ok_or_else(|| {
                    let choices: Vec<String> =
                        samples.iter().map(|sample| bits(sample).to_string()).collect();
                    Error::invalid("depth", depth, format!("{} for {format}", choices.join(" or ")))
                })?
            }
            // A user's own heights keep their bits as far as the format can.
            (_, Some(own)) => {
                samples.iter().find(|it| bits(it) >= own).or(samples.last()).unwrap_or(&samples[0])
            }
            _ => &samples[0],
        };
        let shape = match &picture.source {
            Source::Noise(_, region) if !is_slice && region.projection() == Projection::Cube => {
                Shape::Cube
            }
            Source::Noise(_, region) if !is_slice && region.axes() == 3 => Shape::Volume,
            _ => Shape::Image,
        };
        let channels = match (format, picture.channels()) {
            (Format::Png | Format::Tiff | Format::Exr, 2) => 3,
            (_, 3) if is_texture => 4,
            (_, channels) => channels,
        };
        let texel = picture.texel(*sample, channels);
        let longest = size[0].max(size[1]).max(if shape == Shape::Volume { size[2] } else { 1 });

        if format.has_recipe() && shape == Shape::Volume && size[2] > 1 {
            refuse!(
                "a {format} file cannot hold a volume: put {{z}} in its name for slices, or use npy, r32, r16, tiff, ktx2 or dds"
            );
        }
        if matches!(format, Format::R16 | Format::R32)
            && look != Look::Heights
            && look != Look::Hillshade
        {
            refuse!(
                "a {format} file holds heights, not colours or normals: use png, tiff, exr or npy"
            );
        }
        if output.compression.is_some() && !format.has_recipe() {
            refuse!("compression applies to png and exr, not to {format}");
        }
        if output.no_mips && !is_texture {
            refuse!("only ktx2 and dds have mips, not {format}");
        }
        if is_texture && longest > 1 << 16 {
            refuse!(
                "a {format} texture can be at most 65536 a side, not {longest}: split it into tiles"
            );
        }
        if shape == Shape::Cube && is_texture && (size[0] != size[1] || output.flip_y) {
            refuse!("a cube map's faces cannot be flipped or cut in a {format} file");
        }
        Ok(Self {
            format,
            size,
            shape,
            texel,
            look,
            compression: output.compression.unwrap_or_default(),
            levels: if is_texture && !output.no_mips { longest.ilog2() + 1 } else { 1 },
            recipe: if format.has_recipe() { picture.recipe_text(window)? } else { None },
        })
    }
}
