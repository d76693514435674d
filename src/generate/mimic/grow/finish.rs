//! The last steps in growing a sketch.

use shards::Rng;

use crate::examine::stats::{Edge, PredicateId, Resource};
use crate::generate::mimic::chance::{choose, round};
use crate::generate::mimic::sketch::{MAX_TRIPLES, Sketch, Values};
use crate::generate::mimic::summary::{AttributeId, ClassSetId, Summary};

/// Gives each class set its mean number of each attribute's values, each to a random member.
pub(super) fn scatter_values(sketch: &mut Sketch, summary: &Summary, rng: &mut Rng) {
    let members = sketch.members(summary);
    for &(classes, attribute, rate) in &summary.simplices.values {
        let room = MAX_TRIPLES as usize - sketch.values.len();
        let count = round(rate * members[classes].len() as f64, rng).min(room);
        let subjects = (0..count).filter_map(|_| choose(&members[classes], rng));
        sketch.values.extend(subjects.map(|subject| Values { subject, attribute, count: 1 }));
    }
    sketch.tidy_values(summary);
}

/// Gives a triple to each entity that has none, since it would otherwise not be in the graph.
pub(super) fn mention_all(sketch: &mut Sketch, summary: &Summary, rng: &mut Rng) {
    let mentions = sketch.mentions(summary);
    // A bare entity is untyped, so it takes the place of another untyped one in a new triple.
    let is_untyped = |entity: Resource| summary.class_sets[sketch.classes[entity]].is_empty();
    let edges = || sketch.edges.iter().copied();
    let into: Vec<Edge> = edges().filter(|edge| is_untyped(edge.object)).collect();
    let out_of: Vec<Edge> = edges().filter(|edge| is_untyped(edge.subject)).collect();
    let values: Vec<Values> =
        sketch.values.iter().copied().filter(|values| is_untyped(values.subject)).collect();
    let typed = summary.class_sets.iter().position(|classes| !classes.is_empty()).map(ClassSetId::from);
    for entity in sketch.entities().filter(|&entity| mentions[entity] == 0) {
        if let Some(edge) = choose(&into, rng) {
            sketch.edges.push(Edge { object: entity, ..edge });
        } else if let Some(edge) = choose(&out_of, rng) {
            sketch.edges.push(Edge { subject: entity, ..edge });
        } else if let Some(values) = choose(&values, rng) {
            sketch.values.push(Values { subject: entity, ..values });
        } else if let Some(classes) = typed {
            sketch.classes[entity] = classes;
        } else if !summary.attributes.is_empty() {
            sketch.values.push(Values { subject: entity, attribute: AttributeId(0), count: 1 });
        } else {
            sketch.edges.push(Edge { subject: entity, predicate: PredicateId(0), object: entity });
        }
    }
}
