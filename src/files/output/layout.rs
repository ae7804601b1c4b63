//! How a picture is laid out in a file of one format.

use super::Output;
use super::atlas::Atlas;
use super::containers::blocks::BlockFormat;
use super::geotiff::Sheet;
use crate::error::{Error, Result, refuse, within};
use crate::files::format::{BlockCompression, Compression, Format};
use crate::post::Sample;
use crate::post::encoding::{Look, Texel};
use crate::program::Program;
use crate::region::{Projection, Window};
use crate::render::Picture;
use crate::render::subject::Subject;

/// What a writer knows of its file.
pub(super) struct Layout {
    pub format: Format,
    pub size: [u32; 3],
    pub kind: TextureKind,
    pub atlas: Option<Atlas>,
    pub texel: Texel,
    pub look: Look,
    /// The picture's channels, which the texel may pad.
    pub own_channels: usize,
    pub compression: Compression,
    /// The format that a texture's pixels are compressed into.
    pub blocks: Option<BlockFormat>,
    /// The threshold at which its mips keep their coverage.
    pub alpha_cutoff: Option<f32>,
    /// Whether the bottom row comes first.
    pub is_flipped: bool,
    /// The mip levels, the largest included.
    pub levels: u32,
    /// Where it lies on Earth, if that is known.
    pub sheet: Option<Sheet>,
    /// The keys and texts that it carries, if its format can.
    pub notes: Vec<(&'static str, String)>,
}

/// What the slices of a file make up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextureKind {
    Image,
    Volume,
    Cube,
}

impl Layout {
    /// Checks that a window of a picture fits a format.
    pub fn new(
        picture: &Picture,
        format: Format,
        output: &Output,
        window: Window,
        is_slice: bool,
    ) -> Result<Self> {
        let look = Look::of(picture.post());
        if output.atlas.is_some() && (is_slice || output.split.is_some()) {
            refuse!("an atlas is one file, so it cannot go with split or with {{z}} in the name");
        }
        let atlas = output.atlas.map(|cells| Atlas::new(cells, window.size)).transpose()?;
        let size = atlas.map_or(window.size, Atlas::size);
        let is_texture = matches!(format, Format::Ktx2 | Format::Dds);
        let sample = stored_sample(picture, format, output)?;
        let kind = match picture.subject().noise() {
            _ if atlas.is_some() => TextureKind::Image,
            Some((_, region)) if !is_slice && region.projection() == Projection::Cube => {
                TextureKind::Cube
            }
            Some((_, region)) if !is_slice && region.axes() == 3 => TextureKind::Volume,
            _ => TextureKind::Image,
        };
        if output.compress.is_some() && !is_texture {
            refuse!(
                "compress applies to ktx2 and dds, not to {format}: name the file .ktx2 or .dds"
            );
        }
        let blocks = output.compress.map(|it| BlockFormat::new(it, look, picture.channels(), size));
        let blocks = blocks.transpose()?;
        let channels = match (format, picture.channels()) {
            (_, channels) if let Some(blocks) = blocks => blocks.channels(channels),
            (Format::Png | Format::Tiff | Format::Exr, 2) => 3,
            (_, 3) if is_texture => 4,
            (_, channels) => channels,
        };
        let texel = picture.texel(sample, channels);
        let longest =
            size[0].max(size[1]).max(if kind == TextureKind::Volume { size[2] } else { 1 });

        if format.has_recipe() && kind == TextureKind::Volume && size[2] > 1 {
            refuse!(
                "a {format} file cannot hold a volume: put {{z}} in its name for slices, give --atlas, or use npy, r32, r16, tiff, ktx2 or dds"
            );
        }
        if matches!(format, Format::R16 | Format::R32)
            && look != Look::Heights
            && look != Look::Hillshade
        {
            let is_map = picture.program().and_then(Program::mapped).is_some();
            let other = if is_map { ", or pick a map of heights with --map" } else { "" };
            refuse!(
                "a {format} file holds heights, not colours or normals: use png, tiff, exr or npy{other}"
            );
        }
        if output.compression.is_some() && !format.has_recipe() {
            let remedy = if is_texture { ": a texture takes compress" } else { "" };
            refuse!("compression applies to png and exr, not to {format}{remedy}");
        }
        if output.no_mips && !is_texture {
            refuse!("only ktx2 and dds have mips, not {format}");
        }
        if is_texture && longest > 1 << 16 {
            refuse!(
                TooLarge: "a {format} texture can be at most 65536 a side, not {longest}: split it into tiles"
            );
        }
        if kind == TextureKind::Cube && is_texture && (size[0] != size[1] || output.flip_y) {
            refuse!("a cube map's faces cannot be flipped or cut in a {format} file");
        }
        let has_mips = is_texture
            && !output.no_mips
            && !matches!(picture.subject(), Subject::Godot(it) if !it.settings.generate_mipmaps);
        Ok(Self {
            format,
            size,
            kind,
            atlas,
            texel,
            look,
            own_channels: picture.channels(),
            compression: output.compression.unwrap_or_default(),
            blocks,
            alpha_cutoff: alpha_cutoff(picture, output, has_mips)?,
            is_flipped: output.flip_y,
            levels: if has_mips { longest.ilog2() + 1 } else { 1 },
            sheet: picture.survey().cloned().map(|survey| Sheet {
                survey,
                window,
                pitch: picture.size()[0],
            }),
            notes: Vec::new(),
        })
    }

