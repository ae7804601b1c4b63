//! Notices when files are saved.
//!
//! It looks at each path again and again, so an editor may write a file in place or rename another over it.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The time between two looks.
const INTERVAL: Duration = Duration::from_millis(100);

/// What changes when a file is saved: when it was made and written, and its length. `None` if it is missing.
type Version = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

fn version(path: &Path) -> Version {
    path.metadata().ok().map(|it| (it.created().ok(), it.modified().ok(), it.len()))
}

/// Some files, each as it was last seen.
#[derive(Default)]
pub struct WatchedFiles(Vec<(PathBuf, Version)>);

impl WatchedFiles {
    /// Watches a file from now on, unless it is watched already.
    pub fn add(&mut self, path: &Path) {
        if self.0.iter().all(|(known, _)| known != path) {
            self.0.push((path.into(), version(path)));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any has changed since it was last seen.
    pub fn have_changed(&mut self) -> bool {
        let look =
            |(path, seen): &mut (PathBuf, Version)| std::mem::replace(seen, version(path)) != *seen;
        self.0.iter_mut().map(look).filter(|&has_changed| has_changed).count() > 0
    }

    /// Returns once a file has changed, and all have then been left alone for a moment.
    pub fn wait(&mut self) {
        while !self.have_changed() {
            std::thread::sleep(INTERVAL);
        }
        loop {
            std::thread::sleep(INTERVAL);
            if !self.have_changed() {
                return;
            }
        }
    }
}
