//! What a part of a formula comes to, and how that becomes a field's value.

use std::rc::Rc;

use super::numbers::FoldedGraph;
use crate::error::{Error, Result, refuse};
use crate::graph::Noise;
use crate::graph::node::{DerivedNumber, Node};
use crate::graph::schema::{Accepts, Field, Kind, Value};

#[derive(Clone)]
pub(crate) enum Expanded {
    /// With the arithmetic that it comes from, if that reads a parameter.
    Number(f64, Option<Noise>),
    Node(Noise),
    /// A choice, text or a flag.
    Plain(Value),
    List(Rc<[Self]>),
}

impl Expanded {
    /// Makes it the value of a node's field. `folded` finds the value of a node where a number is needed.
    pub fn assign(&self, node: &mut Node, index: usize, folded: &mut FoldedGraph) -> Result<()> {
        let field = &node.kind.fields[index];
        let mut derived = Vec::new();
        let mut entry = 0;
        let mut number = |operand: &Self| -> Result<f64> {
            let (number, source) = operand.number(field, folded)?;
            derived.extend(source.map(|source| DerivedNumber { field: index, entry, source }));
            entry += 1;
            Ok(number)
        };
        let value = match (field.accepts, self) {
            (Accepts::Input(_), Self::Node(input)) => input.into(),
            (_, Self::Plain(value)) => value.clone(),
            (
                Accepts::Choice(_) | Accepts::Text | Accepts::Flag,
                Self::Node(_) | Self::Number(_, Some(_)),
            ) => {
                return Err(Error::invalid(field.name, "a formula", field.accepts));
            }
            (Accepts::Pairs, Self::List(list)) => {
                let pair = |pair: &Self| match pair {
                    Self::List(pair) if pair.len() == 2 => {
                        Ok([number(&pair[0])?, number(&pair[1])?])
                    }
                    _ => Err(Error::invalid(field.name, "this list", field.accepts)),
                };
                Value::Pairs(list.iter().map(pair).collect::<Result<_>>()?)
            }
            (_, Self::List(list)) => Value::List(list.iter().map(number).collect::<Result<_>>()?),
            (_, Self::Number(..) | Self::Node(_)) => number(self)?.into(),
        };
        node.set_at(index, value)?;
        derived.into_iter().try_for_each(|it| node.derive(it))
    }

    /// Its value where a field needs a number, and what that comes from.
    fn number(&self, field: &Field, folded: &mut FoldedGraph) -> Result<(f64, Option<Noise>)> {
        match self {
            Self::Number(number, source) => Ok((*number, source.clone())),
            Self::Node(noise) => match folded.add(noise)? {
                Some(number) => Ok((number, Some(noise.clone()))),
                None => refuse!(
                    "{} is the same everywhere, so its formula can read only numbers and parameters",
                    field.name
                ),
            },
            Self::Plain(value) => Err(Error::invalid(field.name, value, field.accepts)),
            Self::List(_) => Err(Error::invalid(field.name, "a list of lists", field.accepts)),
        }
    }

    /// Checks that it can be computed with.
    pub(super) fn check_is_value(&self) -> Result<()> {
        match self {
            Self::Number(..) | Self::Node(_) => Ok(()),
            Self::Plain(Value::Word(_)) => {
                refuse!(
                    "this is a choice or text, not a value: leave out any quotes around a formula"
                )
            }
            Self::Plain(_) => refuse!("this is a flag, not a value: write 1 or 0"),
            Self::List(_) => refuse!("this is a list, not a value: to group, use round brackets"),
        }
    }

    /// The node that it stands for.
    pub(super) fn into_node(self, folded: &mut FoldedGraph) -> Result<Node> {
        self.check_is_value()?;
        if let Self::Node(noise) = &self {
            return Ok(Node::clone(noise.node()?));
        }
        let mut constant = Node::new(Kind::named("constant")?);
        self.assign(&mut constant, 0, folded).map(|()| constant)
    }
}
