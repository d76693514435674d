//! Learns what holds of a release beyond its stars: its communities, the entities that all of those share, the
//! predicates that have no cycle, and the hierarchy of the classes that are entities too.

use std::collections::BTreeMap;

use super::communities::{self, Communities};
use super::release::Release;
use crate::common::iri::rdfs;
use crate::examine::stats::{PredicateId, Resource};
use crate::generate::mimic::cycles::has_cycle;
use crate::generate::mimic::structure::{NamedClass, Structure};
use crate::generate::mimic::trend::MAX_HUB_GROWTH;
use crate::read::{Dataset, TermId};

/// Entities are a shared stock if fewer than this share of them are used only once, so that new ones are rare, and
/// if fewer than the next share of their links stay in a community.
const MOST_USED_ONCE: f64 = 0.3;
const MOST_LOYALTY: f64 = 0.6;
/// Fewer say too little about how their number grows.
const FEWEST_SHARED: usize = 20;
/// A bound on the model's size. Past it, classes are entities like any other.
const MAX_NAMED: usize = 10_000;

/// Where each resource lies.
pub(super) struct Places {
    pub(super) communities: Communities,
    pub(super) is_shared: Vec<bool>,
    /// The places of classes among those of the [`Structure`].
    pub(super) classes: BTreeMap<Resource, u32>,
}

/// The structure, as yet without its communities. `levels` are the [`communities::labels`] of the whole release.
pub(super) fn learn(dataset: &Dataset, release: &Release, mut levels: Vec<Vec<u32>>) -> (Structure, Places) {
    let topology = &release.indexed.topology;

    let mut loyalty = communities::loyalty(topology, &levels);
    let (is_shared, shared_growth) = shared(release, &loyalty);
    if is_shared.contains(&true) {
        // They have drawn together some entities that have nothing else in common.
        levels = communities::labels(topology, |resource| is_shared[resource]);
        loyalty = communities::loyalty(topology, &levels);
    }
    let (classes, named) = named_classes(dataset, release);
    let is_apart = |resource: Resource| is_shared[resource] || classes.contains_key(&resource);
    let communities = Communities::new(topology, &levels, &loyalty, is_apart);

    let mut edges = BTreeMap::<PredicateId, Vec<_>>::new();
    for edge in topology.edges() {
        edges.entry(release.predicates[edge.predicate]).or_default().push((edge.subject, edge.object));
    }
    let acyclic =
        edges.into_iter().filter(|(_, edges)| !has_cycle(edges)).map(|(predicate, _)| predicate).collect();
    (
        Structure { communities: Vec::new(), acyclic, shared_growth, classes: named },
        Places { communities, is_shared, classes },
    )
}

/// Which entities are only referred to, again and again and from all sides, and how their links grow.
///
/// The share of a vocabulary that is used once is the power by which it grows (Heaps' law).
fn shared(release: &Release, loyalty: &[f64]) -> (Vec<bool>, f64) {
    let indexed = release.indexed;
    let mut sorts = vec![None; loyalty.len()];
    // Untyped entities are told apart by a predicate that leads to them.
    let typed: rustc_hash::FxHashSet<Resource> = indexed.types.iter().map(|it| it.0).collect();
    for edge in indexed.topology.edges().filter(|edge| indexed.out_degrees[edge.object] == 0) {
        let predicate = (!typed.contains(&edge.object)).then_some(edge.predicate);
        sorts[edge.object].get_or_insert((release.classes[edge.object], predicate));
    }
    let mut members = BTreeMap::<_, Vec<Resource>>::new();
    indexed
        .resources()
        .for_each(|it| sorts[it].into_iter().for_each(|sort| members.entry(sort).or_default().push(it)));
    let (mut is_shared, mut all, mut all_once) = (vec![false; loyalty.len()], 0.0, 0.0);
    for members in members.into_values().filter(|members| members.len() >= FEWEST_SHARED) {
        let links = |member: &Resource| f64::from(indexed.topology.neighbours[*member]);
        let once = members.iter().filter(|member| links(member) <= 1.0).count() as f64;
        let staying: f64 = members.iter().map(|member| links(member) * loyalty[*member]).sum();
        if once < MOST_USED_ONCE * members.len() as f64
            && staying < MOST_LOYALTY * members.iter().map(links).sum::<f64>()
        {
            members.iter().for_each(|&member| is_shared[member] = true);
            (all, all_once) = (all + members.len() as f64, all_once + once);
        }
    }
    (is_shared, if all > 0.0 { (1.0 - all_once / all).min(MAX_HUB_GROWTH) } else { 0.0 })
}

fn named_classes(dataset: &Dataset, release: &Release) -> (BTreeMap<Resource, u32>, Vec<NamedClass>) {
    let (subclass_of, resources) = (dataset.find(rdfs!("subClassOf")), &release.indexed.terms);
    let is_resource = |term: TermId| resources.binary_search(&term).is_ok() && dataset.is_iri(term);
    let mut above = BTreeMap::<TermId, Vec<TermId>>::new();
    for &[subject, predicate, object] in dataset.triples() {
        if Some(predicate) == subclass_of && is_resource(object) {
            above.entry(subject).or_default().push(object);
        }
    }
    let mut pending = release.indexed.classes.clone();
    pending.retain(|&class| is_resource(class));
    let mut named = std::collections::BTreeSet::new();
    while let Some(class) = pending.pop() {
        if named.insert(class) {
            pending.extend(above.get(&class).into_iter().flatten());
        }
    }
    let named = Vec::from_iter(named.iter().copied().filter(|_| named.len() <= MAX_NAMED));
    let place = |class: &TermId| named.binary_search(class).ok().map(|place| place as u32);
    let places = resources.iter().zip(release.indexed.resources());
    let places = places.filter_map(|(term, resource)| Some((resource, place(term)?))).collect();
    let class = |class: &TermId| NamedClass {
        iri: dataset.iri(*class).unwrap_or_default().to_owned(),
        above: above.get(class).into_iter().flatten().filter_map(place).collect(),
    };
    (places, named.iter().map(class).collect())
}
