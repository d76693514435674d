//! Streams the triples of large graphs, in parallel where the syntax allows.

use std::io::BufRead;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::decode::Decoded;
use super::fault::{Fault, Position};
use super::input::{Digest, Input};
use super::lines::LineParser;
use super::normalize::{Dropped, Normalizer};
use super::parsers::{Parsers, Prefixes};
use super::sniff::{Syntax, sniff, table_fault};
use super::visitor::Visitor;
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::common::note::{Note, NoteKind};

const MAX_LINE_BYTES: usize = 64 << 20;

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
    inputs.iter().try_for_each(|input| scanner.read(input))?;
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

    pub(super) fn read(&mut self, input: &Input) -> Result<()> {
        let (file, meter) = (self.digests.len(), self.meter);
        self.visitors.iter_mut().for_each(|visitor| visitor.start(file));
        let scope = self.is_scoped.then_some(file);
        let mut normalizers: Vec<_> =
            self.visitors.iter_mut().map(|visitor| Normalizer::new(visitor, scope)).collect();
        meter.control.check()?;
        let read = input.read(|text| {
            let ((head, is_whole), extension) = (text.head(), input.extension());
            let syntax = sniff(head, is_whole, &extension)?;
            let table = (syntax == Syntax::Turtle).then(|| table_fault(head, &extension)).flatten();
            let parsers = Parsers { normalizer: &mut normalizers[0], prefixes: &mut self.prefixes, meter };
            match syntax {
                Syntax::Turtle => parsers.turtle(text).map_err(|fault| table.unwrap_or(fault)),
                Syntax::RdfXml => parsers.rdf_xml(text),
                Syntax::JsonLd => parsers.json_ld(text),
                Syntax::Lines => scan_lines(text, &mut normalizers, meter),
            }
        });
        // A cancellation must not pass for a fault of the text.
        meter.control.check()?;
        let ((), digest) = read?;
        self.digests.push(digest);
        let dropped =
            normalizers.into_iter().fold(Dropped::default(), |all, normalizer| all.merge(normalizer.dropped));
        self.with_graphs.extend(dropped.has_graph_names().then(|| input.name().to_owned()));
        self.notes.extend(input.notes.iter().cloned().chain(dropped.notes(input.name())));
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

/// Whole lines.
struct Chunk {
    text: Vec<u8>,
    first_line: u64,
}

/// This thread decompresses and cuts the text, and the workers parse it.
fn scan_lines<V: Visitor>(
    text: &mut Decoded<'_>,
    normalizers: &mut [Normalizer<'_, V>],
    meter: &Meter<'_>,
) -> Result<(), Fault> {
    let mut line = 1;
    if normalizers.len() == 1 || text.head().1 {
        while let Some(chunk) = next_chunk(text, &mut line)? {
            parse_chunk(&chunk, &mut normalizers[0], meter)?;
        }
        return Ok(());
    }
    let failed = &AtomicBool::new(false);
    let (sender, receiver) = crossbeam_channel::bounded::<Chunk>(2 * normalizers.len());
    thread::scope(|scope| {
        let mut workers = Vec::new();
        for normalizer in normalizers {
            let chunks = receiver.clone();
            workers.push(thread::Builder::new().spawn_scoped(scope, move || {
                chunks.iter().try_for_each(|chunk| {
                    parse_chunk(&chunk, normalizer, meter).map_err(|error| {
                        failed.store(true, Ordering::Relaxed);
                        (chunk.first_line, error)
                    })
                })
            }));
        }
        drop(receiver);
        let mut errors = Vec::new();
        while !failed.load(Ordering::Relaxed) {
            match next_chunk(text, &mut line)
                .map(|chunk| chunk.is_some_and(|chunk| sender.send(chunk).is_ok()))
            {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => errors.push((u64::MAX, error)),
            }
            break;
        }
        drop(sender);
        for worker in workers {
            let outcome = worker?.join().map_err(|_| Error::internal("a reading thread panicked"))?;
            errors.extend(outcome.err());
        }
        // Chunks are taken in order, so the first fault in the file is always among these.
        errors.into_iter().min_by_key(|(line, _)| *line).map_or(Ok(()), |(_, error)| Err(error))
    })
}

/// The rest of the decoder's block, and of the line that it ends in.
fn next_chunk(text: &mut Decoded<'_>, line: &mut u64) -> Result<Option<Chunk>, Fault> {
    let block = text.fill_buf()?;
    if block.is_empty() {
        return Ok(None);
    }
    let mut chunk = Chunk { text: Vec::with_capacity(block.len() + 1024), first_line: *line };
    chunk.text.extend_from_slice(block);
    text.consume(chunk.text.len());
    *line += memchr::memchr_iter(b'\n', &chunk.text).count() as u64;
    let mut rest = std::io::Read::take(text, MAX_LINE_BYTES as u64);
    if rest.read_until(b'\n', &mut chunk.text)? == MAX_LINE_BYTES {
        let cause = format!("this line is past the limit of {} MiB", MAX_LINE_BYTES >> 20);
        return Err(Position { line: *line, column: 1 }.fault(cause));
    }
    *line += 1;
    Ok(Some(chunk))
}

fn parse_chunk<V: Visitor>(
    chunk: &Chunk,
    normalizer: &mut Normalizer<'_, V>,
    meter: &Meter<'_>,
) -> Result<(), Fault> {
    let text = str::from_utf8(&chunk.text).map_err(Error::internal)?;
    let mut parser = LineParser::default();
    let (mut start, mut statements) = (0, 0);
    let ends = memchr::memchr_iter(b'\n', &chunk.text).chain([text.len()]);
    for (end, number) in ends.zip(chunk.first_line..) {
        let line = &text[start..end];
        start = end + 1;
        if let Some((triple, graph)) = parser.parse(line).map_err(|error| error.locate(line, number))? {
            normalizer.accept(triple, graph)?;
            statements += 1;
        }
    }
    Ok(meter.add(statements)?)
}
