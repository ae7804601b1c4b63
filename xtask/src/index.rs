//! Writes the parsed files as Rust. `src/shaders/mod.rs` describes the types.

use std::collections::BTreeMap;

use wgsl_parse::lexer::Token;
use wgsl_parse::syntax::{Declaration, DeclarationKind, GlobalDeclaration, GlobalDeclarationNode};

use crate::pieces::{Cutter, whole_number};
use crate::source::Source;

/// Every name, and the items that define it.
pub type Names<'a> = BTreeMap<&'a str, Vec<(&'a Source, &'a GlobalDeclarationNode)>>;

pub fn write(sources: &[Source]) -> String {
    let mut names = Names::new();
    for source in sources {
        for (name, item) in &source.items {
            names.entry(name).or_default().push((source, item));
        }
    }
    let files = list(sources, variant);
    let file_entries = list(sources, |source| {
        let has_rivals = source.items.iter().any(|(name, _)| names[name.as_str()].len() > 1);
        format!("({:?}, {has_rivals})", source.path)
    });
    let checksums = list(sources, |source| crc32fast::hash(source.text.as_bytes()).to_string());
    let variants = list(names.keys(), |name| format!("r#{name}"));
    let name_entries = list(&names, |(name, items)| {
        let items = list(items, |(source, node)| item(&names, source, name, node));
        format!("({name:?}, &[{items}])")
    });
    format!(
        "/// A file under `shaders/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum File {{\n{files}\n}}

/// A name that some file defines, as WGSL spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(non_camel_case_types, clippy::upper_case_acronyms)]
pub(crate) enum Name {{\n{variants}\n}}

static FILES: &[(&str, bool)] = &[\n{file_entries}\n];

/// The CRC-32 of each file as it was indexed.
#[cfg(test)]
static CHECKSUMS: &[u32] = &[\n{checksums}\n];

static NAMES: &[(&str, &[Item])] = &[\n{name_entries}\n];"
    )
}

/// Entries with commas between them.
pub fn list<T>(entries: impl IntoIterator<Item = T>, write: impl FnMut(T) -> String) -> String {
    entries.into_iter().map(write).collect::<Vec<String>>().join(",\n")
}

/// `shaders/metric/euclidean_squared.wgsl` is `MetricEuclideanSquared`.
fn variant(source: &Source) -> String {
    let stem = source.path.trim_start_matches("shaders/").trim_end_matches(".wgsl");
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

fn item(names: &Names, source: &Source, name: &str, node: &GlobalDeclarationNode) -> String {
    let mut bytes = node.span().range();
    let line = source.line(bytes.start);
    let comment = source.comment_above(bytes.start);
    let category = match node.node() {
        GlobalDeclaration::Declaration(declaration) => declared_category(declaration),
        GlobalDeclaration::TypeAlias(_) => {
            // Only the type is kept: what follows `alias Name =`, without the semicolon.
            let tokens = &source.tokens_in(bytes.clone())[3..];
            let end = tokens.iter().rfind(|(token, _)| *token != Token::SymSemicolon);
            bytes = tokens[0].1.start..end.map_or(bytes.end, |(_, last)| last.end);
            "Alias".into()
        }
        _ => "Other".into(),
    };
    format!(
        "Item {{ name: Name::r#{name}, file: File::{}, line: {line}, category: Category::{category}, \
         comment: {comment:?}, pieces: &[{}] }}",
        variant(source),
        Cutter::new(names, source, name, node).pieces(bytes, 0),
    )
}

fn declared_category(declaration: &Declaration) -> String {
    let is_flag = declaration.ty.as_ref().is_some_and(|it| *it.ident.name() == "bool");
    match (declaration.kind, declaration.initializer.as_deref().and_then(whole_number)) {
        (DeclarationKind::Override, _) => format!("Override {{ is_flag: {is_flag} }}"),
        (DeclarationKind::Var(_), _) => "Variable".into(),
        (_, Some(value)) => format!("Whole({value})"),
        (_, None) => "Other".into(),
    }
}
