//! The ways to turn an index into a literal: words from tables, prose, a point on a scale, a string that
//! patterns accept, or a row of a list.

use std::cmp::Ordering;

use oxrdf::{Literal, NamedNode};
use rustc_hash::FxHashSet;
use shards::Rng;

use super::pair::{End, Line};
use super::phrase::{Phrase, person};
use super::prose::Prose;
use super::scale::Scale;
use super::spelling::Spelling;
use super::value::Value;
use crate::common::iri::rdf;
use crate::generate::skew::scale;

#[derive(Clone, Debug)]
pub(super) enum Form {
    Phrase(Phrase),
    Prose(Prose),
    Scale(Scale),
    Spelling(Spelling),
    Table(Table),
}

impl Form {
    #[inline]
    pub fn size(&self) -> u64 {
        match self {
            Self::Phrase(phrase) => phrase.size,
            Self::Prose(prose) => prose.size,
            Self::Scale(scale) => scale.size,
            Self::Spelling(spelling) => spelling.size,
            Self::Table(table) => table.literals.len() as u64,
        }
    }

    #[inline]
    pub fn pick(&self, entity_key: u64, end: Option<End>, rng: &mut Rng) -> u64 {
        match self {
            Self::Phrase(phrase) => phrase.pick(entity_key, rng),
            Self::Prose(prose) => prose.pick(rng),
            Self::Scale(scale) => scale.pick(entity_key, end, rng),
            Self::Spelling(spelling) => spelling.pick(rng),
            Self::Table(Table { genders: Some(genders), .. }) => genders[(person(entity_key) & 1) as usize],
            Self::Table(table) => {
                let share = match end {
                    Some(end) => end.share(entity_key, Line::Even, rng),
                    None => rng.bits(),
                };
                scale(share, table.literals.len() as u64)
            }
        }
    }

    #[inline]
    pub fn write(&self, index: u64, out: &mut Vec<u8>) {
        match self {
            Self::Phrase(phrase) => phrase.write(index, out),
            Self::Prose(prose) => prose.write(index, out),
            Self::Scale(scale) => scale.write(index, out),
            Self::Spelling(spelling) => spelling.write(index, out),
            Self::Table(table) => out.extend_from_slice(table.literals[index as usize].value().as_bytes()),
        }
    }

    /// The literal at an index. Those of a table have their own datatypes and languages.
    pub fn literal(&self, index: u64, target: &LiteralType) -> Literal {
        if let Self::Table(table) = self {
            return table.literals[index as usize].clone();
        }
        let mut text = Vec::new();
        self.write(index, &mut text);
        target.literal(&String::from_utf8_lossy(&text))
    }
}

/// A datatype to write, with a language if it is `rdf:langString`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct LiteralType {
    pub datatype: String,
    pub language: String,
}

impl LiteralType {
    pub fn typed(datatype: &str) -> Self {
        Self { datatype: datatype.to_owned(), language: String::new() }
    }

    pub fn tagged(language: &str) -> Self {
        Self { datatype: rdf!("langString").to_owned(), language: language.to_owned() }
    }

    pub fn of(literal: &Literal) -> Self {
        literal.language().map_or_else(|| Self::typed(literal.datatype().as_str()), Self::tagged)
    }

    pub fn literal(&self, text: &str) -> Literal {
        match self.language.as_str() {
            "" => Literal::new_typed_literal(text, NamedNode::new_unchecked(&self.datatype)),
            language => Literal::new_language_tagged_literal_unchecked(text, language),
        }
    }
}

/// Literals that are written out in advance.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub literals: Vec<Literal>,
    /// The indexes for a woman and for a man.
    genders: Option<[u64; 2]>,
}

impl Table {
    /// The first `most` distinct, well-formed values, sorted if they have an order. None if there are none.
    pub fn new(literals: impl Iterator<Item = Literal>, most: usize, is_gender: bool) -> Option<Self> {
        let mut seen = FxHashSet::default();
        let valued = literals.map(|literal| (Value::of(&literal), literal));
        let mut rows: Vec<_> = valued
            .filter(|(value, _)| value.is_well_formed() && seen.insert(value.clone()))
            .take(most)
            .collect();
        let first = rows.first()?.0.clone();
        if rows.iter().all(|(value, _)| value.sorts_with(&first)) {
            rows.sort_by(|a, b| a.0.compare(&b.0).unwrap_or(Ordering::Equal));
        }
        let literals: Vec<_> = rows.into_iter().map(|(_, literal)| literal).collect();
        let find = |names: [&str; 4]| {
            let is_named =
                |literal: &Literal| names.iter().any(|name| literal.value().eq_ignore_ascii_case(name));
            literals.iter().position(is_named).map(|index| index as u64)
        };
        let genders = find(["female", "f", "woman", "w"]).zip(find(["male", "m", "man", "h"]));
        Some(Self { genders: genders.filter(|_| is_gender).map(Into::into), literals })
    }
}
