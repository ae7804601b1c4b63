//! Heightmaps in OpenEXR files, which may have many layers and parts. Only one part is decoded, a
//! block at a time, and only the heights are kept.

mod channels;

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use bstr::ByteSlice;
use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::math::Vec2;
use exr::meta::MetaData;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;

use super::element::Element;
use super::pixels::{PixelReader, Storage};
use super::raster::Raster;
use super::{ByteOrder, Decoded, Input};
use crate::warning::Warning;
use channels::{Channel, ChannelChoice};

pub(super) fn read(mut file: BufReader<File>, input: &Input) -> Decoded<Raster> {
    let meta = MetaData::read_from_buffered(&mut file, false);
    let is_read = |header: &Header| !header.compression.to_string().starts_with("ht j2k");
    if !meta.as_ref().is_ok_and(|meta| meta.headers.iter().all(is_read)) {
        check_compression(&mut file)?;
    }
    let headers = meta?.headers;
    let all = channels::list(&headers);
    let choice = channels::choose(&all, input)?;
    let chosen = choice.terms[0].0;
    let header = &headers[chosen.part];
    let pixel_bytes = header.channels.bytes_per_pixel as u64;
    for size in [header.layer_size, header.shared_attributes.display_window.size] {
        input.check_size([size.0.try_into()?, size.1.try_into()?])?;
    }
    input.check_bytes(header.layer_size.area() as u64 * pixel_bytes)?;
    // Every part's blocks are listed, whichever is read.
    input.check_bytes(headers.iter().map(|it| it.chunk_count as u64 * 64).sum())?;

    file.rewind()?;
    let mut part = ExrPart::new(header, &choice);
    let blocks = exr::block::read(file, false)?
        .filter_chunks(false, |_, _, it| it.layer == chosen.part && it.level == Vec2(0, 0))?;
    for block in blocks.sequential_decompressor(false) {
        part.take(&block?)?;
    }

    let mut raster = part.displayed(&Input { channel: None, ..input.clone() })?;
    let is_rival =
        |other: &&&Channel| other.part != chosen.part || part.rivals[&other.index].is_real();
    let others: Vec<String> =
        choice.others.iter().filter(is_rival).map(|other| other.name.clone()).collect();
    if !others.is_empty() || (chosen.is_alpha() && input.channel.is_none()) {
        raster.warnings.push(Warning::GuessedChannel { channel: chosen.name.clone(), others });
    }
    Ok(raster)
}

/// Names a compression that the `exr` crate lacks. It would call the newer ones only unknown.
fn check_compression(file: &mut BufReader<File>) -> Decoded<()> {
    const ATTRIBUTE: &[u8] = b"compression\0compression\0\x01\0\0\0";
    let mut start = Vec::new();
    file.rewind()?;
    file.take(1 << 20).read_to_end(&mut start)?;
    let mut numbers = start.find_iter(ATTRIBUTE).filter_map(|at| start.get(at + ATTRIBUTE.len()));
    let name = match numbers.find(|&&number| number >= 10) {
        None => return Ok(()),
        Some(10 | 11) => "HTJ2K".into(),
        Some(12) => "LJ2K".into(),
        Some(13) => "ZSTD".into(),
        Some(number) => format!("number {number}"),
    };
    Err(format!("its compression is {name}: save it with ZIP or PIZ").into())
}

/// What is known so far of a channel that might be the heights instead.
#[derive(Default)]
struct Rival {
    first: Option<f32>,
    varies: bool,
    differs: bool,
}

impl Rival {
    fn is_real(&self) -> bool {
        self.varies && self.differs
    }
}

/// The part that has the heights, as its blocks arrive.
struct ExrPart<'a> {
    header: &'a Header,
    /// Each by its channel's index.
    weights: HashMap<usize, f32>,
    rivals: HashMap<usize, Rival>,
    /// Over the data window. A block that never comes leaves NaN.
    heights: Vec<f32>,
}

