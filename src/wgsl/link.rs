//! Joins the files under `shaders/` into one module that holds only what a kernel uses.
//!
//! WGSL has no generics, so the files are templates of a very plain kind. In an identifier, each
//! part between underscores that names a *setting* is replaced by the setting's value: with
//! `CURVE` set to `cubic`, `fade_CURVE` is `fade_cubic`. `name_with_KEY_value` is `name` with more
//! settings. `D`, the dimensions, also sets `VECTOR` (`vec3`) and `AXES` (`xyz`). An item is
//! copied once for each distinct text that its settings give it, and aliases are written out.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

use crate::graph::math::{HUGE, TINY};
use crate::lattice::{ARC, AXIS_MULTIPLIERS, GOLDEN, MIXERS, Tile};

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        [$(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*]
    };
}

const FILES: &[&str] = &files![
    "basis/metric",
    "basis/pattern",
    "basis/perlin",
    "basis/simplex",
    "basis/value",
    "basis/wavelet",
    "basis/white",
    "basis/worley",
    "block/blended",
    "block/simplex",
    "block/walk",
    "block/worley",
    "dispatch",
    "fractal/musgrave",
    "fractal/octave",
    "fractal/sums",
    "interpolation",
    "lattice",
    "math",
    "position",
    "real",
];

