//! Collects one thread's share of the triples, with the provisional numbers of a shared dictionary.

use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};

use super::dictionary::{Batch, DictionaryBuilder, Key, TermId};
use super::footprint::{Footprint, make_room};
use super::graph_sizes::GraphChanges;
use super::visitor::Visitor;

/// A batch is numbered when it has this many triples or bytes of text. Chosen by hand, to give each partition
/// of the dictionary dozens of terms and still fit in a core's cache.
const BATCH_TRIPLES: usize = 4096;
const BATCH_BYTES: usize = 256 << 10;

pub(super) struct Loader<'a> {
    builder: &'a DictionaryBuilder,
    batch: Batch,
    /// The triples that follow `triples`, as indices in `batch`.
    waiting: Vec<[u32; 3]>,
    /// Complete after [`Visitor::flush`].
    pub(super) triples: Vec<[TermId; 3]>,
    /// The text of the terms that this loader was the first to meet.
    pub(super) new_bytes: usize,
    /// None if graphs are not counted.
    pub(super) graphs: Option<GraphChanges>,
    /// None if memory is not watched.
    pub(super) footprint: Option<&'a Footprint>,
}

impl<'a> Loader<'a> {
    pub(super) fn new(builder: &'a DictionaryBuilder) -> Self {
        let (batch, waiting, triples) = Default::default();
        Self { builder, batch, waiting, triples, new_bytes: 0, graphs: None, footprint: None }
    }

    /// The triples so far, with their repeats.
    pub(super) fn len(&self) -> usize {
        self.triples.len() + self.waiting.len()
    }

    /// Most triples have the subject of the one before, and many its predicate. Those need no hashing.
    #[inline]
    fn index(&mut self, term: TermRef<'_>, before: Option<u32>) -> u32 {
        let key = Key::of(term);
        before
            .filter(|&index| self.batch.has_at(index, key))
            .unwrap_or_else(|| self.batch.add(key, self.builder))
    }
}

impl Visitor for Loader<'_> {
    fn reads_graphs(&self) -> bool {
        self.graphs.is_some()
    }

    fn enter(&mut self, graph: Option<NamedOrBlankNodeRef<'_>>) -> Result<(), String> {
        let index = self.len();
        self.graphs.iter_mut().for_each(|graphs| graphs.enter(graph, index));
        Ok(())
    }

    #[inline]
    fn visit(&mut self, TripleRef { subject, predicate, object }: TripleRef<'_>) -> Result<(), String> {
        let before = self.waiting.last().copied();
        let triple = [
            self.index(subject.into(), before.map(|triple| triple[0])),
            self.index(predicate.into(), before.map(|triple| triple[1])),
            self.index(object, None),
        ];
        self.waiting.push(triple);
        if self.waiting.len() < BATCH_TRIPLES && self.batch.bytes() < BATCH_BYTES {
            Ok(())
        } else {
            self.flush()
        }
    }

    fn flush(&mut self) -> Result<(), String> {
        let (count, new) = (self.waiting.len(), self.builder.number(&mut self.batch)?);
        make_room(self.triples.len(), self.triples.capacity(), count, |room| {
            self.triples.reserve_exact(room)
        });
        self.triples.extend(self.waiting.drain(..).map(|triple| triple.map(|index| self.batch.id(index))));
        self.batch.clear();
        self.new_bytes += new.bytes;
        let has_graphs = self.graphs.as_ref().is_some_and(GraphChanges::has_named);
        self.footprint.map_or(Ok(()), |footprint| footprint.add(count, new, has_graphs))
    }
}
