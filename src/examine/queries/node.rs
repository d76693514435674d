//! A term of the graph, cut to a bounded size, and what a query can do with it.

use std::str::FromStr;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, Term, TermRef};
use oxsdatatypes::{Date, DateTime, Decimal};
use twox_hash::XxHash3_64;

use crate::generate::values::Value;

/// Longer IRIs and literals are matched by variables and never written into a query. Chosen by hand, to bound
/// the sample's memory and keep queries readable.
pub(super) const MAX_TERM_BYTES: usize = 512;

/// Stands for a term. It is the same on every machine, whatever the syntax of the file.
pub(super) fn id(term: TermRef<'_>) -> u64 {
    let hash = |key, text: &str| XxHash3_64::oneshot_with_seed(key, text.as_bytes());
    match term {
        TermRef::NamedNode(node) => hash(0, node.as_str()),
        TermRef::BlankNode(node) => hash(1, node.as_str()),
        TermRef::Literal(literal) => {
            hash(hash(2, literal.language().unwrap_or(literal.datatype().as_str())), literal.value())
        }
        #[allow(unreachable_patterns, reason = "oxrdf has triple terms if any crate turns on its rdf-12")]
        _ => unreachable!("reading refuses triple terms"),
    }
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) id: u64,
    term: Term,
    is_whole: bool,
}

impl Node {
    /// A long literal keeps only its start, and a long IRI becomes a blank node.
    pub(super) fn new(id: u64, term: TermRef<'_>) -> Self {
        let fits = |text: &str| text.len() <= MAX_TERM_BYTES;
        let cut: Term = match term {
            TermRef::NamedNode(node) if fits(node.as_str()) => {
                return Self { id, term: node.into(), is_whole: true };
            }
            TermRef::Literal(literal) => {
                let text = literal.value();
                if fits(text) && fits(literal.language().unwrap_or(literal.datatype().as_str())) {
                    return Self { id, term: literal.into(), is_whole: true };
                }
                Literal::new_simple_literal(&text[..text.floor_char_boundary(MAX_TERM_BYTES)]).into()
            }
            _ => BlankNode::new_from_unique_id(id.into()).into(),
        };
        Self { id, term: cut, is_whole: false }
    }

    pub(super) fn is_resource(&self) -> bool {
        !self.term.is_literal()
    }

    pub(super) fn iri(&self) -> Option<&str> {
        match &self.term {
            Term::NamedNode(node) => Some(node.as_str()),
            _ => None,
        }
    }

    pub(super) fn literal(&self) -> Option<&Literal> {
        match &self.term {
            Term::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// The term, if every store reads it back the same from a query on one line.
    pub(super) fn constant(&self) -> Option<&Term> {
        let is_safe = match &self.term {
            // Some parsers resolve even absolute IRIs, which removes these segments.
            Term::NamedNode(node) => !node.as_str().split('/').any(|segment| matches!(segment, "." | "..")),
            // We read `en-GB` as `en-gb`, and some stores tell the two apart.
            Term::Literal(literal) if literal.language().is_some_and(|tag| tag.contains('-')) => false,
            // SPARQL lets a parser decode `\u` before it looks at quotes, and some take these for line ends.
            Term::Literal(literal) => {
                let is_odd = |c: char| {
                    c.is_control() || matches!(c, '\u{2028}'..='\u{2029}' | '\u{fffe}'..='\u{ffff}')
                };
                let text = literal.value();
                !text.contains("\\u")
                    && !text.contains("\\U")
                    && !text.contains(|c| is_odd(c) && !matches!(c, '\n' | '\r' | '\t'))
            }
            _ => false,
        };
        (self.is_whole && is_safe).then_some(&self.term)
    }

    /// The text of a plain or language-tagged string, or its start.
    pub(super) fn text(&self) -> Option<&str> {
        let literal = self.literal()?;
        (literal.datatype() == xsd::STRING || literal.language().is_some()).then(|| literal.value())
    }

    /// The value of a number that fits the 64 bits in which stores compare.
    pub(super) fn number(&self) -> Option<f64> {
        let literal = self.literal()?;
        let text = literal.value();
        let fits = match literal.datatype().as_str().strip_prefix(crate::common::iri::xsd!(""))? {
            "double" => true,
            "float" => text.parse().is_ok_and(f32::is_finite),
            "decimal" => Decimal::from_str(text).is_ok(),
            name => {
                let name = name.to_ascii_lowercase();
                ["integer", "long", "int", "short", "byte"].iter().any(|end| name.ends_with(end))
                    && i64::from_str(text).is_ok()
            }
        };
        let number: f64 = text.parse().ok()?;
        (fits && number.is_finite() && Value::of(literal).is_well_formed()).then_some(number)
    }

    /// For a date of the common era, with or without a time, a number that grows with the day.
    pub(super) fn day(&self) -> Option<f64> {
        let literal = self.literal()?;
        let date = match literal.datatype() {
            xsd::DATE => Date::from_str(literal.value()).ok()?,
            xsd::DATE_TIME => Date::try_from(DateTime::from_str(literal.value()).ok()?).ok()?,
            _ => return None,
        };
        let day = (date.year() * 13 + i64::from(date.month())) * 32 + i64::from(date.day());
        (1..=9999).contains(&date.year()).then_some(day as f64)
    }
}
