//! Keeps the values of one subject and property distinct when they are of several datatypes.
//!
//! Each attribute draws on its own, so `"5"^^xsd:int` may meet `"5"^^xsd:integer` or `5.0`, and a store that
//! keeps values and not spellings would load one triple for the two. Such attributes of a subject form an
//! *overlap*, whose values are drawn together: one that is taken gives way to the next of its attribute.

use std::collections::BTreeMap;

use oxrdf::{LiteralRef, NamedNodeRef};
use rustc_hash::FxHashSet;
use shards::{Batch, Node, Vocabulary};

use super::filler::Filler;
use super::literals::Literals;
use super::source;
use super::statements::{Object, Statement};
use crate::common::iri::{owl, rdf, xsd};
use crate::generate::mimic::summary::{AttributeId, Summary, Tag};
use crate::generate::values::{Sampler, Value};

/// Datatypes that have values in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ValueSpace {
    /// Some stores keep truth values as the numbers 0 and 1.
    Number,
    Text,
    Instant,
    Duration,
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

/// The `count` values of one attribute, which start at `first` among those of the attribute in the base graph.
#[derive(Clone, Copy)]
struct AttributeValues {
    attribute: AttributeId,
    first: u32,
    count: u32,
}

pub(super) struct Overlaps {
    /// Each is all that one entity of the base graph has of one property and kind, in the order of drawing.
    overlaps: Vec<Box<[AttributeValues]>>,
    attributes: BTreeMap<AttributeId, Overlapping>,
    layers: u64,
}

struct Overlapping {
    datatype: String,
    /// More values, for a subject that finds all those of the attribute taken.
    reserve: Option<Sampler>,
}

impl Overlaps {
    /// Finds the overlaps among statements that are grouped by owner and predicate, and points those at them.
    pub(super) fn new(
        summary: &Summary,
        statements: &mut [Statement],
        literals: &[Option<Literals>],
        layers: u64,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let datatype = |attribute: AttributeId| match &summary.attributes[attribute].tag {
            Tag::Datatype(iri) => iri.as_str(),
            Tag::Language(_) => rdf!("langString"),
        };
        let mut overlaps = Vec::new();
        // For each attribute, the most values that an overlap has up to and with it.
        let mut needs = BTreeMap::new();
        let groups = statements.chunk_by_mut(|a, b| (a.owner, a.predicate) == (b.owner, b.predicate));
        for own in groups.filter(|own| own.len() > 1) {
            let mut members: Vec<(ValueSpace, AttributeValues)> = (own.iter())
                .filter_map(|statement| match statement.object {
                    Object::Value { attribute, first, index: 0, count } => Some((
                        ValueSpace::of(datatype(attribute))?,
                        AttributeValues { attribute, first, count },
                    )),
                    _ => None,
                })
                .collect();
            // The later give way. Truth values cannot, and a coarse number equals many that are finer.
            members.sort_by_key(|&(kind, AttributeValues { attribute, .. })| {
                let is = |iri| datatype(attribute) == iri;
                let choice = literals[attribute].as_ref().map(Literals::distinct);
                (kind, !is(xsd!("boolean")), is(xsd!("float")), is(xsd!("double")), choice)
            });
            for overlap in members.chunk_by(|a, b| a.0 == b.0).filter(|overlap| overlap.len() > 1) {
                let mut before = 0;
                for (_, own_values) in overlap {
                    for statement in own.iter_mut() {
                        if let Object::Value { attribute, index, .. } = statement.object
                            && attribute == own_values.attribute
                        {
                            statement.object =
                                Object::InOverlap { overlap: overlaps.len() as u32, index: before + index };
                        }
                    }
                    before += own_values.count;
                    let need = needs.entry(own_values.attribute).or_insert(0);
                    *need = before.max(*need);
                }
                overlaps.push(overlap.iter().map(|&(_, own_values)| own_values).collect());
            }
        }
        let overlapping = |(attribute, need): (AttributeId, u32)| {
            let reserve = source::reserve(&summary.attributes[attribute], need.into(), vocabulary);
            (attribute, Overlapping { datatype: datatype(attribute).to_owned(), reserve })
        };
        Self { overlaps, attributes: needs.into_iter().map(overlapping).collect(), layers }
    }

    /// The values of an overlap in one layer. None stands for one for which its datatype has no room.
    pub(super) fn values(
        &self,
        overlap: u32,
        layer: u64,
        literals: &[Option<Literals>],
        filler: &Filler,
        batch: &mut Batch,
    ) -> Vec<Option<Node>> {
        let mut values: Vec<Option<(Node, &str)>> = Vec::new();
        for &AttributeValues { attribute, first, count } in &self.overlaps[overlap as usize] {
            let (end, count) = (values.len() + count as usize, u64::from(count));
            let Overlapping { datatype, reserve } = &self.attributes[&attribute];
            if let Some(literals) = &literals[attribute] {
                let (first, distinct) = (u64::from(first) * self.layers + layer * count, literals.distinct());
                let rank = |index| literals.rank(first, index, count);
                // A value that is taken refuses one candidate from each source, so `end` of each are enough.
                let mut ranks = (0..count)
                    .map(rank)
                    .chain((1..distinct).take(end).map(|step| (rank(0) + step) % distinct));
                let mut spares =
                    reserve.iter().flat_map(|all| (0..all.size()).take(end).map(move |n| (all, n)));
                let mut taken: FxHashSet<_> = values
                    .iter()
                    .flatten()
                    .map(|&(node, own)| ValueKey::of(node, own, datatype, batch))
                    .collect();
                while values.len() < end {
                    let node = ranks.next().map(|rank| literals.node(rank, filler, batch));
                    let Some(node) = node.or_else(|| spares.next().map(|(all, n)| all.node(n, batch))) else {
                        break;
                    };
                    if taken.insert(ValueKey::of(node, datatype, datatype, batch)) {
                        values.push(Some((node, datatype)));
                    }
                }
            }
            values.resize(end, None);
        }
        values.into_iter().map(|value| Some(value?.0)).collect()
    }

    /// About how many values in all find no room: as many in each layer as in the first.
    pub(super) fn shortfall(&self, literals: &[Option<Literals>], filler: &Filler) -> u64 {
        let is_tight = |members: &[AttributeValues]| {
            let total = members.iter().map(|own_values| u64::from(own_values.count)).sum();
            members[1..].iter().any(|own_values| {
                self.attributes[&own_values.attribute].reserve.as_ref().is_none_or(|all| all.size() < total)
            })
        };
        let lacking = |(overlap, _)| {
            self.values(overlap, 0, literals, filler, &mut Batch::default())
                .into_iter()
                .filter(Option::is_none)
                .count() as u64
        };
        (0..).zip(&self.overlaps).filter(|(_, members)| is_tight(members)).map(lacking).sum::<u64>()
            * self.layers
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
    fn of(node: Node, datatype: &str, beside: &str, batch: &Batch) -> Self {
        let Node::Literal(text, _) = node else { unreachable!("an attribute has only literals") };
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
