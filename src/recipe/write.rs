//! Writes a recipe as a TOML table.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use toml::{Table, Value};

use super::{Recipe, TextureMap, VERSION, map_keys, tables};
use crate::error::Result;
use crate::graph::node::Node;
use crate::graph::{Noise, schema};
use crate::setting::value::to_toml;

/// Every node after its inputs, with a name that no other has.
pub(super) fn nodes(recipe: &Recipe) -> Result<Vec<(String, Noise)>> {
    fn visit(noise: &Noise, seen: &mut HashSet<*const Node>, order: &mut Vec<Noise>) -> Result<()> {
        if seen.insert(Arc::as_ptr(noise.node()?)) {
            noise.node()?.inputs().try_for_each(|input| visit(input, seen, order))?;
            order.push(noise.clone());
        }
        Ok(())
    }
    let mut seen = HashSet::new();
    let mut order = Vec::new();
    recipe
        .outputs
        .iter()
        .chain(recipe.maps.iter().flat_map(TextureMap::nodes))
        .chain(&recipe.spare)
        .try_for_each(|noise| visit(noise, &mut seen, &mut order))?;

    let given: HashSet<String> =
        order.iter().filter_map(|noise| noise.node().ok()?.name.clone()).collect();
    let mut taken = HashSet::new();
    let name = |noise: Noise| {
        let node = noise.node()?;
        let stem = node.name.as_deref().unwrap_or(node.kind.name);
        let mut name = stem.to_string();
        for count in 2.. {
            if (node.name.as_ref() == Some(&name) || !given.contains(&name))
                && taken.insert(name.clone())
            {
                break;
            }
            name = format!("{stem}-{count}");
        }
        Ok((name, noise))
    };
    order.into_iter().map(name).collect()
}

/// The recipe as the text of a file.
pub(super) fn text(recipe: &Recipe) -> Result<String> {
    let text = table(recipe)?.to_string();
    // TOML lets these control characters stand in a string, and terminals obey them.
    let is_raw = |character: char| ('\u{80}'..='\u{9F}').contains(&character);
    let spelled = |token: toml_parser::lexer::Token| {
        let written = &text[token.span().start()..token.span().end()];
        written
            .contains(is_raw)
            .then(|| escaped(written))
            .flatten()
            .unwrap_or_else(|| written.into())
    };
    Ok(toml_parser::Source::new(&text).lex().map(spelled).collect())
}

/// A string in any of TOML's quotes, as one with an escape for each control character.
fn escaped(quoted: &str) -> Option<String> {
    let spelled = |it: char| match it.is_control() || it == '"' || it == '\\' {
        true => format!("\\u{:04X}", u32::from(it)),
        false => it.into(),
    };
    let inner: String = quoted.parse::<Value>().ok()?.as_str()?.chars().map(spelled).collect();
    Some(format!("\"{inner}\""))
}

pub(super) fn table(recipe: &Recipe) -> Result<Table> {
    let mut names = HashMap::<*const Node, Value>::new();
    let mut node_tables = Table::new();
    for (name, noise) in nodes(recipe)? {
        let node = noise.node()?;
        let mut fields = Table::from_iter([("type".into(), node.kind.name.into())]);
        for (field, value) in node.kind.fields.iter().zip(&node.values) {
            let value = match value {
                Some(schema::Value::Node(input)) => names.get(&Arc::as_ptr(input.node()?)).cloned(),
                other => other.as_ref().and_then(to_toml),
            };
            fields.extend(value.map(|value| (field.name.into(), value)));
        }
        names.insert(Arc::as_ptr(node), name.as_str().into());
        node_tables.insert(name, fields.into());
    }
    let named = |nodes: &[Noise]| -> Option<Value> {
        let name = |noise: &Noise| names.get(&Arc::as_ptr(noise.node().ok()?)).cloned();
        match nodes {
            [] => None,
            [only] => name(only),
            _ => nodes.iter().map(name).collect::<Option<_>>().map(Value::Array),
        }
    };
    let output = named(&recipe.outputs).unwrap_or(Value::Array(Vec::new()));
    let mut table =
        Table::from_iter([("version".into(), VERSION.into()), ("output".into(), output)]);
    table.extend(tables::write_top(recipe));
    table.insert("nodes".into(), node_tables.into());
    recipe.check_maps()?;
    let map = |map: &TextureMap| (map.name.clone(), map_keys::write(map, &named).into());
    if !recipe.maps.is_empty() {
        table.insert("maps".into(), Value::Table(recipe.maps.iter().map(map).collect()));
    }
    Ok(table)
}
