//! Declares a node's fields with their types, and reads them through those declarations.
//!
//! [`kind!`] binds each field to a variable, so a node cannot read a field that it did not declare,
//! or read one as the wrong type.

use std::marker::PhantomData;

use super::choices::Choice;
use super::node::Node;
use super::schema::{Accepts, Field, Value};
use super::{Graph, Id, Op};
use crate::error::{Error, Result};

/// A type of node: its name, its help, `variable = declaration` for each field, and the [`Op`] that
/// it becomes. The closure's parameter is the node's [`Fields`].
macro_rules! kind {
    ($name:expr, $help:expr, [$($variable:ident = $declared:expr),* $(,)?], |$fields:pat_param| $op:expr $(,)?) => {
        $crate::graph::schema::Kind {
            name: $name,
            help: $help,
            fields: &[$($declared.field),*],
            build: |fields| {
                $(let $variable = fields.read(&const { $declared })?;)*
                let $fields = fields;
                Ok($op)
            },
        }
    };
}
pub(super) use kind;

/// A field that reads as a `T`.
pub(super) struct Declared<T> {
    pub field: Field,
    reads_as: PhantomData<fn() -> T>,
}

impl<T> Declared<T> {
    const fn new(name: &'static str, accepts: Accepts, help: &'static str) -> Self {
        Self { field: Field { name, help, accepts }, reads_as: PhantomData }
    }

    /// Makes the field read as `None` if it is left out and has no default.
    pub const fn optional(self) -> Declared<Option<T>> {
        Declared { field: self.field, reads_as: PhantomData }
    }

    /// Makes the field also tell whether the user gave it.
    pub const fn noting_given(self) -> Declared<Given<T>> {
        Declared { field: self.field, reads_as: PhantomData }
    }
}

pub(super) const fn number(
    name: &'static str,
    default: Option<f64>,
    [min, max]: [f64; 2],
    help: &'static str,
) -> Declared<f64> {
    Declared::new(name, Accepts::Number { default, min, max }, help)
}

pub(super) const fn whole(
    name: &'static str,
    default: Option<i64>,
    [min, max]: [i64; 2],
    help: &'static str,
) -> Declared<i64> {
    Declared::new(name, Accepts::Whole { default, min, max }, help)
}

pub(super) const fn seed(name: &'static str, help: &'static str) -> Declared<u32> {
    Declared::new(name, Accepts::Seed, help)
}

pub(super) const fn flag(name: &'static str, help: &'static str) -> Declared<bool> {
    Declared::new(name, Accepts::Flag, help)
}

pub(super) const fn choice<T: Choice>(name: &'static str, help: &'static str) -> Declared<T> {
    Declared::new(name, Accepts::Choice(T::WORDS), help)
}

pub(super) const fn text(name: &'static str, help: &'static str) -> Declared<String> {
    Declared::new(name, Accepts::Text, help)
}

/// A list of exactly `N` numbers.
pub(super) const fn list<const N: usize>(
    name: &'static str,
    help: &'static str,
) -> Declared<[f64; N]> {
    Declared::new(name, Accepts::List { min: N, max: N }, help)
}

pub(super) const fn vector(name: &'static str, help: &'static str) -> Declared<Vector> {
    Declared::new(name, Accepts::List { min: 1, max: 4 }, help)
}

/// One number, or two.
pub(super) const fn sides(name: &'static str, help: &'static str) -> Declared<Vector> {
    Declared::new(name, Accepts::List { min: 1, max: 2 }, help)
}

pub(super) const fn pairs(name: &'static str, help: &'static str) -> Declared<Vec<[f64; 2]>> {
    Declared::new(name, Accepts::Pairs, help)
}

/// Another node. A number becomes a constant node.
pub(super) const fn input(
    name: &'static str,
    default: Option<f64>,
    help: &'static str,
) -> Declared<Id> {
    Declared::new(name, Accepts::Input(default), help)
}

/// A field's value, and whether the user gave it.
pub(super) struct Given<T> {
    pub value: T,
    pub is_given: bool,
}

/// One to four numbers.
pub(super) enum Vector {
    /// Written without brackets.
    Single(f64),
    List(Vec<f64>),
}

