//! Joins declarations from `shaders/` into one text that holds only what a shader uses.
//!
//! - A name that several files define means the one in the file that was chosen last. The host
//!   chooses files, and using a declaration chooses its own file for everything that it uses.
//! - An `override` becomes a constant, and an `if` that depends only on settings becomes the branch
//!   that they take.
//! - A declaration is written once for each distinct text that this gives it, so one shader can
//!   hold noises of different dimensions and fades. The second `fade` is called `fade_2`.

use std::collections::HashMap;
use std::fmt::Write;

use super::constants::shared_value;
use crate::error::Error;
use crate::shaders::{Category, Condition, Item, Name, Piece, Settings};

/// Stands for a declaration's own name until its text is known.
pub(super) const OWN_NAME: &str = "\u{1}";
/// Starts a comment that says where the text after it came from.
pub(super) const ORIGIN: &str = "/*@";
/// No chain of calls is this long, unless it goes in a circle.
const MAX_DEPTH: usize = 64;

/// A finished module.
pub(crate) struct Linked {
    pub text: String,
    /// The buffers that it uses.
    pub resources: Vec<Name>,
}

/// Why a name could not be linked. It is a mistake in this crate.
#[derive(Debug, thiserror::Error)]
#[error("{place}`{}` {reason}", name.text())]
pub(crate) struct Unlinked {
    pub name: Name,
    reason: &'static str,
    /// The file and line of the declaration that uses it.
    place: String,
}

impl From<Unlinked> for Error {
    fn from(mistake: Unlinked) -> Self {
        Self::Device(mistake.to_string())
    }
}

/// How the text is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    /// Every line says which file and line it came from.
    Traced,
    /// As `Traced`, and every branch is kept.
    #[cfg(test)]
    TracedBranches,
}

pub(super) struct Linker<'a> {
    style: Style,
    prefix: &'a str,
    replacements: &'a [(Name, String)],
    /// What a name was called under each of the settings so far.
    resolved: HashMap<Name, Vec<(Settings, String)>>,
    /// The distinct texts of each name so far.
    texts: HashMap<Name, Vec<String>>,
    /// The declarations that are being expanded, the innermost last.
    users: Vec<&'static Item>,
    linked: Linked,
}

impl<'a> Linker<'a> {
    pub fn new(style: Style, prefix: &'a str, replacements: &'a [(Name, String)]) -> Self {
        Self {
            style,
            prefix,
            replacements,
            resolved: HashMap::new(),
            texts: HashMap::new(),
            users: Vec::new(),
            linked: Linked { text: String::new(), resources: Vec::new() },
        }
    }

    pub fn finish(mut self) -> Linked {
        if self.style != Style::Plain {
            self.linked.text.extend([ORIGIN, "the generated code*/"]);
        }
        self.linked
    }

    /// What a name is called under these settings. Its declaration is written if it is new.
    pub fn resolve(&mut self, name: Name, settings: &Settings) -> Result<String, Unlinked> {
        let mut known = self.resolved.get(&name).into_iter().flatten();
        if let Some((_, called)) = known.find(|(other, _)| other == settings) {
            return Ok(called.clone());
        }
        let item = self.item(name, settings)?;
        let text = self.text(item, settings)?;
        // Aliases are written out, as one name would have to stand for several types.
        let called = if item.category == Category::Alias { text } else { self.declare(item, text) };
        self.resolved.entry(name).or_default().push((settings.clone(), called.clone()));
        Ok(called)
    }