/// The constants that shaders share with Rust.
fn constants() -> String {
    let [a, b, c, d] = AXIS_MULTIPLIERS;
    let [first, second] = MIXERS;
    let tau = std::f64::consts::TAU;
    let [flat, solid] = [2, 3].map(Tile::side);
    format!(
        "const AXIS_MULTIPLIERS = vec4({a:#X}u, {b:#X}u, {c:#X}u, {d:#X}u);
const MIXERS = vec2({first:#X}u, {second:#X}u);
const GOLDEN = {GOLDEN:#X}u;
const ARC = {ARC:?};
const TAU = {tau:?};
const TINY = {TINY:e};
const HUGE = {HUGE:e};
const TILE_SIDE_2 = {flat}u;
const TILE_SIDE_3 = {solid}u;"
    )
}

/// A declaration at the top level of a file.
struct Item {
    keyword: String,
    /// The comment lines right above it.
    comment: String,
    text: String,
}

type Items = HashMap<String, Item>;
type Settings = BTreeMap<String, String>;

static LIBRARY: LazyLock<Items> = LazyLock::new(|| {
    FILES.iter().flat_map(|file| items(file)).chain(items(&constants())).collect()
});

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The declarations of a file. Each ends on a line that is not indented.
fn items(source: &str) -> Items {
    let mut items = Items::new();
    let mut comment = String::new();
    let mut text = String::new();
    for line in source.lines() {
        match line {
            "" if text.is_empty() => comment.clear(),
            _ if text.is_empty() && line.starts_with("//") => comment.extend([line, "\n"]),
            _ => text.extend([line, "\n"]),
        }
        if text.is_empty() || line.starts_with(' ') || !line.ends_with(['}', ';']) {
            continue;
        }
        let header = text.split_once("var<").and_then(|(_, rest)| rest.split_once('>'));
        let header = header.map_or(text.clone(), |(_, rest)| format!("var {rest}"));
        let mut words = header.split(|c| !is_word(c)).filter(|word| !word.is_empty());
        let keyword = words.find(|word| ["fn", "struct", "const", "alias", "var"].contains(word));
        if let (Some(keyword), Some(name)) = (keyword, words.next()) {
            let comment = std::mem::take(&mut comment);
            let text = std::mem::take(&mut text);
            items.insert(name.into(), Item { keyword: keyword.into(), comment, text });
        }
    }
    items
}

/// A finished module.
pub(crate) struct Linked {
    pub text: String,
    /// The library's names of the resources that it uses.
    pub resources: Vec<String>,
}

/// Puts whatever `body` uses in front of it. `declarations` adds to the library, and `prefix`
/// goes before every name taken from it.
pub(crate) fn link(body: &str, declarations: &str, prefix: &str) -> Linked {
    let mut linker = Linker {
        extra: &items(declarations),
        prefix,
        resolved: HashMap::new(),
        named: HashMap::new(),
        taken: HashSet::new(),
        linked: Linked { text: String::new(), resources: Vec::new() },
    };
    let body = linker.expand(body, &Settings::new(), "");
    linker.linked.text += &body;
    linker.linked
}

struct Linker<'a> {
    extra: &'a Items,
    prefix: &'a str,
    /// What an item is called under some settings.
    resolved: HashMap<(String, Settings), String>,
    /// What each distinct text is called.
    named: HashMap<String, String>,
    taken: HashSet<String>,
    linked: Linked,
}

/// Stands for an item's own name until its text is known.
const OWN_NAME: &str = "\u{1}";

impl Linker<'_> {
    /// Rewrites every identifier outside comments. `own` is the item being expanded.
    fn expand(&mut self, text: &str, settings: &Settings, own: &str) -> String {
        let mut out = String::new();
        let mut rest = text;
        while let Some(start) = rest.find(|c| is_word(c) || c == '/') {
            out += &rest[..start];
            rest = &rest[start..];
            let end = match rest.starts_with("//") {
                true => rest.find('\n'),
                false => rest.find(|c| !is_word(c)).map(|end| end.max(1)),
            };
            let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
            if word == own && !out.contains(OWN_NAME) {
                out += OWN_NAME;
            } else if word.starts_with(|c: char| c.is_ascii_alphabetic()) {
                let is_member = out.ends_with('.');
                out += &self.identifier(word, settings, is_member, after.starts_with('('));
            } else {
                out += word;
            }
            rest = after;
        }
        out + rest
    }

    fn identifier(
        &mut self,
        word: &str,
        settings: &Settings,
        is_member: bool,
        is_call: bool,
    ) -> String {
        let (stem, more) = word.split_once("_with_").unwrap_or((word, ""));
        let mut settings = settings.clone();
        let more: Vec<&str> = more.split('_').collect();
        for pair in more.chunks_exact(2) {
            settings.insert(pair[0].into(), pair[1].into());
            if let ("D", Ok(dimensions @ 2..=4)) = (pair[0], pair[1].parse::<usize>()) {
                settings.insert("VECTOR".into(), format!("vec{dimensions}"));
                settings.insert("AXES".into(), "xyzw"[..dimensions].into());
            }
        }
        let parts = stem.split('_').map(|part| settings.get(part).map_or(part, String::as_str));
        let name = parts.collect::<Vec<&str>>().join("_");
        let extra = self.extra;
        // Constants are looked up whole first, as a part of their name may be a setting's.
        let found = [stem, &name]
            .into_iter()
            .find_map(|name| extra.get_key_value(name).or(LIBRARY.get_key_value(name)));
        match found {
            Some((name, item)) if !is_member && (is_call || item.keyword != "fn") => {
                self.instance(name, item, settings)
            }
            _ => name,
        }
    }

    /// The name of an item under these settings, which is written out if it is new.
    fn instance(&mut self, name: &str, item: &Item, settings: Settings) -> String {
        let key = (name.to_string(), settings);
        if let Some(known) = self.resolved.get(&key) {
            return known.clone();
        }
        let text = self.expand(&item.text, &key.1, name);
        let identity = format!("{name} {text}");
        let instance = if item.keyword == "alias" {
            text.split_once('=')
                .map_or("", |(_, target)| target.trim().trim_end_matches(';'))
                .into()
        } else if let Some(known) = self.named.get(&identity) {
            known.clone()
        } else {
            let candidates = std::iter::once(name.into()).chain(('b'..='z').cycle().zip(0..).map(
                |(letter, n)| {
                    if n < 25 { format!("{name}_{letter}") } else { format!("{name}_{letter}{n}") }
                },
            ));
            let free: Option<String> = candidates.into_iter().find(|it| !self.taken.contains(it));
            let instance = format!("{}{}", self.prefix, free.as_deref().unwrap_or(name));
            self.taken.extend(free);
            self.linked.text += &format!("{}{}\n", item.comment, text.replace(OWN_NAME, &instance));
            self.linked.resources.extend((item.keyword == "var").then(|| name.into()));
            self.named.insert(identity, instance.clone());
            instance
        };
        self.resolved.insert(key, instance.clone());
        instance
    }
}
