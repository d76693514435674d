//! Joins the loose ends of stars into links, relation by relation: a configuration model.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::{Rng, hash};

use crate::examine::stats::{Pair, Resource};
use crate::generate::mimic::chance::{choose, round};
use crate::generate::mimic::summary::{Port, RelationId, Role, Summary};

/// Tries at finding another partner for an end whose own is taken.
const TRIES: u32 = 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub(super) owner: Resource,
    pub(super) role: Role,
}

/// The loose ends at one port.
#[derive(Default)]
struct Pool {
    /// One for each owner. These give an entity its characteristic set, so they are the last to go.
    first: Vec<End>,
    further: Vec<End>,
}

/// Loose ends, by relation.
#[derive(Default)]
pub(super) struct Pools(BTreeMap<RelationId, [Pool; 2]>);

impl Pools {
    /// An owner's ends must be added together.
    pub(super) fn add(&mut self, owner: Resource, role: Role, mut count: usize) {
        let Port(relation, end) = role.port;
        let pool = &mut self.0.entry(relation).or_default()[usize::from(end)];
        if pool.first.last().is_none_or(|last| last.owner != owner) {
            pool.first.push(End { owner, role });
            count -= 1;
        }
        pool.further.extend(std::iter::repeat_n(End { owner, role }, count));
    }
}

impl Pool {
    /// The most ends that it can have. Where no owner has two, as for a functional property, none is given two.
    fn limit(&self) -> usize {
        if self.further.is_empty() { self.first.len() } else { usize::MAX }
    }

    /// `count` ends, in random order. Owners gain or lose in proportion to their further ends.
    fn take(self, count: usize, rng: &mut Rng) -> Vec<End> {
        let Self { first: mut ends, mut further } = self;
        rng.shuffle(&mut ends);
        rng.shuffle(&mut further);
        ends.extend(&further);
        ends.truncate(count);
        ends.extend((ends.len()..count).filter_map(|_| choose(&further, rng)));
        rng.shuffle(&mut ends);
        ends
    }
}

pub(super) struct Pairing<'a> {
    summary: &'a Summary,
    /// The ends expected for each entity at a relation's end 0, among sides of triangles and among other links.
    rates: FxHashMap<(RelationId, bool), f64>,
    linked: FxHashSet<Pair>,
    links: Vec<[End; 2]>,
}

impl<'a> Pairing<'a> {
    pub(super) fn new(summary: &'a Summary, growth: f64) -> Self {
        let per_entity = growth / summary.entities() as f64;
        let mut rates = FxHashMap::default();
        for star in &summary.stars {
            for &(role, count) in star.links.iter().filter(|(role, _)| role.port.1 == 0) {
                *rates.entry((role.port.0, role.triangles > 0)).or_default() +=
                    f64::from(count) * f64::from(star.entities) * per_entity;
            }
        }
        Self { summary, rates, linked: FxHashSet::default(), links: Vec::new() }
    }

    /// Pairs the ends of `entities` entities. They are all `sides` of triangles, or none is.
    pub(super) fn pair(&mut self, pools: Pools, sides: bool, entities: usize, rng: &mut Rng) {
        // Sides are put in one order for all relations, so an entity's neighbours are often each other's.
        let key = sides.then(|| rng.bits());
        let rank = |end: &End| (end.role.triangles, key.map(|key| hash(key, end.owner.0.into())));
        for (relation, [from, to]) in pools.0 {
            let expected = round(self.rates.get(&(relation, sides)).unwrap_or(&0.0) * entities as f64, rng);
            let expected = expected.min(entities * entities).max(from.first.len()).min(from.limit());
            let (mut from, mut to) = if self.summary.relations[relation].is_symmetric() {
                let mut from = from.take(expected & !1, rng);
                from.sort_by_key(|end| end.role.triangles);
                from.chunks_exact(2).map(|ends| (ends[0], ends[1])).unzip()
            } else {
                let count = expected.max(to.first.len()).min(from.limit()).min(to.limit());
                (from.take(count, rng), to.take(count, rng))
            };
            // Both ends of a link are in the same triangles, so like is paired with like.
            from.sort_by_key(rank);
            to.sort_by_key(rank);
            self.join(&from, &mut to, rng);
        }
    }

    fn is_free(&self, a: End, b: End) -> bool {
        a.owner != b.owner && !self.linked.contains(&Pair::new(a.owner, b.owner))
    }

    /// Links each of `from` to the one of `to` across from it, or to one nearby if those two are linked already.
    fn join(&mut self, from: &[End], to: &mut [End], rng: &mut Rng) {
        let pair = |a: End, b: End| Pair::new(a.owner, b.owner);
        let mut joined = vec![false; from.len()];
        for i in 0..from.len() {
            for attempt in 0..TRIES {
                if self.is_free(from[i], to[i]) {
                    joined[i] = self.linked.insert(pair(from[i], to[i]));
                    break;
                }
                let reach = 2 << attempt;
                let near = i.saturating_sub(reach)..(i + reach).min(from.len());
                let j = near.start + rng.index(near.len());
                if !joined[j] {
                    to.swap(i, j);
                } else if self.is_free(from[i], to[j]) && self.is_free(from[j], to[i]) {
                    self.linked.remove(&pair(from[j], to[j]));
                    self.linked.insert(pair(from[j], to[i]));
                    to.swap(i, j);
                }
            }
        }
        self.links.extend((0..from.len()).filter(|&i| joined[i]).map(|i| [from[i], to[i]]));
    }

    /// No two links join the same entities, and none joins an entity to itself.
    pub(super) fn into_links(self) -> Vec<[End; 2]> {
        self.links
    }
}
