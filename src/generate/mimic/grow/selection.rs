//! Picks a star for each entity of a region, so that even a small one has every class in about its share.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::examine::stats::{ClassId, PredicateId};
use crate::generate::mimic::layout::{Layout, hub_degree};
use crate::generate::mimic::sampling::Apportion;
use crate::generate::mimic::summary::{LinkTypeEnd, Star, StubKind, Summary};

/// At most one entity in this many is a partial hub, so that hubs do not crowd out the sample.
const ENTITIES_PER_PARTIAL_HUB: usize = 256;

/// At most one entity in this many is selected for its rare classes and predicates. More would miss fewer of
/// them, and distort the shares of the others.
const ENTITIES_PER_RARE_STAR: usize = 16;
/// At most one entity in this many is selected for being a class.
const ENTITIES_PER_CLASS: usize = 2;

#[derive(Clone, Copy)]
struct Available<'a> {
    star: &'a Star,
    /// How many of its entities are left to draw from.
    entities: u64,
}

/// The star of one new entity.
#[derive(Clone, Copy)]
pub(super) struct Selected<'a> {
    pub(super) star: &'a Star,
    /// What its degree is multiplied by.
    pub(super) degree_factor: f64,
}

pub(super) struct StarSelector<'a> {
    /// The partial hubs, then the stars that a sample might miss.
    certain: Vec<Selected<'a>>,
    pub(super) partial_hubs: usize,
    /// The greatest first.
    hubs: Vec<Available<'a>>,
    others: Vec<Available<'a>>,
    degree_factor: f64,
}

fn entities(available: &[Available]) -> u64 {
    available.iter().map(|each| each.entities).sum()
}

impl<'a> StarSelector<'a> {
    /// It selects among the stars that are in no community, or with `takes_all`, among all.
    pub(super) fn new(summary: &'a Summary, layout: &Layout, hub_growth: f64, takes_all: bool) -> Self {
        let degrees: f64 =
            summary.stars.iter().map(|star| star.degree() as f64 * f64::from(star.entities)).sum();
        let least = hub_degree(degrees / layout.release as f64);
        let named = summary
            .stars
            .iter()
            .filter(|star| star.class.is_some())
            .take(layout.layer_entities / layout.regions / ENTITIES_PER_CLASS);
        let named = Vec::from_iter(named);
        let is_own =
            |star: &&Star| (takes_all || star.community.is_none()) && named.binary_search(star).is_err();
        let available = summary
            .stars
            .iter()
            .filter(is_own)
            .map(|star| Available { star, entities: u64::from(star.entities) });
        let (mut hubs, mut others): (Vec<_>, Vec<_>) =
            available.partition(|Available { star, .. }| star.degree() >= least);
        hubs.sort_by_cached_key(|Available { star, .. }| Reverse(star.degree()));

        let mut certain = Vec::new();
        // A sample of the greatest hubs, repeated in each layer, would be nothing like them. So a base graph that
        // is a fraction of the release has them all, with that fraction of their links.
        if layout.layers > 1 && layout.fraction() < 1.0 {
            for Available { star, entities: left } in &mut hubs {
                let count =
                    (*left as usize).min(layout.layer_entities / ENTITIES_PER_PARTIAL_HUB - certain.len());
                certain
                    .extend(std::iter::repeat_n(Selected { star, degree_factor: layout.fraction() }, count));
                *left -= count as u64;
            }
        }
        let partial_hubs = certain.len();
        let degree_factor = layout.fraction().min(1.0);
        certain.extend(named.iter().map(|&star| Selected { star, degree_factor }));
        if layout.fraction() < 1.0 && !takes_all {
            // The communities that are selected may lack a rare class too.
            let grouped = summary.stars.iter().filter(|star| star.community.is_some());
            let grouped = Vec::from_iter(grouped.map(|star| Available { star, entities: 1 }));
            let rare =
                cover(summary, &grouped).into_iter().take(layout.layer_entities / ENTITIES_PER_RARE_STAR);
            certain.extend(rare.map(|index| Selected { star: grouped[index].star, degree_factor: 1.0 }));
        }
        if layout.fraction() < 1.0 {
            for index in
                cover(summary, &others).into_iter().take(layout.layer_entities / ENTITIES_PER_RARE_STAR)
            {
                certain.push(Selected { star: others[index].star, degree_factor: 1.0 });
                others[index].entities -= 1;
            }
        }
        Self { certain, partial_hubs, hubs, others, degree_factor: layout.hub_degree_factor(hub_growth) }
    }

