//! Turtle, with one statement for each run of a subject's triples, and TriG, with one block for each run of a graph's.

use super::namespaces::Namespaces;
use super::text::{decimal, quoted};
use crate::{Annotation, Batch, DEFAULT_GRAPH, Node, Vocabulary};

pub(crate) struct Turtle {
    header: String,
    entity: String,
    /// The start of a numbered graph's name.
    graph: String,
    /// What opens the graph of all triples, if there is one.
    only_graph: Option<String>,
    terms: Vec<String>,
    predicates: Vec<String>,
    /// For each tag, what follows a literal's text.
    closers: Vec<String>,
}

impl Turtle {
    pub(super) fn new(vocabulary: &Vocabulary, only_graph: Option<&str>) -> Self {
        let mut namespaces = Namespaces::new(vocabulary, true);
        let entity = format!("{}:E", namespaces.prefix(vocabulary.base()));
        let graph = format!("{}:G", namespaces.prefix(vocabulary.base()));
        let only_graph = only_graph.map(|iri| format!("<{iri}> {{\n"));
        let terms = vocabulary.terms().iter().map(|iri| shorten(iri, &mut namespaces)).collect();
        let mut predicates = vec!["a ".to_owned()];
        predicates.extend(vocabulary.predicates()[1..].iter().map(|iri| shorten(iri, &mut namespaces) + " "));
        let closers = (vocabulary.annotations().iter())
            .map(|annotation| match annotation {
                Annotation::None => "\"".to_owned(),
                Annotation::Datatype(iri) => format!("\"^^{}", shorten(iri, &mut namespaces)),
                Annotation::Language(language) => format!("\"@{language}"),
            })
            .collect();
        let declarations =
            namespaces.declared().iter().map(|(name, iri)| format!("@prefix {name}: <{iri}> .\n"));
        Self {
            header: declarations.collect::<String>() + "\n",
            entity,
            graph,
            only_graph,
            terms,
            predicates,
            closers,
        }
    }

    pub(super) fn header(&self) -> &str {
        &self.header
    }

    pub(super) fn format(&self, batch: &Batch, out: &mut Vec<u8>) {
        out.extend(self.only_graph.iter().flat_map(|opener| opener.bytes()));
        let mut open = DEFAULT_GRAPH;
        for (graph, subject, statements) in batch.groups_in_graphs() {
            if graph != open {
                if open != DEFAULT_GRAPH {
                    out.extend_from_slice(b"}\n");
                }
                if graph != DEFAULT_GRAPH {
                    out.extend_from_slice(self.graph.as_bytes());
                    decimal(graph + 1, out);
                    out.extend_from_slice(b" {\n");
                }
                open = graph;
            }
            self.node(subject, batch, out);
            let mut last = None;
            for &(predicate, object) in statements {
                if last == Some(predicate) {
                    out.extend_from_slice(b", ");
                } else {
                    out.extend_from_slice(if last.is_some() { b" ;\n\t" } else { b" " });
                    out.extend_from_slice(self.predicates[predicate.0 as usize].as_bytes());
                }
                last = Some(predicate);
                self.node(object, batch, out);
            }
            out.extend_from_slice(b" .\n");
        }
        if open != DEFAULT_GRAPH || self.only_graph.is_some() {
            out.extend_from_slice(b"}\n");
        }
    }

    #[inline(always)]
    fn node(&self, node: Node, batch: &Batch, out: &mut Vec<u8>) {
        match node {
            Node::Entity(entity) => {
                out.extend_from_slice(self.entity.as_bytes());
                decimal(entity + 1, out);
            }
            Node::Blank(number) => {
                out.extend_from_slice(b"_:b");
                decimal(number, out);
            }
            Node::Term(term) => out.extend_from_slice(self.terms[term.0 as usize].as_bytes()),
            Node::Iri(text) => {
                out.push(b'<');
                out.extend_from_slice(batch.bytes(text));
                out.push(b'>');
            }
            Node::Literal(text, tag) => {
                out.push(b'"');
                quoted(batch.bytes(text), out);
                out.extend_from_slice(self.closers[tag.0 as usize].as_bytes());
            }
        }
    }
}

/// Cuts an IRI after the longest namespace that has a suggested prefix, or else after its last `#` or `/`.
fn shorten<'a>(iri: &'a str, namespaces: &mut Namespaces<'a>) -> String {
    /// So that a very long name costs no more than others.
    const TRIED: usize = 256;
    let tail =
        iri.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.')).len();
    let is_local = |&at: &usize| at < iri.len() && !iri[at..].starts_with(['-', '.']) && !iri.ends_with('.');
    let mut cuts = (tail..iri.len().min(tail + TRIED)).rev().filter(is_local);
    // Without a prefix of its own, `https://example.org` would be cut before its host.
    let usual = Some(tail).filter(|&at| iri[..at].ends_with(['#', '/']) && !iri[..at].ends_with("//"));
    match cuts.find(|&at| namespaces.is_suggested(&iri[..at])).or(usual.filter(is_local)) {
        Some(at) => format!("{}:{}", namespaces.prefix(&iri[..at]), &iri[at..]),
        None => format!("<{iri}>"),
    }
}
