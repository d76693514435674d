//! Turns a base graph into the list of statements that each layer repeats.

use std::ops::Range;

use shards::{Predicate, Term, Vocabulary};

use super::filler::MAX_LENGTH;
use super::networks::{HubPlacement, Layering, layerings};
use super::values::{Slot, SlotId, Values};
use crate::examine::stats::{Edge, LinkId, Resource, Topology};
use crate::generate::mimic::base_graph::BaseGraph;
use crate::generate::mimic::forms::Piece;
use crate::generate::mimic::layout::Layout;
use crate::generate::mimic::summary::{self, Attribute, Summary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Statement {
    /// The subject, unless the object says otherwise.
    pub(super) owner: Resource,
    pub(super) predicate: Predicate,
    pub(super) object: Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Object {
    Class(Term),
    Itself,
    /// With the local network of the edge.
    Entity(Resource, LinkId),
    /// Within a community, or from one hub to another.
    SameLayer(Resource),
    ToHub(Resource, LinkId, HubPlacement),
    /// The hub is the subject and the owner is the object, so that a hub of any degree fits in shards.
    FromHub(Resource, LinkId, HubPlacement),
    Value(SlotId),
    /// One of the owner's values that are drawn together, since they could be equal.
    InOverlap {
        overlap: u32,
        index: u32,
    },
}

impl Object {
    /// The other end of an edge.
    pub(super) fn entity(self) -> Option<Resource> {
        match self {
            Self::Entity(other, _)
            | Self::SameLayer(other)
            | Self::ToHub(other, ..)
            | Self::FromHub(other, ..) => Some(other),
            Self::Class(_) | Self::Itself | Self::Value(_) | Self::InOverlap { .. } => None,
        }
    }
}

pub(super) struct Statements {
    pub(super) statements: Vec<Statement>,
    /// Those of a spare entity: the classes and edges of a typical one, and values of its own.
    pub(super) spare: Vec<Statement>,
    pub(super) values: Values,
    /// About how many characters the literals of one layer have.
    pub(super) text: u64,
}

impl Statements {
    pub(super) fn new(
        summary: &Summary,
        mut base_graph: BaseGraph,
        layout: &Layout,
        hubs_grow: bool,
        key: u64,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let mut statements = Vec::with_capacity(base_graph.triples(summary) as usize);
        let classes: Vec<Term> = summary.classes.iter().map(|iri| vocabulary.term(iri)).collect();
        let predicates: Vec<Predicate> =
            summary.predicates.iter().map(|iri| vocabulary.predicate(iri)).collect();
        for owner in base_graph.entities() {
            let own = summary.class_sets[base_graph.classes[owner]].iter();
            statements.extend(own.map(|&class| Statement {
                owner,
                predicate: Predicate::TYPE,
                object: Object::Class(classes[class]),
            }));
        }
        let mut is_bare: Vec<bool> =
            base_graph.classes.iter().map(|&set| summary.class_sets[set].is_empty()).collect();
        base_graph.values.iter().for_each(|values| is_bare[values.subject] = false);
        let topology = Topology::new(base_graph.classes.len(), std::mem::take(&mut base_graph.edges));
        add_edges(
            &mut statements,
            &topology,
            layerings(&topology, &is_bare, &base_graph, hubs_grow),
            &predicates,
        );
        drop(topology);

        base_graph.values.sort_unstable();
        let lengths: Vec<u64> = summary.attributes.iter().map(mean_length).collect();
        let (mut slots, mut text) = (Vec::new(), 0);
        for values in std::mem::take(&mut base_graph.values) {
            let (owner, attribute) = (values.subject, values.attribute);
            let predicate = predicates[summary.attributes[attribute].predicate];
            for _ in 0..values.count {
                statements.push(Statement { owner, predicate, object: Object::Value(slots.len().into()) });
                slots.push(Slot { owner, attribute });
                text += lengths[attribute];
            }
        }
        statements.sort_unstable_by_key(|s| {
            (s.owner, matches!(s.object, Object::FromHub(..)), s.predicate, s.object)
        });

        let mut spare = statements[if layout.spare > 0 { typical(&statements) } else { 0..0 }].to_vec();
        let mut own: Vec<&mut SlotId> = (spare.iter_mut())
            .filter_map(
                |statement| if let Object::Value(slot) = &mut statement.object { Some(slot) } else { None },
            )
            .collect();
        own.sort_unstable();
        for slot in own {
            slots.push(Slot { owner: layout.layer_entities.into(), attribute: slots[*slot].attribute });
            *slot = (slots.len() - 1).into();
        }
        let values = Values::new(summary, &slots, &statements, &predicates, layout.layers, key, vocabulary);
        Self { statements, spare, values, text }
    }
}

fn add_edges(
    statements: &mut Vec<Statement>,
    topology: &Topology,
    layerings: Vec<Layering>,
    predicates: &[Predicate],
) {
    let mut add = |owner, edge: &Edge, object| {
        statements.push(Statement { owner, predicate: predicates[edge.predicate], object })
    };
    topology.loops.iter().for_each(|edge| add(edge.subject, edge, Object::Itself));
    for (link, layering) in topology.links().zip(layerings) {
        for edge in topology.edges_of(link) {
            match layering {
                Layering::Plain(network) => add(edge.subject, edge, Object::Entity(edge.object, network)),
                Layering::SameLayer => add(edge.subject, edge, Object::SameLayer(edge.object)),
                Layering::OneHub { hub, network, placement } if hub == edge.object => {
                    add(edge.subject, edge, Object::ToHub(hub, network, placement))
                }
                Layering::OneHub { hub, network, placement } => {
                    add(edge.object, edge, Object::FromHub(hub, network, placement))
                }
            }
        }
    }
}

/// At most.
fn mean_length(attribute: &Attribute) -> u64 {
    let longest = |piece: &Piece| match piece {
        Piece::Run { lengths, .. } => lengths.iter().copied().max().map_or(0.0, f64::from),
        _ => 1.0,
    };
    let text = |bin: &summary::Bin| match &bin.range {
        summary::Range::Length { most, .. } => f64::from(*most.min(&MAX_LENGTH)) * bin.uses as f64,
        summary::Range::Form(form) => form.iter().map(longest).sum::<f64>() * bin.uses as f64,
        summary::Range::Kept(values) => {
            values.iter().zip(&bin.common).map(|(value, &uses)| value.len() as f64 * uses as f64).sum()
        }
        summary::Range::Value { .. } => 0.0,
    };
    (attribute.bins.iter().map(text).sum::<f64>() / attribute.uses() as f64) as u64
}

/// The statements of the owner that has the median number of them.
fn typical(statements: &[Statement]) -> Range<usize> {
    let mut end = 0;
    let owners = statements.chunk_by(|a, b| a.owner == b.owner).map(|own| {
        end += own.len();
        (own.len(), end)
    });
    let mut owners: Vec<_> = owners.collect();
    owners.sort_unstable();
    owners.get(owners.len() / 2).map_or(0..0, |&(length, end)| end - length..end)
}
