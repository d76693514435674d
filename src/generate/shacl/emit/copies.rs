//! Writes copies of one template: for each copy its nodes, the edges between them, and the values of its
//! slots.
//!
//! How many values a copy gets follows from its number alone, which is why the size of the graph is known in
//! advance.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHashSet;
use shards::{Annotation, Batch, Node, Predicate, Rng, Vocabulary};
use twox_hash::XxHash3_64;

use super::population::{Ruler, Ruling, Seat};
use super::value_set::{Draw, Naming, ValueSet};
use crate::generate::recipe::Split;
use crate::generate::shacl::catalogue::TemplateId;
use crate::generate::shacl::solve::{LowerBound, Rival};

use crate::generate::values::Value;

/// Up to this many values of a slot are drawn independently. Further ones are their neighbours.
const INDEPENDENT: u64 = 16;

pub(super) struct CompiledTemplate {
    pub template: TemplateId,
    pub copies: u64,
    pub triples: u64,
    pub nodes: Vec<Naming>,
    pub seat: Option<Seat>,
    pub edges: Vec<CompiledEdge>,
    pub slots: Vec<CompiledSlot>,
}

/// An edge between two nodes, each given by its place.
pub(super) struct CompiledEdge {
    pub subject: usize,
    pub predicate: Predicate,
    pub object: usize,
    /// How many copies further on the object is.
    pub step: u64,
}

/// A node that has a slot's values.
pub(super) struct Holder {
    pub node: usize,
    pub predicate: Predicate,
    /// Whether the values are the subjects.
    pub is_object: bool,
    /// Whether another slot has the same holder, and may have had the same value.
    pub is_shared: bool,
}

/// What a recipe's rule decides for a slot.
pub(super) enum SlotRule {
    /// The values, by this binding.
    Values(usize),
    /// Only how many there are.
    Counts(Split),
}

pub(super) struct CompiledSlot {
    pub rule: Option<SlotRule>,
    pub holders: Vec<Holder>,
    pub sources: Vec<ValueSet>,
    /// Copy `c` has the rank `(offset + c * stride) % copies`, and no other copy has.
    pub offset: u64,
    pub stride: u64,
    /// The ranks below `present` get `least` values, and one more for each tier that they are below.
    pub present: u64,
    pub least: u64,
    pub tiers: Vec<u64>,
    /// Added to the number of the copy, it gives the key on which the names of one entity agree.
    pub key: u64,
    pub rivals: Vec<Rival>,
    pub after: Vec<LowerBound>,
    /// Whether it has a rival or a bound, or is one.
    pub is_tied: bool,
}

/// The state of one shard.
pub(super) struct Scratch<'p> {
    rng: Rng,
    vocabulary: &'p Vocabulary,
    nodes: Vec<Node>,
    ranks: Vec<u64>,
    /// For each tied slot, this copy's values and the place of the greatest in their order.
    drawn: Vec<(Vec<Node>, Option<u32>)>,
    taken: Vec<u64>,
    avoided: FxHashSet<u64>,
    links: Vec<u64>,
    /// What this copy has written for its shared holders.
    written: FxHashSet<(usize, Predicate, u64)>,
    /// How many triples that has kept from being written again.
    pub repeats: u64,
    ruler: Option<Ruler<'p>>,
    /// This copy's population and its index there, and the values of its last rule.
    member: (usize, u64),
    values: Vec<Node>,
    /// The key on which the recipe's values for this copy agree, if it is in a population.
    member_key: Option<u64>,
}

impl<'p> Scratch<'p> {
    pub fn new(rng: Rng, vocabulary: &'p Vocabulary, ruling: Option<&'p Ruling>) -> Self {
        let (nodes, ranks, drawn, taken, avoided, links, written, repeats, member, values) =
            Default::default();
        let ruler = ruling.map(Ruler::new);
        Self {
            rng,
            vocabulary,
            nodes,
            ranks,
            drawn,
            taken,
            avoided,
            links,
            written,
            repeats,
            ruler,
            member,
            values,
            member_key: None,
        }
    }

    #[inline(always)]
    fn named(&mut self, node: Node, batch: &mut Batch) -> Node {
        self.ruler.as_mut().map_or(node, |ruler| ruler.named(node, batch))
    }

