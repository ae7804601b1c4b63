//! Heightmaps in files with no header, whose length is all that tells their size and type.

use std::fs::File;
use std::io::{BufReader, Read};

use super::element::Element;
use super::pixels::Storage;
use super::raster::Raster;
use super::{ByteOrder, Decoded, Input};

/// An SRTM tile: metres as big-endian integers.
pub(super) fn hgt(file: BufReader<File>, input: &Input) -> Decoded<Raster> {
    let (storage, bytes) = load(file, &[Element::I16], input)?;
    let order = input.byte_order.unwrap_or(ByteOrder::Big);
    Storage { order, nodata: vec![i16::MIN.into()], ..storage }.read(&bytes, input)
}

/// A file of the first of these types that fits its length. Its bytes are in the order in which it is
/// ground, and not static.
pub(super) fn read(file: BufReader<File>, elements: &[Element], input: &Input) -> Decoded<Raster> {
    let (storage, bytes) = load(file, elements, input)?;
    let element = storage.element;
    if input.size.is_none() && element != elements[0] && seems_wider(&bytes) {
        return Err(format!(
            "its {} bytes are a square only of 8-bit samples, and do not look like them: give --size WxH",
            bytes.len()
        )
        .into());
    }
    let roughness = |order: ByteOrder| roughness(&excerpts(&bytes, element, order), 1);
    let is_big = || roughness(ByteOrder::Big) < 0.5 * roughness(ByteOrder::Little);
    let order = input
        .byte_order
        .unwrap_or_else(|| if is_big() { ByteOrder::Big } else { ByteOrder::Little });
    Storage { order, ..storage }.read(&bytes, input)
}

fn load(file: BufReader<File>, elements: &[Element], input: &Input) -> Decoded<(Storage, Vec<u8>)> {
    let length = file.get_ref().metadata()?.len();
    let fit = |&element: &Element| {
        let each = element.bytes() as u64;
        let size = input.size.unwrap_or([(length / each).isqrt() as u32; 2]);
        let needed = (u64::from(size[0]) * u64::from(size[1])).checked_mul(each);
        (length > 0 && needed == Some(length)).then_some((size, element))
    };
    let Some((size, element)) = elements.iter().find_map(fit) else {
        let bits: Vec<String> = elements.iter().map(|it| (8 * it.bytes()).to_string()).collect();
        let samples = format!("samples of {} bits", bits.join(" or "));
        return Err(match input.size {
            Some([width, height]) => {
                format!("its {length} bytes are not {width}x{height} {samples}")
            }
            None => format!("its {length} bytes are not a square of {samples}: give --size WxH"),
        }
        .into());
    };
    let storage = Storage::new(size, element, input)?;
    let mut bytes = vec![0; length as usize];
    { file }.read_exact(&mut bytes)?;
    Ok((storage, bytes))
}

/// Whether bytes that are 2 or 4 apart are more alike than neighbours, as those of wider samples are.
fn seems_wider(bytes: &[u8]) -> bool {
    let runs = excerpts(bytes, Element::U8, ByteOrder::Little);
    let is_closer = |apart: usize| roughness(&runs, apart) < 0.85 * roughness(&runs, 1);
    bytes.len().is_multiple_of(2) && (is_closer(2) || is_closer(4))
}

/// Some runs of samples from all over a file.
fn excerpts(bytes: &[u8], element: Element, order: ByteOrder) -> Vec<Vec<f64>> {
    const RUN: usize = 4096;
    let runs = bytes.chunks(RUN).step_by(bytes.len().div_ceil(64 * RUN));
    runs.map(|run| element.numbers(run, order)).collect()
}

/// The mean step between samples this far apart, over their mean distance from their mean. Ground
/// has far less than 1, and static more.
fn roughness(runs: &[Vec<f64>], apart: usize) -> f64 {
    let samples = || runs.iter().flatten();
    let mean = samples().sum::<f64>() / samples().count() as f64;
    let spread: f64 = samples().map(|sample| (sample - mean).abs()).sum();
    let pairs = runs.iter().flat_map(|run| run.windows(apart + 1));
    let steps: f64 = pairs.map(|pair| (pair[apart] - pair[0]).abs()).sum();
    if spread.is_finite() { steps / spread } else { f64::INFINITY }
}
