//! Gives the value of any slot in any layer. A *slot* is one value of one entity of the base graph.
//!
//! A slot either draws from its attribute's [`Literals`], or has a [`Tie`] to another slot, whose value it copies
//! or adds a gap to. A tie across an edge follows that edge to the layer in which it ends.

use shards::{Batch, Node, Predicate, Rng, Tag, Text, Vocabulary, hash};

use super::filler::Filler;
use super::literals::Literals;
use super::offsets::Offset;
use super::statements::{Object, Statement};
use super::ties::{Ties, tie};
use crate::examine::stats::Resource;
use crate::generate::mimic::summary::{self, AttributeId, Summary};

shards::id! {
    pub(crate) SlotId,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) owner: Resource,
    pub(super) attribute: AttributeId,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tie {
    pub(super) source: u32,
    pub(super) hop: Option<u32>,
    /// None for a copy.
    pub(super) offset: Option<u16>,
}

/// An edge, followed from one end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hop {
    pub(super) from: Resource,
    pub(super) object: Object,
}

impl Hop {
    /// None for an edge to a hub, since one copy of a hub may have many copies of the edge or none.
    pub(super) fn reversed(self) -> Option<Self> {
        match self.object {
            Object::Entity(from, network) => Some(Self { from, object: Object::Entity(self.from, network) }),
            Object::SameLayer(from) => Some(Self { from, object: Object::SameLayer(self.from) }),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
enum Origin {
    /// One of `count` values that are drawn together, and start at `first` among the draws from their stock.
    Drawn {
        first: u32,
        index: u32,
        count: u32,
    },
    Tied(Tie),
}

pub(super) struct Values {
    slots: Vec<(AttributeId, Origin)>,
    /// By attribute.
    literals: Vec<Option<Literals>>,
    /// By attribute. None for IRIs.
    tags: Vec<Option<Tag>>,
    stocks: Vec<AttributeId>,
    hops: Vec<Hop>,
    offsets: Vec<Offset>,
    filler: Filler,
    layers: u64,
    key: u64,
}

impl Values {
    /// `slots` is sorted by owner and attribute. `statements` has the edges that ties may follow.
    pub(super) fn new(
        summary: &Summary,
        slots: &[Slot],
        statements: &[Statement],
        predicates: &[Predicate],
        layers: u64,
        key: u64,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let Ties { ties, hops, offsets, stocks } = tie(summary, slots, statements, predicates, layers, key);
        let mut most = vec![0; stocks.len()];
        for own in slots.chunk_by(|a, b| (a.owner, a.attribute) == (b.owner, b.attribute)) {
            for attribute in [own[0].attribute, stocks[own[0].attribute]] {
                most[attribute] = most[attribute].max(own.len() as u64);
            }
        }
        let mut draws = vec![Vec::new(); stocks.len()];
        for slot in (0..slots.len()).filter(|&slot| ties[slot].is_none()) {
            draws[stocks[slots[slot].attribute]].push(slot as u32);
        }
        let unset = Origin::Drawn { first: 0, index: 0, count: 1 };
        let origin = |(slot, tie): (&Slot, Option<Tie>)| (slot.attribute, tie.map_or(unset, Origin::Tied));
        let mut origins: Vec<_> = slots.iter().zip(ties).map(origin).collect();
        let mut literals = Vec::new();
        for (index, (attribute, draws)) in summary.attributes.iter().zip(draws).enumerate() {
            let (key, most) = (hash(key, index as u64), most[index]);
            let triples = most.max(draws.len() as u64 * layers);
            literals.push((most > 0).then(|| Literals::new(attribute, triples, most, key, vocabulary)));
            let distinct = literals[index].as_ref().map_or(1, Literals::distinct);
            // Values that are drawn together are spread evenly, which would flatten the counts of kept ones.
            let together = if attribute.is_kept() { 1 } else { distinct.min(most).max(1) as usize };
            let holder = |slot: u32| (slots[slot as usize].owner, slots[slot as usize].attribute);
            let mut groups: Vec<&[u32]> = draws
                .chunk_by(|&a, &b| holder(a) == holder(b))
                .flat_map(|own| own.chunks(together))
                .collect();
            // The first triples get the values that are not repeats, and those must not favour any class.
            Rng::new(key, 0).shuffle(&mut groups);
            let mut first = 0;
            for group in groups {
                let count = group.len() as u32;
                for (&slot, index) in group.iter().zip(0..) {
                    origins[slot as usize].1 = Origin::Drawn { first, index, count };
                }
                first += count;
            }
        }
        let tag = |attribute: &summary::Attribute| match &attribute.tag {
            summary::Tag::Datatype(iri) => Some(vocabulary.datatype(iri)),
            summary::Tag::Language(language) => Some(vocabulary.language(language)),
            summary::Tag::Iri => None,
        };
        let tags = summary.attributes.iter().map(tag).collect();
        Self { slots: origins, literals, tags, stocks, hops, offsets, filler: Filler::new(key), layers, key }
    }

    pub(super) fn attribute(&self, slot: SlotId) -> AttributeId {
        self.slots[slot].0
    }

    /// The values that an attribute has to give. It must have a slot.
    #[inline]
    pub(super) fn literals(&self, attribute: AttributeId) -> &Literals {
        self.literals[self.stocks[attribute]].as_ref().expect("an attribute with a slot has values")
    }

    pub(super) fn is_tied(&self, slot: SlotId) -> bool {
        matches!(self.slots[slot].1, Origin::Tied(_))
    }

    /// Whether a slot is one of `count` that are drawn together, and so differ.
    pub(super) fn is_drawn_among(&self, slot: SlotId, count: usize) -> bool {
        matches!(self.slots[slot].1, Origin::Drawn { count: own, .. } if own as usize == count)
    }

    /// `across` gives the layer in which an edge ends.
    #[inline]
    pub(super) fn text(
        &self,
        slot: SlotId,
        layer: u64,
        across: &impl Fn(Hop, u64) -> u64,
        batch: &mut Batch,
    ) -> Text {
        match self.slots[slot] {
            (attribute, Origin::Drawn { first, index, count }) => {
                let first = u64::from(first) * self.layers + layer * u64::from(count);
                self.ranked(
                    attribute,
                    self.literals(attribute).rank(first, index.into(), count.into()),
                    batch,
                )
            }
            (_, Origin::Tied(Tie { source, hop, offset })) => {
                let there = hop.map_or(layer, |hop| across(self.hops[hop as usize], layer));
                let text = self.text(SlotId(source), there, across, batch);
                offset.map_or(text, |offset| {
                    self.offsets[usize::from(offset)].apply(text, self.bits(slot, layer), batch)
                })
            }
        }
    }

    /// Random bits that belong to one slot in one layer.
    pub(super) fn bits(&self, slot: SlotId, layer: u64) -> u64 {
        hash(self.key ^ u64::from(slot.0), layer)
    }

    #[inline]
    pub(super) fn ranked(&self, attribute: AttributeId, rank: u64, batch: &mut Batch) -> Text {
        self.literals(attribute).text(rank, &self.filler, batch)
    }

    #[inline]
    pub(super) fn node(&self, attribute: AttributeId, text: Text) -> Node {
        self.tags[attribute].map_or(Node::Iri(text), |tag| Node::Literal(text, tag))
    }
}
