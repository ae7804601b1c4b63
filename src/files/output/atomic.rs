//! Replaces a file all at once, or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file being written. Dropped before [`Self::commit`], it leaves nothing behind.
pub(super) enum Replacement {
    Beside(NamedTempFile, PathBuf),
    /// A pipe or a device, which cannot be replaced.
    Direct(File),
}

impl Replacement {
    /// Checks that `path` can be written, with no effect on it.
    pub fn check(path: &Path) -> io::Result<()> {
        // Opening a pipe would wait for its reader, and closing it would end the stream.
        if fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir()) {
            Ok(())
        } else {
            Self::new(path).map(drop)
        }
    }

    pub fn new(path: &Path) -> io::Result<Self> {
        let existing = match fs::metadata(path) {
            Ok(existing) if !existing.is_file() => return File::create(path).map(Self::Direct),
            Ok(existing) if existing.permissions().readonly() => {
                return Err(ErrorKind::PermissionDenied.into());
            }
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            existing => existing.ok(),
        };
        // A link stays a link, and its target is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder =
            target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let file = tempfile::Builder::new()
            .prefix(".noisewright-")
            .make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self::Beside(file, target))
    }

    pub fn can_seek(&self) -> bool {
        matches!(self, Self::Beside(..))
    }

    pub fn file(&mut self) -> &mut File {
        match self {
            Self::Beside(file, _) => file.as_file_mut(),
            Self::Direct(file) => file,
        }
    }

    pub fn commit(self) -> io::Result<()> {
        let Self::Beside(file, target) = self else { return Ok(()) };
        // Some file systems report a full disk only now, and there is an old file to lose.
        if target.exists() {
            file.as_file().sync_data()?;
        }
        file.persist(target).map(drop).map_err(|failure| failure.error)
    }
}
