//! One parsed file.

use std::ops::Range;

use wgsl_parse::lexer::{Lexer, Token};
use wgsl_parse::syntax::{GlobalDeclaration, GlobalDeclarationNode};

/// A token, and the bytes that it covers.
pub type Lexeme = (Token, Range<usize>);

pub struct Source {
    /// From the crate's root.
    pub path: String,
    pub text: String,
    /// Without comments.
    pub tokens: Vec<Lexeme>,
    /// Each declaration at the top level, with its name.
    pub items: Vec<(String, GlobalDeclarationNode)>,
}

impl Source {
    /// Reads and parses a file. An error starts with the file and line at fault.
    pub fn read(path: String) -> Result<Self, String> {
        let text = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
        let text = text.replace("\r\n", "\n");
        let tokens = Lexer::new(&text).flatten().map(|(start, token, end)| (token, start..end));
        let mut source = Self { tokens: tokens.collect(), path, text, items: Vec::new() };
        let unit = wgsl_parse::parse_str(&source.text)
            .map_err(|error| source.mistake(error.span.start, &error.error.to_string()))?;
        for item in unit.global_declarations {
            let start = item.span().start;
            let name = match item.node() {
                GlobalDeclaration::Void => continue,
                GlobalDeclaration::Declaration(value) => value.ident.to_string(),
                GlobalDeclaration::TypeAlias(alias) => alias.ident.to_string(),
                GlobalDeclaration::Struct(structure) => structure.ident.to_string(),
                GlobalDeclaration::Function(function) => function.ident.to_string(),
                GlobalDeclaration::ConstAssert(_) => {
                    return Err(source.mistake(start, "put const_assert inside a function"));
                }
            };
            if source.items.iter().any(|(other, _)| *other == name) {
                return Err(source.mistake(start, &format!("`{name}` is defined twice")));
            }
            source.items.push((name, item));
        }
        Ok(source)
    }

    fn mistake(&self, offset: usize, message: &str) -> String {
        format!("{}:{}: {message}", self.path, self.line(offset))
    }

    /// The line that a byte is on, from 1.
    pub fn line(&self, offset: usize) -> usize {
        1 + self.text[..offset].matches('\n').count()
    }

    /// The tokens that start within these bytes.
    pub fn tokens_in(&self, bytes: Range<usize>) -> &[Lexeme] {
        let index = |offset: usize| self.tokens.partition_point(|(_, it)| it.start < offset);
        &self.tokens[index(bytes.start)..index(bytes.end)]
    }

    /// The comment lines right above a byte that starts a line.
    pub fn comment_above(&self, offset: usize) -> &str {
        let lines = self.text[..offset].split_inclusive('\n').rev();
        let length: usize = lines.take_while(|line| line.starts_with("//")).map(str::len).sum();
        &self.text[offset - length..offset]
    }

    /// What is between the braces that open just before a byte, without the space around it.
    pub fn block_around(&self, first_statement: usize) -> Range<usize> {
        let start = self.tokens_in(0..first_statement).last().map_or(0, |(_, brace)| brace.end);
        let mut depth = 1;
        let closing = self.tokens_in(start..self.text.len()).iter().find(|(token, _)| {
            depth += i32::from(*token == Token::SymBraceLeft);
            depth -= i32::from(*token == Token::SymBraceRight);
            depth == 0
        });
        let inside = &self.text[start..closing.map_or(start, |(_, brace)| brace.start)];
        start + inside.len() - inside.trim_start().len()..start + inside.trim_end().len()
    }
}
