//! Reads a node's fields, with their defaults, while it becomes an [`Op`].

use std::cell::RefCell;

use super::node::Node;
use super::schema::{Accepts, Value};
use super::{Graph, Id, Op};
use crate::error::{Result, refuse};

/// The fields of one node whose inputs are already in the graph.
pub(crate) struct Fields<'a> {
    pub node: &'a Node,
    pub graph: RefCell<&'a mut Graph>,
}

impl Fields<'_> {
    fn get(&self, name: &str) -> Option<(Accepts, Option<&Value>)> {
        let index = self.node.kind.fields.iter().position(|field| field.name == name)?;
        Some((self.node.kind.fields[index].accepts, self.node.values[index].as_ref()))
    }

    fn value(&self, name: &str) -> Option<&Value> {
        self.get(name)?.1
    }

    /// Whether the user set the field.
    pub fn given(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    /// The number given, else the default, else 0.
    pub fn number(&self, name: &str) -> f64 {
        match self.get(name) {
            Some((_, Some(Value::Number(number)))) => *number,
            Some((Accepts::Number { default: Some(default), .. }, _)) => default,
            _ => 0.0,
        }
    }

    pub fn flag(&self, name: &str) -> bool {
        matches!(self.value(name), Some(Value::Flag(true)))
    }

    /// The choice made, and the number after its colon if it has one.
    pub fn choice(&self, name: &str) -> (&str, f64) {
        let word: &str = match self.get(name) {
            Some((_, Some(Value::Word(word)))) => word,
            Some((Accepts::Choice(choices), _)) => choices[0],
            _ => "",
        };
        let (stem, number) = word.split_once(':').unwrap_or((word, ""));
        (stem, number.trim().parse().unwrap_or(f64::NAN))
    }

    /// The axis chosen from x, y, z and w.
    pub fn axis(&self, name: &str) -> usize {
        "xyzw".find(self.choice(name).0).unwrap_or(0)
    }

    pub fn list(&self, name: &str) -> Option<&[f64]> {
        match self.value(name)? {
            Value::List(list) => Some(list),
            _ => None,
        }
    }

    /// One number per axis, with `rest` for those not given.
    pub fn vector(&self, name: &str, rest: f64) -> [f64; 4] {
        if let Some(Value::Number(number)) = self.value(name) {
            return [*number; 4];
        }
        let list = self.list(name).unwrap_or_default();
        std::array::from_fn(|axis| list.get(axis).copied().unwrap_or(rest))
    }

    /// Four numbers, of which those not given are 0. A single number, or `default`, is the first.
    pub fn leading(&self, name: &str, default: f64) -> [f64; 4] {
        match self.value(name) {
            Some(Value::List(_)) => self.vector(name, 0.0),
            Some(Value::Number(number)) => [*number, 0.0, 0.0, 0.0],
            _ => [default, 0.0, 0.0, 0.0],
        }
    }

    pub fn pairs(&self, name: &str) -> Result<&[[f64; 2]]> {
        match self.value(name) {
            Some(Value::Pairs(pairs)) => Ok(pairs),
            _ => refuse!("{} needs the field `{name}`", self.node.kind.name),
        }
    }

    /// The node that feeds an input. A number becomes a constant node.
    pub fn input(&self, name: &str) -> Result<Id> {
        match self.get(name) {
            Some((_, Some(Value::Node(input)))) => Ok(self.graph.borrow().id(input.node()?)),
            Some((_, Some(&Value::Number(number))) | (Accepts::Input(Some(number)), _)) => {
                Ok(self.add(Op::Constant(number)))
            }
            _ => refuse!("{} needs the field `{name}`", self.node.kind.name),
        }
    }

    /// Adds a node that this one is made from.
    pub fn add(&self, op: Op) -> Id {
        self.graph.borrow_mut().push(op, self.node)
    }
}
