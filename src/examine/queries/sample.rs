//! The triples that were kept of a graph, indexed for the search.

use std::collections::BTreeMap;

use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;
use rustc_hash::FxHashMap;

use super::node::{Node, id};

shards::id! {
    pub(super) NodeId,
    pub(super) PredicateId
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub(super) subject: NodeId,
    pub(super) object: NodeId,
    pub(super) predicate: PredicateId,
}

/// What is known of one predicate while the sample grows.
#[derive(Default)]
struct Usage {
    /// The ids of subjects and objects.
    pairs: Vec<(u64, u64)>,
    /// The subjects that were counted, and the sum of the squares of their numbers of triples.
    subjects: u64,
    squared_triples: u128,
}

/// Takes triples in any order.
#[derive(Default)]
pub(super) struct Collector {
    nodes: BTreeMap<u64, Node>,
    predicates: BTreeMap<String, Usage>,
    /// The nodes whose neighbourhood was read, and whether all their predicates were kept.
    explored: FxHashMap<u64, bool>,
}

impl Collector {
    pub(super) fn add(&mut self, subject: &Node, predicate: &str, object: &Node) {
        for node in [subject, object] {
            self.nodes.entry(node.id).or_insert_with(|| node.clone());
        }
        self.usage(predicate).pairs.push((subject.id, object.id));
    }

    /// Records that one subject has so many `triples` with this predicate in the whole graph.
    pub(super) fn count_subject(&mut self, predicate: &str, triples: u64) {
        let usage = self.usage(predicate);
        usage.subjects += 1;
        usage.squared_triples += u128::from(triples).pow(2);
    }

    pub(super) fn mark_explored(&mut self, node: u64, has_all_predicates: bool) {
        self.explored.insert(node, has_all_predicates);
    }

    /// The resources whose neighbourhood was not read. Classes are left alone: all paths meet in them.
    pub(super) fn unexplored(&self) -> Vec<Node> {
        let ends = self.predicates.iter().flat_map(|(iri, usage)| {
            let is_type = iri == rdf::TYPE.as_str();
            usage
                .pairs
                .iter()
                .flat_map(move |&(subject, object)| [subject, if is_type { subject } else { object }])
        });
        let mut ids: Vec<u64> = ends.filter(|id| !self.explored.contains_key(id)).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.iter().map(|id| &self.nodes[id]).filter(|node| node.is_resource()).cloned().collect()
    }

    fn usage(&mut self, predicate: &str) -> &mut Usage {
        self.predicates.entry(predicate.to_owned()).or_default()
    }

    pub(super) fn finish(self) -> Sample {
        let nodes: Vec<Node> = self.nodes.into_values().collect();
        let place = |id| NodeId(nodes.partition_point(|node| node.id < id) as u32);
        let (mut by_subject, mut predicates) = (Vec::new(), Vec::new());
        for ((iri, usage), predicate) in self.predicates.into_iter().zip((0..).map(PredicateId)) {
            let edge = |(subject, object)| Edge { subject: place(subject), object: place(object), predicate };
            by_subject.extend(usage.pairs.into_iter().map(edge));
            let fan_out = (usage.squared_triples as f64 / usage.subjects as f64).sqrt().max(1.0);
            predicates.push(Predicate { iri, fan_out });
        }
        by_subject.sort_unstable();
        by_subject.dedup();
        let mut by_predicate = by_subject.clone();
        by_predicate.sort_unstable_by_key(|edge| (edge.predicate, edge.object, edge.subject));
        let is_known = nodes.iter().map(|node| self.explored.get(&node.id) == Some(&true)).collect();
        Sample { nodes, is_known, predicates, by_subject, by_predicate }
    }
}

struct Predicate {
    iri: String,
    fan_out: f64,
}

/// Numbers follow the terms, so nothing here depends on the order in which triples came.
pub(super) struct Sample {
    nodes: Vec<Node>,
    /// For each node, whether the sample shows every predicate that it has in the graph.
    is_known: Vec<bool>,
    /// Sorted by IRI.
    predicates: Vec<Predicate>,
    by_subject: Vec<Edge>,
    by_predicate: Vec<Edge>,
}

impl Sample {
    pub(super) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node]
    }

    pub(super) fn find_node(&self, iri: &str) -> Option<NodeId> {
        let id = id(NamedNodeRef::new_unchecked(iri).into());
        self.nodes.binary_search_by_key(&id, |node| node.id).ok().map(NodeId::from)
    }

    pub(super) fn iri(&self, predicate: PredicateId) -> &str {
        &self.predicates[predicate].iri
    }

    pub(super) fn find_predicate(&self, iri: &str) -> Option<PredicateId> {
        let place = self.predicates.binary_search_by(|other| other.iri.as_str().cmp(iri));
        place.ok().map(PredicateId::from)
    }

    /// How many objects a subject has: the quadratic mean, since hubs decide the size of a join.
    pub(super) fn fan_out(&self, predicate: PredicateId) -> f64 {
        self.predicates[predicate].fan_out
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
