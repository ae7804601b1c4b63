//! The names that a recipe's formulas can use.

use std::collections::HashMap;
use std::sync::Arc;

use super::Param;
use super::lexer::{NAME_RULE, is_name};
use super::parser::parse;
use super::syntax::{Callee, Expression, Syntax};
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::graph::location::FormulaText;
use crate::graph::schema::{Accepts, canonical, kinds};

/// The names that every formula has, unless its recipe gives them another meaning.
const BUILT_IN: [&str; 8] = ["x", "y", "z", "w", "pi", "π", "true", "false"];
/// The usual names in shaders of some of our nodes.
const SHORT_NAMES: [(&str, &str); 4] =
    [("sin", "sine"), ("cos", "cosine"), ("pow", "power"), ("lerp", "mix")];
/// The most arguments of a recipe's function.
const MAX_ARGUMENTS: usize = 32;

/// An entry of `[functions]`.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// Its key, such as `worm(n)`.
    pub signature: String,
    pub name: String,
    pub arguments: Vec<String>,
    pub body: Arc<FormulaText>,
}

impl Function {
    pub fn new(signature: &str, body: Arc<FormulaText>) -> Result<Self> {
        let parts = signature.trim().strip_suffix(')').and_then(|it| it.split_once('('));
        let Some((name, arguments)) = parts else {
            refuse!(
                "a function's key has its arguments in brackets, as in \"worm(n)\" or \"grain()\""
            )
        };
        let arguments: Vec<String> =
            arguments.trim().split_terminator(',').map(|it| it.trim().into()).collect();
        if arguments.len() > MAX_ARGUMENTS {
            refuse!(TooLarge: "a function has at most {MAX_ARGUMENTS} arguments");
        }
        let name = name.trim().to_string();
        if let Some(wrong) = arguments.iter().chain([&name]).find(|it| !is_name(it)) {
            return Err(Error::invalid("a name", format!("`{wrong}`"), NAME_RULE));
        }
        let is_repeated = |&index: &usize| arguments[..index].contains(&arguments[index]);
        if let Some(index) = (0..arguments.len()).find(is_repeated) {
            refuse!("the function has two arguments called `{}`", arguments[index]);
        }
        Ok(Self { signature: signature.into(), name, arguments, body })
    }
}

/// The position of a name in a list: as it is written, or else with other capitals or underscores.
pub(crate) fn position_of(name: &str, names: &[impl AsRef<str>]) -> Option<usize> {
    let alike = || names.iter().position(|other| canonical(other.as_ref()) == canonical(name));
    names.iter().position(|other| other.as_ref() == name).or_else(alike)
}

/// Whether any field of any node has this choice.
pub(super) fn is_choice(word: &str) -> bool {
    let is_word = |choice: &&str| choice.split(':').next() == word.split(':').next();
    let mut fields = kinds().flat_map(|kind| kind.fields);
    word.starts_with(char::is_alphabetic)
        && fields.any(|it| matches!(it.accepts, Accepts::Choice(all) if all.iter().any(is_word)))
}

/// Many names, for looking up as [`position_of`] does.
#[derive(Default)]
struct NameIndex {
    names: Vec<String>,
    exact: HashMap<String, usize>,
    alike: HashMap<String, usize>,
}

impl NameIndex {
    fn new(names: Vec<String>) -> Self {
        let indexed = || names.iter().enumerate().rev();
        let exact = indexed().map(|(index, name)| (name.clone(), index)).collect();
        let alike = indexed().map(|(index, name)| (canonical(name), index)).collect();
        Self { names, exact, alike }
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.exact.get(name).or_else(|| self.alike.get(&canonical(name))).copied()
    }
}

/// All that the parser knows of a recipe: the names of its parameters and nodes, and of its functions.
#[derive(Default)]
pub(crate) struct Names {
    values: NameIndex,
    functions: NameIndex,
}

impl Names {
    pub fn new(values: Vec<String>, functions: &[Function]) -> Self {
        let functions = functions.iter().map(|it| it.name.clone()).collect();
        Self { values: NameIndex::new(values), functions: NameIndex::new(functions) }
    }

    /// Whether it is a parameter, a node, one of a function's `arguments` or a built-in name.
    pub fn has_value(&self, name: &str, arguments: &[String]) -> bool {
        self.values.find(name).or_else(|| position_of(name, arguments)).is_some()
            || BUILT_IN.contains(&&*name.to_lowercase())
    }

