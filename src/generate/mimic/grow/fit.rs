//! Removes or adds triples until a base graph has the number asked for, keeping its entities and their classes.

use rustc_hash::FxHashSet;
use shards::Rng;

use super::acyclic::Ranks;
use crate::examine::stats::Edge;
use crate::generate::mimic::base_graph::{BaseGraph, MAX_TRIPLES};
use crate::generate::mimic::sampling::choose;
use crate::generate::mimic::summary::Summary;

/// Failures in a row after which a base graph is taken to be full. More would fill the last gaps of a dense one.
const MAX_FAILURES: u32 = 10_000;

/// Comes as near to `triples` as it can.
pub(in crate::generate::mimic) fn fit(
    base_graph: &mut BaseGraph,
    summary: &Summary,
    triples: u64,
    rng: &mut Rng,
) {
    let present = base_graph.triples(summary);
    if present > triples {
        remove_triples(base_graph, summary, present - triples, rng);
    } else {
        add_triples(base_graph, summary, triples.min(MAX_TRIPLES).saturating_sub(present), rng);
    }
}

#[derive(Clone, Copy)]
enum Triple {
    Edge(u32),
    Value(u32),
}

fn remove_triples(base_graph: &mut BaseGraph, summary: &Summary, mut surplus: u64, rng: &mut Rng) {
    let mut mentions = base_graph.mentions(summary);
    let values = base_graph
        .values
        .iter()
        .zip(0..)
        .flat_map(|(values, index)| (0..values.count).map(move |_| Triple::Value(index)));
    let mut triples: Vec<Triple> =
        (0..base_graph.edges.len() as u32).map(Triple::Edge).chain(values).collect();
    rng.shuffle(&mut triples);
    let mut kept = vec![true; base_graph.edges.len()];
    let classes: FxHashSet<_> = base_graph.named.iter().map(|named| named.0).collect();
    let is_class = |entity| classes.contains(&entity);
    for triple in triples {
        let (subject, object) = match triple {
            Triple::Edge(index) => {
                (base_graph.edges[index as usize].subject, base_graph.edges[index as usize].object)
            }
            Triple::Value(index) => {
                (base_graph.values[index as usize].subject, base_graph.values[index as usize].subject)
            }
        };
        let is_hierarchy = matches!(triple, Triple::Edge(_)) && is_class(subject) && is_class(object);
        if surplus > 0 && !is_hierarchy && mentions[subject] > 1 && mentions[object] > 1 {
            surplus -= 1;
            mentions[subject] -= 1;
            mentions[object] -= u64::from(subject != object);
            match triple {
                Triple::Edge(index) => kept[index as usize] = false,
                Triple::Value(index) => base_graph.values[index as usize].count -= 1,
            }
        }
    }
    let mut kept = kept.into_iter();
    base_graph.edges.retain(|_| kept.next() == Some(true));
    base_graph.values.retain(|values| values.count > 0);
}

/// Gives random subjects one more object of a predicate that they have, of a class that it has.
fn add_triples(base_graph: &mut BaseGraph, summary: &Summary, mut lack: u64, rng: &mut Rng) {
    if lack == 0 {
        return;
    }
    let members = base_graph.members(summary);
    let limits: Vec<u64> = summary.attributes.iter().map(|attribute| attribute.distinct()).collect();
    let mut seen: FxHashSet<Edge> = base_graph.edges.iter().copied().collect();
    let (edges, values) = (base_graph.edges.len(), base_graph.values.len());
    let (mut failures, ranks) = (0, Ranks::new(base_graph, summary));
    while lack > 0 && failures < MAX_FAILURES && edges + values > 0 {
        let index = rng.index(edges + values);
        let added = if let Some(values) = index.checked_sub(edges).map(|index| &mut base_graph.values[index])
        {
            let has_room = u64::from(values.count) < limits[values.attribute];
            values.count += u32::from(has_room);
            has_room
        } else {
            let like = base_graph.edges[index];
            let edge =
                choose(&members[base_graph.classes[like.object]], rng).map(|object| Edge { object, ..like });
            let edge =
                edge.filter(|&edge| edge.subject != edge.object && ranks.allow(&edge) && seen.insert(edge));
            base_graph.edges.extend(edge);
            edge.is_some()
        };
        lack -= u64::from(added);
        failures = if added { 0 } else { failures + 1 };
    }
}
