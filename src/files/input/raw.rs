//! Heightmaps in headerless files, and in NumPy's.

use std::fs::File;
use std::io::{BufReader, Read};

use super::Decoded;
use crate::post::Heightmap;

/// How to read one of NumPy's types, such as `<f4`: its bytes, its bits if it spans 0 to 1, and
/// its value from little-endian bytes.
type Element = (usize, Option<u32>, fn(u64) -> f32);

fn element(kind: &str) -> Decoded<Element> {
    Ok(match kind.trim_start_matches(['<', '>', '|', '=']) {
        "u1" => (1, Some(8), |bits| bits as f32 / 255.0),
        "u2" => (2, Some(16), |bits| bits as f32 / 65535.0),
        "u4" => (4, None, |bits| bits as f32),
        "i2" => (2, None, |bits| f32::from(bits as i16)),
        "i4" => (4, None, |bits| bits as i32 as f32),
        "i8" => (8, None, |bits| bits as i64 as f32),
        "f2" => (2, None, |bits| half::f16::from_bits(bits as u16).into()),
        "f4" => (4, None, |bits| f32::from_bits(bits as u32)),
        "f8" => (8, None, |bits| f64::from_bits(bits) as f32),
        _ => return Err(format!("its type `{kind}` is not a float or a common integer").into()),
    })
}

fn read(
    file: impl Read,
    kind: &str,
    [width, height]: [u32; 2],
    by_column: bool,
) -> Decoded<Heightmap> {
    Heightmap::check_size(width, height)?;
    let (size, bits, value) = element(kind)?;
    let count = width as usize * height as usize;
    let mut bytes = Vec::new();
    if file.take((count * size) as u64).read_to_end(&mut bytes)? < count * size {
        return Err(format!(
            "it is truncated: {width}x{height} needs {} bytes of data, and there are {}",
            count * size,
            bytes.len()
        )
        .into());
    }
    let heights = (0..count).map(|index| {
        let index = if by_column {
            index % width as usize * height as usize + index / width as usize
        } else {
            index
        };
        let mut word = [0; 8];
        word[..size].copy_from_slice(&bytes[index * size..][..size]);
        if kind.starts_with('>') {
            word[..size].reverse();
        }
        value(u64::from_le_bytes(word))
    });
    Ok(Heightmap { bits, ..Heightmap::new(width, height, heights.collect())? })
}

pub(super) fn headerless(
    file: BufReader<File>,
    kind: &str,
    size: Option<[u32; 2]>,
) -> Decoded<Heightmap> {
    let length = file.get_ref().metadata()?.len();
    let each = element(kind)?.0 as u64;
    let [width, height] = size.unwrap_or([(length / each).isqrt() as u32; 2]);
    if length > 0 && (u64::from(width) * u64::from(height)).checked_mul(each) == Some(length) {
        return read(file, kind, [width, height], false);
    }
    Err(match size {
        Some(_) => format!("its {length} bytes are not {width}x{height} samples of {each} bytes"),
        None => {
            format!("its {length} bytes are not a square of {each}-byte samples: give its size")
        }
    }
    .into())
}

pub(super) fn npy(mut file: BufReader<File>) -> Decoded<Heightmap> {
    let mut start = [0; 8];
    let mut length = [0; 4];
    let mut header = String::new();
    if file.read_exact(&mut start).is_err() || !start.starts_with(b"\x93NUMPY") {
        return Err("it is not a NumPy file".into());
    }
    file.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }])?;
    file.by_ref()
        .take(u32::from_le_bytes(length).min(1 << 16).into())
        .read_to_string(&mut header)?;
    let header: String = header.replace('"', "'").split_whitespace().collect();
    let field =
        |opening: &str, closing: char| Some(header.split_once(opening)?.1.split_once(closing)?.0);
    let (Some(kind), Some(shape)) = (field("'descr':'", '\''), field("'shape':(", ')')) else {
        return Err("its header is truncated or damaged".into());
    };
    match shape.split_terminator(',').map(str::parse).collect::<Result<Vec<u32>, _>>()?[..] {
        [height, width] | [height, width, 1] | [1, height, width] => {
            read(file, kind, [width, height], header.contains("'fortran_order':True"))
        }
        _ => Err(format!("its shape is ({shape}), and a heightmap's is (height, width)").into()),
    }
}