    /// A number for a value's language, if it has one.
    fn language(&self, value: Node) -> Option<u64> {
        let Node::Literal(_, tag) = value else { return None };
        matches!(self.vocabulary.annotation(tag), Annotation::Language(_)).then(|| fingerprint(&tag))
    }
}

impl CompiledTemplate {
    pub fn write_copies(&self, copies: Range<u64>, scratch: &mut Scratch, batch: &mut Batch) {
        let rank = |slot: &CompiledSlot| {
            ((u128::from(slot.offset) + u128::from(copies.start) * u128::from(slot.stride))
                % u128::from(self.copies)) as u64
        };
        let (mut ranks, mut nodes) = (std::mem::take(&mut scratch.ranks), std::mem::take(&mut scratch.nodes));
        ranks.clear();
        ranks.extend(self.slots.iter().map(rank));
        scratch.drawn.resize_with(scratch.drawn.len().max(self.slots.len()), Default::default);
        scratch.member_key = None;
        for copy in copies {
            scratch.written.clear();
            nodes.clear();
            nodes.extend(self.nodes.iter().map(|naming| naming.node(copy, batch)));
            if let Some(seat) = &self.seat {
                scratch.member = (seat.population, seat.index(copy));
                scratch.member_key =
                    scratch.ruler.as_ref().map(|ruler| ruler.entity_key(seat.first + scratch.member.1));
                nodes[0] = scratch.named(nodes[0], batch);
            }
            for (place, (slot, next)) in self.slots.iter().zip(&mut ranks).enumerate() {
                let rank = *next;
                *next += slot.stride;
                *next -= if *next >= self.copies { self.copies } else { 0 };
                slot.fill(place, copy, rank, &nodes, scratch, batch);
            }
            for &CompiledEdge { subject, predicate, object, step } in &self.edges {
                let object = if step == 0 {
                    nodes[object]
                } else {
                    scratch.named(self.nodes[object].node((copy + step) % self.copies, batch), batch)
                };
                batch.push(nodes[subject], predicate, object);
            }
        }
        (scratch.ranks, scratch.nodes) = (ranks, nodes);
    }
}

impl CompiledSlot {
    #[inline(always)]
    fn fill(
        &self,
        place: usize,
        copy: u64,
        rank: u64,
        nodes: &[Node],
        scratch: &mut Scratch,
        batch: &mut Batch,
    ) {
        if self.is_tied {
            scratch.drawn[place].0.clear();
            scratch.drawn[place].1 = None;
        }
        let count = match &self.rule {
            None if rank >= self.present => 0,
            None => self.least + self.tiers.iter().take_while(|&&tier| rank < tier).count() as u64,
            Some(SlotRule::Counts(split)) => {
                split.before(scratch.member.1 + 1) - split.before(scratch.member.1)
            }
            &Some(SlotRule::Values(binding)) => return self.fill_by_rule(binding, nodes, scratch, batch),
        };
        if count == 0 {
            return;
        }
        let source = match &self.sources[..] {
            [only] => only,
            all => &all[((rank + self.key % all.len() as u64) % all.len() as u64) as usize],
        };
        let key =
            scratch.member_key.filter(|_| self.holders[0].node == 0).unwrap_or(self.key.wrapping_add(copy));
        let draw = Draw { copy, key };
        if let ValueSet::Entities(links) = source {
            links.draw(copy, count, &mut scratch.links);
            if !self.is_tied {
                for number in 0..scratch.links.len() {
                    self.write(links.node(scratch.links[number], batch), nodes, scratch, batch);
                }
                return;
            }
        }
        if count == 1 && !self.is_tied {
            let index = source.pick(draw, &mut scratch.rng);
            let value = source.node(index, draw, &mut scratch.rng, batch);
            self.write(value, nodes, scratch, batch);
        } else {
            self.fill_with_care(place, source, count, draw, nodes, scratch, batch);
        }
    }

    fn fill_by_rule(&self, binding: usize, nodes: &[Node], scratch: &mut Scratch, batch: &mut Batch) {
        let (mut values, (population, index)) = (std::mem::take(&mut scratch.values), scratch.member);
        if let Some(ruler) = &mut scratch.ruler {
            ruler.writer.write(binding, population, index, batch, |value| values.push(value));
        }
        values.drain(..).for_each(|value| self.write(value, nodes, scratch, batch));
        scratch.values = values;
    }

