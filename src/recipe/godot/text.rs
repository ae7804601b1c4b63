//! The text of Godot's `.tres` and `.tscn` files: sections in brackets, each with its properties.
//!
//! A value is only followed to its end, and kept as text if its resource is one that we read.

use crate::error::{Error, Result};

/// The most resources and properties that are kept of one file, and the longest name of a class.
const MAX_ENTRIES: usize = 1 << 20;
const MAX_CLASS: usize = 256;

/// A section: what its header says, and any properties that were kept.
#[derive(Debug, Default)]
pub(super) struct Section {
    /// Such as `sub_resource`.
    pub tag: String,
    pub line: usize,
    pub kind: String,
    pub id: String,
    pub path: String,
    pub uid: String,
    pub properties: Vec<Property>,
}

#[derive(Clone, Debug)]
pub(super) struct Property {
    pub name: String,
    pub value: String,
    pub line: usize,
}

/// Every section but those of a scene's nodes. `is_read` says which kinds keep their properties.
pub(super) fn sections(text: &str, name: &str, is_read: fn(&str) -> bool) -> Result<Vec<Section>> {
    let mut scanner = Scanner { rest: text, line: 1, name };
    let mut sections: Vec<Section> = Vec::new();
    let mut keeps = false;
    let mut entries = 0;
    while scanner.skip_blanks() {
        let line = scanner.line;
        if entries > MAX_ENTRIES {
            return Err(scanner.fault(format!(
                "it has more than {MAX_ENTRIES} resources: save its noise as a .tres of its own"
            )));
        }
        if scanner.eat('[') {
            let mut section = scanner.header()?;
            // The file's own resource has its type in the file's header.
            if let ("resource", Some(first)) = (&*section.tag, sections.first()) {
                section.kind.clone_from(&first.kind);
            }
            let is_resource = section.tag.ends_with("resource") || sections.is_empty();
            keeps = is_resource && is_read(&section.kind);
            entries += usize::from(is_resource);
            sections.extend(is_resource.then_some(section));
            continue;
        }
        let name = scanner.until(|it| it == '=' || it == '\n')?.trim().trim_matches('"');
        if !scanner.eat('=') {
            return Err(Error::content(scanner.name, Some(line), "a property has no `=`"));
        }
        let value = scanner.value()?;
        if value.is_empty() {
            let problem =
                format!("`{:.40}` has no value after its `=`", name.escape_debug().to_string());
            return Err(Error::content(scanner.name, Some(line), problem));
        }
        if let Some(section) = sections.last_mut().filter(|_| keeps) {
            entries += 1;
            section.properties.push(Property { name: name.into(), value: value.into(), line });
        }
    }
    Ok(sections)
}

/// The `uid` in the header that a file's text starts with.
pub(crate) fn uid_of(start: &str) -> Option<String> {
    let mut scanner = Scanner { rest: start, line: 1, name: "" };
    let header = (scanner.skip_blanks() && scanner.eat('[')).then(|| scanner.header().ok())??;
    Some(header.uid).filter(|uid| !uid.is_empty())
}

struct Scanner<'a> {
    rest: &'a str,
    line: usize,
    name: &'a str,
}

