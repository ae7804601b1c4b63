//! Writes a recipe's nodes: as the formulas that they came from, or else as tables.
//!
//! A program may have changed a node since it was read, or moved it to a recipe whose names mean other
//! things. So a formula is kept only if expanding it in this recipe gives the very same nodes again.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use toml::{Table, Value};

use super::Recipe;
use crate::error::{Error, Result};
use crate::formula::edit::FormulaEditor;
use crate::formula::{Environment, Expansion, Function, Vocabulary, expand};
use crate::graph::node::Node;
use crate::graph::schema::Accepts;
use crate::graph::{Noise, schema};
use crate::setting::value::to_toml;

/// Gives the new name of an image's file, if it has one.
pub(super) type RenameFile<'a> = &'a dyn Fn(&str) -> Option<String>;

pub(super) struct NodeWriter<'a> {
    /// The entries of `[nodes]` so far, each after those that it reads.
    pub entries: Table,
    /// Each node's name, and how many inputs and outputs read it.
    names: HashMap<*const Node, (&'a str, usize)>,
    nodes: HashMap<&'a str, &'a Noise>,
    vocabulary: &'a Vocabulary<'a>,
    functions: &'a [Function],
    expansion: Expansion,
    /// The nodes that the formulas so far have named.
    mentioned: Vec<Noise>,
    rename: RenameFile<'a>,
}

impl Environment for NodeWriter<'_> {
    type Error = Error;

    fn named_node(&mut self, name: &str) -> Result<Noise> {
        self.mentioned.push(self.nodes[name].clone());
        Ok(self.nodes[name].clone())
    }

    fn expansion(&mut self) -> &mut Expansion {
        &mut self.expansion
    }
}

