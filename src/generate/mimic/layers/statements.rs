//! Turns a base graph into the list of statements that each layer repeats.

use std::ops::Range;

use shards::{Predicate, Rng, Term, Vocabulary, hash};

use super::filler::MAX_LENGTH;
use super::literals::Literals;
use super::networks::{HubPlacement, Layering, layerings};
use crate::examine::stats::{Edge, LinkId, Resource, Topology};
use crate::generate::mimic::base_graph::{BaseGraph, Values};
use crate::generate::mimic::layout::Layout;
use crate::generate::mimic::summary::{self, Attribute, AttributeId, Summary};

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
    /// One of the owner's `count` values, which start at `first` among those of the attribute in the base graph.
    Value {
        attribute: AttributeId,
        first: u32,
        index: u32,
        count: u32,
    },
    /// One of the owner's values that are drawn together, since they could be equal.
    InOverlap {
        overlap: u32,
        index: u32,
    },
}

pub(super) struct Statements {
    pub(super) statements: Vec<Statement>,
    /// By attribute.
    pub(super) literals: Vec<Option<Literals>>,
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
        let mut all = Self {
            statements: Vec::with_capacity(base_graph.triples(summary) as usize),
            literals: Vec::new(),
            text: 0,
        };
        let classes: Vec<Term> = summary.classes.iter().map(|iri| vocabulary.term(iri)).collect();
        let predicates: Vec<Predicate> =
            summary.predicates.iter().map(|iri| vocabulary.predicate(iri)).collect();
        for owner in base_graph.entities() {
            let own = summary.class_sets[base_graph.classes[owner]].iter();
            all.statements.extend(own.map(|&class| Statement {
                owner,
                predicate: Predicate::TYPE,
                object: Object::Class(classes[class]),
            }));
        }
        let mut is_bare: Vec<bool> =
            base_graph.classes.iter().map(|&set| summary.class_sets[set].is_empty()).collect();
        base_graph.values.iter().for_each(|values| is_bare[values.subject] = false);
        let topology = Topology::new(base_graph.classes.len(), std::mem::take(&mut base_graph.edges));
        all.add_edges(&topology, layerings(&topology, &is_bare, &base_graph, hubs_grow), &predicates);
        drop(topology);

        let mut holders = vec![Vec::new(); summary.attributes.len()];
        base_graph.values.into_iter().for_each(|values| holders[values.attribute].push(values));
        for (index, (attribute, mut holders)) in summary.attributes.iter().zip(holders).enumerate() {
            let key = hash(key, index as u64);
            let counts = || holders.iter().map(|values| u64::from(values.count));
            let triples = counts().sum::<u64>();
            let literals = counts()
                .max()
                .map(|most| Literals::new(attribute, triples * layout.layers, most, key, vocabulary));
            // The first triples get the values that are not repeats, and those must not favour any class.
            Rng::new(key, 0).shuffle(&mut holders);
            all.add_values(
                &holders,
                predicates[attribute.predicate],
                literals.as_ref().map_or(0, Literals::distinct),
            );
            all.text += triples * mean_length(attribute);
            all.literals.push(literals);
        }
        all.statements.sort_unstable_by_key(|s| {
            (s.owner, matches!(s.object, Object::FromHub(..)), s.predicate, s.object)
        });
        all
    }

    fn add_edges(&mut self, topology: &Topology, layerings: Vec<Layering>, predicates: &[Predicate]) {
        let mut add = |owner, edge: &Edge, object| {
            self.statements.push(Statement { owner, predicate: predicates[edge.predicate], object })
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

    fn add_values(&mut self, holders: &[Values], predicate: Predicate, distinct: u64) {
        let mut first = 0;
        for &Values { subject: owner, attribute, count } in holders {
            let count = u64::from(count).min(distinct) as u32;
            let statement = |index| Statement {
                owner,
                predicate,
                object: Object::Value { attribute, first, index, count },
            };
            self.statements.extend((0..count).map(statement));
            first += count;
        }
    }
}

fn mean_length(attribute: &Attribute) -> u64 {
    let (mut text, mut uses) = (0.0, 0.0);
    for bin in &attribute.bins {
        if let summary::Range::Length { most, .. } = bin.range {
            text += f64::from(most.min(MAX_LENGTH)) * bin.uses as f64;
        }
        uses += bin.uses as f64;
    }
    (text / uses) as u64
}

/// The statements of the owner that has the median number of them.
pub(super) fn typical(statements: &[Statement]) -> Range<usize> {
    let mut end = 0;
    let owners = statements.chunk_by(|a, b| a.owner == b.owner).map(|own| {
        end += own.len();
        (own.len(), end)
    });
    let mut owners: Vec<_> = owners.collect();
    owners.sort_unstable();
    owners.get(owners.len() / 2).map_or(0..0, |&(length, end)| end - length..end)
}
