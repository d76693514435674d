//! Gets a file onto the disk before it has a name, so that a power cut cannot leave half of it under one.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::thread;

use crossbeam_channel::{Sender, bounded};

use crate::common::error::Result;

/// The bytes between two requests to sync. Chosen by hand: it bounds the wait at the end, if the disk keeps up,
/// and less would mean more syncs.
const STEP: usize = 32 << 20;

/// Lets `fill` write to `out`, which leads to `file`, and returns when all of that is on the disk.
///
/// Another thread syncs while `fill` runs. One sync at the end would leave the disk idle until then.
pub(super) fn write_synced<T>(
    file: &File,
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    thread::scope(|scope| {
        let (requests, received) = bounded(1);
        let work = move || received.iter().try_for_each(|()| sync(file));
        let syncer = thread::Builder::new().spawn_scoped(scope, work)?;
        let value = fill(&mut Requesting { out, requests, unsynced: 0 })?;
        // The system reports a failed write to one sync alone, so none may be ignored.
        syncer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        sync(file)?;
        Ok(value)
    })
}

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

struct Requesting<'a> {
    out: &'a mut dyn Write,
    requests: Sender<()>,
    unsynced: usize,
}

impl Write for Requesting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.unsynced += count;
        if self.unsynced >= STEP {
            // A request that is still waiting covers these bytes too.
            self.requests.try_send(()).ok();
            self.unsynced = 0;
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
