//! Completes a base graph: gives it values if its method made none, and makes sure that every entity is in a
//! triple.

use shards::Rng;

use crate::examine::stats::{Edge, PredicateId, Resource};
use crate::generate::mimic::base_graph::{BaseGraph, MAX_TRIPLES, Values};
use crate::generate::mimic::sampling::{choose, round};
use crate::generate::mimic::summary::{AttributeId, ClassSetId, Summary};

/// Gives each class set its mean number of each attribute's values, each to a random member.
pub(super) fn scatter_values(base_graph: &mut BaseGraph, summary: &Summary, rng: &mut Rng) {
    let members = base_graph.members(summary);
    for &(classes, attribute, rate) in &summary.simplices.values {
        let room = MAX_TRIPLES as usize - base_graph.values.len();
        let count = round(rate * members[classes].len() as f64, rng).min(room);
        let subjects = (0..count).filter_map(|_| choose(&members[classes], rng));
        base_graph.values.extend(subjects.map(|subject| Values { subject, attribute, count: 1 }));
    }
    base_graph.tidy_values(summary);
}

/// Gives a triple to each entity that has none, since it would otherwise not be in the graph.
pub(super) fn mention_all(base_graph: &mut BaseGraph, summary: &Summary, rng: &mut Rng) {
    let mentions = base_graph.mentions(summary);
    // A bare entity is untyped, so it takes the place of another untyped one in a new triple.
    let is_untyped = |entity: Resource| summary.class_sets[base_graph.classes[entity]].is_empty();
    let edges = || base_graph.edges.iter().copied();
    let into: Vec<Edge> = edges().filter(|edge| is_untyped(edge.object)).collect();
    let out_of: Vec<Edge> = edges().filter(|edge| is_untyped(edge.subject)).collect();
    let values: Vec<Values> =
        base_graph.values.iter().copied().filter(|values| is_untyped(values.subject)).collect();
    let typed = summary.class_sets.iter().position(|classes| !classes.is_empty()).map(ClassSetId::from);
    for entity in base_graph.entities().filter(|&entity| mentions[entity] == 0) {
        if let Some(edge) = choose(&into, rng) {
            base_graph.edges.push(Edge { object: entity, ..edge });
        } else if let Some(edge) = choose(&out_of, rng) {
            base_graph.edges.push(Edge { subject: entity, ..edge });
        } else if let Some(values) = choose(&values, rng) {
            base_graph.values.push(Values { subject: entity, ..values });
        } else if let Some(classes) = typed {
            base_graph.classes[entity] = classes;
        } else if !summary.attributes.is_empty() {
            base_graph.values.push(Values { subject: entity, attribute: AttributeId(0), count: 1 });
        } else {
            base_graph.edges.push(Edge { subject: entity, predicate: PredicateId(0), object: entity });
        }
    }
}
