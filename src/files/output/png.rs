//! PNG, compressed on every core.
//!
//! The png crate writes the file's chunks, but compresses on one thread. So runs of rows are
//! filtered and deflated apart here, each ending on a whole byte, and joined into one stream.

use std::io::{self, Write};

use png::{BitDepth, ColorType, chunk::IDAT};

use super::{Compression, Layout, Rows};

/// The bytes in a run. It is fixed, so the file does not depend on threads or bands.
const RUN: usize = 1 << 19;

pub(super) fn write(layout: &Layout, rows: &mut Rows, out: &mut dyn Write) -> io::Result<()> {
    let row_bytes = layout.row_bytes();
    let texel = layout.texel;
    let mut encoder = png::Encoder::new(out, layout.size[0], layout.rows() as u32);
    encoder.set_depth(if texel.sample.bytes() == 1 { BitDepth::Eight } else { BitDepth::Sixteen });
    encoder.set_color(match texel.channels {
        1 => ColorType::Grayscale,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    });
    if texel.srgb {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    for (key, text) in &layout.notes {
        encoder.add_itxt_chunk((*key).into(), text.clone()).map_err(plain)?;
    }
    let mut writer = encoder.write_header().map_err(plain)?;
    // A zlib header, the runs, then an empty last block and the checksum.
    writer.write_chunk(IDAT, &[0x78, 0x01]).map_err(plain)?;
    let mut checksum = simd_adler32::Adler32::new();
    let mut above = vec![0; row_bytes];
    let run_rows = RUN.div_ceil(row_bytes);
    let mut left = layout.rows();
    while left > 0 {
        let mut runs = Vec::new();
        while left > 0 && runs.len() < rows.batch(run_rows * row_bytes) {
            let run = rows.take(run_rows.min(left) * row_bytes)?;
            left -= run.len() / row_bytes;
            runs.push((std::mem::replace(&mut above, run[run.len() - row_bytes..].to_vec()), run));
        }
        let compress = |(above, run): (Vec<u8>, Vec<u8>)| {
            let filtered = filter(layout, above, run);
            Ok((deflate(&filtered, layout.compression)?, filtered))
        };
        for (compressed, filtered) in rows.map(runs, compress)? {
            checksum.write(&filtered);
            writer.write_chunk(IDAT, &compressed).map_err(plain)?;
        }
    }
    writer
        .write_chunk(IDAT, &[&[0x03, 0x00][..], &checksum.finish().to_be_bytes()].concat())
        .map_err(plain)?;
    writer.finish().map_err(plain)
}

/// The system's own error where there is one, so that a closed pipe can be told from others.
fn plain(error: png::EncodingError) -> io::Error {
    if let png::EncodingError::IoError(error) = error { error } else { io::Error::other(error) }
}

/// Makes samples big-endian, and applies Paeth's filter to every row.
fn filter(layout: &Layout, mut above: Vec<u8>, mut run: Vec<u8>) -> Vec<u8> {
    if layout.texel.sample.bytes() == 2 {
        for bytes in [&mut above, &mut run] {
            bytes
                .as_chunks_mut::<2>()
                .0
                .iter_mut()
                .for_each(|pair| *pair = u16::from_le_bytes(*pair).to_be_bytes());
        }
    }
    let pixel = layout.texel.bytes();
    let width = above.len();
    let mut filtered = vec![4; run.len() / width * (width + 1)];
    let mut above = &above[..];
    for (row, out) in run.chunks(width).zip(filtered.chunks_mut(width + 1)) {
        let (first, rest) = out[1..].split_at_mut(pixel);
        first
            .iter_mut()
            .zip(row.iter().zip(above))
            .for_each(|(out, (byte, up))| *out = byte.wrapping_sub(*up));
        for ((out, byte), ((&left, &up), &corner)) in
            rest.iter_mut().zip(&row[pixel..]).zip(row.iter().zip(&above[pixel..]).zip(above))
        {
            *out = byte.wrapping_sub(paeth(left, up, corner));
        }
        above = row;
    }
    filtered
}

/// Whichever neighbour is nearest to `left + up - corner`, in byte arithmetic that vectorises.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let from_left = up.abs_diff(corner);
    let from_up = left.abs_diff(corner);
    // With both on one side of the corner, the corner is the furthest.
    let from_corner =
        if (left < corner) == (up < corner) { 255 } else { from_left.abs_diff(from_up) };
    let other = if from_up <= from_corner { up } else { corner };
    if from_left <= from_up.min(from_corner) { left } else { other }
}

/// Deflate blocks of which none is marked as the last, and which end on a whole byte.
fn deflate(bytes: &[u8], compression: Compression) -> io::Result<Vec<u8>> {
    let level = match compression {
        Compression::Fast if is_fdeflate_known() => return deflate_quickly(bytes),
        Compression::Fast => 1,
        Compression::None => 0,
        Compression::Balanced => 4,
        Compression::Best => 9,
    };
    let mut encoder =
        flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::new(level));
    encoder.write_all(bytes)?;
    encoder.flush()?;
    Ok(std::mem::take(encoder.get_mut()))
}

/// Whether fdeflate has the Huffman table that [`deflate_quickly`] was tested with. Another might end a
/// block on a 0, and the joined stream would be corrupt.
fn is_fdeflate_known() -> bool {
    simd_adler32::adler32(&&fdeflate::compress_to_vec(&[])[..]) == 0x05DB_1EEC
}

/// fdeflate writes a whole zlib stream of one block, whose last bit is a 1.
fn deflate_quickly(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut compressor = fdeflate::Compressor::new(Vec::with_capacity(bytes.len()))?;
    compressor.write_data(bytes)?;
    let mut block = compressor.finish()?;
    block.truncate(block.len() - 4);
    block.drain(..2);
    block[0] &= !1;
    // An empty stored block reaches the next whole byte. Its three zero bits may fit the padding.
    if block[block.len() - 1].leading_zeros() < 3 {
        block.push(0);
    }
    block.extend([0x00, 0x00, 0xFF, 0xFF]);
    Ok(block)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    #[test]
    fn quick_runs_join_into_one_stream() {
        assert!(super::is_fdeflate_known());
        let mut paddings = std::collections::HashSet::new();
        for length in (1..200).chain([70_000, 2 * super::RUN]) {
            let byte =
                |index: usize| if index % 97 < 30 { 0 } else { (index * index / 7 + length) as u8 };
            let bytes: Vec<u8> = (0..length).map(byte).collect();
            let whole = fdeflate::compress_to_vec(&bytes);
            assert_eq!(whole[2] & 1, 1, "the first block is not the last");
            paddings.insert(whole[whole.len() - 5].leading_zeros());

            let run = super::deflate_quickly(&bytes).unwrap();
            let stream = [&run, &run, &[0x03, 0x00][..]].concat();
            let mut inflated = Vec::new();
            flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut inflated).unwrap();
            assert!(inflated == bytes.repeat(2), "{length} bytes");
        }
        // Streams ended on each bit of their last byte, and always on a 1.
        assert_eq!(paddings, (0..8).collect());
    }
}
