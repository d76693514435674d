//! Sorts more records than fit in memory: full [`Buffer`]s become [`Runs`] on disk, which are then merged.

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use parking_lot::Mutex;

use super::scratch::{BUFFER, Scratch, written};
use crate::common::control::Control;
use crate::common::error::{Error, Result};

/// So many runs of one size are merged into a larger one, which bounds the open files and their buffers.
const FAN_IN: usize = 64;

/// A record is a key and some bytes. The first word is expected to change seldom once they are sorted, and the
/// last to be zero often.
pub(in crate::examine::queries) type Key = [u64; 4];

struct Entry {
    key: Key,
    start: u32,
    len: u32,
}

pub(in crate::examine::queries) struct Buffer {
    entries: Vec<Entry>,
    bytes: Vec<u8>,
    capacity: usize,
}

impl Buffer {
    /// `capacity` is in bytes, and well under 4 GiB.
    pub(in crate::examine::queries) fn new(capacity: usize) -> Self {
        Self { entries: Vec::new(), bytes: Vec::new(), capacity }
    }

    /// `fill` appends the record's bytes.
    pub(in crate::examine::queries) fn push(&mut self, key: Key, fill: impl FnOnce(&mut Vec<u8>)) {
        let start = self.bytes.len();
        fill(&mut self.bytes);
        self.entries.push(Entry { key, start: start as u32, len: (self.bytes.len() - start) as u32 });
    }

    pub(in crate::examine::queries) fn is_full(&self) -> bool {
        self.entries.len() * size_of::<Entry>() + self.bytes.len() >= self.capacity
    }

    /// Gives back the memory, since the next records may share it otherwise between keys and bytes.
    pub(in crate::examine::queries) fn clear(&mut self) {
        *self = Self::new(self.capacity);
    }

    /// Changes each record in place. `change` returns how many of its bytes are to stay.
    pub(super) fn rewrite(&mut self, change: impl Fn(&mut Key, &mut [u8]) -> usize) {
        for Entry { key, start, len } in &mut self.entries {
            *len = change(key, &mut self.bytes[*start as usize..][..*len as usize]) as u32;
        }
    }

    pub(in crate::examine::queries) fn sorted(&mut self) -> impl Iterator<Item = (Key, &[u8])> {
        self.entries.sort_unstable_by_key(|entry| entry.key[0]);
        for run in self.entries.chunk_by_mut(|a, b| a.key[0] == b.key[0]) {
            run.sort_unstable_by_key(|Entry { key, .. }| {
                (u128::from(key[1]) << 64 | u128::from(key[2]), key[3])
            });
        }
        self.entries
            .iter()
            .map(|entry| (entry.key, &self.bytes[entry.start as usize..][..entry.len as usize]))
    }
}

/// Sorted files, which many threads may add to.
pub(in crate::examine::queries) struct Runs<'a> {
    scratch: &'a Scratch,
    control: &'a Control,
    /// By the number of merges that they have been through.
    levels: Mutex<Vec<Vec<File>>>,
}

impl<'a> Runs<'a> {
    pub(in crate::examine::queries) fn new(scratch: &'a Scratch, control: &'a Control) -> Self {
        Self { scratch, control, levels: Mutex::default() }
    }

    pub(in crate::examine::queries) fn is_empty(&self) -> bool {
        self.levels.lock().is_empty()
    }

    pub(in crate::examine::queries) fn add(&self, buffer: &mut Buffer) -> Result<()> {
        let mut run = RunWriter { file: self.scratch.file()?, first: None };
        buffer.sorted().try_for_each(|(key, bytes)| run.write(key, bytes))?;
        for level in 0.. {
            let file = written(run.file)?;
            let mut levels = self.levels.lock();
            if levels.len() == level {
                levels.push(Vec::new());
            }
            levels[level].push(file);
            if levels[level].len() < FAN_IN {
                break;
            }
            let full = std::mem::take(&mut levels[level]);
            drop(levels);
            run = RunWriter { file: self.scratch.file()?, first: None };
            merge(full, |key, bytes| self.control.check().and_then(|()| Ok(run.write(key, bytes)?)))?;
        }
        self.control.check()
    }