impl Vector {
    /// One number per axis, with `rest` for those not given. A single number is on every axis.
    pub fn per_axis(vector: Option<Self>, rest: f64) -> [f64; 4] {
        match vector {
            None => [rest; 4],
            Some(Self::Single(number)) => [number; 4],
            Some(Self::List(list)) => std::array::from_fn(|axis| *list.get(axis).unwrap_or(&rest)),
        }
    }

    /// Four numbers, of which those not given are 0. A single number is the first.
    pub fn padded(self) -> [f64; 4] {
        match self {
            Self::Single(number) => [number, 0.0, 0.0, 0.0],
            list @ Self::List(_) => Self::per_axis(Some(list), 0.0),
        }
    }
}

/// One node whose inputs are already in the graph.
pub(crate) struct Fields<'a> {
    pub node: &'a Node,
    pub graph: &'a mut Graph,
}

impl Fields<'_> {
    pub(super) fn read<T: FromField>(&mut self, Declared { field, .. }: &Declared<T>) -> Result<T> {
        let mut values = self.node.kind.fields.iter().zip(&self.node.values);
        let given = values
            .find(|(declared, _)| declared.name == field.name)
            .and_then(|(_, it)| it.as_ref());
        let default = field.default_value();
        T::from_field(given.or(default.as_ref()), given.is_some(), self).ok_or_else(|| {
            Error::Unsupported(format!("{} needs the field `{}`", self.node.kind.name, field.name))
        })
    }

    /// The names of the fields that were given.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let values = self.node.kind.fields.iter().zip(&self.node.values);
        values.filter(|(_, value)| value.is_some()).map(|(field, _)| field.name)
    }

    /// Adds a node that this one is made from.
    pub fn add(&mut self, op: Op) -> Id {
        self.graph.push(op, self.node)
    }

    /// What an input computes.
    pub fn op(&self, input: Id) -> &Op {
        &self.graph.entries[input].op
    }
}

/// A type that a field can be read as.
pub(super) trait FromField: Sized {
    /// `value` is what was given, else the default. The result is `None` if that will not do.
    fn from_field(value: Option<&Value>, is_given: bool, fields: &mut Fields) -> Option<Self>;
}

impl<T: FromField> FromField for Option<T> {
    fn from_field(value: Option<&Value>, is_given: bool, fields: &mut Fields) -> Option<Self> {
        if value.is_none() { Some(None) } else { T::from_field(value, is_given, fields).map(Some) }
    }
}

impl<T: FromField> FromField for Given<T> {
    fn from_field(value: Option<&Value>, is_given: bool, fields: &mut Fields) -> Option<Self> {
        Some(Self { value: T::from_field(value, is_given, fields)?, is_given })
    }
}

/// For each type, the values that it is read from.
macro_rules! from_field {
    ($([$($generics:tt)*] $type:ty, $fields:pat => { $($value:pat => $read:expr),* })*) => {$(
        impl<$($generics)*> FromField for $type {
            fn from_field(value: Option<&Value>, _: bool, $fields: &mut Fields) -> Option<Self> {
                match value? {
                    $($value => $read,)*
                    _ => None,
                }
            }
        }
    )*};
}

from_field! {
    [] f64, _ => { Value::Number(number) => Some(*number) }
    [] u32, _ => { Value::Number(seed) => Some(*seed as u32) }
    [] i64, _ => { Value::Number(whole) => Some(*whole as i64) }
    [] bool, _ => { Value::Flag(flag) => Some(*flag) }
    [] String, _ => { Value::Word(text) => Some(text.clone()) }
    [T: Choice] T, _ => { Value::Word(word) => T::parse(word) }
    [const N: usize] [f64; N], _ => { Value::List(list) => list[..].try_into().ok() }
    [] Vec<[f64; 2]>, _ => { Value::Pairs(pairs) => Some(pairs.clone()) }
    [] Vector, _ => {
        Value::Number(number) => Some(Self::Single(*number)),
        Value::List(list) => Some(Self::List(list.clone()))
    }
    [] Id, fields => {
        Value::Node(input) => Some(fields.graph.id(input.node().ok()?)),
        Value::Number(number) => Some(fields.add(Op::Constant(*number)))
    }
}
