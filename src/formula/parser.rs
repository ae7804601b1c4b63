//! Reads a formula's text as a tree, by recursive descent.
//!
//! From the loosest to the tightest: `<` and `>`; `+` and `-`; `*`, `/` and `%`; a leading minus; `^`.

use super::lexer::{Lexer, is_in_word};
use super::syntax::{Application, CallArgument, Callee, Expression, Operator, Syntax};
use super::vocabulary::{Names, is_choice};
use crate::error::{Error, Result};
use crate::graph::location::FormulaText;
use crate::graph::schema::Accepts;

/// The longest formula, in bytes.
pub(super) const MAX_LENGTH: usize = 1 << 16;
/// The most brackets, calls, signs and powers inside one another.
const MAX_NESTING: usize = 64;

/// The operators that apply from the left, with the node of each, by rising precedence.
const LEVELS: [&[(char, &str)]; 2] =
    [&[('+', "add"), ('-', "subtract")], &[('*', "multiply"), ('/', "divide"), ('%', "modulo")]];

/// The tree of a formula. `arguments` are those of the function whose body it is.
pub(super) fn parse(
    formula: &FormulaText,
    names: &Names,
    arguments: &[String],
) -> Result<Expression> {
    let lexer = Lexer::new(&formula.text);
    let mut parser = Parser { formula, names, arguments, lexer, nesting: 0 };
    if formula.text.len() > MAX_LENGTH {
        let remedy = "give its parts names under [nodes]";
        return Err(parser.fault(format!("a formula has at most {MAX_LENGTH} bytes: {remedy}")));
    }
    let expression = parser.comparison()?;
    if parser.lexer.peek().is_some() { Err(parser.unexpected()) } else { Ok(expression) }
}

struct Parser<'a> {
    formula: &'a FormulaText,
    names: &'a Names,
    arguments: &'a [String],
    lexer: Lexer<'a>,
    nesting: usize,
}

