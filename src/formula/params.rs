//! A recipe's named numbers.

use super::lexer::{NAME_RULE, is_name};
use crate::error::{Error, Result, within};
use crate::graph::schema::LARGEST;

/// A number that a recipe names under `[params]`, so that it can be changed from outside.
///
/// ```
/// use noisewright::Recipe;
///
/// let mut floor = Recipe::preset("forest-floor")?;
/// floor.set("leaves", "0.4")?;
/// let leaves = floor.params().iter().find(|it| it.name == "leaves").unwrap();
/// assert_eq!((leaves.value, leaves.max), (0.4, Some(1.0)));
/// # Ok::<(), noisewright::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Param {
    /// What formulas call it.
    pub name: String,
    /// Its default, unless it has been set.
    pub value: f64,
    /// The least that it may be.
    pub min: Option<f64>,
    /// The most that it may be.
    pub max: Option<f64>,
    /// What it changes. It may be empty.
    pub help: String,
}

impl Param {
    pub(crate) fn check(&self) -> Result<()> {
        if !is_name(&self.name) {
            let name = format!("`{}`", self.name.escape_debug());
            return Err(Error::invalid("a parameter's name", name, NAME_RULE));
        }
        let min = within("min", self.min.unwrap_or(-LARGEST), -LARGEST, LARGEST)?;
        within("max", self.max.unwrap_or(LARGEST), min, LARGEST)?;
        self.admit(self.value)
    }

    /// Checks that it may have this value.
    pub(crate) fn admit(&self, value: f64) -> Result<()> {
        let (min, max) = (self.min.unwrap_or(-LARGEST), self.max.unwrap_or(LARGEST));
        within(&self.name, value, min, max).map(drop)
    }
}
