//! Heightmaps in image files.

use std::fs::File;
use std::io::{BufReader, Seek};

use exr::prelude::{ReadChannels, ReadLayers};
use image::{DynamicImage, ImageDecoder};
use tiff::decoder::DecodingResult;

use super::Decoded;
use crate::post::Heightmap;

/// The heights of grey pixels, which may be stored as RGB and may have alpha.
fn grey<T: Copy>(
    size: [u32; 2],
    samples: &[T],
    bits: Option<u32>,
    number: impl Fn(T) -> f32,
) -> Decoded<Heightmap> {
    let channels = (samples.len() / (size[0] as usize * size[1] as usize)).max(1);
    let top = bits.map_or(1.0, |bits| ((1 << bits) - 1) as f32);
    let map = Heightmap::new(
        size[0],
        size[1],
        samples.iter().step_by(channels).map(|&it| number(it) / top).collect(),
    )?;
    let is_colored =
        |pixel: &[T]| channels >= 3 && pixel[1..3].iter().any(|&it| number(it) != number(pixel[0]));
    match samples.chunks(channels).position(is_colored) {
        Some(index) => Err(format!(
            "the pixel at x = {}, y = {} is not grey",
            index % size[0] as usize,
            index / size[0] as usize
        )
        .into()),
        None => Ok(Heightmap { bits, ..map }),
    }
}

pub(super) fn png(file: BufReader<File>) -> Decoded<Heightmap> {
    let decoder = image::codecs::png::PngDecoder::new(file)?;
    let (width, height) = decoder.dimensions();
    let color = decoder.color_type();
    Heightmap::check_size(width, height)?;
    let image = DynamicImage::from_decoder(decoder)?;
    match color.bytes_per_pixel() / color.channel_count() {
        1 => grey([width, height], image.as_bytes(), Some(8), f32::from),
        _ => grey::<u16>(
            [width, height],
            bytemuck::cast_slice(image.as_bytes()),
            Some(16),
            f32::from,
        ),
    }
}

pub(super) fn tiff(file: BufReader<File>) -> Decoded<Heightmap> {
    let mut limits = tiff::decoder::Limits::default();
    limits.decoding_buffer_size = u32::MAX as usize;
    limits.intermediate_buffer_size = u32::MAX as usize;
    let mut decoder = tiff::decoder::Decoder::new(file)?.with_limits(limits);
    let size: [u32; 2] = decoder.dimensions()?.into();
    Heightmap::check_size(size[0], size[1])?;
    match decoder.colortype()? {
        tiff::ColorType::Gray(8..)
        | tiff::ColorType::GrayA(8..)
        | tiff::ColorType::RGB(8..)
        | tiff::ColorType::RGBA(8..) => {}
        tiff::ColorType::Multiband { bit_depth: 8.., num_samples: 1 | 2 } => {}
        other => {
            return Err(
                format!("its pixels are {other:?}, not grey or RGB of 8 bits or more").into()
            );
        }
    }
    if decoder.more_images() && decoder.find_tag(tiff::tags::Tag::NewSubfileType)?.is_none() {
        decoder.next_image()?;
        // Smaller pages are previews. Equal ones are a volume.
        if <[u32; 2]>::from(decoder.dimensions()?) == size {
            return Err("it has several pages, and a heightmap has one".into());
        }
        decoder.seek_to_image(0)?;
    }
    match decoder.read_image()? {
        DecodingResult::U8(samples) => grey(size, &samples, Some(8), f32::from),
        DecodingResult::U16(samples) => grey(size, &samples, Some(16), f32::from),
        DecodingResult::I16(samples) => grey(size, &samples, None, f32::from),
        DecodingResult::I32(samples) => grey(size, &samples, None, |it| it as f32),
        DecodingResult::U32(samples) => grey(size, &samples, None, |it| it as f32),
        DecodingResult::F16(samples) => grey(size, &samples, None, f32::from),
        DecodingResult::F32(samples) => grey(size, &samples, None, f32::from),
        DecodingResult::F64(samples) => grey(size, &samples, None, |it| it as f32),
        _ => Err("its samples are signed bytes or 64-bit integers".into()),
    }
}

pub(super) fn exr(mut file: BufReader<File>) -> Decoded<Heightmap> {
    let area = exr::meta::MetaData::read_from_buffered(&mut file, false)?.headers[0].layer_size;
    let size = [u32::try_from(area.0)?, u32::try_from(area.1)?];
    Heightmap::check_size(size[0], size[1])?;
    file.rewind()?;
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels()
        .first_valid_layer();
    let channels = reader.all_attributes().from_buffered(file)?.layer_data.channel_data.list;
    let named =
        |name: &&str| channels.iter().find(|channel| channel.name.eq_case_insensitive(name));
    // Red alone is a height too: engines export one channel of an RGB texture.
    let channel =
        ["Y", "R", "Z"].iter().find_map(named).or(channels.first()).ok_or("it has no channels")?;
    Ok(Heightmap::new(size[0], size[1], channel.sample_data.values_as_f32().collect())?)
}
