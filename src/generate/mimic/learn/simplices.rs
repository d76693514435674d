//! Sorts a release's simplices into the categories of SimplexKG, and takes the means over releases.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::release::Release;
use crate::examine::stats::{Edge, Resource};
use crate::generate::mimic::summary::{AttributeId, Category, ClassSetId, EdgeKind, SimplexSet, Simplices};

/// The most combinations of classes, and the most kinds of edge, in one category. It bounds the model's size.
/// The rarest are dropped.
const MAX_KINDS: usize = 16_384;

/// The classes at a simplex's corners. Those that it lacks are the default.
type Corners = [ClassSetId; 3];

#[derive(Default)]
pub(super) struct Means {
    sets: [MeanSet; Category::ALL.len()],
    classes: BTreeMap<ClassSetId, f64>,
    /// For each entity of the graph.
    values: BTreeMap<(ClassSetId, AttributeId), f64>,
}

#[derive(Default)]
struct MeanSet {
    nodes: f64,
    edges: f64,
    classes: BTreeMap<Corners, f64>,
    properties: BTreeMap<EdgeKind, f64>,
}

struct Counter<T>(FxHashMap<T, u64>);

impl<T> Default for Counter<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Hash + Ord> Counter<T> {
    fn of(items: impl Iterator<Item = T>) -> Self {
        let mut counter = Self::default();
        items.for_each(|item| counter.add(item));
        counter
    }

    fn add(&mut self, item: T) {
        *self.0.entry(item).or_default() += 1;
    }

    fn total(&self) -> f64 {
        self.0.values().sum::<u64>() as f64
    }

    fn add_to(self, means: &mut BTreeMap<T, f64>, factor: f64) {
        self.0.into_iter().for_each(|(item, count)| *means.entry(item).or_default() += count as f64 * factor);
    }

    fn add_shares_to(self, means: &mut BTreeMap<T, f64>, weight: f64) {
        let factor = weight / self.total();
        let shares = self.0.into_iter().map(|(item, count)| (item, count as f64 * factor));
        commonest(shares).into_iter().for_each(|(item, share)| *means.entry(item).or_default() += share);
    }
}

/// In their own order.
fn commonest<T: Ord>(shares: impl IntoIterator<Item = (T, f64)>) -> Vec<(T, f64)> {
    let mut shares: Vec<_> = shares.into_iter().collect();
    if shares.len() > MAX_KINDS {
        shares.select_nth_unstable_by(MAX_KINDS, |a, b| b.1.total_cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        shares.truncate(MAX_KINDS);
    }
    shares.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    shares
}

#[derive(Default)]
struct Found {
    nodes: u64,
    classes: Counter<Corners>,
    properties: Counter<EdgeKind>,
}

impl Means {
    pub(super) fn add(&mut self, release: &Release, weight: f64) {
        let per_entity = weight / release.classes.len() as f64;
        for (mean, found) in self.sets.iter_mut().zip(find(release)) {
            mean.nodes += found.nodes as f64 * per_entity;
            mean.edges += found.properties.total() * per_entity;
            found.classes.add_shares_to(&mut mean.classes, weight);
            found.properties.add_shares_to(&mut mean.properties, weight);
        }
        Counter::of(release.classes.iter().copied()).add_to(&mut self.classes, per_entity);
        let values = release.values.iter().map(|&(subject, attribute)| (release.classes[subject], attribute));
        Counter::of(values).add_to(&mut self.values, per_entity);
    }

    pub(super) fn finish(self) -> Simplices {
        let mut sets = self.sets.into_iter();
        let sets = Category::ALL.map(|category| {
            let MeanSet { nodes, edges, classes, properties } = sets.next().unwrap_or_default();
            let classes = commonest(classes)
                .into_iter()
                .map(|(corners, share)| (corners[..category.corners()].to_vec(), share));
            SimplexSet { nodes, edges, classes: classes.collect(), properties: commonest(properties) }
        });
        let values = self
            .values
            .into_iter()
            .map(|((set, attribute), rate)| (set, attribute, rate / self.classes[&set]));
        Simplices { sets, values: values.collect(), classes: self.classes.into_iter().collect() }
    }
}

fn find(release: &Release) -> [Found; Category::ALL.len()] {
    let Release { indexed, classes, predicates, .. } = release;
    let topology = &indexed.topology;
    let mut found: [Found; Category::ALL.len()] = Default::default();
    let kind =
        |edge: &Edge| EdgeKind(classes[edge.subject], predicates[edge.predicate], classes[edge.object]);
    let alone = |resource: Resource| [classes[resource], ClassSetId::default(), ClassSetId::default()];

    // The category of the triangles of which each resource is a corner.
    let mut corner_of = vec![None; classes.len()];
    topology.triangles(|corners, _| {
        let is_isolated = corners.iter().all(|&corner| topology.neighbours[corner] == 2);
        let category = if is_isolated { Category::IsolatedTriangle } else { Category::TriangleNetwork };
        corners.into_iter().for_each(|corner| corner_of[corner] = Some(category));
        let mut corners = corners.map(|corner| classes[corner]);
        corners.sort_unstable();
        found[category as usize].classes.add(corners);
    });
    corner_of.iter().flatten().for_each(|&category| found[category as usize].nodes += 1);

    for link in topology.links() {
        let mut ends = topology.ends(link);
        ends.sort_unstable_by_key(|&end| (corner_of[end].is_none(), classes[end]));
        let (category, leaves) =
            match (ends.map(|end| corner_of[end]), ends.map(|end| topology.neighbours[end])) {
                ([Some(category), _], _) if indexed.triangles[link] > 0 => (category, 0),
                ([Some(_), Some(_)], _) => (Category::Bridge, 0),
                ([Some(_), None], [_, 1]) => (Category::Dangling, 1),
                ([Some(_), None], _) => (Category::CrossLink, 0),
                (_, [1, 1]) => (Category::IsolatedLink, 2),
                _ => (Category::LinkNetwork, 0),
            };
        let found = &mut found[category as usize];
        found.nodes += leaves;
        if category.corners() == 2 {
            found.classes.add([classes[ends[0]], classes[ends[1]], ClassSetId::default()]);
        }
        topology.edges_of(link).iter().for_each(|edge| found.properties.add(kind(edge)));
    }

    for resource in indexed.resources().filter(|&resource| topology.neighbours[resource] == 0) {
        found[Category::IsolatedNode as usize].nodes += 1;
        found[Category::IsolatedNode as usize].classes.add(alone(resource));
    }
    for edge in &topology.loops {
        found[Category::SelfLoop as usize].classes.add(alone(edge.subject));
        found[Category::SelfLoop as usize].properties.add(kind(edge));
    }
    found[Category::LinkNetwork as usize].nodes =
        classes.len() as u64 - found.iter().map(|found| found.nodes).sum::<u64>();
    found
}
