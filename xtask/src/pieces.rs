//! Cuts a declaration into the pieces that the linker puts back together.

use std::collections::HashSet;
use std::ops::Range;

use wgsl_parse::lexer::Token;
use wgsl_parse::syntax::{
    BinaryOperator, CompoundStatement, DeclarationKind, Expression, GlobalDeclaration,
    GlobalDeclarationNode, IfStatement, LiteralExpression, Statement, StatementNode,
};

use crate::index::{Names, list};
use crate::source::{Lexeme, Source};

/// An `if` statement whose conditions are all known once a shader's settings are.
struct Fork {
    bytes: Range<usize>,
    branches: Vec<Branch>,
}

struct Branch {
    /// As Rust.
    condition: String,
    body: Range<usize>,
    /// Whether statements after the `if` could see the branch's names if it lost its braces.
    needs_braces: bool,
}

/// Cuts one declaration.
pub struct Cutter<'a> {
    names: &'a Names<'a>,
    source: &'a Source,
    /// Where the declaration gives its own name.
    own_name: usize,
    /// Its parameters, members and variables, which hide top-level names other than in calls.
    locals: HashSet<&'a str>,
    /// Each before those inside it.
    forks: Vec<Fork>,
}

impl<'a> Cutter<'a> {
    pub fn new(
        names: &'a Names,
        source: &'a Source,
        name: &str,
        item: &GlobalDeclarationNode,
    ) -> Self {
        let tokens = source.tokens_in(item.span().range());
        let own = tokens.iter().find(|(token, _)| matches!(token, Token::Ident(it) if it == name));
        let locals = tokens.windows(3).filter_map(|three| match three {
            [(Token::KwLet | Token::KwVar | Token::KwConst, _), (Token::Ident(local), _), _]
            | [_, (Token::Ident(local), _), (Token::SymColon, _)] => Some(local.as_str()),
            _ => None,
        });
        let own_name = own.map_or(0, |(_, bytes)| bytes.start);
        let mut cutter = Self { names, source, own_name, locals: locals.collect(), forks: vec![] };
        if let GlobalDeclaration::Function(function) = item.node() {
            cutter.find_forks(&function.body);
        }
        cutter
    }

    /// The pieces of these bytes, as Rust. They are inside `depth` forks, and lose that many
    /// levels of indentation.
    pub fn pieces(&self, bytes: Range<usize>, depth: usize) -> String {
        let mut pieces: Vec<String> = Vec::new();
        let mut done = bytes.start;
        let tokens = self.source.tokens_in(bytes.clone());
        for (index, (_, token_bytes)) in tokens.iter().enumerate() {
            let start = token_bytes.start;
            if start < done {
                continue;
            }
            let (piece, end) =
                if let Some(fork) = self.forks.iter().find(|it| it.bytes.start == start) {
                    (self.fork_piece(fork, depth), fork.bytes.end)
                } else if start == self.own_name {
                    ("Piece::OwnName".into(), token_bytes.end)
                } else if let Some(name) = self.top_level_name(tokens, index) {
                    (format!("Piece::Name(Name::r#{name})"), token_bytes.end)
                } else {
                    continue;
                };
            pieces.extend([self.text_piece(done..start, depth), piece]);
            done = end;
        }
        pieces.push(self.text_piece(done..bytes.end, depth));
        pieces.join(", ")
    }

    fn text_piece(&self, bytes: Range<usize>, depth: usize) -> String {
        let line = self.source.line(bytes.start);
        let text = self.source.text[bytes].replace(&format!("\n{}", "    ".repeat(depth)), "\n");
        format!("Piece::Text({text:?}, {line})")
    }

    fn fork_piece(&self, fork: &Fork, depth: usize) -> String {
        let branches = list(&fork.branches, |Branch { condition, body, needs_braces }| {
            let mut pieces = self.pieces(body.clone(), depth + 1);
            if *needs_braces {
                let [open, close] = [body.start, body.end].map(|offset| self.source.line(offset));
                pieces = format!(
                    "Piece::Text(\"{{ \", {open}), {pieces}, Piece::Text(\" }}\", {close})"
                );
            }
            format!("({condition}, &[{pieces}])")
        });
        format!("Piece::If(&[{branches}])")
    }

