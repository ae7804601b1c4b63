//! The declaration of every node: its name, fields, defaults and limits.
//!
//! Recipes, flags, error messages, the reference manual and the viewer's sliders all follow from
//! these.

use super::{
    Noise, Op, basis, derivative, fields::Fields, fractal, gullies, image, lite, math, pattern,
    scatter, surface, transform,
};
use crate::advice::suggest;
use crate::error::{Error, Result, brief, within};

/// One type of node.
#[derive(Debug)]
#[non_exhaustive]
pub struct Kind {
    /// The node's `type` in a recipe.
    pub name: &'static str,
    /// What it computes.
    pub help: &'static str,
    /// What can be set on it.
    pub fields: &'static [Field],
    pub(crate) build: fn(&mut Fields) -> Result<Op>,
}

/// One setting of a node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Field {
    /// The key in a recipe.
    pub name: &'static str,
    /// What it means.
    pub help: &'static str,
    /// What it accepts.
    pub accepts: Accepts,
}

/// The values that a field accepts, and its default.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Accepts {
    /// A number. Without a default, the field's help says what happens when it is left out.
    #[non_exhaustive]
    Number {
        /// The value when none is given.
        default: Option<f64>,
        /// The smallest allowed.
        min: f64,
        /// The largest allowed.
        max: f64,
    },
    /// Any `u32`; 0 by default.
    Seed,
    /// True or false; false by default.
    Flag,
    /// One of these words, the first by default. In `word:N`, a number stands for `N`.
    Choice(&'static [&'static str]),
    /// A list of numbers.
    #[non_exhaustive]
    List {
        /// The fewest entries.
        min: usize,
        /// The most entries.
        max: usize,
    },
    /// A list of `[x, y]` pairs.
    Pairs,
    /// A number or a node. Without a default, it is required unless its help says otherwise.
    Input(Option<f64>),
    /// Any text, such as a file's name. It is required unless its help says otherwise.
    Text,
    /// A whole number. Without a default, the field's help says what happens when it is left out.
    #[non_exhaustive]
    Whole {
        /// The value when none is given.
        default: Option<i64>,
        /// The smallest allowed.
        min: i64,
        /// The largest allowed.
        max: i64,
    },
}

/// The value of a field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// A word from a list of choices, or text.
    Word(String),
    /// A list of numbers.
    List(Vec<f64>),
    /// A list of `[x, y]` pairs.
    Pairs(Vec<[f64; 2]>),
    /// Another node.
    Node(Noise),
}

/// Every type of node.
pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    [
        basis::KINDS,
        fractal::KINDS,
        lite::KINDS,
        pattern::KINDS,
        scatter::KINDS,
        image::KINDS,
        surface::KINDS,
        math::KINDS,
        transform::KINDS,
        derivative::KINDS,
        gullies::KINDS,
    ]
    .into_iter()
    .flatten()
}

/// The largest magnitude of a number that has no narrower limit.
pub(crate) const LARGEST: f64 = 1e18;
/// The most points on a curve.
const MAX_PAIRS: usize = 64;

/// The spelling that names are compared in: `Cubic_Spline` is `cubic-spline`.
pub(crate) fn canonical(name: &str) -> String {
    name.trim().to_lowercase().replace('_', "-")
}

/// The spelling that keys and fields are compared in. It also resolves their aliases.
pub(crate) fn key(spelling: &str) -> String {
    let key = canonical(spelling);
    if key == "persistence" { "gain".into() } else { key }
}

/// The field that says in another way what this one does. Setting either removes the other.
pub(crate) fn rival(field: &str) -> Option<&'static str> {
    let pairs =
        [["gain", "hurst"], ["hurst", "gain"], ["output", "weights"], ["weights", "output"]];
    pairs.into_iter().find(|pair| pair[0] == field).map(|pair| pair[1])
}

/// Whether text would be a number or a flag, were it not in quotes.
pub(crate) fn is_quoted_value(text: &str) -> bool {
    text.trim().parse::<f64>().is_ok() || canonical(text).parse::<bool>().is_ok()
}

impl Kind {
    /// The type of node with this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let wanted = canonical(name);
        kinds().find(|kind| kind.name == wanted).ok_or_else(|| {
            let hint = suggest(name, kinds().map(|kind| kind.name));
            Error::Unsupported(format!("unknown node type `{name}`: {hint}"))
        })
    }

    /// The position of a field in `fields`.
    pub(crate) fn field(&self, name: &str) -> Result<usize> {
        let wanted = key(name);
        self.fields.iter().position(|field| field.name == wanted).ok_or_else(|| {
            let hint = self.misplaced(&wanted);
            let hint = hint.unwrap_or_else(|| suggest(name, self.fields.iter().map(|it| it.name)));
            Error::Unsupported(format!("{} has no field `{name}`: {hint}", self.name))
        })
    }

    /// Where a field belongs that other types of node have, and this one lacks.
    fn misplaced(&self, field: &str) -> Option<String> {
        let has = |kind: &Self| kind.fields.iter().any(|it| it.name == field);
        let is_among = |family: &[Self]| family.iter().any(|kind| kind.name == self.name);
        let owner = |family: &'static [Self]| family.iter().find(|kind| has(kind));
        match (owner(basis::KINDS), owner(fractal::KINDS)) {
            (None, Some(owner)) if is_among(basis::KINDS) && field != "source" => Some(format!(
                "it belongs to a fractal, so make this node the `source` of a `{}` node",
                owner.name
            )),
            (Some(_), None) if is_among(fractal::KINDS) => {
                Some("it belongs to the basis that is this node's `source`".into())
            }
            _ => None,
        }
    }
}

