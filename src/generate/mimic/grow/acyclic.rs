//! Takes the cycles out of the predicates that have none in the source.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use super::stub_graph::{StubGraph, StubId};
use crate::examine::stats::{Edge, Pair, PredicateId, Resource};
use crate::generate::mimic::base_graph::BaseGraph;
use crate::generate::mimic::cycles::{has_cycle, ranks};
use crate::generate::mimic::sampling::choose;
use crate::generate::mimic::summary::{LinkTypeEnd, Summary};

/// Links that are tried in exchange for one that leads upwards.
const TRIES: usize = 32;

/// Swaps the ends of links that close a cycle, where that is possible. No star changes.
pub(super) fn swap_cycles_away(graph: &mut StubGraph, summary: &Summary, rng: &mut Rng) {
    let mut by_predicate = BTreeMap::<PredicateId, Vec<StubId>>::new();
    for (index, stub) in graph.stubs.iter().enumerate() {
        let LinkTypeEnd { link_type, end } = stub.type_end;
        let own = summary.link_types[link_type].predicates[usize::from(end)].iter();
        own.filter(|it| summary.structure.acyclic.contains(it))
            .for_each(|&it| by_predicate.entry(it).or_default().push(index.into()));
    }
    for stubs in by_predicate.into_values() {
        let edges =
            Vec::from_iter(stubs.iter().map(|&stub| (graph.stubs[stub].owner, graph.stubs[stub].neighbour)));
        if !has_cycle(&edges) {
            continue;
        }
        let ranks = ranks(edges.into_iter());
        let mut alike = FxHashMap::<_, Vec<StubId>>::default();
        for &stub in &stubs {
            let own = &graph.stubs[stub];
            [Some(own.group), None]
                .into_iter()
                .for_each(|group| alike.entry((own.type_end, group)).or_default().push(stub));
        }
        for stub in stubs {
            let own = graph.stubs[stub];
            if ranks[&own.owner] > ranks[&own.neighbour] {
                continue;
            }
            let leads_down =
                |from: Resource, to: Resource| ranks[&from] > ranks[&to] && graph.is_free(from, to);
            // A link leaves its community only if nothing there will do.
            let groups = (0..2 * TRIES).map(|attempt| (attempt < TRIES).then_some(own.group));
            let mut others = groups
                .filter_map(|group| choose(&alike[&(own.type_end, group)], rng))
                .map(|it| graph.stubs[it]);
            if let Some(other) =
                others.find(|it| leads_down(own.owner, it.neighbour) && leads_down(it.owner, own.neighbour))
            {
                graph.swap(stub, other.mate);
            }
        }
    }
}

/// For each predicate without cycles, ranks in which its edges lead downwards. Those that have none rank lowest.
pub(super) struct Ranks(FxHashMap<PredicateId, FxHashMap<Resource, u32>>);

impl Ranks {
    pub(super) fn new(base_graph: &BaseGraph, summary: &Summary) -> Self {
        let mut edges: FxHashMap<_, Vec<_>> =
            summary.structure.acyclic.iter().map(|&it| (it, Vec::new())).collect();
        for edge in &base_graph.edges {
            edges.get_mut(&edge.predicate).into_iter().for_each(|own| own.push((edge.subject, edge.object)));
        }
        Self(edges.into_iter().map(|(predicate, edges)| (predicate, ranks(edges.into_iter()))).collect())
    }

    pub(super) fn allow(&self, edge: &Edge) -> bool {
        self.0.get(&edge.predicate).is_none_or(|ranks| ranks.get(&edge.subject) > ranks.get(&edge.object))
    }
}

/// Drops the links that still close a cycle.
pub(super) fn drop_cycles(base_graph: &mut BaseGraph, summary: &Summary) {
    let ranks = Ranks::new(base_graph, summary);
    let pair = |edge: &Edge| Pair::new(edge.subject, edge.object);
    let closing: FxHashSet<Pair> =
        base_graph.edges.iter().filter(|edge| !ranks.allow(edge)).map(pair).collect();
    base_graph.edges.retain(|edge| !closing.contains(&pair(edge)));
}
