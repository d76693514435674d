//! Turtle, TriG, RDF/XML and JSON-LD, through Oxigraph's parsers.
//!
//! Turtle and RDF/XML are read in lenient mode, since a strict parser gives up on a whole file for one bad
//! IRI. The normalizer validates terms afterwards.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Read;
use std::thread;

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term, TripleRef};
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfParseError, RdfParser};
use rustc_hash::FxHashMap;

use super::decode::Decoded;
use super::fault::{Fault, Position};
use super::normalize::{BASE, Iris, Normalizer, clean, excerpt};
use super::rdf12_turtle::Rdf11Turtle;
use super::visitor::Visitor;
use super::xml::PlainXml;
use super::{json_ld, whole};
use crate::common::control::Meter;
use crate::common::error::Error;
use crate::common::iri;

/// Triples between two reports of progress, which is also how soon a cancellation is noticed.
const TRIPLES_PER_REPORT: u64 = 1 << 14;

/// Namespaces by prefix.
pub(super) type Prefixes = BTreeMap<String, String>;

/// Where one input's triples and prefixes go.
pub(super) struct Parsers<'a, 'v, V> {
    pub(super) normalizer: &'a mut Normalizer<'v, V>,
    pub(super) prefixes: &'a mut Prefixes,
    pub(super) meter: &'a Meter<'a>,
}

impl<V: Visitor> Parsers<'_, '_, V> {
    pub(super) fn turtle(mut self, text: &mut Decoded<'_>) -> Result<(), Fault> {
        let explain = |error| explain(error, "Turtle", None);
        self.parse(parser(RdfFormat::TriG)?.lenient(), Rdf11Turtle::new(text), explain).map(drop)
    }

    pub(super) fn rdf_xml(mut self, text: &mut Decoded<'_>) -> Result<(), Fault> {
        let position = Cell::new(None);
        let explain = |error| explain(error, "RDF/XML", position.get());
        self.parse(parser(RdfFormat::RdfXml)?.lenient(), PlainXml::new(text, &position), explain).map(drop)
    }

    /// It is parsed on a thread of its own, since the caller's stack may be too small.
    pub(super) fn json_ld(self, text: &mut Decoded<'_>) -> Result<(), Fault> {
        let text = whole::bytes(text)?;
        let prescan = json_ld::prescan(&text)?;
        self.normalizer.dropped.directions = prescan.has_directions;
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(prescan.stack_bytes());
            let parser = builder.spawn_scoped(scope, || self.parse_json_ld(&text))?;
            parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// JSON-LD drops what expands to no valid IRI without a word. A second, lenient pass shows what that was.
    fn parse_json_ld(mut self, text: &[u8]) -> Result<(), Fault> {
        let strict = parser(RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() })?;
        let kept = self.parse(strict.clone(), text, |error| explain(error, "JSON-LD", None))?;
        let (mut all, mut example) = (0, None);
        for quad in strict.lenient().for_slice(text).map_while(Result::ok) {
            all += 1;
            example = example.or_else(|| reason_to_drop(quad.as_ref().into()));
        }
        match example.filter(|_| all > kept) {
            Some(example) if kept == 0 => {
                return Err(Fault::new(format!("this JSON holds no triple, for {example}")));
            }
            Some(example) => self.normalizer.skip(all - kept, example),
            None => {}
        }
        Ok(())
    }

    /// Returns the number of statements.
    fn parse(
        &mut self,
        parser: RdfParser,
        text: impl Read,
        mut explain: impl FnMut(RdfParseError) -> Fault,
    ) -> Result<u64, Fault> {
        let mut parser = parser.for_reader(text).with_document_loader(|_| {
            Err("a remote JSON-LD context is never fetched; put a copy of it in the file's \"@context\""
                .into())
        });
        let mut anonymous = Anonymous::default();
        let mut count = 0;
        while let Some(quad) = parser.next() {
            let mut quad = quad.map_err(&mut explain)?;
            anonymous.rename(&mut quad);
            let graph = match &quad.graph_name {
                GraphName::NamedNode(node) => Some(node.into()),
                GraphName::BlankNode(node) => Some(node.into()),
                GraphName::DefaultGraph => None,
            };
            self.normalizer.accept(quad.as_ref().into(), graph, Iris::Unchecked)?;
            // XML and JSON-LD prefixes go out of scope before the end.
            if count == 0 {
                self.keep(parser.prefixes());
            }
            count += 1;
            if count % TRIPLES_PER_REPORT == 0 {
                self.meter.add(TRIPLES_PER_REPORT)?;
            }
        }
        self.meter.add(count % TRIPLES_PER_REPORT)?;
        self.keep(parser.prefixes());
        Ok(count)
    }

    /// Keeps the prefixes that every syntax can write.
    fn keep<'p>(&mut self, prefixes: impl Iterator<Item = (&'p str, &'p str)>) {
        for (prefix, namespace) in prefixes {
            let is_plain = prefix.chars().next().is_none_or(|c| c.is_ascii_alphabetic())
                && prefix.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'));
            if is_plain && iri::is_valid(namespace) {
                self.prefixes.entry(prefix.to_owned()).or_insert_with(|| namespace.to_owned());
            }
        }
    }
}

fn parser(format: RdfFormat) -> Result<RdfParser, Error> {
    RdfParser::from_format(format).with_base_iri(BASE).map_err(Error::internal)
}

/// Why JSON-LD drops a triple, if the cause is in the triple itself.
fn reason_to_drop(triple: TripleRef<'_>) -> Option<String> {
    match triple.predicate.as_str() {
        key if !key.contains(':') => Some(format!("the key {}, which no context defines", excerpt(key))),
        _ => clean(triple, Iris::Unchecked, None, &mut Default::default()).err(),
    }
}

/// `reached` stands in for the position of an error that has none.
fn explain(error: RdfParseError, syntax: &str, reached: Option<Position>) -> Fault {
    let error = match error {
        RdfParseError::Io(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
            return Fault::new("a term is past the limit of 16 MiB, or a quote is not closed");
        }
        RdfParseError::Io(error) => return error.into(),
        RdfParseError::Syntax(error) => error,
    };
    let message = error.to_string();
    let cause = match message.split_once(": ") {
        Some((place, cause)) if place.starts_with("Parser error") => cause,
        _ => &message,
    };
    let cause = format!("{} (read as {syntax})", &cause[..cause.floor_char_boundary(400)]);
    let start =
        error.location().map(|range| Position { line: range.start.line + 1, column: range.start.column + 1 });
    Fault::Content(cause, start.or(reached))
}

/// The parsers give unlabelled blank nodes random 128-bit labels. These are numbered in order instead,
/// so that one file always reads the same.
#[derive(Default)]
struct Anonymous(FxHashMap<u128, u64>);

impl Anonymous {
    fn rename(&mut self, quad: &mut Quad) {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.number(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.number(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.number(node);
        }
    }

    fn number(&mut self, node: &mut BlankNode) {
        const MARK: &str = "anon";
        if let Some(id) = node.as_ref().unique_id().filter(|id| id >> 64 != 0) {
            let next = self.0.len() as u64;
            *node = BlankNode::new_unchecked(format!("{MARK}{}", self.0.entry(id).or_insert(next)));
        } else if node.as_str().starts_with(MARK) {
            *node = BlankNode::new_unchecked(format!("{MARK}_{}", node.as_str()));
        }
    }
}
