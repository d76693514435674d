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

// These sizes were chosen by hand. Larger ones find rarer shapes, such as triangles in a sparse graph, and take
// more memory. Changing any of them changes the queries.

/// Triples picked from the whole graph, and for each predicate or class that is asked for.
const START_TRIPLES: usize = 1536;
const START_TRIPLES_PER_WANTED: usize = 16;
/// Neighbourhoods read in the third pass.
const THIRD_PASS_CENTRES: usize = 2048;
const CLOSING_TRIPLES: usize = 8192;
/// What is kept of one neighbourhood.
const PREDICATES_OUT: usize = 32;
const PREDICATES_IN: usize = 8;
const ENDS_PER_PREDICATE: usize = 4;
/// Of the centres that a node is next to, those that it is remembered for.
const CENTRES_PER_NODE: usize = 16;

/// `wanted` are the IRIs of predicates and classes that must be in the sample, however rare.
pub(super) fn sample(
    inputs: &[Input],
    seed: u64,
    wanted: &[&str],
    threads: usize,
    meter: &Meter<'_>,
) -> Result<(Sample, Vec<Note>)> {
    let mut reader = Reader { inputs, seed, threads, meter, digests: None };
    let mut collector = Collector::default();

    let starts = Reservoir::new(START_TRIPLES);
    let strata: FxHashMap<u64, Reservoir> = (wanted.iter())
        .map(|&iri| {
            (id(oxrdf::NamedNodeRef::new_unchecked(iri).into()), Reservoir::new(START_TRIPLES_PER_WANTED))
        })
        .collect();
    let notes = reader.pass(&|hashed| {
        starts.offer(hashed);
        let key = if hashed.triple.predicate == rdf::TYPE { hashed.object } else { hashed.predicate };
        strata.get(&key).inspect(|stratum| stratum.offer(hashed));
    })?;
    strata.into_values().chain([starts]).for_each(|reservoir| reservoir.move_into(&mut collector));

    let first = Neighbourhoods::new(collector.unexplored());
    reader.pass(&|hashed| first.offer(hashed))?;
    let centres = first.centres_by_neighbour();
    first.move_into(&mut collector);

    let mut next = collector.unexplored();
    next.sort_unstable_by_key(|node| hash(seed, node.id));
    next.truncate(THIRD_PASS_CENTRES);
    let (second, closing) = (Neighbourhoods::new(next), Reservoir::new(CLOSING_TRIPLES));
    reader.pass(&|hashed| {
        second.offer(hashed);
        if let Some(these) = centres.get(&hashed.subject)
            && let Some(those) = centres.get(&hashed.object)
            && these.iter().any(|centre| those.contains(centre))
        {
            closing.offer(hashed);
        }
    })?;
    second.move_into(&mut collector);
    closing.move_into(&mut collector);
    Ok((collector.finish(), notes))
}

/// A triple on its way past, with the ids of its terms.
struct HashedTriple<'a> {
    triple: TripleRef<'a>,
    subject: u64,
    predicate: u64,
    object: u64,
    seed: u64,
}

impl HashedTriple<'_> {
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
    fn pass(&mut self, look: &(dyn Fn(&HashedTriple<'_>) + Sync)) -> Result<Vec<Note>> {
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
    look: &'a (dyn Fn(&HashedTriple<'_>) + Sync),
}

