//! A synthetic graph that is small enough to hold, with the number of each entity's values but not their text.

use super::summary::{AttributeId, ClassSetId, Summary};
use crate::examine::stats::{Edge, Resource};

/// The most triples in a base graph. It bounds the time and memory of planning. A larger release is only
/// sampled.
pub(super) const MAX_TRIPLES: u64 = 1 << 21;

#[derive(Debug, Default)]
pub(super) struct BaseGraph {
    /// One for each entity.
    pub(super) classes: Vec<ClassSetId>,
    /// This many entities, from the first on, are hubs with only the base graph's fraction of their links.
    pub(super) partial_hubs: usize,
    /// For each entity, the first of those that stay in one layer with it. It is empty if each is on its own.
    pub(super) leaders: Vec<Resource>,
    /// The entities that all communities share, in order.
    pub(super) shared: Vec<Resource>,
    /// The entities that are classes, with their places among those of the model's structure.
    pub(super) named: Vec<(Resource, u32)>,
    /// No edge is here twice.
    pub(super) edges: Vec<Edge>,
    /// No pair of subject and attribute is here twice.
    pub(super) values: Vec<Values>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Values {
    pub(super) subject: Resource,
    pub(super) attribute: AttributeId,
    pub(super) count: u32,
}

impl BaseGraph {
    pub(super) fn add(&mut self, classes: ClassSetId) -> Resource {
        self.classes.push(classes);
        (self.classes.len() - 1).into()
    }

    pub(super) fn entities(&self) -> impl Iterator<Item = Resource> + use<> {
        (0..self.classes.len()).map(Resource::from)
    }

    /// The entities of each class set.
    pub(super) fn members(&self, summary: &Summary) -> Vec<Vec<Resource>> {
        let mut members = vec![Vec::new(); summary.class_sets.len()];
        self.entities().for_each(|entity| members[self.classes[entity]].push(entity));
        members
    }

    pub(super) fn triples(&self, summary: &Summary) -> u64 {
        let types: usize = self.classes.iter().map(|&classes| summary.class_sets[classes].len()).sum();
        (types + self.edges.len()) as u64
            + self.values.iter().map(|values| u64::from(values.count)).sum::<u64>()
    }

    /// How many triples name each entity.
    pub(super) fn mentions(&self, summary: &Summary) -> Vec<u64> {
        let mut mentions: Vec<u64> =
            self.classes.iter().map(|&set| summary.class_sets[set].len() as u64).collect();
        for edge in &self.edges {
            mentions[edge.subject] += 1;
            mentions[edge.object] += u64::from(edge.subject != edge.object);
        }
        self.values.iter().for_each(|values| mentions[values.subject] += u64::from(values.count));
        mentions
    }

    /// Sorts the values, merges those of one subject and attribute, and keeps each to what the source has.
    pub(super) fn tidy_values(&mut self, summary: &Summary) {
        self.values.sort_unstable();
        self.values.dedup_by(|later, first| {
            let same = (later.subject, later.attribute) == (first.subject, first.attribute);
            first.count = first.count.saturating_add(if same { later.count } else { 0 });
            same
        });
        let limits: Vec<u64> =
            summary.attributes.iter().map(|attribute| attribute.distinct().min(MAX_TRIPLES)).collect();
        let mut room = 2 * MAX_TRIPLES as u32;
        self.values.retain_mut(|values| {
            values.count = values.count.min(limits[values.attribute] as u32).min(room);
            room -= values.count;
            values.count > 0
        });
    }
}
