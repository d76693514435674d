//! Gives each term of a graph a number, from many threads at once, and then renumbers them in sorted order.
//!
//! `shards::Interner` has one thread and keeps each item twice. This keeps each term's text once, in one
//! buffer for each of some locked partitions, since a graph may have hundreds of millions of terms.
//!
//! Nearly every look-up misses the cache. Terms therefore come in a [`Batch`], whose misses can overlap.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;
use std::ops::Range;

use hashbrown::DefaultHashBuilder;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use parking_lot::Mutex;

use super::footprint::make_room;

/// Chosen by hand: with 64 locks, threads seldom wait for one another.
const PARTITION_BITS: u32 = 6;
const PARTITIONS: usize = 1 << PARTITION_BITS;

shards::id! {
    /// A term of a [`Dataset`](super::Dataset). IRIs come first, then blank nodes, then literals, each in
    /// the order of their text.
    pub(crate) TermId
}

/// A term as it is stored: a letter for its kind, any language or datatype and a space, and its value.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    kind: u8,
    qualifier: Option<&'a str>,
    value: &'a str,
}

impl<'a> Key<'a> {
    #[inline]
    pub(super) fn of(term: TermRef<'a>) -> Self {
        let (kind, qualifier, value) = match term {
            TermRef::NamedNode(node) => (b'A', None, node.as_str()),
            TermRef::BlankNode(node) => (b'B', None, node.as_str()),
            TermRef::Literal(literal) => match (literal.value(), literal.datatype(), literal.language()) {
                (value, _, Some(language)) => (b'L', Some(language), value),
                (value, xsd::STRING, None) => (b'S', None, value),
                (value, datatype, None) => (b'T', Some(datatype.as_str()), value),
            },
            #[allow(unreachable_patterns, reason = "oxrdf has triple terms if any crate turns on its rdf-12")]
            _ => unreachable!("reading refuses triple terms"),
        };
        Self { kind, qualifier, value }
    }

    #[inline]
    fn write(self, text: &mut String) {
        text.push(char::from(self.kind));
        if let Some(qualifier) = self.qualifier {
            text.extend([qualifier, " "]);
        }
        text.push_str(self.value);
    }

