//! Text as editors save it.

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends lines with `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Option<String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks::<2>() else { return None };
        char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).map(Result::ok).collect()
    };
    let text: String = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => wide(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => wide(bytes, u16::from_be_bytes)?,
        _ => std::str::from_utf8(bytes).ok()?.into(),
    };
    Some(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
}
