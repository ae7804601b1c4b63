//! The headers of KTX2 and DDS files, and where each puts its levels.

use std::io;

use ddsfile::{AlphaMode, Caps, Caps2, D3D10ResourceDimension, DxgiFormat, PixelFormatFlags};

use super::Level;
use super::blocks::BlockFormat;
use crate::files::output::{Layout, TextureKind};
use crate::post::Sample;

/// A texel's format in each container.
fn formats(layout: &Layout) -> (ktx2::Format, DxgiFormat) {
    use {DxgiFormat as D, ktx2::Format as K};
    if let Some(blocks) = layout.blocks {
        return match (blocks, layout.texel.srgb) {
            (BlockFormat::Bc1, true) => (K::BC1_RGB_SRGB_BLOCK, D::BC1_UNorm_sRGB),
            (BlockFormat::Bc1, false) => (K::BC1_RGB_UNORM_BLOCK, D::BC1_UNorm),
            (BlockFormat::Bc4, _) => (K::BC4_UNORM_BLOCK, D::BC4_UNorm),
            (BlockFormat::Bc5, _) => (K::BC5_UNORM_BLOCK, D::BC5_UNorm),
            (BlockFormat::Bc6h, _) => (K::BC6H_UFLOAT_BLOCK, D::BC6H_UF16),
            (BlockFormat::Bc7, true) => (K::BC7_SRGB_BLOCK, D::BC7_UNorm_sRGB),
            (BlockFormat::Bc7, false) => (K::BC7_UNORM_BLOCK, D::BC7_UNorm),
        };
    }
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
pub(super) fn ktx2_header(
    layout: &Layout,
    sizes: &[[u32; 3]],
    levels: &mut [Level],
) -> io::Result<Vec<u8>> {
    let format = formats(layout).0;
    let (basic, type_size) = ktx2::dfd::Basic::from_format(format).map_err(io::Error::other)?;
    let block = ktx2::dfd::Block::Basic(basic).to_vec();
    let dfd_byte_offset = 80 + 24 * layout.levels;
    let dfd_byte_length = 4 + block.len() as u32;
    let metadata = ktx2_metadata(layout);
    let kvd_byte_offset = dfd_byte_offset + dfd_byte_length;
    let mut end = u64::from(kvd_byte_offset) + metadata.len() as u64;
    let alignment = layout.blocks.map_or(layout.texel.bytes().max(4), BlockFormat::bytes);
    let mut index = Vec::new();
    for (level, size) in levels.iter_mut().zip(sizes).rev() {
        let byte_length = level.slice_bytes * u64::from(size[2]);
        level.start = end.next_multiple_of(alignment as u64);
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
pub(super) fn dds_header(
    layout: &Layout,
    sizes: &[[u32; 3]],
    levels: &mut [Level],
) -> io::Result<Vec<u8>> {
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
