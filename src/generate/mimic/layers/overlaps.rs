//! Keeps the values of one subject and property distinct when they are not drawn together.
//!
//! Each attribute draws on its own, so `"5"^^xsd:int` may meet `"5"^^xsd:integer` or `5.0`, and a store that
//! keeps values and not spellings would load one triple for the two. A copy may meet any value. Such slots of a
//! subject form an *overlap*, in which a value that is taken gives way to another of its attribute.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use oxrdf::{LiteralRef, NamedNodeRef};
use rustc_hash::FxHashSet;
use shards::{Batch, Node, Text, Vocabulary, hash};

use super::source;
use super::statements::{Object, Statement};
use super::values::{Hop, SlotId, Values};
use crate::common::iri::{owl, rdf, xsd};
use crate::generate::mimic::summary::{AttributeId, Summary};
use crate::generate::values::{Sampler, Value};

/// Draws by frequency for a kept value that is taken, before any that is free will do.
const REDRAWS: u64 = 8;

/// Datatypes that have values in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ValueSpace {
    /// Some stores keep truth values as the numbers 0 and 1.
    Number,
    Text,
    Instant,
    Duration,
    /// That of an attribute which shares its values with no other.
    Own(AttributeId),
}

impl ValueSpace {
    fn of(datatype: &str) -> Option<Self> {
        match datatype {
            owl!("real") | owl!("rational") => return Some(Self::Number),
            rdf!("PlainLiteral") => return Some(Self::Text),
            _ => {}
        }
        Some(match datatype.strip_prefix(xsd!(""))? {
            "decimal" | "double" | "float" | "integer" | "long" | "int" | "short" | "byte" => Self::Number,
            name if name.ends_with("Integer") || name.starts_with("unsigned") || name == "boolean" => {
                Self::Number
            }
            "string" | "normalizedString" | "token" | "language" | "NMTOKEN" | "Name" | "NCName" => {
                Self::Text
            }
            "ID" | "IDREF" | "ENTITY" => Self::Text,
            "dateTime" | "dateTimeStamp" => Self::Instant,
            "duration" | "dayTimeDuration" | "yearMonthDuration" => Self::Duration,
            _ => return None,
        })
    }
}

pub(super) struct Overlaps {
    /// Each is all that one entity of the base graph has of one property and kind, in the order of drawing.
    overlaps: Vec<Box<[SlotId]>>,
    attributes: BTreeMap<AttributeId, Overlapping>,
}

struct Overlapping {
    datatype: String,
    is_kept: bool,
    /// More values, for a subject that finds all those of the attribute taken.
    reserve: Option<Sampler>,
}

impl Overlaps {
    /// Finds the overlaps among statements that are grouped by owner and predicate, and points those at them.
    pub(super) fn new(
        summary: &Summary,
        lists: [&mut [Statement]; 2],
        values: &Values,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        // IRIs, and texts of one language, are equal as strings are.
        let datatype =
            |attribute: AttributeId| summary.attributes[attribute].datatype().unwrap_or(xsd!("string"));
        let space =
            |attribute: AttributeId| summary.attributes[attribute].datatype().and_then(ValueSpace::of);
        let spaces: Vec<_> = (0..summary.attributes.len())
            .map(AttributeId::from)
            .map(|own| space(own).unwrap_or(ValueSpace::Own(own)))
            .collect();
        let mut overlaps = Vec::new();
        // For each attribute, the most values that an overlap has up to and with it.
        let mut needs = BTreeMap::new();
        let groups = lists
            .into_iter()
            .flat_map(|list| list.chunk_by_mut(|a, b| (a.owner, a.predicate) == (b.owner, b.predicate)));
        for own in groups.filter(|own| own.len() > 1) {
            let mut members: Vec<(AttributeId, SlotId, &mut Object)> = (own.iter_mut())
                .filter_map(|statement| match statement.object {
                    Object::Value(slot) => Some((values.attribute(slot), slot, &mut statement.object)),
                    _ => None,
                })
                .collect();
            // The later give way. Truth values cannot, and a coarse number equals many that are finer.
            members.sort_by_cached_key(|&(attribute, slot, _)| {
                let is = |iri| datatype(attribute) == iri;
                let (choice, is_tied) = (values.literals(attribute).distinct(), values.is_tied(slot));
                (
                    spaces[attribute],
                    !is(xsd!("boolean")),
                    is(xsd!("float")),
                    is(xsd!("double")),
                    choice,
                    attribute,
                    Reverse(is_tied),
                )
            });
            for overlap in members.chunk_by_mut(|a, b| spaces[a.0] == spaces[b.0]) {
                if overlap.len() == 1
                    || overlap.iter().all(|member| values.is_drawn_among(member.1, overlap.len()))
                {
                    continue;
                }
                for ((attribute, _, object), index) in overlap.iter_mut().zip(0..) {
                    **object = Object::InOverlap { overlap: overlaps.len() as u32, index };
                    let need = needs.entry(*attribute).or_insert(0);
                    *need = (u64::from(index) + 1).max(*need);
                }
                overlaps.push(overlap.iter().map(|member| member.1).collect());
            }
        }
        let overlapping = |(attribute, need): (AttributeId, u64)| {
            let (own, may_run_out) =
                (&summary.attributes[attribute], values.literals(attribute).distinct() < need);
            let reserve = may_run_out.then(|| source::reserve(own, need, vocabulary)).flatten();
            (
                attribute,
                Overlapping { datatype: datatype(attribute).to_owned(), is_kept: own.is_kept(), reserve },
            )
        };
        Self { overlaps, attributes: needs.into_iter().map(overlapping).collect() }
    }

