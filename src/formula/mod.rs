//! Formulas: text such as `fbm(perlin(frequency = 4)) * 2 - y`, which stands for the nodes that it calls.
//!
//! `parser` turns the text into the tree of `syntax`. `expand` makes nodes of that, with the names of a
//! [`Vocabulary`]. Every type of node is a function through its declaration, so nothing here lists them.
//! `edit` changes a formula's text in place, for `--set` and for sliders.

mod arguments;
pub(crate) mod edit;
mod expand;
mod expanded;
mod lexer;
mod numbers;
mod params;
mod parser;
mod syntax;
mod vocabulary;

pub(crate) use expand::{Environment, Expansion, expand};
pub(crate) use expanded::Expanded;
pub(crate) use numbers::Rebinder;
pub use params::Param;
pub(crate) use vocabulary::{Function, Names, Vocabulary, position_of};

use crate::error::{Error, Result};
use crate::graph::Noise;
use crate::graph::location::FormulaText;

impl Noise {
    /// Reads a formula. Every type of node is a function, whose inputs may come first without names.
    ///
    /// ```
    /// use noisewright::Noise;
    ///
    /// let ground = Noise::parse("fbm(perlin(frequency = 4), octaves = 5) * 30 - y")?;
    /// let built = Noise::perlin().frequency(4.0).fbm().octaves(5) * 30.0;
    /// assert_eq!(ground.compile(2)?.reference(&[0.3, 0.0])?, built.compile(2)?.reference(&[0.3, 0.0])?);
    /// # Ok::<(), noisewright::Error>(())
    /// ```
    pub fn parse(formula: &str) -> Result<Self> {
        let formula = formula.trim_start_matches('\u{FEFF}');
        // The parser refuses a formula long before this, so the rest need not be indexed.
        let formula = &formula[..formula.floor_char_boundary(2 * parser::MAX_LENGTH)];
        let formula = FormulaText::alone(formula);
        expand(&mut NoRecipe(Expansion::default()), &Vocabulary::default(), &formula)
    }
}

/// What a formula has around it when it stands alone.
struct NoRecipe(Expansion);

impl Environment for NoRecipe {
    type Error = Error;

    fn named_node(&mut self, _: &str) -> Result<Noise> {
        unreachable!("its vocabulary has no nodes")
    }

    fn expansion(&mut self) -> &mut Expansion {
        &mut self.0
    }
}
