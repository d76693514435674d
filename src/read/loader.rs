//! Collects one thread's share of the triples, with the provisional numbers of a shared dictionary.

use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};

use super::dictionary::{DictionaryBuilder, TermId, encode};
use super::graph_sizes::GraphChanges;
use super::visitor::Visitor;

pub(super) struct Loader<'a> {
    builder: &'a DictionaryBuilder,
    /// Recent terms by their hash. Predicates and classes would otherwise have all threads at one lock.
    recent: Vec<(String, TermId)>,
    key: String,
    pub(super) triples: Vec<[TermId; 3]>,
    /// The text of the terms that this loader was the first to meet.
    pub(super) new_bytes: usize,
    /// None if graphs are not counted.
    pub(super) graphs: Option<GraphChanges>,
}

impl<'a> Loader<'a> {
    /// Chosen by hand, to hold a usual graph's predicates and classes and still fit in a core's cache.
    const RECENT: usize = 1024;

    pub(super) fn new(builder: &'a DictionaryBuilder) -> Self {
        let recent = vec![(String::new(), TermId::from(0)); Self::RECENT];
        Self { builder, recent, key: String::new(), triples: Vec::new(), new_bytes: 0, graphs: None }
    }

    fn number(&mut self, term: TermRef<'_>) -> Result<TermId, String> {
        encode(term, &mut self.key);
        let hash = self.builder.hash(&self.key);
        let (key, id) = &mut self.recent[(hash >> 8) as usize % Self::RECENT];
        if *key != self.key {
            let interned = self.builder.intern(&self.key, hash)?;
            *id = interned.id;
            self.new_bytes += if interned.is_new { self.key.len() } else { 0 };
            std::mem::swap(key, &mut self.key);
        }
        Ok(*id)
    }
}

impl Visitor for Loader<'_> {
    fn reads_graphs(&self) -> bool {
        self.graphs.is_some()
    }

    fn enter(&mut self, graph: Option<NamedOrBlankNodeRef<'_>>) -> Result<(), String> {
        self.graphs.iter_mut().for_each(|graphs| graphs.enter(graph, self.triples.len()));
        Ok(())
    }

    fn visit(&mut self, TripleRef { subject, predicate, object }: TripleRef<'_>) -> Result<(), String> {
        let triple = [self.number(subject.into())?, self.number(predicate.into())?, self.number(object)?];
        self.triples.push(triple);
        Ok(())
    }
}
