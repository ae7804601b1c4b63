//! Heightmaps in TIFF files: the right page, its mask, and its pixels a band of rows at a time.

use std::path::Path;

use tiff_reader::{ColorMap, ColorModel, ExtraSample, Ifd, OpenOptions, TiffError, TiffFile};

use super::element::Element;
use super::pixels::{Alpha, Meaning, PixelReader, Storage};
use super::raster::{Raster, VOID};
use super::{ByteOrder, Decoded, Input, geotiff};
use crate::warning::Warning;

const SUBFILE_TYPE: u16 = 254;
const ORIENTATION: u16 = 274;
/// The bits of the subfile type for an overview and for a mask.
const REDUCED: u64 = 1;
const MASK: u64 = 4;
/// The most pixels in a tile that is larger than its whole page.
const MAX_TILE: u64 = 1 << 26;
/// This compression has voids of its own, which come out as NaN.
const LERC: u16 = 34887;

pub(super) fn read(path: &Path, input: &Input) -> Decoded<Raster> {
    let file = open(path, input)?;
    let inner = inner_pages(path, &file)?;
    let (masks, images): (Vec<&Ifd>, Vec<&Ifd>) =
        file.ifds().iter().chain(&inner).partition(|page| kind(page) & MASK != 0);
    // Smaller pages are overviews and previews, and may come first.
    let area = |page: &&Ifd| u64::from(page.width()) * u64::from(page.height());
    let page = images.iter().copied().rev().max_by_key(area).ok_or("it has no picture")?;
    let equals =
        images.iter().filter(|it| size(it) == size(page) && kind(it) & REDUCED == 0).count();
    if equals > 1 && page.tag(SUBFILE_TYPE).is_none() {
        return Err("it has several pages, and a heightmap has one".into());
    }

    let mut raster =
        if has_halves(page)? { halves(path, page, input)? } else { pixels(&file, page, input)? };
    raster.warnings.extend((equals > 1).then_some(Warning::SeveralPages { pages: equals }));
    // GDAL may keep the mask in a file beside this one.
    let beside =
        ["msk", "MSK"].map(|it| path.with_added_extension(it)).into_iter().find(|it| it.is_file());
    if let Some(mask) = masks.into_iter().find(|mask| size(mask) == size(page)) {
        apply_mask(&file, mask, &mut raster, input)?;
    } else if let Some(path) = beside {
        let applied =
            open(&path, input).and_then(|it| apply_mask(&it, it.ifd(0)?, &mut raster, input));
        applied.map_err(|error| format!("its mask {}: {error}", path.display()))?;
    }
    raster.place = geotiff::place(page);
    raster.orient(page.tag(ORIENTATION).and_then(|tag| tag.value.as_u16()).unwrap_or(1));
    raster.mirror(geotiff::reversed_axes(page));
    Ok(raster)
}

fn open(path: &Path, input: &Input) -> Decoded<TiffFile> {
    // Each block is read once, and one block may be the whole of the largest map.
    let options = OpenOptions {
        block_cache_bytes: 0,
        decode_output_bytes: largest_block(input),
        ..OpenOptions::default()
    };
    Ok(TiffFile::open_with_options(path, options)?)
}

fn largest_block(input: &Input) -> usize {
    input.budget().min(u32::MAX.into()) as usize
}

/// The pages that hang from the first, as the picture does from its preview in TIFF/EP.
fn inner_pages(path: &Path, file: &TiffFile) -> Decoded<Vec<Ifd>> {
    if kind(file.ifd(0)?) & REDUCED == 0 {
        return Ok(Vec::new());
    }
    // `tiff_reader` does not know the type that these offsets mostly have.
    let places = tiff::decoder::Decoder::new(crate::files::open(path)?)
        .and_then(|mut decoder| decoder.get_tag(tiff::tags::Tag::SubIfd)?.into_ifd_vec());
    let places = places.unwrap_or_default().into_iter().take(64);
    Ok(places.map(|place| file.read_ifd_at_offset(place.0)).collect::<Result<_, _>>()?)
}

fn kind(page: &Ifd) -> u64 {
    page.tag(SUBFILE_TYPE).and_then(|tag| tag.value.as_u64()).unwrap_or(0)
}

fn size(page: &Ifd) -> [u32; 2] {
    [page.width(), page.height()]
}

/// The width and height of a tile or a strip.
fn block_size(page: &Ifd) -> [usize; 2] {
    let width = page.tile_width().unwrap_or(page.width());
    let height = page.tile_height().unwrap_or(page.rows_per_strip());
    [width, height].map(|side| side.max(1) as usize)
}

