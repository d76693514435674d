//! Joins the stubs of stars into links at random, one link type at a time: a configuration model.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::{Rng, hash};

use crate::examine::stats::{Pair, Resource};
use crate::generate::mimic::sampling::{choose, round};
use crate::generate::mimic::summary::{LinkTypeEnd, LinkTypeId, StubKind, Summary};

/// Tries at finding another partner for a stub whose own is taken. Each looks twice as far, so this many reach
/// across any base graph.
const TRIES: u32 = 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct LooseStub {
    pub(super) owner: Resource,
    pub(super) kind: StubKind,
    /// The copy of a community that its link stays in, or 0.
    pub(super) group: u32,
}

/// The unpaired stubs at one end of a link type.
#[derive(Default)]
struct StubList {
    /// One for each owner. These give an entity its characteristic set, so they are the last to go.
    first: Vec<LooseStub>,
    further: Vec<LooseStub>,
}

/// Unpaired stubs, by link type and end.
#[derive(Default)]
pub(super) struct LooseStubs(BTreeMap<LinkTypeId, [StubList; 2]>);

impl LooseStubs {
    /// An owner's stubs must be added together.
    pub(super) fn add(&mut self, stub: LooseStub, mut count: usize) {
        let (LinkTypeEnd { link_type, end }, owner) = (stub.kind.type_end, stub.owner);
        let list = &mut self.0.entry(link_type).or_default()[usize::from(end)];
        if list.first.last().is_none_or(|last| last.owner != owner) {
            list.first.push(stub);
            count -= 1;
        }
        list.further.extend(std::iter::repeat_n(stub, count));
    }
}

impl StubList {
    fn len(&self) -> usize {
        self.first.len() + self.further.len()
    }
    /// The most stubs that it can have. Where no owner has two, as for a functional property, none is given two.
    fn limit(&self) -> usize {
        if self.further.is_empty() { self.first.len() } else { usize::MAX }
    }

    /// `count` stubs, in random order. Owners gain or lose in proportion to their further stubs.
    fn take(self, count: usize, rng: &mut Rng) -> Vec<LooseStub> {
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
    /// The stubs expected for each entity at a link type's end 0, among sides of triangles and among other links.
    rates: FxHashMap<(LinkTypeId, bool), f64>,
    growth: f64,
    linked: FxHashSet<Pair>,
    links: Vec<[LooseStub; 2]>,
}

impl<'a> Pairing<'a> {
    /// With `has_communities`, the stubs that stay in one are paired there.
    pub(super) fn new(summary: &'a Summary, growth: f64, has_communities: bool) -> Self {
        let per_entity = growth / summary.entities() as f64;
        let mut rates = FxHashMap::default();
        for star in &summary.stars {
            for &(kind, count) in star
                .links
                .iter()
                .filter(|(kind, _)| kind.type_end.end == 0 && (kind.scope == 0 || !has_communities))
            {
                *rates.entry((kind.type_end.link_type, kind.triangles > 0)).or_default() +=
                    f64::from(count) * f64::from(star.entities) * per_entity;
            }
        }
        Self { summary, rates, growth, linked: FxHashSet::default(), links: Vec::new() }
    }

    /// Pairs the stubs of `entities` entities, or with none, those of one community. They are all `sides` of
    /// triangles, or none is.
    pub(super) fn pair(&mut self, loose: LooseStubs, sides: bool, entities: Option<usize>, rng: &mut Rng) {
        // Sides are put in one order for all link types, so an entity's neighbours are often each other's.
        let key = sides.then(|| rng.bits());
        let rank = |end: &LooseStub| (end.kind.triangles, key.map(|key| hash(key, end.owner.0.into())));
        for (link_type, [from, to]) in loose.0 {
            let is_symmetric = self.summary.link_types[link_type].is_symmetric();
            let expected = match entities {
                Some(entities) => {
                    let rate = self.rates.get(&(link_type, sides)).unwrap_or(&0.0);
                    round(rate * entities as f64, rng).min(entities * entities)
                }
                None => round(
                    self.growth * if is_symmetric { from.len() } else { from.len().min(to.len()) } as f64,
                    rng,
                ),
            };
            let expected = expected.max(from.first.len()).min(from.limit());
            let (mut from, mut to) = if is_symmetric {
                let mut from = from.take(expected & !1, rng);
                from.sort_by_key(|end| end.kind.triangles);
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

    fn is_free(&self, a: LooseStub, b: LooseStub) -> bool {
        a.owner != b.owner && !self.linked.contains(&Pair::new(a.owner, b.owner))
    }

    /// Links each of `from` to the one of `to` across from it, or to one nearby if those two are linked already.
    fn join(&mut self, from: &[LooseStub], to: &mut [LooseStub], rng: &mut Rng) {
        let pair = |a: LooseStub, b: LooseStub| Pair::new(a.owner, b.owner);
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
    pub(super) fn into_links(self) -> Vec<[LooseStub; 2]> {
        self.links
    }
}