    /// Hands over all records in order, with their repeats.
    pub(in crate::examine::queries) fn merge<E: From<io::Error> + From<Error>>(
        self,
        each: impl FnMut(Key, &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        merge(self.levels.into_inner().into_iter().flatten().collect(), each)
    }
}

/// A record is its length, with two bits below it for whether the key's last and first words follow; the key; and
/// the bytes.
struct RunWriter {
    file: BufWriter<File>,
    first: Option<u64>,
}

impl RunWriter {
    fn write(&mut self, key: Key, bytes: &[u8]) -> io::Result<()> {
        let is_new = self.first.replace(key[0]) != Some(key[0]);
        let has_last = key[3] != 0;
        self.file.write_all(
            &((bytes.len() as u32) << 2 | u32::from(has_last) << 1 | u32::from(is_new)).to_le_bytes(),
        )?;
        key[usize::from(!is_new)..3 + usize::from(has_last)]
            .iter()
            .try_for_each(|word| self.file.write_all(&word.to_le_bytes()))?;
        self.file.write_all(bytes)
    }
}

struct RunReader {
    file: BufReader<File>,
    key: Key,
    bytes: Vec<u8>,
}

impl RunReader {
    /// Whether there was another record.
    fn advance(&mut self) -> io::Result<bool> {
        if self.file.fill_buf()?.is_empty() {
            return Ok(false);
        }
        let (mut head, mut word) = ([0; 4], [0; 8]);
        self.file.read_exact(&mut head)?;
        let head = u32::from_le_bytes(head) as usize;
        self.key[3] = 0;
        for place in &mut self.key[1 - (head & 1)..3 + (head >> 1 & 1)] {
            self.file.read_exact(&mut word)?;
            *place = u64::from_le_bytes(word);
        }
        self.bytes.resize(head >> 2, 0);
        self.file.read_exact(&mut self.bytes)?;
        Ok(true)
    }
}

fn merge<E: From<io::Error>>(
    files: Vec<File>,
    mut each: impl FnMut(Key, &[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let (mut readers, mut heap) = (Vec::new(), BinaryHeap::new());
    let rank = |[a, b, c, d]: Key, reader: usize| Reverse((a, b, c, d, reader));
    for mut file in files {
        file.rewind()?;
        let file = BufReader::with_capacity(BUFFER, file);
        let mut reader = RunReader { file, key: Key::default(), bytes: Vec::new() };
        if reader.advance()? {
            heap.push(rank(reader.key, readers.len()));
            readers.push(reader);
        }
    }
    while let Some(mut least) = heap.peek_mut() {
        let number = least.0.4;
        let reader = &mut readers[number];
        each(reader.key, &reader.bytes)?;
        if reader.advance()? {
            *least = rank(reader.key, number);
        } else {
            PeekMut::pop(least);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_in_order_through_several_levels_of_runs() {
        let (scratch, control) = (Scratch(std::env::temp_dir()), Control::new());
        let (runs, mut buffer, mut rng) =
            (Runs::new(&scratch, &control), Buffer::new(200), shards::Rng::new(1, 0));
        let mut all = Vec::new();
        for number in 0..1000 {
            let key = [rng.below(3), rng.below(9), number, rng.below(2)];
            all.push((key, vec![number as u8; rng.index(5)]));
            buffer.push(key, |bytes| bytes.extend(&all[number as usize].1));
            if buffer.is_full() || number == 999 {
                runs.add(&mut buffer).unwrap();
                buffer.clear();
            }
        }
        assert_eq!(runs.levels.lock().len(), 2);
        let mut merged = Vec::new();
        let collect = |key, bytes: &[u8]| {
            merged.push((key, bytes.to_vec()));
            Ok::<(), Error>(())
        };
        runs.merge(collect).unwrap();
        all.sort();
        assert_eq!(merged, all);
    }
}
