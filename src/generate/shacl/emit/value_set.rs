//! The values that a slot chooses among: constants, literals, made-up IRIs or the entities of other
//! templates. Each set is numbered, so a choice is a number.

use std::sync::Arc;

use shards::{Batch, Node, Permutation, Rng, Tag, Term};

use super::links::Links;
use super::population::Seat;
use super::unique::ValueRange;

use crate::generate::values::Sampler;

/// The terms of one node in all copies of a template.
#[derive(Clone)]
pub(super) enum Naming {
    /// Each holds the number for copy 0.
    Entity(u64),
    Blank(u64),
    Patterned(ValueRange, Number),
    Named(Term),
    /// The root of a template of a population.
    Seated(Seat),
}

/// The numbers of entities whose IRIs do not show them.
#[derive(Clone)]
pub(super) enum Number {
    /// That of copy 0.
    From(u64),
    Seated(Seat),
}

impl Naming {
    #[inline(always)]
    pub fn node(&self, copy: u64, batch: &mut Batch) -> Node {
        match self {
            Self::Entity(first) => Node::Entity(first + copy),
            Self::Blank(first) => Node::Blank(first + copy),
            Self::Patterned(grant, number) => match iri(&grant.sampler, grant.first + copy, batch) {
                Node::Iri(text) => batch.name_entity(text, || match number {
                    Number::From(first) => first + copy,
                    Number::Seated(seat) => seat.first + seat.index(copy),
                }),
                other => other,
            },
            Self::Named(term) => Node::Term(*term),
            Self::Seated(seat) => Node::Entity(seat.first + seat.index(copy)),
        }
    }
}

fn iri(sampler: &Sampler, index: u64, batch: &mut Batch) -> Node {
    match sampler.node(index, batch) {
        Node::Literal(text, _) => Node::Iri(text),
        other => other,
    }
}

pub(super) enum Constant {
    Iri(Term),
    Literal(Box<str>, Tag),
}

impl Constant {
    #[inline(always)]
    fn node(&self, batch: &mut Batch) -> Node {
        match self {
            Self::Iri(term) => Node::Term(*term),
            Self::Literal(text, tag) => {
                Node::Literal(batch.text(|out| out.extend_from_slice(text.as_bytes())), *tag)
            }
        }
    }
}

pub(super) enum ValueSet {
    List(Arc<[Constant]>),
    /// A list from which a sampler picks, by way of the index of each of its values.
    Guided(Arc<[Constant]>, Sampler, Vec<u64>),
    /// A list in ascending order, with each one's place among all that it is compared with.
    Ordered(Arc<[(u32, Constant)]>),
    Literals(Sampler),
    /// The index picks a language.
    Languages(Vec<Sampler>),
    /// Each copy has so many literals to itself.
    Keys(ValueRange, u64, Permutation),
    /// So many IRIs that start alike and end in a number.
    References(Box<str>, u64),
    /// IRIs that look like addresses on the web.
    Addresses(Sampler),
    Iris(ValueRange),
    Entities(Links),
}

impl ValueSet {
    #[inline(always)]
    pub fn size(&self) -> u64 {
        match self {
            Self::List(list) | Self::Guided(list, ..) => list.len() as u64,
            Self::Ordered(list) => list.len() as u64,
            Self::Literals(sampler) | Self::Addresses(sampler) => sampler.size(),
            Self::Languages(samplers) => samplers.len() as u64,
            Self::Keys(_, size, _) | Self::References(_, size) => *size,
            Self::Iris(grant) => grant.len,
            Self::Entities(links) => links.pool.row.len,
        }
    }

    /// An index for a copy's value. Links are [drawn together](Links::draw) instead.
    #[inline(always)]
    pub fn pick(&self, draw: Draw, rng: &mut Rng) -> u64 {
        match self {
            Self::List(list) if list.len() == 1 => 0,
            Self::Guided(_, sampler, indexes) => indexes[sampler.pick(draw.key, rng) as usize],
            Self::Literals(sampler) | Self::Addresses(sampler) => sampler.pick(draw.key, rng),
            _ => rng.below(self.size()),
        }
    }

    #[inline(always)]
    pub fn node(&self, index: u64, draw: Draw, rng: &mut Rng, batch: &mut Batch) -> Node {
        match self {
            Self::List(list) | Self::Guided(list, ..) => list[index as usize].node(batch),
            Self::Ordered(list) => list[index as usize].1.node(batch),
            Self::Literals(sampler) => sampler.node(index, batch),
            Self::Languages(samplers) => {
                let sampler = &samplers[index as usize];
                sampler.node(sampler.pick(draw.key, rng), batch)
            }
            Self::Keys(grant, each, scatter) => {
                grant.sampler.node(scatter.apply(grant.first + draw.copy * each + index), batch)
            }
            Self::References(start, _) => Node::Iri(batch.text(|out| {
                out.extend_from_slice(start.as_bytes());
                out.extend_from_slice(itoa::Buffer::new().format(index + 1).as_bytes());
            })),
            Self::Iris(grant) => iri(&grant.sampler, grant.first + index, batch),
            Self::Addresses(sampler) => iri(sampler, index, batch),
            Self::Entities(links) => links.node(index, batch),
        }
    }

    /// The place of a value in the order that it is part of.
    pub fn order(&self, index: u64) -> Option<u32> {
        match self {
            Self::Ordered(list) => Some(list[index as usize].0),
            _ => None,
        }
    }

    /// The first index whose place in the order is `place` or later.
    pub fn first_from(&self, place: u32) -> u64 {
        match self {
            Self::Ordered(list) => list.partition_point(|(other, _)| *other < place) as u64,
            _ => 0,
        }
    }
}

/// For whom a value is drawn.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub copy: u64,

    pub key: u64,
}