    /// How many of a region's `size` entities it gives, if communities of so many `others` give the rest.
    pub(super) fn share_of(&self, size: usize, release: u64, others: u64) -> usize {
        let due = (size as f64 * (1.0 - others as f64 / release as f64)).round() as usize;
        if entities(&self.hubs) + entities(&self.others) == 0 && others > 0 {
            self.certain.len()
        } else {
            due.max(self.certain.len())
        }
    }

    /// Exactly `size` stars.
    ///
    /// The sample is systematic, over stars sorted by class, so each class has its share to within one.
    pub(super) fn select(&self, size: usize, rng: &mut Rng) -> Vec<Selected<'a>> {
        let mut selected = self.certain.clone();
        let size = (size - selected.len()) as u64;
        let (hubs, others) = (entities(&self.hubs), entities(&self.others));
        if hubs + others == 0 {
            selected.extend(self.certain.iter().cycle().take(size as usize));
            return selected;
        }
        let expected = hubs as f64 * size as f64 / (hubs + others) as f64 / self.degree_factor;
        let wanted = if others == 0 {
            size
        } else {
            (expected.round() as u64).min(size.saturating_sub(1).min(hubs.max(size / 4)))
        };
        // One more or fewer of the greatest hubs would change the whole graph, so rounding falls on the least.
        let hub_shares = Apportion::new(wanted, hubs, if wanted < hubs { hubs - 1 } else { 0 });
        let other_shares = Apportion::new(size - wanted, others, rng.below(others));
        for (available, mut shares, degree_factor) in
            [(&self.hubs, hub_shares, self.degree_factor), (&self.others, other_shares, 1.0)]
        {
            for &Available { star, entities: left } in available {
                selected.extend(std::iter::repeat_n(
                    Selected { star, degree_factor },
                    shares.share(left) as usize,
                ));
            }
        }
        selected
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    Class(ClassId),
    Predicate(PredicateId),
    /// With whether the link is a side of a triangle.
    End(LinkTypeEnd, bool),
}

/// The places of a few small stars that together have every class and predicate that `available` has.
fn cover(summary: &Summary, available: &[Available]) -> Vec<usize> {
    // A predicate of edges needs both ends of one link type. Its most used one is taken.
    let mut uses = FxHashMap::<_, u64>::default();
    for star in &summary.stars {
        for &(StubKind { type_end, triangles, .. }, count) in &star.links {
            *uses.entry((type_end.link_type, triangles > 0)).or_default() += u64::from(count);
        }
    }
    let mut uses: Vec<_> = uses.into_iter().collect();
    uses.sort_unstable_by_key(|&(link_type, uses)| (Reverse(uses), link_type));
    let mut seen = FxHashSet::default();
    let mut needed = FxHashSet::default();
    for ((link_type, is_side), _) in uses {
        if summary.link_types[link_type].predicates.iter().flatten().filter(|&&p| seen.insert(p)).count() > 0
        {
            needed.extend([0, 1].map(|end| Feature::End(LinkTypeEnd { link_type, end }, is_side)));
        }
    }

    let mut places: Vec<usize> = (0..available.len()).collect();
    places.sort_by_cached_key(|&place| available[place].star.degree());
    let mut covered = FxHashSet::default();
    places.retain(|&place| {
        let star = available[place].star;
        let classes = summary.class_sets[star.classes].iter().copied().map(Feature::Class);
        let values = star.values.iter().map(|&(attribute, _)| summary.attributes[attribute].predicate);
        let predicates = values.chain(star.loops.iter().copied()).map(Feature::Predicate);
        let ends = star.links.iter().map(|(kind, _)| Feature::End(kind.type_end, kind.triangles > 0));
        let features = classes.chain(predicates).chain(ends.filter(|end| needed.contains(end)));
        features.filter(|&feature| covered.insert(feature)).count() > 0
    });
    places
}
