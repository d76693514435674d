//! Whether the files of parts are as they were written.

use std::fs::File;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use sha2::{Digest as _, Sha256};

use super::manifest::Entry;

/// What is wrong with each part's file in `folder`, if anything. `progress` is called after each file.
pub(crate) fn faults(
    parts: &[Entry],
    folder: &Path,
    threads: NonZeroUsize,
    progress: &(dyn Fn() + Sync),
) -> Vec<Option<String>> {
    let found = vec![OnceLock::new(); parts.len()];
    let next = AtomicUsize::new(0);
    let work = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for place in places.take_while(|&place| place < parts.len()) {
            if let Some(fault) = fault(&parts[place], folder) {
                found[place].get_or_init(|| fault);
            }
            progress();
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.get().min(parts.len()) {
            // The share of a thread that cannot start falls to the others.
            thread::Builder::new().spawn_scoped(scope, work).ok();
        }
        work();
    });
    found.into_iter().map(OnceLock::into_inner).collect()
}

fn fault(part: &Entry, folder: &Path) -> Option<String> {
    let path = folder.join(&part.file);
    let inspect = || -> io::Result<Option<String>> {
        let found = path.metadata()?;
        if !found.is_file() {
            return Ok(Some("damaged: not a file".to_owned()));
        }
        if found.len() != part.bytes {
            return Ok(Some(format!("damaged: {} bytes, not {}", found.len(), part.bytes)));
        }
        let mut checksum = Checksum::new(io::sink());
        io::copy(&mut io::BufReader::with_capacity(1 << 20, File::open(&path)?), &mut checksum)?;
        Ok((checksum.finish() != part.sha256).then(|| "damaged: the checksum differs".to_owned()))
    };
    inspect().unwrap_or_else(|error| match error.kind() {
        io::ErrorKind::NotFound => Some("missing".to_owned()),
        _ => Some(format!("unreadable: {error}")),
    })
}

/// Passes bytes on and keeps their SHA-256.
pub(crate) struct Checksum<W> {
    out: W,
    hasher: Sha256,
}

impl<W> Checksum<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, hasher: Sha256::new() }
    }

    pub(crate) fn finish(self) -> String {
        self.hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl<W: Write> Write for Checksum<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
