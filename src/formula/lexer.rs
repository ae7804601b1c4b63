//! The characters of a formula, as people type and paste them.

/// The longest name that a formula can use, in bytes.
const MAX_NAME: usize = 128;

const MINUS_SIGNS: &str = "-\u{2010}\u{2011}\u{2012}\u{2013}\u{2014}\u{2212}";
/// Each kind of quotation mark, straight and as a word processor curls it.
const QUOTES: [&str; 2] = ["\"\u{201C}\u{201D}\u{201E}", "'\u{2018}\u{2019}\u{201A}"];

/// A cursor in a formula. It always rests on a token, or at the end.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    pub at: usize,
    /// Where the last token ended.
    pub last_end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, last_end: 0 }.after(0)
    }

    pub fn rest(self) -> &'a str {
        &self.text[self.at..]
    }

    /// The cursor past some bytes, and any spaces and comments after them.
    pub fn after(self, length: usize) -> Self {
        let mut rest = self.rest()[length..].trim_start();
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|it| it != '\n').trim_start();
        }
        Self { at: self.text.len() - rest.len(), last_end: self.at + length, ..self }
    }

    /// The next character. A typographic sign reads as its plain one.
    pub fn peek(self) -> Option<char> {
        self.rest().chars().next().map(|character| match character {
            '×' | '·' | '∗' => '*',
            '÷' => '/',
            _ if MINUS_SIGNS.contains(character) => '-',
            _ => character,
        })
    }

    /// Moves past this sign, if it comes next.
    pub fn take(&mut self, sign: char) -> bool {
        let is_next = self.peek() == Some(sign);
        if let Some(first) = self.rest().chars().next().filter(|_| is_next) {
            *self = self.after(first.len_utf8());
        }
        is_next
    }

    /// Whether an argument ends here.
    pub fn ends_argument(self) -> bool {
        matches!(self.peek(), Some(',' | ')'))
    }

    /// The letters, digits and underscores that come next, with any of `joiners` among them but not last.
    pub fn words(self, joiners: &str) -> &'a str {
        let is_part = |character: char| is_in_word(character) || joiners.contains(character);
        let parts = self.rest().char_indices().take_while(|it| is_part(it.1) && it.0 <= MAX_NAME);
        let length = parts.last().map_or(0, |(at, character)| at + character.len_utf8());
        self.rest()[..length].trim_end_matches(|it| !is_in_word(it))
    }

    /// Moves past a number, if one comes next.
    pub fn number(&mut self) -> Option<f64> {
        let is_digit = |character: char| character.is_ascii_digit() || character == '_';
        let text = self.rest();
        let mut rest = text.trim_start_matches(is_digit);
        rest = rest.strip_prefix('.').map_or(rest, |it| it.trim_start_matches(is_digit));
        if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(|it| it == '+' || MINUS_SIGNS.contains(it));
            let digits = digits.unwrap_or(exponent);
            if digits.starts_with(|it: char| it.is_ascii_digit()) {
                rest = digits.trim_start_matches(is_digit);
            }
        }
        let written = &text[..text.len() - rest.len()];
        let plain = written.replace(|it| MINUS_SIGNS.contains(it), "-").replace('_', "");
        let number = plain.parse().ok().filter(|_| !written.starts_with('_'))?;
        *self = self.after(written.len());
        Some(number)
    }

    /// Moves past a quotation, if one opens next. Its text is `None` if it is not closed. There are no
    /// escapes, so a path keeps its backslashes.
    pub fn quotation(&mut self) -> Option<Option<&'a str>> {
        let opening = self.peek()?;
        let marks = QUOTES.iter().find(|marks| marks.contains(opening))?;
        // Straight quotes may hold curly ones.
        let closes = |it: char| if opening.is_ascii() { it == opening } else { marks.contains(it) };
        let Some((inside, rest)) = self.rest()[opening.len_utf8()..].split_once(closes) else {
            return Some(None);
        };
        *self = self.after(self.rest().len() - rest.len());
        Some(Some(inside))
    }
}

pub(super) fn is_in_word(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// What [`is_name`] accepts, for messages.
pub(super) const NAME_RULE: &str =
    "words of letters, digits and _, joined by -, with no digit first";

/// Whether a formula can spell this as a name.
pub(super) fn is_name(name: &str) -> bool {
    name.len() <= MAX_NAME
        && name.starts_with(|it: char| !it.is_ascii_digit())
        && name.split('-').all(|word| !word.is_empty() && word.chars().all(is_in_word))
}
