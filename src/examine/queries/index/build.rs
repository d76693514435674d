//! Reads a graph once, and sorts it into an [`Index`].

use std::fs::File;
use std::io::BufWriter;

use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};
use parking_lot::Mutex;
use twox_hash::XxHash3_64;

use super::names::{NameWriter, Names};
use super::sorter::{Buffer, Key, Runs};
use super::table::{Row, Table};
use super::texts::{Stored, Texts};
use super::{Index, Predicate, Scratch};
use crate::common::control::{Control, Meter, Stage};
use crate::common::error::{Error, Result};
use crate::common::note::{Note, NoteKind};
use crate::common::threads::side_by_side;
use crate::examine::queries::term::{self, Kind};
use crate::examine::queries::workload::Size;
use crate::read::{Input, Scan, Visitor, scan};

/// For the buffers of all threads together.
const MEMORY: usize = 768 << 20;
/// More would have buffers so small that merging costs what they save.
const MAX_READERS: usize = 32;
/// Each takes about 50 bytes of memory, twice.
const MAX_PREDICATES: usize = 2_000_000;
/// The records between two reports of progress.
const STEP: u64 = 1 << 16;

impl Index {
    /// Unless it `reads_graphs`, all graphs are read as one.
    pub(in crate::examine::queries) fn build(
        inputs: &[Input],
        reads_graphs: bool,
        scratch: &Scratch,
        control: &Control,
    ) -> Result<(Self, Vec<Note>)> {
        let threads = control.thread_count()?.get().min(MAX_READERS);
        let names = Names::create(scratch).map_err(|error| scratch.explain(error.into()))?;
        let (by_subject, by_object) = (Runs::new(scratch, control), Runs::new(scratch, control));
        let failure = Mutex::new(None);
        let meter = control.begin(Stage::Reading, inputs.iter().map(Input::recorded_triples).sum())?;
        let found = scan(inputs, threads, &meter, || Gatherer {
            runs: [&by_subject, &by_object],
            failure: &failure,
            names: NameWriter::new(&names),
            buffer: Buffer::new(MEMORY / threads),
            reads_graphs,
            graph: 0,
            statements: [0; 2],
            text: String::new(),
        });
        let Scan { visitors, mut notes, .. } =
            failure.lock().take().map_or(found, |error| Err(scratch.explain(error)))?;
        let [unnamed, named] = [0, 1].map(|side| visitors.iter().map(|it| it.statements[side]).sum::<u64>());
        if unnamed > 0 && named > 0 {
            let reason = "the queries ask only about named graphs, since stores differ on what the default graph holds";
            notes.push(Note::new(
                NoteKind::Warning,
                format!("{unnamed} triples without a graph name"),
                reason,
            ));
        }
        side_by_side(visitors, threads, |mut gatherer| gatherer.spill())
            .map_err(|error| scratch.explain(error))?;
        drop(meter);
        let index = sort([by_subject, by_object], unnamed + named, named > 0, names, scratch, control);
        let index = index.map_err(|error| scratch.explain(error).in_file(inputs[0].name()))?;
        Ok((index, notes))
    }
}

/// One thread's share of the triples.
struct Gatherer<'a> {
    runs: [&'a Runs<'a>; 2],
    /// A visitor can only blame its input, so a fault of the disk is left here.
    failure: &'a Mutex<Option<Error>>,
    names: NameWriter<'a>,
    buffer: Buffer,
    reads_graphs: bool,
    graph: u64,
    /// Those of the default graph, and the others.
    statements: [u64; 2],
    text: String,
}

impl Gatherer<'_> {
    fn take(&mut self, TripleRef { subject, predicate, object }: TripleRef<'_>) -> Result<()> {
        let mut key = [0, 0, 0, self.graph];
        for (id, term) in key.iter_mut().zip([predicate.into(), subject.into(), object]) {
            *id = term::id(term, &mut self.text);
            if let TermRef::NamedNode(node) = term {
                self.names.add(*id, node.as_str())?;
            }
        }
        self.buffer.push(key, |bytes| {
            if let TermRef::Literal(literal) = object {
                Stored::encode(literal, bytes);
            }
        });
        self.statements[usize::from(self.graph != 0)] += 1;
        if self.buffer.is_full() { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        self.runs[0].add(&mut self.buffer)?;
        // By object, a few bytes of a hash are enough to tell spellings apart.
        self.buffer.rewrite(|key, bytes| {
            key.swap(1, 2);
            if !Kind::of(key[1]).has_spellings() {
                return 0;
            }
            let (hash, len) = (XxHash3_64::oneshot(bytes).to_le_bytes(), bytes.len().min(4));
            bytes[..len].copy_from_slice(&hash[..len]);
            len
        });
        self.runs[1].add(&mut self.buffer)?;
        self.buffer.clear();
        Ok(self.names.flush()?)
    }
    fn fail(&self, error: impl Into<Error>) -> String {
        self.failure.lock().get_or_insert(error.into()).to_string()
    }
}

