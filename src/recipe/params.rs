//! A recipe's `[params]` and `[functions]`.

use toml::{Table, Value};

use super::Recipe;
use super::locate::PlaceFinder;
use super::read::{Fault, at, entries, extended, fail};
use super::tables::check_keys;
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::formula::{Function, Param, Rebinder, position_of};
use crate::setting::value::{from_number, number, present, wrong};

/// The most entries in each of the two tables.
const MAX_ENTRIES: usize = 256;

impl Recipe {
    /// The numbers that it names under `[params]`. [`Self::set`] changes them, and so does
    /// [`Program::with_param`](crate::Program::with_param).
    pub fn params(&self) -> &[Param] {
        &self.params
    }

    /// The position of a parameter among [`Self::params`].
    pub(super) fn param_index(&self, name: &str) -> Result<usize> {
        let names: Vec<&str> = self.params.iter().map(|param| &*param.name).collect();
        match position_of(name, &names) {
            Some(index) => Ok(index),
            None if names.is_empty() => {
                refuse!("there is no parameter `{name}`: the recipe has no [params]")
            }
            None => refuse!("there is no parameter `{name}`: {}", suggest(name, names)),
        }
    }

    /// Changes a parameter in the nodes themselves, with no reading of formulas. If it fails, the recipe
    /// is half changed.
    pub(crate) fn rebind(&mut self, name: &str, value: f64) -> Result<()> {
        let index = self.param_index(name)?;
        let param = &mut self.params[index];
        param.admit(value)?;
        param.value = value;
        let mut rebinder = Rebinder::new(&param.name, value);
        let of_maps = self.maps.iter_mut().flat_map(|map| {
            let layers =
                map.layers.iter_mut().flat_map(|it| it.output.iter_mut().chain(&mut it.mask));
            map.outputs.iter_mut().chain(layers)
        });
        let mut nodes = self.outputs.iter_mut().chain(&mut self.spare).chain(of_maps);
        nodes.try_for_each(|node| rebinder.rebind(node))
    }
}

/// Reads each entry of the table at the top of a recipe that has this key.
fn read_entries<T>(
    key: &str,
    table: &Table,
    read: impl Fn(&str, &Value, &[String]) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let path = &[key.into()];
    if table.len() > MAX_ENTRIES {
        return fail(path, format!("[{key}] has at most {MAX_ENTRIES} entries"));
    }
    table.iter().map(|(name, value)| read(name, value, &extended(path, name))).collect()
}

/// Reads `[params]`. `nodes` has the names that they cannot have.
pub(super) fn read_params(table: &Table, nodes: &Table) -> Result<Vec<Param>, Fault> {
    read_entries("params", table, |name, value, path| {
        if nodes.contains_key(name) {
            return fail(path, format!("`{name}` is the name of both a parameter and a node"));
        }
        let param = read_param(name, value, path)?;
        at(path, &[], param.check()).map(|()| param)
    })
}

fn read_param(name: &str, value: &Value, path: &[String]) -> Result<Param, Fault> {
    let mut param =
        Param { name: name.into(), value: 0.0, min: None, max: None, help: String::new() };
    let Value::Table(table) = value else {
        const EXPECTED: &str = "a number, or a table such as { default = 1, min = 0, max = 2 }";
        let value = number(name, value).map_err(|_| wrong(name, value, EXPECTED));
        return Ok(Param { value: at(path, &[], value)?, ..param });
    };
    check_keys(table, path, "a parameter", &["default", "min", "max", "help"])?;
    let mut default = None;
    for (key, spelling, value) in entries(table, path)? {
        let read = match (&*key, value) {
            ("help", Value::String(help)) => {
                param.help.clone_from(help);
                Ok(())
            }
            ("help", _) => Err(wrong("help", value, "text")),
            ("min", _) => number(&key, value).map(|min| param.min = Some(min)),
            ("max", _) => number(&key, value).map(|max| param.max = Some(max)),
            _ => number(&key, value).map(|number| default = Some(number)),
        };
        at(path, &[spelling], read)?;
    }
    match default {
        Some(value) => Ok(Param { value, ..param }),
        None => fail(path, format!("the parameter `{name}` needs a `default`")),
    }
}

pub(super) fn write_param(param: &Param) -> Value {
    let table = present([
        ("default", Some(from_number(param.value))),
        ("min", param.min.map(from_number)),
        ("max", param.max.map(from_number)),
        ("help", (!param.help.is_empty()).then(|| param.help.as_str().into())),
    ]);
    if table.len() == 1 { from_number(param.value) } else { table.into() }
}

pub(super) fn read_functions(
    table: &Table,
    locator: &dyn PlaceFinder,
) -> Result<Vec<Function>, Fault> {
    let functions = read_entries("functions", table, |signature, value, path| {
        let body = value
            .as_str()
            .ok_or_else(|| Error::invalid(signature, value.type_str(), "a formula in quotes"));
        at(path, &[], body.and_then(|body| Function::new(signature, locator.formula(path, body))))
    })?;
    for (index, Function { signature, name, .. }) in functions.iter().enumerate() {
        if functions[..index].iter().any(|earlier| earlier.name == *name) {
            let path = ["functions".into(), signature.clone()];
            return fail(&path, format!("there are two functions called `{name}`"));
        }
    }
    Ok(functions)
}