    pub fn note(&self, key: &str) -> Option<&str> {
        self.notes.iter().find(|note| note.0 == key).map(|note| note.1.as_str())
    }

    /// Checks that its block format, if it has one, can hold a band's pixels.
    pub fn check_band(&self, bytes: &[u8]) -> Result<()> {
        self.blocks.map_or(Ok(()), |blocks| blocks.check(bytes, self.incoming()))
    }

    /// The form that its writer takes pixels in. Mips are made from floats.
    pub fn incoming(&self) -> Texel {
        if self.levels > 1 { self.texel.linear() } else { self.texel }
    }

    /// Whether it is a colour with alpha. A fourth packed channel is not one.
    pub fn has_alpha(&self) -> bool {
        self.look.is_color() && self.own_channels == 4
    }

    pub fn row_bytes(&self) -> usize {
        self.size[0] as usize * self.texel.bytes()
    }

    /// The rows of all slices.
    pub fn rows(&self) -> usize {
        self.size[1] as usize * self.size[2] as usize
    }
}

/// The output's alpha cutoff, if the picture has alpha. In a set, the other maps are left as they are.
fn alpha_cutoff(picture: &Picture, output: &Output, has_mips: bool) -> Result<Option<f32>> {
    let Some(cutoff) = output.alpha_cutoff else { return Ok(None) };
    within("alpha-cutoff", cutoff, 0.01, 0.99)?;
    if !has_mips {
        refuse!("alpha-cutoff changes only mips, so it needs a ktx2 or dds file that has them");
    }
    let has_alpha = Look::of(picture.post()).is_color() && picture.channels() == 4;
    if !has_alpha && picture.program().and_then(Program::mapped).is_none() {
        refuse!("alpha-cutoff needs colours with alpha, such as --colors '#00800000,#008000ff'");
    }
    Ok(has_alpha.then_some(cutoff as f32))
}

/// The type of a picture's samples in a format.
pub(super) fn stored_sample(picture: &Picture, format: Format, output: &Output) -> Result<Sample> {
    match (output.compress, output.depth) {
        (Some(_), Some(_)) => {
            refuse!("a compressed texture has no depth to choose: leave out depth")
        }
        (Some(BlockCompression::Bc6h), _) => return Ok(Sample::F16),
        (Some(_), _) => return Ok(Sample::U8),
        (None, _) => {}
    }
    let samples = format.samples(Look::of(picture.post()).is_color());
    let bits = |sample: &Sample| 8 * sample.bytes() as u32;
    Ok(*match (output.depth, picture.depth()) {
        (Some(depth), _) => {
            samples.iter().find(|sample| bits(sample) == depth).ok_or_else(|| {
                let choices: Vec<String> =
                    samples.iter().map(|sample| bits(sample).to_string()).collect();
                Error::invalid("depth", depth, format!("{} for {format}", choices.join(" or ")))
            })?
        }
        // A picture gets the bits that it needs, as far as the format can.
        (_, Some(needed)) => {
            samples.iter().find(|it| bits(it) >= needed).or(samples.last()).unwrap_or(&samples[0])
        }
        _ => &samples[0],
    })
}