impl<'a> Scanner<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn eat(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    /// Passes spaces and comments, and says whether anything is left. Godot's comments start with `;`,
    /// and people write `#` too.
    fn skip_blanks(&mut self) -> bool {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with([';', '#']) {
                return !self.rest.is_empty();
            }
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
    }

    /// A property's value, which starts on the line of its `=`. Only there does `#` begin a colour.
    fn value(&mut self) -> Result<&'a str> {
        self.rest = self.rest.trim_start_matches([' ', '\t']);
        let is_color =
            self.rest.strip_prefix('#').is_some_and(|it| it.starts_with(char::is_alphanumeric));
        Ok(self.until(|it| it == '\n' || it == ';' || (it == '#' && !is_color))?.trim())
    }

    /// The text up to a character that ends it, outside any quotes or brackets.
    fn until(&mut self, ends: impl Fn(char) -> bool) -> Result<&'a str> {
        let mut depth = 0usize;
        let mut is_quoted = false;
        let mut is_comment = false;
        let mut characters = self.rest.char_indices();
        while let Some((at, character)) = characters.next() {
            match character {
                _ if is_comment => is_comment = character != '\n',
                '"' => is_quoted = !is_quoted,
                '\\' if is_quoted => drop(characters.next()),
                _ if is_quoted => {}
                _ if depth == 0 && ends(character) => return Ok(self.take(at)),
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                ';' => is_comment = true,
                _ => {}
            }
        }
        if is_quoted || depth > 0 {
            let what = if is_quoted { "a string" } else { "a bracket" };
            return Err(self.fault(format!("{what} is never closed: the file may be cut short")));
        }
        Ok(self.take(self.rest.len()))
    }

    /// The rest of a header, after its opening bracket.
    fn header(&mut self) -> Result<Section> {
        let is_end = |it: char| it.is_whitespace() || it == ']';
        let mut section =
            Section { line: self.line, tag: self.until(is_end)?.into(), ..Section::default() };
        while self.skip_blanks() && !self.rest.starts_with('[') {
            if self.eat(']') {
                return Ok(section);
            }
            let key = self.until(|it| it == '=' || is_end(it))?;
            if !(self.skip_blanks() && self.eat('=') && self.skip_blanks()) {
                continue;
            }
            let value = self.until(is_end)?;
            match key {
                "type" if value.len() > MAX_CLASS => {
                    return Err(self.fault(format!("a type has at most {MAX_CLASS} bytes")));
                }
                // Godot 4 reads this name of Godot 3's as its own.
                "type" if unquoted(value) == "NoiseTexture" => {
                    section.kind = "NoiseTexture2D".into()
                }
                "type" => section.kind = unquoted(value),
                "uid" => section.uid = unquoted(value),
                "id" => section.id = unquoted(value),
                "path" => section.path = unquoted(value),
                _ => {}
            }
        }
        Err(Error::content(self.name, Some(section.line), "a header has no `]`"))
    }

    fn fault(&self, problem: String) -> Error {
        Error::content(self.name, Some(self.line), problem)
    }
}

/// A string without its quotes and escapes, or any other value as it is.
pub(super) fn unquoted(value: &str) -> String {
    let value = value.trim();
    let Some(inner) = value.strip_prefix('"').and_then(|it| it.strip_suffix('"')) else {
        return value.into();
    };
    let mut characters = inner.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|it| if it == '\\' { characters.next() } else { Some(it) })
    })
    .collect()
}

impl Property {
    /// What is between the brackets, if the value is a call of one of these names.
    pub fn arguments(&self, names: &[&str]) -> Option<&str> {
        let (name, rest) = self.value.split_once('(')?;
        rest.strip_suffix(')').filter(|_| names.contains(&name.trim()))
    }

    /// The error for a value that is not what its property takes.
    pub fn wrong(&self, expected: impl std::fmt::Display) -> Error {
        let shown: String = self.value.chars().take(40).collect();
        Error::invalid(&self.name, format!("`{}`", shown.escape_debug()), expected)
    }

    pub fn number(&self) -> Result<f64> {
        self.value.parse().map_err(|_| self.wrong("a number"))
    }

    pub fn flag(&self) -> Result<bool> {
        self.value.parse().map_err(|_| self.wrong("true or false"))
    }

    /// The numbers in a call of one of these names.
    pub fn numbers(&self, names: &[&str]) -> Result<Vec<f64>> {
        let parts = self
            .arguments(names)
            .map(|it| it.split(',').map(str::trim).filter(|it| !it.is_empty()));
        let numbers = parts.and_then(|parts| parts.map(|part| part.parse().ok()).collect());
        numbers.ok_or_else(|| self.wrong(format!("a {} of numbers", names[0])))
    }

    /// The choice that its number stands for.
    pub fn choice<T: Copy>(&self, choices: &[T]) -> Result<T> {
        let chosen = self.value.parse().ok().and_then(|index: usize| choices.get(index));
        chosen.copied().ok_or_else(|| self.wrong(format!("0 to {}", choices.len() - 1)))
    }
}
