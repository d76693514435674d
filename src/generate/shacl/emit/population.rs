//! Numbers the members of a recipe's populations, and asks its layout for their values and their IRIs.

use std::sync::Arc;

use shards::{Batch, Node};

use super::row::Row;
use super::value_set::Naming;
use crate::generate::recipe::{Layout, Writer};

/// The copies of one template among the members of their population, over which they are spread evenly.
#[derive(Clone)]
pub(super) struct Seat {
    pub population: usize,
    /// The number of the population's first entity.
    pub first: u64,
    pub row: Arc<Row>,
    pub member: usize,
}

impl Seat {
    #[inline(always)]
    pub fn index(&self, copy: u64) -> u64 {
        self.row.index(self.member, copy)
    }
}

pub(super) struct Ruling {
    pub layout: Layout,
    pub seed: u64,
    /// The populations in which a shape has a say in some IRIs: the first number, the row, and the naming of each
    /// template.
    pub patterned: Vec<(u64, Arc<Row>, Vec<Naming>)>,
}

/// The state of a [`Ruling`] in one batch.
pub(super) struct Ruler<'p> {
    ruling: &'p Ruling,
    pub writer: Writer<'p>,
    has_names: bool,
}

impl<'p> Ruler<'p> {
    pub fn new(ruling: &'p Ruling) -> Self {
        Self { ruling, writer: ruling.layout.writer(), has_names: ruling.layout.has_names() }
    }

    /// The key from which the layout takes an entity's name and age, so that guessed values agree with those.
    #[inline]
    pub fn entity_key(&self, number: u64) -> u64 {
        shards::hash(self.ruling.seed, number)
    }

    /// A node as it is written, which for an entity may be by a pattern of the recipe or of a shape.
    #[inline]
    pub fn named(&mut self, node: Node, batch: &mut Batch) -> Node {
        let Node::Entity(number) = node else { return node };
        let patterned = &self.ruling.patterned;
        let last = patterned.partition_point(|(first, ..)| *first <= number).checked_sub(1);
        match last.map(|last| &patterned[last]).filter(|(first, row, _)| number - first < row.len) {
            Some((first, row, namings)) => {
                let (member, copy) = row.locate(number - first);
                namings[member].node(copy, batch)
            }
            None if self.has_names => self.writer.named(node, batch),
            None => node,
        }
    }
}
