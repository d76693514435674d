//! Streams the triples of large graphs, in parallel where the syntax allows.
//!
//! Each thread takes the next input and reads it. One that finds none left helps the others, by parsing the
//! [`Chunk`]s that they cut. Results and faults are put in the order of the inputs, so threads change neither.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;

use super::chunks::Chunk;
use super::decode::Decoded;
use super::fault::Fault;
use super::input::{Digest, Input};
use super::normalize::{Dropped, Normalizer};
use super::parsers::{Parsers, Prefixes};
use super::sniff::{Syntax, sniff, table_fault};
use super::visitor::Visitor;
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::common::note::{Note, NoteKind};

/// What a [`scan`] found.
pub(crate) struct Scan<V> {
    /// One for each thread.
    pub(crate) visitors: Vec<V>,
    pub(crate) digests: Vec<Digest>,
    /// Prefixes and their namespaces, sorted.
    pub(crate) prefixes: Vec<(String, String)>,
    pub(crate) notes: Vec<Note>,
}

/// Shares the triples of `inputs` among `threads` visitors. A blank node belongs to its file.
pub(crate) fn scan<V: Visitor>(
    inputs: &[Input],
    threads: usize,
    meter: &Meter<'_>,
    make: impl Fn() -> V,
) -> Result<Scan<V>> {
    let mut scanner = Scanner::new((0..threads.max(1)).map(|_| make()).collect(), inputs.len() > 1, meter);
    scanner.read(inputs)?;
    Ok(scanner.finish())
}

/// A [`scan`] in steps, for when one input tells which is next.
pub(super) struct Scanner<'a, V> {
    pub(super) visitors: Vec<V>,
    /// Whether there may be several inputs, whose blank nodes must then be kept apart.
    is_scoped: bool,
    meter: &'a Meter<'a>,
    digests: Vec<Digest>,
    prefixes: Prefixes,
    notes: Vec<Note>,
    /// The inputs that have named graphs. They share a note, as there may be thousands of parts.
    with_graphs: Vec<String>,
}

impl<'a, V: Visitor> Scanner<'a, V> {
    pub(super) fn new(visitors: Vec<V>, is_scoped: bool, meter: &'a Meter<'a>) -> Self {
        let (digests, prefixes, notes, with_graphs) = Default::default();
        Self { visitors, is_scoped, meter, digests, prefixes, notes, with_graphs }
    }

    pub(super) fn read(&mut self, inputs: &[Input]) -> Result<()> {
        // A pipe is read in its turn: it may be named twice, or never be fed if an earlier input is faulty.
        let has_pipe = inputs.iter().any(|input| input.stored_bytes().is_none());
        let (threads, meter) = (self.visitors.len(), self.meter);
        let readers = if has_pipe { 1 } else { threads.min(inputs.len()).max(1) };
        let shared = Shared {
            inputs,
            first_file: self.digests.len(),
            is_scoped: self.is_scoped,
            threads_per_input: threads / readers,
            meter,
            next_input: AtomicUsize::new(0),
            helpers: AtomicUsize::new(0),
            found: inputs.iter().map(|_| Mutex::default()).collect(),
            failure: Mutex::new(None),
        };
        let (sender, receiver) = crossbeam_channel::bounded(2 * threads);
        thread::scope(|scope| {
            let (shared, receiver) = (&shared, &receiver);
            let Some((own, others)) = self.visitors.split_first_mut() else { return Ok(()) };
            // If the system refuses a thread, the others do its share.
            let spawn = |(visitor, number)| {
                let sender = (number < readers).then(|| sender.clone());
                thread::Builder::new()
                    .spawn_scoped(scope, move || shared.work(visitor, sender, receiver))
                    .ok()
            };
            let workers: Vec<_> = others.iter_mut().zip(1..).map_while(spawn).collect();
            shared.work(own, Some(sender), receiver);
            let panics = workers.into_iter().filter_map(|worker| worker.join().err()).count();
            if panics == 0 { Ok(()) } else { Err(Error::internal("a reading thread panicked")) }
        })?;
        // A cancellation must not pass for a fault of the text.
        meter.control.check()?;
        shared.failure.into_inner().map_or(Ok(()), |(_, error)| Err(error))?;
        for (input, found) in inputs.iter().zip(shared.found) {
            let Found { digest, prefixes, dropped } = found.into_inner();
            self.digests.extend(digest);
            for (prefix, namespace) in prefixes {
                self.prefixes.entry(prefix).or_insert(namespace);
            }
            self.with_graphs.extend(dropped.graph_names.then(|| input.name().to_owned()));
            self.notes.extend(input.notes.iter().cloned().chain(dropped.notes(input.name())));
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Scan<V> {
        let Self { visitors, digests, prefixes, mut notes, with_graphs, .. } = self;
        if let [first, others @ ..] = &with_graphs[..] {
            let subject = match others.len() {
                0 => first.clone(),
                more => format!("{first} and {more} more"),
            };
            let reason = "graph names are dropped, and all graphs are read as one";
            notes.push(Note::new(NoteKind::Warning, subject, reason));
        }
        Scan { visitors, digests, prefixes: prefixes.into_iter().collect(), notes }
    }
}

/// What one input gave besides its triples.
#[derive(Default)]
struct Found {
    digest: Option<Digest>,
    prefixes: Prefixes,
    dropped: Dropped,
}

/// The index of an input, and the first line of a chunk or [`PAST_CHUNKS`].
type Place = (usize, u64);

/// The line of a fault that is met in cutting an input, which follows all the chunks that were cut from it.
const PAST_CHUNKS: u64 = u64::MAX;

/// What the threads that read some inputs have in common.
struct Shared<'a> {
    inputs: &'a [Input],
    /// The number of the first of `inputs` in the whole scan.
    first_file: usize,
    is_scoped: bool,
    threads_per_input: usize,
    meter: &'a Meter<'a>,
    next_input: AtomicUsize,
    /// The threads that have no input left to read.
    helpers: AtomicUsize,
    found: Vec<Mutex<Found>>,
    /// The earliest so far. All that precedes it is still read, so the first of all is found.
    failure: Mutex<Option<(Place, Error)>>,
}

impl Shared<'_> {
    /// Only a thread with a `sender` reads inputs. Helping ends when all senders are dropped.
    fn work<V: Visitor>(
        &self,
        visitor: &mut V,
        sender: Option<Sender<(usize, Chunk)>>,
        chunks: &Receiver<(usize, Chunk)>,
    ) {
        if let Some(sender) = sender {
            let indices = std::iter::repeat_with(|| self.next_input.fetch_add(1, Ordering::Relaxed));
            for index in
                indices.take_while(|&index| index < self.inputs.len() && !self.has_failed_before((index, 0)))
            {
                if let Err(error) = self.read(index, visitor, &sender) {
                    self.fail((index, PAST_CHUNKS), error);
                }
            }
        }
        self.helpers.fetch_add(1, Ordering::Relaxed);
        chunks.iter().for_each(|(index, chunk)| self.parse(index, &chunk, visitor));
    }

