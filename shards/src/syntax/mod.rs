//! Turns batches into text. Everything that does not change from triple to triple is rendered once.

mod lines;
mod namespaces;
mod prefixes;
mod quads;
mod rdf_xml;
mod sink;
mod text;
mod turtle;

use crate::{Batch, Error, Vocabulary};

pub(crate) use lines::Lines;
pub(crate) use sink::{Piece, Sink};
pub use text::decimal;
pub(crate) use text::{digit_word, is_special, needs_escapes_within, quoted};

/// The RDF syntax of the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// Turtle, with prefixes.
    Turtle,
    /// TriG, with prefixes.
    TriG,
    /// RDF/XML.
    RdfXml,
}

pub(crate) enum Formatter {
    Lines(Box<Lines>),
    Turtle(turtle::Turtle),
    RdfXml(rdf_xml::RdfXml),
}

impl Formatter {
    pub(crate) fn new(syntax: Syntax, vocabulary: &Vocabulary, graph: Option<&str>) -> Self {
        match syntax {
            Syntax::NTriples => Self::Lines(Box::new(Lines::new(vocabulary, None))),
            Syntax::NQuads => Self::Lines(Box::new(Lines::new(vocabulary, graph))),
            Syntax::Turtle => Self::Turtle(turtle::Turtle::new(vocabulary, None)),
            Syntax::TriG => Self::Turtle(turtle::Turtle::new(vocabulary, graph)),
            Syntax::RdfXml => Self::RdfXml(rdf_xml::RdfXml::new(vocabulary)),
        }
    }

    pub(crate) fn header(&self) -> &str {
        match self {
            Self::Lines(_) => "",
            Self::Turtle(turtle) => turtle.header(),
            Self::RdfXml(xml) => xml.header(),
        }
    }

    pub(crate) fn footer(&self) -> &str {
        match self {
            Self::Lines(_) | Self::Turtle(_) => "",
            Self::RdfXml(_) => rdf_xml::FOOTER,
        }
    }

    pub(crate) fn format(&self, batch: &Batch, out: &mut Vec<u8>) -> Result<(), Error> {
        match self {
            Self::Lines(lines) => lines.format(batch, out),
            Self::Turtle(turtle) => turtle.format(batch, out),
            Self::RdfXml(xml) => xml.format(batch, out)?,
        }
        Ok(())
    }
}
