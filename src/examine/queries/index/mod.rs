//! A graph in temporary files, so that queries can be solved in memory that does not grow with it.
//!
//! Terms are known by their [ids](super::term), which are hashes, so no dictionary is needed. There are two
//! [`table`]s of the triples, one sorted by predicate, subject and object, and one by predicate, object and subject.
//! If any triple has a graph name, each row has one, and the default graph is left out. The [`texts`] of literals lie beside the first, and the [`names`] of IRIs in a log.

mod build;
mod names;
mod scratch;
pub(super) mod sorter;
pub(super) mod table;
mod texts;

use std::io;
use std::ops::Range;

use oxrdf::Literal;

use super::term::Kind;
use super::workload::Size;
use names::Names;
use table::Table;
use texts::Texts;

pub(super) use {
    scratch::Scratch,
    texts::{Stored, TextReader},
};

pub(super) struct Index {
    pub(super) size: Size,
    /// In the order of their ids, which is also that of their rows.
    pub(super) predicates: Vec<Predicate>,
    pub(super) by_subject: Table,
    pub(super) by_object: Table,
    pub(super) texts: Texts,
    pub(super) names: Names,
}

#[derive(Default)]
pub(super) struct Predicate {
    pub(super) id: u64,
    /// The same in both tables.
    pub(super) rows: Range<u64>,
    /// How many objects a subject has: the quadratic mean, since hubs decide the size of a join.
    pub(super) fan_out: f64,
    /// A bit for each [`Kind`] of object.
    kinds: u16,
    /// Whether one subject has a value in two spellings, which some stores count as one triple and some as two.
    pub(super) has_merged_triples: bool,
    /// Whether any of its values has two spellings, which some stores join and some do not.
    pub(super) has_twins: bool,
}

impl Predicate {
    pub(super) fn has_objects(&self, test: impl Fn(Kind) -> bool) -> bool {
        Kind::ALL.into_iter().any(|kind| self.kinds & 1 << kind as u16 != 0 && test(kind))
    }
}

impl Index {
    pub(super) fn predicate(&self, id: u64) -> Option<&Predicate> {
        let place = self.predicates.binary_search_by_key(&id, |predicate| predicate.id);
        place.ok().map(|place| &self.predicates[place])
    }

    /// The literal with this id, as one of a predicate's triples spells it.
    pub(super) fn literal(&self, predicate: &Predicate, id: u64) -> io::Result<Option<Literal>> {
        let found = self.by_object.cursor(&predicate.rows).seek([id, 0])?.filter(|row| row.pair[0] == id);
        let Some(found) = found else { return Ok(None) };
        let row = self.by_subject.cursor(&predicate.rows).seek([found.pair[1], id])?;
        row.map(|row| Ok(self.texts.reader().get(row.text)?.to_literal())).transpose()
    }
}
