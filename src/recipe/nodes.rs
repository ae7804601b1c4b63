//! Reads a recipe's nodes, from tables and from formulas.

use std::collections::HashMap;

use toml::{Table, Value};

use super::locate::PlaceFinder;
use super::read::{Fault, at, entries, extended, fail};
use crate::error::{Error, Result};
use crate::formula::{Environment, Expanded, Expansion, Vocabulary, expand};
use crate::graph::Noise;
use crate::graph::node::{MAX_DEPTH, Node};
use crate::graph::schema::{Accepts, Field, Kind};
use crate::setting::value::{list_of, number, wrong};

pub(super) struct NodeReader<'a> {
    /// The entries of `[nodes]` and of `[maps]`.
    nodes: &'a Table,
    maps: &'a Table,
    locator: &'a dyn PlaceFinder,
    vocabulary: &'a Vocabulary<'a>,
    expansion: Expansion,
    done: HashMap<&'a str, Noise>,
    /// The named nodes being read, the outermost first.
    open: Vec<&'a str>,
    depth: usize,
}

impl Environment for NodeReader<'_> {
    type Error = Fault;

    fn named_node(&mut self, name: &str) -> Result<Noise, Fault> {
        let reader = self.open.last().map(|name| vec!["nodes".into(), name.to_string()]);
        self.named(name, &reader.unwrap_or_default())
    }

    fn expansion(&mut self) -> &mut Expansion {
        &mut self.expansion
    }
}

impl<'a> NodeReader<'a> {
    pub fn new(
        [nodes, maps]: [&'a Table; 2],
        locator: &'a dyn PlaceFinder,
        vocabulary: &'a Vocabulary,
    ) -> Self {
        let (expansion, done, open) = Default::default();
        Self { nodes, maps, locator, vocabulary, expansion, done, open, depth: 0 }
    }

    /// One input, or a list of up to four.
    pub fn outputs(&mut self, value: &Value, path: &[String]) -> Result<Vec<Noise>, Fault> {
        let list = list_of(value);
        if !(1..=4).contains(&list.len()) {
            let count = format!("{} nodes", list.len());
            return at(path, &[], Err(Error::invalid("output", count, "1 to 4")));
        }
        let path_of =
            |index: usize| [path, value.is_array().then(|| index.to_string()).as_slice()].concat();
        list.iter().enumerate().map(|(index, value)| self.input(value, &path_of(index))).collect()
    }

    /// Checks that a node can be the recipe's own output.
    pub fn check_ground(&mut self, output: &Noise) -> Result<()> {
        let graph = &mut self.expansion.folded.graph;
        graph.add(output).and_then(|id| graph.check_ground(id))
    }

    /// A node's name, a formula, a node's table, or a number.
    pub fn input(&mut self, value: &Value, path: &[String]) -> Result<Noise, Fault> {
        match value {
            Value::String(name) if self.nodes.contains_key(name) => self.named(name, path),
            Value::String(_) | Value::Table(_) => self.definition(value, None, path),
            other => at(path, &[], number("an input", other).map(Noise::constant)),
        }
    }

    /// The entry of `[nodes]` that has this name. `path` leads to what reads it.
    pub fn named(&mut self, name: &str, path: &[String]) -> Result<Noise, Fault> {
        if let Some(noise) = self.done.get(name) {
            return Ok(noise.clone());
        }
        if let Some(start) = self.open.iter().position(|&open| open == name) {
            let cycle = self.open[start..].join(" -> ");
            return fail(path, format!("nodes form a cycle: {cycle} -> {name}"));
        }
        let (name, value) = self.nodes.get_key_value(name).expect("the caller has found it");
        self.open.push(name);
        let noise = self.definition(value, Some(name), &["nodes".into(), name.clone()])?;
        self.open.pop();
        self.done.insert(name, noise.clone());
        Ok(noise)
    }

    /// The node of a formula or a table.
    fn definition(
        &mut self,
        value: &Value,
        name: Option<&str>,
        path: &[String],
    ) -> Result<Noise, Fault> {
        if self.depth == MAX_DEPTH {
            return fail(path, format!("the graph is more than {MAX_DEPTH} nodes deep"));
        }
        self.depth += 1;
        let noise = match value {
            Value::String(text) => self.formula(text, path)?,
            Value::Integer(_) | Value::Float(_) => self.formula(&value.to_string(), path)?,
            _ => self.table(value, name, path)?,
        };
        self.depth -= 1;
        let noise = name.into_iter().fold(noise, Noise::named);
        at(path, &[], self.expansion.folded.add(&noise)).map(|_| noise)
    }

    fn formula(&mut self, text: &str, path: &[String]) -> Result<Noise, Fault> {
        let is_map = self.maps.contains_key(text.trim_start_matches("maps."));
        if is_map && !self.vocabulary.names.has_value(text, &[]) {
            let remedy = "name the node that it shows";
            let problem =
                format!("`{text}` is a map, and reading one could lead round in a circle");
            return fail(path, format!("{problem}: {remedy}"));
        }
        expand(self, self.vocabulary, &self.locator.formula(path, text))
    }

    #[inline(never)]
    fn table(
        &mut self,
        table: &Value,
        name: Option<&str>,
        path: &[String],
    ) -> Result<Noise, Fault> {
        let fields =
            table.as_table().map(|table| entries(table, path)).transpose()?.unwrap_or_default();
        let Some((_, spelling, Value::String(kind))) = fields.iter().find(|it| it.0 == "type")
        else {
            let mut keys = path.iter().map(String::as_str);
            let name = name.or(keys.rfind(|key| key.parse::<usize>().is_err())).unwrap_or_default();
            return fail(path, format!("node `{name}` needs a type, such as `type = \"perlin\"`"));
        };
        let mut node = Node::new(at(path, &[spelling], Kind::named(kind))?);
        node.location = match node.kind.name {
            "image" => self.locator.location(&extended(path, "file")),
            _ => self.locator.location(path),
        };
        for (_, spelling, value) in fields.iter().filter(|field| field.0 != "type") {
            let path = &extended(path, spelling);
            let index = at(path, &[], node.kind.field(spelling))?;
            let operand = self.operand(&node.kind.fields[index], value, path)?;
            at(path, &[], operand.assign(&mut node, index, &mut self.expansion.folded))?;
        }
        Ok(Noise::from_node(node))
    }

    /// A field's value, or an entry of its list. Text is a formula unless the field takes text.
    fn operand(
        &mut self,
        field: &Field,
        value: &Value,
        path: &[String],
    ) -> Result<Expanded, Fault> {
        Ok(match (field.accepts, value) {
            (Accepts::Choice(_) | Accepts::Text | Accepts::Flag, Value::String(word)) => {
                Expanded::Plain(word.as_str().into())
            }
            (Accepts::Input(_), Value::Table(_)) | (_, Value::String(_)) => {
                Expanded::Node(self.input(value, path)?)
            }
            (_, Value::Boolean(flag)) => Expanded::Plain((*flag).into()),
            (_, Value::Array(list)) => {
                let entry = |(index, it)| self.operand(field, it, &extended(path, index));
                Expanded::List(list.iter().enumerate().map(entry).collect::<Result<_, _>>()?)
            }
            _ => {
                let number = number("", value).map_err(|_| wrong(field.name, value, field.accepts));
                Expanded::Number(at(path, &[], number)?, None)
            }
        })
    }
}
