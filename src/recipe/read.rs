//! Reads a TOML table as a recipe.

use std::cell::LazyCell;
use std::collections::HashMap;

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::{Recipe, VERSION, map_keys, tables};
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::graph::node::{FileLine, MAX_DEPTH, Node};
use crate::graph::schema::{self, Accepts, Kind, is_quoted_value, key};
use crate::graph::{Graph, MAX_NODES, Noise};
use crate::setting::value::{list_of, number, numbers, wrong};

/// The limit is the parser's own.
const TOO_DEEP: &str = "tables and lists can be nested 80 deep, and these are deeper: give an inner \
                        node a [nodes.NAME] table of its own, and use its name";

/// An error, and the keys that lead to its place in the file.
pub(super) struct Fault {
    path: Vec<String>,
    pub error: Error,
}

/// Places an error at `path`, followed by `more`.
pub(super) fn at<T>(path: &[String], more: &[&str], result: Result<T>) -> Result<T, Fault> {
    let more = more.iter().map(|key| key.to_string());
    result.map_err(|error| Fault { path: path.iter().cloned().chain(more).collect(), error })
}

/// Fails with a message at `path`.
pub(super) fn fail<T>(path: &[String], problem: impl Into<String>) -> Result<T, Fault> {
    at(path, &[], Err(Error::Unsupported(problem.into())))
}

/// A path with one more key or index.
pub(crate) fn extended(path: &[String], step: impl ToString) -> Vec<String> {
    [path, &[step.to_string()]].concat()
}

/// The value at `path` as a table. `name` and `expected` are for the error if it is none.
pub(super) fn table_at<'a>(
    value: &'a Value,
    path: &[String],
    name: &str,
    expected: &str,
) -> Result<&'a Table, Fault> {
    at(path, &[], value.as_table().ok_or_else(|| wrong(name, value, expected)))
}

/// A table's entries: the usual spelling of each key, the spelling used, and the value.
pub(super) fn entries<'a>(
    table: &'a Table,
    path: &[String],
) -> Result<Vec<(String, &'a str, &'a Value)>, Fault> {
    let mut spellings: HashMap<String, &str> = HashMap::new();
    let entry = |(spelling, value): (&'a String, &'a Value)| {
        let Some(other) = spellings.insert(key(spelling), spelling) else {
            return Ok((key(spelling), spelling.as_str(), value));
        };
        fail(&extended(path, spelling), format!("`{spelling}` and `{other}` are the same key"))
    };
    table.iter().map(entry).collect()
}

pub(super) fn parse(text: &str, name: &str) -> Result<Recipe> {
    let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |offset: usize| 1 + ends.partition_point(|&end| end < offset);
    let table = text.parse::<Table>();
    let table = table.map_err(|error| {
        let line = error.span().map(|span| line(span.start));
        let cause = line.and_then(|line| mistyped(text.lines().nth(line - 1)?));
        let too_deep = error.message().contains("recursion").then_some(TOO_DEEP);
        Error::content(name, line, too_deep.or(cause).unwrap_or(error.message()))
    })?;
    let spanned =
        LazyCell::new(|| DeTable::parse(text).ok().map(|it| DeValue::Table(it.into_inner())));
    let line_of = |path: &[String]| offset(spanned.as_ref()?, path).map(line);
    recipe(&table, &|path| Some(FileLine { file: name.into(), line: line_of(path) })).map_err(
        |fault| match fault.error {
            placed @ Error::Content { .. } => placed,
            error => Error::content(name, line_of(&fault.path), error),
        },
    )
}

