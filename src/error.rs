//! The one error type of the library.

use std::fmt::Display;
use std::path::PathBuf;

use crate::advice::abridged;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Every message is one short line.
///
/// ```
/// use noisewright::{Error, Noise};
///
/// let error = Noise::perlin().fbm().octaves(99).compile(2).unwrap_err();
/// assert!(error.is_bad_input());
/// assert!(matches!(error, Error::Invalid { field, .. } if field == "octaves"));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One field has a value outside its limits.
    #[error("{}", abridged(&format!("{field} cannot be {value}: expected {expected}")))]
    #[non_exhaustive]
    Invalid {
        /// The field's name, as recipes and flags spell it.
        field: String,
        /// The value that was given.
        value: String,
        /// What the field accepts.
        expected: String,
    },
    /// The values are each allowed but have no meaning together, or a name is unknown.
    #[error("{}", abridged(.0))]
    Unsupported(String),
    /// The job is past a limit on its size or its cost. A smaller one, or one in parts, would work.
    #[error("{}", abridged(.0))]
    TooLarge(String),
    /// A position is too far from the origin to be precise, or is outside a heightmap.
    #[error("{}", abridged(.0))]
    OutOfReach(String),
    /// The program has no exact gradient. Differences of its values can stand in for one.
    #[error("{}", abridged(.0))]
    NoGradient(String),
    /// The job is past a limit of this GPU or of shaders. The `cpu` back end has no such limit.
    #[error("{}", abridged(.0))]
    GpuLimit(String),
    /// An output file would replace an input or another output. Nothing has been written to it.
    #[error("{}", abridged(.0))]
    PathClash(String),
    /// A file's content is at fault.
    #[error("{}: {}", place(file, [*line, *column]), abridged(message))]
    #[non_exhaustive]
    Content {
        /// The file's name.
        file: String,
        /// The line at fault, from 1.
        line: Option<usize>,
        /// In a formula: the character of that line that is at fault, from 1.
        column: Option<usize>,
        /// With a column: the line's text, to show a caret under.
        excerpt: Option<Box<str>>,
        /// What is wrong there.
        message: String,
    },
    /// A recipe has no map of this name.
    #[error("{}", abridged(&match &known[..] {
        [] => format!("there is no map `{name}`: this recipe has no [maps.NAME] tables"),
        _ => format!("there is no map `{name}`: the maps are {}", known.join(", ")),
    }))]
    #[non_exhaustive]
    UnknownMap {
        /// The name that was asked for.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// A `Generator` was asked for something that needs results read back. A
    /// [`Picture`](crate::Picture) can make it.
    #[error("{} depends on {cause}, which needs results read back: use a Renderer", match map {
        Some(name) => format!("the map `{name}`"),
        None => "the picture".into(),
    })]
    #[non_exhaustive]
    NeedsReadback {
        /// The map's name, unless it is the recipe's own picture.
        map: Option<String>,
        /// Erosion, a measured range, a sea level in percent or a Godot texture.
        cause: &'static str,
    },
    /// The work needs a cargo feature that this build lacks.
    #[error("{work} needs noisewright's cargo feature `{feature}`")]
    #[non_exhaustive]
    MissingFeature {
        /// The feature's name.
        feature: &'static str,
        /// What it is needed for.
        work: &'static str,
    },
    /// No adapter can run compute shaders, or none has the name asked for.
    #[error("{0}")]
    NoAdapter(String),
    /// The GPU failed or was lost.
    #[error("the GPU failed: {0}")]
    Device(String),
    /// A file could not be read or written.
    #[error("{}: {source}", abridged(&path.to_string_lossy()))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
    /// The caller asked for the work to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the request was at fault, rather than the machine.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Invalid { .. }
            | Self::Unsupported(_)
            | Self::TooLarge(_)
            | Self::OutOfReach(_)
            | Self::NoGradient(_)
            | Self::GpuLimit(_)
            | Self::PathClash(_)
            | Self::Content { .. }
            | Self::UnknownMap { .. }
            | Self::NeedsReadback { .. }
            | Self::MissingFeature { .. } => true,
            Self::NoAdapter(_) | Self::Device(_) | Self::Io { .. } | Self::Cancelled => false,
        }
    }

    /// An [`Error::Invalid`].
    pub fn invalid(field: impl Display, value: impl Display, expected: impl Display) -> Self {
        Self::Invalid {
            field: field.to_string(),
            value: value.to_string(),
            expected: expected.to_string(),
        }
    }

    /// An [`Error::Content`].
    pub fn content(file: impl Display, line: Option<usize>, message: impl Display) -> Self {
        let message = message.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
        Self::Content { file: file.to_string(), line, column: None, excerpt: None, message }
    }

    /// An [`Error::Io`].
    pub fn io(path: impl Into<PathBuf>, source: std::io::Error) -> Self {
        Self::Io { path: path.into(), source }
    }
}

/// `file:line:column`, or as much of that as is known.
fn place(file: &str, numbers: [Option<usize>; 2]) -> String {
    numbers.into_iter().flatten().fold(abridged(file), |place, number| format!("{place}:{number}"))
}

/// Returns early with an error whose message is formatted as by `format!`. It is an
/// [`Error::Unsupported`], unless another variant comes first: `refuse!(TooLarge: "...")`.
macro_rules! refuse {
    ($variant:ident: $($message:tt)*) => {
        return Err($crate::error::Error::$variant(format!($($message)*)))
    };
    ($($message:tt)*) => {
        $crate::error::refuse!(Unsupported: $($message)*)
    };
}
pub(crate) use refuse;

/// Prints a number briefly, however large or small it is.
pub(crate) fn brief(number: f64) -> String {
    if number != 0.0 && !(1e-4..1e7).contains(&number.abs()) {
        format!("{number:e}")
    } else {
        number.to_string()
    }
}

/// Checks that `value` lies in `min..=max`, which NaN never does.
#[inline]
pub(crate) fn within(field: &str, value: f64, min: f64, max: f64) -> Result<f64> {
    #[cold]
    fn outside(field: &str, value: f64, min: f64, max: f64) -> Error {
        Error::invalid(
            field,
            brief(value),
            format!("a number from {} to {}", brief(min), brief(max)),
        )
    }
    if (min..=max).contains(&value) { Ok(value) } else { Err(outside(field, value, min, max)) }
}

/// Implements `Display` and `FromStr` for an enum of plain variants, as the value of `$field`.
macro_rules! spelled {
    ($type:ident as $field:literal { $($variant:ident = $word:literal),* $(,)? }) => {
        impl $type {
            pub(crate) const WORDS: &[&str] = &[$($word),*];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self { $(Self::$variant => $word),* })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(word: &str) -> $crate::error::Result<Self> {
                match word.trim().to_lowercase().as_str() {
                    $($word => Ok(Self::$variant),)*
                    _ => Err($crate::error::Error::invalid($field, format!("`{word}`"), format!("one of {}", Self::WORDS.join(", ")))),
                }
            }
        }
    };
}
pub(crate) use spelled;
