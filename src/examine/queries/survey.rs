//! Reads a graph three times and keeps a bounded part of it.
//!
//! The first pass picks triples, the second the neighbourhoods of their ends, and the third the
//! neighbourhoods of some of those neighbours, and the triples that close triangles. Every choice keeps
//! the items with the lowest seeded hashes, so it depends neither on threads nor on the order of triples.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use oxrdf::TripleRef;
use oxrdf::vocab::rdf;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use shards::hash;

use super::node::{MAX_TERM_BYTES, Node, id};
use super::sample::{Collector, Sample};
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::common::note::Note;
use crate::read::{Digest, Input, Visitor, scan};

/// Triples picked from the whole graph, and for each predicate or class that is asked for.
const SEEDS: usize = 1536;
const SEEDS_PER_WANTED: usize = 16;
/// Neighbourhoods read in the third pass.
const SECOND_RING: usize = 2048;
const CLOSING_TRIPLES: usize = 8192;
/// What is kept of one neighbourhood.
const PREDICATES_OUT: usize = 32;
const PREDICATES_IN: usize = 8;
const ENDS_PER_PREDICATE: usize = 4;
/// Of the centres that a node is next to, those that it is remembered for.
const CENTRES_PER_NODE: usize = 16;

/// `wanted` are the IRIs of predicates and classes that must be in the sample, however rare.
pub(super) fn survey(
    inputs: &[Input],
    seed: u64,
    wanted: &[&str],
    threads: usize,
    meter: &Meter<'_>,
) -> Result<(Sample, Vec<Note>)> {
    let mut reader = Reader { inputs, seed, threads, meter, digests: None };
    let mut collector = Collector::default();

    let seeds = Reservoir::new(SEEDS);
    let strata: FxHashMap<u64, Reservoir> = (wanted.iter())
        .map(|&iri| (id(oxrdf::NamedNodeRef::new_unchecked(iri).into()), Reservoir::new(SEEDS_PER_WANTED)))
        .collect();
    let notes = reader.pass(&|seen| {
        seeds.offer(seen);
        let key = if seen.triple.predicate == rdf::TYPE { seen.object } else { seen.predicate };
        strata.get(&key).inspect(|stratum| stratum.offer(seen));
    })?;
    strata.into_values().chain([seeds]).for_each(|reservoir| reservoir.pour(&mut collector));

    let first = Ring::new(collector.unexplored());
    reader.pass(&|seen| first.offer(seen))?;
    let centres = first.centres_by_neighbour();
    first.pour(&mut collector);

    let mut next = collector.unexplored();
    next.sort_unstable_by_key(|node| hash(seed, node.id));
    next.truncate(SECOND_RING);
    let (second, closing) = (Ring::new(next), Reservoir::new(CLOSING_TRIPLES));
    reader.pass(&|seen| {
        second.offer(seen);
        if let Some(these) = centres.get(&seen.subject)
            && let Some(those) = centres.get(&seen.object)
            && these.iter().any(|centre| those.contains(centre))
        {
            closing.offer(seen);
        }
    })?;
    second.pour(&mut collector);
    closing.pour(&mut collector);
    Ok((collector.finish(), notes))
}

/// A triple on its way past, with the ids of its terms.
struct Seen<'a> {
    triple: TripleRef<'a>,
    subject: u64,
    predicate: u64,
    object: u64,
    seed: u64,
}

impl Seen<'_> {
    fn rank(&self) -> u64 {
        hash(hash(hash(self.seed, self.subject), self.predicate), self.object)
    }

    fn subject(&self) -> Node {
        Node::new(self.subject, self.triple.subject.into())
    }

    fn object(&self) -> Node {
        Node::new(self.object, self.triple.object)
    }
}

struct Reader<'a> {
    inputs: &'a [Input],
    seed: u64,
    threads: usize,
    meter: &'a Meter<'a>,
    digests: Option<Vec<Digest>>,
}

impl Reader<'_> {
    fn pass(&mut self, look: &(dyn Fn(&Seen<'_>) + Sync)) -> Result<Vec<Note>> {
        let found = scan(self.inputs, self.threads, self.meter, || Pass { seed: self.seed, look })?;
        let first = self.digests.get_or_insert_with(|| found.digests.clone());
        match first.iter().zip(&found.digests).find(|(first, now)| first != now) {
            Some((changed, _)) => Err(Error::input(&changed.name, "this file changed while it was read")),
            None => Ok(found.notes),
        }
    }
}

struct Pass<'a> {
    seed: u64,
    look: &'a (dyn Fn(&Seen<'_>) + Sync),
}

impl Visitor for Pass<'_> {
    fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String> {
        if triple.predicate.as_str().len() <= MAX_TERM_BYTES {
            let [subject, predicate, object] =
                [triple.subject.into(), triple.predicate.into(), triple.object].map(id);
            (self.look)(&Seen { triple, subject, predicate, object, seed: self.seed });
        }
        Ok(())
    }
}

/// The items with the lowest ranks.
struct Lowest<T> {
    items: BTreeMap<u64, T>,
    capacity: usize,
    has_overflowed: bool,
}

