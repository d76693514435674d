//! Recognises RDF 1.2, so that it is refused by name and at its place.
//!
//! Oxigraph's parsers call it a syntax error, or pass over it in silence, or read it if any crate of the program
//! turns on their feature `rdf-12`. So it is found here, before a parser sees it. We do not turn that feature on,
//! since it adds a variant to `oxrdf::Term`, which our API exposes.

use quick_xml::events::attributes::Attributes;

use crate::common::iri::rdf;

pub(super) const TRIPLE_TERMS: &str = "triple terms (RDF 1.2, RDF-star) are not supported";
pub(super) const ANNOTATIONS: &str = "annotations of triples (RDF 1.2, RDF-star) are not supported";
pub(super) const DIRECTIONS: &str = "base directions of texts (RDF 1.2) are not supported";
const VERSION: &str = "a version announcement (RDF 1.2) is not supported here; remove it";

const ITS: &[u8] = b"http://www.w3.org/2005/11/its";

/// The refusal for a token of Turtle or N-Triples, if `text` starts with one that RDF 1.2 added.
pub(super) fn token(text: &[u8]) -> Option<&'static str> {
    let word = text.strip_prefix(b"@").unwrap_or(text).split_at_checked("version".len());
    let is_version = word.is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(b"version") && matches!(rest.trim_ascii_start(), [b'"' | b'\'', ..])
    });
    match text {
        [b'<', b'<', b'<', ..] => None,
        [b'<', b'<', ..] => Some(TRIPLE_TERMS),
        [b'{', b'|', ..] | [b'~', ..] => Some(ANNOTATIONS),
        _ => is_version.then_some(VERSION),
    }
}

/// Looks through the start tags of RDF/XML for the attributes that its parser would misread.
#[derive(Default)]
pub(super) struct XmlAttributes {
    /// The declarations in scope: the depth of their element, the prefix and the namespace.
    prefixes: Vec<(usize, Vec<u8>, Vec<u8>)>,
    /// The depth of the open element whose content is an XML literal, and so is not RDF.
    literal: Option<usize>,
}

impl XmlAttributes {
    /// `tag` has its entities expanded, and `depth` is the number of elements that are open before it.
    pub(super) fn check(&mut self, tag: &[u8], depth: usize) -> Result<(), String> {
        self.prefixes.truncate(self.prefixes.partition_point(|declared| declared.0 < depth));
        self.literal.take_if(|&mut literal| literal >= depth);
        let Some(end_of_name) = tag.iter().position(u8::is_ascii_whitespace) else { return Ok(()) };
        let Some(tag) = str::from_utf8(tag).ok().filter(|_| self.literal.is_none()) else { return Ok(()) };
        // Faults of syntax are left to the parser.
        let mut attributes = Attributes::new(tag.trim_end_matches(['/', '>']), end_of_name);
        attributes.with_checks(false);
        let mut suspects = Vec::new();
        for attribute in attributes.map_while(Result::ok) {
            let (name, Some(prefix)) = attribute.key.decompose() else { continue };
            match (prefix.into_inner(), name.into_inner()) {
                (b"xmlns", name) => self.prefixes.push((depth, name.to_vec(), attribute.value.to_vec())),
                (
                    prefix,
                    name @ (b"parseType" | b"annotation" | b"annotationNodeID" | b"version" | b"dir"),
                ) => {
                    suspects.push((prefix, name, attribute.value));
                }
                _ => {}
            }
        }
        for (prefix, name, value) in suspects {
            let Some((.., namespace)) = self.prefixes.iter().rfind(|declared| declared.1 == prefix) else {
                continue;
            };
            match (namespace == rdf!("").as_bytes(), name, &*value) {
                (true, b"parseType", b"Resource" | b"Collection") => {}
                (true, b"parseType", b"Literal") => self.literal = Some(depth),
                (true, b"parseType", b"Triple") => return Err(TRIPLE_TERMS.to_owned()),
                (true, b"parseType", other) => {
                    return Err(format!(
                        "the rdf:parseType {:?} is not supported; it must be Resource, Collection or Literal",
                        String::from_utf8_lossy(other)
                    ));
                }
                (true, b"annotation" | b"annotationNodeID", _) => return Err(ANNOTATIONS.to_owned()),
                // On rdf:RDF it does no harm. Anywhere else it would be read as a property.
                (true, b"version", _) if !tag[..end_of_name].ends_with(":RDF") => {
                    return Err(VERSION.to_owned());
                }
                (false, b"dir", _) if namespace == ITS => return Err(DIRECTIONS.to_owned()),
                _ => {}
            }
        }
        Ok(())
    }
}