/// Refuses a page that would decode to more than the budget, or whose tiles are mostly padding.
fn check_size(page: &Ifd, pixel_bytes: u64, input: &Input) -> Decoded<()> {
    let area = |[width, height]: [u32; 2]| u64::from(width) * u64::from(height);
    let tile = [page.tile_width(), page.tile_height()].map(|side| side.unwrap_or(1));
    if area(tile) > area(size(page)).max(MAX_TILE) {
        return Err(format!("its tiles are {}x{}, far larger than it is", tile[0], tile[1]).into());
    }
    input.check_bytes(area(size(page)).max(area(tile)).saturating_mul(pixel_bytes))
}

/// The page's samples, in runs of whole blocks' rows. JPEG's own colours become RGB.
fn bands(file: &TiffFile, page: &Ifd) -> impl Iterator<Item = Decoded<Vec<u8>>> {
    let [width, height] = size(page).map(|side| side as usize);
    let rows = (1usize << 20).div_ceil(width).next_multiple_of(block_size(page)[1]);
    (0..height).step_by(rows).map(move |top| {
        let read = match page.color_model()? {
            ColorModel::YCbCr { .. } => TiffFile::read_decoded_window_bytes_from_ifd,
            _ => TiffFile::read_window_bytes_from_ifd,
        };
        read(file, page, top, 0, rows.min(height - top), width).map_err(|error| match error {
            TiffError::UnsupportedCompression(_) => {
                format!("{error}: save it with Deflate, LZW, Zstandard or LERC").into()
            }
            _ => error.into(),
        })
    })
}

fn pixels(file: &TiffFile, page: &Ifd, input: &Input) -> Decoded<Raster> {
    let model = page.color_model()?;
    let layout = page.raster_layout()?;
    let kind = ['u', 'i', 'f'][usize::from(layout.sample_format) - 1];
    let element =
        Element::new(kind, layout.bytes_per_sample).ok_or("its samples are no numbers")?;
    let storage = storage(page, element, layout.bits_per_sample, input)?;
    let channel = storage.channel(input);
    let by_index = input.wants("index");
    let mut raster = match &model {
        ColorModel::Palette { color_map, .. } if !by_index => {
            through_palette(bands(file, page), storage, color_map, input)?
        }
        _ => {
            let is_index = by_index && matches!(model, ColorModel::Palette { .. });
            let input =
                Input { channel: input.channel.clone().filter(|_| !is_index), ..input.clone() };
            let mut reader = PixelReader::new(storage, &input)?;
            bands(file, page).try_for_each(|band| band.map(|band| reader.push_bytes(&band)))?;
            reader.finish()?
        }
    };
    clear_absent_blocks(page, channel.unwrap_or(0), &mut raster);
    Ok(raster)
}

fn has_halves(page: &Ifd) -> Decoded<bool> {
    Ok(page.sample_format()?.starts_with(&[3]) && page.bits_per_sample()?.starts_with(&[16]))
}

/// A page of half floats, through the crate that can read them.
fn halves(path: &Path, page: &Ifd, input: &Input) -> Decoded<Raster> {
    let storage = storage(page, Element::F16, 16, input)?;
    let mut limits = tiff::decoder::Limits::default();
    limits.decoding_buffer_size = largest_block(input);
    limits.intermediate_buffer_size = largest_block(input);
    let mut decoder = tiff::decoder::Decoder::new(crate::files::open(path)?)?.with_limits(limits);
    while decoder.ifd_pointer().map(|it| it.0) != Some(page.offset()) {
        decoder.next_image()?;
    }
    let mut samples = decoder.read_image()?;
    let samples = samples.as_buffer(0);
    // It gives only the first of separate planes, and leaves out what follows RGB but alpha.
    let channels = samples.as_bytes().len() / 2 / page.width() as usize / page.height() as usize;
    let storage = match channels == storage.channels {
        true => storage,
        false => Storage { channels, is_rgb: channels >= 3, alpha: None, ..storage },
    };
    let mut raster = storage.read(samples.as_bytes(), input)?;
    clear_absent_blocks(page, 0, &mut raster);
    Ok(raster)
}

