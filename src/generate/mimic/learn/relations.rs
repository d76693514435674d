//! The kinds of link in a release.

use std::cmp::Reverse;

use super::release::Release;
use crate::examine::stats::Resource;
use crate::generate::mimic::summary::{Port, Relation, RelationId, Role};
use shards::Interner;

/// The most relations that keep the classes at their ends. Without a limit, a graph with very many class sets
/// would have a relation for each link, and its model would be a copy of it.
const MAX_CLASSED: usize = 4096;

/// The relations, and each end of each link.
pub(super) fn learn(release: &Release) -> (Vec<Relation>, Vec<(Resource, Role)>) {
    let topology = &release.facts.topology;
    let mut relations = Interner::<RelationId, Relation>::default();
    let mut relation = Relation::default();
    let mut roles = Vec::with_capacity(2 * topology.links().len());
    for link in topology.links() {
        let mut ends = topology.ends(link);
        relation.ends = Some(ends.map(|end| release.classes[end]));
        for (end, predicates) in ends.into_iter().zip(&mut relation.predicates) {
            let edges = topology.bundle(link).iter().filter(|edge| edge.subject == end);
            predicates.clear();
            predicates.extend(edges.map(|edge| release.predicates[edge.predicate]));
            predicates.sort_unstable();
        }
        // Predicates decide first, so that a relation keeps its direction if it loses its classes.
        let side = |end: usize| (&relation.predicates[end], release.classes[ends[end]]);
        if side(0) < side(1) {
            ends.reverse();
            relation.ends.iter_mut().for_each(|classes| classes.reverse());
            relation.predicates.reverse();
        }
        let (number, triangles) = (relations.intern_ref(&relation), rounded(release.facts.triangles[link]));
        roles.extend([0, 1].map(|end| (ends[usize::from(end)], Role { port: Port(number, end), triangles })));
    }

    let mut met = relations.into_items();
    let mut uses = vec![0u64; met.len()];
    roles.iter().for_each(|(_, role)| uses[role.port.0] += 1);
    if met.len() > MAX_CLASSED {
        let (_, &mut too_few, _) =
            uses.clone().select_nth_unstable_by_key(MAX_CLASSED, |&uses| Reverse(uses));
        met.iter_mut().zip(uses).filter(|&(_, uses)| uses <= too_few).for_each(|(rare, _)| rare.ends = None);
    }
    let mut merged = Interner::<RelationId, Relation>::default();
    let numbers: Vec<RelationId> = met.iter().map(|relation| merged.intern_ref(relation)).collect();
    let (relations, places) = merged.into_sorted();
    let is_symmetric: Vec<bool> = relations.iter().map(Relation::is_symmetric).collect();
    for (_, Role { port: Port(relation, end), .. }) in &mut roles {
        *relation = places[numbers[*relation]];
        *end = if is_symmetric[*relation] { 0 } else { *end };
    }
    (relations, roles)
}

/// To four significant bits, so that hubs do not have a role for every link.
fn rounded(count: u32) -> u32 {
    let step = 1 << (u32::BITS - count.leading_zeros()).saturating_sub(4);
    count / step * step + step / 2
}
