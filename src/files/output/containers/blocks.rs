//! Compresses a level's rows into blocks of 4 x 4 pixels.

use std::io;

use crate::error::{Error, Result, refuse};
use crate::files::format::BlockCompression;
use crate::files::output::{Layout, Rows};
use crate::post::Sample;
use crate::post::encoding::{Look, Texel};

/// A [`BlockCompression`] that has been checked against its picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::files::output) enum BlockFormat {
    Bc1,
    Bc4,
    Bc5,
    Bc6h,
    Bc7,
}

impl BlockFormat {
    /// The format for a picture, if it holds all of its channels and the picture is whole blocks.
    pub fn new(
        choice: BlockCompression,
        look: Look,
        channels: usize,
        size: [u32; 3],
    ) -> Result<Self> {
        if !cfg!(feature = "compress") {
            return Err(Error::MissingFeature { feature: "compress", work: "block compression" });
        }
        // Direct3D and WebGPU load no other size. Only the smaller mips may end within a block.
        if !size[0].is_multiple_of(4) || !size[1].is_multiple_of(4) {
            let [width, height, _] = size;
            refuse!(
                "a compressed texture's sides are multiples of 4, not {width}x{height}: make it {}x{}, or leave out compress",
                width.next_multiple_of(4),
                height.next_multiple_of(4)
            );
        }
        let is_normals = look == Look::Normals;
        let (format, room) = match choice {
            BlockCompression::Auto if is_normals => (Self::Bc5, 3..=3),
            BlockCompression::Auto if channels == 1 => (Self::Bc4, 1..=1),
            BlockCompression::Auto | BlockCompression::Bc7 => (Self::Bc7, 1..=4),
            BlockCompression::Bc1 => (Self::Bc1, 1..=3),
            BlockCompression::Bc4 => (Self::Bc4, 1..=1),
            // A shader finds z from x and y.
            BlockCompression::Bc5 if is_normals => (Self::Bc5, 3..=3),
            BlockCompression::Bc5 => (Self::Bc5, 2..=2),
            BlockCompression::Bc6h => (Self::Bc6h, 1..=3),
        };
        if !room.contains(&channels) {
            let [held, remedy] = match (format, channels) {
                (Self::Bc4, _) => ["one channel", "bc7"],
                (Self::Bc5, 1) => ["two channels or normals", "bc4"],
                (Self::Bc5, _) => ["two channels or normals", "bc7"],
                _ => ["three channels", "bc7"],
            };
            refuse!(
                "{choice} holds {held}, and the picture has {channels}: use {remedy}, or auto to suit each map"
            );
        }
        Ok(format)
    }

    /// The bytes in a block.
    pub fn bytes(self) -> usize {
        if matches!(self, Self::Bc1 | Self::Bc4) { 8 } else { 16 }
    }

    /// The channels of the pixels that are compressed. Grey fills red, green and blue where there is room.
    pub fn channels(self, own_channels: usize) -> usize {
        if matches!(self, Self::Bc4 | Self::Bc5) && own_channels < 3 { own_channels } else { 4 }
    }

    /// Checks that it can hold these pixels.
    pub fn check(self, pixels: &[u8], texel: Texel) -> Result<()> {
        let is_negative = |bytes: &[u8]| match texel.sample {
            Sample::F16 => bytemuck::pod_read_unaligned::<half::f16>(bytes).to_f32() < 0.0,
            _ => bytemuck::pod_read_unaligned::<f32>(bytes) < 0.0,
        };
        if self == Self::Bc6h && pixels.chunks_exact(texel.sample.bytes()).any(is_negative) {
            refuse!(
                "bc6h holds no negative values, and the picture has some: map them to 0 to 1 with --range, or use bc4 or bc7"
            );
        }
        Ok(())
    }
}

/// Gathers one level's rows until there are enough for every thread.
pub(super) struct BlockRows {
    format: BlockFormat,
    texel: Texel,
    has_fourth_channel: bool,
    size: [u32; 2],
    /// The rows of this slice that have been taken.
    taken: u32,
    /// RGBA pixels, each row padded to whole blocks.
    pixels: Vec<u8>,
}

impl BlockRows {
    pub fn new(format: BlockFormat, layout: &Layout, size: [u32; 2]) -> Self {
        let has_fourth_channel = layout.own_channels == 4;
        Self { format, texel: layout.texel, has_fourth_channel, size, taken: 0, pixels: Vec::new() }
    }

    /// Takes a row, and returns any blocks that are now complete. They are all of one slice.
    pub fn push(&mut self, row: &[u8], threads: &Rows) -> io::Result<Vec<u8>> {
        let [width, height] = self.size;
        let rgba_bytes = 4 * self.texel.sample.bytes();
        let pitch = width.next_multiple_of(4) as usize * rgba_bytes;
        // The last pixel and the last row fill their blocks, so that no other colour is spent on those.
        let pixels = row.chunks(self.texel.bytes());
        let last = std::iter::repeat(&row[row.len() - self.texel.bytes()..]);
        for pixel in pixels.chain(last).take(pitch / rgba_bytes) {
            self.pixels.extend_from_slice(pixel);
            self.pixels.resize(self.pixels.len().next_multiple_of(rgba_bytes), 0);
        }
        self.taken = (self.taken + 1) % height;
        let strip = 4 * pitch;
        while self.taken == 0 && !self.pixels.len().is_multiple_of(strip) {
            self.pixels.extend_from_within(self.pixels.len() - pitch..);
        }

        let is_whole = self.pixels.len().is_multiple_of(strip);
        if self.taken != 0 && !(is_whole && self.pixels.len() / strip >= threads.batch(strip)) {
            return Ok(Vec::new());
        }
        let strips = self.pixels.chunks(strip).collect();
        let blocks = threads.map(strips, |strip| Ok(self.compress(strip)))?;
        self.pixels.clear();
        Ok(blocks.concat())
    }

    /// The blocks of four rows.
    #[cfg(feature = "compress")]
    fn compress(&self, pixels: &[u8]) -> Vec<u8> {
        use block_compression::encode::{compress_rgba8, compress_rgba16};
        use block_compression::{BC6HSettings, BC7Settings, CompressionVariant as Variant};

        let variant = match self.format {
            BlockFormat::Bc1 => Variant::BC1,
            BlockFormat::Bc4 => Variant::BC4,
            BlockFormat::Bc5 => Variant::BC5,
            BlockFormat::Bc6h => Variant::BC6H(BC6HSettings::very_fast()),
            BlockFormat::Bc7 if self.has_fourth_channel => {
                Variant::BC7(BC7Settings::alpha_very_fast())
            }
            BlockFormat::Bc7 => Variant::BC7(BC7Settings::opaque_very_fast()),
        };
        let width = self.size[0].next_multiple_of(4);
        let mut blocks = vec![0; variant.blocks_byte_size(width, 4)];
        if self.format == BlockFormat::Bc6h {
            // The encoder would read the sign of -0 as a part of its size.
            let halves = pixels.as_chunks().0.iter().map(|&it| u16::from_le_bytes(it) & 0x7FFF);
            let halves: Vec<half::f16> = halves.map(half::f16::from_bits).collect();
            compress_rgba16(variant, &halves, &mut blocks, width, 4, 4 * width);
        } else {
            compress_rgba8(variant, pixels, &mut blocks, width, 4, 4 * width);
        }
        blocks
    }

    #[cfg(not(feature = "compress"))]
    fn compress(&self, _: &[u8]) -> Vec<u8> {
        unreachable!("`BlockFormat::new` refuses every format in this build")
    }
}