    #[inline]
    fn is(self, stored: &[u8]) -> bool {
        let rest = stored.strip_prefix(&[self.kind]);
        let value = match self.qualifier {
            Some(qualifier) => {
                rest.and_then(|rest| rest.strip_prefix(qualifier.as_bytes())?.strip_prefix(b" "))
            }
            None => rest,
        };
        value == Some(self.value.as_bytes())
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

/// Keys, end to end.
struct Keys {
    text: String,
    /// Where each key starts, and where the last ends.
    bounds: Vec<u32>,
}

impl Default for Keys {
    fn default() -> Self {
        Self { text: String::new(), bounds: vec![0] }
    }
}

impl Keys {
    fn len(&self) -> u32 {
        self.bounds.len() as u32 - 1
    }

    #[inline]
    fn range(&self, slot: u32) -> Range<usize> {
        self.bounds[slot as usize] as usize..self.bounds[slot as usize + 1] as usize
    }

    #[inline]
    fn key(&self, slot: u32) -> &str {
        &self.text[self.range(slot)]
    }

    /// Unlike [`Self::key`], this reads no text.
    #[inline]
    fn bytes(&self, slot: u32) -> &[u8] {
        &self.text.as_bytes()[self.range(slot)]
    }
}

/// One thread's terms that wait for their numbers. Most repeats among them are left out.
pub(super) struct Batch {
    keys: Keys,
    hashes: Vec<u64>,
    /// By some bits of a hash, the index of the last key that had them. It may be of an earlier batch.
    recent: Box<[u32; Self::RECENT]>,
    /// For each partition, the indices of its keys.
    by_partition: Vec<Vec<u32>>,
    ids: Vec<TermId>,
}

impl Default for Batch {
    fn default() -> Self {
        let (keys, hashes, ids) = Default::default();
        Self { keys, hashes, recent: Box::new([0; _]), by_partition: vec![Vec::new(); PARTITIONS], ids }
    }
}

impl Batch {
    const RECENT: usize = 4096;

    pub(super) fn bytes(&self) -> usize {
        self.keys.text.len()
    }

    #[inline]
    pub(super) fn has_at(&self, index: u32, key: Key<'_>) -> bool {
        key.is(self.keys.bytes(index))
    }

    /// Returns the key's index.
    #[inline]
    pub(super) fn add(&mut self, key: Key<'_>, builder: &DictionaryBuilder) -> u32 {
        let mut hasher = builder.hasher.build_hasher();
        key.qualifier.iter().for_each(|qualifier| hasher.write(qualifier.as_bytes()));
        hasher.write(key.value.as_bytes());
        hasher.write_u8(key.kind);
        let hash = hasher.finish();
        let recent = &mut self.recent[(hash >> PARTITION_BITS) as usize % Self::RECENT];
        if self.hashes.get(*recent as usize) != Some(&hash) || !key.is(self.keys.bytes(*recent)) {
            *recent = self.keys.len();
            key.write(&mut self.keys.text);
            self.keys.bounds.push(self.keys.text.len() as u32);
            self.hashes.push(hash);
            self.by_partition[hash as usize % PARTITIONS].push(*recent);
        }
        *recent
    }

    /// The number that [`DictionaryBuilder::number`] gave the key with this index.
    #[inline]
    pub(super) fn id(&self, index: u32) -> TermId {
        self.ids[index as usize]
    }

    pub(super) fn clear(&mut self) {
        self.keys.text.clear();
        self.keys.bounds.truncate(1);
        self.hashes.clear();
        self.by_partition.iter_mut().for_each(Vec::clear);
    }

    /// The half of a key's hash that a partition's table holds, which is never [`VACANT`].
    #[inline]
    fn tag(&self, index: u32) -> u32 {
        (self.hashes[index as usize] >> 32) as u32 | 1 << 31
    }
}

const VACANT: u32 = 0;

/// The keys whose hashes share some bits.
#[derive(Default)]
#[repr(align(128))]
struct Partition {
    keys: Keys,
    /// Tags and slots, with linear probing. A library's table would not tell where a key is going to be
    /// looked for. Its size is a power of two, and growing it reads no text.
    table: Vec<[u32; 2]>,
}

impl Partition {
    /// The first position for `tag` that is vacant, or has that tag and a slot that `is_wanted`.
    #[inline]
    fn probe(&self, tag: u32, is_wanted: impl Fn(u32) -> bool) -> usize {
        let mut position = tag as usize;
        loop {
            position &= self.table.len() - 1;
            let [other, slot] = self.table[position];
            if other == VACANT || other == tag && is_wanted(slot) {
                return position;
            }
            position += 1;
        }
    }

    /// Keeps the table at most three quarters full with `more` keys.
    fn reserve(&mut self, more: usize) {
        let size = ((self.keys.len() as usize + more) * 4 / 3 + 1).next_power_of_two();
        if size > self.table.len() {
            let old = std::mem::replace(&mut self.table, vec![[VACANT; 2]; size]);
            for entry in old.into_iter().filter(|entry| entry[0] != VACANT) {
                let position = self.probe(entry[0], |_| false);
                self.table[position] = entry;
            }
        }
    }

    /// Brings into the cache what looking up these tags will read. No load in a pass waits for another, so the
    /// processor has many under way at once.
    fn preload(&self, tags: impl Iterator<Item = u32> + Clone, slots: &mut Vec<u32>) {
        let mask = self.table.len() - 1;
        black_box(tags.clone().fold(0, |sum, tag| sum ^ self.table[tag as usize & mask][0]));
        slots.clear();
        let found = tags.map(|tag| self.table[self.probe(tag, |_| true)]);
        slots.extend(found.filter(|entry| entry[0] != VACANT).map(|entry| entry[1]));
        black_box(slots.iter().fold(0, |sum, &slot| sum ^ self.keys.bounds[slot as usize]));
        let keys = slots.iter().map(|&slot| self.keys.bytes(slot));
        black_box(keys.fold(0, |sum, key| sum ^ key[0] ^ key[key.len() - 1]));
    }

    /// The slot of a key, which is added if it is new. The table must have room.
    #[inline]
    fn intern(&mut self, key: &str, tag: u32) -> Result<u32, String> {
        let position = self.probe(tag, |slot| self.keys.bytes(slot) == key.as_bytes());
        if self.table[position][0] == VACANT {
            let (slot, Keys { text, bounds }) = (self.keys.len(), &mut self.keys);
            let end =
                u32::try_from(text.len() + key.len()).ok().filter(|_| slot < u32::MAX >> PARTITION_BITS);
            let end = end.ok_or("the graph is past the limit of 4 billion terms or 256 GiB of them")?;
            make_room(text.len(), text.capacity(), key.len(), |room| text.reserve_exact(room));
            text.push_str(key);
            bounds.push(end);
            self.table[position] = [tag, slot];
        }
        Ok(self.table[position][1])
    }
}

/// The terms that a batch added to the dictionary.
#[derive(Clone, Copy, Default)]
pub(super) struct NewTerms {
    pub(super) count: usize,
    pub(super) bytes: usize,
}

/// Hands out provisional numbers, which depend on how threads interleave.
pub(super) struct DictionaryBuilder {
    hasher: DefaultHashBuilder,
    partitions: Vec<Mutex<Partition>>,
}

impl DictionaryBuilder {
    pub(super) fn new() -> Self {
        Self {
            hasher: DefaultHashBuilder::default(),
            partitions: (0..PARTITIONS).map(|_| Mutex::default()).collect(),
        }
    }

    /// Gives each key of the batch its [`id`](Batch::id).
    pub(super) fn number(&self, batch: &mut Batch) -> Result<NewTerms, String> {
        let (mut new, mut slots) = (NewTerms::default(), Vec::new());
        batch.ids.resize(batch.hashes.len(), TermId(0));
        // Threads that went round from one start would queue behind the slowest.
        let start = batch.hashes.last().map_or(0, |&hash| hash as usize % PARTITIONS);
        for number in (start..PARTITIONS).chain(0..start) {
            let indices = &batch.by_partition[number];
            if indices.is_empty() {
                continue;
            }
            let partition = &mut *self.partitions[number].lock();
            let (count, bytes) = (partition.keys.len(), partition.keys.text.len());
            partition.reserve(indices.len());
            partition.preload(indices.iter().map(|&index| batch.tag(index)), &mut slots);
            for &index in indices {
                let slot = partition.intern(batch.keys.key(index), batch.tag(index))?;
                batch.ids[index as usize] = TermId(slot << PARTITION_BITS | number as u32);
            }
            new.count += (partition.keys.len() - count) as usize;
            new.bytes += partition.keys.text.len() - bytes;
        }
        Ok(new)
    }

    /// Sorts the terms, and gives the function from provisional numbers to final ones.
    pub(super) fn finish(self) -> (Dictionary, impl Fn(TermId) -> TermId) {
        let partitions: Vec<Keys> =
            self.partitions.into_iter().map(|partition| partition.into_inner().keys).collect();
        let places = partitions.iter().zip(0..).flat_map(|(partition, number)| {
            (0..partition.len()).map(move |slot| slot << PARTITION_BITS | number)
        });
        let places =
            sorted(places, |place| partitions[place as usize % PARTITIONS].bytes(place >> PARTITION_BITS));
        let mut ranks = vec![0; places.iter().max().map_or(0, |&last| last as usize + 1)];
        for (rank, &place) in (0..).zip(&places) {
            ranks[place as usize] = rank;
        }
        (Dictionary { partitions, places }, move |provisional: TermId| TermId(ranks[provisional.index()]))
    }
}

#[inline]
fn key(partitions: &[Keys], place: u32) -> &str {
    partitions[place as usize % PARTITIONS].key(place >> PARTITION_BITS)
}

/// Sorts by eight bytes of the keys at a time. Comparing whole keys would miss the cache at every step.
fn sorted<'a>(places: impl Iterator<Item = u32> + Clone, key: impl Fn(u32) -> &'a [u8]) -> Vec<u32> {
    /// Runs this short are sorted by their whole keys. Chosen by hand, and the order does not depend on it.
    const FEW: usize = 4;
    /// The keys of a run this short stay in the cache from one pass to the next.
    const IN_CACHE: usize = 4096;
    let mut entries: Vec<(u64, u32)> = Vec::with_capacity(places.clone().count());
    entries.extend(places.map(|place| (0, place)));
    let mut pending = vec![(0..entries.len(), 0)];
    while let Some((range, mut depth)) = pending.pop() {
        let run = &mut entries[range.clone()];
        let tail = |place: u32, depth: usize| key(place).get(depth..).unwrap_or_default();
        if run.len() <= FEW || run.iter().all(|&(_, place)| tail(place, depth).is_empty()) {
            run.sort_unstable_by_key(|&(_, place)| key(place));
            continue;
        }
        // A pass with nothing else to do has many cache misses under way at once.
        if run.len() <= IN_CACHE {
            black_box(run.iter().fold(0, |sum, &(_, place)| sum ^ tail(place, depth).first().unwrap_or(&0)));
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
            let rest = tail(*place, depth);
            // Without a branch on the length, where the key is long enough to be read backwards from its end.
            *word = match key(*place)[..key(*place).len().min(depth + 8)].last_chunk() {
                Some(&last) => {
                    u64::from_be_bytes(last).unbounded_shl(8 * 8_usize.saturating_sub(rest.len()) as u32)
                }
                None => rest.iter().zip((0..8).rev()).map(|(&byte, at)| u64::from(byte) << (8 * at)).sum(),
            };
        }
        run.sort_unstable_by_key(|&(word, _)| word);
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
    partitions: Vec<Keys>,
    places: Vec<u32>,
}

impl Dictionary {
    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn term(&self, id: TermId) -> TermRef<'_> {
        decode(key(&self.partitions, self.places[id.index()]))
    }

    /// The terms from `first` on. They are fetched some at a time, so that their cache misses overlap.
    pub(super) fn terms_from(&self, first: usize) -> impl Iterator<Item = TermRef<'_>> {
        let fetch = |places: &[u32]| Vec::from_iter(places.iter().map(|&place| key(&self.partitions, place)));
        self.places[first..].chunks(128).flat_map(fetch).map(decode)
    }

    /// The memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        self.partitions.iter().map(|keys| keys.text.len()).sum::<usize>() + 8 * self.len()
    }

    pub(super) fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        let mut wanted = String::new();
        Key::of(term).write(&mut wanted);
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
