//! Changes one value in a formula's text, and leaves the rest as it was written.

#![cfg_attr(
    not(feature = "_controls"),
    expect(dead_code, reason = "only controls read values back")
)]

use std::ops::Range;

use toml::Value;

use super::Names;
use super::arguments::field_of;
use super::parser::parse;
use super::syntax::{CallArgument, Callee, Expression, Syntax};
use crate::error::{Result, refuse};
use crate::graph::location::FormulaText;
use crate::graph::schema::{Accepts, Kind, rival};
use crate::setting::value::from_number;

/// A formula that is open for editing.
pub(crate) struct FormulaEditor<'a> {
    text: &'a str,
    tree: Expression,
}

/// One call of a type of node.
pub(crate) struct CallSite<'a> {
    pub kind: &'static Kind,
    text: &'a str,
    span: Range<usize>,
    arguments: &'a [CallArgument],
}

impl<'a> FormulaEditor<'a> {
    /// `arguments` are those of the function whose body it is.
    pub fn new(text: &'a str, names: &Names, arguments: &[String]) -> Result<Self> {
        Ok(Self { text, tree: parse(&FormulaText::alone(text), names, arguments)? })
    }

    /// Its calls of nodes, in the order of the text.
    pub fn calls(&self) -> impl Iterator<Item = CallSite<'_>> {
        self.tree.walk().filter_map(|expression| match &expression.syntax {
            Syntax::Call(Callee::Node(kind), arguments) => {
                Some(CallSite { kind, text: self.text, span: expression.span.clone(), arguments })
            }
            _ => None,
        })
    }

    /// The call that a field belongs to: the outermost if it has that field, or else the only one that has.
    pub fn call_with(&self, field: &str) -> Result<CallSite<'_>> {
        let mut owners = self.calls().filter(|call| call.kind.field(field).is_ok());
        match (owners.next(), owners.next(), self.calls().next()) {
            (Some(only), None, _) => Ok(only),
            (Some(first), ..) if first.span == self.tree.span => Ok(first),
            (Some(_), ..) => {
                refuse!(
                    "several calls in the formula have `{field}`: make a parameter of the one you mean"
                )
            }
            (None, _, Some(first)) => first.kind.field(field).map(|_| first),
            (None, _, None) => refuse!("no call in the formula has `{field}`"),
        }
    }

    /// The numbers that operators and the recipe's functions read, with the bytes of each.
    pub fn operands(&self) -> Vec<(Range<usize>, f64)> {
        let is_reader = |it: &&Expression| {
            matches!(it.syntax, Syntax::Chain(..) | Syntax::Call(Callee::Function(_), _))
        };
        let number = |it: &Expression| match it.syntax {
            Syntax::Number(number) => Some((it.span.clone(), number)),
            _ => None,
        };
        let parts = self.tree.walk().filter(is_reader).flat_map(Expression::parts);
        let mut numbers: Vec<_> = parts.filter_map(number).collect();
        numbers.sort_by_key(|it| it.0.start);
        numbers
    }

    /// The text with another number in place of one of [`Self::operands`].
    pub fn with_operand(&self, span: Range<usize>, number: f64) -> String {
        let after = self.text[span.end..].trim_start();
        let is_base = after.starts_with('^') || after.starts_with("**");
        let written =
            if is_base && number < 0.0 { format!("({number})") } else { number.to_string() };
        replaced(self.text, vec![(span, written)])
    }

    /// The text with each word or quotation replaced for which `rename` has another.
    pub fn with_texts(&self, rename: &dyn Fn(&str) -> Option<String>) -> Result<String> {
        let edit = |expression: &Expression| match &expression.syntax {
            Syntax::Word(text) | Syntax::Quoted(text) => {
                let new = rename(text).filter(|new| new != text)?;
                Some(quoted(&new).map(|new| (expression.span.clone(), new)))
            }
            _ => None,
        };
        Ok(replaced(self.text, self.tree.walk().filter_map(edit).collect::<Result<_>>()?))
    }
}

impl CallSite<'_> {
    fn argument(&self, field: &str) -> Option<usize> {
        let index = self.kind.field(field).ok()?;
        let sets_it =
            |&at: &usize| field_of(self.kind, self.arguments, at).is_ok_and(|it| it == index);
        (0..self.arguments.len()).find(sets_it)
    }

    /// What the call gives a field, as a node's table would have it. A formula is text.
    pub fn value(&self, field: &str) -> Option<Value> {
        Some(self.as_value(&self.arguments[self.argument(field)?].value))
    }

    fn as_value(&self, expression: &Expression) -> Value {
        let written = &self.text[expression.span.clone()];
        match &expression.syntax {
            Syntax::Number(number) => from_number(*number),
            Syntax::Word(text) | Syntax::Quoted(text) => text.as_str().into(),
            Syntax::List(entries) => {
                Value::Array(entries.iter().map(|it| self.as_value(it)).collect())
            }
            _ => written.to_lowercase().parse().map_or_else(|_| written.into(), Value::Boolean),
        }
    }

    /// The whole formula, with this call's field set.
    pub fn with(&self, field: &str, value: &Value) -> Result<String> {
        let field = self.kind.fields[self.kind.field(field)?];
        let written = match value {
            Value::String(text) if matches!(field.accepts, Accepts::Text) => quoted(text)?,
            other => spelled(other)?,
        };
        let named = format!("{} = {written}", field.name);
        let replaced_rival = rival(field.name).and_then(|other| self.argument(other));
        let edit = match (self.argument(field.name), replaced_rival, self.arguments.last()) {
            (Some(at), ..) => (self.arguments[at].value.span.clone(), written),
            (None, Some(at), _) => (self.arguments[at].span.clone(), named),
            (None, None, Some(last)) => (last.span.end..last.span.end, format!(", {named}")),
            (None, None, None) => (self.span.end - 1..self.span.end - 1, named),
        };
        Ok(replaced(self.text, vec![edit]))
    }
}

/// A recipe's value as a formula spells it.
fn spelled(value: &Value) -> Result<String> {
    Ok(match value {
        Value::String(text) => text.clone(),
        Value::Array(list) => {
            format!("[{}]", list.iter().map(spelled).collect::<Result<Vec<_>>>()?.join(", "))
        }
        Value::Table(_) => {
            refuse!("inside a formula, a node is a call such as `perlin()`, not a table")
        }
        other => other.to_string(),
    })
}

fn quoted(text: &str) -> Result<String> {
    match ['\'', '"'].into_iter().find(|&mark| !text.contains(mark)) {
        Some(mark) => Ok(format!("{mark}{text}{mark}")),
        None => refuse!("`{text}` has both kinds of quotation mark, so a formula cannot hold it"),
    }
}

/// The text with some parts replaced. They are in order, and apart.
fn replaced(text: &str, edits: Vec<(Range<usize>, String)>) -> String {
    let mut text = text.to_string();
    edits.into_iter().rev().for_each(|(span, new)| text.replace_range(span, &new));
    text
}
