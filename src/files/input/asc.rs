//! Esri's ASCII grids: keywords with their values, then the heights from the top row down.

use std::collections::HashMap;
use std::io::BufRead;

use super::element::Element;
use super::pixels::{PixelReader, Storage};
use super::raster::Raster;
use super::{Decoded, Input, place};
use crate::post::georeference::Georeference;
use crate::text::TextDecoder;

/// The most bytes in a word. Some tools write the lowest `f64` with all its 309 digits.
const MAX_WORD: usize = 1024;
const KEYWORDS: [&str; 11] = [
    "ncols",
    "nrows",
    "nodata_value",
    "nodata",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
];
/// The format's void, where the header names none.
const NODATA: f64 = -9999.0;

pub(super) fn read(mut file: impl BufRead, input: &Input) -> Decoded<Raster> {
    let mut grid = AscGrid { input, header: HashMap::new(), keyword: None, heights: None };
    let mut decoder = TextDecoder::default();
    let mut text = String::new();
    let mut line: u64 = 1;
    loop {
        let bytes = file.fill_buf()?;
        let length = bytes.len();
        text += &decoder.decode(bytes);
        file.consume(length);
        // DOS ended a file with Ctrl-Z.
        let is_gap = |character: char| character.is_whitespace() || character == '\x1A';
        let end =
            if length == 0 { text.len() } else { text.trim_end_matches(|it| !is_gap(it)).len() };
        for piece in text[..end].split_inclusive('\n') {
            let mut words = piece.split(is_gap).filter(|word| !word.is_empty());
            words
                .try_for_each(|word| grid.take(word))
                .map_err(|it| format!("line {line}: {it}"))?;
            line += u64::from(piece.ends_with('\n'));
        }
        text.drain(..end);
        if text.len() > MAX_WORD {
            return Err(format!("line {line}: `{text:.20}...` is too long for a number").into());
        }
        if length == 0 {
            return grid.finish();
        }
    }
}

struct AscGrid<'a> {
    input: &'a Input,
    header: HashMap<&'static str, f64>,
    /// The keyword whose value comes next.
    keyword: Option<&'static str>,
    /// Once the header has ended: the heights, and how many are still to come.
    heights: Option<(PixelReader<'a>, u64)>,
}

impl<'a> AscGrid<'a> {
    fn take(&mut self, word: &str) -> Decoded<()> {
        if let Some(keyword) = self.keyword.take() {
            self.header.insert(keyword, number(word)?);
            return Ok(());
        }
        let (reader, left) = match &mut self.heights {
            Some(heights) => heights,
            None => {
                self.keyword = KEYWORDS.into_iter().find(|it| it.eq_ignore_ascii_case(word));
                if self.keyword.is_some() {
                    return Ok(());
                }
                number(word).map_err(|_| format!("`{word}` is not a keyword of an Esri grid"))?;
                let heights = self.start()?;
                self.heights.insert(heights)
            }
        };
        *left = left.checked_sub(1).ok_or("there are more heights than ncols times nrows")?;
        reader.push(&[number(word)?]);
        Ok(())
    }

    fn start(&self) -> Decoded<(PixelReader<'a>, u64)> {
        let side = |keyword: &str| match self.header.get(keyword) {
            Some(&side) if f64::from(side as u32) == side => Ok(side as u32),
            _ => Err(format!("the header needs {keyword}, as a whole number")),
        };
        let size = [side("ncols")?, side("nrows")?];
        let nodata = self.header.get("nodata_value").or(self.header.get("nodata"));
        let storage = Storage {
            nodata: vec![*nodata.unwrap_or(&NODATA)],
            ..Storage::new(size, Element::F64, self.input)?
        };
        Ok((PixelReader::new(storage, self.input)?, u64::from(size[0]) * u64::from(size[1])))
    }

    fn place(&self) -> Option<Georeference> {
        let get = |keyword: &str| self.header.get(keyword).copied();
        let [across, up] = [get("dx").or(get("cellsize"))?, get("dy").or(get("cellsize"))?];
        let west = get("xllcorner").or(get("xllcenter").map(|x| x - across / 2.0))?;
        let south = get("yllcorner").or(get("yllcenter").map(|y| y - up / 2.0))?;
        Some(place::unnamed([west, south + up * get("nrows")?], [[across, 0.0], [0.0, -up]]))
    }

    fn finish(self) -> Decoded<Raster> {
        let place = self.place();
        match self.heights {
            Some((reader, 0)) => Ok(Raster { place, ..reader.finish()? }),
            Some((_, left)) => Err(format!("it is truncated: {left} heights are missing").into()),
            None => Err("it has no heights".into()),
        }
    }
}

/// ArcGIS writes decimal commas where its user's language has them.
fn number(word: &str) -> Decoded<f64> {
    let number = word.parse().or_else(|_| word.replacen(',', ".", 1).parse());
    number.map_err(|_| format!("`{word}` is not a number").into())
}
