//! Sorts the links of a base graph into local networks, and decides where each network's hubs lie.
//!
//! A community stays whole within its layer, so the networks are those of the links between communities.
//! All hubs of one copy of a network are in one layer, and a link between two hubs stays within its layer. So
//! a triangle stays whole whichever layer that is, and many copies of a network can share one copy of a hub.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::examine::stats::{LinkId, Pair, Resource, Topology};
use crate::generate::mimic::base_graph::BaseGraph;
use crate::generate::mimic::layout::hub_degree;

/// Which layer the hubs of each copy of a network are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum HubPlacement {
    /// Each layer has one.
    Even,
    /// Low layers are far more likely, so one copy of a hub outgrows the others.
    Skewed,
    /// Only the lowest layers have any: the network has a hub that the base graph holds a fraction of.
    Lowest,
    /// The hub is one of a stock that hardly grows, so nearly all are in layer 0.
    Shared,
}

/// A network is named after one of its links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layering {
    Plain(LinkId),
    OneHub {
        hub: Resource,
        network: LinkId,
        placement: HubPlacement,
    },
    /// Within a community, or between two hubs.
    SameLayer,
}

/// By link. The base graph's partial hubs are kept in the lowest layers, and the other hubs are skewed if
/// `hubs_grow`.
pub(super) fn layerings(
    topology: &Topology,
    is_bare: &[bool],
    base_graph: &BaseGraph,
    hubs_grow: bool,
) -> Vec<Layering> {
    let least = hub_degree(2.0 * topology.links().len() as f64 / topology.neighbours.len() as f64);
    let (partial_hubs, mut is_alone) = (base_graph.partial_hubs, vec![true; is_bare.len()]);
    let leader = |entity: Resource| base_graph.leaders.get(entity.index()).copied().unwrap_or(entity);
    for entity in (0..is_bare.len()).map(Resource::from).filter(|&entity| leader(entity) != entity) {
        (is_alone[entity], is_alone[leader(entity)]) = (false, false);
    }
    let is_shared = |entity: &Resource| base_graph.shared.binary_search(entity).is_ok();
    let is_hub = |end: &Resource| {
        is_alone[*end]
            && (end.index() < partial_hubs
                || is_shared(end)
                || hubs_grow && u64::from(topology.neighbours[*end]) >= least)
    };
    let hubs = |link: LinkId| topology.ends(link).into_iter().filter(is_hub);

    let mut parents: Vec<LinkId> = topology.links().collect();
    let stays = |link: LinkId| {
        let [a, b] = topology.ends(link);
        leader(a) == leader(b) || hubs(link).count() == 2
    };
    let mut join = |a: LinkId, b: LinkId| {
        let (a, b) = (root(&mut parents, a), root(&mut parents, b));
        parents[a.max(b)] = a.min(b);
        a
    };
    topology.triangles(|_, sides| _ = sides.into_iter().filter(|&side| !stays(side)).reduce(&mut join));
    // The members of a community that share a neighbour share its copy too, which keeps their squares.
    let mut firsts = FxHashMap::default();
    for link in topology.links().filter(|&link| !stays(link)) {
        let [a, b] = topology.ends(link);
        if is_alone[a] != is_alone[b] {
            join(*firsts.entry(Pair::new(leader(a), leader(b))).or_insert(link), link);
        }
    }
    let networks: Vec<LinkId> = topology.links().map(|link| root(&mut parents, link)).collect();

    let mut placements = vec![HubPlacement::Skewed; networks.len()];
    let mut shares = FxHashMap::<(Resource, LinkId), u32>::default();
    let mut hub_links = Vec::new();
    for link in topology.links() {
        for hub in hubs(link) {
            let is_to_non_hub = hubs(link).count() == 1;
            let share = shares.entry((hub, networks[link])).or_default();
            *share += 1;
            hub_links.push((is_to_non_hub, hub, link));
            if hub.index() < partial_hubs {
                placements[networks[link]] = HubPlacement::Lowest;
            } else if is_shared(&hub) && placements[networks[link]] == HubPlacement::Skewed {
                placements[networks[link]] = HubPlacement::Shared;
            }
        }
    }
    // Every copy of a hub keeps an edge of each of its predicates, and so its characteristic set, unless that
    // would stop it from growing. One with no class and no value keeps a link in any case, so as to exist.
    hub_links.sort_unstable_by_key(|&(is_to_non_hub, hub, link)| {
        (hub, is_to_non_hub, shares[&(hub, networks[link])], link)
    });
    for own in hub_links.chunk_by(|a, b| a.1 == b.1) {
        let mut predicates = FxHashSet::default();
        for (index, &(_, hub, link)) in own.iter().enumerate() {
            let edges = topology.edges_of(link).iter().filter(|edge| edge.subject == hub);
            let is_needed = edges.filter(|edge| predicates.insert(edge.predicate)).count() > 0;
            let is_small = shares[&(hub, networks[link])] * 4 <= topology.neighbours[hub];
            if is_needed && is_small || index == 0 && is_bare[hub] {
                placements[networks[link]] = HubPlacement::Even;
            }
        }
    }

    let layering = |link: LinkId| {
        let (mut hubs, network) = (hubs(link), networks[link]);
        match (hubs.next(), hubs.next()) {
            _ if stays(link) => Layering::SameLayer,
            (None, _) => Layering::Plain(network),
            (Some(hub), _) => Layering::OneHub { hub, network, placement: placements[network] },
        }
    };
    topology.links().map(layering).collect()
}

fn root(parents: &mut [LinkId], mut link: LinkId) -> LinkId {
    while parents[link] != link {
        parents[link] = parents[parents[link]];
        link = parents[link];
    }
    link
}
