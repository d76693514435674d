//! Picks the stars that the entities of a district will have.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::examine::stats::{ClassId, PredicateId};
use crate::generate::mimic::chance::Apportion;
use crate::generate::mimic::layout::{Layout, hub_degree};
use crate::generate::mimic::summary::{Port, Role, Star, Summary};

/// At most one entity in this many is a giant.
const ENTITIES_PER_GIANT: usize = 256;

/// At most one entity in this many is cast for its rare classes and predicates.
const ENTITIES_PER_RARITY: usize = 16;

/// A star, and how many of its entities are left to draw from.
type Stock<'a> = (&'a Star, u64);

/// A star, and what its degree is multiplied by.
type Casting<'a> = (&'a Star, f64);

pub(super) struct Caster<'a> {
    /// The giants, then the stars that a sample might miss.
    certain: Vec<Casting<'a>>,
    pub(super) giants: usize,
    /// The greatest first.
    hubs: Vec<Stock<'a>>,
    others: Vec<Stock<'a>>,
    stretch: f64,
}

fn entities(stocks: &[Stock]) -> u64 {
    stocks.iter().map(|stock| stock.1).sum()
}

impl<'a> Caster<'a> {
    pub(super) fn new(summary: &'a Summary, layout: &Layout, hub_growth: f64) -> Self {
        let degrees: f64 =
            summary.stars.iter().map(|star| star.degree() as f64 * f64::from(star.entities)).sum();
        let least = hub_degree(degrees / layout.release as f64);
        let stocks = summary.stars.iter().map(|star| (star, u64::from(star.entities)));
        let (mut hubs, mut others): (Vec<_>, Vec<_>) = stocks.partition(|(star, _)| star.degree() >= least);
        hubs.sort_by_cached_key(|(star, _)| Reverse(star.degree()));

        let mut certain = Vec::new();
        // A sample of the greatest hubs, repeated in each layer, would be nothing like them. So a sketch that
        // is a fraction of the release has them all, with that fraction of their links.
        if layout.layers > 1 && layout.fraction() < 1.0 {
            for (star, left) in &mut hubs {
                let count = (*left as usize).min(layout.sketch / ENTITIES_PER_GIANT - certain.len());
                certain.extend(std::iter::repeat_n((*star, layout.fraction()), count));
                *left -= count as u64;
            }
        }
        let giants = certain.len();
        if layout.fraction() < 1.0 {
            for index in cover(summary, &others).into_iter().take(layout.sketch / ENTITIES_PER_RARITY) {
                certain.push((others[index].0, 1.0));
                others[index].1 -= 1;
            }
        }
        Self { certain, giants, hubs, others, stretch: layout.hub_stretch(hub_growth) }
    }

    /// Exactly `size` stars.
    ///
    /// The sample is systematic, over stars sorted by class, so each class has its share to within one.
    pub(super) fn cast(&self, size: usize, rng: &mut Rng) -> Vec<Casting<'a>> {
        let mut cast = self.certain.clone();
        let size = (size - cast.len()) as u64;
        let (hubs, others) = (entities(&self.hubs), entities(&self.others));
        let expected = hubs as f64 * size as f64 / (hubs + others) as f64 / self.stretch;
        let wanted = if others == 0 { size } else { (expected.round() as u64).min(size / 4) };
        // One more or fewer of the greatest hubs would change the whole graph, so rounding falls on the least.
        let hub_shares = Apportion::new(wanted, hubs, if wanted < hubs { hubs - 1 } else { 0 });
        let other_shares = Apportion::new(size - wanted, others, rng.below(others));
        for (stocks, mut shares, stretch) in
            [(&self.hubs, hub_shares, self.stretch), (&self.others, other_shares, 1.0)]
        {
            for &(star, left) in stocks {
                cast.extend(std::iter::repeat_n((star, stretch), shares.share(left) as usize));
            }
        }
        cast
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    Class(ClassId),
    Predicate(PredicateId),
    /// With whether the link is a side of a triangle.
    End(Port, bool),
}

/// The places of a few small stars that together have every class and predicate that `stocks` has.
fn cover(summary: &Summary, stocks: &[Stock]) -> Vec<usize> {
    // A predicate of edges needs both ends of one relation. Its most used one is taken.
    let mut uses = FxHashMap::<_, u64>::default();
    for star in &summary.stars {
        for &(Role { port, triangles }, count) in &star.links {
            *uses.entry((port.0, triangles > 0)).or_default() += u64::from(count);
        }
    }
    let mut uses: Vec<_> = uses.into_iter().collect();
    uses.sort_unstable_by_key(|&(relation, uses)| (Reverse(uses), relation));
    let mut seen = FxHashSet::default();
    let mut needed = FxHashSet::default();
    for ((relation, is_side), _) in uses {
        if summary.relations[relation].predicates.iter().flatten().filter(|&&p| seen.insert(p)).count() > 0 {
            needed.extend([0, 1].map(|end| Feature::End(Port(relation, end), is_side)));
        }
    }

    let mut places: Vec<usize> = (0..stocks.len()).collect();
    places.sort_by_cached_key(|&place| stocks[place].0.degree());
    let mut covered = FxHashSet::default();
    places.retain(|&place| {
        let star = stocks[place].0;
        let classes = summary.class_sets[star.classes].iter().copied().map(Feature::Class);
        let values = star.values.iter().map(|&(attribute, _)| summary.attributes[attribute].predicate);
        let predicates = values.chain(star.loops.iter().copied()).map(Feature::Predicate);
        let ends = star.links.iter().map(|(role, _)| Feature::End(role.port, role.triangles > 0));
        let features = classes.chain(predicates).chain(ends.filter(|end| needed.contains(end)));
        features.filter(|&feature| covered.insert(feature)).count() > 0
    });
    places
}