    /// The values of an overlap in one layer. None stands for one for which its datatype has no room.
    pub(super) fn values(
        &self,
        overlap: u32,
        layer: u64,
        values: &Values,
        across: &impl Fn(Hop, u64) -> u64,
        batch: &mut Batch,
    ) -> Vec<Option<Node>> {
        let mut nodes = Vec::new();
        let mut texts: Vec<(Text, &str)> = Vec::new();
        for slots in
            self.overlaps[overlap as usize].chunk_by(|&a, &b| values.attribute(a) == values.attribute(b))
        {
            let (attribute, end) = (values.attribute(slots[0]), nodes.len() + slots.len());
            let Overlapping { datatype, is_kept, reserve } = &self.attributes[&attribute];
            let literals = values.literals(attribute);
            // A value that is taken refuses one candidate from each source, so `end` of each are enough.
            let (first, distinct) = (values.bits(slots[0], layer) >> 1, literals.distinct());
            let mut ranks = (0..distinct).take(end).map(|step| (first + step) % distinct);
            let mut spares = reserve.iter().flat_map(|all| (0..all.size()).take(end).map(move |n| (all, n)));
            let mut taken: FxHashSet<_> =
                texts.iter().map(|&(text, own)| ValueKey::of(text, own, datatype, batch)).collect();
            for &slot in slots {
                let redraws = 0..if *is_kept { REDRAWS } else { 0 };
                let mut redraws = redraws.map(|draw| literals.popular(hash(values.bits(slot, layer), draw)));
                let mut found = Some(values.text(slot, layer, across, batch));
                while found.is_some_and(|text| !taken.insert(ValueKey::of(text, datatype, datatype, batch))) {
                    found = redraws
                        .next()
                        .or_else(|| ranks.next())
                        .map(|rank| values.ranked(attribute, rank, batch));
                    found = found
                        .or_else(|| spares.next().map(|(all, number)| source::sampled(all, number, batch)));
                }
                texts.extend(found.map(|text| (text, datatype.as_str())));
                nodes.push(found.map(|text| values.node(attribute, text)));
            }
        }
        nodes
    }

    /// How many values of the first layer find no room.
    pub(super) fn shortfall(&self, values: &Values, across: &impl Fn(Hop, u64) -> u64) -> u64 {
        let is_tight = |slots: &[SlotId]| {
            slots.iter().map(|&slot| values.attribute(slot)).any(|attribute| {
                let reserve = self.attributes[&attribute].reserve.as_ref().map_or(0, Sampler::size);
                values.literals(attribute).distinct().max(reserve) < slots.len() as u64
            })
        };
        let lacking = |(overlap, _)| {
            self.values(overlap, 0, values, across, &mut Batch::default())
                .into_iter()
                .filter(Option::is_none)
                .count() as u64
        };
        (0..).zip(&self.overlaps).filter(|(_, slots)| is_tight(slots)).map(lacking).sum()
    }
}

/// The same for two literals that a store may take for one.
#[derive(PartialEq, Eq, Hash)]
enum ValueKey {
    Exact(Value),
    /// The bits of an `f64`.
    Rounded(u64),
}

impl ValueKey {
    /// Of a literal with this `datatype`, beside those of another. SPARQL compares numbers in the
    /// floating-point type of either, if there is one.
    fn of(text: Text, datatype: &str, beside: &str, batch: &Batch) -> Self {
        let text = String::from_utf8_lossy(batch.bytes(text));
        let (text, datatype) = match (&*text, datatype) {
            ("true" | "1", xsd!("boolean")) => ("1", xsd!("integer")),
            (_, xsd!("boolean")) => ("0", xsd!("integer")),
            other => other,
        };
        let rounded = match beside {
            xsd!("float") => text.parse::<f32>().map(f64::from).ok(),
            xsd!("double") => text.parse().ok(),
            _ => None,
        };
        match rounded {
            // Adding zero turns -0 into 0.
            Some(number) => Self::Rounded((number + 0.0).to_bits()),
            None => Self::Exact(Value::of(LiteralRef::new_typed_literal(
                text,
                NamedNodeRef::new_unchecked(datatype),
            ))),
        }
    }
}
