//! Thins or thickens a sketch to a number of triples, keeping its entities and their classes.

use rustc_hash::FxHashSet;
use shards::Rng;

use crate::examine::stats::Edge;
use crate::generate::mimic::chance::choose;
use crate::generate::mimic::sketch::{MAX_TRIPLES, Sketch};
use crate::generate::mimic::summary::Summary;

/// Failures in a row after which a sketch is taken to be full.
const MAX_FAILURES: u32 = 10_000;

/// Comes as near to `triples` as it can.
pub(in crate::generate::mimic) fn fit(sketch: &mut Sketch, summary: &Summary, triples: u64, rng: &mut Rng) {
    let present = sketch.triples(summary);
    if present > triples {
        thin(sketch, summary, present - triples, rng);
    } else {
        thicken(sketch, summary, triples.min(MAX_TRIPLES).saturating_sub(present), rng);
    }
}

#[derive(Clone, Copy)]
enum Triple {
    Edge(u32),
    Value(u32),
}

fn thin(sketch: &mut Sketch, summary: &Summary, mut surplus: u64, rng: &mut Rng) {
    let mut mentions = sketch.mentions(summary);
    let values = sketch
        .values
        .iter()
        .zip(0..)
        .flat_map(|(values, index)| (0..values.count).map(move |_| Triple::Value(index)));
    let mut triples: Vec<Triple> = (0..sketch.edges.len() as u32).map(Triple::Edge).chain(values).collect();
    rng.shuffle(&mut triples);
    let mut kept = vec![true; sketch.edges.len()];
    for triple in triples {
        let (subject, object) = match triple {
            Triple::Edge(index) => {
                (sketch.edges[index as usize].subject, sketch.edges[index as usize].object)
            }
            Triple::Value(index) => {
                (sketch.values[index as usize].subject, sketch.values[index as usize].subject)
            }
        };
        if surplus > 0 && mentions[subject] > 1 && mentions[object] > 1 {
            surplus -= 1;
            mentions[subject] -= 1;
            mentions[object] -= u64::from(subject != object);
            match triple {
                Triple::Edge(index) => kept[index as usize] = false,
                Triple::Value(index) => sketch.values[index as usize].count -= 1,
            }
        }
    }
    let mut kept = kept.into_iter();
    sketch.edges.retain(|_| kept.next() == Some(true));
    sketch.values.retain(|values| values.count > 0);
}

/// Gives random subjects one more object of a predicate that they have, of a class that it has.
fn thicken(sketch: &mut Sketch, summary: &Summary, mut lack: u64, rng: &mut Rng) {
    if lack == 0 {
        return;
    }
    let members = sketch.members(summary);
    let limits: Vec<u64> = summary.attributes.iter().map(|attribute| attribute.distinct()).collect();
    let mut seen: FxHashSet<Edge> = sketch.edges.iter().copied().collect();
    let (edges, values) = (sketch.edges.len(), sketch.values.len());
    let mut failures = 0;
    while lack > 0 && failures < MAX_FAILURES && edges + values > 0 {
        let index = rng.index(edges + values);
        let added = if let Some(values) = index.checked_sub(edges).map(|index| &mut sketch.values[index]) {
            let has_room = u64::from(values.count) < limits[values.attribute];
            values.count += u32::from(has_room);
            has_room
        } else {
            let like = sketch.edges[index];
            let edge =
                choose(&members[sketch.classes[like.object]], rng).map(|object| Edge { object, ..like });
            let edge = edge.filter(|&edge| edge.subject != edge.object && seen.insert(edge));
            sketch.edges.extend(edge);
            edge.is_some()
        };
        lack -= u64::from(added);
        failures = if added { 0 } else { failures + 1 };
    }
}
