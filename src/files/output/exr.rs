//! OpenEXR, in scan lines.

use std::io::{self, Seek, Write};

use exr::block::UncompressedBlock;
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::{AttributeValue, ChannelDescription, LineOrder, SampleType, Text};
use exr::meta::header::Header;
use half::f16;

use super::{Compression, Layout, Rows};

pub(super) fn write(layout: &Layout, rows: &mut Rows, out: impl Write + Seek) -> io::Result<()> {
    let size = layout.texel.sample.bytes();
    let channels = layout.texel.channels;
    // The format orders channels by name, which is RGBA backwards.
    let names: &[&str] = if channels == 1 { &["Y"] } else { &["A", "B", "G", "R"][4 - channels..] };
    let kind = if size == 2 { SampleType::F16 } else { SampleType::F32 };
    let descriptions = names.iter().map(|&name| ChannelDescription::named(name, kind)).collect();
    let compression = match layout.compression {
        // Floats of noise are mostly random bits, which no quick method shrinks.
        Compression::None | Compression::Fast => exr::compression::Compression::Uncompressed,
        Compression::Balanced | Compression::Best => exr::compression::Compression::ZIP16,
    };
    let header =
        Header::new("noise".into(), (layout.size[0] as usize, layout.rows()), descriptions);
    let mut header =
        header.with_encoding(compression, BlockDescription::ScanLines, LineOrder::Increasing);
    header.own_attributes.layer_name = None;
    for (key, text) in &layout.notes {
        let text = AttributeValue::Text(Text::from_slice_unchecked(text.as_bytes()));
        header.own_attributes.other.insert((*key).into(), text);
    }

    let batch = rows.batch(layout.row_bytes() * compression.scan_lines_per_block());
    let written = exr::block::write(out, [header].into_iter().collect(), true, |meta, writer| {
        let mut indices =
            exr::block::enumerate_ordered_header_block_indices(&meta.headers).peekable();
        while indices.peek().is_some() {
            let blocks = indices.by_ref().take(batch).map(|(number, index)| {
                Ok((number, index, rows.take(index.pixel_size.area() * size * channels)?))
            });
            let blocks = blocks.collect::<io::Result<Vec<_>>>()?;
            let chunks = rows.map(blocks, |(number, index, mut pixels)| {
                if layout.has_alpha() {
                    premultiply(&mut pixels, size);
                }
                let data = if channels == 1 { pixels } else { by_channel(layout, &pixels) };
                Ok((
                    number,
                    UncompressedBlock { index, data }
                        .compress_to_chunk(&meta.headers)
                        .map_err(plain)?,
                ))
            })?;
            chunks.into_iter().try_for_each(|(number, chunk)| writer.write_chunk(number, chunk))?;
        }
        Ok(())
    });
    written.map_err(plain)
}

/// The format's colours are multiplied by their alpha. `size` is the bytes in a sample.
fn premultiply(pixels: &mut [u8], size: usize) {
    fn each<const N: usize>(pixels: &mut [u8], times: fn([u8; N], [u8; N]) -> [u8; N]) {
        for [colors @ .., alpha] in pixels.as_chunks_mut().0.as_chunks_mut::<4>().0 {
            *colors = colors.map(|color| times(color, *alpha));
        }
    }
    match size {
        2 => each(pixels, |a, b| (f16::from_le_bytes(a) * f16::from_le_bytes(b)).to_le_bytes()),
        _ => each(pixels, |a, b| (f32::from_le_bytes(a) * f32::from_le_bytes(b)).to_le_bytes()),
    }
}

/// Each row as one channel after another, the last first.
fn by_channel(layout: &Layout, pixels: &[u8]) -> Vec<u8> {
    let size = layout.texel.sample.bytes();
    let mut data = Vec::with_capacity(pixels.len());
    for row in pixels.chunks(layout.row_bytes()) {
        for channel in (0..layout.texel.channels).rev() {
            row.chunks(layout.texel.bytes())
                .for_each(|pixel| data.extend_from_slice(&pixel[channel * size..][..size]));
        }
    }
    data
}

fn plain(error: exr::error::Error) -> io::Error {
    if let exr::error::Error::Io(error) = error { error } else { io::Error::other(error) }
}
