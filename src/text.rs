//! Text as editors and spreadsheets save it.

/// The characters of Windows-1252 from 0x80 to 0x9F. Its others are Unicode's first 256.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

#[derive(Clone, Copy)]
enum Units {
    /// UTF-8, and Windows-1252 wherever that is not valid.
    Bytes,
    /// UTF-16, with the way to read a unit.
    Pairs(fn([u8; 2]) -> u16),
}

/// Decodes text that arrives in pieces: UTF-8, UTF-16 or Windows-1252. It drops a byte-order mark,
/// and ends every line with `\n` as soon as its end begins.
#[derive(Default)]
pub struct TextDecoder {
    units: Option<Units>,
    /// The start of a character whose rest is still to come.
    waiting: Vec<u8>,
    /// The last character so far.
    last: Option<char>,
}

impl TextDecoder {
    /// The text that these bytes complete. No bytes mean that the input has ended.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        let is_last = bytes.is_empty();
        self.waiting.extend_from_slice(bytes);
        let units = self.units.or(match self.waiting[..] {
            [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(Units::Pairs(u16::from_le_bytes)),
            [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(Units::Pairs(u16::from_be_bytes)),
            [_] if !is_last => None,
            _ => Some(Units::Bytes),
        });
        self.units = units;
        let (text, used) = match units {
            None => return String::new(),
            Some(Units::Bytes) => narrow(&self.waiting, is_last),
            Some(Units::Pairs(unit)) => wide(&self.waiting, unit, is_last),
        };
        self.waiting.drain(..used);
        self.with_plain_line_ends(text)
    }

    fn with_plain_line_ends(&mut self, mut text: String) -> String {
        if let Some(last) = text.chars().next_back() {
            let dropped = match (self.last.replace(last), text.chars().next()) {
                (None, Some(mark @ '\u{FEFF}')) | (Some('\r'), Some(mark @ '\n')) => {
                    mark.len_utf8()
                }
                _ => 0,
            };
            text.drain(..dropped);
        }
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
    }
}

/// The whole characters in some bytes, and how many bytes they take.
fn narrow(bytes: &[u8], is_last: bool) -> (String, usize) {
    let windows = |byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|at| WINDOWS_1252.chars().nth(at.into()));
        special.unwrap_or((*byte).into())
    };
    let mut text = String::with_capacity(bytes.len());
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        used += chunk.valid().len();
        if is_last || used + chunk.invalid().len() < bytes.len() {
            text.extend(chunk.invalid().iter().map(windows));
            used += chunk.invalid().len();
        }
    }
    (text, used)
}

/// The same for UTF-16.
fn wide(bytes: &[u8], unit: fn([u8; 2]) -> u16, is_last: bool) -> (String, usize) {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut units: Vec<u16> = pairs.iter().map(|&pair| unit(pair)).collect();
    if !is_last {
        units.pop_if(|unit| (0xD800..0xDC00).contains(unit));
    } else if !odd.is_empty() {
        return (String::from_utf16_lossy(&units) + "\u{FFFD}", bytes.len());
    }
    (String::from_utf16_lossy(&units), 2 * units.len())
}

/// A whole file's text, unless it is not text.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let mut decoder = TextDecoder::default();
    let text = decoder.decode(bytes) + &decoder.decode(&[]);
    (!text.contains('\0')).then_some(text)
}