/// Why a line is not TOML, where a word processor, a web page or a habit made it look as if it were.
fn mistyped(line: &str) -> Option<&'static str> {
    let code = line.split('#').next()?;
    let look_alike = code.chars().find_map(|character| match character {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some("it has a typographic dash or minus: write -"),
        '\u{2018}'..='\u{201F}' => Some("it has curly quotes: write straight ones"),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
            Some("it has an invisible character: type the line again")
        }
        char::REPLACEMENT_CHARACTER => {
            Some("it has a character that is not UTF-8: save the file as UTF-8")
        }
        _ if character.is_whitespace() && !character.is_ascii() => {
            Some("it has a no-break or other unusual space: write a plain one")
        }
        _ => None,
    });
    let has_comma = || {
        let value = code.split_once('=')?.1.trim();
        let advice = "a number has a decimal point, not a comma, and a list has brackets";
        (value.contains(',') && value.replace(',', ".").parse::<f64>().is_ok()).then_some(advice)
    };
    let fence = code.trim().starts_with("```").then_some("it is Markdown's fence: take it out");
    look_alike.or(fence).or_else(has_comma)
}

/// Where the text has as much of `path` as it has.
fn offset(mut value: &DeValue, path: &[String]) -> Option<usize> {
    let mut found = None;
    for step in path {
        let next = match value {
            DeValue::Table(table) => table
                .iter()
                .find(|(key, _)| key.get_ref() == step)
                .map(|(key, it)| (key.span(), it)),
            DeValue::Array(list) => {
                step.parse().ok().and_then(|index: usize| list.get(index)).map(|it| (it.span(), it))
            }
            _ => None,
        };
        let Some((span, inner)) = next else { break };
        value = inner.get_ref();
        found = Some(span.start);
    }
    found
}

/// Finds the line that some keys lead to.
type Locate<'a> = &'a dyn Fn(&[String]) -> Option<FileLine>;

pub(super) fn recipe(table: &Table, locate: Locate) -> Result<Recipe, Fault> {
    let entries = entries(table, &[])?;
    let get = |wanted: &str| entries.iter().find(|entry| entry.0 == wanted).map(|entry| entry.2);
    at(&[], &["version"], check_version(get("version")))?;
    let mut recipe = tables::read_top(table)?;

    let empty = Table::new();
    let tables = match get("nodes") {
        Some(nodes) => table_at(nodes, &["nodes".into()], "nodes", "tables such as [nodes.hills]")?,
        None => &empty,
    };
    let mut reader = NodeReader {
        tables,
        maps: get("maps").and_then(Value::as_table).unwrap_or(&empty),
        locate,
        done: HashMap::new(),
        open: Vec::new(),
        depth: 0,
        graph: Graph::default(),
    };
    let only: Option<Value> =
        tables.keys().next().filter(|_| tables.len() == 1).map(|name| name.as_str().into());
    let path = &["output".into()];
    let Some(output) = get("output").or(only.as_ref()) else {
        return fail(path, "the recipe needs `output = \"NAME\"` to name the node it shows");
    };
    recipe.outputs = reader.outputs(output, path)?;
    for output in &recipe.outputs {
        at(path, &[], reader.graph.add(output).and_then(|id| reader.graph.check_ground(id)))?;
    }
    if let Some(maps) = get("maps") {
        recipe.maps = map_keys::read(&mut reader, maps, &["maps".into()])?;
    }
    if let Some(name) = &recipe.map {
        at(&[], &["map"], recipe.map_named(name))?;
    }
    for name in tables.keys() {
        if !reader.done.contains_key(name.as_str()) {
            recipe.spare.push(reader.named(name, &[])?);
        }
    }
    Ok(recipe)
}

fn check_version(version: Option<&Value>) -> Result<()> {
    match version.map(|version| number("version", version)).transpose()? {
        None => refuse!("the recipe needs `version = {VERSION}` before its first table"),
        Some(1.0) => Ok(()),
        Some(version) if version > VERSION as f64 => {
            refuse!(
                "the recipe has format version {version}, newer than this release's {VERSION}: upgrade noisewright"
            )
        }
        Some(version) => Err(Error::invalid("version", version, VERSION)),
    }
}

pub(super) struct NodeReader<'a> {
    tables: &'a Table,
    maps: &'a Table,
    locate: Locate<'a>,
    done: HashMap<&'a str, Noise>,
    /// The named nodes being read, the outermost first.
    open: Vec<&'a str>,
    depth: usize,
    /// Takes each node as it is read, so that its mistakes are found while its place is known.
    graph: Graph,
}

impl<'a> NodeReader<'a> {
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

