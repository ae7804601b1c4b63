//! KTX2 and DDS: GPU textures with mip chains.
//!
//! Every level's place in the file is known beforehand, so rows are written as they come.

use std::borrow::Cow;
use std::io::{self, Seek, SeekFrom, Write};

use ddsfile::{AlphaMode, Caps, Caps2, D3D10ResourceDimension, DxgiFormat, PixelFormatFlags};

use super::{Format, Layout, Rows, TextureKind};
use crate::post::Sample;
use crate::post::encoding::Encoding;
use crate::post::mips::Downsampler;
use crate::raster::resample::mip_size;

/// A level's rows on their way to the file.
struct Level {
    /// Where the level starts, and the bytes from one slice or face to the next.
    start: u64,
    pitch: u64,
    slice_bytes: u64,
    written: u64,
    waiting: Vec<u8>,
}

impl Level {
    /// Takes some bytes of one slice. They are written in long runs, since each needs a seek.
    fn push(&mut self, bytes: &[u8], out: &mut (impl Write + Seek)) -> io::Result<()> {
        self.waiting.extend_from_slice(bytes);
        let end = self.written + self.waiting.len() as u64;
        if end.is_multiple_of(self.slice_bytes) || self.waiting.len() >= 1 << 18 {
            out.seek(SeekFrom::Start(
                self.start
                    + self.written / self.slice_bytes * self.pitch
                    + self.written % self.slice_bytes,
            ))?;
            out.write_all(&self.waiting)?;
            self.waiting.clear();
            self.written = end;
        }
        Ok(())
    }
}

pub(super) fn write(
    layout: &Layout,
    rows: &mut Rows,
    out: &mut (impl Write + Seek),
) -> io::Result<()> {
    let texel = layout.texel;
    let sizes: Vec<[u32; 3]> = (0..layout.levels)
        .map(|level| mip_size(layout.size, level, layout.kind == TextureKind::Volume))
        .collect();
    let level = |size: &[u32; 3]| {
        let slice_bytes = u64::from(size[0]) * u64::from(size[1]) * texel.bytes() as u64;
        Level { start: 0, pitch: slice_bytes, slice_bytes, written: 0, waiting: Vec::new() }
    };
    let mut levels: Vec<Level> = sizes.iter().map(level).collect();
    let header = if layout.format == Format::Ktx2 { ktx2_header } else { dds_header };
    let header = header(layout, &sizes, &mut levels)?;
    let length = levels.iter().zip(&sizes).map(|(it, size)| it.slice_bytes * u64::from(size[2]));
    check_room(header.len() as u64 + length.sum::<u64>(), out)?;
    out.write_all(&header)?;

    let mut downsamplers: Vec<Downsampler> = sizes
        .windows(2)
        .map(|pair| Downsampler::new(pair[0], pair[1], texel.channels, layout.look))
        .collect();
    let storing = Encoding::plain(texel.channels, texel);
    let mut top = vec![0.0f32; layout.size[0] as usize * texel.channels];
    let mut stored = vec![0; layout.row_bytes()];
    for _ in 0..layout.rows() {
        if layout.levels == 1 {
            rows.fill(&mut stored)?;
            levels[0].push(&stored, out)?;
            continue;
        }
        rows.fill(bytemuck::cast_slice_mut(&mut top))?;
        let mut row = Cow::Borrowed(&top[..]);
        for (index, level) in levels.iter_mut().enumerate() {
            let stored = &mut stored[..row.len() * texel.sample.bytes()];
            storing.encode(&row, stored);
            level.push(stored, out)?;
            let Some(next) = downsamplers.get_mut(index).and_then(|it| it.halve(&row)) else {
                break;
            };
            row = next.into();
        }
    }
    Ok(())
}

/// A file system refuses a seek past its longest file, and says only that an argument is invalid.
fn check_room(length: u64, out: &mut impl Seek) -> io::Result<()> {
    out.seek(SeekFrom::Start(length)).map_err(|_| {
        let cause = format!("it would have {length} bytes, too many for its file system");
        io::Error::new(io::ErrorKind::FileTooLarge, cause)
    })?;
    out.rewind()
}

/// A texel's format in each container.
fn formats(layout: &Layout) -> (ktx2::Format, DxgiFormat) {
    use {DxgiFormat as D, ktx2::Format as K};
    match (layout.texel.sample, layout.texel.channels) {
        (Sample::U8, 1) => (K::R8_UNORM, D::R8_UNorm),
        (Sample::U8, 2) => (K::R8G8_UNORM, D::R8G8_UNorm),
        (Sample::U8, _) if layout.texel.srgb => (K::R8G8B8A8_SRGB, D::R8G8B8A8_UNorm_sRGB),
        (Sample::U8, _) => (K::R8G8B8A8_UNORM, D::R8G8B8A8_UNorm),
        (Sample::U16, 1) => (K::R16_UNORM, D::R16_UNorm),
        (Sample::U16, 2) => (K::R16G16_UNORM, D::R16G16_UNorm),
        (Sample::U16, _) => (K::R16G16B16A16_UNORM, D::R16G16B16A16_UNorm),
        (Sample::F16, _) => (K::R16G16B16A16_SFLOAT, D::R16G16B16A16_Float),
        (Sample::F32, 1) => (K::R32_SFLOAT, D::R32_Float),
        (Sample::F32, 2) => (K::R32G32_SFLOAT, D::R32G32_Float),
        (Sample::F32, _) => (K::R32G32B32A32_SFLOAT, D::R32G32B32A32_Float),
    }
}

