//! The types that a setting can have, and how a recipe file spells each.

use std::fmt::Display;
use std::str::FromStr;

use toml::{Table, Value};

use crate::error::{Error, Result, within};
use crate::graph::schema::{self, Accepts, Field, is_quoted_value};
use crate::region::Projection;

/// A type that a setting can have.
pub(crate) trait SettingValue {
    fn read(field: &Field, value: &Value) -> Result<Self>
    where
        Self: Sized;

    /// The value as a recipe file spells it, unless it is absent or empty.
    fn write(&self) -> Option<Value>;

    /// Checks it against the field's limits.
    fn check(&self, _field: &Field) -> Result<()> {
        Ok(())
    }
}

/// Implements [`SettingValue`] for types that a file spells as the command line does. A type may name
/// a function that checks it.
macro_rules! spelled_settings {
    ($($type:ty $(: $check:expr)?),*) => {$(
        impl $crate::setting::value::SettingValue for $type {
            fn read(_: &$crate::graph::schema::Field, value: &toml::Value) -> $crate::error::Result<Self> {
                $crate::setting::value::spelled(value)
            }

            fn write(&self) -> Option<toml::Value> {
                Some($crate::setting::value::from_spelling(&self.to_string()))
            }

            $(fn check(&self, _: &$crate::graph::schema::Field) -> $crate::error::Result<()> {
                $check(*self)
            })?
        }
    )*};
}
pub(crate) use spelled_settings;

spelled_settings!(Projection);

impl SettingValue for f64 {
    fn read(field: &Field, value: &Value) -> Result<Self> {
        number(field.name, value)
    }

    fn write(&self) -> Option<Value> {
        Some(from_number(*self))
    }

    fn check(&self, field: &Field) -> Result<()> {
        let Accepts::Number { min, max, .. } = field.accepts else { return Ok(()) };
        within(field.name, *self, min, max).map(drop)
    }
}

/// Implements [`SettingValue`] for whole numbers, which a file may write with a decimal point.
macro_rules! whole_settings {
    ($($type:ty),*) => {$(
        impl SettingValue for $type {
            fn read(field: &Field, value: &Value) -> Result<Self> {
                let number = number(field.name, value)?;
                let whole = Some(number as u32).filter(|&whole| f64::from(whole) == number);
                whole.map(|whole| whole as Self).ok_or_else(|| wrong(field.name, value, Accepts::Seed))
            }

            fn write(&self) -> Option<Value> {
                Some((*self as i64).into())
            }

            fn check(&self, field: &Field) -> Result<()> {
                match field.accepts {
                    Accepts::Whole { min, max, .. } if !(min..=max).contains(&(*self as i64)) => {
                        Err(Error::invalid(field.name, self, field.accepts))
                    }
                    _ => Ok(()),
                }
            }
        }
    )*};
}

whole_settings!(u32, usize);

impl SettingValue for bool {
    fn read(field: &Field, value: &Value) -> Result<Self> {
        value.as_bool().ok_or_else(|| wrong(field.name, value, field.accepts))
    }

    fn write(&self) -> Option<Value> {
        Some((*self).into())
    }
}

impl SettingValue for String {
    fn read(field: &Field, value: &Value) -> Result<Self> {
        value.as_str().map(Self::from).ok_or_else(|| wrong(field.name, value, "a name"))
    }

    fn write(&self) -> Option<Value> {
        Some(self.as_str().into())
    }
}

impl<T: SettingValue + Clone> SettingValue for Vec<T> {
    /// As in a node, a list of 1 to 4 may be one number that stands for every axis.
    fn read(field: &Field, value: &Value) -> Result<Self> {
        match field.accepts {
            Accepts::List { min: 1, max: 4 } if !value.is_array() => {
                Ok(vec![T::read(field, value)?; 4])
            }
            _ => list_of(value).iter().map(|entry| T::read(field, entry)).collect(),
        }
    }

    fn write(&self) -> Option<Value> {
        (!self.is_empty()).then(|| Value::Array(self.iter().filter_map(T::write).collect()))
    }
}

impl<T: SettingValue> SettingValue for Option<T> {
    fn read(field: &Field, value: &Value) -> Result<Self> {
        T::read(field, value).map(Some)
    }

    fn write(&self) -> Option<Value> {
        self.as_ref()?.write()
    }

    fn check(&self, field: &Field) -> Result<()> {
        self.iter().try_for_each(|value| value.check(field))
    }
}

/// The error for a value of the wrong type.
pub(crate) fn wrong(key: &str, value: &Value, expected: impl Display) -> Error {
    let quotes = if value.as_str().is_some_and(is_quoted_value) { ", without quotes" } else { "" };
    let shown: String = value.to_string().chars().take(40).collect();
    Error::invalid(key, shown, format!("{expected}{quotes}"))
}

pub(crate) fn number(key: &str, value: &Value) -> Result<f64> {
    let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
    number.ok_or_else(|| wrong(key, value, "a number"))
}

/// A list's entries. Any other value is a list of one.
pub(crate) fn list_of(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub(crate) fn numbers(key: &str, value: &Value) -> Result<Vec<f64>> {
    list_of(value).iter().map(|it| number(key, it)).collect()
}

/// Parses a value as the command line would spell it, where a list has commas.
pub(crate) fn spelled<T: FromStr<Err = Error>>(value: &Value) -> Result<T> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    list_of(value).iter().map(text).collect::<Vec<_>>().join(",").parse()
}

/// The inverse of [`spelled`]: text with commas becomes a list, and a number loses its quotes.
pub(crate) fn from_spelling(text: &str) -> Value {
    match text.contains(',') {
        true => Value::Array(text.split(',').map(from_spelling).collect()),
        false => text.parse().map_or_else(|_| text.into(), from_number),
    }
}

/// A number as an integer, if it is one.
pub(crate) fn from_number(number: f64) -> Value {
    let is_whole = number.fract() == 0.0 && number.abs() < 1e15;
    if is_whole { (number as i64).into() } else { number.into() }
}

pub(crate) fn from_numbers(numbers: &[f64]) -> Value {
    Value::Array(numbers.iter().map(|&number| from_number(number)).collect())
}

/// A field's value as a recipe file spells it, unless it is a node.
pub(crate) fn to_toml(value: &schema::Value) -> Option<Value> {
    Some(match value {
        schema::Value::Number(number) => from_number(*number),
        schema::Value::Flag(flag) => (*flag).into(),
        schema::Value::Word(word) => word.as_str().into(),
        schema::Value::List(list) => from_numbers(list),
        schema::Value::Pairs(pairs) => {
            Value::Array(pairs.iter().map(|it| from_numbers(it)).collect())
        }
        schema::Value::Node(_) => return None,
    })
}

/// A table of the entries that have a value.
pub(crate) fn present<const N: usize>(entries: [(&str, Option<Value>); N]) -> Table {
    entries.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
}
