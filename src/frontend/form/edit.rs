//! The edit that a control makes to a recipe's text.

use toml_edit::{DocumentMut, Item, TableLike, Value};

use super::formulas::Formulas;
use super::spelling;
use crate::graph::schema;

/// Gives the text of a formula with a value set at a path inside it.
pub(super) type FormulaEdit<'a> = &'a dyn Fn(&str, &[String], Value) -> Option<String>;

/// Sets a value, and keeps any comment beside it. A path that leads nowhere changes nothing.
pub fn set(document: &mut DocumentMut, path: &[String], value: Value) {
    let formulas = Formulas::of(document.as_table());
    let edit = |text: &str, inside: &[String], value| formulas.edited(text, path, inside, value);
    set_in_table(document.as_table_mut(), path, value, &edit);
}

fn set_in_table(
    table: &mut dyn TableLike,
    path: &[String],
    value: Value,
    edit: FormulaEdit,
) -> Option<()> {
    let (key, rest) = path.split_first()?;
    if rest.is_empty() {
        if let Some(rival) = schema::rival(&schema::key(key)) {
            table.remove(&spelling(table, rival));
        }
        if !table.contains_key(key) {
            table.insert(key, Item::Value(value));
            return Some(());
        }
    }
    match table.get_mut(key)? {
        Item::Table(inner) => set_in_table(inner, rest, value, edit),
        Item::ArrayOfTables(tables) => {
            let (index, rest) = rest.split_first()?;
            set_in_table(tables.get_mut(index.parse().ok()?)?, rest, value, edit)
        }
        item => set_in_value(item.as_value_mut()?, rest, value, edit),
    }
}

pub(super) fn set_in_value(
    old: &mut Value,
    path: &[String],
    mut value: Value,
    edit: FormulaEdit,
) -> Option<()> {
    match (&mut *old, path) {
        (_, []) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
            Some(())
        }
        (Value::String(formula), _) => {
            let edited = edit(formula.value(), path, value)?;
            set_in_value(old, &[], edited.into(), edit)
        }
        (Value::Array(list), [index, rest @ ..]) => {
            set_in_value(list.get_mut(index.parse().ok()?)?, rest, value, edit)
        }
        (other, _) => set_in_table(other.as_inline_table_mut()?, path, value, edit),
    }
}
