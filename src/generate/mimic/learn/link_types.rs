//! Sorts a release's links into link types, so that edges which come together, such as a pair of inverses,
//! stay so.

use std::cmp::Reverse;

use super::communities::Communities;
use super::release::Release;
use crate::examine::stats::Resource;
use crate::generate::mimic::summary::{LinkType, LinkTypeEnd, LinkTypeId, StubKind};
use shards::Interner;

/// The most link types that keep the classes at their ends. Without a limit, a graph with very many class sets
/// would have a link type for each link, and its model would be a copy of it.
const MAX_CLASSED: usize = 4096;

/// The link types, and each end of each link.
pub(super) fn learn(
    release: &Release,
    communities: &Communities,
) -> (Vec<LinkType>, Vec<(Resource, StubKind)>) {
    let topology = &release.indexed.topology;
    let mut link_types = Interner::<LinkTypeId, LinkType>::default();
    let mut link_type = LinkType::default();
    let mut kinds = Vec::with_capacity(2 * topology.links().len());
    for link in topology.links() {
        let mut ends = topology.ends(link);
        link_type.ends = Some(ends.map(|end| release.classes[end]));
        for (end, predicates) in ends.into_iter().zip(&mut link_type.predicates) {
            let edges = topology.edges_of(link).iter().filter(|edge| edge.subject == end);
            predicates.clear();
            predicates.extend(edges.map(|edge| release.predicates[edge.predicate]));
            predicates.sort_unstable();
        }
        // Predicates decide first, so that a link type keeps its direction if it loses its classes.
        let side = |end: usize| (&link_type.predicates[end], release.classes[ends[end]]);
        if side(0) < side(1) {
            ends.reverse();
            link_type.ends.iter_mut().for_each(|classes| classes.reverse());
            link_type.predicates.reverse();
        }
        let (number, triangles) =
            (link_types.intern_ref(&link_type), rounded(release.indexed.triangles[link]));
        let scope = communities.scope(ends);
        kinds.extend([0, 1].map(|end| {
            (
                ends[usize::from(end)],
                StubKind { type_end: LinkTypeEnd { link_type: number, end }, triangles, scope },
            )
        }));
    }

    let mut met = link_types.into_items();
    let mut uses = vec![0u64; met.len()];
    kinds.iter().for_each(|(_, kind)| uses[kind.type_end.link_type] += 1);
    if met.len() > MAX_CLASSED {
        let (_, &mut too_few, _) =
            uses.clone().select_nth_unstable_by_key(MAX_CLASSED, |&uses| Reverse(uses));
        met.iter_mut().zip(uses).filter(|&(_, uses)| uses <= too_few).for_each(|(rare, _)| rare.ends = None);
    }
    let mut merged = Interner::<LinkTypeId, LinkType>::default();
    let numbers: Vec<LinkTypeId> = met.iter().map(|link_type| merged.intern_ref(link_type)).collect();
    let (link_types, places) = merged.into_sorted();
    let is_symmetric: Vec<bool> = link_types.iter().map(LinkType::is_symmetric).collect();
    for (_, StubKind { type_end: LinkTypeEnd { link_type, end }, .. }) in &mut kinds {
        *link_type = places[numbers[*link_type]];
        *end = if is_symmetric[*link_type] { 0 } else { *end };
    }
    (link_types, kinds)
}

/// To four significant bits, so that hubs do not have a kind of stub for every link.
fn rounded(count: u32) -> u32 {
    let step = 1 << (u32::BITS - count.leading_zeros()).saturating_sub(4);
    count / step * step + step / 2
}