    /// A recipe's own function comes before a node, so that no later node can change what it means.
    pub(super) fn callee(&self, name: &str) -> Option<Callee> {
        self.functions.find(name).map(Callee::Function).or_else(|| {
            let name = canonical(name);
            let name = SHORT_NAMES.iter().find(|it| it.0 == name).map_or(&*name, |it| it.1);
            kinds().find(|kind| kind.name == name).map(Callee::Node)
        })
    }

    /// The message for words that start with no known name.
    pub(super) fn unknown(&self, words: &str, is_called: bool, arguments: &[String]) -> String {
        let functions = self.functions.names.iter().map(String::as_str);
        let values = arguments.iter().chain(&self.values.names).map(String::as_str);
        if is_called {
            let hint = suggest(words, functions.chain(kinds().map(|kind| kind.name)));
            format!("there is no function `{words}`: {hint}")
        } else if self.callee(words).is_some() {
            format!("there is no node `{words}`: to call the function, write `{words}()`")
        } else if arguments.is_empty() && self.values.names.is_empty() {
            format!("there is no node `{words}`: {}", suggest(words, BUILT_IN.into_iter().take(5)))
        } else {
            format!("there is no node `{words}`: {}", suggest(words, values))
        }
    }
}

/// What a name in a formula stands for, unless it is a function's argument.
pub(super) enum Referent<'a> {
    Param(&'a Param),
    Node(&'a str),
    /// In lower case.
    BuiltIn(String),
}

/// A recipe's parameters, functions and names of nodes.
#[derive(Default)]
pub(crate) struct Vocabulary<'a> {
    pub names: Names,
    params: &'a [Param],
    pub(super) functions: &'a [Function],
    /// The tree of each function.
    pub(super) bodies: Vec<Expression>,
}

impl<'a> Vocabulary<'a> {
    /// Parses each function, and checks that none leads back to itself.
    pub fn new(
        params: &'a [Param],
        functions: &'a [Function],
        nodes: impl IntoIterator<Item = String>,
    ) -> Result<Self> {
        let values = params.iter().map(|it| it.name.clone()).chain(nodes).collect();
        let names = Names::new(values, functions);
        let bodies = functions.iter().map(|it| parse(&it.body, &names, &it.arguments));
        let vocabulary = Self { bodies: bodies.collect::<Result<_>>()?, names, params, functions };
        let mut is_checked = vec![false; functions.len()];
        for index in 0..functions.len() {
            vocabulary.check_calls(&mut vec![index], &mut is_checked)?;
        }
        Ok(vocabulary)
    }

    /// Follows the calls of the last function of `open`, each of which calls the next.
    fn check_calls(&self, open: &mut Vec<usize>, is_checked: &mut [bool]) -> Result<()> {
        let caller = open[open.len() - 1];
        for expression in self.bodies[caller].walk() {
            let Syntax::Call(Callee::Function(called), _) = expression.syntax else { continue };
            if let Some(start) = open.iter().position(|&index| index == called) {
                let cycle = open[start..].iter().chain([&called]);
                let cycle: Vec<&str> = cycle.map(|&index| &*self.functions[index].name).collect();
                let problem = format!("a function cannot call itself: {}", cycle.join(" -> "));
                return Err(self.functions[caller]
                    .body
                    .location(expression.span.start)
                    .place(problem));
            }
            if !is_checked[called] {
                open.push(called);
                self.check_calls(open, is_checked)?;
                open.pop();
            }
        }
        is_checked[caller] = true;
        Ok(())
    }

    /// Whether it has a name with this very spelling. That comes before any name with other capitals, so
    /// `x` can stand beside a parameter `X`.
    pub(super) fn spells(&self, name: &str) -> bool {
        BUILT_IN.contains(&name) || self.names.values.exact.contains_key(name)
    }

    pub(super) fn meaning(&self, name: &str) -> Referent<'_> {
        let values = &self.names.values;
        match if self.spells(name) { values.exact.get(name).copied() } else { values.find(name) } {
            Some(index) => {
                self.params.get(index).map_or(Referent::Node(&values.names[index]), Referent::Param)
            }
            None => Referent::BuiltIn(name.to_lowercase()),
        }
    }
}
