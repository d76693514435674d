//! Gives each term of a graph a number, from many threads at once, and then renumbers them in sorted order.
//!
//! `shards::Interner` has one thread and keeps each item twice. This keeps each term's text once, in one
//! buffer for each of some locked partitions, since a graph may have hundreds of millions of terms.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use parking_lot::Mutex;

/// Chosen by hand: with 64 locks, threads seldom wait for one another.
const PARTITION_BITS: u32 = 6;
const PARTITIONS: usize = 1 << PARTITION_BITS;

shards::id! {
    /// A term of a [`Dataset`](super::Dataset). IRIs come first, then blank nodes, then literals, each in
    /// the order of their text.
    pub(crate) TermId
}

/// Writes a term as one string: a letter for its kind, then its parts.
pub(super) fn encode(term: TermRef<'_>, key: &mut String) {
    key.clear();
    match term {
        TermRef::NamedNode(node) => key.extend(["A", node.as_str()]),
        TermRef::BlankNode(node) => key.extend(["B", node.as_str()]),
        TermRef::Literal(literal) => match (literal.value(), literal.datatype(), literal.language()) {
            (value, _, Some(language)) => key.extend(["L", language, " ", value]),
            (value, xsd::STRING, None) => key.extend(["S", value]),
            (value, datatype, None) => key.extend(["T", datatype.as_str(), " ", value]),
        },
        #[allow(unreachable_patterns, reason = "oxrdf has triple terms if any crate turns on its rdf-12")]
        _ => unreachable!("reading refuses triple terms"),
    }
}

fn decode(key: &str) -> TermRef<'_> {
    let (kind, text) = key.split_at(1);
    let parts = || text.split_once(' ').unwrap_or_default();
    match kind {
        "A" => NamedNodeRef::new_unchecked(text).into(),
        "B" => BlankNodeRef::new_unchecked(text).into(),
        "L" => LiteralRef::new_language_tagged_literal_unchecked(parts().1, parts().0).into(),
        "S" => LiteralRef::new_simple_literal(text).into(),
        _ => LiteralRef::new_typed_literal(parts().1, NamedNodeRef::new_unchecked(parts().0)).into(),
    }
}

/// The keys whose hashes share some bits, end to end.
struct Partition {
    text: String,
    /// Where each key starts, and where the last ends.
    bounds: Vec<u32>,
}

impl Partition {
    fn key(&self, slot: u32) -> &str {
        &self.text[self.bounds[slot as usize] as usize..self.bounds[slot as usize + 1] as usize]
    }
}

pub(super) struct Interned {
    pub(super) id: TermId,
    pub(super) is_new: bool,
}

/// Hands out provisional numbers, which depend on how threads interleave.
pub(super) struct DictionaryBuilder {
    hasher: DefaultHashBuilder,
    /// Each table holds a key's slot, and half its hash so that growing it reads no text.
    partitions: Vec<Mutex<(Partition, HashTable<[u32; 2]>)>>,
}

impl DictionaryBuilder {
    pub(super) fn new() -> Self {
        let partition =
            |_| Mutex::new((Partition { text: String::new(), bounds: vec![0] }, HashTable::new()));
        Self { hasher: DefaultHashBuilder::default(), partitions: (0..PARTITIONS).map(partition).collect() }
    }

    pub(super) fn hash(&self, key: &str) -> u64 {
        self.hasher.hash_one(key)
    }

    pub(super) fn intern(&self, key: &str, hash: u64) -> Result<Interned, String> {
        let (number, half) = (hash as usize % PARTITIONS, (hash >> 32) as u32);
        let spread = |half: u32| u64::from(half) << 32 | u64::from(half);
        let (partition, table) = &mut *self.partitions[number].lock();
        let known = table.len() as u32;
        let slot =
            match table.find(spread(half), |&[slot, other]| other == half && partition.key(slot) == key) {
                Some(&[slot, _]) => slot,
                None => {
                    let slot = known;
                    let end = u32::try_from(partition.text.len() + key.len()).ok();
                    let Some(end) = end.filter(|_| slot < u32::MAX >> PARTITION_BITS) else {
                        return Err(
                            "the graph is past the limit of 4 billion terms or 256 GiB of them".to_owned()
                        );
                    };
                    partition.text.push_str(key);
                    partition.bounds.push(end);
                    table.insert_unique(spread(half), [slot, half], |&[_, half]| spread(half));
                    slot
                }
            };
        Ok(Interned { id: TermId(slot << PARTITION_BITS | number as u32), is_new: slot == known })
    }

