//! Points at a mistake in a formula.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::error::Error;

/// The line of a formula that an error is about, with a caret under the mistake. A long line is cut down.
pub fn caret(error: &Error) -> Option<String> {
    let Error::Content { line: Some(line), column: Some(column), excerpt: Some(text), .. } = error
    else {
        return None;
    };
    let start = text.char_indices().nth(column - 1).map_or(text.len(), |(at, _)| at);
    let snippet = Snippet::source(&**text).line_start(*line);
    let group = Group::with_level(Level::ERROR)
        .element(snippet.annotation(AnnotationKind::Primary.span(start..start)));
    Some(Renderer::plain().term_width(100).render(&[group]))
}
