//! A term of the sample, cut to a bounded size, and what a query can do with it.

use oxrdf::Literal;

use super::index::Stored;
use super::solve::Value;
use super::term::{Kind, MAX_TERM_BYTES};

pub(super) struct Node {
    pub(super) id: u64,
    literal: Option<Literal>,
    /// Whether every store reads it back the same from a query on one line.
    pub(super) is_nameable: bool,
    /// What orders it among numbers or among dates, if a filter can compare it.
    pub(super) key: Option<f64>,
}

impl Node {
    pub(super) fn resource(id: u64) -> Self {
        Self { id, literal: None, is_nameable: Kind::of(id) == Kind::Iri, key: None }
    }

    /// A long literal keeps only its start.
    pub(super) fn literal_of(id: u64, mut stored: Stored<'_>) -> Self {
        let text = stored.text;
        stored.text = &text[..text.floor_char_boundary(MAX_TERM_BYTES)];
        let literal = Some(stored.to_literal()).filter(|it| it.datatype().as_str().len() <= MAX_TERM_BYTES);
        // SPARQL lets a parser decode `\u` before it looks at quotes, and some take these for line ends.
        let is_odd =
            |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{2029}' | '\u{fffe}'..='\u{ffff}');
        let is_nameable = literal.is_some()
            && text.len() <= MAX_TERM_BYTES
            // We read `en-GB` as `en-gb`, and some stores tell the two apart.
            && stored.language().is_none_or(|tag| !tag.contains('-'))
            && !text.contains("\\u")
            && !text.contains("\\U")
            && !text.contains(|c| is_odd(c) && !matches!(c, '\n' | '\r' | '\t'));
        let key = Value::of(stored, &mut String::new()).key().filter(|_| is_nameable);
        Self { id, literal, is_nameable, key }
    }

    pub(super) fn kind(&self) -> Kind {
        Kind::of(self.id)
    }

    pub(super) fn literal(&self) -> Option<&Literal> {
        self.literal.as_ref()
    }

    /// The text of a plain or language-tagged string, or its start.
    pub(super) fn text(&self) -> Option<&str> {
        self.literal().filter(|_| matches!(self.kind(), Kind::String | Kind::Tagged)).map(Literal::value)
    }
}