    /// The token at `index`, if it refers to a declaration at the top level of some file.
    fn top_level_name<'t>(&self, tokens: &'t [Lexeme], index: usize) -> Option<&'t str> {
        let Token::Ident(name) = &tokens[index].0 else { return None };
        let is_member =
            index > 0 && matches!(tokens[index - 1].0, Token::SymPeriod | Token::SymAttr);
        let is_call = matches!(tokens.get(index + 1), Some((Token::SymParenLeft, _)));
        let is_hidden = is_member || !is_call && self.locals.contains(name.as_str());
        (self.names.contains_key(name.as_str()) && !is_hidden).then_some(name)
    }

    fn find_forks(&mut self, block: &CompoundStatement) {
        for (index, statement) in block.statements.iter().enumerate() {
            match statement.node() {
                Statement::If(chain) => {
                    let is_last = index + 1 == block.statements.len();
                    self.forks.extend(self.fork(statement, chain, is_last));
                    clauses(chain).for_each(|(_, body)| self.find_forks(body));
                }
                Statement::Compound(body) => self.find_forks(body),
                Statement::Loop(repeated) => self.find_forks(&repeated.body),
                Statement::For(repeated) => self.find_forks(&repeated.body),
                Statement::While(repeated) => self.find_forks(&repeated.body),
                _ => {}
            }
        }
    }

    fn fork(&self, statement: &StatementNode, chain: &IfStatement, is_last: bool) -> Option<Fork> {
        let branches = clauses(chain).map(|(condition, body)| {
            let declares = body.statements.iter().any(|statement| statement.is_declaration());
            Some(Branch {
                condition: match condition {
                    Some(condition) => format!("Some({})", self.condition(condition)?),
                    None => "None".into(),
                },
                body: self.source.block_around(body.statements.first()?.span().start),
                needs_braces: declares && !is_last,
            })
        });
        Some(Fork { bytes: statement.span().range(), branches: branches.collect::<Option<_>>()? })
    }

    /// A flag, or a setting compared with a whole number by `==` or `>`, as Rust.
    fn condition(&self, expression: &Expression) -> Option<String> {
        let (setting, ordering, value) = match expression {
            Expression::Binary(comparison) => {
                let ordering = match comparison.operator {
                    BinaryOperator::Equality => "Equal",
                    BinaryOperator::GreaterThan => "Greater",
                    _ => return None,
                };
                (comparison.left.node(), ordering, whole_number(&comparison.right)?)
            }
            flag => (flag, "Equal", 1),
        };
        let Expression::TypeOrIdentifier(setting) = setting else { return None };
        let name = setting.ident.to_string();
        let is_known = !self.locals.contains(name.as_str())
            && self.names.get(name.as_str())?.iter().all(|(_, item)| is_setting(item));
        is_known.then(|| {
            format!("Condition {{ setting: Name::r#{name}, ordering: Ordering::{ordering}, value: {value} }}")
        })
    }
}

/// Each condition of an `if` statement with its body. An `else` has no condition.
fn clauses(chain: &IfStatement) -> impl Iterator<Item = (Option<&Expression>, &CompoundStatement)> {
    let first = (Some(chain.if_clause.expression.node()), &chain.if_clause.body);
    let middle = chain.else_if_clauses.iter().map(|it| (Some(it.expression.node()), &it.body));
    std::iter::once(first).chain(middle).chain(chain.else_clause.iter().map(|it| (None, &it.body)))
}

/// Whether the linker knows the item's value: it is an override, or a whole number.
fn is_setting(item: &GlobalDeclaration) -> bool {
    let GlobalDeclaration::Declaration(declaration) = item else { return false };
    match declaration.kind {
        DeclarationKind::Override => true,
        DeclarationKind::Const => {
            declaration.initializer.as_deref().and_then(whole_number).is_some()
        }
        DeclarationKind::Let | DeclarationKind::Var(_) => false,
    }
}

/// The value of a literal that is a whole number.
pub fn whole_number(expression: &Expression) -> Option<u32> {
    match expression {
        Expression::Literal(LiteralExpression::AbstractInt(value)) => (*value).try_into().ok(),
        Expression::Literal(LiteralExpression::U32(value)) => Some(*value),
        _ => None,
    }
}
