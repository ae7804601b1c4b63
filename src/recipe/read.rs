//! Reads a TOML table as a recipe.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use toml::{Table, Value};

use super::locate::{FileLocator, PlaceFinder};
use super::nodes::NodeReader;
use super::params::{read_functions, read_params};
use super::{Recipe, VERSION, map_keys, tables};
use crate::error::{Error, Result, refuse};
use crate::formula::Vocabulary;
use crate::graph::MAX_NODES;
use crate::graph::location::{Location, SourceFile};
use crate::graph::schema::key;
use crate::setting::value::{number, wrong};

/// The limit is the parser's own.
const TOO_DEEP: &str = "tables and lists can be nested 80 deep, and these are deeper: give an inner \
                        node a [nodes.NAME] table of its own, and use its name";

/// An error, and the keys that lead to its place in the file.
pub(super) struct Fault {
    path: Vec<String>,
    pub error: Box<Error>,
}

/// For an error that has its place already.
impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { path: Vec::new(), error: error.into() }
    }
}

/// Places an error at `path`, followed by `more`.
pub(super) fn at<T>(path: &[String], more: &[&str], result: Result<T>) -> Result<T, Fault> {
    let more = more.iter().map(|key| key.to_string());
    result.map_err(|error| Fault {
        path: path.iter().cloned().chain(more).collect(),
        error: error.into(),
    })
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
    let file = Arc::new(SourceFile { name: name.into(), text: text.into() });
    let table = text.parse::<Table>().map_err(|error| {
        let offset = error.span().map(|span| text.floor_char_boundary(span.start));
        let number = offset.map(|at| text[..at].matches('\n').count());
        let line = |back: usize| text.lines().nth(number?.checked_sub(back)?);
        let too_deep = error.message().contains("recursion").then_some(TOO_DEEP);
        let advice =
            line(0).and_then(mistyped).or([1, 0].into_iter().filter_map(line).find_map(unclosed));
        let problem = too_deep.or(advice).unwrap_or(error.message());
        Location { file: Arc::clone(&file), offset, has_column: false }.place(problem)
    })?;
    let locator = FileLocator::new(&file);
    recipe(&table, &locator).map_err(|Fault { path, error }| {
        match (*error, locator.location(&path)) {
            (placed @ Error::Content { .. }, _) | (placed, None) => placed,
            (error, Some(location)) => location.place(error),
        }
    })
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
    let unquoted = || {
        let (key, value) = code.split_once('=')?;
        let is_bare_call = |part: &str| part.contains('(') && !part.contains(['"', '\'']);
        if is_bare_call(key) {
            Some("a function's key goes in quotes, as in \"worm(n)\" = \"...\"")
        } else if is_bare_call(value.split('=').next()?) {
            Some("a formula goes in quotes")
        } else {
            let is_nested = value.trim_start().starts_with('"')
                && value.contains('(')
                && value.matches('"').count() == 4;
            is_nested.then_some(
                "inside a formula's \"quotes\", write a choice bare and text in 'single' ones",
            )
        }
    };
    look_alike.or(fence).or_else(has_comma).or_else(unquoted)
}

/// The advice for a line whose formula goes on in the next.
fn unclosed(line: &str) -> Option<&'static str> {
    let is_open =
        line.contains('(') && line.matches('"').count() == 1 && !line.trim_start().starts_with('#');
    is_open.then_some("its quotes are not closed: a formula of several lines goes in three, \"\"\"")
}

pub(super) fn recipe(table: &Table, locator: &dyn PlaceFinder) -> Result<Recipe, Fault> {
    let entries = entries(table, &[])?;
    let get = |wanted: &str| entries.iter().find(|entry| entry.0 == wanted).map(|entry| entry.2);
    at(&[], &["version"], check_version(get("version")))?;
    let mut recipe = tables::read_top(table)?;

    let empty = Table::new();
    let section = |key: &str, expected: &str| {
        get(key).map_or(Ok(&empty), |value| table_at(value, &[key.into()], key, expected))
    };
    let nodes = section("nodes", "formulas under [nodes], or tables such as [nodes.hills]")?;
    if nodes.len() > MAX_NODES {
        return fail(&["nodes".into()], format!("the recipe has more than {MAX_NODES} nodes"));
    }
    let params = read_params(section("params", "numbers under [params]")?, nodes)?;
    let functions = read_functions(section("functions", "formulas under [functions]")?, locator)?;
    let vocabulary = Vocabulary::new(&params, &functions, nodes.keys().cloned())?;
    let maps = get("maps").and_then(Value::as_table).unwrap_or(&empty);
    let mut reader = NodeReader::new([nodes, maps], locator, &vocabulary);

    let only: Option<Value> =
        nodes.keys().next().filter(|_| nodes.len() == 1).map(|name| name.as_str().into());
    let path = &["output".into()];
    let Some(output) = get("output").or(only.as_ref()) else {
        return fail(
            path,
            "the recipe needs `output = \"NAME\"`, with a formula or the name of the node it shows",
        );
    };
    recipe.outputs = reader.outputs(output, path)?;
    at(path, &[], recipe.outputs.iter().try_for_each(|output| reader.check_ground(output)))?;
    if let Some(maps) = get("maps") {
        recipe.maps = map_keys::read(&mut reader, maps, &["maps".into()])?;
    }
    if let Some(name) = &recipe.map {
        at(&[], &["map"], recipe.map_named(name))?;
    }
    let used = recipe.nodes()?.into_iter();
    let used: HashSet<_> = used.filter_map(|(_, noise)| noise.node().ok()?.name.clone()).collect();
    for name in nodes.keys().filter(|name| !used.contains(name.as_str())) {
        recipe.spare.push(reader.named(name, &[])?);
    }
    Ok(Recipe { params, functions, ..recipe })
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
