//! Finds the columns of x, y, z and w by their names.

use super::rows::trim_end;

const AXES: [char; 4] = ['x', 'y', 'z', 'w'];
/// What maps call x and y.
const ALIASES: [[&str; 2]; 3] =
    [["lon lng long longitude", "lat latitude"], ["easting", "northing"], ["east", "north"]];

/// A line that names x and y.
pub struct Header {
    pub line: usize,
    pub separator: u8,
    /// The column of each axis.
    pub axes: Vec<usize>,
    /// The number of columns.
    pub count: usize,
    /// The warning to give if other columns might have been meant.
    pub doubt: Option<String>,
}

impl Header {
    /// The header, if these names have an x and a y that are otherwise alike, as `pos_x` and `pos_y`
    /// are. Bare letters come before any others.
    pub fn new(line: usize, names: &[&str], separator: u8) -> Result<Option<Self>, String> {
        // The search is quadratic, so any further names are not compared.
        const MOST: usize = 512;
        let readings = names.iter().enumerate().flat_map(|(column, name)| {
            readings(name).into_iter().map(move |(stem, axis)| (stem, axis, column))
        });
        let readings: Vec<(String, usize, usize)> = readings.take(MOST).collect();
        let find = |stem: &str, axis: usize| -> Vec<usize> {
            readings.iter().filter(|it| it.0 == stem && it.1 == axis).map(|it| it.2).collect()
        };
        let stems = readings.iter().filter(|it| it.1 == 0).map(|it| it.0.as_str());
        let stems: Vec<&str> = stems.filter(|stem| !find(stem, 1).is_empty()).collect();
        let Some(stem) = stems.iter().min_by_key(|stem| !stem.is_empty()) else { return Ok(None) };

        let mut axes = Vec::new();
        let mut doubt = None;
        let ignored = |name: &str, letter: char| {
            Some(format!("the column `{name}` is ignored: name it {letter} to use it"))
        };
        for (axis, letter) in AXES.into_iter().enumerate() {
            match find(stem, axis)[..] {
                [] => {}
                [column] if axes.len() == axis => axes.push(column),
                [column] => doubt = ignored(names[column], 'z'),
                _ => return Err(format!("more than one column is named {letter}")),
            }
        }
        // Animated noise takes time as its last coordinate.
        if let (Some(&name @ ("t" | "T")), Some(&letter)) =
            (names.get(axes.len()), AXES.get(axes.len()))
        {
            doubt = ignored(name, letter);
        }
        if !stem.is_empty() && stems.len() > 1 {
            let [x, y] = [0, 1].map(|axis| names[axes[axis]]);
            doubt = Some(format!(
                "of several positions, `{x}` and `{y}` are used: name others x and y to choose them"
            ));
        }
        Ok(Some(Self { line, separator, axes, count: names.len(), doubt }))
    }

    /// Whether it has x, y and any others as its first columns, in that order.
    pub fn is_in_order(&self) -> bool {
        self.axes.iter().copied().eq(0..self.axes.len())
    }

    /// Picks the fields for x, y, z and w from a row.
    pub fn coordinates<'a>(
        &self,
        mut fields: Vec<&'a str>,
        separator: u8,
    ) -> Result<Vec<&'a str>, String> {
        let last = self.axes.iter().copied().max().unwrap_or(0);
        let written = fields.len();
        trim_end(&mut fields, last);
        // Between spaces, a missing field leaves no gap, and those after it move up.
        let leaves_gaps = separator != b' ' || last < self.axes.len();
        let least = if leaves_gaps { last + 1 } else { self.count };
        if written < least || fields.len() > self.count {
            let (Self { line, count, .. }, found) = (self, fields.len());
            return Err(format!(
                "this row has {found} fields, and the header on line {line} has {count}"
            ));
        }
        Ok(self.axes.iter().map(|&column| fields[column]).collect())
    }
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
