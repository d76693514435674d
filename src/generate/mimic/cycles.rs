//! Finds cycles among the edges of one predicate.

use rustc_hash::FxHashMap;

use crate::examine::stats::Resource;

/// Ranks the ends of some edges so that as many as a depth-first search can manage lead downwards. All do if there
/// is no cycle. Ranks start at 1.
pub(super) fn ranks(edges: impl Iterator<Item = (Resource, Resource)>) -> FxHashMap<Resource, u32> {
    let mut edges = Vec::from_iter(edges);
    edges.sort_unstable();
    let first_of = |subject: Resource| edges.partition_point(|edge| edge.0 < subject);
    // An entity that is still on the stack has the rank 0.
    let (mut ranks, mut finished) = (FxHashMap::default(), 0);
    for &(start, _) in &edges {
        let mut stack = Vec::new();
        let mut next = Some(start);
        loop {
            if let Some(entity) = next.take().filter(|entity| !ranks.contains_key(entity)) {
                ranks.insert(entity, 0);
                stack.push((entity, first_of(entity)));
            }
            let Some((entity, edge)) = stack.last_mut() else { break };
            next = edges.get(*edge).filter(|edge| edge.0 == *entity).map(|edge| edge.1);
            *edge += 1;
            if next.is_none() {
                finished += 1;
                ranks.insert(*entity, finished);
                stack.pop();
            }
        }
    }
    ranks
}

pub(super) fn has_cycle(edges: &[(Resource, Resource)]) -> bool {
    // Most predicates never lead on from an object, and that is quick to see.
    let subjects: rustc_hash::FxHashSet<Resource> = edges.iter().map(|edge| edge.0).collect();
    let onward = Vec::from_iter(edges.iter().copied().filter(|edge| subjects.contains(&edge.1)));
    let ranks = ranks(onward.iter().copied());
    onward.iter().any(|(subject, object)| ranks[subject] <= ranks[object])
}
