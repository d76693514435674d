//! Finds what each blank node hangs from. All the triples of a blank node are in one shard.

use rustc_hash::FxHashMap;
use shards::{Batch, Node};

/// Blank nodes that link to each other share an owner: the first other subject that links to any of them, or else
/// the lowest of themselves. One that is its own owner may be left out.
pub(super) fn owners(batch: &Batch) -> FxHashMap<u64, Node> {
    let mut lower = FxHashMap::<u64, u64>::default();
    let mut links = Vec::new();
    for (subject, _, object) in batch.triples() {
        match (subject, object) {
            (Node::Blank(one), Node::Blank(other)) => {
                let (one, other) = (lowest(&mut lower, one), lowest(&mut lower, other));
                lower.extend((one != other).then_some((one.max(other), one.min(other))));
            }
            (_, Node::Blank(blank)) => links.push((blank, subject)),
            _ => {}
        }
    }
    let mut owners = FxHashMap::with_capacity_and_hasher(links.len() + lower.len(), Default::default());
    for (blank, subject) in links {
        owners.entry(lowest(&mut lower, blank)).or_insert(subject);
    }
    for blank in Vec::from_iter(lower.keys().copied()) {
        let root = lowest(&mut lower, blank);
        owners.insert(blank, owners.get(&root).copied().unwrap_or(Node::Blank(root)));
    }
    owners
}

/// Follows `lower` to its end, and halves the way for the next time.
fn lowest(lower: &mut FxHashMap<u64, u64>, mut blank: u64) -> u64 {
    while let Some(&next) = lower.get(&blank) {
        let Some(&further) = lower.get(&next) else { return next };
        lower.insert(blank, further);
        blank = further;
    }
    blank
}
