//! The flags that build a graph where there is no recipe.

use clap::Args;
use noisewright::schema::{Accepts, Field, Kind, Value, kinds};
use noisewright::{Error, Noise, Result};

use crate::bad;
use crate::flags::{Flag, FlagGroup, Given, Numbers, numbers};

fn field_of(kind: &Kind, name: &str) -> Option<Field> {
    kind.fields.iter().copied().find(|field| field.name == name)
}

/// The types of node that have all of these fields.
fn kinds_with(fields: &[&str]) -> Vec<&'static Kind> {
    kinds().filter(|kind| fields.iter().all(|name| field_of(kind, name).is_some())).collect()
}

fn names(kinds: &[&'static Kind]) -> Vec<&'static str> {
    kinds.iter().map(|kind| kind.name).collect()
}

/// What `--basis` takes.
fn bases() -> Vec<&'static Kind> {
    kinds_with(&["seed", "amplitude"])
}

/// What `--fractal` takes, besides `none`.
fn fractals() -> Vec<&'static Kind> {
    kinds_with(&["octaves"])
}

/// Those of a family of nodes that have a flag's field. A flag that is named after a node is its `output`.
fn owners(family: &[&'static Kind], flag: &str) -> Vec<&'static Kind> {
    family.iter().copied().filter(|it| it.name == flag || field_of(it, flag).is_some()).collect()
}

/// A flag for each field in a family of nodes, but for those that are `skipped`.
fn flags_of(family: &[&'static Kind], skipped: &[&str]) -> Vec<Flag> {
    let mut flags: Vec<Flag> = Vec::new();
    for (kind, &field) in
        family.iter().flat_map(|kind| kind.fields.iter().map(move |it| (kind, it)))
    {
        let name = if field.name == "output" { kind.name } else { field.name };
        if skipped.contains(&name) || flags.iter().any(|flag| flag.name == name) {
            continue;
        }
        let owners = owners(family, name);
        let fields: Vec<Field> = owners.iter().filter_map(|it| field_of(it, field.name)).collect();
        let mut notes = Vec::new();
        if 2 * owners.len() <= family.len() {
            notes.push(format!("for {}", names(&owners).join(", ")));
        }
        if let Some(default) = field.default_value().filter(|it| !matches!(it, Value::Flag(_))) {
            let text = |field: &Field| field.default_value().map(|it| it.to_string());
            let is_shared = fields.iter().all(|other| text(other) == text(&field));
            let whose = if is_shared { String::new() } else { format!(" for {}", kind.name) };
            notes.push(format!("default: {default}{whose}").replace('`', ""));
        }
        let choices =
            |field: &Field| if let Accepts::Choice(all) = field.accepts { all.len() } else { 0 };
        let widest = fields.into_iter().rev().max_by_key(choices).unwrap_or(field);
        let placeholder = match field.accepts {
            Accepts::Choice(_) => "CHOICE",
            Accepts::List { .. } => "A,B,...",
            _ => "NUMBER",
        };
        flags.push(Flag::new(name, widest, placeholder, &notes));
    }
    flags
}

struct BasisFields;

impl FlagGroup for BasisFields {
    fn flags() -> Vec<Flag> {
        flags_of(&bases(), &["frequency", "seed", "permutation"])
    }
}

struct FractalFields;

impl FlagGroup for FractalFields {
    fn flags() -> Vec<Flag> {
        flags_of(&kinds_with(&["same-octaves"]), &["source", "amplitude"])
    }
}

#[derive(Args)]
#[command(next_help_heading = "Noise without a recipe")]
pub struct GraphFlags {
    /// The noise of one octave [default: perlin]
    #[arg(long, value_parser = names(&bases()), ignore_case = true)]
    basis: Option<String>,
    /// Cells per world unit. A number for each axis stretches the noise [default: the basis's; for white, one per pixel]
    #[arg(long, value_name = "F|X,Y[,Z]", value_parser = numbers)]
    frequency: Option<Numbers>,
    #[command(flatten)]
    basis_fields: Given<BasisFields>,
    /// How octaves are combined [default: none; fbm with --octaves]
    #[arg(long, value_parser = [vec!["none"], names(&fractals())].concat(), ignore_case = true)]
    fractal: Option<String>,
    #[command(flatten)]
    fractal_fields: Given<FractalFields>,
    /// Displaces the noise by up to this share of a cell of its first octave [default: 0]
    #[arg(long, value_name = "AMOUNT")]
    warp: Option<f64>,
    /// The basis of the noise that `--warp` displaces by [default: perlin]
    #[arg(long, value_parser = names(&bases()), ignore_case = true, requires = "warp")]
    warp_basis: Option<String>,
    /// The frequency of the noise that displaces [default: that of --frequency]
    #[arg(long, value_name = "FREQUENCY", requires = "warp")]
    warp_frequency: Option<f64>,
    /// The octaves of the noise that displaces [default: 1]
    #[arg(long, value_name = "OCTAVES", requires = "warp")]
    warp_octaves: Option<f64>,
}

impl GraphFlags {
    /// The name of any one flag that was given.
    pub fn given(&self) -> Option<&'static str> {
        let others = [
            self.basis.as_ref().map(|_| "basis"),
            self.fractal.as_ref().map(|_| "fractal"),
            self.frequency.as_ref().map(|_| "frequency"),
            self.warp.map(|_| "warp"),
        ];
        let fields = self.basis_fields.0.iter().chain(&self.fractal_fields.0);
        others.into_iter().flatten().chain(fields.map(|(flag, _)| flag.name)).next()
    }

    pub fn frequencies(&self) -> &[f64] {
        self.frequency.as_ref().map_or(&[], |list| &list.0)
    }

    /// The noise at its highest frequency, stretched along the axes that have a lower one.
    pub fn stretched_noise(&self, spacing: f64) -> Result<Noise> {
        let frequencies = self.frequencies();
        if frequencies.len() > 3 {
            let count = format!("{} numbers", frequencies.len());
            return Err(Error::invalid("--frequency", count, "F, X,Y or X,Y,Z"));
        }
        for &frequency in frequencies {
            blaming("frequency", Noise::perlin().frequency(frequency))?;
        }
        let default = if self.is_pixel_white() { 1.0 / spacing } else { 8.0 };
        let highest = frequencies.iter().copied().reduce(f64::max).unwrap_or(default);
        let factors: Vec<f64> = frequencies.iter().map(|frequency| highest / frequency).collect();
        let noise = self.warped(self.noise(highest)?, highest);
        Ok(if factors.iter().all(|&factor| factor == 1.0) { noise } else { noise.scale(&factors) })
    }

    pub fn is_pixel_white(&self) -> bool {
        self.frequency.is_none()
            && self.basis.as_ref().is_some_and(|basis| basis.eq_ignore_ascii_case("white"))
    }

    fn noise(&self, frequency: f64) -> Result<Noise> {
        let mut noise = Noise::of(self.basis.as_deref().unwrap_or("perlin")).frequency(frequency);
        for (flag, value) in self.basis_fields.0.iter().filter(|it| it.0.name != "amplitude") {
            noise = with_flag(noise, flag, value, ("basis", &bases()))?;
        }
        let fractal =
            self.fractal.as_deref().or(self.fractal_fields.has("octaves").then_some("fbm"));
        if let Some(fractal) = fractal.filter(|it| !it.eq_ignore_ascii_case("none")) {
            noise = Noise::of(fractal).set("source", noise);
        }
        for (flag, value) in &self.fractal_fields.0 {
            noise = with_flag(noise, flag, value, ("fractal", &fractals()))?;
        }
        // The amplitude multiplies the whole fractal, and not each octave.
        Ok(self
            .basis_fields
            .get("amplitude")
            .into_iter()
            .fold(noise, |noise, it| noise.set("amplitude", it.clone())))
    }

    fn warped(&self, noise: Noise, frequency: f64) -> Noise {
        let Some(amount) = self.warp.filter(|&amount| amount != 0.0) else { return noise };
        if self.warp_basis.is_none() && self.warp_frequency.or(self.warp_octaves).is_none() {
            return noise.warp(amount);
        }
        let by = Noise::of(self.warp_basis.as_deref().unwrap_or("perlin"));
        let by = by.frequency(self.warp_frequency.unwrap_or(frequency));
        noise.warp_by(self.warp_octaves.into_iter().fold(by, |by, it| by.fbm().octaves(it)), amount)
    }
}

/// Sets a flag's field on a node. If the node lacks it, the error names the choices of the flag
/// `chooser` that have it.
fn with_flag(
    node: Noise,
    flag: &Flag,
    value: &Value,
    (chooser, family): (&str, &[&'static Kind]),
) -> Result<Noise> {
    let (kind, owners) = (node.kind()?.name, names(&owners(family, flag.name)));
    if !owners.contains(&kind) {
        let advice = match names(family).contains(&kind) {
            true => format!(", not {kind}"),
            false if owners.contains(&"fbm") => ": add --octaves 6 for fbm".into(),
            false => String::new(),
        };
        return bad(format!("--{} needs --{chooser} {}{advice}", flag.name, owners.join(" or ")));
    }
    blaming(flag.name, node.set(flag.field.name, value.clone()))
}

/// The node, or its invalid value as a mistake in this flag.
fn blaming(flag: &str, node: Noise) -> Result<Noise> {
    match node.kind() {
        Err(Error::Invalid { value, expected, .. }) => {
            Err(Error::invalid(format!("--{flag}"), value, expected))
        }
        _ => Ok(node),
    }
}
