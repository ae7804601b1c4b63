//! The place on Earth of a grid that has no GeoTIFF tags to give it.

use std::path::Path;

use crate::post::georeference::{Georeference, Unit};

/// GeoTIFF's keys for longitude and latitude on WGS 84.
const WGS_84: [u16; 16] = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326];

/// A grid whose file names no coordinate system. No survey has cells of a few centimetres so near the
/// origin of its metres, so those are degrees.
pub(super) fn unnamed(corner: [f64; 2], strides: [[f64; 2]; 2]) -> Georeference {
    let is_on_globe = corner[0].abs() <= 360.0 && corner[1].abs() <= 90.5 && corner[0] != 0.0;
    let is_fine = strides.as_flattened().iter().all(|part| part.abs() < 0.05);
    let unit = if is_on_globe && is_fine { Unit::Degrees } else { Unit::Length(1.0) };
    Georeference { corner, strides, unit, height_unit: 1.0, keys: Default::default() }
}

/// An SRTM tile, whose name gives its south-west corner, as in `N45E006.hgt`. Samples lie on its edges.
pub(super) fn of_tile(path: &Path, size: [u32; 2]) -> Option<Georeference> {
    let name = path.file_name()?.to_str()?.to_uppercase();
    let degrees = |text: &str, signs: [&str; 2]| {
        let [more, less] =
            signs.map(|sign| text.strip_prefix(sign)?.parse::<u8>().ok().map(f64::from));
        more.or(less.map(|it| -it))
    };
    let [west, south] =
        [degrees(name.get(3..7)?, ["E", "W"])?, degrees(name.get(..3)?, ["N", "S"])?];
    let [across, down] = size.map(|side| 1.0 / f64::from(side - 1));
    Some(Georeference {
        unit: Unit::Degrees,
        keys: (WGS_84.into(), Vec::new(), String::new()),
        ..unnamed([west - across / 2.0, south + 1.0 + down / 2.0], [[across, 0.0], [0.0, -down]])
    })
}

/// Gives an Esri grid the coordinate system of the `.prj` file beside it, if there is one.
pub(super) fn with_projection(mut place: Georeference, grid: &Path) -> Georeference {
    let is_short = |path: &Path| path.metadata().is_ok_and(|it| it.is_file() && it.len() < 1 << 15);
    let files = ["prj", "PRJ"].map(|it| grid.with_extension(it)).into_iter();
    let bytes = files.filter(|path| is_short(path)).find_map(|path| std::fs::read(path).ok());
    let text = bytes.and_then(|bytes| crate::text::decode_text(&bytes)).unwrap_or_default();
    let text = text.trim().replace(|it: char| !it.is_ascii() || it.is_control() || it == '|', " ");
    if text.starts_with("GEOGCS") {
        place.unit = Unit::Degrees;
    } else if text.starts_with("PROJCS") {
        // The last unit is that of the coordinates, and heights are taken to share it.
        let unit = text.rsplit("UNIT[").next().and_then(|it| it.split([',', ']']).nth(1));
        place.height_unit = unit.and_then(|it| it.trim().parse().ok()).unwrap_or(1.0);
        let is_mercator =
            text.contains("Mercator_Auxiliary_Sphere") || text.contains("Pseudo-Mercator");
        place.unit = if is_mercator { Unit::WebMercator } else { Unit::Length(place.height_unit) };
    } else {
        return place;
    }
    // A system of the user's own, as Esri's text in the citation, which GDAL reads too.
    let citation = format!("ESRI PE String = {text}|");
    let keys =
        vec![1, 1, 0, 3, 1024, 0, 1, 32767, 1025, 0, 1, 1, 3073, 34737, citation.len() as u16, 0];
    Georeference { keys: (keys, Vec::new(), citation), ..place }
}