impl Visitor for Gatherer<'_> {
    fn reads_graphs(&self) -> bool {
        self.reads_graphs
    }

    fn enter(&mut self, graph: Option<NamedOrBlankNodeRef<'_>>) -> Result<(), String> {
        self.graph = graph.map_or(0, |name| term::id(name.into(), &mut self.text));
        let Some(NamedOrBlankNodeRef::NamedNode(name)) = graph else { return Ok(()) };
        self.names.add(self.graph, name.as_str()).map_err(|error| self.fail(error))
    }

    fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String> {
        self.take(triple).map_err(|error| self.fail(error))
    }
}

fn sort(
    runs: [Runs<'_>; 2],
    statements: u64,
    has_graphs: bool,
    names: Names,
    scratch: &Scratch,
    control: &Control,
) -> Result<Index> {
    let meter = control.begin(Stage::Sorting, Some(statements))?;
    let mut texts = Texts::create(scratch)?;
    let mut forward = Merger::new(Table::create(scratch, statements, true, has_graphs)?, Some(&mut texts));
    let mut backward = Merger::new(Table::create(scratch, statements, false, has_graphs)?, None);
    let halves = runs.into_iter().zip([&mut forward, &mut backward]);
    side_by_side(halves, control.thread_count()?.get(), |(runs, merger)| {
        merger.merge(runs, has_graphs, &meter)
    })?;
    let Merger { table, mut predicates, triples, .. } = forward;
    for (predicate, other) in predicates.iter_mut().zip(backward.predicates) {
        predicate.has_twins = other.has_twins;
    }
    Ok(Index {
        size: Size { triples, triples_by_value: table.rows(), has_graphs },
        predicates,
        by_subject: table.finish()?,
        by_object: backward.table.finish()?,
        texts: texts.finish()?,
        names,
    })
}

/// Fills one table from sorted records, and learns what it can of the predicates on the way.
struct Merger<'a> {
    table: Table<BufWriter<File>>,
    texts: Option<&'a mut Texts<BufWriter<File>>>,
    predicates: Vec<Predicate>,
    triples: u64,
    /// The row that is next to be written, and the least of its spellings, which no order of reading changes.
    key: Option<Key>,
    bytes: Vec<u8>,
    /// Hashes of the row's spellings, once it has several.
    spellings: Vec<u64>,
    /// Of the latest predicate: its different first ids, the rows of the latest, and the sum of their squares.
    firsts: f64,
    run: f64,
    squares: f64,
}

impl<'a> Merger<'a> {
    fn new(table: Table<BufWriter<File>>, texts: Option<&'a mut Texts<BufWriter<File>>>) -> Self {
        let (predicates, triples, key, bytes, spellings, firsts, run, squares) = Default::default();
        Self { table, texts, predicates, triples, key, bytes, spellings, firsts, run, squares }
    }

    fn merge(&mut self, runs: Runs<'_>, has_graphs: bool, meter: &Meter<'_>) -> Result<()> {
        let mut records = 0;
        runs.merge(|key, bytes| {
            if has_graphs == (key[3] != 0) {
                self.take(key, bytes)?;
            }
            records += 1;
            // Each of the two tables is half of the work.
            if records % STEP == 0 { meter.add(STEP / 2) } else { Ok(()) }
        })?;
        self.write_row()
    }

    fn take(&mut self, key: Key, bytes: &[u8]) -> Result<()> {
        let shared = self.key.map_or(0, |last| last.iter().zip(key).take_while(|(a, b)| **a == *b).count());
        if let Some(predicate) = self.predicates.last_mut()
            && shared >= 2
            && self.bytes != bytes
        {
            predicate.has_twins = true;
            if shared == key.len() {
                predicate.has_merged_triples = true;
                for hash in [&self.bytes, bytes].map(XxHash3_64::oneshot) {
                    self.spellings.extend((!self.spellings.contains(&hash)).then_some(hash));
                }
                if bytes < &self.bytes[..] {
                    bytes.clone_into(&mut self.bytes);
                }
            }
        }
        if shared == key.len() {
            return Ok(());
        }
        self.write_row()?;
        if shared == 0 {
            if self.predicates.len() == MAX_PREDICATES {
                return Err(Error::limit(format!(
                    "the graph is past the limit of {MAX_PREDICATES} predicates"
                )));
            }
            let start = self.table.rows();
            self.predicates.push(Predicate { id: key[0], rows: start..start, ..Predicate::default() });
            (self.firsts, self.squares) = (0.0, 0.0);
        }
        if shared < 2 {
            (self.firsts, self.run) = (self.firsts + 1.0, 0.0);
        }
        self.squares += 2.0 * self.run + 1.0;
        self.run += 1.0;
        self.key = Some(key);
        bytes.clone_into(&mut self.bytes);
        Ok(())
    }

    fn write_row(&mut self) -> Result<()> {
        let (Some([_, first, second, graph]), Some(predicate)) = (self.key, self.predicates.last_mut())
        else {
            return Ok(());
        };
        let text = self.texts.as_mut().map_or(Ok(0), |texts| texts.push(&self.bytes))?;
        self.table.push(Row { pair: [first, second], text, graph })?;
        predicate.rows.end += 1;
        predicate.kinds |= 1 << Kind::of(second) as u16;
        predicate.fan_out = (self.squares / self.firsts).sqrt();
        self.triples += self.spellings.len().max(1) as u64;
        self.spellings.clear();
        Ok(())
    }
}