impl<'a> ExrPart<'a> {
    fn new(header: &'a Header, choice: &ChannelChoice) -> Self {
        let rivals = choice.others.iter().filter(|it| it.part == choice.terms[0].0.part);
        Self {
            header,
            weights: choice.terms.iter().map(|(it, weight)| (it.index, *weight)).collect(),
            rivals: rivals.map(|it| (it.index, Rival::default())).collect(),
            heights: vec![f32::NAN; header.layer_size.area()],
        }
    }

    fn element(&self, channel: usize) -> Element {
        match self.header.channels.list[channel].sample_type {
            SampleType::F16 => Element::F16,
            SampleType::F32 => Element::F32,
            SampleType::U32 => Element::U32,
        }
    }

    fn take(&mut self, block: &UncompressedBlock) -> Decoded<()> {
        let channels = &self.header.channels;
        let exr::block::BlockIndex { pixel_position, pixel_size, .. } = block.index;
        let end = pixel_position + pixel_size;
        if block.data.len() != pixel_size.area() * channels.bytes_per_pixel
            || end.0 > self.header.layer_size.0
            || end.1 > self.header.layer_size.1
        {
            return Err("one of its blocks is damaged".into());
        }
        let first_term = self.weights.keys().min().copied();
        // The heights come first, since the rivals are compared with them.
        let lines = || block.lines(channels);
        for (line, is_term) in lines().map(|it| (it, true)).chain(lines().map(|it| (it, false))) {
            let channel = line.location.channel;
            let element = self.element(channel);
            let samples =
                || element.numbers(line.value, ByteOrder::Little).into_iter().map(|it| it as f32);
            let Vec2(x, y) = line.location.position;
            let heights = &mut self.heights[y * self.header.layer_size.0 + x..];
            if let Some(weight) = self.weights.get(&channel).filter(|_| is_term) {
                let is_first = first_term == Some(channel);
                for (sample, height) in samples().zip(heights) {
                    *height = if is_first { weight * sample } else { *height + weight * sample };
                }
            } else if let Some(rival) =
                self.rivals.get_mut(&channel).filter(|it| !is_term && !it.is_real())
            {
                for (sample, height) in samples().zip(heights) {
                    rival.varies |= sample != *rival.first.get_or_insert(sample);
                    rival.differs |= sample.to_bits() != height.to_bits();
                }
            }
        }
        Ok(())
    }

    /// The display window: without any overscan, and with voids where there is no data.
    fn displayed(&self, input: &Input) -> Decoded<Raster> {
        let pair = |Vec2(x, y): Vec2<usize>| [x as i64, y as i64];
        let display = self.header.shared_attributes.display_window;
        let data = self.header.own_attributes.layer_position;
        let shift = [(data.0, display.position.0), (data.1, display.position.1)]
            .map(|(data, display)| i64::from(data) - i64::from(display));
        let [size, shown] = [self.header.layer_size, display.size].map(pair);
        // Counted in the data window.
        let [columns, rows] =
            [0, 1].map(|axis| (-shift[axis]).max(0)..size[axis].min(shown[axis] - shift[axis]));
        if columns.is_empty() || rows.is_empty() {
            return Err("its data lie outside its display window".into());
        }
        let kept = [&columns, &rows].map(|it| (it.end - it.start) as u32);
        let is_half = self.weights.keys().all(|&it| self.element(it) == Element::F16);
        let storage = Storage::new(kept, if is_half { Element::F16 } else { Element::F32 }, input)?;
        let mut reader = PixelReader::new(storage, input)?;
        for y in rows {
            let row = &self.heights[(y * size[0] + columns.start) as usize..][..kept[0] as usize];
            row.iter().for_each(|&height| reader.push(&[height.into()]));
        }
        let mut raster = reader.finish()?;
        raster.pad(shown.map(|side| side as u32), shift.map(|it| it.max(0) as usize));
        Ok(raster)
    }
}
