//! Numbers with a decimal point or a decimal comma, and maybe marks between their thousands.

/// Reads the coordinates of one list, which must agree about their decimal mark.
#[derive(Default)]
pub struct Numbers {
    decimal: Option<char>,
}

struct Number {
    value: f64,
    /// The decimal mark that it shows its list to have.
    decimal: Option<char>,
    /// Whether it is like `1,234`, whose comma may as well mark thousands.
    is_doubtful: bool,
}

impl Numbers {
    /// A point's coordinates, padded with zeros. A list with semicolons has them because its commas
    /// are decimal.
    pub fn read(&mut self, fields: &[&str], has_semicolons: bool) -> Result<[f64; 4], String> {
        let mut point = [0.0; 4];
        let mut doubtful = None;
        for (coordinate, field) in point.iter_mut().zip(fields) {
            let number = match number(field) {
                Some(number) => number,
                None if field.is_empty() => return Err("a coordinate is empty".into()),
                None => return Err(format!("`{field}` is not a number")),
            };
            *coordinate = number.value;
            if number.is_doubtful && !has_semicolons {
                doubtful = Some(field);
            } else if number.decimal.is_some_and(|mark| *self.decimal.get_or_insert(mark) != mark) {
                return Err(format!(
                    "`{field}` has another decimal mark than an earlier number: use points or commas, not both"
                ));
            }
        }
        match doubtful {
            Some(field) if self.decimal != Some(',') => Err(format!(
                "the comma in `{field}` may be decimal or mark thousands: write a point, or leave it out"
            )),
            _ => Ok(point),
        }
    }
}

pub fn is_number(field: &str) -> bool {
    number(field).is_some()
}

fn number(field: &str) -> Option<Number> {
    if let Ok(value) = field.parse() {
        return Some(Number {
            value,
            decimal: field.contains('.').then_some('.'),
            is_doubtful: false,
        });
    }
    let is_invisible = |it: char| matches!(it, '\u{200B}'..='\u{200F}' | '\u{FEFF}');
    let text = field.replace(['\u{2212}', '\u{2013}'], "-").replace(is_invisible, "");
    // The last point or comma is the decimal mark, unless it comes more than once.
    let last = text.chars().rfind(|it| ".,".contains(*it));
    let decimal = last.map(|last| match (text.matches(last).count(), last) {
        (1, _) => last,
        (_, '.') => ',',
        _ => '.',
    });
    let (whole, fraction) = decimal.and_then(|mark| text.rsplit_once(mark)).unwrap_or((&text, ""));

    let is_mark = |it: char| ".,'’".contains(it) || it.is_whitespace();
    let groups: Vec<&str> = whole.split(is_mark).collect();
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let leading = groups[0].trim_start_matches(['-', '+']);
    let can_lead =
        (1..=3).contains(&leading.len()) && is_digits(leading) && !leading.starts_with('0');
    let is_thousands = |group: &str| can_lead && group.len() == 3 && is_digits(group);
    if text.ends_with(',') || !groups[1..].iter().all(|group| is_thousands(group)) {
        return None;
    }
    let point = if fraction.is_empty() { "" } else { "." };
    let value = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    let is_doubtful = decimal == Some(',') && groups.len() == 1 && is_thousands(fraction);
    Some(Number { value, decimal, is_doubtful })
}
