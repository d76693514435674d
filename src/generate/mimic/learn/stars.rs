//! Counts how many of a release's entities have each star, in a list of bounded length.

use rustc_hash::{FxHashMap, FxHashSet};

use super::release::Release;
use crate::examine::stats::Resource;
use crate::generate::mimic::layout::hub_degree;
use crate::generate::mimic::sampling::Apportion;
use crate::generate::mimic::summary::{Star, StubKind};

/// About the most stars in a model, hubs apart. It bounds the model's size. Past it, the rare ones are sampled.
const MAX_STARS: u64 = 50_000;

/// `kinds` has each end of each link.
pub(super) fn learn(release: &Release, mut kinds: Vec<(Resource, StubKind)>) -> Vec<Star> {
    kinds.sort_unstable_by_key(|&(owner, _)| owner);
    let mut loops: Vec<_> = release
        .indexed
        .topology
        .loops
        .iter()
        .map(|edge| (edge.subject, release.predicates[edge.predicate]))
        .collect();
    loops.sort_unstable();

    let mean_degree = kinds.len() as f64 / release.classes.len() as f64;
    let (mut kinds, mut values, mut loops) = (&kinds[..], &release.values[..], &loops[..]);
    let mut counts = FxHashMap::<Star, u32>::default();
    let mut star = Star::default();
    for resource in release.indexed.resources() {
        star.classes = release.classes[resource];
        count_each(take(&mut kinds, resource), &mut star.links);
        count_each(take(&mut values, resource), &mut star.values);
        star.loops.clear();
        star.loops.extend(take(&mut loops, resource));
        if let Some(count) = counts.get_mut(&star) {
            *count += 1;
        } else {
            counts.insert(star.clone(), 1);
        }
    }
    let mut stars: Vec<Star> = counts.into_iter().map(|(star, entities)| Star { entities, ..star }).collect();
    stars.sort_unstable();
    sample(&mut stars, MAX_STARS, hub_degree(mean_degree));
    stars
}

/// Takes the items of `owner` from the front of a list that is sorted by owner.
fn take<'a, T: Copy>(
    list: &mut &'a [(Resource, T)],
    owner: Resource,
) -> impl Iterator<Item = T> + use<'a, T> {
    let (own, rest) = list.split_at(list.iter().take_while(|item| item.0 == owner).count());
    *list = rest;
    own.iter().map(|item| item.1)
}

/// Fills `counts` with each distinct item, in order, and how often it comes.
fn count_each<T: Copy + Ord>(items: impl Iterator<Item = T>, counts: &mut Vec<(T, u32)>) {
    counts.clear();
    counts.extend(items.map(|item| (item, 1)));
    counts.sort_unstable();
    counts.dedup_by(|later, first| {
        first.1 += u32::from(later.0 == first.0);
        later.0 == first.0
    });
}

/// Keeps a systematic sample of the rare stars, each standing for the ones around it, and the first star
/// with each attribute.
fn sample(stars: &mut Vec<Star>, limit: u64, hub_degree: u64) {
    if stars.len() as u64 <= limit {
        return;
    }
    let step = stars.iter().map(|star| u64::from(star.entities)).sum::<u64>().div_ceil(limit);
    let mut shares = Apportion::new(1, step, step / 2);
    let mut attributes = FxHashSet::default();
    stars.retain_mut(|star| {
        let is_first = star.values.iter().filter(|values| attributes.insert(values.0)).count() > 0;
        if u64::from(star.entities) < step && star.degree() < hub_degree && !is_first {
            star.entities = (shares.share(star.entities.into()) * step) as u32;
        }
        star.entities > 0
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::mimic::summary::{LinkTypeEnd, LinkTypeId};

    #[test]
    fn sampling_keeps_the_hubs_and_the_number_of_entities() {
        let kind = StubKind { type_end: LinkTypeEnd { link_type: LinkTypeId(0), end: 0 }, triangles: 0 };
        let star = |degree| Star { links: vec![(kind, degree)], entities: 1, ..Star::default() };
        let mut stars: Vec<Star> = (1..=1000).map(star).collect();
        sample(&mut stars, 100, 991);
        assert_eq!(stars.len(), 109);
        assert_eq!(stars.iter().map(|star| star.entities).sum::<u32>(), 1000);
        assert_eq!(stars[99..], (991..=1000).map(star).collect::<Vec<_>>());
    }
}
