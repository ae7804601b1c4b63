//! `shader`: a noise as code for other people's shaders.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::Args;
use noisewright::{Format, Language, Result, ShaderOptions};
use shell_quote::Bash;

use crate::noise::NoiseFlags;
use crate::terminal::warn;
use crate::{bad, files};

#[derive(Args)]
pub struct Shader {
    /// Writes to this file in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// wgsl, glsl, glsl-es (no #version line: for WebGL 2, three.js, Shadertoy and 3.30), hlsl or
    /// msl [default: by the output's extension, or wgsl]
    #[arg(long)]
    language: Option<Language>,
    /// A prefix for every name, so that two graphs can share a module
    #[arg(long, default_value = "", hide_default_value = true)]
    prefix: String,
    /// Also writes noise_gradient, which returns the value and the gradient
    #[arg(long)]
    gradient: bool,
    /// Leaves out the recipe's erosion, sea level and inversion. Eroded ground needs it
    #[arg(long)]
    raw: bool,
    /// Where the table that wavelet noise and images need is written [default: the output's name, with .table]
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// The table's bind group [default: 0]
    #[arg(long, value_name = "N")]
    group: Option<u32>,
    /// The table's binding [default: 0]
    #[arg(long, value_name = "N")]
    binding: Option<u32>,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl Shader {
    pub fn run(self) -> Result<()> {
        let recipe = self.noise.placeless(2)?;
        let mut options = ShaderOptions::default();
        let output = files::named(self.output.as_deref());
        options.language = match (self.language, output) {
            (None, Some(path)) => language_of(path)?,
            (given, _) => given.unwrap_or_default(),
        };
        options.raw = self.raw;
        let is_unsaid = self.language.is_none() && options.language != Language::Wgsl;
        options.command = Some(command(is_unsaid.then_some(options.language)));
        options.prefix = self.prefix;
        options.gradient = self.gradient;
        options.binding = [self.group, self.binding].map(Option::unwrap_or_default);
        let program = recipe.compile(2)?;
        let shader = program.shader(&options)?;
        program.warnings().iter().chain(&program.shader_warnings()).for_each(warn);
        let mut files = files::sparing(self.noise.source.as_deref(), &recipe);
        let is_file = |path: &&Path| path.is_file() || !path.exists();
        let beside = output.filter(is_file).map(|path| path.with_extension("table"));
        match (&shader.table, self.table.as_ref().or(beside.as_ref())) {
            (Some(table), Some(path)) => files.write(path, table)?,
            (Some(_), None) => warn("this shader reads a table: write it with --table FILE"),
            (None, _) if self.table.is_none() && self.group.or(self.binding).is_none() => {}
            (None, _) => {
                return bad(
                    "--table, --group and --binding need wavelet noise or an image: nothing else has a table",
                );
            }
        }
        let written = files::write_text(&mut files, self.output.as_deref(), &shader.source);
        files::beside_others(written, self.table.is_some())?;
        files.commit()
    }
}

/// The language that a file's extension stands for.
fn language_of(path: &Path) -> Result<Language> {
    match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "glsl" | "frag" | "vert" | "comp" => Ok(Language::Glsl),
        "hlsl" | "hlsli" | "fx" | "cginc" | "ush" | "usf" => Ok(Language::Hlsl),
        "msl" | "metal" => Ok(Language::Msl),
        "wgsl" | "wesl" | "txt" | "" => Ok(Language::Wgsl),
        // Writing the text refuses a picture's name, in better words.
        _ if Format::of(path).is_ok() => Ok(Language::Wgsl),
        other => bad(format!(
            "`.{other}` names no language that is written: give --language wgsl, glsl, glsl-es, hlsl or msl"
        )),
    }
}

/// This command as a shell would take it, without `--output`: the code is the same wherever it goes.
/// `language` is one that only the output's name gave.
fn command(language: Option<Language>) -> String {
    let declaration = Shader::augment_args(clap::Command::default());
    let takes_value = |flag: &str| {
        let mut flags = declaration.get_arguments().filter(|it| it.get_action().takes_values());
        flags.any(|it| {
            it.get_long() == Some(flag)
                || it.get_all_aliases().is_some_and(|all| all.contains(&flag))
        })
    };
    let mut words: Vec<OsString> = vec!["noisewright".into()];
    let mut arguments = std::env::args_os().skip(1);
    while let Some(word) = arguments.next().filter(|word| word != "--") {
        match &*word.to_string_lossy() {
            "-o" | "--output" => drop(arguments.next()),
            flag if flag.starts_with("-o") || flag.starts_with("--output=") => {}
            flag if flag.strip_prefix("--").is_some_and(takes_value) => {
                words.extend([word.clone()].into_iter().chain(arguments.next()));
            }
            _ => words.push(word.clone()),
        }
    }
    words.extend(language.into_iter().flat_map(|it| ["--language".into(), it.to_string().into()]));
    words.extend(arguments.flat_map(|name| ["--".into(), name]));
    words.iter().map(|word| quoted(&without_folders(word))).collect::<Vec<_>>().join(" ")
}

/// A word such as `PATH` or `KEY=PATH`, whose path names no folder outside the current one.
fn without_folders(word: &OsStr) -> OsString {
    let text = word.to_string_lossy();
    let starts = std::iter::once(0).chain(text.match_indices('=').map(|it| it.0 + 1));
    let mut splits = starts.map(|start| text.split_at(start));
    let outside =
        splits.find(|(_, path)| !noisewright::frontend::goes_down(path.trim_matches(['"', '\''])));
    outside.map_or(word.into(), |(key, path)| {
        let path = Path::new(path.trim_matches(['"', '\'']));
        [OsStr::new(key), path.file_name().unwrap_or(OsStr::new("."))].join(OsStr::new(""))
    })
}

/// A word as any shell reads it. One that cannot be shown on a line needs `$'...'`, which bash and
/// zsh have.
fn quoted(word: &OsStr) -> String {
    let is_hidden = |it: char| it.is_control() || (it.is_whitespace() && it != ' ');
    match word.to_str().filter(|it| !it.contains(is_hidden)).map(shlex::try_quote) {
        Some(Ok(quoted)) => quoted.into(),
        _ => String::from_utf8_lossy(&Bash::quote_vec(word.as_encoded_bytes())).into(),
    }
}