impl Parser<'_> {
    fn fault(&self, problem: impl std::fmt::Display) -> Error {
        self.fault_at(self.lexer.at, problem)
    }

    fn fault_at(&self, at: usize, problem: impl std::fmt::Display) -> Error {
        self.formula.location(at).place(problem)
    }

    /// What has been read since `start`.
    fn since(&self, start: usize, syntax: Syntax) -> Expression {
        Expression { span: start..self.lexer.last_end, syntax }
    }

    fn comparison(&mut self) -> Result<Expression> {
        let start = self.lexer.at;
        let left = self.chain(0)?;
        let at = self.lexer.at;
        let operator = match self.lexer.peek() {
            _ if self.lexer.rest().get(1..2) == Some("=") => return Ok(left),
            Some('<') => Operator::Less,
            Some('>') => Operator::Greater,
            _ => return Ok(left),
        };
        self.lexer = self.lexer.after(1);
        let right = Application { operator, at, operand: self.chain(0)? };
        Ok(self.since(start, Syntax::Chain(left.into(), vec![right])))
    }

    fn chain(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = LEVELS.get(level) else { return self.signed() };
        let start = self.lexer.at;
        let first = self.chain(level + 1)?;
        let mut rest = Vec::new();
        loop {
            let at = self.lexer.at;
            let Some((_, node)) = operators.iter().find(|it| self.lexer.take(it.0)) else { break };
            let operand = self.chain(level + 1)?;
            rest.push(Application { operator: Operator::Arithmetic(node), at, operand });
        }
        Ok(if rest.is_empty() {
            first
        } else {
            self.since(start, Syntax::Chain(first.into(), rest))
        })
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    fn signed(&mut self) -> Result<Expression> {
        if self.nesting > MAX_NESTING {
            return Err(self.fault(format!(
                "a formula nests at most {MAX_NESTING} deep: give an inner part a name under [nodes]"
            )));
        }
        self.nesting += 1;
        let start = self.lexer.at;
        let expression = if self.lexer.take('-') {
            let syntax = match self.signed()? {
                Expression { syntax: Syntax::Number(number), .. } => Syntax::Number(-number),
                other => Syntax::Negation(other.into()),
            };
            self.since(start, syntax)
        } else if self.lexer.take('+') {
            self.signed()?
        } else {
            self.power()?
        };
        self.nesting -= 1;
        Ok(expression)
    }

    fn power(&mut self) -> Result<Expression> {
        let start = self.lexer.at;
        let base = self.primary()?;
        let at = self.lexer.at;
        let Some(sign) = ["^", "**"].iter().find(|it| self.lexer.rest().starts_with(**it)) else {
            return Ok(base);
        };
        self.lexer = self.lexer.after(sign.len());
        let exponent =
            Application { operator: Operator::Arithmetic("power"), at, operand: self.signed()? };
        Ok(self.since(start, Syntax::Chain(base.into(), vec![exponent])))
    }

    fn primary(&mut self) -> Result<Expression> {
        let start = self.lexer.at;
        let syntax = if self.lexer.take('(') {
            let inner = self.comparison()?;
            return self.close(start, ')').map(|()| inner);
        } else if self.lexer.take('[') {
            Syntax::List(self.separated(start, ']', Self::comparison)?)
        } else if let Some(number) = self.lexer.number() {
            Syntax::Number(number)
        } else if let Some(text) = self.lexer.quotation() {
            Syntax::Quoted(text.ok_or_else(|| self.fault("this quotation is not closed"))?.into())
        } else if self.lexer.peek().is_some_and(is_in_word) {
            self.name_or_call()?
        } else {
            return Err(self.missing_value());
        };
        Ok(self.since(start, syntax))
    }

    /// Takes the most words that, with the hyphens between them, spell a known name.
    fn name_or_call(&mut self) -> Result<Syntax> {
        let words = self.lexer.words("-");
        let ends = words.rmatch_indices('-').map(|(at, _)| at);
        for end in [words.len()].into_iter().chain(ends) {
            let (name, after) = (&words[..end], self.lexer.after(end));
            if after.peek() == Some('(')
                && let Some(callee) = self.names.callee(name)
            {
                self.lexer = after;
                self.lexer.take('(');
                let arguments = self.separated(after.at, ')', |parser| parser.argument(callee))?;
                return Ok(Syntax::Call(callee, arguments));
            }
            if self.names.has_value(name, self.arguments) {
                self.lexer = after;
                return Ok(Syntax::Name(name.into()));
            }
        }
        let is_called = self.lexer.after(words.len()).peek() == Some('(');
        Err(self.fault(self.names.unknown(words, is_called, self.arguments)))
    }

    fn argument(&mut self, callee: Callee) -> Result<CallArgument> {
        let start = self.lexer.at;
        let key = self.lexer.words("-");
        let mut after = self.lexer.after(key.len());
        let is_named = !key.is_empty() && !after.rest().starts_with("==") && after.take('=');
        if is_named {
            self.lexer = after;
        }
        let word = self.lexer.words("-:.");
        let is_word = match callee {
            Callee::Node(kind) if is_named => {
                let index = kind.field(key).map_err(|error| self.fault_at(start, error))?;
                matches!(kind.fields[index].accepts, Accepts::Choice(_) | Accepts::Text)
            }
            Callee::Node(_) => false,
            Callee::Function(_) => is_choice(word) && !self.names.has_value(word, self.arguments),
        };
        let value = if is_word && !word.is_empty() && self.lexer.after(word.len()).ends_argument() {
            let start = self.lexer.at;
            self.lexer = self.lexer.after(word.len());
            self.since(start, Syntax::Word(word.into()))
        } else if !is_named && after.peek() == Some(':') {
            return Err(
                self.fault_at(after.at, format!("a field is named with `=`: write `{key} =`"))
            );
        } else {
            self.comparison()?
        };
        let name = is_named.then(|| key.into());
        Ok(CallArgument { name, span: start..self.lexer.last_end, value })
    }

    /// Items with commas between them and maybe after the last, up to the bracket that closes the one at
    /// `opening`.
    fn separated<T>(
        &mut self,
        opening: usize,
        closing: char,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.lexer.peek().is_some_and(|next| next != closing) {
            items.push(item(self)?);
            if !self.lexer.take(',') {
                break;
            }
        }
        self.close(opening, closing).map(|()| items)
    }

    fn close(&mut self, opening: usize, closing: char) -> Result<()> {
        match self.lexer.peek() {
            _ if self.lexer.take(closing) => Ok(()),
            None => Err(self.fault_at(opening, format!("this bracket needs a `{closing}`"))),
            Some(')' | ']') => Err(self.fault(format!("a `{closing}` is missing before this"))),
            Some(_) => Err(self.unexpected()),
        }
    }

    /// The error where a value should come.
    fn missing_value(&self) -> Error {
        match self.lexer.peek() {
            None if self.lexer.last_end == 0 => self.fault("the formula is empty"),
            None => {
                self.fault_at(self.lexer.last_end, "the formula ends where a value should follow")
            }
            Some('/') => self.fault("a value is missing here, and a comment starts with `#`"),
            Some('*' | '%' | '^' | '<' | '>' | ',' | ')' | ']' | '.') => {
                self.fault("a value is missing before this")
            }
            Some(_) => self.unexpected(),
        }
    }

    /// The error for what comes next, with advice for the habits of other languages.
    fn unexpected(&self) -> Error {
        let (rest, next) = (self.lexer.rest(), self.lexer.peek().unwrap_or_default());
        let advice = match next {
            '<' | '>' | '=' | '!' if rest[1..].starts_with('=') => {
                "only `<` and `>` compare: for `a >= b`, write `1 - (a < b)`"
            }
            '<' | '>' => "comparisons do not chain: for `a < b < c`, write `(a < b) * (b < c)`",
            '=' => "`=` only names an argument of a call: give a part its name under [nodes]",
            '&' | '|' | '!' => {
                "conditions are 1 or 0: use `*` for and, `max` for or, and `1 -` for not"
            }
            '?' => "for `c ? a : b`, write `mix(b, a, c)`",
            '.' => "there are no methods: for `a.f(b)`, write `f(a, b)`",
            ',' => "a number has a decimal point, not a comma, and a list has square brackets",
            ')' | ']' => "this bracket closes nothing",
            '{' | '}' => "use round brackets to group, and square ones for a list",
            ';' => "a formula is one expression: give its parts names under [nodes]",
            '(' | '[' => "an operator or a comma is missing before this: to multiply, write `*`",
            '²' | '³' => "a power is written with `^`, as in `x ^ 2`",
            _ if is_in_word(next) => {
                "an operator or a comma is missing before this: for `2x`, write `2 * x`"
            }
            '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
                "there is an invisible character here: type this part again"
            }
            char::REPLACEMENT_CHARACTER => "this character is not UTF-8: save the file as UTF-8",
            _ => return self.fault(format!("`{}` has no meaning here", next.escape_debug())),
        };
        self.fault(advice)
    }
}
