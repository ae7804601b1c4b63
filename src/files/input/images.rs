//! Heightmaps in PNG, JPEG and other ordinary pictures.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use jpeg_decoder::PixelFormat;

use super::element::Element;
use super::pixels::Storage;
use super::raster::Raster;
use super::{Decoded, Input};

/// The longest colour profile. A printer's has a few megabytes.
const MAX_PROFILE: usize = 1 << 26;

pub(super) fn png(mut file: BufReader<File>, input: &Input) -> Decoded<Raster> {
    // GDAL names the no-data value as the one colour that is clear.
    let has_key = png::Decoder::new(&mut file).read_info().map(|reader| {
        reader.info().trns.is_some() && reader.info().color_type != png::ColorType::Indexed
    })?;
    check_profile(&mut file)?;
    file.rewind()?;
    any(file, ImageFormat::Png, has_key, input)
}

/// Refuses a PNG whose profile inflates past the limit. Its chunks are known to be whole.
fn check_profile(file: &mut BufReader<File>) -> Decoded<()> {
    file.seek(std::io::SeekFrom::Start(8))?;
    loop {
        let mut head = [[0; 4]; 2];
        file.read_exact(head.as_flattened_mut())?;
        let length = u32::from_be_bytes(head[0]);
        match &head[1] {
            b"IDAT" => return Ok(()),
            b"iCCP" => {
                let mut chunk = Vec::new();
                file.take(length.into()).read_to_end(&mut chunk)?;
                // A name, a zero and a method come first.
                let stream = chunk.splitn(3, |&byte| byte == 0).nth(2).unwrap_or_default();
                return match fdeflate::decompress_to_vec_bounded(stream, MAX_PROFILE) {
                    Err(fdeflate::BoundedDecompressionError::OutputTooLarge { .. }) => {
                        Err(format!("its colour profile has more than {MAX_PROFILE} bytes").into())
                    }
                    _ => Ok(()),
                };
            }
            _ => file.seek_relative(i64::from(length) + 4)?,
        }
    }
}

/// A picture, or the first frame of one. With `is_masked`, a clear pixel is a void.
pub(super) fn any(
    file: BufReader<File>,
    format: ImageFormat,
    is_masked: bool,
    input: &Input,
) -> Decoded<Raster> {
    let mut reader = ImageReader::with_format(file, format);
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(input.budget());
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let color = decoder.color_type();
    let element =
        if color.bytes_per_pixel() == color.channel_count() { Element::U8 } else { Element::U16 };
    let storage = Storage::new(decoder.dimensions().into(), element, input)?
        .with_channels(color.channel_count().into(), is_masked);
    input.check_bytes(storage.length())?;
    let orientation = decoder.orientation()?;
    let mut raster = storage.read(DynamicImage::from_decoder(decoder)?.as_bytes(), input)?;
    raster.orient(orientation.to_exif().into());
    Ok(raster)
}

pub(super) fn jpeg(file: BufReader<File>, input: &Input) -> Decoded<Raster> {
    if input.encoding.is_some() {
        return Err("JPEG's loss scrambles what --encoding unpacks: use the tile as PNG".into());
    }
    let mut decoder = jpeg_decoder::Decoder::new(file);
    decoder.read_info()?;
    let info = decoder.info().ok_or("it has no picture")?;
    let storage = Storage::new([info.width, info.height].map(u32::from), Element::U8, input)?;
    let channels = match info.pixel_format {
        PixelFormat::L8 => 1,
        PixelFormat::RGB24 => 3,
        PixelFormat::L16 | PixelFormat::CMYK32 => {
            return Err("it is not grey or RGB of 8 bits".into());
        }
    };
    let mut raster = storage.with_channels(channels, false).read(&decoder.decode()?, input)?;
    let orientation = decoder.exif_data().and_then(Orientation::from_exif_chunk);
    raster.orient(orientation.map_or(1, |it| it.to_exif().into()));
    Ok(raster)
}
