//! A large graph in memory: twelve bytes for each triple, and each term's text once.

use oxrdf::{LiteralRef, NamedNodeRef, TermRef};

use super::dictionary::{Dictionary, DictionaryBuilder, TermId};
use super::footprint::{self, Footprint};
use super::graph_sizes::{GraphChanges, GraphSizes};
use super::input::{Digest, Input};
use super::loader::Loader;
use super::scan::{Scan, scan};
use crate::common::control::Meter;
use crate::common::error::Result;
use crate::common::note::Note;

/// The bytes that some work on a [`Dataset`] takes, besides the dataset's own.
pub(crate) struct Work {
    /// For each triple whose object is an IRI or a blank node.
    pub(crate) link: u64,
    /// For each triple whose object is a literal.
    pub(crate) value: u64,
    /// For each IRI or blank node.
    pub(crate) node: u64,
    /// For each literal.
    pub(crate) literal: u64,
}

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
        footprint::check_recorded(inputs)?;
        let threads = footprint::affordable_threads(threads);
        let (builder, footprint) = (DictionaryBuilder::new(), Footprint::default());
        let Scan { visitors, digests, prefixes, notes } = scan(inputs, threads, meter, || {
            let mut loader = Loader::new(&builder);
            loader.graphs = counts_graphs.then(GraphChanges::default);
            loader.footprint = Some(&footprint);
            loader
        })?;
        let shares =
            visitors.iter().filter_map(|loader| Some((loader.graphs.as_ref()?, &loader.triples[..])));
        let graph_sizes = GraphSizes::count(&Vec::from_iter(shares));
        let mut shares: Vec<_> = visitors.into_iter().map(|loader| loader.triples).collect();
        let (dictionary, renumber) = builder.finish();
        meter.control.check()?;
        shares.iter_mut().flatten().for_each(|triple| *triple = triple.map(&renumber));
        drop(renumber);
        let (iris, nodes) = (dictionary.iris(), dictionary.nodes());
        let mut triples = sorted(shares, nodes);
        triples.dedup();
        triples.shrink_to_fit();
        meter.control.check()?;
        let graph_sizes =
            graph_sizes.unwrap_or(GraphSizes { named: Vec::new(), default: triples.len() as u64 });
        Ok(Self { dictionary, iris, nodes, triples, graph_sizes, digests, prefixes, notes })
    }

    /// Fails if there is not the memory for `work`.
    pub(crate) fn check_room(&self, work: &Work) -> Result<()> {
        let (triples, literals) = (self.triples.len(), self.len() - self.nodes);
        let values = self.triples.iter().filter(|triple| self.is_literal(triple[2])).count();
        let counts = [
            (triples - values, work.link),
            (values, work.value),
            (self.nodes, work.node),
            (literals, work.literal),
        ];
        let more = counts.iter().map(|&(count, bytes)| count as u64 * bytes).sum();
        let held = size_of_val(&self.triples[..]) + self.dictionary.bytes();
        footprint::check(held as u64, more, &format!("its {triples} triples need"))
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

    /// The literals in order, faster than one by one.
    pub(crate) fn literals(&self) -> impl Iterator<Item = (TermId, TermRef<'_>)> {
        (self.nodes..).map(TermId::from).zip(self.dictionary.terms_from(self.nodes))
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

/// Places the triples by counting those of each subject, which leaves only short runs to sort.
fn sorted(shares: Vec<Vec<[TermId; 3]>>, nodes: usize) -> Vec<[TermId; 3]> {
    let mut next = vec![0; nodes];
    shares.iter().flatten().for_each(|triple| next[triple[0].index()] += 1);
    let total = next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut triples = vec![[TermId::from(0); 3]; total];
    for triple in shares.into_iter().flatten() {
        let next = &mut next[triple[0].index()];
        triples[*next] = triple;
        *next += 1;
    }
    for run in triples.chunk_by_mut(|a, b| a[0] == b[0]) {
        run.sort_unstable_by_key(|triple| (triple[1].index() as u64) << 32 | triple[2].index() as u64);
    }
    triples
}
