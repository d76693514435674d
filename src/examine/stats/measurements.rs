//! Keeps what `kgsynth stats` shows of one graph, so that the graph itself can be dropped before the next is
//! read.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::{Figures, IndexedGraph, NamedGraphs};
use crate::common::iri::rdf;
use crate::common::note::Note;
use crate::read::{Dataset, TermId};

pub(super) type Counts = BTreeMap<String, u64>;

/// The figures of one graph, with the counts of its classes and predicates.
#[derive(Clone, Debug, Serialize)]
pub struct Measurements {
    #[serde(rename = "graph")]
    pub(super) name: String,
    #[serde(flatten)]
    pub(super) figures: Figures,
    pub(super) named_graphs: NamedGraphs,
    pub(super) classes: Counts,
    pub(super) predicates: Counts,
    /// How many resources have each degree.
    #[serde(skip)]
    pub(super) in_degrees: BTreeMap<u32, u64>,
    #[serde(skip)]
    pub(super) out_degrees: BTreeMap<u32, u64>,
    /// What is not counted.
    #[serde(skip)]
    notes: Vec<Note>,
}

impl Measurements {
    pub(super) fn new(name: String, dataset: &Dataset) -> Self {
        let indexed = IndexedGraph::new(dataset);
        let (mut members, mut uses) = (vec![0; indexed.classes.len()], vec![0; indexed.predicates.len()]);
        indexed.types.iter().for_each(|&(_, class)| members[class] += 1);
        indexed.values.iter().for_each(|&(_, predicate, _)| uses[predicate] += 1);
        indexed.topology.edges().for_each(|edge| uses[edge.predicate] += 1);
        let text =
            |&term: &TermId| dataset.iri(term).map_or_else(|| dataset.term(term).to_string(), str::to_owned);
        let mut predicates: Counts = indexed.predicates.iter().map(text).zip(uses).collect();
        if !indexed.types.is_empty() {
            predicates.insert(rdf!("type").to_owned(), indexed.types.len() as u64);
        }
        Self {
            notes: dataset.notes().iter().cloned().chain(indexed.imports_note(&name)).collect(),
            name,
            classes: indexed.classes.iter().map(text).zip(members).collect(),
            predicates,
            in_degrees: histogram(&indexed.in_degrees),
            out_degrees: histogram(&indexed.out_degrees),
            figures: indexed.figures,
            named_graphs: NamedGraphs::new(dataset.graph_sizes()),
        }
    }

    /// The figures of size and structure.
    pub fn figures(&self) -> &Figures {
        &self.figures
    }

    /// The number and sizes of the named graphs. All else is measured on their union with the default graph.
    pub fn named_graphs(&self) -> &NamedGraphs {
        &self.named_graphs
    }

    /// Each class, with its number of members.
    pub fn classes(&self) -> impl Iterator<Item = (&str, u64)> {
        self.classes.iter().map(|(name, count)| (name.as_str(), *count))
    }

    /// Each predicate's IRI, with its number of triples.
    pub fn predicates(&self) -> impl Iterator<Item = (&str, u64)> {
        self.predicates.iter().map(|(iri, count)| (iri.as_str(), *count))
    }

    /// What was skipped in reading, or is not counted.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

fn histogram(degrees: &[u32]) -> BTreeMap<u32, u64> {
    let mut histogram = BTreeMap::new();
    degrees.iter().for_each(|&degree| *histogram.entry(degree).or_default() += 1);
    histogram
}

/// Each class or predicate of any of the graphs with its count in each, the most used first.
pub(super) fn side_by_side<'a>(
    graphs: &[&'a Measurements],
    counts: fn(&Measurements) -> &Counts,
) -> Vec<(&'a str, Vec<u64>)> {
    let mut rows = BTreeMap::new();
    for (column, graph) in graphs.iter().enumerate() {
        for (name, &count) in counts(graph) {
            rows.entry(name.as_str()).or_insert_with(|| vec![0; graphs.len()])[column] = count;
        }
    }
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|(_, counts)| Reverse(counts.iter().sum::<u64>()));
    rows
}
