//! Finds the file and line of a mistake in a shader.

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::link::{ORIGIN, Style};
use super::module::Module;

impl Module {
    /// What naga finds wrong with the module, starting with the file and line at fault.
    pub fn mistake(&self) -> Option<String> {
        match self.link_as(Style::Traced, "") {
            Ok(linked) => validated(&linked.text).err(),
            Err(unlinked) => Some(unlinked.to_string()),
        }
    }
}

/// Parses and validates linked text. If the text is traced, an error starts with its origin.
pub(crate) fn validated(text: &str) -> Result<(naga::Module, ModuleInfo), String> {
    let module = naga::front::wgsl::parse_str(text).map_err(|error| {
        traced(text, error.labels().next().map(|(span, _)| span), error.message())
    })?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = info.map_err(|error| {
        // The spans go from the function down to the expression, and so do the causes.
        let first: &dyn std::error::Error = error.as_inner();
        let cause = std::iter::successors(Some(first), |cause| cause.source()).last();
        traced(
            text,
            error.spans().last().map(|(span, _)| *span),
            &cause.unwrap_or(first).to_string(),
        )
    })?;
    Ok((module, info))
}

fn traced(text: &str, span: Option<naga::Span>, message: &str) -> String {
    let before = span.and_then(|span| text.get(..span.to_range()?.start));
    match before.and_then(|before| before.rsplit_once(ORIGIN)?.1.split_once("*/")) {
        Some((origin, _)) => format!("{origin}: {message}"),
        None => message.into(),
    }
}
