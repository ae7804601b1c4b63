//! Reads a list of points as it arrives, in the forms that spreadsheets and scripts give it.
//!
//! Before the first point, a line may be a title, a `sep=` line or a header. After it, every line
//! is a point, a comment, blank, or an error. With no header, the columns are x, y, z and w in turn.

mod header;
mod numbers;
mod rows;

use header::Header;
use numbers::{Numbers, is_number};
use rows::{Splitter, separators, trim_end, without_comment};

/// The most bytes in a row.
const MAX_ROW: usize = 1 << 20;
/// The most lines in a row, whose quoted text may have line ends, and in a title.
const MAX_LINES: usize = 100;
const OPEN_QUOTE: &str = "a quote opens here, and is not closed";

/// What is wrong with a list, after the number of its line.
#[derive(Clone)]
pub struct Fault(pub usize, pub String);

/// A line that was skipped before the first point.
struct Title {
    /// Why it is no point.
    fault: Fault,
    /// Its number of fields, and their separator.
    shape: (usize, u8),
    /// Whether it has enough numbers to have been meant as a point.
    has_numbers: bool,
}

#[derive(Default)]
pub struct PointList {
    /// The coordinates in a point, or 0 until the first.
    pub dimensions: usize,
    /// The points that were read since the caller last emptied these, and the line of each.
    pub coordinates: Vec<f64>,
    pub lines: Vec<usize>,
    pub warnings: Vec<String>,
    /// The start of a row whose end is still to come, and the number of lines before it.
    waiting: String,
    lines_done: usize,
    splitter: Splitter,
    /// The separator that a `sep=` line names.
    declared: Option<u8>,
    header: Option<Header>,
    /// The lines that were skipped since the last header.
    titles: Vec<Title>,
    numbers: Numbers,
    has_warned_of_labels: bool,
}

impl PointList {
    /// Takes more text, whose lines end in `\n`. After a fault, the points before it are kept.
    pub fn push(&mut self, text: &str) -> Result<(), Fault> {
        let mut row = std::mem::take(&mut self.waiting);
        for piece in text.split_inclusive('\n') {
            row += piece;
            let (line, lines) = (self.lines_done + 1, row.matches('\n').count());
            if row.len() > MAX_ROW {
                return Err(Fault(line, format!("a row can be at most {MAX_ROW} bytes long")));
            } else if row.contains('\0') {
                return Err(Fault(
                    line,
                    "this is not text in UTF-8, or in UTF-16 with a BOM".into(),
                ));
            } else if piece.ends_with('\n') && self.read_row(line, &row)? {
                self.lines_done += lines;
                row.clear();
            } else if lines == MAX_LINES {
                return Err(Fault(line, OPEN_QUOTE.into()));
            }
        }
        self.waiting = row;
        Ok(())
    }

    /// Says that the text has ended.
    pub fn finish(&mut self) -> Result<(), Fault> {
        self.push("\n")?;
        if !self.waiting.is_empty() {
            return Err(Fault(self.lines_done + 1, OPEN_QUOTE.into()));
        }
        // A list with no points may have one line of names.
        self.check_titles(1)
    }

    /// Reads one row. It returns false if a quote is open, which a later line may close.
    fn read_row(&mut self, line: usize, row: &str) -> Result<bool, Fault> {
        let fault = |message: String| Fault(line, message);
        let is_first = self.dimensions == 0;
        // `#` may also be the name of a column of row numbers.
        let may_be_header = is_first && (row.starts_with("#,") || row.starts_with("#;"));
        if !may_be_header
            && without_comment(row).chars().all(|it| it.is_whitespace() || ",;|".contains(it))
        {
            self.check_comment(line, row);
            return Ok(true);
        }
        let separator = self.separator(row);
        if is_first {
            let Some(fields) = self.splitter.split(row, separator) else { return Ok(false) };
            let fields: Vec<String> = fields.into_iter().map(String::from).collect();
            if !self.is_first_point(line, row, fields.iter().map(String::as_str).collect())? {
                return Ok(true);
            }
        }
        let Some(mut fields) = self.splitter.split(row, separator) else { return Ok(false) };
        // A quote that is never closed would otherwise swallow the rows up to the next quote.
        if row.trim_end().contains('\n') && row.matches('"').count() % 2 == 1 {
            return Err(fault(OPEN_QUOTE.into()));
        }
        match &self.header {
            Some(header) => fields = header.coordinates(fields, separator).map_err(fault)?,
            None => trim_end(&mut fields, 0),
        }
        let (count, first) = (fields.len(), self.dimensions);
        if !is_first && count != first {
            return Err(fault(format!(
                "this point has {count} coordinates, and the first has {first}"
            )));
        }
        let point = self.numbers.read(&fields, separator == b';').map_err(fault)?;
        self.dimensions = count;
        self.coordinates.extend(&point[..count]);
        self.lines.push(line);
        Ok(true)
    }

    /// The separator of a row. Without a header, one in a comment does not count.
    fn separator(&self, row: &str) -> u8 {
        let (text, preferred) = match &self.header {
            Some(header) => (row, Some(header.separator)),
            None => (without_comment(row), self.declared),
        };
        separators(text, preferred).next().unwrap_or(b',')
    }

