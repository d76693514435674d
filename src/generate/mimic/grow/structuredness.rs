//! Brings a base graph's structuredness to the forecast, by taking optional literal properties from entities of
//! a class or giving them to more. No class gains or loses a predicate.

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::examine::stats::{Coherence, PredicateId, Resource};
use crate::generate::mimic::base_graph::{BaseGraph, Values};
use crate::generate::mimic::sampling::{Weighted, choose};
use crate::generate::mimic::summary::{ClassSetId, Summary};
use crate::generate::mimic::trend::Forecast;

/// A gap that is not worth changing any characteristic set for.
const TOLERANCE: f64 = 0.005;

/// The most that is put down to the luck of the selection. A small graph is more structured by nature.
const MAX_NOISE: f64 = 0.03;

/// The most that a property's use in a class set changes, as a share. More meets the forecast more often, and
/// keeps fewer characteristic sets.
const MAX_CHANGE: f64 = 0.2;

/// The entities of one class set that have one literal property.
struct Holders {
    classes: ClassSetId,
    predicate: PredicateId,
    entities: Vec<Values>,
    changes_left: usize,
}

pub(super) fn adjust(base_graph: &mut BaseGraph, summary: &Summary, forecast: &Forecast, rng: &mut Rng) {
    let predicate = |values: &Values| summary.attributes[values.attribute].predicate;
    let mut uses: FxHashSet<_> = base_graph.edges.iter().map(|edge| (edge.subject, edge.predicate)).collect();
    let mut holders = FxHashMap::<_, Vec<Values>>::default();
    for values in base_graph.values.iter().filter(|values| uses.insert((values.subject, predicate(values)))) {
        holders.entry((base_graph.classes[values.subject], predicate(values))).or_default().push(*values);
    }
    let coherence = coherence(base_graph, summary, &uses);
    let gap = forecast.structuredness - coherence.structuredness();
    if gap.abs() < TOLERANCE {
        return;
    }

    let members = base_graph.members(summary);
    let optional =
        holders.into_iter().filter(|((classes, _), entities)| entities.len() < members[*classes].len());
    let mut optional: Vec<Holders> = optional
        .map(|((classes, predicate), entities)| Holders {
            classes,
            predicate,
            changes_left: (entities.len() as f64 * MAX_CHANGE) as usize,
            entities,
        })
        .collect();
    optional.sort_unstable_by_key(|holders| (holders.classes, holders.predicate));
    let gain_per_use = |holders: &Holders| coherence.gain_per_use(&summary.class_sets[holders.classes]);
    let weighted_items: Weighted<usize> = optional
        .iter()
        .map(|holders| gain_per_use(holders) * holders.changes_left as f64)
        .enumerate()
        .collect();

    let mut left = gap.abs().min(forecast.structuredness_step + MAX_NOISE) * coherence.weight();
    for _ in 0..base_graph.values.len() {
        let Some(&index) = weighted_items.draw(rng).filter(|_| left > 0.0) else { break };
        let holders = &mut optional[index];
        let Some(held) = choose(&holders.entities, rng).filter(|_| holders.changes_left > 0) else {
            continue;
        };
        let changed = if gap < 0.0 {
            uses.remove(&(held.subject, holders.predicate))
        } else {
            let subject = choose(&members[holders.classes], rng)
                .filter(|&subject| uses.insert((subject, holders.predicate)));
            base_graph.values.extend(subject.map(|subject| Values { subject, ..held }));
            subject.is_some()
        };
        if changed {
            holders.changes_left -= 1;
            left -= gain_per_use(holders);
        }
    }
    base_graph.values.retain(|values| uses.contains(&(values.subject, predicate(values))));
}

fn coherence(
    base_graph: &BaseGraph,
    summary: &Summary,
    uses: &FxHashSet<(Resource, PredicateId)>,
) -> Coherence {
    let mut predicates = vec![Vec::new(); base_graph.classes.len()];
    uses.iter().for_each(|&(subject, predicate)| predicates[subject].push(predicate));
    let mut coherence = Coherence::new(summary.classes.len());
    for entity in base_graph.entities() {
        coherence.add(&summary.class_sets[base_graph.classes[entity]], &predicates[entity]);
    }
    coherence
}
