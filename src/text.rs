//! Text files as editors and spreadsheets save them.

/// Decodes text that arrives in pieces: UTF-8, or UTF-16 if a byte-order mark says so. Invalid bytes
/// become U+FFFD, and every line ends with `\n`.
pub struct TextDecoder {
    decoder: encoding_rs::Decoder,
    /// Whether the last piece ended with `\r`, so that a `\n` next is part of the same line end.
    is_after_return: bool,
}

impl Default for TextDecoder {
    fn default() -> Self {
        Self { decoder: encoding_rs::UTF_8.new_decoder(), is_after_return: false }
    }
}

impl TextDecoder {
    /// The text that these bytes complete. An empty slice means that the input has ended.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        let capacity = self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default();
        let mut text = String::with_capacity(capacity);
        // With that capacity, it takes all the bytes.
        let _ = self.decoder.decode_to_string(bytes, &mut text, bytes.is_empty());
        let start = usize::from(self.is_after_return && text.starts_with('\n'));
        self.is_after_return = text.ends_with('\r') || (self.is_after_return && text.is_empty());
        with_unix_line_ends(&text[start..])
    }
}

/// Decodes a whole file as [`TextDecoder`] does. It returns `None` for binary data.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    (!text.contains('\0')).then(|| with_unix_line_ends(&text))
}

fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