/// Places the levels, the smallest first, and returns what comes before them.
fn ktx2_header(layout: &Layout, sizes: &[[u32; 3]], levels: &mut [Level]) -> io::Result<Vec<u8>> {
    let format = formats(layout).0;
    let (basic, type_size) = ktx2::dfd::Basic::from_format(format).map_err(io::Error::other)?;
    let block = ktx2::dfd::Block::Basic(basic).to_vec();
    let dfd_byte_offset = 80 + 24 * layout.levels;
    let dfd_byte_length = 4 + block.len() as u32;
    let metadata = ktx2_metadata(layout);
    let kvd_byte_offset = dfd_byte_offset + dfd_byte_length;
    let mut end = u64::from(kvd_byte_offset) + metadata.len() as u64;
    let mut index = Vec::new();
    for (level, size) in levels.iter_mut().zip(sizes).rev() {
        let byte_length = level.slice_bytes * u64::from(size[2]);
        level.start = end.next_multiple_of(layout.texel.bytes().max(4) as u64);
        end = level.start + byte_length;
        index.insert(
            0,
            ktx2::LevelIndex {
                byte_offset: level.start,
                byte_length,
                uncompressed_byte_length: byte_length,
            }
            .as_bytes(),
        );
    }
    let header = ktx2::Header {
        format: Some(format),
        type_size,
        pixel_width: layout.size[0],
        pixel_height: layout.size[1],
        pixel_depth: if layout.kind == TextureKind::Volume { layout.size[2] } else { 0 },
        layer_count: 0,
        face_count: if layout.kind == TextureKind::Cube { 6 } else { 1 },
        level_count: layout.levels,
        supercompression_scheme: None,
        index: ktx2::Index {
            dfd_byte_offset,
            dfd_byte_length,
            kvd_byte_offset,
            kvd_byte_length: metadata.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    Ok([&header.as_bytes()[..], &index.concat(), &dfd_byte_length.to_le_bytes(), &block, &metadata]
        .concat())
}

/// Says that rows run upwards, if they do, and what wrote the file. Keys go in order.
fn ktx2_metadata(layout: &Layout) -> Vec<u8> {
    let orientation = match layout.kind {
        TextureKind::Volume => "KTXorientation\0rui\0",
        _ => "KTXorientation\0ru\0",
    };
    let writer = concat!("KTXwriter\0noisewright v", env!("CARGO_PKG_VERSION"), "\0");
    let mut metadata = Vec::new();
    for entry in layout.is_flipped.then_some(orientation).into_iter().chain([writer]) {
        metadata.extend((entry.len() as u32).to_le_bytes());
        metadata.extend(entry.as_bytes());
        metadata.resize(metadata.len().next_multiple_of(4), 0);
    }
    metadata
}

/// Places the levels, the largest first and a cube's face by face, and returns what comes before them.
fn dds_header(layout: &Layout, sizes: &[[u32; 3]], levels: &mut [Level]) -> io::Result<Vec<u8>> {
    let [width, height, depth] = layout.size;
    let format = formats(layout).1;
    let (depth, caps, dimension) = match layout.kind {
        TextureKind::Image => (None, None, D3D10ResourceDimension::Texture2D),
        TextureKind::Volume => {
            // The crate sets the flag for a depth only if that is over 1.
            (Some(depth.max(2)), Some(Caps2::VOLUME), D3D10ResourceDimension::Texture3D)
        }
        TextureKind::Cube => (
            None,
            Some(Caps2::CUBEMAP | Caps2::CUBEMAP_ALLFACES),
            D3D10ResourceDimension::Texture2D,
        ),
    };
    let mut header =
        ddsfile::Header::new_dxgi(height, width, depth, format, Some(layout.levels), None, caps)
            .map_err(io::Error::other)?;
    header.depth = depth.map(|_| layout.size[2]);
    header.caps.set(Caps::COMPLEX, layout.levels > 1 || caps.is_some());
    // The crate also claims the old RGB masks, which some readers then trust over the format.
    header.spf.flags = PixelFormatFlags::FOURCC;
    header.spf.rgb_bit_count = None;
    let mut bytes = b"DDS ".to_vec();
    header.write(&mut bytes).map_err(io::Error::other)?;
    let extension = ddsfile::Header10::new(
        format,
        layout.kind == TextureKind::Cube,
        dimension,
        1,
        if layout.has_alpha() { AlphaMode::Straight } else { AlphaMode::Unknown },
    );
    extension.write(&mut bytes).map_err(io::Error::other)?;

    let mut end: u64 = bytes.len() as u64;
    let chain: u64 = levels.iter().map(|level| level.slice_bytes).sum();
    for (level, size) in levels.iter_mut().zip(sizes) {
        level.start = end;
        if layout.kind == TextureKind::Cube {
            level.pitch = chain;
            end += level.slice_bytes;
        } else {
            end += level.slice_bytes * u64::from(size[2]);
        }
    }
    Ok(bytes)
}
