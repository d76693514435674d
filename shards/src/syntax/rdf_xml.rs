//! RDF/XML, with one `rdf:Description` for each run of a subject's triples.

use super::namespaces::Namespaces;
use super::text::{decimal, xml};
use crate::vocabulary::RDF;
use crate::{Annotation, Batch, Error, Node, Vocabulary};

pub(super) const FOOTER: &str = "</rdf:RDF>\n";

/// Names in the RDF namespace that are syntax in RDF/XML, and so cannot be predicates.
const RESERVED: [&str; 12] = [
    "RDF",
    "ID",
    "about",
    "parseType",
    "resource",
    "nodeID",
    "datatype",
    "Description",
    "li",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
];

pub(crate) struct RdfXml {
    header: String,
    entity: String,
    terms: Vec<String>,
    /// For each predicate its element name, or its IRI if it has none.
    elements: Vec<Result<String, String>>,
    /// For each tag, the rest of a literal's start tag.
    attributes: Vec<String>,
}

impl RdfXml {
    pub(super) fn new(vocabulary: &Vocabulary) -> Self {
        let mut namespaces = Namespaces::new(vocabulary, false);
        namespaces.prefix(RDF);
        let elements = (vocabulary.predicates().iter())
            .map(|iri| match split(iri) {
                Some((namespace, local)) => Ok(format!("{}:{local}", namespaces.prefix(namespace))),
                None => Err(iri.clone()),
            })
            .collect();
        let attributes = (vocabulary.annotations().iter())
            .map(|annotation| match annotation {
                Annotation::None => ">".to_owned(),
                Annotation::Datatype(iri) => format!(" rdf:datatype=\"{}\">", escape(iri)),
                Annotation::Language(language) => format!(" xml:lang=\"{language}\">"),
            })
            .collect();
        let declarations: String = namespaces
            .declared()
            .iter()
            .map(|(name, iri)| format!("\n\txmlns:{name}=\"{}\"", escape(iri)))
            .collect();
        Self {
            header: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF{declarations}>\n"),
            entity: escape(vocabulary.base()) + "E",
            terms: vocabulary.terms().iter().map(|iri| escape(iri)).collect(),
            elements,
            attributes,
        }
    }

    pub(super) fn header(&self) -> &str {
        &self.header
    }

    pub(super) fn format(&self, batch: &Batch, out: &mut Vec<u8>) -> Result<(), Error> {
        let refuse =
            |what: String| Error::Inexpressible(format!("RDF/XML cannot express {what}; use another syntax"));
        for (subject, statements) in batch.groups() {
            out.extend_from_slice(b"<rdf:Description");
            self.reference(b" rdf:about=\"", subject, batch, out);
            out.extend_from_slice(b">\n");
            for &(predicate, object) in statements {
                let element = self.elements[predicate.0 as usize].as_ref();
                let element =
                    element.map_err(|iri| refuse(format!("the predicate <{iri}> as an element name")))?;
                out.extend_from_slice(b"\t<");
                out.extend_from_slice(element.as_bytes());
                if let Node::Literal(text, tag) = object {
                    out.extend_from_slice(self.attributes[tag.0 as usize].as_bytes());
                    if !xml(batch.bytes(text), out) {
                        let text = String::from_utf8_lossy(batch.bytes(text));
                        return Err(refuse(format!("the control character in {text:?}")));
                    }
                    out.extend_from_slice(b"</");
                    out.extend_from_slice(element.as_bytes());
                    out.extend_from_slice(b">\n");
                } else {
                    self.reference(b" rdf:resource=\"", object, batch, out);
                    out.extend_from_slice(b"/>\n");
                }
            }
            out.extend_from_slice(b"</rdf:Description>\n");
        }
        Ok(())
    }

    fn reference(&self, attribute: &[u8], node: Node, batch: &Batch, out: &mut Vec<u8>) {
        out.extend_from_slice(if matches!(node, Node::Blank(_)) { b" rdf:nodeID=\"b" } else { attribute });
        match node {
            Node::Entity(entity) => {
                out.extend_from_slice(self.entity.as_bytes());
                decimal(entity + 1, out);
            }
            Node::Blank(number) => decimal(number, out),
            Node::Term(term) => out.extend_from_slice(self.terms[term.0 as usize].as_bytes()),
            // A valid IRI holds only characters that XML has.
            Node::Iri(text) | Node::Literal(text, _) => _ = xml(batch.bytes(text), out),
        }
        out.push(b'"');
    }
}

fn escape(iri: &str) -> String {
    let mut out = Vec::new();
    xml(iri.as_bytes(), &mut out);
    String::from_utf8_lossy(&out).into_owned()
}

/// Splits an IRI before its longest ending that is an XML name.
fn split(iri: &str) -> Option<(&str, &str)> {
    let starts = |c: char| c == '_' || c.is_ascii_alphabetic() || (c >= '\u{c0}' && c.is_alphabetic());
    let continues = |c: char| starts(c) || c.is_ascii_digit() || c == '-' || c == '.';
    let tail = iri.trim_end_matches(continues).len();
    let (namespace, local) = iri.split_at(tail + iri[tail..].find(starts)?);
    (namespace != RDF || !RESERVED.contains(&local)).then_some((namespace, local))
}
