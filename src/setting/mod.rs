//! Declares a setting once, as a node's fields are.
//!
//! [`settings!`] defines a struct and the list of its settings together. That list gives the recipe's
//! reader and writer, the check of limits, the command's flags, the manual's rows and the controls.

pub(crate) mod value;

use toml::{Table, Value};

use crate::error::Result;
use crate::graph::schema::{self, Accepts, Field};
use value::{SettingValue, from_number, to_toml};

/// Defines a struct and implements [`Configurable`] for it.
///
/// Each setting is a field with its [`Description`] after `=`, and its doc comment is its help. Fields
/// that are no settings follow `..`, and `unset` is the struct when a file gives no setting.
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $($(#[doc = $help:literal])* $visibility:vis $field:ident: $type:ty = $description:expr,)*
            ..
            $($others:tt)*
        }
        unset = $unset:expr;
    ) => {
        $(#[$attribute])*
        pub struct $name {
            $($(#[doc = $help])* $visibility $field: $type,)*
            $($others)*
        }

        impl $crate::setting::Configurable for $name {
            const SETTINGS: &[$crate::setting::Setting<Self>] = &[$($crate::setting::Setting {
                description: $description.with_help(concat!($($help),*)),
                read: |owner, field, value| {
                    $crate::setting::value::SettingValue::read(field, value).map(|it| owner.$field = it)
                },
                value: |owner| &owner.$field,
            }),*];

            fn unset() -> Self {
                $unset
            }
        }
    };
}
pub(crate) use settings;

/// All that is declared of a setting, apart from where its value is stored.
#[derive(Clone, Copy)]
pub struct Description {
    /// Its key, help, limits and any default.
    pub field: Field,
    /// The name of its flag, if it has one.
    pub flag: Option<&'static str>,
    /// What stands for the flag's value in `--help`.
    pub placeholder: &'static str,
    /// What it applies to.
    pub scope: Scope,
}

/// What a setting applies to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Any table of its kind.
    Any,
    /// The region of a picture.
    Region,
    /// The recipe's own picture, from which all its maps inherit the setting.
    Ground,
    /// Hydraulic erosion only.
    Rivers,
}

impl Description {
    pub(crate) const fn new(name: &'static str, accepts: Accepts) -> Self {
        let field = Field { name, help: "", accepts };
        Self { field, flag: None, placeholder: "", scope: Scope::Any }
    }

    /// Gives the setting a flag that is named after its key.
    pub(crate) const fn flag(self, placeholder: &'static str) -> Self {
        self.flag_named(self.field.name, placeholder)
    }

    pub(crate) const fn flag_named(self, name: &'static str, placeholder: &'static str) -> Self {
        Self { flag: Some(name), placeholder, ..self }
    }

    pub(crate) const fn scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    pub(crate) const fn with_help(self, help: &'static str) -> Self {
        Self { field: Field { help: help.trim_ascii(), ..self.field }, ..self }
    }
}

pub(crate) const fn number(key: &'static str, [min, max]: [f64; 2]) -> Description {
    Description::new(key, Accepts::Number { default: None, min, max })
}

/// A multiplier, which is 1 by default.
pub(crate) const fn factor(key: &'static str, max: f64) -> Description {
    Description::new(key, Accepts::Number { default: Some(1.0), min: 0.0, max })
}

pub(crate) const fn whole(key: &'static str, [min, max]: [i64; 2]) -> Description {
    Description::new(key, Accepts::Whole { default: None, min, max })
}

pub(crate) const fn list(key: &'static str, [min, max]: [usize; 2]) -> Description {
    Description::new(key, Accepts::List { min, max })
}

pub(crate) const fn switch(key: &'static str) -> Description {
    Description::new(key, Accepts::Flag)
}

pub(crate) const fn choice(key: &'static str, words: &'static [&'static str]) -> Description {
    Description::new(key, Accepts::Choice(words))
}

/// A value that its own type parses.
pub(crate) const fn text(key: &'static str) -> Description {
    Description::new(key, Accepts::Text)
}

/// One setting of a `T`.
pub struct Setting<T> {
    /// Its key, help, limits and flag.
    pub description: Description,
    pub(crate) read: fn(&mut T, &Field, &Value) -> Result<()>,
    pub(crate) value: fn(&T) -> &dyn SettingValue,
}

impl<T: Configurable> Setting<T> {
    /// Sets it to a value from a recipe file, within its limits.
    pub(crate) fn read(&self, owner: &mut T, value: &Value) -> Result<()> {
        (self.read)(owner, &self.description.field, value)?;
        (self.value)(owner).check(&self.description.field)
    }

    /// Sets it to the value of its flag.
    pub fn set(&self, owner: &mut T, value: &schema::Value) -> Result<()> {
        to_toml(value).map_or(Ok(()), |value| self.read(owner, &value))
    }

    /// Its value where none is given, if that does not depend on other settings.
    pub fn default_value(&self) -> Option<Value> {
        match self.description.field.accepts {
            Accepts::Number { default: Some(number), .. } => Some(from_number(number)),
            _ => (self.value)(&T::unset()).write(),
        }
    }
}

/// A struct with settings. The macro `settings!` implements it.
pub trait Configurable: Sized + 'static {
    /// In the order in which they are written.
    const SETTINGS: &[Setting<Self>];

    /// The struct with every setting at its default.
    fn unset() -> Self;

    /// The setting with this key, if there is one.
    fn setting(key: &str) -> Option<&'static Setting<Self>> {
        Self::SETTINGS.iter().find(|setting| setting.description.field.name == key)
    }

    /// The key of each setting.
    fn keys() -> impl Iterator<Item = &'static str> {
        Self::SETTINGS.iter().map(|setting| setting.description.field.name)
    }

    /// Checks each setting against its own limits.
    fn check_limits(&self) -> Result<()> {
        Self::SETTINGS.iter().try_for_each(|it| (it.value)(self).check(&it.description.field))
    }

    /// Every setting that has a value, as a recipe file spells it.
    fn to_table(&self) -> Table {
        let values = Self::SETTINGS.iter().map(|setting| (setting.value)(self).write());
        Self::keys().zip(values).filter_map(|(key, value)| Some((key.into(), value?))).collect()
    }

    /// The settings that differ from their defaults, as a recipe file spells them.
    fn changes(&self) -> Table {
        let (mut table, unset) = (self.to_table(), Self::unset().to_table());
        table.retain(|key, value| unset.get(key) != Some(value));
        table
    }
}
