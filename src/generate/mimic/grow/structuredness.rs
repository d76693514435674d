//! Brings a sketch's structuredness to the forecast, by taking optional literal properties from entities of
//! a class or giving them to more. No class gains or loses a predicate.

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::examine::stats::{Coherence, PredicateId, Resource};
use crate::generate::mimic::chance::{Urn, choose};
use crate::generate::mimic::sketch::{Sketch, Values};
use crate::generate::mimic::summary::{ClassSetId, Summary};
use crate::generate::mimic::trend::Forecast;

/// A gap that is not worth changing any characteristic set for.
const TOLERANCE: f64 = 0.005;

/// The most that is put down to the luck of the cast. A small graph is more structured by nature.
const MAX_NOISE: f64 = 0.03;

/// The most that a property's use in a class set changes, as a share.
const MAX_CHANGE: f64 = 0.2;

/// The entities of one class set that have one literal property.
struct Holders {
    classes: ClassSetId,
    predicate: PredicateId,
    entities: Vec<Values>,
    changes_left: usize,
}

pub(super) fn steer(sketch: &mut Sketch, summary: &Summary, forecast: &Forecast, rng: &mut Rng) {
    let predicate = |values: &Values| summary.attributes[values.attribute].predicate;
    let mut uses: FxHashSet<_> = sketch.edges.iter().map(|edge| (edge.subject, edge.predicate)).collect();
    let mut holders = FxHashMap::<_, Vec<Values>>::default();
    for values in sketch.values.iter().filter(|values| uses.insert((values.subject, predicate(values)))) {
        holders.entry((sketch.classes[values.subject], predicate(values))).or_default().push(*values);
    }
    let coherence = coherence(sketch, summary, &uses);
    let gap = forecast.structuredness - coherence.structuredness();
    if gap.abs() < TOLERANCE {
        return;
    }

    let members = sketch.members(summary);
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
    let leverage = |holders: &Holders| coherence.leverage(&summary.class_sets[holders.classes]);
    let urn: Urn<usize> =
        optional.iter().map(|holders| leverage(holders) * holders.changes_left as f64).enumerate().collect();

    let mut left = gap.abs().min(forecast.structuredness_step + MAX_NOISE) * coherence.weight();
    for _ in 0..sketch.values.len() {
        let Some(&index) = urn.draw(rng).filter(|_| left > 0.0) else { break };
        let holders = &mut optional[index];
        let Some(held) = choose(&holders.entities, rng).filter(|_| holders.changes_left > 0) else {
            continue;
        };
        let changed = if gap < 0.0 {
            uses.remove(&(held.subject, holders.predicate))
        } else {
            let subject = choose(&members[holders.classes], rng)
                .filter(|&subject| uses.insert((subject, holders.predicate)));
            sketch.values.extend(subject.map(|subject| Values { subject, ..held }));
            subject.is_some()
        };
        if changed {
            holders.changes_left -= 1;
            left -= leverage(holders);
        }
    }
    sketch.values.retain(|values| uses.contains(&(values.subject, predicate(values))));
}

fn coherence(sketch: &Sketch, summary: &Summary, uses: &FxHashSet<(Resource, PredicateId)>) -> Coherence {
    let mut predicates = vec![Vec::new(); sketch.classes.len()];
    uses.iter().for_each(|&(subject, predicate)| predicates[subject].push(predicate));
    let mut coherence = Coherence::new(summary.classes.len());
    for entity in sketch.entities() {
        coherence.add(&summary.class_sets[sketch.classes[entity]], &predicates[entity]);
    }
    coherence
}
