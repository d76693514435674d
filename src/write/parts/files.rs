//! What the engine's workers do with parts: write, hash and sync them side by side, and name them in order.

use std::collections::BTreeSet;
use std::io::{self, IoSlice, Write};
use std::path::PathBuf;

use parking_lot::Mutex;
use shards::{Destination, Tally};

use super::checksum::Checksum;
use super::manifest::Entry;
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::write::file::{self, Draft, Flusher};
use crate::{Graph, Output};

/// Keeps the record of a run. Calls come one at a time, in the order of the parts.
pub(super) trait Recorder: Send {
    /// A part is on the disk, and is about to replace any earlier one.
    fn before_naming(&mut self) -> Result<()>;

    fn named(&mut self, entry: Entry) -> Result<()>;
}

/// For a part that needs no record but its entry.
impl Recorder for Option<Entry> {
    fn before_naming(&mut self) -> Result<()> {
        Ok(())
    }

    fn named(&mut self, entry: Entry) -> Result<()> {
        *self = Some(entry);
        Ok(())
    }
}

/// Some of a graph's parts.
pub(super) struct Selection<'a> {
    pub(super) graph: &'a Graph,
    pub(super) output: &'a Output,
    pub(super) numbers: &'a [u64],
    pub(super) count: u64,
    pub(super) meter: &'a Meter<'a>,
}

impl Selection<'_> {
    /// Writes each part to the path that its number has.
    pub(super) fn write(
        &self,
        path: &(dyn Fn(u64) -> PathBuf + Sync),
        recorder: &mut dyn Recorder,
    ) -> Result<Tally> {
        let files = Files { selection: self, path, naming: Mutex::new((recorder, BTreeSet::new())) };
        let result = self.graph.run_parts(self.output, self.numbers, self.count, &files);
        // Once for all parts, since it would hold up their naming. It still comes before the manifest.
        files.naming.into_inner().1.iter().for_each(|folder| file::sync_folder(folder));
        result
    }

    /// Makes the parts only to count what is in them.
    pub(super) fn tally(&self) -> Result<Tally> {
        self.graph.run_parts(self.output, self.numbers, self.count, &Nowhere(self.meter))
    }
}

struct Files<'a> {
    selection: &'a Selection<'a>,
    path: &'a (dyn Fn(u64) -> PathBuf + Sync),
    /// The recorder, and the folders that have new names. With symbolic links there can be several.
    naming: Mutex<(&'a mut dyn Recorder, BTreeSet<PathBuf>)>,
}

struct PartFile {
    path: PathBuf,
    out: Checksum<Draft>,
}

impl Destination for Files<'_> {
    type File = PartFile;

    fn open(&self, part: usize) -> io::Result<PartFile> {
        let path = (self.path)(self.selection.numbers[part]);
        let draft = Draft::create(&path, Flusher::Writer, self.selection.meter.control);
        let draft = draft.map_err(|error| io::Error::other(error.in_file(path.display())))?;
        Ok(PartFile { path, out: Checksum::new(draft) })
    }

    fn progress(&self, triples: u64) -> io::Result<()> {
        self.selection.meter.add(triples).map_err(io::Error::other)
    }

    fn close(&self, file: &mut PartFile) -> io::Result<()> {
        file.out.get_mut().sync().map_err(|error| file.blame(error))
    }

    fn commit(&self, PartFile { path, mut out }: PartFile, triples: u64, bytes: u64) -> io::Result<()> {
        let (recorder, folders) = &mut *self.naming.lock();
        let name = || {
            recorder.before_naming()?;
            folders.extend(out.get_mut().name(self.selection.meter.control)?);
            let file = path.file_name().unwrap_or_default().display().to_string();
            recorder.named(Entry { file, triples, bytes, sha256: out.finish() })
        };
        name().map_err(|error| io::Error::other(error.in_file(path.display())))
    }
}

impl PartFile {
    fn blame(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), Error::io(self.path.display(), error))
    }
}

impl Write for PartFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, slices: &[IoSlice<'_>]) -> io::Result<usize> {
        self.out.write_vectored(slices).map_err(|error| self.blame(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| self.blame(error))
    }
}

struct Nowhere<'a>(&'a Meter<'a>);

impl Destination for Nowhere<'_> {
    type File = io::Sink;

    fn open(&self, _: usize) -> io::Result<io::Sink> {
        Ok(io::sink())
    }

    fn progress(&self, triples: u64) -> io::Result<()> {
        self.0.add(triples).map_err(io::Error::other)
    }

    fn close(&self, _: &mut io::Sink) -> io::Result<()> {
        Ok(())
    }

    fn commit(&self, _: io::Sink, _: u64, _: u64) -> io::Result<()> {
        Ok(())
    }
}