impl NodeWriter<'_> {
    /// Lends `work` a writer for a recipe.
    pub fn with<T>(
        recipe: &Recipe,
        rename: RenameFile,
        work: impl FnOnce(&mut NodeWriter) -> Result<T>,
    ) -> Result<T> {
        let all = recipe.nodes()?;
        let mut names = HashMap::new();
        let mut read: Vec<&Noise> = recipe.roots().collect();
        let mut given = Vec::new();
        for (name, noise) in &all {
            let node = noise.node()?;
            names.insert(Arc::as_ptr(node), (name.as_str(), 0));
            read.extend(node.inputs());
            given.extend(node.name.as_deref().filter(|it| *it == name).map(String::from));
        }
        for noise in read {
            names.entry(Arc::as_ptr(noise.node()?)).and_modify(|(_, readers)| *readers += 1);
        }
        // The functions go if a node that one of them reads has gone.
        let (vocabulary, functions) =
            match Vocabulary::new(&recipe.params, &recipe.functions, given.clone()) {
                Ok(vocabulary) => (vocabulary, &recipe.functions[..]),
                Err(_) => (Vocabulary::new(&recipe.params, &[], given)?, &[][..]),
            };
        work(&mut NodeWriter {
            entries: Table::new(),
            names,
            nodes: all.iter().map(|(name, noise)| (name.as_str(), noise)).collect(),
            vocabulary: &vocabulary,
            functions,
            expansion: Expansion::unlimited(),
            mentioned: Vec::new(),
            rename,
        })
    }

    /// The entries of `[functions]`.
    pub fn functions(&self) -> Result<Table> {
        let entry = |Function { signature, arguments, body, .. }: &Function| {
            Ok((signature.clone(), self.renamed(&body.text, arguments)?.into()))
        };
        self.functions.iter().map(entry).collect()
    }

    /// The functions that the formulas so far have called, and the nodes that they have named.
    pub fn needs(&self) -> (Vec<Function>, Vec<Noise>) {
        let called =
            self.functions.iter().enumerate().filter(|it| self.expansion.called.contains(&it.0));
        (called.map(|it| it.1.clone()).collect(), self.mentioned.clone())
    }

    /// What stands for some nodes: nothing, one name or formula, or a list of them.
    pub fn references(&mut self, nodes: &[Noise]) -> Result<Option<Value>> {
        let mut all: Vec<Value> =
            nodes.iter().map(|it| self.reference(it)).collect::<Result<_>>()?;
        Ok(if all.len() > 1 { Some(all.into()) } else { all.pop() })
    }

    /// A node's name, once it has an entry. A formula that has no name and one reader is written in place.
    fn reference(&mut self, noise: &Noise) -> Result<Value> {
        let node = noise.node()?;
        let (name, readers) = self.names[&Arc::as_ptr(node)];
        if !self.entries.contains_key(name) {
            let entry = match self.formula(node)? {
                Some(formula) if node.name.is_none() && readers == 1 => return Ok(formula),
                Some(formula) => formula,
                None => self.table(node)?.into(),
            };
            self.entries.insert(name.into(), entry);
        }
        Ok(name.into())
    }

    /// A node's formula if it still holds, once the nodes that it names have entries.
    fn formula(&mut self, node: &Node) -> Result<Option<Value>> {
        let Some(formula) = &node.formula else { return Ok(None) };
        let first = self.mentioned.len();
        let again = expand(self, self.vocabulary, formula);
        let is_same = |again: &Arc<Node>| are_same(node, again, &mut HashSet::new());
        // Text that is a node's name is read as that node, and not as a formula.
        let is_other_name =
            self.nodes.contains_key(&*formula.text) && self.mentioned.len() == first;
        if is_other_name || !again.is_ok_and(|it| it.node().is_ok_and(is_same)) {
            self.mentioned.truncate(first);
            return Ok(None);
        }
        for index in first..self.mentioned.len() {
            self.reference(&self.mentioned[index].clone())?;
        }
        Ok(Some(self.renamed(&formula.text, &[])?.into()))
    }

    fn renamed(&self, formula: &str, arguments: &[String]) -> Result<String> {
        FormulaEditor::new(formula, &self.vocabulary.names, arguments)?.with_texts(self.rename)
    }

    fn table(&mut self, node: &Node) -> Result<Table> {
        let mut table = Table::from_iter([("type".into(), node.kind.name.into())]);
        for (field, value) in node.kind.fields.iter().zip(&node.values) {
            let value = match (field.accepts, value) {
                (_, Some(schema::Value::Node(input))) => Some(self.reference(input)?),
                (Accepts::Text, Some(schema::Value::Word(text))) if field.name == "file" => {
                    Some((self.rename)(text).unwrap_or_else(|| text.clone()).into())
                }
                (_, other) => other.as_ref().and_then(to_toml),
            };
            table.extend(value.map(|value| (field.name.into(), value)));
        }
        for number in &node.derived {
            let source = number.source.node()?;
            let written = match source.name {
                Some(_) => Some(self.reference(&number.source)?),
                None => self.formula(source)?,
            };
            let place = numbers_in(&mut table[node.kind.fields[number.field].name])
                .into_iter()
                .nth(number.entry);
            place.zip(written).into_iter().for_each(|(place, written)| *place = written);
        }
        Ok(table)
    }
}

/// A value, or the entries of its lists in order.
fn numbers_in(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(list) => list.iter_mut().flat_map(numbers_in).collect(),
        single => vec![single],
    }
}

/// Whether two nodes compute the same in the same way. Inputs that have names must be the very same nodes.
/// `seen` has the pairs that were compared already.
fn are_same(a: &Node, b: &Node, seen: &mut HashSet<[*const Node; 2]>) -> bool {
    let mut are_alike = |a: &Noise, b: &Noise| match (a.node(), b.node()) {
        (Ok(a), Ok(b)) if Arc::ptr_eq(a, b) => true,
        (Ok(a), Ok(b)) if a.name.is_none() && b.name.is_none() => {
            !seen.insert([a, b].map(Arc::as_ptr)) || are_same(a, b, seen)
        }
        _ => false,
    };
    let places =
        |node: &Node| node.derived.iter().map(|it| (it.field, it.entry)).collect::<Vec<_>>();
    (a.kind.name, &a.param, places(a)) == (b.kind.name, &b.param, places(b))
        && a.derived.iter().zip(&b.derived).all(|(a, b)| are_alike(&a.source, &b.source))
        && a.values.iter().zip(&b.values).all(|pair| match pair {
            (Some(schema::Value::Node(a)), Some(schema::Value::Node(b))) => are_alike(a, b),
            (a, b) => a.as_ref().map(to_toml) == b.as_ref().map(to_toml),
        })
}
