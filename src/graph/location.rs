//! Where a node was written, so that a mistake can point there.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Error;

/// A recipe's file, or a formula that stands alone.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
}

/// A place in a [`SourceFile`].
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub file: Arc<SourceFile>,
    pub offset: Option<usize>,
    /// Whether it is inside a formula, where a line alone would say too little.
    pub has_column: bool,
}

impl Location {
    /// The error with this place.
    pub fn place(&self, error: impl std::fmt::Display) -> Error {
        let SourceFile { name, text } = &*self.file;
        let before = self.offset.map(|offset| &text[..offset]);
        let placed = Error::content(name, before.map(|it| 1 + it.matches('\n').count()), error);
        match (placed, before) {
            (Error::Content { file, line, message, .. }, Some(before)) if self.has_column => {
                let start = before.rfind('\n').map_or(0, |end| end + 1);
                let column = Some(1 + before[start..].chars().count());
                let excerpt = Some(text[start..].lines().next().unwrap_or_default().into());
                Error::Content { file, line, column, excerpt, message }
            }
            (placed, _) => placed,
        }
    }
}

/// An error with its place, if that is known.
pub(crate) fn placed(location: Option<&Location>, error: Error) -> Error {
    match location {
        Some(location) => location.place(error),
        None => error,
    }
}

/// A formula as it was written.
#[derive(Debug)]
pub(crate) struct FormulaText {
    pub text: String,
    file: Arc<SourceFile>,
    /// The offset in the file of each byte of the text, and of its end.
    offsets: Vec<usize>,
    /// Whether it is one word, whose mistake needs no column.
    is_word: bool,
}

impl FormulaText {
    fn new(text: &str, file: Arc<SourceFile>, offsets: Vec<usize>) -> Arc<Self> {
        let is_word = text.chars().all(|it| it.is_alphanumeric() || "-_".contains(it));
        Arc::new(Self { text: text.into(), file, offsets, is_word })
    }

    /// A formula that is in no file.
    pub fn alone(text: &str) -> Arc<Self> {
        let file = Arc::new(SourceFile { name: "formula".into(), text: text.into() });
        Self::new(text, file, (0..=text.len()).collect())
    }

    /// A formula that a file holds as the TOML string at `span`, whose escapes may have changed its length.
    pub fn quoted(text: &str, file: &Arc<SourceFile>, span: Range<usize>) -> Arc<Self> {
        let string = &file.text[span.clone()];
        let has_escapes = string.starts_with('"');
        let quotes = if string.starts_with("\"\"\"") || string.starts_with("'''") { 3 } else { 1 };
        let mut rest = string.get(quotes..).unwrap_or_default();
        let mut offsets = Vec::with_capacity(text.len() + 1);
        for character in text.chars() {
            // A backslash at the end of a line joins it to the next, and a first line end is dropped.
            let length = loop {
                match rest.strip_prefix('\\').filter(|_| has_escapes) {
                    Some(after) if after.starts_with([' ', '\t', '\r', '\n']) => {
                        rest = after.trim_start_matches([' ', '\t', '\r', '\n']);
                    }
                    Some(after) => break escape_length(after),
                    None if !rest.starts_with(character) && rest.starts_with(['\r', '\n']) => {
                        rest = &rest[1..];
                    }
                    None => break character.len_utf8(),
                }
            };
            offsets.extend(std::iter::repeat_n(span.end - rest.len(), character.len_utf8()));
            rest = rest.get(length..).unwrap_or_default();
        }
        offsets.push(span.end - rest.len());
        Self::new(text, Arc::clone(file), offsets)
    }

    /// The place of one of its bytes.
    pub fn location(&self, at: usize) -> Location {
        let has_column = at > 0 || !self.is_word;
        Location { file: Arc::clone(&self.file), offset: Some(self.offsets[at]), has_column }
    }
}

/// The bytes of a TOML escape, given what follows its backslash.
fn escape_length(after: &str) -> usize {
    match after.bytes().next() {
        Some(b'x') => 4,
        Some(b'u') => 6,
        Some(b'U') => 10,
        _ => 2,
    }
}