    /// A node's name, a node written in place, or a number.
    pub fn input(&mut self, value: &Value, path: &[String]) -> Result<Noise, Fault> {
        match value {
            Value::String(name) => self.named(name, path),
            Value::Table(_) => self.node(value, None, path),
            other => at(path, &[], number("an input", other).map(Noise::constant)),
        }
    }

    fn named(&mut self, name: &str, path: &[String]) -> Result<Noise, Fault> {
        let problem = match (self.done.get(name), self.tables.get_key_value(name)) {
            (Some(noise), _) => return Ok(noise.clone()),
            (_, None) if self.maps.contains_key(name.trim_start_matches("maps.")) => format!(
                "`{name}` is a map, and reading one could lead round in a circle: name the node that it shows"
            ),
            (_, None) if is_quoted_value(name) => {
                format!("there is no node `{name}`: a number goes without quotes")
            }
            (_, None) => format!(
                "there is no node `{name}`: {}",
                suggest(name, self.tables.keys().map(String::as_str))
            ),
            _ if self.tables.len() > MAX_NODES => {
                format!("the recipe has more than {MAX_NODES} nodes")
            }
            _ if self.open.contains(&name) => {
                let cycle: Vec<&str> =
                    self.open.iter().copied().skip_while(|&other| other != name).collect();
                format!("nodes form a cycle: {} -> {name}", cycle.join(" -> "))
            }
            (_, Some((name, table))) => {
                self.open.push(name);
                let noise = self.node(table, Some(name), &["nodes".into(), name.clone()])?;
                self.open.pop();
                self.done.insert(name, noise.clone());
                return Ok(noise);
            }
        };
        fail(path, problem)
    }

    fn node(&mut self, table: &Value, name: Option<&str>, path: &[String]) -> Result<Noise, Fault> {
        if self.depth == MAX_DEPTH {
            return fail(path, format!("the graph is more than {MAX_DEPTH} nodes deep"));
        }
        let fields =
            table.as_table().map(|table| entries(table, path)).transpose()?.unwrap_or_default();
        let Some((_, spelling, Value::String(kind))) =
            fields.iter().find(|field| field.0 == "type")
        else {
            return fail(
                path,
                format!(
                    "node `{}` needs a type, such as `type = \"perlin\"`",
                    name.or(path
                        .iter()
                        .map(String::as_str)
                        .rfind(|key| key.parse::<usize>().is_err()))
                        .unwrap_or_default()
                ),
            );
        };
        let mut node = Node::new(at(path, &[spelling], Kind::named(kind))?);
        node.name = name.map(String::from);
        node.place = match node.kind.name {
            "image" => (self.locate)(&extended(path, "file")),
            _ => (self.locate)(path),
        };
        self.depth += 1;
        for (_, spelling, value) in fields.iter().filter(|field| field.0 != "type") {
            let field = node.kind.fields[at(path, &[spelling], node.kind.field(spelling))?];
            let value = match (field.accepts, value) {
                (Accepts::Input(_), Value::String(_) | Value::Table(_)) => {
                    self.input(value, &extended(path, spelling))?.into()
                }
                _ => at(
                    path,
                    &[spelling],
                    plain(value).ok_or_else(|| wrong(field.name, value, field.accepts)),
                )?,
            };
            at(path, &[spelling], node.set(spelling, value))?;
        }
        self.depth -= 1;
        let noise = Noise::from_result(Ok(node));
        at(path, &[], self.graph.add(&noise)).map(|_| noise)
    }
}

/// Any value but a node.
fn plain(value: &Value) -> Option<schema::Value> {
    let numbers = |value: &Value| numbers("", value).ok();
    Some(match value {
        Value::Boolean(flag) => (*flag).into(),
        Value::String(word) => word.as_str().into(),
        Value::Array(list) if list.first().is_some_and(Value::is_array) => schema::Value::Pairs(
            list.iter().map(|pair| numbers(pair)?.try_into().ok()).collect::<Option<_>>()?,
        ),
        Value::Array(_) => schema::Value::List(numbers(value)?),
        _ => number("", value).ok()?.into(),
    })
}
