//! Reading: from files as people save them to text, JSON and triples.
//!
//! An [`Input`] is decompressed and decoded to UTF-8 in one place, whatever it holds. [`text`] and
//! [`json`] return it whole. [`scan`] finds its RDF syntax and streams its triples. On top of that,
//! a [`Document`] holds a schema in a canonical order, and a [`Dataset`] holds a large graph compactly.

mod canonical;
mod dataset;
mod decode;
mod decompress;
mod dictionary;
mod document;
mod fault;
mod grammars;
mod imports;
mod input;
mod intake;
mod json_ld;
mod lines;
mod loader;
mod rdf12;
mod rdf12_turtle;
mod scan;
mod sniff;
#[cfg(test)]
mod tests;
mod visitor;
mod whole;
mod xml;
mod xml_entities;

pub use input::Input;
pub(crate) use {
    dataset::Dataset,
    dictionary::TermId,
    document::{Document, Id},
    input::Digest,
    intake::BASE as DEFAULT_BASE,
    scan::scan,
    visitor::Visitor,
    whole::{json, text, versioned_json},
};