impl Visitor for Pass<'_> {
    fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String> {
        if triple.predicate.as_str().len() <= MAX_TERM_BYTES {
            let [subject, predicate, object] =
                [triple.subject.into(), triple.predicate.into(), triple.object].map(id);
            (self.look)(&HashedTriple { triple, subject, predicate, object, seed: self.seed });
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

struct KeptTriple {
    subject: Node,
    predicate: String,
    object: Node,
}

/// A uniform sample of triples that many threads fill.
struct Reservoir {
    kept: Mutex<Lowest<KeptTriple>>,
    /// Turns nearly all triples away before the lock.
    ceiling: AtomicU64,
}

impl Reservoir {
    fn new(capacity: usize) -> Self {
        Self { kept: Mutex::new(Lowest::new(capacity)), ceiling: AtomicU64::new(u64::MAX) }
    }

    fn offer(&self, hashed: &HashedTriple<'_>) {
        let rank = hashed.rank();
        if rank <= self.ceiling.load(Ordering::Relaxed) {
            let mut kept = self.kept.lock();
            kept.offer(rank, || KeptTriple {
                subject: hashed.subject(),
                predicate: hashed.triple.predicate.as_str().to_owned(),
                object: hashed.object(),
            });
            self.ceiling.store(kept.ceiling(), Ordering::Relaxed);
        }
    }

    fn move_into(self, collector: &mut Collector) {
        for KeptTriple { subject, predicate, object } in self.kept.into_inner().items.into_values() {
            collector.add(&subject, &predicate, &object);
        }
    }
}

/// The triples of one node with one predicate, in one direction.
struct PredicateEdges {
    predicate: String,
    triples: u64,
    /// A few of the nodes at their other ends, each after its rank.
    ends: Vec<(u64, Node)>,
}

struct Neighbourhood {
    centre: Node,
    outgoing: Lowest<PredicateEdges>,
    incoming: Lowest<PredicateEdges>,
}

/// The neighbourhoods of some nodes, by their ids.
struct Neighbourhoods(FxHashMap<u64, Mutex<Neighbourhood>>);

impl Neighbourhoods {
    fn new(centres: Vec<Node>) -> Self {
        let around = |centre: Node| {
            let (outgoing, incoming) = (Lowest::new(PREDICATES_OUT), Lowest::new(PREDICATES_IN));
            (centre.id, Mutex::new(Neighbourhood { centre, outgoing, incoming }))
        };
        Self(centres.into_iter().map(around).collect())
    }

    fn offer(&self, hashed: &HashedTriple<'_>) {
        let add = |by_predicate: &mut Lowest<PredicateEdges>, centre: u64, end: &dyn Fn() -> Node| {
            let predicate = hashed.triple.predicate.as_str();
            let make = || PredicateEdges { predicate: predicate.to_owned(), triples: 0, ends: Vec::new() };
            let Some(edges) = by_predicate.offer(hash(hash(hashed.seed, centre), hashed.predicate), make)
            else {
                return;
            };
            edges.triples += 1;
            let rank = hashed.rank();
            if let Err(place @ ..ENDS_PER_PREDICATE) = edges.ends.binary_search_by_key(&rank, |end| end.0) {
                edges.ends.truncate(ENDS_PER_PREDICATE - 1);
                edges.ends.reserve_exact(1);
                edges.ends.insert(place, (rank, end()));
            }
        };
        if let Some(around) = self.0.get(&hashed.subject) {
            add(&mut around.lock().outgoing, hashed.subject, &|| hashed.object());
        }
        if let Some(around) = self.0.get(&hashed.object) {
            add(&mut around.lock().incoming, hashed.object, &|| hashed.subject());
        }
    }

    /// A triple between two nodes that share a centre closes a triangle.
    fn centres_by_neighbour(&self) -> FxHashMap<u64, Vec<u64>> {
        let mut centres: FxHashMap<u64, Vec<u64>> = FxHashMap::default();
        for (&centre, around) in &self.0 {
            let around = around.lock();
            let by_predicate = around.outgoing.items.values().chain(around.incoming.items.values());
            let ends = by_predicate
                .filter(|edges| edges.predicate != rdf::TYPE.as_str())
                .flat_map(|edges| &edges.ends);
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

    fn move_into(self, collector: &mut Collector) {
        for Neighbourhood { centre, outgoing, incoming } in self.0.into_values().map(Mutex::into_inner) {
            collector.mark_explored(centre.id, !outgoing.has_overflowed);
            for edges in outgoing.items.values() {
                collector.count_subject(&edges.predicate, edges.triples);
                edges.ends.iter().for_each(|(_, object)| collector.add(&centre, &edges.predicate, object));
            }
            for edges in incoming.items.values() {
                edges.ends.iter().for_each(|(_, subject)| collector.add(subject, &edges.predicate, &centre));
            }
        }
    }
}