    fn item(&self, name: Name, settings: &Settings) -> Result<&'static Item, Unlinked> {
        settings
            .item(name)
            .ok_or_else(|| self.mistake(name, "is in several files, and none is chosen"))
    }

    fn mistake(&self, name: Name, reason: &'static str) -> Unlinked {
        let place = self.users.last().map(|user| format!("{}:{}: ", user.file.path(), user.line));
        Unlinked { name, reason, place: place.unwrap_or_default() }
    }

    /// A declaration under these settings, with [`OWN_NAME`] for its name.
    fn text(&mut self, item: &'static Item, settings: &Settings) -> Result<String, Unlinked> {
        if let Some((_, text)) = self.replacements.iter().find(|(name, _)| *name == item.name) {
            return Ok(text.clone());
        }
        if let Category::Override { is_flag } = item.category {
            let value = match shared_value(item.name) {
                Some(shared) => shared,
                None if is_flag => (self.value(item.name, settings)? == 1).to_string(),
                None => format!("{}u", self.value(item.name, settings)?),
            };
            return Ok(format!("const {OWN_NAME} = {value};"));
        }
        if self.users.len() == MAX_DEPTH {
            return Err(self.mistake(item.name, "is part of a circle of calls"));
        }
        let mut text = String::new();
        self.users.push(item);
        self.expand(item, item.pieces, &settings.clone().choose(item.file), &mut text)?;
        self.users.pop();
        Ok(text)
    }

    /// The value of an override or of a whole constant.
    fn value(&self, name: Name, settings: &Settings) -> Result<u32, Unlinked> {
        match self.item(name, settings)?.category {
            Category::Whole(value) => Ok(value),
            _ => settings.value(name).ok_or_else(|| self.mistake(name, "has no value")),
        }
    }

    fn expand(
        &mut self,
        item: &Item,
        pieces: &[Piece],
        settings: &Settings,
        out: &mut String,
    ) -> Result<(), Unlinked> {
        for piece in pieces {
            match piece {
                Piece::Text(text, _)
                    if self.style == Style::Plain || item.category == Category::Alias =>
                {
                    *out += text;
                }
                Piece::Text(text, first_line) => {
                    for (line, text) in (*first_line..).zip(text.split_inclusive('\n')) {
                        _ = write!(out, "{ORIGIN}{}:{line}*/{text}", item.file.path());
                    }
                }
                Piece::OwnName => *out += OWN_NAME,
                Piece::Name(name) => *out += &self.resolve(*name, settings)?,
                #[cfg(test)]
                Piece::If(branches) if self.style == Style::TracedBranches => {
                    for (condition, pieces) in *branches {
                        *out += if condition.is_some() { "if true {" } else { "{" };
                        self.expand(item, pieces, settings, out)?;
                        *out += if condition.is_some() { "\n} else " } else { "\n}" };
                    }
                    *out += if out.ends_with("else ") { "{}" } else { "" };
                }
                Piece::If(branches) => match self.taken(branches, settings)? {
                    Some(pieces) => self.expand(item, pieces, settings, out)?,
                    None => out.truncate(out.trim_end().len()),
                },
            }
        }
        Ok(())
    }

    /// The first branch whose condition holds.
    fn taken<'p>(
        &self,
        branches: &[(Option<Condition>, &'p [Piece])],
        settings: &Settings,
    ) -> Result<Option<&'p [Piece]>, Unlinked> {
        for (condition, pieces) in branches {
            let holds = match condition {
                Some(it) => self.value(it.setting, settings)?.cmp(&it.value) == it.ordering,
                None => true,
            };
            if holds {
                return Ok(Some(pieces));
            }
        }
        Ok(None)
    }

    /// Names a declaration, and writes it unless it has the same text as an earlier one.
    fn declare(&mut self, item: &Item, text: String) -> String {
        let texts = self.texts.entry(item.name).or_default();
        let index = texts.iter().position(|other| *other == text).unwrap_or(texts.len());
        let called = match index {
            0 => format!("{}{}", self.prefix, item.name.text()),
            _ => format!("{}{}_{}", self.prefix, item.name.text(), index + 1),
        };
        if index == texts.len() {
            self.linked.text.extend([item.comment, &text.replace(OWN_NAME, &called), "\n\n"]);
            self.linked
                .resources
                .extend((item.category == Category::Variable).then_some(item.name));
            texts.push(text);
        }
        called
    }
}
