//! Heightmaps in NumPy's files.

use std::io::Read;

use super::element::Element;
use super::pixels::Storage;
use super::raster::Raster;
use super::{ByteOrder, Decoded, Input};

/// The most bytes in a header. NumPy's own reader stops at 10,000.
const MAX_HEADER: u32 = 1 << 16;

pub(super) fn read(mut file: impl Read, input: &Input) -> Decoded<Raster> {
    let header = header(&mut file)?;
    let field =
        |opening: &str, closing: char| Some(header.split_once(opening)?.1.split_once(closing)?.0);
    let (Some(kind), Some(shape)) = (field("'descr':'", '\''), field("'shape':(", ')')) else {
        return Err("its header is damaged, or its samples are records".into());
    };
    let element =
        element(kind).ok_or_else(|| format!("its type `{kind}` is not a float or an integer"))?;
    // Python 2 wrote long integers with an L.
    let sides = shape.split_terminator(',').map(|side| side.trim_end_matches('L').parse().ok());
    let by_column = header.contains("'fortran_order':True");
    let (size, channels) = match sides.collect::<Option<Vec<u32>>>().as_deref() {
        Some(&([height, width] | [height, width, 1] | [1, height, width])) => ([width, height], 1),
        Some(&[height, width, channels @ 2..=4]) => ([width, height], channels),
        _ => {
            return Err(
                format!("its shape is `({shape})`, and a heightmap's is (height, width)").into()
            );
        }
    };
    let storage = Storage {
        order: if kind.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little },
        channels: channels as usize,
        is_rgb: channels >= 3,
        ..Storage::new(if by_column { [size[1], size[0]] } else { size }, element, input)?
    };

    let mut bytes = Vec::new();
    if (file.take(storage.length()).read_to_end(&mut bytes)? as u64) < storage.length() {
        let [needed, found] = [storage.length(), bytes.len() as u64];
        return Err(
            format!("it is truncated: ({shape}) needs {needed} bytes, and it has {found}").into()
        );
    }
    if by_column && channels > 1 {
        bytes = interleaved(&bytes, channels as usize, element.bytes());
    }
    let mut raster = storage.read(&bytes, input)?;
    if by_column {
        raster.transpose();
    }
    Ok(raster)
}

/// Whole pixels, from one plane after another. `width` is the bytes in a sample.
fn interleaved(planes: &[u8], channels: usize, width: usize) -> Vec<u8> {
    let length = planes.len() / channels;
    let pixel = |at: usize| planes.chunks(length).flat_map(move |plane| &plane[at..at + width]);
    (0..length).step_by(width).flat_map(pixel).copied().collect()
}

/// The header's dictionary, with no spaces and one kind of quote.
fn header(file: &mut impl Read) -> Decoded<String> {
    let mut start = [0; 8];
    if file.read_exact(&mut start).is_err() || !start.starts_with(b"\x93NUMPY") {
        return Err("it is not a NumPy file".into());
    }
    let mut length = [0; 4];
    file.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }])?;
    let length = u32::from_le_bytes(length);
    if length > MAX_HEADER {
        return Err(
            format!("its header claims {length} bytes, and the most is {MAX_HEADER}").into()
        );
    }
    let mut header = String::new();
    if file.take(length.into()).read_to_string(&mut header)? < length as usize {
        return Err("its header is truncated".into());
    }
    Ok(header.replace('"', "'").split_whitespace().collect())
}

/// The type that NumPy spells as, say, `<f4`.
fn element(kind: &str) -> Option<Element> {
    let mut spelling = kind.trim_start_matches(['<', '>', '|', '=']).chars();
    Element::new(spelling.next()?, spelling.as_str().parse().ok()?)
}