    /// Whether a row is the first point. Any other is kept as a `sep=` line, a header or a title.
    fn is_first_point(
        &mut self,
        line: usize,
        row: &str,
        mut fields: Vec<&str>,
    ) -> Result<bool, Fault> {
        if let Some(rest) = row.trim_start().to_lowercase().strip_prefix("sep=") {
            self.declared = rest.bytes().next().filter(u8::is_ascii);
            return Ok(false);
        }
        let separator = self.separator(row);
        let named =
            self.header.as_ref().and_then(|it| it.coordinates(fields.clone(), separator).ok());
        let fits_header =
            named.is_some_and(|fields| fields.into_iter().all(|it| it.is_empty() || is_number(it)));
        trim_end(&mut fields, 0);
        let count = fields.iter().filter(|it| is_number(it) || it.starts_with('#')).count();
        // One number among words, as in `Survey 2024`, does not make a point.
        let is_prose = separator == b' ' && row.starts_with(char::is_alphabetic);
        let has_numbers = count > usize::from(is_prose) || !row.contains(char::is_alphabetic);
        let problem = match fields.iter().find(|field| !is_number(field)) {
            Some(field) => format!("`{field}` is not a number"),
            None if !fits_header && (2..=4).contains(&count) => {
                return self.use_columns_in_turn(count, separator).map(|()| true);
            }
            None => format!("a point has 2 to 4 coordinates, not {count}"),
        };
        if !fits_header && let Some(header) = self.header_in(line, row)? {
            self.header = Some(header);
            self.titles.clear();
            return Ok(false);
        }
        // Words between spaces may be a title that happens to have an x and a y in it.
        let is_sure = |header: &&Header| fits_header || header.separator != b' ' || has_numbers;
        if let Some(header) = self.header.as_ref().filter(is_sure) {
            self.warnings.extend(header.doubt.clone());
            self.titles.clear();
            return Ok(true);
        }
        let advice = "a header such as id,x,y picks columns, and # starts a comment";
        let fault = Fault(line, format!("{problem}: {advice}"));
        self.titles.push(Title { fault, shape: (fields.len(), separator), has_numbers });
        if self.titles.len() == MAX_LINES { self.check_titles(1) } else { Ok(()) }.map(|()| false)
    }

    /// The header that a row is, with any of its separators.
    fn header_in(&mut self, line: usize, row: &str) -> Result<Option<Header>, Fault> {
        let row = row.split_once(" # ").map_or(row.into(), |(names, _)| format!("{names}\n"));
        for separator in separators(&row, self.declared) {
            let names = self.splitter.split(&row, separator).unwrap_or_default();
            if let Some(header) =
                Header::new(line, &names, separator).map_err(|it| Fault(line, it))?
            {
                return Ok(Some(header));
            }
        }
        Ok(None)
    }

    /// Fails at the first skipped line that has numbers, or else at the first beyond `most` of them.
    fn check_titles(&self, most: usize) -> Result<(), Fault> {
        let lost = self.titles.iter().find(|title| title.has_numbers).or(self.titles.get(most));
        lost.map_or(Ok(()), |title| Err(title.fault.clone()))
    }

    /// Settles on a list with no header, and warns if that passes over names or several lines.
    fn use_columns_in_turn(&mut self, count: usize, separator: u8) -> Result<(), Fault> {
        self.check_titles(MAX_LINES)?;
        let cause = match (self.header.take(), &std::mem::take(&mut self.titles)[..]) {
            (Some(header), _) if header.axes.len() != count || !header.is_in_order() => {
                format!("line {} does not fit the rows", header.line)
            }
            (_, [only]) if only.shape == (count, separator) => {
                format!("line {} names no x and y", only.fault.0)
            }
            (_, [first, .., last]) => {
                format!("lines {} to {} name no x and y", first.fault.0, last.fault.0)
            }
            _ => return Ok(()),
        };
        let axes = ["x", "y", "z", "w"][..count].join(", ");
        self.warnings.push(format!("{cause}, so the columns are taken as {axes}"));
        Ok(())
    }

    /// Warns of a comment that looks like a header in another order, as NumPy writes one, or like a
    /// row whose label starts with `#`.
    fn check_comment(&mut self, line: usize, row: &str) {
        let separator = self.separator(row);
        if let Some(header) = &self.header {
            let fields = self.splitter.split(row, separator).unwrap_or_default();
            let is_point =
                header.coordinates(fields, separator).is_ok_and(|it| it.into_iter().all(is_number));
            if is_point && !std::mem::replace(&mut self.has_warned_of_labels, true) {
                self.warnings.push(format!(
                    "line {line} and any others that start with # are skipped: if # is part of a label, quote it"
                ));
            }
        } else if self.dimensions == 0
            && let Ok(Some(header)) = self.header_in(line, row.trim_start_matches(['#', ' ']))
            && header.count == header.axes.len()
            && !header.is_in_order()
        {
            self.warnings.push(format!("line {line} is a comment: remove its # to use its names"));
        }
    }
}
