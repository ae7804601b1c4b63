//! Reads a list of points as it arrives, in the forms that spreadsheets and scripts give it.
//!
//! Until the first point, a line may be a title or a header: see `preamble`. After it, every line
//! is a point, a comment, blank, or an error.

mod fields;
mod header;
mod numbers;
mod preamble;

use fields::{Mark, without_comment};
use header::Header;
use numbers::Numbers;
use preamble::Preamble;

/// The most bytes in a row.
const MAX_ROW: usize = 1 << 20;
/// The most lines in a row, whose quoted text may have line ends, and in a title.
const MAX_LINES: usize = 100;

/// What is wrong with a list.
#[derive(Debug)]
pub struct Fault {
    pub line: usize,
    pub message: String,
}

impl Fault {
    /// Names the encoding as the cause, if the message quotes a field that could not be decoded.
    fn with_encoding_advice(mut self) -> Self {
        if self.message.contains(char::REPLACEMENT_CHARACTER) {
            self.message =
                "a field has a character that is not UTF-8: save the list as UTF-8".into();
        }
        self
    }
}

/// Why a row cannot be read.
enum Problem {
    /// A quote is open, and the next line may close it.
    OpenQuote,
    Here(String),
    /// This row shows that an earlier one was at fault.
    Earlier(Fault),
}

impl<T: Into<String>> From<T> for Problem {
    fn from(message: T) -> Self {
        Self::Here(message.into())
    }
}

/// Points, each with the line that it came from.
#[derive(Default)]
pub struct Points {
    /// 0 until the first point.
    pub dimensions: usize,
    pub coordinates: Vec<f64>,
    pub lines: Vec<usize>,
}

#[derive(Default)]
pub struct PointList {
    /// What has been read since the caller last emptied it.
    pub points: Points,
    pub warnings: Vec<String>,
    /// The start of a row whose end is still to come, and the lines before it.
    waiting: String,
    lines_done: usize,
    preamble: Preamble,
    numbers: Numbers,
    has_warned_of_labels: bool,
    has_warned_of_sums: bool,
}

impl PointList {
    /// Takes more text, whose lines end in `\n`. After a fault, the points before it are kept.
    pub fn push(&mut self, text: &str) -> Result<(), Fault> {
        let mut waiting = std::mem::take(&mut self.waiting);
        let known = waiting.len();
        waiting += text;
        let mut start = 0;
        for (end, _) in text.match_indices('\n') {
            let row = &waiting[start..known + end];
            let lines = 1 + row.bytes().filter(|&byte| byte == b'\n').count();
            match self.row(row) {
                Err(Problem::OpenQuote) if lines < MAX_LINES => continue,
                result => result.map_err(|problem| self.fault(problem))?,
            }
            self.lines_done += lines;
            start = known + end + 1;
        }
        waiting.drain(..start);
        self.waiting = waiting;
        if self.waiting.len() > MAX_ROW {
            return Err(self.fault(format!("a row can be at most {MAX_ROW} bytes long").into()));
        }
        Ok(())
    }

    /// Says that the text has ended.
    pub fn finish(&mut self) -> Result<(), Fault> {
        self.push("\n")?;
        if !self.waiting.is_empty() {
            return Err(self.fault(Problem::OpenQuote));
        }
        if self.points.dimensions == 0 {
            self.preamble.check_empty().map_err(Fault::with_encoding_advice)
        } else {
            Ok(())
        }
    }

    fn fault(&self, problem: Problem) -> Fault {
        let message = match problem {
            Problem::OpenQuote => "a quote opens here, and is not closed".into(),
            Problem::Here(message) => message,
            Problem::Earlier(fault) => return fault.with_encoding_advice(),
        };
        Fault { line: self.lines_done + 1, message }.with_encoding_advice()
    }

    fn row(&mut self, row: &str) -> Result<(), Problem> {
        let line = self.lines_done + 1;
        let row = unwrapped(row);
        let is_first = self.points.dimensions == 0;
        if row.contains('\0') {
            return Err("this is not text in UTF-8, or in UTF-16 with a BOM".into());
        }
        if is_empty(row) {
            if is_first {
                self.preamble.comment(line, row);
            }
            self.check_label(line, row);
            return Ok(());
        }
        if is_first && !self.preamble.ends_at(line, row, &mut self.warnings)? {
            return Ok(());
        }

        let (fields, mark) = match &self.preamble.header {
            Some(header) => (header.coordinates(row)?, header.mark),
            None => self.preamble.by_position(row)?,
        };
        if !is_first && fields.len() != self.points.dimensions {
            let [count, first] = [fields.len(), self.points.dimensions];
            return Err(
                format!("this point has {count} coordinates, and the first has {first}").into()
            );
        }
        let point = self.numbers.read(&fields, mark == Mark::Sign(';'))?;
        self.points.dimensions = fields.len();
        self.points.coordinates.extend(&point[..fields.len()]);
        self.points.lines.push(line);
        self.check_total(line, row);
        Ok(())
    }

    /// A spreadsheet's row of sums looks just like a point.
    fn check_total(&mut self, line: usize, row: &str) {
        let label = row.trim_start_matches(['"', ' ']).split([',', ';', '\t', '"', ':']).next();
        let is_sum = |word: &&str| label.is_some_and(|label| label.eq_ignore_ascii_case(word));
        if !self.has_warned_of_sums
            && let Some(word) = ["total", "totals", "grand total", "sum", "average", "mean"]
                .into_iter()
                .find(is_sum)
        {
            self.has_warned_of_sums = true;
            self.warnings
                .push(format!("line {line} is labelled `{word}`, and is sampled as a point"));
        }
    }

    /// A row whose label starts with `#` looks just like one that was commented out.
    fn check_label(&mut self, line: usize, comment: &str) {
        let is_row = |header: &Header| !header.axes.contains(&0) && header.fits(comment);
        if !self.has_warned_of_labels && self.preamble.header.as_ref().is_some_and(is_row) {
            self.has_warned_of_labels = true;
            self.warnings.push(format!(
                "line {line} and any others that start with # are skipped: if # is part of a label, quote it"
            ));
        }
    }
}

/// Whether a row has only marks, a Markdown fence or a comment. A `#` in quotes starts none.
fn is_empty(row: &str) -> bool {
    let data = without_comment(row);
    data.chars().all(|it| it.is_whitespace() || ",;|\"`".contains(it))
        && data.matches('"').count().is_multiple_of(2)
}

/// DOS ended a file with Ctrl-Z, and a spreadsheet quotes a whole row that it holds in one cell.
fn unwrapped(row: &str) -> &str {
    let row = row.trim_end_matches('\x1A');
    let inside = row.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|inside| !inside.contains(['"', '\n'])).unwrap_or(row)
}
