//! Writes a recipe as a TOML table, and as the text of a file.

use toml::{Table, Value};

use super::node_writer::{NodeWriter, RenameFile};
use super::params::write_param;
use super::{Recipe, VERSION, map_keys, tables};
use crate::error::Result;

/// The recipe as the text of a file.
pub(super) fn text(recipe: &Recipe) -> Result<String> {
    let mut table = table(recipe)?;
    let rest: Table = ["functions", "nodes", "maps"]
        .into_iter()
        .filter_map(|key| table.remove_entry(key))
        .filter(|(_, value)| value.as_table().is_none_or(|entries| !entries.is_empty()))
        .collect();
    // A line for each parameter keeps their order, which tables with headers would not.
    let params = table.remove("params").and_then(|params| params.try_into::<Table>().ok());
    let line = |(name, param): (String, Value)| {
        let key = Table::from_iter([(name, true.into())]).to_string();
        format!("{}{param}\n", key.trim_end_matches("true\n"))
    };
    let params =
        params.map(|it| format!("[params]\n{}", it.into_iter().map(line).collect::<String>()));
    let parts = [table.to_string(), params.unwrap_or_default(), rest.to_string()];
    let parts: Vec<String> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    Ok(without_controls(&parts.join("\n")))
}

/// TOML lets some control characters stand in a string, and terminals obey them.
fn without_controls(text: &str) -> String {
    let is_raw = |character: char| ('\u{80}'..='\u{9F}').contains(&character);
    let spelled = |token: toml_parser::lexer::Token| {
        let written = &text[token.span().start()..token.span().end()];
        written
            .contains(is_raw)
            .then(|| escaped(written))
            .flatten()
            .unwrap_or_else(|| written.into())
    };
    toml_parser::Source::new(text).lex().map(spelled).collect()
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
    table_with_files(recipe, &|_| None)
}

/// The recipe's table, with other names for some of its images' files.
pub(super) fn table_with_files(recipe: &Recipe, rename: RenameFile) -> Result<Table> {
    recipe.check_maps()?;
    NodeWriter::with(recipe, rename, |writer| {
        let output = writer.references(&recipe.outputs)?.unwrap_or(Value::Array(Vec::new()));
        let mut maps = Table::new();
        for map in &recipe.maps {
            maps.insert(map.name.clone(), map_keys::write(map, writer)?.into());
        }
        writer.references(&recipe.spare)?;

        let mut table =
            Table::from_iter([("version".into(), VERSION.into()), ("output".into(), output)]);
        table.extend(tables::write_top(recipe));
        let params = recipe.params.iter().map(|it| (it.name.clone(), write_param(it))).collect();
        let nodes = std::mem::take(&mut writer.entries);
        let parts = [
            ("params", params),
            ("functions", writer.functions()?),
            ("nodes", nodes),
            ("maps", maps),
        ];
        let parts = parts.into_iter().filter(|(key, part)| *key == "nodes" || !part.is_empty());
        table.extend(parts.map(|(key, part)| (key.into(), part.into())));
        Ok(table)
    })
}