    /// Draws values that differ from each other and from those of rivals. The plan has left room for them.
    #[expect(clippy::too_many_arguments, reason = "it is the slow half of `fill`")]
    fn fill_with_care(
        &self,
        place: usize,
        source: &ValueSet,
        count: u64,
        draw: Draw,
        nodes: &[Node],
        scratch: &mut Scratch,
        batch: &mut Batch,
    ) {
        let has_rivals = !self.rivals.is_empty();
        if has_rivals {
            scratch.avoided.clear();
            for rival in &self.rivals {
                for &value in &scratch.drawn[place - rival.back].0 {
                    scratch.avoided.insert(identity(value, batch, scratch.vocabulary));
                    scratch.avoided.extend(scratch.language(value).filter(|_| rival.in_language));
                }
            }
        }
        let bounds = self
            .after
            .iter()
            .filter_map(|bound| Some(scratch.drawn[place - bound.back].1? + u32::from(bound.is_strict)));
        let (first, end) = (bounds.max().map_or(0, |bound| source.first_from(bound)), source.size());
        let mut index = first;
        scratch.taken.clear();
        for number in 0..count {
            if number == 0 || count <= INDEPENDENT {
                index = match (first, source) {
                    (_, ValueSet::Entities(_)) => scratch.links[number as usize],
                    (0, _) => source.pick(draw, &mut scratch.rng),
                    _ => first + scratch.rng.below(end - first),
                };
            }
            let value = loop {
                let tried = index;
                index = if index + 1 == end { first } else { index + 1 };
                let is_own = matches!(source, ValueSet::Entities(links) if links.is_own(tried, draw.copy));
                if is_own || scratch.taken.contains(&tried) {
                    continue;
                }
                let value = source.node(tried, draw, &mut scratch.rng, batch);
                let is_avoided = |mark: u64| scratch.avoided.contains(&mark);
                if has_rivals
                    && (is_avoided(identity(value, batch, scratch.vocabulary))
                        || scratch.language(value).is_some_and(is_avoided))
                {
                    continue;
                }
                scratch.taken.extend((count <= INDEPENDENT).then_some(tried));
                if self.is_tied {
                    let (values, greatest) = &mut scratch.drawn[place];
                    values.push(value);
                    *greatest = source.order(tried).max(*greatest);
                }
                break value;
            };
            self.write(value, nodes, scratch, batch);
        }
    }

    #[inline(always)]
    fn write(&self, value: Node, nodes: &[Node], scratch: &mut Scratch, batch: &mut Batch) {
        let value = scratch.named(value, batch);
        for &Holder { node, predicate, is_object, is_shared } in &self.holders {
            if is_shared
                && !scratch.written.insert((node, predicate, identity(value, batch, scratch.vocabulary)))
            {
                scratch.repeats += 1;
                continue;
            }
            let (subject, object) = if is_object { (value, nodes[node]) } else { (nodes[node], value) };
            batch.push(subject, predicate, object);
        }
    }
}

/// A number that equal terms share, and so do the spellings of one value, which stores merge.
fn identity(value: Node, batch: &Batch, vocabulary: &Vocabulary) -> u64 {
    match value {
        Node::Literal(text, tag)
            if let Annotation::Datatype(datatype) = vocabulary.annotation(tag)
                && let Some(value) =
                    Value::if_respelt(&String::from_utf8_lossy(batch.bytes(text)), datatype) =>
        {
            fingerprint(&value)
        }
        Node::Iri(text) => fingerprint(&batch.bytes(text)),
        Node::Literal(text, tag) => fingerprint(&(batch.bytes(text), tag)),
        other => fingerprint(&other),
    }
}

struct Fingerprint(u64);

impl Hasher for Fingerprint {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0 = XxHash3_64::oneshot_with_seed(self.0, bytes);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// Two terms with one fingerprint would use up the room that the plan has left, so the hash is a strong one.
fn fingerprint(item: &impl Hash) -> u64 {
    let mut hasher = Fingerprint(0);
    item.hash(&mut hasher);
    hasher.0
}
