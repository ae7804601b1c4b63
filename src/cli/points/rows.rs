//! Splits a row of a point list into its fields.

use super::numbers::is_number;
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

/// The separators that a row has, the likeliest first. A space stands for any run of spaces and tabs.
pub fn separators(row: &str, preferred: Option<u8>) -> impl Iterator<Item = u8> {
    let is_decimal = |word: &str| word.matches(',').count() == 1 && is_number(word);
    let has_spaces = row.trim().contains([' ', '\t']);
    let has_unquoted = |text: &str| row.split('"').step_by(2).any(|it| it.contains(text));
    let is_in_row = move |&separator: &u8| match separator {
        // After a comma, a tab or a space is only padding.
        b'\t' => row.contains('\t') && !has_unquoted(",\t"),
        b' ' => has_spaces && !has_unquoted(", ") && !has_unquoted(",\t"),
        b',' if has_spaces && preferred != Some(b',') && row.split_whitespace().all(is_decimal) => {
            false
        }
        _ => row.as_bytes().contains(&separator),
    };
    preferred.into_iter().chain(*b";\t,| ").filter(is_in_row)
}

/// Splits rows as CSV, and keeps a reader for each separator.
#[derive(Default)]
pub struct Splitter {
    readers: Vec<(u8, Reader)>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    /// The fields of a row that has its line end, without their quotes and padding. It is `None` if a
    /// quote is still open.
    pub fn split(&mut self, row: &str, separator: u8) -> Option<Vec<&str>> {
        let index = self.readers.iter().position(|it| it.0 == separator).unwrap_or_else(|| {
            self.readers.push((separator, ReaderBuilder::new().delimiter(separator).build()));
            self.readers.len() - 1
        });
        let spaced = (separator == b' ').then(|| with_single_spaces(row));
        let row = spaced.as_deref().unwrap_or(row).as_bytes();
        self.bytes.resize(row.len(), 0);
        self.ends.resize(row.len() + 1, 0);
        let reader = &mut self.readers[index].1;
        reader.reset();
        let (result, .., count) = reader.read_record(row, &mut self.bytes, &mut self.ends);
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let fields = starts.zip(&self.ends[..count]).map(|(start, &end)| {
            str::from_utf8(&self.bytes[start..end]).unwrap_or_default().trim().trim_matches('"')
        });
        (result == ReadRecordResult::Record).then(|| fields.collect())
    }
}

/// The row up to any `#` that stands alone outside quotes, with one space between its words.
fn with_single_spaces(row: &str) -> String {
    let mut quotes = 0;
    let words = row.trim().split([' ', '\t']).filter(|word| !word.is_empty()).take_while(|word| {
        quotes += word.matches('"').count();
        *word != "#" || quotes % 2 == 1
    });
    words.collect::<Vec<_>>().join(" ") + "\n"
}

/// The text before any comment.
pub fn without_comment(text: &str) -> &str {
    &text[..comment_start(text).unwrap_or(text.len())]
}

/// Where a comment starts in some text. A spreadsheet's error looks like one, but skipping it would
/// lose a point.
fn comment_start(text: &str) -> Option<usize> {
    const ERRORS: &str =
        "N/A N/D NV DIV/0! NAME? NULL! NUM! REF! VALUE! SPILL! CALC! WERT! BEZUG! VALEUR!";
    let start = text.find('#')?;
    let word = text[start + 1..].split([',', ';', '\t', '|', ' ', '"', '\n']).next()?;
    ERRORS.split(' ').all(|error| error != word).then_some(start)
}

/// Drops a comment that starts in the field `first` or a later one, and empty fields at the end.
pub fn trim_end(fields: &mut Vec<&str>, first: usize) {
    let mut later = fields.iter().enumerate().skip(first);
    if let Some((index, start)) = later.find_map(|(index, it)| Some((index, comment_start(it)?))) {
        fields[index] = fields[index][..start].trim();
        fields.truncate(index + 1);
    }
    while fields.len() > first + 1 && fields.pop_if(|field| field.is_empty()).is_some() {}
}
