//! A formula as a tree.

use std::ops::Range;

use crate::graph::schema::Kind;

#[derive(Debug)]
pub(super) struct Expression {
    /// Its bytes in the formula. They include brackets around its parts, but not around the whole.
    pub span: Range<usize>,
    pub syntax: Syntax,
}

#[derive(Debug)]
pub(super) enum Syntax {
    Number(f64),
    /// A node, a parameter, a function's argument, or a built-in name such as `x`.
    Name(String),
    /// A choice, with no quotes.
    Word(String),
    Quoted(String),
    List(Vec<Expression>),
    Negation(Box<Expression>),
    /// Operators of one precedence, which apply from the left. A long sum is then no deep tree.
    Chain(Box<Expression>, Vec<Application>),
    Call(Callee, Vec<CallArgument>),
}

/// An operator and its right operand.
#[derive(Debug)]
pub(super) struct Application {
    pub operator: Operator,
    pub at: usize,
    pub operand: Expression,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    /// The type of node that it stands for.
    Arithmetic(&'static str),
    Less,
    Greater,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Node(&'static Kind),
    /// A function of the recipe, by its index.
    Function(usize),
}

#[derive(Debug)]
pub(super) struct CallArgument {
    pub name: Option<String>,
    /// Its bytes, with its name and any brackets.
    pub span: Range<usize>,
    pub value: Expression,
}

impl Expression {
    /// The expressions directly inside it.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.syntax {
            Syntax::Number(_) | Syntax::Name(_) | Syntax::Word(_) | Syntax::Quoted(_) => Vec::new(),
            Syntax::List(entries) => entries.iter().collect(),
            Syntax::Negation(inner) => vec![inner],
            Syntax::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|it| &it.operand)).collect()
            }
            Syntax::Call(_, arguments) => arguments.iter().map(|it| &it.value).collect(),
        }
    }

    /// Itself and all that is inside it, in the order of the text.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }
}