    fn read<V: Visitor>(&self, index: usize, visitor: &mut V, sender: &Sender<(usize, Chunk)>) -> Result<()> {
        let (input, meter) = (&self.inputs[index], self.meter);
        meter.control.check()?;
        visitor.start(self.first_file + index);
        let mut prefixes = Prefixes::new();
        let ((), digest) = input.read(self.threads_per_input, |text| {
            let ((head, is_whole), extension) = (text.head(), input.extension());
            let syntax = sniff(head, is_whole, &extension)?;
            let table = (syntax == Syntax::Turtle).then(|| table_fault(head, &extension)).flatten();
            let prefixes = &mut prefixes;
            match syntax {
                Syntax::Turtle => self.visit(index, visitor, |normalizer| {
                    Parsers { normalizer, prefixes, meter }
                        .turtle(text)
                        .map_err(|fault| table.unwrap_or(fault))
                }),
                Syntax::RdfXml => self.visit(index, visitor, |normalizer| {
                    Parsers { normalizer, prefixes, meter }.rdf_xml(text)
                }),
                Syntax::JsonLd => self.visit(index, visitor, |normalizer| {
                    Parsers { normalizer, prefixes, meter }.json_ld(text)
                }),
                Syntax::Lines => self.cut(index, text, visitor, sender),
            }
        })?;
        let mut found = self.found[index].lock();
        (found.digest, found.prefixes) = (Some(digest), prefixes);
        Ok(())
    }

    /// Hands the chunks of an input to the helpers, and parses those that they have no time for.
    fn cut<V: Visitor>(
        &self,
        index: usize,
        text: &mut Decoded<'_>,
        visitor: &mut V,
        sender: &Sender<(usize, Chunk)>,
    ) -> Result<(), Fault> {
        let mut line = 1;
        while !self.has_failed_before((index, line)) {
            let Some(chunk) = Chunk::next(text, &mut line)? else { return Ok(()) };
            let left = match self.helpers.load(Ordering::Relaxed) {
                0 => Some(chunk),
                _ => sender.try_send((index, chunk)).err().map(|full| full.into_inner().1),
            };
            left.iter().for_each(|chunk| self.parse(index, chunk, visitor));
        }
        Err(Fault::new("reading was stopped by an earlier fault"))
    }

    fn parse<V: Visitor>(&self, index: usize, chunk: &Chunk, visitor: &mut V) {
        let place = (index, chunk.first_line);
        if !self.has_failed_before(place)
            && let Err(fault) = self.visit(index, visitor, |normalizer| chunk.parse(normalizer, self.meter))
        {
            self.fail(place, fault.in_file(self.inputs[index].name()));
        }
    }

    /// Lets `parse` give the visitor some triples of an input.
    fn visit<V: Visitor>(
        &self,
        index: usize,
        visitor: &mut V,
        parse: impl FnOnce(&mut Normalizer<'_, V>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut normalizer = Normalizer::new(visitor, self.is_scoped.then_some(self.first_file + index));
        parse(&mut normalizer)?;
        let dropped = normalizer.dropped;
        visitor.flush().map_err(Fault::new)?;
        let mut found = self.found[index].lock();
        found.dropped = std::mem::take(&mut found.dropped).merge(dropped);
        Ok(())
    }

    fn has_failed_before(&self, place: Place) -> bool {
        self.failure.lock().as_ref().is_some_and(|(first, _)| *first < place)
    }

    fn fail(&self, place: Place, error: Error) {
        let mut failure = self.failure.lock();
        if failure.as_ref().is_none_or(|(first, _)| place < *first) {
            *failure = Some((place, error));
        }
    }
}
