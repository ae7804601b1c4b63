//! What the command adds to the library's checks of its files.

use std::io::{self, ErrorKind};
use std::path::Path;

use noisewright::{Error, Format, Recipe, Result, Transaction, frontend};

use crate::bad;
use crate::terminal::print;

/// A transaction that replaces neither a recipe's own file, if it has one, nor any that it reads.
pub fn sparing(source: Option<&Path>, recipe: &Recipe) -> Transaction {
    let mut files = Transaction::default();
    source.into_iter().for_each(|path| files.protect(frontend::split_resource_id(path).0));
    files.protect_links(recipe);
    files
}

/// The file that an optional `--output` names. `-` is standard output, as no flag is.
pub fn named(output: Option<&Path>) -> Option<&Path> {
    output.filter(|path| path.as_os_str() != "-")
}

/// Writes text to an `--output`, unless it would take the place of a picture or a scene.
pub fn write_text(files: &mut Transaction, output: Option<&Path>, text: &str) -> Result<()> {
    match named(output) {
        None => print(text),
        Some(path) if Format::of(path).is_ok() => bad(format!(
            "{} is a picture's name, and this command writes text: `render` writes pictures",
            path.display()
        )),
        Some(path) if path.is_file() && frontend::has_godot_extension(path) => bad(format!(
            "{} is one of Godot's files, and this text would replace it",
            path.display()
        )),
        Some(path) => files.write(path, text),
    }
}

/// A reader that stops early is no failure, unless other files were to be written with what it reads.
pub fn beside_others<T>(written: Result<T>, has_others: bool) -> Result<T> {
    match written {
        Err(Error::Io { path, source, .. })
            if has_others && source.kind() == ErrorKind::BrokenPipe =>
        {
            Err(Error::io(
                path,
                io::Error::other("its reader stopped early, so no file was replaced"),
            ))
        }
        other => other,
    }
}
