//! KTX2 and DDS: GPU textures with mip chains.
//!
//! Every level's place in the file is known beforehand, so rows are written as they come.

pub(super) mod blocks;
mod coverage;
mod headers;

use std::borrow::Cow;
use std::io::{self, Seek, SeekFrom, Write};

use super::{Format, Layout, Rows, TextureKind};
use crate::post::encoding::Encoding;
use crate::post::mips::Downsampler;
use crate::raster::resample::mip_size;
use blocks::BlockRows;
use coverage::HeldMips;
use headers::{dds_header, ktx2_header};

/// A level's rows on their way to the file.
struct Level {
    /// Where the level starts, and the bytes from one slice or face to the next.
    start: u64,
    pitch: u64,
    slice_bytes: u64,
    written: u64,
    waiting: Vec<u8>,
    /// If the level is compressed, the rows that are yet to be.
    blocks: Option<BlockRows>,
}

impl Level {
    /// A level that the header has yet to place.
    fn new(layout: &Layout, [width, height, _]: [u32; 3]) -> Self {
        let (side, bytes) = layout.blocks.map_or((1, layout.texel.bytes()), |it| (4, it.bytes()));
        let slice_bytes =
            u64::from(width.div_ceil(side)) * u64::from(height.div_ceil(side)) * bytes as u64;
        let blocks = layout.blocks.map(|format| BlockRows::new(format, layout, [width, height]));
        Self { start: 0, pitch: slice_bytes, slice_bytes, written: 0, waiting: Vec::new(), blocks }
    }

    /// Takes the next row of pixels. They are compressed on the threads of `rows`.
    fn push_row(
        &mut self,
        row: &[u8],
        rows: &Rows,
        out: &mut (impl Write + Seek),
    ) -> io::Result<()> {
        match self.blocks.as_mut().map(|blocks| blocks.push(row, rows)).transpose()? {
            None => self.push(row, out),
            Some(blocks) if blocks.is_empty() => Ok(()),
            Some(blocks) => self.push(&blocks, out),
        }
    }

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
    let mut levels: Vec<Level> = sizes.iter().map(|&size| Level::new(layout, size)).collect();
    let header = if layout.format == Format::Ktx2 { ktx2_header } else { dds_header };
    let header = header(layout, &sizes, &mut levels)?;
    let length = levels.iter().zip(&sizes).map(|(it, size)| it.slice_bytes * u64::from(size[2]));
    check_room(header.len() as u64 + length.sum::<u64>(), out)?;
    out.write_all(&header)?;

    let mut stored = vec![0; layout.row_bytes()];
    if let [only] = &mut levels[..] {
        return (0..layout.rows()).try_for_each(|_| {
            rows.fill(&mut stored)?;
            only.push_row(&stored, rows, out)
        });
    }

    let storing = Encoding::plain(texel.channels, texel);
    let mut store = |level: usize, row: &[f32], rows: &Rows| {
        let stored = &mut stored[..row.len() * texel.sample.bytes()];
        storing.encode(row, stored);
        levels[level].push_row(stored, rows, out)
    };
    let mut downsamplers: Vec<Downsampler> = sizes
        .windows(2)
        .map(|pair| Downsampler::new(pair[0], pair[1], texel.channels, layout.look))
        .collect();
    let mut held = layout.alpha_cutoff.map(|cutoff| HeldMips::new(cutoff, &sizes)).transpose()?;
    let mut top = vec![0.0f32; layout.size[0] as usize * texel.channels];
    for _ in 0..layout.rows() {
        rows.fill(bytemuck::cast_slice_mut(&mut top))?;
        store(0, &top, rows)?;
        held.iter_mut().for_each(|held| held.count_top(&top));
        let mut row = Cow::Borrowed(&top[..]);
        for (level, downsampler) in (1..).zip(&mut downsamplers) {
            let Some(halved) = downsampler.halve(&row) else { break };
            match &mut held {
                Some(held) => held.hold(level, &halved)?,
                None => store(level, &halved, rows)?,
            }
            row = halved.into();
        }
    }
    held.map_or(Ok(()), |held| held.release(|level, row| store(level, row, rows)))
}

/// A file system refuses a seek past its longest file, and says only that an argument is invalid.
fn check_room(length: u64, out: &mut impl Seek) -> io::Result<()> {
    out.seek(SeekFrom::Start(length)).map_err(|_| {
        let cause = format!("it would have {length} bytes, too many for its file system");
        io::Error::new(io::ErrorKind::FileTooLarge, cause)
    })?;
    out.rewind()
}
