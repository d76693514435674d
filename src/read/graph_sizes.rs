//! Counts the distinct triples of each graph, without keeping the graphs' names.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use oxrdf::{NamedOrBlankNode, NamedOrBlankNodeRef};

use super::dictionary::TermId;

const DEFAULT: u64 = 0;

#[derive(Clone, Debug, Default)]
pub(crate) struct GraphSizes {
    /// The triples of each named graph, in rising order.
    pub(crate) named: Vec<u64>,
    /// Those of the default graph.
    pub(crate) default: u64,
}

/// Where the graph changes in one thread's share of the triples.
#[derive(Default)]
pub(super) struct GraphChanges {
    current: Option<NamedOrBlankNode>,
    /// The index of a triple, and a hash of its graph's name. Those before the first are in the default graph.
    changes: Vec<(usize, u64)>,
}

impl GraphChanges {
    pub(super) fn has_named(&self) -> bool {
        !self.changes.is_empty()
    }

    pub(super) fn enter(&mut self, graph: Option<NamedOrBlankNodeRef<'_>>, index: usize) {
        if graph != self.current.as_ref().map(NamedOrBlankNode::as_ref) {
            let hash = |name| BuildHasherDefault::<DefaultHasher>::default().hash_one(name).max(DEFAULT + 1);
            self.changes.push((index, graph.map_or(DEFAULT, hash)));
            self.current = graph.map(NamedOrBlankNodeRef::into_owned);
        }
    }
}

impl GraphSizes {
    /// None if there is no named graph.
    pub(super) fn count(shares: &[(&GraphChanges, &[[TermId; 3]])]) -> Option<Self> {
        shares.iter().find(|(graphs, _)| graphs.has_named())?;
        let mut quads = Vec::with_capacity(shares.iter().map(|share| share.1.len()).sum());
        for (graphs, triples) in shares {
            let (mut start, mut graph) = (0, DEFAULT);
            for &(end, next) in graphs.changes.iter().chain(&[(triples.len(), DEFAULT)]) {
                quads.extend(
                    triples[start..end].iter().map(|triple| (graph, triple.map(|id| id.index() as u32))),
                );
                (start, graph) = (end, next);
            }
        }
        quads.sort_unstable();
        quads.dedup();
        let (default, named) = quads.split_at(quads.partition_point(|quad| quad.0 == DEFAULT));
        let mut named = Vec::from_iter(named.chunk_by(|a, b| a.0 == b.0).map(|graph| graph.len() as u64));
        named.sort_unstable();
        Some(Self { named, default: default.len() as u64 })
    }
}
