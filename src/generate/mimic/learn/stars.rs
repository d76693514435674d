//! Counts how many of a release's entities have each star, in a list of bounded length.

use rustc_hash::{FxHashMap, FxHashSet};

use super::release::Release;
use super::structure::Places;
use crate::examine::stats::Resource;
use crate::generate::mimic::layout::hub_degree;
use crate::generate::mimic::sampling::Apportion;
use crate::generate::mimic::structure::{Community, CommunityId};
use crate::generate::mimic::summary::{Star, StubKind};

/// About the most stars in a model, hubs apart. It bounds the model's size. Past it, the rare ones are sampled.
const MAX_STARS: u64 = 50_000;

/// The stars, and the communities that they are in. `kinds` has each end of each link.
pub(super) fn learn(
    release: &Release,
    mut kinds: Vec<(Resource, StubKind)>,
    places: Places,
) -> (Vec<Star>, Vec<Community>) {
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
        (star.community, star.is_shared) =
            (places.communities.narrowest[resource], places.is_shared[resource]);
        star.class = places.classes.get(&resource).copied();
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
    let communities = sample_communities(&mut stars, places.communities.all);
    let (mut grouped, mut others): (Vec<_>, Vec<_>) =
        stars.into_iter().partition(|star| star.community.is_some());
    sample(&mut others, MAX_STARS - (grouped.len() as u64).min(MAX_STARS / 2), hub_degree(mean_degree));
    grouped.append(&mut others);
    grouped.sort_unstable();
    (grouped, communities)
}

/// Keeps whole communities with about as many stars as a model may have, each standing for several, and those that
/// have the first star with a class or an attribute.
fn sample_communities(stars: &mut Vec<Star>, all: Vec<Community>) -> Vec<Community> {
    let step =
        (stars.iter().filter(|star| star.community.is_some()).count() as u64).div_ceil(MAX_STARS) as u32;
    if step <= 1 {
        return all;
    }
    let mut widest = Vec::new();
    all.iter().enumerate().for_each(|(own, it)| widest.push(it.parent.map_or(own, |parent| widest[parent])));
    let mut sizes = vec![0u64; all.len()];
    stars.iter().for_each(|star| {
        star.community.into_iter().for_each(|it| sizes[widest[it]] += u64::from(star.entities))
    });
    let mut by_size = Vec::from_iter((0..all.len()).filter(|&it| all[it].parent.is_none()));
    by_size.sort_by_key(|&community| sizes[community]);
    let mut copies = vec![0; all.len()];
    for alike in by_size.chunks(step as usize) {
        copies[alike[alike.len() / 2]] = alike.len() as u32;
    }
    let features =
        |star: &Star| Vec::from_iter(star.values.iter().map(|it| Err(it.0)).chain([Ok(star.classes)]));
    let is_kept = |star: &Star, copies: &[u32]| star.community.is_none_or(|it| copies[widest[it]] > 0);
    let mut seen: FxHashSet<_> =
        stars.iter().filter(|star| is_kept(star, &copies)).flat_map(features).collect();
    let (mut kept, mut numbers) = (Vec::new(), vec![None; all.len()]);
    for (number, community) in all.iter().enumerate().filter(|&(it, _)| copies[widest[it]] > 0) {
        numbers[number] = Some(CommunityId::from(kept.len()));
        kept.push(Community {
            parent: community.parent.and_then(|it| numbers[it]),
            copies: copies[widest[number]],
        });
    }
    stars.retain_mut(|star| {
        let Some(community) = star.community else { return true };
        star.community = numbers[community];
        if star.community.is_some() {
            star.entities = star.entities.saturating_mul(copies[widest[community]]);
            return true;
        }
        // A rare star outlives its community, and its links then go anywhere.
        star.links.iter_mut().for_each(|(kind, _)| kind.scope = 0);
        star.links.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0 };
            later.0 == first.0
        });
        features(star).into_iter().filter(|&feature| seen.insert(feature)).count() > 0
    });
    kept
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
        if u64::from(star.entities) < step && star.degree() < hub_degree && !is_first && star.class.is_none()
        {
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
        let kind =
            StubKind { type_end: LinkTypeEnd { link_type: LinkTypeId(0), end: 0 }, triangles: 0, scope: 0 };
        let star = |degree| Star { links: vec![(kind, degree)], entities: 1, ..Star::default() };
        let mut stars: Vec<Star> = (1..=1000).map(star).collect();
        sample(&mut stars, 100, 991);
        assert_eq!(stars.len(), 109);
        assert_eq!(stars.iter().map(|star| star.entities).sum::<u32>(), 1000);
        assert_eq!(stars[99..], (991..=1000).map(star).collect::<Vec<_>>());
    }
}