impl<T> Lowest<T> {
    fn new(capacity: usize) -> Self {
        Self { items: BTreeMap::new(), capacity, has_overflowed: false }
    }

    /// No item with a higher rank can get in.
    fn ceiling(&self) -> u64 {
        let last = self.items.last_key_value().filter(|_| self.items.len() == self.capacity);
        last.map_or(u64::MAX, |(&rank, _)| rank)
    }

    fn offer(&mut self, rank: u64, make: impl FnOnce() -> T) -> Option<&mut T> {
        if self.items.len() == self.capacity && !self.items.contains_key(&rank) {
            self.has_overflowed = true;
            if rank > self.ceiling() {
                return None;
            }
            self.items.pop_last();
        }
        Some(self.items.entry(rank).or_insert_with(make))
    }
}

/// A uniform sample of triples that many threads fill.
struct Reservoir {
    kept: Mutex<Lowest<(Node, String, Node)>>,
    /// Turns nearly all triples away before the lock.
    ceiling: AtomicU64,
}

impl Reservoir {
    fn new(capacity: usize) -> Self {
        Self { kept: Mutex::new(Lowest::new(capacity)), ceiling: AtomicU64::new(u64::MAX) }
    }

    fn offer(&self, seen: &Seen<'_>) {
        let rank = seen.rank();
        if rank <= self.ceiling.load(Ordering::Relaxed) {
            let mut kept = self.kept.lock();
            kept.offer(rank, || (seen.subject(), seen.triple.predicate.as_str().to_owned(), seen.object()));
            self.ceiling.store(kept.ceiling(), Ordering::Relaxed);
        }
    }

    fn pour(self, collector: &mut Collector) {
        for (subject, predicate, object) in self.kept.into_inner().items.into_values() {
            collector.add(&subject, &predicate, &object);
        }
    }
}

/// The triples of one node with one predicate, in one direction.
struct Fan {
    predicate: String,
    triples: u64,
    ends: Vec<(u64, Node)>,
}

struct Neighbourhood {
    centre: Node,
    outgoing: Lowest<Fan>,
    incoming: Lowest<Fan>,
}

/// The neighbourhoods of some nodes, by their ids.
struct Ring(FxHashMap<u64, Mutex<Neighbourhood>>);

impl Ring {
    fn new(centres: Vec<Node>) -> Self {
        let around = |centre: Node| {
            let (outgoing, incoming) = (Lowest::new(PREDICATES_OUT), Lowest::new(PREDICATES_IN));
            (centre.id, Mutex::new(Neighbourhood { centre, outgoing, incoming }))
        };
        Self(centres.into_iter().map(around).collect())
    }

    fn offer(&self, seen: &Seen<'_>) {
        let add = |fans: &mut Lowest<Fan>, centre: u64, end: &dyn Fn() -> Node| {
            let predicate = seen.triple.predicate.as_str();
            let make = || Fan { predicate: predicate.to_owned(), triples: 0, ends: Vec::new() };
            let Some(fan) = fans.offer(hash(hash(seen.seed, centre), seen.predicate), make) else { return };
            fan.triples += 1;
            let rank = seen.rank();
            if let Err(place @ ..ENDS_PER_PREDICATE) = fan.ends.binary_search_by_key(&rank, |end| end.0) {
                fan.ends.truncate(ENDS_PER_PREDICATE - 1);
                fan.ends.reserve_exact(1);
                fan.ends.insert(place, (rank, end()));
            }
        };
        if let Some(around) = self.0.get(&seen.subject) {
            add(&mut around.lock().outgoing, seen.subject, &|| seen.object());
        }
        if let Some(around) = self.0.get(&seen.object) {
            add(&mut around.lock().incoming, seen.object, &|| seen.subject());
        }
    }

    /// A triple between two nodes that share a centre closes a triangle.
    fn centres_by_neighbour(&self) -> FxHashMap<u64, Vec<u64>> {
        let mut centres: FxHashMap<u64, Vec<u64>> = FxHashMap::default();
        for (&centre, around) in &self.0 {
            let around = around.lock();
            let fans = around.outgoing.items.values().chain(around.incoming.items.values());
            let ends = fans.filter(|fan| fan.predicate != rdf::TYPE.as_str()).flat_map(|fan| &fan.ends);
            for (_, end) in ends.filter(|(_, end)| end.is_resource()) {
                centres.entry(end.id).or_default().push(centre);
            }
        }
        for list in centres.values_mut() {
            list.sort_unstable();
            list.dedup();
            list.truncate(CENTRES_PER_NODE);
        }
        centres
    }

    fn pour(self, collector: &mut Collector) {
        for Neighbourhood { centre, outgoing, incoming } in self.0.into_values().map(Mutex::into_inner) {
            collector.mark_explored(centre.id, !outgoing.has_overflowed);
            for fan in outgoing.items.values() {
                collector.count_fan(&fan.predicate, fan.triples);
                fan.ends.iter().for_each(|(_, object)| collector.add(&centre, &fan.predicate, object));
            }
            for fan in incoming.items.values() {
                fan.ends.iter().for_each(|(_, subject)| collector.add(subject, &fan.predicate, &centre));
            }
        }
    }
}
