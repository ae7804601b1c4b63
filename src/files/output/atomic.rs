//! Replaces files all at once, or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// How long another process's commit is waited for. One takes milliseconds, so a lock that is held
/// for longer is some other program's.
const PATIENCE: Duration = Duration::from_secs(5);

/// The process's temporary files, or `None` once they are abandoned. A commit holds the lock, so
/// abandoning never cuts one short.
static UNFINISHED: Mutex<Option<BTreeSet<PathBuf>>> = Mutex::new(Some(BTreeSet::new()));

fn unfinished() -> MutexGuard<'static, Option<BTreeSet<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every temporary file, and lets no other be made.
pub(super) fn abandon_all() {
    let mut unfinished = unfinished();
    unfinished.take().into_iter().flatten().for_each(|path| drop(fs::remove_file(path)));
}

/// Whether a path names a pipe or a device, which is written to and not replaced.
pub(super) fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// The one spelling of the file that writing to a path would make. A link stays a link, and its
/// target is written, even one that does not exist yet.
pub(super) fn target_of(path: &Path) -> io::Result<PathBuf> {
    match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(_) => return path.canonicalize(),
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        Err(_) => {}
    }
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // A name that ends in a slash is a folder's.
    let is_last = |name: &&std::ffi::OsStr| {
        path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
    };
    let name = path.file_name().filter(is_last).ok_or(ErrorKind::IsADirectory)?;
    match path.read_link() {
        Ok(linked) => target_of(&folder.join(linked)),
        Err(_) => Ok(folder.canonicalize()?.join(name)),
    }
}

/// A hidden file beside a target, which `make` creates. It is deleted when it is dropped.
fn beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".noisewright-").make_in(target.with_file_name(""), make)
}

/// A file being written. Dropped before it is [committed](commit), it leaves nothing behind.
#[derive(Debug)]
pub(super) struct Replacement {
    pub file: File,
    /// As the caller spelled it.
    path: PathBuf,
    /// Where the file is until then, and where it goes. A pipe or a device has neither.
    places: Option<(PathBuf, PathBuf)>,
}

impl Replacement {
    pub fn new(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|error| Error::io(path, error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        if is_stream(path) {
            return Ok(Self { file: File::create(path)?, path: path.into(), places: None });
        }
        let target = target_of(path)?;
        let permissions = fs::metadata(&target).ok().map(|existing| existing.permissions());
        if permissions.as_ref().is_some_and(|it| it.readonly()) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let mut unfinished = unfinished();
        let unfinished = unfinished.as_mut().ok_or(ErrorKind::Interrupted)?;
        let file = beside(&target, |path| File::create_new(path))?;
        permissions.into_iter().try_for_each(|it| file.as_file().set_permissions(it))?;
        let (file, temporary) = file.keep()?;
        unfinished.insert(temporary.clone());
        Ok(Self { file, path: path.into(), places: Some((temporary, target)) })
    }

    pub fn can_seek(&self) -> bool {
        self.places.is_some()
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        let Some((temporary, _)) = &self.places else { return };
        if unfinished().as_mut().is_some_and(|all| all.remove(temporary)) {
            drop(fs::remove_file(temporary));
        }
    }
}

/// Puts every file in its place. If one cannot be, those before it are taken back.
pub(super) fn commit(files: &[Replacement]) -> Result<()> {
    let moves: Vec<(&Replacement, &(PathBuf, PathBuf))> =
        files.iter().filter_map(|it| Some((it, it.places.as_ref()?))).collect();
    // Some file systems report a full disk only now, and there is an old file to lose.
    for (replacement, _) in moves.iter().filter(|(_, (_, target))| target.exists()) {
        replacement.file.sync_data().map_err(|error| Error::io(&replacement.path, error))?;
    }
    let is_set = moves.len() > 1;
    let folders: BTreeSet<&Path> = moves.iter().filter_map(|it| it.1.1.parent()).collect();
    let _locks: Vec<File> = folders.into_iter().filter(|_| is_set).filter_map(locked).collect();

    let mut unfinished = unfinished();
    let unfinished = unfinished.as_mut().ok_or(Error::Cancelled)?;
    let mut done = Vec::new();
    for (replacement, (temporary, target)) in moves {
        let is_new = !target.exists();
        let old = is_set.then(|| beside(target, |path| fs::hard_link(target, path)).ok()).flatten();
        if let Err(error) = fs::rename(temporary, target) {
            done.into_iter().for_each(|(target, is_new, old)| take_back(target, is_new, old));
            return Err(Error::io(&replacement.path, error));
        }
        unfinished.remove(temporary);
        done.push((target.as_path(), is_new, old));
    }
    Ok(())
}

/// Undoes one replacement, as far as it can be. `old` is a second link to the file that was there.
fn take_back(target: &Path, is_new: bool, old: Option<NamedTempFile<()>>) {
    match old {
        Some(old) => drop(old.persist(target)),
        None if is_new => drop(fs::remove_file(target)),
        None => {}
    }
}

/// A lock on a folder, where the system has those, so that two processes' sets do not mix.
fn locked(folder: &Path) -> Option<File> {
    let folder = File::open(folder).ok()?;
    let started = Instant::now();
    while matches!(folder.try_lock(), Err(TryLockError::WouldBlock)) && started.elapsed() < PATIENCE
    {
        std::thread::sleep(Duration::from_millis(2));
    }
    Some(folder)
}
