//! Parts that are written side by side: their bytes, their order, their faults, and what they hold meanwhile.

use std::collections::HashSet;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::Duration;

use kgsynth_shards::{
    Batch, Compression, Destination, Error, Node, Part, Plan, Predicate, Settings, Syntax, Vocabulary, mix,
    write, write_parts,
};
use parking_lot::{Condvar, Mutex};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Holds up each thread that comes until so many have.
#[derive(Default)]
struct Meeting {
    missing: Mutex<usize>,
    complete: Condvar,
}

impl Meeting {
    fn of(threads: usize) -> Self {
        Self { missing: Mutex::new(threads), ..Self::default() }
    }

    fn attend(&self) {
        let mut missing = self.missing.lock();
        *missing = missing.saturating_sub(1);
        self.complete.notify_all();
        assert!(!self.complete.wait_while_for(&mut missing, |missing| *missing > 0, PATIENCE).timed_out());
    }
}

struct Links {
    vocabulary: Vocabulary,
    shards: u64,
    size: u64,
    meeting: Meeting,
    /// The thread of each call.
    runs: Mutex<Vec<ThreadId>>,
}

fn links(shards: u64, size: u64) -> Links {
    let vocabulary = Vocabulary::new("https://example.org/");
    Links { vocabulary, shards, size, meeting: Meeting::default(), runs: Mutex::default() }
}

impl Plan for Links {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        self.shards
    }

    fn triples_before(&self, shard: u64) -> u64 {
        shard * self.size
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        self.runs.lock().push(thread::current().id());
        self.meeting.attend();
        for entity in shard * self.size..(shard + 1) * self.size {
            batch.push(Node::Entity(entity), Predicate::TYPE, Node::Entity(mix(entity) >> 8));
        }
    }
}

#[derive(Default)]
struct Memory {
    committed: Mutex<Vec<Vec<u8>>>,
    /// Each open file has a clone.
    handle: Arc<()>,
    most_open: AtomicUsize,
    opening: Meeting,
    closing: Meeting,
    failing: Option<usize>,
}

struct File {
    part: usize,
    bytes: Vec<u8>,
    _handle: Arc<()>,
}

/// Like a pipe, it takes less than it is offered.
impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(&bytes[..bytes.len().min(50_000)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Destination for Memory {
    type File = File;

    fn open(&self, part: usize) -> io::Result<File> {
        self.opening.attend();
        self.most_open.fetch_max(Arc::strong_count(&self.handle), SeqCst);
        Ok(File { part, bytes: Vec::new(), _handle: Arc::clone(&self.handle) })
    }

    fn progress(&self, _: u64) -> io::Result<()> {
        Ok(())
    }

    fn close(&self, file: &mut File) -> io::Result<()> {
        self.closing.attend();
        match self.failing {
            Some(first) if file.part >= first => Err(io::Error::other(format!("part {}", file.part))),
            _ => Ok(()),
        }
    }

    fn commit(&self, file: File, _: u64, bytes: u64) -> io::Result<()> {
        let mut committed = self.committed.lock();
        assert_eq!((file.part, bytes), (committed.len(), file.bytes.len() as u64));
        committed.push(file.bytes);
        Ok(())
    }
}

fn settings(compression: Compression, threads: usize) -> Settings {
    let (syntax, threads) = (Syntax::Turtle, NonZeroUsize::new(threads).unwrap());
    Settings { syntax, compression, level: None, checksum: false, graph: None, threads, part: Part::WHOLE }
}

fn all(count: u64) -> Vec<Part> {
    (1..=count).filter_map(|number| Part::new(number, count)).collect()
}

fn make(plan: &Links, parts: u64, threads: usize, memory: &Memory) -> Result<u64, Error> {
    write_parts(plan, &settings(Compression::None, threads), &all(parts), memory).map(|tally| tally.triples())
}

#[test]
fn each_part_has_the_bytes_that_it_has_alone() {
    for (shards, size, count) in [(0, 1, 3), (2, 3, 20), (200, 5, 2), (30, 2000, 3), (50, 20, 70)] {
        for compression in [Compression::None, Compression::Zstd, Compression::Gzip] {
            let plan = links(shards, size);
            let alone = |part| {
                let mut out = Vec::new();
                write(&plan, &Settings { part, ..settings(compression, 2) }, &mut out, &mut |_| Ok(()))
                    .unwrap();
                out
            };
            let expected = Vec::from_iter(all(count).into_iter().map(alone));
            for threads in [1, 3, 40] {
                let memory = Memory::default();
                let tally =
                    write_parts(&plan, &settings(compression, threads), &all(count), &memory).unwrap();
                assert_eq!((tally.triples(), tally.bytes()), (shards * size, expected.concat().len() as u64));
                assert!(memory.committed.into_inner() == expected);
            }
        }
    }
}

#[test]
fn all_workers_work_at_once_whether_parts_are_few_or_many() {
    for parts in [1, 3, 16, 200] {
        let plan = Links { meeting: Meeting::of(16), ..links(200, 2) };
        assert_eq!(make(&plan, parts, 16, &Memory::default()).unwrap(), 400);
        assert_eq!(HashSet::<ThreadId>::from_iter(plan.runs.into_inner()).len(), 16);
    }
}

#[test]
fn parts_are_written_and_closed_side_by_side() {
    let memory = Memory { opening: Meeting::of(4), ..Memory::default() };
    assert_eq!(make(&links(400, 2), 8, 8, &memory).unwrap(), 800);
    let memory = Memory { closing: Meeting::of(3), ..Memory::default() };
    assert_eq!(make(&links(40, 2), 8, 4, &memory).unwrap(), 80);
}

#[test]
fn open_files_are_bounded() {
    for (threads, most) in [(1, 1), (4, 8), (200, 64)] {
        let memory = Memory::default();
        make(&links(1000, 1), 1000, threads, &memory).unwrap();
        assert!(memory.most_open.into_inner() <= most);
        assert_eq!(memory.committed.into_inner().len(), 1000);
    }
}

#[test]
fn a_fault_keeps_the_parts_before_it_and_no_other() {
    for (threads, first) in [(1, 5), (4, 0), (4, 5), (64, 5), (64, 39)] {
        let memory = Memory { failing: Some(first), ..Memory::default() };
        let error = make(&links(400, 3), 40, threads, &memory).unwrap_err();
        assert_eq!(error.to_string(), format!("part {first}"));
        assert_eq!((memory.committed.into_inner().len(), Arc::strong_count(&memory.handle)), (first, 1));
    }
}

#[test]
fn workers_that_far_outnumber_the_cores_share_the_shards_evenly() {
    let threads = 2 * thread::available_parallelism().unwrap().get() + 8;
    let plan = links(40 * threads as u64, 1);
    make(&plan, 10, threads, &Memory::default()).unwrap();
    let runs = plan.runs.into_inner();
    let share = |thread| runs.iter().filter(|&each| each == thread).count();
    assert!(HashSet::<&ThreadId>::from_iter(&runs).into_iter().all(|thread| share(thread) <= 48));
}