impl Field {
    /// The value that the field has when it is left out, if it has one.
    pub fn default_value(&self) -> Option<Value> {
        match self.accepts {
            Accepts::Number { default, .. } | Accepts::Input(default) => default.map(Value::Number),
            Accepts::Whole { default, .. } => default.map(|whole| Value::Number(whole as f64)),
            Accepts::Seed => Some(Value::Number(0.0)),
            Accepts::Flag => Some(Value::Flag(false)),
            Accepts::Choice(words) => Some(words[0].into()),
            Accepts::List { .. } | Accepts::Pairs | Accepts::Text => None,
        }
    }

    /// Checks `value` against the field's limits, and returns it in its usual form.
    pub(crate) fn admit(&self, value: Value) -> Result<Value> {
        let finite = |number: &f64| within(self.name, *number, -LARGEST, LARGEST).map(drop);
        match (self.accepts, &value) {
            (Accepts::Number { min, max, .. }, Value::Number(number)) => {
                within(self.name, *number, min, max)?;
            }
            (Accepts::Seed, Value::Number(seed)) if f64::from(*seed as u32) == *seed => {}
            (Accepts::Whole { min, max, .. }, Value::Number(number))
                if number.fract() == 0.0 && (min..=max).contains(&(*number as i64)) => {}
            (Accepts::Flag, Value::Flag(_)) | (Accepts::Input(_), Value::Node(_)) => {}
            (Accepts::Input(_), Value::Number(number)) => finite(number)?,
            (Accepts::Text, Value::Word(text)) if !text.is_empty() => {}
            (Accepts::Choice(_) | Accepts::Text, Value::Number(number)) => {
                return self.admit(Value::Word(number.to_string()));
            }
            (Accepts::Choice(choices), Value::Word(word)) => {
                // So other libraries' `PingPong` is `ping-pong`.
                let word = canonical(word);
                let usual = choices.iter().find(|choice| choice.replace('-', "") == word);
                let word = usual.map_or(word, |&choice| choice.into());
                let fits = |choice: &&str| match (choice.split_once(':'), word.split_once(':')) {
                    (Some((stem, _)), Some((given, n))) => {
                        stem == given && n.trim().parse::<f64>().is_ok()
                    }
                    _ => *choice == word,
                };
                if !choices.iter().any(fits) {
                    return Err(Error::invalid(self.name, &value, self.accepts));
                }
                return Ok(Value::Word(word));
            }
            (Accepts::List { min: 1, .. }, Value::Number(number)) => {
                // One number stands for the same on every axis.
                finite(number)?;
            }
            (Accepts::List { min, max }, Value::List(list))
                if (min..=max).contains(&list.len()) =>
            {
                list.iter().try_for_each(finite)?;
            }
            (Accepts::Pairs, Value::Pairs(pairs)) if (2..=MAX_PAIRS).contains(&pairs.len()) => {
                pairs.iter().flatten().try_for_each(finite)?;
            }
            (_, Value::Word(word)) if is_quoted_value(word) => {
                let expected = format!("{}, without quotes", self.accepts);
                return Err(Error::invalid(self.name, &value, expected));
            }
            _ => return Err(Error::invalid(self.name, &value, self.accepts)),
        }
        Ok(value)
    }
}

impl std::fmt::Display for Accepts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Number { max: LARGEST, min, .. } if min == -LARGEST => write!(f, "a number"),
            Self::Number { min, max, .. } => {
                write!(f, "a number from {} to {}", brief(min), brief(max))
            }
            Self::Seed => write!(f, "a whole number from 0 to {}", u32::MAX),
            Self::Whole { min, max, .. } => write!(f, "a whole number from {min} to {max}"),
            Self::Flag => write!(f, "true or false"),
            Self::Choice(choices) => write!(f, "one of {}", choices.join(", ")),
            Self::List { min, max } if min == max => write!(f, "a list of {min} numbers"),
            Self::List { min, max } => write!(f, "a list of {min} to {max} numbers"),
            Self::Pairs => write!(f, "a list of 2 to {MAX_PAIRS} [x, y] pairs"),
            Self::Input(_) => write!(f, "a number or a node"),
            Self::Text => write!(f, "text"),
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{}", brief(*number)),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Word(word) => write!(f, "`{}`", word.escape_debug()),
            Self::List(list) => write!(f, "a list of {} numbers", list.len()),
            Self::Pairs(pairs) => write!(f, "a list of {} pairs", pairs.len()),
            Self::Node(_) => write!(f, "a node"),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => |$it:ident| $value:expr;)*) => {$(
        impl From<$source> for Value {
            fn from($it: $source) -> Self {
                $value
            }
        }
    )*};
}

value_from! {
    f64 => |number| Self::Number(number);
    i32 => |number| Self::Number(number.into());
    u32 => |number| Self::Number(number.into());
    bool => |flag| Self::Flag(flag);
    &str => |word| Self::Word(word.into());
    &[f64] => |list| Self::List(list.into());
    &[[f64; 2]] => |pairs| Self::Pairs(pairs.into());
    Noise => |node| Self::Node(node);
    &Noise => |node| Self::Node(node.clone());
}

impl<const N: usize> From<[f64; N]> for Value {
    fn from(list: [f64; N]) -> Self {
        Self::List(list.into())
    }
}
