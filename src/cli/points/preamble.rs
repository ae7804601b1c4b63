//! The lines before the first point: a title, a `sep=` line, and a header.
//!
//! With no header that names x and y, the columns are x, y, z and w in turn. Wherever that passes
//! over names, or over more than one line, a warning says so.

use super::fields::{Mark, without_comment};
use super::header::Header;
use super::numbers::is_number;
use super::{Fault, MAX_LINES, Problem};

#[derive(Default)]
pub struct Preamble {
    pub header: Option<Header>,
    /// The mark that a `sep=` line names.
    mark: Option<Mark>,
    /// Names in a comment, as NumPy writes them. Prose may look the same, so they are not used.
    commented: Option<Header>,
    /// The other lines that were skipped since the last header, with their numbers.
    titles: Vec<(usize, String)>,
}

impl Preamble {
    /// A row's fields, where no header picks among them, and their mark.
    pub fn by_position<'a>(&self, row: &'a str) -> Result<(Vec<&'a str>, Mark), Problem> {
        let row = without_comment(row);
        let mark = self.mark.filter(|mark| mark.is_in(row)).unwrap_or_else(|| Mark::of(row));
        let mut fields = mark.split(row, usize::MAX)?;
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        Ok((fields, mark))
    }

    fn fields<'a>(&self, row: &'a str) -> Vec<&'a str> {
        self.by_position(row).map(|it| it.0).unwrap_or_default()
    }

    pub fn comment(&mut self, line: usize, row: &str) {
        let Some(text) = row.trim().strip_prefix('#') else { return };
        let header = |text: &str| Header::new(line, text, self.mark).ok().flatten();
        if text.starts_with([',', ';']) {
            // That is the name of a column of row numbers.
            self.header = header(row).or(self.header.take());
        } else {
            self.commented = header(text).or(self.commented.take());
        }
    }

    /// Whether a row is the first point, which settles the header. Any other is taken in.
    pub fn ends_at(
        &mut self,
        line: usize,
        row: &str,
        warnings: &mut Vec<String>,
    ) -> Result<bool, Problem> {
        if let Some(mark) = Mark::declared(row) {
            self.mark = Some(mark);
            return Ok(false);
        }
        let fields = self.fields(row);
        let is_plain = (2..=4).contains(&fields.len()) && fields.iter().all(|it| is_number(it));
        let is_named = self.header.as_ref().is_some_and(|header| header.fits(row));
        if is_plain && !is_named {
            self.check_titles().map_err(Problem::Earlier)?;
            warnings.extend(self.unused_names(fields.len()));
            self.header = None;
            return Ok(true);
        }
        if !is_named && let Some(header) = Header::new(line, row, self.mark)? {
            self.header = Some(header);
            self.titles.clear();
            return Ok(false);
        }
        // Words that spaces part may be a title that happens to have an x and a y in it.
        let is_sure = |header: &&Header| header.mark != Mark::Space || self.has_numbers(row);
        if let Some(header) = self.header.as_ref().filter(|it| is_named || is_sure(it)) {
            // The row may have a fault, which reading it will name.
            header.coordinates(row)?;
            warnings.extend(header.doubt.clone());
            return Ok(true);
        }
        self.titles.push((line, row.trim().into()));
        if self.titles.len() == MAX_LINES {
            self.check_empty().map_err(Problem::Earlier)?;
        }
        Ok(false)
    }

    /// Checks a list that has no points. One line may be its header, but more were meant as points.
    pub fn check_empty(&self) -> Result<(), Fault> {
        self.check_titles()?;
        self.titles.get(1).map_or(Ok(()), |title| Err(self.not_a_point(title)))
    }

    /// With no header after it, a skipped line with numbers among its fields was meant as a point.
    fn check_titles(&self) -> Result<(), Fault> {
        let lost = self.titles.iter().find(|title| self.has_numbers(&title.1));
        lost.map_or(Ok(()), |title| Err(self.not_a_point(title)))
    }

    /// One number among words, as in `Survey 2024`, does not count.
    fn has_numbers(&self, row: &str) -> bool {
        let is_prose = Mark::of(row) == Mark::Space && row.starts_with(char::is_alphabetic);
        let numbers =
            self.fields(row).into_iter().filter(|it| is_number(it) || it.starts_with('#'));
        numbers.count() > usize::from(is_prose) || !row.contains(char::is_alphabetic)
    }

    fn not_a_point(&self, (line, row): &(usize, String)) -> Fault {
        let fields = self.fields(row);
        let problem = match fields.iter().find(|field| !is_number(field)) {
            Some(field) => format!("`{field}` is not a number"),
            None => format!("a point has 2 to 4 coordinates, not {}", fields.len()),
        };
        let message =
            format!("{problem}: a header such as id,x,y picks columns, and # starts a comment");
        Fault { line: *line, message }
    }

    /// What to say of the skipped lines, when this many columns are taken in turn.
    fn unused_names(&self, count: usize) -> Option<String> {
        let taken =
            format!("so the columns are taken as {}", ["x", "y", "z", "w"][..count].join(", "));
        let differs = |header: &&Header| !header.axes.iter().copied().eq(0..count);
        if let Some(Header { line, text, .. }) = self.header.as_ref().filter(differs) {
            return Some(format!("line {line}, `{text}`, does not fit the rows, {taken}"));
        }
        if let Some(Header { line, .. }) =
            self.commented.as_ref().filter(|it| it.count == count).filter(differs)
        {
            return Some(format!(
                "line {line} is a comment, {taken}: remove its # to use its names"
            ));
        }
        let are_names =
            |fields: Vec<&str>| fields.len() == count && !fields.into_iter().any(is_number);
        match &self.titles[..] {
            [(line, text)] if are_names(self.fields(text)) => {
                Some(format!("line {line}, `{text}`, names no x and y, {taken}"))
            }
            [(first, _), .., (last, _)] => {
                Some(format!("lines {first} to {last} name no x and y, {taken}"))
            }
            _ => None,
        }
    }
}
