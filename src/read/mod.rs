//! Turns files as people save them into text, JSON and triples, or into an error that names the place.
//!
//! An [`Input`] is decompressed and decoded to UTF-8 in one place, whatever it holds. [`text`] and [`json`]
//! return it whole. [`scan`](scan()) finds its RDF syntax and streams its triples to a [`Visitor`]:
//!
//! ```text
//! input -> decompress -> decode -> sniff -> lines or parsers -> normalize -> visitor
//! ```
//!
//! On top of that, a [`Document`] holds an ontology or shapes in a canonical order, with its [`imports`], and a
//! [`Dataset`] holds a large graph compactly.
//!
//! The `MAX_` constants here guard against hostile or mistaken input. They were chosen by hand, to lie well above
//! what real files need and below what would exhaust memory or the stack.

mod canonical;
mod chunks;
mod dataset;
mod decode;
mod decompress;
mod dictionary;
mod document;
mod fault;
mod footprint;
mod frames;
mod free_memory;
mod graph_sizes;
mod imports;
mod input;
mod json_ld;
mod lines;
mod loader;
mod normalize;
mod parsers;
mod rdf12;
mod rdf12_turtle;
mod scan;
mod sniff;
#[cfg(test)]
mod tests;
mod turtle_base;
mod visitor;
mod whole;
mod xml;
mod xml_entities;

pub(crate) use graph_sizes::GraphSizes;
pub use input::Input;
pub(crate) use {
    dataset::{Dataset, Work},
    dictionary::TermId,
    document::{Document, Id},
    input::Digest,
    normalize::BASE as DEFAULT_BASE,
    scan::{Scan, scan},
    visitor::Visitor,
    whole::{json, text, versioned_json},
};
