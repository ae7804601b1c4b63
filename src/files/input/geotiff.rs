//! What GeoTIFF's and GDAL's tags say about the heights in a TIFF, and about its place.

use tiff_reader::{Ifd, TagValue};

use super::place;
use crate::post::georeference::{Georeference, Unit};

const PIXEL_SCALE: u16 = 33550;
const TIE_POINTS: u16 = 33922;
const TRANSFORMATION: u16 = 34264;
const GEO_KEYS: u16 = 34735;
const GEO_NUMBERS: u16 = 34736;
const GEO_TEXT: u16 = 34737;
const GDAL_METADATA: u16 = 42112;
const GDAL_NODATA: u16 = 42113;

// The geo keys that are read.
const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const PROJECTED: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

fn value(page: &Ifd, tag: u16) -> Option<&TagValue> {
    page.tag(tag).map(|tag| &tag.value)
}

fn numbers(page: &Ifd, tag: u16) -> Vec<f64> {
    value(page, tag).and_then(TagValue::as_f64_vec).unwrap_or_default()
}

/// Whether the page is a map, and not just a picture.
pub(super) fn is_map(page: &Ifd) -> bool {
    [TIE_POINTS, TRANSFORMATION, GEO_KEYS, GDAL_METADATA].iter().any(|&tag| page.tag(tag).is_some())
}

/// A number as C's `printf` gives it, on any system and in any language.
fn number(text: &str) -> Option<f64> {
    let text = text.trim_matches(|it: char| it.is_whitespace() || it == '\0').to_lowercase();
    let (sign, name) = text.split_once("1.#").unwrap_or_default();
    match name {
        "" => text.replace(',', ".").parse().ok(),
        _ if name.starts_with("inf") => format!("{sign}inf").parse().ok(),
        _ => Some(f64::NAN),
    }
}

/// The sample that marks a void.
pub(super) fn nodata(page: &Ifd) -> Option<f64> {
    number(value(page, GDAL_NODATA)?.as_str()?)
}

/// What a band's samples are multiplied by, and what is then added.
pub(super) fn scale_and_offset(page: &Ifd, band: usize) -> [f64; 2] {
    let text = value(page, GDAL_METADATA).and_then(TagValue::as_str).unwrap_or_default();
    let metadata = roxmltree::Document::parse(text.trim_end_matches('\0')).ok();
    let item = |role: &str| {
        let is_it = |item: &roxmltree::Node| {
            item.attribute("role").is_some_and(|text| text.eq_ignore_ascii_case(role))
                && item.attribute("sample").is_none_or(|text| text.trim().parse() == Ok(band))
        };
        number(metadata.as_ref()?.descendants().find(is_it)?.text()?)
    };
    let [scale, offset] = vertical_scale(page).unwrap_or([1.0, 0.0]);
    [item("scale").unwrap_or(scale), item("offset").unwrap_or(offset)]
}

/// A map with a vertical coordinate system scales its samples as a third axis.
fn vertical_scale(page: &Ifd) -> Option<[f64; 2]> {
    let keys = value(page, GEO_KEYS)?.as_u16_slice()?;
    keys.chunks(4).skip(1).find(|key| key[0] == VERTICAL)?;
    let scale = *numbers(page, PIXEL_SCALE).get(2).filter(|&&scale| scale != 0.0)?;
    let [_, _, sample, _, _, height, ..] = numbers(page, TIE_POINTS)[..] else { return None };
    Some([scale, height - sample * scale])
}

/// Whether columns run westwards, and whether rows run northwards.
pub(super) fn reversed_axes(page: &Ifd) -> [bool; 2] {
    match numbers(page, TRANSFORMATION)[..] {
        [east, 0.0, _, _, 0.0, north, ..] => [east < 0.0, north > 0.0],
        // Some tools write a negative y scale for north-up maps, so GDAL ignores that sign.
        _ => [numbers(page, PIXEL_SCALE).first().is_some_and(|&east| east < 0.0), false],
    }
}

/// Where a page lies, as it is stored.
pub(super) fn place(page: &Ifd) -> Option<Georeference> {
    let tags = [TRANSFORMATION, PIXEL_SCALE, TIE_POINTS].map(|tag| numbers(page, tag));
    let (tie, strides) = match tags.each_ref().map(Vec::as_slice) {
        [&[a, b, _, x, c, d, _, y, ..], ..] => ([0.0, 0.0, x, y], [[a, c], [b, d]]),
        [_, &[east, south, ..], &[column, row, _, x, y, ..]] => {
            ([column, row, x, y], [[east, 0.0], [0.0, -south.abs()]])
        }
        _ => return None,
    };
    let mut keys =
        value(page, GEO_KEYS).and_then(TagValue::as_u16_slice).unwrap_or_default().to_vec();
    let entries = keys.as_chunks_mut::<4>().0.get_mut(1..).unwrap_or_default();
    // A tie point may be in the middle of its pixel. Ours is always on the corner.
    let raster = entries.iter_mut().find(|key| key[0] == RASTER);
    let inset =
        if raster.is_some_and(|key| std::mem::replace(&mut key[3], 1) == 2) { 0.5 } else { 0.0 };
    let key = |name: u16| entries.iter().find(|key| key[0] == name).map(|key| key[3]);
    let metres = |name: u16| match key(name)? {
        9002 => Some(0.3048),
        9003 => Some(1200.0 / 3937.0),
        9036 => Some(1000.0),
        _ => Some(1.0),
    };
    let tied = place::unnamed([tie[2], tie[3]], strides);
    let unit = match (key(MODEL), key(PROJECTED)) {
        (Some(2), _) => Unit::Degrees,
        (_, Some(3857 | 3785)) => Unit::WebMercator,
        (Some(1), _) | (_, Some(_)) => Unit::Length(metres(LINEAR_UNIT).unwrap_or(1.0)),
        _ => tied.unit,
    };
    // A map in feet has its heights in feet, unless it says otherwise.
    let height_unit = metres(VERTICAL_UNIT).or(metres(LINEAR_UNIT)).unwrap_or(1.0).min(1.0);
    let text = value(page, GEO_TEXT).and_then(TagValue::as_str).unwrap_or_default();
    // The writer takes only ASCII, and the keys count bytes.
    let plain = |byte: u8| if matches!(byte, 1..=127) { char::from(byte) } else { '?' };
    let text = text.trim_end_matches('\0').bytes().map(plain).collect();
    let corner = tied.at([-tie[0] - inset, -tie[1] - inset]);
    let keys = (keys, numbers(page, GEO_NUMBERS), text);
    Some(Georeference { corner, strides, unit, height_unit, keys })
}
