//! A large graph in memory: twelve bytes for each triple, and each term's text once.

use oxrdf::{LiteralRef, NamedNodeRef, TermRef};

use super::dictionary::{Dictionary, DictionaryBuilder, TermId};
use super::graph_sizes::{GraphChanges, GraphSizes};
use super::input::{Digest, Input};
use super::loader::Loader;
use super::scan::{Scan, scan};
use crate::common::control::Meter;
use crate::common::error::Result;
use crate::common::note::Note;

/// The merged triples of some inputs, without repeats.
///
/// Numbers follow the terms' text, so they depend neither on the threads nor, blank nodes apart, on the
/// syntax or the order of statements.
pub(crate) struct Dataset {
    dictionary: Dictionary,
    iris: usize,
    nodes: usize,
    triples: Vec<[TermId; 3]>,
    graph_sizes: GraphSizes,
    digests: Vec<Digest>,
    prefixes: Vec<(String, String)>,
    notes: Vec<Note>,
}

impl Dataset {
    pub(crate) fn load(inputs: &[Input], threads: usize, meter: &Meter<'_>) -> Result<Self> {
        Self::read(inputs, threads, meter, false)
    }

    /// The same, with [`graph_sizes`](Self::graph_sizes) in place of a warning that graph names are dropped.
    pub(crate) fn load_counting_graphs(inputs: &[Input], threads: usize, meter: &Meter<'_>) -> Result<Self> {
        Self::read(inputs, threads, meter, true)
    }

    fn read(inputs: &[Input], threads: usize, meter: &Meter<'_>, counts_graphs: bool) -> Result<Self> {
        let builder = DictionaryBuilder::new();
        let Scan { visitors, digests, prefixes, notes } = scan(inputs, threads, meter, || {
            let mut loader = Loader::new(&builder);
            loader.graphs = counts_graphs.then(GraphChanges::default);
            loader
        })?;
        let shares =
            visitors.iter().filter_map(|loader| Some((loader.graphs.as_ref()?, &loader.triples[..])));
        let graph_sizes = GraphSizes::count(&Vec::from_iter(shares));
        let mut shares = visitors.into_iter().map(|loader| loader.triples);
        let mut triples = shares.next().unwrap_or_default();
        shares.for_each(|share| triples.extend(share));
        let (dictionary, renumber) = builder.finish();
        meter.control.check()?;
        for triple in &mut triples {
            *triple = triple.map(&renumber);
        }
        triples
            .sort_unstable_by_key(|triple| triple.iter().fold(0, |key, id| key << 32 | id.index() as u128));
        triples.dedup();
        triples.shrink_to_fit();
        meter.control.check()?;
        let (iris, nodes) = (dictionary.iris(), dictionary.nodes());
        let graph_sizes =
            graph_sizes.unwrap_or(GraphSizes { named: Vec::new(), default: triples.len() as u64 });
        Ok(Self { dictionary, iris, nodes, triples, graph_sizes, digests, prefixes, notes })
    }

    pub(crate) fn graph_sizes(&self) -> &GraphSizes {
        &self.graph_sizes
    }

    /// Sorted by subject, predicate and object.
    pub(crate) fn triples(&self) -> &[[TermId; 3]] {
        &self.triples
    }

    /// The number of terms.
    pub(crate) fn len(&self) -> usize {
        self.dictionary.len()
    }

    /// The number of IRIs and blank nodes, which come before the literals.
    pub(crate) fn nodes(&self) -> usize {
        self.nodes
    }

    pub(crate) fn is_iri(&self, id: TermId) -> bool {
        id.index() < self.iris
    }

    pub(crate) fn is_literal(&self, id: TermId) -> bool {
        id.index() >= self.nodes
    }

    pub(crate) fn term(&self, id: TermId) -> TermRef<'_> {
        self.dictionary.term(id)
    }

    pub(crate) fn iri(&self, id: TermId) -> Option<&str> {
        match self.term(id) {
            TermRef::NamedNode(node) => Some(node.as_str()),
            _ => None,
        }
    }

    pub(crate) fn literal(&self, id: TermId) -> Option<LiteralRef<'_>> {
        match self.term(id) {
            TermRef::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    pub(crate) fn find(&self, iri: &str) -> Option<TermId> {
        self.find_term(NamedNodeRef::new_unchecked(iri).into())
    }

    pub(crate) fn find_term(&self, term: TermRef<'_>) -> Option<TermId> {
        self.dictionary.find(term)
    }

    pub(crate) fn digests(&self) -> &[Digest] {
        &self.digests
    }

    pub(crate) fn prefixes(&self) -> &[(String, String)] {
        &self.prefixes
    }

    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }
}
