//! The triples that were kept of a graph, indexed for the search.

use super::index::Index;
use super::node::Node;

shards::id! {
    pub(super) NodeId,
    pub(super) PredicateId
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub(super) subject: NodeId,
    pub(super) object: NodeId,
    pub(super) predicate: PredicateId,
    /// Its graph, if that has a name and is in the sample.
    pub(super) graph: Option<NodeId>,
}

/// Numbers follow the terms' ids, so nothing here depends on the order in which triples came.
pub(super) struct Sample {
    pub(super) has_graphs: bool,
    nodes: Vec<Node>,
    /// For each node, whether the sample shows every predicate that it has in the graph.
    is_known: Vec<bool>,
    /// The id and the fan-out of each.
    predicates: Vec<(u64, f64)>,
    by_subject: Vec<Edge>,
    by_predicate: Vec<Edge>,
}

impl Sample {
    pub(super) fn new(
        index: &Index,
        mut nodes: Vec<Node>,
        triples: &[[u64; 4]],
        is_known: impl Fn(u64) -> bool,
    ) -> Self {
        nodes.sort_unstable_by_key(|node| node.id);
        let used = crate::common::sorted(triples.iter().map(|triple| triple[1]));
        let place = |id| NodeId(nodes.partition_point(|node| node.id < id) as u32);
        let by_subject =
            crate::common::sorted(triples.iter().map(|&[subject, predicate, object, graph]| Edge {
                graph: nodes.binary_search_by_key(&graph, |node| node.id).ok().map(NodeId::from),
                subject: place(subject),
                object: place(object),
                predicate: PredicateId(used.partition_point(|&id| id < predicate) as u32),
            }));
        let mut by_predicate = by_subject.clone();
        by_predicate.sort_unstable_by_key(|edge| (edge.predicate, edge.object, edge.subject));
        let predicates =
            used.iter().map(|&id| (id, index.predicate(id).map_or(1.0, |it| it.fan_out))).collect();
        let is_known = nodes.iter().map(|node| is_known(node.id)).collect();
        Self { has_graphs: index.size.has_graphs, nodes, is_known, predicates, by_subject, by_predicate }
    }

    pub(super) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }

    pub(super) fn find_node(&self, id: u64) -> Option<NodeId> {
        self.nodes.binary_search_by_key(&id, |node| node.id).ok().map(NodeId::from)
    }

    pub(super) fn id(&self, predicate: PredicateId) -> u64 {
        self.predicates[predicate].0
    }

    pub(super) fn find_predicate(&self, id: u64) -> Option<PredicateId> {
        self.predicates.binary_search_by_key(&id, |predicate| predicate.0).ok().map(PredicateId::from)
    }

    pub(super) fn fan_out(&self, predicate: PredicateId) -> f64 {
        self.predicates[predicate].1
    }

    /// The edges that fit, and perhaps others with the same subject.
    pub(super) fn candidates(
        &self,
        subject: Option<NodeId>,
        predicate: Option<PredicateId>,
        object: Option<NodeId>,
    ) -> &[Edge] {
        match (subject, predicate, object) {
            (Some(subject), _, Some(object)) => {
                run(&self.by_subject, (subject, object), |edge| (edge.subject, edge.object))
            }
            (Some(subject), _, None) => run(&self.by_subject, subject, |edge| edge.subject),
            (None, Some(predicate), Some(object)) => {
                run(&self.by_predicate, (predicate, object), |edge| (edge.predicate, edge.object))
            }
            (None, Some(predicate), None) => run(&self.by_predicate, predicate, |edge| edge.predicate),
            (None, None, _) => &self.by_subject,
        }
    }

    /// Whether it is certain that the whole graph has no triple with this subject and predicate.
    pub(super) fn lacks(&self, subject: NodeId, predicate: PredicateId) -> bool {
        self.is_known[subject]
            && self.candidates(Some(subject), None, None).iter().all(|edge| edge.predicate != predicate)
    }
}

/// The edges with this key, in a list that is sorted by it.
fn run<K: Ord>(edges: &[Edge], wanted: K, key: impl Fn(&Edge) -> K) -> &[Edge] {
    let rest = &edges[edges.partition_point(|edge| key(edge) < wanted)..];
    &rest[..rest.partition_point(|edge| key(edge) == wanted)]
}
