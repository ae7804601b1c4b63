//! Tells the tiles of this very picture from those that another run left.
//!
//! Each tile has a stamp: a checksum of all that decides its pixels. A PNG or EXR carries it. For
//! the other formats it is a line of a log in the tile's folder, with the file's length and time.

use std::collections::{HashMap, HashSet};
use std::fs::{File, Metadata};
use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Crc;

use super::Layout;
use super::atomic::Replacement;
use crate::error::{Error, Result};
use crate::files::embedded::{self, STAMP_KEY};
use crate::region::Window;
use crate::render::Picture;

const LOG: &str = ".noisewright-tiles";

/// A checksum of a picture's settings, and of the pixels that it reads.
pub(super) fn fingerprint(picture: &Picture) -> Result<u32> {
    let mut crc = Crc::new();
    let settings =
        (env!("CARGO_PKG_VERSION"), picture.post(), picture.size(), picture.subject().step());
    crc.update(format!("{settings:?} {}", picture.subject().tiles()).as_bytes());
    if let Some(survey) = picture.survey() {
        crc.update(format!("{:?}", survey.place).as_bytes());
    }
    if let Some(program) = picture.program() {
        crc.update(program.recipe().to_toml()?.as_bytes());
        for program in program.mapped().map(|it| &it.ground).into_iter().chain([program]) {
            let mut images: Vec<_> = program.scene().images.iter().collect();
            images.sort_by_key(|it| it.0);
            for (_, pixels) in images {
                crc.update(bytemuck::cast_slice(&pixels.size));
                crc.update(bytemuck::cast_slice(&pixels.values));
            }
        }
    } else if let Some(heights) = picture.subject().stored_heights() {
        crc.update(bytemuck::cast_slice(heights));
    } else {
        crc.update(bytemuck::cast_slice(&picture.values()?));
    }
    Ok(crc.sum())
}

/// The stamp of one window of a picture with this fingerprint.
pub(super) fn stamp(fingerprint: u32, layout: &Layout, window: Window) -> String {
    let mut crc = Crc::new();
    let stored = (
        window,
        layout.texel,
        layout.is_flipped,
        layout.levels,
        layout.blocks,
        layout.alpha_cutoff,
    );
    crc.update(format!("{stored:?}").as_bytes());
    format!("{fingerprint:08x}{:08x}", crc.sum())
}

/// A file's line in the log. Renaming a file changes neither its length nor its time.
fn line(stamp: &str, file: &Metadata) -> String {
    let time = file.modified().ok().and_then(|it| it.duration_since(std::time::UNIX_EPOCH).ok());
    format!("{stamp} {} {}", file.len(), time.unwrap_or_default().as_nanos())
}

/// Logs a tile that is complete, unless it carries its stamp.
pub(super) fn record(layout: &Layout, tile: &Replacement, path: &Path) -> Result<()> {
    let is_logged = !layout.format.has_recipe() && tile.can_seek();
    let Some(stamp) = layout.note(STAMP_KEY).filter(|_| is_logged) else { return Ok(()) };
    let log = path.with_file_name(LOG);
    let append = || {
        // In one write, as shards share the log.
        let line = line(stamp, &tile.file.metadata()?) + "\n";
        File::options().create(true).append(true).open(&log)?.write_all(line.as_bytes())
    };
    append().map_err(|error| Error::io(&log, error))
}

/// The lines of each log that has been read.
#[derive(Default)]
pub(super) struct Logs(HashMap<PathBuf, HashSet<String>>);

impl Logs {
    /// Whether the file at a path is the very tile that a layout stands for.
    pub fn is_done(&mut self, layout: &Layout, path: &Path) -> bool {
        let file = path.metadata().ok().filter(Metadata::is_file);
        let Some((stamp, file)) = layout.note(STAMP_KEY).zip(file) else { return false };
        if layout.format.has_recipe() {
            let carried = embedded::note(path, layout.format, STAMP_KEY);
            return carried.is_ok_and(|carried| carried.as_deref() == Some(stamp));
        }
        let read = |log: &PathBuf| {
            std::fs::read_to_string(log).unwrap_or_default().lines().map(String::from).collect()
        };
        self.0
            .entry(path.with_file_name(LOG))
            .or_insert_with_key(read)
            .contains(&line(stamp, &file))
    }
}
