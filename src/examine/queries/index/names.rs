//! The text of the IRIs. Only the few in queries and kept answers are ever wanted, and all at once, so they are
//! logged as they come and found again in one sweep.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scratch::{BUFFER, Scratch};
use crate::common::control::Control;
use crate::common::error::Result;

/// A record is an id, how many bytes the IRI shares with the one before it, how many follow, and those.
pub(in crate::examine::queries) struct Names(Mutex<BufWriter<File>>);

impl Names {
    pub(super) fn create(scratch: &Scratch) -> io::Result<Self> {
        Ok(Self(Mutex::new(scratch.file()?)))
    }

    /// The IRIs that have these ids. Others are passed over.
    pub(in crate::examine::queries) fn find(
        &self,
        mut ids: FxHashSet<u64>,
        control: &Control,
    ) -> Result<FxHashMap<u64, String>> {
        let mut file = self.0.lock();
        file.rewind()?;
        let mut file = BufReader::with_capacity(BUFFER, file.get_ref());
        let (mut found, mut iri, mut head) = (FxHashMap::default(), Vec::new(), [[0; 4]; 3]);
        while !ids.is_empty() && !file.fill_buf()?.is_empty() {
            file.read_exact(head.as_flattened_mut())?;
            let [low, high, lengths] = head.map(u32::from_le_bytes);
            let shared = (lengths & MAX_SHARED) as usize;
            iri.resize(shared + (lengths >> SHARED_BITS) as usize, 0);
            file.read_exact(&mut iri[shared..])?;
            let id = u64::from(high) << 32 | u64::from(low);
            if ids.remove(&id) {
                found.insert(id, String::from_utf8_lossy(&iri).into_owned());
            }
            control.check()?;
        }
        Ok(found)
    }
}

const SHARED_BITS: u32 = 8;
const MAX_SHARED: u32 = (1 << SHARED_BITS) - 1;

/// One thread's part of the log.
pub(super) struct NameWriter<'a> {
    names: &'a Names,
    /// Ids that are in the log already, each at the place that its highest bits give.
    recent: Vec<u64>,
    last: Vec<u8>,
    records: Vec<u8>,
}

impl<'a> NameWriter<'a> {
    const RECENT_BITS: u32 = 16;

    pub(super) fn new(names: &'a Names) -> Self {
        Self { names, recent: vec![0; 1 << Self::RECENT_BITS], last: Vec::new(), records: Vec::new() }
    }

    /// An IRI of over 16 MiB is left out, and an answer that has it is not kept.
    pub(super) fn add(&mut self, id: u64, iri: &str) -> io::Result<()> {
        let is_known =
            std::mem::replace(&mut self.recent[(id >> (64 - Self::RECENT_BITS)) as usize], id) == id;
        if is_known || iri.len() >> (32 - SHARED_BITS) > 0 {
            return Ok(());
        }
        let iri = iri.as_bytes();
        let words = iri.as_chunks::<8>().0.iter().zip(self.last.as_chunks::<8>().0);
        let shared = (8 * words.take_while(|(a, b)| a == b).count()).min(MAX_SHARED as usize);
        self.records.extend(id.to_le_bytes());
        self.records.extend((((iri.len() - shared) << SHARED_BITS | shared) as u32).to_le_bytes());
        self.records.extend_from_slice(&iri[shared..]);
        self.last.truncate(shared);
        self.last.extend_from_slice(&iri[shared..]);
        if self.records.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.names.0.lock().write_all(&self.records)?;
        // Another thread's records may come next.
        self.last.clear();
        self.records.clear();
        Ok(())
    }
}