    /// Sorts the terms, and gives the function from provisional numbers to final ones.
    pub(super) fn finish(self) -> (Dictionary, impl Fn(TermId) -> TermId) {
        let partitions: Vec<Partition> =
            self.partitions.into_iter().map(|partition| partition.into_inner().0).collect();
        let places = partitions.iter().zip(0..).flat_map(|(partition, number)| {
            (0..partition.bounds.len() as u32 - 1).map(move |slot| slot << PARTITION_BITS | number)
        });
        let places = sorted(places.collect(), |place| key(&partitions, place).as_bytes());
        let mut ranks = vec![0; places.iter().max().map_or(0, |&last| last as usize + 1)];
        for (rank, &place) in (0..).zip(&places) {
            ranks[place as usize] = rank;
        }
        (Dictionary { partitions, places }, move |provisional: TermId| TermId(ranks[provisional.index()]))
    }
}

fn key(partitions: &[Partition], place: u32) -> &str {
    partitions[place as usize % PARTITIONS].key(place >> PARTITION_BITS)
}

/// Sorts by eight bytes of the keys at a time. Comparing whole keys would miss the cache at every step.
fn sorted<'a>(places: Vec<u32>, key: impl Fn(u32) -> &'a [u8]) -> Vec<u32> {
    /// Runs this short are sorted by their whole keys. Chosen by hand, and the order does not depend on it.
    const FEW: usize = 32;
    let mut entries: Vec<(u64, u32)> = places.into_iter().map(|place| (0, place)).collect();
    let mut pending = vec![(0..entries.len(), 0)];
    while let Some((range, mut depth)) = pending.pop() {
        let run = &mut entries[range.clone()];
        let tail = |place: u32, depth: usize| key(place).get(depth..).unwrap_or_default();
        if run.len() <= FEW || run.iter().all(|&(_, place)| tail(place, depth).is_empty()) {
            run.sort_unstable_by_key(|&(_, place)| key(place));
            continue;
        }
        let mut shared = tail(run[0].1, depth);
        for &(_, place) in run.iter() {
            let other = tail(place, depth);
            if !other.starts_with(shared) {
                shared = &shared[..shared.iter().zip(other).take_while(|(a, b)| a == b).count()];
            }
            if shared.is_empty() {
                break;
            }
        }
        depth += shared.len();
        for (word, place) in run.iter_mut() {
            let (rest, mut bytes) = (tail(*place, depth), [0; 8]);
            let length = rest.len().min(8);
            bytes[..length].copy_from_slice(&rest[..length]);
            *word = u64::from_be_bytes(bytes);
        }
        run.sort_unstable();
        let mut start = range.start;
        for tied in run.chunk_by(|a, b| a.0 == b.0) {
            if tied.len() > 1 {
                pending.push((start..start + tied.len(), depth + 8));
            }
            start += tied.len();
        }
    }
    let mut places: Vec<u32> = entries.into_iter().map(|(_, place)| place).collect();
    places.shrink_to_fit();
    places
}

/// Terms in order.
pub(super) struct Dictionary {
    partitions: Vec<Partition>,
    places: Vec<u32>,
}

impl Dictionary {
    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn term(&self, id: TermId) -> TermRef<'_> {
        decode(key(&self.partitions, self.places[id.index()]))
    }

    pub(super) fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        let mut wanted = String::new();
        encode(term, &mut wanted);
        let found = self.places.binary_search_by(|&place| key(&self.partitions, place).cmp(&wanted));
        found.ok().map(TermId::from)
    }

    /// The number of IRIs, which come first.
    pub(super) fn iris(&self) -> usize {
        self.keys_before("B")
    }

    /// The number of IRIs and blank nodes together.
    pub(super) fn nodes(&self) -> usize {
        self.keys_before("C")
    }

    fn keys_before(&self, kind: &str) -> usize {
        self.places.partition_point(|&place| key(&self.partitions, place) < kind)
    }
}
