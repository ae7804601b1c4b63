//! Matches a call's arguments to the fields of a node, or to the arguments of a function.

use super::syntax::{CallArgument, Expression, Syntax};
use super::vocabulary::position_of;
use super::{Expanded, Function};
use crate::advice::suggest;
use crate::error::{Error, Result, refuse};
use crate::graph::schema::{Accepts, Kind};

/// The index of the field that one of a call's arguments sets.
pub(super) fn field_of(kind: &Kind, arguments: &[CallArgument], position: usize) -> Result<usize> {
    if let Some(name) = name_at(arguments, position)? {
        return kind.field(name);
    }
    let is_input = |index: &usize| matches!(kind.fields[*index].accepts, Accepts::Input(_));
    let (inputs, others): (Vec<usize>, Vec<usize>) = (0..kind.fields.len()).partition(is_input);
    let names = |indices: &[usize]| {
        indices.iter().map(|&index| kind.fields[index].name).collect::<Vec<_>>().join(", ")
    };
    match (inputs.get(position), others.first()) {
        (Some(&index), _) => Ok(index),
        (None, _) if inputs.is_empty() && reads_position(&arguments[position].value) => refuse!(
            "{} reads the position by itself: give it a `frequency = ...`, or move it with `scale` or `displace`",
            kind.name
        ),
        (None, Some(&first)) => refuse!(
            "this needs its field's name, as in `{} = ...`: {} has {}",
            kind.fields[first].name,
            kind.name,
            names(&others)
        ),
        (None, None) => {
            refuse!("this is one argument too many for `{}({})`", kind.name, names(&inputs))
        }
    }
}

fn reads_position(expression: &Expression) -> bool {
    expression.walk().any(|it| matches!(&it.syntax, Syntax::Name(name) if name == "x"))
}

/// The index of the function's argument that one of a call's gives.
pub(super) fn slot_of(
    function: &Function,
    arguments: &[CallArgument],
    position: usize,
) -> Result<usize> {
    let Function { signature, arguments: names, .. } = function;
    match name_at(arguments, position)? {
        Some(name) => position_of(name, names).ok_or_else(|| {
            let hint = suggest(name, names.iter().map(String::as_str));
            Error::Unsupported(format!("`{signature}` has no argument `{name}`: {hint}"))
        }),
        None if position < names.len() => Ok(position),
        None => refuse!("this is one argument too many for `{signature}`"),
    }
}

/// An argument's name. Those with none must come first.
fn name_at(arguments: &[CallArgument], position: usize) -> Result<Option<&str>> {
    let name = arguments[position].name.as_deref();
    if name.is_none() && position > 0 && arguments[position - 1].name.is_some() {
        refuse!(
            "after a named argument each needs a name, and a number has a decimal point, not a comma"
        );
    }
    Ok(name)
}

/// Refuses `smoothstep(0.2, 0.8, noise)`. That is the order of shaders, and here it would mean something else.
pub(super) fn check_order(
    kind: &Kind,
    arguments: &[CallArgument],
    operands: &[Expanded],
) -> Result<()> {
    let is_unnamed = arguments.iter().all(|it| it.name.is_none());
    if kind.name == "smoothstep"
        && is_unnamed
        && matches!(operands, [Expanded::Number(..), _, Expanded::Node(_)])
    {
        refuse!(
            "smoothstep takes its source first, unlike a shader's: write `smoothstep(source, low, high)`"
        );
    }
    Ok(())
}
