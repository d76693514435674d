//! Keeps two runs from writing one set of files at once.
//!
//! The lock is the system's, on a hidden file, so it ends with its process however that dies. The last
//! holder removes the file; one that `kill -9` leaves behind stops nobody.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::common::control::{Cleanup, Control};
use crate::common::error::{Error, Result};

/// A sharer that leaves holds the lock alone for a moment, which must not turn away one that is starting.
/// Chosen by hand to cover a slow network file system. A run that is rightly refused waits this long.
const SHARED_WAIT: Duration = Duration::from_secs(2);

/// Held until it is dropped.
pub(crate) struct Lock {
    _release: Cleanup,
}

impl Lock {
    /// Locks the files that go by `name` in a folder, or fails if another run has.
    pub(crate) fn exclusive(folder: &Path, name: &str, control: &Control) -> Result<Self> {
        Self::take(folder, name, File::try_lock, Duration::ZERO, control)
    }

    /// Like [`Self::exclusive`], for runs that each write a different one of those files.
    pub(crate) fn shared(folder: &Path, name: &str, control: &Control) -> Result<Self> {
        Self::take(folder, name, File::try_lock_shared, SHARED_WAIT, control)
    }

    fn take(
        folder: &Path,
        name: &str,
        lock: fn(&File) -> Result<(), TryLockError>,
        wait: Duration,
        control: &Control,
    ) -> Result<Self> {
        let (path, started) = (folder.join(format!(".{name}.lock")), Instant::now());
        let shown = if folder.as_os_str().is_empty() { Path::new(".") } else { folder }.display();
        loop {
            let taken = control.uninterrupted(|cleanups| {
                let file = File::options().read(true).write(true).create(true).truncate(false).open(&path);
                let file = file.map_err(|error| Error::io(path.display(), error))?;
                match lock(&file) {
                    Err(TryLockError::WouldBlock) if started.elapsed() < wait => Ok(None),
                    Err(TryLockError::WouldBlock) => {
                        let cause =
                            "another run is writing here; wait for it to end, or choose another folder";
                        Err(Error::io(&shown, io::Error::new(io::ErrorKind::ResourceBusy, cause)))
                    }
                    // The last holder removed the file after we had opened it.
                    Ok(()) if is_gone(&path, &file) => Ok(None),
                    // A file system that has no locks is no reason to write nothing.
                    Ok(()) | Err(TryLockError::Error(_)) => {
                        let path = path.clone();
                        Ok(Some(cleanups.add(control, move || release(&path, &file))))
                    }
                }
            })?;
            match taken {
                Some(_release) => return Ok(Self { _release }),
                None => std::thread::sleep(Duration::from_millis(20)),
            }
        }
    }
}

fn release(path: &Path, file: &File) {
    file.unlock().ok();
    if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) && !is_gone(path, file) {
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
