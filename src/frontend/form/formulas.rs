//! The controls inside a formula: one for each field of each call, and boxes for its other numbers.

use toml_edit::{InlineTable, TableLike, Value};

use super::edit::set_in_value;
use super::fields::{field_control, number};
use super::{Control, KeyPath, Widget, is_editable, section};
use crate::formula::edit::{CallSite, FormulaEditor};
use crate::formula::{Function, Names};
use crate::graph::location::FormulaText;
use crate::graph::schema::{self, Accepts, Field};
use crate::recipe::read::extended;

/// The step of a path that leads to the numbers that are no call's fields.
const NUMBERS: &str = "numbers";

/// What the parser needs to know of a recipe's text.
pub(super) struct Formulas {
    names: Names,
    functions: Vec<Function>,
}

impl Formulas {
    pub fn of(top: &dyn TableLike) -> Self {
        let function = |key: &str| Function::new(key, FormulaText::alone("")).ok();
        let functions: Vec<Function> =
            section(top, "functions").filter_map(|it| function(it.0)).collect();
        let values = section(top, "params").chain(section(top, "nodes")).map(|it| it.0.into());
        Self { names: Names::new(values.collect(), &functions), functions }
    }

    /// The formula that a path leads to, or into.
    fn editor<'a>(&self, text: &'a str, path: &[String]) -> Option<FormulaEditor<'a>> {
        let is_at_path =
            |it: &&Function| schema::key(&path[0]) == "functions" && it.signature == path[1];
        let arguments = self.functions.iter().find(is_at_path).map_or(&[][..], |it| &it.arguments);
        FormulaEditor::new(text, &self.names, arguments).ok()
    }

    /// A formula's controls, if it has any. One that is a single call is shown as that node.
    pub fn control(&self, name: &str, text: &str, path: KeyPath) -> Option<Control> {
        let editor = self.editor(text, &path)?;
        let calls = editor.calls().enumerate();
        let mut controls: Vec<Control> =
            calls.filter_map(|(index, call)| call_control(&call, extended(&path, index))).collect();
        let numbers = extended(&path, NUMBERS);
        let operands = editor.operands().into_iter().enumerate();
        let values =
            operands.map(|(index, (_, value))| (extended(&numbers, index), value)).collect();
        let help = "The formula's other numbers, in order.".into();
        let numbers = Control {
            name: NUMBERS.into(),
            help,
            path: numbers,
            widget: Widget::Numbers { values },
        };
        controls.extend(Some(numbers).filter(is_editable));
        match &controls[..] {
            [] => None,
            [Control { widget: Widget::Node { .. }, .. }] if editor.calls().count() == 1 => {
                controls.pop().map(|only| Control { name: name.into(), ..only })
            }
            _ => {
                let widget = Widget::Node { kind: "formula", controls };
                Some(Control { name: name.into(), help: text.trim().into(), path, widget })
            }
        }
    }

    /// A formula's text with a value set. `inside` is the end of `path`, from the formula on.
    pub fn edited(
        &self,
        text: &str,
        path: &[String],
        inside: &[String],
        value: Value,
    ) -> Option<String> {
        let editor = self.editor(text, path)?;
        let [part, field, entry @ ..] = inside else { return None };
        if part == NUMBERS {
            let (span, _) = editor.operands().into_iter().nth(field.parse().ok()?)?;
            return Some(editor.with_operand(span, number(&value)?));
        }
        let call = editor.calls().nth(part.parse().ok()?)?;
        let mut whole = fields_of(&call).remove(field).unwrap_or(false.into());
        set_in_value(&mut whole, entry, value, &|_, _, _| None)?;
        call.with(field, &whole.decorated("", "").to_string().parse().ok()?).ok()
    }
}

/// The fields that a call gives, as a node's table would have them.
fn fields_of(call: &CallSite) -> InlineTable {
    let given = |field: &Field| {
        Some((field.name, call.value(field.name)?.to_string().parse::<Value>().ok()?))
    };
    call.kind.fields.iter().filter_map(given).collect()
}

/// A call's controls, if any can be changed. Its inputs are left out unless they are numbers.
fn call_control(call: &CallSite, path: KeyPath) -> Option<Control> {
    let (kind, given) = (call.kind, fields_of(call));
    let control = |field: &Field| {
        let control = field_control(kind.name, field, &given, extended(&path, field.name))?;
        (is_editable(&control) || !matches!(field.accepts, Accepts::Input(_))).then_some(control)
    };
    let controls: Vec<Control> = kind.fields.iter().filter_map(control).collect();
    controls.iter().any(is_editable).then(|| Control {
        name: kind.name.into(),
        help: kind.help.into(),
        path,
        widget: Widget::Node { kind: kind.name, controls },
    })
}
