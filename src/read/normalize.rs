//! Makes one graph read the same in every syntax, and drops the triples that no store would load.

use std::fmt::Write;

use oxiri::Iri;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};

use super::fault::Fault;
use super::rdf12::TRIPLE_TERMS;
use super::visitor::Visitor;
use crate::common::iri::{self, rdf};
use crate::common::note::{Note, NoteKind};

/// What relative IRIs resolve against. A file's path would make the graph depend on where the file lies.
pub(crate) const BASE: &str = "https://example.org/base/";

/// What a parser knows of the IRIs in a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Iris {
    /// All are absolute and valid.
    Valid,
    Unchecked,
}

/// Resolves relative IRIs, lowers language tags, keeps the blank nodes of different files apart, and
/// drops triples that no store would load.
pub(super) struct Normalizer<'a, V> {
    visitor: &'a mut V,
    /// The number of the file, if there are several.
    scope: Option<usize>,
    buffers: [String; 3],
    graph: String,
    pub(super) dropped: Dropped,
}

/// What is dropped from one input.
#[derive(Default)]
pub(super) struct Dropped {
    triples: u64,
    /// The least of the reasons, which does not depend on how threads shared the work.
    example: Option<String>,
    pub(super) graph_names: bool,
    /// Of texts in JSON-LD.
    pub(super) directions: bool,
}

impl Dropped {
    pub(super) fn merge(self, other: Self) -> Self {
        Self {
            triples: self.triples + other.triples,
            example: self.example.into_iter().chain(other.example).min(),
            graph_names: self.graph_names || other.graph_names,
            directions: self.directions || other.directions,
        }
    }

    pub(super) fn notes(self, file: &str) -> impl Iterator<Item = Note> {
        let triples = self.example.map(|example| match self.triples {
            1 => format!("1 triple is skipped for {example}"),
            count => format!("{count} triples are skipped for invalid terms, such as {example}"),
        });
        let directions = "base directions (RDF 1.2) are dropped; their texts and languages are kept";
        let reasons = triples.into_iter().chain(self.directions.then(|| directions.to_owned()));
        reasons.map(move |reason| Note::new(NoteKind::Warning, file, reason))
    }
}

impl<'a, V: Visitor> Normalizer<'a, V> {
    pub(super) fn new(visitor: &'a mut V, scope: Option<usize>) -> Self {
        Self {
            visitor,
            scope,
            buffers: Default::default(),
            graph: String::new(),
            dropped: Dropped::default(),
        }
    }

    #[inline]
    pub(super) fn accept(
        &mut self,
        triple: TripleRef<'_>,
        graph: Option<NamedOrBlankNodeRef<'_>>,
        iris: Iris,
    ) -> Result<(), Fault> {
        let reads_graphs = self.visitor.reads_graphs();
        self.dropped.graph_names |= graph.is_some() && !reads_graphs;
        let graph = graph
            .filter(|_| reads_graphs)
            .map(|name| node(name, iris, self.scope, &mut self.graph))
            .transpose();
        match clean(triple, iris, self.scope, &mut self.buffers).and_then(|triple| Ok((triple, graph?))) {
            Ok((triple, graph)) => {
                if reads_graphs {
                    self.visitor.enter(graph).map_err(Fault::new)?;
                }
                self.visitor.visit(triple).map_err(Fault::new)
            }
            // A parser that reads RDF 1.2 has found a spelling of one that `rdf12` passed over.
            Err(reason) if reason == TRIPLE_TERMS => Err(Fault::new(reason)),
            Err(reason) => {
                self.skip(1, reason);
                Ok(())
            }
        }
    }

    pub(super) fn skip(&mut self, triples: u64, reason: String) {
        let more = Dropped { triples, example: Some(reason), ..Dropped::default() };
        self.dropped = std::mem::take(&mut self.dropped).merge(more);
    }
}

/// The triple as a visitor sees it, or the reason to drop it.
#[inline]
pub(super) fn clean<'a>(
    triple: TripleRef<'a>,
    iris: Iris,
    scope: Option<usize>,
    [subject, predicate, object]: &'a mut [String; 3],
) -> Result<TripleRef<'a>, String> {
    Ok(TripleRef {
        subject: node(triple.subject, iris, scope, subject)?,
        predicate: absolute(triple.predicate, iris, predicate)?,
        object: match triple.object {
            TermRef::NamedNode(node) => absolute(node, iris, object)?.into(),
            TermRef::BlankNode(node) => scoped(node, scope, object).into(),
            TermRef::Literal(value) => literal(value, iris, object)?.into(),
            #[allow(unreachable_patterns, reason = "oxrdf has triple terms if any crate turns on its rdf-12")]
            _ => return Err(TRIPLE_TERMS.to_owned()),
        },
    })
}

#[inline]
fn node<'a>(
    node: NamedOrBlankNodeRef<'a>,
    iris: Iris,
    scope: Option<usize>,
    buffer: &'a mut String,
) -> Result<NamedOrBlankNodeRef<'a>, String> {
    Ok(match node {
        NamedOrBlankNodeRef::NamedNode(node) => absolute(node, iris, buffer)?.into(),
        NamedOrBlankNodeRef::BlankNode(node) => scoped(node, scope, buffer).into(),
    })
}

#[inline]
fn absolute<'a>(
    node: NamedNodeRef<'a>,
    iris: Iris,
    buffer: &'a mut String,
) -> Result<NamedNodeRef<'a>, String> {
    if iris == Iris::Valid { Ok(node) } else { resolved(node, buffer) }
}

fn resolved<'a>(node: NamedNodeRef<'a>, buffer: &'a mut String) -> Result<NamedNodeRef<'a>, String> {
    if iri::is_valid(node.as_str()) {
        return Ok(node);
    }
    buffer.clear();
    match Iri::parse_unchecked(BASE).resolve_into(node.as_str(), buffer) {
        Ok(()) if iri::is_valid(buffer) => Ok(NamedNodeRef::new_unchecked(buffer)),
        _ => Err(format!("the invalid IRI {}", excerpt(node.as_str()))),
    }
}

fn scoped<'a>(node: BlankNodeRef<'a>, scope: Option<usize>, buffer: &'a mut String) -> BlankNodeRef<'a> {
    let Some(file) = scope else { return node };
    buffer.clear();
    let _ = write!(buffer, "f{}_{}", file + 1, node.as_str());
    BlankNodeRef::new_unchecked(buffer)
}

fn literal<'a>(
    literal: LiteralRef<'a>,
    iris: Iris,
    buffer: &'a mut String,
) -> Result<LiteralRef<'a>, String> {
    match (literal.value(), literal.datatype(), literal.language()) {
        (_, xsd::STRING, None) => Ok(literal),
        (value, _, Some(tag)) => {
            if oxilangtag::LanguageTag::parse(tag).is_err() {
                return Err(format!("the invalid language tag {}", excerpt(tag)));
            }
            tag.clone_into(buffer);
            buffer.make_ascii_lowercase();
            Ok(LiteralRef::new_language_tagged_literal_unchecked(value, buffer))
        }
        (value, datatype, None) if datatype.as_str() == rdf!("langString") => {
            Err(format!("the rdf:langString {} without a language", excerpt(value)))
        }
        (value, datatype, None) => {
            Ok(LiteralRef::new_typed_literal(value, absolute(datatype, iris, buffer)?))
        }
    }
}

pub(super) fn excerpt(text: &str) -> String {
    format!("{:?}", &text[..text.floor_char_boundary(200)])
}