fn storage(page: &Ifd, element: Element, bits: u16, input: &Input) -> Decoded<Storage> {
    let model = page.color_model()?;
    let (colors, extras) = match &model {
        ColorModel::Grayscale { extra_samples, .. } | ColorModel::Palette { extra_samples, .. } => {
            (1, extra_samples)
        }
        ColorModel::Rgb { extra_samples } | ColorModel::YCbCr { extra_samples, .. } => {
            (3, extra_samples)
        }
        _ => return Err("its colours are not grey, RGB or a palette: save it as grey".into()),
    };
    let is_alpha = |extra: &ExtraSample| {
        matches!(extra, ExtraSample::AssociatedAlpha | ExtraSample::UnassociatedAlpha)
    };
    let alpha = extras.iter().position(is_alpha);
    let own_voids = (page.compression() == LERC).then_some(f64::NAN);
    let mut storage = Storage {
        channels: page.samples_per_pixel().into(),
        is_rgb: colors == 3,
        alpha: alpha.map(|index| Alpha { channel: colors + index, is_mask: geotiff::is_map(page) }),
        nodata: geotiff::nodata(page).into_iter().chain(own_voids).collect(),
        ..Storage::new(size(page), element, input)?
    };
    check_size(page, (storage.channels * element.bytes()) as u64, input)?;
    storage.meaning = match geotiff::scale_and_offset(page, storage.channel(input).unwrap_or(0)) {
        // An elevation map's 16 bits are metres.
        [1.0, 0.0]
            if bits == 16 && colors == 1 && !input.is_image && geotiff::place(page).is_some() =>
        {
            Meaning::Scaled { scale: 1.0, offset: 0.0 }
        }
        // Only shares have a white to count from. Other numbers are measurements.
        [1.0, 0.0] if matches!(storage.meaning, Meaning::Share { .. }) => Meaning::Share {
            bits: bits.into(),
            is_inverted: matches!(model, ColorModel::Grayscale { white_is_zero: true, .. }),
        },
        [scale, offset] => Meaning::Scaled { scale, offset },
    };
    Ok(storage)
}

/// Reads each index as its colour.
fn through_palette(
    bands: impl Iterator<Item = Decoded<Vec<u8>>>,
    indices: Storage,
    palette: &ColorMap,
    input: &Input,
) -> Decoded<Raster> {
    let parts = [palette.red(), palette.green(), palette.blue()];
    // Entries have 16 bits. Writers put a byte in the high half, in both, or wrongly in the low.
    let is_wide = parts.iter().any(|part| part.iter().any(|&entry| entry > 255));
    let shift = if is_wide && indices.element == Element::U8 { 8 } else { 0 };
    let storage = Storage::new(indices.size, indices.element, input)?.with_channels(4, true);
    let mut reader = PixelReader::new(storage, input)?;
    for band in bands {
        for pixel in indices.element.numbers(&band?, ByteOrder::Little).chunks(indices.channels) {
            let entry =
                |part: &[u16]| part.get(pixel[0] as usize).map_or(0, |entry| entry >> shift);
            let [red, green, blue] = parts.map(entry).map(f64::from);
            let is_masked = indices.alpha.is_some_and(|it| it.is_mask && pixel[it.channel] == 0.0);
            let is_void = is_masked || indices.nodata.contains(&pixel[0]);
            reader.push(&[red, green, blue, f64::from(!is_void)]);
        }
    }
    reader.finish()
}

/// GDAL leaves out the tiles and strips that hold nothing.
fn clear_absent_blocks(page: &Ifd, channel: usize, raster: &mut Raster) {
    let offsets = page.tile_offsets().or(page.strip_offsets()).unwrap_or_default();
    let lengths = page.tile_byte_counts().or(page.strip_byte_counts()).unwrap_or_default();
    let [width, height] = raster.size.map(|side| side as usize);
    let block = block_size(page);
    let across = width.div_ceil(block[0]);
    let count = across * height.div_ceil(block[1]);
    let first = if page.planar_configuration() == 2 { channel * count } else { 0 };
    let blocks = offsets.iter().zip(&lengths).skip(first).take(count).enumerate();
    for (index, _) in blocks.filter(|(_, (offset, length))| **offset == 0 || **length == 0) {
        let [x, y] = [index % across * block[0], index / across * block[1]];
        for row in raster.heights.chunks_mut(width).skip(y).take(block[1]) {
            row[x..width.min(x + block[0])].fill(VOID);
        }
    }
}

/// Makes a void wherever a mask is 0.
fn apply_mask(file: &TiffFile, mask: &Ifd, raster: &mut Raster, input: &Input) -> Decoded<()> {
    if size(mask) != raster.size {
        return Err("it has another size".into());
    }
    let stride = mask.raster_layout()?.pixel_stride_bytes();
    check_size(mask, stride as u64, input)?;
    let mut heights = raster.heights.iter_mut();
    for band in bands(file, mask) {
        for (pixel, height) in band?.chunks(stride).zip(heights.by_ref()) {
            if pixel.iter().all(|&byte| byte == 0) {
                *height = VOID;
            }
        }
    }
    Ok(())
}
