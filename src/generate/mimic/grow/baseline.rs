//! The paper's baselines: plain random graphs with the releases' mean degree, whose classes and predicates are
//! drawn independently of each other.

use rustc_hash::FxHashSet;
use shards::Rng;

use crate::examine::stats::{Edge, Pair, PredicateId, Resource};
use crate::generate::mimic::base_graph::{BaseGraph, MAX_TRIPLES};
use crate::generate::mimic::sampling::{Weighted, choose, round};
use crate::generate::mimic::summary::{EdgeKind, Summary};

/// The probability that Watts–Strogatz moves an edge's far end: a usual choice, with short paths and most
/// triangles kept.
const REWIRING: f64 = 0.1;

/// Tries at finding an entity that is not linked already. More would lose fewer edges in a dense graph.
const TRIES: usize = 16;

struct Baseline {
    base_graph: BaseGraph,
    /// Edges for each entity.
    degree: f64,
    predicates: Weighted<PredicateId>,
    linked: FxHashSet<Pair>,
}

impl Baseline {
    fn new(summary: &Summary, entities: usize, rng: &mut Rng) -> Self {
        let classes: Weighted<_> = summary.simplices.classes.iter().copied().collect();
        let classes = (0..entities).filter_map(|_| classes.draw(rng).copied()).collect();
        let predicates: Weighted<_> = (summary.simplices.sets.iter())
            .flat_map(|set| {
                set.properties
                    .iter()
                    .map(|&(EdgeKind(_, predicate, _), share)| (predicate, share * set.edges))
            })
            .collect();
        let degree = summary
            .simplices
            .sets
            .iter()
            .map(|set| set.edges)
            .sum::<f64>()
            .min(MAX_TRIPLES as f64 / entities as f64);
        Self {
            base_graph: BaseGraph { classes, ..BaseGraph::default() },
            degree,
            predicates,
            linked: FxHashSet::default(),
        }
    }

    /// Adds an edge in a random direction, unless the two are one entity or are linked already.
    fn link(&mut self, a: Resource, b: Resource, rng: &mut Rng) -> bool {
        let Some(&predicate) = self.predicates.draw(rng) else { return false };
        let is_new = a != b && self.linked.insert(Pair::new(a, b));
        if is_new {
            let (subject, object) = if rng.below(2) == 0 { (a, b) } else { (b, a) };
            self.base_graph.edges.push(Edge { subject, predicate, object });
        }
        is_new
    }
}

/// Each new entity links to earlier ones, in proportion to their degree plus one.
pub(super) fn barabasi_albert(summary: &Summary, entities: usize, rng: &mut Rng) -> BaseGraph {
    let mut graph = Baseline::new(summary, entities, rng);
    let mut ends = Vec::new();
    for entity in graph.base_graph.entities() {
        let earlier = ends.len();
        for _ in 0..round(graph.degree, rng).min(entity.index()) {
            let other = (0..TRIES)
                .find_map(|_| choose(&ends[..earlier], rng).filter(|&other| graph.link(entity, other, rng)));
            ends.extend(other.into_iter().flat_map(|other| [entity, other]));
        }
        ends.push(entity);
    }
    graph.base_graph
}

/// Each entity links to the next few on a ring, or now and then to a random one instead.
pub(super) fn watts_strogatz(summary: &Summary, entities: usize, rng: &mut Rng) -> BaseGraph {
    let mut graph = Baseline::new(summary, entities, rng);
    for entity in graph.base_graph.entities() {
        for step in 1..=round(graph.degree, rng).min(entities - 1) {
            let next = Resource::from((entity.index() + step) % entities);
            if rng.unit() < REWIRING || !graph.link(entity, next, rng) {
                (0..TRIES).any(|_| graph.link(entity, rng.index(entities).into(), rng));
            }
        }
    }
    graph.base_graph
}
