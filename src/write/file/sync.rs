//! Gets a file onto the disk before it has a name, so that a power cut cannot leave half of it under one.

use std::fs::File;
use std::io;
use std::path::Path;
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Sender, bounded};

/// Who sends a file to the disk while it grows. One sync at the end would leave the disk idle until then.
#[derive(Clone, Copy)]
pub(crate) enum Flusher {
    /// A thread of the file's own, for a file whose writer is what all others wait for. A small file needs none.
    Thread,
    /// Whoever writes, without waiting for the disk: for one of many files that are written side by side.
    Writer,
}

impl Flusher {
    /// The bytes between two flushes. Chosen by hand: it bounds the wait at the end, if the disk keeps up, and
    /// less would mean more calls.
    fn step(self) -> usize {
        match self {
            Self::Thread => 32 << 20,
            Self::Writer => 4 << 20,
        }
    }
}

/// Follows the writes to one file.
pub(super) struct Syncer {
    flusher: Flusher,
    unflushed: usize,
    thread: Option<(Sender<()>, JoinHandle<io::Result<()>>)>,
}

impl Syncer {
    pub(super) fn new(flusher: Flusher) -> Self {
        Self { flusher, unflushed: 0, thread: None }
    }

    pub(super) fn wrote(&mut self, file: &File, bytes: usize) -> io::Result<()> {
        self.unflushed += bytes;
        if self.unflushed < self.flusher.step() {
            return Ok(());
        }
        self.unflushed = 0;
        match (self.flusher, &self.thread) {
            (Flusher::Writer, _) => start_writeback(file),
            // A request that is still waiting covers these bytes too.
            (Flusher::Thread, Some((requests, _))) => _ = requests.try_send(()),
            (Flusher::Thread, None) => {
                let ((requests, received), file) = (bounded(1), file.try_clone()?);
                requests.send(()).ok();
                let work = move || received.iter().try_for_each(|()| sync(&file));
                self.thread = Some((requests, thread::Builder::new().spawn(work)?));
            }
        }
        Ok(())
    }

    /// Returns when all of the file is on the disk.
    pub(super) fn finish(&mut self, file: &File) -> io::Result<()> {
        // The system reports a failed write to one sync alone, so none may be ignored.
        self.join()?;
        sync(file)
    }

    fn join(&mut self) -> io::Result<()> {
        let Some((requests, thread)) = self.thread.take() else { return Ok(()) };
        drop(requests);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Syncer {
    fn drop(&mut self) {
        self.join().ok();
    }
}

/// A write that fails is still reported to the next sync, since this call does not wait for any.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn start_writeback(file: &File) {
    // SAFETY: the descriptor is open, and the call takes no pointer.
    unsafe {
        libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(file), 0, 0, libc::SYNC_FILE_RANGE_WRITE)
    };
}

#[cfg(not(target_os = "linux"))]
fn start_writeback(_: &File) {}

/// Some file systems, such as those that stand for an object store, cannot sync at all.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

/// Makes the names in a folder last, on systems that can open a folder.
pub(crate) fn sync_folder(folder: &Path) {
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
}
