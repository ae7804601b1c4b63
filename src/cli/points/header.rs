//! Finds the columns of x, y, z and w by their names.

use super::fields::{Mark, without_comment};
use super::{Problem, numbers};

const AXES: [char; 4] = ['x', 'y', 'z', 'w'];
/// What maps call x and y.
const ALIASES: [[&str; 2]; 3] =
    [["lon lng long longitude", "lat latitude"], ["easting", "northing"], ["east", "north"]];

/// A line that names x and y.
pub struct Header {
    pub line: usize,
    pub text: String,
    pub mark: Mark,
    /// The column of each axis.
    pub axes: Vec<usize>,
    /// How many columns it has.
    pub count: usize,
    /// What to say if other columns might have been meant.
    pub doubt: Option<String>,
}

impl Header {
    /// The header, if this line is one. `declared` is the mark to try first.
    pub fn new(line: usize, text: &str, declared: Option<Mark>) -> Result<Option<Self>, Problem> {
        // Names that are lined up with tabs have no empty columns between them.
        let is_aligned = text.trim().contains("\t\t");
        let marks = declared.into_iter().chain(Mark::ALL).filter(|mark| mark.is_in(text));
        for mark in marks.filter(|&mark| !(is_aligned && mark == Mark::Sign('\t'))) {
            // A `#` may start a comment or be in a name. The reading that finds more axes wins.
            let mut best: Option<Self> = None;
            for text in [text, without_comment(text)] {
                let names = match mark.split(text, usize::MAX) {
                    Err(Problem::OpenQuote) => return Err(Problem::OpenQuote),
                    names => names.unwrap_or_default(),
                };
                if let Some((axes, doubt)) = columns(&names)?
                    && best.as_ref().is_none_or(|best| axes.len() > best.axes.len())
                {
                    let text = text.trim().into();
                    best = Some(Self { line, text, mark, axes, count: names.len(), doubt });
                }
            }
            if best.is_some() {
                return Ok(best);
            }
        }
        Ok(None)
    }

    /// A row's fields for x, y, z and w.
    pub fn coordinates<'a>(&self, row: &'a str) -> Result<Vec<&'a str>, Problem> {
        let last = self.axes.iter().copied().max().unwrap_or(0);
        let mark = if self.mark.is_in(row) { self.mark } else { Mark::of(row) };
        let mut fields = mark.split(row, last)?;
        while fields.len() > self.count && fields.pop_if(|field| field.is_empty()).is_some() {}
        if fields.len() > self.count && mark == Mark::Sign('\t') {
            fields.retain(|field| !field.is_empty());
        }
        // Between spaces, a missing field leaves no gap, and those after it move up.
        let leaves_gaps = mark != Mark::Space || last < self.axes.len();
        let least = if leaves_gaps { last + 1 } else { self.count };
        if !(least..=self.count).contains(&fields.len()) {
            let Self { line, count, .. } = self;
            let found = fields.len();
            return Err(format!(
                "this row has {found} fields, and the header on line {line} has {count}"
            )
            .into());
        }
        Ok(self.axes.iter().map(|&column| fields[column]).collect())
    }

    /// Whether a row has numbers under the axes' names.
    pub fn fits(&self, row: &str) -> bool {
        self.coordinates(row).is_ok_and(|fields| fields.into_iter().all(numbers::is_number))
    }
}

/// The column of each axis, and any doubt about them.
type Columns = (Vec<usize>, Option<String>);

/// The columns that are named alike but for their axes, as `pos_x` and `pos_y` are. Bare letters
/// come before any others.
fn columns(names: &[&str]) -> Result<Option<Columns>, Problem> {
    // A row has at most this many names with an axis in them that are worth comparing.
    const MOST: usize = 512;
    let readings = names.iter().enumerate().flat_map(|(column, name)| {
        readings(name).into_iter().map(move |(family, axis)| (family, axis, column))
    });
    let readings: Vec<(String, usize, usize)> = readings.take(MOST).collect();
    let find = |family: &str, axis: usize| -> Vec<usize> {
        readings.iter().filter(|it| it.0 == family && it.1 == axis).map(|it| it.2).collect()
    };
    let has_both = |family: &&str| !find(family, 0).is_empty() && !find(family, 1).is_empty();
    let families = readings.iter().filter(|it| it.1 == 0).map(|it| it.0.as_str());
    let families: Vec<&str> = families.filter(has_both).collect();
    let Some(family) = families.iter().min_by_key(|family| !family.is_empty()) else {
        return Ok(None);
    };

    let mut axes = Vec::new();
    let mut doubt = None;
    for (axis, letter) in AXES.into_iter().enumerate() {
        match find(family, axis)[..] {
            [] => {}
            [column] if axes.len() == axis => axes.push(column),
            [column] => {
                doubt = Some(format!("the column `{}` is ignored, as there is no z", names[column]))
            }
            _ => return Err(format!("more than one column is named {letter}").into()),
        }
    }
    // Animated noise takes time as its last coordinate.
    if let (Some(name), Some(letter)) = (names.get(axes.len()), AXES.get(axes.len()))
        && name.eq_ignore_ascii_case("t")
    {
        doubt = Some(format!("the column `{name}` is ignored: name it {letter} to use it"));
    }
    if !family.is_empty() && families.len() > 1 {
        let [x, y] = [0, 1].map(|axis| names[axes[axis]]);
        doubt = Some(format!(
            "of several positions, `{x}` and `{y}` are used: name others x and y to choose them"
        ));
    }
    Ok(Some((axes, doubt)))
}

/// Each way to read a name as an axis: the rest of the name, and the axis. Units do not count.
fn readings(name: &str) -> Vec<(String, usize)> {
    let name = name.to_lowercase();
    let is_axis = |unit: &str| {
        AXES.iter().any(|&axis| unit.chars().filter(|it| it.is_alphanumeric()).eq([axis]))
    };
    let name = name.split_once(['(', '[']).filter(|it| !is_axis(it.1)).map_or(&name[..], |it| it.0);
    let name: String = name.chars().filter(|it| it.is_alphanumeric()).collect();
    let mut readings = Vec::new();
    for (axis, letter) in AXES.into_iter().enumerate() {
        readings.extend(
            name.strip_suffix(letter).or(name.strip_prefix(letter)).map(|rest| (rest.into(), axis)),
        );
        let is_alias =
            |pair: &&[&str; 2]| pair.get(axis).is_some_and(|it| it.split(' ').any(|it| it == name));
        readings.extend(ALIASES.iter().find(is_alias).map(|pair| (pair[0].into(), axis)));
    }
    readings
}
