//! Which of an EXR's channels holds the heights.

use std::collections::HashSet;

use exr::meta::header::Header;

use crate::advice::suggest;
use crate::files::Decoded;
use crate::files::input::Input;
use crate::files::input::pixels::{LUMINANCE, LUMINANCE_WEIGHTS};

pub(super) struct Channel {
    /// With its part's name and its layers before it.
    pub name: String,
    /// Its part, and its place among that part's channels.
    pub part: usize,
    pub index: usize,
    /// In lower case: the whole name, and what follows its last dot.
    lower: String,
    last: String,
    /// Whether its own part gives it no layer.
    is_bare: bool,
}

/// The channels of every part that is not deep.
pub(super) fn list(headers: &[Header]) -> Vec<Channel> {
    let mut channels = Vec::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let prefix = header.own_attributes.layer_name.as_ref().filter(|_| headers.len() > 1);
        // No name in the format is longer.
        let prefix = prefix.map(|name| format!("{:.255}.", name.to_string())).unwrap_or_default();
        channels.extend(header.channels.list.iter().enumerate().map(|(index, channel)| {
            let stored = channel.name.to_string();
            let is_bare = !stored.contains('.');
            let name = if stored.starts_with(&prefix) { stored } else { prefix.clone() + &stored };
            let lower = name.to_lowercase();
            let last = lower.rsplit('.').next().unwrap_or_default().into();
            Channel { name, part, index, lower, last, is_bare }
        }));
    }
    channels
}

impl Channel {
    /// What comes before its last part.
    fn layer(&self) -> &str {
        &self.lower[..self.lower.len() - self.last.len()]
    }

    pub fn is_alpha(&self) -> bool {
        matches!(&*self.last, "a" | "alpha")
    }

    /// How unlikely it is to hold the heights. `vectors` are the layers that have an x.
    fn rank(&self, vectors: &HashSet<&str>) -> usize {
        // Red alone is a height too: engines export one channel of an RGB texture.
        let usual = ["y", "r", "z", "v"].iter().position(|usual| *usual == self.last);
        match usual {
            _ if self.is_alpha() => 20,
            Some(rank @ 0..3) if self.is_bare => rank,
            _ if ["height", "elevation", "displace"].iter().any(|it| self.lower.contains(it)) => {
                4 + usual.unwrap_or(4)
            }
            Some(rank) if !vectors.contains(self.layer()) => 10 + rank,
            _ => 15,
        }
    }
}

pub(super) struct ChannelChoice<'a> {
    /// The channels that add up to the heights, each with its weight. All are of one part.
    pub terms: Vec<(&'a Channel, f32)>,
    /// The others that might have been meant.
    pub others: Vec<&'a Channel>,
}

pub(super) fn choose<'a>(channels: &'a [Channel], input: &Input) -> Decoded<ChannelChoice<'a>> {
    if input.wants(LUMINANCE)
        && let Some(terms) = luminance(channels)
    {
        return Ok(ChannelChoice { terms, others: Vec::new() });
    }
    let mut others = match &input.channel {
        Some(name) => named(channels, name)?,
        None => channels.iter().collect(),
    };
    let vectors = channels.iter().filter(|it| it.last == "x").map(Channel::layer).collect();
    let chosen = *others.iter().min_by_key(|it| it.rank(&vectors)).ok_or("it has no channels")?;
    others.retain(|other| other.name != chosen.name && !other.is_alpha());
    Ok(ChannelChoice { terms: vec![(chosen, 1.0)], others })
}

/// The red, green and blue of the main layer, with their weights.
fn luminance(channels: &[Channel]) -> Option<Vec<(&Channel, f32)>> {
    let red = channels.iter().filter(|it| it.last == "r").min_by_key(|it| !it.is_bare)?;
    let term = |(letter, weight): (&str, f64)| {
        let is_it =
            |it: &&Channel| (it.part, it.layer(), &*it.last) == (red.part, red.layer(), letter);
        Some((channels.iter().find(is_it)?, weight as f32))
    };
    ["r", "g", "b"].into_iter().zip(LUMINANCE_WEIGHTS).map(term).collect()
}

/// The channel with this very name or number, else those that have the name between dots. A grey
/// picture's Y is its every colour.
fn named<'a>(channels: &'a [Channel], name: &str) -> Decoded<Vec<&'a Channel>> {
    let wanted = name.trim().to_lowercase();
    let letter =
        ["red", "green", "blue", "alpha"].iter().find(|it| **it == wanted).map(|it| &it[..1]);
    let between_dots = format!(".{wanted}.");
    let is_part = |channel: &&Channel| {
        format!(".{}.", channel.lower).contains(&between_dots) || letter == Some(&channel.last)
    };
    let exact = channels.iter().find(|channel| channel.lower == wanted);
    let numbered = || channels.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    let mut found: Vec<&Channel> = match exact.or_else(numbered) {
        Some(channel) => vec![channel],
        None => channels.iter().filter(is_part).collect(),
    };
    let is_grey = channels.iter().all(|it| it.lower == "y" || it.is_alpha());
    if is_grey && ["red", "green", "blue", LUMINANCE].contains(&&*wanted) {
        found.extend(channels.iter().find(|it| it.lower == "y"));
    }
    if found.is_empty() {
        let hint = suggest(name, channels.iter().map(|channel| channel.name.as_str()));
        return Err(format!("it has no channel `{name}`: {hint}").into());
    }
    Ok(found)
}
