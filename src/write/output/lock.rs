//! Keeps two runs from writing one set of files at once.
//!
//! The lock is the system's, on a hidden file, so it ends with its process however that dies. The last
//! holder removes the file; one that `kill -9` leaves behind stops nobody.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::common::error::{Error, Result};

/// A sharer that leaves holds the lock alone for a moment, which must not turn away one that is starting.
const PATIENCE: Duration = Duration::from_secs(2);

/// This process's locks by number, for a signal handler to release.
static HELD: Mutex<BTreeMap<u64, (PathBuf, File)>> = Mutex::new(BTreeMap::new());

/// Held until it is dropped.
pub(crate) struct Lock(u64);

impl Lock {
    /// Locks the files that go by `name` in a folder, or fails if another run has.
    pub(crate) fn exclusive(folder: &Path, name: &str) -> Result<Self> {
        Self::take(folder, name, File::try_lock, Duration::ZERO)
    }

    /// Like [`Self::exclusive`], for runs that each write a different one of those files.
    pub(crate) fn shared(folder: &Path, name: &str) -> Result<Self> {
        Self::take(folder, name, File::try_lock_shared, PATIENCE)
    }

    fn take(
        folder: &Path,
        name: &str,
        lock: fn(&File) -> Result<(), TryLockError>,
        patience: Duration,
    ) -> Result<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let (path, started) = (folder.join(format!(".{name}.lock")), Instant::now());
        let shown = if folder.as_os_str().is_empty() { Path::new(".") } else { folder }.display();
        loop {
            let mut held = HELD.lock();
            let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
            let file = file.map_err(|error| Error::io(path.display(), error))?;
            match lock(&file) {
                Err(TryLockError::WouldBlock) if started.elapsed() < patience => {
                    drop((held, file));
                    std::thread::sleep(Duration::from_millis(20));
                }
                Err(TryLockError::WouldBlock) => {
                    let cause = "another run is writing here; wait for it to end, or choose another folder";
                    return Err(Error::io(shown, io::Error::new(io::ErrorKind::ResourceBusy, cause)));
                }
                // The last holder removed the file after we had opened it.
                Ok(()) if is_gone(&path, &file) => {}
                // A file system that has no locks is no reason to write nothing.
                Ok(()) | Err(TryLockError::Error(_)) => {
                    let number = NEXT.fetch_add(1, Ordering::Relaxed);
                    held.insert(number, (path, file));
                    return Ok(Self(number));
                }
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let mut held = HELD.lock();
        held.remove(&self.0).into_iter().for_each(release);
    }
}

/// For a process that is about to die. No lock can be taken afterwards.
pub(super) fn release_all() {
    let mut held = HELD.lock();
    std::mem::take(&mut *held).into_values().for_each(release);
    std::mem::forget(held);
}

fn release((path, file): (PathBuf, File)) {
    file.unlock().ok();
    if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && !is_gone(&path, &file) {
        fs::remove_file(path).ok();
    }
}

/// Whether `path` no longer leads to `file`.
fn is_gone(path: &Path, file: &File) -> bool {
    #[cfg(unix)]
    let identity = |found: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&found);
    #[cfg(not(unix))]
    let identity = |found: fs::Metadata| found.created().ok();
    let named = path.metadata().map(identity).ok();
    named.is_none() || named != file.metadata().map(identity).ok()
}
